"""Runs `nothot mark` as a lecturer does, from a clean install that is never activated."""

import csv
import os

from hand_ins import SET, HandIn, quick_set, unpacked, zipped
from processes import run


class Lecturer:
    def __init__(self, scripts, folder):
        self.scripts, self.folder, self.out = scripts, folder, folder / "märks 1"
        own = dict.fromkeys(["JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR"], str(folder / "jupyter"))
        self.environment = own | {"PATH": os.defpath, "PYTHONPATH": ""}
        unpacked(folder, {"sets/quick.ipynb": quick_set()})

    def command(self, files, *options):
        submissions = zipped(self.folder / "week.zip", files) if isinstance(files, dict) else files
        return self.scripts / "nothot", "mark", submissions, "--out", self.out, *options

    def mark(self, files, *options, check=True):
        command = self.command(files, "--sets", "sets", *options)
        done = run(*command, check=check, cwd=self.folder, **self.environment)
        assert "Traceback" not in done.stderr
        return done.stdout + done.stderr

    def nbgrader(self, *arguments, program="nbgrader"):
        activated = self.environment | {"PATH": f"{self.scripts}{os.pathsep}{os.defpath}"}
        return run(self.scripts / program, *arguments, cwd=self.out, **activated)

    def table(self):
        assert (self.out / "marks.csv").read_bytes().startswith(b"\xef\xbb\xbfstudent,set,points,")
        with (self.out / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
            return {row["student"]: row for row in csv.DictReader(file)}

    def type(self, student, **cells):
        table = self.table()
        table[student] |= cells
        with (self.out / "marks.csv").open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows([table[student], *(row.values() for row in table.values())])

    def looks(self):
        return {name: row["note"] for name, row in self.table().items() if row["look"]}

    def points(self):
        return {name: row["points"] for name, row in self.table().items()}

    def page(self, student):
        return (self.out / self.table()[student]["feedback"]).read_text(encoding="utf-8")


def quick(**answers):
    work = HandIn(quick_set())
    for name, body in answers.items():
        work.answer(name, f"def {name}(x):\n    " + body.replace("\n", "\n    "))
    return work


def moodle(name, number, file=f"{SET}.ipynb"):
    return f"{name}_{number}_assignsubmission_file/{file}"
