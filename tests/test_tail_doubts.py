"""Students' own sizes: each sample gets the right exponent, or a doubt that names the cause."""

import dataclasses
import io
import pickle
from decimal import Decimal
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import powerlaw
import pytest

import nothot as nh
from nothot.tails import bootstrap, fit

pytestmark = pytest.mark.filterwarnings("error")
rng = np.random.default_rng
K = rng(0).zipf(2.5, 5000)
X = 1 + rng(0).pareto(1.5, 5000)


def through_a_file(sizes, form):
    return np.loadtxt(io.StringIO("\n".join(form % size for size in sizes)))


RECORDS = {
    "exact": lambda sizes: sizes,
    "float32": lambda sizes: sizes.astype(np.float32),
    "two decimals": lambda sizes: through_a_file(sizes, "%.2f"),
    "three digits": lambda sizes: through_a_file(sizes, "%.3g"),
    "float noise": lambda sizes: sizes * (1 + 1e-15 * rng(0).normal(size=len(sizes))),
}


@pytest.mark.parametrize("record", RECORDS)
@pytest.mark.parametrize("unit", [900.0, 0.09, 1 / 3, 0.09290304, 1.0, 1000.0, 3e20])
def test_sizes_in_steps_are_fitted_alike_in_any_unit(unit, record):
    sizes = RECORDS[record](K * unit)
    assert fit(sizes, unit).exponent == pytest.approx(2.46, abs=0.005)
    for low, high in (None, None), (1, 30), (1.5, 20.5):
        counted = fit(K, low, xmax=high, compare=False)
        found = fit(sizes, low and low * unit, xmax=high and high * unit, compare=False, warn=False)
        assert found.exponent == pytest.approx(counted.exponent, abs=1e-3)
        assert found.step == pytest.approx(unit, rel=0.005)
        assert found.tail_samples == counted.tail_samples
        assert high or found.tail_samples == (sizes >= found.xmin).sum()


@pytest.mark.parametrize("unit", [900, 0.09])
def test_rivals_bootstraps_and_plots_are_in_the_users_unit(unit):
    bent = K[rng(1).random(len(K)) < np.exp(-K / 30)]
    one, other = fit(bent, 1, xmax=40), fit(bent * unit, unit, xmax=40 * unit)
    assert (other.xmin, other.xmax) == pytest.approx((unit, 40 * unit))
    assert other.comparisons == one.comparisons
    assert other.summary()["in steps of"] == str(unit)
    for name in "exponential", "cut-off":
        assert other.rivals[name]["scale"] == pytest.approx(one.rivals[name]["scale"] * unit)
    shift = other.rivals["lognormal"]["mu"] - one.rivals["lognormal"]["mu"]
    assert shift == pytest.approx(np.log(unit))
    one, other = bootstrap(K, 10), bootstrap(K * unit, 10)
    np.testing.assert_equal((other.distances, other.exponents), (one.distances, one.exponents))
    assert other.fit.xmin == unit
    one, other = (nh.plots.density(sizes).lines[0].get_xydata() for sizes in (K, K * unit))
    plt.close("all")
    np.testing.assert_allclose(other, one * [unit, 1 / unit])


@pytest.mark.parametrize("lowest", [300, 500, 700, 1000])
@pytest.mark.parametrize("rounding", [np.round, np.floor, np.ceil])
def test_rounding_is_named_and_its_advice_helps(rounding, lowest):
    sizes = 1000 * rounding(lowest * (1 + rng(0).pareto(1.5, 20_000)) / 1000)
    start = 2000 if rounding is np.ceil else 1000
    for function in fit, lambda sizes, xmin: bootstrap(sizes, 2, xmin=xmin).fit:
        with pytest.warns(UserWarning, match=f"rounded to multiples of 1,000.*xmin={5 * start}"):
            biased = function(sizes, start)
    better = fit(sizes, 5 * start, warn=False)
    assert abs(better.exponent - 2.5) < abs(biased.exponent - 2.5)


def test_sizes_cut_to_whole_numbers_or_to_one_digit_are_doubted():
    for sizes in X.astype(int), X.round(), through_a_file(X, "%.1g"):
        with pytest.warns(UserWarning, match="rounded"):
            fit(sizes, 1)


@pytest.mark.parametrize("form", ["%.1f", "%.2f", "%.2g", "%.3g"])
@pytest.mark.parametrize("xmin", [1, None])
def test_fine_rounding_leaves_the_exponent_alone(form, xmin):
    found = fit(through_a_file(X, form), xmin, warn=False)
    assert found.exponent == pytest.approx(fit(X, 1).exponent, abs=found.error)


FORMS = {
    "one column": pd.DataFrame({"size": K}),
    "(n, 1)": K[:, None],
    "Decimal": [Decimal(k) / 10 for k in K.tolist()],
    "Fraction": pd.Series([Fraction(k, 3) for k in K.tolist()]),
    "beyond 64 bits": [k * 10**25 for k in K.tolist()],
}


@pytest.mark.parametrize("form", FORMS)
def test_columns_and_any_type_of_number_are_fitted(form):
    sizes = FORMS[form]
    for xmin in None, np.min(np.asarray(sizes)):
        assert fit(sizes, xmin).exponent == pytest.approx(2.46, abs=0.005)
    assert bootstrap(sizes, 2).fit.exponent == fit(K).exponent


