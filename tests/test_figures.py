"""Figures and cards, as the reader gets them, against the data that they stand for."""

import io
import re

import fingerprints
import matplotlib.pyplot as plt
import nbconvert
import nbformat
import numpy as np
import pandas as pd
import pictures
import pytest
from matplotlib import colormaps
from PIL import Image
from processes import ROOT

import nothot as nh
from nothot import palette

FOREST = nh.percolation.random_forest((5, 8), 0.6, seed=0)
MARK = "#ff00ff"  # A frame in this colour shows where the axes are in the finished picture.


@pytest.fixture
def shown(monkeypatch):
    """Display the current figure. Returns a function from a data point to its colour."""
    bundles = []
    monkeypatch.setattr(nh.show, "display", lambda data, **_: bundles.append(data))

    def shown(ax):
        ax.spines[:].set(visible=True, color=MARK, linewidth=2, zorder=9)
        ax.get_xlim(), ax.get_ylim()  # These settle the limits.
        to_axes = (ax.transScale + ax.transLimits).frozen()
        nh.show.figure("A figure.")
        pixels = np.array(pictures.opened(bundles[-1]["image/png"])).astype(int)
        rows, columns = np.nonzero(abs(pixels - pictures.rgb(MARK)).max(axis=2) < 30)

        def colour(x, y):
            across, up = to_axes.transform((x, y))
            row = rows.max() - 1 - up * (np.ptp(rows) - 2)
            return pixels[round(row), round(columns.min() + 1 + across * (np.ptp(columns) - 2))]

        return colour

    yield shown
    plt.close("all")


def is_near(found, color):
    return abs(found - pictures.rgb(color)).max() < 30


def test_a_forest_has_each_cell_in_its_place_and_colour(shown):
    burning, owners = nh.percolation.largest_cluster(FOREST), nh.grid.strips((5, 8), 2)
    ax = nh.plots.forest(FOREST, burning=burning, owners=owners)
    assert ax.yaxis_inverted()
    ax.collections[0].set_linewidth(5)
    colour = shown(ax)
    for (row, column), is_tree in np.ndenumerate(FOREST):
        expected = palette.TREE if is_tree else palette.EMPTY
        assert is_near(colour(column, row), palette.FIRE if burning[row, column] else expected)
    assert [is_near(colour(x + 0.5, 2), palette.BORDER) for x in range(7)] == [
        x == 3 for x in range(7)
    ]


def test_a_field_is_bright_where_it_is_high(shown):
    values = np.random.default_rng(0).permutation(12).reshape(3, 4) / 11
    colour = shown(nh.plots.field(values))
    for (row, column), value in np.ndenumerate(values):
        expected = colormaps["magma"](value, bytes=True)[:3]
        np.testing.assert_allclose(colour(column, row), expected, atol=12)


def test_a_tail_steps_down_after_each_size(shown):
    ax = nh.plots.tail([0] * 4 + [1] * 2 + [10] * 3 + [100], color="#0000ff", linewidth=4)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    colour = shown(ax)
    assert all(is_near(colour(*at), "#0000ff") for at in [(1, 0.5), (3, 0.4), (10, 0.2), (30, 0.1)])
    assert all(is_near(colour(*at), "#ffffff") for at in [(3, 0.6), (30, 0.4)])


@pytest.mark.parametrize("whole", [True, False])
def test_the_binned_density_of_a_power_law_is_that_law(shown, whole):
    rng = np.random.default_rng(0)
    sizes = rng.zipf(2, 10**6) if whole else 1 + rng.pareto(1, 10**6)
    ax = nh.plots.density(np.r_[sizes, 0 * sizes], color="#0000ff", markersize=8)
    x, y = ax.lines[0].get_xydata()[:10].T
    np.testing.assert_allclose(y, x**-2 / 2 * (6 / np.pi**2 if whole else 1), rtol=0.05)
    colour = shown(ax)
    assert all(is_near(colour(*at), "#0000ff") for at in zip(x, y, strict=True))


