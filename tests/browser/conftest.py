"""A real Chromium that may reach nothing but this machine, and the site.

Set NOTHOT_BUILT_SITE to a _build/html to skip the build. If the site has no browser version yet,
NOTHOT_RUNTIME says where its runtime comes from, as `--runtime` does.
"""

import json
import os
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import uv
from lite.driving import serving
from playwright.sync_api import expect, sync_playwright
from processes import PATIENCE, ROOT, run

NAMES = "chromium", "chromium-browser", "google-chrome"
#: No name leads off this machine, and one stands for a server on a classroom's network.
ARGUMENTS = [
    "--disable-quic",
    "--host-resolver-rules=MAP classroom.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="package")
def chromium():
    found = os.environ.get("NOTHOT_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if found is None:
        reason = "no Chromium on the PATH; install it, or set NOTHOT_CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return found


@pytest.fixture(scope="package")
def browser(chromium):
    expect.set_options(timeout=PATIENCE * 100)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=ARGUMENTS)


@pytest.fixture
def profile(browser, chromium, tmp_path):
    """Makes a Chromium with a profile on disk, and the given settings in it."""
    with ExitStack() as stack:

        def launch(preferences):
            (tmp_path / "Default").mkdir()
            (tmp_path / "Default/Preferences").write_text(json.dumps(preferences))
            context = browser.browser_type.launch_persistent_context(
                tmp_path, executable_path=chromium, args=ARGUMENTS
            )
            context.set_default_timeout(PATIENCE * 100)
            return stack.enter_context(context)

        yield launch


@pytest.fixture
def page(browser):
    """A page whose script errors, failed loads and outside requests go to `page.problems`."""
    context = browser.new_context(viewport={"width": 1280, "height": 1000}, has_touch=True)
    context.set_default_timeout(PATIENCE * 100)
    page = context.new_page()
    page.problems = []

    def is_outside(url):
        return urlsplit(url).hostname not in (None, "127.0.0.1", "classroom.test")

    def block(route):
        page.problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(is_outside, block)
    page.on("pageerror", lambda error: page.problems.append(f"script error: {error}"))
    page.on("requestfailed", lambda request: page.problems.append(f"failed: {request.url}"))
    page.on("response", lambda r: r.status >= 400 and page.problems.append(f"{r.status}: {r.url}"))
    yield page
    context.close()


@pytest.fixture
def show(page, tmp_path):
    """Puts a widget's static form on the page, alone."""

    def show(widget):
        (tmp_path / "page.html").write_text(widget.to_html(), encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        page.wait_for_selector(".nothot")
        return page.locator(".nothot")

    yield show
    assert page.problems == []


@pytest.fixture(scope="package")
def site(browser, tmp_path_factory):
    if built := os.environ.get("NOTHOT_BUILT_SITE"):
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("site")
    run(sys.executable, ROOT / "scripts/build_book.py", folder)
    return folder / "_build/html"


@pytest.fixture(scope="package")
def lite_site(site):
    if not (site / "lite").is_dir():
        source = os.environ.get("NOTHOT_RUNTIME", "registries")
        run(uv.find_uv_bin(), "run", ROOT / "scripts/build_lite.py", site, "--runtime", source)
    return site


@pytest.fixture
def lite(lite_site):
    """A server of the site with its browser version."""
    with serving(lite_site) as server:
        yield server


@pytest.fixture
def no_python(lite):
    """Withhold it from a test that runs no cell, which then takes half the time."""
    lite.replaced[next(lite.site.glob("lite/*/plan-*")).name] = None


@pytest.fixture
def patient_and_local(page):
    """On a small device, which starts no spare Python, unless a test sets `window.gigabytes`."""
    page.set_default_timeout(PATIENCE * 200)
    memory = "{get: () => window.gigabytes ?? 2}"
    page.context.add_init_script(f"Object.defineProperty(navigator, 'deviceMemory', {memory})")
    yield
    assert [problem for problem in page.problems if problem.startswith("outside")] == []


@pytest.fixture(scope="package")
def sub_path(site):
    with serving(site) as server:
        yield server.url
