"""A chapter's links: to chapters that were dropped, to pasted pictures, and below its title."""

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any
from urllib.parse import unquote

#: The address of a chapter: its notebook, its page or its slides. A chapter's name is in `name`.
_ADDRESS = (
    r"(?:(?:\.\./)*(?:notebooks/|slides/(?=\d))|(?=[^/:\s)\"]+\.ipynb))"
    r"(?P<name>[^/:\s)\"]+?)\.(?:ipynb|html)(?:#[^\s)\"\\]*)?"
)
_LINKS = (
    re.compile(rf"\[(?P<text>[^\[\]]*)\]\({_ADDRESS}\)"),
    # In a notebook's JSON, each quotation mark has a backslash before it.
    re.compile(rf'(?s)<a href=\\?"{_ADDRESS}\\?">(?P<text>.*?)</a>'),
)


def with_attachments(text: str, cell: dict[str, Any]) -> str:
    """A cell's Markdown, in which each picture that was pasted into the cell is written out."""

    def written_out(link: re.Match[str]) -> str:
        for kind, content in cell.get("attachments", {}).get(unquote(link[1]), {}).items():
            return f"data:{kind};base64,{''.join(''.join(content).split())}"
        return link[0]

    return re.sub(r"attachment:([^)\"\n]+)", written_out, text)


def unlinked(text: str, chapters: Collection[str], report: Callable[[str], object] = str) -> str:
    """Markdown in which each link to a chapter that is not among `chapters` is plain text.

    `report` gets the name of each such chapter.
    """

    def mended(link: re.Match[str]) -> str:
        if link["name"] in chapters:
            return link[0]
        report(link["name"])
        return link["text"]

    for pattern in _LINKS:
        text = pattern.sub(mended, text)
    return text


def add_below_title(page: Path, html: str) -> None:
    """Put some HTML below the title of a built page, unless the page has it already."""
    text = page.read_text(encoding="utf-8")
    if html not in text:
        end = text.index("</h1>", text.index("<article")) + len("</h1>")
        page.write_text(text[:end] + html + text[end:], encoding="utf-8")
