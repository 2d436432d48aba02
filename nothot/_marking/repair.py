"""Tell which set a notebook is, and put the student's work into a clean copy of its handout.

nbgrader then never meets a cell that is doubled, missing, misplaced or mislabelled. A repair is a
guess, so the notebook is also kept as it was written, and `tries` counts whichever earns more.
"""

import ast
import builtins
import difflib
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from nothot._marking import names
from nothot._marking.reading import Cell
from nothot.problems import _checksum, _is_locked

# Run by the marker, these would change the Python that marks everybody else.
_INSTALLS = re.compile(r"(?m)^([ \t]*)((?:[%!]\S*(?: -m)? *)?\b(?:pip3?|conda|mamba) install .*)")
_SECRETS = re.compile(r"(?ms)^[^\n]*BEGIN (HIDDEN TESTS|MARK SCHEME).*?(END \1[^\n]*\n?|\Z)")
_STUB = re.compile(r"(?m)^raise NotImplementedError\(\)$")


def _same(one: Cell, other: Cell) -> bool:
    return one.text.split() == other.text.split()


def _is_older(cell: Cell, given: Cell) -> bool:
    """Whether a cell that differs from the given one is as another handout had it."""
    return cell.marks.get("checksum") == _checksum(cell.text, cell.kind, given.marks)


def which_set(cells: list[Cell], sets: dict[str, list[Cell]]) -> str:
    """The set with which the notebook shares most, or "" if it shares too little."""

    def signs(cells: list[Cell]) -> set[str]:
        ids = {cell.grade_id for cell in cells}
        return ids.union(*(names.functions(cell.text) for cell in cells if cell.kind == "code"))

    mine, texts = signs(cells), {cell.text.strip() for cell in cells}
    scores = {}
    for name, given in sets.items():
        graded = [cell for cell in given if cell.marks.get("solution") or cell.marks.get("grade")]
        common = signs(graded) & mine - {""}
        # The texts tell a lecturer's variant from its original.
        scores[name] = len(common), len(texts & {cell.text.strip() for cell in given})
    best = max(scores, key=scores.__getitem__)
    shared, alike = scores[best]
    # A chapter may define two functions of the same names, but it has no cell of the set.
    labelled = any(cell.grade_id for cell in cells)
    return best if shared >= (2 if labelled or alike else 3) else ""


