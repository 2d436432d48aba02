"""marks.csv: the automatic points, with what the lecturer has typed, and who needs a look."""

import csv
import io
import re
from dataclasses import dataclass, field, replace

from nothot._marking.folder import Folder, Record, digest
from nothot._marking.ledger import COLUMNS, MARKS, UNSHOWN, Entry, Ledger, Showing
from nothot._marking.spreadsheets import number, same


@dataclass
class Facts:
    """What a run knows of a row before anything is typed."""

    record: Record | None
    own: dict[str, str]
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    change: float = 0  #: What Formgrader has added to the tests' points.
    by_hand: bool = False


@dataclass
class Row:
    record: Record | None
    cells: dict[str, str]

    def __getitem__(self, name: str) -> str:
        return self.cells.get(name, "")


def _as_text(value: str) -> str:
    """Keep a spreadsheet from reading a formula, even one that splits its lines at `;`."""
    return re.sub(r"(^|;)(?=\s*[=+@-])(?!-\d+[.,]?\d*$)", r"\1'", value)


def _total(facts: Facts, cells: dict[str, str], most: dict[str, float]) -> str:
    """Empty until every part has its mark. Typed points stand for Formgrader's changes too."""
    points, written = number(cells.get("points", "")), number(cells.get("written", ""))
    waiting = cells.get("written") or (most.get("written", 1) and not facts.by_hand)
    if points is None or (written is None and waiting):
        return ""
    change = facts.change if cells["points"] == facts.own.get("points") else 0
    return f"{points + change + (written or 0):g}"


def _on_typed_marks(
    facts: Facts, entry: Entry, cells: dict[str, str], most: dict[str, float]
) -> tuple[list[str], list[str]]:
    """The doubts and the notes. A typed mark is stale if what it was typed beside has changed."""
    doubts, notes, work = [], [], facts.record.work if facts.record else ""
    for name in (name for name in MARKS if name in entry.typed):
        value, basis, own = entry.typed[name], entry.basis[name], facts.own.get(name, "")
        parts = MARKS[:2] if name == "total" else []
        moved = [
            f"{n} {basis[n] or 'empty'}" for n in parts if not same(basis[n], cells.get(n, ""))
        ]
        if name == "points" and not same(basis["own"], own):
            moved = [f"automatic points {basis['own'] or 'empty'}"]
        if (mark := number(value)) is None or not 0 <= mark <= most.get(name, mark):
            limit = f" from 0 to {most[name]:g}" if name in most else ""
            doubts.append(f"The {name} {value} must be a number{limit}.")
        if basis["work"] != work:
            doubts.append(f"The {name} {value} was typed before this hand-in came.")
        elif moved:
            doubts.append(f"The {name} {value} was typed beside {' and '.join(moved)}.")
        if name == "written" and own and not same(value, own):
            doubts.append(f"Formgrader has {own} for the written answer. The typed mark counts.")
        elif name == "points" and facts.change:
            doubts.append(f"The typed points replace Formgrader's change of {facts.change:+g} too.")
        elif name != "written" and facts.record:
            notes.append(f"Kept the {name} typed here{f', in place of {own}' if own else ''}.")
    if facts.change:
        notes.append(f"Formgrader changes the points by {facts.change:+g} in the total.")
    if (
        cells["total"]
        and most.get("written")
        and not (cells.get("written") or "total" in entry.typed)
    ):
        doubts.append("The total has no mark for the written answer yet.")
    return doubts, notes


def _showing(facts: Facts, entry: Entry, most: dict[str, float]) -> Showing:
    cells = dict.fromkeys(COLUMNS, "") | facts.own | entry.typed
    facts = replace(facts, own=facts.own | {"total": _total(facts, cells, most)})
    cells["total"] = entry.typed.get("total", facts.own["total"])
    doubts, notes = _on_typed_marks(facts, entry, cells, most)
    work = facts.record.work if facts.record else ""
    entry.alerts = [
        each for each in dict.fromkeys(entry.alerts) if digest(each, work) not in entry.seen
    ]
    doubts = doubts + entry.alerts + facts.doubts
    digests = [digest(each, work) for each in doubts]
    entry.seen = sorted(set(entry.seen) & set(digests))  # A doubt that returns is a new one.
    said = [" ".join(each.split()) for each in doubts + notes + facts.notes]
    cells["note"] = " ".join(filter(None, [entry.typed.get("note"), *said]))
    cells["look"] = "yes" if set(digests) - set(entry.seen) or "look" in entry.typed else ""
    return Showing(cells, facts.own, said, digests, work)


def _join_added_rows(ledger: Ledger, found: dict[Entry, Facts]) -> None:
    """A row that was added by hand joins the student's hand-in when that comes."""
    new = [each for each in found if each.shown[0].edition > ledger.edition]
    for added in [each for each in ledger.entries if each not in found]:
        row = added.shown[-1].cells | added.typed
        if len(fitting := ledger.candidates(row | {"row": ""}, new)) == 1:
            fitting[0].typed = added.typed | fitting[0].typed
            fitting[0].basis = added.basis | fitting[0].basis
            fitting[0].shown[:0] = added.shown
            ledger.entries.remove(added)


def write(
    folder: Folder, ledger: Ledger, facts: list[Facts], most: dict[str, dict[str, float]]
) -> tuple[list[Row], list[str]]:
    """Write marks.csv. Returns its rows, and what the lecturer must be told about their edits.

    `most` has the largest points, written mark and total of each set.
    """
    found = {ledger.entry(*each.record.job): each for each in facts if each.record}
    for entry in (entry for entry in found if not entry.shown):
        first = _showing(found[entry], entry, most.get(entry.set, {}))
        entry.shown = [replace(first, edition=UNSHOWN)]
    told = ledger.read()
    _join_added_rows(ledger, found)
    for entry in (entry for entry in ledger.entries if entry not in found):
        own = entry.shown[-1].own | {"set": entry.set, "feedback": ""}
        found[entry] = Facts(None, own, ["No hand-in belongs to this row."])
    edition, rows = ledger.edition + 1, []
    for entry, each in found.items():
        entry.shown = [showing for showing in entry.shown if showing.edition < edition]
        showing = _showing(each, entry, most.get(entry.set, {}))
        if not entry.shown or replace(entry.shown[-1], edition=0) != showing:
            entry.shown.append(replace(showing, edition=edition))
            ledger.edition = edition
        rows.append((Row(each.record, dict(showing.cells)), entry))
    rows.sort(key=lambda pair: (pair[1].set, pair[1].key.startswith("added "), pair[1].key.lower()))
    ledger.edition = max([ledger.edition, *ledger.columns.values()])
    for row, entry in rows:
        row.cells["row"] = f"{entry.stamp}-{ledger.edition}"
    columns, text = COLUMNS + list(ledger.columns), io.StringIO()
    lines = [columns, *([row[name] for name in columns] for row, _ in rows)]
    csv.writer(text).writerows([[_as_text(value) for value in line] for line in lines])
    table = text.getvalue().encode("utf-8-sig")  # Without the mark, Excel garbles accents.
    ledger.save()
    try:
        folder.write("marks.csv", table)
    except PermissionError:
        raise OSError("close marks.csv in your spreadsheet, and run the command again") from None
    folder.table = digest(table)
    for record in folder.records:
        record.row = {}
    folder.save()
    return [row for row, _ in rows], told
