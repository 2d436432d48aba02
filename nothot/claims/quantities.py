"""The quantities behind the claims. Each returns a value for every setting and seed."""

import numpy as np
import pandas as pd

from nothot import data, fire, grid, lightning, tails
from nothot._checks import Forest, Ints
from nothot.sweeps import forest_of

_KEYS = ["v", "cost", "players", "seed"]
_STRIKES = 5000  # On each forest: enough that the forests, and not the strikes, make the error.


def column(runs: pd.DataFrame, name: str, only: str = "v > 0") -> pd.Series:
    """One measure of the runs with no fine that match the query `only`."""
    return runs.query(f"fine == 0 and {only}").set_index(_KEYS)[name]


def at(values: pd.Series, **levels: float | tuple[float, ...]) -> pd.Series:
    """Select settings. A single value drops its level, so that it lines up with any other."""
    for level, wanted in levels.items():
        values = values[values.index.isin(np.atleast_1d(wanted), level)]
        values = values if isinstance(wanted, tuple) else values.droplevel(level)
    return values


def change(
    values: pd.Series, level: str, start: float, end: float | tuple[float, ...]
) -> pd.Series:
    """The value at `end` less the value at `start`."""
    return at(values, **{level: end}) - at(values, **{level: start})


def kept(values: pd.Series, players: int) -> pd.Series:
    """The value with this many owners, as a share of the value with one."""
    return at(values, players=players) / at(values, players=1)


def steps(values: pd.Series) -> pd.Series:
    """The change from each number of owners to the next."""
    return values.sort_index().groupby(["v", "cost", "seed"]).diff()


def fined(runs: pd.DataFrame) -> pd.Series:
    """Welfare with free trees under each fine, as a share of one owner's mean welfare."""
    rows = runs.query("cost == 0 and v >= 1")
    best = rows.query("players == 1 and fine == 0").groupby("v")["welfare_per_cell"].mean()
    return rows.set_index(["v", "players", "fine", "seed"])["welfare_per_cell"] / best


def _jointly_fenced(forest: Forest, owners: Ints) -> float:
    """Of the trees outside the largest cluster, the share fenced in by several owners' breaks."""
    labels = grid.clusters(forest)
    sizes = np.bincount(labels.ravel())
    sizes[1 + sizes[1:].argmax()] = sizes[0] = 0
    fence = np.pad(np.where(forest, -1, owners), 1, constant_values=-1)
    around = np.stack([fence[:-2, 1:-1], fence[2:, 1:-1], fence[1:-1, :-2], fence[1:-1, 2:]])
    pairs = np.broadcast_to(labels, around.shape).astype(np.int64) * owners.size + around
    fenced = np.unique(pairs[around >= 0]) // owners.size
    builders = np.bincount(fenced.astype(np.intp), minlength=len(sizes))
    return sizes[builders > 1].sum() / sizes.sum()


def jointly_fenced(runs: pd.DataFrame) -> pd.Series:
    """`_jointly_fenced` for the forests of the paper's Figure 3 with 16 to 256 owners."""
    rows = runs.query("fine == 0 and cost == 0 and v == 100 and 16 <= players <= 256")
    shares = [
        _jointly_fenced(forest_of(row), grid.square_plots(data.SIZE, row["players"]))
        for _, row in rows.iterrows()
    ]
    return pd.Series(shares, rows.set_index(_KEYS).index)


def _misfit(samples: list[Ints], start: float) -> float:
    """The law ends at the grid's size, or even an exact one would fit badly for ending there."""
    fires = np.concatenate(samples)
    return tails.fit(fires, start, xmax=data.SIZE**2, compare=False, warn=False).distance


def misfit(runs: pd.DataFrame, players: tuple[int, ...]) -> pd.Series:
    """The misfit of a power law to the fires of the paper's Figure 6.

    At each cost, every tail starts at one owner's median fire, so that all are judged on the same
    range. A start of its own would let a forest that always burns whole pass on a few sizes.

    The seeds' forests are pooled. The values are the pooled misfit plus jackknife terms, which
    leave out one forest each: their mean is that misfit and their standard error is its own.
    """
    p, parts = lightning.gaussian(data.SIZE, 10), []

    def strikes(rows: pd.DataFrame) -> list[Ints]:
        return [
            fire.size_distribution(forest_of(row), p).sample(_STRIKES, row["seed"])
            for _, row in rows.iterrows()
        ]

    for _, rows in runs.query("fine == 0 and v == 10 and cost in (0, 0.9)").groupby("cost"):
        planned = np.concatenate(strikes(rows.query("players == 1")))
        start = float(np.median(planned[planned > 0]))
        for _, group in rows[rows["players"].isin(players)].groupby("players"):
            samples = strikes(group)
            others = (samples[:i] + samples[i + 1 :] for i in range(len(samples)))
            without = np.array([_misfit(each, start) for each in others])
            values = _misfit(samples, start) + (len(samples) - 1) * (without.mean() - without)
            parts.append(pd.Series(values, group.set_index(_KEYS).index))
    return pd.concat(parts)
