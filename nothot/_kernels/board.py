"""The whole forest during a round, and the outside world that each mover sees.

Each plot is reduced to its *pieces*, the clusters that it would have on its own. A union-find
joins the pieces of all plots but the mover's. The order of movers is known in advance, so the
plots that are left out always form one range of that order. Halving the range, and rolling
back, joins each plot O(log m) times a round, and the grid is never labelled for one player.
"""

from typing import Any, NamedTuple

import numpy as np

from nothot._kernels.jit import INDEX, Array, helper, inlined, kernel, pasted, records, signed
from nothot._kernels.plot import UNIT, Plot, new_plot


class Board(NamedTuple):
    """The forest, its division into plots, and the union-find of their pieces."""

    trees: Array
    mass: Array
    owner: Array
    members: Array  # Cells, sorted by owner.
    borders: Array  # Pairs of neighbouring cells with different owners, sorted by owner.
    players: Array  # Where each player's members and borders start, and its place in `order`.
    piece: Array  # For each tree, the cell that stands for its piece; 0 for an empty cell.
    nodes: Array
    order: Array  # The players who sit out this round, and then those who move.
    log: Array
    marks: Array
    state: Any


def padded(values: Array, rim: int = 0) -> Array:
    """Flatten a grid, with a rim of one cell."""
    return np.pad(values, 1, constant_values=rim).ravel()


def masses(lightning: Array) -> Array:
    """Each cell's chance of a strike as a whole number of `UNIT`s, on the padded grid."""
    return padded(np.rint(lightning / UNIT).astype(np.int64))


def new_board(lightning: Array, owners: Array, price: Array) -> tuple[Board, Plot]:
    """Set up bare ground for a game."""
    owner, width = padded(owners.astype(np.int32), -1), owners.shape[1] + 2
    sizes = np.bincount(owners.ravel())
    pairs = int((owners[1:] != owners[:-1]).sum() + (owners[:, 1:] != owners[:, :-1]).sum())
    board = Board(
        trees=np.zeros(len(owner), bool),
        mass=masses(lightning),
        owner=owner,
        members=np.argsort(owner, kind="stable")[-owners.size :].astype(INDEX),
        borders=records(2 * pairs, inside=INDEX, outside=INDEX, neighbour=INDEX),
        players=records(len(sizes) + 1, members=INDEX, borders=INDEX, turn=INDEX),
        piece=np.zeros(len(owner), INDEX),
        nodes=records(len(owner), mass="i8", parent=INDEX, size=INDEX, port=INDEX),
        order=np.zeros(len(sizes), INDEX),
        log=np.zeros(owners.size, INDEX),
        marks=np.zeros(64, np.int64),
        state=records(1, logged="i8", resting="i8")[0],
    )
    board.players["members"][1:] = np.cumsum(sizes)
    _list_borders(board, width)
    ports = int(np.diff(board.players["borders"]).max())
    return board, new_plot(padded(1 - price), width, int(sizes.max()), ports)


@pasted
def members_of(board: Board, player: int) -> Array:
    """The cells of one plot, row by row."""
    return board.members[board.players[player].members : board.players[player + 1].members]


@kernel
def _list_borders(board: Board, width: int) -> None:
    count = 0
    for player in range(len(board.order)):
        for offset in (-width, -1, 1, width):  # Side by side, so that repeats are adjacent.
            for cell in members_of(board, player):
                neighbour = board.owner[cell + offset]
                if neighbour >= 0 and neighbour != player:
                    pair = board.borders[count]
                    pair.inside, pair.outside, pair.neighbour = cell, cell + offset, neighbour
                    count += 1
        board.players[player + 1].borders = count


@inlined
def _find(nodes: Array, node: int) -> int:
    while nodes[node].parent != node:
        node = nodes[node].parent
    return signed(node)


@inlined
def _unite(nodes: Array, one: int, other: int) -> int:
    """Join two sets, and return the root that went under the other; 0 if they were one set."""
    small, large = _find(nodes, one), _find(nodes, other)
    if small == large:
        return 0
    if nodes[small].size > nodes[large].size:
        small, large = large, small
    nodes[small].parent = large
    nodes[large].size += nodes[small].size
    nodes[large].mass += nodes[small].mass
    return small


@inlined
def find_pieces_of(board: Board, player: int, width: int) -> None:
    """Work out the pieces of a plot that is not joined to any other."""
    nodes, members = board.nodes, members_of(board, player)
    for cell in members:
        if not board.trees[cell]:
            board.piece[cell] = 0
            continue
        left = board.piece[cell - 1] if board.owner[cell - 1] == player else 0
        above = board.piece[cell - width] if board.owner[cell - width] == player else 0
        if left == 0 and above == 0:
            nodes[cell].parent, nodes[cell].size, nodes[cell].mass = cell, 1, board.mass[cell]
            board.piece[cell] = cell
            continue
        if left != 0 and above != 0 and left != above:
            _unite(nodes, left, above)
        head = _find(nodes, max(left, above))
        nodes[head].mass += board.mass[cell]
        board.piece[cell] = head
    for cell in members:
        board.piece[cell] = _find(nodes, board.piece[cell])


@kernel
def find_all_pieces(board: Board, width: int) -> None:
    """Bring the board up to date after its trees were set from outside."""
    board.state.logged = 0
    for player in range(len(board.order)):
        find_pieces_of(board, player, width)


