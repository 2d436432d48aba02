"""Build the site and its slides. Any warning is an error.

The site goes to <folder>/_build/html. A chapter runs again only if its code, the package or a
library has changed.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import course
import deck
import links
import nbformat
import running
import yaml
from course import ROOT, CourseError
from myst_nb.core.read import read_myst_markdown_notebook

from nothot.compiling import compile_all


def has_changed(stamp: Path, paths: Iterable[Path], *more: object) -> bool:
    """Whether these files, or anything in `more`, differ from the last call with this stamp."""
    digest = hashlib.sha256(repr(more).encode())
    for path in sorted(paths):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.name.encode() + path.read_bytes())
    if stamp.is_file() and stamp.read_text() == digest.hexdigest():
        return False
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.write_text(digest.hexdigest())
    return True


def remove(output: Path, *names: str) -> None:
    """Forget some parts of the last build."""
    for name in names:
        shutil.rmtree(output / name, ignore_errors=True)


def read_chapter(path: Path) -> nbformat.NotebookNode:
    """Refuse now, and plainly, what would fail after all the chapters have run."""
    if not re.fullmatch(r"\d[A-Za-z0-9_-]*", path.stem):
        raise CourseError(
            f"notebooks/{path.name} would be a chapter, but its name must start with a number, and "
            "have only English letters, digits, - and _, as in 15_my_topic.ipynb. Rename it, or "
            "move it out of notebooks/"
        )
    try:
        notebook = nbformat.read(path, 4)
    except (ValueError, AttributeError) as error:
        raise CourseError(
            f"notebooks/{path.name} is not a notebook ({error}); open it in JupyterLab and save it"
        ) from None
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    if not texts or not re.match(r"\s*# \S", texts[0]):
        raise CourseError(
            f"notebooks/{path.name} has no title; start its first text cell with a line such as "
            "# 15 · My topic"
        )
    return notebook


def contents(names: list[str]) -> dict[str, Any]:
    """book/_toc.yml, with each chapter in the last part whose `from` it has reached."""
    toc = yaml.safe_load((ROOT / "book/_toc.yml").read_text(encoding="utf-8"))
    for part in reversed([part for part in toc["parts"] if "from" in part]):
        start = str(part.pop("from"))
        part["chapters"] = [{"file": f"notebooks/{name}"} for name in names if name >= start]
        names = [name for name in names if name < start]
    return toc | {"parts": [part for part in toc["parts"] if part["chapters"]]}


def dropped_links(pages: list[Path], names: list[str]) -> dict[str, set[str]]:
    """The pages that link to each chapter which is not there."""
    found: dict[str, set[str]] = {}
    for page in pages:
        missing: list[str] = []
        links.unlinked(page.read_text(encoding="utf-8"), names, missing.append)
        for name in missing:
            found.setdefault(name, set()).add(page.relative_to(ROOT).as_posix())
    return found


def report(dropped: dict[str, set[str]], strict: bool) -> None:
    """Say which links have become plain text."""
    for name, pages in sorted(dropped.items()):
        where = ", ".join(sorted(pages))
        print(f"There is no chapter {name}, so links to it are plain text in: {where}", flush=True)
    if strict and dropped:
        raise CourseError("--strict allows no link to a missing chapter; mend the links above")


def build(folder: Path, strict: bool = False) -> int:
    """Build, and return Jupyter Book's exit code."""
    # NOTHOT_SITE makes each explorer display its static form.
    os.environ.update(NOTHOT_SITE="1", NOTHOT_QUIET="1")
    settings, chapters, output = course.read(), course.chapters(), folder / "_build"
    names, manual = [path.stem for path in chapters], sorted(ROOT.glob("book/**/*.md"))
    notebooks = {path: read_chapter(path) for path in chapters}
    for page in manual:
        if "\n```{code-cell}" in (text := page.read_text(encoding="utf-8")):
            notebooks[page] = read_myst_markdown_notebook(text)
    report(dropped_links([*chapters, *manual], names), strict)

    versions = sorted((each.name, each.version) for each in distributions())
    if has_changed(output / "inputs", ROOT.glob("nothot/**/*"), versions):
        remove(output, ".jupyter_cache", "runs", ".doctrees", "html")
        compile_all()  # Once, and not in several chapters at the same time.
    running.run_changed(notebooks, output)

    # Every page shows the contents and the title, and may link to any chapter.
    frame = [*ROOT.glob("book/_*"), *ROOT.glob("book/_*/*")]
    if has_changed(output / "frame", frame, names, settings[:3]):
        remove(output, ".doctrees", "html")
    toc = output / "_toc.yml"
    if not toc.is_file() or yaml.safe_load(toc.read_bytes()) != contents(names):
        toc.write_text(yaml.safe_dump(contents(names)), encoding="utf-8")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(ROOT), "--config", "book/_config.yml", "--toc", str(toc)]
    command += ["--path-output", str(folder), "--warningiserror", "--keep-going"]
    code = subprocess.run(command, cwd=ROOT).returncode
    if code:  # Sphinx does not repeat a warning about a page that it remembers.
        remove(output, ".doctrees")
    else:
        ran = {path: notebooks[path] for path in chapters}
        report({name: {"slides/"} for name in deck.build(output / "html", ran)}, strict)
    return code


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT, help="default: the checkout")
    parser.add_argument("--strict", action="store_true", help="fail on a link to a missing chapter")
    options = parser.parse_args()
    try:
        sys.exit(build(options.folder.resolve(), options.strict))
    except CourseError as error:
        sys.exit(f"build_book: {error}")
