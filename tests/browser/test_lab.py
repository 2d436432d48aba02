"""The live widgets, in a real JupyterLab with a real kernel."""

import json
import os
import secrets
import subprocess
import sys
import time

import pytest
from looking import appearance, drag
from playwright.sync_api import expect
from processes import PATIENCE

import nothot as nh
from nothot import cli

pytestmark = pytest.mark.browser

PANEL = "window.jupyterapp?.shell.currentWidget"
EVALUATE = f"""async code => {{
    const kernel = {PANEL}.sessionContext.session.kernel;
    const reply = await kernel.requestExecute({{code: "", user_expressions: {{code}}}}).done;
    return reply.content.user_expressions.code.data["text/plain"];
}}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    cli.main(["copy", str(home / "course")])
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    folders = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=home / "course", env={**os.environ, **folders}) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while not list(home.glob("RUNTIME/jpserver-*-open.html")):
                assert server.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.2)
            (info,) = home.glob("RUNTIME/jpserver-*.json")
            yield json.loads(info.read_text())["url"] + "lab/tree/{}?reset&token=" + token
        finally:
            server.terminate()


def count_cells(page, condition):
    return page.evaluate(f"{PANEL}.content.widgets.filter(cell => {condition}).length")


def run_all(page, url, title):
    """Open a chapter, run all its cells, and return the widget with this title."""
    page.set_viewport_size({"width": 1280, "height": 12000})  # Lab draws only the cells in view.
    page.goto(url)
    page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
    expect(page.get_by_text("run this cell in JupyterLab").first).to_be_visible()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate(f"{PANEL}.content.model.toJSON().cells")
    assert not [out for cell in cells for out in cell.get("outputs", []) if "traceback" in out]
    number = [title in str(cell.get("outputs")) for cell in cells].index(True)
    page.evaluate(f"{PANEL}.content.scrollToItem({number}, 'start')")
    widget = page.get_by_role("group", name=title)
    widget.scroll_into_view_if_needed()
    return widget


def assert_nothing_left_the_machine(page):
    assert [problem for problem in page.problems if problem.startswith("outside")] == []


def test_run_all_then_a_slider_changes_the_picture(page, lab):
    widget = run_all(page, lab.format("00_start_here.ipynb"), "Selfish owners plant a forest")
    before = appearance(widget)
    for _ in range(3):
        widget.get_by_label("Owners m").press("ArrowRight")
    expect(widget.locator(".nothot-heading").first).to_have_text("1,024 owners")
    expect(widget).to_have_attribute("aria-busy", "false")
    assert appearance(widget) != before
    trees = page.evaluate(EVALUATE, "int(explorer.forest.sum())")
    assert int(trees) == nh.data.forest(1024, cost=0, v=10).sum()
    assert_nothing_left_the_machine(page)


def test_run_all_shows_no_answer_until_it_is_asked_for(page, lab):
    run_all(page, lab.format("00_start_here.ipynb"), "Selfish owners plant a forest")
    page.evaluate(f"{PANEL}.content.scrollToItem({PANEL}.content.widgets.length - 1, 'end')")
    expect(page.get_by_text("Not written yet")).to_be_visible()
    is_solution = "cell.model.getMetadata('tags')?.includes('solution')"
    assert count_cells(page, f"{is_solution} && cell.inputHidden") == 3
    for answer in "One more tree has cut the yield", "Right in all":
        text = page.locator("details").get_by_text(answer)
        expect(text).to_be_hidden()
        page.locator("details", has_text=answer).locator("summary").click()
        expect(text).to_be_visible()


def test_drawing_reaches_python_and_python_reaches_the_drawing(page, lab):
    widget = run_all(page, lab.format("05_hot.ipynb"), "Be the forester")
    drag(widget.locator(".nothot-drawing"), (32, 32), (0, 9), (31, 9))
    empty_columns = "sorted(set((~forester.forest).nonzero()[1].tolist()))"
    deadline = time.monotonic() + PATIENCE
    while (columns := page.evaluate(EVALUATE, empty_columns)) == "[]":
        assert time.monotonic() < deadline
    assert columns == "[9]"
    in_browser = widget.locator(".nothot-numbers").get_attribute("data-welfare")
    assert float(page.evaluate(EVALUATE, "forester.welfare")) == pytest.approx(float(in_browser))
    page.evaluate(EVALUATE, "setattr(forester, 'forest', np.eye(32))")
    expect(widget.locator(".nothot-numbers b").first).to_have_text("32")
    widget.locator(".nothot-drawing").press("Shift+ArrowRight")
    expect(widget.locator(".nothot-numbers b").first).to_have_text("31")
    assert_nothing_left_the_machine(page)


def test_shift_enter_a_second_run_and_a_restart(page, lab):
    widget = run_all(page, lab.format("00_start_here.ipynb"), "Selfish owners plant a forest")
    expect(page.get_by_alt_text("Three random forests.")).to_have_count(1)
    live = "len(__import__('ipywidgets').widgets.widget._instances)"
    before, first = (
        page.evaluate(EVALUATE, live),
        page.evaluate(EVALUATE, "(first := explorer) and 0"),
    )
    widget.get_by_label("Owners m").press("ArrowRight")
    expect(widget.locator(".nothot-heading").first).to_have_text("64 owners")

    widget.get_by_label("Owners m").press("Shift+Enter")
    expect(widget.locator(".nothot-heading").first).to_have_text("16 owners")
    assert (page.evaluate(EVALUATE, live), first) == (before, "0")
    assert page.evaluate(EVALUATE, "first is not explorer and first._latest is None") == "True"

    page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
    widget.get_by_label("Owners m").press("End")
    expect(widget.get_by_role("alert")).to_contain_text("run this cell again")
    expect(widget.locator(".nothot-panel").first).to_have_css("opacity", "0.4")


def run_through(page, url, text):
    """Open a chapter, and run it as far as the first cell with this text."""
    page.set_viewport_size({"width": 1280, "height": 9000})
    page.goto(url)
    page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
    cells = page.evaluate(f"{PANEL}.content.model.toJSON().cells")
    after = [text in "".join(cell["source"]) for cell in cells].index(True) + 1
    page.evaluate(f"({PANEL}).content.activeCellIndex = {after}")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-above')")


def test_an_owners_moves_reach_python(page, lab):
    run_through(page, lab.format("06_the_game.ipynb"), "widgets.Owner")
    widget = page.get_by_role("group", name="Be an owner")
    widget.get_by_role("button", name="Switch on a fine").click()
    widget.locator("canvas").press("Space")
    widget.get_by_role("button", name="End my turn").click()
    expect(widget.get_by_role("status")).to_contain_text("your turn again")
    shown = widget.locator(".nothot-numbers").evaluate("node => ({...node.dataset})")
    trees = "int(''.join(map(str, owner.forest.astype(int).ravel())))"
    deadline = time.monotonic() + PATIENCE
    while int(page.evaluate(EVALUATE, trees)) != int(shown["trees"]):
        assert time.monotonic() < deadline
    payoff = page.evaluate(EVALUATE, "float(owner.game.utilities(owner.forest)[owner.player])")
    assert float(payoff) == pytest.approx(float(shown["payoff"]))


def test_the_sandbox_reaches_python(page, lab):
    run_through(page, lab.format("04b_sandpile.ipynb"), "sandbox = ")
    widget = page.get_by_role("group", name="Drop grains on a sandpile")
    widget.get_by_role("button", name="Drop 1,000").click()
    deadline = time.monotonic() + PATIENCE
    while (grains := int(page.evaluate(EVALUATE, "int(sandbox.heights.sum())"))) == 0:
        assert time.monotonic() < deadline
    assert 990 < grains <= 1000
