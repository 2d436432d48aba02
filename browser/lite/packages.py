"""Sort the browser's Python into packs, and write the plan that browser/worker/ follows.

Each step of `warming.STEPS` is taken once under Node, and the files that it opens make its packs.
The other files are packed by library, and the sources apart, since only tracebacks, `??` and Tab
read them. The sorting decides only when a file is downloaded: every file is there for Python.
"""

import gzip
import json
import runpy
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from lite import BROWSER, runtime
from lite.libraries import File, Files, in_pyodide, packed

STEPS = runpy.run_path(str(BROWSER / "python/nothot_browser/warming.py"))["STEPS"]
#: A file that no step opens gets a pack of its own from this many bytes.
_LARGE = 100_000
_TAKE = "import nothot_browser.warming as warming; warming.STEPS[{!r}][0]()"
#: What a first cell, and a mistake in it, make the kernel load.
_FIRST_CELLS = """
import json, nothot_browser.bridge as bridge
for code in "1", "print(1)", "1 / 0":
    message = {"header": {"msg_type": "execute_request"}, "content": {"code": code}}
    await bridge.serve(json.dumps(message), [])
"""


class Pack(NamedTuple):
    """Files that are downloaded together."""

    name: str
    step: str = ""
    is_source: bool = False
    part: str = ""


def _steps_of(pyodide: Path, files: Files) -> dict[str, str]:
    """For each file that a step opens, that step."""
    pieces = [_TAKE.format(step) for step in STEPS]
    pieces[0] += _FIRST_CELLS
    with tempfile.TemporaryDirectory() as scratch:
        opened = in_pyodide(pyodide, files, pieces, Path(scratch))
    return {path: step for step, paths in zip(STEPS, opened, strict=True) for path in paths}


def pack_of(path: str, file: File, step: str | None) -> Pack:
    """Where a file goes. Libraries never share a pack, so a new release changes few of them."""
    if step:
        return Pack(file.library, step)
    if path.endswith(".py"):
        return Pack(file.library, is_source=True, part="source")
    if len(file.packed) >= _LARGE:
        return Pack(file.library, part=Path(path).name.split(".")[0])
    inside = path.partition("/scipy/")[2].split("/")
    return Pack(file.library, part=inside[0] if len(inside) > 1 else "")


def _publish(folder: Path, name: str, content: bytes) -> dict[str, Any]:
    """Other bytes get another address. The ending keeps servers from unpacking anything."""
    url = f"{name}-{runtime.sha256(content)[:12]}.bin"
    (folder / url).write_bytes(content)
    return {"url": url, "size": len(content)}


def _publish_pack(folder: Path, pack: Pack, files: Files) -> dict[str, Any]:
    content, listing = packed(files)
    name = "-".join(filter(None, [pack.name, pack.step, pack.part]))
    about = {"name": pack.name, "step": pack.step, "isSource": pack.is_source, "files": listing}
    return _publish(folder, name, content) | about


def _publish_core(folder: Path, pyodide: Path) -> list[dict[str, Any]]:
    """The interpreter, compressed here since not every server would."""
    return [
        _publish(folder, name, gzip.compress((pyodide / name).read_bytes(), mtime=0))
        for name in ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm")
    ]


def write(folder: Path, pyodide: Path, files: Files) -> None:
    """Fill `folder`."""
    folder.mkdir(parents=True)
    steps, packs = _steps_of(pyodide, files), defaultdict[Pack, Files](dict)
    for path, file in files.items():
        packs[pack_of(path, file, steps.get(path))][path] = file
    plan = {
        "core": _publish_core(folder, pyodide),
        "lock": json.loads((pyodide / runtime.LOCK).read_bytes()) | {"packages": {}},
        "steps": [{"name": name, "cue": cue} for name, (_, cue) in STEPS.items()],
        "packs": [_publish_pack(folder, pack, packs[pack]) for pack in sorted(packs)],
    }
    _publish(folder, "plan", gzip.compress(json.dumps(plan).encode(), mtime=0))
