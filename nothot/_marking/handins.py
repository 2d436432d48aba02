"""Choose one hand-in for each set from all the files that a student sent."""

import base64
import io
import json
import mimetypes
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from urllib.parse import unquote

from nothot._marking import reading, uploads
from nothot._marking.reading import Cell, some
from nothot._marking.repair import Repair, which_set
from nothot._marking.uploads import Upload

_IMAGE_TAG = re.compile(r"""(?i)<img\s[^<>]*?\bsrc=["']([^"'<>]{4,})["'](?![^<>]*\bon)[^<>]*>""")
_IMAGE = re.compile(r"""(!\[[^\]\n]*\]\()<?([^()<>:"\n]+?)>?(?: "[^"\n]*")?\)""")
#: What students send for the lecturer to read, and not for their code.
_DOCUMENT = re.compile(r"(?i)\.(pdf|docx?|odt|rtf|pages|html?)$")


@dataclass
class HandIn:
    """`notebook` is ready for nbgrader, or None if nothing could be read. `set` may be unknown."""

    set: str
    upload: Upload
    notebook: bytes | None = None
    content: bytes = b""  #: The file as it was sent.
    written: list[Cell] = field(default_factory=list)
    beside: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    untouched: bool = False

    def packed(self) -> bytes:
        """All that a run needs besides the repaired notebook, as a zip with no dates."""
        cells = json.dumps([asdict(cell) for cell in self.written]).encode()
        files = {f"beside/{name}": content for name, content in self.beside.items()}
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, content in {"written.json": cells, **files}.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return packed.getvalue()


def as_written(archive: zipfile.ZipFile) -> list[Cell]:
    """The cells that `HandIn.packed` keeps."""
    return [Cell(**each) for each in json.loads(archive.read("written.json"))]


def texts_beside(archive: zipfile.ZipFile) -> list[Cell]:
    """The short text files that `HandIn.packed` keeps, since one may be the written answer."""
    files = [each for each in archive.infolist() if re.search(r"(?i)\.(txt|md)$", each.filename)]
    texts = {reading.decoded(archive.read(each))[0] for each in files if each.file_size < 10_000}
    return [Cell("raw", text) for text in sorted(texts)]


def work(files: list[Upload], sets: dict[str, list[Cell]]) -> dict[tuple[str, ...], str]:
    """The files that may hold answers, each with its set: not chapters, notes or data."""
    found = {}
    for upload in (each for each in files if each.open):
        if re.search(r"(?i)\.ipynb|\.zip$", upload.parts[-1]):
            try:
                if name := which_set(reading.read(upload.read())[0], sets):
                    found[upload.parts] = name
            except ValueError:
                found[upload.parts] = ""
    return found


def _beside(notebook: Upload, text: bytes, files: list[tuple[Upload, bytes]]) -> dict[str, bytes]:
    """The other files, by their paths from the notebook. Of two with one name, the later counts."""
    found, home = {}, posixpath.dirname(notebook.name)
    for upload, content in files:
        path = posixpath.relpath(f"/{upload.name}", f"/{home}")
        # A zip of all of a student's files holds the whole course, which no answer needs.
        is_wanted = ".ipynb" not in path or posixpath.basename(path).encode() in text
        if upload is not notebook and is_wanted:
            # A platform keeps no folders, and marks a second or a late upload in its name.
            plain = uploads.original(posixpath.basename(path)).rpartition(" - ")[2]
            found[path.replace("../", "")] = content
            found |= {plain: content} if "/" not in path or plain not in found else {}
    return found


def _attach_pictures(cell: Cell, beside: dict[str, bytes]) -> None:
    """Put a picture that a text shows from a file into the cell, where every page finds it."""

    def attach(link: re.Match[str]) -> str:
        file = posixpath.basename(unquote(link[2]))
        kind = mimetypes.guess_type(file)[0] or ""
        if file not in beside or not kind.startswith("image/"):
            return link[0]
        name = re.sub(r"[^\w.]", "_", file, flags=re.ASCII)
        cell.attachments[name] = {kind: base64.b64encode(beside[file]).decode()}
        return f"{link[1]}attachment:{name})"

    text = _IMAGE_TAG.sub(lambda tag: f"![]({tag[1].replace(' ', '%20')})", cell.text)
    cell.text = _IMAGE.sub(attach, text)


