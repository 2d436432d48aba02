import nashpy
import numpy as np
import pytest
from hypothesis import given, settings
from strategies import brute_regret, games_and_forests, replantings

import nothot as nh


@settings(max_examples=60)
@given(games_and_forests(side=5, largest_plot=6))
def test_exact_regret_matches_brute_force(case):
    game, forest = case
    found = nh.regret(game, forest)
    assert found.exact
    slow = [brute_regret(game, forest, player) for player in range(game.players)]
    np.testing.assert_allclose(found.gains, slow, atol=1e-11)
    assert found.is_equilibrium == (max(slow) < 1e-11)


def test_exact_regret_on_a_plot_of_16_cells_among_neighbours():
    owners = np.pad(np.zeros((4, 4), int), 2, constant_values=1)
    game = nh.Game(nh.lightning.gaussian(8, 3), owners, cost=0.1)
    forest = nh.percolation.random_forest(8, 0.7, seed=0)
    found = nh.regret(game, forest)
    assert found.exact_players.tolist() == [True, False]
    assert found.gains[0] == pytest.approx(brute_regret(game, forest, 0))


@settings(max_examples=80)
@given(games_and_forests(side=14))
def test_every_reported_gain_is_real(case):
    game, forest = case
    found, before = nh.regret(game, forest), game.utilities(forest)
    after = [game.utilities(found.deviation(i))[i] for i in range(game.players)]
    np.testing.assert_allclose(found.gains, after - before, atol=1e-9)
    assert (found.gains >= 0).all()
    single = nh.cell_gains(game, forest) * np.where(forest, -1, 1)
    assert (found.gains[game.owners] >= single - 1e-9).all()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", range(6))
def test_equilibria_of_tiny_games_match_nashpy(seed):
    rng = np.random.default_rng(seed)
    game = nh.Game(rng.random((2, 2)), [[0, 1], [0, 1]], cost=rng.random() / 2)
    bare = np.zeros((2, 2), bool)
    forests = [list(replantings(game, first, 1)) for first in replantings(game, bare, 0)]
    payoffs = np.array([[game.utilities(forest) for forest in row] for row in forests])
    solutions = nashpy.Game(payoffs[..., 0], payoffs[..., 1]).support_enumeration()
    pure = {(a.argmax(), b.argmax()) for a, b in solutions if min(a.max(), b.max()) > 1 - 1e-9}
    ours = {(i, j) for i, j in np.ndindex(4, 4) if nh.regret(game, forests[i][j]).is_equilibrium}
    assert ours == pure
    assert ours


def test_a_search_that_finds_nothing_does_not_claim_an_equilibrium():
    game = nh.Game(nh.lightning.uniform(8), cost=1)
    found = nh.regret(game, np.zeros((8, 8)))
    assert (found.gains.tolist(), found.exact, found.is_equilibrium) == ([0], False, None)
    assert "lower bound" in repr(found)


def test_the_search_finds_a_fence():
    """No single cell pays here: the gain comes only once the whole break is in place."""
    p = np.zeros((10, 20))
    p[0, 0] = 1
    game = nh.Game(p, players=2)
    assert nh.regret(game, np.ones((10, 20))).gains[1] == pytest.approx(90)


def test_a_tiny_gain_is_not_shown_as_zero_beside_the_verdict():
    text = repr(nh.regret(nh.Game([[1, 1]], cost=0.49999), [[0, 0]]))
    assert "1e-05 trees" in text
    assert "5e-06" in text
