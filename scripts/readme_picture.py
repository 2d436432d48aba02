"""Draw the README's picture from the shipped results: uv run scripts/readme_picture.py"""

from pathlib import Path

import matplotlib.pyplot as plt

import nothot as nh

if __name__ == "__main__":
    nh.plots.style()
    figure, axes = plt.subplots(1, 4, figsize=(11, 3.2))
    game = nh.Game(nh.lightning.gaussian(128, v=10))
    for ax, players in zip(axes, [1, 64, 1024, 4096], strict=True):
        forest = nh.data.forest(players, cost=0, v=10)
        owners = f"{players:,} owner{'s' * (players > 1)}"
        title = f"{owners}\nyield per cell {game.welfare(forest) / game.cells:.2f}"
        nh.plots.forest(forest, ax, owners=players, title=title).set_axis_off()
    figure.savefig(Path(__file__).parents[1] / "book/forests.png", dpi=130, bbox_inches="tight")
