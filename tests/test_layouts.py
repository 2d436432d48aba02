"""Whose file is which, in each platform's download and in folders that were sorted by hand."""

import io
import zipfile
from contextlib import closing

import pytest
from downloads import FILE, found, points, quick, said
from hand_ins import SET, HandIn, unpacked, zipped

from nothot._marking import layouts, returns
from nothot._marking.folder import Folder

STAMP = "attempt_2026-10-05-09-30-00"


@pytest.fixture(params=["zip", "folder"])
def download(request, tmp_path):
    if request.param == "zip":
        return lambda files, *name: found(zipped(tmp_path / "week.zip", files), *name)
    return lambda files, *name: found(unpacked(tmp_path / "week", files), *name)


def slip(name):
    return f"Name: {name}\r\nAssignment: Set_1\r\n".encode()


LAYOUTS = {
    "Moodle": (
        [
            f"Zoë Müller_12_assignsubmission_file/{FILE}",
            f"Li_Wei 2_345_assignsubmission_file_/{FILE}",
            "Bo Ek_6_assignsubmission_file_my_7_work.ipynb",
        ],
        [("Zoë Müller", "12"), ("Li_Wei 2", "345"), ("Bo Ek", "6")],
    ),
    "Canvas": (
        [f"liwei_12_9001_{FILE}", "ek--bo_LATE_13_9002_hw_1_2_final.ipynb"],
        [("liwei", "12"), ("ek--bo", "13")],
    ),
    "Blackboard without its slips": (
        [f"Set_1_a_li_{STAMP}_{FILE}", f"Set_1_b_li_{STAMP}_{FILE}"],
        [("a_li", "a_li"), ("b_li", "b_li")],
    ),
    "ILIAS": (
        [f"Set 1/Abgaben/Müller_Zoë_z_m_4711/{FILE}", "Set 1/Abgaben/Ek_Bo_bek_12/x.ipynb"],
        [("Zoë Müller", "4711"), ("Bo Ek", "12")],
    ),
    "Moodle, with a name of one word": (
        [". Suharto_11_assignsubmission_file/x.ipynb", "A B_12_assignsubmission_file/x.ipynb"],
        [(". Suharto", "11"), ("A B", "12")],
    ),
    "Canvas, anonymous": (
        ["anon_aB3xZ_9001_a.ipynb", "anon_aB3xZ_9002_b.py", "LATE_anon_Qq11w_9003_a.ipynb"],
        [("anon", "aB3xZ"), ("anon", "Qq11w")],
    ),
    "Canvas, with groups and with numbers in its files' names": (
        ["team_3_4711_9001_a.ipynb", "bo_4712_9002_1234567_a.ipynb", "cy_13_9003_2026_11_03.ipynb"],
        [("team_3", "4711"), ("bo", "4712"), ("cy", "13")],
    ),
    "Blackboard in Chinese": (
        [f"作业_{login}_尝试_2026-10-0{day}-09-30-00_a.ipynb" for login in "ab" for day in (1, 2)],
        [("a", "a"), ("b", "b")],
    ),
    "ILIAS, with lost letters and a team": (
        ["S/Abgaben/Y__lmaz_Can_cy_14/a.ipynb", "S/Abgaben/Team 5/Ek_Bo_bek_12/a.ipynb"],
        [("Can Y__lmaz", "14"), ("Bo Ek", "12")],
    ),
    "Brightspace": (
        [
            "202020-29393 - Ann Li - Sep 20, 2024 1035 PM/a.ipynb",
            "202020-29393 - Ann Li - Oct 1, 2024 905 AM/a.ipynb",
            "7-29393 - Bo Ek-Li - Sep 20, 2024 935 PM - a - b.ipynb",
        ],
        [("Ann Li", "202020"), ("Bo Ek-Li", "7")],
    ),
    "Sakai": (
        ["Set 1/Li, Ann(ali)/Submission attachment(s)/a.ipynb", "Set 1/Ek, Bo(b_e)_Anexos_a.ipynb"],
        [("Ann Li", "ali"), ("Bo Ek", "b_e")],
    ),
    "dated files in folders": (
        ["anna/set1_2026_11_03.ipynb", "bob/set1_2026_11_03.ipynb"],
        [("anna", ""), ("bob", "")],
    ),
    "numbered files in folders": (
        ["anna/set_1_500_a.ipynb", "bob/set_1_501_a.ipynb"],
        [("anna", ""), ("bob", "")],
    ),
    "dated files": (
        ["anna_2026_11_03_a.ipynb", "bob_2026_11_03_a.ipynb"],
        [("anna_2026_11_03_a", ""), ("bob_2026_11_03_a", "")],
    ),
    "a class in a numbered folder": (
        ["week_1_group_2/anna.ipynb", "week_1_group_2/bob.ipynb"],
        [("anna", ""), ("bob", "")],
    ),
    "a folder each": ([f"ann/{FILE}", "bo/home/work.ipynb"], [("ann", ""), ("bo", "")]),
    "nbgrader's": ([f"ann/{SET}/{FILE}", f"bo/{SET}/{FILE}"], [("ann", ""), ("bo", "")]),
    "one student's folder": (["ann/Homework 1 FINAL (2).ipynb"], [("ann", "")]),
    "loose files": (["ann.ipynb", "J. Bo.ipynb.txt"], [("ann", ""), ("J. Bo", "")]),
    "names that look like Canvas's": (
        ["hw_2026_10_ann.ipynb", "hw_2026_10_bo.ipynb"],
        [("hw_2026_10_ann", ""), ("hw_2026_10_bo", "")],
    ),
    "groups": (
        [f"A/ann/{FILE}", f"A/bo/{FILE}", f"B/ann/{FILE}", f"B/cy/{FILE}"],
        [("A/ann", ""), ("A/bo", ""), ("B/ann", ""), ("B/cy", "")],
    ),
}


