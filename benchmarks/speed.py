"""Print every speed and memory target beside its measured value.

    uv run benchmarks/speed.py [section ...]

The unit is one call of `scipy.ndimage.label` on a solved 128 × 128 forest, timed in this run.
Times are the best of a few repeats. Memory and interrupts are measured on Linux and macOS only.
"""

import os
import platform
import signal
import subprocess
import sys
import tempfile
import threading
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
import powerlaw
from in_browser import browser, browser_at_work, browser_chapters
from marking import marking
from nbclient import NotebookClient
from scipy import ndimage

import nothot as nh
from nothot.data.recipes import recipes

Rows = Iterator[tuple[str, str, str]]  # What, measured, target.


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The best of several timings, of which the first may include a compile."""
    return min(timeit.repeat(work, number=1, repeat=repeats))


def game(size: int, players: int, cost: float = 0.25, v: float = 10) -> nh.Game:
    """The benchmark's game."""
    return nh.Game(nh.lightning.gaussian(size, v), players, cost)


def unit() -> float:
    """The unit, in seconds."""
    forest = nh.solve(game(128, 16, cost=0), seed=0).forest
    return seconds(lambda: ndimage.label(forest), repeats=2000)


def fresh(code: str, **environment: str) -> str:
    """Run code in a new process, and return what it prints."""
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env={**os.environ, **environment}, text=True)


def solver() -> Rows:
    """The paper's eight player counts, on one thread."""
    one = unit()
    yield "the unit", f"{one * 1e3:.3f} ms", ""
    times = {m: seconds(partial(nh.solve, game(128, m), 0), 5) for m in nh.data.PLAYERS}
    for players, taken in times.items():
        yield f"solve, m = {players:,}", f"{taken / one:,.0f} units ({taken:.3f} s)", "15,000"
    yield "all eight", f"{sum(times.values()) / one:,.0f} units", "20,000; aim 10,000"


def literal() -> Rows:
    """The literal engine's whole run. It takes minutes."""
    fast = seconds(partial(nh.solve, game(128, 1), 0), 5)
    slow = seconds(partial(nh.solve, game(128, 1), 0, engine="literal"), 1)
    yield "literal / compiled, m = 1", f"{slow / fast:,.0f} times ({slow:.0f} s)", ""


def scaling() -> Rows:
    """Larger grids, and more threads."""
    for label, large, small, target in ("16", 16, 16, "24"), ("N", 512**2, 128**2, "32"):
        # 16 small runs against one large, so that both timings are exposed to as much noise.
        run_small, run_large = (
            partial(nh.solve, game(*g), 0) for g in ((128, small), (512, large))
        )
        pairs = [(seconds(run_large, 1), timeit.timeit(run_small, number=16)) for _ in range(5)]
        ratio = 16 * min(pair[0] for pair in pairs) / min(pair[1] for pair in pairs)
        yield f"512 × 512 / 128 × 128, m = {label}", f"{ratio:.1f} times", target
    sweep = partial(nh.sweep, 128, nh.data.PLAYERS, 0.25, 10, seeds=4)
    one, two = (seconds(partial(sweep, workers=count)) for count in (1, 2))
    yield "sweep, two threads / one", f"{one / two:.2f} times as fast", "at least 1.7"


def searches() -> Rows:
    """Greedy HOT, the better design, and exact regret."""
    one = unit()
    for size, target in (64, "5,000"), (128, "50,000"):
        taken = seconds(partial(nh.hot.greedy, nh.lightning.exponential(size), seed=0))
        yield f"greedy, {size} × {size}", f"{taken / one:,.0f} units", target
    nh.hot.design(nh.lightning.uniform(8), seed=0)
    lightnings = {f"v = {v}": nh.lightning.gaussian(128, v) for v in nh.data.CONCENTRATIONS}
    for name, p in {**lightnings, "exponential": nh.lightning.exponential(128)}.items():
        start = time.perf_counter()
        welfare = nh.hot.design(p, seed=0).welfare / p.size
        taken = time.perf_counter() - start
        saved = 1 - (1 - welfare) / (1 - nh.solve(nh.Game(p), 0).welfare / p.size)
        aim = "W/N ≥ 0.915" if name in ("v = 0.1", "v = 1") else "20% less loss"
        found = f"{taken:.1f} s, W/N {welfare:.4f}, {saved:.0%} less loss than OPT"
        yield f"design, {name}", found, f"20 s, {aim}"
    forests = [nh.data.forest(m, 0, 10) for m in (1024, 4096)]
    slowest = max(seconds(partial(nh.regret, game(128, 1024, 0), f), 2) for f in forests)
    yield "exact regret, m = 1,024", f"{slowest:.2f} s", "30 s"


