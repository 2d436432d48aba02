"""nbgrader's steps. Each hand-in is marked in a process of its own, which nothing outlives."""

import logging
import multiprocessing
import os
import re
import shutil
import signal
import site
import sys
import sysconfig
import tempfile
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

import nbformat
import psutil
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute
from nbgrader.utils import rmtree
from traitlets.config import Config, PyFileConfigLoader

from nothot._marking import guard
from nothot._marking.tries import Plan, Tries
from nothot._marking.verdicts import Verdict

#: nbgrader's name for a student, and a set. With no student, it is the set's own solutions.
Job = tuple[str, str]
_DISK_FULL = re.compile(r"No space left|disk is full|disk I/O error|quota exceeded|File too large")


@dataclass
class Grades:
    """What the gradebook holds of a hand-in."""

    automatic: dict[str, float] = field(default_factory=dict)  #: The points of each test.
    scores: dict[str, float] = field(default_factory=dict)  #: The same, as Formgrader has them.
    written: float | None = None  #: Formgrader's points for the written answers.
    change: float = 0  #: What else was given or taken there.
    by_hand: bool = False
    comments: dict[str, str] = field(default_factory=dict)


def require_room(cause: object, *folders: Path) -> None:
    """Raise one clear error if `cause` says that a disk is full, or a folder has no room left."""
    full = [each for each in folders if each.is_dir() and shutil.disk_usage(each).free < 10**6]
    if full or _DISK_FULL.search(str(cause)):
        where = " or ".join(map(str, full or folders))
        raise OSError(f"the disk is full, at {where}. Make room, and run the same command again")


def _processes() -> Any:
    # A fork server spares each process its imports, but only Linux can safely fork after them.
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    context.set_forkserver_preload([__name__])
    return context


