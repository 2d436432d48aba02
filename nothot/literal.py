"""The paper's Algorithms 1 to 3, line by line, to be read beside its pseudocode.

`solve(game, engine="literal")` runs this code, as does any game with a payoff of its own.
It labels the whole grid twice for every cell that it tries, so it suits grids up to about 32 × 32.
The compiled engine is tested against it.
A *planting* is a boolean vector with one entry for each of a player's cells, row by row.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from nothot._checks import Forest, Ints
from nothot._engine.draws import Dice
from nothot._running.control import checkpoint
from nothot.game import TOLERANCE, Game, checked_payoffs
from nothot.settings import Settings

__all__: list[str] = []  # Here to be read; call it through `solve`, which checks the input.


def utility(game: Game, forest: Forest, plot: Forest, planting: Forest) -> float:
    """u_i: what a planting of `plot` earns, with the rest of the forest as it stands."""
    checkpoint()
    trial = forest.copy()
    trial[plot] = planting
    if game.has_own_payoff:
        owner = game.owners.flat[plot.argmax()]
        return float(checked_payoffs(game.utilities(trial), game.players)[owner])
    clusters, _ = ndimage.label(trial)
    struck = np.bincount(clusters.ravel(), game.lightning.ravel())
    mine = trial & plot
    return math.fsum(1 - struck[clusters[mine]] - game.price[mine])


def gain(game: Game, forest: Forest, plot: Forest, planting: Forest, cell: int) -> float:
    """How much better off the owner is with a tree in `cell` than without one."""
    planted, bare = planting.copy(), planting.copy()
    planted[cell], bare[cell] = True, False
    return utility(game, forest, plot, planted) - utility(game, forest, plot, bare)


def choose_actions(history: deque[Forest], alpha: float, dice: Dice, step: int) -> Forest:
    """Algorithm 3: each cell repeats one of its past choices, or explores by a coin flip."""
    explore, pick = dice.rand(step)
    coins = pick < 0.5
    if not history:
        return coins
    past = np.array(history)[(pick * len(history)).astype(int), np.arange(len(pick))]
    return np.where(explore <= alpha, coins, past)


def opt(game: Game, forest: Forest, plot: Forest, settings: Settings, dice: Dice) -> Forest:
    """Algorithm 2: sampled fictitious play among the cells of one plot."""
    best = forest[plot] if settings.warm_start else np.zeros(plot.sum(), bool)
    history: deque[Forest] = deque(maxlen=settings.history)
    chosen = dice.chosen(settings.cell_chance(len(best)))
    for step in range(settings.steps):
        sample = choose_actions(history, settings.alpha, dice, step)
        candidate = best.copy()
        for cell in next(chosen):
            candidate[cell] = gain(game, forest, plot, sample, cell) > TOLERANCE
        history.append(candidate)
        if utility(game, forest, plot, candidate) > utility(game, forest, plot, best) + TOLERANCE:
            best = candidate
    return best


def best_of_all(value: Callable[[Forest], float], planting: Forest) -> Forest:
    """Not the paper's: the exact best response, by trying everything. A tie changes nothing."""
    most = value(planting)
    for each in map(np.array, itertools.product([True, False], repeat=len(planting))):
        checkpoint()
        if (worth := value(each)) > most + TOLERANCE:
            planting, most = each, worth
    return planting


def play_round(
    game: Game, forest: Forest, movers: Ints, keys: NDArray[np.uint64], settings: Settings
) -> Forest:
    """One round of Algorithm 1: each player who moves replants, and sees the moves before."""
    forest = forest.copy()
    for player, key in zip(movers, keys, strict=True):
        plot = game.plot(player)
        if settings.best_response == "exact":
            forest[plot] = best_of_all(partial(utility, game, forest, plot), forest[plot])
        else:
            forest[plot] = opt(game, forest, plot, settings, Dice(key, int(plot.sum())))
    return forest
