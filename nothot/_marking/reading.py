"""Read a notebook's cells, in whatever encoding and with whatever line ends it was saved."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

_OTHER_KINDS = {
    "%PDF": "a PDF",
    "PK\x03\x04": "a packed file, such as a Word document",
    r"{\rtf": "rich text",
    "<": "a web page",
}


@dataclass(eq=False)
class Cell:
    kind: str
    text: str
    id: str = ""
    #: nbgrader's part of the metadata.
    marks: dict[str, Any] = field(default_factory=dict)
    attachments: dict[str, Any] = field(default_factory=dict)
    outputs: list[dict[str, Any]] = field(default_factory=list)
    was_run: bool = False

    @property
    def grade_id(self) -> str:
        return str(self.marks.get("grade_id", ""))

    @property
    def is_test(self) -> bool:
        return bool(self.marks.get("grade")) and not self.marks.get("solution")

    @property
    def is_written(self) -> bool:
        """Whether its points are given by hand."""
        return bool(self.marks.get("task") or (self.marks.get("grade") and not self.is_test))

    @property
    def error(self) -> str:
        """The first error among its outputs."""
        found = (
            f"{each['ename']}: {each.get('evalue')}" for each in self.outputs if "ename" in each
        )
        return next(found, "")


def decoded(content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding unless that is plain UTF-8."""
    encoding = json.detect_encoding(content)
    if encoding.startswith(("utf-16", "utf-32")):
        return content.decode(encoding, "replace"), encoding[:6].upper()
    try:
        marked = "UTF-8 with a byte-order mark" if encoding == "utf-8-sig" else ""
        return content.decode(encoding), marked
    except UnicodeDecodeError:
        return content.removeprefix(b"\xef\xbb\xbf").decode("cp1252", "replace"), "Windows-1252"


def _part(whole: Any, name: str) -> dict[str, Any]:
    part = whole.get(name) if isinstance(whole, dict) else None
    return part if isinstance(part, dict) else {}


def joined(lines: Any) -> str:
    """A notebook keeps a text whole, or as a list of lines."""
    text = "".join(map(str, lines)) if isinstance(lines, list) else str(lines or "")
    return re.sub(r"\r+\n?", "\n", text.encode(errors="replace").decode())


def cell(raw: dict[str, Any]) -> Cell:
    kind = raw["cell_type"] if raw.get("cell_type") in ("markdown", "raw") else "code"
    metadata = _part(raw, "metadata")
    name = str(raw.get("id") or metadata.get("id") or "")  # Colab keeps it in the metadata.
    found = Cell(kind, joined(raw.get("source")), name, _part(metadata, "nbgrader"))
    found.attachments = {
        file: {kind: joined(data) for kind, data in bundle.items()}
        for file, bundle in _part(raw, "attachments").items()
        if isinstance(bundle, dict)
    }
    if isinstance(raw.get("outputs"), list):
        found.outputs = [each for each in raw["outputs"] if isinstance(each, dict)]
    found.was_run = bool(found.outputs or raw.get("execution_count"))
    return found


def read(content: bytes) -> tuple[list[Cell], list[str]]:
    """The cells, and notes on what was odd. Raises ValueError with the cause."""
    text, encoding = decoded(content)
    text = text.lstrip("\ufeff\0 \t\r\n")
    if not text:
        raise ValueError("the file is empty")
    other = [kind for start, kind in _OTHER_KINDS.items() if text.startswith(start)]
    if other or text[0] != "{":
        raise ValueError(f"it is {other[0] + ', and ' if other else ''}not a notebook")
    try:
        notebook, _ = json.JSONDecoder(strict=False).raw_decode(text)
    except json.JSONDecodeError as error:
        cut = error.msg.startswith("Unterminated") or len(text.rstrip()) - error.pos < 6
        where = "cut off, as by a failed upload" if cut else f"damaged at line {error.lineno}"
        raise ValueError(f"the file is {where}") from None
    except RecursionError:
        raise ValueError("it is not a notebook") from None
    if not isinstance(notebook.get("cells"), list):
        raise ValueError("it has no cells, so it is not a notebook")
    notes = [f"Read as {encoding}."] if encoding else []
    kernel = _part(_part(notebook, "metadata"), "kernelspec").get("name", "python3")
    if kernel not in ("python3", "python"):  # The second is the browser version's.
        notes.append(f"Run with the course's Python, in place of the kernel {str(kernel)[:40]}.")
    return [cell(raw) for raw in notebook["cells"] if isinstance(raw, dict)], notes


def traces(content: bytes) -> list[Cell]:
    """Empty cells with the ids that a damaged file still shows, which may tell its set."""
    found = re.findall(r'"grade_id": *"([^"]+)"', decoded(content)[0])
    return [Cell("code", "", marks={"grade_id": grade_id}) for grade_id in found]


def gist(error: str) -> str:
    """A self-check's first line names the case. Later ones may name a crash, or give a hint."""
    first, *rest = re.sub(r"^(\w+Failed: )?(AssertionError: )?", "", error).splitlines() or [""]
    raised = [line for line in rest if line.startswith("It raised ")]
    hint = [line for line in rest[-1:] if line.endswith(".")]
    return " ".join([first, *(raised or hint)]).strip()[:200].rstrip(":") or "an assert failed"


def some(items: list[str], most: int = 3) -> str:
    """A list for a sentence."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" * (len(items) > most))
