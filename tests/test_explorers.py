"""What each packaged explorer sends to the browser, against a separate computation of it."""

import base64

import numpy as np
import pictures
import pytest

import nothot as nh

P = nh.lightning.gaussian(128, 10)


def unpacked(text, shape):
    bits = np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8))
    return bits[: np.prod(shape)].reshape(shape).astype(bool)


def forest_in(panel, layer="trees", frame=-1):
    return unpacked(panel["frames"][frame][layer], panel["shape"])


def assert_forest(panel, forest, **which):
    np.testing.assert_array_equal(forest_in(panel, **which), forest)


def assert_heat(panel, values):
    levels = np.frombuffer(base64.b64decode(panel["levels"]), np.uint8).reshape(panel["shape"])
    np.testing.assert_allclose(levels / 255, (values / float(panel["top"])).clip(max=1), atol=0.002)


def assert_curve(series, x, y):
    np.testing.assert_allclose([series["x"], series["y"]], [x, y], rtol=1e-4, atol=1e-9)


def assert_tail(series, forest, p):
    labels = nh.grid.clusters(forest)
    burns = np.bincount(labels.ravel())[labels] * forest
    sizes = [1, *np.unique(burns[forest])]
    assert_curve(series, sizes, [p[burns >= size].sum() for size in sizes])


def panels(name, **values):
    explorer = getattr(nh.explorers, name)()
    explorer.set(**values)
    shown = explorer.widget.output["view"]["panels"]
    (still,) = pictures.forests_in(explorer._repr_mimebundle_()["text/html"])
    assert_forest(shown[0], still)
    return shown


def test_every_explorer_has_a_test_here():
    assert all(f"test_{name}" in globals() for name in nh.explorers.__all__)


