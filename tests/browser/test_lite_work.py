"""The browser version loses nothing that a student typed, and its bar does not lie."""

import base64
import gzip
import json
import re

import course
import nbformat
import pytest
from lite import released
from lite.driving import PANEL, Notebook
from playwright.sync_api import expect
from processes import ROOT
from student import (
    CONTENTS,
    FIRST,
    MINE,
    SAVED,
    all_files,
    bar,
    correct,
    download,
    holders,
    on_screen,
    stored,
    type_into,
    upload,
    visit,
    write_and_save,
)

pytestmark = pytest.mark.usefixtures("patient_and_local")
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'


def set_quota(page, lite, size=None):
    page.storage = getattr(page, "storage", None) or page.context.new_cdp_session(page)
    quota = {"quotaSize": size} if size else {}
    page.storage.send(
        "Storage.overrideQuotaForOrigin", {"origin": lite.url.rpartition("/")[0], **quota}
    )


@pytest.mark.browser
def test_a_reload_at_any_moment_keeps_the_last_key_and_asks_nothing(page, lite):
    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.accept()))
    notebook = visit(page, lite.url)
    moments = {
        "starting": lambda: None,
        "started": notebook.ready,
        "busy": lambda: notebook.ready().page.evaluate(
            f"void {PANEL}.sessionContext.session.kernel.requestExecute({{code: 'while 1: pass'}})"
        ),
    }
    for name, reach in moments.items():
        reach()
        type_into(notebook, f" # {name}")
        page.reload()
        assert f" # {name}" in on_screen(notebook.shown())
    assert questions == []
    assert holders(page, "# starting # started # busy") == list(all_files(page)) == [FIRST]


@pytest.mark.browser
def test_the_bar_says_saved_only_when_it_is(page, lite, no_python):
    page.add_init_script("StorageManager.prototype.persist = async () => (window.asked = true)")
    notebook = visit(page, lite.url)
    page.wait_for_function(f"{PANEL}.model.getMetadata('language_info').version")  # The kernel's.
    expect(bar(page)).to_contain_text("No changes yet")
    assert page.evaluate(f"{CONTENTS}.defaultDrive.storage.then(files => files.keys())") == []
    # Type on, through many saves, and compare the storage with the screen whenever it says so.
    lies = page.evaluate(f"""async () => {{
        const [cell, lies] = [{PANEL}.model.cells.get(0).sharedModel, []];
        const files = await {CONTENTS}.defaultDrive.storage;
        let truths = 0;
        for (let turn = 0; turn < 12 || !truths; turn++) {{
            cell.setSource(`turn ${{turn}}`);
            for (let look = 0; look < 20 + 4 * turn; look++) {{
                if (document.getElementById("nothot-bar").textContent.includes("{SAVED}")) {{
                    const found = (await files.getItem("{FIRST}")).content.cells[0].source;
                    if (found === cell.getSource()) truths++;
                    else lies.push(found);
                }}
                await new Promise(resume => setTimeout(resume, 15));
            }}
        }}
        return lies;
    }}""")
    assert lies == []
    assert page.evaluate("window.asked")
    type_into(notebook, " # at once")
    assert "# at once" in json.dumps(nbformat.read(download(page), as_version=4))


@pytest.mark.browser
def test_two_tabs_keep_both_versions(page, lite, no_python):
    first, second = visit(page, lite.url), visit(page.context.new_page(), lite.url)
    page.bring_to_front()
    write_and_save(first, " # in the first")
    second.page.bring_to_front()
    type_into(second, " # in the second")
    expect(bar(second.page)).to_contain_text(f"this version is now {MINE}")
    second.page.keyboard.type(" and on it goes")  # No dialog has taken the keys.
    expect(bar(second.page)).to_contain_text(SAVED)
    page.bring_to_front()
    write_and_save(first, " and again")
    assert holders(page, "in the first and again") == [FIRST]
    assert holders(page, "in the second and on it goes") == [MINE]
    second.page.reload()
    assert "and on it goes" in on_screen(second.shown())


