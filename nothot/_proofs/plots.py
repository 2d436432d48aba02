"""One owner's problem, on a grid or on any network, in the form that a solver takes.

The owner's best response is an integer programme, that for critical nodes (Arulselvan and others,
Comput. Oper. Res. 36, 2193 (2009)), with weights. Its nodes are the owner's cells, and one more for
each outside cluster that touches them. e[k] is 1 if the owner leaves cell k empty, and y[j, k] is 1
if a strike on node j reaches node k:

    y[j, j] ≥ 1 − e[j]              a strike burns the tree that it hits
    y[j, b] ≥ y[j, a] − e[b]        and goes on along each link a → b, unless b is empty

The owner loses (1 − price[k]) for each empty cell, and mass[j] for each own tree that j reaches.
If e may be a fraction, the least loss can only fall. That linear programme is quick, and its limit
is usually met by a real planting. Only if it is not must e be whole.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from nothot._checks import Floats, Forest, Ints

#: A proof shows that nobody gains more than this many trees. The solver is no finer.
TOLERANCE = 1e-6
SCALE = 1e3  # The solver takes a cost below 1e-7 for 0, so the loss is counted in smaller units.


class Programme(NamedTuple):
    """The utility is at most top − costs · x / SCALE, for an x ≥ 0 with matrix @ x ≥ floor."""

    top: float
    costs: Floats
    matrix: Any
    floor: Floats
    whole: Forest  #: Which variables are 0 or 1 in a real planting. The first are e.


class Land(NamedTuple):
    """A game and a forest, with one entry for each cell or node."""

    links: Ints  #: Pairs of neighbours, each pair once.
    lightning: Floats
    price: Floats
    trees: Forest

    def plot(self, cells: Ints) -> "Plot":
        others = self.trees.copy()
        others[cells] = False
        node = _clusters(self.links, others) + len(cells)
        node[cells] = np.arange(len(cells))
        is_own = (node[self.links] < len(cells)).any(axis=1)
        is_live = (others | (node < len(cells)))[self.links].all(axis=1)
        links = np.unique(np.sort(node[self.links[is_own & is_live]]), axis=0)
        used = np.union1d(np.arange(len(cells)), links)
        mass = np.bincount(node, self.lightning)[used].astype(float)
        return Plot(np.searchsorted(used, links), mass, 1 - self.price[cells], self.trees[cells])


def _clusters(links: Ints, trees: Forest) -> Ints:
    """A number for each cluster. Each empty node has a number of its own."""
    first, second = links[trees[links].all(axis=1)].T
    graph = sparse.coo_matrix((np.ones(len(first)), (first, second)), (len(trees),) * 2)
    return connected_components(graph.tocsr(), directed=False)[1]


class Plot(NamedTuple):
    """One owner's problem. The owner's cells come first, and then the clusters that touch them."""

    links: Ints
    mass: Floats
    worth: Floats  #: Of a tree that never burns.
    planting: Forest

    @property
    def rows(self) -> int:
        return 2 * len(self.links) * len(self.struck)

    @property
    def struck(self) -> Ints:
        """The nodes whose strikes matter. To ignore the rest can only raise a limit."""
        return np.flatnonzero(self.mass * len(self.worth) * len(self.mass) > TOLERANCE / 100)

    def _clusters(self, planting: Forest) -> Ints:
        trees = np.append(planting, np.ones(len(self.mass) - len(planting), bool))
        return _clusters(self.links, trees)

    def reaches_out(self, planting: Forest) -> bool:
        """Whether there are outside clusters, and every tree of this planting is joined to one."""
        cluster, outside = self._clusters(planting), self.struck[self.struck >= len(planting)]
        is_joined = np.isin(cluster[: len(planting)][planting], cluster[outside])
        return bool(len(outside) and is_joined.all())

    def utility(self, planting: Forest) -> float:
        cluster = self._clusters(planting)
        risk = np.bincount(cluster, self.mass)[cluster[: len(planting)]]
        return math.fsum((self.worth - risk)[planting])

    def ceiling(self) -> float:
        """A limit with no solver: no tree is safer than if it were the owner's only one."""
        cells, (own, other) = len(self.worth), self.links.T
        beside = np.bincount(own[other >= cells], self.mass[other[other >= cells]], cells)
        return math.fsum(np.maximum(self.worth - self.mass[:cells] - beside, 0))

    def programme(self) -> Programme:
        """The full programme. Its variables are e, and then y row by row."""
        cells, nodes, struck = len(self.worth), len(self.mass), self.struck
        start, end = np.vstack([self.links, self.links[:, ::-1]]).T
        node, each = sparse.identity(nodes, format="csr"), np.ones((len(struck), 1))
        empty = node[:, :cells]
        hits = node[struck].tocoo()
        hit = sparse.coo_matrix(
            (hits.data, (hits.row, hits.row * nodes + hits.col)), (len(struck), len(struck) * nodes)
        )
        spread = sparse.kron(sparse.identity(len(struck)), node[end] - node[start])
        matrix = sparse.bmat([[empty[struck], hit], [sparse.kron(each, empty[end]), spread]], "csr")
        matrix.eliminate_zeros()
        costs = np.append(self.worth, np.outer(self.mass[struck], np.arange(nodes) < cells))
        floor = (np.arange(matrix.shape[0]) < len(struck)).astype(float)
        # With whole e, the best y is whole too. Saying so for the outside clusters, where most
        # strikes fall, makes the solver several times faster.
        whole = np.append(np.ones(cells, bool), np.repeat(struck >= cells, nodes))
        return Programme(math.fsum(self.worth), costs * SCALE, matrix, floor, whole)
