"""Run notebooks in fresh kernels and store their outputs, as they are committed.

uv run scripts/refresh_notebooks.py [--fresh SHIFT] [notebook ...]

With --fresh, every seed is shifted and the notebooks go to _build/fresh/ instead. Read their prose
against those outputs, to find statements that rest on luck. Shipped runs do not change.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import nbformat
import running
from nbclient.exceptions import CellExecutionError

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
#: What the site calls a folded cell, by its tag.
PROMPTS = {"solution": "the solution's code", "check": "the check", "hide-input": "the code"}
SHIFT_SEEDS = """
import numba, numpy as np, pandas, scipy.stats  # They must meet the real generators.
numba.core.registry.cpu_target.target_context.refresh()
for name in "PCG64", "default_rng":
    setattr(np.random, name, lambda seed, make=getattr(np.random, name): make(int(seed) + {}))
"""


def refresh(path: Path, shift: int = 0) -> None:
    """Execute one notebook, and store it with no widget state, timings or machine details."""
    notebook = nbformat.read(path, as_version=4)
    if shift:
        notebook.cells.insert(0, nbformat.v4.new_code_cell(SHIFT_SEEDS.format(shift)))
    client = running.client(notebook, path.parent, store_widget_state=False, coalesce_streams=True)
    # As under nbval, what is printed into an Output widget counts as the cell's own output.
    client.comm_open_handlers["jupyter.widget"] = lambda message: None
    client.execute()
    language = {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"}
    notebook.metadata = {"kernelspec": KERNEL, "language_info": language}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        tags = cell.metadata.get("tags", [])
        if {"solution", "hide-input"} & set(tags):  # JupyterLab opens these folded.
            cell.metadata.jupyter = {"source_hidden": True}
        if prompt := next((words for tag, words in PROMPTS.items() if tag in tags), None):
            prompts = {"code_prompt_show": f"Show {prompt}", "code_prompt_hide": f"Hide {prompt}"}
            cell.metadata.mystnb = {**cell.metadata.get("mystnb", {}), **prompts}
        for output in cell.get("outputs", []):
            # A widget without its kernel shows an error. Without it, viewers show the still.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            record = output.get("metadata", {})
            record = next(iter(record.get("figures", [])), record)  # A solution folds its figure.
            if alt := record.get("image/png", {}).get("alt"):
                cell.metadata.mystnb = {**cell.metadata.get("mystnb", {}), "image": {"alt": alt}}
    folder = NOTEBOOKS.with_name("_build") / "fresh" if shift else path.parent
    folder.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, folder / path.name)


if __name__ == "__main__":
    os.environ.update(
        NOTHOT_QUIET="1", PYTHONSTARTUP=str(Path(__file__).with_name("fingerprints_startup.py"))
    )
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path)
    parser.add_argument("--fresh", type=int, default=0, metavar="SHIFT")
    options = parser.parse_args()
    for missing in [path for path in options.notebooks if not path.is_file()]:
        sys.exit(f"there is no {missing}; name a file such as notebooks/00_start_here.ipynb")
    for notebook_path in options.notebooks or sorted(NOTEBOOKS.glob("*.ipynb")):
        start = time.perf_counter()
        try:
            refresh(notebook_path, options.fresh)
        except CellExecutionError as error:
            sys.exit(f"{notebook_path.name} stopped at a cell, and is unchanged. {error}")
        print(f"{notebook_path.name}: {time.perf_counter() - start:.1f} s")
