"""The course's explorers. Each function makes a new `nothot.widgets.Explorer`."""

from nothot.explorers.line import planner_on_a_line, selfish_on_a_line
from nothot.explorers.live import equilibrium, rounds
from nothot.explorers.shipped import fines, fire_breaks, moved_lightning, solvers
from nothot.explorers.theories import greedy_design, random_forest, soc_forest, three_theories

__all__ = [
    "equilibrium",
    "fines",
    "fire_breaks",
    "greedy_design",
    "moved_lightning",
    "planner_on_a_line",
    "random_forest",
    "rounds",
    "selfish_on_a_line",
    "soc_forest",
    "solvers",
    "three_theories",
]
