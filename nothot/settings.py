"""The solver's parameters, and the paper's defaults for them."""

from dataclasses import dataclass
from typing import Any

from nothot import _checks, limits

__all__ = ["TABLE_1", "Settings", "default_schedule"]

#: The paper's Table 1, as (T_br, T_opt) for each player count at 128 × 128.
TABLE_1 = {
    1: (1, 200),
    4: (5, 120),
    16: (20, 80),
    64: (20, 80),
    256: (20, 80),
    1024: (40, 80),
    4096: (20, 35),
    16384: (50, 1),
}
#: The built-in ways to find a best response.
BEST_RESPONSES = ("opt", "exact", "strong")
#: The largest plot, in cells, whose plantings are all tried.
EXACT_CELLS = 16


def default_schedule(players: int, largest_plot: int) -> tuple[int, int]:
    """Return (rounds, steps) for any game: Table 1 at 128 × 128, and its nearest row elsewhere.

    One player gets the first row and two to seven the second. More players get the row, from
    16 players on, whose plots are nearest in size (on a log scale) to their largest plot.

    Examples
    --------
    >>> default_schedule(players=4096, largest_plot=4)
    (20, 35)
    >>> default_schedule(players=256, largest_plot=4)
    (20, 35)
    """
    players = _checks.integer("players", players, 1, example=16)
    largest_plot = _checks.integer("largest_plot", largest_plot, 1, example=1024)
    if players < 8:
        return TABLE_1[1 if players == 1 else 4]
    return TABLE_1[max(16384 // 4 ** (largest_plot.bit_length() // 2), 16)]


@dataclass(frozen=True)
class Settings:
    """The settings with which a result was solved. `solve` describes each of them.

    Examples
    --------
    >>> Settings(rounds=20, steps=80).cell_chance(cells=4)
    0.25
    """

    rounds: int
    steps: int
    p_player: float = 0.9
    p_cell: float | None = None
    alpha: float = 0.0
    history: int = 1
    warm_start: bool = False
    order: str = "fixed"
    best_response: str = "opt"
    effort: float = 1.0
    engine: str = "compiled"

    def __post_init__(self) -> None:
        clean = {
            "rounds": _checks.integer("rounds", self.rounds, 0, limits.MAX_ROUNDS, example=20),
            "steps": _checks.integer("steps", self.steps, 1, limits.MAX_STEPS, example=80),
            "p_player": _checks.number("p_player", self.p_player, 0, 1, example=0.9, above=True),
            "alpha": _checks.number("alpha", self.alpha, 0, 1, example=0),
            "history": _checks.integer("history", self.history, 1, limits.MAX_STEPS, example=1),
            "warm_start": _checks.flag("warm_start", self.warm_start),
            "order": _checks.choice("order", self.order, ("fixed", "random")),
            "effort": checked_effort(self.effort),
            "engine": _checks.choice("engine", self.engine, ("compiled", "literal")),
        }
        if self.p_cell is not None:
            clean["p_cell"] = _checks.number("p_cell", self.p_cell, 0, 1, example=0.05, above=True)
        _checks.choice("best_response", self.best_response, (*BEST_RESPONSES, "custom"))
        if self.engine == "literal" and self.best_response in ("strong", "custom"):
            raise ValueError(
                "engine='literal' has only best_response='opt' and 'exact'; use engine='compiled'"
            )
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def is_exact(self, largest_plot: int) -> bool:
        """Return whether every best response is exact, in a game with plots up to this size."""
        return self.best_response in ("exact", "strong") and largest_plot <= EXACT_CELLS

    def cell_chance(self, cells: int) -> float:
        """Return p_cell for a plot of this many cells. A lone cell is always chosen."""
        if _checks.integer("cells", cells, 1, example=16) == 1:
            return 1.0
        return max(0.05, 1 / cells) if self.p_cell is None else self.p_cell


def checked_settings(
    players: int,
    largest_plot: int,
    *,
    rounds: int | None,
    steps: int | None,
    best_response: Any,
    **others: Any,
) -> Settings:
    """Fill in the defaults for a game, and refuse settings that do not suit it."""
    kind = (
        "custom"
        if callable(best_response)
        else _checks.choice("best_response", best_response, BEST_RESPONSES)
    )
    if kind == "exact" and largest_plot > EXACT_CELLS:
        raise ValueError(
            f"best_response='exact' needs plots of at most {EXACT_CELLS} cells, but the largest "
            f"has {largest_plot:,}; use best_response='strong'"
        )
    table_rounds, table_steps = default_schedule(players, largest_plot)
    usual_rounds = table_rounds if kind == "opt" else max(table_rounds, 20)
    settings = Settings(
        rounds=usual_rounds if rounds is None else rounds,
        steps=table_steps if steps is None else steps,
        best_response=kind,
        **others,
    )
    remembered = min(settings.history, settings.steps) * largest_plot
    _checks.storage(f"history={settings.history}", remembered, "try history=10")
    return settings


def checked_effort(effort: float) -> float:
    """Return a valid multiplier for the length of the strong search."""
    return _checks.number("effort", effort, 0, limits.MAX_EFFORT, example=1, above=True)
