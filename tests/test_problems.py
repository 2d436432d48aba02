"""The problem sets: what students get, what the tests accept, and marking by real nbgrader."""

import csv
import json
import os
import re
import sys
import tomllib

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from processes import ROOT, python, run

import nothot as nh
from nothot import cli, problems
from nothot.problems import SETS

REGION = r"(?s)BEGIN (?:SOLUTION|HIDDEN TESTS|MARK SCHEME)(.*?)END (?:SOLUTION|HIDDEN|MARK)"

# A slip for nbgrader to mark, as (cell, right code, wrong code). problem_answers/ has many more.
SLIPS = {
    "set0_line": [("prices", "min(stable), max(stable)", "max(stable), min(stable)")],
    "set1_fire": [
        ("burn_times", "(row, column + 1):", "(row, column + 1), (row + 1, column + 1):")
    ],
    "set2_sandpile": [("fit_exponent", "(0, 5, 501)", "(0, 3, 301)")],
    "set3_design": [("fire_statistics", "square - mean**2", "square")],
    "set4_owners": [("experiment", "price=PRICES[name]", "price=COST")],
}


def source(name):
    return nbformat.read(ROOT / "problems" / name / f"{name}.ipynb", 4)


def marks(cell):
    return cell.metadata.get("nbgrader", {})


def code(notebook):
    return {marks(c)["grade_id"]: c.source for c in notebook.cells if c.cell_type == "code"}


def slipped(cells, cell, right, wrong):
    assert cells[cell].count(right) == 1
    return {**cells, cell: cells[cell].replace(right, wrong)}


def define(cells):
    """Run all but the tests, the figures and the experiments. Return the names that were set."""
    names = {"__name__": "__main__"}
    for key, text in cells.items():
        if key in ("setup", "inputs") or (text.startswith("def ") and not key.endswith("_test")):
            exec(text, names)
    # The hidden tests' own helpers are at the top of the first test.
    first = next(text for key, text in cells.items() if key.endswith("_test"))
    exec(re.search(REGION, first)[1].removesuffix("### "), names)
    return names


def functions(cells):
    return [key for key, text in cells.items() if text.startswith(f"def {key}(")]


@pytest.fixture(autouse=True)
def keep_matplotlib_as_it_was():
    with plt.rc_context():
        yield
    plt.close("all")


@pytest.fixture(scope="module")
def handouts(tmp_path_factory):
    written = problems.handout(tmp_path_factory.mktemp("handout"))
    return {path.stem: nbformat.read(path, 4) for path in written}


@pytest.mark.house
def test_the_page_and_the_folder_have_every_set():
    assert sorted(path.name for path in ROOT.glob("problems/set*")) == sorted(SETS)
    page = (ROOT / "book/homework.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` |" in page for name in SETS)


def test_nbgrader_is_optional():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert "nbgrader" in str(project["project"]["optional-dependencies"]["grading"])
    assert not re.search("nbgrader|grading", str(project["dependency-groups"]))


@pytest.mark.parametrize("name", SETS)
def test_the_points_shown_are_the_points_given(name):
    cells = source(name).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    shown = re.findall(r"(?m)^## \d\. .*\((\d) points\)$", "\n".join(c.source for c in cells))
    given = [marks(cell)["points"] for cell in cells if "points" in marks(cell)]
    assert list(map(int, shown)) == given
    assert (sum(given[:-1]), given[-1]) == (15, 5)
    (task,) = [cell.source for cell in cells if marks(cell).get("task")]
    assert sum(map(int, re.findall(r"(?m)^\| (\d) \|", task))) == task.count("**1 point.**") == 5
    assert all("BEGIN HIDDEN TESTS" in cell.source for cell in cells if marks(cell).get("grade"))


@pytest.mark.parametrize("name", SETS)
def test_a_handout_gives_nothing_away(name, handouts):
    nbformat.validate(handouts[name])
    everything = json.dumps(handouts[name])
    assert not re.search(r"BEGIN |END |Mark scheme|1 point\.|def _", everything)
    for full, given in zip(source(name).cells, handouts[name].cells, strict=True):
        secrets = re.findall(REGION, full.source)
        public = re.sub(REGION, "", full.source)
        for line in map(str.strip, "\n".join(secrets).splitlines()):
            assert line in public or line not in given.source
        if not secrets:
            assert given.source == full.source
        if marks(full).get("solution"):
            assert "raise NotImplementedError()" in given.source


