"""The HTML of slides: text and formulas, pictures, and explorers."""

import base64
import gzip
import json
import mimetypes
import re
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from course import CourseError
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from nothot.widgets.frontend import static_html

#: A formula becomes an element of the class "math", which slides/layout.js hands to MathJax.
MARKDOWN = (
    MarkdownIt().enable("table").use(dollarmath_plugin, double_inline=True).use(amsmath_plugin)
)
_UNBROKEN = r'<span class="unbroken">\g<0></span>'
#: The outputs of each code cell of a chapter.
Outputs = list[list[Any]]


@dataclass
class Slide:
    """The HTML of what the room sees and of the speaker's notes, and a class of slides/deck.css."""

    shown: str = ""
    notes: str = ""
    kind: str = ""


def render(text: str) -> str:
    """Markdown as HTML, whose links lead to the site's pages and not to their sources."""
    html = MARKDOWN.render(text)
    # A line could otherwise break between a formula and its bracket or its full stop.
    html = re.sub(r'\(?<span class="math inline">[^<]*</span>[.,;:?)]*', _UNBROKEN, html)
    html = re.sub(r'href="(?:[^":]*/)?([^"/:]+)\.ipynb', r'href="../notebooks/\1.html', html)
    return re.sub(r'(href="[^":]+)\.md(?=["#])', r"\1.html", html)


def stack(slides: list[Slide]) -> str:
    """One slide, and any below it."""
    html = "".join(
        f'<section data-kind="{slide.kind}">{slide.shown}'
        f'<aside class="notes">{slide.notes}</aside></section>\n'
        for slide in slides
    )
    return html if len(slides) == 1 else f"<section>{html}</section>\n"


def with_pictures(html: str, source: Path) -> str:
    """Put into the HTML each picture that it names by a path from the file `source`."""

    def packed(tag: re.Match[str]) -> str:
        name = unquote(unescape(tag["path"]))
        start = source.parents[1] if name.startswith("/") else source.parent  # As Sphinx has it.
        if not (path := start / name.lstrip("/")).is_file():
            folder = source.parent.name
            raise CourseError(
                f"{folder}/{source.name} shows the picture {name!r}, which is not in {folder}/. "
                "Put it there, and name it as in ![what it shows](map.png)"
            )
        content = base64.b64encode(path.read_bytes()).decode()
        return f'{tag["start"]}"data:{mimetypes.guess_type(name)[0]};base64,{content}"'

    return re.sub(r"""(?P<start><img\b[^>]*?\bsrc=)(["'])(?!//)(?P<path>[^:"']+)\2""", packed, html)


def explorers(outputs: list[Any]) -> dict[str, str]:
    """The HTML of each explorer among some cells' outputs, by its title."""
    html = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    found = {}
    for packed in re.findall(r'data-nothot="([^"]+)"', html):
        state = json.loads(gzip.decompress(base64.b64decode(packed)))
        # slides/mirror.js and slides/keys.js look after whatever is marked as live.
        widget = static_html(state).replace(" data-nothot=", " data-live data-nothot=", 1)
        found[state["setup"]["title"]] = f"<div data-prevent-swipe>{widget}</div>"
    return found
