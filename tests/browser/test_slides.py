"""The lecture's deck, from a file, on a projector and in the speaker's view."""

import graphlib
import itertools
import json
import re

import numpy as np
import pytest
from looking import APPEARANCE, appearance, drag
from playwright.sync_api import expect
from processes import ROOT

import nothot as nh

pytestmark = [pytest.mark.browser, pytest.mark.house]

OVERFLOW = """slide => [...slide.querySelectorAll(":not(aside, aside *, svg *)")].filter((node) => {
    const box = node.getBoundingClientRect();
    return box.width && (box.top < 0 || box.left < 0 || box.bottom > innerHeight || box.right > innerWidth);
}).map((node) => node.className || node.tagName)"""  # noqa: E501

SLIDES = ".slides section:not(.stack)"
#: The title at each address that has been released.
ADDRESSES = [
    "Why complex systems fail in cascades",
    "Small cause, large effect",
    "The whole model",
    "Plant at random",
    "Plant at random",
    "Answer 1: nobody plans it",
    "A forest that nobody plans",
    "Answer 2: one planner designs it",
    "Be the forester",
    "What did the design assume?",
    "Move the lightning",
    "Answer 3: many owners",
    "Selfish owners plant a forest",
    "Was that the owners, or our algorithm?",
    "Three solvers, one game",
    "Three answers",
    "Drop grains on a sandpile",
]
PLANTING, SOC, FORESTER, GAME, SANDPILE = (4, 0), (6, 0), (8, 0), (14, 2), (16, 0)
#: What clickers send, and how far each key should turn.
CLICKS = {"PageDown": 1, "PageUp": -1, "ArrowRight": 1, "ArrowLeft": -1, "ArrowDown": 1, "Space": 1}
#: All that an explorer or the game shows.
STATE = f"""part => JSON.stringify([
    ({APPEARANCE})(part),
    part.innerHTML,
    [...part.querySelectorAll("input, select")].map((field) => field.value),
])"""
#: Clicks each forest into each round, and reads the slide.
PLAY_ALL = """(game, forests) => JSON.stringify([...game.querySelectorAll(".round")].map((round) => {
    const all = (selector) => [...round.querySelectorAll(selector)];
    const seats = all(".seat button");
    const fields = [".payoff", ".regret", ".sum", ".verdict"].map(all);
    const shown = [];
    forests.forEach((_, step) => {
        const row = step ^ (step >> 1); // In Gray's order, each forest is one click from the last.
        seats.forEach((seat, i) => (seat.ariaPressed === "true") != forests[row][i] && seat.click());
        shown[row] = fields.map((nodes) => nodes.map((node) => node.textContent));
    });
    return shown;
}))"""  # noqa: E501


@pytest.fixture
def deck(page, site):
    page.goto((site / "slides/index.html").as_uri())
    expect(page.locator(".reveal.ready .nothot")).to_have_count(8)
    page.emulate_media(reduced_motion="reduce")  # A fire or an avalanche is over at once.
    return page


def open_speakers_view(deck):
    """The window, and its frame with the present slide."""
    with deck.expect_popup() as opened:
        deck.keyboard.press("s")
    for name in "current", "upcoming":
        frame = opened.value.frame_locator(f"#{name}-slide iframe")
        expect(frame.locator(".reveal.ready")).to_be_attached()
    expect(opened.value.locator(".speaker-controls-notes")).to_be_visible()
    opened.value.on("pageerror", lambda error: deck.problems.append(f"script error: {error}"))
    return opened.value, opened.value.main_frame.child_frames[0]


def wait_at(number, *views):
    for view in views:
        expect(view.locator(SLIDES).nth(number)).to_have_class("present")


def go(address, deck, *others):
    """Turn the projector to a slide, and return its number once the other views show it."""
    number = deck.evaluate("at => (Reveal.slide(...at), Reveal.getSlidePastCount())", list(address))
    wait_at(number, deck, *others)
    return number


def live(view, number):
    return view.locator(SLIDES).nth(number).locator("[data-live]")


def wait_until_alike(deck, frame, number, unlike=None):
    """Return what both views show, once it is the same, and no longer `unlike`."""
    if unlike is not None:
        part = live(deck, number).element_handle()
        deck.wait_for_function(f"([part, old]) => ({STATE})(part) !== old", arg=[part, unlike])
    state = live(deck, number).evaluate(STATE)
    part = live(frame, number).element_handle()
    frame.wait_for_function(f"([part, new_]) => ({STATE})(part) === new_", arg=[part, state])
    return state


