"""Controls, numbers and charts that several explorers have, worded once."""

from collections.abc import Sequence

from nothot import data, measures
from nothot._checks import Forest
from nothot.fire import SizeDistribution
from nothot.game import Game
from nothot.widgets import Chart, Series, Slider


def owners(default: int, values: Sequence[int] = data.PLAYERS) -> Slider:
    """The number of players."""
    return Slider("players", "Owners m", values, default)


def cost(default: float = 0, values: Sequence[float] = data.COSTS) -> Slider:
    """The cost of a tree."""
    return Slider("cost", "Cost of a tree c", values, default)


def concentration(default: float, values: Sequence[float] = data.CONCENTRATIONS) -> Slider:
    """The Gaussian's v."""
    return Slider("v", "Lightning concentration v", values, default)


def key_numbers(game: Game, forest: Forest) -> dict[str, float | str]:
    """The measures that go with a forest."""
    found = measures.summary(game, forest)
    return {
        "welfare per cell W/N": found["welfare_per_cell"],
        "density ρ": found["density"],
        "90% of strikes burn at most": f"{found['q90']:,} trees",
    }


def tail(fires: SizeDistribution, label: str = "", color: str = "") -> Series:
    """The chance of a fire of s trees or more, from s = 1."""
    burns = fires.sizes > 0
    sizes, chances = fires.sizes[burns], fires.tail[burns]
    x, y = ([1, *sizes], [chances[0], *chances]) if burns.any() else ([], [])
    return Series(x, y, label, style="steps", color=color)


def tail_chart(series: Sequence[Series], cells: int) -> Chart:
    """Fire sizes on fixed log-log axes."""
    labels = "fire size s (trees)", "chance of a fire of s or more"
    return Chart(series, *labels, "Fire sizes", log="xy", xlim=(1, 1.5 * cells), ylim=(1e-4, 1.5))
