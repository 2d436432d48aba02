"""Takes a download through all that `nothot mark` does before nbgrader."""

from contextlib import ExitStack

import nbformat
from hand_ins import SET, HandIn, quick_set

from nothot import problems
from nothot._marking import handins, layouts, reading, uploads

SOURCES = {name: problems._source(name) for name in problems.SETS} | {"quick": quick_set()}
SETS = {name: reading.read(source)[0] for name, source in SOURCES.items()}
FILE = f"{SET}.ipynb"


class Found(dict):
    """Each student's hand-ins, by name and id, with the `layout`."""


def found(submissions, chosen=None):
    with ExitStack() as stack:
        listed = uploads.listed(submissions, submissions / "out", stack)
        students = Found()
        students.layout = layouts.recognise(listed, handins.work(listed, SETS), list(SETS), chosen)
        for student, files in students.layout.students.items():
            students[student.name, student.id] = handins.of_student(
                files, SETS, lambda name: problems._for_students(SOURCES[name])
            )
        return students


def quick(**options):
    return HandIn(SOURCES["quick"], **options)


def said(hand_in):
    return " ".join(hand_in.doubts + hand_in.notes + hand_in.repairs)


def points(hand_in):
    """Run the repaired notebook from the top, with the hidden tests put back as nbgrader does."""
    notebook = nbformat.reads(hand_in.notebook.decode(), 4)
    nbformat.validate(notebook)
    labels = [c.metadata.nbgrader.grade_id for c in notebook.cells if "nbgrader" in c.metadata]
    assert labels == [c.grade_id for c in SETS[hand_in.set] if c.marks]
    tests = {c.grade_id: c for c in SETS[hand_in.set] if c.marks.get("grade")}
    names, total = {}, 0
    for each in notebook.cells:
        test = tests.get(each.metadata.get("nbgrader", {}).get("grade_id"))
        try:
            exec(test.text if test else each.source * (each.cell_type == "code"), names)
        except Exception:
            continue
        total += test.marks["points"] if test else 0
    return total
