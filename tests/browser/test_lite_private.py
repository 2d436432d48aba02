"""The private names in browser/README.md's table that no other test reaches."""

import re

import pytest
from lite import interface
from lite.driving import Notebook
from playwright.sync_api import expect
from student import FIRST, bar, stored

pytestmark = [pytest.mark.weekly, pytest.mark.usefixtures("patient_and_local")]
CONTENTS = "jupyterapp.serviceManager.contents"
#: Where the functions lie that Stop knows by their names.
HOMES = "IPython.core.interactiveshell comm.base_comm matplotlib.pyplot"
HOMES += " matplotlib_inline.backend_inline"
NAMES = f"""
import inspect, pkgutil, sys
from nothot_browser.interrupting import _CALLERS, _DRAWERS
def is_found(name):
    for home in {HOMES.split()}:
        try:
            function = inspect.unwrap(pkgutil.resolve_name(f"{{home}}:{{name}}"))
            return function.__code__.co_qualname == name
        except AttributeError:
            pass
wanted = _CALLERS | _DRAWERS | {{"InteractiveShell.showtraceback"}}
"""


def test_each_plugin_that_we_switch_off_exists(lite_site):
    code = "".join(path.read_text("utf-8") for path in lite_site.glob("lite/build/**/*.js"))
    found = set(re.findall(r"""\bid: ?["'](@jupyter[\w/:-]+)""", code))
    assert set(interface.CONFIG["disabledExtensions"]) - found == set()


def test_the_rarely_used_names_still_work(page, lite):
    notebook = Notebook.open(page, lite.url, FIRST)
    assert notebook.value("[name for name in wanted if not is_found(name)]", after=NAMES) == []
    assert notebook.value("'IPython.terminal.interactiveshell' in sys.modules") is False

    # A checkpoint comes back, even into a file that Python has open.
    notebook.value("1", after="log = open('log.txt', 'wb+', buffering=0); log.write(b'one')")
    checkpoint = page.evaluate(f"{CONTENTS}.createCheckpoint('log.txt')")["id"]
    notebook.value("log.write(b' more')")
    assert stored(page, "log.txt") == '"one more"'
    page.evaluate(f"{CONTENTS}.restoreCheckpoint('log.txt', '{checkpoint}')")
    assert notebook.value("log.seek(0), log.read()") == (0, b"one")

    notebook.start("import pyodide_js; pyodide_js._api.fatal_error('on purpose')")
    expect(bar(page)).to_contain_text("Python has crashed")
