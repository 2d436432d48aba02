"""Random games, and slow but plainly right answers to compare with."""

import itertools

import numpy as np
from hypothesis import strategies as st
from scipy import ndimage

import nothot as nh


@st.composite
def games(draw, side=7, largest_plot=None):
    """A game with any owners (scattered, blocks or strips), lightning and prices."""
    shape = draw(st.integers(1, side)), draw(st.integers(1, side))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    row, column = np.indices(shape)
    height, width = rng.integers(1, side + 1, 2)
    owners = draw(
        st.sampled_from(
            [
                rng.integers(0, rng.integers(1, 6), shape),
                row // height * side + column // width,
                rng.permutation(row.size).reshape(shape) // height,
            ]
        )
    )
    if largest_plot:
        rank = np.argsort(np.argsort(owners.ravel(), kind="stable")).reshape(shape)
        owners = owners * row.size + rank // largest_plot
    sparse = rng.random(shape) * (rng.random(shape) < 0.3)
    sparse[0, 0] += 0.1
    p = draw(st.sampled_from([np.ones(shape), rng.random(shape) ** 4, sparse]))
    fine = rng.random(shape) / 2 if draw(st.booleans()) else draw(st.sampled_from([0, 0.125]))
    return nh.Game(p, owners, draw(st.sampled_from([0, 0.25, 0.5, 0.9])), fine)


@st.composite
def games_and_forests(draw, **limits):
    game = draw(games(**limits))
    density = draw(st.sampled_from([0.3, 0.6, 0.75, 0.9, 1]))
    return game, nh.percolation.random_forest(game.shape, density, draw(st.integers(0, 2**32)))


def replantings(game, forest, player):
    """Every forest that one player can bring about."""
    plot = game.plot(player)
    for planting in itertools.product([False, True], repeat=int(plot.sum())):
        trial = forest.copy()
        trial[plot] = planting
        yield trial


def best_utility(game, forest, player):
    """The best of all plantings, from labelling the whole stack of forests in one call."""
    within_a_forest = np.zeros((3, 3, 3), bool)
    within_a_forest[1] = ndimage.generate_binary_structure(2, 1)
    labels = ndimage.label(list(replantings(game, forest, player)), within_a_forest)[0]
    struck = np.bincount(labels.ravel(), np.broadcast_to(game.lightning, labels.shape).ravel())
    worth = (1 - game.price - struck[labels]) * (labels > 0) * game.plot(player)
    return worth.sum(axis=(1, 2)).max()


def brute_regret(game, forest, player):
    return best_utility(game, forest, player) - game.utilities(forest)[player]
