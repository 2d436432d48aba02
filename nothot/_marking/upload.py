"""Fill the totals into the sheet that Moodle, Canvas or Blackboard exports.

The headers may be in any language, so the columns are known by their form. Whatever is not clear
is asked for or reported, and never guessed.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

from nothot._marking.reading import some
from nothot._marking.spreadsheets import Sheet, number, plain, same
from nothot._marking.table import Row

_PARTICIPANT = re.compile(r"(?P<word>[^\d#]+?) ?(?P<id>\d+)")


def _words(name: str) -> list[str]:
    letters = re.sub(r"[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", name.casefold()))
    return re.findall(r"[^\W_]+", letters)


def _is_named(text: str, name: str) -> bool:
    """In either order, and also run together, as Canvas writes a name in a download."""
    one, other = _words(text), _words(name)
    return bool(one) and (
        sorted(one) == sorted(other) or ["".join(one)] == other or same(text, name)
    )


class Export:
    """A platform's sheet. Raises ValueError if it cannot be read, or its column is not clear."""

    def __init__(self, path: Path, column: str | None) -> None:
        wanted = "--sheet must be the table of marks that your platform exports, such as grades.csv"
        try:
            self.sheet = Sheet(path.read_bytes())
        except (OSError, ValueError) as error:
            why = error.strerror if isinstance(error, OSError) else error
            raise ValueError(f"{wanted}, but {path} cannot be read: {why}") from None
        self.header = [plain(name) for name in self.sheet.header]
        rows = [[plain(field.text) for field in row] for row in self.sheet.rows]
        rows = [row + [""] * (max(3, len(self.header)) - len(row)) for row in rows]
        self.people = dict(list(enumerate(rows))[1:])
        #: The platform, the column of its ids, and the maximum of each column that has one.
        self.platform, self.key, self.most = "an unknown platform", -1, dict[int, str]()
        columns = self._blackboard() or self._canvas() or self._moodle()
        if not self.people:
            raise ValueError(f"{wanted}, but {path} lists no student")
        self.column = self._choose(column, columns)

    def _where(self, pattern: str) -> list[int]:
        return [n for n, name in enumerate(self.header) if re.search(pattern, name)]

    def _blackboard(self) -> list[int]:
        """A column of marks is headed as in `Set 1 [Total Pts: 20 Score] |337483`."""
        if marks := self._where(r"\| ?\d+$"):
            self.platform, self.key = "Blackboard", [*self._where(r"(?i)^user ?name$"), 2][0]
            for n in marks:
                most = re.search(r"\[[^\[\]]*?(\d[\d.,]*)[^\[\]]*\] *\|", self.header[n])
                self.most |= {n: most[1]} if most else {}
        return [n for n in marks if "up to" not in self.header[n]] or marks  # Not its own sums.

    def _canvas(self) -> list[int]:
        """A column of marks is headed as in `Set 1 (4711)`. A row with no id has the maxima."""
        if marks := self._where(r"\(\d+\)$"):
            self.platform, self.key = "Canvas", [*self._where(r"(?i)^id$"), 1][0]
            for index in [n for n, row in self.people.items() if not row[self.key]]:
                row = self.people.pop(index)
                self.most |= {n: row[n] for n in marks if number(row[n])}
        return marks

    def _moodle(self) -> list[int]:
        """Each row has a word and a number, as `Participant 11`, and the same maximum."""
        for key in range(len(self.header)):
            found = {n: _PARTICIPANT.fullmatch(row[key]) for n, row in self.people.items()}
            words = [match["word"] for match in found.values() if match]
            if len(words) * 2 > len(found) and len(set(words)) == 1:
                self.platform, self.key = "Moodle", key
                self.people = {n: row for n, row in self.people.items() if found[n]}
                break
        else:
            return []
        columns = [
            [number(text) for text in each] for each in zip(*self.people.values(), strict=False)
        ]
        marks = self._where("(?i)^grade$")
        for column, values in reversed(list(enumerate(columns))):
            ((most, count),) = Counter(values).most_common(1)
            if most and count * 2 > len(values):
                text = list(self.people.values())[values.index(most)][column]
                self.most = dict.fromkeys(range(len(columns)), text)
                before = [row[column - 1] or "0" for row in self.people.values()]
                # The grade stands before the maximum.
                return marks or [column - 1] * all(number(each) is not None for each in before)
        return marks

    def _choose(self, wanted: str | None, marks: list[int]) -> int:
        found = marks
        if wanted:
            found = self._where(f"(?i)^{re.escape(plain(wanted))}$")
            found = found or self._where(f"(?i)^{re.escape(plain(wanted))} *[(\\[|]")
            found = found or self._where(f"(?i){re.escape(plain(wanted))}")
        if len(found) != 1:
            names = [f'"{self.header[n]}"' for n in found or marks or range(len(self.header))]
            raise ValueError(
                f"--column must name the sheet's column for these marks, as in --column "
                f"{names[0]}. The sheet has {some(names, 30)}"
            )
        return found[0]

    def _id(self, person: list[str]) -> str:
        found = _PARTICIPANT.fullmatch(person[self.key]) if self.platform == "Moodle" else None
        return found["id"] if found else person[self.key]

    def _name(self, person: list[str]) -> str:
        names = {"Blackboard": person[1::-1], "Moodle": person[self.key + 1 : self.key + 2]}
        name = " ".join(names.get(self.platform, person[:1]))
        return f"{name} ({self._id(person)})" if self.key >= 0 else name

    def _called(self, row: Row) -> dict[int, int]:
        """The sheet's rows that hold this student's name or login, each with the column."""
        names = {row["student"], row.record.name if row.record else ""} - {""}
        # Moodle 3 puts a group's name before each member's.
        names |= {
            name[found.end() :] for name in names for found in re.finditer("-", name) if row["id"]
        }
        found: dict[int, int] = {}
        for index, person in self.people.items():
            texts = [*(text.partition("@")[0] for text in person), " ".join(person[:2])]
            for column, text in enumerate(texts):
                if column != self.column and any(_is_named(text, name) for name in names):
                    found.setdefault(index, column)
        return found

    def _rows_of(self, row: Row) -> list[int]:
        ids = {row["id"], row.record.id if row.record else ""} - {""}
        by_id = [
            index
            for index, person in self.people.items()
            for text in (person if self.key < 0 else [self._id(person)])
            if any(same(text.casefold(), each.casefold()) for each in ids)
        ]
        if len(by_id) == 1 and self.platform != "Moodle":
            return by_id
        called = self._called(row)
        if not ids:
            return list(called) if len(called) == 1 else []
        if self.platform != "Moodle" or not row.record:
            return by_id if len(by_id) == 1 else []
        # Moodle numbers groups apart from people, so the name must agree with the number too.
        if called and all(self._is_group(column) for column in called.values()):
            return list(called)
        person = self.people[by_id[0]] if len(by_id) == 1 else [""] * len(self.header)
        blind = _is_named(re.sub(r"\d+$", "", person[self.key]), row.record.name)
        nameless = not called and self._is_group(self.key + 1, shared=2)
        return by_id if len(by_id) == 1 and (by_id[0] in called or blind or nameless) else []

    def _is_group(self, column: int, shared: float = 1) -> bool:
        """Whether a column's values repeat, as those of groups do. The names stand first."""
        values = [person[column] for person in self.people.values() if column < len(person)]
        late = column > self.key + 1 or shared > 1
        return late and len(set(values)) * shared < len(values)

    def _text(self, value: float) -> str:
        """With the sheet's own decimal mark."""
        numbers = [self.most.get(self.column, ""), *(p[self.column] for p in self.people.values())]
        marks = re.findall(r"\d([.,])\d", " ".join(numbers))
        mark = marks[0] if marks else "," if self.sheet.delimiter == ";" else "."
        return f"{round(value, 2):g}".replace(".", mark)

    def filled(self, rows: list[Row], out_of: float) -> tuple[bytes, list[str]]:
        """The sheet with these rows' totals, and what the lecturer must know before uploading."""
        most = number(self.most.get(self.column, "")) or out_of
        scale = most / out_of if out_of else 1
        claims, said = defaultdict[int, list[Row]](list), defaultdict[str, list[str]](list)
        if self.platform == "Blackboard":  # Its logins may stand anywhere, under any heading.
            ids = {row["id"].casefold() for row in rows} - {""}
            hits = Counter(
                n for p in self.people.values() for n, t in enumerate(p) if t.casefold() in ids
            )
            self.key = max([self.key, *sorted(set(hits) - set(self.most))], key=hits.__getitem__)
        for row in rows:
            for index in (found := self._rows_of(row)):
                claims[index].append(row)
            said["In marks.csv, but not found in the sheet"] += [row["student"]] * (not found)
        values = {}
        for index, person in self.people.items():
            if not claims[index]:
                said["In the sheet, but with no hand-in"].append(self._name(person))
            elif len(claims[index]) > 1:
                said["Not filled in, since several rows fit"].append(self._name(person))
            elif (total := number((row := claims[index][0])["total"])) is None:
                said["No total yet"].append(row["student"])
            else:
                values[index, self.column] = new = self._text(total * scale)
                old = person[self.column]
                cases = {
                    "Filled in, but still marked for a look": bool(row["look"]),
                    "Above the maximum, which a platform may skip in silence": total > out_of,
                    "Replaced another mark in the sheet": bool(old) and not same(old, new),
                }
                for words in (words for words, holds in cases.items() if holds):
                    said[words].append(row["student"])
        counts = f"{len(values)} of {len(self.people)} students"
        lines = [f'Sheet of {self.platform}: filled in "{self.header[self.column]}" for {counts}.']
        if scale != 1:
            lines.append(f"Scaled from {out_of:g} points to the sheet's maximum of {most:g}.")
        elif self.column not in self.most:
            lines.append(f"The sheet gives no maximum, so the totals are out of {out_of:g}.")
        lines += [f"{words}: {'; '.join(names)}." for words, names in said.items() if names]
        return self.sheet.changed(values), lines
