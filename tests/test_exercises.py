"""The checks of students' functions: the machinery, and each chapter's, on the answers/ folder."""

import runpy

import nbformat
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from processes import ROOT

from nothot.exercises import Case, Check

CHAPTERS = sorted(set(ROOT.glob("notebooks/*.ipynb")) - set(ROOT.glob("notebooks/14_*")))


def retyped(value, number, array):
    """The same answer, with its floats passed through `number` and its grids through `array`."""
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return array(value)
    if isinstance(value, tuple | list) or np.ndim(value):
        return [retyped(each, number, array) for each in value]
    return number(value) if isinstance(value, float) else value


@pytest.mark.house
@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapters_check_takes_right_answers_and_explains_wrong_ones(chapter):
    """A check needs only the chapter's first cell. nbval runs it on the chapter's own solution."""
    code = [cell for cell in nbformat.read(chapter, 4).cells if cell.cell_type == "code"]
    names = {}
    for cell in code[0], *(cell for cell in code if "check" in cell.metadata.get("tags", [])):
        exec(cell.source, names)
    (check,) = [value for value in names.values() if isinstance(value, Check)]
    answers = runpy.run_path(ROOT / "tests/answers" / f"chapter_{chapter.name.split('_')[0]}.py")
    assert len(answers["RIGHT"]) >= 2
    assert len(answers["WRONG"]) >= 3
    for function in answers["RIGHT"]:
        assert check.problem(function) is None, function.__name__
        for types in (lambda x: round(x, 6), np.matrix), (np.float32, pd.DataFrame):
            assert not check.problem(lambda *a, f=function, t=types: retyped(f(*a), *t))
    for function, phrase in answers["WRONG"].items():
        assert phrase in (check.problem(function) or ""), function.__name__


def problem(expected, answer, **options):
    return Check([Case("it", (), expected, **options)]).problem(lambda: answer)


@pytest.mark.parametrize(
    ("expected", "right", "wrong"),
    [
        (0.3, [0.1 + 0.2, np.float64(0.3), sp.Rational(3, 10)], [0.3001, "0.3", [0.3], np.nan]),
        (True, [1, np.True_], [False, 2, [True], np.array([True])]),
        ([1, 2], [(1, 2), np.array([1.0, 2]), pd.Series([1, 2], [5, 6])], [[2, 1], [1], 1, "12"]),
        (np.eye(2, dtype=bool), [[[1, 0], [0, 1]]], [np.ones((2, 2)), [1, 0, 0, 1], np.eye(3)]),
        ({(0, 1), (2, 3)}, [np.array([[2, 3], [0, 1]])], [[(0, 1)], [(0, 1), (0, 1), (2, 3)], 2]),
        ({"a": 1}, [{"a": 1.0}, pd.Series({"a": 1})], [{"a": 2}, {"a": 1, "b": 1}, ["a"]]),
        (np.nan, [float("nan")], [0]),
        ("game", ["game"], ["solver", np.array(["game", "game"])]),
        (lambda x: None if x % 2 else "It is even.", [1, 3], [2, [1]]),
    ],
)
def test_answers_are_compared_by_value(expected, right, wrong):
    assert [problem(expected, answer) for answer in right] == [None] * len(right)
    assert all("It returned" in problem(expected, answer) for answer in wrong)


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize("kind", [np.matrix, np.ma.array, np.float32, pd.DataFrame, sp.Matrix])
def test_every_kind_of_grid_is_read_by_rows(kind):
    grid = [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]]
    assert problem(grid, kind(grid)) is None
    assert "At [1][0] it has 0.4" in problem([grid[0], [0.7, 0.5, 0.6]], kind(grid))


