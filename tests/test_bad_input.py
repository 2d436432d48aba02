"""Every public function, with each argument spoilt in turn: an answer, or an error naming it."""

import copy
import inspect
import math
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import nothot as nh
from nothot import widgets

P = nh.lightning.gaussian(4)
FOREST = nh.percolation.random_forest(4, 0.7, seed=0)
GAME = nh.Game(P, 4)
TABLE = pd.DataFrame({"players": [1, 4], "density": [0.5, 0.6], "forest": "1x1:eJxrAAAAgQCB"})
GROWTH = nh.hot.greedy(P, seed=0)
FIRES = nh.fire.size_distribution(FOREST, P)

# A value that works, for each argument that has no default or a slow one.
GOOD = {
    **dict.fromkeys(["lightning", "p", "weights", "values"], P),
    **dict.fromkeys(["name", "label", "title", "alt", "xlabel", "ylabel"], "text"),
    **dict.fromkeys(["players", "player", "number", "seeds", "samples"], 1),
    "repeats": 2,
    "grains": 5,
    "heights": FOREST * 3,
    **dict.fromkeys(["size", "cells", "largest_plot", "count", "strikes", "rounds", "steps"], 4),
    **dict.fromkeys(["density", "q", "cost"], 0.5),
    **dict.fromkeys(["table", "frame"], TABLE),
    "forest": FOREST,
    "game": GAME,
    "v": 10,
    "strike": (0, 0),
    "row": TABLE.iloc[0],
    "sizes": np.arange(1, 200),
    "fires": np.array([1, 2]),
    "figures": [1],
    **dict.fromkeys(["compare", "warn"], False),
    "series": [widgets.Series([1], [1])],
    "panels": [],
    "controls": [widgets.Slider("m", "m", [1])],
    "compute": lambda m: m,
    "view": lambda result, at: widgets.View([]),
}
SPECIAL = {
    nh.data.forest: {"cost": 0},
    nh.data.result: {"cost": 0},
    nh.line.design: {"lightning": P[:1]},
    nh.line.runs: {"forest": FOREST[:1]},
    nh.line.is_equilibrium: {"forest": FOREST[:1]},
    nh.show.rounds: {"result": nh.solve(GAME, 0, keep_rounds=True)},
    nh.plots.curves: {"y": "density"},
    widgets.Series: {"x": [1], "y": [2]},
    widgets.NetworkMap: {"places": P[:, :2], "links": [(0, 3)], "planted": FOREST[0]},
    widgets.Owner: {"game": nh.Game(P, 4)},
    widgets.Slider: {"values": [1, 2]},
    widgets.Choice: {"values": [1, 2]},
    nh.Settings: {"rounds": 1, "steps": 1},
}
BAD = {
    "nan": math.nan,
    "inf": math.inf,
    "-1": -1,
    "huge": 10**30,
    "text": "text",
    "None": None,
    "complex": 1j,
    "dict": {},
    "empty": [],
    "no-columns": [[]],
    "1x1": [[1]],
    "ragged": [[1, 0], [1]],
    "objects": [[None]],
    "flat": [1, 0, 1],
    "3x5": np.ones((3, 5)),
    "stack": np.ones((4, 4, 4)),
    "nans": np.full((4, 4), math.nan),
    "infs": np.full((4, 4), math.inf),
    "negative": np.full((4, 4), -1.0),
    "zeros": np.zeros((4, 4)),
}
ANY_SHAPE = "clusters cluster_sizes spread density break_centroid largest_cluster spans forest"
# The values above that do make sense for an argument. All others must be refused, except None
# where it is the default. A pair of names is for one function alone.
SENSIBLE = {
    **dict.fromkeys(["forest", "initial", "burning", "marks"], "zeros"),
    **dict.fromkeys(["v", "scale", "top", "xmax", "candidates", "largest_plot"], "huge"),
    **dict.fromkeys(["alt", "cache", "name", "label", "title"], "text"),
    **dict.fromkeys(["fires", "densities"], "flat 1x1"),
    "seeds": "flat",
    **dict.fromkeys(["players", "owners"], "negative zeros"),
    "heights": "1x1 3x5 zeros",
    "seed": "None",
    "workers": "-1",
    "numbers": "dict",
    "panels": "dict empty",
    "captions": "nan inf -1 huge text complex no-columns 1x1 objects",
    ("regret", "players"): "flat",
    "time_limit": "huge",
    ("Game", "fine"): "zeros",
    ("upper_bound", "p"): "1x1 3x5",
    ("ForestMap", "forest"): "1x1 3x5 stack zeros",
    **{("NetworkMap", argument): "" for argument in ("owners", "marks")},
    ("HeatMap", "values"): "1x1 3x5 zeros",
    ("field", "values"): "1x1 3x5 nans infs negative zeros",
    ("from_sample", "sizes"): "flat 1x1",
    ("sweep", "v"): "huge flat",
    **{("sweep", argument): "flat" for argument in ("cost", "fine")},
    **{("Series", argument): "nan inf -1 huge" for argument in ("x", "y")},
    **{(name, "values"): "inf -1 huge text flat" for name in ("Slider", "Choice")},
    **{(name, "players"): "huge" for name in ("player_color", "default_schedule")},
    **{(name, "forest"): "1x1" for name in ("runs", "is_equilibrium")},
    **{(name, "forest"): "1x1 3x5 zeros" for name in ANY_SHAPE.split()},
    **{
        (name, argument): "1x1 3x5"
        for name in ["Game", "yield_curve", "greedy", "design", "Forester", "from_weights"]
        for argument in ("lightning", "weights")
    },
}
# Any value is shown as its text.
CAPTIONS = {"title", "label", "xlabel", "ylabel", "marked", "note", "color"}
STRICT_CAPTIONS = {"Explorer", "Forester", "Owner", "Sandbox", "Slider", "Choice"}
MODULES = (
    "sandpile grid lightning fire measures line percolation soc hot tails data claims plots show"
)
MODULES += " palette settings widgets"
# Results are made by the package. Paths have their own tests, which do not litter.
NOT_CALLED = {"Result", "Regret", "Run", "Growth", "Design", "Exact", "Analysis", "TailFit"}
NOT_CALLED |= {"SizeDistribution", "Bootstrap", "Avalanche", "load"}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """A spoilt argument can be a valid path: `cache="text"` makes a folder."""
    monkeypatch.chdir(tmp_path)