class Engine:
    """nbgrader, with the settings of a course folder."""

    def __init__(self, root: Path, seconds: int | None, gigabytes: float) -> None:
        self.root = root
        # nbgrader calls `alembic` by name, which only an activated environment has on its path.
        os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.getenv("PATH", "")
        try:
            config = PyFileConfigLoader("nbgrader_config.py", str(root)).load_config()
        except Exception as error:
            raise ValueError(f"mend or delete {root / 'nbgrader_config.py'}: {error!r}") from None
        self.config = Config({"Execute": {"timeout": 120}, "Guard": {"memory": gigabytes}})
        self.config.merge(config)
        self.config.CourseDirectory.root = str(root)
        # The workers take turns at the gradebook.
        database = f"sqlite:///{root / 'gradebook.db'}?timeout=600"
        self.config.CourseDirectory.setdefault("db_url", database)
        if seconds:
            self.config.Execute.timeout = seconds
        self.limits = [self.config.Execute.timeout, gigabytes]
        # Each student gets an empty home, so name what Python would look for in the real one.
        self._found = {"PYTHONUSERBASE": site.getuserbase(), "MPLCONFIGDIR": str(root / ".fonts")}
        from nothot._kernels import disk  # Imports numba, which the workers do not need.

        if not os.getenv("NUMBA_CACHE_DIR") and not os.access(disk.folders()[0], os.W_OK):
            self._found["NUMBA_CACHE_DIR"] = str(disk.folders()[-1].parent)

    def gradebook(self) -> Gradebook:
        course = CourseDirectory(config=self.config)
        return Gradebook(course.db_url, course.course_id)

    def _run(self, step: Any, name: str, student: str = "*", **options: Any) -> None:
        """Raises ValueError with the cause, which nbgrader only logs."""
        causes: list[str] = []
        log, handler = logging.Logger("nbgrader"), logging.Handler(logging.ERROR)
        handler.emit = lambda record: causes.append(record.getMessage())  # type: ignore[method-assign]
        log.addHandler(handler)
        course = CourseDirectory(config=self.config, assignment_id=name, student_id=student)
        try:
            step(course, config=self.config.copy(), log=log, **options).start()
        except NbGraderException:
            cause = next((each for each in causes if "Traceback" in each), causes[-1])
            raise ValueError(cause.strip().splitlines()[-1]) from None

    def release(self, name: str) -> None:
        """Record a set's tests, and write its handout."""
        try:
            self._run(GenerateAssignment, name, force=True)
        except ValueError as error:
            raise ValueError(f"nbgrader refuses {self.root / 'source' / name}: {error}") from None

    def discard(self, step: str, job: Job) -> None:
        if job[0] and (folder := self.root.joinpath(step, *job)).exists():
            rmtree(str(folder))

    def _work(self, job: Job, plan: Plan, pipe: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The command ends its workers itself.
        silence = os.open(os.devnull, os.O_RDWR)
        for stream in range(3):
            os.dup2(silence, stream)
        os.environ.pop("MPLBACKEND", None)
        os.environ.update(self._found, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
        os.environ["IPYTHONDIR"] = tempfile.tempdir = str(plan.scratch)
        Tries.plan = plan
        steps = Autograde(config=self.config).autograde_preprocessors
        steps = [Tries if step is Execute else step for step in steps]
        try:
            if job[0]:
                self._run(Autograde, job[1], job[0], force=True, autograde_preprocessors=steps)
            else:
                Tries(config=self.config).preprocess(nbformat.read(plan.source, 4), {})
            pipe.send(plan.verdict)
        except Exception as error:
            pipe.send(str(error)[:300])
        guard.kill(psutil.Process().children(recursive=True))

    def autograde(
        self, jobs: dict[Job, Plan], workers: int
    ) -> Generator[tuple[Job, Verdict | str], None, None]:
        """Yield each job as it ends, with its verdict or why it failed. Close it to stop."""
        context = _processes()
        waiting, running, tried = list(jobs)[::-1], dict[Any, Any](), set[Job]()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            try:
                while waiting or running:
                    while waiting and len(running) < workers:
                        job, (answer, pipe) = waiting.pop(), context.Pipe(duplex=False)
                        jobs[job].scratch = Path(tempfile.mkdtemp(dir=scratch))
                        process = context.Process(target=self._work, args=(job, jobs[job], pipe))
                        process.start()
                        running[answer] = job, process
                        pipe.close()
                    for answer in wait(running):
                        job, process = running.pop(answer)
                        result = _received(answer)
                        process.join()
                        shutil.rmtree(jobs[job].scratch, ignore_errors=True)
                        cause = result if isinstance(result, str) else ""
                        if cause:
                            self.discard("autograded", job)
                        require_room(cause, self.root, Path(scratch).parent)
                        if cause and job not in tried:  # Two new kernels can pick the same port.
                            tried.add(job)
                            waiting.append(job)
                        else:
                            yield job, result
            finally:
                for job, process in running.values():
                    with suppress(psutil.Error):
                        worker = psutil.Process(process.pid)
                        guard.kill([worker, *worker.children(recursive=True)])
                    process.join()
                    with suppress(OSError):
                        self.discard("autograded", job)


def _received(answer: Any) -> Verdict | str:
    with answer, suppress(EOFError, OSError):
        return answer.recv() or "it gave no result"
    return "its process was killed"


def grades(book: Gradebook) -> dict[Job, Grades]:
    """Every hand-in that the gradebook knows."""
    found = {}
    for submission in (each for known in book.assignments for each in known.submissions):
        given = [grade for notebook in submission.notebooks for grade in notebook.grades]
        said = [comment for notebook in submission.notebooks for comment in notebook.comments]
        tests = [g for g in given if getattr(g.cell, "cell_type", "") == "code"]
        tests = [g for g in tests if g.auto_score is not None and g.cell.type == "GradeCell"]
        by_hand = [g for g in given if g.manual_score is not None or g.extra_credit]
        written = [g.score for g in by_hand if g not in tests]
        penalty = submission.late_submission_penalty or 0
        found[submission.student_id, submission.name] = Grades(
            {g.name: g.auto_score for g in tests},
            {g.name: g.score for g in tests},
            sum(written) if written else None,
            sum(g.score - g.auto_score for g in tests) - penalty,
            bool(by_hand),
            {each.name: each.manual_comment for each in said if each.manual_comment},
        )
    return found
