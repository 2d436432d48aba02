"""How each learning platform names the files of a download.

A reader yields the files whose names it understands, each with its student. A file that only the
platform wrote, such as a receipt, is yielded as a folder: it shows that the student exists.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile

from nothot._marking.uploads import Upload


@dataclass(frozen=True)
class Student:
    name: str
    id: str = ""


Claims = Iterator[tuple[Student, Upload]]
ANONYMOUS = "anon"  #: The name of everybody in an anonymous download from Canvas.

MOODLE = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+_?(?P<file>.*)")
ILIAS = re.compile(r"(?P<who>\D+_\D+_.+)_(?P<id>\d+)")
_CANVAS = re.compile(r"(?P<name>.+?)(?P<late>_(?i:late))?(?P<numbers>(?:_\d+)+)_(?P<file>.+)")
_CANVAS_ANONYMOUS = re.compile(
    r"(?P<late>LATE_)?anon_(?P<id>\w{5})(?:_(?P<turn>\d+))?_(?P<file>.+)"
)
_BLACKBOARD = re.compile(
    r"(?P<who>.+?_.+?)_[^_\d]+_(?P<turn>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<when>(?:(?! - ).)*\d{4}.*?)(?: - (?P<file>.+))?"
)
_SAKAI = re.compile(r"(?P<name>[^()]*[^() ](?: \([^()]*\))?)\((?P<id>[^() ]+)\)(?:_(?P<file>.+))?")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def _matching(
    pattern: re.Pattern[str], uploads: list[Upload]
) -> Iterator[tuple[re.Match[str], Upload]]:
    """The first part of each path that fits. The file is named by all that follows it."""
    for upload in uploads:
        for depth, part in enumerate(upload.parts, 1):
            if match := pattern.fullmatch(part):
                rest = filter(None, [match["file"], *upload.parts[depth:]])
                yield match, replace(upload, name="/".join(rest))
                break


def _moodle(uploads: list[Upload]) -> Claims:
    for match, upload in _matching(MOODLE, uploads):
        doubt = "" if match["id"] else "Moodle does not say who handed this in."
        yield Student(match["name"], match["id"] or ""), replace(upload, doubt=doubt)


def _canvas_file(upload: Upload) -> tuple[Student, Upload] | None:
    if match := _CANVAS_ANONYMOUS.fullmatch(upload.parts[-1]):
        student, turn, file = Student(ANONYMOUS, match["id"]), match["turn"], match["file"]
    elif match := _CANVAS.fullmatch(upload.parts[-1]):
        name, numbers = match["name"], match["numbers"].split("_")[1:]
        # A group's name may end in a number, as team_3 does, and a file's name may start with one.
        if len(numbers) > 2 and len(numbers[0]) < 3 and int(numbers[2]) > int(numbers[1]):
            name = f"{name}_{numbers.pop(0)}"
            upload = replace(upload, doubt=f"Read as the group {name}, with the id {numbers[0]}.")
        dated = re.fullmatch(r"20\d\d_\d\d?", "_".join(numbers[:2]))
        if dated or (len(numbers) == 1 and match["file"] not in ("text.html", "link.html")):
            return None
        student, turn = Student(name, numbers[0]), "".join(numbers[1:2])
        file = "_".join([*numbers[2:], match["file"]])
    else:
        return None
    doubt = f"{upload.doubt} {'Canvas says that it is late.' * bool(match['late'])}".strip()
    return student, replace(upload, name=file, turn=int(turn or 0), time=(), doubt=doubt)


def _canvas(uploads: list[Upload]) -> Claims:
    return filter(None, (_canvas_file(upload) for upload in uploads if upload.open))


def _blackboard(uploads: list[Upload]) -> Claims:
    """An assignment's title and a login may both hold `_`, so ask the slip beside each attempt."""
    found, known = list(_matching(_BLACKBOARD, uploads)), dict[str, Student]()
    for match, upload in found:
        with suppress(ValueError):
            slip = "" if match["file"] else upload.read().decode("utf-8-sig", "replace")
            if named := re.match(r"[^:：\n]+[:：] *(.+?) ?[(（]([^()\n]+)[)）]\s*(\n|$)", slip):
                known[match["who"]] = Student(named[1], named[2])
    words = zip(*(match["who"].split("_")[:-1] for match, _ in found), strict=False)
    title = len(list(takewhile(lambda column: len(set(column)) == 1, words)))
    for match, upload in found:
        login, turn = match["who"].split("_", title)[-1], int(match["turn"].replace("-", ""))
        upload = replace(upload, turn=turn, open=upload.open if match["file"] else None)
        yield known.get(match["who"], Student(login, login)), upload


def _ilias(uploads: list[Upload]) -> Claims:
    """ILIAS writes `_` for each byte of a letter that it cannot spell, as in Y__lmaz."""
    for upload in uploads:
        *_, team, folder = "", "", *(upload.parts[:-1] if upload.open else upload.parts)
        if "Feedback_files" in upload.parts or not (match := ILIAS.fullmatch(folder)):
            continue
        words = re.split(r"(?<!_)_(?!_)", match["who"])
        name = f"{words[1]} {words[0]}" if len(words) > 2 else match["who"].strip("_")
        doubt = f"Handed in for {team}, whose other members need the mark too."
        doubt = doubt if re.fullmatch(r"Team \d+", team) else ""
        yield Student(name, match["id"]), replace(upload, name=upload.parts[-1], doubt=doubt)


def _brightspace_turn(when: str) -> int:
    """A date such as "Sep 20, 2024 935 PM" as a number. 0 if its month is not in English."""
    month = next((n for n, name in enumerate(_MONTHS, 1) if name in when.lower()), 0)
    numbers = [int(each) for each in re.findall(r"\d+", when)]
    if not month or len(numbers) != 3:
        return 0
    day, year, clock = numbers
    if half := re.search(r"(?i)\b([ap])\.?m\b", when):
        clock = clock % 1200 + 1200 * (half[1] in "pP")
    return ((year * 100 + month) * 100 + day) * 10_000 + clock


def _brightspace(uploads: list[Upload]) -> Claims:
    for match, upload in _matching(_BRIGHTSPACE, uploads):
        turn = _brightspace_turn(match["when"])
        yield Student(match["name"], match["id"]), replace(upload, turn=turn)


def _sakai(uploads: list[Upload]) -> Claims:
    """A student's files lie in a folder of attachments. All beside that folder is Sakai's."""
    found = list(_matching(_SAKAI, uploads))
    stamped = {match["id"] for match, upload in found if upload.name == "timestamp.txt"}
    for match, upload in found:
        if "," in match["name"] or match["id"] in stamped:
            folder, _, name = upload.name.partition("_" if match["file"] else "/")
            theirs = name and "feedback" not in folder.lower() and "submissionText" not in name
            upload = replace(upload, name=name, open=upload.open if theirs else None)
            yield Student(" ".join(match["name"].split(", ")[::-1]), match["id"]), upload


READERS: dict[str, Callable[[list[Upload]], Claims]] = {
    "moodle": _moodle,
    "blackboard": _blackboard,
    "brightspace": _brightspace,
    "sakai": _sakai,
    "canvas": _canvas,
    "ilias": _ilias,
}
