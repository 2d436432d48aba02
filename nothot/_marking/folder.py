"""The lecturer's folder: nbgrader's own layout, and `marking.json`, which the next run reads."""

import hashlib
import json
import re
import sqlite3
import unicodedata
from collections.abc import Container
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from nothot import problems
from nothot._marking import reading
from nothot._marking.platforms import ANONYMOUS, Student
from nothot._output import files

VERSION = 2
#: The folders that a run writes into.
OWN = ("source", "release", "submitted", "autograded", "feedback", "replaced", "handed_in")


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def key_of(student: Student) -> str:
    """A folder's name that every system can write, and that depends on this student alone.

    A plain name stands as it is. Any other gets a digest, as it might be spelt like another's.
    """
    text = "_".join(dict.fromkeys(filter(None, [student.name[:60], student.id[:30]])))
    letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    key = re.sub(r"[^\w.-]+", "_", letters, flags=re.ASCII).strip("_.-")
    if student.id:
        plain = student.id.isdigit() and re.fullmatch(r"[A-Za-z][A-Za-z -]*_\d+", letters)
    else:
        plain = re.fullmatch(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z][a-z\d]*", student.name)
    return key if plain and len(text) < 60 else _unmistakable(key, student)


def _unmistakable(key: str, student: Student) -> str:
    return f"{key.replace('.', '_') or 'student'}-{digest(student.name, student.id)[:8]}"


def work(cells: list[reading.Cell]) -> str:
    return digest(sorted(cell.text for cell in cells if not problems._is_locked(cell.marks)))


@dataclass
class Record:
    """One row: a student's hand-in for one set."""

    key: str  #: nbgrader's name for the student.
    name: str
    id: str
    set: str
    notes: list[str] = field(default_factory=list)  #: From reading the hand-in.
    doubts: list[str] = field(default_factory=list)  #: Those notes that need a look.
    repairs: list[str] = field(default_factory=list)  #: Notes that hold if the repaired try counts.
    origin: str = ""  #: The file's path in the download.
    turn: int = 0  #: The platform's count or time stamp for the file.
    sent: list[str] = field(default_factory=list)  #: The digest of each file so far.
    notebook: str = ""  #: The digest of the repaired notebook, if one could be read.
    packed: str = ""  #: The digest of the notebook as written, with the files beside it.
    work: str = ""  #: The digest of what the student wrote, which marks by hand are given for.
    marked: str = ""  #: The digest of all that its mark depends on, once it has one.
    failure: str = ""
    stopped: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)  #: The message of each failed test.
    told: dict[str, str] = field(default_factory=dict)  #: The same, as the student may read it.
    run_notes: list[str] = field(default_factory=list)  #: From running the hand-in.
    run_doubts: list[str] = field(default_factory=list)
    earned: float = 0  #: The points of the hand-in that this one replaced.
    changed: bool = False  #: Whether it was replaced after marks had been given in Formgrader.
    page: str = ""  #: The digest of what its feedback page shows.
    row: dict[str, str] = field(default_factory=dict)  #: Version 1's last row of marks.csv.

    @property
    def job(self) -> tuple[str, str]:
        return self.key, self.set

    @property
    def student(self) -> Student:
        return Student(self.name, self.id)


