"""What the lecturer has typed into marks.csv, kept in `typed.json` so that it is never lost.

The ledger remembers each row as it was shown, and the column `row` of marks.csv says which showing
a row comes from. A cell is typed if it differs from that showing. So an old copy that is saved
over a new one adds what was typed into it, and undoes nothing.
"""

import difflib
import json
import re
from dataclasses import asdict, dataclass, field
from typing import Any

from nothot._marking import spreadsheets
from nothot._marking.folder import Folder, digest
from nothot._marking.spreadsheets import number, plain, same

VERSION = 1
COLUMNS = ["student", "set", "points", "note", "id", "total", "feedback", "look", "written", "row"]
MARKS = ["points", "written", "total"]
UNSHOWN = 10**9  #: The edition of a row that marks.csv has not had yet.
_STAMP = re.compile(r"r([0-9a-f]{10})([0-9a-f]{4})-(\d+)")


@dataclass
class Showing:
    """A row as marks.csv had it."""

    cells: dict[str, str]
    own: dict[str, str]  #: The same without anything typed.
    said: list[str] = field(default_factory=list)  #: Our sentences in the note.
    doubts: list[str] = field(default_factory=list)  #: A digest for each cause of its `look`.
    work: str = ""  #: The digest of the hand-in.
    edition: int = 0


@dataclass(eq=False)
class Entry:
    key: str
    set: str
    shown: list[Showing] = field(default_factory=list)
    typed: dict[str, str] = field(default_factory=dict)
    #: For each typed mark, the hand-in's digest and the marks that stood beside it.
    basis: dict[str, dict[str, str]] = field(default_factory=dict)
    alerts: list[str] = field(default_factory=list)  #: Doubts from reading marks.csv.
    seen: list[str] = field(default_factory=list)  #: The doubts whose `look` has been cleared.

    @property
    def stamp(self) -> str:
        return f"r{digest(self.key)[:10]}{digest(self.set)[:4]}"

    def fit(self, row: dict[str, str], showing: Showing) -> int:
        return sum(same(value, showing.cells.get(name, "")) for name, value in row.items())


