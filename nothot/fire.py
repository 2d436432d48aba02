"""What one lightning strike does to a forest, computed exactly and never sampled.

A strike on a tree burns that tree's whole cluster. A strike on an empty cell burns nothing.
Wherever `lightning` is asked for, any non-negative weights will do.
"""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, grid, limits
from nothot._checks import Floats, Ints
from nothot._kernels import portable


def _cluster_table(forest: ArrayLike, lightning: ArrayLike) -> tuple[Ints, Floats]:
    """Each cell's cluster, and each cluster's chance of a strike. Cluster 0 is the empty cells."""
    labels = grid.clusters(forest)
    p = _checks.lightning(lightning, (labels.shape[0], labels.shape[1]))
    return labels, np.bincount(labels.ravel(), p.ravel()).astype(float).clip(max=1)


def survival(forest: ArrayLike, lightning: ArrayLike) -> Floats:
    """Return each cell's chance of holding a living tree after one strike.

    Examples
    --------
    >>> survival([[1, 1, 0, 1]], [[1, 1, 1, 1]]).tolist()
    [[0.5, 0.5, 0.0, 0.75]]
    """
    labels, struck = _cluster_table(forest, lightning)
    return np.where(labels > 0, 1 - struck[labels], 0.0)


def expected_yield(forest: ArrayLike, lightning: ArrayLike) -> float:
    """Return Y, the expected number of trees left after one strike.

    Examples
    --------
    >>> expected_yield([[1, 1, 0, 1]], [[1, 1, 1, 1]])
    1.75
    """
    return portable.total(survival(forest, lightning))


@dataclass(frozen=True, eq=False)
class SizeDistribution:
    """The distribution of X, the number of trees that one strike burns.

    Attributes
    ----------
    sizes : array of int
        The possible values of X in rising order; floats if they come from a sample of floats.
        0 stands for a strike on an empty cell.
    probabilities : array of float
        The chance of each size.
    """

    sizes: Ints
    probabilities: Floats

    @classmethod
    def from_sample(cls, sizes: ArrayLike) -> "SizeDistribution":
        """Return the distribution of observed fire sizes."""
        distinct, counts = np.unique(_checks.sample("sizes", sizes), return_counts=True)
        return cls(distinct, counts / counts.sum())

    @property
    def mean(self) -> float:
        """The expected number of trees burnt."""
        return float(self.sizes @ self.probabilities)

    @property
    def tail(self) -> Floats:
        """For each size in `sizes`, the chance of a fire at least that large."""
        return np.cumsum(self.probabilities[::-1])[::-1]

    def quantile(self, q: float) -> Any:
        """Return the smallest size s with Pr{S ≤ s} ≥ q, as an int or a float like `sizes`."""
        q = _checks.number("q", q, 0, 1, example=0.9)
        beyond = np.append(self.tail[1:], 0)  # Summed from the top, so that q = 1 is exact.
        return self.sizes[np.argmax(beyond <= (1 - q) * (1 + 1e-9))].item()

    def sample(self, count: int, seed: int | None = None) -> Ints:
        """Return the sizes of `count` independent strikes on the same forest."""
        count = _checks.integer("count", count, 0, limits.MAX_STRIKES, example=1000)
        rng = np.random.default_rng(_checks.seed(seed))
        chances = self.probabilities / portable.total(self.probabilities)
        return rng.choice(self.sizes, count, p=chances)


def size_distribution(forest: ArrayLike, lightning: ArrayLike) -> SizeDistribution:
    """Return the exact distribution of the size of the next fire.

    Examples
    --------
    >>> fires = size_distribution([[1, 1, 0, 1]], [[1, 1, 1, 1]])
    >>> fires.sizes.tolist(), fires.probabilities.tolist(), fires.quantile(0.9)
    ([0, 1, 2], [0.25, 0.25, 0.5], 2)
    """
    labels, struck = _cluster_table(forest, lightning)
    burnt = np.bincount(labels.ravel())
    burnt[0] = 0
    by_size = np.bincount(burnt, struck).astype(float)
    sizes = np.flatnonzero(by_size)
    return SizeDistribution(sizes, by_size[sizes])


def spread(forest: ArrayLike, strike: tuple[int, int]) -> Ints:
    """Return the step at which each cell catches fire after a strike at (row, column).

    The struck tree burns at step 0, and cells that never burn get −1.

    Examples
    --------
    >>> spread([[1, 1, 1, 0, 1]], strike=(0, 1)).tolist()
    [[1, 0, 1, -1, -1]]
    """
    trees = _checks.forest(forest)
    row, column = _checks.cell("strike", strike, (trees.shape[0], trees.shape[1]))
    fuel = np.pad(trees, 1)  # An empty rim stops the fire at the edges.
    steps = np.full(fuel.shape, -1, np.int64)
    front = deque([(row + 1, column + 1, 0)])
    while front:
        row, column, step = front.popleft()
        if fuel[row, column]:
            fuel[row, column] = False
            steps[row, column] = step
            around = (row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)
            front.extend((*cell, step + 1) for cell in around if fuel[cell])
    return steps[1:-1, 1:-1].copy()
