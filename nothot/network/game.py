"""Who owns which nodes of a network, and what a forest is worth to each owner."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from nothot import _checks
from nothot._checks import Floats, Forest


def _items(name: str, value: Any, example: str) -> list[Any]:
    if isinstance(value, str | bytes) or not np.iterable(value):
        raise TypeError(_checks.refusal(name, "a collection", example, value))
    return list(value)


class Game:
    """Owners who each plant their own nodes, under lightning that they all share.

    The game keeps a frozen copy of the graph. Override `utilities` for a payoff of your own.

    Parameters
    ----------
    graph : networkx.Graph
        Undirected. Weights, parallel links and links from a node to itself make no difference.
    players : list of collections of nodes
        The territories, which together hold every node once. Of a dict, the values are taken.
    cost : float
        The cost c of planting a tree, where a surviving tree is worth 1.
    lightning : dict or list, optional
        A weight for each node: by name, where a missing node gets 0, or in the graph's order. The
        weights are scaled to sum to 1. By default they are equal.
    fine : float, dict or list
        A charge on each tree, flat or by node. Welfare counts the cost only.

    Attributes
    ----------
    nodes : tuple
        The nodes, in the graph's order. `lightning` and `price` are arrays in that order.
    territories : tuple of tuples
        Each owner's nodes. Those of a set are put into the graph's order.
    players : int
        The number of owners.

    Examples
    --------
    >>> import networkx as nx
    >>> game = Game(nx.path_graph("abcd"), [{"a", "b"}, {"c", "d"}], cost=0.25)
    >>> game.utilities({"a", "b", "d"}).tolist(), game.welfare({"a", "b", "d"})
    ([0.5, 0.5], 1.0)
    """

    def __init__(
        self,
        graph: Any,
        players: Iterable[Collection[Hashable]],
        cost: float = 0.0,
        lightning: Any = None,
        fine: Any = 0.0,
    ) -> None:
        import networkx as nx

        _checks.instance("graph", graph, nx.Graph, example="nx.path_graph(10)")
        if graph.is_directed() or not len(graph):
            wanted = "an undirected graph with at least one node"
            raise ValueError(_checks.refusal("graph", wanted, "graph.to_undirected()", graph))
        self.graph = nx.freeze(nx.Graph(graph))
        self.nodes = tuple(self.graph)
        self._places = {node: place for place, node in enumerate(self.nodes)}
        self._plots = self._checked_plots(players)
        self.territories = tuple(tuple(self.nodes[k] for k in plot) for plot in self._plots)
        self.players, self.cost = len(self._plots), _checks.price("cost", cost)
        weights = self._by_node("lightning", 1 if lightning is None else lightning)
        self.lightning = _checks.lightning([weights])[0]
        self.price = self.cost + self._by_node("fine", fine)
        _checks.price("fine", self.price.max() - self.cost)
        self.lightning.flags.writeable = self.price.flags.writeable = False
        self._near = [
            sorted(self._places[other] for other in self.graph[node] if other != node)
            for node in self.nodes
        ]

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self) and name in ("graph", "territories", "cost", "lightning", "price"):
            raise AttributeError(f"a game's {name} cannot be changed; make a new game")
        super().__setattr__(name, value)

    def _placed(self, name: str, nodes: Any) -> list[int]:
        """The positions of these nodes. A row of an array stands for a node that is a tuple."""
        places = []
        for node in _items(name, nodes, f"[{self.nodes[0]!r}]"):
            key = tuple(node) if isinstance(node, list | np.ndarray) else node
            if not isinstance(key, Hashable) or key not in self._places:
                wanted = f"nodes of the graph, such as {self.nodes[0]!r}"
                raise ValueError(f"{name} must hold {wanted}; got {node!r}")
            places.append(self._places[key])
        return places

    def _checked_plots(self, players: Any) -> list[list[int]]:
        example = "[[node] for node in graph]"
        players = players.values() if isinstance(players, Mapping) else players
        plots = []
        for territory in _items("players", players, example):
            if isinstance(territory, str) or not np.iterable(territory):
                raise TypeError(
                    _checks.refusal("players", "a list of territories", example, players)
                )
            plot = self._placed("players", territory)
            # The order of a set of names changes from one Python to the next.
            plots.append(sorted(plot) if isinstance(territory, set | frozenset) else plot)
        owners = np.bincount([k for plot in plots for k in plot], minlength=len(self.nodes))
        if (owners != 1).any() or not all(plots):
            k = int((owners != 1).argmax())
            fault = f"{self.nodes[k]!r} has {owners[k]}" if owners[k] != 1 else "one has no node"
            raise ValueError(f"players must give each node one owner, as in {example}; {fault}")
        return plots

    def _by_node(self, name: str, value: Any) -> Floats:
        if hasattr(value, "keys"):  # A dict, or a pandas Series.
            places, given = self._placed(name, value.keys()), [value[key] for key in value.keys()]  # noqa: SIM118
        elif np.iterable(value):
            places, given = list(range(len(self.nodes))), list(value)
        else:
            return np.full(len(self.nodes), float(_checks.number(name, value, example=1)))
        if len(given) != len(places) or any(np.ndim(each) for each in given):
            wanted = f"a number for each of the {len(self.nodes):,} nodes"
            raise ValueError(_checks.refusal(name, wanted, "dict(graph.degree)", value))
        found = np.zeros(len(self.nodes))
        found[places] = [_checks.number(name, each, example=1) for each in given]
        return found

    def _planted(self, trees: Any) -> Forest:
        if isinstance(trees, Mapping) or getattr(trees, "dtype", None) == bool:  # noqa: E721
            raise TypeError(_checks.refusal("trees", "the planted nodes", "result.trees", trees))
        planted = np.zeros(len(self.nodes), bool)
        planted[self._placed("trees", trees)] = True
        return planted

    @property
    def cells(self) -> int:
        """The number of nodes, N."""
        return len(self.nodes)

    @property
    def has_own_payoff(self) -> bool:
        """Whether `utilities` has been overridden."""
        return getattr(self.utilities, "__func__", None) is not Game.utilities

    def clusters(self, trees: Iterable[Hashable]) -> list[set[Any]]:
        """Return the sets of trees that burn together."""
        return [{self.nodes[k] for k in each} for each in self._clusters(self._planted(trees))]

    def _clusters(self, planted: Forest) -> list[list[int]]:
        waiting, found = planted.tolist(), []
        for start in np.flatnonzero(planted).tolist():
            if waiting[start]:
                waiting[start], cluster = False, [start]
                for node in cluster:
                    for other in self._near[node]:
                        if waiting[other]:
                            waiting[other] = False
                            cluster.append(other)
                found.append(cluster)
        return found

    def _survival(self, planted: Forest) -> Floats:
        survival, mass = [0.0] * self.cells, self.lightning.tolist()
        for cluster in self._clusters(planted):
            chance = 1 - math.fsum(mass[k] for k in cluster)
            for k in cluster:
                survival[k] = chance
        return np.array(survival)

    def utilities(self, trees: Iterable[Hashable]) -> Floats:
        """Return each owner's expected surviving trees, less the cost and fines paid."""
        planted = self._planted(trees)
        worth = self._survival(planted) - self.price * planted
        return np.array([math.fsum(worth[plot]) for plot in self._plots])

    def welfare(self, trees: Iterable[Hashable]) -> float:
        """Return W, the expected surviving trees less the cost of planting. Fines cancel out."""
        planted = self._planted(trees)
        return math.fsum(self._survival(planted) - self.cost * planted)

    def __repr__(self) -> str:
        links = self.graph.number_of_edges()
        return (
            f"Game({self.cells} nodes, {links} links, players={self.players}, cost={self.cost:g})"
        )
