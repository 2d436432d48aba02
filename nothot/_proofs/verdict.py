"""What gains and their limits say about an equilibrium, on a grid or on a network."""

import numpy as np

from nothot import _checks
from nothot._checks import Floats, Forest


def is_equilibrium(gains: Floats, limits: Floats, tolerance: float) -> bool | None:
    if (gains > tolerance).any():
        return False
    return True if (limits <= tolerance).all() else None


def shown(gain: float, decimals: int) -> str:
    """A gain above zero never reads as zero, since it decides the verdict."""
    return f"{gain:.2g}" if 0 < gain < 10**-decimals else f"{gain:.{decimals}f}"


def numbers(gains: Floats, limits: Floats, tolerance: float) -> dict[str, str]:
    """The lines of a regret's card."""
    bound = "" if (limits - gains <= tolerance).all() else "at least "
    verdicts = {True: "yes, verified", False: "no", None: "not known; no gain was found"}
    found = {
        "owners who can gain": f"{bound}{(gains > tolerance).sum():,} of {len(gains):,}",
        "largest gain": f"{bound}{shown(gains.max(), 2)} trees",
        "Nash equilibrium": verdicts[is_equilibrium(gains, limits, tolerance)],
    }
    if tolerance > 1e-9:  # It was proved.
        found["owners proved content"] = f"{(limits <= tolerance).sum():,} of {len(gains):,}"
        if np.isfinite(limits).all():
            found["nobody can gain more than"] = f"{max(limits.max() * 1.005, tolerance):.3g} trees"
        found["tolerance"] = f"{tolerance:g} trees"
    return found


def chosen(players: object, count: int) -> Forest:
    """For each owner, whether the argument `players` asks for them."""
    asked = np.full(count, players is None)
    for player in [] if players is None else _checks.listed("players", players):
        asked[_checks.integer("players", player, 0, count - 1, example=0)] = True
    return asked
