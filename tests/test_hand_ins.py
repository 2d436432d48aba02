"""What `nothot mark` reads from a student's files, and what it takes the student to mean."""

import gzip
import io
import json
import re
import zipfile
from contextlib import closing

import pytest
from downloads import FILE, SETS, SOURCES, found, points, quick, said
from hand_ins import SET, HandIn, cell, quick_set, unpacked, zipped
from processes import ROOT

from nothot import problems
from nothot._marking import handins, reading, uploads, verdicts
from nothot._marking.folder import Folder, key_of
from nothot._marking.platforms import Student


@pytest.fixture
def sent(tmp_path):
    """The one hand-in that a student's files make."""

    def send(files):
        files = files if isinstance(files, dict) else {"quick.ipynb": files}
        folder = {f"Ann_1_assignsubmission_file/{name}": each for name, each in files.items()}
        ((hand_in,),) = found(zipped(tmp_path / "week.zip", folder)).values()
        return hand_in

    return send


def test_a_later_upload_that_is_blank_or_cut_off_does_not_count(sent):
    files = {"a.ipynb": quick(), "b.ipynb": quick(blank=True), "c.ipynb": bytes(quick())[:-300]}
    hand_in = sent(files | {"essay.pdf": b"%PDF-1.7"})
    assert points(hand_in) == 7
    assert "could not read c.ipynb (the file is cut off" in " ".join(hand_in.doubts)
    assert "Also sent essay.pdf, which may hold a written answer." in hand_in.doubts


def test_the_browser_versions_zip_of_all_files_is_one_hand_in(sent):
    chapters = {path.name: path.read_bytes() for path in ROOT.glob("notebooks/*.ipynb")}
    sets = {f"problems/{name}.ipynb": HandIn(name, blank=name != SET) for name in problems.SETS}
    hand_in = sent({"all.zip": zipped(io.BytesIO(), chapters | sets).getvalue()})
    assert (hand_in.set, hand_in.doubts) == (SET, [])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (FILE, b"", "empty"),
        (FILE, b"\0" * 100, "empty"),
        (FILE, b"<!DOCTYPE html>", "a web page"),
        (FILE, b"{\\rtf1", "rich text"),
        (FILE, b'{"cells": 3}', "no cells"),
        (FILE, b"[1]", "not a notebook"),
        (FILE, b'{"a": ' * 10**5, "not a notebook"),
        (FILE, b'{"cells": [\n<<<<<<< HEAD\n]}', "damaged at line 2"),
        (
            FILE,
            b'{"cells": [{"cell_type": "code", "source": "print(1)", "metadata": {}}]}',
            "not those of any problem set",
        ),
        (FILE, b" " * (uploads.LARGEST_FILE + 1), "larger than 50 MB"),
        ("a.py", b"def burn_times(forest, sparks): pass", "not a notebook"),
        ("a.zip", b"PK\x03\x04", "damaged zip"),
        ("a.zip", zipped(io.BytesIO(), dict.fromkeys(map(str, range(501)), b"")).getvalue(), "501"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_has_a_cause(name, content, cause, sent):
    hand_in = sent({name: content})
    assert hand_in.notebook is None
    assert said(hand_in).startswith(f"No mark: {name} (")
    assert cause in said(hand_in)


def test_a_file_cut_off_anywhere_says_so():
    whole = bytes(quick()).rstrip()
    for length in range(1, len(whole)):
        with pytest.raises(ValueError, match="cut off"):
            reading.read(whole[:length])


def test_a_damaged_entry_costs_nobody_else(tmp_path):
    with zipfile.ZipFile(tmp_path / "week.zip", "w") as archive:
        archive.writestr("ann.ipynb", quick().text.replace("FACTOR", "DAMAGE"))
        archive.writestr("bo.ipynb", quick().text)
    path = tmp_path / "week.zip"
    path.write_bytes(path.read_bytes().replace(b"DAMAGE", b"FACTOR"))
    got = found(path)
    assert "cannot be opened: Bad CRC" in said(got["ann", ""][0])
    assert points(got["bo", ""][0]) == 7


@pytest.mark.parametrize("files", [{"a": b"0" * 1001}, dict.fromkeys("abcd", b"")])
def test_a_zip_past_a_limit_is_refused_unread(files, tmp_path, monkeypatch):
    path = zipped(tmp_path / "week.zip", files)
    monkeypatch.setattr(uploads, "DOWNLOAD", (3, 1000))
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *_: pytest.fail("It was read."))
    with pytest.raises(ValueError, match=r"is refused: .* the limits are 3 entries"):
        found(path)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [(each, mark) for each in ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"] for mark in (0, 1)]
    + [("cp1252", 0), ("latin-1", 0)],
)
def test_each_encoding_and_line_ending_gives_the_same_notebook(encoding, mark, ending, sent):
    work = quick().answer("cube", "def cube(x):\n    é = x * \\\n        x\n    return é * x")
    wanted = sent(work)
    for each in work.cells:
        each["source"] = each["source"].replace("\n", ending)
    hand_in = sent(("\ufeff" * mark + work.text.replace("\n", ending)).encode(encoding))
    assert (hand_in.notebook, points(hand_in)) == (wanted.notebook, 7)
    assert ("Read as" in said(hand_in)) == ((encoding, mark) != ("utf-8", 0))