def bound() -> Rows:
    """The proved bound, and how near the designs come to it with free trees."""
    bell, fall = nh.lightning.gaussian, nh.lightning.exponential
    cases = {f"v = {v}": bell(128, v) for v in nh.data.CONCENTRATIONS} | {
        "v = 10 in the middle": bell(128, 10, (64, 64)),
        "v = 100 at (40, 90)": bell(128, 100, (40, 90)),
        "two hot spots": bell(128, 60, (20, 80)) + fall(128, 10, (100, 24)),
        "64 × 128, v = 10 at (20, 70)": bell((64, 128), 10, (20, 70)),
        "32 × 128, uniform": nh.lightning.uniform((32, 128)),
        "16 × 256, v = 1": bell((16, 256), 1),
        "32 × 32, v = 10": bell(32, 10),
    }
    slowest = max(seconds(partial(nh.hot.upper_bound, p), 2) for p in cases.values())
    yield "upper_bound, the slowest of these", f"{slowest:.2f} s", "2 s"
    for name, p in cases.items():
        found, limit = nh.hot.design(p, seed=0).welfare / p.size, nh.hot.upper_bound(p) / p.size
        shares = f"{found / limit:.3f} of its welfare; {(1 - limit) / (1 - found):.0%} of the loss"
        target = "0.98" if name in ("v = 0.1", "v = 1", "v = 10") else "0.97"
        yield f"design / bound, {name}", f"{found:.4f} / {limit:.4f}: {shares}", target


def proofs() -> Rows:
    """Proofs of the shipped equilibria, and of the four operators', on all cores."""
    for row in nh.data.equilibria().itertuples():
        owners = game(128, 256, cost=0, v=row.v)
        start, found = time.perf_counter(), nh.regret(owners, nh.forest_of(row), prove=True)
        taken = f"{time.perf_counter() - start:.0f} s; equilibrium: {found.is_equilibrium}"
        target = "60 s" if row.v == 10 else ""
        yield f"proof for 256 owners, v = {row.v:g}, seed {row.seed}", taken, target
    owners = game(128, 64, cost=0)
    forest = nh.solve(owners, 0, best_response="strong", rounds=25).forest
    limits = nh.regret(owners, forest, prove=True, time_limit=100, workers=1).limits
    content = f"{(limits <= 1e-6).sum()} content; no gain above {limits.max():.1f} trees"
    yield "64 owners, v = 10, after 100 s on one core", content, ""
    recipe = recipes()["operators"]
    taken = f"{seconds(partial(recipe.task, recipe.runs[1]), 1):.0f} s"
    yield "game and proof for the four operators", taken, ""


def _whole_grid_toppling(heights: np.ndarray, grains: int) -> None:
    """The sandpile as a notebook would write it."""
    for row, column in np.random.default_rng(0).integers(len(heights), size=(grains, 2)):
        heights[row, column] += 1
        while (topples := heights >= 4).any():
            heights -= 4 * topples
            heights[1:] += topples[:-1]
            heights[:-1] += topples[1:]
            heights[:, 1:] += topples[:, :-1]
            heights[:, :-1] += topples[:, 1:]


def companions() -> Rows:
    """The sandpile, and the best line."""
    one, taken = unit(), seconds(partial(nh.sandpile.drive, 128, 100_000, 0))
    yield (
        "sandpile, 100,000 grains at 128 × 128",
        f"{taken / one:,.0f} units ({taken:.1f} s)",
        "20,000",
    )
    full = nh.sandpile.drive(128, 1, 0).heights
    plain = 100 * seconds(partial(_whole_grid_toppling, full, 1000), 1)
    yield (
        "the same in numpy, scaled from 1,000 grains",
        f"{plain / one:,.0f} units ({plain:.0f} s)",
        "",
    )
    taken = seconds(partial(nh.line.design, nh.lightning.exponential((1, 10_000))))
    yield "best line, 10,000 cells", f"{taken:.2f} s", "2 s"