@helper
def _join(board: Board, start: int, stop: int, step: int, absent: int) -> None:
    """Join the plots `order[start:stop:step]`, while those from there on to `absent` stay out."""
    logged = board.state.logged
    for turn in range(start, stop, step):
        player = board.order[turn]
        low, high = min(turn, absent), max(turn, absent)
        last_inside, last_outside = 0, 0
        for index in range(board.players[player].borders, board.players[player + 1].borders):
            pair = board.borders[index]
            if low <= board.players[pair.neighbour].turn <= high:
                continue
            inside, outside = board.piece[pair.inside], board.piece[pair.outside]
            if inside == 0 or outside == 0 or (inside == last_inside and outside == last_outside):
                continue
            last_inside, last_outside = inside, outside
            board.log[logged] = _unite(board.nodes, inside, outside)
            logged += board.log[logged] != 0
    board.state.logged = logged


@inlined
def _roll_back(board: Board, mark: int) -> None:
    for index in range(board.state.logged - 1, mark - 1, -1):
        child = board.nodes[board.log[index]]
        board.nodes[child.parent].size -= child.size
        board.nodes[child.parent].mass -= child.mass
        child.parent = board.log[index]
    board.state.logged = mark


@helper
def begin_round(board: Board, movers: Array) -> None:
    """Fix the order of moves, and join the plots of the players who do not move."""
    _roll_back(board, 0)
    count = len(board.order)
    resting = count - len(movers)
    board.state.resting = resting
    for player in range(count):
        board.players[player].turn = count
    for index, player in enumerate(movers):
        board.players[player].turn = resting + index
    placed = 0
    for player in range(count):
        if board.players[player].turn == count:
            board.players[player].turn = placed
            placed += 1
        board.order[board.players[player].turn] = player
    if len(movers):
        _join(board, signed(0), resting, signed(1), count - 1)


@pasted
def _leave_out(board: Board, move: int) -> None:
    """Join every plot but that of this move, given that the moves before it have been made."""
    turn, last = board.state.resting + move, len(board.order) - 1
    level = 0
    if move == 0:
        while turn + (1 << level) <= last:
            level += 1
    else:
        while not move >> level & 1:
            level += 1
        _roll_back(board, board.marks[level])
        _join(board, turn - (1 << level), turn, signed(1), min(turn + (1 << level) - 1, last))
    for lower in range(level - 1, -1, -1):
        board.marks[lower] = board.state.logged
        _join(board, min(turn + (2 << lower) - 1, last), turn + (1 << lower) - 1, signed(-1), turn)


@helper
def begin_move(board: Board, plot: Plot, move: int) -> None:
    """Give `plot` the cells and ports of the round's next mover."""
    _leave_out(board, move)
    player = board.order[board.state.resting + move]
    for cell in members_of(board, player):
        plot.cells[cell].mass, plot.cells[cell].own, plot.cells[cell].link = board.mass[cell], 1, 0
    ports, clusters = 0, 0
    for index in range(board.players[player].borders, board.players[player + 1].borders):
        cell = board.borders[index].outside
        if board.piece[cell] == 0 or plot.label[cell] != 0:
            continue
        port, state = plot.ports[ports], plot.cells[cell]
        ports += 1
        port.cell, port.root = cell, _find(board.nodes, board.piece[cell])
        node = board.nodes[port.root]
        if node.port == 0:
            clusters += 1
            node.port, port.cluster = cell, clusters
            state.mass, state.own, state.link = node.mass, 0, cell
        else:
            port.cluster = plot.label[node.port]
            state.mass, state.own, state.link = 0, 0, plot.cells[node.port].link
            plot.cells[node.port].link = cell
        plot.label[cell] = port.cluster
    plot.state.ports = ports


@helper
def end_move(board: Board, plot: Plot, player: int, planting: Array) -> bool:
    """Adopt `planting` on the mover's cells, and return whether that changed anything."""
    for index in range(plot.state.ports):
        plot.label[plot.ports[index].cell] = 0
        board.nodes[plot.ports[index].root].port = 0
    changed = False
    for cell in members_of(board, player):
        plot.label[cell] = 0
        changed |= board.trees[cell] != planting[cell]
        board.trees[cell] = planting[cell]
    if changed:
        find_pieces_of(board, player, plot.width)
    return changed


@kernel
def play_lone_trees(
    board: Board, plot: Plot, movers: Array, changed: Array, tolerance: float
) -> None:
    """Play a round in which each player owns one cell, from bare ground with one flat price.

    A tree is only ever added to a cluster that stays worth belonging to, so no tree is felled
    and a plain union-find is enough.
    """
    nodes, width = board.nodes, plot.width
    for move, player in enumerate(movers):
        cell = board.members[player]
        if board.trees[cell]:
            continue
        a, b = _find(nodes, board.piece[cell - width]), _find(nodes, board.piece[cell - 1])
        c, d = _find(nodes, board.piece[cell + 1]), _find(nodes, board.piece[cell + width])
        mass = board.mass[cell] + nodes[a].mass + nodes[b].mass * (b != a)
        mass += nodes[c].mass * (c != a and c != b) + nodes[d].mass * (d != a and d != b and d != c)
        if plot.cells[cell].margin - mass * UNIT > tolerance:
            board.trees[cell], board.piece[cell], changed[move] = True, cell, True
            nodes[cell].parent, nodes[cell].size, nodes[cell].mass = cell, 1, board.mass[cell]
            for cluster in (a, b, c, d):
                if cluster != 0:
                    _unite(nodes, cell, cluster)