def public_functions():
    for module in nh, *(getattr(nh, name) for name in MODULES.split()):
        for name in getattr(module, "__all__", None) or vars(module):
            found = getattr(module, name)
            is_own = (
                hasattr(module, "__all__") or getattr(found, "__module__", "") == module.__name__
            )
            is_code = inspect.isfunction(found) or inspect.isclass(found)
            if is_own and is_code and name[0] != "_" and name not in NOT_CALLED:
                yield found
    yield from (GAME.plot, GAME.utilities, GAME.welfare, GROWTH.best_forest, GROWTH.forest_at)
    yield from (FIRES.quantile, FIRES.sample, FIRES.from_sample, nh.line.derive().at)
    yield nh.regret(GAME, FOREST).deviation


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind != p.VAR_KEYWORD]
    good = {p.name: GOOD.get(p.name, p.default) for p in named}
    return {**good, **SPECIAL.get(function, {})}


FUNCTIONS = {f"{f.__module__}.{f.__qualname__}": f for f in public_functions() if arguments(f)}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_bad_arguments(name):
    function, good = FUNCTIONS[name], arguments(FUNCTIONS[name])
    arrays = {key: value for key, value in good.items() if isinstance(value, np.ndarray)}
    before = copy.deepcopy(arrays)
    function(**good)
    np.testing.assert_equal(arrays, before)
    for argument in good.keys() - (set() if function.__name__ in STRICT_CAPTIONS else CAPTIONS):
        accepted = set()
        for label, bad in BAD.items():
            try:
                function(**{**good, argument: bad})
                accepted.add(label)
            except (ValueError, TypeError) as error:
                is_a_mismatch = "but the grid has shape" in str(error)
                assert argument in str(error) or is_a_mismatch, f"{argument}={bad!r}: {error}"
            plt.close("all")
        sensible = SENSIBLE.get((function.__name__, argument), SENSIBLE.get(argument, "")).split()
        if inspect.signature(function).parameters[argument].default is None:
            sensible.append("None")
        assert accepted <= set(sensible), argument


NONSENSE = {
    "forest": [FOREST * 2, FOREST * 0.5, np.full((4, 4), math.nan), "text"],
    "lightning": [-P, P * 0, P * math.nan, P * math.inf, P.ravel()],
    "cost": [-0.1, math.nan, math.inf, "0.5"],
    "size": [0, 2.5, (4, 4, 4)],
    "seed": [-1, 0.5],
    "v": [-1, math.nan],
}


@pytest.mark.parametrize(
    ("name", "argument"),
    [(name, each) for name, f in FUNCTIONS.items() for each in arguments(f) if each in NONSENSE],
)
def test_nonsense_is_refused_and_not_merely_survived(name, argument):
    for bad in NONSENSE[argument]:
        with pytest.raises((ValueError, TypeError), match=argument):
            FUNCTIONS[name](**{**arguments(FUNCTIONS[name]), argument: bad})


def test_one_cell():
    game = nh.Game([[3]])
    assert game.welfare([[1]]) == 0
    assert nh.regret(game, [[1]]).is_equilibrium
    for found in nh.solve(game), nh.hot.greedy([[1]]), nh.hot.design([[1]]):
        assert found.forest.tolist() == [[False]]
    assert nh.soc.drossel_schwabl(1, strikes=3).fire_sizes.tolist() == [1, 1, 1]
    assert nh.sweep(1, seeds=1).welfare_per_cell.tolist() == [0]


@pytest.mark.parametrize(
    "too_much",
    [
        lambda: nh.lightning.gaussian(100_000),
        lambda: nh.Game(np.broadcast_to(1.0, (50_000, 50_000))),
        lambda: nh.Game(P, players=10**12),
        lambda: nh.soc.drossel_schwabl(128, strikes=10**12),
        lambda: nh.soc.drossel_schwabl(2048, snapshots=50_000),
        lambda: nh.solve(GAME, rounds=10**9),
        lambda: nh.sweep(seeds=10**9),
        lambda: nh.sweep(cost=np.linspace(0, 1, 1000), v=range(1000)),
        lambda: nh.sweep(2048, seeds=10_000),
        lambda: nh.line.exact(10**6),
    ],
)
def test_a_request_beyond_the_limits_is_refused_before_allocating(too_much):
    nh.sweep, nh.soc, nh.line  # noqa: B018  Imports must not count as allocation.
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"limit|from \d+ to|use one of"):
            too_much()
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()
