"""List the files in a platform's download, or in a student's own zip.

Nothing is unpacked: entries are read in memory, so no name in a zip can lead outside a folder.
"""

import io
import os
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO

MB = 10**6
#: The most files and unpacked bytes of a download, and of a student's own zip inside it.
DOWNLOAD, OWN_ZIP = (10_000, 2_000 * MB), (500, 200 * MB)
LARGEST_FILE = 50 * MB

#: What systems and editors leave behind. Moodle's folder for a one-word name starts with a dot too.
_LITTER = re.compile(
    r"\._.*|\.(?!.*_assignsubmission_)\w.*|~\$.*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini"
    r"|venv|site-packages|node_modules"
)
_COPY = re.compile(r"(?: ?\((\d+)\)|-(?:Copy)?(\d{1,2}))$")


@dataclass(frozen=True)
class Upload:
    """A file, or a folder if it has no `open`."""

    parts: tuple[str, ...]
    time: tuple[int, ...] = ()
    open: Callable[[], IO[bytes]] | None = None
    litter: bool = False
    #: Its path as the student knows it, without what the platform added. A layout fills it in.
    name: str = ""
    #: The platform's own count or time stamp, which says more than the file's time.
    turn: int = 0
    doubt: str = ""

    @property
    def path(self) -> str:
        return "/".join(self.parts)

    @property
    def order(self) -> tuple[object, ...]:
        """Later uploads sort later."""
        copy = _COPY.search(stem(self.name))
        return self.turn, self.time, int(copy[1] or copy[2]) if copy else 0, self.parts

    def read(self) -> bytes:
        """The content. Raises ValueError with the cause, in words for the lecturer."""
        if self.open is None:
            raise ValueError("the folder is empty")
        try:
            with self.open() as file:
                content = file.read(LARGEST_FILE + 1)
        except Exception as error:  # Each kind of packing has errors of its own.
            cause = "it needs a password" if "password" in str(error) else error
            raise ValueError(f"it cannot be opened: {cause}") from None
        if len(content) > LARGEST_FILE:
            raise ValueError(f"it is larger than {LARGEST_FILE // MB} MB")
        return content


def stem(name: str) -> str:
    return re.sub(r"(?i)(\.ipynb.*|\.[a-z]\w{1,4})$", "", name) or name


def original(name: str) -> str:
    """A file's name without the number that a browser or a platform gives to a second copy."""
    return _COPY.sub("", stem(name)) + name.removeprefix(stem(name))


def _parts(path: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFC", path.encode(errors="replace").decode())
    return tuple(part for part in re.split(r"[/\\]", text) if part.strip("."))


def _entries(archive: zipfile.ZipFile, limits: tuple[int, int]) -> list[Upload]:
    found, litter, size = [], {}, 0
    for entry in archive.infolist():
        name = entry.filename
        with suppress(UnicodeError):  # Many programs write UTF-8 without saying so.
            name = name if entry.flag_bits & 0x800 else name.encode("cp437").decode()
        parts = _parts(name)
        if end := next((n for n, part in enumerate(parts, 1) if _LITTER.fullmatch(part)), 0):
            litter[parts[:end]] = Upload(parts[:end], litter=True)
        elif parts:
            opener = None if name[-1] in "/\\" else partial(archive.open, entry)
            found.append(Upload(parts, entry.date_time, opener))
            size += entry.file_size
    if len(found) > limits[0] or size > limits[1]:
        raise ValueError(
            f"it holds {len(found):,} entries and unpacks to {size // MB:,} MB, "
            f"but the limits are {limits[0]:,} entries and {limits[1] // MB:,} MB"
        )
    return [*found, *litter.values()]


def _files(folder: Path, out: Path) -> Iterator[Upload]:
    for path in sorted(folder.iterdir()):
        parts = _parts(path.name) or ("_",)
        if os.path.realpath(path) == str(out):
            continue
        if _LITTER.fullmatch(path.name) or os.path.exists(path / "gradebook.db"):
            yield Upload(parts, litter=True)  # The second is another run's output.
        elif path.is_file():
            time = datetime.fromtimestamp(path.stat().st_mtime).timetuple()[:6]
            yield Upload(parts, time, partial(io.FileIO, path))
        else:
            yield Upload(parts)
            for each in _files(path, out) if path.is_dir() and not path.is_symlink() else ():
                yield replace(each, parts=parts + each.parts)


def unzipped(upload: Upload) -> Iterator[Upload]:
    """The files in a student's own zip. Raises ValueError with the cause."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(upload.read()))
    except (zipfile.BadZipFile, NotImplementedError):
        raise ValueError("it is a damaged zip") from None
    for each in _entries(archive, OWN_ZIP):
        if each.open:
            parts, name = upload.parts + each.parts, f"{upload.name}/{each.path}"
            yield replace(upload, parts=parts, time=each.time, open=each.open, name=name)


def listed(submissions: Path, out: Path, stack: ExitStack) -> list[Upload]:
    """All that a download holds. It can be read until `stack` is closed."""
    if submissions.is_dir():
        found = list(_files(submissions, out))
        names = [each.path for each in found if not each.litter]
        if len(names) != 1 or not names[0].lower().endswith(".zip"):
            return found
        submissions /= names[0]  # The folder that the download was saved in.
    if ".ipynb" in submissions.name.lower() and submissions.suffix.lower() != ".zip":
        return [Upload(_parts(submissions.name), (), partial(io.FileIO, submissions))]
    try:
        return _entries(stack.enter_context(zipfile.ZipFile(submissions)), DOWNLOAD)
    except (zipfile.BadZipFile, NotImplementedError):
        raise ValueError(
            f"SUBMISSIONS must be a zip or a folder, but {submissions} is no zip, or was cut "
            "off. Download it again, or unpack it and name the folder"
        ) from None
    except ValueError as error:
        raise ValueError(
            f"{submissions} is refused: {error}. If you trust it, unpack it and name the folder"
        ) from None
