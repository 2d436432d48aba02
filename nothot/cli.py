"""The `nothot` command: copy the chapters, hand out and mark homework, compile, or regenerate."""

import argparse
import io
import json
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from nothot import __version__, problems
from nothot._output import files


def _tags(cell: dict[str, Any]) -> set[str]:
    return set(cell["metadata"].get("tags", []))


def _without_solutions(source: bytes) -> bytes:
    notebook = json.loads(source)
    blank = {"cell_type": "code", "source": ["# Your answer\n"], "outputs": [], "metadata": {}}
    cells: list[dict[str, Any]] = []
    for cell in notebook["cells"]:
        if not {"worked", "solution"} & _tags(cell):
            cells.append(cell)
        elif "worked" in _tags(cell) and "starter" not in _tags(cells[-1]):
            cells.append({**blank, "id": cell["id"], "execution_count": None})
    notebook["cells"] = cells
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def _report(written: dict[Path, bool]) -> None:
    for target, is_new in written.items():
        print(f"wrote  {target}" if is_new else f"kept   {target} (it is already there)")


def _copy(options: argparse.Namespace) -> None:
    prepare = _without_solutions if options.no_solutions else bytes
    chapters = sorted(files.packed("notebooks", "notebooks").glob("*.ipynb"))
    contents = {path.name: prepare(path.read_bytes()) for path in chapters}
    _report(files.write_new(options.folder, contents, example="course"))


def _problems(options: argparse.Namespace) -> None:
    write = problems.course if options.lecturer else problems.handout
    _report(write(options.folder))
    if options.lecturer:
        print("This folder holds the answers. To mark with it:")
        print(f"    nothot mark SUBMISSIONS --out {options.folder}")


def _mark(options: argparse.Namespace) -> None:
    needed = ["nbgrader", "latex2mathml", "mdit_py_plugins", "nh3"]
    if missing := [name for name in needed if find_spec(name) is None]:
        raise OSError(
            f"marking needs {missing[0]}. In the course's folder, run `uv run --no-dev --extra "
            'grading nothot mark ...`, or first `pip install ".[grading]"`'
        )
    from nothot._marking.command import mark

    if isinstance(sys.stdout, io.TextIOWrapper):  # Not every terminal can write every name.
        sys.stdout.reconfigure(errors="replace")
    limits = options.workers, options.timeout, options.memory
    way_back = options.sheet, options.column, options.assignment
    mark(options.submissions, options.out, options.sets, *limits, options.layout, *way_back)


def _regenerate(options: argparse.Namespace) -> None:
    from nothot import _checks, data
    from nothot.data import recipes

    known = recipes.recipes()
    if options.table is not None:
        _checks.choice("--table", options.table, list(known))
    for name, recipe in known.items():
        if options.table in (None, name):
            print("wrote ", recipes.write(name, recipe, options.to or data.FOLDER, options.cache))


def _compile(_: argparse.Namespace) -> None:
    from nothot.compiling import compile_all

    if not (folders := compile_all()):
        raise OSError(
            "the compiled routines could not be kept; check that numba imports, and set "
            "NUMBA_CACHE_DIR to a writable folder with 20 MB free"
        )
    print("All routines are compiled, in", " and ".join(map(str, folders)))


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(prog="nothot", description=__doc__)
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True)

    copy = commands.add_parser("copy", help="copy the notebooks into a folder; never overwrites")
    copy.add_argument("folder", type=Path)
    copy.add_argument("--no-solutions", action="store_true", help="leave the answers blank")
    copy.set_defaults(run=_copy)

    sets = commands.add_parser("problems", help="write the five problem sets; never overwrites")
    sets.add_argument("folder")
    sets.add_argument(
        "--lecturer", action="store_true", help="set up an nbgrader course, with the answers"
    )
    sets.set_defaults(run=_problems)

    mark = commands.add_parser("mark", help="mark hand-ins; this runs the students' code")
    mark.add_argument("submissions", type=Path, metavar="SUBMISSIONS", help="a zip or a folder")
    mark.add_argument(
        "--out", type=Path, required=True, metavar="FOLDER", help="gets marks.csv and the feedback"
    )
    mark.add_argument(
        "--sheet",
        type=Path,
        metavar="EXPORT",
        help="your platform's table, to fill in as upload.csv",
    )
    mark.add_argument("--column", help="the sheet's column for these marks, if it has several")
    mark.add_argument("--assignment", metavar="SET", help="the sheet's set, if that is not clear")
    mark.add_argument(
        "--layout",
        metavar="NAME",
        help="moodle, canvas, blackboard, ilias, brightspace, sakai, folders, groups or files "
        "(default: the one that fits)",
    )
    mark.add_argument("--sets", type=Path, help="your own sets, with their answers")
    mark.add_argument("--workers", type=int, help="hand-ins at a time (default: one a core)")
    mark.add_argument("--timeout", type=int, help="seconds for a cell (default: 120)")
    mark.add_argument("--memory", type=float, default=2, help="GB for a hand-in (default: 2)")
    mark.set_defaults(run=_mark)

    ahead = commands.add_parser("compile", help="compile every fast routine now, and keep them")
    ahead.set_defaults(run=_compile)

    again = commands.add_parser("regenerate", help="compute the shipped results again")
    again.add_argument("--table", help="only this table of nothot.data, such as paper")
    again.add_argument("--to", type=Path, help="a folder to write to, instead of the package")
    again.add_argument("--cache", type=Path, help="a folder of finished runs, to resume from")
    again.set_defaults(run=_regenerate)

    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except (OSError, ValueError) as error:
        parser.exit(1, f"nothot: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nnothot: interrupted. Run the same command again to go on.\n")
