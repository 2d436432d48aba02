"""Owners take turns on a network, and what each of them could still gain."""

import random
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nothot import _checks, limits, literal
from nothot._checks import Floats, Forest
from nothot._output.cards import Card, Shown
from nothot._proofs import verdict
from nothot._running.control import checkpoint
from nothot._running.options import check_options
from nothot.game import TOLERANCE, checked_payoffs
from nothot.network._replies import Replies
from nothot.network.game import Game
from nothot.settings import EXACT_CELLS, checked_effort


def _checked(game: Any) -> Game:
    return _checks.instance("game", game, Game, example="nh.network.Game(graph, [graph.nodes])")


def _named(game: Game, places: Iterable[int]) -> set[Any]:
    return {game.nodes[place] for place in places}


def _places(planted: Forest) -> set[int]:
    return set(np.flatnonzero(planted).tolist())


def _payoff(game: Game, trees: set[int], owner: int) -> float:
    return float(checked_payoffs(game.utilities(_named(game, trees)), game.players)[owner])


def _replier(game: Game, seed: int, effort: float) -> tuple[Callable[..., set[int]], random.Random]:
    """A function from a forest and an owner to the forest after their reply, and its dice."""
    replies, effort = Replies(game), checked_effort(effort)
    rng = random.Random(int(np.random.default_rng(seed).integers(10**9)))
    if game.has_own_payoff and max(map(len, game._plots)) > EXACT_CELLS:
        raise ValueError(
            "game has a payoff of its own, which the search on networks cannot use; give players "
            f"territories of at most {EXACT_CELLS} nodes, on which every planting is tried"
        )

    def reply(trees: set[int], owner: int) -> set[int]:
        checkpoint()
        plot = game._plots[owner]
        if not game.has_own_payoff:
            is_small = len(plot) <= EXACT_CELLS
            return (
                replies.exact(trees, plot) if is_small else replies.search(trees, plot, rng, effort)
            )

        def forest(planting: Forest) -> set[int]:
            return trees.difference(plot).union(np.array(plot)[planting].tolist())

        now = np.array([node in trees for node in plot])
        return forest(literal.best_of_all(lambda each: _payoff(game, forest(each), owner), now))

    return reply, rng


@dataclass(frozen=True, eq=False, repr=False)
class Result(Shown):
    """The forest that the owners reached.

    Attributes
    ----------
    game, seed
        What was played.
    trees : set
        The planted nodes.
    rounds_played : int
        How many rounds were played.
    converged : bool
        Whether the last round changed nothing.
    """

    game: Game
    trees: set[Any]
    seed: int
    rounds_played: int
    converged: bool

    @property
    def welfare(self) -> float:
        """The forest's welfare, in trees."""
        return self.game.welfare(self.trees)

    @property
    def is_equilibrium(self) -> bool | None:
        """True if exact best responses verified a Nash equilibrium; otherwise None."""
        return (self.converged and max(map(len, self.game.territories)) <= EXACT_CELLS) or None

    def _card(self) -> Card:
        end = "converged" if self.converged else "ran out of rounds"
        proved = "a verified Nash equilibrium" if self.is_equilibrium else "not verified"
        numbers = {
            "welfare per node": f"{self.welfare / self.game.cells:.3f}",
            "empty nodes": f"{self.game.cells - len(self.trees):,}",
            "solver": f"{end} after round {self.rounds_played}; {proved}",
        }
        return Card(f"Forest on a network: {self.game!r}", None, numbers)


