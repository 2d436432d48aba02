"""Call nothot's kernels in WebAssembly. kernels.py builds them, and says how they are called."""

import ctypes
import functools
import json
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

_HERE = Path(__file__).parent
#: The kernels that have run, by which a test knows that it has reached them all.
CALLED: set[str] = set()
MANIFEST = json.loads((_HERE / "kernels.json").read_text())


def flatten(value: Any, slots: list[int], kinds: list[str]) -> None:
    """Lay a value out as numba passes it, and note its type."""
    if isinstance(value, np.ndarray):
        address = value.__array_interface__["data"][0]
        # The two zeros are numba's reference counting, which the kernels do without.
        slots += 0, 0, value.size, value.itemsize, address, *value.shape, *value.strides
        gaps = "" if value.flags.c_contiguous else " with gaps"
        kinds.append(f"{value.dtype.kind}{value.itemsize}[{value.ndim}]{gaps}")
    elif isinstance(value, tuple):
        for item in value:
            flatten(item, slots, kinds)
    elif isinstance(value, np.void):
        slots.append(np.frombuffer(value.data, np.uint8).__array_interface__["data"][0])
        kinds.append(f"record{value.itemsize}")
    elif isinstance(value, float):
        slots += struct.unpack("Q", struct.pack("d", value))
        kinds.append("float")
    else:
        slots.append(int(value))
        kinds.append("int")


@functools.cache
def _library() -> ctypes.PyDLL:
    """A PyDLL, since a kernel that hears Stop leaves a KeyboardInterrupt to be raised."""
    return ctypes.PyDLL(str(_HERE / "kernels.wasm"))


def bind(function: Callable[..., Any]) -> Callable[..., int]:
    """Return the compiled form of a kernel."""
    name = f"{function.__module__}.{function.__name__}"

    @functools.wraps(function)
    def call(*arguments: Any) -> int:
        values: list[int] = []
        kinds: list[str] = []
        flatten(arguments, values, kinds)
        built, signature = MANIFEST.get(name, {}), " ".join(kinds)
        if signature not in built:
            raise TypeError(
                f"{name} was not built for the arguments ({signature}), but for {list(built)}. "
                "Give its arrays explicit types, or add a job to nothot.compiling.PARTS."
            )
        slots = (ctypes.c_int64 * len(values))(*values)
        if getattr(_library(), built[signature])(slots):
            raise RuntimeError(f"{name} failed")
        CALLED.add(name)
        return slots[0]

    return call
