"""Other builds of the browser version, for the tests and the benchmark to compare with."""

import io
import os
import shutil
import subprocess
import tarfile
from collections.abc import Callable
from pathlib import Path

import uv

from lite import CACHE, ROOT, BuildError, interface, run

#: The first release that had a browser version.
FIRST = "a1aef56"
#: Its script does not hold its own environment still.
_AS_THEN = "--exclude-newer", "2026-12-25T00:00:00Z"


def first_site(commit: str = FIRST) -> Path:
    """A release's browser version, built from the history by its own script, and then kept."""
    checkout = CACHE.with_name(f"release-{commit}")
    site = checkout / "_build/html"
    if not (site / "lite").is_dir():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            raise BuildError(f"this clone lacks commit {commit}; run git fetch --unshallow")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(checkout, filter="data")
        (site / "notebooks").mkdir(parents=True, exist_ok=True)
        source = os.environ.get("NOTHOT_RUNTIME", "registries")
        command = uv.find_uv_bin(), "run", *_AS_THEN, "scripts/build_lite.py", "--runtime", source
        run(f"build {commit}", *command, cwd=checkout)
    return site


def published_again(site: Path, folder: Path, change: Callable[[Path], object]) -> Path:
    """A copy of the browser version, after `change` has been given its folder of notebooks."""

    def copy(source: str, target: str) -> None:
        (os.symlink if source.endswith(".bin") else shutil.copyfile)(source, target)

    lite = shutil.copytree(site / "lite", folder / site.name / "lite", copy_function=copy)
    change(lite / "files")
    interface.publish(lite)
    return lite.parent
