"""Each step of book/bound.md, and then the bound against every forest that we can list or find."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from strategies import best_utility, games

import nothot as nh
from nothot.hot import _bound

SHAPES = [(a, b) for a in range(1, 5) for b in range(a, 15) if a * b <= 14] + [(3, 5), (4, 4)]
COSTS = 0, 0.25, 0.6, 0.9


def lightnings(shape, seed):
    rng = np.random.default_rng(seed)
    center = [rng.integers(side) for side in shape]
    point = np.zeros(shape)
    point[tuple(center)] = 1
    bells = [nh.lightning.gaussian(shape, v, center) for v in (3, 30, 300)]
    two = bells[1] + nh.lightning.gaussian(shape, 100)
    return [np.ones(shape), rng.random(shape) ** 4, point, two, *bells]


def taken(cells, mirrored=False):
    """The windows that each set of cells in a stack takes."""
    edge = "edge" if mirrored else "constant"
    around = np.pad(np.pad(cells, ((0, 0), (0, 0), (1, 1))), ((0, 0), (1, 1), (0, 0)), edge)
    corners = np.lib.stride_tricks.sliding_window_view(around, (2, 2), (1, 2)).sum(axis=(3, 4))
    shares = np.minimum(corners, 2) / 2
    if mirrored:
        shares[:, [0, -1]] /= 2
    return shares


def samples():
    """Every forest of 3 × 4 cells, and larger ones at random."""
    for cells in itertools.product([False, True], repeat=12):
        yield np.reshape(cells, (3, 4))
    rng = np.random.default_rng(0)
    for _ in range(1500):
        yield rng.random(rng.integers(1, 16, 2)) < rng.uniform(0.3, 1)


@pytest.mark.parametrize("mirrored", [False, True])
def test_no_window_is_given_twice_and_each_cluster_takes_what_it_needs(mirrored):
    for forest in samples():
        labels, count = ndimage.label(forest)
        clusters = labels == np.arange(1, count + 1)[:, None, None]
        shares, s = taken(clusters, mirrored), clusters.sum(axis=(1, 2))
        assert (shares.sum(axis=0) <= taken(forest[None], mirrored)[0]).all()
        need = np.minimum(np.sqrt(s - 0.25), len(forest)) if mirrored else np.sqrt(2 * s - 1)
        assert (shares.sum(axis=(1, 2)) >= s + need).all()


@pytest.mark.parametrize("radius", range(6))
def test_a_diamond_takes_no_more(radius):
    diamond = np.abs(np.indices((13, 13)) - 6).sum(axis=0) <= radius
    assert taken(diamond[None]).sum() == diamond.sum() + np.sqrt(2 * diamond.sum() - 1)


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_room_of_nested_regions(mirrored):
    level = np.random.default_rng(0).integers(1, 6, (7, 9))
    regions = level >= np.arange(1, 6)[:, None, None]
    rooms = taken(regions, mirrored).sum(axis=(1, 2)) - regions.sum(axis=(1, 2))
    added = _bound._room(level, mirrored)
    assert [added[k:].sum() for k in range(1, 6)] == rooms.tolist()
    assert rooms[0] == (7 if mirrored else 7 + 9 - 1)


def test_the_loss_is_that_of_the_gaps_and_of_each_trees_own_risk():
    p, forest = nh.lightning.gaussian((9, 12)), nh.percolation.random_forest((9, 12), 0.6, seed=0)
    labels = ndimage.label(forest)[0]
    sizes = np.bincount(labels.ravel())[labels] * forest
    loss = 0.75 * p.size - nh.Game(p, cost=0.25).welfare(forest)
    assert loss == pytest.approx(0.75 * (~forest).sum() + (p * sizes).sum())


def test_the_least_charge_is_the_least_of_all_sizes():
    s, risks = np.arange(1.0, 3001), np.append(0, np.geomspace(1e-8, 1, 60))
    for need in np.sqrt(2 * s - 1), np.sqrt(s - 0.25), np.full(len(s), 7.0):
        for weight in 1e-3, 0.3, 1:
            least = (weight * need / s + risks[:, None] * s).min(axis=1)
            assert _bound._least_charge(need, risks, weight) == pytest.approx(least, rel=1e-13)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_no_forest_of_a_small_grid_beats_it(shape):
    for p, cost in zip(lightnings(shape, shape), itertools.cycle(COSTS)):
        optimum = best_utility(nh.Game(p, cost=cost), np.zeros(shape, bool), 0)
        assert (
            optimum <= nh.hot.upper_bound(p, cost) == pytest.approx(nh.hot.upper_bound(p.T, cost))
        )


@pytest.mark.parametrize("cells", [30, 300, 3000])
def test_the_exact_line_never_beats_it(cells):
    for p, cost in zip(lightnings((1, cells), cells), itertools.cycle(COSTS)):
        assert nh.line.design(p, cost).welfare <= nh.hot.upper_bound(p, cost)


def test_it_is_nearly_exact_on_a_long_line():
    p = nh.lightning.uniform((1, 3000))
    assert nh.hot.upper_bound(p) - nh.line.design(p).welfare < 1


@settings(max_examples=30, derandomize=True)
@given(games(side=20), st.integers(0, 6), st.integers(0, 2**32))
def test_no_solver_beats_it(game, kind, seed):
    p = lightnings(game.shape, seed)[kind] if seed % 2 else game.lightning
    game = nh.Game(p, game.owners, game.cost, game.fine)
    forests = [
        nh.hot.design(p, game.cost, seed, effort=0.2).forest,
        nh.hot.greedy(p, seed=seed).best_forest(game.cost),
        nh.solve(game, seed).forest,
        nh.solve(game, seed, warm_start=True).forest,
    ]
    assert max(map(game.welfare, forests)) <= nh.hot.upper_bound(p, game.cost)


def test_no_shipped_forest_beats_it_and_the_designs_come_near():
    tables = nh.data.paper(), nh.data.solvers(), nh.data.random_order(), nh.data.fines()
    for (v, cost), design in (
        nh.data.designs().groupby(["v", "cost"]).welfare_per_cell.max().items()
    ):
        bound = nh.hot.upper_bound(nh.lightning.gaussian(128, v), cost) / 128**2
        assert (0.98 if cost == 0 else 0.97) * bound <= design <= bound
        for table in tables:
            assert (table.welfare_per_cell[(table.v == v) & (table.cost == cost)] <= bound).all()


@pytest.mark.parametrize(
    ("cost", "table"),
    [(0, [0.9268, 0.9272, 0.9493, 0.9902]), (0.9, [0.0836, 0.0840, 0.0888, 0.0978])],
)
def test_it_is_as_tight_as_one_weight_on_the_best_square(cost, table):
    for v, limit in zip([0.1, 1, 10, 100], table, strict=True):
        assert round(nh.hot.upper_bound(nh.lightning.gaussian(128, v), cost) / 128**2, 4) <= limit


@pytest.mark.parametrize("cost", [1, 1.5])
def test_costly_trees_leave_nothing_to_gain(cost):
    assert nh.hot.upper_bound(np.ones((5, 5)), cost) == 0