def solve(
    game: Game,
    seed: int | None = None,
    *,
    rounds: int = 30,
    order: str = "random",
    initial: Iterable[Hashable] | None = None,
    effort: float = 1.0,
) -> Result:
    """Let the owners replant in turn, until a whole round changes nothing.

    An owner of up to 16 nodes makes the exact best response, and a larger one searches. The same
    seed gives the same forest, if the graph and the territories list their nodes in the same order.

    Parameters
    ----------
    game : Game
        The game to play.
    seed : int, optional
        By default a fresh one is drawn and recorded.
    rounds : int
        The most rounds.
    order : {"random", "fixed"}
        Owners move in a new random order in each round, or in the order of the territories.
    initial : collection of nodes, optional
        The trees at the start; none by default.
    effort : float
        Multiplies the length of the search. Each step of the search plants at most one tree, and
        at an effort of 1 a turn has just enough steps to plant a bare territory. So a lower effort
        needs more rounds.

    Examples
    --------
    >>> import networkx as nx
    >>> solve(Game(nx.path_graph(5), [range(5)]), seed=0).trees
    {0, 1, 3, 4}
    """
    game, seed = _checked(game), _checks.seed(seed)
    rounds = _checks.integer("rounds", rounds, 0, limits.MAX_ROUNDS, example=30)
    is_fixed = _checks.choice("order", order, ("random", "fixed")) == "fixed"
    reply, rng = _replier(game, seed, effort)
    with _checks.renamed("trees", "initial"):
        trees = _places(game._planted(() if initial is None else initial))
    owners = range(game.players)
    for played in range(1, rounds + 1):
        before = trees
        for owner in owners if is_fixed else rng.sample(owners, len(owners)):
            trees = reply(trees, owner)
        if trees == before:
            return Result(game, _named(game, trees), seed, played, True)
    return Result(game, _named(game, trees), seed, rounds, False)


@dataclass(frozen=True, eq=False, repr=False)
class Regret(Shown):
    """What each owner could gain by replanting alone, in the order of the territories.

    Attributes
    ----------
    game, trees
        What was examined.
    gains, limits : array of float
        The best gain that was found, and a proved limit on any gain, in trees. The limit is
        infinite where nothing is proved.
    plantings : set
        Every owner's best planting. `deviation` picks out one.
    tolerance : float
        A gain of at most this many trees counts as a tie.
    """

    game: Game
    trees: set[Any]
    gains: Floats
    limits: Floats
    plantings: set[Any]
    tolerance: float

    @property
    def is_equilibrium(self) -> bool | None:
        """False if someone can gain, True if it is proved that nobody can, and otherwise None."""
        return verdict.is_equilibrium(self.gains, self.limits, self.tolerance)

    def deviation(self, player: int) -> set[Any]:
        """Return the trees after only this owner has replanted."""
        player = _checks.integer("player", player, 0, self.game.players - 1, example=0)
        territory = set(self.game.territories[player])
        return self.trees - territory | self.plantings & territory

    def _card(self) -> Card:
        numbers = verdict.numbers(self.gains, self.limits, self.tolerance)
        return Card("Regret on a network", None, numbers)


def regret(
    game: Game,
    trees: Iterable[Hashable],
    prove: bool = False,
    *,
    seed: int | None = 0,
    effort: float = 1.0,
    players: Iterable[int] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Regret:
    """Find each owner's largest gain from replanting, and with `prove` a limit on it.

    The gain is exact for a territory of up to 16 nodes, and otherwise comes from a search. The
    other arguments are those of `nothot.regret`.

    Examples
    --------
    >>> import networkx as nx
    >>> found = regret(Game(nx.path_graph(20), [range(20)]), range(20), prove=True)
    >>> found.gains.round(2).tolist(), found.limits.round(2).tolist()
    ([13.4], [13.4])
    """
    from nothot._proofs import programme

    game, end = _checked(game), programme.deadline(time_limit)
    if _checks.flag("prove", prove):
        programme.require_usual_payoff(game)
    check_options(workers, progress)
    planted, reply = game._planted(trees), _replier(game, _checks.seed(seed), effort)[0]
    asked, now, best = verdict.chosen(players, game.players), _places(planted), planted.copy()
    is_small = np.array([len(plot) <= EXACT_CELLS for plot in game._plots])
    gains, halfway = np.zeros(game.players), (time.time() + end) / 2
    for owner in np.flatnonzero(asked).tolist():
        if (is_small[owner] or time.time() < halfway) and (after := reply(now, owner)) != now:
            gains[owner] = _payoff(game, after, owner) - _payoff(game, now, owner)
            best[list(after ^ now)] ^= True
    bounds, tolerance = np.where(asked & is_small, gains, np.inf), TOLERANCE
    if prove and len(large := np.flatnonzero(asked & ~is_small)):
        links = [(a, b) for a, near in enumerate(game._near) for b in near if a < b]
        pairs = np.array(links, int).reshape(-1, 2)
        land = programme.Land(pairs, game.lightning, game.price, planted)
        plots, tolerance = [np.array(game._plots[owner]) for owner in large], programme.TOLERANCE
        proved = programme.prove(land, plots, best, end, workers, progress)
        gains[large], bounds[large], best = proved
    return Regret(game, _named(game, now), gains, bounds, _named(game, _places(best)), tolerance)
