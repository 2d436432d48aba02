"""A proved limit on the welfare of any forest. book/bound.md has the proof.

Every region of the grid has room for only so many clusters, unless it has empty cells. Giving each
cell a weight adds up those inequalities over nested regions. Any weights prove a bound, so the
search for good ones decides only how tight it is.
"""

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks
from nothot._checks import Floats, Ints
from nothot._running.control import checkpoint

_REGIONS, _RISKS, _WEIGHTS = 64, 1024, 512  # How many of each are tried, or told apart.
_ROUNDING = 1e-10  # For each cell. It keeps the bound above a forest that attains it.


def _steps(falling: Floats, count: int) -> Floats:
    """Some of the values, rising from the least, and closest together among the largest."""
    ranks = (np.linspace(0, 1, count + 1)[1:] ** 2 * (falling.size - 1)).round().astype(np.intp)
    return np.unique(falling[ranks])


def _room(level: Ints, mirrored: bool) -> Floats:
    """What the cells of each level add to the room of the region above them.

    A mirror stands at the top and at the bottom, and cuts the windows there in two.
    """
    around = np.pad(level.astype(np.uint8), ((0, 0), (1, 1)))
    around = np.pad(around, ((1, 1), (0, 0)), "edge" if mirrored else "constant")
    corners = np.sort([around[:-1, :-1], around[:-1, 1:], around[1:, :-1], around[1:, 1:]], axis=0)
    halves = np.full(corners[0].shape, 0.5)  # For each of a window's two highest corners.
    if mirrored:
        halves[[0, -1]] /= 2
    taken = sum(np.bincount(each.ravel(), halves.ravel(), _REGIONS + 1) for each in corners[2:])
    return taken - np.bincount(level.ravel(), minlength=_REGIONS + 1).astype(float)


def _least_charge(need: Floats, risk: Floats, weight: Floats) -> Floats:
    """The least of weight × need / s + risk × s, where `need` is listed for s = 1, 2, ...

    need / s is convex for each need that we use, so s grows until the next step stops paying.
    """
    each = need / np.arange(1, len(need) + 1)
    with np.errstate(over="ignore"):
        best = np.searchsorted(np.diff(each), -risk / weight)
    return weight * each[best] + risk * (best + 1)


def _least_loss(p: Floats, worth: float) -> float:
    sizes = np.arange(1.0, p.size + 1)
    weights = worth * (1 - np.linspace(1, 0, _WEIGHTS + 1) ** 2)
    falling = np.sort(p, axis=None)[::-1]
    # A region is a level and all above it.
    level, risks = np.searchsorted(_steps(falling, _REGIONS), p, "right"), _steps(falling, _RISKS)
    risk = np.searchsorted(risks, p, "right") - 1  # Rounded down, which can only lower a loss.
    cells = np.zeros((_REGIONS + 1, len(risks)))
    np.add.at(cells, (level, risk), 1)

    def charge(need: Floats) -> Floats:
        checkpoint()
        return _least_charge(need, risks[:, None], weights.clip(1e-300))

    def proved(room: Floats, *charges: Floats) -> float:
        losses = cells @ np.minimum(worth - weights, np.min(charges, axis=0))
        best = np.zeros(len(weights))
        for each in (losses - np.outer(room, weights))[1:]:
            best = np.maximum.accumulate(best) + each  # Weights may only rise with the level.
        return best.max()

    rows, columns = (charge(np.full(p.size, float(side))) for side in p.shape)
    at_a_mirror = charge(np.sqrt(sizes - 0.25))
    return max(
        proved(_room(level, mirrored=False), charge(np.sqrt(2 * sizes - 1))),
        proved(_room(level, mirrored=True), at_a_mirror, rows),
        proved(_room(level.T, mirrored=True), at_a_mirror, columns),
    )


def upper_bound(p: ArrayLike, cost: float = 0.0) -> float:
    """Return a welfare that no forest exceeds. Chapter 05b shows why.

    The optimum lies between the welfare of `design` and this. They are close on large grids. On
    small ones the bound says little.

    Parameters
    ----------
    p : 2-D array
        Where strikes fall.
    cost : float
        The cost of planting a tree.

    Examples
    --------
    >>> round(upper_bound(np.ones((128, 128))) / 128**2, 3)
    0.926
    """
    p = _checks.lightning(p, name="p")
    worth = 1 - _checks.price("cost", cost)
    if worth <= 0:
        return 0.0
    return float((worth + _ROUNDING) * p.size - _least_loss(p, worth))
