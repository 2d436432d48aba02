"""Two sandpiles. An avalanche runs in steps, and visits only unstable cells.

Manna's dice are addressed by the cell and by how often it has toppled. So his pile too ends the
same in any order of toppling, and not merely with the same chances.
"""

from typing import Any, NamedTuple

import numpy as np

from nothot._kernels.jit import INDEX, Array, helper, inlined, kernel, records, signed
from nothot._kernels.splitmix import uniform
from nothot._kernels.stopping import stopped

BTW, MANNA = 4, 2  # The height at which a cell topples, in each of the two piles.
_ABYSS = -(1 << 62)  # The rim's height: it takes any number of grains, and never topples.


class Pile(NamedTuple):
    """The model's state."""

    heights: Array  # By cell.
    toppled: Array  # By cell: how often it has toppled in all.
    last: Array  # By cell: the number of the last avalanche in which it toppled.
    unstable: Array  # Two lists of cells: those of this step and of the next, by turns.
    rolls: Array  # By cell: a number below 16, which names the two neighbours of its next toppling.
    around: Array  # What to add to a cell to get each of its four neighbours.
    state: Any  # One record. avalanches: how many have begun. key: of the drops. dice: Manna's key.
    width: int  # The length of a row, with the rim.
    limit: int  # The grains that a toppling takes: BTW or MANNA.


def new_pile(heights: Array, limit: int = BTW, seed: int = 0) -> Pile:
    """Start from a copy of `heights`."""
    padded = np.pad(heights.astype(np.int64), 1, constant_values=_ABYSS).ravel()
    state = records(1, avalanches="i8", key="u8", dice="u8")
    bits = np.random.PCG64(seed)
    state["key"], state["dice"] = bits.random_raw(2)
    dice = bits.random_raw(len(padded) if limit == MANNA else 0)
    rolls = (dice % np.uint64(16)).astype(np.uint8)
    lists = np.zeros((2, heights.size + 1), INDEX)
    toppled, last = np.zeros((2, len(padded)), np.int64)
    width = heights.shape[1] + 2
    around = np.array([-width, -1, 1, width], np.int64)
    return Pile(padded, toppled, last, lists, rolls, around, state[0], width, limit)


@inlined
def _give(pile: Pile, cell: int, turn: int, count: int) -> int:
    """Add a grain to `cell`, and list it if that makes it unstable. Returns the list's length."""
    pile.heights[cell] += 1
    pile.unstable[turn, count] = cell
    return count + (pile.heights[cell] == pile.limit)


@helper
def _avalanche(pile: Pile, count: int, stop: Array) -> tuple[int, int, int]:
    """Topple until all is stable, from the `count` cells of the first list.

    In each step every unstable cell topples once. Returns the topplings, the distinct cells that
    toppled, and the steps.
    """
    pile.state.avalanches += 1
    heights, width, number = pile.heights, pile.width, pile.state.avalanches
    size, area, steps = 0, 0, 0
    while count and not stopped(stop):
        now, coming = steps & 1, 0
        for index in range(count):
            cell = signed(pile.unstable[now, index])
            pile.toppled[cell] += 1
            area += pile.last[cell] != number
            pile.last[cell] = number
            heights[cell] -= pile.limit
            # Each cell is written down, and kept only if it is unstable: that needs no branch.
            pile.unstable[1 - now, coming] = cell
            coming += heights[cell] >= pile.limit
            if pile.limit == BTW:
                for other in (cell - width, cell - 1, cell + 1, cell + width):
                    coming = _give(pile, other, 1 - now, coming)
            else:  # It rolls one toppling ahead, which is faster: no grain waits for the dice.
                roll, counter = signed(pile.rolls[cell]), pile.toppled[cell] * len(heights) + cell
                pile.rolls[cell] = int(uniform(pile.state.dice, counter) * 16)
                coming = _give(pile, cell + pile.around[roll >> 2], 1 - now, coming)
                coming = _give(pile, cell + pile.around[roll & 3], 1 - now, coming)
        size, count, steps = size + count, coming, steps + 1
    return size, area, steps


@kernel
def relax_all(pile: Pile, stop: Array) -> int:
    """Topple `pile` in place until it is stable, and return the number of steps."""
    count = 0
    for cell in range(len(pile.heights)):
        pile.unstable[0, count] = cell
        count += pile.heights[cell] >= pile.limit
    return _avalanche(pile, signed(count), stop)[2]


@kernel
def drop_grains(pile: Pile, sizes: Array, areas: Array, durations: Array, stop: Array) -> None:
    """Drop one grain on a random cell of the stable `pile` for each entry of the three arrays.

    The pile changes in place, and each grain's avalanche is written into those arrays.
    """
    columns = pile.width - 2
    cells = (len(pile.heights) // pile.width - 2) * columns
    for grain in range(len(sizes)):
        if stopped(stop):
            return
        place = int(uniform(pile.state.key, pile.state.avalanches) * cells)
        cell = (place // columns + 1) * pile.width + place % columns + 1
        count = _give(pile, cell, 0, signed(0))
        sizes[grain], areas[grain], durations[grain] = _avalanche(pile, count, stop)