RIGHT, WRONG = "def cube(x):\n    return x**3", "def cube(x):\n    return 1"
STAR = "from math import *"
HELPED, HELPER = "def cube(x):\n    return third(x)", "def third(x):\n    return x**3"


def unanswered():
    return quick().answer("cube", quick(blank=True)["cube"]["source"])


def edited(work, name, more):
    return work.answer(name, f"{work[name]['source']}\n{more}")


def retyped(work, name, kind):
    work[name]["cell_type"] = kind
    return work


MISHAPS = {
    "nothing": (quick(), ""),
    "an added cell that fails": (quick().add("setup", "1 / 0"), ""),
    "an answer pasted twice": (quick().paste("cube"), "Found twice: cube"),
    "a test pasted twice": (quick().paste("cube_test", "setup"), "Found twice: cube_test"),
    "a second try": (quick().answer("cube", WRONG).paste("cube", text=RIGHT), "different answers"),
    "a second try at the end": (
        quick().answer("cube", WRONG).add("written-answer", RIGHT),
        "different answers to cube",
    ),
    "a blank copy after the answer": (
        quick().paste("cube", text=unanswered()["cube"]["source"]),
        "Found twice: cube",
    ),
    "an old try turned into text": (
        quick().add("cube", quick().answer("cube", WRONG)["cube"] | {"cell_type": "raw"}),
        "Found twice",
    ),
    "a split cell": (quick().answer("cube", HELPER).paste("cube", text=HELPED), "Found twice"),
    "a copy reused for the next problem": (
        quick().delete("cube").paste("square", "square_test", RIGHT),
        "another cell: cube",
    ),
    "a deleted test": (quick().delete("scaled_test"), "Put back deleted cells: scaled_test"),
    "a deleted setup": (quick().delete("setup"), "Put back deleted cells: setup"),
    "an answer below its test": (quick().move("cube", "cube_test"), "moved"),
    "the setup at the end": (quick().move("setup", "written"), "moved"),
    "an answer above its stub": (unanswered().add("square_test", RIGHT), "another cell: cube"),
    "an answer in its test": (edited(unanswered(), "cube_test", RIGHT), "another cell: cube"),
    "two answers in one cell": (edited(quick().delete("cube"), "square", RIGHT), "another cell"),
    "an answer turned into text": (retyped(quick(), "cube", "markdown"), "kind of cell"),
    "a helper further down": (
        quick().answer("cube", HELPED).add("written", HELPER),
        "Moved up the cell that defines third",
    ),
    "an import in the setup": (
        edited(
            quick().answer("cube", "def cube(x): return math.pow(x, 3)"), "setup", "import math"
        ),
        "Restored edited cells, keeping what was added: setup",
    ),
    "a star import in the setup": (
        edited(quick().answer("cube", "def cube(x): return prod([x] * 3)"), "setup", STAR),
        "Restored edited cells, keeping what was added: setup",
    ),
    "a changed setup": (quick().answer("setup", "FACTOR = 3"), "Restored edited cells"),
    "no labels at all": (quick().strip(), "another cell: scaled, square, cube"),
    "an install": (edited(quick(), "cube", "%pip install nothot"), "installs packages"),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_what_the_student_meant_is_marked_and_the_note_says_so(mishap, sent):
    work, note = MISHAPS[mishap]
    hand_in = sent(work)
    assert points(hand_in) == 7
    assert note in said(hand_in) if note else not said(hand_in)
    assert bool(hand_in.doubts) == ("different" in note)


@pytest.mark.parametrize(
    ("work", "wanted"),
    [
        (quick().paste("cube", text=WRONG), 3),
        (quick().answer("cube", WRONG).answer("cube_test", "pass"), 3),
        (quick().answer("cube", "def cube(x:"), 3),
        (quick().delete("cube"), 3),
        (quick(blank=True), 0),
    ],
)
def test_a_repair_earns_no_points(work, wanted, sent):
    hand_in = sent(work)
    assert points(hand_in) == wanted
    assert ("No problem is answered." in hand_in.doubts) == (wanted == 0)


def test_a_notebook_that_defeats_the_repair_gets_a_note(sent, monkeypatch):
    monkeypatch.setattr(handins, "Repair", lambda *_: 1 / 0)
    hand_in = sent(quick())
    assert hand_in.notebook is None
    assert "cannot be repaired: ZeroDivisionError" in said(hand_in)


def test_no_written_word_is_dropped(sent):
    work = edited(quick(), "written", "In the task.").answer("written-answer", "In its place.")
    work = edited(work, "text-cube", "A prediction.").add("cube", cell("Added.", "markdown"))
    text = sent(work.paste("written-answer", text="In a copy.")).notebook.decode()
    for words in "In the task.", "In its place.", "A prediction.", "Added.", "In a copy.":
        assert text.count(words) == 1


def test_an_experiment_is_not_replaced_by_scratch_work(sent):
    hand_in = sent({FILE: HandIn().add("written", "yields = 'scratch'")})
    assert not said(hand_in)
    assert json.loads(hand_in.notebook)["cells"][-2]["source"] == "yields = 'scratch'"


@pytest.mark.parametrize("labels", [True, False])
@pytest.mark.parametrize("name", problems.SETS)
def test_each_set_is_known_by_its_cells(name, labels, sent):
    hand_in = sent({"Untitled": HandIn(name) if labels else HandIn(name).strip()})
    assert (hand_in.set, hand_in.doubts) == (name, [])
    assert "Recognised Untitled by its cells" in said(hand_in)
    cells = [(each.grade_id, each.text) for each in reading.read(hand_in.notebook)[0]]
    whole = [(each.grade_id, each.text) for each in reading.read(bytes(HandIn(name)))[0]]
    assert [each for each in cells if each[0] or each in whole] == whole


def test_a_variant_is_told_from_its_original(sent, monkeypatch):
    monkeypatch.setitem(SOURCES, "variant", quick_set(3))
    monkeypatch.setitem(SETS, "variant", reading.read(quick_set(3))[0])
    assert [sent(HandIn(quick_set(each))).set for each in (2, 3)] == ["quick", "variant"]


def test_handouts_of_the_first_release_are_known_and_not_called_edited(sent):
    old = json.loads(gzip.decompress((ROOT / "tests/fixtures/homework_v1.json.gz").read_bytes()))
    assert len(old) == 4
    for name, files in old.items():
        hand_in = sent({f"{name}.ipynb": HandIn(files["source"].encode(), files["handout"])})
        assert (hand_in.set, hand_in.doubts) == (name, [])
        assert all("another version" in note for note in hand_in.notes)


def test_version_1_of_what_a_run_remembers_opens_whole(tmp_path):
    saved = (ROOT / "tests/fixtures/marking_v1.json").read_bytes()
    with closing(Folder(unpacked(tmp_path, {"marking.json": saved}))) as folder:
        assert folder.record(Student("Bo Ek", "3"), SET).row["total"] == "14"
        folder.save()
    now, then = json.loads((tmp_path / "marking.json").read_bytes()), json.loads(saved)
    assert (now["released"], now["table"]) == (then["released"], then["table"])
    assert all(a | b == a for a, b in zip(now["records"], then["records"], strict=True))


def test_a_key_depends_on_its_student_alone(tmp_path):
    names = "José", "Jose", "jose", "李", "王", "../..", "con", "a*[b]", "Ann Li", "Ann_Li", "a_1"
    students = [*map(Student, names), Student("a", "1"), Student("王", "2"), Student("李", "ab")]
    with closing(Folder(tmp_path)) as folder:
        keys = [folder.record(student, SET).key for student in students[::-1]]
    assert keys[::-1] == [key_of(student) for student in students]
    assert len({key.lower() for key in keys} - {"con"}) == len(students)
    assert all(re.fullmatch(r"[\w-]+", key, re.ASCII) for key in keys)


def test_a_row_follows_its_student_when_the_names_are_revealed(tmp_path):
    with closing(Folder(tmp_path)) as folder:
        blind = [folder.record(Student("Participant", id), SET) for id in ("11", "12")]
        anonymous = folder.record(Student("anon", "aB3xZ"), SET)
        anonymous.sent = ["her file"]
        known = [Student("Ann Li", "11"), Student("bo", "7"), Student("copier", "8")]
        for student, sent in zip(known, ["new", "her file", "her file"], strict=True):
            folder.follow(student, SET, student.name, sent, known)
        assert [each.student for each in folder.records] == [known[0], blind[1].student, known[1]]
        assert folder.record(known[0], SET).key == "Participant_11"


def test_files_beside_the_notebook_keep_their_places(sent):
    inside = {"hw/quick.ipynb": quick(), "hw/lib/tools.py": b"1", "hw/.git/HEAD": b""}
    inside |= {f"hw/.git/objects/{number}": b"" for number in range(600)}
    hand_in = sent({"all.zip": zipped(io.BytesIO(), inside).getvalue(), "helpers-1.py": b"2"})
    assert points(hand_in) == 7
    assert (hand_in.beside["lib/tools.py"], hand_in.beside["helpers.py"]) == (b"1", b"2")
    assert not any(".git" in name or ".." in name for name in hand_in.beside)


def test_a_picture_beside_the_notebook_goes_into_its_cell(sent):
    work = quick().answer("written-answer", '<img src="my plot.png" width=9> ![](gone.png)')
    written = sent({"quick.ipynb": work, "my plot.png": b"PNG"}).written[-1]
    assert written.text == "![](attachment:my_plot.png) ![](gone.png)"
    assert written.attachments == {"my_plot.png": {"image/png": "UE5H"}}


def test_a_cell_that_only_shadows_a_builtin_is_not_moved(sent):
    work = quick().answer("cube", "def cube(x): return max(x**3, 0)").add("written", "max = 0")
    assert not said(sent(work))


@pytest.mark.parametrize("failing", ["answer", "scratch"])
def test_an_answer_that_looks_blank_is_flagged_only_if_its_own_cell_failed(failing):
    def ran(name, error, **marks):
        kind, _, words = error.partition(": ")
        outputs = [{"ename": kind, "evalue": words}] * (name in (failing, "test"))
        return reading.Cell("code", name, marks=marks | {"grade_id": name}, outputs=outputs)

    missing = "ModuleNotFoundError: No module named 'pulp'"
    cells = [ran(name, missing, solution=True) for name in ("scratch", "answer")]
    cells += [ran("test", "SelfCheckFailed: Replace the line with NotImplementedError", grade=True)]
    doubts = verdicts.judge(cells, cells, [], False).doubts
    assert doubts == [f"Lost test. The first error is in answer: {missing}."] * (
        failing == "answer"
    )