@pytest.mark.parametrize("screen", [(1920, 1080), (1024, 768)], ids=str)
def test_a_clicker_goes_through_slides_that_fit_and_whose_explorers_work(deck, screen):
    deck.set_viewport_size(dict(zip(["width", "height"], screen, strict=True)))
    deck.reload()  # After a resize, the slides would keep their old scale for a moment.
    expect(deck.locator(".reveal.ready .nothot")).to_have_count(8)
    for slide in deck.locator(SLIDES).all():
        expect(slide).to_have_class("present")
        for button in slide.get_by_role("button", name="All plant").all():
            button.click()
            assert slide.locator(".seat b").evaluate_all(
                "numbers => numbers.every((number) => number.scrollWidth <= number.clientWidth)"
            )
        for widget in slide.locator(".nothot").all():
            before = appearance(widget)
            if widget.locator(".nothot-drawing").count():
                drag(widget.locator(".nothot-drawing"), (32, 32), (0, 9), (31, 9))
                expect(widget.locator(".nothot-numbers b").first).to_have_text("992")
            elif widget.locator(".nothot-sand").count():
                widget.get_by_role("button", name="Drop 1,000").click()
            else:
                widget.locator("input").first.click(position={"x": 5, "y": 10})
                if appearance(widget) == before:
                    widget.locator("input").first.click()
            assert appearance(widget) != before
        assert slide.evaluate(OVERFLOW) == []
        assert len(slide.locator("aside.notes").text_content().split()) > 15
        deck.keyboard.press("PageDown")
    assert deck.problems == []


@pytest.mark.parametrize("source", ["file", "server"])
def test_the_speakers_view_shows_the_notes_and_comes_back_after_a_reload(deck, sub_path, source):
    if source == "server":
        deck.goto(f"{sub_path}/slides/index.html")
        expect(deck.locator(".reveal.ready")).to_be_attached()
    window, _ = open_speakers_view(deck)
    notes = window.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("Take the vote")
    for address, words in (SOC, "Press Play"), (PLANTING, "Start at 0.3"):
        number = go(address, deck)
        window.reload()
        expect(notes).to_contain_text(words)
    expect(window.frame_locator("#current-slide iframe").locator(".reveal.ready")).to_be_attached()
    frame = window.locator("#current-slide iframe").element_handle().content_frame()
    wait_until_alike(deck, frame, number)
    window.keyboard.press("PageDown")
    wait_at(number + 1, frame, deck)
    assert deck.problems == []


def test_released_addresses_lead_to_the_same_slides(deck):
    go(GAME, deck)  # reveal.js remembers where it left a stack.
    for index, title in reversed(list(enumerate(ADDRESSES))):
        deck.evaluate("hash => (location.hash = hash)", f"#/{index}")
        slide = deck.locator(".slides > .present:not(.stack), .stack.present > .present")
        expect(slide.locator("h1, h2, .nothot-title")).to_have_text(title)


def numbers_in(text):
    return [int(number) for number in re.findall(r"-?\d+", text.replace("−", "-"))]


