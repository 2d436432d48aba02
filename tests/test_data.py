"""The shipped results are complete, and are what the present code computes."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nothot as nh
from nothot import cli
from nothot.data import recipes

RECIPES = recipes.recipes()
KEYS = ["players", "cost", "v", "fine", "seed"]
#: These take minutes a run, and ties fall differently on other machines. So we prove them again.
PROVED = "equilibria", "operators"


@pytest.mark.parametrize("name", RECIPES)
def test_a_table_has_every_run_of_its_recipe(name):
    planned = pd.DataFrame(RECIPES[name].runs).filter(KEYS)
    assert {"players", "seed"} <= set(planned)
    shipped = getattr(nh.data, name)()[planned.columns]
    pd.testing.assert_frame_equal(shipped, planned, check_dtype=False)


def sample(name):
    """One random run for each solver and number of players."""
    table = getattr(nh.data, name)()
    kinds = [column for column in ("solver", "theory", "players") if column in table]
    return [(name, index) for index in table.groupby(kinds).sample(random_state=0).index]


@pytest.mark.parametrize(
    ("name", "index"), [case for name in RECIPES if name not in PROVED for case in sample(name)]
)
def test_a_shipped_run_is_not_stale(name, index):
    """If this fails after a deliberate change, raise ENGINE_VERSION and `nothot regenerate`."""
    shipped = getattr(nh.data, name)().loc[index].to_dict()
    fresh = RECIPES[name].task(RECIPES[name].runs[index])
    np.testing.assert_array_equal(nh.forest_of(shipped), nh.forest_of(fresh))
    del shipped["forest"], fresh["forest"]
    for name in "solver", "theory":
        assert shipped.pop(name, None) == fresh.pop(name, None)
    assert shipped == pytest.approx(fresh, rel=1e-7, abs=1e-10, nan_ok=True)


@pytest.mark.parametrize("index", range(len(RECIPES["equilibria"].runs)))
def test_a_sample_of_an_equilibriums_owners_is_proved_again(index):
    row = nh.data.equilibria().loc[index]
    game, forest = nh.Game(nh.lightning.gaussian(128, row.v), 256), nh.forest_of(row)
    assert game.welfare(forest) / game.cells == pytest.approx(row.welfare_per_cell)
    assert (row.converged, row.verified) == (True, True)
    # Most plots are full, so some are drawn from those that hold a break.
    rng, with_breaks = np.random.default_rng(index), np.unique(game.owners[~forest])
    owners = [*rng.choice(256, 4), *rng.choice(with_breaks, 2)]
    options = {"prove": True, "workers": 1, "effort": 0.01}
    assert nh.regret(game, forest, players=owners, **options).limits[owners].max() <= 1e-6
    spoilt = np.where(game.plot(owners[0]), False, forest)
    assert nh.regret(game, spoilt, players=owners[0], **options).limits[owners[0]] > 1


@pytest.mark.parametrize("index", [pytest.param(0, marks=pytest.mark.weekly), 1])
def test_the_operators_and_the_planners_limit_are_proved_again(index):
    shipped = nh.data.operators().loc[index].to_dict()
    fresh = recipes._operators_run(RECIPES["operators"].runs[index])
    np.testing.assert_array_equal(nh.forest_of(shipped), nh.forest_of(fresh))
    assert fresh["verified"] == shipped["verified"]
    assert fresh["regret_limit"] <= shipped["regret_limit"] + 1e-6


def test_the_recipe_for_equilibria_goes_on_where_the_search_stops_short():
    weak = {"best_response": "strong", "effort": 0.001, "rounds": 200}
    (run,) = nh.sweeps.plan(10, 4, 0, 1, 0, 1, weak)
    game = nh.sweeps.game_of(run)
    assert nh.regret(game, nh.solve(game, 0, **weak).forest).is_equilibrium is False
    row = recipes._equilibrium_run(run)
    assert row["verified"]
    assert not nh.regret(game, nh.forest_of(row)).gains.any()


def test_the_shipped_tables_stay_small():
    assert sum(path.stat().st_size for path in nh.data.FOLDER.glob("*.gz")) < 10e6


@pytest.mark.parametrize("seed", range(10))
def test_forests_that_one_bit_of_lightning_can_change_are_not_stale(seed):
    game = nh.Game(nh.lightning.gaussian(128, 100), 16384, 0.9)
    np.testing.assert_array_equal(
        nh.solve(game, seed).forest, nh.data.forest(16384, 0.9, 100, seed)
    )


def test_changing_a_table_does_not_change_the_next_one():
    del nh.data.paper()["density"]
    assert "density" in nh.data.paper()


def test_regenerate_writes_what_a_sweep_computes(tmp_path, monkeypatch):
    tiny = recipes.Recipe(RECIPES["paper"].task, nh.sweeps.plan(8, [1, 4], 0, 10, 0, 2, {}))
    monkeypatch.setattr(recipes, "recipes", lambda: {"paper": tiny, "fines": tiny})
    cli.main(["regenerate", "--table", "paper", "--to", str(tmp_path)])
    (written,) = tmp_path.iterdir()
    expected = nh.sweep(8, [1, 4], seeds=2)
    pd.testing.assert_frame_equal(pd.read_csv(written), expected, check_dtype=False)


def test_regenerate_names_the_tables_if_it_is_given_another(capsys):
    with pytest.raises(SystemExit):
        cli.main(["regenerate", "--table", "papers"])
    assert "equilibria" in capsys.readouterr().err


def test_the_power_grid_is_one_network_with_four_operators():
    stations, corridors = nh.data.power_grid()
    graph = nx.from_pandas_edgelist(corridors, "first", "second")
    assert sorted(graph) == list(stations.index) == list(range(489))
    assert (graph.number_of_edges(), nx.number_of_selfloops(graph)) == (len(corridors), 0)
    assert nx.is_connected(graph)
    sizes = {"TenneT": 150, "Amprion": 203, "50Hertz": 74, "TransnetBW": 62}
    assert stations["operator"].value_counts().to_dict() == sizes
    assert (stations["operator_named"].dtype, stations["operator_named"].sum()) == (bool, 326)
    assert stations["longitude"].between(5, 16).all()
    assert stations["latitude"].between(47, 56).all()


def test_the_power_grid_has_its_credit_beside_it():
    credit = (nh.data.FOLDER / "germany/LICENSE.txt").read_text(encoding="utf-8")
    for words in "PyPSA contributors, CC BY 4.0", "OpenStreetMap contributors, Open Database":
        assert words in credit
