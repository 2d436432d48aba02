"""Many runs of `solve`, gathered in one tidy table."""

import inspect
import itertools
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from nothot import _checks, grid, lightning, limits, measures
from nothot._checks import Forest, Size
from nothot._output import packing
from nothot._running.parallel import Row, is_configured, run_all
from nothot.equilibrium import solve
from nothot.game import TOLERANCE, Game
from nothot.settings import Settings, checked_settings
from nothot.sweeps import _games

_AXES = ("players", "cost", "v", "fine", "seed")
_SOLVER = {f.name: inspect.signature(solve).parameters[f.name].default for f in fields(Settings)}


def game_of(run: Mapping[str, Any]) -> Game:
    """The game that a run of a sweep plays."""
    p = lightning.gaussian(run["size"], run["v"])
    return Game(p, int(run["players"]), run["cost"], run["fine"])


def describe(run: Row, game: Game, forest: Forest, **extra: Any) -> Row:
    """A run's row: its place in the sweep, and the measures of its forest."""
    found = measures.summary(game, forest)
    moved = measures.moved_welfare(game, forest, run["v"]) / game.cells
    return {
        **{axis: run[axis] for axis in _AXES},
        **found,
        "moved_welfare_per_cell": moved,
        "fragility": found["welfare_per_cell"] - moved,
        **extra,
        "forest": packing.pack(forest),
    }


def solve_run(run: Row) -> Row:
    """Solve one run, and return its row."""
    game = game_of(run)
    result = solve(game, run["seed"], **run["settings"])
    return describe(run, game, result.forest, converged=result.converged)


