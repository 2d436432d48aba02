"""Find the pieces into which a cluster would fall without one of its trees.

A walk round each gap beside the tree usually shows that nothing breaks off. Otherwise a front
spreads from each side of the tree. Fronts that meet are merged, and one that runs out of trees has
found a piece. The search stops when one front is left, so it seldom visits the largest piece.
"""

import numpy as np

from nothot._kernels.jit import INDEX, Array, helper, inlined, records, signed


def _arc_table() -> Array:
    """For each pattern of 8 neighbours, one side (as a bit) from each group of touching sides.

    Bits run clockwise from north: even bits of the pattern are sides, and odd bits are corners.
    """
    table = np.zeros(256, np.int64)
    for pattern in range(256):
        ring = [pattern >> bit & 1 for bit in range(8)]
        for side in range(4):
            if ring[2 * side] and not (ring[2 * side - 1] and ring[2 * side - 2]):
                table[pattern] |= 1 << side
    return table


def _turn_table() -> Array:
    """For each heading (clockwise from north) and set of open sides, the leftmost way on."""
    table = np.zeros((4, 16), np.int64)
    for heading in range(4):
        for exits in range(1, 16):
            ways = ((heading + turn) % 4 for turn in (-1, 0, 1, 2))
            table[heading, exits] = next(way for way in ways if exits >> way & 1)
    return table


ARCS, TURNS = _arc_table(), _turn_table()
DOWN, ACROSS = np.array([-1, 0, 1, 0]), np.array([0, 1, 0, -1])  # A step in each heading.


def new_fronts() -> Array:
    """One front for each side of a cell. `waiting` counts its cells that are still queued."""
    walk = {"cell": "i8", "heading": "i8"}
    return records(
        4, **walk, mass="i8", own="i8", waiting="i8", leader=INDEX, cluster=INDEX, is_piece="?"
    )


@inlined
def surroundings(label: Array, cell: int, width: int) -> int:
    """The pattern of trees in the 8 cells around `cell`."""
    above, below = cell - width, cell + width
    pattern = (label[above] != 0) + 2 * (label[above + 1] != 0) + 4 * (label[cell + 1] != 0)
    pattern += 8 * (label[below + 1] != 0) + 16 * (label[below] != 0)
    pattern += 32 * (label[below - 1] != 0) + 64 * (label[cell - 1] != 0)
    return pattern + 128 * (label[above - 1] != 0)


@inlined
def _follow_wall(label: Array, cell: int, heading: int, width: int) -> tuple[int, int]:
    """One step from tree to tree, with the left hand on the empty ground."""
    exits = (label[cell - width] != 0) + 2 * (label[cell + 1] != 0)
    exits += 4 * (label[cell + width] != 0) + 8 * (label[cell - 1] != 0)
    heading = TURNS[heading, exits]
    return cell + DOWN[heading] * width + ACROSS[heading], heading


@inlined
def _arc_of(side: int, arcs: int) -> int:
    """The group that a side belongs to: the nearest one at or before it."""
    while not arcs >> (side & 3) & 1:
        side -= 1
    return side & 3


@helper
def drop_joined_arcs(
    label: Array, fronts: Array, start: int, arcs: int, width: int
) -> tuple[int, int]:
    """Drop each group of neighbours that meets the group before it behind the gap between them.

    Most do. Walking round a gap costs its outline, where a search would cost an area. Returns the
    groups that are left, and those to search first: one that was walked all round, if any.
    """
    for side, offset in enumerate((-width, 1, width, -1)):
        fronts[side].cell, fronts[side].heading = start + offset, side
    while True:
        for side in range(4):
            if not arcs >> side & 1:
                continue
            walker = fronts[side]
            walker.cell, walker.heading = _follow_wall(label, walker.cell, walker.heading, width)
            if walker.cell == start:
                back_by = _arc_of(walker.heading ^ 2, arcs)
                if back_by != _arc_of(side - 1, arcs):
                    return arcs, 1 << side if back_by == side else arcs
                arcs ^= 1 << side
                if not arcs & (arcs - 1):
                    return arcs, arcs


@inlined
def _merge(fronts: Array, keep: int, drop: int) -> None:
    fronts[keep].own += fronts[drop].own
    fronts[keep].mass += fronts[drop].mass
    fronts[keep].waiting += fronts[drop].waiting
    for front in fronts:
        if front.leader == drop:
            front.leader = keep


@helper
def find_pieces(
    label: Array,
    cells: Array,
    queue: Array,
    fronts: Array,
    start: int,
    arcs: int,
    first: int,
    width: int,
    stamp: int,
) -> int:
    """Search around `start`, fill in `fronts`, and return the number of cells in `queue`.

    A cell that was reached has `seen == stamp + side`, for the side that reached it.
    """
    head, tail, running = 0, 0, 0
    for side, offset in enumerate((-width, 1, width, -1)):
        front = fronts[side]
        front.own, front.mass, front.waiting, front.leader, front.is_piece = 0, 0, 1, side, False
        if arcs >> side & 1:
            cells[start + offset].seen = stamp + side
            running += 1
    own_label, label[start] = label[start], 0
    while running > 1:
        if head == tail:  # Set off the first fronts, or, once they have run out, the others.
            for side, offset in enumerate((-width, 1, width, -1)):
                queue[tail] = start + offset
                tail += first >> side & 1
            first ^= arcs
        cell = signed(queue[head])
        head += 1
        side = signed(fronts[cells[cell].seen - stamp].leader)
        front, before = fronts[side], tail
        for other in (cell - width, cell - 1, cell + 1, cell + width, signed(cells[cell].link)):
            seen = cells[other].seen - stamp
            is_new = (label[other] != 0) & (seen < 0)  # Too unpredictable for a branch.
            cells[other].seen += is_new * (side - seen)
            queue[tail] = other
            tail += is_new
            if (seen >= 0) & (seen != side) and fronts[seen].leader != side:
                _merge(fronts, side, fronts[seen].leader)
                running -= 1
        front.own += cells[cell].own
        front.mass += cells[cell].mass
        front.waiting += tail - before - 1
        if front.waiting == 0:
            front.is_piece = True
            running -= 1
    label[start] = own_label
    return tail
