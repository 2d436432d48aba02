"""Read a table however a spreadsheet saved it, and change single cells of it."""

import codecs
import json
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


@dataclass(frozen=True)
class Field:
    text: str
    start: int
    end: int


def _decoded(content: bytes) -> tuple[str, str]:
    """The text and an encoding that gives the same bytes back, byte-order mark and all."""
    marked = [name for mark, name in _MARKS.items() if content.startswith(mark)]
    for encoding in [*marked, json.detect_encoding(content).removesuffix("-sig")][:1]:
        try:
            return content.decode(encoding), encoding
        except UnicodeDecodeError:
            encoding = "utf-8" if content.startswith(codecs.BOM_UTF8) else "cp1252"
    return content.decode(encoding, "surrogateescape"), encoding


def _split(text: str, delimiter: str) -> list[list[Field]]:
    end = rf"{delimiter}|\r*\n|\r|\Z"
    pattern = re.compile(rf'( *"((?:[^"]|"")*+)" *(?={end})|[^{delimiter}\r\n]*)({end})')
    rows, start = [list[Field]()], len(text) - len(text.lstrip("\ufeff"))
    for found in pattern.finditer(text.rstrip("\0\x1a"), start):
        value = found[1] if found[2] is None else found[2].replace('""', '"')
        rows[-1].append(Field(value.encode(errors="replace").decode().strip(), *found.span(1)))
        if not found[3]:
            break
        rows += [[]] * (found[3] != delimiter)
    return [row for row in rows if any(field.text for field in row)]


class Sheet:
    """`rows` start with the header. Raises ValueError if the file is no table of text."""

    def __init__(self, content: bytes) -> None:
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise ValueError("it is a workbook; save it as CSV")
        self._text, self._encoding = _decoded(content)
        splits = {delimiter: _split(self._text, delimiter) for delimiter in ",;\t"}

        def width(delimiter: str) -> tuple[int, int]:
            """The right delimiter gives most rows one width, and that is above 1."""
            widths = Counter(len(row) for row in splits[delimiter] if len(row) > 1)
            return max(((count * size, size) for size, count in widths.items()), default=(0, 0))

        self.delimiter = max(splits, key=width)
        rows, size = splits[self.delimiter], width(self.delimiter)[1]
        # A title, a comment or Excel's "sep=;" may stand above the header.
        full = (
            n for n, row in enumerate(rows) if sum(bool(f.text) for f in row) > max(1, size / 3)
        )
        self.rows = rows[next(full, len(rows)) :]
        if not self.rows:
            raise ValueError("it is no table with a header")

    @property
    def header(self) -> list[str]:
        return [field.text for field in self.rows[0]]

    def changed(self, values: dict[tuple[int, int], str]) -> bytes:
        """The file with these cells, by row and column, filled in. No other byte changes."""
        text = self._text
        for (row, column), value in sorted(values.items(), reverse=True):
            fields = self.rows[row]
            missing = max(0, column + 1 - len(fields))  # Some programs drop empty cells at the end.
            start, end = (
                (fields[-1].end,) * 2 if missing else (fields[column].start, fields[column].end)
            )
            quote = '"' * (self.delimiter in value or text[start:end].lstrip().startswith('"'))
            text = f"{text[:start]}{self.delimiter * missing}{quote}{value}{quote}{text[end:]}"
        return text.encode(self._encoding, "surrogateescape")


def number(text: str) -> float | None:
    """With a decimal point or a decimal comma."""
    text = unicodedata.normalize("NFKC", text).strip().lstrip("'").replace(",", ".")
    return float(text) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", text) else None


def plain(text: str) -> str:
    """Without odd spaces, and without the `'` that keeps a spreadsheet from reading a formula."""
    words = unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", "")).split()
    return re.sub(r"(^|;)'(?=\s*[=+@-])", r"\1", " ".join(words))


def damaged(text: str) -> str:
    """A pattern for this text after a change of encoding, which can spoil all that is not ASCII."""
    spoilt = r"(?:[^\0-\x7f]|\?){1,%d}"
    parts = re.split(r"([^\0-\x7f]+)", plain(text))
    return "".join(spoilt % (4 * len(p)) if n % 2 else re.escape(p) for n, p in enumerate(parts))


def same(now: str, before: str) -> bool:
    """Whether a spreadsheet could have made one of the other, with nobody typing."""
    now, before = plain(now), plain(before)
    if None not in (values := (number(now), number(before))):
        rounded = "e" in now.lower() and f"{values[0]:.2e}" == f"{values[1]:.2e}"
        return values[0] == values[1] or rounded
    if decimal := re.fullmatch(r"(\d\d?)\.(\d\d?)", before):  # In German, 2.5 is the second of May.
        date = re.fullmatch(r"(\d\d?)[./ -]+(?:[^\W\d]{3,4}\.?|\d\d?[./-]\d{2,4})", now)
        return bool(date) and int(date[1]) in map(int, decimal.groups())  # type: ignore[index]
    # A name that is spelt right again, or in other letters, has been typed.
    spoilt = re.search(r"[?\ufffd]|[Â-ô][^\0-\x7fa-zà-ÿ]", now) and re.fullmatch(
        damaged(before), now
    )
    return now == before or bool(spoilt)
