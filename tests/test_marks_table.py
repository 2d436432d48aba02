"""What a lecturer types into marks.csv is never lost, and never stale in silence."""

import csv
import io
from contextlib import closing

import pytest

from nothot._marking import table
from nothot._marking.folder import Folder
from nothot._marking.ledger import Ledger
from nothot._marking.platforms import Student

MOST = {"s": {"points": 15, "written": 5, "total": 20}}
LUCJA, WANG, LI, ANN = "Łucja Wójcik", "王芳", "李伟", "Ann Li"


class Course:
    """A class whose hand-ins are no more than their points."""

    def __init__(self, root):
        self.root, self.path = root, root / "marks.csv"
        self.points = {LUCJA: 10, WANG: 11, LI: 11, ANN: 2.5}
        self.ids, self.doubts = {LUCJA: "0012345"}, {}

    def run(self, **points):
        self.points |= points
        with closing(Folder(self.root)) as folder:
            ledger, facts = Ledger(folder), []
            for name, points in self.points.items():
                record = folder.record(Student(name, self.ids.get(name, "")), "s")
                record.work = str(points)
                own = {"student": name, "set": "s", "id": record.id, "points": str(points)}
                facts.append(table.Facts(record, own, self.doubts.get(name, []), [f"Read {name}."]))
            _, self.told = table.write(folder, ledger, facts, MOST)
        return self.open()

    def open(self):
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            return {row["student"]: row for row in csv.DictReader(file)}

    def save(self, rows, encoding="utf-8", without=(), **options):
        names = [*dict.fromkeys(n for row in rows.values() for n in row if n not in without)]
        writer = csv.DictWriter(text := io.StringIO(), names, extrasaction="ignore", **options)
        writer.writeheader()
        writer.writerows(rows.values())
        self.path.write_bytes(text.getvalue().encode(encoding, "replace"))

    def type(self, name, **cells):
        rows = self.open()
        rows[name] |= cells
        self.save(rows)


@pytest.fixture
def course(tmp_path):
    made = Course(tmp_path)
    made.run()
    return made


def cells(row, names="points written total look"):
    return [row[name] for name in names.split()]


def test_a_run_with_nothing_new_changes_nothing(course):
    course.type(LUCJA, written="4", note="Good.", remark="x")
    course.run()
    before = course.path.read_bytes()
    course.run()
    assert course.path.read_bytes() == before


@pytest.mark.parametrize("typed", [{"written": "4"}, {"written": "4", "total": "14"}])
def test_the_total_follows_the_written_mark_and_a_resubmission_is_flagged(typed, course):
    course.type(LUCJA, **typed)
    assert cells(course.run()[LUCJA]) == ["10", "4", "14", ""]
    assert cells(course.run(**{LUCJA: 15})[LUCJA]) == ["15", "4", "19", "yes"]
    assert cells(course.run()[LUCJA]) == ["15", "4", "19", "yes"]
    course.type(LUCJA, look="")
    assert cells(course.run()[LUCJA]) == ["15", "4", "19", ""]
    assert cells(course.run(**{LUCJA: 13})[LUCJA]) == ["13", "4", "17", "yes"]


@pytest.mark.parametrize("column", ["points", "total"])
def test_a_typed_mark_is_flagged_when_a_new_file_comes(column, course):
    course.type(LUCJA, **{column: "14"})
    row = course.run(**{LUCJA: 15})[LUCJA]
    assert cells(row, f"{column} look") == ["14", "yes"]
    assert f"The {column} 14 was typed before this hand-in came." in row["note"]
    course.type(LUCJA, **{column: ""})
    assert cells(course.run()[LUCJA]) == ["15", "", "", ""]


def test_a_typed_total_is_flagged_when_a_part_of_it_changes(course):
    course.type(LUCJA, total="14")
    assert cells(course.run()[LUCJA]) == ["10", "", "14", ""]
    course.type(LUCJA, written="2")
    assert cells(course.run()[LUCJA]) == ["10", "2", "14", "yes"]


@pytest.mark.parametrize("without", [(), ("row",)])
def test_an_old_copy_undoes_nothing(without, course):
    old = course.open()
    course.type(ANN, written="3")
    course.run(**{WANG: 15})
    old[LUCJA] |= {"written": "5", "remark": "late"}
    course.save(old, without=without)
    rows = course.run()
    assert cells(rows[WANG]) == ["15", "", "", ""]
    assert cells(rows[ANN]) == ["2.5", "3", "5.5", "yes"]
    assert cells(rows[LUCJA], "written remark look") == ["5", "late", ""]