@pytest.mark.parametrize(("size", "seed"), [(32, 0), (128, 1)])
def test_equilibrium(size, seed):
    game = nh.Game(nh.lightning.gaussian(size, 100), 4, 0.5)
    picture, chart = panels("equilibrium", players=4, cost=0.5, v=100, size=size, seed=seed)
    forest = nh.solve(game, seed).forest
    assert_forest(picture, forest)
    assert_tail(chart["series"][0], forest, game.lightning)
    borders = unpacked(picture["borders"]["right"], game.shape)
    assert np.flatnonzero(borders.any(axis=0)).tolist() == [size // 2 - 1]
    inside = np.cumsum(unpacked(picture["zone"]["right"], game.shape)[:, ::-1], axis=1)[:, ::-1] > 0
    assert game.lightning[inside].sum() == pytest.approx(0.5, abs=0.1)


def test_rounds():
    game = nh.Game(nh.lightning.gaussian(64, 1), 64, 0.5)
    film, chart = panels("rounds", players=64, cost=0.5, v=1)
    forests = [nh.solve(game, 0, rounds=rounds).forest for rounds in range(21)]
    for frame, forest in enumerate(forests):
        assert_forest(film, forest, frame=frame)
    assert_curve(chart["series"][0], range(21), [game.welfare(each) / 4096 for each in forests])
    assert_curve(chart["series"][1], range(21), [each.mean() for each in forests])


def test_fire_breaks():
    picture, chart = panels("fire_breaks", players=64, cost=0.5, v=10)
    forest, runs = nh.data.forest(64, 0.5, 10), nh.data.paper().query("cost == 0.5 and v == 10")
    assert_forest(picture, forest)
    assert_curve(chart["series"][1], nh.data.PLAYERS, runs.groupby("players").density.mean())
    assert_curve(chart["series"][2], [64], [forest.mean()])


def test_moved_lightning():
    picture, heat = panels("moved_lightning", players=16, row=96, column=32)
    forest, p = nh.data.forest(16, 0, 100), nh.lightning.gaussian(128, 100, (96, 32))
    assert_forest(picture, forest)
    assert_heat(heat, forest * (1 - nh.fire.survival(forest, p)))


def test_fines():
    picture, chart = panels("fines", players=256, fine=0.5, v=10)
    result = nh.solve(nh.Game(P, 256, fine=0.5), 0)
    assert_forest(picture, result.forest)
    assert_curve(chart["series"][2], [0.5], [result.welfare / P.size])


def test_solvers():
    picture, heat = panels("solvers", solver="warm", players=1024, v=10)
    game = nh.Game(P, 1024)
    forest = nh.solve(game, 0, warm_start=True).forest
    assert_forest(picture, forest)
    assert_heat(heat, nh.regret(game, forest).gains[game.owners] / 16)


def test_a_regret_that_rules_out_an_equilibrium_does_not_read_as_zero():
    explorer = nh.explorers.solvers()
    explorer.set(solver="strong", players=256)
    view = explorer.widget.output["view"]
    numbers = dict(view["numbers"])
    assert numbers["Nash equilibrium?"] == "no"
    shown = float(numbers["regret per cell"].removeprefix("≥ "))
    assert shown == pytest.approx(explorer.result.per_cell.mean(), rel=0.05)
    assert f"{explorer.result.gains.max():.2g} trees" in view["note"]


def test_random_forest():
    picture, chart = panels("random_forest", density=0.6, seed=2)
    forest = nh.percolation.random_forest(128, 0.6, 2)
    assert_forest(picture, forest)
    assert_forest(picture, nh.percolation.largest_cluster(forest), layer="marks")
    left = nh.fire.expected_yield(forest, np.ones((128, 128))) / forest.size
    assert_curve(chart["series"][1], [forest.mean()], [left])


def test_soc_forest():
    film, chart = panels("soc_forest", theta=30, edges="open")
    for frame in range(49):
        forest, fire = forest_in(film, frame=frame), forest_in(film, "marks", frame)
        if fire.any():
            assert (fire == (nh.fire.spread(forest, np.argwhere(fire)[0]) >= 0)).all()
        change = forest_in(film, frame=frame + 1).astype(int) - (forest & ~fire)
        assert change.min() == 0 < change.sum() <= 30
    fires = nh.soc.drossel_schwabl(96, 30, 3000, seed=0, edges="open").fire_sizes
    sizes = [1, *np.unique(fires[fires > 0])]
    assert_curve(chart["series"][0], sizes, [(fires >= size).mean() for size in sizes])


def test_greedy_design():
    picture, chart = panels("greedy_design", candidates=4, density=0.8)
    p = nh.lightning.exponential(64)
    forest = nh.hot.greedy(p, 4, seed=0).forest_at(0.8)
    assert_forest(picture, forest)
    assert_curve(chart["series"][1], [forest.mean()], [nh.fire.expected_yield(forest, p) / 4096])


def test_three_theories():
    *maps, chart = panels("three_theories", v=10, players=64)
    soc = nh.soc.drossel_schwabl(128, 125, 1, 0, lightning=P, edges="open").forest
    forests = {"SOC": soc, "HOT": nh.hot.greedy(P, 128, 0).forest, "NOT": nh.data.forest(64)}
    for picture, series, (name, forest) in zip(maps, chart["series"], forests.items(), strict=True):
        assert picture["title"] == series["label"] == name
        assert_forest(picture, forest)
        assert_tail(series, forest, P)


def test_planner_on_a_line():
    picture, chart = panels("planner_on_a_line", run=4, cells=50, cost=0.5)
    assert_forest(picture, [[1, 1, 1, 1, 0] * 10])
    k = np.array(chart["series"][0]["x"])
    assert_curve(chart["series"][0], k, k * (25 - k) / (k + 1))
    assert_curve(chart["series"][2], [4], [40 * (1 - 4 / 50 - 0.5)])


def test_selfish_on_a_line():
    reached, *extremes = panels("selfish_on_a_line", cells=50, cost=0.5, seed=1)
    assert nh.line.is_equilibrium(forest_in(reached), cost=0.5)
    names = "best_equilibrium", "worst_equilibrium", "optimum"
    for picture, name in zip(extremes, names, strict=True):
        assert name.replace("_", " ") in picture["title"]
        assert_forest(picture, nh.line.exact(50, 0.5).forests[name])
