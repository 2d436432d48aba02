"""An explorer's controls. Each has a finite list of values, so the site can hold every result."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from nothot import _checks

_MOST_VALUES = 1000


def _values(name: str, values: Any) -> list[Any]:
    listed = _checks.listed(name, values, _MOST_VALUES)
    if not all(isinstance(value, str | Real) and value == value for value in listed):
        wanted = "a list of numbers (not nan) or strings"
        raise ValueError(_checks.refusal(name, wanted, "[1, 4, 16]", values))
    return [value.item() if isinstance(value, np.generic) else value for value in listed]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,}" if isinstance(value, int) else f"{float(value):g}"


class Slider:
    """A slider over a list of values.

    Parameters
    ----------
    name : str
        The keyword under which the computation receives the value.
    label : str
        Plain words with the symbol, such as "Owners m".
    values : list
        The positions.
    default : optional
        The value at the start; the first by default.
    site : list, optional
        The values for which the site holds results; all of them by default.

    Examples
    --------
    >>> Slider("players", "Owners m", [1, 4, 16], default=4).default
    4
    """

    kind: ClassVar[str] = "slider"

    def __init__(
        self,
        name: str,
        label: str,
        values: Iterable[Any],
        default: Any = None,
        site: Iterable[Any] | None = None,
    ) -> None:
        self.name = _checks.instance("name", name, str, example="'players'")
        self.label = _checks.instance("label", label, str, example="'Owners m'")
        self.values = _values("values", values)
        self.default = self.values[0 if default is None else self.index(default, "default")]
        chosen = self.values if site is None else [*_values("site", site), self.default]
        self.site = [self.values[i] for i in sorted({self.index(v, "site") for v in chosen})]

    def index(self, value: Any, argument: str | None = None) -> int:
        """Return the position of a value."""
        if not np.isscalar(value) or value not in self.values:
            wanted = f"one of {self.values}"
            name = argument or self.name
            raise ValueError(_checks.refusal(name, wanted, repr(self.values[0]), value))
        return self.values.index(value)

    def _json(self, values: list[Any]) -> dict[str, Any]:
        return {"kind": self.kind, "label": self.label, "options": [_text(v) for v in values]}


class Choice(Slider):
    """A drop-down list, for values with no order. It takes the same arguments as `Slider`.

    Examples
    --------
    >>> Choice("theory", "Theory", ["SOC", "HOT"]).default
    'SOC'
    """

    kind = "choice"
