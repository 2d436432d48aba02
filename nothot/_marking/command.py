"""One run: take in the hand-ins, mark those that are new or changed, and report."""

import re
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

import joblib

from nothot import _checks
from nothot._marking import engine, facts, handins, intake, layouts, returns, table, uploads
from nothot._marking.folder import OWN, Folder, Record, digest
from nothot._marking.ledger import Ledger
from nothot._marking.pages import Pages
from nothot._marking.reading import some
from nothot._marking.tries import Plan
from nothot._marking.upload import Export


def _check_places(submissions: Path, out: Path) -> None:
    if not submissions.exists():
        raise FileNotFoundError(
            f"SUBMISSIONS must be a zip or a folder, such as week1.zip; there is no {submissions}"
        )
    if submissions == out or any(submissions.is_relative_to(out / name) for name in OWN):
        raise ValueError(
            f"--out would write over the hand-ins in {submissions}; "
            f"name another folder, such as --out {out.with_name(out.name + '-marks')}"
        )
    if re.search(r"[*?\[]", str(out)):
        raise ValueError(f"nbgrader cannot use a path with *, ? or [, as {out} is; change --out")


class _Run:
    def __init__(self, folder: Folder, nbgrader: engine.Engine, workers: int) -> None:
        self.folder, self.nbgrader, self.workers = folder, nbgrader, workers
        self.sets, self.ledger = folder.sets(), Ledger(folder)
        if not (folder.root / "gradebook.db").exists():
            folder.released.clear()

    def handout(self, name: str) -> bytes:
        """nbgrader records a set when it is first needed, and again when it has been edited."""
        source = digest(self.folder.notebook("source", name).read_bytes())
        path = self.folder.notebook("release", name)
        if self.folder.released.get(name) != source or not path.exists():
            self.nbgrader.release(name)
            self.folder.released[name] = source
        return path.read_bytes()

    def grades(self) -> dict[engine.Job, engine.Grades]:
        with self.nbgrader.gradebook() as book:
            return engine.grades(book)

    def _basis(self, record: Record) -> str:
        """All that a mark depends on. The limits matter only if they were reached."""
        limits = self.nbgrader.limits if record.stopped else None
        packed = [record.packed] if record.packed else []
        return digest(record.notebook, self.folder.released[record.set], limits, *packed)

    def _plan(self, name: str, packed: Path | None = None) -> Plan:
        source, handout = (self.folder.notebook(step, name) for step in ("source", "release"))
        return Plan(source, handout, packed if packed and packed.exists() else None)

    def mark(self) -> None:
        readable = [each for each in self.folder.records if each.notebook and each.set in self.sets]
        for name in {record.set for record in readable}:
            self.handout(name)
        grades, todo = self.grades(), {}
        for record in readable:
            done = self.folder.notebook("autograded", record.set, record.key).exists()
            if not (done and record.job in grades and record.marked == self._basis(record)):
                record.marked = record.failure = record.page = ""
                record.stopped = []
                self.nbgrader.discard("feedback", record.job)
                todo[record.job] = record
        self.folder.save()
        print(f"{len(todo)} to mark, and {len(readable) - len(todo)} marked before.", flush=True)
        start = time.monotonic()
        plans = {job: self._plan(job[1], self.folder.packed(each)) for job, each in todo.items()}
        with closing(self.nbgrader.autograde(plans, self.workers)) as finished:
            for count, (job, verdict) in enumerate(finished, 1):
                record = todo[job]
                if isinstance(verdict, str):
                    record.failure = verdict
                else:
                    record.errors, record.told = verdict.errors, verdict.told
                    record.run_doubts, record.stopped = verdict.doubts, verdict.stopped
                    record.run_notes = verdict.notes + record.repairs * verdict.repaired
                    record.marked = self._basis(record)
                self.folder.save()
                left = (time.monotonic() - start) / count * (len(todo) - count)
                wait = f"  (about {left / 60:.0f} min left)" if left > 60 else ""
                print(f"[{count}/{len(todo)}] {record.key}, {record.set}{wait}", flush=True)

    def check_sets(self) -> None:
        """If nobody passes a test, run the set's own solutions, since the set may be at fault."""
        for name, source in self.folder.released.items():
            lost = [set(r.errors) for r in self.folder.records if r.marked and r.set == name]
            if lost and set.intersection(*lost) and name in self.sets:
                jobs = {} if source in self.folder.broken else {("", name): self._plan(name)}
                for _, verdict in self.nbgrader.autograde(jobs, 1):
                    self.folder.broken |= (
                        {} if isinstance(verdict, str) else {source: verdict.errors}
                    )

    def report(
        self, left_out: list[str], counts: Counter[str]
    ) -> tuple[list[table.Row], list[str]]:
        """Write marks.csv and the pages. Returns the rows, and what the lecturer must be told."""
        grades = self.grades()
        most = {name: facts.maxima(cells) for name, cells in self.sets.items()}
        known = facts.of_all(self.folder, grades, self.sets)
        rows, told = table.write(self.folder, self.ledger, known, most)
        pages = Pages(self.folder, rows, grades, counts)
        told += facts.orphans(self.folder, grades) + pages.feedback()
        pages.answers()
        pages.summary(told, left_out)
        return rows, told

    def fill(self, export: Export, rows: list[table.Row], name: str) -> list[str]:
        # A row that was added by hand may call its set anything.
        added = [row for row in rows if not row.record and row["set"] not in self.sets]
        mine = [row for row in rows if row["set"] in (name, "") or row in added]
        content, told = export.filled(mine, facts.maxima(self.sets[name])["total"])
        self.folder.write("upload.csv", content)
        return [f"upload.csv has the totals of {name}.", *told]

    def main_set(self, counts: Counter[str], chosen: str | None) -> str:
        """The set that the download is for, or "" if that is not clear."""
        counts = counts or Counter(r.set for r in self.folder.records if r.set in self.sets)
        clear = (name for name, count in counts.items() if count * 2 > counts.total())
        return chosen or next(clear, "")


