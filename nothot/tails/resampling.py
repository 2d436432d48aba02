"""The bootstrap: repeat the whole fit on simulated samples, to see what chance alone does."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, limits
from nothot._checks import Floats
from nothot._running.control import checkpoint
from nothot._running.progress import progress_bar
from nothot.tails._reading import read
from nothot.tails._search import Best, best_fit
from nothot.tails.fitting import TailFit, as_text, report

_LEVEL = 0.1  # Clauset, Shalizi and Newman's.


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """How well a power law fits, and how well its exponent is known.

    Attributes
    ----------
    fit : TailFit
        The fit to the data, without the rivals.
    distances : array of float
        The misfit of each sample that was simulated from the fitted law.
    exponents : array of float
        The exponent of each sample that was drawn, with replacement, from the data.
    seed : int
        The seed that was used.
    """

    fit: TailFit
    distances: Floats
    exponents: Floats
    seed: int

    @property
    def p_value(self) -> float:
        """The share of true power laws that fit at least as badly as the data."""
        return float((self.distances >= self.fit.distance).mean())

    @property
    def rejected(self) -> bool:
        """Whether p ≤ 0.1. If not, a power law is plausible, and other laws may be too."""
        return self.p_value <= _LEVEL

    @property
    def exponent_error(self) -> float:
        """The exponent's standard error. It includes the doubt about a start that was fitted."""
        return float(self.exponents.std(ddof=1))

    def summary(self) -> dict[str, str]:
        """The result as one formatted row of a table. The error is at least 0.01."""
        verdict = "rejected" if self.rejected else "plausible"
        return {
            "tail starts at": f"{self.fit.xmin:,g}",
            "exponent τ": self.fit._estimate(self.exponent_error),
            "misfit": f"{self.fit.distance:.3f}",
            "p": f"{self.p_value:.2f}",
            "power law": verdict,
        }

    def __repr__(self) -> str:
        return as_text(self.summary(), self.fit.doubts)


def bootstrap(
    sizes: ArrayLike,
    repeats: int = 200,
    seed: int | None = 0,
    *,
    xmin: float | None = None,
    xmax: float | None = None,
    step: float | None = None,
    progress: bool | None = None,
) -> Bootstrap:
    """Test whether a power law fits, and find an honest error for its exponent.

    Each repeat fits two samples as `fit` did the data, with the search for a start. One follows
    the fitted law in the tail and the data below it, and gives the p-value. The other is drawn
    from the data alone, and gives the error.

    Parameters
    ----------
    sizes, xmin, xmax, step
        As for `fit`. The sizes must be independent draws.
    repeats : int
        The p-value is itself uncertain, by up to 0.5 / √repeats.
    seed : int, optional
        The same seed gives the same result.
    progress : bool, optional
        Whether to show a progress bar; by default yes, unless NOTHOT_QUIET is set.

    Examples
    --------
    >>> sizes = np.random.default_rng(0).geometric(0.1, 1000)
    >>> bootstrap(sizes, repeats=50, xmin=1, progress=False).rejected
    True
    """
    repeats = _checks.integer("repeats", repeats, 2, limits.MAX_REPEATS, example=200)
    seed = _checks.seed(seed)
    rng = np.random.default_rng(seed)
    found, samples, doubts = read(sizes, xmin, xmax, step)
    if doubts:  # Of the sizes only: whether the law fits them is what the caller is asking.
        warnings.warn(" ".join(doubts.values()), stacklevel=2)
    law, fires = found.law, np.sort(found.fires)  # So that the order of the data does not matter.
    body = fires[fires < law.start]

    def simulated() -> Floats:
        below = rng.binomial(len(fires), len(body) / len(fires))
        return np.append(rng.choice(body, below), law.draw(len(fires) - below, rng))

    def refitted(draw: Callable[[], Floats]) -> Best:
        while np.ptp(sample := draw()) == 0:  # One size alone has no exponent.
            checkpoint()
        return best_fit(sample, found.xmin, law.stop)

    distances, exponents = np.zeros((2, repeats))
    with progress_bar(progress, total=repeats, unit="repeat") as bar:
        for index in range(repeats):
            checkpoint(index / repeats)
            distances[index] = refitted(simulated).distance
            exponents[index] = refitted(lambda: rng.choice(fires, len(fires))).law.exponent
            bar.update()
    return Bootstrap(report(found, samples, doubts), distances, exponents, seed)
