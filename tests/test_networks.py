"""The game on networks, against the game on grids, chapter 13's own model, and check values."""

import ast
from types import SimpleNamespace

import nbformat
import networkx as nx
import numpy as np
import pytest
from processes import ROOT, python

import nothot as nh
from nothot.network._replies import Replies


@pytest.fixture(scope="module")
def chapter():
    """The chapter's imports, the cell that loads the grid, its functions and its divisions."""
    cells = nbformat.read(ROOT / "notebooks/13_networks.ipynb", 4).cells
    code = [ast.parse(cell.source).body for cell in cells if cell.cell_type == "code"]
    wanted = [
        statement
        for number, body in enumerate(code)
        for statement in body
        if number == 1 or ast.unparse(statement).startswith(("import", "def ", "divisions"))
    ]
    names = {}
    exec(compile(ast.Module(wanted, []), "13_networks", "exec"), names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("is_even", [True, False])
@pytest.mark.parametrize("cost", [0, 0.25, 0.75])
def test_on_a_lattice_it_is_the_game_on_the_grid(cost, is_even):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        owners, p = rng.permutation(36).reshape(6, 6) % 4, rng.random((6, 6)) ** (not is_even)
        game, forest = nh.Game(p, owners, cost), nh.percolation.random_forest(6, 0.7, seed)
        plots = [np.argwhere(game.plot(owner)) for owner in range(4)]
        network = nh.network.Game(nx.grid_2d_graph(6, 6), plots, cost, dict(np.ndenumerate(p)))
        found = nh.network.regret(network, trees := np.argwhere(forest))
        np.testing.assert_allclose(found.gains, nh.regret(game, forest).gains, atol=1e-9)
        np.testing.assert_allclose(network.utilities(trees), game.utilities(forest), atol=1e-12)
        assert network.welfare(trees) == pytest.approx(game.welfare(forest))


@pytest.mark.house
def test_one_walk_finds_every_cut_node_and_its_gain(chapter):
    graph, mine = chapter.germany, set(chapter.operators["TenneT"])
    trees = set(graph) - set(range(5, 489, 12))
    cluster = max(chapter.clusters(graph, trees), key=len)
    start, game = min(cluster & mine), nh.network.Game(graph, chapter.operators, 0.25)
    gains = Replies(game).felling_gains(trees, mine, start)
    assert set(gains) == (set(nx.articulation_points(graph.subgraph(cluster))) & mine) | {start}
    before = chapter.utility(graph, trees, mine, 0.25)
    for node, gain in gains.items():
        after = chapter.utility(graph, trees - {node}, mine, 0.25)
        assert gain / 48900 == pytest.approx(after - before)


def test_nodes_may_have_any_names_and_territories_be_any_collections():
    graph = nx.relabel_nodes(nx.cycle_graph(40), lambda node: f"town {node}")
    halves = [list(graph)[:20], list(graph)[20:]]
    games = [nh.network.Game(graph, map(kind, halves)) for kind in (list, set, np.array, tuple)]
    first, *others = (nh.network.solve(game, 0).trees for game in games)
    assert others == [first] * 3
    assert set() < first < set(graph)


def test_a_long_chain_needs_no_deep_recursion():
    game = nh.network.Game(nx.path_graph(3000), [range(3000)])
    assert nh.network.regret(game, range(3000), effort=0.01).gains[0] > 1000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((nx.DiGraph([(0, 1)]), [[0, 1]]), "graph must be an undirected"),
        ((nx.path_graph(2), 2), "players must be a collection"),
        ((nx.path_graph(2), [0, 1]), "players must be a list of territories"),
        ((nx.path_graph(2), [[0]]), "1 has 0"),
        ((nx.path_graph(2), [[0, 1], [1]]), "1 has 2"),
        ((nx.path_graph(2), [[0, 1, 2]]), "players must hold nodes of the graph"),
        ((nx.path_graph(2), [[0, 1]], 0, [1]), "lightning must be a number for each"),
        ((nx.path_graph(2), [[0, 1]], 0, {0: -1}), "lightning must be a finite number"),
    ],
)
def test_a_bad_game_is_refused(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        nh.network.Game(*arguments)


def test_networkx_is_loaded_only_for_a_game():
    python("import sys, nothot as nh; nh.network, nh.sweep; assert 'networkx' not in sys.modules")


@pytest.mark.house
@pytest.mark.parametrize(
    ("owners", "cost", "low", "high"),
    [
        (1, 0, 0.904, 0.904),
        (1, 0.5, 0.439, 0.440),
        (4, 0, 0.902, 0.904),
        (4, 0.5, 0.436, 0.438),
        (16, 0, 0.881, 0.889),
        (16, 0.5, 0.433, 0.434),
        (64, 0, 0.817, 0.830),
        (64, 0.5, 0.404, 0.421),
        (489, 0, 0.002, 0.002),
        (489, 0.5, 0.095, 0.141),
    ],
)
def test_the_games_overlap_those_of_an_independent_search(chapter, owners, cost, low, high):
    """`low` and `high` span its three seeds. Seeds end in different equilibria."""
    graph, territories = chapter.germany, chapter.divisions[owners]
    forests = [chapter.play(graph, territories, cost, seed)[0] for seed in range(6)]
    found = [round(chapter.welfare(graph, trees, cost), 3) for trees in forests]
    assert min(found) <= high
    assert max(found) >= low
    # Six seeds from 0 to 1 would overlap any range. Single owners' equilibria differ the most.
    margin = 0.05 if owners == 489 and cost else 0.02
    assert low - margin <= np.median(found) <= high + margin


def test_the_grids_solver_sends_a_network_to_its_own():
    with pytest.raises(TypeError, match=r"use nh\.network\.solve"):
        nh.solve(nh.network.Game(nx.path_graph(2), [[0, 1]]))
