"""Read a user's sizes: check them, find their step, and fit them in it."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from nothot import _checks
from nothot._checks import Floats
from nothot.tails._law import WIDEST, Law
from nothot.tails._search import FEWEST_FIRES, FEWEST_SIZES, best_fit

_COUNTS = (
    "These look like counts of how often each size occurs. If so, give one size for each fire "
    "instead: the column itself, or np.repeat(counts.index, counts)."
)


class Reading(NamedTuple):
    """The fires within the limits, the lower limit, and the fitted law, all counted in `unit`."""

    unit: float
    fires: Floats
    xmin: float | None
    distance: float
    law: Law
    start: float  # Of the law, as the user writes it.

    @property
    def tail(self) -> Floats:
        return self.fires[self.fires >= self.law.start]

    @property
    def error(self) -> float:
        return 1 / math.sqrt(len(self.tail) * self.law.log_moments()[1])


def _can_fit(fires: Floats) -> bool:
    return len(fires) >= FEWEST_FIRES and len(np.unique(fires)) >= FEWEST_SIZES


def _are_counts(sizes: Any) -> bool:
    """Whether pandas counted these, and what it counted were sizes, not the pixels of each fire.

    Then the labels are heavy-tailed sizes with gaps between them, and the larger ones are rarer.
    """
    name = next(iter(getattr(sizes, "columns", [])), getattr(sizes, "name", None))
    index = getattr(sizes, "index", None)
    is_counted = name in ("count", "proportion") or (name is None and getattr(index, "name", None))
    labels = np.asarray(index) if is_counted else np.zeros(0)
    if (
        len(labels) < FEWEST_SIZES
        or labels.dtype.kind not in "iuf"
        or not np.isfinite(labels).all()
    ):
        return False
    order = labels.argsort()
    counts, gaps = np.asarray(sizes, float).ravel()[order], np.diff(labels[order])
    small, large = np.array_split(counts, 2)
    return bool(
        np.median(small) > np.median(large) and gaps[-len(large) :].mean() > 1.5 * gaps.min()
    )


def _fitted(fires: Floats, xmin: float | None, stop: float, step: float) -> Reading | None:
    """The fit in this step, or in none for 0. None if the limits leave too few fires."""
    counted, limits = _checks.in_steps(fires, step), np.array([xmin or 0, stop]) / (step or 1)
    if step:  # A limit may lie as far from its multiple as the sizes do.
        slack = 2 * np.abs(fires / step - counted)[counted < 30].max(initial=0)
        is_on = np.isclose(limits, limits.round(), 1e-6, slack) & (limits > 0.5)
        limits = np.where(is_on, limits.round(), limits)
    low, stop = limits.tolist()
    inside, xmin = counted[(counted >= low) & (counted <= stop)], xmin and low
    if not _can_fit(inside):
        return None
    distance, law = best_fit(inside, xmin, stop)
    start = min(fires[counted == law.start], default=law.start * (step or 1))
    return Reading(step or 1.0, inside, xmin, distance, law, float(start))


def _is_only_precision(stepped: Reading, plain: Reading) -> bool:
    """Whether the step is just the record's precision, so that the sizes are better as given."""
    start = stepped.law.start
    first, second = ((stepped.fires == start + k).sum() for k in (0, 1))
    # A law that begins at xmin fills half of the first step, once it is rounded.
    is_half_full = start >= 5 and second - first > 2 * math.sqrt(first + second)
    apart = abs(plain.law.exponent - stepped.law.exponent) / plain.error
    # In a record with no small sizes, the search may find another law far above the steps.
    is_far = plain.xmin is None and stepped.fires.min() >= 5 and plain.law.start > 30 * stepped.unit
    return bool(is_half_full or (is_far and apart > 3) or (start >= 1000 and apart < 0.1))