def test_the_game_is_the_packages_on_every_forest_and_ends_as_the_notes_say(deck):
    slide = deck.locator(SLIDES).nth(go(GAME, deck))
    # Backwards, so that the first forest takes a click: until then a round shows no numbers.
    forests = np.array(list(itertools.product([1, 0], repeat=12)))
    rounds = json.loads(slide.locator(".game").evaluate(PLAY_ALL, forests.tolist()))
    rules = deck.locator(SLIDES, has_text="Now you are the owners").text_content()
    cost, worth = numbers_in(re.search(r"costs \d+ points, and is worth \d+", rules)[0])
    (fine,) = numbers_in(slide.locator("h3").last.text_content())
    ends = []
    for shown, charge in zip(rounds, [0, fine], strict=True):
        game = nh.Game(np.ones((1, 12)), [range(12)], cost=cost / worth, fine=charge / worth)
        payoffs = worth * np.array([game.utilities([forest]) for forest in forests])
        welfare = worth * np.array([game.welfare([forest]) for forest in forests])
        switched = np.arange(4096)[:, None] ^ 2 ** np.arange(11, -1, -1)
        regrets = (payoffs[switched, np.arange(12)] - payoffs).clip(0).round(9)
        kept, counts = payoffs.sum(axis=1), np.count_nonzero(regrets, axis=1)

        columns = zip(*shown, strict=True)
        for expected in payoffs, regrets:
            texts = [" ".join(text or "0" for text in row) for row in next(columns)]
            np.testing.assert_allclose([numbers_in(text) for text in texts], expected, atol=1e-9)
        sums = [kept, charge * forests.sum(axis=1), welfare] if charge else [welfare]
        shown_sums = [numbers_in(text) for (text,) in next(columns)]
        np.testing.assert_allclose(shown_sums, np.transpose(sums), atol=1e-9)
        verdicts = [text for (text,) in next(columns)]
        assert [sum(numbers_in(text)) for text in verdicts] == counts.tolist()
        assert ["equilibrium" in text for text in verdicts] == (counts == 0).tolist()

        # In any order, switching one at a time ends: no forest can come round again.
        moves = {row: switched[row][regrets[row] > 0].tolist() for row in range(4096)}
        graphlib.TopologicalSorter(moves).prepare()
        ends.append((welfare[counts == 0].round(), kept[counts == 0].round()))

    (free, _), (fined, owners_keep) = ends
    assert free.max() < fined.min()
    notes = " ".join(slide.locator("aside").text_content().split())
    guide = " ".join((ROOT / "book/instructors.md").read_text(encoding="utf-8").split())
    for text, each in itertools.product([notes, guide], [free, fined]):
        assert f"between {each.min():.0f} and {each.max():.0f}" in text
    assert f"keep at most {owners_keep.max():.0f}" in notes
    assert f"{worth - cost} − 2 ×" in rules
    expect(slide.locator(".heading b")).to_have_text(
        [f"{worth - cost - charge} − 2 × its run" for charge in (0, fine)]
    )
    optimum = worth * nh.line.exact(12, cost / worth).optimum
    expect(slide).to_contain_text(f"planner would reach {optimum:.0f}.")


def test_the_game_is_played_by_keyboard_and_kept_until_it_is_cleared(deck):
    number = go(GAME, deck)
    planted = live(deck, number).get_by_role("button", pressed=True)
    for key in "Tab", "Tab", "Tab", "Space", "Tab", "Tab", "Enter":
        deck.keyboard.press(key)
    expect(planted).to_have_text(["Owner 1", "Owner 3"])
    live(deck, number).get_by_role("button", name="All plant").last.click()
    before = live(deck, number).evaluate(STATE)
    go(SOC, deck)
    go(GAME, deck)
    expect(deck).to_have_url(re.compile("#/14/2$"))
    deck.reload()
    expect(planted).to_have_count(14)
    assert live(deck, number).evaluate(STATE) == before
    live(deck, number).get_by_role("button", name="Clear").last.click()
    deck.reload()
    expect(planted).to_have_text(["Owner 1", "Owner 3"])
    expect(live(deck, number).locator(".sum").last).to_be_empty()
    assert deck.problems == []


def slide_to_an_end(part):
    slider = part.locator("input").first
    box, is_first = slider.bounding_box(), slider.input_value() == "0"
    slider.page.mouse.click(box["x"] + box["width"] * (0.98 if is_first else 0.02), box["y"] + 5)


def choose_another(part):
    menu = part.locator("select").first
    menu.click()
    menu.locator("option:not(:checked)").first.click()


def click(selector):
    return lambda part: part.locator(selector).first.click()


def draw_a_break(part):
    column = part.locator(".nothot-numbers b").first.text_content() == "1,024"
    drag(part.locator(".nothot-drawing"), (32, 32), (0, 9 + column), (31, 9 + column))


#: Each kind of control, and a use of it.
USES = [
    (PLANTING, slide_to_an_end),
    (PLANTING, click("canvas")),
    (SOC, choose_another),
    (FORESTER, draw_a_break),
    (FORESTER, click("button:has-text('optimiser')")),
    (GAME, click(".seat button")),
    (SANDPILE, click("button:has-text('Drop')")),
    (SANDPILE, click("canvas")),
]


