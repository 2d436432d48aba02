"""Whose file is which: one layout for the whole download.

A platform fits if it explains most of the students' work, and breaks none of its own rules. If no
platform fits, the folders were sorted by hand.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from nothot._marking.platforms import READERS, Claims, Student
from nothot._marking.uploads import Upload, original, stem

NAMES = [*READERS, "folders", "groups", "files"]
#: These platforms' names have no word of their own, so a file or folder can have one by chance.
_UNMARKED = ("canvas", "ilias")
_CLASS_LIST = re.compile(r"(?i)\.(xlsx?|csv|ods)$")
#: More numbered copies of one file than this come from a class, and not from one student.
_MOST_COPIES = 4

#: The path of each file that may hold answers, with its set if that is known.
Work = dict[tuple[str, ...], str]


@dataclass
class Layout:
    name: str
    students: dict[Student, list[Upload]]  #: Each student's files, which may be none.
    left_out: list[str]

    def shares(self, work: Work) -> set[frozenset[tuple[str, ...]]]:
        """How the work is divided among students."""
        shares = ({each.parts for each in files} & set(work) for files in self.students.values())
        return {frozenset(share) for share in shares if share}


def _gather(name: str, claims: Claims, uploads: list[Upload]) -> Layout:
    students, taken = defaultdict[Student, list[Upload]](list), set()
    for student, upload in claims:
        students[student] += [upload] if upload.open else []
        taken.add(upload.parts)
    rest = [each.path for each in uploads if each.litter or (each.open and each.parts not in taken)]
    return Layout(name, dict(students), rest)


def _keeps_its_rules(layout: Layout) -> bool:
    files = [each for theirs in layout.students.values() for each in theirs]
    if layout.name in ("canvas", "blackboard") and len({each.parts[:-1] for each in files}) > 1:
        return False
    numbered = {(each.turn, original(each.name)) for each in files if each.turn}
    if layout.name == "canvas" and len(dict(numbered)) < len(numbered):
        return False  # Canvas gives each file a number of its own.
    ids = {student.id for student in layout.students}
    return layout.name not in _UNMARKED or len(ids) == len(layout.students)


class _ByHand:
    """The layouts with no platform. Folders that wrap the class, or name a set, do not count."""

    def __init__(self, uploads: list[Upload], work: Work, sets: list[str]) -> None:
        self.uploads, self.work, self.sets = uploads, work, sets
        paths = [self._path(parts, True) for parts in work]
        levels = zip(*(path[:-1] for path in paths), strict=False)
        self.depth = next(n for n, each in enumerate([*levels, ()]) if len(set(each)) != 1)
        names = {stem(original(path[-1])) for path in paths} - set(sets)
        loose = all(len(path) == self.depth + 1 for path in paths)
        if self.depth and loose and len(names) < 2 and len(paths) <= _MOST_COPIES:
            self.depth -= 1  # The only folder with work in it is one student's.
        self.top = paths[0][: self.depth]

    def _path(self, parts: tuple[str, ...], is_file: bool) -> tuple[str, ...]:
        folders, file = (parts[:-1], parts[-1:]) if is_file else (parts, ())
        return *(part for part in folders if part not in self.sets), *file

    def claims(self, name: str) -> Claims:
        for upload in (each for each in self.uploads if not each.litter):
            path = self._path(upload.parts, bool(upload.open))
            below = path[self.depth :] if path[: self.depth] == self.top else ()
            levels = {"folders": 1, "groups": 2, "files": len(below)}[name]
            who, rest = below[:levels], below[levels:]
            if upload.open and who and not rest:  # A loose file is a student's.
                if not _CLASS_LIST.search(who[-1]):
                    student = Student("/".join([*who[:-1], stem(who[-1])]))
                    yield student, replace(upload, name=who[-1])
            elif len(who) == levels and name != "files":
                yield Student("/".join(who)), replace(upload, name="/".join(rest))

    def layout(self, name: str) -> Layout:
        return _gather(name, self.claims(name), self.uploads)

    def fitting(self) -> list[Layout]:
        """Most folders hold one student's work, or else most hold the work of several."""
        inside = defaultdict[str, set[tuple[str, tuple[str, ...]]]](set)
        for parts, name in self.work.items():
            folder, *rest = self._path(parts, True)[self.depth :]
            if rest:
                inside[folder].add((name, (*rest[:-1], original(rest[-1]))))
        if not inside:
            return [replace(self.layout("folders"), name="files")]
        crowded = [each for each in inside.values() if len(dict(each)) < len(each)]
        if len(crowded) * 2 <= len(inside):
            return [self.layout("folders")]
        nested = all(len(path) > 1 for each in crowded for _, path in each)
        return [self.layout(name) for name in ["groups", "folders"][: 1 if nested else 2]]


def recognise(uploads: list[Upload], work: Work, sets: list[str], chosen: str | None) -> Layout:
    """The download's layout, or the one `chosen`. Raises ValueError if two fit and disagree."""
    # Litter, such as a folder of checkpoints, still shows that the folder around it exists.
    uploads = uploads + [Upload(each.parts[:-1]) for each in uploads if each.litter]
    real = [each for each in uploads if each.parts and not each.litter]
    work = {parts: name for parts, name in work.items() if "Feedback_files" not in parts}
    work = work or {each.parts: "" for each in real if each.open}
    if not work:
        return Layout(chosen or "files", {}, [])
    by_hand = _ByHand(uploads, work, sets)
    if chosen and chosen not in READERS:
        return by_hand.layout(chosen)
    found = {name: _gather(name, read(real), uploads) for name, read in READERS.items()}
    if chosen:
        return found[chosen]
    fitting = [
        each
        for each in found.values()
        if sum(map(len, each.shares(work))) * 2 > len(work) and _keeps_its_rules(each)
    ]
    if marked := [each for each in fitting if each.name not in _UNMARKED]:
        fitting = marked
    elif not fitting or _hides_students(fitting[0], work):
        fitting += by_hand.fitting()
    if any(each.shares(work) != fitting[0].shares(work) for each in fitting):
        ways = [f"--layout {each.name} ({describe(each)})" for each in fitting]
        raise ValueError(f"this download can be read in several ways. Pass {' or '.join(ways)}")
    return fitting[0]


def _hides_students(layout: Layout, work: Work) -> bool:
    """Whether the students would have, on average, two different notebooks for one set."""
    sent = {
        (student, work[each.parts], original(each.name))
        for student, files in layout.students.items()
        for each in files
        if work.get(each.parts)
    }
    return len(sent) >= 2 * len({each[:2] for each in sent}) > 0


def describe(layout: Layout) -> str:
    count, first = len(layout.students), next(iter(layout.students), Student("nobody")).name
    return f"1 student, {first}" if count == 1 else f"{count} students, such as {first}"
