"""The runs of `sweep(games=...)`: any games, on grids or on networks, each known by its content."""

import inspect
import itertools
import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from nothot import _checks, limits, measures, network
from nothot._output import fingerprint, packing
from nothot._running.parallel import Row
from nothot.equilibrium import solve
from nothot.game import Game


def _label(value: Any) -> Any:
    return getattr(value, "__name__", repr(value)) if callable(value) else value


def variants(solver: dict[str, Any]) -> list[tuple[Row, Row]]:
    """Each combination of the solver's settings, with a label for each that was given as a list."""
    axes = {}
    for name, values in solver.items():
        if isinstance(values, Mapping):
            axes[name] = list(values.items())
        elif np.iterable(values) and not isinstance(values, str):
            listed = _checks.listed(name, values, limits.MAX_SWEEP_RUNS)
            axes[name] = [(_label(each), each) for each in listed]
        if name in axes and not 0 < len(axes[name]) == len(
            {repr(label) for label, _ in axes[name]}
        ):
            example = "{'mine': my_response, 'paper': 'opt'}"
            raise ValueError(_checks.refusal(name, "values with different names", example, values))
    if math.prod(map(len, axes.values())) > limits.MAX_SWEEP_RUNS:
        raise ValueError(f"{' × '.join(axes)} makes too many runs; split it into several sweeps")
    found = []
    for chosen in itertools.product(*axes.values()):
        labels, values = (
            {name: pair[n] for name, pair in zip(axes, chosen, strict=True)} for n in (0, 1)
        )
        found.append((labels, solver | values))
    return found


def _solver(game: Any) -> Any:
    return network.solve if isinstance(game, network.Game) else solve


def solve_run(run: Row) -> Row:
    game = run["game"]
    result = _solver(game)(game, run["seed"], **run["settings"])
    row = {"players": game.players, "cost": game.cost, "seed": run["seed"]}
    if isinstance(game, network.Game):
        forest = game._planted(result.trees)[None]
        row |= {"welfare_per_cell": result.welfare / game.cells, "density": float(forest.mean())}
    else:
        forest = result.forest
        row |= measures.summary(game, forest)
    row |= {"converged": result.converged, "verified": bool(result.is_equilibrium)}
    return row | {"forest": packing.pack(forest)}


def _check(name: Any, game: Any, settings: Row) -> None:
    """Refuse now what a run would refuse, by playing no round."""
    if not isinstance(game, Game | network.Game):
        raise TypeError(_checks.refusal(f"games[{name!r}]", "a game", "nh.Game(p, 16)", game))
    known = [*inspect.signature(_solver(game)).parameters][2:]
    known = [each for each in known if each not in ("initial", "keep_rounds")]
    for unknown in settings.keys() - set(known):
        raise TypeError(f"sweep has no argument {unknown!r} for {name!r}; its solver has {known}")
    if settings.get("rounds") is not None:
        _checks.integer("rounds", settings["rounds"], 0, limits.MAX_ROUNDS, example=20)
    try:
        _solver(game)(game, 0, **settings | {"rounds": 0})
    except (TypeError, ValueError) as error:
        raise type(error)(f"for the game {name!r}, {error}") from None


def plan(games: Any, seeds: list[int], solver: Row, is_cached: bool) -> tuple[list[Row], list[Row]]:
    """Check a whole sweep. Returns its runs, and the first columns of their rows."""
    if not isinstance(games, Mapping) or not games:
        raise TypeError(_checks.refusal("games", "a dict of games", "{'mine': game}", games))
    ways, runs, labels, unknown = variants(solver), list[Row](), list[Row](), []
    if (count := len(games) * len(ways) * len(seeds)) > limits.MAX_SWEEP_RUNS:
        raise ValueError(
            f"games × settings × seeds makes {count:,} runs, above the limit of "
            f"{limits.MAX_SWEEP_RUNS:,}; split it into several sweeps"
        )
    for (name, game), (label, settings) in itertools.product(games.items(), ways):
        _check(name, game, settings)
        content = fingerprint.of([game, sorted(settings.items())]) if is_cached else None
        fixed = {setting: _label(value) for setting, value in settings.items()}
        unknown += [name] * (is_cached and not content)
        for seed in seeds:
            key = content and {"content": content, "seed": seed}
            runs.append({"game": game, "seed": seed, "settings": settings, "key": key})
            labels.append({"game": name, **fixed, **label})
    cells = sum(run["game"].cells for run in runs)
    _checks.storage("the sweep's forests", cells / 6, "use fewer seeds")
    if unknown:
        warnings.warn(
            f"the cache is not used for {[*dict.fromkeys(unknown)]}: your code for them may depend "
            "on a file, or on an object whose changes cannot be seen. Let it use only functions, "
            "numbers, lists, dicts and arrays",
            RuntimeWarning,
            stacklevel=3,
        )
    return runs, labels


def needs_processes(runs: list[Row]) -> bool:
    """Threads share the cores only in compiled code."""
    return len(runs) > 1 and any(
        isinstance(run["game"], network.Game)
        or run["game"].has_own_payoff
        or callable(run["settings"].get("best_response"))
        or run["settings"].get("engine") == "literal"
        for run in runs
    )
