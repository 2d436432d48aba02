"""Homework that is done in the browser version, from the first key to the lecturer's table."""

import pytest
from answer_cells import references
from hand_ins import SET
from lecturer import moodle
from lite.driving import PANEL, Notebook
from playwright.sync_api import expect
from student import SAVED, bar, download

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("patient_and_local")]
WRITTEN = "Größere grids have a narrower spread, so plant below it."


def replace_text(notebook, name, text):
    """Through the cell's editor. It is pasted, since the editor would indent each typed line."""
    cells, page = notebook.cells, notebook.page
    names = [cell["metadata"].get("nbgrader", {}).get("grade_id", cell["id"]) for cell in cells]
    page.evaluate(f"({PANEL}).content.activeCellIndex = {names.index(name)}")
    page.evaluate(f"({PANEL}).content.scrollToItem({names.index(name)})")
    notebook.command("notebook:enter-edit-mode")
    page.locator(".jp-Cell.jp-mod-active .cm-content:visible").press("ControlOrMeta+a")
    page.keyboard.insert_text(text)


def test_a_downloaded_hand_in_gets_its_marks(page, lite, lecturer):
    notebook = Notebook.open(page, lite.url, f"problems/{SET}.ipynb")
    answers = list(references(SET).items())
    for name, text in answers[:2]:
        replace_text(notebook, name, text)
    assert "Not written yet" in notebook.run()[0]
    half_done = download(page, "Zip all my files").read_bytes()

    for name, text in answers[2:]:
        replace_text(notebook, name, text)
    replace_text(notebook, "written-answer", WRITTEN)
    assert notebook.run() == []
    expect(bar(page)).to_contain_text(SAVED)
    page.reload()  # What is handed in has been through the browser's storage.
    notebook.shown()
    files = {
        moodle("Ann Li", 1): download(page).read_bytes(),
        moodle("Bo Ek", 2, "nothot-my-files.zip"): half_done,
    }

    lecturer.mark(files)
    assert lecturer.points() == {"Ann Li": "15", "Bo Ek": "5"}
    assert (
        lecturer.looks()
        == {  # The answers were copied, but nothing else is amiss.
            student: f"Has the published solutions to {', '.join(dict(given))}."
            for student, given in {"Ann Li": answers, "Bo Ek": answers[:2]}.items()
        }
    )
    assert (lecturer.out / "answers.html").read_text("utf-8").count(WRITTEN) == 1
