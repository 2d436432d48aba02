"""How each shipped table is computed."""

import gzip
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nothot import hot, network, soc, sweeps
from nothot._checks import Forest
from nothot._output import files, packing
from nothot._proofs.plots import TOLERANCE
from nothot._running.parallel import Row, run_all
from nothot.data import CONCENTRATIONS, COSTS, FINES, PLAYERS, SIZE, power_grid
from nothot.deviations import Regret, regret
from nothot.equilibrium import solve
from nothot.game import Game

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


def _comparison(solver: str, players: tuple[int, ...], order: str) -> list[Row]:
    """The runs by which a solver is compared with the paper's. One owner has no order."""
    settings = {**SOLVERS[solver], "order": order}
    runs = sweeps.plan(SIZE, 1, COSTS, CONCENTRATIONS, 0, 6, SOLVERS[solver])
    runs += sweeps.plan(SIZE, players[1:], COSTS, CONCENTRATIONS, 0, 6, settings)
    runs += sweeps.plan(SIZE, players[1:-1], 0, (1, 10, 100), (0.05, 0.25, 0.75), 6, settings)
    runs += sweeps.plan(SIZE, players[-1], 0, (1, 10, 100), FINES[1:], 6, settings)
    return [{**run, "solver": solver} for run in runs]


def _named_run(run: Row) -> Row:
    return {"solver": run["solver"], **sweeps.solve_run(run)}


def _solver_run(run: Row) -> Row:
    row = _named_run(run)
    if run["fine"] or run["cost"] not in (0, 0.9):
        return {**row, "regret_per_cell": math.nan, "regret_exact": False}
    game = sweeps.game_of(run)
    # Other dice than the solver's, so that the search does not retrace its steps.
    found = regret(game, packing.unpack(row["forest"]), seed=1000 + run["seed"])
    return {**row, "regret_per_cell": found.gains.sum() / game.cells, "regret_exact": found.exact}


def _design_run(run: Row) -> Row:
    game = sweeps.game_of(run)
    return sweeps.describe(run, game, hot.design(game.lightning, game.cost, run["seed"]).forest)


def _theory_run(run: Row) -> Row:
    game = sweeps.game_of(run)
    if run["theory"] == "SOC":
        options: Row = {"lightning": game.lightning, "edges": "open"}
        forest = soc.drossel_schwabl(SIZE, 125, 1, run["seed"], **options).forest
    else:
        forest = hot.greedy(game.lightning, SIZE, run["seed"]).forest
    return {"theory": run["theory"], **sweeps.describe(run, game, forest)}


def _examined(game: Game, forest: Forest, seed: int) -> Regret:
    """Look ever harder for a gain. A proof is wasted on a forest that is about to change."""
    with_breaks = np.unique(game.owners[~forest])
    found = regret(game, forest, seed, effort=60, players=with_breaks)
    limits = np.full(game.players, np.inf)
    for seconds in 100, 1800:
        if (found.gains > TOLERANCE).any() or not len(left := np.flatnonzero(limits > TOLERANCE)):
            break
        found = regret(game, forest, seed, prove=True, players=left, time_limit=seconds, workers=1)
        limits = np.minimum(limits, found.limits)
    return replace(found, limits=limits)


def _equilibrium_run(run: Row) -> Row:
    """Let strong owners come to rest, and examine them. If some can gain, let them, and go on.

    The integer programme's choice among ties depends on the machine, and so may the forest.
    """
    game, forest = sweeps.game_of(run), None
    for attempt in range(50):
        played = solve(game, run["seed"], initial=forest, **run["settings"])
        found = _examined(game, forest := played.forest, attempt)
        if not (found.gains.any() and played.converged):
            break
        for owner in np.flatnonzero(found.gains).tolist():
            moved = np.where(game.plot(owner), found.plantings, forest)
            if game.utilities(moved)[owner] > game.utilities(forest)[owner]:
                forest = moved
    verdict = {"verified": bool(found.is_equilibrium), "regret_limit": found.limits.max()}
    return sweeps.describe(run, game, found.forest, converged=played.converged, **verdict)


def _operators_run(run: Row) -> Row:
    """The planner's proof does not end, but its linear programme gives a limit within the time."""
    import networkx as nx

    stations, corridors = power_grid()
    graph = nx.empty_graph(len(stations))
    graph.add_edges_from(corridors[["first", "second"]].to_numpy().tolist())
    territories = [list(rows.index) for _, rows in stations.groupby("operator")]
    game = network.Game(graph, territories if run["players"] > 1 else [list(graph)])
    result = network.solve(game, run["seed"])
    found = network.regret(game, result.trees, prove=True, time_limit=900)
    return {
        **run,
        "welfare_per_cell": result.welfare / game.cells,
        "verified": bool(found.is_equilibrium),
        "regret_limit": found.limits.max(),
        "forest": packing.pack(np.isin([list(graph)], list(result.trees))),
    }


def recipes() -> dict[str, Recipe]:
    """The recipe of each table, by name."""
    solver_runs = [run for name in SOLVERS for run in _comparison(name, PLAYERS, "fixed")]
    random_runs = _comparison("paper", PLAYERS, "random")
    random_runs += _comparison("strong", (1, *PLAYERS[4:]), "random")
    until_rest = {"best_response": "strong", "rounds": 200}
    rest_runs = sweeps.plan(SIZE, 256, 0, CONCENTRATIONS, 0, 3, until_rest)
    return {
        "paper": Recipe(
            sweeps.solve_run, sweeps.plan(SIZE, PLAYERS, COSTS, CONCENTRATIONS, 0, 10, {})
        ),
        "fines": Recipe(
            sweeps.solve_run, sweeps.plan(SIZE, PLAYERS, 0, (1, 10, 100), FINES, 8, {})
        ),
        "designs": Recipe(_design_run, sweeps.plan(SIZE, 1, (0, 0.9), CONCENTRATIONS, 0, 3, {})),
        "theories": Recipe(
            _theory_run,
            [
                {**run, "theory": theory}
                for theory in ("SOC", "HOT")
                for run in sweeps.plan(SIZE, 1, 0, CONCENTRATIONS, 0, 1, {})
            ],
        ),
        "solvers": Recipe(_solver_run, solver_runs),
        "random_order": Recipe(_named_run, random_runs),
        "equilibria": Recipe(_equilibrium_run, rest_runs),
        "operators": Recipe(_operators_run, [{"players": m, "seed": 0} for m in (1, 4)]),
    }


def write(name: str, recipe: Recipe, folder: Path, cache: Path | None = None) -> Path:
    """Compute one table, write it into `folder`, and return the file's path."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = run_all(recipe.task, recipe.runs, cache=cache / name if cache else None)
    text = pd.DataFrame(rows).to_csv(index=False, float_format="%.9g", lineterminator="\n")
    path = folder / f"{name}.csv.gz"
    with files.atomic(path) as file:
        file.write(gzip.compress(text.encode(), mtime=0))
    return path