@pytest.mark.parametrize("name", SETS)
def test_a_blank_handout_fails_every_self_check(name, handouts):
    names = {"__name__": "__main__"}
    for key, text in code(handouts[name]).items():
        if key.endswith("_test"):
            with pytest.raises(AssertionError, match=r"Not written yet|need"):
                exec(text, names)
        elif not key.endswith("_figure"):
            exec(text.replace("\nraise NotImplementedError()", ""), names)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SETS)
def test_the_reference_passes(name):
    names = {"__name__": "__main__"}
    for text in code(source(name)).values():
        exec(text, names)


@pytest.mark.house
@pytest.mark.parametrize("name", SETS)
def test_memorising_the_visible_cases_passes_only_those(name, handouts):
    cells, visible = code(source(name)), code(handouts[name])
    for key in functions(cells):
        names, memory = define(cells), {}

        def label(arguments):
            return repr([getattr(each, "__name__", each) for each in arguments])

        def learn(*arguments, right=names[key], memory=memory):
            return memory.setdefault(label(arguments), right(*arguments))

        names[key] = learn
        exec(visible[f"{key}_test"], names)
        names[key] = lambda *arguments, memory=memory: memory.get(label(arguments), 0)
        exec(visible[f"{key}_test"], names)
        with pytest.raises(AssertionError, match="Not yet right"):
            exec(cells[f"{key}_test"], names)


@pytest.mark.parametrize(
    ("name", "key", "answer"),
    [
        ("set1_fire", "yield_after", "lambda f, p, k: (nh.fire.survival(f, p)[f] ** k).sum()"),
        ("set3_design", "gains", "_hidden_gains"),
        ("set4_owners", "payoff", "lambda f, p, o, i, c: nh.Game(p, o, c).utilities(f)[i]"),
    ],
)
def test_a_right_answer_from_the_package_is_refused(name, key, answer):
    cells = code(source(name))
    names = define(cells)
    exec(f"{key} = {answer}", names)
    with pytest.raises(AssertionError, match="uses nothot"):
        exec(cells[f"{key}_test"], names)


def test_own_work_is_watched_under_any_name_and_only_for_one_call():
    from scipy.ndimage import label as mine

    before = sys.getprofile()
    problems.require_own_work(lambda forest: np.unique(forest), [[1]])
    with pytest.raises(AssertionError, match="uses scipy"):
        problems.require_own_work(lambda forest: mine(forest), [[1]])
    with pytest.raises(ZeroDivisionError):
        problems.require_own_work(lambda: 1 / 0)
    with pytest.raises(TypeError, match="function must be"):
        problems.require_own_work(3)
    assert sys.getprofile() is before


def test_marking_without_nbgrader_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    with pytest.raises(SystemExit):
        cli.main(["mark", "week1.zip", "--out", "marking"])
    assert "--extra grading" in capsys.readouterr().err


def test_handing_out_imports_nothing_heavy(tmp_path):
    script = f"""
        import sys
        from nothot.problems import handout
        handout({str(tmp_path)!r})
        print(*sys.modules)
    """
    heavy = {"nbgrader", "nbformat", "numba", "scipy", "pandas", "matplotlib", "IPython"}
    assert not heavy & set(python(script).stdout.split())
    assert {path.name for path in tmp_path.iterdir()} == {f"{name}.ipynb" for name in SETS}


@pytest.mark.parametrize("options", [[], ["--lecturer"]])
def test_the_command_never_overwrites(options, tmp_path, capsys):
    command = ["problems", str(tmp_path / "new" / "földer"), *options]
    cli.main(command)
    gone, *mine = sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert capsys.readouterr().out.count("wrote ") == len(mine) + 1 == len(SETS) + len(options)
    content = gone.read_bytes()
    gone.unlink()
    for path in mine:
        path.write_text("my work")
    cli.main(command)
    assert capsys.readouterr().out.count("kept ") == len(mine)
    assert {path.read_text() for path in mine} == {"my work"}
    assert gone.read_bytes() == content