def _mark(run: _Run, layout: layouts.Layout, export: Export | None, chosen: str | None) -> None:
    out = run.folder.root
    print(f"Layout: {layout.name}. Students found: {len(layout.students)}.", flush=True)
    if layout.left_out:
        print(f"Left out, as no student's: {some(layout.left_out, 10)}.", flush=True)
    if (out / "upload.csv").exists():  # It must never be older than marks.csv.
        kept = run.folder.keep("upload.csv")
        (out / "upload.csv").unlink()
        if not export:
            print(f"The last upload.csv is now {kept}. Pass --sheet for a new one.")
    counts = Counter[str]()
    try:
        records, counts = intake.take_in(run.folder, layout, run.handout, run.grades())
        run.mark()
        run.check_sets()
    finally:
        rows, told = run.report(layout.left_out, counts)
    main = run.main_set(counts, chosen)
    returns.write(run.folder, layout, records, main)
    unmarked, looks = sum(not row["points"] for row in rows), sum(bool(row["look"]) for row in rows)
    told.append(f"Marked: {len(rows) - unmarked}. No mark: {unmarked}. Need a look: {looks}.")
    told += run.fill(export, rows, main) if export and main else []
    print(*told, f"See {out / 'summary.html'}, answers.html and marks.csv", sep="\n")
    if export and not main:
        example = min(counts or run.sets)
        raise ValueError(f"--assignment must name the sheet's set, as in --assignment {example}")


def mark(
    submissions: Path,
    out: Path,
    sets: Path | None,
    workers: int | None,
    seconds: int | None,
    gigabytes: float,
    layout: str | None = None,
    sheet: Path | None = None,
    column: str | None = None,
    assignment: str | None = None,
) -> None:
    """Run the command. After an interrupt, the reports hold what is marked so far."""
    workers = joblib.cpu_count() if workers is None else workers
    _checks.integer("--workers", workers, 1, example=2)
    _checks.integer("--timeout", 1 if seconds is None else seconds, 1, example=300)
    _checks.number("--memory", gigabytes, 0.75, example=4)
    if layout and (layout := layout.lower()) not in layouts.NAMES:
        raise ValueError(f"--layout must be one of {', '.join(layouts.NAMES)}, and not {layout}")
    if column and not sheet:
        raise ValueError("--column names a column of --sheet; add one, such as --sheet grades.csv")
    submissions, out = submissions.expanduser().resolve(), out.expanduser().resolve()
    _check_places(submissions, out)
    export = Export(sheet.expanduser(), column) if sheet else None
    with ExitStack() as stack:
        found = uploads.listed(submissions, out, stack)
        try:
            folder = stack.enter_context(closing(Folder(out)))
            if sets:
                folder.adopt(sets.expanduser().resolve())
            run = _Run(folder, engine.Engine(out, seconds, gigabytes), workers)
            if assignment and assignment not in run.sets:
                raise ValueError(f"--assignment must be one of {', '.join(run.sets)}")
            work = handins.work(found, run.sets)
            recognised = layouts.recognise(found, work, list(run.sets), layout)
            if not recognised.students:
                how = f" in the layout {layout}; leave --layout out" if layout else ""
                raise ValueError(f"SUBMISSIONS must hold hand-ins, but {submissions} has none{how}")
            _mark(run, recognised, export, assignment)
        except Exception as error:
            engine.require_room(error, out, Path(tempfile.gettempdir()))
            raise