def _repaired(hand_in: HandIn, handout: bytes) -> None:
    (cells, notes), file = reading.read(hand_in.content), hand_in.upload.name
    for cell in cells:
        if cell.kind == "markdown":
            _attach_pictures(cell, hand_in.beside)
    repair = Repair(reading.read(handout)[0], cells)
    if f"{hand_in.set}.ipynb" not in file or not file.endswith(".ipynb"):
        notes.insert(0, f"Recognised {file} by its cells.")
    hand_in.notebook = json.dumps(repair.notebook(json.loads(handout)), indent=1).encode()
    hand_in.written, hand_in.untouched = repair.written, repair.untouched
    hand_in.notes, hand_in.repairs = [*dict.fromkeys(notes + repair.notes)], repair.repairs
    doubts = [hand_in.upload.doubt, *repair.doubts, "No problem is answered." * repair.untouched]
    hand_in.doubts = [*dict.fromkeys(filter(None, doubts))]


def _opened(files: list[Upload], failed: list[str]) -> Iterator[tuple[Upload, bytes]]:
    """Each file with its content, the earliest first, and those in a student's own zip too."""
    for upload in sorted(files, key=lambda each: each.order):
        try:
            inside = list(uploads.unzipped(upload)) if upload.name.lower().endswith(".zip") else []
        except ValueError as error:
            failed.append(f"{upload.name} ({error})")
            continue
        for each in sorted(inside, key=lambda each: each.order) or [upload]:
            try:
                yield each, each.read()
            except ValueError as error:
                failed.append(f"{each.name} ({error})")


def _texts(hand_in: HandIn) -> list[str]:
    return [cell.text for cell in hand_in.written if cell.text]


def of_student(
    files: list[Upload], sets: dict[str, list[Cell]], handout: Callable[[str], bytes]
) -> list[HandIn]:
    """Of several uploads of a set, the latest one counts that can be read and has an answer."""
    sent, failed = defaultdict[str, list[HandIn]](list), defaultdict[str, list[str]](list)
    opened, others = list(_opened(files, unopened := list[str]())), dict[str, str]()
    for upload, content in opened:
        try:
            if not (name := which_set(reading.read(content)[0], sets)):
                raise ValueError("its cells are not those of any problem set")
        except ValueError as error:
            name, why = which_set(reading.traces(content), sets), f"{upload.name} ({error})"
            if name or (".ipynb" in upload.name and "the file is" in why):
                (failed[name] if name else unopened).append(why)
            else:
                others[upload.name] = why
            continue
        given, hand_in = handout(name), HandIn(name, upload, None, content)
        hand_in.beside = _beside(upload, content, opened)
        try:
            _repaired(hand_in, given)
            sent[name].append(hand_in)
        except Exception as error:  # One odd notebook must not stop the class.
            failed[name].append(f"{upload.name} (it cannot be repaired: {error!r:.100})")
    # A zip of all of a student's files also holds the sets that they have not begun.
    begun = {name: [each for each in found if not each.untouched] for name, found in sent.items()}
    begun = {name: found for name, found in begun.items() if found} or sent
    used = [found[-1].upload.name for found in begun.values()]
    for name, (*earlier, hand_in) in begun.items():
        file = hand_in.upload.name
        if any(_texts(each) != _texts(hand_in) for each in earlier):
            which = some([each.upload.name for each in sent[name]])
            hand_in.doubts.append(f"Sent {which}: the latest with answers counts, which is {file}.")
        if lost := failed.pop(name, []) + unopened:
            hand_in.doubts.append(f"Marked {file}, and could not read {some(lost)}.")
        if documents := [each for each in others if _DOCUMENT.search(each)]:
            texts = {cell.text for cell in sets[name]}
            words = [c for c in hand_in.written if c.kind != "code" and not c.marks]
            said = hand_in.notes if any(c.text not in texts for c in words) else hand_in.doubts
            said.append(f"Also sent {some(documents)}, which may hold a written answer.")
        rest = [each for each in others if ".ipynb" not in each and each not in documents]
        hand_in.notes += [f"Ran beside {some(rest)}."] * bool(rest)
        unused = [each.name for each, _ in opened if each.name not in [*used, *documents, *rest]]
        hand_in.notes += [f"Left out {some(unused)}."] * bool(unused)
    if not begun:
        causes = unopened + list(others.values())
        causes = causes or ["no file was handed in"] * (not failed)
        failed[next(iter(failed), "")] += causes
    first = files[0] if files else Upload(())
    unread = [
        HandIn(name, first, doubts=[f"No mark: {some(why)}."]) for name, why in failed.items()
    ]
    return [found[-1] for found in begun.values()] + unread