@dataclass
class Repair:
    """The student's work as `written`, and as `cells` that are laid out as the handout is.

    Both hold each of the handout's labelled cells once. `notes` hold for both, `repairs` only for
    `cells`, and `doubts` are the notes that need a look.
    """

    handout: list[Cell]
    theirs: list[Cell]
    written: list[Cell] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    untouched: bool = True

    def __post_init__(self) -> None:
        self._done: dict[str, list[str]] = defaultdict(list)
        for cell in self.theirs:
            self._make_harmless(cell)
        self._roles = {cell: self._role(cell) for cell in self.theirs}
        self._keep_as_written()
        self._own = [part for cell in self.theirs if (part := self._own_part(cell))]
        found = [given for given in self._roles.values() if given]
        if list(dict.fromkeys(found)) != [given for given in self.handout if given in found]:
            self.repairs.append("Put moved cells back in order.")
        answers = {g: self._answers(g) for g in self.handout if g.marks.get("solution")}
        self._lay_out(answers)
        self._define_before_use()
        self.notes += [f"{what}: {', '.join(which)}." for what, which in self._done.items()]

    def _make_harmless(self, cell: Cell) -> None:
        cell.text, secrets = _SECRETS.subn("", cell.text)
        if secrets:
            self.doubts.append("Holds hidden tests or a mark scheme, which no handout has.")
        if cell.kind == "code":
            cell.text, installs = _INSTALLS.subn(r"\1pass  # \2", cell.text)
            self.notes += ["Left out a command that installs packages."] * bool(installs)

    def _keep_as_written(self) -> None:
        """The student's cells in their order, with the outputs that they saved.

        A given cell that was deleted or edited is put back with no id. That tells `tries` to
        leave the student's own names as they are.
        """
        last = {given: cell for cell, given in self._roles.items()}
        waiting = [given for given in self.handout if given.marks and given not in last]
        for cell, given in self._roles.items():
            place = self.handout.index(given) if given else -1
            while waiting and self.handout.index(waiting[0]) < place:
                self.written.append(replace(waiting.pop(0), id=""))
            own = replace(cell, id="", marks={})
            if given is None or last[given] is not cell:
                self.written.append(own)
            elif cell.kind == given.kind and (_same(cell, given) or not _is_locked(given.marks)):
                self.written.append(replace(cell, id=given.id, marks=given.marks))
            else:
                back = replace(given, id="", outputs=cell.outputs, was_run=cell.was_run)
                own = self._without_given_text(own, given)
                self.written += [back] if given.is_test and _is_older(cell, given) else [own, back]
        self.written += [replace(given, id="") for given in waiting]

    def _without_given_text(self, cell: Cell, given: Cell) -> Cell:
        if given.kind == "code":
            return cell
        lines = [line for line in cell.text.split("\n") if not line or line not in given.text]
        return replace(cell, text="\n".join(lines).strip())

    def _did(self, what: str, given: Cell) -> None:
        if (name := given.grade_id or given.id) not in self._done[what]:
            self._done[what].append(name)

    def _role(self, cell: Cell) -> Cell | None:
        """The handout's cell that this one is, or is a copy of."""
        for given in self.handout:
            if cell.grade_id == given.grade_id != "" or cell.id == given.id != "":
                return given
        fixed = {g.text: g for g in self.handout if not g.marks.get("solution") or _same(g, cell)}
        close = difflib.get_close_matches(cell.text, fixed, 1, 0.85)
        return fixed[close[0]] if close else None

    def _own_part(self, cell: Cell) -> Cell | None:
        """What the student wrote: the cell, or what they added to a locked one."""
        given = self._roles[cell]
        if given is None or not _is_locked(given.marks):
            return cell
        if _same(cell, given):
            return None
        if _is_older(cell, given):
            self._did("Replaced cells from another version of the handout", given)
            return None
        self._did("Restored edited cells, keeping what was added", given)
        cell.kind, cell.text = given.kind, self._without_given_text(cell, given).text
        if given.kind == "code":
            known, lines = names.set_by(given.text), []
            old = set(map(ast.dump, names.statements(given.text)))
            for statement in names.statements(cell.text):
                sets = names.of([statement])[0]
                # What sets no name may be a star import, or else an edited check.
                if sets - known or not (sets or given.is_test or ast.dump(statement) in old):
                    lines.append(ast.unparse(statement))
            cell.text = "\n".join(lines)
        return cell if cell.text else None

    def _answers(self, given: Cell) -> list[Cell]:
        """The cells that answer this problem, in the notebook's order. The last one counts."""
        labelled = [cell for cell in self._own if self._roles[cell] is given]
        written = [cell for cell in labelled if cell.text.strip() and not _same(cell, given)]
        code = [cell for cell in self._own if cell.kind == "code"]
        if given.kind != "code":
            found = written
        elif wanted := names.functions(given.text):
            found = [c for c in code if wanted & names.functions(c.text) and not _same(c, given)]
        else:  # Students use an experiment's names in scratch work too, so labelled cells go first.
            others = [names.set_by(g.text) for g in self.handout if g is not given]
            wanted = names.set_by(given.text).difference(*others)
            setting = [c for c in code if wanted & names.set_by(c.text)]
            found = [c for c in setting if c in written]
            found = found or [c for c in setting if not _same(c, given)]
        found = found or written[-1:]
        if len({tuple(cell.text.split()) for cell in found}) > 1:
            self.doubts.append(f"Has different answers to {given.grade_id}.")
        elif len(found) > 1 or len(labelled) > 1:
            self._did("Found twice", given)
        if found and self._roles[found[-1]] is not given:
            self._did("Found the answer in another cell", given)
        elif found and found[-1].kind != given.kind:
            self._did("Changed the kind of cell back", given)
        elif not labelled:
            self._did("Has no answer cell for", given)
        self.untouched &= not found
        return found

    def _lay_out(self, answers: dict[Cell, list[Cell]]) -> None:
        """Each added cell follows the given cell that it followed. Earlier answers go before."""
        after: dict[Cell | None, list[Cell]] = defaultdict(list)
        texts, anchor = {}, None
        for cell in self.theirs:
            given = self._roles[cell]
            answered = [each for each, found in answers.items() if cell in found]
            anchor = given or (answered[-1] if answered else anchor)
            if given and not given.marks and given not in texts:
                texts[given] = cell  # Students may write in the cells of prose.
            elif cell in self._own and not answered and not (given and _same(cell, given)):
                after[anchor].append(replace(cell, id="", marks={}))
        self.cells = after[None]
        for given in self.handout:
            cell, copies = texts.get(given, given), list(self._roles.values()).count(given)
            if found := answers.get(given):
                cell = replace(found[-1], kind=given.kind)
                earlier = [each for each in found if not _same(each, cell)]
                if self._roles[found[-1]] is not given and not names.functions(given.text):
                    earlier.insert(0, Cell(given.kind, _STUB.sub("", given.text)))
                self.cells += [replace(each, id="", marks={}) for each in earlier]
            elif given.marks and given not in answers and copies != 1:
                self._did("Found twice" if copies else "Put back deleted cells", given)
            self.cells += [replace(cell, id=given.id, marks=given.marks), *after[given]]

    def _define_before_use(self) -> None:
        """Students run cells in any order, so move up a cell whose names an answer needs."""
        uses = {c: names.of(names.statements(c.text * (c.kind == "code"))) for c in self.cells}
        waiting, known = self.cells, set(dir(builtins))
        self.cells = []

        def place(cell: Cell, needed: bool) -> None:
            waiting.remove(cell)
            sets, needs = uses[cell]
            for other in list(waiting) if needed else ():
                gives = uses[other][0] & needs - known
                if gives and other in waiting and not other.marks.get("grade"):
                    self.repairs.append(f"Moved up the cell that defines {min(gives)}.")
                    place(other, needed=True)
            self.cells.append(cell)
            known.update(sets)

        while waiting:
            place(waiting[0], needed=bool(waiting[0].marks.get("solution")))

    def notebook(self, original: dict[str, Any]) -> dict[str, Any]:
        """The notebook for nbgrader, with the metadata of the handout's `original`."""
        metadata = {raw.get("id"): raw["metadata"] for raw in original["cells"]}
        cells = []
        for index, cell in enumerate(self.cells):
            name = cell.id or f"added-{index}"
            raw = {"cell_type": cell.kind, "id": name, "source": cell.text}
            labels = {"nbgrader": cell.marks} if cell.marks else {}
            rest: dict[str, Any] = {"metadata": metadata.get(name, {}) | labels}
            if cell.kind == "code":
                rest |= {"outputs": [], "execution_count": None}
            elif cell.attachments:
                rest["attachments"] = cell.attachments
            cells.append(raw | rest)
        return original | {"cells": cells, "nbformat_minor": 5}
