"""The browser version, in Chromium, under a sub-path and with every other host blocked."""

import json
import re
from pathlib import Path

import nbformat
import pictures
import pytest
import workload
from lite.driving import PANEL, Notebook
from looking import appearance
from playwright.sync_api import expect
from processes import ROOT
from student import FIRST

import nothot as nh
from nothot._kernels import jit

CHAPTERS = sorted(ROOT.glob("notebooks/*.ipynb"))
HEAVY = "11_equilibrium.ipynb"
pytestmark = pytest.mark.usefixtures("patient_and_local")


def text_of(cell):
    """What a cell printed and showed, as plain text."""
    outputs = cell.get("outputs", [])
    parts = (each.get("text") or each.get("data", {}).get("text/plain", "") for each in outputs)
    return "".join(map("".join, parts))


def figures_of(cell):
    records = [output.get("metadata", {}) for output in cell.get("outputs", [])]
    return [each["drawn"] for r in records for each in r.get("figures", [r]) if "drawn" in each]


def assert_runs_as_stored(notebook, name):
    notebook.value("1", after="import os; os.environ['NOTHOT_QUIET'] = '1'")  # As they were stored.
    script = (ROOT / "scripts/fingerprints.py").read_text("utf-8")
    notebook.value("1", after=f"exec({script!r} + 'record()', {{}})")
    assert notebook.run() == []
    stored = nbformat.read(ROOT / "notebooks" / name, as_version=4).cells
    faults = []
    for new, old in zip(notebook.cells, stored, strict=True):
        figures = zip(figures_of(new), figures_of(old), strict=True)
        if "ipywidgets.interact" in old.source and old.cell_type == "code":
            printed = in_view(notebook, "ipywidgets.interact").locator(".widget-output")
            expect(printed).to_contain_text(old.outputs[0].text.strip())
        elif text_of(new) != text_of(old):
            faults.append(f"stored:\n{text_of(old)}\nin the browser:\n{text_of(new)}")
        elif not all(pictures.same_data(*pair) for pair in figures):
            faults.append(f"another figure: {text_of(old)}")
    assert not faults, "\n\n".join(faults)


def in_view(notebook, text, title=None):
    notebook.page.evaluate(f"{PANEL}.content.scrollToItem({notebook.find(text)}, 'start')")
    return notebook.page.get_by_role("group", name=title) if title else notebook.page


@pytest.mark.browser
def test_chapter_00_from_its_button_to_a_live_slider(page, lite):
    page.goto(f"{lite.url}/notebooks/00_start_here.html")
    lite.sent.clear()
    lite.held.add(next(lite.site.glob("lite/*/plan-*")).name)  # Python may else start first.
    page.get_by_role("link", name="Run this chapter in your browser").click()
    bar = page.locator("#nothot-bar")
    expect(bar).to_contain_text("You can read meanwhile")
    bar.evaluate("""bar => new MutationObserver(() => (window.said += bar.textContent))
        .observe(bar, {subtree: true, childList: true})""")
    lite.held.clear()
    page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
    expect(bar).to_have_attribute("data-state", "ready")
    assert "Python is working" not in page.evaluate("window.said")  # No cell has been run.
    notebook = Notebook(page).ready()
    assert notebook.run(through=notebook.find("nh.show.figure")) == []
    expect(bar).to_contain_text("saved in this browser")
    assert sum(size for _, size in lite.sent) <= 35e6
    assert_runs_as_stored(notebook, FIRST)
    unused = re.compile("sympy|networkx|openblas|jedi|-source-")
    # The start reads a few small files of these libraries.
    assert sum(size for name, size in lite.sent if unused.search(name)) < 50e3

    widget = in_view(notebook, "explorers.equilibrium", "Selfish owners plant a forest")
    before = appearance(widget)
    widget.get_by_label("Random seed").press("End")  # This seed is not shipped.
    expect(widget).not_to_have_class(re.compile("nothot-stale"))
    assert appearance(widget) != before
    heard = notebook.value("explorer.widget.heard")
    widget.get_by_label("Owners m").evaluate("""async slider => {
        for (const position of [3, 4, 5, 6, 7, 6, 5, 4, 3, 4, 5]) {
            slider.value = position;
            slider.dispatchEvent(new Event("input"));
            await Promise.resolve();
        }
    }""")
    expect(widget.locator(".nothot-heading").first).to_have_text("1,024 owners")
    expect(widget).to_have_attribute("aria-busy", "false")
    assert notebook.value("explorer.widget.heard") == heard + 2  # The first and the last.
    wanted = nh.solve(nh.Game(nh.lightning.gaussian(128, 10), 1024), seed=19).forest
    assert notebook.value("explorer.forest.tolist()") == wanted.tolist()

    notebook.value("1", after="first = explorer")
    widget.get_by_label("Owners m").press("Shift+Enter")
    expect(widget.locator(".nothot-heading").first).to_have_text("16 owners")
    assert notebook.value("first._live is None")


