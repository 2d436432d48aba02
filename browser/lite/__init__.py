"""The steps of build_lite.py, in order. What runs in the browser is in the folders beside this.

runtime     fetch Pyodide and some pure wheels, and check every file
kernels     compile the package's numba kernels to WebAssembly
libraries   gather the files of the browser's Python, and add their bytecode
interface   JupyterLite, with our extension and our bar
contents    the chapters and the problem sets
packages    sort Python's files by when they are wanted
licences    the licences of all that
pages       the buttons on the book's pages
driving     no step: serves the result and drives it, for the tests and the benchmark
released    no step: an earlier and a later release, for the same
"""

import subprocess
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
BROWSER = HERE.parent
ROOT = BROWSER.parent
#: Downloads and compiled kernels, kept between builds.
CACHE = ROOT / ".cache/lite"


class BuildError(Exception):
    """Something that the person who builds can mend."""


def run(purpose: str, *command: str | Path, **options: Any) -> None:
    """Run a command quietly, and show what it said only if it fails."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, **options)
    except OSError as error:
        raise BuildError(f"could not {purpose}, as {command[0]} did not start: {error}") from error
    if done.returncode:
        raise BuildError(f"could not {purpose}:\n{(done.stdout + done.stderr)[-3000:]}")
