"""Links to chapters that a lecturer has dropped become plain text."""

import re
from collections.abc import Callable, Collection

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
