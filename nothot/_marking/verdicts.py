"""Why a run lost points, and whether the student could have seen that on their own machine."""

import ast
import re
from dataclasses import dataclass, field
from os.path import isdir
from pathlib import Path

from nothot._marking import names
from nothot._marking.reading import Cell, gist, some

#: Errors that come from a package, a magic, typed input or a path that the marker does not have.
_MACHINE = re.compile(
    r"\b(ModuleNotFound|Import|Usage|StdinNotImplemented|FileNotFound|Permission|OS|EOF)Error\b"
    r"|module '[\w.]+' has no attribute"
)
_UNWRITTEN = re.compile(r"\bNotImplementedError\b")


@dataclass
class Verdict:
    errors: dict[str, str] = field(default_factory=dict)  #: Why each test failed.
    told: dict[str, str] = field(default_factory=dict)  #: The same, as students may read it.
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    stopped: list[str] = field(default_factory=list)
    repaired: bool = False


def lost(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell.is_test and cell.error]


def is_own_error(cell: Cell) -> bool:
    """Whether the student's own code failed, other than by being stopped or left blank."""
    blank = _UNWRITTEN.match(cell.error) and cell.text.rstrip().endswith("NotImplementedError()")
    theirs = cell.marks.get("solution") or not cell.marks
    return bool(theirs and cell.error and not blank and not cell.error.startswith("Stopped"))


def _where(cell: Cell) -> str:
    return cell.grade_id or "an added cell"


def _error(cell: Cell) -> str:
    kind = "a hidden test of " * cell.error.startswith("HiddenTestFailed")
    return f"{kind}{_where(cell)}: {gist(cell.error).rstrip('.')}"


def _is_wrong_result(test: Cell) -> bool:
    """That may have a cause of its own, where a missing name is the effect of an earlier error."""
    is_judged = "\nIt returned" in test.error or test.error.startswith("HiddenTestFailed: Assert")
    return is_judged and "\nIt raised" not in test.error


def _told(test: Cell) -> str:
    kind, _, message = test.error.partition(": ")
    if kind == "Stopped":
        return f"The test {message}, and was stopped."
    if kind == "SelfCheckFailed":
        return "The self-check failed.\n" + message.removeprefix("AssertionError: ")[:2000]
    return "The self-check passed, but your answer failed a hidden test of the same rules."


def _shared_paths(cells: list[Cell]) -> list[str]:
    """Paths that the code spells out and that lead to a folder which every student can reach."""
    code = [s for cell in cells if cell.kind == "code" for s in names.statements(cell.text)]
    texts = {n.value for s in code for n in ast.walk(s) if isinstance(n, ast.Constant)}
    paths = [Path(t) for t in texts if isinstance(t, str) and re.fullmatch(r"[^\0\n]{4,200}", t)]
    paths = [path for path in paths if path.is_absolute() and path.name]
    reached = [p for p in paths if isdir(p) or (p.parent.name and isdir(p.parent))]
    return sorted(map(str, reached))


def judge(ran: list[Cell], first: list[Cell], saved: list[Cell], repaired: bool) -> Verdict:
    """`ran` is the try that counts, `first` the one with no help, `saved` the student's own run."""
    verdict, failed = Verdict(repaired=repaired), lost(ran)
    theirs = {cell.grade_id: cell for cell in saved if cell.is_test and cell.was_run}
    passed = {name for name, cell in theirs.items() if not cell.error}
    seen = {cell.text for cell in saved if cell.error}
    # An error that the student has seen too does not explain why we differ from them.
    news = [cell for cell in ran if is_own_error(cell) and cell.text not in seen]
    news = [cell for cell in news if not _UNWRITTEN.search(cell.error)]
    doubted, causes = list[Cell](), list[Cell]()
    for test in failed:
        above = [cell for cell in news if ran.index(cell) < ran.index(test)]
        answer = [cell for cell in ran[: ran.index(test)] if cell.marks.get("solution")][-1:]
        is_blank = _UNWRITTEN.search(test.error) and not set(answer) & set(above)
        cause = above[0] if above and not is_blank and not _is_wrong_result(test) else test
        verdict.errors[test.grade_id], verdict.told[test.grade_id] = gist(cause.error), _told(test)
        if test.grade_id in passed or ((above or _MACHINE.search(test.error)) and not is_blank):
            doubted.append(test)
            causes += [*above, test]
    if doubted:
        which = [test.grade_id for test in doubted]
        saw = [name for name in which if name in passed]
        whose = f" of {some(saw)}" * (saw != which)
        although = f", although the saved self-check{whose} passed" * bool(saw)
        words = f"Lost {some(which)}{although}. The first error is in {_error(causes[0])}."
        if causes[0] is not doubted[0] and _is_wrong_result(doubted[0]):
            words += f" Perhaps apart from that, there is one in {_error(doubted[0])}."
        verdict.doubts.append(words)
    elif news:
        verdict.notes.append(f"At no cost, there is an error in {_error(news[0])}.")
    helped = {cell.grade_id for cell in lost(first)} - set(verdict.errors)
    if gifts := sorted(name for name in helped if name in theirs and name not in passed):
        verdict.doubts.append(f"Passes {some(gifts)} only after repairs: the saved run failed it.")
    if paths := _shared_paths([cell for cell in saved if cell.marks.get("solution", True)]):
        verdict.doubts.append(f"Names {some(paths)}, where other students' code can write too.")
    stops: dict[str, list[str]] = {}
    for cell in (cell for cell in ran if cell.error.startswith("Stopped: ")):
        stops.setdefault(cell.error.removeprefix("Stopped: "), []).append(_where(cell))
    verdict.stopped = [f"Stopped {', '.join(cells)}: {why}." for why, cells in stops.items()]
    return verdict