@pytest.mark.browser
def test_an_owner_plays_in_the_browser_version(page, lite):
    notebook = Notebook.open(page, lite.url, "06_the_game.ipynb")
    assert notebook.run(through=notebook.find("widgets.Owner")) == []
    widget = in_view(notebook, "widgets.Owner", "Be an owner")
    widget.locator("canvas").press("Space")
    widget.get_by_role("button", name="End my turn").click()
    expect(widget.get_by_role("status")).to_contain_text("your turn again")
    shown = float(widget.locator(".nothot-numbers").get_attribute("data-welfare"))
    assert notebook.value("village.welfare(owner.forest)") == pytest.approx(shown)
    assert notebook.value("village.welfare(start)") > shown


@pytest.mark.browser
def test_every_kernel_gives_the_desktops_result(page, lite):
    notebook = Notebook.open(page, lite.url, FIRST)
    found = notebook.value("results()", after=Path(workload.__file__).read_text("utf-8"))
    assert found == workload.results()
    kernels = {f"{each.py_func.__module__}.{each.py_func.__name__}" for each in jit.KERNELS}
    assert notebook.value("nothot_wasm.CALLED", after="import nothot_wasm") == kernels

    saved = "nh.solve(nh.Game(np.ones((8, 8)), 4), 0).save('mine.npz')"
    assert notebook.value("nh.load('mine.npz').game.players", after=saved) == 4
    assert notebook.value("len(nh.sweep(8, 4, seeds=2, cache='runs', progress=False))") == 2
    assert page.evaluate("jupyterapp.serviceManager.contents.get('mine.npz')")["size"] > 0


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            path.name, marks=pytest.mark.browser if path.name == HEAVY else pytest.mark.weekly
        )
        for path in CHAPTERS
    ],
)
def test_a_chapter_gives_its_stored_outputs(page, lite, name):
    assert_runs_as_stored(Notebook.open(page, lite.url, name), name)


@pytest.mark.weekly
@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("problems/*/*.ipynb")), ids=lambda path: path.stem
)
def test_a_problem_set_checks_itself(page, lite, path):
    notebook = Notebook.open(page, lite.url, f"problems/{path.name}")
    assert "BEGIN " not in json.dumps(notebook.cells)
    assert "Not written yet" in notebook.run()[0]
    for number, cell in enumerate(nbformat.read(path, as_version=4).cells):
        if cell.cell_type == "code" and "BEGIN SOLUTION" in cell.source:
            notebook.write(number, cell.source)
    assert notebook.run() == []
    assert "Right in all" in "".join(map(text_of, notebook.cells))


@pytest.mark.browser
def test_the_links_into_and_out_of_the_browser_version_lead_somewhere(site, lite):
    for chapter in CHAPTERS:
        html = (site / "notebooks" / f"{chapter.stem}.html").read_text("utf-8")
        assert html.count(f'href="../lite/lab/index.html?path={chapter.name}"') == 1
    for path in site.glob("lite/files/**/*.ipynb"):
        text = path.read_text("utf-8")
        assert "](../book" not in text
        assert all((site / page).is_file() for page in re.findall(r"Opens (\S+?\.html)", text))
    assert "lite/lab/index.html" in (site / "book/how-to/browser.html").read_text("utf-8")
    licences = (site / "lite/licences.txt").read_text("utf-8-sig")
    assert all(each in licences for each in ("Mozilla Public License", "OpenStreetMap", "networkx"))
