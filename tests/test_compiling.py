"""The first minute, and compile caches on ordinary machines."""

import sys

import numba
import numpy as np
import pytest
from numba.core import caching, dispatcher, event
from processes import ROOT, python, run

import nothot as nh
from nothot._kernels import jit

# The kernel that compiles fastest.
SOC = "import nothot as nh; print(nh.soc.drossel_schwabl(8, 5, 20, 0).fire_sizes.tolist())"


def compiles(code=SOC, **environment):
    """Run the SOC kernel in a new process, check its answer, and say whether it compiled."""
    done = python(code, NOTHOT_QUIET="", **environment)
    assert done.stdout == f"{nh.soc.drossel_schwabl(8, 5, 20, 0).fire_sizes.tolist()}\n"
    return "compiling" in done.stderr


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    def flipped(data):
        return (
            data[: len(data) // 2] + bytes([data[len(data) // 2] ^ 1]) + data[len(data) // 2 + 1 :]
        )

    assert compiles(NUMBA_CACHE_DIR=tmp_path)
    for pattern, damage in ("*.nbi", lambda data: b""), ("*.nbc", flipped):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [compiles(NUMBA_CACHE_DIR=tmp_path) for _ in range(2)] == [True, False]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_folder_means_running_uncached(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))\n"
    assert compiles(full + SOC, NUMBA_CACHE_DIR=tmp_path)
    assert {path.suffix for path in tmp_path.rglob("*.*")} <= {".nbi"}


def test_a_cache_that_cannot_be_written_is_still_read():
    """Permissions do not stop root, so the refusal is imitated."""
    read_only = """
import os, pathlib, tempfile
def refuse(*_, **__): raise PermissionError
os.access = lambda *_: False
os.replace = os.makedirs = pathlib.Path.mkdir = tempfile.TemporaryFile = refuse
"""
    assert not compiles(read_only + SOC)


def test_numba_may_drop_its_private_options_and_classes(tmp_path):
    future = """
import sys, types, numba
from numba.core import cpu
njit = numba.njit
def strict(**options):
    assert set(options) <= {"nogil", "inline", "error_model"}, options
    return njit(**options)
numba.njit, options, cpu.CPUTargetOptions = strict, cpu.CPUTargetOptions, types.SimpleNamespace()
sys.modules["nothot._kernels.disk"] = None
import nothot.soc
numba.njit, cpu.CPUTargetOptions = njit, options
"""
    assert [compiles(future + SOC, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)] == [True, False]


@pytest.mark.parametrize(
    "change",
    [
        "Listener.new = abc.abstractmethod(lambda: 0); abc.update_abstractmethods(Listener)",
        "del numba.core.event; sys.modules['numba.core.event'] = None",
        "caching.NullCache = bool",  # It cannot be a base class.
        "appdirs.AppDirs = lambda: None",
    ],
)
def test_a_numba_that_breaks_an_import_still_compiles_and_caches(change, tmp_path):
    future = f"""
        import abc, sys, numba
        from numba.core import caching
        from numba.core.event import Listener
        from numba.misc import appdirs
        {change}
        from nothot._kernels import jit
        def add(a, b): return a + b
        add.__module__, add.__code__ = "jit", add.__code__.replace(co_filename=jit.__file__)
        add = jit.kernel(add)
        print(add(1, 2), len(add.signatures), jit.is_cached())
    """
    assert python(future, NUMBA_CACHE_DIR=tmp_path).stdout == "3 1 True\n"
    assert list(tmp_path.rglob("*.nbc"))


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Makes the same tiny kernel anew, as each new process would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "KERNELS", [])

    def make():
        def add(a, b):
            return a + b

        add.__module__ = "nothot._kernels.jit"
        return jit.kernel(add)

    return make


def changed(*_, **__):
    raise RuntimeError("numba has changed")


@pytest.mark.parametrize("part", ["__init__", "_file"])
def test_numbas_own_cache_steps_in_if_ours_cannot_be_made(part, new_kernel, monkeypatch, tmp_path):
    monkeypatch.setattr(f"nothot._kernels.disk.KernelCache.{part}", changed)
    first, second = new_kernel(), new_kernel()
    assert (first(1, 2), second(1, 2)) == (3, 3)
    assert second.stats.cache_hits
    assert set(jit.cache_folders()) == {path.parent for path in tmp_path.rglob("*.nbc")}


@pytest.mark.parametrize(
    "part",
    [
        "caching.IndexDataCacheFile.load",
        "caching.IndexDataCacheFile.save",
        "codegen.JITCPUCodegen.magic_tuple",
        "compiler.CompileResult._rebuild",
        "compiler.CompileResult._reduce",
    ],
)
def test_a_change_to_loading_or_saving_means_compiling_again(part, new_kernel, monkeypatch):
    monkeypatch.setattr(f"numba.core.{part}", changed)
    first, second = new_kernel(), new_kernel()
    assert (first(1, 2), second(1, 2)) == (3, 3)
    assert not second.stats.cache_hits


