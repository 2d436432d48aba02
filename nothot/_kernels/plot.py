"""One player's plot, with its clusters kept up to date as single trees come and go.

Cells are indices into the flattened grid, which has an empty rim. The rest of the forest is
present only as *ports*: outside trees that touch the plot. The ports of one outside cluster are
linked in a ring, and one of them carries that cluster's lightning mass. The player's expected
loss is the sum over clusters of (own trees × mass).

Masses are integers, in units of `UNIT`, so that sums and roll-backs are exact. Every change
goes into a journal, and `undo` takes it back.
"""

from typing import Any, NamedTuple

import numpy as np

from nothot._kernels.jit import INDEX, Array, helper, inlined, records, signed
from nothot._kernels.split import ARCS, drop_joined_arcs, find_pieces, new_fronts, surroundings

UNIT = 2.0**-62


class Plot(NamedTuple):
    """Working memory for whichever plot is moving."""

    label: Array  # For each cell, its cluster; 0 for an empty cell or one that is not in play.
    cells: Array
    clusters: Array  # A union-find without path compression. Entry 0 stays empty.
    journal: Array
    ports: Array
    queue: Array
    fronts: Array
    state: Any
    width: int


def new_plot(margin: Array, width: int, largest: int, ports: int) -> Plot:
    """Allocate room for plots of up to `largest` cells and `ports` ports."""
    cells = records(len(margin), mass="i8", margin="f8", seen="i8", link=INDEX, own="i4")
    cells["margin"] = margin
    return Plot(
        label=np.zeros(len(margin), INDEX),
        cells=cells,
        # A change takes at most 4 new clusters, and `is_crowded` keeps room for one per cell.
        clusters=records(ports + 6 * largest + 8, parent=INDEX, own="i4", mass="i8"),
        journal=records(
            2 * largest + 64, cell=INDEX, label=INDEX, cluster=INDEX, own="i4", mass="i8"
        ),
        ports=records(ports, cell=INDEX, cluster=INDEX, root=INDEX),
        queue=np.zeros(largest + ports + 1, INDEX),
        fronts=new_fronts(),
        state=records(1, ports="i8", clusters="i8", notes="i8", kept="i8", stamp="i8")[0],
        width=width,
    )


@inlined
def root(plot: Plot, cell: int) -> int:
    """The cluster that a cell belongs to, or 0."""
    cluster = plot.label[cell]
    while plot.clusters[cluster].parent != cluster:
        cluster = plot.clusters[cluster].parent
    return signed(cluster)


@inlined
def new_cluster(plot: Plot, own: int, mass: int) -> int:
    """Start a cluster that no cell belongs to yet."""
    index = plot.state.clusters
    plot.state.clusters += 1
    cluster = plot.clusters[index]
    cluster.parent, cluster.own, cluster.mass = index, own, mass
    return index


@inlined
def is_crowded(plot: Plot, size: int) -> bool:
    """Whether to `clear` and replant before the next change to each of `size` cells."""
    return plot.state.clusters + 4 * size >= len(plot.clusters)


@inlined
def commit(plot: Plot) -> None:
    """Make the present state the one that `undo` returns to."""
    plot.state.notes = 0
    plot.state.kept = plot.state.clusters


@inlined
def clear(plot: Plot, members: Array) -> None:
    """Remove all of the player's trees."""
    for cell in members:
        plot.label[cell] = 0
    plot.state.clusters = 1
    for index in range(plot.state.ports):
        port = plot.ports[index]
        plot.label[port.cell] = port.cluster
        if port.cluster == plot.state.clusters:  # The first port of its ring has the mass.
            new_cluster(plot, 0, plot.cells[port.cell].mass)
    commit(plot)


@inlined
def _note(plot: Plot, cell: int, cluster: int) -> None:
    """Record a cell's label and a root cluster's totals before either changes."""
    count = plot.state.notes
    plot.state.notes = count + 1
    if count < len(plot.journal):
        note, old = plot.journal[count], plot.clusters[cluster]
        note.cell, note.label = cell, plot.label[cell]
        note.cluster, note.own, note.mass = cluster, old.own, old.mass


@inlined
def undo(plot: Plot, notes: int, clusters: int) -> bool:
    """Go back to when the state had these counts. False if the journal has overflowed."""
    if plot.state.notes > len(plot.journal):
        return False
    for index in range(plot.state.notes - 1, notes - 1, -1):
        note = plot.journal[index]
        plot.label[note.cell] = note.label
        cluster = plot.clusters[note.cluster]
        cluster.parent, cluster.own, cluster.mass = note.cluster, note.own, note.mass
    plot.state.notes, plot.state.clusters = notes, clusters
    return True


@inlined
def _touching(plot: Plot, cell: int) -> tuple[int, int, int, int]:
    """The clusters around a cell, with 0 in place of repeats."""
    a, b = root(plot, cell - plot.width), root(plot, cell - 1)
    c, d = root(plot, cell + 1), root(plot, cell + plot.width)
    return a, b * (b != a), c * ((c != a) & (c != b)), d * ((d != a) & (d != b) & (d != c))