@pytest.mark.parametrize("wrapper", ["", "Week 1/", "Downloads/Week 1/"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_student_is_found(layout, wrapper, download):
    paths, students = LAYOUTS[layout]
    litter = [f"__MACOSX/._{FILE}", ".DS_Store", f".ipynb_checkpoints/{FILE}", "list.xlsx"]
    files = {wrapper + path: HandIn() for path in paths}
    got = download(files | {wrapper + path: b"x" for path in litter})
    assert sorted(got) == sorted(students)
    assert all(each.set == SET and each.notebook for (each,) in got.values())
    assert {f"{wrapper}list.xlsx", f"{wrapper}.DS_Store"} <= set(got.layout.left_out)
    named = layout.split()[0].strip(",").lower()
    assert got.layout.name == named or named not in layouts.NAMES


def test_many_downloads_of_one_name_are_different_students(download):
    assert len(download({f"week/{SET} ({copy}).ipynb": HandIn() for copy in range(5)})) == 5


def test_blackboard_names_come_from_its_slips_and_the_last_attempt_counts(download):
    later = STAMP.replace("09-30", "11-00")
    got = download(
        {
            f"Set_1_z_m_{later}_a.ipynb": quick(),
            f"Set_1_z_m_{later}.txt": slip("Zoë Müller (z_m)"),
            f"Set_1_z_m_{STAMP}_b.ipynb": quick().answer("cube", "def cube(x): return 0"),
            f"Set_1_bo_{STAMP}.txt": slip("Bo Ek (bo)"),
        }
    )
    assert points(got["Zoë Müller", "z_m"][0]) == 7
    assert said(got["Bo Ek", "bo"][0]) == "No mark: no file was handed in."


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("ann_1_50_work.ipynb", "ann_LATE_1_60_work-1.ipynb"),
        ("ann_1_50_work.ipynb", "ann_1_50_work-1.ipynb"),
        ("ann_1_99_work-1.ipynb", "ann_1_100_work.ipynb"),
        ("1-2 - A - Sep 9, 2024 1135 AM/b.ipynb", "1-2 - A - Sep 9, 2024 905 PM/a.ipynb"),
        ("ann/work.ipynb", "ann/work (2).ipynb"),
    ],
)
def test_the_later_of_two_uploads_counts(first, second, download):
    ((hand_in,),) = download({first: quick().delete("cube"), second: quick()}).values()
    assert points(hand_in) == 7
    assert f"counts, which is {second.split('/')[-1].split('_')[-1]}" in said(hand_in)
    assert ("late." in said(hand_in)) == ("LATE" in second)


