"""Tail fits, against published values, plain sums and laws that are known."""

import mpmath
import numpy as np
import powerlaw
import pytest
from scipy import special, stats

import nothot as nh
from nothot._running.control import Cancelled, Watch
from nothot.tails import bootstrap, fit
from nothot.tails._law import Law

# Many fits here are poor on purpose. test_tail_doubts.py has the warnings.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")


def rng(seed=0):
    return np.random.default_rng(seed)


X = 1 + rng().pareto(1.5, 2000)
Z = rng().zipf(2.5, 5000)
# Clauset, Shalizi and Newman, Table 6.1: start, size of the tail, exponent, its error, and p.
PUBLISHED = {
    "words": (7, 2958, "1.95", 0.02, 0.49),
    "terrorism": (12, 547, "2.4", 0.2, 0.68),
    "blackouts": (230_000, 59, "2.3", 0.3, 0.62),
    "cities": (52_460, 580, "2.37", 0.08, 0.76),
    "fires": (6324, 521, "2.2", 0.3, 0.05),
    "flares": (323, 1711, "1.79", 0.02, 1.00),
    "quakes": (794, 11_697, "1.64", 0.04, 0.00),
    "surnames": (111_920, 239, "2.5", 0.2, 0.20),
}


@pytest.mark.parametrize("name", powerlaw.data.TEST_DATASETS)
def test_published_starts_and_exponents(name):
    start, count, exponent, _, _ = PUBLISHED[name]
    found = fit(powerlaw.load_test_dataset(name), compare=False)
    assert f"{found.exponent:.{len(exponent) - 2}f}" == exponent
    if name == "cities":  # The next test says why four cities fewer.
        start, count = 52_648, 576
    assert (found.xmin, found.tail_samples) == (pytest.approx(start, rel=5e-4), count)


def test_the_published_start_of_the_cities_looks_at_one_side_of_each_step():
    cities, below, both = np.sort(powerlaw.load_test_dataset("cities")), {}, {}
    for start in cities[-2000:-50]:
        tail = cities[cities >= start]
        law = stats.pareto(1 / np.log(tail / start).mean(), scale=start).cdf
        gaps = law(tail) - np.arange(len(tail)) / len(tail)
        below[start], both[start] = abs(gaps).max(), max(gaps.max(), 1 / len(tail) - gaps.min())
    assert (min(below, key=below.get), min(both, key=both.get)) == (52_457, 52_648)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_verdicts_and_errors(name):
    *_, error, p_value = PUBLISHED[name]
    found = bootstrap(powerlaw.load_test_dataset(name), 40 if name == "quakes" else 200)
    assert found.rejected == (p_value <= 0.1)
    assert error / 1.5 < found.exponent_error < error * 1.5


@pytest.mark.parametrize(
    ("name", "ratio"), [("fires", -5.02), ("quakes", -24.4), ("cities", -0.123)]
)
def test_published_ratios_against_a_cut_off(name, ratio):
    found = fit(powerlaw.load_test_dataset(name))
    assert found.comparisons["cut-off"][0] == pytest.approx(ratio, abs=0.03)
    assert ("cut-off" in found.beaten_by) == (name != "cities")


def plain_misfit(sizes, found):
    """The distance, over every whole number of the tail."""
    tail = np.sort(sizes[(sizes >= found.xmin) & (sizes <= (found.xmax or np.inf))])
    k = np.arange(found.xmin, (found.xmax or tail[-1]) + 1)
    weights = k**-found.exponent
    whole = weights.sum() if found.xmax else special.zeta(found.exponent, found.xmin)
    return abs(np.searchsorted(tail, k, "right") / len(tail) - weights.cumsum() / whole).max()


@pytest.mark.parametrize("xmax", [None, 900])
def test_the_search_finds_the_least_two_sided_distance_among_ties(xmax):
    p = nh.lightning.gaussian(128, v=10)
    tied = nh.fire.size_distribution(nh.data.forest(1, 0, 10, 1), p).sample(5000, 0)
    starts = np.unique(tied[(tied > 0) & (tied <= (xmax or np.inf))])[:-4]
    fits = [fit(tied, start, xmax=xmax, compare=False) for start in starts]
    for each in fits:
        assert each.distance == pytest.approx(plain_misfit(tied, each), abs=1e-9)
    assert fit(tied, xmax=xmax).xmin == min(fits, key=lambda each: each.distance).xmin


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("count", [700, 4000])  # The second is searched coarsely first.
@pytest.mark.parametrize("law", ["lognormal", "pareto"])
def test_the_search_skips_no_better_start(seed, count, law):
    r = rng(seed)
    sizes = np.sort(r.lognormal(0, 2, count) if law == "lognormal" else 1 + r.pareto(1.5, count))

    def distance(tail):
        law = 1 - (tail[0] / tail) ** (1 / np.log(tail / tail[0]).mean())
        steps = np.arange(len(tail) + 1) / len(tail)
        return max((law - steps[:-1]).max(), (steps[1:] - law).max())

    distances = [distance(sizes[first:]) for first in range(count - 49)]
    found = fit(sizes, compare=False, warn=False)
    assert (found.xmin, found.distance) == (
        sizes[np.argmin(distances)],
        pytest.approx(min(distances)),
    )