def test_two_marks_for_one_answer_are_both_named(course):
    old = course.open()
    course.type(ANN, written="3")
    course.run()
    old[ANN]["written"] = "4"
    course.save(old)
    row = course.run()[ANN]
    assert cells(row) == ["2.5", "4", "6.5", "yes"]
    assert "replaced the written 3" in row["note"]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8", "ascii"])
def test_a_spreadsheet_can_spoil_names_zeros_and_decimals(encoding, delimiter, course):
    course.type(LI, remark="很好")
    rows = course.run()
    for mark, name in enumerate(course.points):
        rows[name]["written"] = f"{mark},5"
    rows[LUCJA]["id"] = "12345"
    rows[ANN] |= {"student": "Ann\xa0Li" if encoding != "ascii" else ANN, "points": "02. Mai"}
    course.save(dict(reversed(rows.items())), encoding, delimiter=delimiter)
    rows = course.run()
    assert [rows[name]["total"] for name in course.points] == ["10.5", "12.5", "13.5", "6"]
    assert all(cells(row, "look note") == ["", f"Read {name}."] for name, row in rows.items())
    assert (rows[LUCJA]["id"], rows[LI]["remark"]) == ("0012345", "很好")


def test_a_file_that_was_opened_in_the_wrong_encoding_is_no_edit(course):
    before = course.open()
    course.path.write_bytes(course.path.read_bytes()[3:].decode("cp1252", "replace").encode())
    assert course.run() == before


@pytest.mark.parametrize("without", [(), ("row",)])
def test_a_corrected_name_and_a_typed_note_are_kept(without, course):
    rows = course.open()
    rows[ANN] |= {"student": "Anne Li", "written": "1", "note": f"Ill. {rows[ANN]['note']} Asked."}
    course.save(rows, without=without)
    course.run()
    guess = " Took the row of Anne Li for this one." * bool(without)
    note = f"Ill. Asked.{guess} Read Ann Li."
    assert cells(course.run()["Anne Li"], "total note") == ["3.5", note]


@pytest.mark.parametrize("copied", [False, True])
def test_a_row_added_for_paper_is_kept_and_later_joins_its_hand_in(copied, course):
    rows = course.open()
    added = {"student": "Bo Ek", "set": "s", "points": "12", "written": "3"}
    course.save({"Bo Ek": (rows[ANN] if copied else {}) | added} | rows)
    assert cells(course.run()["Bo Ek"]) == ["12", "3", "15", "yes"]
    assert "no hand-in fits the row 'Bo Ek'" in course.told[0]
    assert cells(course.run()[ANN]) == ["2.5", "", "", ""]
    rows = course.run(**{"Bo Ek": 15})
    assert (len(rows), cells(rows["Bo Ek"])) == (5, ["12", "3", "15", "yes"])


def test_an_added_row_or_column_goes_only_when_it_is_deleted(course):
    old = course.open()
    course.save(old | {"Bo": {"student": "Bo", "points": "1", "remark": "paper"}})
    course.run()
    course.save(old)
    rows = course.run()
    assert rows.pop("Bo")["remark"] == "paper"
    course.save(rows, without=["remark"])
    assert (list(course.run()), list(course.open()[ANN])) == (list(old), list(old[ANN]))


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04", b"a,b\n1,2\n", None])
def test_a_lost_table_comes_back(content, course):
    course.type(ANN, written="3")
    course.run()
    course.path.unlink() if content is None else course.path.write_bytes(content)
    assert course.run()[ANN]["written"] == "3"
    assert content is None or "cannot be read" in course.told[0]


def test_a_lost_ledger_is_read_from_the_table(course):
    course.type(ANN, written="3", points="4")
    course.run()
    (course.root / "typed.json").unlink()
    assert cells(course.run()[ANN], "points written total") == ["4", "3", "7"]


@pytest.mark.parametrize("value", ["6", "-1", "good", "4/5"])
def test_a_mark_that_cannot_be_is_flagged(value, course):
    course.type(ANN, written=value)
    assert f"The written {value} must be a number from 0 to 5." in course.run()[ANN]["note"]
    assert cells(course.open()[ANN], "written look") == [value, "yes"]


def test_a_column_that_was_sorted_alone_is_flagged(course):
    rows = course.open()
    rows[WANG]["student"], rows[LI]["student"] = LI, WANG
    course.save(rows)
    assert {name for name, row in course.run().items() if row["look"]} == {WANG, LI}
