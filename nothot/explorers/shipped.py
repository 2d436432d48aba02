"""Explorers of the 128 × 128 forests that ship with the package."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd

from nothot import data, fire, lightning, measures, palette
from nothot._checks import Forest
from nothot.deviations import Regret, regret
from nothot.explorers import _common
from nothot.game import Game
from nothot.sweeps import forest_of
from nothot.widgets import Chart, Choice, Explorer, ForestMap, HeatMap, Series, Slider, View


def _game(players: int, cost: float, v: float) -> Game:
    return Game(lightning.gaussian(data.SIZE, v), players, cost)


def _map(game: Game, forest: Forest, title: str = "One of the forests") -> ForestMap:
    return ForestMap(forest, title, owners=game.owners, lightning=game.lightning)


def _runs(table: pd.DataFrame, **settings: float | str) -> pd.DataFrame:
    return table[(table[list(settings)] == pd.Series(settings)).all(axis=1)]


def _seeds(runs: pd.DataFrame, x: str, y: str, here: float) -> list[Series]:
    """Every run as a dot, their mean as a line, and the forest on show as a large dot."""
    mean, shown = runs.groupby(x)[y].mean(), runs[(runs[x] == here) & (runs["seed"] == 0)]
    return [
        Series(runs[x], runs[y], "each seed", style="dots", color="#b5b5b5"),
        Series(mean.index, mean, "mean", color=palette.SERIES[0]),
        Series(shown[x], shown[y], "this forest", style="dots", color=palette.SERIES[1]),
    ]


def fire_breaks() -> Explorer:
    """A forest of each of the paper's settings, beside the density of all seeds.

    Examples
    --------
    >>> fire_breaks().values
    {'players': 1, 'cost': 0, 'v': 100}
    """

    def view(forest: Forest, at: SimpleNamespace) -> View:
        game = _game(at.players, at.cost, at.v)
        curves = _seeds(_runs(data.paper(), cost=at.cost, v=at.v), "players", "density", at.players)
        chart = Chart(curves, "owners m", "density ρ", "Density", log="x", ylim=(0.78, 1.01))
        correlation = measures.break_correlation(forest, game.lightning)
        numbers = {**_common.key_numbers(game, forest), "break correlation C": correlation}
        return View([_map(game, forest), chart], numbers)

    controls = [_common.owners(1), _common.cost(), _common.concentration(100)]
    return Explorer("Where the fire breaks go", controls, data.forest, view)


def moved_lightning() -> Explorer:
    """Forests planted for v = 100 in the top left corner, under lightning that you move.

    Examples
    --------
    >>> moved_lightning().values
    {'players': 1, 'row': 0, 'column': 0}
    """

    def compute(players: int, row: int, column: int) -> tuple[Game, Forest]:
        moved = lightning.gaussian(data.SIZE, 100, center=(row, column))
        return Game(moved, players), data.forest(players, cost=0, v=100)

    def view(result: tuple[Game, Forest], at: SimpleNamespace) -> View:
        game, forest = result
        runs = _runs(data.paper(), players=at.players, cost=0, v=100)
        others = [game.welfare(forest_of(run)) for _, run in runs.iterrows()]
        risk = forest - fire.survival(forest, game.lightning)
        numbers = {
            "welfare per cell, as planned": _game(1, 0, 100).welfare(forest) / game.cells,
            "welfare per cell, now": game.welfare(forest) / game.cells,
            "now, mean of ten such forests": np.mean(others) / game.cells,
        }
        panels = [_map(game, forest, "The forest"), HeatMap(risk, "Chance of burning", top=1)]
        return View(panels, numbers)

    places = [0, 16, 32, 64, 96, 127]
    controls = [
        _common.owners(1, data.PLAYERS[:-1]),
        Slider("row", "Lightning centre: row", places),
        Slider("column", "Lightning centre: column", places),
    ]
    return Explorer("Move the lightning", controls, compute, view)


def fines() -> Explorer:
    """Free trees under a fine.

    Examples
    --------
    >>> fines().values
    {'players': 4096, 'fine': 0.0, 'v': 10}
    """

    def compute(players: int, fine: float, v: float) -> Forest:
        return forest_of(_runs(data.fines(), players=players, fine=fine, v=v, seed=0))

    def view(forest: Forest, at: SimpleNamespace) -> View:
        game, runs = _game(at.players, 0, at.v), _runs(data.fines(), players=at.players, v=at.v)
        curves = _seeds(runs, "fine", "welfare_per_cell", at.fine)
        chart = Chart(curves, "fine f", "welfare per cell W/N", "Welfare", ylim=(0, 1))
        return View([_map(game, forest), chart], _common.key_numbers(game, forest))

    controls = [
        _common.owners(4096),
        Slider("fine", "Fine on each tree f", data.fines()["fine"].unique()),
        _common.concentration(10, [1, 10, 100]),
    ]
    return Explorer("Put a fine on planting", controls, compute, view)


def solvers() -> Explorer:
    """One game under three solvers, with a map of what each owner could still gain.

    Examples
    --------
    >>> solvers().result.exact
    True
    """

    def compute(solver: str, players: int, v: float) -> Regret:
        run = _runs(data.solvers(), solver=solver, players=players, v=v, cost=0, fine=0, seed=0)
        return regret(_game(players, 0, v), forest_of(run), effort=0.1)

    def view(found: Regret, at: SimpleNamespace) -> View:
        game, forest = found.game, found.forest
        verdicts = {True: "yes, verified", False: "no", None: "not known"}
        mean = found.per_cell.mean()
        # A gain that rules out an equilibrium must not be rounded to zero.
        digits = max(4, 1 - math.floor(math.log10(mean))) if found.is_equilibrium is False else 4
        numbers = {
            **_common.key_numbers(game, forest),
            "regret per cell": f"{'' if found.exact else '≥ '}{mean:.{digits}f}",
            "Nash equilibrium?": verdicts[found.is_equilibrium],
        }
        heat = HeatMap(found.per_cell, "Each owner's regret per cell", top=0.25)
        note = ""
        if not found.exact:
            note += "Plots this large get a short search, so regret is a lower bound."
        if found.is_equilibrium is False and mean < 0.001:
            note += (
                f" The gains are too small for the map, but one is {found.gains.max():.2g} trees,"
                " and any gain rules out an equilibrium."
            )
        return View([_map(game, forest), heat], numbers, note)

    controls = [
        Choice("solver", "Solver", ["paper", "warm", "strong"]),
        _common.owners(1024),
        _common.concentration(100, [1, 10, 100]),
    ]
    return Explorer("Three solvers, one game", controls, compute, view)