@pytest.mark.parametrize("exponent", [-300, -40, -2, 0, 0.5, 1, 1 + 1e-9, 2.5, 40, 3000])
@pytest.mark.parametrize(("start", "stop"), [(1, 5), (1, 30), (3, 60), (20, 900), (16_000, 16_384)])
def test_sums_are_exact_for_any_exponent(exponent, start, stop):
    k = np.arange(start, stop + 1.0)
    weights = np.array([mpmath.mpf(each) ** -exponent for each in k])
    chances = (weights / weights.sum()).astype(float)
    law = Law(np.float64(exponent), np.float64(start), stop, True)
    at_least, above = law.shares(k)
    np.testing.assert_allclose(at_least, chances[::-1].cumsum()[::-1], atol=1e-9)
    np.testing.assert_allclose(at_least - above, chances, atol=1e-9)
    drawn = np.searchsorted(np.sort(law.draw(20_000, rng())), k) / 20_000
    np.testing.assert_allclose(1 - drawn, at_least, atol=2 / 20_000**0.5)


def test_a_steep_tail_of_large_numbers():
    steep = np.floor(999.5 * (1 + rng().pareto(5, 3000)) + 0.5)
    found = fit(steep, 1000)
    assert found.exponent == pytest.approx(5.94, abs=0.005)
    assert found.distance == pytest.approx(plain_misfit(steep, found))
    assert np.isfinite(list(found.comparisons.values())).all()
    assert found.beaten_by == []


@pytest.mark.parametrize("base", [16_000, 10**9, 10**15])
def test_far_from_zero_a_power_law_is_a_geometric_law(base):
    steps = rng().geometric(0.3, 3000) - 1
    found = fit(base + steps, base)
    assert found.exponent / base == pytest.approx(np.log1p(1 / steps.mean()), rel=1e-3)
    assert found.distance < 0.02


def test_only_the_tail_decides_whether_a_fit_is_discrete():
    assert fit(Z, xmin=1.5) == fit(Z, xmin=2)
    assert fit(Z, xmin=2).exponent == pytest.approx(2.44, abs=0.005)
    for xmin in 1, None:
        assert fit(np.r_[Z, 0.5], xmin).exponent == pytest.approx(2.46, abs=0.005)
    assert fit(np.r_[Z, 99.5], 1, xmax=50.5).exponent == fit(Z, 1, xmax=50).exponent


@pytest.mark.parametrize("unit", [1e-100, 1e-3, 1e6, 1e20])
@pytest.mark.parametrize("sizes", [X, rng().lognormal(0, 1, 2000), 1 + rng().gamma(0.5, 200, 2000)])
def test_the_unit_changes_nothing(sizes, unit):
    for xmin in 1, None:
        one, other = fit(sizes, xmin), fit(sizes * unit, xmin and unit)
        assert other.xmin == pytest.approx(one.xmin * unit, abs=0)
        assert (other.exponent, other.distance) == pytest.approx((one.exponent, one.distance))
        assert other.beaten_by == one.beaten_by
        ratios = [list(each.comparisons.values()) for each in (one, other)]
        np.testing.assert_allclose(*ratios, rtol=1e-4, atol=1e-4)


def test_the_rivals_are_fitted_by_maximum_likelihood():
    assert fit(X, 1).beaten_by == []
    bent = fit(1 + rng().gamma(0.5, 200, 3000), 1)
    assert bent.rivals["cut-off"]["exponent"] == pytest.approx(0.66, abs=0.01)
    sizes = rng().lognormal(9, 0.5, 2000)  # So far above the start that the cut does not matter.
    found, logs = fit(sizes, 1), np.log(sizes)
    assert found.rivals["lognormal"] == pytest.approx({"mu": logs.mean(), "sigma": logs.std()})
    assert found.rivals["exponential"]["scale"] == pytest.approx(sizes.mean() - 1)
    pure = stats.pareto(found.exponent - 1).logpdf(sizes)
    rival = stats.lognorm(logs.std(), scale=np.exp(logs.mean())).logpdf(sizes)
    assert found.comparisons["lognormal"][0] == pytest.approx((pure - rival).sum())
    steps = rng().geometric(0.05, 3000)
    scale = fit(steps, 1).rivals["exponential"]["scale"]
    assert np.exp(-1 / scale) == pytest.approx(1 - 1 / steps.mean())


