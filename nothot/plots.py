"""The course's figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

import math
import textwrap
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from nothot import _checks, fire, grid, palette
from nothot.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

#: Axis labels for the columns of a sweep.
LABELS = {
    "players": "owners $m$",
    "cost": "cost $c$",
    "v": "lightning concentration $v$",
    "fine": "fine $f$",
    "welfare_per_cell": "welfare per cell $W/N$",
    "yield_per_cell": "yield per cell $Y/N$",
    "density": r"density $\rho$",
    "correlation": "break correlation $C$",
    "centroid": "centroid of breaks (cells)",
    "q90": "90th percentile fire (trees)",
    "moved_welfare_per_cell": "welfare per cell,\nlightning moved",
    "fragility": "fragility (per cell)",
}
_SYMBOLS = {"players": "$m$", "cost": "$c$", "v": "$v$", "fine": "$f$"}
_FIRE_SIZE = "fire size $s$ (trees)"
_MARKERS = "osD^vP*X"
_INCHES_A_LABEL = 0.5


def style() -> None:
    """Give matplotlib the course's look. At six inches wide, its labels can be read on a phone."""
    plt.rcParams["axes.prop_cycle"] = cycler(color=palette.SERIES)
    plt.rc("figure", figsize=(6, 3.8), dpi=100, facecolor="white")
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("axes.spines", top=False, right=False)
    plt.rc("font", size=12)
    plt.rc("axes", titlesize=12)
    plt.rc("legend", frameon=False, handlelength=1.4, labelspacing=0.3, columnspacing=1)


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        return plt.subplots()[1]
    return _checks.instance("ax", ax, Axes, example="plt.subplots()[1]")


def _label_map(ax: Axes, rows: int, title: str | None) -> None:
    ax.set(xlabel="column", ylabel="row", title="" if title is None else str(title))
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    if rows == 1:
        ax.set(xlabel="cell", ylabel="", yticks=[])
    ax.spines[:].set_visible(True)


def _borders(owners: _checks.Ints) -> LineCollection:
    beside = np.argwhere(owners[:, 1:] != owners[:, :-1])
    below = np.argwhere(owners[1:] != owners[:-1])
    lines = [[(c + 0.5, r - 0.5), (c + 0.5, r + 0.5)] for r, c in beside]
    lines += [[(c - 0.5, r + 0.5), (c + 0.5, r + 0.5)] for r, c in below]
    return LineCollection(lines, colors=palette.BORDER, linewidths=0.6 if len(lines) > 300 else 1.2)


def forest(
    forest: ArrayLike,
    ax: Axes | None = None,
    *,
    owners: int | ArrayLike | None = None,
    burning: ArrayLike | None = None,
    title: str | None = None,
) -> Axes:
    """Draw trees in green and empty cells in sand.

    `owners` (a count or a map) adds blue plot borders, unless they would hide the trees.
    `burning` is a boolean map of cells to draw in orange.

    Examples
    --------
    >>> forest([[1, 0], [1, 1]], owners=4, title="Four owners").get_title()
    'Four owners'
    """
    colors = _checks.forest(forest).astype(int)
    shape = colors.shape[0], colors.shape[1]
    if burning is not None:
        colors[_checks.forest(burning, shape, "burning")] = 2
    with _checks.renamed("players", "owners"):
        plots = grid.owner_map(shape, 1 if owners is None else owners)
    ax = _axes(ax)
    shades = ListedColormap([palette.EMPTY, palette.TREE, palette.FIRE])
    ax.imshow(colors, cmap=shades, vmin=0, vmax=2, interpolation="nearest")
    if plots.max() < palette.MOST_BORDERS:
        ax.add_collection(_borders(plots))
    _label_map(ax, shape[0], title)
    return ax


