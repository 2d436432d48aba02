"""The fit of a power law to a sample, and its report."""

import math
import textwrap
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks
from nothot.tails import _rivals
from nothot.tails._reading import Reading, read
from nothot.tails._search import best_fit

_SIGNIFICANT = 0.05
#: A misfit is poor if it is above the first, and above the second over √(fires in the tail).
_POOR, _BEYOND_CHANCE = 0.05, 1.5


def as_text(summary: dict[str, str], doubts: dict[str, str]) -> str:
    """One line for each number, and then the advice."""
    lines = [f"{label}: {value}" for label, value in summary.items()]
    return "\n".join([*lines, *map(textwrap.fill, doubts.values())])


@dataclass(frozen=True, repr=False)
class TailFit:
    """A power law Pr{S = s} ∝ s^(−exponent), fitted to the fires from `xmin` to `xmax`.

    Attributes
    ----------
    exponent, error : float
        The estimate, and a standard error that takes the law and its start as known. `bootstrap`
        gives one that does not, and it is often several times as large.
    xmin : float
        Where the tail starts.
    samples, tail_samples : int
        The number of fires (misses are left out), and of those in the tail.
    distance : float
        The misfit: the largest gap between the tail's cumulative distribution and the fitted one
        (the two-sided Kolmogorov–Smirnov distance).
    decades : float
        How many factors of ten the tail spans.
    comparisons : dict
        For "exponential", "lognormal" and "cut-off" (a power law times an exponential): the log
        likelihood ratio, which is negative if that rival fits better, and its p-value.
    xmax : float or None
        Where the window ends, if it does.
    discrete, step : bool, float
        Whether the law is one on the multiples of a step, and that step. It is 1 otherwise.
    rivals : dict
        The rivals' parameters: `scale` of exp(−x / scale), the lognormal's `mu` and `sigma`, and
        the cut-off's `exponent`. A rival that does best by not bending has infinite ones.
    doubts : dict
        Reasons not to trust the exponent, each with advice. A sound fit has none.
    """

    exponent: float
    error: float
    xmin: float
    samples: int
    tail_samples: int
    distance: float
    decades: float
    comparisons: dict[str, tuple[float, float]]
    xmax: float | None = None
    discrete: bool = False
    rivals: dict[str, dict[str, float]] = field(default_factory=dict)
    step: float = 1.0
    doubts: dict[str, str] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"doubts": {}, **state})  # Older pickles have none.

    @property
    def beaten_by(self) -> list[str]:
        """The rivals that fit better than the pure power law, with p < 0.05."""
        return [
            name for name, (ratio, p) in self.comparisons.items() if ratio < 0 and p < _SIGNIFICANT
        ]

    def _estimate(self, error: float) -> str:
        """The exponent, with an error of at least 0.01. No table shows it without its doubts."""
        doubts = f" ({', '.join(self.doubts)})" if self.doubts else ""
        return f"{self.exponent:.2f} ± {max(error, 0.01):.2f}{doubts}"

    def summary(self) -> dict[str, str]:
        """The fit as one formatted row of a table."""
        return {
            "fires": f"{self.samples:,}",
            "in the tail": f"{self.tail_samples:,}",
            "tail starts at": f"{self.xmin:,g}",
            **({} if self.xmax is None else {"window ends at": f"{self.xmax:,g}"}),
            **({} if self.step == 1 else {"in steps of": f"{self.step:,g}"}),
            "decades": f"{self.decades:.1f}",
            "exponent τ": self._estimate(self.error),
            "misfit": f"{self.distance:.3f}",
            "beaten by": ", ".join(self.beaten_by) or ("none" if self.comparisons else "not tried"),
        }

    def __repr__(self) -> str:
        return as_text(self.summary(), self.doubts)


def _is_short(found: Reading, decades: float) -> bool:
    """Whether the tail is short, and not just by the bad luck of a sample from a true law."""
    law, count, fires = found.law, len(found.tail), found.fires
    if law.stop == math.inf and decades < 0.5 and math.log10(count) < (law.exponent - 1) / 2:
        return True  # The fitted law is so steep that its own samples would be as short.
    if decades >= 1 or count >= 0.75 * len(fires):
        return False
    # The search left many sizes out. That is evidence only if no power law fits them all.
    return best_fit(fires, fires.min(), law.stop).distance > _BEYOND_CHANCE / math.sqrt(len(fires))


def _misgivings(found: Reading, decades: float) -> dict[str, str]:
    """Doubts about the law. `book/model.md` says how often they are raised."""
    doubts, count = {}, len(found.tail)
    if found.distance > max(_POOR, _BEYOND_CHANCE / math.sqrt(count)):
        doubts["poor fit"] = (
            f"A power law does not describe these sizes: it misplaces {found.distance:.0%} of the "
            "tail. They follow another law, or were rounded, or need another xmin or xmax. "
            "Look at them with nh.plots.tail."
        )
    if _is_short(found, decades):
        doubts["short tail"] = (
            "The tail spans less than a factor of ten, and almost any law looks like a power law "
            "over so little. Look at the sizes with nh.plots.tail."
        )
    return doubts


def report(found: Reading, samples: int, doubts: dict[str, str], compare: bool = False) -> TailFit:
    """Describe a fit in the user's unit."""
    law, tail, unit = found.law, found.tail, found.unit
    rivals = _rivals.compare(law, tail, unit) if compare else {}
    decades = float(np.log10(tail.max() / law.start))
    return TailFit(
        exponent=float(law.exponent),
        error=found.error,
        xmin=found.start,
        samples=samples,
        tail_samples=len(tail),
        distance=found.distance,
        decades=decades,
        comparisons={name: (rival.ratio, rival.p_value) for name, rival in rivals.items()},
        xmax=None if law.stop == math.inf else law.stop * unit,
        discrete=law.discrete,
        rivals={name: rival.parameters for name, rival in rivals.items()},
        step=unit if law.discrete else 1.0,
        doubts=doubts | _misgivings(found, decades),
    )


def fit(
    sizes: ArrayLike,
    xmin: float | None = None,
    *,
    xmax: float | None = None,
    step: float | None = None,
    compare: bool = True,
    warn: bool = True,
) -> TailFit:
    """Fit a power law to a sample of fire sizes, and compare it with three rivals.

    Parameters
    ----------
    sizes : list of numbers
        One size for each fire. Zeros are left out. Sizes that come in steps, such as whole numbers
        or the areas of pixels, get a discrete fit.
    xmin : float, optional
        Where the tail starts. By default the size that gives the least misfit, of all that leave
        50 fires of 5 different sizes.
    xmax : float, optional
        Leave out larger fires, and fit a law that ends here. Its exponent may then be below 1.
        Use it where a finite grid cuts the law off: the search for a start would fit the cut-off.
    step : float, optional
        Say that the sizes are exact multiples of this, such as 900 for pixels of 30 m. By default
        the step is found from the sizes, and doubted if they look rounded to it.
    compare : bool
        Whether to fit the rivals too.
    warn : bool
        Whether to warn of the fit's `doubts`. The result shows them in any case.

    Examples
    --------
    >>> sizes = 1 + np.random.default_rng(0).pareto(1.5, 5000)
    >>> round(fit(sizes, xmin=1).exponent, 1), round(fit(sizes, 2, xmax=20).exponent, 1)
    (2.5, 2.5)
    """
    compare, warn = _checks.flag("compare", compare), _checks.flag("warn", warn)
    found = report(*read(sizes, xmin, xmax, step), compare)
    if warn and found.doubts:
        warnings.warn(" ".join(found.doubts.values()), stacklevel=2)
    return found
