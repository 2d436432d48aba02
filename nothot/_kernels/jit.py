"""Decorators that compile with numba, and fall back on plain Python where numba does not work.

Compiled code runs without numba's reference counting, which would cost more than the work of
most helpers. So it cannot allocate: the caller brings every array.
"""

import contextlib
import functools
import hashlib
import re
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from nothot._control import quiet

Array: TypeAlias = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])
#: numba makes a float of a signed plus an unsigned 64-bit integer, so widen before mixing.
signed = cast(Callable[[Any], int], np.int64)

try:
    import numba
    from numba.core import event

    COMPILED = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
except Exception:  # A broken install raises OSError, SystemError and more, not just ImportError.
    COMPILED = False

#: The type of a cell's index. Plain numpy cannot add a negative number to an unsigned one.
INDEX = np.uint32 if COMPILED else np.int64

_announced: set[str] = set()

if COMPILED:

    class _CompileNotice(event.Listener):
        """Says that a kernel is compiling. numba sends no event for one that is cached."""

        def on_start(self, happening: Any) -> None:
            module = happening.data["dispatcher"].py_func.__module__ or ""
            if module.startswith("nothot.") and not _announced and not quiet():
                _announced.add(module)
                print("nothot: compiling its fast routines (first use only)...", file=sys.stderr)

        def on_end(self, happening: Any) -> None:
            """The notice needs no ending."""

    event.register("numba:compile", _CompileNotice())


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


def _compile(function: F, **options: Any) -> Any:
    options.update(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    return numba.njit(**options)(function)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if not COMPILED:
        return _uncompiled(function)
    # numba's cache notices edits to the kernel's own file only. A name that depends on the
    # imported files too keeps it from running stale helpers.
    sources = _sources(function.__module__.rpartition(".")[2], set())
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:8]
    compiled = _compile(function, nogil=True)
    with contextlib.suppress(RuntimeError):  # No writable cache folder: compile in each process.
        compiled.enable_caching()
    return compiled


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True) if COMPILED else function


def inlined(function: F) -> F:
    """Compile a `helper` into each of its callers: for the few lines of a hot loop."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True) if COMPILED else function


def pasted(function: F) -> F:
    """Compile a function only as part of its caller.

    That saves compile time for a large one with a single caller, and lets one return a slice.
    """
    return _compile(function, inline="always") if COMPILED else function
