"""Run notebooks in fresh kernels and store their outputs, as they are committed.

uv run scripts/refresh_notebooks.py [notebook ...]
"""

import os
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def refresh(path: Path) -> None:
    """Execute one notebook in place, with no widget state, timings or machine details."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        store_widget_state=False,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    language = {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"}
    notebook.metadata = {"kernelspec": KERNEL, "language_info": language}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if "solution" in cell.metadata.get("tags", []):  # JupyterLab opens these folded.
            cell.metadata.jupyter = {"source_hidden": True}
            if cell.cell_type == "code":
                cell.metadata.jupyter["outputs_hidden"] = cell.metadata.collapsed = True
        for output in cell.get("outputs", []):
            # A widget without its kernel shows an error. Without it, viewers show the still.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata.mystnb = {**cell.metadata.get("mystnb", {}), "image": {"alt": alt}}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ["NOTHOT_QUIET"] = "1"
    for notebook_path in [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("*.ipynb")):
        start = time.perf_counter()
        refresh(notebook_path)
        print(f"{notebook_path.name}: {time.perf_counter() - start:.1f} s")
