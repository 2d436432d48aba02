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
_CUTS = 32  # Each finer look takes this many times as many sizes, or starts.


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

    def largest_gap(self, law: Law, first: Ints) -> tuple[float, int]:
        """One law's misfit, and the place of the size at which it is reached.

        The data's curve and the law's both fall. So between two sizes, their gap is at most the
        height of one at the first size less the height of the other at the second. Only a stretch
        where that beats the largest gap so far is cut up and looked at more closely.
        """
        checkpoint()
        lows, highs, found = np.array([first]), np.array([len(self.sizes) - 1]), (0.0, int(first))
        while len(lows):
            at = lows[:, None] + (highs - lows)[:, None] * np.arange(_CUTS + 1) // _CUTS
            gaps = self.gaps(law, first, at)
            found = max(found, (float(gaps.max()), int(at.flat[gaps.argmax()])))
            data, fitted = self.reaching[at] / self.reaching[first], law.shares(self.sizes[at])[0]
            most = np.maximum(data[:, :-1] - fitted[:, 1:], fitted[:, :-1] - data[:, 1:])
            is_open = (most > found[0] - 1e-12) & (np.diff(at) > 1)
            lows, highs = at[:, :-1][is_open], at[:, 1:][is_open]
        return found


def _some(laws: Law, chosen: slice | Ints | int) -> Law:
    return laws._replace(exponent=laws.exponent[chosen], start=laws.start[chosen])


def _blocks(start: int, stop: int) -> Iterator[Ints]:
    for low in range(start, stop, _BLOCK):
        checkpoint()
        yield np.arange(low, min(low + _BLOCK, stop))


def _closest(tally: _Tally, laws: Law, firsts: Ints) -> tuple[float, int, Ints]:
    """The least misfit, the law that has it, and for each law a size at which it fits badly.

    Laws with nearby starts miss the data at the same sizes. So settle a sparse choice of the laws
    first, and try each of the others where its neighbour failed. A law that is worse there than
    the best so far is out. Then measure the most hopeful law that is left, try the rest at the
    size where that one is worst, and so on.
    """
    left, best, bad = np.arange(len(firsts)), (math.inf, 0), firsts.copy()
    bounds = np.zeros(len(firsts))

    def try_at(some: Ints, at: Ints) -> None:
        for block in _blocks(0, len(some)):
            tried, there = some[block], np.maximum(at[block], firsts[some[block]])
            gaps = tally.gaps(_some(laws, tried), firsts[tried], there)
            is_worse = gaps > bounds[tried]
            bounds[tried[is_worse]], bad[tried[is_worse]] = gaps[is_worse], there[is_worse]

    if len(firsts) > _CUTS**2:
        distance, chosen, at = _closest(tally, _some(laws, np.s_[::_CUTS]), firsts[::_CUTS])
        best = distance, chosen * _CUTS
        try_at(left, at[left // _CUTS])
    while len(left := left[bounds[left] <= best[0] + 1e-12]):
        if len(left) * (len(tally.sizes) - firsts[left[0]]) <= _BLOCK // 8:  # Measure them all.
            at = np.maximum(np.arange(firsts[left[0]], len(tally.sizes)), firsts[left, None])
            gaps = tally.gaps(_some(laws, left[:, None]), firsts[left, None], at)
            bad[left], distances = at[np.arange(len(left)), gaps.argmax(axis=1)], gaps.max(axis=1)
            return *min(best, (float(distances.min()), int(left[distances.argmin()]))), bad
        chosen = int(left[bounds[left].argmin()])
        distance, bad[chosen] = tally.largest_gap(_some(laws, chosen), firsts[chosen])
        best, bounds[chosen] = min(best, (distance, chosen)), np.inf
        before = left[firsts[left] <= bad[chosen]]
        try_at(before, np.full(len(before), bad[chosen]))
    return *best, bad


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
            laws = likeliest(mean_logs, starts, stop, discrete)
            distance, place, _ = _closest(tally, laws, chosen)
            found.append(Best(distance, _some(laws, place)))
    return min(found, key=lambda best: best.distance)
