"""Every deck on the site: its slides fit and print, and its explorers work in both windows."""

import re

import pytest
from looking import appearance, centre
from playwright.sync_api import expect
from test_slides import OVERFLOW, SLIDES, go, live, open_speakers_view, wait_at, wait_until_alike

pytestmark = [pytest.mark.browser, pytest.mark.house]

#: The most words that one click may bring, and the smallest size of text.
MOST_WORDS, LEAST_PIXELS = 80, 19
#: What is wrong with each slide, while all are laid out at once.
FAULTS = r"""([slides, mostWords, leastPixels]) => [...document.querySelectorAll(slides)].flatMap(
  (slide, number) => {
    const frame = slide.getBoundingClientRect();
    const parts = [...slide.querySelectorAll(":not(aside, aside *, svg *, .unseen)")].filter(
      (part) => part.getBoundingClientRect().width);
    const sticksOut = (part) => {
      const box = part.getBoundingClientRect();
      return box.top < frame.top - 1 || box.bottom > frame.bottom + 1
        || box.left < frame.left - 1 || box.right > frame.right + 1;
    };
    const hasText = (part) => [...part.childNodes].some((node) => node.data?.trim());
    const size = Math.min(...parts.filter(hasText).map(
      (part) => parseFloat(getComputedStyle(part).fontSize)));
    const count = (node) => node.innerText.split(/\s+/).filter((w) => /\p{L}/u.test(w)).length;
    const steps = [...slide.querySelectorAll(".fragment")].map(count);
    const words = Math.max(steps.reduce((rest, step) => rest - step, count(slide)), ...steps);
    const faults = {
      "is not 1280 × 720": frame.width !== 1280 || frame.height !== 720,
      overflows: parts.some(sticksOut),
      [`has ${words} words`]: words > mostWords && !slide.querySelector("[data-live]"),
      [`has text of ${size} px`]: size < leastPixels,
      "has a bad formula": parts.some((part) => part.matches(".math:not(:has(svg))"))
        || slide.querySelector("[data-mjx-error]") || /\$|\*\*/.test(slide.innerText),
      "has a broken picture": parts.some((part) => part.naturalWidth === 0),
    };
    return Object.keys(faults).filter((name) => faults[name]).map((name) => `${number} ${name}`);
  })"""


def open_deck(page, path):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(path.as_uri())
    expect(page.locator(".reveal.ready")).to_be_attached()
    expect(page.locator("[data-nothot]:not(:has(.nothot))")).to_have_count(0)
    page.emulate_media(reduced_motion="reduce")


def numbers_of(page, selector):
    """The numbers of the slides that have such a part."""
    return page.locator(SLIDES).evaluate_all(
        "(slides, part) => slides.flatMap((slide, i) => (slide.querySelector(part) ? [i] : []))",
        selector,
    )


def test_no_slide_of_any_deck_overflows_or_is_a_wall_of_text(page, site):
    faults, chapters = {}, sorted(site.glob("notebooks/*.html"))
    for path in chapters:
        assert path.read_text("utf-8").count(f'href="../slides/{path.name}"') == 1
    for name in ["index.html", *(path.name for path in chapters)]:
        page.emulate_media(media="screen")
        open_deck(page, site / "slides" / name)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        if found := page.evaluate(FAULTS, [SLIDES, MOST_WORDS, LEAST_PIXELS]):
            faults[name] = found
    assert faults == {}
    assert page.problems == []


def test_a_full_slide_with_a_step_shrinks_no_more_than_it_must(page, site):
    open_deck(page, site / "slides/14_looking_back.html")
    page.emulate_media(reduced_motion="no-preference")
    fill = """(slides) => {
      const slide = document.querySelector(slides);
      slide.innerHTML = `<div class="fragment">${"A line<br>".repeat(16)}</div>`;
      fit(slide);
      return Number(slide.style.getPropertyValue("--fit"));
    }"""
    assert 0.8 < page.evaluate(fill, SLIDES) < 1  # There is room for 14 lines.


@pytest.mark.parametrize("ending", ["", "?print-pdf"])
def test_a_deck_prints_one_slide_to_a_page(page, site, ending):
    page.goto((site / "slides/index.html").as_uri() + ending)
    expect(page.locator(".pdf-page" if ending else ".reveal.ready").first).to_be_attached()
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == page.locator(SLIDES).count()
    width, height = map(float, re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", printed).groups())
    assert width / height == pytest.approx(16 / 9, abs=0.01)


def test_an_answer_waits_for_a_click_and_the_notes_have_their_formulas(page, site):
    open_deck(page, site / "slides/14_looking_back.html")
    number = go([numbers_of(page, ".fragment .math")[0], 0], page)
    window, frame = open_speakers_view(page)
    expect(window.locator(".speaker-controls-notes .math svg").first).to_be_visible()
    answers = [view.locator(SLIDES).nth(number).locator(".fragment") for view in (page, frame)]
    expect(answers[0]).to_be_hidden()
    window.keyboard.press("PageDown")
    for answer in answers:
        expect(answer).to_be_visible()
    assert page.problems == []


def use(part):
    """Make some move that changes what the explorer shows."""
    if part.locator(".nothot-plots").count():  # An empty cell of the owner's own.
        part.page.mouse.click(*centre(part.locator("canvas"), (8, 8), 4, 2))
    elif part.locator(".nothot-controls input").count():
        slider = part.locator(".nothot-controls input").first
        box, is_first = slider.bounding_box(), slider.input_value() == "0"
        x = box["x"] + box["width"] * (0.98 if is_first else 0.02)
        part.page.mouse.click(x, box["y"] + box["height"] / 2)
    elif part.locator(".nothot-drawing").count():
        part.locator(".nothot-drawing").click()
    else:
        part.get_by_role("button", name="Drop 1,000").click()


def use_each_explorer(page, path):
    open_deck(page, path)
    _, frame = open_speakers_view(page)
    for number in numbers_of(page, "[data-live]"):
        go([number, 0], page, frame)
        state, before = wait_until_alike(page, frame, number), appearance(live(page, number))
        use(live(frame, number))
        wait_until_alike(page, frame, number, unlike=state)
        assert appearance(live(page, number)) != before
        if live(page, number).locator(".nothot-plots").count():
            for turn in range(1, 7):  # The table of turns grows to its full length.
                live(frame, number).get_by_role("button", name="End my turn").click()
                expect(live(frame, number).locator("tbody tr")).to_have_count(turn)
        for view in page, frame:
            slide = view.locator(SLIDES).nth(number).element_handle()
            view.wait_for_function("slide => slide.scrollHeight === 720", arg=slide)
            assert slide.evaluate(OVERFLOW) == []
    assert page.problems == []
    frame.page.close()


@pytest.mark.weekly
def test_every_explorer_is_played_from_the_speakers_view(page, site):
    for path in sorted(site.glob("notebooks/*.html")):
        use_each_explorer(page, site / "slides" / path.name)


def test_after_back_a_menu_agrees_with_its_picture(page, site):
    open_deck(page, site / "slides/11_equilibrium.html")
    number = go([numbers_of(page, "select")[0], 0], page)
    part, shown = live(page, number), {}
    expect(page).to_have_url(re.compile(f"#/{number}$"))
    for choice in "0", "2":
        part.locator("select").select_option(choice)
        shown[choice] = appearance(part)
    page.goto((site / "slides/deck.css").as_uri())
    page.go_back()
    wait_at(number, page)
    expect(part.locator(".nothot")).to_be_visible()
    assert appearance(part) == shown[part.locator("select").input_value()]
