"""Every page of the built site."""

import re
import shutil
import sys
import zlib

import numpy as np
import pytest
from looking import appearance, drag
from pictures import rgb
from playwright.sync_api import expect
from processes import ROOT, run

from nothot import palette

pytestmark = pytest.mark.browser

CHAPTERS = sorted(ROOT.glob("notebooks/*.ipynb"))
ENDING = "14_looking_back"  # It has questions in place of explorers and exercises.
PAGES = [
    path.relative_to(ROOT).with_suffix(".html").as_posix()
    for path in [*CHAPTERS, *sorted(ROOT.glob("book/**/*.md"))]
]
# Declared twice by a Jupyter Book extension that the site does not use.
HARMLESS = "THEBE_JS_URL"
#: axe's rule `label-content-name-mismatch`: a control's name must contain the text that it shows.
#: Like axe, this counts the title of an icon as shown.
MISNAMED = """controls => controls.flatMap((control) => {
    const words = (text) => text.toLowerCase().match(/[\\p{L}\\d]+/gu)?.join(" ") ?? "";
    const titles = [...control.querySelectorAll("svg > title")]
        .filter((title) => title.parentNode.checkVisibility());
    const shown = [control.innerText, ...titles.map((title) => title.textContent)].join(" ");
    return words(control.ariaLabel).includes(words(shown)) ? [] : [[control.ariaLabel, shown]];
})"""
#: The sliders that can be on the screen while they, or their widget's numbers, are out of sight.
PARTED = """sliders => sliders.filter((slider) => ["start", "center", "end"].some((block) => {
    slider.scrollIntoView({ block, behavior: "instant" });
    const numbers = slider.closest(".nothot").querySelectorAll(".nothot-numbers div > *");
    return [slider, ...numbers].some((node) => {
        const { x, y, width, height } = node.getClientRects()[0];
        return document.elementFromPoint(x + width / 2, y + height / 2) !== node;
    });
})).map((slider) => slider.ariaLabel)"""
#: What a sheet of this height would cut off at its side, or divide at its foot.
CUT = """(article, sheet) => [...article.querySelectorAll("*")].filter((node) => {
    const { overflowX, breakInside } = getComputedStyle(node);
    if (node.closest("svg, mjx-assistive-mml") || !node.checkVisibility()) return false;
    const content = node.matches("span.math") ? node.querySelector("svg") : node;
    if (overflowX !== "visible" && content.scrollWidth > node.clientWidth + 2) return true;
    const staysWhole = breakInside === "avoid" && node.offsetHeight <= sheet;
    return node.matches(".nothot, img, tr") && !staysWhole;
}).map((node) => node.outerHTML.slice(0, 200))"""
LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 700}
#: What A4 and Letter both hold, inside margins of half an inch.
PAPER = {"width": 698, "height": 960}


def open_page(page, url):
    page.goto(url)
    expect(page.locator(".nothot")).to_have_count(page.locator("[data-nothot]").count())
    expect(page.locator(".math:not(:has(mjx-container svg))")).to_have_count(0)
    assert page.locator("[data-mjx-error]").count() == 0


def assert_no_problems(page):
    assert [problem for problem in page.problems if HARMLESS not in problem] == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_from_a_file(page, site, name):
    """One visit serves all the checks, since it is the loading that takes time."""
    open_page(page, (site / name).as_uri())
    assert_each_control_changes_the_picture(page, name)
    # Otherwise the sidebar is still sliding away, over the page, just after a change of size.
    page.add_style_tag(content=".bd-sidebar-primary { transition: none !important; }")
    for screen in LAPTOP, PHONE:
        page.set_viewport_size(screen)
        assert page.locator(".nothot [type=range]").evaluate_all(PARTED) == [], screen
    page.set_viewport_size(PAPER)
    page.emulate_media(media="print")
    page.locator("details").evaluate_all("all => all.forEach((fold) => (fold.open = true))")
    assert page.locator("article").evaluate(CUT, PAPER["height"]) == []
    assert_no_problems(page)


