import random

import numpy as np
import pytest
from hypothesis import given, settings
from strategies import brute_regret, games

import nothot as nh
from nothot.settings import TABLE_1

GAME = nh.Game(nh.lightning.gaussian(16, 10), players=16, cost=0.25)


def test_a_seed_fixes_the_forest_and_global_state_is_left_alone():
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    fresh = nh.solve(GAME)
    assert (nh.solve(GAME, fresh.seed).forest == fresh.forest).all()
    assert (nh.solve(GAME, 0).forest != nh.solve(GAME, 1).forest).any()
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


def test_table_1_is_the_default_at_the_papers_size():
    paper = [(1, 200), (5, 120), (20, 80), (20, 80), (20, 80), (40, 80), (20, 35), (50, 1)]
    for players, row in zip(TABLE_1, paper, strict=True):
        used = nh.solve(nh.Game(nh.lightning.uniform(128), players, cost=1), 0).settings
        assert (used.rounds, used.steps) == row
    assert (used.p_player, used.alpha, used.history) == (0.9, 0, 1)


def test_other_sizes_follow_the_size_of_the_plots():
    assert nh.settings.default_schedule(16, 128 * 128) == (20, 80)
    assert nh.settings.default_schedule(512 * 512, 1) == (50, 1)
    assert nh.settings.default_schedule(64, 16) == (40, 80)


def test_rounds_are_kept_in_order():
    kept = nh.solve(GAME, 3, rounds=4, keep_rounds=True).round_forests
    for rounds in range(1, 5):
        assert (kept[rounds - 1] == nh.solve(GAME, 3, rounds=rounds).forest).all()


def test_one_player_always_moves():
    game = nh.Game(nh.lightning.uniform(6))
    assert all(nh.solve(game, seed, p_player=0.01).forest.any() for seed in range(10))


@pytest.mark.parametrize("response", ["opt", "strong"])
@pytest.mark.parametrize("players", [1, 4, 64])
@pytest.mark.parametrize(("cost", "fine"), [(1, 0), (7, 0), (0.5, 0.5)])
def test_a_price_of_one_gives_bare_ground(response, players, cost, fine):
    game = nh.Game(nh.lightning.gaussian(8, 1e6), players, cost, fine)
    assert not nh.solve(game, 0, best_response=response).forest.any()


def test_free_trees_and_one_owner_a_cell_leave_one_cell_empty():
    assert (~nh.solve(nh.Game(nh.lightning.uniform(16), 256), 0).forest).sum() == 1


def test_a_fine_acts_like_a_cost():
    fined = nh.Game(GAME.lightning, 16, cost=0, fine=0.25)
    assert (nh.solve(fined, 0).forest == nh.solve(GAME, 0).forest).all()


def test_a_warm_start_never_hurts_the_mover():
    game = nh.Game(nh.lightning.gaussian(24, 10))
    start = nh.hot.design(game.lightning, seed=0).forest
    warm = nh.solve(game, 0, initial=start, warm_start=True)
    assert warm.welfare >= game.welfare(start) > nh.solve(game, 0, initial=start).welfare


@settings(max_examples=40)
@given(games(side=4, largest_plot=5))
def test_a_verified_equilibrium_is_one(game):
    result = nh.solve(game, 0, best_response="exact", order="random", rounds=60)
    assert result.is_equilibrium is (True if result.converged else None)
    if result.converged:
        assert max(brute_regret(game, result.forest, i) for i in range(game.players)) < 1e-11


def test_only_exact_convergence_is_called_an_equilibrium():
    assert nh.solve(GAME, 0, best_response="exact").is_equilibrium
    assert nh.solve(GAME, 0, warm_start=True, rounds=200).is_equilibrium is None
    cut_short = nh.solve(GAME, 0, best_response="exact", rounds=1)
    assert (cut_short.converged, cut_short.is_equilibrium) == (False, None)
    assert "ran out of rounds" in cut_short.status
    assert "no pure equilibrium" in cut_short.status


def test_a_player_who_never_moved_blocks_convergence():
    result = nh.solve(GAME, 0, best_response="exact", p_player=1e-9)
    assert (result.converged, result.forest.any()) == (False, False)


def test_strong_dynamics_handle_small_and_large_plots_together():
    owners = nh.grid.square_plots(12, 9)
    owners[(owners == 1) | (owners == 4)] = 5
    game = nh.Game(nh.lightning.gaussian(12, 3), owners, cost=0.25)
    result = nh.solve(game, 0, best_response="strong", order="random", rounds=100)
    found = nh.regret(game, result.forest)
    assert result.converged
    assert result.is_equilibrium is None
    assert not found.gains[found.exact_players].any()


def test_a_users_best_response_sets_only_its_own_plot():
    seen = []

    def even_players_plant(game, forest, player, rng):
        seen.append((player, int(forest.sum()), rng.random()))
        forest[:] = player % 2 == 0
        return forest

    result = nh.solve(GAME, 0, best_response=even_players_plant, p_player=1)
    assert (result.forest == (GAME.owners % 2 == 0)).all()
    assert (result.converged, result.rounds_played, result.is_equilibrium) == (True, 2, None)
    assert [call[:2] for call in seen[:4]] == [(0, 0), (1, 16), (2, 16), (3, 32)]
    assert len({call[2] for call in seen}) == 32


def test_a_random_order_changes_from_round_to_round():
    order = []

    def toggle(game, forest, player, rng):
        order.append(player)
        return ~forest

    result = nh.solve(GAME, 0, best_response=toggle, p_player=1, order="random", rounds=2)
    assert sorted(order[:16]) == sorted(order[16:]) == list(range(16))
    assert order[:16] != order[16:]
    assert not result.converged
