"""Each problem's tests, visible and hidden, on the right and wrong answers in problem_answers/."""

import copy
import functools
import inspect
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest
from answer_cells import code_cells, references
from processes import ROOT

from nothot.problems import SETS

pytestmark = pytest.mark.house

ANSWERS = {
    path.stem: runpy.run_path(path) for path in sorted(ROOT.glob("tests/problem_answers/*.py"))
}


def each(kind):
    return [
        pytest.param(name, key, source, id=f"{name}-{key}-{number}")
        for name, answers in ANSWERS.items()
        for key, sources in answers[kind].items()
        for number, source in enumerate(sources)
    ]


def frozen(value):
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, value.tobytes()
    if callable(value):
        raise TypeError("A function may not give the same answer twice.")
    return repr(value)


def remembering(function):
    """Answers to an experiment repeat the same calls of the reference functions. Make each once."""
    memory = {}

    @functools.wraps(function)
    def remembered(*arguments, **options):
        try:
            key = *map(frozen, arguments), *options, *map(frozen, options.values())
        except TypeError:
            return function(*arguments, **options)
        if key not in memory:
            memory[key] = function(*arguments, **options)
        return copy.deepcopy(memory[key])

    return remembered


@functools.cache
def run_up_to(name, key):
    """Run the reference as far as this cell. Return its namespace, and what that then holds."""
    cells = code_cells(name)
    earlier = list(cells)[: list(cells).index(key)]
    if not earlier:
        return {}, {"__name__": "__main__"}
    last = earlier[-1]
    names = restored(name, last)
    if not last.endswith("_figure"):
        exec(cells[last].source, names)
    for word, value in names.items():
        plain = inspect.isfunction(value) and not inspect.isgeneratorfunction(value)
        if plain and (word == last or word.startswith("_hidden_")):
            names[word] = value if hasattr(value, "__wrapped__") else remembering(value)
    return names, dict(names)


def restored(name, key):
    names, held = run_up_to(name, key)
    names.clear()
    names.update(held)
    return names


def objection(name, key, source):
    """What the next graded cell says against this answer, after reference answers to the rest."""
    cells = code_cells(name)
    names = restored(name, key)
    exec(source, names)
    for later in list(cells.values())[list(cells).index(key) + 1 :]:
        try:
            exec(later.source, names)
        except AssertionError as error:
            return str(error)
        if later.metadata.nbgrader.grade:
            return None
    pytest.fail(f"No graded cell follows {key}.")


@pytest.fixture(autouse=True)
def keep_matplotlib_as_it_was():
    with plt.rc_context():
        yield


@pytest.mark.parametrize("name", SETS)
def test_every_problem_has_right_and_wrong_answers(name):
    for kind in "RIGHT", "WRONG":
        answers = ANSWERS[name][kind]
        assert set(answers) == set(references(name))
        assert all(len(set(sources)) == len(sources) >= 2 for sources in answers.values())


@pytest.mark.parametrize(("name", "key", "source"), each("RIGHT"))
def test_a_right_answer_gets_its_points(name, key, source):
    assert objection(name, key, source) is None


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("name", "key", "source"), each("WRONG"))
def test_a_wrong_answer_is_told_why_it_gets_none(name, key, source):
    words = objection(name, key, source)
    assert words
    assert "NameError" not in words  # That would be a misprint here, and not the slip.
