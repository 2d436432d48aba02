"""The front end by itself: its arithmetic against the package's, and its ways of input."""

import numpy as np
import pytest
from looking import appearance, cell_colours, centre, drag
from matplotlib import colormaps
from pictures import opened, rgb
from playwright.sync_api import expect

import nothot as nh
from nothot import palette
from nothot.widgets import (
    Chart,
    Choice,
    Explorer,
    Forester,
    ForestMap,
    HeatMap,
    NetworkMap,
    Sandbox,
    Series,
    Slider,
    View,
)

pytestmark = pytest.mark.browser


def assert_scores(widget, game, forest):
    scores = widget.locator(".nothot-numbers").evaluate("node => ({...node.dataset})")
    expected = {
        "loss": nh.fire.size_distribution(forest, game.lightning).mean,
        "yield": nh.fire.expected_yield(forest, game.lightning),
        "welfare": game.welfare(forest),
    }
    assert {name: float(value) for name, value in scores.items()} == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize("shape", [(17, 23), (1, 30), (12, 1), (1, 1)])
@pytest.mark.parametrize("density", [0.5, 0.7])
def test_the_foresters_arithmetic_is_the_packages(show, shape, density):
    forester = Forester(np.random.default_rng(0).random(shape) ** 4, cost=0.25)
    forester.forest = nh.percolation.random_forest(shape, density, seed=1)
    widget = show(forester)
    assert_scores(widget, forester.game, forester.forest)
    expect(widget).to_contain_text(f"{forester.game.welfare(forester.rival):z.1f} trees")


def test_drawing_by_mouse_finger_and_keyboard(show, page):
    shape = 12, 12
    forester = Forester(nh.lightning.gaussian(shape))
    widget, forest = show(forester), np.ones(shape, bool)
    canvas = widget.locator("canvas").first

    drag(canvas, shape, (0, 5), (5, 0))
    forest[np.arange(6), 5 - np.arange(6)] = False
    assert_scores(widget, forester.game, forest)

    for button in "right", "middle":
        page.mouse.click(*centre(canvas, shape, 8, 8), button=button)
    assert_scores(widget, forester.game, forest)

    touch = page.context.new_cdp_session(page)
    for kind, cells in ("touchStart", [(9, 0)]), ("touchMove", [(9, 11)]), ("touchEnd", []):
        points = [dict(zip("xy", centre(canvas, shape, *cell), strict=True)) for cell in cells]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    forest[9] = False
    assert_scores(widget, forester.game, forest)

    for key in "Space", "Shift+ArrowRight", "ArrowUp":
        canvas.press(key)
    forest[6, 6:8] = False
    assert_scores(widget, forester.game, forest)

    widget.get_by_role("button", name="Undo").click()
    widget.get_by_label("Tool").select_option(label="Plant trees")
    drag(canvas, shape, (9, 2), (9, 2))
    forest[6, 7] = forest[9, 2] = True
    assert_scores(widget, forester.game, forest)

    widget.get_by_role("button", name="Start again").click()
    assert_scores(widget, forester.game, np.ones(shape))
    widget.get_by_role("button", name="Show the optimiser").click()
    expect(widget.locator("canvas").last).to_be_visible()


def showing(panel):
    return Explorer("Test", [Slider("n", "n", [0])], lambda n: n, lambda *_: View([panel]))


def test_a_strike_burns_the_packages_cluster_step_by_step(show, page):
    forest = nh.percolation.random_forest((20, 30), 0.65, seed=0)
    page.clock.install()
    widget = show(showing(ForestMap(forest)))
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    for cell in np.argwhere(~forest)[0], *np.argwhere(forest)[::60]:
        page.mouse.click(*centre(widget.locator("canvas"), forest.shape, *cell))
        burnt = (nh.fire.spread(forest, cell) >= 0).sum()
        expect(widget).to_contain_text(f"burns {burnt} tree" if burnt else "nothing burns")
    cell = np.argwhere(nh.percolation.largest_cluster(forest))[0]
    page.mouse.click(*centre(widget.locator("canvas"), forest.shape, *cell))
    stages = set()
    for _ in range(3):
        stages.add(appearance(widget)[0])
        page.clock.run_for(200)
    assert len(stages) == 3


def test_an_animation_plays_from_its_first_frame_to_its_last(show):
    widget = show(showing(ForestMap(np.tri(3)[:, None], captions=["one", "two", "three"])))
    last = appearance(widget)
    widget.get_by_role("button", name="Play").press("Enter")
    expect(widget.locator(".nothot-caption")).not_to_have_text("three")
    expect(widget.get_by_role("button", name="Play")).to_be_visible()
    assert appearance(widget) == last
    widget.get_by_label("Frame").press("Home")
    expect(widget.locator(".nothot-caption")).to_have_text("one")
    assert appearance(widget) != last