@pytest.mark.parametrize("write", [nh.problems.handout, nh.problems.course])
def test_a_bad_folder_is_refused(write, tmp_path):
    (tmp_path / "file").touch()
    for bad in None, 3, b"bytes", "":
        with pytest.raises((TypeError, ValueError), match="folder must be a path"):
            write(bad)
    for bad in tmp_path / "file", tmp_path / "file" / "below":
        with pytest.raises(ValueError, match="file is a file"):
            write(bad)


def test_the_command_explains_an_obstacle_and_writes_nothing(tmp_path, capsys):
    (tmp_path / "source").touch()
    with pytest.raises(SystemExit):
        cli.main(["problems", str(tmp_path), "--lecturer"])
    assert "source is a file" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["source"]


def test_a_copy_without_the_sets_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("nothot._output.files._PACKAGE", tmp_path / "nothot")
    with pytest.raises(FileNotFoundError, match="no problem sets"):
        problems.handout(tmp_path)


@pytest.mark.parametrize("markers", ["BEGIN", "END", "BEGIN BEGIN END"])
def test_a_stray_marker_is_refused(markers):
    text = "\n".join(f"### {word} SOLUTION\nsecret" for word in markers.split())
    with pytest.raises(ValueError, match="SOLUTION"):
        problems._without("SOLUTION", text)


@pytest.mark.install
def test_real_nbgrader_marks_what_was_handed_out(grading, tmp_path):
    course = tmp_path / "marking"
    run(grading / "nothot", "problems", "homework", cwd=tmp_path)
    run(grading / "nothot", "problems", course, "--lecturer", cwd=tmp_path)

    def nbgrader(*arguments):
        own = dict.fromkeys(["JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "IPYTHONDIR"], tmp_path)
        activated = f"{grading}{os.pathsep}{os.environ['PATH']}"  # It calls `alembic` by name.
        run(grading / "nbgrader", *arguments, cwd=course, PATH=activated, **own)

    nbgrader("generate_assignment", "set*")
    for name in SETS:
        given = tmp_path / "homework" / f"{name}.ipynb"
        release = nbformat.read(course / "release" / name / given.name, 4)
        assert nbformat.read(given, 4).cells == release.cells

        right = code(source(name))
        # A warning must cost nothing.
        first, warning = functions(right)[0], '__import__("warnings").warn("Careful.")'
        noisy = slipped(right, first, "### BEGIN SOLUTION", warning)
        answers = {"right": noisy, "blank": {}, "wrong": slipped(right, *SLIPS[name][0])}
        for student, cells in answers.items():
            notebook = nbformat.read(given, 4)
            notebook.metadata.kernelspec.update(name="python", display_name="Python (Pyodide)")
            for cell in notebook.cells:
                if marks(cell).get("solution") and cells:
                    cell.source = cells[marks(cell)["grade_id"]]
                if marks(cell).get("grade") and student == "blank":
                    cell.source = "pass"  # Emptying a test must earn nothing.
            (course / "submitted" / student / name).mkdir(parents=True)
            nbformat.write(notebook, course / "submitted" / student / name / given.name)

    nbgrader("autograde", "set*")
    nbgrader("export")
    with (course / "grades.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {float(row["max_score"]) for row in rows} == {20}
    scores = {(row["student_id"], row["assignment"]): float(row["score"]) for row in rows}
    assert [scores["right", name] for name in SETS] == [15] * len(SETS)
    assert [scores["blank", name] for name in SETS] == [0] * len(SETS)
    assert all(scores["wrong", name] < 15 for name in SETS)
    # These two slips pass the self-checks, so only the restored hidden tests can have caught them.
    assert (scores["wrong", "set2_sandpile"], scores["wrong", "set4_owners"]) == (12, 11)
    for name in SETS:
        marked = (course / "autograded" / "right" / name / f"{name}.ipynb").read_text("utf-8")
        assert "Mark scheme" in marked
        assert '"output_type": "error"' not in marked
