"""The numbers by which the paper describes a forest."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, fire
from nothot.game import Game, checked_game
from nothot.lightning import moved_gaussian


def density(forest: ArrayLike) -> float:
    """Return ρ, the share of cells that hold a tree.

    Examples
    --------
    >>> density([[1, 1, 0, 1]])
    0.75
    """
    return float(_checks.forest(forest).mean())


def break_correlation(forest: ArrayLike, lightning: ArrayLike) -> float:
    """Return C: the chance that lightning hits an empty cell, over the share of empty cells.

    It is about 1 for fire breaks placed at random, and larger for breaks placed where lightning
    strikes. It is nan when no cell is empty.

    Examples
    --------
    >>> break_correlation([[0, 1, 1, 1]], [[5, 1, 1, 1]])
    2.5
    """
    empty = ~_checks.forest(forest)
    p = _checks.lightning(lightning, (empty.shape[0], empty.shape[1]))
    return float(p[empty].sum() / empty.mean()) if empty.any() else math.nan


def break_centroid(forest: ArrayLike) -> tuple[float, float]:
    """Return the mean (row, column) of the empty cells, from 0; nan when no cell is empty.

    Examples
    --------
    >>> break_centroid([[0, 1, 1, 0]])
    (0.0, 1.5)
    """
    rows, columns = np.nonzero(~_checks.forest(forest))
    return (float(rows.mean()), float(columns.mean())) if rows.size else (math.nan, math.nan)


def fire_quantile(forest: ArrayLike, lightning: ArrayLike, q: float = 0.9) -> int:
    """Return the fire size that a share `q` of strikes do not exceed. Misses count as size 0.

    Examples
    --------
    >>> fire_quantile([[1, 1, 0, 1]], [[1, 1, 1, 1]], q=0.5)
    1
    """
    return fire.size_distribution(forest, lightning).quantile(q)


def moved_welfare(game: Game, forest: ArrayLike, v: float) -> float:
    """Return the mean welfare, in trees, once Gaussian lightning moves to a random centre.

    The mean is exact, over all cells as the centre. `v` is the Gaussian's concentration.

    Examples
    --------
    >>> round(moved_welfare(Game([[1, 0, 0]]), [[0, 1, 1]], v=1e9), 3)
    0.667
    """
    game = checked_game(game)
    return Game(moved_gaussian(game.shape, v), cost=game.cost).welfare(forest)


def fragility(game: Game, forest: ArrayLike, v: float) -> float:
    """Return the welfare per cell that is lost, on average, when the lightning moves.

    This is welfare under the game's own lightning less `moved_welfare`, divided by N.

    Examples
    --------
    >>> round(fragility(Game([[1, 0, 0]]), [[0, 1, 1]], v=1e9), 3)
    0.444
    """
    moved = moved_welfare(game, forest, v)
    return (game.welfare(forest) - moved) / game.cells


def summary(game: Game, forest: ArrayLike) -> dict[str, float]:
    """Return the measures of a forest under the names that `sweep` gives its columns.

    `correlation` is C, `centroid` is the mean of the centroid's row and column, and `q90` is
    the 90th percentile of the fire size.

    Examples
    --------
    >>> summary(Game([[1, 1, 1, 1]]), [[1, 1, 0, 1]])  # doctest: +NORMALIZE_WHITESPACE
    {'welfare_per_cell': 0.4375, 'yield_per_cell': 0.4375, 'density': 0.75,
     'correlation': 1.0, 'centroid': 1.0, 'q90': 2}
    """
    game = checked_game(game)
    return {
        "welfare_per_cell": game.welfare(forest) / game.cells,
        "yield_per_cell": fire.expected_yield(forest, game.lightning) / game.cells,
        "density": density(forest),
        "correlation": break_correlation(forest, game.lightning),
        "centroid": sum(break_centroid(forest)) / 2,
        "q90": fire_quantile(forest, game.lightning),
    }
