"""Read course.toml, in which a lecturer names their course and chooses its problem sets."""

import difflib
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
_EXAMPLES: dict[str, Any] = {
    "title": "Cascading failure",
    "short_title": "PHYS 204",
    "lecturer": "Your Name",
    "sets_folder": "problems",
    "sets": ["set0_line"],
}


class CourseError(ValueError):
    """Something that the lecturer can mend."""


class Course(NamedTuple):
    """The settings. `sets` has the path of each problem set that is handed out."""

    title: str
    short_title: str
    lecturer: str
    sets: list[Path]


def chapters(root: Path = ROOT) -> list[Path]:
    """Every notebook in notebooks/ is a chapter, and they come in the order of their names."""
    found = (path for path in root.glob("notebooks/*.ipynb") if not path.name.startswith("."))
    return sorted(found)


def _set(folder: Path, name: str) -> Path:
    """A set lies in a folder of its own, as nbgrader has it, or directly in `folder`."""
    found = {path.stem: path for path in [*folder.glob("*.ipynb"), *folder.glob("[!.]*/*.ipynb")]}
    if (stem := name.removesuffix(".ipynb")) not in found:
        has = f"it has {sorted(found)}" if found else 'it has no set; try sets_folder = "problems"'
        raise CourseError(f"course.toml: sets names {name!r}, which is not in {folder}; {has}")
    return found[stem]


def read(root: Path = ROOT) -> Course:
    """Read and check the settings."""
    try:
        given = tomllib.loads((root / "course.toml").read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise CourseError("course.toml is not in UTF-8; save it again in that encoding") from None
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise CourseError(
            f"course.toml cannot be read: {error}. Put text in straight quotes, double and not "
            'single, as in title = "My course", and write a folder with / and not with \\'
        ) from None
    for key in given.keys() - _EXAMPLES.keys():
        meant = difflib.get_close_matches(key.lower(), _EXAMPLES, 1, 0)[0]
        raise CourseError(f"course.toml has no setting {key!r}; did you mean {meant!r}?")
    for key, example in _EXAMPLES.items():
        value = given.get(key)
        texts = value if isinstance(value, list) else [value]
        if type(value) is not type(example) or not all(isinstance(t, str) and t for t in texts):
            line = f"{key} = {example!r}".replace("'", '"')
            raise CourseError(f"course.toml needs a line such as {line}; got {value!r}")
    sets = [_set(root / given["sets_folder"], name) for name in given["sets"]]
    title, short_title, lecturer = (" ".join(given[key].split()) for key in Course._fields[:3])
    return Course(title, short_title, lecturer, sets)
