"""The chapters' form, and proof that nbval can fail. nbval itself runs them from notebooks/."""

import itertools
import re
import sys

import nbformat
import pictures
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook, new_output
from processes import ROOT, run

from nothot import cli

CHAPTERS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ENDING = ROOT / "notebooks/14_looking_back.ipynb"  # It has questions in place of exercises.
QUESTION = r"(?m)^\*\*(\d)\. ([\w ]+)\.\*\* "
PHONE = 343  # Pixels: the width of the site's text on a screen of 375.


def pytest_here(*arguments, check=True):
    options = ["-c", ROOT / "pyproject.toml", "-p", "no:cacheprovider", "-q", "-n0"]
    return run(sys.executable, "-m", "pytest", *options, *arguments, cwd=ROOT, check=check)


@pytest.mark.house
def test_the_course_has_its_chapters():
    numbers = [f"{number:02}" for number in range(15)] + ["03b", "03c", "04b", "05b"]
    assert [path.name.split("_")[0] for path in CHAPTERS] == sorted(numbers)


def test_the_test_command_collects_every_chapter():
    listing = pytest_here("--collect-only", "--ignore-glob=*.py").stdout
    assert all(f"notebooks/{path.name}::Cell 0" in listing for path in CHAPTERS)


def test_a_chapter_that_jupyterlab_saved_has_to_run_but_is_not_compared(tmp_path):
    cells = [
        new_code_cell(source, execution_count=1, outputs=[new_output("stream", text="other")])
        for source in ("print(1)", "1 / 0")
    ]
    metadata = {"language_info": {"name": "python", "version": "3.11.7"}}
    nbformat.write(new_notebook(cells=cells, metadata=metadata), tmp_path / "mine.ipynb")
    report = pytest_here("-p", "conftest", tmp_path / "mine.ipynb", check=False).stdout
    assert re.findall(r"^FAILED .*Cell (\d)", report, re.MULTILINE) == ["1"]


def test_nbval_fails_a_wrong_number_and_a_failing_callback(tmp_path):
    def printing(number):
        source = "import nothot as nh\nprint(nh.line.exact(12, 0.25).equilibria)"
        return new_code_cell(source, outputs=[new_output("stream", text=f"{number}\n")])

    explorer = (
        "from nothot.widgets import *\n"
        "e = Explorer('', [Slider('n', '', [1, 0])], lambda n: 1 / n, lambda r, at: View([]))\n"
    )
    observer = "import ipywidgets\ns = ipywidgets.IntSlider(1)\ns.observe(lambda c: 1 / s.value)\n"
    cells = [printing(16), printing(17), new_code_cell(explorer), new_code_cell("e.set(n=0)")]
    cells += [new_code_cell(observer), new_code_cell("s.value = 0")]
    for count, cell in enumerate(cells, 1):
        cell.execution_count = count
    nbformat.write(new_notebook(cells=cells), tmp_path / "broken.ipynb")
    report = pytest_here(tmp_path / "broken.ipynb", check=False).stdout
    assert re.findall(r"^FAILED .*Cell (\d)", report, re.MULTILINE) == ["1", "3", "5"]
    assert "3 failed, 3 passed" in report


@pytest.mark.house
@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_the_courses_form(path):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    outputs = [(cell, output) for cell in code for output in cell.outputs]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in notebook.metadata
    assert "version" not in notebook.metadata.language_info, "refresh it, or nbval compares nothing"
    assert path.stat().st_size < 1e6
    assert not any("NBVAL_" in cell.source or "nbval" in str(cell.metadata) for cell in code)
    shown = [output.get("data", {}).get("text/plain", "") for _, output in outputs]
    assert any("<Explorer" in text for text in shown) or path == ENDING
    assert "**Predict first.**" in prose
    assert "## Takeaways" in prose
    for cell, output in outputs:
        for _, record in pictures.figures_in(output):
            assert cell.metadata.mystnb.image.alt == record["image/png"]["alt"]
    assert "## Read next" in prose
    for _, output in outputs:
        for _, record in pictures.figures_in(output):
            assert record["label"] * PHONE >= 9, f"small labels: {record['image/png']['alt']}"


def role(cell):
    """One letter for what a cell is in an exercise: a question is Q."""
    letters = {"check": "c", "starter": "t", "worked": "w", "solution": "s"}
    tagged = [letters[tag] for tag in cell.metadata.get("tags", []) if tag in letters]
    return "".join(tagged) or ("Q" if re.search(QUESTION, cell.source) else ".")


