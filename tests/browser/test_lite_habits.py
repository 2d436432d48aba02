"""What a student does without reading the manual has the effect that they expect."""

import io
import json
import re

import pytest
from lite.contents import KERNEL
from lite.driving import PANEL, Notebook
from matplotlib.image import imsave
from playwright.sync_api import expect
from student import (
    FIRST,
    MINE,
    SAVED,
    all_files,
    bar,
    dismiss,
    holders,
    listed,
    on_screen,
    upload,
    visit,
    write_and_save,
)

pytestmark = pytest.mark.usefixtures("patient_and_local")
OTHER = "08_fragility.ipynb"


def notebook_of(*cells):
    book = {"cells": cells, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps(book | {"metadata": {"kernelspec": KERNEL}}).encode()


def text(source, **metadata):
    return {"cell_type": "markdown", "metadata": metadata, "source": source}


def widget(**still):
    data = {"application/vnd.jupyter.widget-view+json": {"model_id": "gone"}, "text/plain": "W()"}
    output = {"output_type": "display_data", "data": data | still, "metadata": {}}
    cell = {"cell_type": "code", "execution_count": 1, "source": "w", "outputs": [output]}
    return cell | {"metadata": {"trusted": True}}


@pytest.mark.browser
def test_renaming_and_deleting_hide_no_chapter_and_cost_no_homework(page, lite, no_python):
    notebook = visit(page, lite.url)
    write_and_save(notebook, " # mine")
    dialog = page.locator(".jp-Dialog")

    def rename(old, new):
        listed(page, old).click()
        page.keyboard.press("F2")
        page.locator(".jp-DirListing-editor").fill(new)
        page.keyboard.press("Enter")

    def save_as(name):
        page.evaluate("void jupyterapp.commands.execute('docmanager:save-as')")
        dialog.locator("input").fill(name)
        dialog.locator("input").press("Enter")

    def delete(name):
        listed(page, name).click()
        page.keyboard.press("Delete")
        dialog.get_by_role("button", name=re.compile("Delete|Trash")).click()

    def refused(words):
        dialog.filter(has_text=words).get_by_role("button").last.click()
        dismiss(page, words)

    rename(FIRST, OTHER)
    refused(f"The course has a {OTHER} already")
    save_as(OTHER.removesuffix(".ipynb"))
    dismiss(page, f"The course has a {OTHER} already")
    save_as("problems/try 1.5")
    page.wait_for_url(re.compile("try"))
    Notebook.open_beside(page, FIRST)
    rename(FIRST, "renamed")
    expect(listed(page, "renamed.ipynb")).to_be_visible()
    assert holders(page, "# mine") == ["problems/try 1.5.ipynb", "renamed.ipynb"]
    rename("renamed.ipynb", FIRST)  # A chapter may have its own name back.
    expect(listed(page, "renamed.ipynb")).to_have_count(0)

    before = all_files(page)
    for name in [OTHER, *(folder.name for folder in lite.site.glob("lite/files/problems"))]:
        delete(name)
        refused(f"{name} belongs to the course, and stays")
    assert all_files(page) == before

    rename(FIRST, MINE)
    page.wait_for_url(re.compile(MINE))
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Fresh copy").click()
    page.wait_for_url(re.compile(FIRST))
    assert "# mine" not in on_screen(notebook.shown())
    write_and_save(notebook, " # a second try")
    delete(FIRST)
    dismiss(page, f"Your version of {FIRST} is deleted")
    assert list(all_files(page)) == [MINE, "problems/try 1.5.ipynb"]


@pytest.mark.browser
def test_a_student_comes_back_on_a_phone_and_writes_an_answer(page, lite, no_python):
    visit(page, lite.url)
    cells = [
        text("The question", editable=False),
        text("YOUR ANSWER HERE"),
        text("YOUR ANSWER HERE"),
        text("A note"),
        text("![the tail](my%20tail.png)"),
        widget(**{"text/html": "<b>A still picture</b>"}),
        widget(),
    ]
    imsave(picture := io.BytesIO(), [[0]], format="png")
    upload(page, {"set.ipynb": notebook_of(*cells), "my tail.png": picture.getvalue()})
    for name in "set.ipynb", "my tail.png":
        expect(listed(page, name)).to_be_visible()

    page.set_viewport_size({"width": 390, "height": 844})
    notebook = visit(page, lite.url, "set.ipynb")
    expect(bar(page)).to_contain_text(SAVED)
    expect(page.get_by_alt_text("the tail")).to_have_js_property("naturalWidth", 1)
    outputs = page.locator(".jp-OutputArea-output")
    expect(outputs).to_have_text(["A still picture", re.compile("Run this cell again")])

    words = "rare, major fires"  # As shortcuts, these keys would add cells and change their types.
    page.get_by_text("YOUR ANSWER HERE").locator("visible=true").first.dblclick()
    page.keyboard.type(words)
    page.get_by_text("YOUR ANSWER HERE").locator("visible=true").click()
    page.keyboard.type(words)
    for source in "The question", "A note":
        page.get_by_text(source).locator("visible=true").dblclick()
        page.keyboard.press("End")
        page.keyboard.type(f": {words}")
    assert [cell["cell_type"] for cell in notebook.cells] == [cell["cell_type"] for cell in cells]
    sources = [cell["source"] for cell in notebook.cells]
    assert sources[:4] == ["The question", words, words, f"A note: {words}"]

    is_wide = f"{PANEL}.node.offsetWidth > 330"
    assert page.evaluate(is_wide)
    page.get_by_title(re.compile("^File Browser")).click()
    listed(page, FIRST).dblclick()
    page.wait_for_function(f"{PANEL}.context.path === '{FIRST}' && {is_wide}")


@pytest.mark.browser
def test_pythons_writes_are_noticed_through_the_public_file_system(page, lite):
    """A newer Pyodide keeps the time of a write under another private name."""
    (script,) = lite.site.glob("lite/extensions/nothot/*/worker/folder.js")
    page.goto(f"{lite.url}/lite/digests.json")
    writes = """async (address) => {
        let [time, text, sent] = [0, "", []];
        const FS = {
            mkdirTree() {},
            isLink: () => false,
            isDir: () => false,
            readdir: () => [".", "..", "p"],
            lstat: () => ({ino: 1, size: text.length, mtime: new Date(time)}),
            readFile: () => text,
        };
        const {Folder} = await import(address);
        const folder = new Folder({FS}, ([{bytes}]) => sent.push(bytes));
        for ([time, text] of [[1, "0.25"], [1, "0.25"], [2, "0.75"]]) folder.report();
        return sent;
    }"""
    address = f"{lite.url}/{script.relative_to(lite.site).as_posix()}"
    assert page.evaluate(writes, address) == ["0.25", "0.75"]


@pytest.mark.weekly
def test_an_explorer_is_live_while_its_python_is_and_a_picture_afterwards(page, lite):
    notebook = Notebook.open(page, lite.url, FIRST)
    number = notebook.find("explorers.equilibrium")
    assert notebook.run(through=number) == []
    expect(bar(page)).to_contain_text(SAVED)
    scroll = f"{PANEL}.content.scrollToItem({number}, 'start')"
    page.evaluate(f"{PANEL}.dispose()")
    Notebook.open_beside(page, FIRST).ready().page.evaluate(scroll)
    expect(page.get_by_label("Random seed")).to_be_visible()
    page.reload()
    notebook.shown().ready().page.evaluate(scroll)
    expect(page.get_by_text(re.compile("run this cell")).first).to_be_visible()
    expect(page.get_by_text("model not found")).to_have_count(0)
