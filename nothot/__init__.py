"""Three theories of cascading failure on one forest-fire model: SOC, HOT and NOT.

Forests are 2-D boolean arrays, and lightning is a 2-D array that sums to 1.
Each part of the package is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_MODULES = (
    "claims",
    "data",
    "explorers",
    "fire",
    "grid",
    "hot",
    "lightning",
    "limits",
    "line",
    "literal",
    "measures",
    "palette",
    "percolation",
    "plots",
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

if TYPE_CHECKING:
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
