"""Settings shared by the unit tests, the doctests and nbval's kernels."""

import os
import sys
from functools import partialmethod
from pathlib import Path

import matplotlib
import pictures
import pytest
from hypothesis import settings
from jupyter_client import KernelClient
from lecturer import Lecturer
from nbval.plugin import IPyNbCell
from processes import ROOT, run

pytest_plugins = ["clean_checkout"]
# It has no doctests, and imports nbgrader, which only the tests marked `install` have.
collect_ignore = ["nothot/_marking"]

# Whether the kernels were compiled before must not change what a notebook prints.
os.environ["NOTHOT_QUIET"] = "1"
matplotlib.use("agg")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Compile once, before the workers start, so that they do not all do it."""
    if session.config.pluginmanager.has_plugin("dsession"):
        import nothot

        nothot.compiling.compile_all()


@pytest.fixture(scope="session")
def grading(tmp_path_factory):
    """The folder of the programs in a clean install of the wheel with nbgrader."""
    if ready := os.environ.get("NOTHOT_GRADING"):  # Such a folder that you have made before.
        return Path(ready)
    folder, uv = tmp_path_factory.mktemp("grading"), (sys.executable, "-m", "uv")
    run(*uv, "build", "--wheel", "--python", sys.executable, "-o", folder / "dist", ROOT)
    (wheel,) = (folder / "dist").glob("*.whl")
    run(*uv, "venv", "--python", sys.executable, folder / "env")
    # Without bytecode, each of the tests' many kernels may compile every library again.
    install = "pip", "install", "--compile-bytecode"
    run(*uv, *install, "--python", folder / "env", f"{wheel}[grading]", cwd=folder)
    return folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")


@pytest.fixture
def lecturer(grading, tmp_path):
    return Lecturer(grading, tmp_path)


def pytest_collection_modifyitems(items):
    for item in items:
        if isinstance(item, IPyNbCell):
            pictures.watch(item)
            # JupyterLab writes this version, and scripts/refresh_notebooks.py takes it out. Lab's
            # outputs hold widgets' ids and the like, so such a chapter only has to run.
            if "version" in item.parent.nb.metadata.get("language_info", {}):
                item.options["check"] = False


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """A notebook's kernel starts here."""
    with pytest.MonkeyPatch.context() as patch:
        if isinstance(item, IPyNbCell):
            patch.setenv(
                "PYTHONSTARTUP", str(item.config.rootpath / "scripts/fingerprints_startup.py")
            )
            # nbval never reads the heartbeat, yet waits for its thread with no time limit.
            without_heartbeat = partialmethod(KernelClient.start_channels, hb=False)
            patch.setattr(KernelClient, "start_channels", without_heartbeat)
        return (yield)
