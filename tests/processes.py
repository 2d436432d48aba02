"""Run code as a user would: in a new Python process."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[1]
#: A hang must fail a test, but slowness must not, so this is far above any real wait.
PATIENCE = 900


def run(*command, check=True, cwd=None, **environment):
    done = subprocess.run(
        [str(part) for part in command],
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE * 2,
        cwd=cwd,
        env={**os.environ, "PYTHONUTF8": "1", **{k: str(v) for k, v in environment.items()}},
    )
    assert done.returncode == 0 or not check, done.stdout[-4000:] + done.stderr[-4000:]
    return done


def python(code, **options):
    return run(sys.executable, "-c", textwrap.dedent(code), **options)


def start(code):
    command = [sys.executable, "-u", "-c", textwrap.dedent(code)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def python_blocks(page):
    """The Python examples of a Markdown page."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return [part.split("```")[0] for part in text.split("```python\n")[1:]]