def assert_each_control_changes_the_picture(page, name):
    widgets = page.locator(".nothot").all()
    assert widgets or not name.startswith(("notebooks/", "book/index")) or ENDING in name
    for widget in widgets:
        if widget.locator(".nothot-drawing").count():
            before = appearance(widget)
            drag(widget.locator(".nothot-drawing"), (8, 8), (0, 3), (7, 3))
            assert appearance(widget) != before
            continue
        if widget.locator(".nothot-plots").count():  # test_owner.py plays it.
            continue
        if widget.locator(".nothot-sand").count():
            before = appearance(widget)
            widget.get_by_role("button", name="Drop 1,000").click()
            assert appearance(widget) != before
            continue
        expect(widget).to_contain_text("computed when this page was built")
        controls = widget.locator("input, select")
        assert controls.count() > 0
        for control in controls.all():
            before, was = appearance(widget), control.input_value()
            control.press("Home" if was != "0" else "End")
            assert appearance(widget) != before, control.get_attribute("aria-label")
            control.evaluate("(c, v) => { c.value = v; c.dispatchEvent(new Event('input')) }", was)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_on_a_dark_phone_under_a_sub_path(page, site, sub_path, name):
    page.set_viewport_size({"width": 375, "height": 700})
    page.emulate_media(color_scheme="dark")
    open_page(page, f"{sub_path}/{name}")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert "$" not in "".join(page.locator("article p").all_inner_texts())
    images = page.locator("article img").evaluate_all(
        "images => images.map(i => [i.alt, i.naturalWidth, i.src.startsWith('data:') ? '' : i.src])"
    )
    assert all(" " in alt and width > 0 for alt, width, _ in images)
    for figure in page.locator(".cell_output img").all():
        assert figure.bounding_box()["width"] >= min(
            343, figure.evaluate("i => i.naturalWidth / 1.31")
        )
    pictures = [site / source.removeprefix(f"{sub_path}/") for *_, source in images if source]
    assert sum(path.stat().st_size for path in [site / name, *pictures]) < 3e6
    assert_no_problems(page)


@pytest.mark.parametrize(
    "chapter", [path for path in CHAPTERS if path.stem != ENDING], ids=lambda path: path.stem
)
def test_a_chapter_folds_its_solutions_and_can_be_downloaded(page, sub_path, chapter):
    open_page(page, f"{sub_path}/notebooks/{chapter.stem}.html")
    worked = page.locator("details:has(> summary:text-is('Worked solution'))").first
    expect(worked.locator("p").first).to_be_hidden()
    worked.locator("summary").click()
    expect(worked.locator("p").first).to_be_visible()
    expect(page.locator(".tag_hide-input .cell_input:visible")).to_have_count(0)
    page.locator(".on-this-page").get_by_text("Takeaways").click()
    expect(page.get_by_role("heading", name="Takeaways")).to_be_in_viewport()
    solution = page.locator(".tag_solution").first
    expect(solution.locator(".cell_input")).to_be_hidden()
    solution.get_by_text("Show the solution").click()
    expect(solution.locator(".cell_output")).to_be_visible()
    link = page.locator("a.btn-download-source-button").evaluate("link => link.href")
    assert page.request.get(link).body() == chapter.read_bytes()


def test_a_controls_name_contains_what_it_shows(page, site):
    open_page(page, (site / "notebooks/03_fire.html").as_uri())
    expect(page.locator("svg.theme-switch:visible")).to_have_count(1)
    named = page.locator(":is(a, button, summary, [role=button])[aria-label]:visible")
    for _ in "automatic", "dark", "light":
        assert named.evaluate_all(MISNAMED) == []
        page.get_by_role("button", name="Color mode").click()


def test_a_printed_chapter_keeps_its_swatches_and_colour_scales(page, site):
    page.emulate_media(color_scheme="dark")
    open_page(page, (site / "notebooks/11_equilibrium.html").as_uri())
    pdf = page.pdf(print_background=False)  # As the print dialogue has it, unless it is told.
    streams = re.findall(
        rb"(?s)<</Filter /FlateDecode\s/Length \d+>> stream\n(.*?)\nendstream", pdf
    )
    pages = b"".join(map(zlib.decompress, streams))
    fills = np.array(re.findall(rb"([\d.]+) ([\d.]+) ([\d.]+) rg", pages), dtype=float)
    for color in palette.TREE, palette.EMPTY:  # The forests themselves are images.
        assert (np.round(255 * fills) == rgb(color)).all(axis=1).any(), color
    assert b"/ShadingType" in pdf
    # Text of the dark theme would be too pale for paper.
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    pale = page.locator(".nothot").first.evaluate("node => getComputedStyle(node).color")
    assert not (np.round(255 * fills) == np.array(re.findall(r"\d+", pale), int)).all(axis=1).any()


