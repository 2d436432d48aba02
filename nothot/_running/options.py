"""Check the options of parallel work, without importing what would do it."""

from typing import Any

from nothot import _checks


def checked_workers(workers: Any) -> int:
    """A number of workers, or −1 for one on each core."""
    is_all = isinstance(workers, int) and workers == -1
    return -1 if is_all else _checks.integer("workers", workers, 1, 1024, example=2)


def check_options(workers: Any, progress: Any) -> None:
    """Either may be None."""
    checked_workers(-1 if workers is None else workers)
    _checks.flag("progress", False if progress is None else progress)
