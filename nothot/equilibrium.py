"""Best-response dynamics: owners take turns to replant (the paper's Algorithm 1)."""

from collections.abc import Callable
from itertools import islice
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nothot import _checks, literal
from nothot._checks import Forest, Ints
from nothot._engine import draws
from nothot._running.control import checkpoint
from nothot.game import Game, checked_game
from nothot.result import Result
from nothot.settings import EXACT_CELLS, Settings, checked_settings

#: A user's best response: (game, forest, player, rng) -> forest.
BestResponse: TypeAlias = Callable[[Game, Forest, int, np.random.Generator], ArrayLike]
#: One round: (forest, movers, their keys) -> (new forest, which movers changed anything).
_Round: TypeAlias = Callable[[Forest, Ints, NDArray[np.uint64]], tuple[Forest, Forest]]


def solve(
    game: Game,
    seed: int | None = None,
    *,
    rounds: int | None = None,
    steps: int | None = None,
    p_player: float = 0.9,
    p_cell: float | None = None,
    alpha: float = 0.0,
    history: int = 1,
    warm_start: bool = False,
    initial: ArrayLike | None = None,
    order: str = "fixed",
    best_response: str | BestResponse = "opt",
    effort: float = 1.0,
    engine: str = "compiled",
    keep_rounds: bool = False,
) -> Result:
    """Let the owners replant in turn, and return the forest that they reach.

    The defaults are the paper's. Its forests are approximate: `regret` measures how far one is
    from an equilibrium, and the dynamics need not reach one at all. Exact best responses stop when
    they are caught in a cycle with no way out, and `result.cycle` then holds its forests.

    Parameters
    ----------
    game : Game
        The game to play.
    seed : int, optional
        The same seed gives the same forest. By default a fresh one is drawn and recorded.
    rounds, steps : int, optional
        T_br, the rounds of turns, and T_opt, the steps in one call of OPT. By default Table 1 of
        the paper, extended to other games by `nothot.settings.default_schedule`. A best response
        other than OPT gets at least 20 rounds, and stops as soon as nobody moves.
    p_player : float
        The chance that a player takes its turn in a round. A single player always does.
    p_cell : float, optional
        The chance that OPT reconsiders a cell in a step; by default max(0.05, 1 / plot size).
    alpha : float
        α, the chance that a cell of OPT's sample is a coin flip.
    history : int
        h, the number of past candidates from which OPT draws its sample.
    warm_start : bool
        Start OPT from the player's present planting, instead of from an empty plot.
    initial : 2-D array, optional
        The forest to start from; bare ground by default.
    order : {"fixed", "random"}
        Players move in the order of their numbers, or in a new random order each round.
    best_response : {"opt", "exact", "strong"} or function
        "opt" is the paper's sampled fictitious play. "exact" tries every planting of plots of up
        to 16 cells. "strong" does the same where it can, and on larger plots searches as
        `hot.design` does. A function `f(game, forest, player, rng)` returns a whole forest, from
        which the cells of that player are taken.
    effort : float
        Multiplies the length of the strong search.
    engine : {"compiled", "literal"}
        "literal" runs the readable, slow code of `nothot.literal`, with the same dice. A game
        with a payoff of its own always runs that code.
    keep_rounds : bool
        Keep the forest after each round, in `result.round_forests`.

    Examples
    --------
    >>> game = Game(np.ones((1, 12)), players=12, cost=0.25)
    >>> result = solve(game, seed=0, best_response="exact")
    >>> result.converged, result.is_equilibrium
    (True, True)
    """
    game, seed = checked_game(game), _checks.seed(seed)
    own = best_response if callable(best_response) else None
    if game.has_own_payoff and not own:
        engine = _readable_engine(game, best_response, engine)
    settings = checked_settings(
        game.players,
        int(game.plot_sizes.max()),
        rounds=rounds,
        steps=steps,
        p_player=p_player,
        p_cell=p_cell,
        alpha=alpha,
        history=history,
        warm_start=warm_start,
        order=order,
        best_response=best_response,
        effort=effort,
        engine=engine,
    )
    if _checks.flag("keep_rounds", keep_rounds):
        _checks.storage("keep_rounds", settings.rounds * game.cells, "try rounds=50")
    start = None if initial is None else _checks.forest(initial, game.shape, "initial")
    if own:
        play = _custom_round(game, own)
    elif settings.engine == "literal":
        play = _literal_round(game, settings)
    else:
        play = _compiled_round(game, settings, start)
    return _play_rounds(game, settings, seed, start, play, keep_rounds)


