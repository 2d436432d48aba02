"""Run the site's notebooks, each only when its code has changed."""

import hashlib
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import zmq
from course import CourseError
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from traitlets.config import Config

#: Without encryption, each kernel warns that others on this machine could listen to it.
_ENCRYPTED = Config(KernelManager={"transport_encryption": "auto"} if zmq.has("curve") else {})


def client(notebook: nbformat.NotebookNode, folder: Path, **options: Any) -> NotebookClient:
    """Runs a notebook in `folder` with this Python, whichever kernel it was saved with."""
    return NotebookClient(
        notebook,
        kernel_name="python3",
        config=_ENCRYPTED,
        timeout=900,
        record_timing=False,
        resources={"metadata": {"path": folder}},
        **options,
    )


def _code_of(notebook: nbformat.NotebookNode) -> str:
    """A digest of what the cache keeps of a notebook, apart from its outputs."""
    cells = [(cell.source, cell.metadata) for cell in notebook.cells if cell.cell_type == "code"]
    return hashlib.sha256(json.dumps([notebook.metadata, cells]).encode()).hexdigest()


def run_changed(notebooks: dict[Path, nbformat.NotebookNode], output: Path) -> None:
    """Run those that changed, on all cores, into the cache that Jupyter Book reads."""
    from jupyter_cache import get_cache  # Only the site needs it.
    from jupyter_cache.base import CacheBundleIn

    cache, done = get_cache(output / ".jupyter_cache"), output / "chapters"
    done.mkdir(exist_ok=True)
    digests = {path: _code_of(notebook) for path, notebook in notebooks.items()}

    def is_current(path: Path) -> bool:
        return (done / path.name).is_file() and (done / path.name).read_text() == digests[path]

    def run(path: Path) -> float | str:
        start = time.perf_counter()
        try:
            client(notebooks[path], path.parent).execute()
        except CellExecutionError as error:
            return f"{path.name} stopped at a cell. {error}"
        return time.perf_counter() - start

    changed, failures = [path for path in notebooks if not is_current(path)], []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for path, outcome in zip(changed, pool.map(run, changed), strict=True):
            if isinstance(outcome, str):  # The others are kept, for the build after the repair.
                failures.append(outcome)
                continue
            bundle = CacheBundleIn(notebooks[path], str(path))
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            (done / path.name).write_text(digests[path])
            print(f"ran {path.name} in {outcome:.0f} s", flush=True)
    if failures:
        raise CourseError("\n\n".join(failures))
