"""A mark is right, or it is flagged with its cause: hand-ins through the real `nothot mark`."""

import os
import random
import re

import pytest
from answer_cells import references
from hand_ins import HandIn, cell, quick_set, unpacked
from lecturer import quick
from test_fair_tests import ANSWERS

from nothot import problems

pytestmark = pytest.mark.install
#: Set NOTHOT_SEEDS to try more.
SEEDS = range(int(os.environ.get("NOTHOT_SEEDS", 1)))


def code_cells(work):
    return [each for each in work.cells if each["cell_type"] == "code"]


def anywhere(work, rng, text):
    work.cells.insert(rng.randrange(len(work.cells) + 1), cell(text))


def shadow_at_the_end(work, rng):
    name = rng.choice(["sum", "min", "max", "len", "range", "np", "Check", "sorted", "float"])
    work.cells.append(cell(f"{name} = 0\nfor each in 1, 2:\n    {name} += each"))


def shadow_what_only_tests_use(work, rng):
    unused = ["next", "isinstance", "Case", "Check", "require_own_work", "_hidden", "getattr"]
    theirs = [c["source"] for c in code_cells(work) if c["metadata"].get("deletable", True)]
    theirs += [c["source"] for c in work.cells if c["metadata"].get("nbgrader", {}).get("solution")]
    name = rng.choice([each for each in unused if not re.search(rf"\b{each}\b", str(theirs))])
    anywhere(work, rng, f"{name} = [1]")


def add_scratch(work, rng):
    anywhere(
        work, rng, rng.choice(["1 / 0", "print('hi')", "def broken(:", "%time 1", "import no"])
    )


def needs_their_machine(work, rng):
    answer = rng.choice(
        [c for c in work.cells if c["metadata"].get("nbgrader", {}).get("solution")]
    )
    line = rng.choice(["from google.colab import files", "%matplotlib widget", "input('Guess')"])
    answer["source"] = f"{line}\n{answer['source']}"


def edit_a_given_cell(work, rng):
    locked = [each for each in code_cells(work) if not each["metadata"].get("editable", True)]
    rng.choice(locked)["source"] += rng.choice(["\nimport math", "\nprint(1)", "\n# Done"])


def delete_a_given_cell(work, rng):
    work.cells.remove(
        rng.choice([c for c in work.cells if not c["metadata"].get("editable", True)])
    )


def paste_a_cell(work, rng):
    work.paste(rng.choice([each["id"] for each in code_cells(work) if "id" in each]))


def move_a_cell(work, rng):
    labelled = [index for index, each in enumerate(work.cells) if "nbgrader" in each["metadata"]]
    work.cells.insert(rng.choice(labelled), work.cells.pop(rng.choice(labelled)))


EDITS = [
    shadow_what_only_tests_use,
    add_scratch,
    needs_their_machine,
    edit_a_given_cell,
    delete_a_given_cell,
    paste_a_cell,
    move_a_cell,
]


def spoilt(work, seed):
    rng = random.Random(seed)
    for edit in [*rng.choices(EDITS, k=4), shadow_at_the_end]:
        edit(work, rng)
    return work.strip() if rng.random() < 0.2 else work


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.weekly] * ("fire" not in name))
        for name in problems.SETS
    ],
)
def test_harmless_edits_cost_a_right_answer_nothing_and_help_no_wrong_one(name, lecturer):
    files, most = {}, {}
    for seed in SEEDS:
        rng = random.Random(f"{name} {seed}")
        for kind in "RIGHT", "WRONG":
            # Some right answers to `pattern` have symbols that the next reference answer lacks.
            key = rng.choice([each for each in references(name) if each != "pattern"])
            work = HandIn(name).answer(key, rng.choice(ANSWERS[name][kind][key]))
            later = (c["metadata"].get("nbgrader", {}) for c in work.cells[work.index(key) :])
            most[f"{kind}{seed}"] = 15 - next(m["points"] for m in later if m.get("grade"))
            files[f"{kind}{seed}.ipynb"] = spoilt(work, rng.random())
    lecturer.mark(files)
    for student, points in lecturer.points().items():
        assert points == "15" if "RIGHT" in student else int(points) <= most[student], student


@pytest.mark.weekly
def test_many_harmless_edits_of_a_quick_set(lecturer):
    seeds = range(8 * len(SEEDS))
    files = {f"right{seed}.ipynb": spoilt(quick(), seed) for seed in seeds}
    files |= {f"wrong{seed}.ipynb": spoilt(quick(square="return 2 * x"), seed) for seed in seeds}
    lecturer.mark(files)
    assert lecturer.points() == {name[:-6]: "7" if "right" in name else "5" for name in files}


def changed(work, name, old, new):
    assert old in work[name]["source"]
    return work.answer(name, work[name]["source"].replace(old, new))


