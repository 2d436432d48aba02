"""What browsers do in ways of their own, tried in Firefox: Back, reload, Stop and saving."""

import shutil

import firefox
import nbformat
import pytest
from lite.driving import PANEL, Notebook, serving
from student import FIRST, SAVED

import nothot as nh

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")
pytestmark = [pytest.mark.weekly, pytest.mark.skipif(not FIREFOX, reason="no Firefox on the PATH")]
DOWN, END = "\ue015", "\ue010"  # WebDriver's names for these keys.
SHOWN = """[...document.querySelectorAll(".nothot select, .nothot input, .nothot-numbers")]
    .map(each => each.value ?? each.textContent)"""
ENDLESS = [
    "while True: pass",
    "time.sleep(10**6)",
    "nh.solve(nh.Game(nh.lightning.uniform(512)), 0, steps=10**6, alpha=0.5)",
    "input('Well? ')",
]
#: Back then builds the page anew, and a browser may put the old values into its controls.
NO_CACHE_OF_PAGES = {"browser.sessionhistory.max_total_viewers": 0}


@pytest.fixture
def tab(request, tmp_path):
    with firefox.started(FIREFOX, tmp_path, getattr(request, "param", {})) as tab:
        yield tab


@pytest.mark.parametrize("tab", [NO_CACHE_OF_PAGES], indirect=True)
def test_an_explorers_controls_fit_its_numbers_after_back_and_reload(tab, tmp_path):
    (tmp_path / "page.html").write_text(nh.explorers.solvers().to_html(), encoding="utf-8-sig")
    (tmp_path / "other.html").write_text("Elsewhere")
    with serving(tmp_path) as server:
        tab.goto(f"{server.url}/page.html")
        tab.wait_for_function(f"{SHOWN}.at(-1)")
        first = tab.evaluate(SHOWN)
        for come_back in tab.reload, lambda: (tab.goto(f"{server.url}/other.html"), tab.back()):
            tab.evaluate("document.querySelector('select').focus()")
            tab.type(2 * DOWN)
            tab.wait_for_function(f"numbers => {SHOWN}.at(-1) !== numbers", first[-1])
            come_back()
            tab.wait_for_function(f"document.readyState === 'complete' && {SHOWN}.at(-1)")
            assert tab.evaluate(SHOWN) == first


def test_the_browser_version_stops_saves_and_comes_back(tab, lite, tmp_path):
    def type_into_a_cell(text):
        tab.evaluate(f"({PANEL}).content.activeCellIndex = {number}")
        tab.evaluate(f"{PANEL}.content.scrollToItem({number})")
        notebook.command("notebook:enter-edit-mode")
        tab.wait_for_function("document.activeElement.matches('.cm-content')")
        tab.type(END + text)

    notebook = Notebook.open(tab, lite.url, FIRST)
    notebook.value("1", after="import time, nothot as nh; open('mine.txt', 'w').write('kept')")
    number = notebook.find("import ")
    for turn, code in enumerate(ENDLESS):
        notebook.start(f"kept = {turn}; print('turn', kept)\n{code}")
        notebook.wait_for_output(f"turn {turn}")
        tab.click("[data-command='notebook:interrupt-kernel']")
        notebook.wait_for_output("KeyboardInterrupt")
        assert notebook.ready().value("kept") == turn

    notebook.write(number, "")
    type_into_a_cell("# saved")
    tab.wait_for_function(f"document.getElementById('nothot-bar').textContent.includes('{SAVED}')")
    type_into_a_cell(" reloaded")  # The page goes before the next save is due.
    tab.reload()
    notebook.shown()
    type_into_a_cell(" left")
    tab.goto(f"{lite.url}/notebooks/00_start_here.html")
    tab.back()
    assert notebook.shown().cells[number]["source"] == "# saved reloaded left"
    assert notebook.ready().value("open('mine.txt').read()") == "kept"

    tab.click("#nothot-bar [name=download]")
    firefox.wait_until(lambda: (tmp_path / FIRST).exists() and (tmp_path / FIRST).stat().st_size)
    assert nbformat.read(tmp_path / FIRST, 4).cells[number].source == "# saved reloaded left"
