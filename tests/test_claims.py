"""The judging of claims, on made-up runs whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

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


def made_up_runs(effect):
    """Runs in which 4,096 owners keep `effect[v]` of the welfare, give or take 0.01."""
    rows = [
        {"v": v, "cost": 0, "fine": 0, "players": 4096, "seed": seed, "welfare_per_cell": w + noise}
        for v, w in effect.items()
        for seed, noise in enumerate([-0.01, 0.01])
    ]
    return pd.DataFrame(rows)


LOW, HIGH, NEAR = (dict.fromkeys([0.1, 1, 10, 100], w) for w in (0.02, 0.5, 0.1))


@pytest.mark.parametrize(
    ("paper", "strong", "shuffled", "verdict", "origin"),
    [
        (LOW, LOW, LOW, "holds", "game"),
        (LOW, {**LOW, 1: 0.5}, LOW, "holds", "game"),
        (LOW, HIGH, LOW, "holds", "solver"),
        (LOW, LOW, {**LOW, 1: 0.5, 10: 0.5}, "holds", "solver"),
        (LOW, LOW, NEAR, "holds", "open"),
        ({**HIGH, 10: 0.02}, {**HIGH, 10: 0.02}, LOW, "holds in part", "game"),
        (HIGH, LOW, LOW, "does not hold", "open"),
    ],
)
def test_verdicts_on_made_up_runs(paper, strong, shuffled, verdict, origin, monkeypatch):
    """Claim 3 says that this welfare is below 0.1."""
    runs = {"paper": paper, "strong": strong, "paper, random order": shuffled}

    def judged(number, solver):
        return claims._judge(CLAIMS[number - 1], made_up_runs(runs.get(solver, LOW)))

    monkeypatch.setattr(claims, "_judged", judged)
    row = claims._row(3, CLAIMS[2], origin=True)
    assert (row["verdict"], row["belongs to"].split()[0]) == (verdict, origin)


@pytest.mark.parametrize("solver", ["paper", "warm", "strong", "strong, random order"])
def test_each_solver_is_judged_on_its_own_runs(solver):
    options = {"warm_start": solver == "warm", "order": "random" if "random" in solver else "fixed"}
    options["best_response"] = "strong" if "strong" in solver else "opt"
    fresh = nh.sweep(128, 4096, 0, 100, seeds=10 if solver == "paper" else 6, **options)
    found = nh.claims.details(3, solver).loc[(100, 0)]
    expected = fresh.welfare_per_cell.mean(), stats.sem(fresh.welfare_per_cell)
    assert (found["mean"], found["error"]) == pytest.approx(expected)


def test_the_misfit_of_a_forest_that_burns_whole_is_no_rounding_error():
    p = nh.lightning.gaussian(128, 10)

    def fires(players):
        forests = [nh.data.forest(players, 0, 10, seed) for seed in range(10)]
        samples = [nh.fire.size_distribution(f, p).sample(5000, s) for s, f in enumerate(forests)]
        return np.sort(np.concatenate(samples))

    planned, ruined = fires(1), fires(4096)
    start = np.median(planned[planned > 0])
    tail = ruined[ruined >= start]
    sizes = np.arange(np.ceil(start), 128**2 + 1)

    def law(exponent):
        return special.softmax(-exponent * np.log(sizes))

    exponent = optimize.brentq(lambda e: law(e) @ np.log(sizes) - np.log(tail).mean(), -5000, 10)
    data = np.searchsorted(tail, sizes, "right") / len(tail)
    misfit = np.abs(law(exponent).cumsum() - data).max()
    found = nh.claims.details(21).loc[(10, 0, 4096), "mean"]
    assert found + nh.claims.details(20).loc[(10, 0, 1), "mean"] == pytest.approx(misfit, abs=0.01)
    assert misfit > 0.1


def test_any_fine_means_every_shipped_fine():
    assert tuple(nh.claims.details(28).index.unique("fine")) == nh.data.FINES[1:]


def test_no_label_wants_for_data():
    origins = nh.claims.origins()
    assert "nan" not in "".join(nh.claims.table()["measured"])
    for number, claim in enumerate(CLAIMS, 1):
        if number not in (28, 29):
            supported = nh.claims.details(number)["supports"].sum()
            assert origins.loc[number, "strong"][2] == supported, claim.text
