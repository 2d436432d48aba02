"""`nothot mark` with real nbgrader, from a clean install that is never activated."""

import csv
import gzip
import json
import os
import re
import signal
import subprocess
import sys
import tarfile
import time
import zipfile

import psutil
import pytest
from hand_ins import SET, HandIn, quick_set, unpacked
from lecturer import moodle, quick
from processes import PATIENCE, ROOT

from nothot import problems

pytestmark = pytest.mark.install


@pytest.mark.weekly
def test_a_class_with_right_answers_gets_full_marks(lecturer):
    elsewhere = HandIn().delete("burn_times_test").paste("threshold")
    elsewhere.notebook["metadata"]["kernelspec"]["name"] = "conda-base"
    # The lecturer's own kernel of the usual name is not the course's Python.
    broken = json.dumps({"argv": ["false"], "language": "python", "display_name": "Mine"})
    unpacked(lecturer.folder, {"jupyter/kernels/python3/kernel.json": broken.encode()})
    files = {
        moodle("Zoë 李", 1, "Homework 1 FINAL (2).ipynb.txt"): elsewhere.text.encode("utf-16"),
        moodle("=1+1", 2): bytes(HandIn())[:9000],
        moodle("Al Li", 3): quick(),
        moodle("Al Li", 4): quick(cube="return 1"),
        moodle("<b>;=2", 5, "a.pdf"): b"%PDF",
        "../../" + moodle("outside", 6): quick(),
        "by mail.ipynb": quick(),
    }
    output = lecturer.mark(files)
    assert "Layout: moodle. Students found: 6.\nLeft out, as no student's: by mail.ipynb" in output
    assert lecturer.points() == {
        "Zoë 李": "15",
        "'=1+1": "",
        "Al Li (3)": "7",
        "Al Li (4)": "3",
        "<b>;'=2": "",
        "outside": "7",
    }
    table = lecturer.table()
    assert [table["'=1+1"][column] for column in ("set", "id")] == [SET, "2"]
    assert "cut off" in table["'=1+1"]["note"]
    assert "Another student has this name" in table["Al Li (3)"]["note"]
    for repair in "UTF-16", "conda-base", "burn_times_test", "twice: threshold", "FINAL":
        assert repair in table["Zoë 李"]["note"]
    assert "<th>15 of 15</th>" in lecturer.page("Zoë 李")
    summary = " ".join((lecturer.out / "summary.html").read_text(encoding="utf-8").split())
    assert re.findall(r"</progress> (\d) of 3", summary) == ["0", "0", "1"]
    assert "&lt;b&gt;" in summary
    assert {path.name for path in lecturer.folder.iterdir()} == {
        "week.zip",
        "sets",
        "jupyter",
        lecturer.out.name,
    }
    assert not list(lecturer.folder.parent.glob("outside*"))


@pytest.mark.weekly
def test_every_set_is_marked_also_from_the_first_releases_handout(lecturer):
    old = json.loads(gzip.decompress((ROOT / "tests/fixtures/homework_v1.json.gz").read_bytes()))
    files = {f"{name}.ipynb": HandIn(name) for name in problems.SETS if name not in old}
    for name, each in old.items():
        files[f"{name}.ipynb"] = HandIn(each["source"].encode(), each["handout"])
    lecturer.mark(files)
    assert lecturer.points() == dict.fromkeys(problems.SETS, "15")


ENDLESS = "while True:\n    try:\n        {}\n    except BaseException:\n        pass"
#: The first problem, whose test also defines what the later tests need, and what the note says.
RUNAWAYS = {
    "loop": (ENDLESS.format("sum(range(999))"), "took more than 15 s"),
    "flood": (ENDLESS.format("print('x' * 10**4); display(x)"), "took more than"),
    "crash": ("import os\nos.abort()", "crashed"),
    "exit": ("import os\nos._exit(0)", "crashed"),
    "memory": ("kept = []\nwhile True:\n    kept.append(b'x' * 10**8)", "1 GB of memory"),
    "input": ("return input()", ""),
}


