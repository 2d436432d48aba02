"""What an explorer shows: panels, numbers and a note, as plain data that the browser draws."""

import base64
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nothot import _checks, grid, palette
from nothot._checks import Forest, Shape

Json = dict[str, Any]


def encode(array: np.ndarray) -> str:
    """An array's bytes in base 64; a boolean array takes one bit for each cell."""
    packed = np.packbits(array) if array.dtype == bool else array
    return base64.b64encode(packed.tobytes()).decode()


def decode(text: str, shape: Shape) -> Forest:
    """The forest that `encode` turned into this text."""
    bits = np.frombuffer(base64.b64decode(text), np.uint8)
    return np.unpackbits(bits, count=shape[0] * shape[1]).astype(bool).reshape(shape)


def edges(regions: np.ndarray) -> Json:
    """The cells whose right, and whose lower, neighbour is in another region."""
    right = np.diff(regions, axis=1, append=regions[:, -1:]) != 0
    below = np.diff(regions, axis=0, append=regions[-1:]) != 0
    return {"right": encode(right), "below": encode(below)}


def strike_zone(lightning: ArrayLike, shape: Shape) -> Json | None:
    """The outline of the likeliest cells that take half of all strikes, if there is one."""
    p = _checks.lightning(lightning, shape)
    falling = np.sort(p, axis=None)[::-1]
    inside = p >= falling[np.searchsorted(np.cumsum(falling), 0.5)]
    return None if inside.all() else edges(inside)


class Panel:
    """One picture of a view."""

    data: Json


class ForestMap(Panel):
    """A forest to click on and burn, or a list of forests to play as an animation.

    Parameters
    ----------
    forest : 2-D array, or a list of them
        An animation opens at its last frame.
    title : str
        Shown above the picture.
    owners : int or 2-D array, optional
        Draws the borders of up to 256 plots.
    lightning : 2-D array, optional
        Outlines the zone that takes half of all strikes.
    marks : like `forest`, optional
        Cells to draw in orange, which `marked` names in the legend.
    captions : list of str, optional
        One for each frame of an animation.
    rings : bool
        Draws each mark as a ring, so that you can see whether its cell has a tree.
    small : bool
        Lets three maps stand side by side on a phone. It suits grids of a few cells.

    Examples
    --------
    >>> ForestMap([[1, 0], [1, 1]], "Four cells").forest.shape
    (2, 2)
    """

    def __init__(
        self,
        forest: ArrayLike,
        title: str = "",
        *,
        owners: int | ArrayLike | None = None,
        lightning: ArrayLike | None = None,
        marks: ArrayLike | None = None,
        marked: str = "marked",
        captions: Sequence[str] | None = None,
        rings: bool = False,
        small: bool = False,
    ) -> None:
        forests = self._frames("forest", forest, None)
        self.forest = forests[-1]
        shape = self.forest.shape[0], self.forest.shape[1]
        frames: list[Json] = [{"trees": encode(trees)} for trees in forests]
        extras = {
            "marks": None
            if marks is None
            else list(map(encode, self._frames("marks", marks, shape))),
            "captions": None
            if captions is None
            else list(map(str, _checks.listed("captions", captions))),
        }
        for name, items in extras.items():
            if items is not None and len(items) != len(frames):
                raise ValueError(f"{name} must have one entry for each of {len(frames)} forests")
            for frame, item in zip(frames, items or [], strict=False):
                frame[name] = item
        with _checks.renamed("players", "owners"):
            plots = grid.owner_map(shape, 1 if owners is None else owners)
        self.data = {
            "kind": "forest",
            "title": str(title),
            "shape": shape,
            "frames": frames,
            "marked": None if marks is None else str(marked),
            "rings": _checks.flag("rings", rings),
            "small": _checks.flag("small", small),
            "borders": edges(plots) if 0 < plots.max() < palette.MOST_BORDERS else None,
            "zone": None if lightning is None else strike_zone(lightning, shape),
        }

    @staticmethod
    def _frames(name: str, value: Any, shape: Shape | None) -> list[Forest]:
        try:
            is_stack = np.ndim(value) == 3 and len(value) > 0
        except ValueError:  # Ragged: the check below says so in the user's terms.
            is_stack = False
        return [_checks.forest(frame, shape, name) for frame in (value if is_stack else [value])]


