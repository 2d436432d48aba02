"""A proved limit on what an owner can gain, on a grid or on any network.

The owner's best response is an integer programme, that for critical nodes (Arulselvan and others,
Comput. Oper. Res. 36, 2193 (2009)), with weights. Its nodes are the owner's cells, and one more for
each outside cluster that touches them. e[k] is 1 if the owner leaves cell k empty, and y[j, k] is 1
if a strike on node j reaches node k:

    y[j, j] ≥ 1 − e[j]              a strike burns the tree that it hits
    y[j, b] ≥ y[j, a] − e[b]        and goes on along each link a → b, unless b is empty

The owner loses (1 − price[k]) for each empty cell, and mass[j] for each own tree that j reaches.
If e may be a fraction, the least loss can only fall. That linear programme is quick, and its limit
is usually met by a real planting. Only if it is not must e be whole. A still quicker limit comes
first, in which the fires that start on the owner's trees keep to fixed routes: see `Plot.routed`.
"""

import itertools
import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import connected_components, shortest_path

from nothot import _checks
from nothot._checks import Floats, Forest, Ints
from nothot._running.parallel import Row, run_all

#: A proof shows that nobody gains more than this many trees. The solver is no finer.
TOLERANCE = 1e-6
#: A plot whose programme has more rows than this would need gigabytes, and is not tried.
MOST_ROWS = 1_500_000
_SCALE = 1e3  # The solver takes a cost below 1e-7 for 0, so the loss is counted in smaller units.
#: Below these rows, for one plot and for all, starting processes takes longer than the proofs.
_QUICK, _ALL_QUICK = 10_000, 200_000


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

    def utility(self, planting: Forest) -> float:
        trees = np.append(planting, np.ones(len(self.mass) - len(planting), bool))
        cluster = _clusters(self.links, trees)
        risk = np.bincount(cluster, self.mass)[cluster[: len(planting)]]
        return math.fsum((self.worth - risk)[planting])

    def ceiling(self) -> float:
        """A limit with no solver: no tree is safer than if it were the owner's only one."""
        cells, (own, other) = len(self.worth), self.links.T
        beside = np.bincount(own[other >= cells], self.mass[other[other >= cells]], cells)
        return math.fsum(np.maximum(self.worth - self.mass[:cells] - beside, 0))

    def routed(self, planting: Forest) -> tuple["Plot", float]:
        """A plot with far fewer strikes, and what to add to its limit to get one for this plot.

        Give each tree j of `planting` one route to each tree k of its cluster. The fire from j
        surely reaches k if nothing on that route is felled, so y[j, k] ≥ 1 − Σ e along the route.
        With that in place of y, these strikes need no rows: they only make a gap cheaper.
        """
        cells, nodes, struck = len(planting), len(self.mass), np.flatnonzero(planting)
        start, end = np.vstack([self.links, self.links[:, ::-1]]).T
        is_live = np.append(planting, np.ones(nodes - cells, bool))[end]
        start, end = start[is_live], end[is_live]
        length = np.where(end < cells, 1, 1e-3)  # Outside clusters cannot be felled, so use them.
        graph = sparse.coo_matrix((length, (start, end)), (nodes, nodes)).tocsr()
        distance, before = shortest_path(graph, indices=struck, return_predecessors=True)
        origin, node = np.nonzero(np.isfinite(distance[:, :cells]))
        loss, traffic, mass = self.mass[struck[origin]].sum(), np.zeros(nodes), self.mass.copy()
        while len(node):  # Walk every route backwards.
            traffic += np.bincount(node, self.mass[struck[origin]], nodes)
            node = before[origin, node]
            origin, node = origin[node >= 0], node[node >= 0]
        mass[struck] = 0
        rest = self._replace(mass=mass, worth=self.worth - traffic[:cells])
        return rest, traffic[:cells].sum() - loss

    def programme(self) -> tuple[Floats, Any, Floats]:
        """The costs, A and b of: least costs · x, with A x ≥ b. x is e, and then y row by row."""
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
        return costs * _SCALE, matrix, (np.arange(matrix.shape[0]) < len(struck)).astype(float)


