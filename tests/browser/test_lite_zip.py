"""A student takes their work to another browser, and loses nothing that was there."""

import io
import json
import unicodedata
import zipfile
from unittest import mock

import pytest
from lite.driving import Notebook
from playwright.sync_api import expect
from processes import ROOT
from student import (
    CONTENTS,
    FIRST,
    MINE,
    SAVED,
    all_files,
    bar,
    dismiss,
    download,
    drop,
    holders,
    listed,
    on_screen,
    type_into,
    upload,
    visit,
    write_and_save,
)

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("patient_and_local", "no_python")]
OURS = "nothot-my-files.zip"
TABLE = "Größe;Ort\r\n3;Zürich\r\n".encode("cp1252")


class Pipe(io.BytesIO):
    """Into this, zipfile writes each file's size after the file, as macOS does."""

    def seek(self, *_):
        raise OSError


def packed(files, encoding="utf-8", into=io.BytesIO, method=zipfile.ZIP_DEFLATED):
    """With no flag that says how the names are encoded."""
    target = into()
    names = mock.patch.object(
        zipfile.ZipInfo,
        "_encodeFilenameFlags",
        lambda entry: (entry.filename.encode(encoding), entry.flag_bits),
    )
    with names, zipfile.ZipFile(target, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target.getvalue()


def test_the_sites_own_zip_carries_everything_to_another_browser(page, lite, tmp_path):
    other, ran = "08_fragility.ipynb", "03_fire.ipynb"
    write_and_save(visit(page, lite.url), " # at home")
    Notebook.open_beside(page, ran).command("notebook:clear-all-cell-outputs")
    expect(bar(page)).to_contain_text(SAVED)
    page.evaluate(f"""async () => {{
        await {CONTENTS}.copy("{other}", "problems");
        await {CONTENTS}.save("empty", {{type: "directory"}});
        await {CONTENTS}.save("runs/100% é.txt", {{format: "text", content: "a run"}});
        await {CONTENTS}.save("{MINE}", {{format: "json", content: {{cells: []}}}});
    }}""")
    upload(page, {"large.csv": TABLE * 60_000})  # The zip then goes up in chunks.
    expect(listed(page, "large.csv")).to_be_visible()
    at_home = all_files(page)
    assert {"empty/", ran} < set(at_home)
    (tmp_path / "backup (1).ZIP").write_bytes(download(page, "Zip all my files").read_bytes())

    # Another address has another storage.
    notebook = visit(page, lite.url.replace("127.0.0.1", "classroom.test"), ran)
    write_and_save(notebook, " # only in class")
    page.evaluate(f"{CONTENTS}.save('runs', {{format: 'text', content: 'a file, no folder'}})")
    listed(page, "problems").dblclick()
    expect(listed(page, FIRST)).to_have_count(0)
    type_into(Notebook.open_beside(page, FIRST), " # in class")  # It may not be saved yet.
    drop(page, tmp_path / "backup (1).ZIP")
    dismiss(page, "Took 5 files from backup (1).ZIP. 1 file had nothing new. Where two differed")
    both = all_files(page)
    assert "# only in class" in both.pop(ran).decode()
    assert "# in class" in both.pop("00_start_here_mine_2.ipynb").decode()
    assert both.pop("runs_mine_1") == b"a file, no folder"
    assert both == {name: content for name, content in at_home.items() if name != ran}

    before = all_files(page)
    drop(page, tmp_path / "backup (1).ZIP")
    dismiss(page, "Took 0 files")
    assert all_files(page) == before
    page.reload()
    assert "# at home" in on_screen(Notebook.open_beside(notebook.shown().page, FIRST))


def test_a_zip_may_be_repacked_or_unpacked_or_damaged(page, lite, tmp_path):
    visit(page, lite.url)
    assert not {"unzip.js", "unpacking.js"} & dict(lite.sent).keys()  # They delay no start.
    homework = min(lite.site.glob("lite/files/problems/*.ipynb"), default=None)
    name = f"problems/{homework.name}" if homework else FIRST

    def work(mark):
        cell = {"cell_type": "markdown", "metadata": {}, "source": mark}
        book = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        return {name: json.dumps(book).encode(), f"{mark}/Größe.csv": TABLE, f"{mark}/none": b""}

    def inside(folder, files):
        return {f"{folder}/{name}": content for name, content in files.items()}

    litter = {"__MACOSX/x/._a.ipynb": b"\0", "nothot-my-files 2/.DS_Store": b"\0"}
    mac = {"nothot-my-files 2/": b"", **inside("nothot-my-files 2", work("mac")), **litter}
    mac = {unicodedata.normalize("NFD", name): content for name, content in mac.items()}
    shell = {name.replace("/", "\\"): content for name, content in work("shell").items()}
    windows = inside("Kurs/Kopie", work("windows") | {"desktop.ini": b""})
    with mock.patch.object(zipfile, "ZIP64_LIMIT", 10):
        wide = packed(inside("..", work("wide")))
    repacked = {
        "mac": packed(mac, into=Pipe),
        "windows": packed(windows, "cp850"),
        "shell": packed(shell),
        "wide": wide,
    }
    for mark, content in repacked.items():
        upload(page, {f"{mark}.zip": content})
        dismiss(page, f"Took 3 files from {mark}.zip")
        assert holders(page, f'"source": "{mark}"') == [name]
    found = all_files(page)
    assert {path: each for path, each in found.items() if not path.endswith(".ipynb")} == {
        path: each for mark in repacked for path, each in work(mark).items() if path != name
    }
    assert len(found) == 3 * len(repacked)

    # As the first release with that button made it. Its one folder is the student's own.
    earlier = ROOT / "tests/fixtures/browser_files_v1.zip"
    upload(page, {earlier.name: earlier.read_bytes()})
    dismiss(page, "Took 2 files")
    with zipfile.ZipFile(earlier) as archive:
        found |= {name: archive.read(name) for name in archive.namelist()}
    assert all_files(page) == found

    whole = packed(work("never") | {"inner.zip": repacked["mac"]}, method=zipfile.ZIP_STORED)
    locked = bytearray(whole)
    locked[whole.rindex(b"PK\1\2") + 8] |= 1
    for content, words in [
        (whole[:-30], "It is damaged"),
        (whole.replace(b"Ort", b"Art"), "It is damaged"),
        (b"", "It is damaged"),
        (bytes(locked), "It has a password"),
        (packed(work("never"), method=zipfile.ZIP_BZIP2), "Its compression is unusual"),
    ]:
        upload(page, {OURS: content})
        dismiss(page, f"Nothing was taken from {OURS}. {words}")
    assert all_files(page) == found

    # Data stays packed, for Python to read, until it is opened.
    data = packed({"data/sizes.csv": TABLE})
    upload(page, {"data.zip": data})
    page.once("dialog", lambda dialog: dialog.accept())
    listed(page, "data.zip").dblclick()
    dismiss(page, "Took 1 file from data.zip")
    found |= {"data.zip": data, "data/sizes.csv": TABLE}
    assert all_files(page) == found

    # The folders of an unpacked zip join those that are there, with no word of a name being taken.
    for folder in "problems", "mac":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "notes.txt").write_text("dropped")
        drop(page, tmp_path / folder)
        found[f"{folder}/notes.txt"] = b"dropped"
        while f"{folder}/notes.txt" not in page.evaluate(f"{CONTENTS}.defaultDrive.paths()"):
            page.wait_for_timeout(50)
    expect(bar(page).get_by_role("alert")).to_be_empty()
    assert all_files(page) == found
