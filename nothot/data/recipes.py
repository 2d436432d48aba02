"""How each shipped table is computed."""

import gzip
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from nothot import _files, _packing, hot, sweeps
from nothot._parallel import Row, run_all
from nothot.data import CONCENTRATIONS, COSTS, PLAYERS, SIZE
from nothot.deviations import regret

#: The settings of `solve` behind each name in the table `solvers`.
SOLVERS: dict[str, dict[str, Any]] = {
    "paper": {},
    "warm": {"warm_start": True},
    "strong": {"best_response": "strong", "effort": 0.25},
}


class Recipe(NamedTuple):
    """A table is `task(run)` for each of its runs."""

    task: Callable[[Row], Row]
    runs: list[Row]


def _solver_run(run: Row) -> Row:
    row = {"solver": run["solver"], **sweeps.solve_run(run)}
    if run["fine"] or run["cost"] not in (0, 0.9):
        return {**row, "regret_per_cell": math.nan, "regret_exact": False}
    game = sweeps.game_of(run)
    # Other dice than the solver's, so that the search does not retrace its steps.
    found = regret(game, _packing.unpack(row["forest"]), seed=1000 + run["seed"])
    return {**row, "regret_per_cell": found.gains.sum() / game.cells, "regret_exact": found.exact}


def _design_run(run: Row) -> Row:
    game = sweeps.game_of(run)
    return sweeps.describe(run, game, hot.design(game.lightning, game.cost, run["seed"]).forest)


def recipes() -> dict[str, Recipe]:
    """The recipe of each table, by name."""
    fines = (0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9)
    solver_runs = [
        {**run, "solver": name}
        for name, settings in SOLVERS.items()
        for run in sweeps.plan(SIZE, PLAYERS, (0, 0.75, 0.9), (1, 10, 100), 0, 6, settings)
        + sweeps.plan(SIZE, PLAYERS[1:], 0, 10, (0.05, 0.25, 0.75), 6, settings)
    ]
    return {
        "paper": Recipe(
            sweeps.solve_run, sweeps.plan(SIZE, PLAYERS, COSTS, CONCENTRATIONS, 0, 10, {})
        ),
        "fines": Recipe(
            sweeps.solve_run, sweeps.plan(SIZE, PLAYERS, 0, (1, 10, 100), fines, 8, {})
        ),
        "designs": Recipe(_design_run, sweeps.plan(SIZE, 1, (0, 0.9), CONCENTRATIONS, 0, 3, {})),
        "solvers": Recipe(_solver_run, solver_runs),
    }


def write(name: str, recipe: Recipe, folder: Path, cache: Path | None = None) -> Path:
    """Compute one table, write it into `folder`, and return the file's path."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = run_all(recipe.task, recipe.runs, cache=cache / name if cache else None)
    text = pd.DataFrame(rows).to_csv(index=False, float_format="%.9g", lineterminator="\n")
    path = folder / f"{name}.csv.gz"
    with _files.atomic(path) as file:
        file.write(gzip.compress(text.encode(), mtime=0))
    return path
