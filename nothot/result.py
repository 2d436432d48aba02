"""What `solve` returns, and how it is saved and loaded."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from nothot import __version__, _checks, limits, measures
from nothot._checks import Forest
from nothot._output import archive, files
from nothot._output.cards import Card, Shown
from nothot.game import Game
from nothot.settings import Settings

_FORMAT = "nothot result"
#: Version 2 is written only for a game with its own payoff, which older readers would misjudge.
FORMAT_VERSION = 2
_MOST_BYTES = {
    **dict.fromkeys(["forest", "initial", "lightning", "owners", "fine"], 8 * limits.MAX_CELLS),
    **dict.fromkeys(["round_forests", "cycle"], limits.MAX_STORED_BYTES),
}
_UNCHECKED = "not checked for equilibrium"


class _LostPayoff(Game):
    """A loaded game that had a payoff of its own."""

    def utilities(self, forest: Any) -> Any:
        raise ValueError(
            "this game had a payoff of its own, and a file holds no code. Make the game again, "
            "as in nh.regret(MyGame(...), result.forest)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Result(Shown):
    """The forest that best-response dynamics reached, with all that is needed to repeat the run.

    Attributes
    ----------
    game : Game
        The game that was played.
    forest : 2-D array of bool
        The forest after the last round.
    settings : Settings
        The solver's settings, with the defaults filled in.
    seed : int
        The seed that was used.
    rounds_played : int
        How many rounds were played.
    converged : bool
        Whether every player has had a turn, and changed nothing, since the last change.
    initial : 2-D array of bool, or None
        The forest at the start, if one was given.
    round_forests : 3-D array of bool, or None
        The forest after each round, if `keep_rounds` was set.
    cycle : 3-D array of bool, or None
        If exact best responses were caught for good: a cycle of forests, each of which one owner's
        best response turns into the next. The game may still have an equilibrium elsewhere.

    Examples
    --------
    >>> import nothot as nh
    >>> nh.solve(nh.Game([[1, 1, 1]], players=3, cost=0.5), seed=0, p_player=1)
    Forest of 3 owners, 1 × 3, cost 0.5
      welfare per cell: 0.111
      density: 0.667
      break correlation C: 1.00
      90th percentile fire: 1 trees
      solver: converged in 5 rounds; not checked for equilibrium
    """

    game: Game
    forest: Forest
    settings: Settings
    seed: int
    rounds_played: int
    converged: bool
    initial: Forest | None = None
    round_forests: Forest | None = None
    cycle: Forest | None = None

    @property
    def welfare(self) -> float:
        """The forest's welfare, in trees."""
        return self.game.welfare(self.forest)

    @property
    def is_equilibrium(self) -> bool | None:
        """True if exact best responses verified a Nash equilibrium; otherwise None."""
        return True if self._is_exact and self.converged else None

    @property
    def _is_exact(self) -> bool:
        return self.settings.is_exact(int(self.game.plot_sizes.max()))

    @property
    def status(self) -> str:
        """How the run ended, in words."""
        rounds = f"{self.rounds_played} round{'s' * (self.rounds_played != 1)}"
        if self.is_equilibrium:
            return f"converged in {rounds} to a verified Nash equilibrium"
        if self.converged:
            return f"converged in {rounds}; {_UNCHECKED}"
        if self.cycle is not None:
            return (
                f"stopped after {rounds} in a cycle of {len(self.cycle)} best responses, "
                "from which no pure equilibrium can be reached"
            )
        verdict = "no pure equilibrium was confirmed" if self._is_exact else _UNCHECKED
        return f"ran out of rounds ({self.rounds_played} played); {verdict}"

    def _card(self) -> Card:
        game, found = self.game, measures.summary(self.game, self.forest)
        owners = f"{game.players:,} owner{'s' * (game.players != 1)}"
        numbers = {
            "welfare per cell": f"{found['welfare_per_cell']:.3f}",
            "density": f"{found['density']:.3f}",
            "break correlation C": f"{found['correlation']:.2f}",
            "90th percentile fire": f"{found['q90']:,} trees",
            "solver": self.status,
            **({"payoff": "your own"} if game.has_own_payoff else {}),
        }
        title = f"Forest of {owners}, {game.shape[0]} × {game.shape[1]}, cost {game.cost:g}"
        return Card(title, self.forest, numbers)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one .npz file, under exactly this name, that `load` reads back.

        The write is atomic, and the file holds no pickle.
        """
        header = {
            "written_by": __version__,
            "cost": self.game.cost,
            "settings": asdict(self.settings),
            "seed": self.seed,
            "rounds_played": self.rounds_played,
            "converged": self.converged,
        }
        arrays = {
            "forest": self.forest,
            "lightning": self.game.lightning,
            "owners": self.game.owners,
            "fine": np.asarray(self.game.fine),
            "initial": self.initial,
            "round_forests": self.round_forests,
            "cycle": self.cycle,
        }
        present = {name: array for name, array in arrays.items() if array is not None}
        target = files.checked_path("path", path, example="run.npz")
        header |= {"payoff": "own"} if self.game.has_own_payoff else {}
        archive.write(target, _FORMAT, 2 if "payoff" in header else 1, header, present)


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result that `Result.save` wrote.

    Raises
    ------
    ValueError
        If the file is truncated or damaged, is not a nothot result, or is from a newer nothot.

    Examples
    --------
    >>> import tempfile, nothot as nh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nh.solve(nh.Game([[1, 1, 1]]), seed=7).save(f"{folder}/run.npz")
    ...     nh.load(f"{folder}/run.npz").seed
    7
    """
    source = files.checked_path("path", path, example="run.npz")
    header, arrays = archive.read(source, _FORMAT, FORMAT_VERSION, _MOST_BYTES)
    try:
        return _from_file(header, arrays)
    except KeyError as error:
        raise ValueError(f"{source} is damaged: it lacks {error}") from error
    except (TypeError, ValueError) as error:
        raise ValueError(f"{source} is damaged: {error}") from error


def _from_file(header: dict[str, Any], arrays: archive.Arrays) -> Result:
    kind = _LostPayoff if "payoff" in header else Game
    game = kind(arrays["lightning"], arrays["owners"], header["cost"], arrays["fine"])
    played = _checks.integer("rounds_played", header["rounds_played"], example=20)
    initial, kept = arrays.get("initial"), arrays.get("round_forests")
    if kept is not None and (kept.dtype != bool or kept.shape != (played, *game.shape)):
        raise ValueError("round_forests does not hold one forest for each round")
    cycle = arrays.get("cycle")
    if cycle is not None and (cycle.dtype != bool or cycle.shape[1:] != game.shape):
        raise ValueError("cycle does not hold forests of this game")
    return Result(
        game=game,
        forest=_checks.forest(arrays["forest"], game.shape),
        settings=Settings(**header["settings"]),
        seed=_checks.integer("seed", header["seed"], example=0),
        rounds_played=played,
        converged=_checks.flag("converged", header["converged"]),
        initial=None if initial is None else _checks.forest(initial, game.shape, "initial"),
        round_forests=kept,
        cycle=cycle,
    )