class HeatMap(Panel):
    """A number for each cell, coloured from 0 to `top` (by default the largest value).

    Examples
    --------
    >>> HeatMap([[0, 0.5]], "Chance of burning", top=1).data["top"]
    '1'
    """

    def __init__(self, values: ArrayLike, title: str = "", *, top: float | None = None) -> None:
        array = _checks.amounts("values", values)
        top = (array.max() or 1.0) if top is None else top
        top = _checks.number("top", top, example=1, above=True)
        levels = np.rint(255 * (array.clip(max=top) / top)).astype(np.uint8)
        self.data = {
            "kind": "heat",
            "title": str(title),
            "shape": array.shape,
            "levels": encode(levels),
            "top": f"{top:.2g}",
        }


def _pairs(name: str, value: ArrayLike, kinds: str, example: str) -> np.ndarray:
    pairs = _checks.grid_array(name, value, None, example=example, kinds=kinds)
    if pairs.shape[1] != 2 or not np.isfinite(pairs).all():
        raise ValueError(_checks.refusal(name, "a list of pairs of finite numbers", example, value))
    return pairs


class NetworkMap(Panel):
    """A forest on a network, drawn on a map. Its stations are numbered from 0.

    Parameters
    ----------
    places : list of (x, y)
        One for each station, with y upwards. Both axes get the same scale.
    links : list of (station, station)
        At least one.
    planted : list of bool
        One for each station.
    title : str
        Shown above the picture.
    owners : list of int, optional
        One for each station. A link between two owners is dashed.
    marks : like `planted`, optional
        Trees to draw in orange, which `marked` names in the legend.

    Examples
    --------
    >>> NetworkMap([(0, 0), (2, 1)], [(0, 1)], [True, False]).data["places"]
    [[0, 500], [1000, 0]]
    """

    def __init__(
        self,
        places: ArrayLike,
        links: ArrayLike,
        planted: ArrayLike,
        title: str = "",
        *,
        owners: ArrayLike | None = None,
        marks: ArrayLike | None = None,
        marked: str = "marked",
    ) -> None:
        points = _pairs("places", places, "iuf", "[(0, 0), (2, 1)]") * [1.0, -1.0]
        points = np.rint(1000 * (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1))
        ends, count = _pairs("links", links, "iu", "[(0, 1)]"), len(points)
        wanted = f"stations from 0 to {count - 1}, the rows of places"
        _checks.every_cell("links", ends, (ends >= 0) & (ends < count), wanted)
        nothing = [0] * count
        sides = _checks.per_place("owners", nothing if owners is None else owners, count, int)[ends]
        self.data = {
            "kind": "network",
            "title": str(title),
            "size": points.max(axis=0).tolist(),
            "places": points.astype(int).tolist(),
            "links": ends.tolist(),
            "planted": encode(_checks.per_place("planted", planted, count)),
            "marks": encode(_checks.per_place("marks", nothing if marks is None else marks, count)),
            "marked": None if marks is None else str(marked),
            "crosses": encode(sides[:, 0] != sides[:, 1]),
            "border": palette.SERIES[0],  # BORDER is too pale on white.
        }


def _is_missing(value: Any) -> bool:
    return value is np.ma.masked or value is pd.NA


def _numbers(name: str, values: Any) -> list[float | None]:
    """Five digits are plenty for a chart. What is missing or not finite leaves a gap."""
    try:
        items = _checks.listed(name, values, allow_empty=True)
        floats = [math.nan if _is_missing(item) else float(item) for item in items]
    except (TypeError, ValueError):
        raise TypeError(_checks.refusal(name, "a list of numbers", "[1, 2]", values)) from None
    return [float(f"{value:.5g}") if math.isfinite(value) else None for value in floats]