def test_each_position_shows_its_own_result(show):
    controls = [Slider("a", "A", [1, 2, 3, 4], 2, site=[4, 1]), Choice("b", "B", ["x", "y"])]
    widget = show(Explorer("", controls, lambda a, b: b * a, lambda r, at: View([], {"is": r})))
    expect(widget.locator(".nothot-numbers b")).to_have_text("xx")
    widget.get_by_label("A", exact=True).press("ArrowRight")
    widget.get_by_label("B", exact=True).select_option(label="y")
    expect(widget.locator(".nothot-numbers b")).to_have_text("yyyy")


def test_controls_and_pictures_start_afresh_together_on_a_return(page):
    """A browser restores the controls that exist when a page has loaded, so the load is held up."""
    controls = [Slider("a", "A", [1, 2]), Choice("b", "B", ["x", "y"])]
    film = ForestMap(np.tri(3)[:, None])
    explorer = Explorer("", controls, lambda a, b: b * a, lambda r, at: View([film], {"is": r}))
    body = explorer.to_html() + Forester(np.ones((3, 3))).to_html() + "<script src=end></script>"
    home, held = "http://classroom.test/", []
    page.route(home, lambda route: route.fulfill(body=body, content_type="text/html"))
    page.route(home + "other", lambda route: route.fulfill(body="", content_type="text/html"))
    page.route(home + "end", lambda route: held.append(route))
    fields = page.locator("input, select")

    def arrive(go, *address):
        with page.expect_request(home + "end"):
            go(*address, wait_until="commit")
        expect(fields).to_have_count(4)
        held.pop().fulfill(body="")
        page.wait_for_load_state()
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        return [field.input_value() for field in fields.all()], appearance(page.locator("body"))

    page.goto(home + "other")
    first = arrive(page.goto, home)
    for leave, come_back in [
        (lambda: page.goto(home + "other"), page.go_back),
        (page.go_back, page.go_forward),
        (lambda: None, page.reload),
    ]:
        for field in fields.all():
            field.press("End" if field.input_value() == "0" else "Home")
        leave()
        assert arrive(come_back) == first


def test_an_explorers_numbers_stand_between_its_controls_and_its_pictures(show):
    view = View([ForestMap([[1]])], {"trees": 1})
    widget = show(Explorer("Test", [Slider("n", "n", [0, 1])], lambda n: n, lambda *_: view))
    tops = [widget.locator(part).bounding_box()["y"] for part in ("input", "b >> nth=1", "canvas")]
    assert tops == sorted(tops)


def test_users_text_stays_text(show):
    text = '</script><img src="x">'
    panels = [ForestMap([[1]], text), Chart([Series([1], [1], text)], text, text, text)]
    view = View(panels, {text: text}, text)
    widget = show(Explorer(text, [Choice("m", text, [text, "b"])], lambda m: m, lambda *_: view))
    assert widget.page.locator("img").count() == 0
    assert widget.text_content().count(text) == 11


def test_the_canvas_shows_each_cell_of_a_forest(show):
    forest = nh.percolation.random_forest((7, 11), 0.6, seed=0)
    marks = nh.percolation.largest_cluster(forest)
    seen = cell_colours(show(showing(ForestMap(forest, marks=marks))), forest.shape)
    colours = np.array([rgb(palette.EMPTY), rgb(palette.TREE), rgb(palette.FIRE)])
    np.testing.assert_allclose(seen, colours[forest.astype(int) + marks], atol=2)


