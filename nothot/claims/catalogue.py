"""The paper's empirical claims in our words, each with the test by which we read it."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from nothot.claims.quantities import at, change, column, fined, jointly_fenced, kept, misfit, steps
from nothot.data import FINES


class Claim(NamedTuple):
    """A claim that `measure(runs)` lies on one `side` of a threshold."""

    figure: int
    text: str
    quantity: str
    side: str
    threshold: float
    measure: Callable[[pd.DataFrame], pd.Series]
    never: bool = False


W, N = "welfare_per_cell", 16384
# The paper's text gives no v for Figures 4 and 5. Under nearly even lightning they show nothing.
FOCUSED = "v >= 10"


def _dip(runs: pd.DataFrame) -> pd.Series:
    return change(column(runs, "density"), "players", 1, 256)


# fmt: off
CLAIMS = (
    Claim(1, "With free trees and diffuse lightning, welfare falls little below 256 owners",
          "W(64) / W(1) at c = 0, v < 100", ">", 0.9,
          lambda r: kept(column(r, W, "cost == 0 and v < 100"), 64)),
    Claim(1, "Below 256 owners, welfare stays near the one-owner value in most settings",
          "W(64) / W(1)", ">", 0.9,
          lambda r: kept(column(r, W), 64)),
    Claim(1, "With free trees, welfare is nearly 0 at 4,096 owners",
          "W(4096) / N at c = 0", "<", 0.1,
          lambda r: at(column(r, W, "cost == 0"), players=4096)),
    Claim(1, "With free trees and one owner a cell, welfare is 0",
          "W(N) / N at c = 0", "<", 0.001,
          lambda r: at(column(r, W, "cost == 0"), players=N)),
    Claim(1, "More owners do not raise welfare (offered as a conjecture)",
          "the change in W / N from one m to the next", "<", 0,
          lambda r: steps(column(r, W)), never=True),
    Claim(1, "A cost of planting softens the collapse",
          "W(4096) / W(1), less its value at c = 0,", ">", 0,
          lambda r: change(kept(column(r, W), 4096), "cost", 0, (0.25, 0.5, 0.75, 0.9))),
    Claim(2, "Costlier trees mean a lower density",
          "ρ at c = 0.9 less ρ at c = 0", "<", 0,
          lambda r: change(column(r, "density"), "cost", 0, 0.9)),
    Claim(2, "Density falls as owners multiply, up to 1,024 (the dip)",
          "ρ(m) − ρ(1) for m = 64 to 1024", "<", 0,
          lambda r: change(column(r, "density"), "players", 1, (64, 256, 1024))),
    Claim(2, "The dip is deepest under concentrated lightning",
          "ρ(256) − ρ(1) at v = 100, plus the depth of any dip at v = 1,", "<", 0,
          lambda r: at(_dip(r), v=100) - at(_dip(r), v=1).clip(upper=0)),
    Claim(2, "At 4,096 owners and beyond, density exceeds the one-owner value",
          "ρ(m) − ρ(1) for m = 4096 and N", ">", 0,
          lambda r: change(column(r, "density"), "players", 1, (4096, N))),
    Claim(3, "Neighbours build fire breaks together",
          "the share of fenced-off trees whose fence has several owners", ">", 0.5,
          jointly_fenced),
    Claim(4, "One owner puts the breaks where lightning strikes",
          "C(1) at v ≥ 10", ">", 1.5,
          lambda r: at(column(r, "correlation", FOCUSED), players=1)),
    Claim(4, "C sinks towards 1 as owners multiply",
          "(C(1024) − 1) / (C(1) − 1) at v ≥ 10", "<", 0.5,
          lambda r: kept(column(r, "correlation", FOCUSED) - 1, 1024)),
    Claim(4, "C jumps back up at 4,096 owners",
          "C(4096) − C(1024) at v ≥ 10", ">", 0,
          lambda r: change(column(r, "correlation", FOCUSED), "players", 1024, 4096)),
    Claim(4, "The centroid of the breaks drifts to the middle of the grid",
          "centroid(1024) at v ≥ 10, where the middle is 63.5,", ">", 55,
          lambda r: at(column(r, "centroid", FOCUSED), players=1024)),
    Claim(4, "The centroid returns towards the corner at 4,096 owners",
          "centroid(4096) − centroid(1024) at v ≥ 10", "<", 0,
          lambda r: change(column(r, "centroid", FOCUSED), "players", 1024, 4096)),
    Claim(4, "With 16 owners the breaks are already almost unrelated to the lightning",
          "(C(16) − 1) / (C(1) − 1) at v ≥ 10", "<", 0.25,
          lambda r: kept(column(r, "correlation", FOCUSED) - 1, 16)),
    Claim(5, "Forests of 16 to 1,024 owners are less fragile than one owner's",
          "fragility(m) − fragility(1) at v ≥ 10", "<", 0,
          lambda r: change(column(r, "fragility", FOCUSED), "players", 1, (16, 64, 256, 1024))),
    Claim(5, "With costly trees, even one owner a cell is less fragile than one owner",
          "fragility(N) − fragility(1) at c = 0.9, v ≥ 10", "<", 0,
          lambda r: change(column(r, "fragility", f"{FOCUSED} and cost == 0.9"), "players", 1, N)),
    Claim(6, "With 1 or 16 owners, fire sizes are close to a power law",
          "the misfit of a power law from one owner's median fire on, at v = 10,", "<", 0.1,
          lambda r: misfit(r, (1, 16))),
    Claim(6, "With many owners, fire sizes are further from a power law",
          "misfit(m) − misfit(1) for m = 256 and 4096", ">", 0,
          lambda r: change(misfit(r, (1, 256, 4096)), "players", 1, (256, 4096))),
    Claim(6, "Many owners mean heavier tails",
          "q90(m) / q90(1) for m ≥ 256", ">", 1,
          lambda r: column(r, "q90", "players >= 256") / at(column(r, "q90"), players=1)),
    Claim(7, "The 90th percentile of fire size never falls as owners multiply",
          "the change in q90 from one m to the next", ">", 0,
          lambda r: steps(column(r, "q90")), never=True),
    Claim(7, "Costlier trees mean smaller fires",
          "q90 at c = 0.9 less q90 at c = 0", "<", 0,
          lambda r: change(column(r, "q90"), "cost", 0, 0.9)),
    Claim(7, "At c = 0.75, fires are larger for v = 10 than for v = 1",
          "q90 at v = 10 less q90 at v = 1", ">", 0,
          lambda r: change(column(r, "q90", "cost == 0.75"), "v", 1, 10)),
    Claim(8, "With one owner a cell, a small fine does much good",
          "W(N) / W(1) under a fine of 0.1", ">", 0.25,
          lambda r: at(fined(r), players=N, fine=0.1)),
    Claim(8, "With many owners, a still larger fine adds little",
          "the rise in W / W(1) from f = 0.25 to 0.75, for m = 256, 1024 and N,", "<", 0.1,
          lambda r: change(at(fined(r), players=(256, 1024, N)), "fine", 0.25, 0.75)),
    Claim(8, "With few owners, a fine does no good and can do harm",
          "the rise in W / W(1) from any of seven fines, for m = 4 to 64,", "<", 0,
          lambda r: change(at(fined(r), players=(4, 16, 64)), "fine", 0, FINES[1:]),
          never=True),
    Claim(8, "No fine lifts welfare above the one-owner value",
          "W / W(1) under any fine", "<", 1,
          lambda r: fined(r).loc[lambda s: ~s.index.isin([1], "players")], never=True),
)
# fmt: on
