"""Read a deck that was written by hand, in Markdown.

A line of three dashes starts a slide, and "Notes:" starts its speaker's notes. A line of two dashes
starts a slide below the last one. Later slides then keep their addresses, such as #/7. A line like

    [explorer]: 03_fire "Plant at random"

takes that explorer from the chapter. {{ title }} and {{ lecturer }} stand for those of course.toml.
"""

import re
from collections.abc import Callable
from html import escape

from course import Course, CourseError

from deck import markup

_EXPLORER = re.compile(r"(?m)^\[explorer\]:(.*)$")


def _split(text: str, line: str) -> list[str]:
    """Split at each such line that is not in a block of code."""
    parts, start = [], 0
    for found in re.finditer(rf"(?ms)^```.*?^```|^({line})[ \t]*$", text):
        if found[1]:
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]


def stacks(
    name: str,
    text: str,
    settings: Course,
    ran: dict[str, markup.Outputs],
    report: Callable[[str], object],
) -> list[list[markup.Slide]]:
    """Each slide with those below it. `report` gets the name of each missing chapter."""

    def explorer(line: str) -> str:
        if not (named := re.fullmatch(r'\s*(\S+?)(?:\.ipynb)?\s+"(.+)"\s*', line)):
            raise CourseError(
                f"slides/{name} has the line [explorer]:{line}, but it needs a chapter and a "
                'title in straight quotes, as in [explorer]: 03_fire "Plant at random"'
            )
        chapter, title = named.groups()
        if chapter not in ran:
            report(chapter)
            return (
                f"<h2>{escape(title)}</h2><p>This explorer is from the chapter {escape(chapter)}, "
                "which is not in this course.</p>"
            )
        found = markup.explorers([output for cell in ran[chapter] for output in cell])
        if title not in found:
            raise CourseError(
                f"slides/{name} asks for the explorer {title!r}, but {chapter} has {list(found)}"
            )
        return found[title]

    def render(text: str) -> str:
        setting = r"\{\{ *(title|short_title|lecturer) *\}\}"
        return re.sub(setting, lambda key: escape(getattr(settings, key[1])), markup.render(text))

    def slide(text: str) -> markup.Slide:
        shown, *notes = _split(text, "Notes:")
        live = "".join(map(explorer, _EXPLORER.findall(shown)))
        return markup.Slide(render(_EXPLORER.sub("", shown)) + live, render("".join(notes)))

    texts = [*filter(str.strip, _split(text, "---"))] or [""]
    return [[*map(slide, _split(stack, "--"))] for stack in texts]