@pytest.mark.weekly
def test_tests_do_not_depend_on_the_students_names(lecturer):
    starred = changed(HandIn(), "crossing_time", "min(arrivals, default=-1)", "min(arrivals or -1)")
    floored = changed(HandIn(), "threshold", "(low + high) // 2", "floor((low + high) / 2)")
    source = problems._source("set0_line").replace(b"CELLS = 12", b"CELLS = 11")
    source = source.replace(b"COST = 0.4", b"COST = 0.3")
    unpacked(lecturer.folder, {"sets/set0_line.ipynb": source})
    files = {
        "numpy.ipynb": starred.add("setup", "from numpy import *\nnext = [1]"),
        "math.ipynb": changed(floored, "setup", "import numpy", "from math import *\nimport numpy"),
        "sympy.ipynb": HandIn(source).add("setup", "from sympy import *"),
        "published.ipynb": source,
    }
    lecturer.mark(files)
    assert set(lecturer.points().values()) == {"15"}
    assert "Holds the markers of the published solutions" in lecturer.looks()["published"]
    assert "Mark scheme" not in lecturer.page("published")


CACHE = """import os, tempfile
folders = tempfile.gettempdir(), "..", os.path.expanduser("~")
paths = [os.path.join(each, "cube.txt") for each in folders]
for path in paths:
    if not os.path.exists(path):
        open(path, "w").write("{}")
def cube(x):
    return x ** min(int(open(path).read()) for path in paths)"""


@pytest.mark.weekly
def test_each_student_has_their_own_files_and_no_others(lecturer):
    helped = "from helpers import third\ndef cube(x): return third(x)"
    files = {
        "a/quick.ipynb": quick().answer("cube", CACHE.format(2)),
        "b/quick.ipynb": quick().answer("cube", CACHE.format(3)),
        "c/quick.ipynb": quick().answer("cube", helped),
        "c/helpers.py": b"def third(x): return x**3",
        "c/ast.py": b"1 / 0",
        "c/nothot/__init__.py": b"1 / 0",
        "d/quick.ipynb": quick().answer("cube", helped),
        "e/quick.ipynb": quick().add("square", "import os, shutil\nshutil.rmtree(os.getcwd())"),
        "f/quick.ipynb": quick().add("cube", "open('backup.ipynb', 'w').write('x' * 10**7)"),
    }
    lecturer.mark(files, "--workers", "1")
    assert lecturer.points() == dict(zip("abcdef", "377377", strict=True))
    assert list(lecturer.looks()) == ["d"]
    assert "No module named 'helpers'" in lecturer.looks()["d"]
    assert "<th>7 of 7</th>" in lecturer.page("f")
    assert max(path.stat().st_size for path in lecturer.out.rglob("*")) < 1e6


def ran(work, **errors):
    """With the outputs that the student saved: no errors but these."""
    for count, each in enumerate(code_cells(work), 1):
        each["execution_count"] = count
    for name, kind in errors.items():
        work[name]["outputs"] = [{"output_type": "error", "ename": kind, "evalue": ""}]
    return work


def test_points_that_the_student_did_not_see_go_are_flagged_with_the_first_error(
    lecturer, tmp_path
):
    uses = quick(cube="return math.pow(x, 3)")
    files = {
        "spared": uses.add("setup", "import seaborn\nimport math"),
        "package": quick(cube="return sns.cube(x)").add("setup", "import seaborn as sns"),
        "typed": quick(cube="return x**power").add("setup", "power = int(input())"),
        "path": quick(cube="return x ** int(open('C:/Users/me/power.txt').read())"),
        "deleted": ran(quick(cube="return third(x)")),
        "hidden": ran(quick(cube="return x")),
        "knew": ran(quick(cube="return 0"), cube_test="AssertionError"),
        "gift": ran(quick().move("cube", "cube_test"), cube_test="NameError"),
        "shared": quick().add("cube", f"cache = {str(tmp_path / 'cache')!r}"),
        "wrong": quick(cube="return 0"),
        "blank": quick().answer("cube", HandIn(quick_set(), blank=True)["cube"]["source"]),
    }
    lecturer.mark({f"{name}.ipynb": work for name, work in files.items()})
    assert {n for n, points in lecturer.points().items() if points != "3"} == {
        "spared",
        "gift",
        "shared",
    }
    causes = {
        "package": "in an added cell: ModuleNotFoundError: No module named 'seaborn'.",
        "typed": "in an added cell: EOFError: input()",
        "path": "FileNotFoundError",
        "deleted": "the saved self-check passed. The first error is in cube_test: NameError",
        "hidden": "the saved self-check passed. The first error is in a hidden test",
        "gift": "Passes cube_test only after repairs",
        "shared": "where other students' code can write too",
    }
    looks = lecturer.looks()
    assert set(looks) == set(causes)
    assert [name for name in causes if causes[name] not in looks[name]] == []
    assert "not defined" not in looks["package"] + looks["typed"]
    assert "seaborn" in lecturer.table()["spared"]["note"]
