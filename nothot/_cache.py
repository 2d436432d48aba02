"""A folder of finished runs: one small JSON file each, written atomically, with a checksum.

Nothing is ever locked. Two sweeps that both compute a run write the same content.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from nothot import _files

#: Raise this whenever a seed's result, or a column of a sweep, changes.
ENGINE_VERSION = 1


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class Cache:
    """Maps the full description of a run to its row."""

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"cache must be a folder, such as cache='runs'; {folder} is a file")
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def _path(self, run: dict[str, Any]) -> Path:
        return self._folder / f"{_digest(run)[:32]}.json"

    def get(self, run: dict[str, Any]) -> dict[str, Any] | None:
        """Return the row, or None if its entry is missing, damaged or from another engine."""
        try:
            entry = json.loads(self._path(run).read_bytes())
            is_sound = entry["checksum"] == _digest([entry["engine"], run, entry["row"]])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return entry["row"] if is_sound and entry["engine"] == ENGINE_VERSION else None

    def put(self, run: dict[str, Any], row: dict[str, Any]) -> None:
        """Store a row."""
        checksum = _digest([ENGINE_VERSION, run, row])
        entry = {"engine": ENGINE_VERSION, "checksum": checksum, "run": run, "row": row}
        with _files.atomic(self._path(run)) as file:
            file.write(json.dumps(entry).encode())