@pytest.mark.weekly
def test_a_runaway_costs_only_its_own_points(lecturer):
    files = {f"{name}.ipynb": quick(scaled=body) for name, (body, _) in RUNAWAYS.items()}
    files["chatty.ipynb"] = quick(scaled="for _ in range(999): print('x' * 9999)\nreturn 2 * x")
    files["quits.ipynb"] = quick().add("square", "exit()")
    files["tries.ipynb"] = quick().answer("cube", "def cube(x): return x**3\nx = b'x' * 10**10")
    files["fatal.ipynb"] = quick().add("cube", "import psutil\npsutil.Process().parent().kill()")
    lecturer.mark(files, "--timeout", "15", "--memory", "1")
    assert "No mark: nbgrader could not run it" in lecturer.table()["fatal"]["note"]
    spared = dict.fromkeys(["chatty", "quits", "tries"], "7")
    assert lecturer.points() == dict.fromkeys(RUNAWAYS, "6") | spared | {"fatal": ""}
    for name, (_, note) in RUNAWAYS.items():
        assert note in lecturer.table()[name]["note"]
    (chatty,) = lecturer.out.glob("autograded/chatty/quick/*.ipynb")
    assert "The rest of the output is left out" in chatty.read_text(encoding="utf-8")
    assert "took more than 15 s, and was stopped" in lecturer.page("loop")
    assert max(path.stat().st_size for path in lecturer.out.rglob("*")) < 5e6


BY_HAND = """
from nbgrader.api import Gradebook
with Gradebook("sqlite:///gradebook.db", "nothot") as book:
    for student in "ann", "bo":
        book.find_grade("written", "quick", "quick", student).manual_score = 4.5
        book.find_comment("written", "quick", "quick", student).manual_comment = "Well argued."
    book.db.commit()
"""


@pytest.mark.weekly
def test_a_second_run_marks_only_what_changed_and_keeps_marks_given_by_hand(lecturer):
    files = {"ann.ipynb": quick(), "bo.ipynb": quick(cube="return 1"), "cy.ipynb": b""}
    week = unpacked(lecturer.folder / "week", files | {"dé.ipynb": b"%PDF"})
    lecturer.mark(week)
    assert all((week / name).read_bytes() == bytes(files[name]) for name in files)
    lecturer.nbgrader("-c", BY_HAND, program="python")
    # A German spreadsheet saves it with a mark typed in, and a column added.
    rows = [[*row.values(), f"on {name}"] for name, row in lecturer.table().items()]
    rows[-1][2] = "2,5"
    lines = [[*lecturer.table()["ann"], "remark"], *rows]
    with (lecturer.out / "marks.csv").open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows(lines)

    unpacked(week, {"bo.ipynb": quick(), "cy.ipynb": quick(square="return 4")})
    assert "2 to mark, and 1 marked before" in lecturer.mark(week)
    assert "0 to mark, and 3 marked before" in lecturer.mark({"ann.ipynb": b"{"})
    table = lecturer.table()
    assert lecturer.points() == {"ann": "7", "bo": "7", "cy": "5", "dé": "2,5"}
    assert [row["total"] for row in table.values()] == ["11.5", "11.5", "", ""]
    assert [row["remark"] for row in table.values()] == [f"on {name}" for name in table]
    assert "An earlier file counts" in table["ann"]["note"]
    assert "Changed after marks were given by hand" in table["bo"]["note"]
    assert "Well argued." in lecturer.page("ann")

    # nbgrader's own commands still work on the folder.
    lecturer.nbgrader("autograde", "quick", "--force", "--student", "ann")
    lecturer.nbgrader("export")
    with (lecturer.out / "grades.csv").open(encoding="utf-8") as file:
        scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    assert scores == {"ann": 11.5, "bo": 11.5, "cy": 5}

    # The lecturer changes the set, so everybody is marked again.
    unpacked(lecturer.folder, {"sets/quick.ipynb": quick_set().replace(b"125", b"126")})
    assert "3 to mark" in lecturer.mark(week)
    assert lecturer.points() == {"ann": "3", "bo": "3", "cy": "1", "dé": "2,5"}
    assert "The set's own solutions fail cube_test too" in lecturer.looks()["cy"]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to a group of processes")
