"""The five problem sets: the students' versions, and a course folder for nbgrader.

Each set is kept once, as an nbgrader source notebook. `handout` makes from it what nbgrader's
`generate_assignment` would, so that handing out needs no nbgrader and marking still works.
"""

import hashlib
import json
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

from nothot import _checks
from nothot._output import files

__all__ = ["SETS", "course", "for_students", "handout", "require_own_work"]

#: The names of the sets. A new one goes last, so `sorted(SETS)` is the order of the weeks.
SETS = ("set1_fire", "set2_sandpile", "set3_design", "set4_owners", "set0_line")

# What students get in place of each of nbgrader's regions.
_STUBS = {
    "SOLUTION": ["# YOUR CODE HERE", "raise NotImplementedError()"],
    "HIDDEN TESTS": [],
    "MARK SCHEME": [],
}
_MARKER = re.compile(r"(?im)^\W*(begin|end)[\W_]*(solution|hidden|mark)\w*( \w+)?\W*$")
_READY_MADE = {"nothot", "scipy", "powerlaw"}
_CONFIG = """\
# Settings for nbgrader, which reads them when it is run in this folder.
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "nothot"

# Seconds for one cell. The problem sets promise students two minutes.
c.Execute.timeout = 120

# nbgrader gives a test no points if it writes to stderr, as a mere warning from numpy does.
# Drop that text, so that only an exception fails a test.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = ".*"
"""


def _source(name: str) -> bytes:
    return (files.packed("problem_sets", "problems") / name / f"{name}.ipynb").read_bytes()


def _without(region: str, text: str) -> str:
    """Replace each such region by its stub. A stray marker is an error, since it could leak."""
    kept, inside = [], False
    for line in text.split("\n"):
        begins, ends = f"BEGIN {region}" in line, f"END {region}" in line
        if (begins and inside) or (ends and not inside):
            raise ValueError(f"a problem set has the marker {line.strip()!r} out of place")
        if begins:
            indent = line[: len(line) - len(line.lstrip())]
            kept += [indent + stub for stub in _STUBS[region]]
        elif not inside:
            kept.append(line)
        inside = begins or (inside and not ends)
    if inside:
        raise ValueError(f"a problem set has BEGIN {region} with no END {region}")
    return "\n".join(kept)


def _is_locked(marks: dict[str, Any]) -> bool:
    return not marks.get("solution") and bool(marks.get("grade") or marks.get("locked"))


def _checksum(text: str, kind: str, marks: dict[str, Any]) -> str:
    parts = [text, kind, marks["grade"], marks["solution"], _is_locked(marks), marks["grade_id"]]
    parts += [float(marks["points"])] if marks["grade"] else []
    return hashlib.md5("".join(map(str, parts)).encode(), usedforsecurity=False).hexdigest()


def _seal(cell: dict[str, Any], text: str) -> None:
    """Lock the cell and add its checksum, as nbgrader does."""
    marks, kind = cell["metadata"]["nbgrader"], cell["cell_type"]
    if _is_locked(marks):
        cell["metadata"]["editable"] = False
    if _is_locked(marks) or marks["solution"]:
        cell["metadata"]["deletable"] = False
        marks.update(checksum=_checksum(text, kind, marks), cell_type=kind)


def _is_sealed(cell: dict[str, Any]) -> bool:
    """Whether the cell is just as it was handed out, and so holds no answer."""
    marks = cell["metadata"]["nbgrader"]
    return marks.get("checksum") == _checksum("".join(cell["source"]), cell["cell_type"], marks)


def _for_students(source: bytes) -> bytes:
    notebook = json.loads(source)
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        marks = cell["metadata"].get("nbgrader")
        if marks and marks["solution"] and "BEGIN SOLUTION" not in text and not _is_sealed(cell):
            text = "\n".join(_STUBS["SOLUTION"]) if "outputs" in cell else "YOUR ANSWER HERE"
        for region in _STUBS:
            text = _without(region, text)
        if misspelt := _MARKER.search(text):
            raise ValueError(
                f"the marker {misspelt[0].strip()!r} is misspelt, so its text would reach the "
                f"students; after BEGIN or END, write one of {', '.join(_STUBS)}"
            )
        cell["source"] = text.splitlines(keepends=True)
        if "outputs" in cell:
            cell.update(outputs=[], execution_count=None)
        if marks:
            _seal(cell, text)
    return json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True).encode() + b"\n"


def for_students(path: str | os.PathLike[str]) -> bytes:
    """Return the students' version of a set of your own, from its notebook in nbgrader's format.

    A notebook that already is a students' version stays one.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     b"BEGIN SOLUTION" in for_students(list(course(folder))[1])
    False
    """
    source = Path(path).read_bytes()
    try:
        marks = [cell["metadata"].get("nbgrader", {}) for cell in json.loads(source)["cells"]]
        if not any(each.get("solution") for each in marks):
            raise ValueError("no cell is marked as an answer, so no answer could be taken out")
        return _for_students(source)
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"cannot hand out {path}: {error}. It must be a notebook in nbgrader's format, such as "
            "those that `nothot problems marking --lecturer` writes into marking/source"
        ) from None


def handout(folder: str | os.PathLike[str]) -> dict[Path, bool]:
    """Write the students' versions, as `<folder>/<set>.ipynb`. Never overwrites.

    They hold no solution, hidden test or mark scheme. Returns each file's path, with True if it
    was written and False if it was already there.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in handout(folder)][0]
    'set0_line.ipynb'
    """
    notebooks = {f"{name}.ipynb": _for_students(_source(name)) for name in sorted(SETS)}
    return files.write_new(folder, notebooks, example="homework")


def course(folder: str | os.PathLike[str]) -> dict[Path, bool]:
    """Set up the lecturer's folder for nbgrader, with the answers. Never overwrites.

    It gets `nbgrader_config.py` and `source/<set>/<set>.ipynb`. Returns the same as `handout`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in course(folder)][:2]
    ['nbgrader_config.py', 'set0_line.ipynb']
    """
    sources = {f"source/{name}/{name}.ipynb": _source(name) for name in sorted(SETS)}
    contents = {"nbgrader_config.py": _CONFIG.encode(), **sources}
    return files.write_new(folder, contents, example="homework")


def require_own_work(function: Callable[..., Any], *arguments: Any) -> None:
    """Call a student's function, and raise AssertionError if it uses nothot, scipy or powerlaw.

    It watches the Python code that runs in this one call, under whatever name it was imported.
    It cannot see copied code, or compiled routines that are called directly.

    Examples
    --------
    >>> require_own_work(sorted, [2, 1])
    """
    if not callable(function):
        wanted = "the function itself, with no brackets"
        raise TypeError(_checks.refusal("function", wanted, "my_function", function))
    used: list[str] = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call":
            package = str(frame.f_globals.get("__name__")).partition(".")[0]
            if package in _READY_MADE:
                used.append(package)

    earlier = sys.getprofile()
    sys.setprofile(watch)
    try:
        function(*arguments)
    finally:
        sys.setprofile(earlier)
    if used:
        raise AssertionError(
            f"Your function uses {used[0]}. Write it in plain Python and numpy, "
            "with your own functions and those that the problem set gives."
        )
