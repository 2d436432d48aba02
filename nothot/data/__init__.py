"""Results at 128 × 128 that ship with the package, so that chapters open at once.

Each table has the columns of `sweep`, and `nothot.forest_of` unpacks a row's forest.
`nothot regenerate` computes them all again. `power_grid` is different: it is real data.
"""

import functools
from pathlib import Path

import pandas as pd

from nothot import _checks
from nothot._checks import Forest
from nothot.result import Result
from nothot.settings import TABLE_1, Settings
from nothot.sweeps import forest_of, game_of

FOLDER = Path(__file__).parent
SIZE = 128
#: The paper's settings.
PLAYERS = (1, 4, 16, 64, 256, 1024, 4096, 16384)
COSTS = (0, 0.25, 0.5, 0.75, 0.9)
CONCENTRATIONS = (0.1, 1, 10, 100)
#: The paper gives no sizes for its fines. These are ours.
FINES = (0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9)


@functools.cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv.gz")


def paper() -> pd.DataFrame:
    """The paper's 160 settings under the paper's solver, with 10 seeds each.

    Examples
    --------
    >>> paper().groupby(["players", "cost", "v"]).ngroups
    160
    """
    return _table("paper").copy()


def fines() -> pd.DataFrame:
    """Fines from 0 to 0.9 at cost 0, for v = 1, 10 and 100, with 8 seeds each.

    Examples
    --------
    >>> sorted(set(fines()["fine"]))
    [0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9]
    """
    return _table("fines").copy()


def solvers() -> pd.DataFrame:
    """The same games under three solvers, named in the column `solver`, with 6 seeds each.

    It covers the paper's 160 settings. At c = 0 and v = 1, 10 and 100 it also has fines: 0.05,
    0.25 and 0.75 for 4 to 4,096 owners, and all of `FINES` for one owner a cell.
    `regret_per_cell` is the sum of the owners' regrets over N, and `regret_exact` says whether
    that is exact or a lower bound. It is measured where there is no fine, at c = 0 and 0.9.

    Examples
    --------
    >>> solvers()["solver"].unique().tolist()
    ['paper', 'warm', 'strong']
    """
    return _table("solvers").copy()


def random_order() -> pd.DataFrame:
    """The games of `solvers`, with the owners moving in a new random order in each round.

    `solver` is "paper" or "strong". The slowest runs, of 4 to 64 strong owners, are left out.

    Examples
    --------
    >>> random_order().groupby("solver")["players"].nunique().to_dict()
    {'paper': 8, 'strong': 5}
    """
    return _table("random_order").copy()


def designs() -> pd.DataFrame:
    """`hot.design` at c = 0 and 0.9 for the paper's four values of v, with 3 seeds each.

    Examples
    --------
    >>> len(designs())
    24
    """
    return _table("designs").copy()


def theories() -> pd.DataFrame:
    """One SOC forest and one greedy HOT forest for each v, named in the column `theory`.

    SOC has θ = 125 and open edges, and HOT compares 128 cells for each tree.

    Examples
    --------
    >>> len(theories())
    8
    """
    return _table("theories").copy()


def equilibria() -> pd.DataFrame:
    """Where 256 strong owners came to rest, with free trees: 3 seeds at each of the paper's v.

    `verified` says that `regret(..., prove=True)` proved the forest to be an equilibrium, and no
    owner can gain more than `regret_limit` trees. The proof's tolerance is a millionth of a tree.

    Examples
    --------
    >>> equilibria().groupby("v").size().to_dict()
    {0.1: 3, 1.0: 3, 10.0: 3, 100.0: 3}
    """
    return _table("equilibria").copy()


def operators() -> pd.DataFrame:
    """What is proved about `power_grid` with free trees, for a planner and for the four operators.

    Each forest is that of `nothot.network.solve` with seed 0, as one row of stations. No owner can
    gain more than `regret_limit` trees, so the planner's row also limits the optimum.

    Examples
    --------
    >>> operators().set_index("players")["verified"].to_dict()
    {1: False, 4: True}
    """
    return _table("operators").copy()


def _row(table: str, **settings: float) -> pd.DataFrame:
    rows = _table(table)
    for name, value in settings.items():
        shipped = rows[name].unique().tolist()
        if _checks.number(name, value, example=shipped[0]) not in shipped:
            raise ValueError(_checks.refusal(name, f"one of {shipped}", shipped[0], value))
        rows = rows[rows[name] == value]
    return rows


def example(theory: str = "SOC", v: float = 10) -> Forest:
    """Return the "SOC" or the "HOT" forest of the table `theories`.

    Examples
    --------
    >>> round(float(example("HOT").mean()), 1)
    0.9
    """
    rows = _row("theories", v=v)
    return forest_of(rows[rows["theory"] == _checks.choice("theory", theory, ("SOC", "HOT"))])


def forest(players: int = 1, cost: float = 0, v: float = 10, seed: int = 0) -> Forest:
    """Return one forest of the table `paper`.

    Examples
    --------
    >>> forest(players=16, cost=0.25, v=10).shape
    (128, 128)
    """
    return forest_of(_row("paper", players=players, cost=cost, v=v, seed=seed))


def result(players: int = 1, cost: float = 0, v: float = 10, seed: int = 0) -> Result:
    """Return what `solve` gives for one run of the table `paper`, with nothing to compile.

    Examples
    --------
    >>> result(players=16).rounds_played
    20
    """
    row = _row("paper", players=players, cost=cost, v=v, seed=seed).iloc[0]
    settings = Settings(*TABLE_1[row["players"]])
    game, converged = game_of({**row, "size": SIZE}), bool(row["converged"])
    return Result(game, forest_of(row), settings, int(seed), settings.rounds, converged)


def power_grid() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Germany's transmission grid of about 2015, for demonstration: its stations and corridors.

    The stations are indexed from 0, and have `longitude`, `latitude`, `operator` and
    `operator_named`, which is false where the operator is that of the nearest named station.
    A corridor joins the stations `first` and `second`, and is `km` long.

    The tables are © PyPSA contributors (CC BY 4.0) and © OpenStreetMap contributors (Open Database
    License 1.0). `germany/LICENSE.txt` in `nothot.data.FOLDER` has the credit and the changes.

    Examples
    --------
    >>> stations, corridors = power_grid()
    >>> len(stations), len(corridors)
    (489, 695)
    >>> import networkx as nx
    >>> nx.from_pandas_edgelist(corridors, "first", "second").number_of_edges()
    695
    """
    stations = pd.read_csv(FOLDER / "germany/stations.csv", index_col="station")
    return stations, pd.read_csv(FOLDER / "germany/corridors.csv")
