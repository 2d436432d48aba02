"""The benchmark's sections on the browser version. They need Chromium, and both site builds.

Starts are timed in turns with the browser version of the release YARDSTICK, built from the history.
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT / "browser"), str(ROOT / "scripts")]
from lite import contents, released  # noqa: E402
from lite.driving import Notebook, Server, serving  # noqa: E402

Rows = Iterator[tuple[str, str, str]]
SITE = Path(os.environ.get("NOTHOT_BUILT_SITE", ROOT / "_build/html")).resolve()
YARDSTICK = "ac97b74"
FIRST, READING = "00_start_here.ipynb", 30
#: Run on both sides.
TIMING = """
import functools, timeit, nothot as nh

def seconds(players):
    game = nh.Game(nh.lightning.gaussian(128, 10), players, 0.25)
    return min(timeit.repeat(functools.partial(nh.solve, game, 0), number=1, repeat=2))
"""
ENDLESS = {
    "a loop": "while True: pass",
    "a sleep": "time.sleep(1000)",
    "a loop that prints": "while True: print(1)",
    "solves at 128 × 128": "while True: nh.solve(nh.Game(nh.lightning.uniform(128), 1024), 0)",
    "a solve with one plot of 2048 × 2048": "nh.solve(nh.Game(nh.lightning.uniform(2048)), 0)",
    "a design at 1024 × 1024": "nh.hot.design(nh.lightning.uniform(1024), seed=0)",
    "a sweep": "nh.sweep(128, 16, seeds=10**4)",
}


@contextmanager
def _visitor(site: Path) -> Iterator[tuple[Server, Any]]:
    """A server, and a page in a browser that has never been there."""
    if not (site / "lite").is_dir():
        sys.exit("run scripts/build_book.py and scripts/build_lite.py first")
    chromium = os.environ.get("NOTHOT_CHROMIUM") or shutil.which("chromium")
    with (
        serving(site) as server,
        sync_playwright() as driver,
        # A profile on disk, since a private window's cache is too small for the runtime.
        tempfile.TemporaryDirectory() as profile,
        driver.chromium.launch_persistent_context(profile, executable_path=chromium) as context,
    ):
        context.set_default_timeout(600_000)
        page = context.pages[0]
        page.on("dialog", lambda dialog: dialog.accept())
        yield server, page


def _to_figure(notebook: Notebook) -> float:
    """Run the cells as far as the first figure. Returns the seconds until it is in the notebook."""
    last, start = notebook.find("nh.show.figure"), time.perf_counter()
    if errors := notebook.run(through=last):
        raise RuntimeError(errors[0])
    return time.perf_counter() - start


def _visit(server: Server, page: Any, chapter: str = FIRST, *, whole: bool = False) -> list[float]:
    """The seconds and the megabytes from the click to the first figure, or to the end."""
    page.goto("about:blank")
    server.sent.clear()
    start = time.perf_counter()
    notebook = Notebook.open(page, server.url, chapter)
    if errors := notebook.run(through=None if whole else notebook.find("nh.show.figure")):
        raise RuntimeError(errors[0])
    return [time.perf_counter() - start, sum(size for _, size in server.sent) / 1e6]


def _memory(page: Any) -> str:
    """Of all the browser's processes, with shared pages counted once. Linux only."""
    found = page.context.browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")
    files = [Path(f"/proc/{each['id']}/smaps_rollup") for each in found["processInfo"]]
    sizes = (file.read_text().split("Pss:")[1].split()[0] for file in files if file.is_file())
    return f"{sum(map(int, sizes)) / 1e3:.0f} MB"


def _first_visits() -> Rows:
    turns: dict[Path, list[list[float]]] = {SITE: [], released.first_site(YARDSTICK): []}
    for site in list(turns) * 3:
        with _visitor(site) as (server, page):
            turns[site].append(_visit(server, page))
    (now, size), (then, old_size) = (
        map(statistics.median, zip(*each, strict=True)) for each in turns.values()
    )
    yield (
        f"first figure / that of {YARDSTICK}",
        f"{now / then:.2f} ({now:.1f} s against {then:.1f} s)",
        "1",
    )
    yield "downloaded by then", f"{size:.1f} MB (against {old_size:.1f} MB)", "35 MB"