def test_numba_may_call_its_cache_with_other_arguments(new_kernel):
    cache = new_kernel()._cache
    assert cache.load_overload("signature", "context", "more", option=1) is None
    assert cache.save_overload(signature="signature") is None


def test_numba_may_keep_its_cache_under_another_name(new_kernel, monkeypatch):
    compile_, asked = jit._compile, []

    def without_the_attribute(function, **options):
        compiled = compile_(function, **options)
        del compiled._cache
        compiled.enable_caching = lambda: asked.append(True)
        return compiled

    monkeypatch.setattr(jit, "_compile", without_the_attribute)
    new_kernel()
    assert (asked, jit.is_cached(), jit.can_cache()) == ([True], False, False)


def test_with_no_cache_at_all_a_kernel_runs(new_kernel, monkeypatch):
    monkeypatch.setattr(caching, "IndexDataCacheFile", None)
    monkeypatch.delattr(dispatcher.Dispatcher, "enable_caching")
    assert new_kernel()(1, 2) == 3
    assert (jit.is_cached(), jit.can_cache()) == (False, False)


def test_a_changed_compile_event_does_not_stop_the_compile(new_kernel, monkeypatch):
    monkeypatch.setattr(event.Event, "data", {})
    assert new_kernel()(1, 2) == 3


def test_the_command_reaches_every_kernel_in_the_form_that_real_work_needs():
    assert (
        "All routines are compiled"
        in run(sys.executable, "-c", "from nothot.cli import main; main(['compile'])").stdout
    )
    code = """
        import numpy as np, nothot as nh
        from nothot._kernels.jit import KERNELS
        nh.compiling.compile_all()
        print([len(kernel.signatures) for kernel in KERNELS])
        p = nh.lightning.gaussian((8, 16))
        for players in 2, 32, 128:
            game = nh.Game(p, players, fine=p)
            for options in {"alpha": 0.1, "order": "random"}, {"best_response": "strong"}:
                nh.regret(game, nh.solve(game, initial=p > 0.01, rounds=2, **options).forest)
        nh.hot.design(p, effort=0.1), nh.soc.drossel_schwabl(9, edges="open", snapshots=2)
        nh.sandpile.drive((3, 5), 9000, initial=np.ones((3, 5))), nh.sandpile.relax(np.eye(3) * 9)
        print([len(kernel.signatures) for kernel in KERNELS])
    """
    ahead, later = python(code).stdout.splitlines()
    assert ahead == later
    assert set(ahead) == set("[1, ]")


@pytest.mark.house
def test_the_first_explorer_and_chapter_00_compile_nothing_and_start_a_compile(tmp_path):
    code = """
        import json, subprocess, sys, matplotlib, nothot as nh
        matplotlib.use("agg")
        started = []
        nh.compiling._start = lambda *parts: started.append(parts)
        for cell in json.load(open("notebooks/00_start_here.ipynb", encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]))
        explorer.set(players=4096, cost=0.9, seed=9)
        from nothot._kernels.jit import KERNELS
        print(any(kernel.signatures for kernel in KERNELS), len(started), "sympy" in sys.modules)
    """
    assert python(code, cwd=ROOT, NUMBA_CACHE_DIR=tmp_path).stdout.endswith("False 1 False\n")


def test_a_compile_in_the_background_fills_the_cache(tmp_path):
    python(
        "import nothot as nh; assert nh.compiling._start('soc').wait() == 0",
        NUMBA_CACHE_DIR=tmp_path,
    )
    assert not compiles(NUMBA_CACHE_DIR=tmp_path)


@pytest.mark.parametrize("players", nh.data.PLAYERS)
def test_a_shipped_result_is_the_solved_one(players):
    shipped = nh.data.result(players, 0.25, 1, seed=3)
    solved = nh.solve(shipped.game, 3)
    assert (repr(shipped), shipped.settings, shipped.seed) == (repr(solved), solved.settings, 3)
    np.testing.assert_array_equal(shipped.forest, solved.forest)


def test_a_move_that_waits_for_a_compile_says_so_and_so_does_each_cell(monkeypatch, capsys):
    from IPython.core.interactiveshell import InteractiveShell

    def compile_event():
        with event.trigger_event("numba:compile", {"dispatcher": jit.KERNELS[0], "args": ()}):
            pass

    nh.soc, nh.hot  # noqa: B018  These define the kernels.
    monkeypatch.setenv("NOTHOT_QUIET", "")
    explorer = nh.widgets.Explorer(
        "",
        [nh.widgets.Slider("n", "n", [0, 1])],
        lambda n: n and compile_event(),
        lambda *_: nh.widgets.View([]),
    )
    reasons = []
    explorer.widget.observe(lambda change: reasons.append(change["new"].get("reason")), "output")
    explorer.widget.input = [1]
    explorer.wait()
    assert any("compiling" in reason for reason in filter(None, reasons))
    assert capsys.readouterr().err == ""
    shell = InteractiveShell()
    monkeypatch.setattr("IPython.get_ipython", lambda: shell)
    for shell.execution_count in 1, 1, 2:
        compile_event()
    assert capsys.readouterr().err.count("compiling") == 2
