"""The bridge from a `Game` to the compiled kernels."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nothot._checks import Floats, Forest, Ints
from nothot._engine.draws import gap_scale
from nothot._kernels import board, exact, opt, strong
from nothot._kernels.jit import INDEX
from nothot._running.control import stoppable
from nothot.game import TOLERANCE, Game
from nothot.settings import EXACT_CELLS, Settings

Keys = NDArray[np.uint64]
_TRIALS_PER_SIDE = 4  # At effort 1, the strong search makes 128 trials on a 32 × 32 plot.


class Engine:
    """A forest in play. Only this class and `hot.greedy` know how the kernels store one.

    An engine whose round was interrupted must be dropped.
    """

    def __init__(self, game: Game, forest: Forest | None = None) -> None:
        if game.has_own_payoff:
            raise ValueError("the compiled engine cannot use a game's own payoff; use nh.solve")
        self._game = game
        self._board, self._parcel = board.new_board(game.lightning, game.owners, game.price)
        self._lone_trees = (
            forest is None and game.players == game.cells and isinstance(game.fine, float)
        )
        if forest is not None:
            self.set_forest(forest)

    def _unpadded(self, values: NDArray) -> NDArray:
        return values.reshape(-1, self._parcel.width)[1:-1, 1:-1].copy()

    @property
    def forest(self) -> Forest:
        """A copy of the forest as it stands."""
        return self._unpadded(self._board.trees)

    def set_forest(self, forest: Forest) -> None:
        """Replace the whole forest."""
        self._board.trees[:] = board.padded(forest)
        board.find_all_pieces(self._board, self._parcel.width)

    def prepare_opt(self, settings: Settings) -> opt.Opt:
        """Allocate what `play_opt` needs."""
        sizes, kinds = np.unique(self._game.plot_sizes, return_inverse=True)
        scales = np.array([gap_scale(settings.cell_chance(size)) for size in sizes])
        return opt.Opt(
            steps=settings.steps,
            alpha=settings.alpha,
            warm_start=settings.warm_start,
            tolerance=TOLERANCE,
            gap_scales=scales[kinds],
            best=np.zeros_like(self._board.trees),
            sample=np.zeros_like(self._board.trees),
            history=np.zeros((min(settings.history, settings.steps), sizes[-1]), bool),
            changes=np.zeros(sizes[-1], INDEX),
            settled=np.zeros(sizes[-1], np.int32),
        )

    def play_opt(self, prepared: opt.Opt, movers: Ints, keys: Keys) -> Forest:
        """Let the movers replant by the paper's OPT, and return who changed anything."""
        changed = np.zeros(len(movers), bool)
        if self._lone_trees:
            board.play_lone_trees(self._board, self._parcel, movers, changed, TOLERANCE)
        else:
            stoppable(opt.play_opt, self._board, self._parcel, prepared, movers, keys, changed)
        return changed

    def reply(
        self, movers: Ints, keys: Keys, effort: float, *, adopt: bool
    ) -> tuple[Floats, Forest]:
        """Search for each mover's best response: exactly on small plots, strongly on others.

        Returns the movers' gains and the forest with their replies in place. With `adopt`, each
        one replants before the next searches; without, the forest in play stays as it is.
        """
        sizes, planting = self._game.plot_sizes, self._board.trees.copy()
        movers, gains = movers.astype(np.int64), np.zeros(len(movers))
        is_small = sizes[movers] <= EXACT_CELLS
        edges = [0, *np.flatnonzero(np.diff(is_small)) + 1, len(movers)] if len(movers) else []
        stack = exact.new_stack(EXACT_CELLS)
        trials = np.ceil(effort * _TRIALS_PER_SIDE * np.sqrt(sizes)).astype(np.int64)
        search = strong.new_search(trials, len(planting), int(sizes.max()))

        def play(stop: NDArray[np.uint8]) -> None:
            for start, end in pairwise(edges):  # Each run of small plots, or of large ones.
                who, dice = movers[start:end], keys[start:end]
                replies = exact.Replies(planting, gains[start:end], adopt, TOLERANCE)
                if stop[0]:
                    return
                if is_small[start]:
                    exact.play_exact(self._board, self._parcel, stack, who, replies, stop)
                else:
                    strong.play_strong(self._board, self._parcel, search, who, dice, replies, stop)

        stoppable(play)
        return gains, self._unpadded(planting)

    def gains(self) -> Floats:
        """For each cell, what its owner gains from a tree there."""
        gains = np.zeros(len(self._board.trees))
        everyone = np.arange(self._game.players, dtype=np.int64)
        stoppable(opt.find_gains, self._board, self._parcel, everyone, gains)
        return self._unpadded(gains)
