"""How far a forest is from an equilibrium: what each owner could gain by replanting alone."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, literal
from nothot._checks import Floats, Forest, Ints
from nothot._engine.bridge import Engine, Keys
from nothot._engine.draws import Dice
from nothot._output.cards import Card, Shown
from nothot._proofs import verdict
from nothot._running.options import check_options
from nothot.game import TOLERANCE, Game, checked_game
from nothot.settings import EXACT_CELLS, Settings, checked_effort


@dataclass(frozen=True, eq=False, repr=False)
class Regret(Shown):
    """The best change that was found for each player, with everyone else standing still.

    Attributes
    ----------
    game, forest
        What was examined.
    gains : array of float
        Each player's gain, in trees. Where it is not exact, it is a lower bound.
    plantings : 2-D array of bool
        Every player's best planting, each on its own plot. `deviation` picks out one.
    limits : array of float
        No player can gain more than this. It is infinite where nothing is proved.
    tolerance : float
        A gain of at most this many trees counts as a tie: 1e-12, or 1e-6 in a proof.
    """

    game: Game
    forest: Forest
    gains: Floats
    plantings: Forest
    limits: Floats = None  # type: ignore[assignment]
    tolerance: float = TOLERANCE

    def __post_init__(self) -> None:
        if self.limits is None:
            is_small = self.game.plot_sizes <= EXACT_CELLS
            object.__setattr__(self, "limits", np.where(is_small, self.gains, np.inf))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # Older pickles have no limits.

    @property
    def exact_players(self) -> Forest:
        """For each player, whether the gain is known to be the largest."""
        return self.limits - self.gains <= self.tolerance

    @property
    def exact(self) -> bool:
        """Whether all the gains are exact."""
        return bool(self.exact_players.all())

    @property
    def is_equilibrium(self) -> bool | None:
        """False if someone can gain, True if it is proved that nobody can, and otherwise None."""
        return verdict.is_equilibrium(self.gains, self.limits, self.tolerance)

    @property
    def per_cell(self) -> Floats:
        """A map of each plot's gain, divided by its number of cells."""
        return (self.gains / self.game.plot_sizes)[self.game.owners]

    def deviation(self, player: int) -> Forest:
        """Return the forest after only this player has replanted."""
        return np.where(self.game.plot(player), self.plantings, self.forest)

    def _card(self) -> Card:
        lines = list(verdict.numbers(self.gains, self.limits, self.tolerance).items())
        share = verdict.shown(self.gains.sum() / self.game.cells, 4)
        total = share if self.exact else f"at least {share}"
        lines.insert(2, ("sum of gains per cell", total))
        title = f"Regret ({'exact' if self.exact else 'a lower bound'})"
        return Card(title, self.forest, dict(lines))


def _readable_reply(
    game: Game, trees: Forest, movers: Ints, keys: Keys, effort: float
) -> tuple[Floats, Forest]:
    """As `Engine.reply`, under the game's own payoff. A large plot gets OPT with a warm start."""
    gains, plantings = [], trees.copy()
    for plot, key in zip(map(game.plot, movers), keys, strict=True):
        value, cells = partial(literal.utility, game, trees, plot), int(plot.sum())
        if cells <= EXACT_CELLS:
            plantings[plot] = literal.best_of_all(value, trees[plot])
        else:
            settings = Settings(1, int(np.ceil(200 * effort)), warm_start=True)
            plantings[plot] = literal.opt(game, trees, plot, settings, Dice(key, cells))
        gains.append(value(plantings[plot]) - value(trees[plot]))
    return np.array(gains), plantings


def _links(game: Game) -> Ints:
    cell = np.arange(game.cells).reshape(game.shape)
    ends = (cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:])
    return np.vstack([np.column_stack([one.ravel(), other.ravel()]) for one, other in ends])


