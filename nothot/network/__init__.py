"""The game on any networkx graph: the links say who is a neighbour.

A forest is the set of planted nodes. Nodes may have any names.

Examples
--------
>>> import networkx as nx
>>> game = Game(nx.star_graph(4), players=[[0, 1], [2, 3, 4]])
>>> result = solve(game, seed=0)
>>> sorted(result.trees), result.is_equilibrium
([1, 2, 3, 4], True)
"""

from nothot.network.game import Game
from nothot.network.playing import Regret, Result, regret, solve

__all__ = ["Game", "Regret", "Result", "regret", "solve"]