def _still_holds(version: int, run: Row, row: Row) -> bool:
    """Whether a row that an older engine cached is what this one would compute.

    Version 1 took exp from the platform. Its last bit decides a forest only where some cell's
    chance of a strike is near the solver's tolerance. Version 1 also played on through cycles.
    """
    rows, columns = run["size"]
    is_exact = Settings(**run["settings"]).is_exact(rows * columns // run["players"])
    least = lightning.gaussian(run["size"], run["v"]).min()
    return version == 1 and least > 100 * TOLERANCE and (row["converged"] or not is_exact)


def _axis(name: str, values: Any, check: Callable[[Any], Any]) -> list[Any]:
    return list(
        dict.fromkeys(check(value) for value in _checks.listed(name, values, limits.MAX_SWEEP_RUNS))
    )


def _seeds(seeds: Any) -> list[int]:
    if not np.iterable(seeds):
        seeds = range(_checks.integer("seeds", seeds, 1, limits.MAX_SWEEP_RUNS, example=5))
    return _axis("seeds", seeds, lambda s: _checks.integer("seeds", s, 0, 2**63 - 1, example=5))


def plan(
    size: Size, players: Any, cost: Any, v: Any, fine: Any, seeds: Any, solver: dict[str, Any]
) -> list[Row]:
    """Check a whole sweep, and list its runs."""
    shape = _checks.shape(size)
    axes = [
        _axis("players", players, lambda m: _checks.integer("players", m, 1, example=16)),
        _axis("cost", cost, lambda c: _checks.price("cost", c)),
        _axis("v", v, lambda v: _checks.number("v", v, example=10)),
        _axis("fine", fine, lambda f: _checks.price("fine", f)),
        _seeds(seeds),
    ]
    count = math.prod(map(len, axes))
    if count > limits.MAX_SWEEP_RUNS:
        raise ValueError(
            f"players × cost × v × fine × seeds makes {count:,} runs, above the limit of "
            f"{limits.MAX_SWEEP_RUNS:,}; split it into several sweeps, such as one for each v"
        )
    _checks.storage("the sweep's forests", count * math.prod(shape) / 6, "use fewer seeds")
    for name in solver.keys() - _SOLVER.keys():
        raise TypeError(f"sweep has no argument {name!r}; the solver has {list(_SOLVER)}")
    if callable(solver.get("best_response")):
        raise TypeError(
            "a sweep of the paper's games takes best_response by name, such as "
            "best_response='strong'; for a function, add games={'mine': nh.Game(...)}"
        )
    options = {**_SOLVER, **solver}
    settings = {
        m: asdict(checked_settings(m, math.prod(grid.plot_shape(shape, m)), **options))
        for m in axes[0]
    }
    return [
        {"size": shape, **dict(zip(_AXES, values, strict=True)), "settings": settings[values[0]]}
        for values in itertools.product(*axes)
    ]


def sweep(
    size: Size = 128,
    players: int | Iterable[int] = 1,
    cost: float | Iterable[float] = 0.0,
    v: float | Iterable[float] = 10,
    fine: float | Iterable[float] = 0.0,
    seeds: int | Iterable[int] = 5,
    *,
    games: Mapping[Any, Any] | None = None,
    workers: int | None = None,
    backend: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    **solver: Any,
) -> pd.DataFrame:
    """Solve every combination of the settings, for the paper's games or for your own.

    A row is exactly `solve(game, seed)` for its settings, whatever the workers, the cache or
    the rest of the sweep.

    Parameters
    ----------
    size : int or (int, int)
        The grid.
    players, cost, v, fine : number or list of numbers
        The settings to combine.
    seeds : int or list of int
        A count n means the seeds 0 to n − 1.
    games : dict, optional
        Your own games by name, each a `Game` or a `network.Game`. They take the place of `size`,
        `players`, `cost`, `v` and `fine`. The cache knows a game by its content, with any code of
        yours, and not by its name.
    workers : int, optional
        How many runs at a time; by default one for each core.
    backend : {"threads", "processes", "dask"}, optional
        By default what `joblib.parallel_config` has selected. Failing that, threads for the
        compiled engine, and processes for Python code. "dask" uses the running Dask client.
    cache : path, optional
        A folder that keeps each run as it ends, so that an interrupted sweep resumes.
    progress : bool, optional
        Whether to show a progress bar; by default yes, unless NOTHOT_QUIET is set.
    **solver
        Settings for `solve`, such as `warm_start=True`. A list, or a dict of named values, is swept
        too, and gets a column. With `games`, `best_response` may be your own function.

    Returns
    -------
    pandas.DataFrame
        One row for each run: `players`, `cost`, `v`, `fine`, `seed`; the columns of
        `measures.summary`; `moved_welfare_per_cell`, `fragility`, `converged`; and `forest`,
        which `forest_of` unpacks. With `games`, a row has `game` and `verified`, which says whether
        the run ended in a verified equilibrium, and lacks `v`, `fine` and the two measures of
        moved lightning. On a network the measures are `welfare_per_cell` and `density`, and the
        forest is one row, in the order of `game.nodes`.

    Examples
    --------
    >>> table = sweep(size=16, players=[1, 256], cost=0, v=10, seeds=3, progress=False)
    >>> table.groupby("players")["welfare_per_cell"].mean().round(1).tolist()
    [0.8, 0.0]
    """
    options: Row = {"workers": workers, "backend": backend, "cache": cache, "progress": progress}
    if games is None:
        _warn_of_sizes(size)
        runs, labels, task = list[Row](), list[Row](), solve_run
        for label, settings in _games.variants(solver):
            runs += (more := plan(size, players, cost, v, fine, seeds, settings))
            labels += [label] * len(more)
        options["still_holds"] = _still_holds
    else:
        given: Row = {"size": size, "players": players, "cost": cost, "v": v, "fine": fine}
        usual = inspect.signature(sweep).parameters
        if extra := [n for n, each in given.items() if not np.array_equal(each, usual[n].default)]:
            raise TypeError(f"{extra[0]} cannot go with games; put it into each game instead")
        runs, labels = _games.plan(games, _seeds(seeds), solver, cache is not None)
        task = _games.solve_run
        if backend is None and _games.needs_processes(runs) and not is_configured():
            options["backend"] = "threads" if workers == 1 else "processes"
    rows = run_all(task, runs, **options)
    return pd.DataFrame([label | row for label, row in zip(labels, rows, strict=True)])


def _warn_of_sizes(size: Any) -> None:
    if not isinstance(size, tuple) and np.iterable(size):
        rows, columns = _checks.shape(size)
        warnings.warn(
            f"size={size!r} is one grid of {rows} × {columns}; write size=({rows}, {columns}) if "
            "you mean that. To compare sizes, pass games={name: game, ...}",
            stacklevel=3,
        )


def forest_of(row: pd.Series | pd.DataFrame | Mapping[str, Any]) -> Forest:
    """Return the forest of one row of a sweep, or of a table that has just one row.

    Examples
    --------
    >>> forest_of(sweep(size=16, seeds=1, progress=False)).shape
    (16, 16)
    """
    if isinstance(row, pd.DataFrame):
        if len(row) != 1:
            raise ValueError(f"row must be one row, such as table.iloc[0]; got {len(row):,} rows")
        row = row.iloc[0]
    text = (
        row.get("forest") if isinstance(row, pd.Series | Mapping) else getattr(row, "forest", None)
    )
    if not isinstance(text, str):
        raise TypeError(_checks.refusal("row", "a row of a sweep", "table.iloc[0]", row))
    return packing.unpack(text)
