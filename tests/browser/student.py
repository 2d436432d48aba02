"""What a student does in the browser version, and what they see."""

import json
import zipfile

from lite import contents
from lite.driving import PANEL, Notebook
from playwright.sync_api import expect

FIRST = "00_start_here.ipynb"
MINE = "00_start_here_mine_1.ipynb"
SAVED = "Your work is saved"
CONTENTS = "jupyterapp.serviceManager.contents"


def bar(page):
    return page.locator("#nothot-bar")


def visit(page, url, path=FIRST):
    """Open a notebook, without waiting for its Python."""
    page.goto(f"{url}/lite/lab/index.html?path={path}")
    return Notebook(page).shown()


def type_into(notebook, text):
    """With real keys, at the end of the first code cell."""
    number = notebook.find("import ")
    notebook.page.evaluate(f"({PANEL}).content.activeCellIndex = {number}")
    notebook.page.evaluate(f"({PANEL}).content.scrollToItem({number})")
    notebook.page.locator(".jp-CodeCell.jp-mod-active .cm-content:visible").click()
    notebook.page.keyboard.press("ControlOrMeta+End")
    notebook.page.keyboard.type(text)


def write_and_save(notebook, text):
    type_into(notebook, text)
    expect(bar(notebook.page)).to_contain_text(SAVED)


def on_screen(notebook):
    return json.dumps(notebook.cells, ensure_ascii=False)


def stored(page, path):
    """A file's content as text."""
    script = "path => jupyterapp.serviceManager.contents.get(path, {content: true})"
    return json.dumps(page.evaluate(script, path)["content"], ensure_ascii=False)


def download(page, button="Download"):
    with page.expect_download() as arrival:
        bar(page).get_by_role("button", name=button).click()
    return arrival.value.path()


def all_files(page):
    """By the button for all files."""
    with zipfile.ZipFile(download(page, "Zip all my files")) as archive:
        assert archive.testzip() is None
        return {name: archive.read(name) for name in archive.namelist()}


def holders(page, text):
    """The names of the student's files that hold some text."""
    return [name for name, content in all_files(page).items() if text.encode() in content]


def upload(page, files):
    chosen = [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()]
    with page.expect_file_chooser() as chooser:
        page.get_by_title("Upload Files").first.click()
    chooser.value.set_files(chosen)


def drop(page, path):
    """Drag a file or a folder from the computer into the list of files."""
    box = page.locator(".jp-DirListing-content").bounding_box()
    where = {"x": box["x"] + 50, "y": box["y"] + box["height"] - 10}
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    session = page.context.new_cdp_session(page)
    for step in "dragEnter", "dragOver", "drop":
        session.send("Input.dispatchDragEvent", {"type": step, "data": data, **where})


def listed(page, name):
    return page.locator(".jp-DirListing-item").filter(has=page.get_by_text(name, exact=True))


def dismiss(page, words):
    """Wait for a notice on the bar, and press its OK."""
    notice = bar(page).get_by_role("alert").locator("div", has_text=words)
    notice.get_by_role("button").click()


def correct(notebooks):
    """A correction to the heading of chapters 00 and 08, in a folder of the site's notebooks."""
    for path in *notebooks.glob("00_*"), *notebooks.glob("08_*"):
        corrected = path.read_bytes().replace(" · ".encode(), b" Corrected: ", 1)
        contents.rewrite(path, corrected)