@pytest.mark.browser
def test_a_name_that_is_taken_never_costs_the_work_under_it(page, lite, no_python):
    write_and_save(visit(page, lite.url), " # chapter zero")
    other = "08_fragility.ipynb"
    write_and_save(Notebook.open_beside(page, other), " # chapter eight")
    dialog = page.locator(".jp-Dialog")

    def answer(command, name):
        page.evaluate("name => void jupyterapp.commands.execute(name)", command)
        dialog.locator("input").fill(name)
        dialog.locator("input").press("Enter")

    page.locator(".jp-DirListing-item", has_text="08_").click()
    page.keyboard.press("F2")
    page.locator(".jp-DirListing-editor").fill(FIRST)
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text(f"There is already a {FIRST}")
    page.keyboard.press("Enter")
    assert (holders(page, "chapter zero"), holders(page, "chapter eight")) == ([FIRST], [other])

    answer("docmanager:save-as", FIRST)
    expect(bar(page)).to_contain_text(f"It is kept as {MINE}")
    assert holders(page, "chapter zero") == [MINE]

    # From another device, onto an open notebook.
    upload(page, {MINE: stored(page, MINE).replace("chapter zero", "from home").encode()})
    dialog.get_by_role("button", name="Overwrite").click()
    expect(bar(page)).to_contain_text("It is kept as 00_start_here_mine_1_mine_1.ipynb")
    assert holders(page, "from home") == [MINE]
    assert len(holders(page, "chapter zero")) == 1

    upload(page, {"Untitled.ipynb": stored(page, MINE).encode()})
    expect(page.locator(".jp-DirListing-item", has_text="Untitled.ipynb")).to_be_visible()
    page.evaluate(f"{CONTENTS}.newUntitled({{type: 'notebook'}})")
    assert holders(page, "from home") == [MINE, "Untitled.ipynb"]


@pytest.mark.weekly
def test_a_moved_chapter_keeps_its_links_its_work_and_its_own_python(page, lite):
    notebook = visit(page, lite.url)
    write_and_save(notebook, " # moved")
    moved = f"problems/{FIRST}"

    def drag_into_the_folder():
        item = page.locator(".jp-DirListing-item")
        item.filter(has_text=FIRST).drag_to(item.filter(has_text="problems"), steps=5)

    drag_into_the_folder()
    page.wait_for_url(re.compile("problems"))
    page.reload()
    notebook.shown().ready().value("1", after="here = 1")
    page.evaluate(f"({PANEL}).content.scrollToItem({len(notebook.cells) - 1})")
    page.get_by_role("link", name="Chapter 01").last.click()
    expect(page.get_by_role("heading", name=re.compile("^01 "))).to_be_visible()

    original = Notebook.open_beside(page, FIRST)  # The site's shows again, under the same name.
    assert original.ready().value("'here' in dir()") is False
    write_and_save(original, " # stayed")
    page.evaluate("jupyterapp.commands.execute('filebrowser:go-to-path', {path: '/'})")
    drag_into_the_folder()
    expect(bar(page)).to_contain_text(f"There is already a {moved}")
    page.keyboard.press("Enter")
    assert (holders(page, "# moved"), holders(page, "# stayed")) == ([moved], [FIRST])


@pytest.mark.parametrize(
    "is_full_at_first",
    [pytest.param(False, marks=pytest.mark.browser), pytest.param(True, marks=pytest.mark.weekly)],
)
def test_full_storage_is_said_and_download_still_works(page, lite, is_full_at_first):
    if is_full_at_first:
        set_quota(page, lite, 1000)
    notebook = visit(page, lite.url).ready()
    set_quota(page, lite, 1000)
    type_into(notebook, " # no room")
    notebook.value(
        "1", after="import os, pathlib; pathlib.Path('big').write_bytes(os.urandom(10**6))"
    )
    expect(bar(page)).to_contain_text("Nothing is saved")
    expect(bar(page)).not_to_contain_text(SAVED)
    expect(page.locator(".jp-Dialog")).to_have_count(0)
    assert "# no room" in download(page).read_text("utf-8")
    assert {name: b"# no room" in content for name, content in all_files(page).items()} == {
        FIRST: True,
        "big": False,
    }

    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.accept()))
    page.reload()
    assert questions == ["beforeunload"]
    assert "# no room" in on_screen(notebook.shown())  # By the draft.
    expect(bar(page)).to_contain_text("Nothing is saved")
    set_quota(page, lite)
    if is_full_at_first:
        page.reload()
    write_and_save(notebook.shown(), " # room again")
    page.reload()
    assert "# no room # room again" in on_screen(notebook.shown())


