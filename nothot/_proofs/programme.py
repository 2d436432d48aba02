"""A proved limit on what each owner can gain, from ever slower and tighter programmes."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize

from nothot import _checks
from nothot._checks import Floats, Forest, Ints
from nothot._proofs import smaller
from nothot._proofs.plots import SCALE, TOLERANCE, Land, Programme
from nothot._running.parallel import Row, run_all

#: A plot whose programme has more rows than this would need gigabytes, and is not tried.
MOST_ROWS = 1_500_000
#: Below these rows, for one plot and for all, starting processes takes longer than the proofs.
_QUICK, _ALL_QUICK = 10_000, 200_000
_SHORT_CUT = 30  # Seconds. A smaller programme that takes longer is no short cut.


def _linear(programme: Programme, seconds: float) -> tuple[float, Floats] | None:
    """A limit on the owner's utility, and where it is reached. None if time ran out before."""
    top, costs, matrix, floor, _ = programme
    options = {"time_limit": seconds, "presolve": False}
    found = optimize.linprog(costs, -matrix, -floor, bounds=(0, 1), options=options)
    if found.status != 0:
        return None
    # Any prices of the rows give a limit, so this one does not rest on the solver's accuracy.
    prices = np.maximum(-found.ineqlin.marginals, 0)
    loss = prices @ floor + np.minimum(costs - matrix.T @ prices, 0).sum()
    return top - loss / SCALE, found.x


def _integer(programme: Programme, seconds: float) -> tuple[float, Floats] | None:
    top, costs, matrix, floor, whole = programme
    found = optimize.milp(
        costs,
        constraints=optimize.LinearConstraint(matrix, floor),
        integrality=whole,
        bounds=optimize.Bounds(0, np.where(whole, 1, np.inf)),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if found.x is None or found.mip_dual_bound is None:
        return None
    return top - found.mip_dual_bound / SCALE, found.x


_STAGES = {
    "routed": lambda run, seconds: _linear(smaller.routed(run["plot"], run["best"]), seconds),
    "sized": lambda run, seconds: _integer(smaller.sized(run["plot"]), min(seconds, _SHORT_CUT)),
    "linear": lambda run, seconds: _linear(run["plot"].programme(), seconds),
    "whole": lambda run, seconds: _integer(run["plot"].programme(), seconds),
}


def _with(run: Row, limit: float, planting: Forest) -> Row:
    """An owner's best planting, its utility and the limit, after one more of each is known."""
    utility = run["plot"].utility(planting)
    better = {"best": planting, "most": utility} if utility > run["most"] + TOLERANCE / 2 else {}
    return run | better | {"limit": min(run["limit"], limit)}


def _tightened(run: Row) -> Row:
    seconds = min(run["end"] - time.time(), 1e9)
    found = _STAGES[run["stage"]](run, seconds) if seconds > 0 else None
    return _with(run, found[0], found[1][: len(run["best"])] < 0.5) if found else run


def _is_open(run: Row) -> bool:
    """Whether a slower stage may tell more: the size of the gain, or whether it is a tie."""
    gain, limit = run["most"] - run["now"], run["limit"] - run["now"]
    is_unsure = limit - gain > TOLERANCE * 0.9 or gain <= TOLERANCE < limit
    return is_unsure and run["plot"].rows <= MOST_ROWS


def deadline(time_limit: float | None) -> float:
    """When proofs must end, by the clock that all processes share."""
    if time_limit is None:
        return math.inf
    return time.time() + _checks.number("time_limit", time_limit, example=60)


def require_usual_payoff(game: Any) -> None:
    if game.has_own_payoff:
        raise ValueError(
            "prove=True knows only the usual payoff, and this game has its own; use prove=False, "
            "which is exact for plots of up to 16 cells"
        )


def prove(
    land: Land, plots: Sequence[Ints], found: Forest, end: float, workers: Any, progress: Any
) -> tuple[Floats, Floats, Forest]:
    """Each plot's best gain and a limit on it, and `found` with any better plantings put in.

    `found` has the best planting so far of each plot.
    """
    runs, found = list[Row](), found.copy()
    for cells in plots:
        plot = land.plot(cells)
        now, lone = plot.utility(plot.planting), plot.worth > plot.mass[: len(cells)]
        run = {"plot": plot, "now": now, "best": plot.planting, "most": now, "limit": math.inf}
        runs.append(_with(_with(run, math.inf, found[cells]), plot.ceiling(), lone))
    for stage in _STAGES:  # Everybody gets a quick limit before anybody gets a slow one.
        todo = [index for index, run in enumerate(runs) if _is_open(run)]
        if stage == "sized":  # Elsewhere its limit is too high to end the proof.
            todo = [n for n in todo if runs[n]["plot"].reaches_out(runs[n]["best"])]
        if todo and time.time() < end:
            rows = [runs[index]["plot"].rows for index in todo]
            # The solver cannot be interrupted, but its process can be ended.
            share = 0.05 if stage == "routed" else 1  # Routes leave few of the rows.
            is_quick = share * max(rows) < _QUICK and share * sum(rows) < _ALL_QUICK
            backend = "threads" if is_quick else "processes"
            jobs = [runs[index] | {"end": end, "stage": stage} for index in todo]
            options = {"backend": backend, "workers": workers, "progress": progress}
            for index, run in zip(
                todo, run_all(_tightened, jobs, unit="owner", **options), strict=True
            ):
                runs[index] = run
    for cells, run in zip(plots, runs, strict=True):
        found[cells] = run["best"]
    before, most, limit = (np.array([run[key] for run in runs]) for key in ("now", "most", "limit"))
    # Rounding may put a limit a hair below what was found.
    return most - before, np.maximum(limit, most) - before, found
