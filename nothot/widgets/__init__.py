"""Explorers and games: live in JupyterLab, and self-contained HTML on the site."""

from nothot.widgets.controls import Choice, Slider
from nothot.widgets.explorer import Explorer
from nothot.widgets.forester import Forester
from nothot.widgets.owner import Owner
from nothot.widgets.sandbox import Sandbox
from nothot.widgets.views import Chart, ForestMap, HeatMap, NetworkMap, Series, View

__all__ = [
    "Chart",
    "Choice",
    "Explorer",
    "ForestMap",
    "Forester",
    "HeatMap",
    "NetworkMap",
    "Owner",
    "Sandbox",
    "Series",
    "Slider",
    "View",
]
