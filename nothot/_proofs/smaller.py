"""Two programmes that are far smaller than a plot's own, and still limit the owner's utility.

Most rows of the full programme are for strikes on the owner's cells, which on a large grid matter
least. Both of these keep only the rows of the outside clusters, and put a floor under the rest of
the loss. A forest can only look safer that way.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from nothot._checks import Forest
from nothot._proofs.plots import SCALE, Plot, Programme


def _spared(plot: Plot) -> Plot:
    cells = len(plot.worth)
    return plot._replace(mass=np.append(np.zeros(cells), plot.mass[cells:]))


def routed(plot: Plot, planting: Forest) -> Programme:
    """A linear programme that is exact for `planting`, and good for plantings like it.

    Give each tree j of `planting` one route to each tree k of its cluster. The fire from j surely
    reaches k if nothing on that route is felled, so y[j, k] ≥ 1 − Σ e along the route. With that in
    place of y, these strikes need no rows: they only make a gap cheaper.
    """
    cells, nodes, struck = len(planting), len(plot.mass), np.flatnonzero(planting)
    start, end = np.vstack([plot.links, plot.links[:, ::-1]]).T
    is_live = np.append(planting, np.ones(nodes - cells, bool))[end]
    start, end = start[is_live], end[is_live]
    length = np.where(end < cells, 1, 1e-3)  # Outside clusters cannot be felled, so use them.
    graph = sparse.coo_matrix((length, (start, end)), (nodes, nodes)).tocsr()
    distance, before = shortest_path(graph, indices=struck, return_predecessors=True)
    origin, node = np.nonzero(np.isfinite(distance[:, :cells]))
    loss, traffic = plot.mass[struck[origin]].sum(), np.zeros(nodes)
    while len(node):  # Walk every route backwards.
        traffic += np.bincount(node, plot.mass[struck[origin]], nodes)
        node = before[origin, node]
        origin, node = origin[node >= 0], node[node >= 0]
    found = _spared(plot).programme()
    found.costs[:cells] -= SCALE * traffic[:cells]
    return found._replace(top=found.top - loss)


def sized(plot: Plot) -> Programme:
    """An integer programme that is good for plantings whose clusters all reach outside the plot.

    With up to two outside clusters it is exact for them, and with more it usually is.

    An outside cluster that reaches s own trees, of lightning m in all, joins those trees to each
    other. So their strikes cost m × s. With μ the least lightning of a cell, that is μ s², which
    lies on or above each chord of the parabola, plus s times the excess lightning, which is linear
    for each binary digit of s.
    """
    cells, nodes, spared = len(plot.worth), len(plot.mass), _spared(plot)
    found, outside = spared.programme(), spared.struck
    least = plot.mass[:cells].min()
    excess, digits = plot.mass[:cells] - least, 2.0 ** np.arange(cells.bit_length())
    size, each = np.arange(cells), np.ones((len(digits), 1))
    # For each outside cluster: which trees count for it, s², the digits, and digit × excess.
    block = sparse.bmat(
        [
            [sparse.identity(cells), None, None, None],
            [np.outer([1, -1], np.ones(cells)), None, np.outer([-1, 1], digits), None],
            [None, np.ones((cells, 1)), -np.outer(2 * size + 1, digits), None],
            [
                -each * excess / max(excess.sum(), 1e-300),
                None,
                -np.diagflat(each),
                np.diagflat(each),
            ],
        ]
    )
    floor = np.concatenate([np.zeros(cells + 2), -size * (size + 1), -each[:, 0]])
    costs = SCALE * np.concatenate([np.zeros(cells), [least], 0 * digits, digits * excess.sum()])
    whole = np.repeat([False, True, False], [cells + 1, len(digits), len(digits)])
    # A tree counts for a cluster that reaches it, unless an earlier cluster is joined to that one.
    count, height = len(outside), len(floor)
    counted = sparse.lil_matrix((count * height, len(found.costs)))
    for place, node in enumerate(outside):
        rows = place * height + size
        counted[rows, cells + place * nodes + size] = -1
        for earlier in range(place):
            counted[rows, cells + earlier * nodes + node] = 1
    matrix = [[found.matrix, None], [counted, sparse.kron(sparse.identity(count), block)]]
    return Programme(
        found.top,
        np.append(found.costs, np.tile(costs, count)),
        sparse.bmat(matrix, "csr"),
        np.append(found.floor, np.tile(floor, count)),
        np.append(found.whole, np.tile(whole, count)),
    )