def _readable_engine(game: Game, best_response: object, engine: str) -> str:
    """Only the readable engine asks the game for its payoff."""
    is_large = game.plot_sizes.max() > EXACT_CELLS
    if best_response == "strong" or (best_response == "exact" and is_large):
        raise ValueError(
            f"best_response={best_response!r} cannot use this game's own payoff; use "
            f"best_response='opt', or 'exact' on plots of at most {EXACT_CELLS} cells"
        )
    return "literal" if engine == "compiled" else engine


def _play_rounds(
    game: Game, settings: Settings, seed: int, start: Forest | None, play: _Round, keep: bool
) -> Result:
    forest = np.zeros(game.shape, bool) if start is None else start.copy()
    p_player = settings.p_player if game.players > 1 else 1.0
    turns = draws.turns(game.players, p_player, settings.order == "random", seed)
    content = np.zeros(game.players, bool)  # Who has passed since the forest last changed.
    kept = np.zeros((settings.rounds * keep, *game.shape), bool)
    played, watch, cycle = 0, None, None
    if settings.is_exact(int(game.plot_sizes.max())) and settings.engine == "compiled":
        from nothot._engine.cycles import CycleWatch  # Imports numba.

        watch = CycleWatch(game, settings)
    for movers, keys in islice(turns, settings.rounds):
        forest, changed = play(forest, movers, keys)
        if changed.any():
            content[:] = False
            movers = movers[np.flatnonzero(changed)[-1] + 1 :]
        content[movers] = True
        played += 1
        if keep:
            kept[played - 1] = forest
        checkpoint(played / settings.rounds, forest)
        if settings.best_response != "opt" and content.all():
            break
        if watch and changed.any() and (cycle := watch.trap(forest, played)) is not None:
            break
    if keep and 4 * played < settings.rounds:  # Give back the room of the rounds not played.
        kept = kept[:played].copy()
    round_forests = kept[:played] if keep else None
    converged = bool(content.all())
    return Result(game, forest, settings, seed, played, converged, start, round_forests, cycle)


def _compiled_round(game: Game, settings: Settings, start: Forest | None) -> _Round:
    from nothot._engine.bridge import Engine  # Imports numba.

    engine = Engine(game, start)
    prepared = engine.prepare_opt(settings) if settings.best_response == "opt" else None

    def play(_: Forest, movers: Ints, keys: NDArray[np.uint64]) -> tuple[Forest, Forest]:
        if prepared is None:
            changed = engine.reply(movers, keys, settings.effort, adopt=True)[0] > 0
        else:
            changed = engine.play_opt(prepared, movers, keys)
        return engine.forest, changed

    return play


def _literal_round(game: Game, settings: Settings) -> _Round:
    def play(forest: Forest, movers: Ints, keys: NDArray[np.uint64]) -> tuple[Forest, Forest]:
        after = literal.play_round(game, forest, movers, keys, settings)
        return after, np.isin(movers, game.owners[after != forest])

    return play


def _custom_round(game: Game, respond: BestResponse) -> _Round:
    def play(forest: Forest, movers: Ints, keys: NDArray[np.uint64]) -> tuple[Forest, Forest]:
        before = forest
        for player, key in zip(movers, keys, strict=True):
            checkpoint()
            answer = respond(game, forest.copy(), int(player), np.random.default_rng(key))
            reply = _checks.forest(answer, game.shape, "best_response(...)")
            forest = np.where(game.plot(player), reply, forest)
        return forest, np.isin(movers, game.owners[forest != before])

    return play