def test_the_claims_on_a_phone(page, site):
    page.set_viewport_size(PHONE)
    open_page(page, (site / "book/claims.html").as_uri())
    page.locator(".secondary-toggle:visible").click()
    page.get_by_role("dialog").get_by_role("link", name="Game or solver?").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("heading", name="Game or solver?")).to_be_in_viewport()
    for column in "verdict", "belongs to", "claim":
        boxes = [th.bounding_box() for th in page.locator(f"th:text-is('{column}')").all()]
        assert max(box["x"] + box["width"] for box in boxes) <= PHONE["width"], column


def test_a_search_takes_the_chapters_names_and_either_spelling(page, sub_path):
    # Each result would fetch its whole page, for an excerpt.
    page.add_init_script("window.fetch = () => new Promise(() => {})")

    def found(query):
        page.goto(f"{sub_path}/search.html?q={query}")
        expect(page.locator("#search-results h2")).to_have_text("Search Results")
        return page.locator("ul.search > li > a").evaluate_all("all => all.map((a) => a.href)")

    def pages(query):
        return {address.partition("#")[0] for address in found(query)}

    for name in "solve", "network.solve":
        assert found(f"nh.{name}()")[0].endswith(f"api.html#nothot.{name}")
    for british, american in ("renormalisation", "renormalization"), ("neighbours", "neighbors"):
        assert pages(british) == pages(american) != set()


def test_the_glossary_links_the_chapters_that_the_course_has(site, tmp_path):
    ours = (site / "book/glossary.html").read_text("utf-8")
    assert re.search(r"\(<a [^>]*notebooks/[^>]*>\d\d</a>\)", ours)
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "book").mkdir()
    files = {
        "conf.py": f"import sys; sys.path.insert(0, {str(ROOT / 'book/_ext')!r})\n"
        "extensions = ['glossary']",
        "index.rst": ".. toctree::\n   :glob:\n\n   */*",
        "book/glossary.rst": "Terms\n=====\n\nOf 04 cells, 04 and ``(04)`` (04, 04b) (05).",
        "notebooks/04_fire.rst": "Fire\n====",
        "notebooks/04b_sand.rst": "Sand\n====",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")

    def links():
        run(sys.executable, "-m", "sphinx", "-D", "html_theme=basic", tmp_path, tmp_path / "html")
        built = (tmp_path / "html/book/glossary.html").read_text("utf-8")
        (line,) = re.findall("<p>Of .*", built)
        assert re.sub("<.*?>", "", line) == "Of 04 cells, 04 and (04) (04, 04b) (05)."
        return re.findall(r'href="../notebooks/(\w+).html".*?>(\w+)<', line)

    assert links() == [("04_fire", "04"), ("04b_sand", "04b")]
    (tmp_path / "notebooks/04_fire.rst").unlink()
    assert links() == [("04b_sand", "04b")]


def test_the_root_leads_to_the_front_page(page, sub_path):
    page.goto(f"{sub_path}/")
    expect(page.locator(".nothot")).to_be_visible()


@pytest.mark.weekly
def test_a_second_build_runs_only_the_chapter_that_changed(site, tmp_path):
    """In a copy of the checkout, which starts from the first build's cache of chapters."""
    checkout, skip = tmp_path / "checkout", shutil.ignore_patterns(".*", "_build", "__pycache__")
    shutil.copytree(ROOT, checkout, ignore=skip)
    shutil.copytree(
        site.parent, checkout / "_build", ignore=shutil.ignore_patterns("html", ".doctrees")
    )
    chapter = checkout / "notebooks/00_start_here.ipynb"
    chapter.write_bytes(chapter.read_bytes().replace(b":,} trees at", b":,} firs at"))
    log = run(sys.executable, checkout / "scripts/build_book.py").stdout
    assert re.findall(r"^ran (\S+)", log, re.MULTILINE) == [chapter.name]
    assert "Executing notebook" not in log
    for page in checkout.glob("_build/html/[bn]*/**/*.html"):  # No browser version, so no button.
        assert "lite/lab" not in re.sub(r"(?s)<!--.*?-->", "", page.read_text("utf-8")), page
    assert "14,974 firs" in (checkout / "_build/html/notebooks/00_start_here.html").read_text(
        "utf-8"
    )