class Ledger:
    def __init__(self, folder: Folder) -> None:
        self.folder, path = folder, folder.root / "typed.json"
        try:
            state = json.loads(path.read_bytes() if path.exists() else "{}")
            if state and state["version"] > VERSION:
                raise OSError(f"{path} was written by a later nothot; use that one")
            self.entries = [Entry(**each) for each in state.get("entries", [])]
            for entry, raw in zip(self.entries, state.get("entries", []), strict=True):
                entry.shown = [Showing(**each) for each in raw["shown"]]
        except (ValueError, KeyError, TypeError):
            advice = "delete it. What you have typed is then read from marks.csv"
            raise ValueError(f"{path} is damaged; {advice}") from None
        self.edition: int = state.get("edition", 0)  #: Counts the versions of marks.csv.
        #: The lecturer's own columns, each with the edition in which it was first shown.
        self.columns: dict[str, int] = state.get("columns", {})
        for record in (each for each in folder.records if each.row):  # A folder of version 1.
            if not (entry := self.entry(*record.job)).shown:
                said = [record.row["note"]]
                entry.shown = [Showing(record.row, record.row, said, work=record.work)]

    def save(self) -> None:
        state: dict[str, Any] = {"version": VERSION, "edition": self.edition}
        state |= {"columns": self.columns, "entries": [asdict(each) for each in self.entries]}
        self.folder.write("typed.json", json.dumps(state, indent=1).encode())

    def entry(self, key: str, name: str) -> Entry:
        """A row that had no set until a readable file came keeps what was typed into it."""
        jobs = {record.job for record in self.folder.records}
        theirs = [each for each in self.entries if each.key == key]
        found = [each for each in theirs if each.set == name]
        found = found or [each for each in theirs if not each.set and (key, "") not in jobs]
        if not found:
            self.entries += (found := [Entry(key, name)])
        found[0].set = name
        return found[0]

    def _rows(self) -> list[dict[str, str]]:
        """Raises ValueError if marks.csv cannot be read."""
        sheet = spreadsheets.Sheet((self.folder.root / "marks.csv").read_bytes())
        names: list[str] = []
        for index in range(max(map(len, sheet.rows))):
            name = plain("".join(sheet.header[index : index + 1]))
            name = name.lower() if name.lower() in COLUMNS else name
            name = next((known for known in self.columns if same(name, known)), name)
            names.append(name if name and name not in names else f"column {index + 1}")
        if not {"student", "row"} & set(names):
            raise ValueError("it has no column `student`")
        rows = [dict.fromkeys(names, "") for _ in sheet.rows[1:]]
        for row, fields in zip(rows, sheet.rows[1:], strict=True):
            row.update(zip(names, (plain(each.text) for each in fields), strict=False))
        empty = [n for n in names if re.fullmatch(r"column \d+", n) and not any(r[n] for r in rows)]
        return [{name: row[name] for name in names if name not in empty} for row in rows]

    def candidates(self, row: dict[str, str], entries: list[Entry]) -> list[Entry]:
        """The entries that a row may be, by the first sign that finds any."""
        if stamp := _STAMP.fullmatch(row.get("row", "").lower()):
            theirs = [each for each in entries if each.stamp[1:11] == stamp[1]]
            if found := [each for each in theirs if each.stamp[11:] == stamp[2]] or theirs:
                return found
        name = row.get("set", "")
        entries = [each for each in entries if not name or not each.set or same(name, each.set)]
        for column in "feedback", "id", "student":
            value = row.get(column, "")
            found = [
                each
                for each in entries
                if value and any(same(value, s.cells.get(column, "")) for s in each.shown)
            ]
            if found:
                return found
        return []

    def _match(self, rows: list[dict[str, str]]) -> list[tuple[dict[str, str], Entry | None]]:
        """An entry goes to the row that is most like it. Any other row was added."""
        chosen: dict[int, Entry] = {}
        bids = []
        for index, row in enumerate(rows):
            if len(found := self.candidates(row, self.entries)) == 1:
                bids.append(
                    (-max(found[0].fit(row, each) for each in found[0].shown), index, found)
                )
        for _, index, (entry,) in sorted(bids):
            chosen |= {} if entry in chosen.values() else {index: entry}
        for index, row in enumerate(rows):
            if index not in chosen and "row" not in row:  # Perhaps its spelling was corrected.
                free = [each for each in self.entries if each not in chosen.values()]
                left = {e.shown[-1].cells["student"]: e for e in free if e.set == row.get("set")}
                if len(close := difflib.get_close_matches(row["student"], left, 2, 0.8)) == 1:
                    chosen[index] = left[close[0]]
                    chosen[index].alerts.append(f"Took the row of {row['student']} for this one.")
        return [(row, chosen.get(index)) for index, row in enumerate(rows)]

    def read(self) -> list[str]:
        """Take in what was typed since the last run, and return what the lecturer must be told."""
        path = self.folder.root / "marks.csv"
        if not path.exists():
            return []
        try:
            rows = self._rows()
        except ValueError as error:
            return [
                f"marks.csv cannot be read: {error}. It is kept as {self.folder.keep(path.name)}. "
                "The new one has all that you had typed before the last run."
            ]
        if digest(path.read_bytes()) != self.folder.table:
            self.folder.keep(path.name)
        editions = [int(s[3]) for row in rows if (s := _STAMP.fullmatch(row.get("row", "")))]
        edition, told, before = min(editions, default=0), [], self.edition
        self.edition = max([before, *editions])
        matched = self._match(rows)
        # What is missing from a copy that once had it was deleted on purpose.
        for name in [n for n, since in self.columns.items() if rows and since <= edition]:
            if name not in rows[0]:
                del self.columns[name]
                for each in self.entries:
                    each.typed.pop(name, None)
        kept = [entry for _, entry in matched] + [self.entry(*r.job) for r in self.folder.records]
        self.entries = [e for e in self.entries if e in kept or e.shown[0].edition > edition]
        for row, entry in matched:
            if entry is None:
                entry = self._added(row)
                told.append(
                    f"marks.csv: no hand-in fits the row {row.get('student')!r}. It is kept."
                )
            self._take(row, entry)
        return told

    def _added(self, row: dict[str, str]) -> Entry:
        own = {name: row.get(name, "") for name in ("student", "set", "id")}
        entry = Entry(f"added {digest(row, len(self.entries))}", own["set"])
        entry.shown = [Showing(own, own, edition=self.edition + 1)]
        self.entries.append(entry)
        return entry

    def _take(self, row: dict[str, str], entry: Entry) -> None:
        stamp, last = _STAMP.fullmatch(row.get("row", "").lower()), entry.shown[-1]
        known = [each for each in entry.shown if stamp and each.edition <= int(stamp[3])]
        base = known[-1] if known else max(entry.shown[::-1], key=lambda s: entry.fit(row, s))
        for name, value in row.items():
            was, now = base.cells.get(name, ""), entry.typed.get(name, "")
            if name not in COLUMNS:
                self.columns.setdefault(name, self.edition + 1)
            if name == "note":
                value, was = _typed_note(value, base.said), _typed_note(was, base.said)
            newer = name in MARKS and not same(was, last.cells.get(name, ""))
            if name in ("row", "feedback") or (name == "set" and not entry.key.startswith("added")):
                continue
            if same(value, was):
                if newer and now:
                    alert = f"An older marks.csv was saved over this row: kept the {name} {now}."
                    entry.alerts.append(alert)
            elif name == "look" and was:
                entry.seen, entry.typed["look"] = [*{*entry.seen, *base.doubts}], ""
            else:
                if newer and now and not same(value, now):
                    entry.alerts.append(f"An older marks.csv has replaced the {name} {now}.")
                if name == "student" and any(
                    _is_named(e, value) for e in self.entries if e is not entry
                ):
                    entry.alerts.append(f"This row was {was}'s. Has one column been sorted alone?")
                if name == "points" and value and base.edition == UNSHOWN:
                    entry.alerts.append(f"Took the {name} {value} for typed, with no record of it.")
                follows = same(value, base.own.get(name, "")) or (name == "total" and _adds_up(row))
                entry.typed[name] = "" if follows else value
                if name in MARKS:
                    beside = {"work": base.work, "own": base.own.get("points", "")}
                    entry.basis[name] = beside | {each: row.get(each, "") for each in MARKS}
        entry.typed = {name: value for name, value in entry.typed.items() if value}
        if (
            "total" in entry.typed
            and same(row.get("total", ""), entry.typed["total"])
            and _adds_up(row)
        ):
            del entry.typed["total"]
        if entry.key.startswith("added"):
            entry.set = entry.typed.get("set", entry.set)


def _is_named(entry: Entry, name: str) -> bool:
    return entry.shown[-1].cells["student"] == name


def _adds_up(row: dict[str, str]) -> bool:
    points, written, total = (number(row.get(name, "")) for name in MARKS)
    if points is None or written is None or total is None:
        return False
    return abs(points + written - total) < 1e-6


def _typed_note(note: str, said: list[str]) -> str:
    """What is left of a note without our own sentences."""
    note = plain(note)
    for sentence in sorted(filter(None, said), key=len, reverse=True):
        note = re.sub(spreadsheets.damaged(sentence), "", note, count=1)
    # Version 1 added these after it had remembered the note.
    return plain(re.sub(r"Kept the (points|total) typed here(, in place of [\d.]+)?\.", "", note))