@pytest.mark.browser
def test_with_site_data_blocked_it_runs_and_says_that_nothing_is_saved(profile, lite):
    page = profile({"profile": {"default_content_setting_values": {"cookies": 2}}}).new_page()
    notebook = visit(page, lite.url).ready()
    expect(bar(page)).to_contain_text("Nothing is saved: the browser blocks this site's data")
    type_into(notebook, " # blocked")
    assert notebook.run(through=notebook.find("nh.show.figure")) == []
    assert holders(page, "# blocked") == [FIRST]
    expect(bar(page)).not_to_contain_text(SAVED)


@pytest.mark.browser
def test_files_keep_their_bytes_over_plain_http_too(page, lite):
    notebook = visit(page, lite.url.replace("127.0.0.1", "classroom.test")).ready()
    assert page.evaluate("[isSecureContext, 'serviceWorker' in navigator]") == [False, False]
    table = "Größe;Ort\r\n3;Zürich\r\n"
    files = {f"{code}.csv": table.encode(code) for code in ("cp1252", "utf-16", "utf-8-sig")}
    files |= {"spaced.json": b'{ "a" :  1.0 }', "cut.ipynb": b'{"cells": [', "100% é.txt": b""}
    files["large.csv"] = table.encode("cp1252") * 150_000  # It comes in chunks.
    upload(page, files)
    while len(page.evaluate(f"{CONTENTS}.defaultDrive.store.paths()")) < len(files):
        page.wait_for_timeout(100)
    copy = f"import os, shutil; os.mkdir('out'); [shutil.copy(n, 'out') for n in {list(files)}]"
    notebook.value("1", after="open('p', 'w').write('0.25')")
    notebook.value("1", after="open('p', 'w').write('0.75')")  # Its size stays the same.
    notebook.value("1", after=f"{copy}; os.replace('out/spaced.json', 'out/cut.ipynb')")
    notebook.value("1", after="os.chmod('out', 0)")
    page.reload()
    copies = {f"out/{name}": content for name, content in files.items()}
    copies["out/cut.ipynb"] = copies.pop("out/spaced.json")
    assert all_files(notebook.shown().page) == files | copies | {"p": b"0.75"}
    assert notebook.ready().value("open('out/cp1252.csv', 'rb').read()") == files["cp1252.csv"]
    assert "Start here" in notebook.value(f"open('{FIRST}').read(200)")


@pytest.mark.browser
def test_a_correction_shows_or_is_announced(page, lite, no_python, site, tmp_path, monkeypatch):
    visit(page, lite.url, "08_fragility.ipynb").command("notebook:clear-all-cell-outputs")
    expect(bar(page)).to_contain_text(SAVED)
    write_and_save(Notebook.open_beside(page, FIRST), " # mine")
    retitled = course.read()._replace(short_title="PHYS 204")  # The work must outlast that too.
    monkeypatch.setattr(course, "read", lambda: retitled)
    lite.site = released.published_again(site, tmp_path, correct)

    assert "Corrected" in on_screen(visit(page, lite.url, "08_fragility.ipynb"))
    assert page.evaluate("jupyterapp.name") == "PHYS 204"
    expect(bar(page)).not_to_contain_text("newer version")
    notebook = Notebook.open_beside(page, FIRST)
    expect(bar(page)).to_contain_text(f"newer version of {FIRST}")
    assert "# mine" in on_screen(notebook)
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Fresh copy").click()
    expect(page.get_by_role("heading", name="Corrected")).to_be_visible()
    assert "# mine" not in on_screen(notebook)
    assert holders(page, "# mine") == [MINE]


