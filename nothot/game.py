"""The planting game: who owns which cells, and what a forest is worth to each owner."""

import reprlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, fire, grid
from nothot._checks import Floats, Forest, Ints, Shape

#: A player changes its planting only for a gain above this many trees.
TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Game:
    """Owners who each plant their own plot, under lightning that they all share.

    A game cannot be changed once it is made. For a payoff of your own, override `utilities` in a
    subclass. `solve` and `regret` then use it, through the readable engine.

    Parameters
    ----------
    lightning : 2-D array
        Non-negative weights, which are scaled to sum to 1.
    players : int or 2-D array
        A count of equal square plots, or a map of each cell's owner, by number or by name.
        Owners are numbered from 0 in the order of their labels, and move in that order.
    cost : float
        The cost c of planting a tree, where a surviving tree is worth 1.
    fine : float or 2-D array
        A charge on each tree: flat, or one for each cell. Owners act on cost + fine. Welfare
        counts the cost only, because a fine moves money and destroys none.

    Attributes
    ----------
    owners : 2-D array of int
        The owner of each cell.
    players : int
        The number of owners, m.

    Examples
    --------
    >>> game = Game([[1, 1, 1, 1]], players=2, cost=0.25)
    >>> game.utilities([[1, 1, 0, 1]]).tolist(), game.welfare([[1, 1, 0, 1]])
    ([0.5, 0.5], 1.0)
    """

    lightning: Floats
    owners: Ints
    players: int
    cost: float
    fine: float | Floats

    def __init__(
        self,
        lightning: ArrayLike,
        players: int | ArrayLike = 1,
        cost: float = 0.0,
        fine: float | ArrayLike = 0.0,
    ) -> None:
        self._keep("lightning", _checks.lightning(lightning))
        self._keep("owners", grid.owner_map(self.shape, players))
        self._keep("players", int(self.owners.max()) + 1)
        self._keep("cost", _checks.price("cost", cost))
        if isinstance(fine, list | tuple) or np.ndim(fine) > 0:
            fines = _checks.amounts("fine", fine, self.shape)
            _checks.price("fine", fines.max())
            self._keep("fine", fines)
        else:
            self._keep("fine", _checks.price("fine", fine))

    def _keep(self, name: str, value: Any) -> None:
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(self, name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Copies and unpickled games are read-only too."""
        for name, value in state.items():
            self._keep(name, value)

    @property
    def shape(self) -> Shape:
        """The grid's (rows, columns)."""
        return self.lightning.shape[0], self.lightning.shape[1]

    @property
    def cells(self) -> int:
        """The number of cells, N."""
        return self.lightning.size

    @property
    def price(self) -> Floats:
        """What an owner pays for a tree in each cell, which is cost + fine."""
        return np.broadcast_to(self.cost + self.fine, self.shape)

    @property
    def has_own_payoff(self) -> bool:
        """Whether `utilities` has been overridden."""
        return getattr(self.utilities, "__func__", None) is not Game.utilities

    @cached_property
    def plot_sizes(self) -> Ints:
        """The number of cells that each player owns."""
        sizes = np.bincount(self.owners.ravel())
        sizes.flags.writeable = False
        return sizes

    def plot(self, player: int) -> Forest:
        """Return a boolean map of the cells that `player` owns."""
        return self.owners == _checks.integer("player", player, 0, self.players - 1, example=0)

    def utilities(self, forest: ArrayLike) -> Floats:
        """Return each player's expected surviving trees, less the cost and fines paid."""
        trees = _checks.forest(forest, self.shape)
        worth = fire.survival(trees, self.lightning) - self.price * trees
        return np.bincount(self.owners.ravel(), worth.ravel()).astype(float)

    def welfare(self, forest: ArrayLike) -> float:
        """Return W, the expected surviving trees less the cost of planting. Fines cancel out."""
        trees = _checks.forest(forest, self.shape)
        return fire.expected_yield(trees, self.lightning) - self.cost * int(trees.sum())

    def __repr__(self) -> str:
        fine = "by cell" if isinstance(self.fine, np.ndarray) else f"{self.fine:g}"
        rows, columns = self.shape
        return f"Game({rows} × {columns}, players={self.players}, cost={self.cost:g}, fine={fine})"


def checked_payoffs(payoffs: Any, players: int) -> Floats:
    """Return what a user's `utilities` gave, or raise a ValueError."""
    found = np.asarray(payoffs)
    if found.shape != (players,) or found.dtype.kind not in "iuf" or not np.isfinite(found).all():
        raise ValueError(
            f"utilities must return one finite number for each of the {players:,} owners, as "
            f"super().utilities(forest) does; got {reprlib.repr(payoffs)}"
        )
    return found


def checked_game(game: Any) -> Game:
    """Return `game`, or raise a TypeError if it is not a `Game`."""
    if not isinstance(game, Game) and hasattr(game, "graph"):
        raise TypeError(
            "game must be on a grid, such as nh.Game(lightning, players=16); for a game on a "
            "network, use nh.network.solve and nh.network.regret"
        )
    return _checks.instance("game", game, Game, example="nh.Game(lightning, players=16)")
