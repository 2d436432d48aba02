"""The Bak–Tang–Wiesenfeld sandpile, the first model of self-organized criticality, and Manna's.

In the first, a cell with 4 grains or more topples, and passes one to each neighbour. In Manna's, a
cell with 2 or more passes on two, each to a neighbour drawn at random. Grains that cross the edge
are lost. An avalanche has a *size*, its number of topplings; an *area*, the number of different
cells that toppled; and a *duration*, its number of steps, in each of which all unstable cells
topple once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, limits
from nothot._checks import Ints, Size
from nothot._kernels import sandpile as kernels
from nothot._output.cards import Card, Shown
from nothot._running.control import checkpoint, stoppable

_BATCH = 4096  # Grains between two progress reports.
_LIMITS = {"btw": kernels.BTW, "manna": kernels.MANNA}


@dataclass(frozen=True, eq=False, repr=False)
class Avalanche(Shown):
    """What `relax` did.

    Attributes
    ----------
    heights : 2-D array of int
        The stable pile, with 0 to 3 grains on each cell.
    toppled : 2-D array of int
        How often each cell toppled.
    duration : int
        The number of steps.
    """

    heights: Ints
    toppled: Ints
    duration: int

    @property
    def topplings(self) -> int:
        """The avalanche's size: the number of topplings in all."""
        return int(self.toppled.sum())

    @property
    def area(self) -> int:
        """The number of cells that toppled at least once."""
        return int(np.count_nonzero(self.toppled))

    def _card(self) -> Card:
        numbers = {"topplings": self.topplings, "area": self.area, "duration": self.duration}
        return Card("A relaxed sandpile", self.heights, {k: f"{n:,}" for k, n in numbers.items()})


@dataclass(frozen=True, eq=False, repr=False)
class Run(Shown):
    """What `drive` did.

    Attributes
    ----------
    heights : 2-D array of int
        The pile after the last grain.
    topplings, areas, durations : arrays of int
        One avalanche for each grain after the burn-in; 0 where nothing toppled.
    seed : int
        The seed that was used.
    rule : str
        The rule that was used.
    """

    heights: Ints
    topplings: Ints
    areas: Ints
    durations: Ints
    seed: int
    rule: str = "btw"

    def _card(self) -> Card:
        numbers = {
            "grains": f"{len(self.topplings):,}",
            "mean height": f"{self.heights.mean():.2f}",
            "mean avalanche": f"{self.topplings.mean():,.1f} topplings",
            "largest avalanche": f"{self.topplings.max():,} topplings",
        }
        name = "Manna's pile" if self.rule == "manna" else "Sandpile"
        return Card("{}, {} × {}".format(name, *self.heights.shape), self.heights, numbers)


def _inside(pile: kernels.Pile, values: Ints) -> Ints:
    return values.reshape(-1, pile.width)[1:-1, 1:-1].copy()


def relax(heights: ArrayLike) -> Avalanche:
    """Topple a pile until no cell has 4 grains or more.

    Examples
    --------
    >>> avalanche = relax([[3, 4, 0]])
    >>> avalanche.heights.tolist(), avalanche.topplings, avalanche.duration
    ([[0, 1, 1]], 2, 2)
    """
    pile = kernels.new_pile(_checks.counts("heights", heights, limits.MAX_GRAINS))
    duration = stoppable(kernels.relax_all, pile)
    return Avalanche(_inside(pile, pile.heights), _inside(pile, pile.toppled), int(duration))


def drive(
    size: Size,
    grains: int = 100_000,
    seed: int | None = None,
    *,
    burn_in: int | None = None,
    initial: ArrayLike | None = None,
    rule: str = "btw",
) -> Run:
    """Drop grains on random cells, one at a time, and let the pile relax after each.

    Parameters
    ----------
    size : int or (int, int)
        The grid.
    grains : int
        Grains to record, after the burn-in.
    seed : int, optional
        The same seed gives the same run.
    burn_in : int, optional
        Grains to drop first. By default 100, and 3 for each cell, which holds about 2.1. In
        Manna's pile it is 100, and 1 for each cell, which holds about 0.7.
    initial : 2-D array, optional
        A stable pile to start from; an empty table by default.
    rule : {"btw", "manna"}
        How a cell topples: as Bak, Tang and Wiesenfeld have it, or as Manna does.

    Examples
    --------
    >>> round(float(drive(16, grains=50_000, seed=0).topplings.mean()))
    11
    >>> round(float(drive(16, grains=50_000, seed=0, rule="manna").topplings.mean()))
    23
    """
    shape, most = _checks.shape(size), limits.MAX_GRAINS
    grains = _checks.integer("grains", grains, 1, most, example=100_000)
    rule = _checks.choice("rule", rule, list(_LIMITS))
    stable = _LIMITS[rule] - 1
    burn_in = stable * shape[0] * shape[1] + 100 if burn_in is None else burn_in
    burn_in = _checks.integer("burn_in", burn_in, 0, most, example=1000)
    seed = _checks.seed(seed)
    initial = np.zeros(shape) if initial is None else initial
    start = _checks.counts("initial", initial, stable, shape)
    pile = kernels.new_pile(start, _LIMITS[rule], seed)
    recorded, unwanted = np.zeros((3, grains), np.int64), np.zeros((3, _BATCH), np.int64)
    for done in range(0, burn_in, _BATCH):
        stoppable(kernels.drop_grains, pile, *unwanted[:, : burn_in - done])
        checkpoint(done / (burn_in + grains))
    for done in range(0, grains, _BATCH):
        stoppable(kernels.drop_grains, pile, *recorded[:, done : done + _BATCH])
        checkpoint((burn_in + done) / (burn_in + grains))
    return Run(_inside(pile, pile.heights), recorded[0], recorded[1], recorded[2], seed, rule)
