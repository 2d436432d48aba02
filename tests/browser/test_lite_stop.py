"""Stop in the browser version, on a server that sends no special headers."""

import json

import pytest
from lite.driving import PANEL, Notebook
from playwright.sync_api import expect
from student import FIRST, SAVED, bar, stored, visit

pytestmark = pytest.mark.usefixtures("patient_and_local")
#: None of these ends by itself within the tests' patience.
ENDLESS = [
    "while True: pass",
    "time.sleep(10**6)",
    "nh.solve(nh.Game(nh.lightning.uniform(512)), 0, steps=10**6, alpha=0.5)",
    "nh.sweep(128, 16, seeds=10**4)",
    "nh.sandpile.relax(np.pad([[5 * 10**7]], 1000))",
    "input('Well? ')",
    # A library that drops the interrupt, as numpy's C code does now and then.
    "exec(compile('def nap():\\n try: time.sleep(10**6)\\n except: pass', '/lib/x.py', 'exec'))\n"
    "nap(); time.sleep(10**6)",
    "for _ in range(10): plt.figure().draw = lambda renderer: time.sleep(10**6)",
]
FLOODS = [
    "print(1)",
    "print('x' * 10**6, end='')",
    "display(count); print(count, file=sys.stderr)",
    "clear_output(); print(count)",
    "slider.value = count % 100",
]


def outputs(notebook, number=0):
    return [cell for cell in notebook.cells if cell["cell_type"] == "code"][number]["outputs"]


def stop_when_under_way(notebook, mark):
    notebook.wait_for_output(mark)
    notebook.page.wait_for_timeout(700)  # Let it get into the long call.
    notebook.stop()
    notebook.ready()


@pytest.mark.browser
def test_stop_ends_a_cell_and_those_that_wait_and_keeps_the_variables(page, lite):
    notebook = Notebook.open(page, lite.url, FIRST)
    assert not page.evaluate("crossOriginIsolated")
    notebook.value(
        "1",
        after="import asyncio, time, numpy as np, pylab as plt, nothot as nh; nh.sweep",
    )
    for turn, code in enumerate([*ENDLESS, "await asyncio.sleep(10**6)"]):
        waiting = [] if "input" in code else ["waited = True"]  # JupyterLab would refuse it.
        notebook.start(f"kept = {turn}; print('turn', kept)\n{code}", *waiting)
        stop_when_under_way(notebook, f"turn {turn}")
        assert outputs(notebook)[-1]["ename"] == (
            "CancelledError" if "await" in code else "KeyboardInterrupt"
        )
        assert notebook.value("kept, 'waited' in dir()") == (turn, False)
        assert (
            page.evaluate(
                f"[...{PANEL}.model.cells].filter(c => c.executionState === 'running').length"
            )
            == 0
        )

    # A stopped call gives its memory back, or a few large solves would use up all there is.
    notebook.start(
        "import weakref\ndef hold():\n global held\n big = np.ones(9); held = weakref.ref(big)\n"
        " print('hold' + 'ing'); time.sleep(10**6)\nhold()"
    )
    stop_when_under_way(notebook, "holding")
    assert notebook.value("held() is None")

    notebook.stop()  # With nothing to stop, it must not hit the next cell.
    assert notebook.value("1", after="time.sleep(0.6)") == 1
    stubborn = "try: print('fir' + 'st'); time.sleep(10**6)\n"
    stubborn += "except KeyboardInterrupt: print('aga' + 'in'); time.sleep(10**6)"
    notebook.start(stubborn)
    notebook.wait_for_output("first")
    notebook.stop()
    notebook.wait_for_output("again")
    page.wait_for_timeout(1000)
    assert "ename" not in outputs(notebook)[-1]  # One press interrupts the student's code once.
    stop_when_under_way(notebook, "again")

    notebook.start("name = input('Who? ')")
    page.locator(".jp-Stdin-input").fill("Zoë")
    page.locator(".jp-Stdin-input").press("Enter")
    assert notebook.value("name") == "Zoë"


@pytest.mark.weekly
def test_stop_reaches_only_its_own_notebook_even_while_python_starts(page, lite, site):
    held_back = next(site.glob("lite/*/pyodide.asm.wasm-*")).name
    lite.dropped.add(held_back)
    notebook = visit(page, lite.url)
    page.wait_for_function(
        f"{PANEL}.sessionContext.session?.kernel?.connectionStatus === 'connected'"
    )
    notebook.start("ran = True")
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(1)
    notebook.stop()
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    lite.dropped.clear()
    assert notebook.ready().value("'ran' in dir()") is False

    notebook.start(
        "import os, time; print('o' + 'ne')\n"
        "while True: time.sleep(0.1); open('beat', 'w').write(str(time.time()))"
    )
    notebook.wait_for_output("one\\n")
    other = Notebook.open_beside(page, "08_fragility.ipynb")
    other.ready().start("print('t' + 'wo')\nwhile True: pass")
    stop_when_under_way(other, "two\\n")
    beats = set()
    while len(beats) < 3:  # The first goes on, and what it writes is kept as it runs.
        beats.add(stored(page, "beat"))
        page.wait_for_timeout(200)
    Notebook.open_beside(page, FIRST)
    page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
    assert notebook.ready().value("'os' in dir()") is False


@pytest.mark.browser
@pytest.mark.weekly
def test_a_flood_of_output_leaves_the_page_usable_and_the_notebook_small(page, lite):
    notebook = Notebook.open(page, lite.url, FIRST)
    before = len(stored(page, FIRST))
    notebook.value("1", after="import sys, ipywidgets; from IPython.display import clear_output")
    for flood in FLOODS:
        slider = "slider = ipywidgets.IntSlider(); display(slider); count = 0"
        notebook.start(f"{slider}\nwhile True: count += 1; {flood}")
        expect(bar(page)).to_contain_text("Python is working")
        page.wait_for_timeout(2500)
        page.get_by_role("menuitem", name="Kernel", exact=True).click()
        page.get_by_role("menuitem", name="Interrupt Kernel").click()
        notebook.wait_for_output("KeyboardInterrupt")
        expect(bar(page)).to_contain_text(SAVED)
        assert len(stored(page, FIRST)) < before + 300_000, flood
        assert notebook.ready().value("count") > 0

    notebook.start("for line in range(10**5): print(line)")
    notebook.wait_for_output("99999")
    text = json.dumps(outputs(notebook))
    assert "0\\n1\\n2\\n" in text and "only its end" in text and "50000" not in text
