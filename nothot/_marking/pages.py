"""The pages: summary.html and answers.html for the lecturer, and each student's feedback."""

import re
import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2

from nothot import problems
from nothot._marking import facts, handins, markup
from nothot._marking.engine import Grades, Job
from nothot._marking.folder import Folder, Record, digest
from nothot._marking.reading import Cell
from nothot._marking.table import Row

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(text=markup.text, figures=markup.figures, printed=markup.printed)
_SCHEME_MARKERS = re.compile(r"(?m)^.*(BEGIN|END) (MARK SCHEME|SOLUTION).*$")


def _render(template: str, **values: Any) -> bytes:
    return _TEMPLATES.get_template(template).render(values).encode(errors="replace")


def _tests(source: list[Cell]) -> list[tuple[str, Cell]]:
    """Each test, with the heading that it stands under."""
    found, title = [], ""
    for cell in source:
        if cell.kind == "markdown" and (heading := re.search(r"(?m)^#+ (.*)", cell.text)):
            title = heading[1]
        found += [(title or cell.grade_id, cell)] * cell.is_test
    return found


class Pages:
    """The set that has most hand-ins in `counts` comes first."""

    def __init__(
        self, folder: Folder, rows: list[Row], grades: dict[Job, Grades], counts: Counter[str]
    ) -> None:
        self.folder, self.rows, self.grades, self.sets = folder, rows, grades, folder.sets()
        self.order = sorted({row["set"] for row in rows}, key=lambda name: (-counts[name], name))

    def _work(self, record: Record) -> dict[str, list[Cell]]:
        """A hand-in's own code, its written answer, its other words, its figures and results."""
        source = self.sets.get(record.set, [])
        ran = self.folder.cells("autograded", record) or self.folder.cells("submitted", record)
        saved, texts = {}, []
        if (packed := self.folder.packed(record)).exists():
            with zipfile.ZipFile(packed) as archive:
                saved = {cell.grade_id or cell.text: cell for cell in handins.as_written(archive)}
                texts = handins.texts_beside(archive)
        given = {line for cell in source if cell.kind != "code" for line in cell.text.split("\n")}
        found: dict[str, list[Cell]] = {
            n: [] for n in ("code", "answer", "words", "figures", "results")
        }
        asked, found["words"] = False, texts
        for cell in ran:
            # The student has argued from what they saw, so their own outputs come first.
            theirs = saved.get(cell.grade_id or cell.text, cell)
            if not cell.is_test:
                found["figures"].append(theirs if markup.figures(theirs) else cell)
            if problems._is_locked(cell.marks):
                asked |= cell.is_written
                shown = theirs if markup.printed(theirs) else cell
                plain = re.fullmatch(r"(Right in all \d+ cases\.\s*)*", markup.printed(shown))
                found["results"] += [shown] * (cell.is_test and not plain)
            elif cell.kind == "code":
                found["answer" if asked else "code"] += [cell] * bool(cell.text.strip())
            else:
                lines = [line for line in cell.text.split("\n") if not line or line not in given]
                own = replace(cell, text="\n".join(lines).strip())
                found["answer" if asked or cell.is_written else "words"] += [own] * bool(own.text)
        return found

    def _feedback(self, row: Row, record: Record) -> bytes:
        source, grades = self.sets.get(record.set, []), self.grades.get(record.job, Grades())
        scores = grades.scores if record.marked else {}
        tests = [(title, cell) for title, cell in _tests(source) if cell.grade_id in scores]
        unread = [each for each in record.doubts if re.match("No mark|An earlier file", each)]
        values = {"most": facts.maxima(source), "tests": tests, "grades": grades, "unread": unread}
        return _render("feedback.html", row=row, record=record, work=self._work(record), **values)

    def feedback(self) -> list[str]:
        """Write each page whose content has changed, and return a warning for each that failed."""
        told = []
        for row, record in ((row, row.record) for row in self.rows if row.record):
            shown = [row[name] for name in ("student", "points", "written", "total")]
            basis = digest(record.marked, record.doubts, shown, self.grades.get(record.job))
            path = self.folder.page(record)
            if record.page != basis or not path.exists():
                path.unlink(missing_ok=True)
                try:
                    page = self._feedback(row, record)
                except Exception as error:  # One odd notebook must not stop the class.
                    told.append(f"{row['student']} has no feedback page: {error!r:.200}")
                    continue
                self.folder.write(path.relative_to(self.folder.root), page)
                record.page = basis
        self.folder.save()
        return told

    def _answer(self, row: Row, record: Record) -> str:
        try:
            return _render("answer.html", row=row, work=self._work(record)).decode()
        except Exception as error:
            return _render("answer.html", row=row, work={}, error=repr(error)[:200]).decode()

    def answers(self) -> None:
        sets = []
        for name in (name for name in self.order if name in self.sets):
            questions = [cell for cell in self.sets[name] if cell.is_written]
            schemes = [replace(c, text=_SCHEME_MARKERS.sub("", c.text)) for c in questions]
            rows = [row for row in self.rows if row["set"] == name]
            if answers := [self._answer(row, row.record) for row in rows if row.record]:
                sets.append({"name": name, "schemes": schemes, "answers": answers})
        self.folder.write("answers.html", _render("answers.html", sets=sets))

    def summary(self, told: list[str], left_out: list[str]) -> None:
        sets = []
        for name in self.order:
            rows = [row for row in self.rows if row["set"] == name]
            marked = [row.record for row in rows if row.record and row.record.marked]
            scores = {r.key: self.grades[r.job].automatic for r in marked if r.job in self.grades}
            tests = []
            for title, cell in _tests(self.sets.get(name, [])) if scores else ():
                test, most = cell.grade_id, cell.marks["points"]
                missed = [r for r in marked if scores.get(r.key, {}).get(test, 0) < most]
                errors = Counter(each.errors[test] for each in missed if test in each.errors)
                tests.append({"title": title, "missed": len(missed), "why": errors.most_common(2)})
            points = [sum(each.values()) for each in scores.values()]
            sets.append({"name": name, "rows": rows, "points": points, "problems": tests})
        page = _render("summary.html", sets=sets, told=told, left_out=left_out)
        self.folder.write("summary.html", page)
