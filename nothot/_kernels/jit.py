"""Decorators that compile with numba, and fall back on plain Python where numba does not work.

Compiled code runs without numba's reference counting, which would cost more than the work of
most helpers. So it cannot allocate: the caller brings every array.
"""

import contextlib
import functools
import hashlib
import importlib.util
import math
import re
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from nothot._running.control import quiet, report_wait

Array: TypeAlias = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])
#: numba makes a float of a signed plus an unsigned 64-bit integer, so widen before mixing.
signed = cast(Callable[[Any], int], np.int64)

try:
    import numba

    COMPILED = not getattr(numba.config, "DISABLE_JIT", False)
except Exception:  # A broken install raises OSError, SystemError and more, not just ImportError.
    COMPILED = False

#: A browser has no numba. The site brings these same kernels as WebAssembly: see browser/.
_PREBUILT = not COMPILED and importlib.util.find_spec("nothot_wasm") is not None
#: The type of a cell's index. Plain numpy cannot add a negative number to an unsigned one.
INDEX = np.uint32 if COMPILED or _PREBUILT else np.int64

#: Every kernel, as numba's dispatcher.
KERNELS: list[Any] = []
_NOTICE = "compiling its fast routines (first use only)..."
_PAUSE = 5  # Seconds. Outside a notebook, compiles closer together than this are one wait.


def _announce_compiles() -> None:
    from numba.core import event

    class Notice(event.Listener):
        """Says once for each wait that kernels are compiling. A cached one sends no event."""

        _cell, _ended = None, -math.inf

        def on_start(self, happening: Any) -> None:
            if happening.data["dispatcher"] not in KERNELS or report_wait(f"nothot is {_NOTICE}"):
                return
            shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
            cell = getattr(shell, "execution_count", None)
            if not quiet() and (cell != self._cell or time.monotonic() - self._ended > _PAUSE):
                print(f"nothot: {_NOTICE}", file=sys.stderr, flush=True)
            self._cell = cell

        def on_end(self, happening: Any) -> None:
            self._ended = time.monotonic()

        def notify(self, *arguments: Any, **options: Any) -> None:
            with contextlib.suppress(AttributeError, LookupError, TypeError):  # Changed events.
                super().notify(*arguments, **options)

    event.register("numba:compile", Notice())


if COMPILED:
    with contextlib.suppress(Exception):  # A numba with other insides compiles unannounced.
        _announce_compiles()


def records(count: int, **fields: Any) -> Array:
    """Return zeroed records whose fields read as attributes, compiled or not."""
    layout = np.dtype(list(fields.items()), align=True)
    return np.zeros(count, np.dtype((np.record, layout)))


def _sources(module: str, seen: set[str]) -> bytes:
    """The text of a kernel module and of the kernel modules that it imports."""
    if module in seen:
        return b""
    seen.add(module)
    text = Path(__file__).with_name(f"{module}.py").read_bytes()
    imported = re.findall(rb"^from nothot\._kernels\.(\w+) import", text, re.MULTILINE)
    return text + b"".join(_sources(name.decode(), seen) for name in imported)


@functools.cache
def _say_slow() -> None:
    warnings.warn(
        "numba is not working, so nothot runs as plain Python and is slow: keep to grids of "
        "about 32 × 32, or run `pip install --upgrade numba`.",
        RuntimeWarning,
        stacklevel=1,
    )


def _uncompiled(function: F) -> F:
    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        _say_slow()
        with np.errstate(over="ignore"):  # Random-number mixing overflows on purpose.
            return function(*arguments)

    return cast(F, run)


def _is_known(option: str) -> bool:
    table = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
    return option in ("nogil", "inline") or hasattr(table, option)


def _compile(function: F, **options: Any) -> Any:
    """Apart from `nogil` and `inline`, the options are private to numba and only buy speed."""
    options.update(_nrt=False, no_cfunc_wrapper=True)
    known = {name: value for name, value in options.items() if _is_known(name)}
    return numba.njit(error_model="numpy", **known)(function)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if _PREBUILT:
        return importlib.import_module("nothot_wasm").bind(function)
    if not COMPILED:
        return _uncompiled(function)
    # A name that depends on the imported files too keeps a cache from running stale helpers.
    module = function.__module__.rpartition(".")[2]
    function.__qualname__ += "_" + hashlib.sha256(_sources(module, set())).hexdigest()[:12]
    compiled = _compile(function, nogil=True)
    KERNELS.append(compiled)
    try:
        from nothot._kernels.disk import KernelCache

        compiled._cache.load_overload, compiled._cache.save_overload  # noqa: B018  Still so named?
        compiled._cache = KernelCache(f"{module}.{function.__qualname__}")
    except Exception:  # A numba with other insides: use its own cache.
        with contextlib.suppress(Exception):  # No writable folder, or no such method.
            compiled.enable_caching()
    return compiled


def _folder(compiled: Any) -> Path | None:
    with contextlib.suppress(Exception):  # Only numba's own cache has a `cache_path`.
        return Path(compiled.stats.cache_path)
    with contextlib.suppress(Exception):
        return compiled._cache.folder()
    return None


def cache_folders() -> list[Path | None]:
    """For each kernel that is imported, the folder in which it is cached, if any."""
    return [_folder(each) for each in KERNELS]


def is_cached() -> bool:
    """Whether all the kernels that are imported are on disk."""
    return None not in cache_folders()


def can_cache() -> bool:
    """Whether a kernel that is compiled now could be kept."""
    return getattr(getattr(KERNELS[0], "_cache", None), "is_writable", lambda: False)()


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True) if COMPILED else function


def inlined(function: F) -> F:
    """Compile a `helper`, and have LLVM inline it: for the few lines of a hot loop."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True) if COMPILED else function


def spliced(function: F) -> F:
    """Splice a function's code into its caller before numba infers any types.

    That saves compile time for a large one with a single caller, and lets one return a slice.
    """
    return _compile(function, inline="always") if COMPILED else function
