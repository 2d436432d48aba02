"""A digest of a game or a function, with all of the user's code and data that it refers to.

A library counts by its name and version. Whatever cannot be followed gives no digest, so that a
cache never answers for code that it does not know.
"""

import dis
import functools
import hashlib
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

#: Code that uses one of these names may depend on a file, the clock or other hidden state.
_UNKNOWABLE = ("open", "load", "read", "genfromtxt", "fromfile", "environ", "getenv", "time")
_REFLECTIVE = ("eval", "exec", "globals", "vars", "getattr", "input", "__import__")
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("purelib", "platlib"))


class _Unknown(Exception):
    pass


def _library(name: str | None) -> str | None:
    """The name and version of a module that is not the user's own."""
    top = sys.modules.get((name or "").partition(".")[0])
    if top is None or top.__name__ == "__main__":
        return None
    file = getattr(top, "__file__", None) or ""
    is_installed = file.startswith(_LIBRARIES) and hasattr(top, "__version__")
    if is_installed or top.__name__ == "nothot":
        return f"{name} {top.__version__}"
    is_pythons = top.__name__ in sys.stdlib_module_names and file.startswith(
        sys.base_prefix * bool(file)
    )
    return name if is_pythons else None


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _of_function(function: types.FunctionType) -> list[Any]:
    codes, space = list(_codes(function.__code__)), function.__globals__
    names = {name for code in codes for name in code.co_names}
    steps = [step for code in codes for step in dis.get_instructions(code)]
    imported = [step.argval for step in steps if step.opname == "IMPORT_NAME"]
    is_hidden = any(name.startswith(_UNKNOWABLE) or name in _REFLECTIVE for name in names)
    if is_hidden or not all(map(_library, imported)):
        raise _Unknown
    used = sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"} & space.keys())
    closed = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = function.__defaults__, function.__kwdefaults__, vars(function)
    return [function.__code__, defaults, closed, {name: space[name] for name in used}]


def _parts(value: Any) -> list[Any] | bytes:
    """What a value consists of, or bytes if it is simple."""
    if (
        value is None
        or value is ...
        or type(value) in (bool, int, float, complex, str, bytes, range)
    ):
        return repr(value).encode()
    if isinstance(value, np.ndarray | np.generic) and value.dtype != object:
        return f"{value.dtype} {value.shape}".encode() + value.tobytes()
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (set, frozenset):
        return sorted(value, key=repr)
    if type(value) in (dict, types.MappingProxyType):
        return list(value.items())
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.ModuleType):
        name = _library(value.__name__)
        return name.encode() if name else [_members(vars(value))]
    is_code = isinstance(value, type | types.FunctionType | types.BuiltinFunctionType | np.ufunc)
    home = _library(getattr(value, "__module__", "numpy"))
    is_code = is_code or type(value).__name__ == "_ArrayFunctionDispatcher"  # Such as np.sum.
    if is_code and home and "<locals>" not in getattr(value, "__qualname__", ""):
        return f"{home} {getattr(value, '__qualname__', value.__name__)}".encode()
    if isinstance(value, types.FunctionType):
        return _of_function(value)
    if isinstance(value, type):
        return [value.__bases__, _members(vars(value))]
    if hasattr(value, "adj") and hasattr(value, "nodes"):  # A graph also keeps views of itself.
        return [value.graph, dict(value.nodes), {node: dict(value.adj[node]) for node in value}]
    # Another library's class may keep its state where `vars` does not show it.
    homes = [_library(kind.__module__) or "nothot" for kind in type(value).__mro__[:-1]]
    is_plain = all(home.startswith("nothot") for home in homes) and not hasattr(value, "__slots__")
    if is_code or not is_plain or not hasattr(value, "__dict__"):
        raise _Unknown
    kept = {
        n for n in vars(value) if isinstance(getattr(type(value), n, 0), functools.cached_property)
    }
    return [type(value), {name: each for name, each in vars(value).items() if name not in kept}]


def _members(space: Mapping[str, Any]) -> dict[str, Any]:
    """Without what Python keeps for itself, such as a module's path. Special methods stay."""
    return {
        n: each
        for n, each in space.items()
        if n[:2] != "__" or isinstance(each, types.FunctionType)
    }


def of(value: Any) -> str | None:
    """The digest, or None if the value depends on something that cannot be followed."""
    digest, waiting, seen = hashlib.sha256(), [value], dict[int, tuple[int, Any]]()
    try:
        while waiting:
            parts = _parts(each := waiting.pop())
            if isinstance(parts, list) and type(each) is not tuple and id(each) in seen:
                parts = f"as before: {seen[id(each)][0]}".encode()
            elif isinstance(parts, list):
                seen.setdefault(id(each), (len(seen), each))  # Kept alive, so its id is its own.
                waiting += parts
                parts = f"{type(each).__name__} of {len(parts)}".encode()
            digest.update(len(parts).to_bytes(8, "big") + parts)
    except (_Unknown, ValueError):  # The second is from a closure whose variable has no value.
        return None
    return digest.hexdigest()
