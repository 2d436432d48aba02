"""Be the forester: draw fire breaks by hand, and compare with the optimiser."""

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks, hot
from nothot._checks import Forest
from nothot._output.cards import Card
from nothot.game import Game
from nothot.widgets.frontend import Canvas
from nothot.widgets.views import Json, decode, encode, strike_zone

_LONGEST_SIDE = 256  # Beyond this a cell is about one pixel.


class Forester(Canvas):
    """A forest to draw on, with a mouse, a finger or the keyboard. It starts fully planted.

    The browser computes the scores as you draw. In JupyterLab, each stroke also reaches `forest`.

    Parameters
    ----------
    lightning : 2-D array
        Where strikes fall.
    cost : float
        The cost of a tree.
    title : str
        Shown at the top.

    Attributes
    ----------
    game : nothot.Game
        The one-player game that scores the drawing.
    rival : 2-D array of bool
        The forest to beat, from `hot.design`.

    Examples
    --------
    >>> forester = Forester(np.ones((1, 5)))
    >>> forester.forest = [[1, 1, 0, 1, 1]]
    >>> forester.welfare == forester.game.welfare(forester.rival)
    True
    """

    def __init__(
        self, lightning: ArrayLike, cost: float = 0.0, title: str = "Be the forester"
    ) -> None:
        self.game = Game(lightning, cost=cost)
        self.title = _checks.instance("title", title, str, example="'My forest'")
        if max(self.game.shape) > _LONGEST_SIDE:
            raise ValueError(
                f"lightning has shape {self.game.shape}, too large to draw on; use at most "
                f"{_LONGEST_SIDE} cells a side, such as nh.lightning.gaussian(32)"
            )
        self.rival = hot.design(self.game.lightning, cost, seed=0).forest
        setup: Json = {
            "kind": "forester",
            "title": self.title,
            "shape": self.game.shape,
            "cost": self.game.cost,
            "lightning": encode(self.game.lightning.astype("<f8")),
            "zone": strike_zone(self.game.lightning, self.game.shape),
            "rival": encode(self.rival),
        }
        super().__init__(setup, encode(np.ones(self.game.shape, bool)))

    @property
    def forest(self) -> Forest:
        """The forest as it is drawn. Assign to it to draw from code."""
        return decode(self._content, self.game.shape)

    @forest.setter
    def forest(self, forest: ArrayLike) -> None:
        self._content = encode(_checks.forest(forest, self.game.shape))

    @property
    def welfare(self) -> float:
        """The drawing's welfare, in trees."""
        return self.game.welfare(self.forest)

    def _card(self) -> Card:
        score = f"{self.game.welfare(self.rival):.1f} trees"
        return Card(self.title, self.forest, {"optimiser's welfare": score})
