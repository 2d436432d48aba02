"""upload.csv is the platform's own sheet, with the totals filled in and nothing else changed."""

import pytest

from nothot._marking.folder import Record
from nothot._marking.table import Row
from nothot._marking.upload import Export

MOODLE = """Identifier,"Full name",Status,Grade,"Maximum Grade","Last modified (grade)",Comments
"Participant 11","Zoé Li",Submitted,{},100.00,-,"Two
lines, and a ""quote"".\"
"Participant 12","Bo Ek",Submitted,{},100.00,-,
"Participant 13","Cy Oz","No submission",,100.00,-,
"""
FRENCH = """Identifiant;Nom complet;Matricule;Statut;Note;Note maximale;Commentaires
Participant11;Zoé Li;007;Remis;{};10,00;
Participant12;Bo Ek;008;Remis;{};10,00;
Participant13;Cy Oz;009;;;10,00;
"""
CANVAS = """Student,ID,SIS User ID,Section,Set 1 (4711),Current Score
,,,,Manual Posting,
    Points Possible,,,,40.00,(read only)
"Li, Zoé",11,007,A,{},12.5
"Ek, Bo",12,008,A,{},
"Oz, Cy",13,009,A,,
"""
BLACKBOARD = """"Nachname"\t"Vorname"\t"Benutzername"\t"Set 1 [Gesamtpunktzahl: 20 Punkte] |337483"
"Li"\t"Zoé"\t"11"\t"{}"
"Ek"\t"Bo"\t"12"\t"{}"
"Oz"\t"Cy"\t"13"\t""
"""


def row(name, id="", total="17.5", look=""):
    cells = {"student": name, "id": id, "total": total, "look": look}
    return Row(Record("key", name, id, "s"), cells)


@pytest.fixture
def fill(tmp_path):
    def filled(content, rows, column=None):
        (path := tmp_path / "sheet.csv").write_bytes(content)
        new, told = Export(path, column).filled(rows, 20)
        return new, "\n".join(told)

    return filled


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("sheet", "marks", "scale"),
    [
        (MOODLE, ("87.5", "0"), "maximum of 100."),
        (FRENCH, ("8,75", "0"), "maximum of 10."),
        (CANVAS, ("35", "0"), "maximum of 40."),
        (BLACKBOARD, ("17.5", "0"), ""),
    ],
    ids=["Moodle", "French", "Canvas", "Blackboard"],
)
def test_only_the_marks_change(sheet, marks, scale, encoding, ending, fill):
    before, after = (
        sheet.format(*each).replace("\n", ending).encode(encoding) for each in [("", ""), marks]
    )
    rows = [row("Zoé Li", "11"), row("Bo Ek", "12", "0", "yes"), row("Di Wu", "14")]
    new, told = fill(before, rows)
    assert new == after
    assert scale in told if scale else "Scaled" not in told
    assert "not found in the sheet: Di Wu." in told
    assert "Oz" in told.split("with no hand-in: ")[1]
    assert "marked for a look: Bo Ek." in told


def test_a_row_with_no_total_keeps_its_cell_and_is_named(fill):
    sheet = MOODLE.format("50.00", "60.00").encode()
    new, told = fill(sheet, [row("Zoé Li", "11", ""), row("Bo Ek", "12", "21")])
    assert new == MOODLE.format("50.00", "105").encode()
    for words in "No total yet: Zoé Li.", "in silence: Bo Ek.", "mark in the sheet: Bo Ek.":
        assert words in told


def test_it_asks_which_of_several_columns(fill):
    sheet = CANVAS.replace("Current Score", "Set 10 (4712)")
    with pytest.raises(ValueError, match=r'--column "Set 1 \(4711\)".*"Set 10 \(4712\)"'):
        fill(sheet.format("", "").encode(), [])
    new, _ = fill(sheet.format("", "").encode(), [row("lizoe", "11")], "set 1")
    assert new == sheet.format("35", "").encode()


@pytest.mark.parametrize(
    ("rows", "marks"),
    [
        ([row("Participant", "11")], ("87.5", "")),
        ([row("Group A-Bo Ek", "12")], ("", "87.5")),
        ([row("li zoe")], ("87.5", "")),
        ([row("Group A", "11")], ("", "")),
        ([row("Zoé Li", "99")], ("", "")),
        ([row("Zoé Li", "11"), row("Zoé Li")], ("", "")),
    ],
    ids=["blind", "Moodle 3", "no id", "a group's id", "another assignment", "two rows"],
)
def test_a_mark_goes_only_to_a_row_that_is_surely_its_students(rows, marks, fill):
    assert fill(MOODLE.format("", "").encode(), rows)[0] == MOODLE.format(*marks).encode()


def test_a_groups_mark_goes_to_each_member(fill):
    sheet = "Identifier,Full name,Group,Grade,Maximum Grade\n"
    people = [("Ann", "A"), ("Bo", "A"), ("Cy", "B"), ("Di", "C")]
    sheet += "".join(f"Participant {n},{p},Group {g},{{}},20\n" for n, (p, g) in enumerate(people))
    new, _ = fill(sheet.format(*[""] * 4).encode(), [row("Group A", "2"), row("Group B", "0", "9")])
    assert new == sheet.format("17.5", "17.5", "9", "").encode()


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04", b"%PDF-1.7", b"Identifier,Grade\n"])
def test_what_is_no_sheet_is_refused(content, fill):
    with pytest.raises(ValueError, match="--sheet must be the table"):
        fill(content, [])


def test_blackboards_logins_are_found_in_any_column(fill):
    sheet = "Benutzername,Vorname,Nachname,Set 1 [Punkte: 20] |7\nZLi,Zoé,Li,{}\nbek,Bo,Ek,\n"
    assert fill(sheet.format("").encode(), [row("Z", "zli")])[0] == sheet.format("17.5").encode()


def test_one_spoilt_maximum_does_not_stop_the_scaling(fill):
    sheet = MOODLE.replace("100.00", "", 1)
    new, _ = fill(sheet.format("", "").encode(), [row("Zoé Li", "11")])
    assert new == sheet.format("87.5", "").encode()
