"""feedback.zip: the students' pages, laid out as their platform takes them back."""

import io
import re
import zipfile

from nothot._marking import platforms
from nothot._marking.folder import Folder, Record
from nothot._marking.layouts import Layout


def _place(record: Record, layout: Layout, main: str) -> str:
    paths = [each.parts for each in layout.students[record.student]]
    name = re.sub(r'[\\/:*?"<>|\0-\x1f]', " ", record.name).strip()
    if layout.name == "moodle" and record.id:  # Moodle splits this name at each `_`.
        return f"{name.replace('_', ' ')}_{record.id}_assignsubmission_file_"
    if layout.name == "ilias":  # ILIAS reads the first two words above, and the last number below.
        own = [part for path in paths for part in path if platforms.ILIAS.fullmatch(part)]
        return f"multi_feedback_{main}/{own[-1] if own else f'{name}_-_-_{record.id}'}"
    return f"{name} ({record.id})" if record.id else record.key


def write(folder: Folder, layout: Layout, records: list[Record], main: str) -> None:
    """The pages of this download's rows. One for another set than the `main` one names its set."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for record in (record for record in records if folder.page(record).exists()):
            place = _place(record, layout, main)
            file = "feedback" if record.set in (main, "") else f"feedback-{record.set}"
            entry = zipfile.ZipInfo(f"{place}/{file}.html")
            entry.external_attr = 0o644 << 16
            if entry.filename not in archive.namelist():
                archive.writestr(entry, folder.page(record).read_bytes(), zipfile.ZIP_DEFLATED)
    folder.write("feedback.zip", packed.getvalue())
