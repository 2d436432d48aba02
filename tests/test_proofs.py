"""`regret(prove=True)` against brute force and against the searches, on grids and on networks."""

import itertools
import threading

import networkx as nx
import numpy as np
import psutil
import pytest
from scipy import sparse

import nothot as nh
from nothot import deviations
from nothot._proofs import programme, smaller
from nothot._proofs.plots import Land
from nothot._running.control import Cancelled, Watch


def odd_game(seed, shape, owners):
    """Scattered territories, uneven lightning with zeros, a cost and a fine for each cell."""
    rng = np.random.default_rng(seed)
    plots = rng.permutation(np.prod(shape)).reshape(shape) % owners
    lightning = rng.random(shape) ** 3 * (rng.random(shape) < 0.8)
    game = nh.Game(lightning, plots, rng.choice([0, 0.3]), rng.choice([0, 0.9]) * rng.random(shape))
    return game, rng.random(shape) < rng.choice([0.5, 0.8, 1])


def as_network(game, forest):
    graph = nx.grid_2d_graph(*game.shape)
    plots = [np.argwhere(game.plot(owner)) for owner in range(game.players)]
    weights, fines = dict(np.ndenumerate(game.lightning)), dict(np.ndenumerate(game.fine))
    return nh.network.Game(graph, plots, game.cost, weights, fines), np.argwhere(forest)


@pytest.mark.parametrize("seed", range(20))
def test_the_programme_finds_what_trying_everything_finds(seed):
    game, forest = odd_game(seed, (4, 5), 2 + seed % 3)
    land = Land(deviations._links(game), *map(np.ravel, [game.lightning, game.price, forest]))
    plots = [np.flatnonzero(game.plot(owner)) for owner in range(game.players)]
    gains, limits, _ = programme.prove(land, plots, forest.ravel(), np.inf, 1, False)
    for owner, plot in enumerate(plots):
        utilities, trial = [], forest.copy()
        for planting in itertools.product([0, 1], repeat=len(plot)):
            trial.flat[plot] = planting
            utilities.append(game.utilities(trial)[owner])
        most = max(utilities) - game.utilities(forest)[owner]
        assert most - 1e-6 <= gains[owner] <= most + 1e-12 <= limits[owner] + 2e-12
        assert limits[owner] <= most + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_smaller_programmes_are_limits_and_are_exact_where_they_say(seed):
    game, forest = odd_game(seed, (4, 4), 2)
    land = Land(deviations._links(game), *map(np.ravel, [game.lightning, game.price, forest]))
    plot = land.plot(np.flatnonzero(game.plot(0)))

    def limit(of, planting):
        """Of one planting, which more rows hold fixed."""
        pins = sparse.eye(8, len(of.costs))
        floor = np.concatenate([of.floor, 1 * ~planting, -1 * ~planting])
        pinned = of._replace(matrix=sparse.vstack([of.matrix, pins, -pins]), floor=floor)
        return programme._integer(pinned, 60)[0]

    for planting in [plot.planting, *(np.random.default_rng(seed).random((3, 8)) < 0.7)]:
        by_routes = limit(smaller.routed(plot, plot.planting), planting) - plot.utility(planting)
        assert -1e-7 < by_routes < (1e-6 if planting is plot.planting else np.inf)
        if plot.reaches_out(np.zeros(8, bool)):
            by_sizes = limit(smaller.sized(plot), planting) - plot.utility(planting)
            is_exact = plot.reaches_out(planting) and len(plot.mass) <= 8 + 2
            assert -1e-7 < by_sizes < (1e-6 if is_exact else np.inf)


@pytest.mark.parametrize("seed", range(6))
def test_no_search_beats_a_limit_and_both_kinds_of_game_agree(seed):
    game, forest = odd_game(seed, (6, 7), 2)
    proved = nh.regret(game, forest, prove=True, effort=0.01)
    network, trees = as_network(game, forest)
    assert proved.exact
    for search in range(3):
        assert (nh.regret(game, forest, search).gains <= proved.limits + 1e-12).all()
        assert (nh.network.regret(network, trees, seed=search).gains <= proved.limits + 1e-12).all()
    np.testing.assert_allclose(nh.network.regret(network, trees, True).gains, proved.gains, 0, 1e-6)
    after = [game.utilities(proved.deviation(owner))[owner] for owner in range(2)]
    np.testing.assert_allclose(after - game.utilities(forest), proved.gains, atol=1e-12)


def test_a_planners_optimum_is_proved_and_a_worse_forest_is_refuted():
    game = nh.Game(nh.lightning.uniform((1, 24)))
    best = np.arange(24)[None] % 5 != 4  # Five runs of four.
    assert nh.regret(game, best).is_equilibrium is None
    proved = nh.regret(game, best, prove=True)
    assert (proved.is_equilibrium, proved.tolerance) == (True, 1e-6)
    assert "tolerance: 1e-06 trees" in repr(proved)
    assert nh.regret(game, np.roll(best, 1), prove=True).is_equilibrium is False


def test_out_of_time_or_with_owners_left_out_nothing_is_claimed():
    game = nh.Game(nh.lightning.uniform((1, 48)), 2)
    forest = nh.solve(game, 0, best_response="strong").forest
    assert nh.regret(game, forest, prove=True).is_equilibrium
    hurried = nh.regret(game, forest, prove=True, time_limit=0)
    assert hurried.is_equilibrium is None
    assert "not known" in repr(hurried)
    assert ((hurried.limits > 1) & (hurried.limits < 24)).all()
    one = nh.regret(game, forest, prove=True, players=1)
    assert (one.is_equilibrium, (one.limits < 1e-6).tolist()) == (None, [False, True])


def test_a_long_proof_can_be_stopped_and_leaves_no_process(monkeypatch):
    game, watch = nh.Game(nh.lightning.gaussian(18, 1)), Watch()
    run_all = programme.run_all

    def stopped(*arguments, **options):
        threading.Timer(1, watch.cancel).start()
        return run_all(*arguments, **options)

    monkeypatch.setattr(programme, "run_all", stopped)
    before = set(psutil.Process().children())
    with watch.active(), pytest.raises(Cancelled):
        nh.regret(game, np.ones(game.shape), prove=True, effort=0.01)
    assert not [p for p in set(psutil.Process().children()) - before if "Loky" in str(p.cmdline())]


@pytest.mark.parametrize(("gain", "verdict"), [(3e-7, True), (7e-7, True), (13e-7, False)])
def test_a_gain_within_the_tolerance_is_a_tie_and_no_larger_one(gain, verdict):
    cost = 1 - 1 / 20 - gain / 10  # On a bare line of 20 cells, there is room for ten lone trees.
    on_grid = nh.regret(nh.Game(np.ones((1, 20)), 1, cost), np.zeros((1, 20)), prove=True)
    game = nh.network.Game(nx.path_graph(20), [range(20)], cost)
    for found in on_grid, nh.network.regret(game, [], prove=True):
        assert found.is_equilibrium is verdict
        assert f"owners who can gain: {int(not verdict)} of 1" in repr(found)
