"""The game in which the student is an owner, held against `nh.Game` and `nh.regret`."""

import nbformat
import numpy as np
import pytest
from looking import centre
from playwright.sync_api import expect
from processes import ROOT

import nothot as nh
from nothot.widgets import Owner

pytestmark = pytest.mark.browser


@pytest.fixture(autouse=True)
def clock(page):
    page.clock.install()


def press(widget, name):
    widget.get_by_role("button", name=name).click()


def end_turn(widget):
    press(widget, "End my turn")
    widget.page.clock.run_for(60_000)
    expect(widget.get_by_role("status")).to_contain_text("your turn again")


def answered(game, forest, player):
    for neighbour in sorted(set(range(game.players)) - {player}):
        forest = nh.regret(game, forest).deviation(neighbour)
    return forest


def assert_shows(widget, game, forest, player):
    shown = widget.locator(".nothot-numbers").evaluate("node => ({...node.dataset})")
    assert shown.pop("trees") == "".join(map(str, forest.astype(int).ravel()))
    now, without = game.utilities(forest), game.utilities(forest & ~game.plot(player))
    expected = {
        "payoff": now[player],
        "harm": np.delete(without - now, player).sum(),
        "welfare": game.welfare(forest),
        "regret": nh.regret(game, forest).gains[player],
    }
    assert {name: float(each) for name, each in shown.items()} == pytest.approx(expected, abs=1e-9)
    expect(widget.locator(".nothot-numbers b").first).to_have_text(f"{now[player]:z.2f} trees")


@pytest.mark.parametrize("seed", range(4))
def test_three_turns_with_and_without_the_fine(show, page, seed):
    rng, shape = np.random.default_rng(seed), (5, 6)
    owners = rng.permutation(np.arange(30) % 6).reshape(shape)  # Scattered plots.
    lightning, fines = rng.random(shape) ** 3, rng.random(shape) / 10
    start, player = rng.random(shape) < 0.7, seed
    widget = show(Owner(nh.Game(lightning, owners, 0.1, fines), start, player, fine=0.2))
    for fine in 0, 0.2:
        game, forest = nh.Game(lightning, owners, 0.1, fines + fine), start.copy()
        for cell in np.argwhere(game.plot(player))[:3]:
            assert_shows(widget, game, forest, player)
            page.mouse.click(*centre(widget.locator("canvas"), shape, *cell))
            forest[*cell] ^= True
            assert_shows(widget, game, forest, player)
            end_turn(widget)
            forest = answered(game, forest, player)
        assert_shows(widget, game, forest, player)
        press(widget, "fine")


def test_the_chapters_game_tempts_and_the_fine_cures(show, page):
    cells, names = nbformat.read(ROOT / "notebooks/06_the_game.ipynb", 4).cells, {}
    for cell in [each for each in cells if each.cell_type == "code"][:2]:
        exec(cell.source, names)
    game, start, you = names["village"], names["start"], names["you"]
    widget = show(names["owner"])
    canvas, status = widget.locator("canvas"), widget.get_by_role("status")

    end_turn(widget)
    expect(status).to_contain_text("No neighbour can gain")
    expect(widget).not_to_contain_text("you could still gain")
    press(widget, "What could I gain?")
    expect(widget).to_contain_text("you could still gain0.47 trees")

    canvas.press("Space")  # The cursor starts on the first of the owner's cells.
    page.touchscreen.tap(*centre(canvas, game.shape, 0, 0))
    expect(status).to_contain_text("a neighbour's")
    page.touchscreen.tap(*centre(canvas, game.shape, 5, 3))
    expect(status).to_contain_text("you gain 0.47 trees, and the others lose 11.10")
    greedy = start | game.plot(you)
    assert_shows(widget, game, greedy, you)
    end_turn(widget)
    assert_shows(widget, game, answered(game, greedy, you), you)

    press(widget, "Switch on a fine")
    assert_shows(widget, nh.Game(game.lightning, 16, fine=0.5), start, you)
    expect(widget).to_contain_text("you could still gain0.00 trees")


def test_a_small_gain_is_not_shown_as_none(show):
    widget = show(Owner(nh.Game([[1, 1]], 2, cost=0.499), np.zeros((1, 2), bool)))
    press(widget, "What could I gain?")
    expect(widget).to_contain_text("you could still gainless than 0.01 trees")


def test_a_click_waits_for_the_neighbours_and_a_restart_stops_them(show, page):
    game, bare = nh.Game(nh.lightning.uniform(4), 4), np.zeros((4, 4), bool)
    widget = show(Owner(game, bare))
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    press(widget, "End my turn")
    widget.locator("canvas").press("Space")
    press(widget, "End my turn")
    expect(widget).to_have_attribute("aria-busy", "true")
    assert widget.locator(".nothot-numbers").get_attribute("data-trees").startswith("0011")
    press(widget, "Start again")
    page.clock.run_for(60_000)
    assert_shows(widget, game, bare, 0)
