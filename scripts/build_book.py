"""Build the site from scratch, running every notebook. Any warning is an error.

    uv run scripts/build_book.py [folder]

The site goes to <folder>/_build/html; the folder is the checkout by default.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build(folder: Path) -> int:
    """Build, and return Jupyter Book's exit code."""
    shutil.rmtree(folder / "_build", ignore_errors=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(ROOT), "--config", "book/_config.yml", "--toc", "book/_toc.yml"]
    command += ["--path-output", str(folder), "--warningiserror", "--keep-going"]
    # NOTHOT_SITE makes each explorer display its static form.
    environment = {**os.environ, "NOTHOT_SITE": "1", "NOTHOT_QUIET": "1"}
    return subprocess.run(command, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT))