@inlined
def _joining(plot: Plot, cell: int, around: tuple[int, int, int, int]) -> tuple[float, int]:
    """The gain from joining clusters with a tree, and the mass of the result.

    The new tree is exposed to the whole mass, and each old tree to the part that is new to it.
    No term is negative, so nothing cancels and ties stay ties.
    """
    a, b = plot.clusters[around[0]], plot.clusters[around[1]]
    c, d = plot.clusters[around[2]], plot.clusters[around[3]]
    mass = plot.cells[cell].mass + a.mass + b.mass + c.mass + d.mass
    loss = float(mass) + a.own * float(mass - a.mass) + b.own * float(mass - b.mass)
    loss += c.own * float(mass - c.mass) + d.own * float(mass - d.mass)
    return plot.cells[cell].margin - loss * UNIT, mass


@inlined
def planting_gain(plot: Plot, cell: int) -> float:
    """What the player gains by planting an empty cell."""
    return _joining(plot, cell, _touching(plot, cell))[0]


@inlined
def plant(plot: Plot, cell: int) -> float:
    """Plant an empty cell, and return the gain."""
    around = _touching(plot, cell)
    gain, mass = _joining(plot, cell, around)
    largest, own = 0, 1
    for index in around:
        own += plot.clusters[index].own
        # Size and index in one number, to find the largest cluster without a branch.
        largest = max(largest, (signed(plot.clusters[index].own) << 32) + index)
    head = largest & 0xFFFFFFFF
    if head == 0:
        head = new_cluster(plot, 0, 0)
    elif around[0] + around[1] + around[2] + around[3] != head:
        for index in around:
            if index != 0 and index != head:
                _note(plot, cell, index)
                plot.clusters[index].parent = head
    _note(plot, cell, head)
    plot.label[cell] = head
    plot.clusters[head].own, plot.clusters[head].mass = own, mass
    return gain


@inlined
def _parting(plot: Plot, cell: int, cluster: int) -> tuple[float, int]:
    """A tree's gain to its owner, and how many cells were searched to find it.

    After a search, `plot.fronts` describes the pieces that would break off without the tree.
    """
    mass = plot.clusters[cluster].mass
    rest_own, rest_mass = plot.clusters[cluster].own - 1, mass - plot.cells[cell].mass
    loss, searched = float(mass), 0
    arcs = first = ARCS[surroundings(plot.label, cell, plot.width)]
    # If its neighbours do not all touch each other, it may be what holds them together.
    if arcs & (arcs - 1):
        arcs, first = drop_joined_arcs(plot.label, plot.fronts, signed(cell), arcs, plot.width)
    if arcs & (arcs - 1):
        plot.state.stamp += 8
        searched = find_pieces(
            plot.label,
            plot.cells,
            plot.queue,
            plot.fronts,
            cell,
            arcs,
            first,
            plot.width,
            plot.state.stamp,
        )
        for front in plot.fronts:
            if front.is_piece:
                loss += front.own * float(mass - front.mass)
                rest_own, rest_mass = rest_own - front.own, rest_mass - front.mass
    loss += rest_own * float(mass - rest_mass)
    return plot.cells[cell].margin - loss * UNIT, searched


@inlined
def tree_gain(plot: Plot, cell: int) -> float:
    """What the player gains by having the tree that stands in a cell."""
    return _parting(plot, cell, root(plot, cell))[0]


@inlined
def is_worth_planting(plot: Plot, cell: int, tolerance: float) -> bool:
    """Whether the player is better off with a tree in this cell, planted now or not."""
    if plot.label[cell] == 0:
        return planting_gain(plot, cell) > tolerance
    cluster = root(plot, cell)
    whole_loss = plot.clusters[cluster].own * float(plot.clusters[cluster].mass) * UNIT
    if plot.cells[cell].margin - whole_loss > tolerance:
        return True
    return _parting(plot, cell, cluster)[0] > tolerance


@helper
def fell(plot: Plot, cell: int) -> float:
    """Remove a tree, and return the gain."""
    index = root(plot, cell)
    gain, searched = _parting(plot, cell, index)
    _note(plot, cell, index)
    cluster = plot.clusters[index]
    plot.label[cell] = 0
    cluster.own -= 1
    cluster.mass -= plot.cells[cell].mass
    if searched:
        for front in plot.fronts:
            if front.is_piece:
                front.cluster = new_cluster(plot, front.own, front.mass)
                cluster.own -= front.own
                cluster.mass -= front.mass
        for position in range(searched):
            found = plot.queue[position]
            front = plot.fronts[plot.fronts[plot.cells[found].seen - plot.state.stamp].leader]
            if front.is_piece:
                _note(plot, found, 0)
                plot.label[found] = front.cluster
    return -gain


@helper
def replant(plot: Plot, members: Array, trees: Array) -> float:
    """Plant the members that `trees` marks, from scratch, and return the player's utility."""
    clear(plot, members)
    utility = 0.0
    for cell in members:
        if trees[cell]:
            utility += plant(plot, cell)
    commit(plot)
    return utility