def test_text_is_named_and_the_advice_works():
    file = "size\n" + "\n".join(f'"{size:,}"' for size in K * 900)
    first = int(np.argmax(K > 1))
    with pytest.raises(TypeError, match=f"'{K[first] * 900:,}' at position {first}.*thousands"):
        fit(pd.read_csv(io.StringIO(file)))
    assert fit(pd.read_csv(io.StringIO(file), thousands=",")) == fit(K * 900)
    with pytest.raises(ValueError, match="sizes must be one column"):
        fit(pd.DataFrame({"size": K, "year": 2000}))


def test_counts_are_noticed_and_the_advice_works():
    sizes = pd.Series(rng(0).zipf(1.5, 20_000), name="size")
    counts = sizes.value_counts()
    groups, shares = sizes.to_frame().groupby("size").size(), sizes.value_counts(normalize=True)
    for each in counts, counts.sort_index(), counts.to_frame(), groups, shares:
        for function in fit, lambda sizes: bootstrap(sizes, 2):
            with pytest.warns(UserWarning, match="look like counts"):
                assert "counts?" in function(each).summary()["exponent τ"]
    mended = fit(np.repeat(counts.index, counts), compare=False)
    assert mended == fit(sizes.rename_axis("fire"), compare=False)
    with pytest.raises(ValueError, match=r"at least 50 fires.*look like counts"):
        fit(pd.Series(K).value_counts())


def test_a_poor_fit_says_so_wherever_it_is_shown():
    sizes = rng(0).exponential(5, 1000)
    with pytest.warns(UserWarning, match="does not describe") as caught:
        found = fit(sizes, 1)
    assert [each.filename for each in caught] == [__file__]
    for shown in found, fit(sizes, 1, warn=False), bootstrap(sizes, 2, xmin=1):
        assert shown.summary()["exponent τ"].endswith("(poor fit)")
        assert "does not describe" in repr(pickle.loads(pickle.dumps(shown)))


def doubted(draw, count, xmin):
    fits = (fit(draw(rng(seed), count), xmin, compare=False, warn=False) for seed in range(30))
    return sum(bool(each.doubts) for each in fits)


@pytest.mark.parametrize("count", [200, 3000])
@pytest.mark.parametrize("xmin", [1, None])
def test_true_laws_are_seldom_doubted_and_plainly_wrong_ones_mostly(count, xmin):
    assert doubted(lambda r, n: 1 + r.pareto(1.5, n), count, xmin) <= 2
    assert doubted(lambda r, n: r.zipf(2, n), count, xmin) <= 2
    assert doubted(lambda r, n: 1 + r.exponential(5, n), count, xmin) >= 24
    assert doubted(lambda r, n: r.normal(50, 5, n), count, xmin) >= 28
    assert doubted(lambda r, n: r.uniform(1, 100, n), count, xmin) >= 28


@pytest.mark.parametrize("count", [60, 200, 1000])
@pytest.mark.parametrize("xmin", [1, None])
def test_a_steep_true_law_is_not_doubted_for_its_short_tail(count, xmin):
    assert doubted(lambda r, n: 1 + r.pareto(2.5, n), count, xmin) == 0


def test_a_steep_end_that_the_user_picked_is_called_short():
    assert list(fit(rng(0).normal(50, 5, 3000), 60, warn=False).doubts) == ["short tail"]


def test_of_the_published_data_only_the_quakes_are_doubted():
    for name in powerlaw.data.TEST_DATASETS:
        found = fit(powerlaw.load_test_dataset(name), compare=False, warn=False)
        assert list(found.doubts) == ["poor fit"] * (name == "quakes")


def test_a_fit_that_was_pickled_without_step_and_doubts_still_opens():
    found = fit(K, 1)
    old = dataclasses.replace(found)
    del vars(old)["step"], vars(old)["doubts"]
    opened = pickle.loads(pickle.dumps(old))
    assert (opened, repr(opened)) == (found, repr(found))


@pytest.mark.parametrize("unit", [5, 10, 100, 0.1])
def test_exact_sizes_in_a_round_unit_are_not_called_rounded(unit):
    samples = (unit * rng(seed).zipf(2.5, 500) for seed in range(20))
    assert not any("rounded?" in fit(sizes, compare=False, warn=False).doubts for sizes in samples)


def test_a_stated_step_is_checked_and_then_believed():
    assert "rounded?" not in fit(10 * X.round(), 10, step=10, warn=False).doubts
    assert fit(K * 900, step=900) == fit(K * 900)
    with pytest.raises(ValueError, match="such as step=900"):
        fit(K * 900, step=700)


@pytest.mark.parametrize("labels", ["in turn", "by size", "scattered"])
def test_the_pixels_of_each_fire_are_sizes_and_not_counts(labels):
    sizes = np.sort(K)[::-1] if labels == "by size" else K
    names = rng(1).choice(10**6, len(K), replace=False) if labels == "scattered" else range(len(K))
    pixels = pd.DataFrame({"fire": np.repeat(names, sizes)})
    for counted in pixels.groupby("fire").size(), pixels["fire"].value_counts():
        assert fit(counted, compare=False) == fit(K, compare=False)
