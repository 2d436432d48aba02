"""Run the site's notebooks, each only when its code has changed."""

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


def _code_cells(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _take_outputs(notebook: nbformat.NotebookNode, kept: Path) -> bool:
    """Give a notebook the outputs of its last run, if its code and tags are still the same."""
    try:
        earlier = nbformat.read(kept, 4)
    except (OSError, ValueError):
        return False
    old, new = _code_cells(earlier), _code_cells(notebook)
    before, now = ([(c.source, c.metadata.get("tags")) for c in cells] for cells in (old, new))
    if before != now:
        return False
    for cell, ran in zip(new, old, strict=True):
        cell.update(outputs=ran.outputs, execution_count=ran.execution_count)
    for key in earlier.metadata.keys() & {"language_info", "widgets"}:  # A run writes these too.
        notebook.metadata[key] = earlier.metadata[key]
    return True


def run_changed(notebooks: dict[Path, nbformat.NotebookNode], output: Path) -> None:
    """Give each notebook fresh outputs, and put it into the cache that Jupyter Book reads.

    Those whose code has changed are run, on all cores.
    """
    from jupyter_cache import get_cache  # Only the site needs it.
    from jupyter_cache.base import CacheBundleIn

    cache, runs = get_cache(output / ".jupyter_cache"), output / "runs"
    runs.mkdir(exist_ok=True)

    def run(path: Path) -> str | None:
        if _take_outputs(notebooks[path], runs / path.name):
            return None
        start = time.perf_counter()
        try:
            client(notebooks[path], path.parent).execute()
        except CellExecutionError as error:
            print(f"{path.name} has an error, which is shown once the others have run", flush=True)
            return f"{path.name} stopped at a cell. {error}"
        nbformat.write(notebooks[path], runs / path.name)
        print(f"ran {path.name} in {time.perf_counter() - start:.0f} s", flush=True)
        return None

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        if failures := [*filter(None, pool.map(run, notebooks))]:
            raise CourseError("\n\n".join(failures))
    for path, notebook in notebooks.items():
        bundle = CacheBundleIn(notebook, str(path))
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