@pytest.mark.parametrize("source", ["file", "server"])
def test_the_projector_and_the_speakers_view_follow_each_other(deck, sub_path, source):
    if source == "server":
        deck.goto(f"{sub_path}/slides/index.html")
        expect(deck.locator(".reveal.ready")).to_be_attached()
    go(SANDPILE, deck)
    deck.get_by_role("button", name="Drop 1,000").click()  # The speaker's view must catch up.
    _, frame = open_speakers_view(deck)
    for address, uses in itertools.groupby(USES if source == "file" else USES[-2:], lambda u: u[0]):
        number = go(address, deck, frame)
        state = wait_until_alike(deck, frame, number)
        for view, (_, use) in itertools.product([frame, deck], uses):
            use(live(view, number))
            if use is draw_a_break:  # The stroke arrives in parts.
                expected = "992" if view is frame else "960"
                expect(live(deck, number).locator("b").first).to_have_text(expected)
            state = wait_until_alike(deck, frame, number, unlike=state)

    # Rain is random, and runs by the clock.
    live(frame, number).get_by_role("button", name="Let it rain").click()
    dropped = live(frame, number).locator(".nothot-numbers b").first
    expect(dropped).not_to_have_text(dropped.text_content())
    live(frame, number).get_by_role("button", name="Stop").click()
    expect(live(deck, number).get_by_role("button", name="Let it rain")).to_be_visible()
    wait_until_alike(deck, frame, number)

    deck.reload()
    expect(dropped).to_have_text("0")
    live(frame, number).get_by_role("button", name="Drop 1,000").click()
    expect(live(deck, number).locator(".nothot-numbers b").first).to_have_text("1,000")
    assert deck.problems == []


def test_a_clicker_turns_the_slide_after_any_control_and_leaves_it_alone(deck):
    uses = [*USES[:-2], (SOC, click("select"))]  # That last one leaves the list open.
    for (address, use), (key, step) in itertools.product(uses, CLICKS.items()):
        number = go(address, deck)
        use(live(deck, number))
        before = live(deck, number).evaluate(STATE)
        deck.keyboard.press(key)
        wait_at(number + step, deck)
        assert live(deck, number).evaluate(STATE) == before, key
        expect(deck.locator("select:open")).to_have_count(0)
    assert deck.problems == []


def test_a_clicker_works_wherever_the_speakers_view_was_clicked(deck):
    window, frame = open_speakers_view(deck)
    for (address, use), (key, step) in zip(USES, CLICKS.items(), strict=False):
        number = go(address, deck, frame)
        before = wait_until_alike(deck, frame, number)
        use(live(frame, number))
        if use is draw_a_break:
            expect(live(deck, number).locator("b").first).to_have_text("992")
        before = wait_until_alike(deck, frame, number, unlike=before)
        window.keyboard.press(key)
        wait_at(number + step, frame, deck)
        assert live(deck, number).evaluate(STATE) == before, key

    number, menu = go(PLANTING, deck, frame), window.locator(".speaker-layout-dropdown")
    slide_to_an_end(live(frame, number))
    notes, preview = window.locator(".speaker-controls-notes h4"), window.locator("#upcoming-slide")
    for step, take_focus in enumerate([notes.click, preview.click, menu.focus], 1):
        take_focus()
        window.keyboard.press("PageDown")
        wait_at(number + step, frame, deck)
    expect(menu).to_have_value("default")
    assert deck.problems == []


@pytest.mark.parametrize("where", ["projector", "speaker"])
def test_controls_reached_by_tab_keep_their_keys_but_for_the_page_keys(deck, where):
    number = go(PLANTING, deck)
    window, view = open_speakers_view(deck) if where == "speaker" else (deck, deck)
    slider = live(deck, number).locator("input").first
    start = int(slider.input_value())

    def press(*keys):
        for key in keys:
            window.keyboard.press(key)

    live(view, number).locator(".nothot-title").click()
    press("Tab", "ArrowRight", "ArrowRight")
    expect(slider).to_have_value(str(start + 2))
    for _ in live(view, number).locator("input, select").all():
        press("Tab")
    press("ArrowLeft", "Enter")
    expect(live(deck, number).locator(".nothot-caption")).to_contain_text("burns")
    press("Shift+Tab", "PageDown")
    wait_at(number + 1, view, deck)
    expect(slider).to_have_value(str(start + 2))

    number = go(SOC, deck, view)
    menu = live(deck, number).locator("select").first
    live(view, number).locator("select").first.focus()
    press("Space", "End", "Enter")
    expect(menu).to_have_value(str(menu.locator("option").count() - 1))
    press("Escape", "ArrowRight")
    wait_at(number + 1, view, deck)
    assert deck.problems == []
