"""Bring a download's hand-ins into the lecturer's folder, one student at a time."""

from collections import Counter
from collections.abc import Callable

from nothot._marking import handins, reading
from nothot._marking.engine import Grades, Job
from nothot._marking.folder import Folder, Record, digest, work
from nothot._marking.handins import HandIn
from nothot._marking.layouts import Layout
from nothot._marking.platforms import Student


def _store(folder: Folder, record: Record, hand_in: HandIn, grades: Grades) -> None:
    assert hand_in.notebook is not None
    sent, packed, path = digest(hand_in.content), hand_in.packed(), folder.packed(record)
    if sent in record.sent[:-1] and hand_in.upload.turn <= record.turn and path.exists():
        doubt = "This download has an earlier file. The later one still counts."
        record.doubts = [*dict.fromkeys([*record.doubts, doubt])]
        return
    notebook = folder.notebook("submitted", record.set, record.key)
    if record.notebook != digest(hand_in.notebook) or not notebook.exists():
        folder.write(notebook.relative_to(folder.root), hand_in.notebook, record.notebook)
    folder.write(path.relative_to(folder.root), packed)
    if record.work != (now := work(reading.read(hand_in.notebook)[0])):
        record.changed, record.earned = grades.by_hand, sum(grades.automatic.values())
    record.work, record.notebook, record.packed = now, digest(hand_in.notebook), digest(packed)
    record.sent = [each for each in record.sent if each != sent] + [sent]
    record.origin, record.turn = hand_in.upload.path, hand_in.upload.turn
    record.notes, record.repairs, record.doubts = hand_in.notes, hand_in.repairs, hand_in.doubts


def take_in(
    folder: Folder, layout: Layout, handout: Callable[[str], bytes], grades: dict[Job, Grades]
) -> tuple[list[Record], Counter[str]]:
    """Returns the rows of this download, and how many of its hand-ins are of each set."""
    sets, records, unread = folder.sets(), list[Record](), list[tuple[Student, HandIn]]()
    for student, files in layout.students.items():
        for hand_in in handins.of_student(files, sets, handout):
            if hand_in.notebook is None:
                unread.append((student, hand_in))
                continue
            sent = digest(hand_in.content)
            folder.follow(student, hand_in.set, hand_in.upload.path, sent, layout.students)
            records.append(record := folder.record(student, hand_in.set))
            _store(folder, record, hand_in, grades.get(record.job, Grades()))
            # This also answers an earlier file whose set was not known.
            folder.records.remove(folder.record(student, ""))
    counts = Counter(record.set for record in records)
    usual = counts or Counter({record.set for record in folder.records} - {""})
    main = next((name for name, count in usual.items() if count * 4 >= usual.total() * 3), "")
    did_main = {record.student for record in records if record.set == main}
    for record in (record for record in records if main and record.student not in did_main):
        doubt = f"Handed in {record.set}, where the class has {main}."
        record.doubts = [*dict.fromkeys([*record.doubts, doubt])]
    for student, hand_in in unread:
        known = [each.set for each in folder.records if each.student == student]
        name = hand_in.set or ("" if "" in known else main)
        folder.follow(student, name, "", "", layout.students)
        records.append(record := folder.record(student, name))
        record.doubts = hand_in.doubts
        if record.notebook:
            record.doubts = [hand_in.doubts[0].replace("No mark", "An earlier file counts", 1)]
    return records, counts