def tails() -> Rows:
    """Fits to real data."""
    fires, blackouts = map(powerlaw.load_test_dataset, ("fires", "blackouts"))
    taken = seconds(partial(nh.tails.fit, fires, compare=False))
    yield "tail fit, 203,785 wildfires, no rivals", f"{taken:.2f} s", "3 s"
    samples = [1 + np.random.default_rng(0).pareto(1.5, 10**power) for power in range(4, 8)]
    times = [seconds(partial(nh.tails.fit, sizes, compare=False), 2) for sizes in samples]
    for sizes, taken, before in zip(samples[1:], times[1:], times, strict=False):
        found = f"{taken:.2f} s, {taken / before:.1f} times a tenth as many"
        yield f"tail fit, {len(sizes):,} distinct sizes", found, "15 times"
    taken = seconds(partial(nh.tails.bootstrap, blackouts, 200))
    yield "bootstrap, 200 repeats on the blackouts", f"{taken:.1f} s", "10 s"


def doubts() -> Rows:
    """Of 100 samples, how many are doubted with `xmin` at the smallest size, and with no `xmin`."""
    laws: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
        "power law, τ = 1.5": lambda rng, n: 1 + rng.pareto(0.5, n),
        "τ = 2.5": lambda rng, n: 1 + rng.pareto(1.5, n),
        "τ = 3.5": lambda rng, n: 1 + rng.pareto(2.5, n),
        "τ = 2.5, in steps of 900": lambda rng, n: 900.0 * rng.zipf(2.5, n),
        "τ = 2.5, in steps of 1,000": lambda rng, n: 1000.0 * rng.zipf(2.5, n),
        "exponential": lambda rng, n: rng.exponential(1, n),
        "normal": lambda rng, n: rng.normal(100, 10, n),
        "uniform": lambda rng, n: rng.uniform(1, 100, n),
        "lognormal, σ = 1": lambda rng, n: rng.lognormal(0, 1, n),
        "lognormal, σ = 2": lambda rng, n: rng.lognormal(0, 2, n),
        "τ = 2.5, with a fifth in a hump at 50": lambda rng, n: np.where(
            rng.random(n) < 0.2, rng.normal(50, 5, n), 1 + rng.pareto(1.5, n)
        ),
    }
    fit = partial(nh.tails.fit, compare=False, warn=False)
    for name, draw in laws.items():
        counts = []
        for count in 60, 200, 1000, 5000:
            samples = [draw(np.random.default_rng(seed), count) for seed in range(100)]
            samples = [sizes for sizes in samples if len(set(sizes)) >= 5]  # Fewer are refused.
            given = sum(bool(fit(sizes, sizes.min()).doubts) for sizes in samples)
            counts.append(f"{given} / {sum(bool(fit(sizes).doubts) for sizes in samples)}")
        yield f"doubts of 60; 200; 1,000; 5,000 sizes: {name}", "; ".join(counts), ""


def start_up() -> Rows:
    """Importing, compiling and memory, each in a new process."""
    timed = "import time; t = time.perf_counter(); {}; print(time.perf_counter() - t)"
    base, bare, used = (
        min(float(fresh(timed.format(code))) for _ in range(7))
        for code in ("import numpy, scipy.ndimage", "import nothot", "import nothot; nothot.Game")
    )
    ratios = f"{bare / base:.2f} times; {used / base:.2f} with `Game` loaded"
    yield "import nothot / import numpy, scipy.ndimage", ratios, "2"
    solve = (
        "import nothot as nh; [nh.solve(nh.Game(nh.lightning.gaussian({}), m, .25)) for m in {}]"
    )
    with tempfile.TemporaryDirectory() as cache:
        code = timed.format(solve.format(16, (4, 256)))
        first, again = (float(fresh(code, NUMBA_CACHE_DIR=cache)) for _ in range(2))
    yield "first solve, with its compile", f"{first:.1f} s; {again:.1f} s once cached", "20 s"
    peak = "; import resource as r; print(r.getrusage(r.RUSAGE_SELF).ru_maxrss)"
    large = [1, 16, 512**2, 1024**2]
    for size, counts, target in (128, nh.data.PLAYERS, "500 MB"), (1024, large, "1,000 MB"):
        scale = 1e6 if sys.platform == "darwin" else 1e3
        megabytes = float(fresh(solve.format(size, counts) + peak)) / scale
        yield f"peak memory, {size} × {size}", f"{megabytes:.0f} MB", target


