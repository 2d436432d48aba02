"""Is a sample of fire sizes a power law? Maximum-likelihood fits with the `powerlaw` package.

The method follows Clauset, Shalizi and Newman (2009): fit the exponent by maximum likelihood,
start the tail where the fit is closest to the data, and compare with other distributions.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import powerlaw
from numpy.typing import ArrayLike

from nothot import _checks
from nothot._checks import Floats
from nothot._control import checkpoint

_RIVALS = {"exponential": "exponential", "lognormal": "lognormal", "cut-off": "truncated_power_law"}
_FEWEST_FIRES, _FEWEST_SIZES = 50, 5  # In a tail that is worth fitting.
_STARTS = 40  # Candidates for the start of the tail.
_SIGNIFICANT = 0.05


@dataclass(frozen=True, repr=False)
class TailFit:
    """A power law Pr{X = x} ∝ x^(−exponent), fitted to the fires of size `xmin` and above.

    Attributes
    ----------
    exponent, error : float
        The estimate and its standard error, which assumes that the law is true.
    xmin : float
        Where the tail starts.
    samples, tail_samples : int
        The number of fires (misses are left out), and of those in the tail.
    distance : float
        The largest gap between the tail's cumulative distribution and the fitted one.
    decades : float
        How many factors of ten the tail spans.
    comparisons : dict
        For "exponential", "lognormal" and "cut-off" (a power law times an exponential): the log
        likelihood ratio, which is negative if that rival fits better, and its p-value.
    """

    exponent: float
    error: float
    xmin: float
    samples: int
    tail_samples: int
    distance: float
    decades: float
    comparisons: dict[str, tuple[float, float]]

    @property
    def beaten_by(self) -> list[str]:
        """The rivals that fit better than the pure power law, with p < 0.05."""
        return [
            name for name, (ratio, p) in self.comparisons.items() if ratio < 0 and p < _SIGNIFICANT
        ]

    def summary(self) -> dict[str, str]:
        """The fit as one formatted row of a table. The error is rounded up to at least 0.01."""
        return {
            "fires": f"{self.samples:,}",
            "in the tail": f"{self.tail_samples:,}",
            "tail starts at": f"{self.xmin:,g}",
            "decades": f"{self.decades:.1f}",
            "exponent τ": f"{self.exponent:.2f} ± {max(self.error, 0.01):.2f}",
            "misfit": f"{self.distance:.3f}",
            "beaten by": ", ".join(self.beaten_by) or ("none" if self.comparisons else "not tried"),
        }

    def __repr__(self) -> str:
        return "\n".join(f"{label}: {value}" for label, value in self.summary().items())


def _fit_from(fires: Floats, xmin: float, discrete: bool) -> Any:
    checkpoint()
    # The package's default would cap the exponent at 3.
    ranges = {"alpha": [1, None]}
    tail = fires[fires >= xmin]
    return powerlaw.Fit(tail, discrete, xmin, parameter_ranges=ranges, verbose=0)


def _can_fit(fires: Floats, xmin: float) -> bool:
    tail = fires[fires >= xmin]
    return len(tail) >= _FEWEST_FIRES and len(np.unique(tail)) >= _FEWEST_SIZES


def fit(sizes: ArrayLike, xmin: float | None = None, *, compare: bool = True) -> TailFit:
    """Fit a power law to a sample of fire sizes, and compare it with three rivals.

    Parameters
    ----------
    sizes : list of numbers
        One size for each fire. Zeros are left out. Whole numbers get a discrete fit.
    xmin : float, optional
        Where the tail starts. By default the best of 40 log-spaced values that leave at least
        50 fires of 5 different sizes.
    compare : bool
        Whether to fit the rivals too, which takes most of the time.

    Examples
    --------
    >>> sizes = 1 + np.random.default_rng(0).pareto(1.5, 5000)
    >>> round(fit(sizes, xmin=1).exponent, 1)
    2.5
    """
    sample = _checks.sample("sizes", sizes)
    fires = np.sort(sample[sample > 0]).astype(float)
    if not _can_fit(fires, 0):
        raise ValueError(
            f"sizes must hold at least {_FEWEST_FIRES} fires of {_FEWEST_SIZES} different sizes; "
            "draw a larger sample, such as 5,000 strikes, or pool several forests"
        )
    if xmin is None:
        marks = np.geomspace(fires[0], fires[-_FEWEST_FIRES], _STARTS)
        starts = np.unique(fires[np.searchsorted(fires, marks * (1 - 1e-12))])
    else:
        starts = np.array([_checks.number("xmin", xmin, example=fires[0], above=True)])
        if not _can_fit(fires, starts[0]):
            raise ValueError(f"xmin={xmin} leaves too few fires to fit; try xmin={fires[0]:g}")
    rivals = _RIVALS if _checks.flag("compare", compare) else {}
    discrete = bool((fires == np.round(fires)).all())
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # Poor candidates are expected, and lose on distance.
        fits = [_fit_from(fires, start, discrete) for start in starts if _can_fit(fires, start)]
        best = min(fits, key=lambda candidate: np.nan_to_num(candidate.power_law.D, nan=1))
        ratios = {name: best.distribution_compare("power_law", r) for name, r in rivals.items()}
    return TailFit(
        exponent=float(best.power_law.alpha),
        error=float(best.power_law.standard_err),
        xmin=float(best.xmin),
        samples=len(fires),
        tail_samples=int(best.n),
        distance=float(best.power_law.D),
        decades=float(np.log10(fires[-1] / best.xmin)),
        comparisons={name: (float(ratio), float(p)) for name, (ratio, p) in ratios.items()},
    )
