"""The chapters and the students' problem sets, as the browser version hands them out."""

import json
import re
import shutil
import zlib
from pathlib import Path
from typing import Any

import course
import links

from lite import HERE, BuildError
from nothot import problems

KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
#: The editions of the first release, whose notebooks do not carry theirs. It never changes.
FIRST_EDITIONS = HERE / "first_editions.json"


def edition(notebook: dict[str, Any]) -> str:
    """A digest of the cells' text, as `typed` in browser/page/records.js makes it."""
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]
    text = "\0".join(part for cell in cells if cell[1] for part in cell).encode()
    return f"{len(text)}-{zlib.crc32(text)}"


def adapted(source: bytes) -> dict[str, Any]:
    """A notebook for the browser's kernel. The page follows its links to the manual."""
    notebook, chapters = json.loads(source), [path.stem for path in course.chapters()]
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            link, rewritten = r"\]\(\.\./(book/\S+?)\.md(#[\w-]+)?\)", r'](# "Opens \1.html\2")'
            text = links.unlinked("".join(cell["source"]), chapters)
            cell["source"] = re.sub(link, rewritten, text)
    notebook["metadata"] |= {"kernelspec": KERNEL, "nothot": {"edition": edition(notebook)}}
    return notebook


def rewrite(path: Path, source: bytes) -> None:
    """Write a notebook in its adapted form."""
    path.write_bytes(json.dumps(adapted(source), ensure_ascii=False).encode())


def handouts() -> dict[str, bytes]:
    """The students' versions of the sets that course.toml chooses, by their files' names."""
    found = {}
    try:
        for path in course.read().sets:
            found[path.name] = problems.for_students(path)
    except ValueError as error:
        raise BuildError(str(error)) from None
    return found


def write(folder: Path) -> None:
    """Fill `folder`."""
    folder.mkdir(exist_ok=True)
    for name, content in handouts().items():
        (folder / "problems").mkdir(exist_ok=True)
        (folder / "problems" / name).write_bytes(content)
    for chapter in course.chapters():
        shutil.copy(chapter, folder)
    for path in folder.glob("**/*.ipynb"):
        rewrite(path, path.read_bytes())


def listing(folder: Path) -> dict[str, Any]:
    """What browser/page/site.js knows of each notebook in `folder`."""
    first, found = json.loads(FIRST_EDITIONS.read_bytes()), {}
    for path in sorted(folder.glob("**/*.ipynb")):
        name, content = path.relative_to(folder).as_posix(), path.read_bytes()
        latest = edition(json.loads(content))
        found[name] = {"size": len(content), "edition": latest, "first": first.get(name, latest)}
    return found