@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.weekly
def test_an_interrupted_run_leaves_nothing_running_and_goes_on(killed, lecturer):
    waiting, go = lecturer.folder / "waiting", lecturer.folder / "go"
    waits = f"import os\nopen({str(waiting)!r}, 'w')\nwhile not os.path.exists({str(go)!r}): pass"
    files = {"ann.ipynb": quick(), "bo.ipynb": quick().add("cube", waits), "cy.ipynb": quick()}
    with subprocess.Popen(
        lecturer.command(files, "--sets", "sets", "--workers", "1", "--timeout", str(PATIENCE)),
        cwd=lecturer.folder,
        env=os.environ | lecturer.environment,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        wait_until(lambda: waiting.exists() or command.poll() is not None)
        assert "another `nothot mark` is at work" in lecturer.mark(files, check=False)
        family = psutil.Process(command.pid).children(recursive=True)
        command.kill() if killed else os.killpg(command.pid, signal.SIGINT)
        assert b"Traceback" not in command.communicate(timeout=PATIENCE)[1]
    wait_until(lambda: all(map(is_gone, family)))
    if not killed:
        assert lecturer.points() == {"ann": "7", "bo": "", "cy": ""}
        assert "run the command again" in lecturer.table()["bo"]["note"]
    go.touch()
    assert "2 to mark, and 1 marked before" in lecturer.mark(files)
    assert lecturer.points() == {"ann": "7", "bo": "7", "cy": "7"}


@pytest.mark.weekly
def test_a_folder_that_was_sorted_by_hand_loses_nothing(lecturer):
    mine = bytes(quick(cube="return 1"))
    unpacked(lecturer.out, {"submitted/ann/quick/quick.ipynb": mine})
    assert "would write over" in lecturer.mark(lecturer.out / "submitted", check=False)
    assert "is kept as" in lecturer.mark({"ann.ipynb": quick()})
    assert [path.read_bytes() for path in lecturer.out.glob("replaced/**/*.ipynb")] == [mine]


def test_bad_input_names_the_argument(lecturer):
    good = {"ann.ipynb": quick()}
    (lecturer.folder / "cut.zip").write_bytes(b"PK\x03\x04")
    for arguments, message in [
        (["missing.zip"], "SUBMISSIONS must be a zip or a folder"),
        (["cut.zip"], "was cut off"),
        ([good, "--workers", "0"], "--workers must be"),
        ([good, "--memory", "0"], "--memory must be"),
        ([good, "--layout", "teams"], "--layout must be one of moodle"),
        ([good, "--sheet", "missing.csv"], "--sheet must be the table"),
        ([good, "--column", "Grade"], "--column names a column of --sheet"),
        ([good, "--out", "week.zip"], "--out would write over"),
    ]:
        assert message in lecturer.mark(*arguments, check=False)
        assert not lecturer.out.exists()
    assert "--sets must hold" in lecturer.mark(good, "--sets", "missing", check=False)
    assert "has none" in lecturer.mark({}, check=False)


WORKSHEET = """ID,Name,Status,Bewertung,Bestwertung,Kommentar
Teilnehmer/in11,Ann Li,Abgegeben,,"60,00",
Teilnehmer/in12,Bo_Ek,Abgegeben,,"60,00",
Teilnehmer/in13,Cy Oz,Keine Abgabe,,"60,00",
"""
WRITTEN = "For k<b and L>8 the yield $y<1$ falls. <script>alert(1)</script>"
SHOWS = """from IPython.display import HTML
import matplotlib.pyplot as plt
plt.plot([1, 2])
plt.show()
HTML("<b>Bold</b><script>alert(2)</script>")"""


def test_a_week_from_the_download_to_the_upload(lecturer):
    scheme = "\\n=== BEGIN MARK SCHEME ===\\nA secret scheme.\\n=== END MARK SCHEME ==="
    source = quick_set().replace(b"Why? (5 points)", f"Why? (5 points){scheme}".encode())
    unpacked(lecturer.folder, {"sets/quick.ipynb": source, "sheet.csv": WORKSHEET.encode()})
    ann = quick(scaled="return 0", square="return 0").answer("written-answer", WRITTEN)
    blind = {moodle("Participant", 11): ann.add("cube", SHOWS), moodle("Participant", 12): quick()}
    lecturer.mark(blind)
    assert not lecturer.looks()
    answers = (lecturer.out / "answers.html").read_text(encoding="utf-8")
    page = lecturer.page("Participant (11)")
    assert answers.count("A secret scheme.") == 1
    for each in answers, page:
        assert "For k&lt;b and L&gt;8 the yield <span" in each
        assert ("<math" in each, "image/png" in each, "<script" in each) == (True, True, False)
    assert all(words in page for words in ["failed a hidden test", "The self-check failed"])
    assert not re.search(r"secret|near\(|That is not scaled", page)
    (for_formgrader,) = lecturer.out.glob("autograded/*11/quick/*.ipynb")
    cells = json.loads(for_formgrader.read_bytes())["cells"]
    shown = [c.get("outputs", c["source"]) for c in cells]
    assert "<b>Bold</b>" in str(shown)
    assert "<script" not in str(shown)

    # The names are revealed, and Ann sends a better file, after her answer has been marked.
    lecturer.type("Participant (11)", written="4")
    named = {moodle("Ann Li", 11): quick(), moodle("Bo_Ek", 12): quick()}
    output = lecturer.mark(named, "--sheet", "sheet.csv")
    assert [row["total"] for row in lecturer.table().values()] == ["11", ""]
    assert lecturer.looks() == {"Ann Li": lecturer.table()["Ann Li"]["note"]}
    assert "The written 4 was typed before this hand-in came." in lecturer.looks()["Ann Li"]
    filled = WORKSHEET.replace("Ann Li,Abgegeben,", "Ann Li,Abgegeben,55")
    assert (lecturer.out / "upload.csv").read_text(encoding="utf-8") == filled
    for words in "from 12 points to the sheet's maximum of 60", "yet: Bo_Ek", "hand-in: Cy Oz (13)":
        assert words in output
    with zipfile.ZipFile(lecturer.out / "feedback.zip") as archive:
        first, second = archive.namelist()
        assert first == "Ann Li_11_assignsubmission_file_/feedback.html"
        assert second == "Bo Ek_12_assignsubmission_file_/feedback.html"
        assert b"<th>11 of 12</th>" in archive.read(first)

    # The first download again does not bring her worse file back, or leave an old upload about.
    assert "0 to mark" in lecturer.mark(blind)
    assert "The later one still counts" in lecturer.looks()["Participant (11)"]
    assert not (lecturer.out / "upload.csv").exists()


def test_a_folder_of_version_1_keeps_every_mark_given_by_hand(lecturer):
    with tarfile.open(ROOT / "tests/fixtures/marking_folder_v1.tar.xz") as archive:
        archive.extractall(lecturer.folder, filter="data")
    (lecturer.folder / "marking").rename(lecturer.out)
    (source,) = lecturer.out.glob("source/quick/*.ipynb")
    unpacked(lecturer.folder, {"sets/quick.ipynb": source.read_bytes()})
    wanted = {
        "cy": ("2,5", "", "", "on paper"),
        "Ann Li": ("3", "2", "6", ""),
        "bo": ("5", "", "9", ""),
        "王芳": ("7", "4.5", "11.5", ""),
        "Łucja": ("7", "", "11", ""),
        "dee": ("15", "", "", ""),
    }
    for download in {"李伟.ipynb": quick()}, lecturer.folder / "first.zip":
        if isinstance(download, dict):
            (lecturer.folder / "week.zip").rename(lecturer.folder / "first.zip")
        lecturer.mark(download)
        columns = "points", "written", "total", "remark"
        table = {name: tuple(map(row.get, columns)) for name, row in lecturer.table().items()}
        assert table == wanted | {"李伟": ("7", "", "", "")}
        assert set(lecturer.looks()) <= {"cy", "dee"}
        assert "Well argued." in lecturer.page("王芳")
    assert "Because k&lt;b." in (lecturer.out / "answers.html").read_text(encoding="utf-8")


@pytest.mark.weekly
def test_marks_given_by_hand_stay_with_their_student_when_the_memory_is_lost(lecturer):
    lecturer.mark({"王芳.ipynb": quick()})
    key = lecturer.table()["王芳"]["feedback"].split("/")[1]
    lecturer.nbgrader("-c", BY_HAND.replace('"ann", "bo"', f"[{key!r}]"), program="python")
    lecturer.type("王芳", points="6")
    (lecturer.out / "marking.json").write_text("{")
    assert "is damaged; delete it" in lecturer.mark({"王芳.ipynb": quick()}, check=False)
    (lecturer.out / "marking.json").unlink()
    lecturer.mark({"李伟.ipynb": quick(), "王芳.ipynb": quick()})
    totals = {name: row["total"] for name, row in lecturer.table().items()}
    assert totals == {"王芳": "10.5", "李伟": ""}


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
@pytest.mark.weekly
def test_a_disk_with_no_room_gives_one_clear_error(lecturer):
    import resource

    lecturer.mark({"ann.ipynb": quick()})
    files = {"ann.ipynb": quick(), "bo.ipynb": quick()}
    done = subprocess.run(
        lecturer.command(files),
        env=os.environ | lecturer.environment,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert done.returncode == 1
    assert done.stderr.startswith("nothot: the disk is full")
    assert "1 to mark" in lecturer.mark(files)
    assert (lecturer.points(), lecturer.looks()) == ({"ann": "7", "bo": "7"}, {})
