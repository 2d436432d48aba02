"""Data as users have it: masked, nullable, labelled, in floats, and copied."""

import copy
import pickle
import re

import fingerprints
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from test_bad_input import FUNCTIONS, arguments

import nothot as nh
from nothot.widgets import Series, View

X = 1 + np.random.default_rng(0).pareto(1.5, 2000)


def labelled(values):
    kind = pd.DataFrame if values.ndim == 2 else pd.Series
    return kind(values, index=np.arange(len(values))[::-1] + 7)


FORMS = {
    "labelled": labelled,
    "nullable": lambda values: labelled(values).convert_dtypes(),
    "objects": lambda values: labelled(values).astype(object),
    "nothing masked": lambda values: np.ma.array(values, mask=False),
}
ARRAYS = [
    (name, argument)
    for name, function in FUNCTIONS.items()
    for argument, value in arguments(function).items()
    if isinstance(value, np.ndarray)
]


def essence(result):
    """Plain values that stand for any result."""
    if isinstance(result, plt.Axes):
        drawn = fingerprints.drawn(result)
        plt.close("all")
        return drawn
    if isinstance(result, nh.widgets.Forester):
        return result.rival
    if isinstance(result, nh.widgets.Sandbox):
        return result.heights
    if isinstance(result, nh.widgets.Owner):
        return result.forest
    if hasattr(result, "__dataclass_fields__"):
        return {name: essence(getattr(result, name)) for name in result.__dataclass_fields__}
    if isinstance(result, pd.DataFrame):
        return result.to_dict("list")
    return result.data if isinstance(getattr(result, "data", None), dict) else result


@pytest.mark.parametrize(("name", "argument"), ARRAYS)
def test_every_array_may_come_from_pandas_and_no_mask_is_dropped(name, argument):
    function, good = FUNCTIONS[name], arguments(FUNCTIONS[name])
    good |= {"seed": 0} if "seed" in good else {}
    values = good[argument]

    def given(value):
        return essence(function(**{**good, argument: value}))

    expected = given(values)
    for form, convert in FORMS.items():
        np.testing.assert_equal(given(convert(values)), expected, form)
    masked = np.ma.array(values)
    masked[(0,) * values.ndim] = np.ma.masked
    if function is nh.widgets.NetworkMap and values.ndim == 1:  # Not a sample: none may be missing.
        with pytest.raises(ValueError, match=f"{argument} must be"):
            given(masked)
    elif values.ndim == 1:
        np.testing.assert_equal(given(masked), given(values[1:]))
    elif function is nh.plots.field:
        assert given(masked)[1] == values.size - 1
    else:
        for value in masked, list(masked):
            with pytest.raises(ValueError, match=f"{argument} has masked cells"):
                given(value)


def test_masked_sizes_are_left_out():
    sizes = np.ma.masked_equal(np.r_[X, [9999] * 100], 9999)
    assert nh.tails.fit(sizes, 1).exponent == pytest.approx(2.48, abs=0.005)
    assert nh.tails.fit(np.ma.masked_invalid(np.r_[X, np.nan]), 1) == nh.tails.fit(X, 1)
    assert nh.plots.tail(sizes).lines[0].get_xdata().max() == X.max()
    with pytest.raises(ValueError, match="sizes must be a non-empty"):
        nh.tails.fit(np.ma.masked_all(100))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1.0])
def test_a_bad_size_is_named_with_its_position_and_the_advice_works(bad):
    for sizes in (values := np.insert(X, 1234, bad)), labelled(values).astype("Float64"):
        with pytest.raises(ValueError, match=f"got {bad} at position 1234") as refusal:
            nh.tails.fit(sizes)
        mended = eval(str(refusal.value).split("as in ")[1])
        assert nh.tails.fit(mended, 1) == nh.tails.fit(X, 1)


def test_a_missing_cell_is_named():
    frame = pd.DataFrame([[1, 2], [3, None]]).convert_dtypes()
    with pytest.raises(ValueError, match="got nan at row 1, column 1"):
        nh.Game(frame)
    assert nh.Game(frame.fillna(4)).lightning.tolist() == [[0.1, 0.2], [0.3, 0.4]]


def test_a_sample_of_floats_keeps_its_floats():
    assert nh.fire.SizeDistribution.from_sample([0.5, 0.9]).quantile(0.9) == 0.9
    assert type(nh.fire.SizeDistribution.from_sample([5, 9]).quantile(0.9)) is int


@pytest.mark.parametrize("labels", [[[0, 0, 1, 9]], np.array([[0, 0, 255, 9]], np.uint8)])
def test_the_advice_for_a_masked_owner_map_gives_nobody_else_the_land(labels):
    players = np.ma.masked_equal(labels, 9)
    with pytest.raises(ValueError, match="owner of their own") as refusal:
        nh.Game(np.ones((1, 4)), players)
    filled = eval(re.search("as in (.*), and", str(refusal.value))[1])
    game = nh.Game(np.ones((1, 4)), filled, fine=players.mask)
    assert game.owners.tolist() == [[0, 0, 1, 2]]
    assert not nh.solve(game, 0).forest[0, 3]


def test_owners_may_have_names_and_pairs_may_be_series():
    names = pd.DataFrame([["Oak", "Ash"], ["Oak", "Elm"]])
    for players in names, names.astype("category"), names.to_numpy().tolist():
        assert nh.Game(np.ones((2, 2)), players).owners.tolist() == [[2, 0], [2, 1]]
    pair = pd.Series({"row": 2, "column": 3})
    np.testing.assert_equal(
        nh.lightning.gaussian(pair, 5, pair), nh.lightning.gaussian((2, 3), 5, (2, 3))
    )


def test_tables_and_curves_take_nullable_columns_and_pass_over_text(capsys):
    runs = nh.data.paper().query("v == 10 and players <= 4 and cost == 0")
    shown = []
    for table in runs.drop(columns="forest"), runs, runs.convert_dtypes():
        nh.show.table(table.groupby("players"))
        shown.append((capsys.readouterr().out, essence(nh.plots.curves(table, "density"))))
    assert shown[0] == shown[1] == shown[2]
    assert "0.926 ± 0.004" in shown[0][0]
    with pytest.raises(ValueError, match="no numbers to average"):
        nh.show.table(runs.groupby("players")["forest"])
    with pytest.raises(ValueError, match="y must be a column of numbers"):
        nh.plots.curves(runs, "forest")


@pytest.mark.filterwarnings("error")
def test_missing_values_leave_gaps_in_an_explorer():
    series = Series(pd.Series([1, None], dtype="Int64"), np.ma.array([5, 6], mask=[1, 0]))
    assert (series.data["x"], series.data["y"]) == ([1, None], [None, 6])
    assert View([], {"a": pd.NA}).numbers == {"a": "undefined"}


@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_of_a_game_is_read_only_too(copied):
    result = nh.solve(nh.Game(np.ones((2, 2)), 4, fine=np.eye(2)), 0)
    for game in copied(result.game), copied(result).game:
        for array in game.lightning, game.owners, game.fine, game.plot_sizes, game.price:
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 5