def _solved(plot: Plot, seconds: float, is_whole: bool) -> tuple[float, Forest] | None:
    """A limit on the owner's utility, with a planting to try. None if time ran out before."""
    costs, matrix, floor = plot.programme()
    if not len(floor):  # No strike matters.
        return math.fsum(np.maximum(plot.worth, 0)), plot.worth > 0
    if is_whole:
        # With whole e, the best y is whole too. Saying so for the outside clusters, where most
        # strikes fall, makes the solver several times faster.
        is_outside = np.repeat(plot.struck >= len(plot.worth), len(plot.mass))
        found = optimize.milp(
            costs,
            constraints=optimize.LinearConstraint(matrix, floor),
            integrality=np.append(np.ones(len(plot.worth)), is_outside),
            bounds=optimize.Bounds(0, 1),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        if found.x is None or (loss := found.mip_dual_bound) is None:
            return None
    else:
        options = {"time_limit": seconds, "presolve": False}
        found = optimize.linprog(costs, -matrix, -floor, bounds=(0, 1), options=options)
        if found.status != 0:
            return None
        # Any prices of the rows give a limit, so this one does not rest on the solver's accuracy.
        prices = np.maximum(-found.ineqlin.marginals, 0)
        loss = prices @ floor + np.minimum(costs - matrix.T @ prices, 0).sum()
    return math.fsum(plot.worth) - loss / _SCALE, found.x[: len(plot.worth)] < 0.5


def _with(run: Row, limit: float, planting: Forest) -> Row:
    """An owner's best planting, its utility and the limit, after one more of each is known."""
    utility = run["plot"].utility(planting)
    better = {"best": planting, "most": utility} if utility > run["most"] + TOLERANCE / 2 else {}
    return run | better | {"limit": min(run["limit"], limit)}


def _tightened(run: Row) -> Row:
    if (seconds := min(run["end"] - time.time(), 1e9)) <= 0:
        return run
    plot, more = run["plot"].routed(run["best"]) if run["is_routed"] else (run["plot"], 0)
    found = _solved(plot, seconds, run["is_whole"])
    return _with(run, found[0] + more, found[1]) if found else run


def _is_open(run: Row) -> bool:
    return run["limit"] - run["most"] > TOLERANCE * 0.9 and run["plot"].rows <= MOST_ROWS


def deadline(time_limit: float | None) -> float:
    """When proofs must end, by the clock that all processes share."""
    if time_limit is None:
        return math.inf
    return time.time() + _checks.number("time_limit", time_limit, example=60)


def require_usual_payoff(game: Any) -> None:
    if game.has_own_payoff:
        raise ValueError(
            "prove=True knows only the usual payoff, and this game has its own; use prove=False, "
            "which is exact for plots of up to 16 cells"
        )


def prove(
    land: Land, plots: Sequence[Ints], found: Forest, end: float, workers: Any, progress: Any
) -> tuple[Floats, Floats, Forest]:
    """Each plot's best gain and a limit on it, and `found` with any better plantings put in.

    `found` has the best planting so far of each plot.
    """
    runs, found = list[Row](), found.copy()
    for cells in plots:
        plot = land.plot(cells)
        now, lone = plot.utility(plot.planting), plot.worth > plot.mass[: len(cells)]
        run = {"plot": plot, "now": now, "best": plot.planting, "most": now, "limit": math.inf}
        runs.append(_with(_with(run, math.inf, found[cells]), plot.ceiling(), lone))
    # Everybody gets a quick limit before anybody gets a slow one.
    for is_whole, is_routed in itertools.product([False, True], [True, False]):
        todo = [index for index, run in enumerate(runs) if _is_open(run)]
        if todo and time.time() < end:
            rows = [runs[index]["plot"].rows for index in todo]
            # The solver cannot be interrupted, but its process can be ended.
            share = 0.05 if is_routed and not is_whole else 1  # Routes leave few of the rows.
            is_quick = share * max(rows) < _QUICK and share * sum(rows) < _ALL_QUICK
            backend = "threads" if is_quick else "processes"
            stage = {"end": end, "is_whole": is_whole, "is_routed": is_routed}
            jobs = [runs[index] | stage for index in todo]
            options = {"backend": backend, "workers": workers, "progress": progress}
            for index, run in zip(
                todo, run_all(_tightened, jobs, unit="owner", **options), strict=True
            ):
                runs[index] = run
    for cells, run in zip(plots, runs, strict=True):
        found[cells] = run["best"]
    before, most, limit = (np.array([run[key] for run in runs]) for key in ("now", "most", "limit"))
    # Rounding may put a limit a hair below what was found.
    return most - before, np.maximum(limit, most) - before, found
