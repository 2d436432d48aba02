"""Gather the licences of everything that the browser version hands out, into lite/licences.txt."""

import re
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from lite import HERE, ROOT, BuildError, runtime

PREFACE = f"""\
The browser version of nothot hands out the software below, each part under its own licence.

Pyodide's source is at https://github.com/pyodide/pyodide, under the tag {runtime.VERSION}.
Its files and those of the Python packages are served unchanged, but packed anew, with their
bytecode and a new list of matplotlib's fonts. SQLite is in the public domain. The licences of
JupyterLab's JavaScript are in the files named third-party-licenses.json, in build/ and
extensions/.

This product includes software developed by the OpenSSL Project for use in the OpenSSL Toolkit, and
cryptographic software written by Eric Young.
"""
#: Wheels with no licence inside: parts of Python and of Pyodide, which notices/ covers.
COVERED = "ssl", "sqlite3", "pyodide_unix_timezones"
_IS_LICENCE = re.compile(r"(?i)(^|/)(licen[cs]e|copying|notice)[^/]*(?<!\.py)$")


def _texts(archives: list[Path]) -> Iterator[tuple[str, str]]:
    yield "nothot", (ROOT / "LICENSE").read_text(encoding="utf-8")
    yield "The power grid's tables", (ROOT / "nothot/data/germany/LICENSE.txt").read_text("utf-8")
    for path in sorted(HERE.glob("notices/*.txt")):
        yield path.stem, path.read_text(encoding="utf-8")
    for name in "jupyterlite-core", "jupyterlite-pyodide-kernel", "jupyterlab-widgets":
        for file in metadata.files(name) or []:
            if ".dist-info" in str(file) and _IS_LICENCE.search(str(file)):
                yield name, file.read_text(encoding="utf-8")
    for path in sorted((each for each in archives if each.suffix == ".whl"), key=lambda p: p.name):
        with zipfile.ZipFile(path) as wheel:
            inside = [name for name in wheel.namelist() if _IS_LICENCE.search(name)]
            if not inside and path.name.split("-")[0] not in COVERED:
                raise BuildError(f"{path.name} has no licence; add it to notices/ and to COVERED")
            for name in inside:
                yield f"{path.name}: {name}", wheel.read(name).decode(errors="replace")


def write(lite: Path, archives: list[Path]) -> None:
    """Write the file. `archives` are those that the browser's Python was packed from."""
    parts = [f"\n\n{'=' * 80}\n{name}\n{'=' * 80}\n\n{text}" for name, text in _texts(archives)]
    (lite / "licences.txt").write_text(PREFACE + "".join(parts), encoding="utf-8-sig")
