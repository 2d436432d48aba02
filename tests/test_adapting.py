"""The steps by which the build follows a lecturer's changes. browser/test_copy.py runs them all."""

import json
import sys

import build_book
import course
import links
import nbformat
import pytest
import running
from course import CourseError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from processes import ROOT, run

from nothot import problems

SETTINGS = """\
title = "Brände & Blackouts"
short_title = "PHYS 204"
lecturer = "A. Lecturer"
sets_folder = "mine"
sets = ["week1"]
"""


@pytest.fixture
def copy(tmp_path):
    (tmp_path / "mine/week1").mkdir(parents=True)
    (tmp_path / "mine/week1/week1.ipynb").write_text("{}")
    return tmp_path


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n")])
def test_the_settings_are_read(copy, encoding, newline):
    (copy / "course.toml").write_text(SETTINGS, encoding, newline=newline)
    sets = [copy / "mine/week1/week1.ipynb"]
    assert course.read(copy) == ("Brände & Blackouts", "PHYS 204", "A. Lecturer", sets)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("lecturer", "Lecturers", "did you mean 'lecturer'"),
        ('"PHYS 204"', "“PHYS 204”", "line 2.*straight quotes"),
        ('"PHYS 204"', "204", 'such as short_title = "PHYS 204"; got 204'),
        ('["week1"]', '"week1"', r'such as sets = \["set0_line"\]'),
        ('"week1"', '"week2"', r"sets names 'week2'.*it has \['week1'\]"),
        ('"mine"', '"nowhere"', 'it has no set; try sets_folder = "problems"'),
        ('"mine"', r'"marking\source"', "write a folder with /"),
    ],
)
def test_a_slip_in_the_settings_is_named(copy, old, new, words):
    (copy / "course.toml").write_text(SETTINGS.replace(old, new), "utf-8")
    with pytest.raises(CourseError, match=words):
        course.read(copy)


def test_settings_in_another_encoding_are_refused(copy):
    (copy / "course.toml").write_text(SETTINGS, "cp1252")
    with pytest.raises(CourseError, match="UTF-8"):
        course.read(copy)


@pytest.mark.parametrize(
    "link",
    [
        "[the\ngrid]({}.ipynb)",
        "[the\ngrid](../../notebooks/{}.ipynb#a-section)",
        "[the\ngrid](../notebooks/{}.html)",
        '<a href="../slides/{}.html#/3">the\ngrid</a>',
    ],
)
def test_only_a_link_to_a_missing_chapter_becomes_plain_text(link):
    others = "[a](../book/model.md) [b](https://example.org/x.ipynb) [c](../slides/index.html)"
    text, missing = f"{link.format('13_gone')} {link.format('03_fire')} {others}", []
    wanted = f"the\ngrid {link.format('03_fire')} {others}"
    assert links.unlinked(text, ["03_fire"], missing.append) == wanted
    assert missing == ["13_gone"]
    assert json.loads(links.unlinked(json.dumps(text), ["03_fire"])) == wanted  # As Sphinx gets it.


def test_a_missing_chapter_is_reported_and_fails_only_a_strict_build(capsys):
    dropped = {"13_gone": {"book/index.md"}}
    build_book.report(dropped, strict=False)
    assert "no chapter 13_gone" in capsys.readouterr().out
    with pytest.raises(CourseError, match="--strict"):
        build_book.report(dropped, strict=True)


def test_every_chapter_gets_into_the_contents_and_no_part_is_empty():
    names = ["0", "02_a", "05c_b", "14_shape", "99"]
    parts = [[each["file"] for each in p["chapters"]] for p in build_book.contents(names)["parts"]]
    assert all(parts)
    chapters = [file for part in parts for file in part if file.startswith("notebooks/")]
    assert chapters == [f"notebooks/{name}" for name in names]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("Untitled", "# A title", "15_my_topic.ipynb"),
        ("15 my topic", "# A title", "15_my_topic.ipynb"),
        ("15_mine", "No title", "has no title"),
        ("15_mine", None, "is not a notebook"),
    ],
)
def test_a_chapter_that_cannot_be_a_page_is_refused(tmp_path, name, text, words):
    path = tmp_path / f"{name}.ipynb"
    path.write_text(nbformat.writes(new_notebook(cells=[new_markdown_cell(text)])) if text else "")
    with pytest.raises(CourseError, match=words):
        build_book.read_chapter(path)


def test_a_chapter_runs_again_only_if_its_code_changed_or_failed(tmp_path, capfd):
    def ran(**codes):
        metadata = {"kernelspec": {"name": "python", "display_name": "Python (Pyodide)"}}
        notebooks = {
            tmp_path / f"{name}.ipynb": new_notebook(cells=[cell], metadata=metadata)
            for name, cell in codes.items()
        }
        running.run_changed(notebooks, tmp_path)
        printed = capfd.readouterr()
        assert "TCP" not in printed.err
        return [line.split()[1] for line in printed.out.splitlines()]

    with pytest.raises(CourseError, match=r"(?s)a\.ipynb stopped.*ZeroDivisionError"):
        ran(a=new_code_cell("1 / 0"), b=new_code_cell("2"))
    capfd.readouterr()
    assert ran(a=new_code_cell("1"), b=new_code_cell("2")) == ["a.ipynb"]
    # A slide type cannot change an output, but a tag can.
    typed = new_code_cell("1", metadata={"slideshow": {"slide_type": "slide"}})
    assert ran(a=typed, b=new_code_cell("2", metadata={"tags": ["raises-exception"]})) == [
        "b.ipynb"
    ]
    assert typed.outputs[0].data == {"text/plain": "1"}


@pytest.mark.parametrize(("name", "words"), [("a", "stopped at a cell"), ("b", "there is no")])
def test_a_chapter_that_cannot_be_refreshed_is_named_and_kept(tmp_path, name, words):
    text = nbformat.writes(new_notebook(cells=[new_code_cell("1 / 0")]))
    (tmp_path / "a.ipynb").write_text(text)
    script = ROOT / "scripts/refresh_notebooks.py"
    ended = run(sys.executable, script, tmp_path / f"{name}.ipynb", check=False)
    assert ended.returncode == 1
    assert words in ended.stderr
    assert "refresh_notebooks.py" not in ended.stderr  # No traceback of the script's own.
    assert (tmp_path / "a.ipynb").read_text() == text


@pytest.fixture
def own_set(tmp_path):
    path = tmp_path / "mine.ipynb"
    path.write_bytes((ROOT / "problems/set1_fire/set1_fire.ipynb").read_bytes())
    return path


def test_a_students_version_is_handed_out_as_it_is_but_an_answer_typed_into_it_is_not(own_set):
    own_set.write_bytes(handout := problems.for_students(own_set))
    assert b"BEGIN" not in handout
    assert problems.for_students(own_set) == handout
    own_set.write_bytes(handout.replace(b"  raise NotImplementedError()", b"  return 'secret'"))
    assert b"secret" in own_set.read_bytes()
    assert b"secret" not in problems.for_students(own_set)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("HIDDEN TESTS", "HIDDEN TEST", "misspelt"),
        ("HIDDEN TESTS", "hidden tests", "misspelt"),
        ("MARK SCHEME", "MARKING SCHEME", "misspelt"),
        ('"nbgrader"', '"lost"', "no cell is marked as an answer"),
        ('"cells"', '"lost"', "nbgrader's format"),
    ],
)
def test_a_set_whose_answers_could_leak_is_refused(own_set, old, new, words):
    own_set.write_text(own_set.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=f"cannot hand out .*mine.ipynb.*{words}"):
        problems.for_students(own_set)
