import numpy as np
import powerlaw
import pytest

import nothot as nh


@pytest.mark.parametrize("exponent", [1.3, 2.2, 4])
def test_a_known_exponent_is_recovered(exponent):
    found = nh.tails.fit(np.random.default_rng(0).zipf(exponent, 3000), xmin=1)
    assert found.exponent == pytest.approx(exponent, abs=3 * found.error + 0.05)
    assert "exponential" not in found.beaten_by


def test_an_exponential_sample_is_not_taken_for_a_power_law():
    sizes = np.random.default_rng(0).geometric(0.05, 3000)
    assert "exponential" in nh.tails.fit(sizes, xmin=5).beaten_by


def test_misses_are_left_out_and_the_tail_is_found():
    rng = np.random.default_rng(0)
    sizes = [*np.zeros(500), *rng.uniform(1, 50, 2000), *50 * (1 + rng.pareto(1.5, 2000))]
    found = nh.tails.fit(sizes)
    assert found.samples == 4000
    assert found.xmin > 40
    assert found.exponent == pytest.approx(2.5, abs=3 * found.error)


def test_real_wildfires_match_clauset_shalizi_and_newman():
    found = nh.tails.fit(powerlaw.load_test_dataset("fires"), xmin=6324)
    assert (found.samples, found.tail_samples) == (203_785, 521)
    assert found.exponent == pytest.approx(2.164, abs=1e-3)
    assert "cut-off" in found.beaten_by