def test_a_student_may_hand_in_several_sets(download):
    ((one, other),) = download({"ann/a.ipynb": HandIn(), "ann/quick.ipynb": quick()}).values()
    assert {one.set, other.set} == {SET, "quick"}


def test_a_folder_that_holds_only_the_download_stands_for_it(tmp_path):
    zipped(tmp_path / "week.zip", {"ann.ipynb": quick(), "bo.ipynb": quick()})
    assert list(found(tmp_path)) == [("ann", ""), ("bo", "")]


def test_an_empty_folder_gets_a_row(download):
    got = download({f"ann/{FILE}": HandIn(), "bo/": b""})
    assert said(got["bo", ""][0]) == "No mark: no file was handed in."


def test_names_in_a_zip_from_a_mac_or_windows(tmp_path):
    name = "Zoe\u0308_1_assignsubmission_file\\a.ipynb".encode()
    plain = "x" * len(name)  # So that the zip does not say that its names are UTF-8.
    path = zipped(tmp_path / "week.zip", {plain: quick()})
    path.write_bytes(path.read_bytes().replace(plain.encode(), name))
    assert list(found(path)) == [("Zoë", "1")]


@pytest.mark.parametrize(
    "path", ["T/Abgaben/{0}_A_a_1{1}/all.zip", "T/{0}, A(a{1})/Anexos/all.zip", "T/{0}/all.zip"]
)
def test_a_class_in_which_everybody_sends_a_zip(path, download):
    own = zipped(io.BytesIO(), {"problems/quick.ipynb": quick()}).getvalue()
    got = download({path.format(name, number): own for number, name in enumerate(["Li", "Ek"])})
    assert [points(each) for (each,) in got.values()] == [7, 7]


def test_a_student_with_no_notebook_gets_a_row(download):
    files = {
        "bo_13_9002_results.csv": b"1",
        "cy_14_text.html": b"<p>",
        "ann_12_9001_a.ipynb": quick(),
    }
    got = download(files)
    assert said(got["bo", "13"][0]).startswith("No mark: results.csv")
    assert said(got["cy", "14"][0]).startswith("No mark: text.html")


def test_what_is_no_students_work_is_listed(download):
    returned = "T/Feedback_files/Li_Ann_al_1/quick.ipynb"
    got = download({"T/Abgaben/Li_Ann_al_1/a.ipynb": quick(), returned: quick(), "T/T.xlsx": b""})
    assert (list(got), sorted(got.layout.left_out)) == ([("Ann Li", "1")], [returned, "T/T.xlsx"])
    assert not got["Ann Li", "1"][0].doubts


@pytest.mark.parametrize(
    ("paths", "counts"),
    [
        (["hw_1_500_anna.ipynb", "hw_1_600_bob.ipynb"], {"canvas": 1, "files": 2}),
        (["my_tutor_group_2/anna.ipynb", "my_tutor_group_2/bob.ipynb"], {"ilias": 1, "files": 2}),
        (["A/ann.ipynb", "A/bo.ipynb", "B/cy.ipynb", "B/di.ipynb"], {"folders": 2, "groups": 4}),
    ],
)
def test_two_layouts_that_disagree_stop_the_run(paths, counts, download):
    files = dict.fromkeys(paths, quick())
    with pytest.raises(ValueError, match="can be read in several ways") as refusal:
        download(files)
    for name, count in counts.items():
        assert f"--layout {name} ({count} student" in str(refusal.value)
        assert len(download(files, name)) == count


@pytest.mark.parametrize(
    ("path", "wanted"),
    [
        ("Bo_Ek_12_assignsubmission_file/a.ipynb", "Bo Ek_12_assignsubmission_file_"),
        ("T/Abgaben/Y__lmaz_Can_cy_14/a.ipynb", f"multi_feedback_{SET}/Y__lmaz_Can_cy_14"),
        ("liann_12_9001_a.ipynb", "liann (12)"),
    ],
)
def test_feedback_is_laid_out_for_the_platform(path, wanted, download, tmp_path):
    layout = download({path: HandIn()}).layout
    with closing(Folder(tmp_path / "out")) as folder:
        record = folder.record(*layout.students, SET)
        folder.write(folder.page(record), b"Her page")
        returns.write(folder, layout, [record], SET)
    with zipfile.ZipFile(tmp_path / "out/feedback.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            f"{wanted}/feedback.html": b"Her page"
        }