@pytest.mark.weekly
def test_python_and_the_student_write_to_the_same_places(page, lite):
    notebook = visit(page, lite.url)
    write_and_save(notebook, " # only here")
    notebook.ready().value("1", after=f"import os, time; os.remove('{FIRST}')")
    expect(bar(page)).to_contain_text("changed or deleted elsewhere")
    page.keyboard.press("ControlOrMeta+s")
    expect(bar(page)).to_contain_text(SAVED)
    assert holders(page, "# only here") == [FIRST]

    loop = "while True: time.sleep(0.1); open('log.txt', 'w').write('by Python')"
    notebook.start(f"open('plot.svg', 'w').write('{SVG}'); print(6 * 7)\n{loop}")
    notebook.wait_for_output("42")
    for path in "log.txt", "new/folder/log.txt":
        page.evaluate(f"{CONTENTS}.save('{path}', {{format: 'text', content: 'my own words'}})")
    expect(bar(page)).to_contain_text("That version is now log_mine_")
    notebook.stop()
    assert len(holders(page, "my own words")) == 2
    assert "folder/log.txt" in stored(page, "new/folder")
    page.evaluate(f"{CONTENTS}.rename('{FIRST}', 'new/{FIRST}')")
    assert notebook.ready().value("open('folder/log.txt').read()") == "my own words"
    page.locator(".jp-DirListing-item", has_text="plot.svg").dblclick()
    expect(page.locator(".jp-ImageViewer img")).to_have_js_property("naturalWidth", 7)


@pytest.mark.weekly
def test_work_is_saved_while_the_connection_is_lost(page, lite, no_python):
    notebook = visit(page, lite.url)
    type_into(notebook, " # on the train")
    lite.dropped.add("08_fragility.ipynb")
    page.evaluate(f"void {CONTENTS}.copy('08_fragility.ipynb', '')")
    expect(bar(page)).to_contain_text("The connection was lost")
    write_and_save(notebook, " and in the tunnel")
    assert holders(page, "on the train and in the tunnel") == [FIRST]


RESTORE = """async ({databases}) => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = resolve));
    for (const {name, version, stores} of databases) {
        const opening = indexedDB.open(name, version);
        opening.onupgradeneeded = () => {
            for (const [store, entries] of Object.entries(stores)) {
                const made = opening.result.createObjectStore(store);
                for (const [key, value] of entries) made.put(value, key);
            }
        };
        await done(opening);
        opening.result.close();
    }
}"""


@pytest.mark.browser
def test_the_first_releases_storage_opens_whole(page, lite, site, tmp_path):
    """The fixture is that build's database, after a student had worked in it."""
    text = gzip.decompress((ROOT / "tests/fixtures/browser_storage_v1.json.gz").read_bytes())
    old = dict(json.loads(text)["databases"][0]["stores"]["files"])
    lite.site = released.published_again(site, tmp_path, correct)
    page.goto(f"{lite.url}/lite/digests.json")
    page.evaluate(f"text => ({RESTORE})(JSON.parse(text))", text.decode())

    notebook = visit(page, lite.url)
    assert [c["source"] for c in notebook.cells] == [
        c["source"] for c in old[FIRST]["content"]["cells"]
    ]
    assert 'mine = \\"größer ≥ 42\\"' in on_screen(notebook)
    expect(bar(page)).to_contain_text("newer version")
    found = all_files(page)
    assert set(found) == {name for name, record in old.items() if record["type"] != "directory"}
    for name, content in found.items():
        decode = {
            "json": json.loads,
            "text": bytes.decode,
            "base64": lambda b: base64.b64encode(b).decode(),
        }
        assert decode[old[name]["format"]](content) == old[name]["content"]
    assert (
        notebook.ready().value("nh.load('runs/mine.npz').game.players", after="import nothot as nh")
        == 4
    )
    assert "answer = 7" in on_screen(Notebook.open_beside(page, "problems/set1_fire.ipynb"))
    assert "Corrected" in on_screen(
        Notebook.open_beside(page, "08_fragility.ipynb")
    )  # It was only opened.


@pytest.mark.weekly
def test_an_upgrade_from_the_first_releases_own_build(page, lite, site):
    lite.site, lite.max_age = released.first_site(), 0
    notebook = Notebook.open(page, lite.url, FIRST)
    type_into(notebook, " # before the upgrade")
    notebook.value("1", after="import nothot as nh; nh.solve(nh.Game([[1, 1]]), 0).save('a.npz')")
    notebook.command("docmanager:save")
    lite.site = site
    page.reload()
    assert "# before the upgrade" in on_screen(notebook.shown())
    write_and_save(notebook.ready(), " and after")
    assert page.evaluate("navigator.serviceWorker.controller.scriptURL").endswith(
        "service-worker.js"
    )
    assert holders(page, "# before the upgrade and after") == [FIRST]
    assert notebook.value("nh.load('a.npz').game.cells", after="import nothot as nh") == 2