class Series:
    """One curve of a `Chart`, drawn as "line", "dashes", "steps" or "dots".

    Examples
    --------
    >>> Series([1, 2], [0.5, 0.25], "yield", style="dots").data["y"]
    [0.5, 0.25]
    """

    def __init__(
        self, x: ArrayLike, y: ArrayLike, label: str = "", *, style: str = "line", color: str = ""
    ) -> None:
        self.data: Json = {
            "x": _numbers("x", x),
            "y": _numbers("y", y),
            "label": str(label),
            "style": _checks.choice("style", style, ("line", "dashes", "steps", "dots")),
            "color": str(color),
        }
        if len(self.data["x"]) != len(self.data["y"]):
            raise ValueError(f"y must have as many numbers as x, which has {len(self.data['x'])}")


class Chart(Panel):
    """Curves on labelled axes. `log` is "", "x", "y" or "xy". Fixed limits keep the axes still.

    An axis shows `s^τ` or `L^(2 − τ)` with a raised exponent.

    Examples
    --------
    >>> chart = Chart([Series([1, 10], [1, 0.1])], "size x", "Pr{X ≥ x}", log="xy")
    >>> chart.data["x"]["log"]
    True
    """

    def __init__(
        self,
        series: Sequence[Series],
        xlabel: str,
        ylabel: str,
        title: str = "",
        *,
        log: str = "",
        xlim: tuple[float, float] | None = None,
        ylim: tuple[float, float] | None = None,
    ) -> None:
        log = _checks.choice("log", log, ("xy", "x", "y", ""))
        curves = [
            _checks.instance("series", curve, Series, example="[Series(x, y)]").data
            for curve in _checks.listed("series", series)
        ]
        colors = palette.SERIES
        self.data = {
            "kind": "chart",
            "title": str(title),
            "series": [
                {**curve, "color": curve["color"] or colors[index % len(colors)]}
                for index, curve in enumerate(curves)
            ],
        }
        for axis, label, limits in ("x", xlabel, xlim), ("y", ylabel, ylim):
            ends = None if limits is None else _numbers(f"{axis}lim", limits)
            floor = 0 if axis in log else -math.inf
            if ends is not None and not (
                len(ends) == 2 and None not in ends and floor < ends[0] < ends[1]  # type: ignore[operator]
            ):
                raise ValueError(_checks.refusal(f"{axis}lim", "a rising pair", "(1, 10)", limits))
            self.data[axis] = {"label": str(label), "log": axis in log, "limits": ends}


class View:
    """Panels side by side, with labelled numbers above and a note below. Its text stays text.

    Examples
    --------
    >>> View([ForestMap([[1, 0]])], {"density": 0.5}).numbers
    {'density': '0.500'}
    """

    def __init__(
        self, panels: Sequence[Panel], numbers: Mapping[str, Any] | None = None, note: str = ""
    ) -> None:
        self.panels = [
            _checks.instance("panels", panel, Panel, example="[ForestMap(forest)]")
            for panel in _checks.listed("panels", panels, allow_empty=True)
        ]
        numbers = {} if numbers is None else numbers
        if not isinstance(numbers, Mapping):
            raise TypeError(_checks.refusal("numbers", "a dict", "{'density': 0.5}", numbers))
        self.numbers = {str(label): self._format(value) for label, value in numbers.items()}
        self.data = {
            "panels": [panel.data for panel in self.panels],
            "numbers": list(self.numbers.items()),
            "note": str(note),
        }

    @staticmethod
    def _format(value: Any) -> str:
        if _is_missing(value):
            return "undefined"
        if isinstance(value, float | np.floating):
            return "undefined" if math.isnan(value) else f"{value:z.3f}"
        return f"{value:,}" if type(value) is int or isinstance(value, np.integer) else str(value)

    @property
    def forest(self) -> Forest | None:
        """The first forest on show, if there is one."""
        return next((p.forest for p in self.panels if isinstance(p, ForestMap)), None)
