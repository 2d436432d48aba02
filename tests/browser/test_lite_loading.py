"""What the browser version downloads and when, and what it does when it cannot."""

import re

import pytest
from lite import released
from lite.driving import PANEL, Notebook
from playwright.sync_api import expect
from student import FIRST, bar, correct, on_screen, visit

pytestmark = pytest.mark.usefixtures("patient_and_local")
EACH_TIME, WEEKLY = pytest.mark.browser, pytest.mark.weekly
HOLD_THE_RELOAD = """{
    const plain = fetch.bind(window);
    window.fetch = async (address, options) => {
        if (address === "../digests.json") await new Promise((go) => (window.letReload = go));
        return plain(address, options);
    };
}"""


def named(site, pattern):
    found = {path.name for path in site.glob(f"lite/*/{pattern}")}
    assert found
    return found


@EACH_TIME
@pytest.mark.weekly
def test_a_later_visit_downloads_only_what_changed(page, lite, site, tmp_path):
    def downloads():
        lite.sent.clear()
        notebook = visit(page, lite.url).ready()
        assert notebook.value(
            "len(nh.data.paper()) > 0", after="import nothot as nh; nh.explorers, nh.plots"
        )
        return notebook, {name for name, _ in lite.sent}

    lite.max_age = 0  # As when a host has dated every file anew.
    _, first = downloads()
    lite.site = released.published_again(site, tmp_path, correct)
    notebook, again = downloads()
    assert "Corrected" in on_screen(notebook)
    assert again & first <= {
        "digests.json",
        "service-worker.js",
        FIRST,
        "built.js",
        "index.html",
        "jupyter-lite.json",
    }


@pytest.mark.parametrize(
    "requests",
    [
        pytest.param(3, marks=WEEKLY),
        pytest.param(20, marks=EACH_TIME),
        pytest.param(120, marks=WEEKLY),
    ],
)
def test_a_lost_connection_is_said_and_tried_again(page, lite, requests):
    lite.requests_left = requests
    page.goto(f"{lite.url}/lite/lab/index.html?path={FIRST}", wait_until="commit")
    expect(bar(page)).to_contain_text("The connection was lost")
    lite.requests_left = float("inf")
    expect(bar(page)).to_contain_text("No changes yet")
    expect(bar(page)).to_have_attribute("data-state", "ready")
    assert Notebook(page).ready().value("6 * 7") == 42


@EACH_TIME
@pytest.mark.parametrize("part", ["entry.js", "stop.js"])  # Our extension, and a part of Python's.
def test_a_page_that_started_without_a_part_comes_back_with_its_notebook(
    page, lite, no_python, part
):
    # The loader reloads once it has had digests.json. That waits until JupyterLite has started.
    page.add_init_script(HOLD_THE_RELOAD)
    lite.dropped.add(part)
    page.goto(f"{lite.url}/lite/lab/index.html?path={FIRST}")
    page.wait_for_function("Boolean(window.jupyterapp && window.letReload)")
    page.evaluate("jupyterapp.started.then(() => new Promise(requestAnimationFrame))")
    if part == "stop.js":  # The page looks whole, but must not invite work.
        expect(bar(page)).to_contain_text("No changes yet")
    expect(bar(page)).to_contain_text("The connection was lost")
    lite.dropped.clear()
    with page.expect_event("load"):
        page.evaluate("letReload()")
    assert page.url.endswith(f"?path={FIRST}")
    assert "Start here" in on_screen(Notebook(page).shown())


@WEEKLY
def test_a_spare_python_waits_for_the_next_notebook_if_there_is_room(page, lite):
    notebook = Notebook.open(page, lite.url, FIRST)
    while not notebook.value("'nothot.widgets' in sys.modules", after="import sys"):
        page.wait_for_timeout(3000)  # The imports go on only when nothing else is asked.
    page.wait_for_timeout(8000)
    assert len(page.workers) == 1
    with page.expect_worker() as spare:
        page.evaluate("window.gigabytes = 4")
    spare.value.evaluate("self.mark = 'spare'")
    page.evaluate("window.gigabytes = 2")
    other = Notebook.open_beside(page, "problems/set1_fire.ipynb").ready()
    assert other.value("js.mark, os.getcwd()", after="import js, os") == (
        "spare",
        "/drive/problems",
    )
    assert len(page.workers) == 2


@WEEKLY
def test_a_file_that_the_site_lacks_is_named(page, lite, site):
    lite.replaced |= dict.fromkeys(named(site, "numpy-figure-*"))
    page.goto(f"{lite.url}/lite/lab/index.html?path={FIRST}")
    expect(bar(page)).to_contain_text(re.compile("did not start.*numpy"))


@EACH_TIME
@pytest.mark.weekly
def test_what_is_put_off_comes_when_it_is_wanted_or_says_why_not(page, lite, site):
    notebook = Notebook.open(page, lite.url, FIRST)
    lite.dropped |= named(site, "mpmath-*") | named(site, "*-source-*")
    notebook.start("import sympy")
    notebook.wait_for_output("Could not download sympy. Check the connection")
    lite.dropped.clear()
    assert notebook.value("str(sympy.sqrt(8))", after="import sympy") == "2*sqrt(2)"

    # ndimage's stand-in for scipy.special, and a library that needs OpenBLAS.
    turned = (
        "ndimage.rotate(np.eye(2), 90).round().tolist(), float(scipy.linalg.det(2 * np.eye(2)))"
    )
    after = "import numpy as np, scipy.linalg, ssl; from scipy import ndimage"
    assert notebook.value(turned, after=after) == ([[0, 1], [1, 0]], 4)
    notebook.start("import nothot as nh; nh.lightning.uniform(-1)")
    notebook.wait_for_output("(message)")  # From a line of the package, in the traceback.
    kernel = f"{PANEL}.sessionContext.session.kernel"
    ask = f"async ([name, content]) => (await {kernel}[name](content)).content"
    code = "'a b'.split()[0].capit"  # Only jedi can tell.
    assert page.evaluate(ask, ["requestComplete", {"code": code, "cursor_pos": len(code)}])[
        "matches"
    ] == ["capitalize"]
    source = page.evaluate(
        ask, ["requestInspect", {"code": "nh.solve", "cursor_pos": 8, "detail_level": 1}]
    )
    assert "Source:" in source["data"]["text/plain"]
    notebook.start("%pip install seaborn")
    notebook.wait_for_output("PyPI")


@WEEKLY
@pytest.mark.parametrize("touch_points", [5, 0])
def test_pyodides_guard_for_ios_covers_an_ipad(page, lite, touch_points):
    """An imitation: an iPad calls itself a Mac, but has a touch screen."""
    for name, value in {"platform": "'MacIntel'", "maxTouchPoints": touch_points}.items():
        page.add_init_script(f"Object.defineProperty(navigator, '{name}', {{value: {value}}})")
    notebook = Notebook.open(page, lite.url, FIRST)
    is_guarded = notebook.value(
        "not pyodide_js._module._PyEM_CountArgsPtr", after="import pyodide_js"
    )
    assert is_guarded == bool(touch_points)


@EACH_TIME
def test_the_file_menu_offers_nothing_that_needs_a_server(page, lite, no_python):
    visit(page, lite.url)
    page.get_by_role("menuitem", name="File", exact=True).click()
    expect(page.locator(".lm-Menu")).to_contain_text("Save Notebook")
    expect(
        page.locator(".lm-Menu").get_by_text(re.compile("Print|Export")).locator("visible=true")
    ).to_have_count(0)
