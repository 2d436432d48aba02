"""Chapter 07's listing of every forest, tried where the answer is known."""

import itertools

import nbformat
import numpy as np
import pandas as pd
import pytest
from processes import ROOT

import nothot as nh

pytestmark = pytest.mark.house


@pytest.fixture(scope="module")
def listed():
    """A game's prices of stability and anarchy, by the chapter's own code."""
    cells = nbformat.read(ROOT / "notebooks/07_welfare.ipynb", 4).cells
    names = {"np": np, "pd": pd, "nh": nh}
    for function in "worth_in_every_forest", "prices":
        (source,) = [cell.source for cell in cells if f"def {function}(" in cell.source]
        exec(source, names)
    worth, prices = names["worth_in_every_forest"], names["prices"]
    return lambda game: prices(worth(game.lightning, game.cost), game.owners)


def every_forest(game):
    cells = itertools.product([False, True], repeat=game.cells)
    return [np.reshape(each, game.shape) for each in cells]


@pytest.mark.parametrize(
    ("cost", "stability", "anarchy"),
    [
        (0, (29 / 4) / (71 / 12), np.inf),
        (1 / 4, 5 / (23 / 6), 5 / (2 / 3)),
        (1 / 2, (17 / 6) / (13 / 6), (17 / 6) / (5 / 12)),
    ],
)
def test_the_line_of_twelve(listed, cost, stability, anarchy):
    assert listed(nh.Game(np.ones((1, 12)), 12, cost)) == pytest.approx((stability, anarchy))


def test_the_line_of_sixteen_agrees_with_dynamic_programming(listed):
    known = nh.line.exact(16, cost=0)
    expected = known.price_of_stability, known.price_of_anarchy
    assert listed(nh.Game(np.ones((1, 16)), 16)) == pytest.approx(expected)


@pytest.mark.parametrize("players", [1, 2, 3, 5])
def test_uneven_lightning_and_scattered_plots_agree_with_regret(listed, players):
    rng = np.random.default_rng(players)
    owners = rng.permutation(np.arange(9) % players).reshape(3, 3)
    game = nh.Game(rng.random((3, 3)), owners, cost=0.1)
    forests = every_forest(game)
    optimum = max(map(game.welfare, forests))
    stable = [game.welfare(each) for each in forests if nh.regret(game, each).is_equilibrium]
    assert listed(game) == pytest.approx((optimum / max(stable), optimum / min(stable)))


def test_chapter_11s_game_with_no_equilibrium_has_no_prices(listed):
    game = nh.Game([[5, 5, 0, 2], [0, 2, 0, 4]], [[0, 0, 1, 1], [0, 0, 1, 1]], cost=0.5)
    assert np.isnan(listed(game)).all()


def test_chapter_06s_equilibrium_is_pareto_efficient():
    trio = nh.Game(np.ones((1, 6)), players=3)
    sixths = {tuple(np.round(6 * trio.utilities(each))) for each in every_forest(trio)}
    assert {each for each in sixths if min(np.subtract(each, (6, 3, 8))) >= 0} == {(6, 3, 8)}