def _correct(notebooks: Path) -> None:
    path = notebooks / FIRST
    contents.rewrite(path, path.read_bytes().replace(b"Start here", b"Start anew"))


def _reader() -> Rows:
    """A student who reads first, goes on to the next chapter, and comes back on later days."""
    with _visitor(SITE) as (server, page):
        page.goto(f"{server.url}/lite/lab/index.html?path={FIRST}")
        page.wait_for_timeout(READING * 1000)
        yield (
            "first figure after half a minute's reading",
            f"{_to_figure(Notebook(page)):.1f} s",
            "2 s",
        )
        page.wait_for_timeout(READING * 1000)
        yield "downloaded by a minute later", f"{sum(n for _, n in server.sent) / 1e6:.1f} MB", ""
        yield "the browser's memory, with a spare Python", _memory(page), ""
        for chapter, reading in ("03_fire.ipynb", 0), ("01_one_planner.ipynb", READING):
            start = time.perf_counter()
            notebook = Notebook.open_beside(page, chapter)
            page.wait_for_timeout(reading * 1000)
            waited = _to_figure(notebook.ready())
            if reading:
                yield (
                    f"chapter {chapter[:2]} next, first figure after reading",
                    f"{waited:.1f} s",
                    "2 s",
                )
            else:
                yield (
                    f"chapter {chapter[:2]} next, from the click",
                    f"{time.perf_counter() - start:.1f} s",
                    "",
                )
        yield "the browser's memory, with three chapters", _memory(page), ""

    with _visitor(SITE) as (server, page), tempfile.TemporaryDirectory() as later:
        server.max_age = 0  # So the browser's own cache is of no help, as after a publication.
        page.add_init_script("Object.defineProperty(navigator, 'deviceMemory', {value: 2})")
        _visit(server, page)
        page.wait_for_timeout(READING * 1000)
        yield "the browser's memory, with no spare", _memory(page), ""
        yield (
            "the site published again, unchanged",
            "{:.1f} s, {:.2f} MB".format(*_visit(server, page)),
            "",
        )
        server.site = released.published_again(SITE, Path(later), _correct)
        yield (
            "the same, with this chapter corrected",
            "{:.1f} s, {:.2f} MB".format(*_visit(server, page)),
            "",
        )


def _stops(notebook: Notebook) -> Rows:
    notebook.value("1", after="import time, nothot as nh; nh.sweep(4, 1, seeds=1), nh.hot")
    for name, code in ENDLESS.items():
        waits = []
        for seconds in 1, 3, 7:
            notebook.start(code)
            notebook.page.wait_for_timeout(seconds * 1000)
            start = time.perf_counter()
            notebook.stop()
            notebook.wait_for_output("KeyboardInterrupt")
            waits.append(time.perf_counter() - start)
        yield f"Stop in {name}, slowest of three", f"{max(waits):.1f} s", "2 s"


def _solves(notebook: Notebook) -> Rows:
    desktop: dict[str, Any] = {}
    exec(TIMING, desktop)
    notebook.value("1", after=TIMING)
    here = there = 0.0
    for players in desktop["nh"].data.PLAYERS:  # In turns, since a machine's speed drifts.
        pairs = [
            (desktop["seconds"](players), notebook.value(f"seconds({players})")) for _ in range(3)
        ]
        here += min(pair[0] for pair in pairs)
        there += min(pair[1] for pair in pairs)
    found = f"{there / here:.2f} times ({there:.2f} s against {here:.2f} s)"
    yield "all eight solves, browser / desktop", found, "1.5"


def browser() -> Rows:
    """The waits, the downloads and the memory of a start."""
    yield from _first_visits()
    yield from _reader()


def browser_at_work() -> Rows:
    """Stop, and the solver beside the desktop's."""
    with _visitor(SITE) as (server, page):
        notebook = Notebook.open(page, server.url, FIRST)
        yield from _stops(notebook)
        yield from _solves(notebook)


def browser_chapters() -> Rows:
    """Each chapter from a first visit to its last cell."""
    for chapter in sorted(ROOT.glob("notebooks/*.ipynb")):
        with _visitor(SITE) as (server, page):
            taken, size = _visit(server, page, chapter.name, whole=True)
        yield f"browser, {chapter.stem}", f"{taken:.0f} s, {size:.0f} MB", "60 s"
