"""Find the start at which a power law is closest to the data, among all the sizes that occur.

The misfit is the two-sided Kolmogorov–Smirnov distance. `powerlaw` looks at only one side of each
jump of the data's distribution, which is far too kind where sizes are tied, so it is not used here.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nothot._checks import Floats, Ints
from nothot._running.control import checkpoint
from nothot.tails._law import Law, likeliest, log_ratio

#: What a tail must hold to be worth fitting.
FEWEST_FIRES, FEWEST_SIZES = 50, 5
_BLOCK = 2**16  # Numbers worked on at a time.


class Best(NamedTuple):
    """A fitted law, and its misfit."""

    distance: float
    law: Law


class _Tally:
    """A sample as its distinct sizes in rising order, and how many fires reach each."""

    def __init__(self, fires: Floats) -> None:
        self.sizes, counts = np.unique(fires, return_counts=True)
        self.reaching = np.append(np.cumsum(counts[::-1])[::-1], 0)
        # For each size, the mean log of the fires from there on, over that size. Nothing cancels.
        rises = self.reaching[1:-1] * log_ratio(self.sizes[1:], self.sizes[:-1])
        self.mean_logs = np.append(np.cumsum(rises[::-1])[::-1], 0) / self.reaching[:-1]
        fractional = np.flatnonzero(self.sizes != np.round(self.sizes))
        self.whole_from = fractional[-1] + 1 if len(fractional) else 0

    def gaps(self, laws: Law, firsts: Ints, at: Ints | int) -> Floats:
        """The larger gap on either side of a size, for one law at many sizes or the reverse."""
        at_least, above = laws.shares(self.sizes[at])
        before = np.abs(self.reaching[at] / self.reaching[firsts] - at_least)
        return np.maximum(before, np.abs(self.reaching[at + 1] / self.reaching[firsts] - above))


def _some(laws: Law, chosen: slice | Ints | int) -> Law:
    return laws._replace(exponent=laws.exponent[chosen], start=laws.start[chosen])


def _blocks(start: int, stop: int) -> Iterator[Ints]:
    for low in range(start, stop, _BLOCK):
        checkpoint()
        yield np.arange(low, min(low + _BLOCK, stop))


def _closest(tally: _Tally, laws: Law, firsts: Ints) -> Best:
    """The exact best of the laws, without measuring most of them.

    Laws with nearby starts miss the data at the same sizes. So measure the most hopeful law, and
    try all the others at the size where it is worst. A law that is worse there than the best so
    far is out.
    """
    left, bounds, best = np.arange(len(firsts)), np.zeros(len(firsts)), (math.inf, 0)
    while len(left) * (len(tally.sizes) - firsts[left[0]]) > _BLOCK // 8:
        place = int(bounds.argmin())
        chosen, peaks = int(left[place]), []
        for at in _blocks(firsts[chosen], len(tally.sizes)):
            gaps = tally.gaps(_some(laws, chosen), firsts[chosen], at)
            peaks.append((float(gaps.max()), int(at[gaps.argmax()])))
        distance, worst = max(peaks)
        best, bounds[place] = min(best, (distance, chosen)), np.inf
        for places in _blocks(0, int(np.searchsorted(firsts[left], worst, "right"))):
            gaps = tally.gaps(_some(laws, left[places]), firsts[left[places]], worst)
            bounds[places] = np.maximum(bounds[places], gaps)
        is_hopeful = bounds <= best[0] + 1e-12
        left, bounds = left[is_hopeful], bounds[is_hopeful]
        if not len(left):
            return Best(best[0], _some(laws, best[1]))
    at = np.maximum(np.arange(firsts[left[0]], len(tally.sizes)), firsts[left, None])
    distances = tally.gaps(_some(laws, left[:, None]), firsts[left, None], at).max(axis=1)
    best = min(best, (float(distances.min()), int(left[distances.argmin()])))
    return Best(best[0], _some(laws, best[1]))


def best_fit(fires: Floats, xmin: float | None, xmax: float) -> Best:
    """Fit positive sizes within the limits, of which at least two differ.

    A tail is discrete if all of its own sizes are whole, whatever lies below it.
    """
    tally = _Tally(fires)
    if xmin is None:
        worthy = (tally.reaching[:-FEWEST_SIZES] >= FEWEST_FIRES).sum()
        firsts = np.arange(max(worthy, 1))
    else:
        firsts = np.zeros(1, np.intp)
    found = []
    for discrete in False, True:
        chosen = firsts[(firsts >= tally.whole_from) == discrete]
        if len(chosen):
            starts, stop = tally.sizes[chosen], float(np.floor(xmax)) if discrete else xmax
            if xmin is not None:
                starts = np.array([math.ceil(xmin) if discrete else xmin], float)
            mean_logs = tally.mean_logs[chosen] + log_ratio(tally.sizes[chosen], starts)
            found.append(_closest(tally, likeliest(mean_logs, starts, stop, discrete), chosen))
    return min(found, key=lambda best: best.distance)