@pytest.mark.house
def test_the_ending_needs_no_optional_chapter_and_links_each_folded_answer_to_a_chapter():
    cells = nbformat.read(ENDING, as_version=4).cells
    assert not re.search(r"\((\d\d[a-z]|13)_", "".join(cell.source for cell in cells))
    answers = [cell.source for cell in cells if role(cell) == "w"]
    assert len(answers) >= 20
    for answer in answers:
        link = re.fullmatch(r"(?s)<details>.*\]\((\w+\.ipynb)\)\.\s*</details>", answer)[1]
        assert ENDING.with_name(link).is_file()


@pytest.mark.house
@pytest.mark.parametrize("path", sorted(set(CHAPTERS) - {ENDING}), ids=lambda path: path.stem)
def test_a_chapter_has_three_kinds_of_exercise_with_folded_answers(path):
    cells = nbformat.read(path, as_version=4).cells
    assert re.fullmatch(r"\.+(Q(ctws|ws?)){3,6}\.+", "".join(map(role, cells)))
    numbers, kinds = zip(*re.findall(QUESTION, "\n".join(c.source for c in cells)), strict=True)
    assert numbers == tuple("123456"[: len(numbers)])
    assert set(kinds) == {"Pencil", "Write a function", "Experiment"}
    for before, cell in itertools.pairwise(cells):
        shown = [
            output.get("text") or output.data["text/plain"] for output in cell.get("outputs", [])
        ]
        if role(cell) == "c":
            assert cell.metadata.jupyter.source_hidden
            assert shown == []
        if role(cell) == "t":
            assert shown[0].startswith("Not written yet")
        if role(cell) == "w":
            assert cell.source.startswith("<details><summary>Worked solution</summary>\n\n")
            assert cell.source.endswith("\n\n</details>")
            is_checked = role(before) == "t"
        if role(cell) == "s":
            assert cell.source.startswith("# Solution")
            assert cell.metadata.jupyter.source_hidden
            assert "hide-cell" in cell.metadata.tags
            (output,) = cell.outputs
            assert re.fullmatch("<details>.*</details>", output.data["text/html"], re.DOTALL)
            assert "Right in all" in shown[0] or not is_checked


def test_a_solution_is_folded_in_order_and_leaves_the_students_names_alone():
    solution = """
with nh.show.solution():
    def mine():
        return "theirs"
    extra = 1
    print("a <", "b")
    nh.show.table(pd.DataFrame({"x": [1]}))
    print(mine())
    1 / 0
"""
    start = "import nothot as nh, pandas as pd\nmine = 'mine'"
    notebook = new_notebook(
        cells=[*map(new_code_cell, [start, solution, "print(mine, 'extra' in dir())"])]
    )
    _, folded, after = NotebookClient(notebook, allow_errors=True).execute().cells
    html, error = folded.outputs[0].data["text/html"], folded.outputs[1].ename
    assert re.search(r"</summary><pre>a &lt; b\n</pre><div><table.*<pre>theirs\n</pre>", html, re.S)
    assert (error, after.outputs[0].text) == ("ZeroDivisionError", "mine False\n")


@pytest.mark.house
def test_student_copies_lose_the_solutions_and_nothing_else(tmp_path):
    cli.main(["copy", str(tmp_path), "--no-solutions"])
    for path in CHAPTERS:
        full, handout = (nbformat.read(each, as_version=4) for each in (path, tmp_path / path.name))
        nbformat.validate(handout)
        text = (tmp_path / path.name).read_text(encoding="utf-8")
        assert not re.search("(Worked solution|Answer)</summary>", text)
        assert "# Solution" not in text
        blank = [cell for cell in handout.cells if cell.source == "# Your answer\n"]
        kept = [cell for cell in full.cells if role(cell) not in "ws"]
        assert [cell for cell in handout.cells if cell not in blank] == kept
        assert len(blank) == len(re.findall("[Q.]w", "".join(map(role, full.cells))))


def test_copying_never_overwrites(tmp_path, capsys):
    mine = tmp_path / CHAPTERS[-1].name
    mine.write_text("my work")
    cli.main(["copy", str(tmp_path)])
    assert mine.read_text() == "my work"
    assert (tmp_path / CHAPTERS[0].name).read_bytes() == CHAPTERS[0].read_bytes()
    assert capsys.readouterr().out.count("kept") == 1
    with pytest.raises(SystemExit):
        cli.main(["copy", str(mine)])
    assert "is a file" in capsys.readouterr().err


def test_copying_says_so_if_the_chapters_are_missing(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("nothot._output.files._PACKAGE", tmp_path / "nothot")
    with pytest.raises(SystemExit):
        cli.main(["copy", str(tmp_path / "course")])
    assert "has no notebooks" in capsys.readouterr().err