def first_minute() -> Rows:
    """The waits of a new user, each with an empty compile cache."""
    timed = "import time; t = time.perf_counter(); {}; print(time.perf_counter() - t)"

    def cold(code: str, repeats: int = 5) -> float:
        def once() -> float:
            with tempfile.TemporaryDirectory() as cache:
                return float(fresh(timed.format(code), NUMBA_CACHE_DIR=cache).split()[-1])

        return min(once() for _ in range(repeats))

    base = cold("import numba, pandas, anywidget, scipy.ndimage, matplotlib")
    shown = cold("import nothot as nh; nh.explorers.equilibrium()._repr_mimebundle_()")
    yield "first forest / importing the libraries", f"{shown / base:.1f} times ({shown:.1f} s)", "3"
    chapter = Path(__file__).parents[1] / "notebooks/00_start_here.ipynb"
    run = (
        f"import nbformat, nbclient; book = nbformat.read({str(chapter)!r}, 4); "
        "last = ['explorers.equilibrium' in cell.source for cell in book.cells].index(True); "
        "del book.cells[last + 1 :]; marks = []; t = time.perf_counter(); "
        "nbclient.execute(book, on_cell_executed=lambda **_: marks.append(time.perf_counter())); "
        "t += time.perf_counter() - marks[-1]"  # Shutting the kernel down is no part of the wait.
    )
    yield "chapter 00, from no kernel to its explorer", f"{cold(run, 3):.1f} s", "8 s"
    taken = cold("import nothot; nothot.compiling.compile_all()", 1)
    yield "`nothot compile`", f"{taken:.0f} s", ""


def _stop_time(work: Callable[[], Any]) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Background jobs ignore it.
    threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
    start = time.perf_counter() + 2
    try:
        work()
    except KeyboardInterrupt:
        return time.perf_counter() - start
    raise RuntimeError("the work ended before its interrupt")


def _slowest_move(explorer: Any) -> float:
    """The longest wait for a picture, over every position of the first control."""
    widget, pictures, waits = explorer.widget, [], []

    def note(change: Any) -> None:
        if change["new"].get("view") or change["new"].get("preview"):
            pictures.append(time.perf_counter())

    widget.observe(note, "output")
    for position in range(len(explorer.controls[0].values)):
        pictures.clear()
        start = time.perf_counter()
        widget.input = [position, *widget.input[1:]]
        explorer.wait()
        waits.append(pictures[0] - start if pictures else 0)
    return max(waits)


def responses() -> Rows:
    """Interrupts, and the wait for an explorer's picture (without the browser's drawing)."""
    endless: list[Callable[[], Any]] = [
        partial(nh.solve, game(1024, 1), steps=10**6),
        partial(nh.hot.design, nh.lightning.gaussian(512)),
        partial(nh.soc.drossel_schwabl, 1024, 10**6),
        partial(nh.sweep, 512, [1, 16], seeds=100),
    ]
    yield "slowest of four interrupts", f"{max(map(_stop_time, endless)):.2f} s", "2 s"
    for name in nh.explorers.__all__:
        explorer = getattr(nh.explorers, name)()
        wait = min(_slowest_move(explorer) for _ in range(2))
        yield f"slowest move, {name}", f"{wait * 1e3:.0f} ms", "300 ms"


def notebooks() -> Rows:
    """Each chapter in a fresh kernel, once the routines are compiled."""
    for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
        taken = seconds(NotebookClient(nbformat.read(path, as_version=4)).execute, 1)
        yield f"notebook {path.stem}", f"{taken:.0f} s", "60 s"


SECTIONS = {
    section.__name__: section
    for section in (
        solver,
        literal,
        scaling,
        searches,
        bound,
        proofs,
        tails,
        doubts,
        companions,
        start_up,
        first_minute,
        responses,
        notebooks,
        browser,
        browser_at_work,
        browser_chapters,
        marking,
    )
}

if __name__ == "__main__":
    os.environ["NOTHOT_QUIET"] = "1"
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"no section {unknown.pop()!r}; choose from: {' '.join(SECTIONS)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| what | measured | target |\n|---|---|---|")
    for section_name in sys.argv[1:] or SECTIONS:
        for row in SECTIONS[section_name]():
            print("| " + " | ".join(row) + " |", flush=True)