def test_a_ring_marks_a_cell_and_leaves_its_middle_to_be_seen(show):
    forest, marks = np.array([[1, 0, 1], [0, 1, 0]]), np.array([[1, 1, 0], [0, 0, 0]])
    widget = show(showing(ForestMap(forest, marks=marks, rings=True)))
    colours = np.array([rgb(palette.EMPTY), rgb(palette.TREE)])
    np.testing.assert_allclose(cell_colours(widget, forest.shape), colours[forest], atol=2)
    pixels = np.array(opened(widget.locator("canvas").screenshot()))
    places = np.argwhere((pixels == rgb(palette.FIRE)).all(axis=2))
    ringed = np.unique(places * forest.shape // pixels.shape[:2], axis=0)
    np.testing.assert_array_equal(ringed, np.argwhere(marks))


@pytest.mark.parametrize(("small", "rows"), [(True, 1), (False, 3)])
def test_three_small_maps_share_a_row_on_a_phone(show, page, small, rows):
    page.set_viewport_size({"width": 343, "height": 800})
    view = View([ForestMap(np.eye(6), small=small)] * 3)
    widget = show(Explorer("Test", [Slider("n", "n", [0])], lambda n: n, lambda *_: view))
    assert len({canvas.bounding_box()["y"] for canvas in widget.locator("canvas").all()}) == rows


def test_a_heat_map_is_bright_where_it_is_high(show):
    values = np.random.default_rng(0).permutation(12).reshape(3, 4)
    seen = cell_colours(show(showing(HeatMap(values))), values.shape)
    np.testing.assert_allclose(seen, colormaps["magma"](values / 11, bytes=True)[..., :3], atol=20)


@pytest.mark.parametrize("log", ["", "xy"])
@pytest.mark.parametrize("style", ["line", "dots", "steps"])
def test_a_chart_puts_each_point_where_its_ticks_say(show, style, log):
    x, y = [1, 10, 100], [100, 1, 10]
    chart = Chart([Series(x, y, style=style, color="#0000ff")], "x", "y", log=log)
    picture = show(showing(chart)).locator("svg").first
    pixels = np.array(opened(picture.screenshot()))
    scale, warp = pixels.shape[1] / 340, np.log10 if log else np.asarray

    def place(anchor, along, shift):
        labels = picture.locator(f"text[text-anchor={anchor}]").all()
        ticks = [(each.text_content(), each.get_attribute(along)) for each in labels]
        values, places = np.array([tick for tick in ticks if tick[0] not in "xy"], float).T
        slope, offset = np.polyfit(warp(values), places - shift, 1)
        assert (slope > 0) == (along == "x")
        return lambda value: round(scale * (offset + slope * warp(value)))

    across, down = place("middle", "x", 0), place("end", "y", 4)

    def is_inked(x, y):
        near = pixels[down(y) - 2 : down(y) + 3, across(x) - 2 : across(x) + 3]
        return bool((near == (0, 0, 255)).all(axis=2).any())

    assert all(map(is_inked, x, y))
    assert is_inked(50, 10) == (style == "steps")
    assert not is_inked(100, 100)


@pytest.mark.parametrize(("width", "scheme"), [(1000, "light"), (375, "dark")])
def test_a_network_map_shows_each_station_and_link_in_its_place(show, page, width, scheme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    places, text = np.array([(0, 0), (0, 3), (2, 3), (2, 0)]), "<img src=x>"
    extras = {"owners": [5, 5, 5, 9], "marks": [0, 1, 0, 0], "marked": text}
    widget = show(showing(NetworkMap(places, [(0, 1), (2, 3)], [1, 1, 0, 1], text, **extras)))
    picture = widget.get_by_role("img", name="a map of 4 stations and 2 links. Empty stations: 1.")
    pixels = np.array(opened(picture.screenshot())).astype(int)
    rows, columns = np.nonzero((pixels == rgb(palette.TREE)).all(axis=2))
    radius = (rows.max() - rows.min()) / 2  # Both green trees stand at y = 0.
    scale = (columns.max() - columns.min() - 2 * radius) / 2

    def shows(color, x, y):
        row = round(rows.max() - radius - scale * y)
        column = round(columns.min() + radius + scale * x)
        near = pixels[row - 4 : row + 5, column - 2 : column + 3]
        return bool((abs(near - rgb(color)).max(axis=2) < 60).any())

    colors = palette.TREE, palette.FIRE, palette.EMPTY, palette.TREE
    assert all(shows(color, *place) for color, place in zip(colors, places, strict=True))
    assert picture.locator("rect").count() == 1
    assert [shows(palette.SERIES[0], x, 1.5) for x in (0, 2)] == [False, True]
    assert [shows("#aaaaaa", x, 1.5) for x in (0, 1)] == [True, False]
    keys = ["tree", "empty", text, "link between two owners"]
    expect(widget.locator(".nothot-legend span")).to_have_text(keys)
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_sandbox_topples_as_the_package_does(show, page):
    heights = nh.sandpile.drive((9, 13), 1, seed=0).heights
    widget, sand = show(Sandbox(heights)), np.array([rgb(color) for color in palette.SAND])
    sizes = []
    for cell in np.argwhere(heights == 3)[::7]:
        page.mouse.click(*centre(widget.locator("canvas"), heights.shape, *cell))
        heights[tuple(cell)] += 1
        found = nh.sandpile.relax(heights)
        heights = found.heights
        sizes.append(found.topplings)
        numbers = [len(sizes), f"{heights.mean():.2f}", found.topplings, found.area, found.duration]
        expect(widget.locator(".nothot-numbers b")).to_have_text([str(n) for n in numbers])
        tint = 0.45 * (found.toppled > 0)[..., None]
        expected = sand[heights] * (1 - tint) + rgb(palette.FIRE) * tint
        np.testing.assert_allclose(cell_colours(widget, heights.shape), expected, atol=3)
    assert max(sizes) > 20


def test_rain_fills_the_sandbox_and_can_be_stopped(show):
    widget = show(Sandbox(np.zeros((16, 16))))
    dropped, height, *_ = widget.locator(".nothot-numbers b").all()
    widget.get_by_role("button", name="Drop 1,000").click()
    expect(dropped).to_have_text("1,000")
    assert 1.8 < float(height.text_content()) < 2.3
    widget.get_by_role("button", name="Let it rain").click()
    expect(dropped).not_to_have_text("1,000")
    widget.get_by_role("button", name="Stop").click()
    widget.get_by_role("button", name="Empty the table").click()
    widget.locator("canvas").press("Enter")
    expect(dropped).to_have_text("1")


def test_an_emptied_sandbox_forgets_its_avalanche(show):
    widget = show(Sandbox(np.full((8, 8), 3)))
    widget.locator("canvas").press("Enter")
    expect(widget).to_contain_text("An avalanche!")
    widget.get_by_role("button", name="Empty the table").click()
    expect(widget).not_to_contain_text("An avalanche!")
