"""What a run knows of each row, from the hand-in, its marking, the gradebook and the class."""

from collections import Counter

from nothot._marking import likeness
from nothot._marking.engine import Grades, Job
from nothot._marking.folder import Folder, Record
from nothot._marking.reading import Cell, read, some
from nothot._marking.table import Facts


def maxima(cells: list[Cell]) -> dict[str, float]:
    points = sum(cell.marks["points"] for cell in cells if cell.is_test)
    written = sum(cell.marks["points"] for cell in cells if cell.is_written)
    return {"points": points, "written": written, "total": points + written}


def _of_one(folder: Folder, record: Record, grades: Grades | None, name: str) -> Facts:
    own = {"student": name, "set": record.set, "id": record.id, "points": "", "written": ""}
    own["feedback"] = folder.page(record).relative_to(folder.root).as_posix()
    facts = Facts(record, own, list(record.doubts), record.notes + record.run_notes)
    if grades and grades.written is not None:
        own["written"] = f"{grades.written:g}"
    if record.marked and grades:
        points = sum(grades.automatic.values())
        own["points"], facts.change, facts.by_hand = f"{points:g}", grades.change, grades.by_hand
        facts.doubts = record.run_doubts + record.stopped + facts.doubts
        if not points and record.errors and not facts.doubts:
            first = next(iter(record.errors.values()))
            facts.doubts.append(f"Every test failed, the first with {first}")
        if points < record.earned:
            facts.doubts.append(f"The hand-in that this one replaced had {record.earned:g} points.")
        if record.changed:
            facts.doubts.append("Changed after marks were given by hand, which are kept.")
        broken = folder.broken.get(folder.released.get(record.set, ""), {})
        for test in (test for test in record.errors if test in broken):
            facts.doubts.append(f"The set's own solutions fail {test} too: {broken[test]}")
    elif record.failure:
        facts.doubts.append(f"No mark: nbgrader could not run it ({record.failure}).")
    elif record.notebook:
        facts.doubts.append("No mark yet: run the command again.")
    return facts


def of_all(folder: Folder, grades: dict[Job, Grades], sets: dict[str, list[Cell]]) -> list[Facts]:
    found: list[Facts] = []
    for name in sorted({record.set for record in folder.records}):
        records = [record for record in folder.records if record.set == name]
        counts, here = Counter(record.name for record in records), {}
        for record in records:
            shared = counts[record.name] > 1
            shown = f"{record.name} ({record.id or record.key})" if shared else record.name
            here[shown] = facts = _of_one(folder, record, grades.get(record.job), shown)
            if shared:  # In a blind download, everybody has one name.
                facts.notes += ["Another student has this name."] * (len(counts) > 1)
        if name in sets and (release := folder.notebook("release", name)).exists():
            cells = {
                n: folder.cells("submitted", each.record) for n, each in here.items() if each.record
            }
            for shown, said in likeness.doubts(
                cells, sets[name], read(release.read_bytes())[0]
            ).items():
                here[shown].doubts += said
        found += here.values()
    return found


def orphans(folder: Folder, grades: dict[Job, Grades]) -> list[str]:
    """A warning, if Formgrader holds marks under a key that no row has."""
    jobs = {record.job for record in folder.records}
    lost = [
        f"{job[0]} ({job[1]})" for job, each in grades.items() if each.by_hand and job not in jobs
    ]
    return [f"Formgrader has marks that belong to no row: {some(lost, 30)}."] * bool(lost)
