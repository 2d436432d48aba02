"""The paper's OPT (Algorithms 2 and 3) and a round of it (Algorithm 1).

With the paper's α = 0 and h = 1, each step's sample is the last candidate. The plot then holds
that candidate already, and a step touches only its chosen cells.
"""

from typing import NamedTuple

import numpy as np

from nothot._kernels.board import Board, begin_move, begin_round, end_move, members_of
from nothot._kernels.dice import gap, uniform
from nothot._kernels.jit import Array, helper, kernel, pasted, signed
from nothot._kernels.plot import (
    Plot,
    commit,
    fell,
    is_crowded,
    is_worth_planting,
    plant,
    planting_gain,
    replant,
    tree_gain,
    undo,
)


class Opt(NamedTuple):
    """OPT's parameters and working memory."""

    steps: int
    alpha: float
    warm_start: bool
    tolerance: float
    gap_scales: Array  # For each player, from p_cell.
    best: Array  # The incumbent planting, by cell.
    sample: Array
    history: Array  # h candidates by position in the plot, used as a ring.
    changes: Array  # The positions at which the candidate differs from the incumbent.
    settled: Array  # By position: the last step at which that cell was found content.


@helper
def _draw_sample(opt: Opt, members: Array, key: np.uint64, step: int) -> None:
    """Algorithm 3."""
    depth = min(step, len(opt.history))
    for position, cell in enumerate(members):
        counter = 3 * (step * len(members) + position)
        pick = uniform(key, counter + 2)
        if depth == 0 or uniform(key, counter + 1) <= opt.alpha:
            opt.sample[cell] = pick < 0.5
        else:
            row = (step - depth + int(pick * depth)) % len(opt.history)
            opt.sample[cell] = opt.history[row, position]


@helper
def _remember(opt: Opt, members: Array, step: int, count: int) -> None:
    """Append the candidate to the history."""
    row = step % len(opt.history)
    for position, cell in enumerate(members):
        opt.history[row, position] = opt.best[cell]
    for index in range(count):
        opt.history[row, opt.changes[index]] ^= True


@pasted
def _try_candidate(plot: Plot, opt: Opt, members: Array, count: int) -> None:
    """Take the plot from the incumbent to the candidate, and adopt that if it is better."""
    gain = 0.0
    for index in range(count):
        cell = members[opt.changes[index]]
        gain += fell(plot, cell) if opt.best[cell] else plant(plot, cell)
    if gain > opt.tolerance:
        for index in range(count):
            opt.best[members[opt.changes[index]]] ^= True
        commit(plot)


@pasted
def _optimise(
    plot: Plot, opt: Opt, members: Array, key: np.uint64, scale: float, stop: Array
) -> None:
    """Algorithm 2. It improves `opt.best` in place."""
    size, myopic = len(members), opt.alpha == 0 and len(opt.history) == 1
    position, draws = gap(key, 0, scale), 1
    content, since = 0, 0  # How many cells have been found content since the sample last changed.
    for index in range(size):
        opt.settled[index] = -1
    for step in range(opt.steps):
        if stop[0] or content == size:
            return
        resample = position < size and (step == 0 or not myopic)
        if resample:
            _draw_sample(opt, members, key, step)
            replant(plot, members, opt.sample)
        count = 0
        while position < size:
            if opt.settled[position] < since:
                cell = members[position]
                if is_worth_planting(plot, cell, opt.tolerance) != opt.best[cell]:
                    opt.changes[count] = position
                    count += 1
                else:
                    opt.settled[position] = step
                    content += 1
            position += 1 + gap(key, 3 * draws, scale)
            draws += 1
        position -= size
        if not myopic:
            _remember(opt, members, step, count)
        if count or resample or step == 0 or plot.state.notes:
            content, since = 0, step + 1
            rebuild = resample or step == 0 or is_crowded(plot, size)
            if rebuild or not undo(plot, 0, plot.state.kept):
                replant(plot, members, opt.best)
            _try_candidate(plot, opt, members, count)


@kernel
def play_opt(
    board: Board, plot: Plot, opt: Opt, movers: Array, keys: Array, changed: Array, stop: Array
) -> None:
    """Let each mover replant by OPT, and note in `changed` who changed anything."""
    begin_round(board, movers)
    for move, player in enumerate(movers):
        if stop[0]:
            return
        members = members_of(board, player)
        begin_move(board, plot, signed(move))
        for cell in members:
            opt.best[cell] = opt.warm_start and board.trees[cell]
        _optimise(plot, opt, members, keys[move], opt.gap_scales[player], stop)
        changed[move] = end_move(board, plot, player, opt.best)


@kernel
def find_gains(board: Board, plot: Plot, everyone: Array, gains: Array, stop: Array) -> None:
    """For each cell, what its owner gains from a tree there, with all else as it stands."""
    begin_round(board, everyone)
    for player in everyone:
        members = members_of(board, player)
        begin_move(board, plot, player)
        replant(plot, members, board.trees)
        for cell in members:
            if stop[0]:
                return
            gains[cell] = tree_gain(plot, cell) if board.trees[cell] else planting_gain(plot, cell)
        end_move(board, plot, player, board.trees)