def field(
    values: ArrayLike,
    ax: Axes | None = None,
    *,
    label: str = "",
    title: str | None = None,
    **image: Any,
) -> Axes:
    """Draw one number for each cell, such as lightning or survival, with a labelled colour bar.

    Masked and missing values leave gaps. Other keywords go to `imshow`.

    Examples
    --------
    >>> field([[0.5, 0.25, 0.25]], label="chance of a strike").get_xlabel()
    'cell'
    """
    if np.ma.isMaskedArray(values) and np.asarray(values).dtype.kind in "biuf":
        values = np.where(np.ma.getmask(values), np.nan, values)
    array = _checks.grid_array("values", values, None, example="[[0.5, 0.25, 0.25]]")
    ax = _axes(ax)
    drawn = ax.imshow(array, **{"cmap": "magma", "interpolation": "nearest", **image})
    ax.figure.colorbar(drawn, ax=ax, label=label, shrink=0.85)
    _label_map(ax, array.shape[0], title)
    return ax


def _distribution(fires: fire.SizeDistribution | ArrayLike) -> fire.SizeDistribution:
    if isinstance(fires, fire.SizeDistribution):
        return fires
    return fire.SizeDistribution.from_sample(_checks.sample("fires", fires))


def tail(fires: fire.SizeDistribution | ArrayLike, ax: Axes | None = None, **line: Any) -> Axes:
    """Draw the chance of a fire of s trees or more, on log-log axes.

    `fires` is an exact distribution or a sample of fire sizes. Other keywords go to `plot`.

    Examples
    --------
    >>> tail([0, 1, 1, 5]).lines[0].get_ydata().tolist()
    [0.75, 0.25]
    """
    fires = _distribution(fires)
    burns = fires.sizes > 0
    ax = _axes(ax)
    alone = {"marker": "o"} if burns.sum() == 1 else {}
    ax.plot(fires.sizes[burns], fires.tail[burns], **{"drawstyle": "steps-pre", **alone, **line})
    ax.set(xscale="log", yscale="log", xlabel=_FIRE_SIZE, ylabel="chance of $s$ or more")
    return ax


def density(
    fires: fire.SizeDistribution | ArrayLike,
    ax: Axes | None = None,
    *,
    bins_per_decade: int = 5,
    **line: Any,
) -> Axes:
    """Draw the chance of each fire size on log-log axes, averaged over logarithmic bins.

    Each bin's chance is divided by its width, which for sizes that come in steps is that of the
    steps in it. So a power law is a line of slope −τ, up to any cut-off; `tail` bends well before
    that. Empty bins are left out. Other keywords go to `plot`.

    Examples
    --------
    >>> density([0, 1, 1, 10], bins_per_decade=1).lines[0].get_ydata().round(4).tolist()
    [0.0556, 0.0028]
    """
    fires = _distribution(fires)
    bins_per_decade = _checks.integer("bins_per_decade", bins_per_decade, 1, 1000, example=5)
    burns = fires.sizes > 0
    sizes = fires.sizes[burns].astype(float)
    step = _checks.step_of(np.repeat(sizes, 2))  # Any size of a distribution can come twice.
    sizes, unit = _checks.in_steps(sizes, step), step or 1
    # The margins keep a size that lies on an edge, such as 1,000, in the bin above it.
    bins, bin_of = np.unique(
        np.floor(np.log10(sizes) * bins_per_decade + 1e-9), return_inverse=True
    )
    low, high = (10 ** ((bins + end - 1e-9) / bins_per_decade) for end in (0, 1))
    middle = np.sqrt(low) * np.sqrt(high)
    if (sizes == np.round(sizes)).all():
        low, high = np.ceil(low), np.ceil(high)
        middle = np.sqrt(low) * np.sqrt(high - 1)
    chances = np.bincount(bin_of, fires.probabilities[burns], len(bins))
    ax = _axes(ax)
    look = {"marker": "o", "markersize": 4, "linestyle": "", **line}
    ax.plot(middle * unit, chances / (high - low) / unit, **look)
    ax.set(xscale="log", yscale="log", xlabel=_FIRE_SIZE, ylabel="chance of size $s$")
    return ax