def regret(
    game: Game,
    forest: ArrayLike,
    seed: int | None = 0,
    *,
    effort: float = 1.0,
    prove: bool = False,
    players: Any = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Regret:
    """Find, for each player, the largest gain from replanting its own plot.

    The gain is exact for a plot of up to 16 cells. For a larger one it comes from a search,
    which `seed` and `effort` control, and is a lower bound unless it is proved.

    Parameters
    ----------
    prove : bool
        Also prove a limit on each gain, by an integer programme. That takes a fraction of a second
        for most plots of 64 cells, and can take many minutes for one of 256. A plot of more than
        about 600 cells gets only a rough limit.
    players : int or list of int, optional
        Examine only these owners. The others get no gain and no limit.
    time_limit : float, optional
        Seconds after which the limits so far are returned. A search that has begun is finished.
    workers, progress
        For the proofs, as in `sweep`.

    Examples
    --------
    >>> found = regret(Game([[1, 1, 1, 1]], players=2), [[1, 1, 1, 1]])
    >>> found.gains.tolist(), found.exact, found.is_equilibrium
    ([0.75, 0.75], True, False)
    >>> found.deviation(0).astype(int).tolist()
    [[1, 0, 1, 1]]
    """
    game, end = checked_game(game), np.inf
    trees = _checks.forest(forest, game.shape)
    keys = np.random.PCG64(_checks.seed(seed)).random_raw(game.players)
    effort, asked = checked_effort(effort), verdict.chosen(players, game.players)
    if _checks.flag("prove", prove) or time_limit is not None:
        from nothot._proofs import programme  # Imports scipy's solvers.

        end = programme.deadline(time_limit)
    if prove:
        programme.require_usual_payoff(game)
    check_options(workers, progress)
    # The order does not matter here, and the engine is fastest with small plots together.
    is_large = game.plot_sizes > EXACT_CELLS
    order = np.argsort(is_large, kind="stable")
    keys, large = keys[np.argsort(order)], np.flatnonzero(asked & is_large)
    batches = [order[asked[order]]]
    if end < np.inf:  # Large plots go one by one, and leave half of the time to the proofs.
        batches = [np.flatnonzero(asked & ~is_large), *large[:, None]]
    reply: Any = partial(_readable_reply, game, trees)
    if not game.has_own_payoff:
        reply = partial(Engine(game, trees).reply, adopt=False)
    gains, plantings = np.zeros(game.players), trees.copy()
    halfway = (time.time() + end) / 2 if prove else end
    for number, movers in enumerate(batches):
        if not number or time.time() < halfway:
            gains[movers], found = reply(movers, keys[movers], effort)
            plantings[found != trees] ^= True
    limits = np.where(asked & ~is_large, gains, np.inf)
    if not (prove and len(large)):
        return Regret(game, trees, gains, plantings, limits)
    land = programme.Land(_links(game), game.lightning.ravel(), game.price.ravel(), trees.ravel())
    plots = [np.flatnonzero(game.owners == owner) for owner in large]
    proved = programme.prove(land, plots, plantings.ravel(), end, workers, progress)
    gains[large], limits[large], plantings = proved
    return Regret(game, trees, gains, plantings.reshape(game.shape), limits, programme.TOLERANCE)


def cell_gains(game: Game, forest: ArrayLike) -> Floats:
    """Return, for each cell, how much better off its owner is with a tree there than without.

    Examples
    --------
    >>> cell_gains(Game([[1, 1, 1, 1]], players=2), [[1, 1, 0, 1]]).tolist()
    [[0.25, 0.25, -0.75, 0.75]]
    """
    game = checked_game(game)
    trees = _checks.forest(forest, game.shape)
    if not game.has_own_payoff:
        return Engine(game, trees).gains()
    gains = np.zeros(game.shape)
    for plot in map(game.plot, range(game.players)):
        gains[plot] = [literal.gain(game, trees, plot, trees[plot], k) for k in range(plot.sum())]
    return gains