@pytest.mark.parametrize(
    ("expected", "answer", "words"),
    [
        (34 / 9, 3.77778, "It returned 3.77778\nIt should return 3.777778\nThat is close."),
        (np.float64(34 / 9), np.float64(3.7778), "returned 3.7778\nIt should return 3.77778\n"),
        (0.1, np.float32(0.1), "It returned 0.100000001\nIt should return 0.1\n"),
        (1e-7, np.float64(0), "It returned 0\nIt should return 1e-07\n"),
        ((1, 1 / 3), (1, 0.333333), "At [1] it has 0.333333, and should have 0.3333333."),
        (np.array([1 / 3]), np.array([0.3333]), "At [0] it has 0.3333, and should have 0.333333."),
        ({"a": [1.0]}, {"a": [1 + 1e-8]}, "At ['a'][0] it has 1.00000001, and should have 1."),
        (np.zeros((20, 20)), np.diag(np.arange(20) == 9), "At [9][9] it has True, and should"),
        (np.zeros(200), np.zeros(201), "It has the length 201, and should have the length 200."),
        ([0] * 500, [0] * 499 + [1], "At [499] it has 1, and should have 0."),
        (set(range(500)), set(range(499)), "It lacks 499."),
        ({0.1}, np.float32([0.1]), "It should not have 0.10000000149"),
        ([[0, 2]], np.array([[0, 2]], bool), "has True, and should have 2. An array of True and"),
        ([[1], [2]], np.array([[1], [3]]), "It should return\n    [[1]\n     [2]]\nAt [1][0]"),
        ([(0, 1)], [(np.int64(0), np.int64(2))], "returned [(0, 2)]\nIt should return [(0, 1)]"),
        ([[1], [2]], [[1], [2, 3]], "It returned [[1], [2, 3]]"),
        ({1}, [1, 1], "It has an item twice."),
        ("TT", np.array("TT"), "It returned 'TT' (ndarray)\nIt should return 'TT' (str)"),
    ],
)
def test_values_that_look_alike_are_told_apart(expected, answer, words):
    assert words in problem(expected, answer, tolerance=1e-9)


def test_a_change_at_the_end_of_a_long_list_is_noticed():
    assert ".copy()" in Check([Case("it", ([0] * 500,), 0)]).problem(lambda sizes: sizes.pop())


def test_only_a_near_miss_is_called_close():
    assert "close" in problem(34 / 9, 3.78)
    assert "close" not in problem(34 / 9, 3.7)


def test_a_near_tie_in_the_input_can_be_seen():
    check = Check([Case("it", (np.array([0.5 + 2e-9, 0.5 - 2e-9]), np.array([1 / 3, 2 / 3])), 1)])
    assert "p = [0.500000002 0.499999998]\nq = [0.3333 0.6667]" in check.problem(lambda p, q: 0)


def test_each_kind_of_slip_gets_its_own_words(capsys):
    forest = np.eye(2, dtype=bool)
    check = Check([Case("two trees", (forest,), 2, "Count them.", [(4, "Those are the cells.")])])

    def unwritten(forest):
        raise NotImplementedError

    def fells(forest):
        forest[0, 0] = False
        return 2

    def crashes(forest):
        return np.sum(forest, axis=2)

    assert check.problem(unwritten).startswith("Not written yet")
    assert ".copy()" in check.problem(fells)
    assert forest[0, 0]
    assert "in the line: return np.sum(forest, axis=2)" in check.problem(crashes)
    assert "`return`" in check.problem(lambda forest: None)
    assert "TypeError" in check.problem(lambda: 2)
    assert check.problem(lambda forest: forest.size).endswith("Those are the cells.")
    assert check.problem(lambda forest: 3).splitlines() == [
        "Not yet right for two trees (case 1 of 1).",
        "forest =",
        "    [[1 0]",
        "     [0 1]]",
        "It returned 3",
        "It should return 2",
        "Count them.",
    ]
    check(crashes)
    assert "AxisError" in capsys.readouterr().out
    with pytest.raises(AssertionError, match="AxisError"):
        check.require(crashes)


@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("name", lambda: Case(1, (), 1)),
        ("arguments", lambda: Case("it", 3, 9)),
        ("mistakes", lambda: Case("it", (), 1, mistakes=(6, "That doubles it."))),
        ("mistakes", lambda: Case("it", (), 1, mistakes={6: "That doubles it."})),
        ("tolerance", lambda: Case("it", (), 1, tolerance=-1)),
        ("cases", lambda: Check([])),
        ("cases", lambda: Check([1])),
        ("function", lambda: Check([Case("it", (), 1)])(1)),
    ],
)
def test_bad_input_names_the_argument(argument, call):
    with pytest.raises((TypeError, ValueError), match=argument):
        call()