def test_misses_are_left_out_and_the_tail_is_found():
    found = fit([*np.zeros(500), *rng().uniform(1, 50, 2000), *50 * X])
    assert found.samples == 4000
    assert found.xmin > 40
    assert found.exponent == pytest.approx(2.5, abs=3 * found.error)


def in_window(exponent, seed):
    k = np.arange(3, 301)
    return rng(seed).choice(k, 300, p=k**-exponent / (k**-exponent).sum())


# The exponent, a sample for each seed, and the limits of the fit.
TRUE_LAWS = {
    "real": (2.5, lambda seed: 1 + rng(seed).pareto(1.5, 300), {"xmin": 1}),
    "whole": (2.0, lambda seed: rng(seed).zipf(2, 300), {"xmin": 1}),
    "real, any start": (2.5, lambda seed: 1 + rng(seed).pareto(1.5, 120), {}),
    "whole, any start": (2.0, lambda seed: rng(seed).zipf(2, 300), {}),
    "real, in a window": (
        0.5,
        lambda seed: rng(seed).uniform(1, 30, 300) ** 2,
        {"xmin": 1, "xmax": 900},
    ),
    "whole, in a window": (1.0, lambda seed: in_window(1.0, seed), {"xmin": 3, "xmax": 300}),
}


@pytest.mark.parametrize("name", TRUE_LAWS)
def test_true_laws_are_recovered_and_rejected_as_often_as_the_level_says(name):
    """With 9 repeats, p ≤ 0.1 means that the data misfit most of ten: a chance of just 0.1."""
    exponent, draw, limits = TRUE_LAWS[name]
    found = [bootstrap(draw(seed), 9, 1000 + seed, **limits) for seed in range(120)]
    low, high = stats.binom(120, 0.1).interval(0.995)
    assert low <= sum(each.rejected for each in found) <= high
    assert np.mean([each.p_value for each in found]) == pytest.approx(0.5, abs=0.09)
    exponents = np.array([each.fit.exponent for each in found])
    assert exponents.mean() == pytest.approx(exponent, abs=0.4 * exponents.std())
    errors = [each.exponent_error for each in found], [each.fit.error for each in found]
    for error in errors if limits else errors[:1]:
        assert np.mean(error) == pytest.approx(exponents.std(), rel=0.3)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("law", ["lognormal", "exponential"])
def test_other_laws_are_rejected_when_the_sample_is_large(law, whole):
    for seed in range(3):
        sizes = (
            rng(seed).lognormal(3, 1, 5000)
            if law == "lognormal"
            else rng(seed).exponential(30, 5000)
        )
        sizes = np.ceil(sizes) if whole else sizes
        assert bootstrap(sizes, 30, xmin=20).p_value == 0
        assert law in fit(sizes, 20).beaten_by


def test_a_window_finds_the_exponent_of_critical_percolation():
    forests = [nh.percolation.random_forest(512, nh.percolation.THRESHOLD, s) for s in range(100)]
    clusters = np.concatenate([np.bincount(nh.grid.clusters(each).ravel())[1:] for each in forests])
    fires = rng().choice(clusters, 300_000, p=clusters / clusters.sum())
    # Theory has 1.05. A separate program measured 0.91 to 0.95 for open edges and this window.
    assert fit(fires, 5, xmax=500).exponent == pytest.approx(0.93, abs=0.03)
    assert fit(fires).beaten_by  # With no window, the fit describes the grid's cut-off.


def test_a_bootstrap_repeats_shows_progress_and_can_be_stopped(capsys):
    first = bootstrap(X, 5, seed=None, progress=True)
    assert "5/5" in capsys.readouterr().err
    assert (bootstrap(X[::-1], 5, first.seed).exponents == first.exponents).all()
    watch = Watch(lambda fraction, _: fraction > 0 and watch.cancel())
    with watch.active(), pytest.raises(Cancelled):
        bootstrap(X, 100_000)


def test_a_window_that_is_too_narrow_is_refused_with_one_that_works():
    with pytest.raises(
        ValueError, match=r"xmin=9.0 with xmax=3.0 leaves too few.*try xmin=1.0 with"
    ):
        fit(Z, 9, xmax=3)


def test_periodic_percolation_gives_the_known_exponents():
    forests = (nh.percolation.random_forest(512, nh.percolation.THRESHOLD, s) for s in range(100))
    clusters = np.concatenate([nh.percolation.cluster_sizes(f, edges="periodic") for f in forests])
    fires = rng().choice(clusters, 300_000, p=clusters / clusters.sum())
    assert fit(clusters, 30, xmax=3000, compare=False).exponent == pytest.approx(2.02, abs=0.02)
    assert fit(fires, 30, xmax=3000, compare=False).exponent == pytest.approx(1.03, abs=0.02)
