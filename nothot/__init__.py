"""Three theories of cascading failure on one forest-fire model: SOC, HOT and NOT.

Forests are 2-D boolean arrays, and lightning is a 2-D array that sums to 1.
Each part of the package is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_MODULES = (
    "claims",
    "compiling",
    "data",
    "exercises",
    "explorers",
    "fire",
    "grid",
    "hot",
    "lightning",
    "limits",
    "line",
    "literal",
    "measures",
    "network",
    "palette",
    "percolation",
    "plots",
    "problems",
    "sandpile",
    "settings",
    "show",
    "soc",
    "tails",
    "widgets",
)
_HOMES = {
    "Game": "game",
    "Regret": "deviations",
    "Result": "result",
    "Settings": "settings",
    "cell_gains": "deviations",
    "forest_of": "sweeps",
    "load": "result",
    "regret": "deviations",
    "solve": "equilibrium",
    "sweep": "sweeps",
}
__all__ = [*_HOMES, *_MODULES]

if TYPE_CHECKING:  # For editors and type checkers, which cannot follow `__getattr__`.
    from nothot import claims as claims
    from nothot import compiling as compiling
    from nothot import data as data
    from nothot import exercises as exercises
    from nothot import explorers as explorers
    from nothot import fire as fire
    from nothot import grid as grid
    from nothot import hot as hot
    from nothot import lightning as lightning
    from nothot import limits as limits
    from nothot import line as line
    from nothot import literal as literal
    from nothot import measures as measures
    from nothot import network as network
    from nothot import palette as palette
    from nothot import percolation as percolation
    from nothot import plots as plots
    from nothot import problems as problems
    from nothot import sandpile as sandpile
    from nothot import settings as settings
    from nothot import show as show
    from nothot import soc as soc
    from nothot import tails as tails
    from nothot import widgets as widgets
    from nothot.deviations import Regret as Regret
    from nothot.deviations import cell_gains as cell_gains
    from nothot.deviations import regret as regret
    from nothot.equilibrium import solve as solve
    from nothot.game import Game as Game
    from nothot.result import Result as Result
    from nothot.result import load as load
    from nothot.settings import Settings as Settings
    from nothot.sweeps import forest_of as forest_of
    from nothot.sweeps import sweep as sweep


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"nothot.{name}")
    if name in _HOMES:
        return getattr(import_module(f"nothot.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'nothot' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
