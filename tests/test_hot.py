import numpy as np
import pytest
from hypothesis import given, settings
from strategies import best_utility, games

import nothot as nh


@settings(max_examples=40)
@given(games(side=8))
def test_greedy_always_plants_a_best_cell(game):
    p = game.lightning
    growth, planner = nh.hot.greedy(p, seed=0), nh.Game(p)
    for trees in range(p.size):
        forest = growth.planted_at < trees
        gains = nh.cell_gains(planner, forest)
        assert gains[growth.planted_at == trees][0] == pytest.approx(gains[~forest].max(), abs=1e-9)
        assert growth.yields[trees] * p.size == pytest.approx(planner.welfare(forest), abs=1e-9)
    assert planner.welfare(growth.forest) == pytest.approx(growth.peak_yield * p.size, abs=1e-9)


@pytest.mark.parametrize(
    ("side", "candidates", "published"),
    [(16, None, 0.877), (32, None, 0.909), (32, 1, 0.56), (32, 2, 0.82), (32, 32, 0.91)],
)
def test_greedy_matches_public_implementations(side, candidates, published):
    """Tie-breaking alone moves these by up to 0.02."""
    p = nh.lightning.exponential(side)
    peaks = [nh.hot.greedy(p, candidates, seed).peak_yield for seed in range(20)]
    assert np.mean(peaks) == pytest.approx(published, abs=0.02)


def test_stages_of_growth():
    growth = nh.hot.greedy(nh.lightning.gaussian(10), 3, seed=0)
    assert growth.forest_at(0.37).sum() == 37
    assert not growth.best_forest(cost=1).any()


@pytest.mark.parametrize("cost", [0, 0.25, 0.6, 0.9])
@pytest.mark.parametrize("seed", range(3))
def test_design_finds_the_enumerated_optimum(seed, cost):
    p = nh.lightning.from_weights(np.random.default_rng(seed).random((4, 4)) ** (3 * seed))
    optimum = best_utility(nh.Game(p, cost=cost), np.zeros((4, 4), bool), 0)
    found = nh.hot.design(p, cost, seed=0)
    assert found.exact
    assert nh.Game(p, cost=cost).welfare(found.forest) == pytest.approx(optimum)


@settings(max_examples=40)
@given(games(side=14))
def test_design_is_never_worse_than_opt_or_greedy(game):
    planner = nh.Game(game.lightning, cost=game.cost)
    found = nh.hot.design(game.lightning, game.cost, seed=1, effort=0.2)
    rivals = nh.solve(planner, 1).forest, nh.hot.greedy(game.lightning, seed=1).forest
    assert found.welfare == planner.welfare(found.forest)
    assert found.welfare >= max(map(planner.welfare, rivals)) - 1e-9


def test_the_shipped_designs_meet_their_targets():
    designs = nh.data.designs().query("cost == 0").groupby("v")["welfare_per_cell"].min()
    opt = nh.data.paper().query("cost == 0 and players == 1").groupby("v")["welfare_per_cell"]
    assert (designs.loc[[0.1, 1]] >= 0.915).all()
    assert (1 - designs <= 0.8 * (1 - opt.max())).all()


def test_design_beats_opt_by_a_fifth_under_two_hot_spots():
    p = nh.lightning.gaussian(64, 60, (10, 40)) + nh.lightning.exponential(64, 5, (50, 12))
    loss = p.size - nh.hot.design(p, seed=0, effort=0.5).welfare
    assert loss <= 0.8 * (p.size - nh.solve(nh.Game(p), 0).welfare)
