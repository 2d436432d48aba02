"""Run a hand-in as it was written and, if that loses points, with more and more help.

The try that earns most counts, and the earliest of equals. So no repair can cost a point.
"""

import builtins
import copy
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import from_dict
from nbgrader.preprocessors import IgnorePattern, NbGraderPreprocessor
from nbgrader.utils import determine_grade, is_grade

from nothot._marking import handins, markup, names, reading, verdicts
from nothot._marking.guard import Guard
from nothot._marking.reading import Cell
from nothot.problems import _is_locked

_APART = "__import__('nothot._marking.apart', fromlist='_')"


@dataclass
class Plan:
    """What a worker needs to run one hand-in, and afterwards its `verdict`."""

    source: Path
    handout: Path
    packed: Path | None  #: See `HandIn.packed`. A row of version 1 has none.
    scratch: Path = Path()
    verdict: verdicts.Verdict | None = None


@dataclass
class _Try:
    cells: list[Cell]
    onwards: bool = False  #: Whether the student's cells go on past a statement that fails.
    repaired: bool = False


def _answers(source: list[Cell]) -> dict[str, list[str]]:
    """For each given cell, the names that are the student's to set.

    Those are the names that an answer above it was the last to set, and any that only an unlocked
    cell can have set, such as by a star import.
    """
    found, theirs, ours = {}, set[str](), set(dir(builtins))
    for cell in (cell for cell in source if cell.kind == "code"):
        sets, needs = names.of(names.statements(cell.text))
        if _is_locked(cell.marks):
            found[cell.grade_id] = sorted(theirs | needs - ours)
            theirs, ours = theirs - sets, ours | sets
        else:
            theirs = theirs | sets
    return found


class Tries(NbGraderPreprocessor):
    """Takes the place of nbgrader's `Execute`."""

    plan: Plan

    def preprocess(self, nb: Any, resources: Any) -> Any:
        source = reading.read(self.plan.source.read_bytes())[0]
        self._handout = reading.read(self.plan.handout.read_bytes())[0]
        self._answers = _answers(source)
        self._locked = {cell.grade_id: cell.text for cell in source if _is_locked(cell.marks)}
        repaired = written = [reading.cell(cell) for cell in nb.cells]
        if self.plan.packed:
            with zipfile.ZipFile(self.plan.packed) as archive:
                written = handins.as_written(archive)
        first = best = self._run(nb, _Try(written))
        failed = any(verdicts.is_own_error(reading.cell(cell)) for cell in first[1].cells)
        more = [_Try(written, True)] * failed
        if failed or self._code(repaired) != self._code(written):
            more += [_Try(repaired, True, True)]
        for each in more:
            if verdicts.lost(list(map(reading.cell, best[1].cells))):
                best = max(best, self._run(nb, each), key=lambda result: result[0])
        _, ran, how = best
        cells, as_first = (list(map(reading.cell, each.cells)) for each in (ran, first[1]))
        self.plan.verdict = verdicts.judge(cells, as_first, written, how.repaired)
        given = {cell.text for cell in source + self._handout}
        for cell in ran.cells:
            markup.defuse(cell, is_theirs=cell.source not in given and not self._is_locked(cell))
        return ran, resources

    def _is_locked(self, cell: Any) -> bool:
        return _is_locked(cell.metadata.get("nbgrader", {}))

    def _code(self, cells: list[Cell]) -> list[str]:
        code = [cell for cell in cells if cell.kind == "code" and cell.text.strip()]
        return [cell.grade_id if cell.grade_id in self._locked else cell.text for cell in code]

    def _notebook(self, checked: Any, cells: list[Cell]) -> Any:
        """These cells, with the labels and the tests of the notebook that nbgrader has checked."""
        nb = copy.deepcopy(checked)
        labelled = {reading.cell(raw).grade_id: raw for raw in nb.cells}
        nb.cells = []
        for index, cell in enumerate(cells):
            raw = labelled[cell.grade_id] if cell.grade_id else from_dict({"metadata": {}})
            if not (cell.grade_id and self._is_locked(raw)):
                raw.update(cell_type=cell.kind, source=cell.text)
                raw.pop("attachments", None)
                if cell.kind == "code":
                    raw.update(outputs=[], execution_count=None)
                elif cell.attachments:
                    raw["attachments"] = from_dict(cell.attachments)
            raw.setdefault("id", cell.id or f"added-{index}")
            nb.cells.append(raw)
        return nb

    def _run(self, checked: Any, how: _Try) -> tuple[float, Any, _Try]:
        # The lecturer may have added or removed a labelled cell since the hand-in was taken in.
        labels = [reading.cell(raw).grade_id for raw in checked.cells]
        if {cell.grade_id for cell in how.cells} - {""} != set(labels) - {""}:
            how.cells = [reading.cell(raw) for raw in checked.cells]
        nb = self._notebook(checked, how.cells)
        visible = {cell.grade_id: cell.text for cell in self._handout}

        def code(index: int, text: str) -> str:
            cell = how.cells[index]
            if self._is_locked(nb.cells[index]):
                gently = not cell.id or (how.repaired and cell.is_test)
                given = text, visible[cell.grade_id], self._answers[cell.grade_id], gently
                return f"{_APART}.given(*{given!r})"
            return f"{_APART}.onwards({text!r})" if how.onwards else text

        Guard(config=self.config).run(nb, code, self._place)
        if (ignore := IgnorePattern(config=self.config)).enabled:
            ignore.preprocess(nb, {})
        return sum(determine_grade(cell)[0] or 0 for cell in nb.cells if is_grade(cell)), nb, how

    @contextmanager
    def _place(self) -> Iterator[Path]:
        """A working folder with the files that belong there, a home and a temporary folder."""
        own = Path(tempfile.mkdtemp(dir=self.plan.scratch))
        work, home, temporary = folders = own / "week/work", own / "home", own / "tmp"
        for folder in folders:
            folder.mkdir(parents=True)
        os.environ.update(dict.fromkeys(["HOME", "USERPROFILE"], str(home)))
        os.environ.update(dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(temporary)))
        if self.plan.packed:
            with zipfile.ZipFile(self.plan.packed) as archive:
                for name in archive.namelist()[1:]:
                    with suppress(OSError):  # A name that this system cannot write.
                        archive.extract(name, own)
            with suppress(OSError):
                shutil.copytree(own / "beside", work, dirs_exist_ok=True)
        others = shutil.ignore_patterns("*.ipynb", ".*")
        shutil.copytree(self.plan.source.parent, work, ignore=others, dirs_exist_ok=True)
        try:
            yield work
        finally:
            shutil.rmtree(own, ignore_errors=True)