def curves(
    table: "pd.DataFrame",
    y: str,
    ax: Axes | None = None,
    *,
    x: str = "players",
    by: str | None = None,
    title: str | None = None,
    error: str = "sd",
    **line: Any,
) -> Axes:
    """Draw a column of a sweep against `x`: the mean over seeds, in a band of ± 1 s.d.

    There is one curve for each value of the column `by`. With `error="se"`, each mean gets an error
    bar of ± 1 standard error in place of the band. If `x` holds names, as the column `game` may,
    each mean is a point with a bar, and no line joins them. Other keywords go to `plot`.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"players": [1, 1, 4, 4], "density": [0.5, 1, 0.25, 0.75]})
    >>> curves(table, "density").lines[0].get_ydata().tolist()
    [0.75, 0.5]
    """
    import pandas as pd  # Here, so that the first figure does not wait for it.

    _checks.instance("table", table, pd.DataFrame, example="nh.data.paper()")
    for name, column in [("y", y), ("x", x), *([] if by is None else [("by", by)])]:
        _checks.choice(name, column, list(table.columns) or ["density"])
    if not pd.api.types.is_numeric_dtype(table[y].infer_objects()):
        raise ValueError(_checks.refusal("y", "a column of numbers", "'density'", y))
    if table.empty:
        raise ValueError("table has no rows; select settings that it holds, such as cost == 0")
    spread_of = {"sd": "std", "se": "sem"}[_checks.choice("error", error, ("sd", "se"))]
    _refuse_mixtures(table, [x] if by in (None, x) else [x, by])
    is_named = "game" in table and not pd.api.types.is_numeric_dtype(table[x].infer_objects())
    names = [*dict.fromkeys(table[x])]
    ax = _axes(ax)
    groups = (
        [(None, table)] if by is None else table.groupby(by, sort=by in _SYMBOLS, observed=True)
    )
    for index, (value, rows) in enumerate(groups):
        look = {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4, **_look(by, value)}
        stats = rows.groupby(x, observed=True)[y].agg(["mean", spread_of])
        mean, spread = (
            stats[k].to_numpy(float, na_value=gap) for k, gap in [("mean", np.nan), (spread_of, 0)]
        )
        places = stats.index.tolist()
        if is_named:
            beside = 0.4 * ((index + 0.5) / len(groups) - 0.5)
            places = [names.index(name) + beside for name in places]
            look["linestyle"] = ""
        color = ax.plot(places, mean, **{**look, **line})[0].get_color()
        if is_named or error == "se":
            ax.errorbar(places, mean, spread, fmt="none", color=color, capsize=5)
        else:
            ax.fill_between(places, mean - spread, mean + spread, color=color, alpha=0.2, lw=0)
    if is_named:
        letters = max(48 // len(names), 8)
        ax.set_xticks(range(len(names)), [textwrap.fill(str(name), letters) for name in names])
        ax.set_xlim(-0.5, len(names) - 0.5)
    elif x == "players":
        ticks = sorted(table[x].unique())
        ax.set_xscale("log", base=4)
        inches = ax.get_window_extent().width / ax.figure.dpi
        every = math.ceil(_INCHES_A_LABEL * len(ticks) / inches)
        ax.set_xticks(ticks, [f"{m}" * (i % every == 0) for i, m in enumerate(ticks)])
        ax.minorticks_off()
    ax.set(
        xlabel=LABELS.get(x, x),
        ylabel=LABELS.get(y, y) + ("\nmean ± standard error" if error == "se" else ""),
    )
    if title is not None:
        ax.set_title(str(title))
    if by is not None:
        ax.legend()
    return ax


def _refuse_mixtures(table: "pd.DataFrame", shown: list[Any]) -> None:
    """A mean must be over seeds alone. Named games may differ from point to point in any way."""
    settings = [*_SYMBOLS, "game", *(field.name for field in fields(Settings))]
    for setting in [each for each in settings if each in table and each not in shown]:
        is_paper = setting in _SYMBOLS and "game" not in table
        values = table[setting] if is_paper else table.groupby(shown, observed=True)[setting]
        if np.max(values.nunique()) > 1:
            raise ValueError(
                f"table mixes several values of {setting}; pass by={setting!r}, or select one, "
                f'as in table.query("{setting} == {table[setting].tolist()[0]!r}")'
            )


def _look(by: str | None, value: Any) -> dict[str, Any]:
    """The label and the fixed colour, if it has one, of one curve."""
    if by not in _SYMBOLS:
        return {} if by is None else {"label": str(value)}
    color = palette.player_color(int(value)) if by == "players" else None
    color = palette.COSTS.get(value) if by == "cost" else color
    return {"label": f"{_SYMBOLS[by]} = {value:g}", "color": color}
