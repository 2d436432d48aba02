"""A Sphinx extension that turns the glossary's chapter numbers, such as (04b), into links.

The number of a chapter that the course does not have stays plain text.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode

_PAGE = "book/glossary"
#: A chapter's number, alone in brackets or in a list such as (03, 04b).
_NUMBER = re.compile(r"(?:(?<=\()|(?<=, ))(\d\d[a-z]?)(?=(?:, \d\d[a-z]?)*\))")


def _link_chapters(app: Sphinx, page: nodes.document, name: str) -> None:
    if name != _PAGE:
        return
    chapters = sorted(each for each in app.env.found_docs if each.startswith("notebooks/"))

    def link(number: str) -> nodes.Node:
        for chapter in chapters:
            if chapter.startswith(f"notebooks/{number}_"):
                title = app.env.titles[chapter].astext()
                return make_refnode(app.builder, name, chapter, None, nodes.Text(number), title)
        return nodes.Text(number)

    for text in list(page.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph):  # Not a formula, code or a link.
            parts = enumerate(_NUMBER.split(text))
            text.parent.replace(text, [link(p) if i % 2 else nodes.Text(p) for i, p in parts])


def _write_again(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """A chapter may have come or gone since the last build."""
    return [_PAGE] if _PAGE in env.found_docs else []


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("doctree-resolved", _link_chapters)
    app.connect("env-updated", _write_again)
    return {"parallel_read_safe": True}