def test_curves_are_means_in_a_band_of_one_standard_deviation(shown):
    table = pd.DataFrame({"players": [1, 1, 1, 16, 16, 16] * 2, "cost": [0] * 6 + [0.5] * 6})
    table["density"] = [1, 2, 3, 5, 6, 7, 11, 12, 13, 9, 10, 11]
    ax = nh.plots.curves(table, "density", by="cost", linewidth=4)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["$c$ = 0", "$c$ = 0.5"]
    ax.get_legend().remove()
    colour = shown(ax)
    for cost, mean in (0, 4), (0.5, 11):
        assert is_near(colour(4, mean), palette.COSTS[cost])
        is_blank = [(colour(4, mean + off) > 250).all() for off in (-1.2, -0.8, 0.8, 1.2)]
        assert is_blank == [True, False, False, True]


GAME = nh.Game(nh.lightning.gaussian((6, 9)), 6, 0.25)
CARDS = {
    "result": lambda: nh.solve(GAME, 0),
    "regret": lambda: nh.regret(GAME, np.tri(6, 9)),
    "growth": lambda: nh.hot.greedy(GAME.lightning, seed=0),
    "design": lambda: nh.hot.design(GAME.lightning, seed=0),
    "soc": lambda: nh.soc.drossel_schwabl((6, 9), 5, 10, seed=0),
}


@pytest.mark.parametrize("name", CARDS)
def test_a_card_shows_its_forest(name):
    result = CARDS[name]()
    np.testing.assert_array_equal(pictures.forests_in(result._repr_html_()), [result.forest])


def test_the_card_of_a_line_shows_its_optimum():
    line = nh.line.exact(12, 0.25)
    np.testing.assert_array_equal(
        pictures.forests_in(line._repr_html_()), [line.forests["optimum"]]
    )


def test_the_notebooks_check_tells_wrong_pictures_from_a_new_style(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        nh.show, "display", lambda data, **rest: outputs.append([{"data": data, **rest}])
    )
    fingerprints.record()

    def drawn(forest, heights, **style):
        with plt.rc_context(style):
            _, (left, right) = plt.subplots(1, 2, figsize=(8, 3))
            nh.plots.forest(forest, left), right.plot(heights)
            nh.show.figure("A figure.")
        return outputs[-1]

    stored = drawn(FOREST, [1, 2, 3])
    restyled = drawn(FOREST, [1, 2, 3 + 1e-12], **{"font.size": 11, "font.family": "serif"})
    nh.show.figure("A figure.")
    blank = outputs[-1]
    assert list(pictures.differences(restyled, stored)) == []
    assert len(list(pictures.differences(blank, stored))) == 2
    for wrong in (~FOREST, [1, 2, 3]), (FOREST[::-1], [1, 2, 3]), (FOREST, [1, 2.01, 3]):
        assert list(pictures.differences(drawn(*wrong), stored))
    one, other = ([{"data": {"text/html": nh.solve(GAME, seed)._repr_html_()}}] for seed in (0, 1))
    assert [len(list(pictures.differences(card, one))) for card in (one, other)] == [0, 1]


def test_a_figure_that_matplotlib_shows_by_itself_is_compared_by_its_look():
    def shown(color):
        file = io.BytesIO()
        Image.new("RGB", (30, 30), color).save(file, "png")
        return [{"data": {"image/png": file.getvalue()}, "metadata": {}}]

    assert list(pictures.differences(shown("green"), shown("green"))) == []
    assert list(pictures.differences(shown("white"), shown("green")))


@pytest.mark.house
def test_an_exported_notebook_has_the_figures_description():
    chapter = nbformat.read(ROOT / "notebooks/00_start_here.ipynb", as_version=4)
    page, _ = nbconvert.HTMLExporter().from_notebook_node(chapter)
    assert re.search(r'<img alt="Three random forests\. The worst[^>]*base64', page)
