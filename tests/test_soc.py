import numpy as np
import pytest

import nothot as nh


def test_published_density_at_128():
    assert nh.soc.drossel_schwabl(128, 125, 50_000, 0).mean_density == pytest.approx(
        0.382, abs=3e-3
    )


def test_published_density_and_fire_size_at_512():
    run = nh.soc.drossel_schwabl(512, 500, 60_000, 0)
    assert run.mean_density == pytest.approx(0.394, abs=3e-3)
    assert run.mean_fire_size == pytest.approx(769, rel=0.03)


@pytest.mark.parametrize("shape", [(12, 9), (1, 15), (2, 2), (1, 1)])
def test_with_open_edges_each_fire_is_one_whole_cluster(shape):
    run = nh.soc.drossel_schwabl(shape, 8, 200, 0, edges="open", snapshots=200)
    assert run.fire_sizes.any()
    for forest, fire, size, density in zip(
        run.snapshots, run.snapshot_fires, run.fire_sizes, run.densities, strict=True
    ):
        assert (fire.sum(), forest.mean()) == (size, density)
        if size:
            assert (fire == (nh.fire.spread(forest, np.argwhere(fire)[0]) >= 0)).all()
    assert (run.snapshots[-1] == run.forest).all()


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize(("edges", "burnt"), [("periodic", 2), ("open", 1)])
def test_fire_wraps_round_periodic_edges_only(edges, burnt, turns):
    forest, p = np.zeros((2, 40, 50))
    forest[7, 0] = forest[7, -1] = p[7, 0] = 1
    forest, p = np.rot90(forest, turns), np.rot90(p, turns)
    run = nh.soc.drossel_schwabl(
        p.shape, 1, 1, 0, lightning=p, edges=edges, burn_in=0, initial=forest
    )
    assert run.fire_sizes.tolist() == [burnt]


def test_snapshots_and_burn_in_do_not_change_the_run():
    plain = nh.soc.drossel_schwabl(16, 10, 5000, 4, burn_in=0)
    other = nh.soc.drossel_schwabl(16, 10, 4000, 4, burn_in=1000, snapshots=7)
    assert (np.append(other.burn_in_densities, other.densities) == plain.densities).all()


def test_random_forests_begin_to_span_at_the_threshold():
    densities = nh.percolation.THRESHOLD + np.array([-0.05, 0, 0.05])
    curve = nh.percolation.yield_curve(nh.lightning.uniform(128), densities, samples=100, seed=0)
    assert curve.groupby("density")["spans"].mean().tolist() == pytest.approx([0, 0.5, 1], abs=0.15)


def test_random_yield_peaks_just_below_the_threshold():
    curve = nh.percolation.yield_curve(nh.lightning.uniform(128), seed=0)
    assert 0.53 < curve.groupby("density")["yield_per_cell"].mean().idxmax() < 0.6