def _looks_rounded(found: Reading) -> bool:
    """Whether real sizes with another exponent, rounded to the step, explain the tail."""
    law, tail = found.law, found.tail
    edges = np.append(law.start + np.arange(10), np.geomspace(law.start, tail.max(), 40).round())
    edges = np.unique(edges.clip(law.start, tail.max()))
    counts = np.histogram(tail, np.append(edges, np.inf))[0]

    def cost(reaching: Floats) -> float:
        return -counts @ np.log(np.maximum(-np.diff(reaching, append=0), 1e-300))

    def rounded(exponent: float, shift: float, lowest: float) -> Floats:
        lows = np.maximum(edges - shift, lowest)
        return Law(np.array(exponent), lows[0], law.stop + 1 - shift, False).shares(lows)[0]

    # Rounded down, to the nearest, and up; or to the nearest, from a law that begins at the start.
    for way in (0, 0.01), (0.5, 0.01), (1, 0.01), (0.5, float(law.start)):
        best = minimize_scalar(lambda e, *how: cost(rounded(e, *how)), bounds=(1.01, 8), args=way)
        gain = cost(law.shares(edges)[0]) - best.fun
        misfit = np.abs(rounded(best.x, *way) - counts[::-1].cumsum()[::-1] / len(tail)).max()
        is_proved = gain > 5 and misfit < 2 / math.sqrt(len(tail))
        matters = abs(best.x - law.exponent) > 2 * found.error
        if matters and is_proved:
            return True
    return False


def read(
    sizes: Any, xmin: float | None, xmax: float | None, stated: float | None = None
) -> tuple[Reading, int, dict[str, str]]:
    """Return the fit, the number of fires, and any doubts about the sizes themselves."""
    sample = _checks.sample("sizes", sizes)
    fires = sample[sample > 0].astype(float)
    doubts = {"counts?": _COUNTS} if _are_counts(sizes) else {}
    wanted = f"at least {FEWEST_FIRES} fires of {FEWEST_SIZES} different sizes"
    if not _can_fit(fires):
        raise ValueError(
            f"sizes must hold {wanted}; draw a larger sample, such as 5,000 strikes, "
            f"or pool several forests. {doubts.get('counts?', '')}".strip()
        )
    least, most = float(fires.min()), float(fires.max())
    if most / least > WIDEST or most > WIDEST:
        raise ValueError(
            f"sizes must stay below, and span less than, {WIDEST:g}; drop the extremes"
        )
    low, high, given = least, math.inf, {}
    if xmin is not None:
        low = xmin = _checks.number("xmin", xmin, most / WIDEST, example=least, above=True)
        given["xmin"] = xmin, least
    if xmax is not None:
        high = _checks.number("xmax", xmax, 0, min(low, 1) * WIDEST, example=most, above=True)
        given["xmax"] = high, most
    inside = fires[(fires >= low) & (fires <= high)]
    if stated is None:
        step = _checks.step_of(inside) or _checks.step_of(fires)
    else:
        step = _checks.number("step", stated, 0, most, example=least)
        if step and (_checks.in_steps(inside, step) % 1).any():
            wanted = "a number of which all the sizes are multiples"
            raise ValueError(_checks.refusal("step", wanted, _checks.step_of(inside), stated))
    found = _fitted(fires, xmin, high, step)
    if stated is None and step not in (0, 1) and (plain := _fitted(fires, xmin, high, 0)):
        found = plain if not found or _is_only_precision(found, plain) else found
    if not found:
        came, works = (" with ".join(f"{k}={v[i]!r}" for k, v in given.items()) for i in (0, 1))
        raise ValueError(f"{came} leaves too few fires: a fit needs {wanted}; try {works}")
    if stated is None and found.law.discrete and _looks_rounded(found):
        doubts["rounded?"] = (
            f"The sizes may have been rounded to multiples of {found.unit:,g}. If so, the exponent "
            "is biased: use the exact sizes, or start higher, as in "
            f"xmin={5 * found.start:g}. If the sizes are exact, say step={found.unit:g}."
        )
    return found, len(fires), doubts