class Folder:
    """Holds a lock while it is open, which the system lifts if the command is killed."""

    def __init__(self, root: Path) -> None:
        self.root = root
        problems.course(root)
        self._lock = sqlite3.connect(root / ".marking.lock", timeout=0)
        try:
            self._lock.execute("BEGIN EXCLUSIVE")
            path = root / "marking.json"
            state = json.loads(path.read_bytes() if path.exists() else "{}")
            if state and state["version"] > VERSION:
                raise OSError(f"{path} was written by a later nothot; use that one")
            self.records = [Record(**each) for each in state.get("records", [])]
        except sqlite3.OperationalError:
            raise OSError(f"another `nothot mark` is at work in {root}; wait for it") from None
        except (ValueError, KeyError, TypeError):
            advice = "delete it. All is marked again, and what you have typed is kept"
            raise ValueError(f"{path} is damaged; {advice}") from None
        #: The digest of each set's source, when nbgrader recorded it.
        self.released: dict[str, str] = state.get("released", {})
        self.table: str = state.get("table", "")  #: The digest of the last marks.csv.
        #: The tests that a set's own solutions fail, by the digest of its source.
        self.broken: dict[str, dict[str, str]] = state.get("broken", {})
        for record in (each for each in self.records if each.notebook and not each.work):
            record.work = work(self.cells("submitted", record))  # Version 1 did not keep it.

    def close(self) -> None:
        self._lock.close()

    def save(self) -> None:
        state = {"version": VERSION, "released": self.released, "table": self.table}
        state |= {"broken": self.broken, "records": [asdict(record) for record in self.records]}
        self.write("marking.json", json.dumps(state, indent=1).encode())

    def write(self, name: str | Path, content: bytes, ours: str | None = None) -> None:
        """If `ours` is given, a file with another digest is somebody's work, and is kept."""
        path = self.root / name
        old = path.read_bytes() if path.exists() else None
        if old == content:
            return
        if old is not None and ours is not None and digest(old) != ours:
            print(f"Your {name} is kept as {self.keep(name)}")
        path.parent.mkdir(parents=True, exist_ok=True)
        with files.atomic(path) as file:
            file.write(content)

    def keep(self, name: str | Path) -> Path:
        """Copy a file into `replaced`, and return the copy's path."""
        content = (self.root / name).read_bytes()
        copy = Path("replaced", name).with_stem(f"{Path(name).stem}-{digest(content)[:8]}")
        self.write(copy, content)
        return self.root / copy

    def notebook(self, step: str, name: str, key: str = "") -> Path:
        """Where one of nbgrader's steps keeps a set's notebook."""
        found = (path.name for path in (self.root / "source" / name).glob("*.ipynb"))
        file = min(found, default=f"{name}.ipynb")  # A lecturer may have removed the set since.
        return self.root / step / key / name / file

    def cells(self, step: str, record: Record) -> list[reading.Cell]:
        """A hand-in at one of nbgrader's steps. Empty if the file is gone or damaged."""
        try:
            return reading.read(self.notebook(step, record.set, record.key).read_bytes())[0]
        except (OSError, ValueError):
            return []

    def packed(self, record: Record) -> Path:
        return self.root / "handed_in" / record.key / f"{record.set}.zip"

    def page(self, record: Record) -> Path:
        return self.notebook("feedback", record.set, record.key).with_suffix(".html")

    def adopt(self, sets: Path) -> None:
        """Take a lecturer's changed sets: a notebook, a folder of them, or a course folder."""
        sets = sets / "source" if (sets / "source").is_dir() else sets
        found = [sets] if sets.is_file() else [*sets.glob("*.ipynb"), *sets.glob("*/*.ipynb")]
        found = [p for p in found if p.parent.name[:1] != "." and b"BEGIN " in p.read_bytes()]
        if not found:
            raise ValueError(
                f"--sets must hold notebooks with their answers and hidden tests, such as "
                f"--sets marking/source, but {sets} has none"
            )
        for path in found:
            name = path.parent.name if path.parent.parent == sets else path.stem
            shipped = digest(problems._source(name)) if name in problems.SETS else ""
            self.write(Path("source", name, f"{name}.ipynb"), path.read_bytes(), shipped)

    def sets(self) -> dict[str, list[reading.Cell]]:
        found = {}
        for name in sorted({path.parent.name for path in self.root.glob("source/[!.]*/*.ipynb")}):
            path, *more = sorted((self.root / "source" / name).glob("*.ipynb"))
            try:
                if more:
                    raise ValueError(f"a set is one notebook, so move {more[0].name} elsewhere")
                found[name] = reading.read(path.read_bytes())[0]
            except ValueError as error:
                raise ValueError(f"the set {path} cannot be used: {error}") from None
        return found

    def record(self, student: Student, name: str) -> Record:
        """The student's row for this set, which is made if it is new."""
        theirs = [each for each in self.records if each.student == student]
        if found := [each for each in theirs if each.set == name]:
            return found[0]
        key = theirs[0].key if theirs else key_of(student)
        # Version 1 gave out keys as they came, so one of those may be taken.
        if not theirs and key.lower() in {each.key.lower() for each in self.records}:
            key = _unmistakable(key, student)
        self.records.append(Record(key, student.name, student.id, name))
        return self.records[-1]

    def follow(
        self, student: Student, name: str, origin: str, sent: str, known: Container[Student]
    ) -> None:
        """Give the student the row that they had under another name, as in a blind download.

        That is a row of nobody who is `known` now, with the same id or the same file.
        """
        rows = [each for each in self.records if each.set == name]
        found = [
            each
            for each in rows
            if each.student not in known
            and (
                each.id == student.id != ""
                or (sent in each.sent and (each.origin == origin or each.name == ANONYMOUS))
            )
        ]
        if len(found) == 1 and all(each.student != student for each in rows):
            found[0].name, found[0].id = student.name, student.id
