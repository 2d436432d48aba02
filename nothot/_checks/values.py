"""Check single values: numbers, choices, seeds, pairs and sizes."""

import itertools
import math
import numbers
import reprlib
import secrets
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from nothot import limits

Forest: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Shape: TypeAlias = tuple[int, int]
Size: TypeAlias = int | Sequence[int]
T = TypeVar("T")


def _bounds(low: float, high: float) -> str:
    if low == -math.inf:
        return "" if high == math.inf else f" of at most {high:,}"
    return f" of at least {low:,}" if high == math.inf else f" from {low:,} to {high:,}"


def _scalar(value: Any) -> Any:
    return value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value


def refusal(name: str, wanted: str, example: Any, got: Any) -> str:
    """Word an error: the argument, what it must be, a value that works, and what came."""
    return f"{name} must be {wanted}, such as {name}={example}; got {reprlib.repr(got)}"


@contextmanager
def renamed(inner: str, outer: str) -> Iterator[None]:
    """Reword errors about an argument that the user knows under another name."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise type(error)(str(error).replace(inner, outer)) from None


def integer(name: str, value: Any, low: int = 0, high: float = math.inf, *, example: int) -> int:
    """Return a whole number from `low` to `high`."""
    value = _scalar(value)
    message = refusal(name, f"a whole number{_bounds(low, high)}", example, value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(message)
    if not low <= int(value) <= high:
        raise ValueError(message)
    return int(value)


def number(
    name: str,
    value: Any,
    low: float = 0,
    high: float = math.inf,
    *,
    example: float,
    above: bool = False,
) -> float:
    """Return a finite float from `low` to `high`; `above` excludes `low` itself."""
    value = _scalar(value)
    bounds = f" above {low}{_bounds(-math.inf, high)}" if above else _bounds(low, high)
    message = refusal(name, f"a finite number{bounds}", example, value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(message)
    try:
        clean = float(value)
    except OverflowError:
        raise ValueError(message) from None
    if not (math.isfinite(clean) and low <= clean <= high) or (above and clean == low):
        raise ValueError(message)
    return clean


def price(name: str, value: Any) -> float:
    """Return a cost or a fine."""
    return number(name, value, 0, limits.MAX_PRICE, example=0.25)


def flag(name: str, value: Any) -> bool:
    """Return True or False, and refuse anything that is merely truthy."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(refusal(name, "True or False", True, value))
    return bool(value)


def choice(name: str, value: Any, options: Sequence[str]) -> str:
    """Return one of the named options."""
    if not isinstance(value, str) or value not in options:
        wanted = "one of " + ", ".join(map(repr, options))
        raise ValueError(refusal(name, wanted, repr(options[0]), value))
    return value


def instance(name: str, value: Any, kind: type[T], *, example: str) -> T:
    """Return an object of the given class."""
    if not isinstance(value, kind):
        raise TypeError(refusal(name, f"a {kind.__name__}", example, value))
    return value


def seed(value: Any) -> int:
    """Return the seed, or a fresh one for None, so that any run can be repeated."""
    if value is None:
        return secrets.randbits(63)
    return integer("seed", value, 0, 2**63 - 1, example=0)


def listed(
    name: str, values: Any, most: int = limits.MAX_CELLS, allow_empty: bool = False
) -> list[Any]:
    """Return a list of at most `most` items. A single value needs no list around it."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        return [values]
    items = list(itertools.islice(values, most + 1))
    if len(items) > most:
        raise ValueError(f"{name} has more values than the limit of {most:,}; give fewer")
    if not items and not allow_empty:
        raise ValueError(f"{name} is empty; give a list of at least one value")
    return items


def per_place(name: str, value: Any, count: int, kind: type = bool) -> np.ndarray:
    """Return a `bool` or an `int` for each of `count` places, from a list or a dict by place."""
    items = listed(name, value)
    if isinstance(value, Mapping):
        items = [value.get(place) for place in range(max(count, len(value)))]
    elif isinstance(value, Set):  # It has no order, so it cannot say which place is which.
        items = []
    is_whole = all(isinstance(item, int | np.integer | np.bool_) for item in items)
    if len(items) != count or not is_whole or (kind is bool and set(items) - {0, 1}):
        wanted = f"{'a 0 or 1' if kind is bool else 'a whole number'} for each of {count} places"
        raise ValueError(refusal(name, wanted, f"[1] * {count}", value))
    return np.array(items, bool if kind is bool else None)


def pair(name: str, value: Any, *, example: str) -> tuple[Any, Any]:
    """Return the two items of a (row, column) pair."""
    value = value.tolist() if hasattr(value, "tolist") else value  # An array or a pandas Series.
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise TypeError(refusal(name, "a (row, column) pair", example, value))
    return value[0], value[1]


def cell(name: str, value: Any, grid: Shape) -> tuple[int, int]:
    """Return the (row, column) of a cell on the grid."""
    row, column = pair(name, value, example="(0, 0)")
    return (
        integer(f"{name}[0]", row, 0, grid[0] - 1, example=0),
        integer(f"{name}[1]", column, 0, grid[1] - 1, example=0),
    )


def within_cell_limit(name: str, cells: int) -> None:
    if cells > limits.MAX_CELLS:
        raise ValueError(
            f"{name} has {cells:,} cells, above the limit of {limits.MAX_CELLS:,}; "
            "use a grid of at most 2048 × 2048"
        )


def shape(size: Any) -> Shape:
    """Return (rows, columns) for a side length or a pair."""
    size = _scalar(size)
    is_pair = isinstance(size, tuple | list) or getattr(size, "ndim", 0) > 0
    sides = pair("size", size, example="(64, 128)") if is_pair else (size, size)
    rows, columns = (integer("size", side, 1, example=128) for side in sides)
    within_cell_limit("size", rows * columns)
    return rows, columns


def storage(what: str, size: float, remedy: str) -> None:
    """Refuse to store `size` bytes of forests if that is above the limit."""
    if size > limits.MAX_STORED_BYTES:
        raise ValueError(
            f"{what} would take {size / 2**30:,.1f} GiB, above the limit of "
            f"{limits.MAX_STORED_BYTES / 2**30:g} GiB; {remedy}"
        )
