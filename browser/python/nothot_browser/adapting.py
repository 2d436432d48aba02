"""Make the libraries start sooner, and behave as on a desktop."""

import functools
import importlib
import importlib.machinery
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any


class _Later(ModuleType):
    """Stands for a module, which it imports when anything of it is wanted."""

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self.__name__), name)


def _taking_int64(function: Callable[..., Any], position: int) -> Callable[..., Any]:
    """Indices have 32 bits here, and a few functions refuse 64-bit ones even if they would fit."""
    import numpy as np

    @functools.wraps(function)
    def narrowing(*arguments: Any, **options: Any) -> Any:
        given = list(arguments)
        if len(given) > position and getattr(given[position], "dtype", None) == np.int64:
            narrow = given[position].astype(np.intp)
            if np.array_equal(narrow, given[position]):
                given[position] = narrow
        return function(*given, **options)

    return narrowing


def _numpy(numpy: ModuleType) -> None:
    for name, position in ("bincount", 0), ("repeat", 1), ("take", 1):
        setattr(numpy, name, _taking_int64(getattr(numpy, name), position))


def _scipy(scipy: ModuleType) -> None:
    """ndimage, which finds our clusters, would load scipy.special, scipy.linalg and OpenBLAS."""
    vars(scipy)["special"] = _Later("scipy.special")
    try:
        importlib.import_module("scipy.ndimage")
    finally:
        del vars(scipy)["special"]


def _jit(jit: ModuleType) -> None:
    """Filling a huge grid's records with zeros takes seconds, in too few steps to hear Stop."""
    records = jit.records

    def after_a_look(count: int, **fields: Any) -> Any:
        for _ in range(60 if count > 10**6 else 0):  # Python looks once in fifty steps.
            pass
        return records(count, **fields)

    vars(jit)["records"] = after_a_look


def _piplite(piplite: ModuleType) -> None:
    """`%pip` must ask no other host."""
    vars(piplite.piplite).update(_PIPLITE_DISABLE_PYPI=True, _PIPLITE_URLS=[])


_ADAPTERS = {"numpy": _numpy, "scipy": _scipy, "nothot._kernels.jit": _jit, "piplite": _piplite}


class AfterImport:
    """A finder for `sys.meta_path`, which adapts a library as soon as it has been imported."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        adapt = _ADAPTERS.get(name)
        spec: Any = adapt and importlib.machinery.PathFinder.find_spec(name, path)
        if adapt and spec:
            execute = spec.loader.exec_module

            def execute_and_adapt(module: ModuleType) -> None:
                execute(module)
                adapt(module)

            spec.loader.exec_module = execute_and_adapt
        return spec


def kernel() -> Any:
    """Import JupyterLite's Python kernel, without Tab's completer or IPython's terminal."""
    terminal = ModuleType("IPython.terminal.embed")
    vars(terminal)["embed"] = lambda **options: _Later(terminal.__name__).embed(**options)
    absent: dict[str, Any] = {"jedi": None, terminal.__name__: terminal}
    sys.modules.update(absent)
    try:
        return importlib.import_module("pyodide_kernel")
    finally:
        for name in absent:
            del sys.modules[name]


@functools.cache
def completer() -> None:
    """Give IPython the jedi that `kernel` kept from it."""
    import jedi.api.classes
    import jedi.api.helpers

    jedi.settings.case_insensitive_completion = False
    vars(sys.modules["IPython.core.completer"]).update(jedi=jedi, JEDI_INSTALLED=True)
