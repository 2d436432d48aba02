"""The judging of claims, on made-up runs whose answers are known."""

import numpy as np
import pandas as pd
import pytest

import nothot as nh
from nothot import claims
from nothot.claims import quantities
from nothot.claims.catalogue import CLAIMS, Claim


def values(means):
    """Two seeds for each (v, cost), with a standard error of 1."""
    rows = {(*key, seed): mean + 2 * seed - 1 for key, mean in means.items() for seed in (0, 1)}
    return pd.Series(rows).rename_axis(["v", "cost", "seed"])


def test_a_setting_needs_two_standard_errors_and_a_never_claim_allows_three():
    measured = values({(1, 0): 2.5, (1, 0.5): 1.5, (10, 0): -2.5, (10, 0.5): -3.5})
    claim = Claim(1, "", "", ">", 0, lambda runs: runs)
    judged = claims._judge(claim, measured)
    assert judged["supports"].tolist() == [True, False, False, False]
    assert judged["contradicts"].tolist() == [False, False, True, True]
    lenient = claims._judge(claim._replace(never=True), measured)["supports"]
    assert lenient.tolist() == [True, True, True, False]
    assert claims._where(lenient) == "v = 1 with every c; v = 10 with c = 0"
    mirrored = claims._judge(claim._replace(side="<"), measured)
    assert mirrored["supports"].tolist() == judged["contradicts"].tolist()


def test_the_dip_is_measured_as_by_hand():
    runs = nh.data.paper().query("v == 100 and cost == 0.5")
    by_hand = runs.groupby("players")["density"].mean()
    found = nh.claims.details(8).loc[(100, 0.5, 256), "mean"]
    assert found == pytest.approx(by_hand[256] - by_hand[1])


def test_joint_fences():
    forest = np.array([[1, 0, 1, 1, 0, 1, 1, 1, 1, 1]], bool)
    owners = np.array([[0] * 3 + [1] * 7])
    assert quantities._jointly_fenced(forest, owners) == pytest.approx(2 / 3)


def test_every_claim_gets_a_verdict_that_matches_its_details():
    table = nh.claims.table()
    assert len(table) == len(CLAIMS)
    for number, row in table.iterrows():
        supports = nh.claims.details(number)["supports"]
        assert (row["verdict"] == "holds") == supports.all()
        assert (row["verdict"] == "does not hold") == (not supports.any())
        assert "nan" not in row["measured"]
