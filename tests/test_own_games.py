"""Games of the user's own: their payoffs, and sweeps over them."""

import itertools
import json

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from processes import python

import nothot as nh
from nothot._output import fingerprint

P = nh.lightning.gaussian(4, 1)


class Taxed(nh.Game):
    tax = 0.25

    def utilities(self, forest):
        trees = np.bincount(self.owners.ravel(), np.ravel(forest))
        return super().utilities(forest) - self.tax * trees


@pytest.mark.parametrize("response", ["opt", "exact"])
def test_an_own_payoff_plays_as_the_fine_that_it_imitates(response):
    own, fined = Taxed(P, 4), nh.Game(P, 4, fine=0.25)
    results = [
        nh.solve(game, 0, best_response=response, rounds=5, steps=9) for game in (own, fined)
    ]
    assert results[0].settings.engine == "literal"
    assert (results[0].forest == results[1].forest).all()
    full = np.ones((4, 4))
    np.testing.assert_allclose(nh.regret(own, full).gains, nh.regret(fined, full).gains)
    np.testing.assert_allclose(nh.cell_gains(own, full), nh.cell_gains(fined, full), atol=1e-12)


def test_nothing_is_an_equilibrium_under_another_payoff(tmp_path):
    game = type("Ruinous", (Taxed,), {"tax": 5})(P, 4)
    result = nh.solve(game, 0, best_response="exact")
    assert (result.is_equilibrium, result.forest.any()) == (True, False)
    usual = nh.solve(nh.Game(P, 4), 0, best_response="exact").forest
    assert nh.regret(game, usual).is_equilibrium is False
    with pytest.raises(ValueError, match="cannot use this game's own payoff"):
        nh.solve(game, best_response="strong")
    with pytest.raises(ValueError, match="only the usual payoff"):
        nh.regret(game, usual, prove=True)
    result.save(tmp_path / "run.npz")
    loaded = nh.load(tmp_path / "run.npz")
    assert repr(loaded) == repr(result)
    assert "payoff: your own" in repr(loaded)
    with pytest.raises(ValueError, match="a file holds no code"):
        nh.regret(loaded.game, loaded.forest)


def test_a_large_plot_gets_a_lower_bound_under_its_own_payoff():
    game, full = Taxed(nh.lightning.uniform(5)), np.ones((5, 5))
    found = nh.regret(game, full)
    assert found.gains[0] == pytest.approx(
        (game.utilities(found.plantings) - game.utilities(full))[0]
    )
    assert (found.is_equilibrium, found.exact) == (False, False)


def test_a_payoff_of_the_wrong_shape_is_named():
    game = type("Summed", (nh.Game,), {"utilities": lambda *_: 1.0})(P, 4)
    with pytest.raises(ValueError, match="one finite number for each of the 4 owners"):
        nh.solve(game)


def test_an_own_payoff_counts_on_a_network():
    class Averse(nh.network.Game):
        def utilities(self, trees):
            return super().utilities(trees) - [5 * ("a" in trees), 0]

    game = Averse(nx.path_graph("abcd"), [["a", "b"], ["c", "d"]])
    assert "a" not in nh.network.solve(game, 0).trees
    assert nh.network.regret(game, {"a", "d"}).gains[0] == pytest.approx(5)
    with pytest.raises(ValueError, match="only the usual payoff"):
        nh.network.regret(game, [], prove=True)


def test_each_row_is_a_solve_and_can_be_drawn():
    games = {"rows": nh.Game(P, np.indices((4, 4))[0]), "squares": nh.Game(P, 4, 0.25)}
    table = nh.sweep(games=games, seeds=3, warm_start=[False, True], rounds=2)
    wanted = itertools.product(games, [False, True], range(3))
    assert list(zip(table.game, table.warm_start, table.seed, strict=True)) == list(wanted)
    assert set(table.rounds) == {2}  # So two sweeps can be joined, and still be told apart.
    for row in table.itertuples():
        result = nh.solve(games[row.game], row.seed, warm_start=row.warm_start, rounds=2)
        assert (nh.forest_of(row) == result.forest).all()
    with pytest.raises(ValueError, match="mixes several values of warm_start"):
        nh.plots.curves(table, "density", x="game")
    ax = nh.plots.curves(table, "density", x="game", by="warm_start", error="se")
    (low, high), cold = ax.collections[0].get_segments()[0][:, 1], table.density[:3]
    assert (high - low) / 2 == pytest.approx(cold.std() / 3**0.5)
    assert [label.get_text() for label in ax.get_xticklabels()] == list(games)
    ax = nh.plots.curves(table.query("game == 'rows'"), "density", x="warm_start", error="se")
    assert np.ptp(ax.collections[0].get_segments()[0][:, 1]) == pytest.approx(high - low)
    plt.close("all")


