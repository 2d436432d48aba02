"""Be an owner: plant one plot among selfish neighbours, who answer with exact best responses."""

import json

import numpy as np
from numpy.typing import ArrayLike

from nothot import _checks
from nothot._checks import Forest
from nothot._output.cards import Card
from nothot.game import TOLERANCE, Game, checked_game
from nothot.widgets.frontend import Canvas
from nothot.widgets.views import Json, decode, edges, encode, strike_zone

#: The browser scores the whole grid for every planting of a plot, so both must be small.
_MOST_CELLS, _LARGEST_PLOT = 256, 9


class Owner(Canvas):
    """A game to play by mouse, finger or keyboard. You own one plot, and the browser the others.

    You plant your plot and end your turn. Each neighbour then makes one exact best response, in the
    order of the owners' numbers. In JupyterLab, each move also reaches `forest`.

    Parameters
    ----------
    game : nothot.Game
        A game of up to 256 cells, with plots of up to 9 cells and the usual payoff.
    forest : 2-D array
        The forest at the start.
    player : int
        The number of the owner whom you play.
    fine : float
        The fine on each tree that a switch adds to the game, for all owners.
    title : str
        Shown at the top.

    Examples
    --------
    >>> Owner(Game([[1, 1, 1, 1]], players=2), [[1, 0, 1, 1]]).forest.astype(int).tolist()
    [[1, 0, 1, 1]]
    """

    def __init__(
        self,
        game: Game,
        forest: ArrayLike,
        player: int = 0,
        fine: float = 0.5,
        title: str = "Be an owner",
    ) -> None:
        self._game = checked_game(game)
        if game.cells > _MOST_CELLS or game.plot_sizes.max() > _LARGEST_PLOT or game.has_own_payoff:
            raise ValueError(
                f"game must have the usual payoff, at most {_MOST_CELLS} cells, and plots of at "
                f"most {_LARGEST_PLOT} cells, such as nh.Game(nh.lightning.gaussian(8), players=16)"
            )
        start = encode(_checks.forest(forest, game.shape))
        self.player = _checks.integer("player", player, 0, game.players - 1, example=0)
        self._fine = _checks.price("fine", fine)
        self.title = _checks.instance("title", title, str, example="'My game'")
        setup: Json = {
            "kind": "owner",
            "title": self.title,
            "shape": game.shape,
            "lightning": game.lightning.ravel().tolist(),
            "cost": game.cost,
            "prices": game.price.ravel().tolist(),
            "fine": self._fine,
            "plots": [np.flatnonzero(game.plot(each)).tolist() for each in range(game.players)],
            "player": self.player,
            "start": start,
            "tolerance": TOLERANCE,
            "cells": edges(np.arange(game.cells).reshape(game.shape)),
            "borders": edges(game.owners),
            "fence": edges(game.plot(self.player)),
            "zone": strike_zone(game.lightning, game.shape),
        }
        super().__init__(setup, json.dumps({"trees": start, "fined": False}))

    @property
    def forest(self) -> Forest:
        """The forest on show."""
        return decode(json.loads(self._content)["trees"], self._game.shape)

    @property
    def game(self) -> Game:
        """The game on show, which includes the fine while that is switched on."""
        plain = self._game
        if not json.loads(self._content)["fined"]:
            return plain
        return Game(plain.lightning, plain.owners, plain.cost, plain.fine + self._fine)

    def _card(self) -> Card:
        payoff = self.game.utilities(self.forest)[self.player]
        numbers = {"your payoff": payoff, "welfare": self.game.welfare(self.forest)}
        return Card(self.title, self.forest, {k: f"{v:.2f} trees" for k, v in numbers.items()})