def test_the_cache_knows_a_game_by_its_content(tmp_path):
    first = nh.sweep(games={"a": nh.Game(P, 4)}, seeds=2, cache=tmp_path)
    stamps = {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    renamed = nh.sweep(games={"b": nh.Game(P, 4)}, seeds=2, cache=tmp_path)
    assert stamps == {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    pd.testing.assert_frame_equal(renamed, first.assign(game="b"))
    assert not nh.sweep(games={"a": nh.Game(P, 4, 1)}, seeds=2, cache=tmp_path).density.any()


NOTEBOOK = """
import json, numpy as np, nothot as nh
RATE = [{rate}]
def charge(forest):
    return RATE[0] * forest.sum()
class Mine(nh.Game):
    def utilities(self, forest):
        return super().utilities(forest) - charge(forest)
def lazy(game, forest, player, rng):
    return np.full(game.shape, RATE[0] < 1)
options = dict(games=dict(mine=Mine(np.ones((2, 2)), 4)), seeds=2, cache={cache!r})
table = nh.sweep(best_response=["exact", lazy], **options)
print(json.dumps(table.groupby("best_response").density.max().to_dict()))
"""


def test_own_code_runs_in_processes_and_is_cached_until_it_changes(tmp_path):
    def run(rate):
        code = NOTEBOOK.format(rate=rate, cache=str(tmp_path))
        return json.loads(python(code, PYTHONWARNINGS="error::RuntimeWarning").stdout)

    assert run(0) == run(0) == {"exact": 0.75, "lazy": 1}
    assert len(list(tmp_path.iterdir())) == 4
    assert run(5) == {"exact": 0, "lazy": 0}


@pytest.mark.parametrize(
    "code",
    [
        "def f(): return {}",
        "x = np.full(3, {})\ndef g(): return [x for _ in x]\ndef f(): return g()",
        "def f(x={}): return x",
        "f = (lambda x: lambda: x)({})",
        "class A:\n    x = {}\nclass B(A):\n    pass\nf = B()",
        "class A:\n    pass\nf = A()\nf.x = dict(a=[{}])",
        "import types\nm = types.ModuleType('mine')\nm.x = {}\ndef f(): return m.x",
        "import functools\nf = functools.partial(np.add, {})",
        "g = nx.path_graph({})\ndef f(): return len(g)",
    ],
)
def test_a_fingerprint_follows_all_that_code_depends_on(code):
    def of(value):
        exec(code.format(value), names := {"np": np, "nx": nx, "__name__": "__main__"})
        return fingerprint.of(names["f"])

    assert of(1) == of(1) != of(2)


def test_code_that_cannot_be_followed_is_not_cached(tmp_path):
    def from_a_file(game, forest, player, rng):
        return np.loadtxt(tmp_path / "forest.txt", ndmin=2)

    for trees in 0, 1:
        (tmp_path / "forest.txt").write_text(f"{trees} {trees}")
        options = {"seeds": 1, "best_response": from_a_file, "cache": tmp_path / "runs"}
        with pytest.warns(RuntimeWarning, match=r"the cache is not used for \['a'\]"):
            assert nh.sweep(games={"a": nh.Game([[1, 1]])}, **options).density[0] == trees


def test_games_on_networks_are_swept_too():
    game = nh.network.Game(nx.cycle_graph("abcdef"), [{"a", "b", "c"}, {"d", "e", "f"}])
    table = nh.sweep(games={"ring": game}, seeds=2, order=["fixed", "random"], workers=1)
    for row in table.itertuples():
        result = nh.network.solve(game, row.seed, order=row.order)
        assert set(np.array(game.nodes)[nh.forest_of(row)[0]]) == result.trees
        assert (row.welfare_per_cell, row.verified) == (result.welfare / 6, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"games": [nh.Game(P)]}, "games must be a dict"),
        ({"games": {"a": P}}, r"games\['a'\] must be a game"),
        ({"games": {"a": nh.Game(P)}, "cost": 0.5}, "cost cannot go with games"),
        ({"games": {"a": nh.Game(P)}, "warmstart": True}, "no argument 'warmstart'"),
        ({"games": {"a": Taxed(P)}, "best_response": "strong"}, "for the game 'a'"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_starts(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        nh.sweep(**options)


def test_a_list_for_size_is_one_grid_with_a_warning():
    with pytest.warns(UserWarning, match="is one grid of 4 × 8"):
        table = nh.sweep(size=[4, 8], seeds=1)
    pd.testing.assert_frame_equal(table, nh.sweep(size=(4, 8), seeds=1))


def test_a_map_of_a_network_takes_the_values_of_a_dict():
    def planted(value):
        return nh.widgets.NetworkMap([(0, 0), (1, 1)], [(0, 1)], value).data["planted"]

    assert planted({1: False, 0: True}) == planted([True, False])
    with pytest.raises(ValueError, match="planted must be"):
        planted({0, 1})


def test_a_single_run_is_shown_without_a_spread(capsys):
    nh.show.table(pd.DataFrame({"game": [*"abb"], "x": [1.0, 1, 3]}).groupby("game"), digits=1)
    assert r"a | 1.0\nb | 2.0 ± 1.4" in capsys.readouterr().out
