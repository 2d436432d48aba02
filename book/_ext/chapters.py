"""A Sphinx extension that fits the pages to this copy: its course.toml, and its chapters."""

import json
import re
import sys
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

sys.path.append(str(Path(__file__).parents[2] / "scripts"))

import course
import links


def _name_the_site(app: Sphinx, config: Config) -> None:
    settings = course.read()
    config.project = config.html_title = settings.short_title
    config.author = settings.lecturer


def _as_text(text: str) -> str:
    """Markdown that shows the text as it is."""
    return re.sub(r"([^\w\s])", lambda mark: "\\" * mark[1].isascii() + mark[1], text)


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = links.unlinked(source[0], [path.stem for path in course.chapters()])
    if name.startswith("notebooks/") and "attachment:" in source[0]:
        notebook = json.loads(source[0])
        for cell in [each for each in notebook["cells"] if "attachments" in each]:
            cell["source"] = links.with_attachments("".join(cell["source"]), cell)
        source[0] = json.dumps(notebook)
    if name == app.config.root_doc:
        source[0] = source[0].replace("{{ title }}", _as_text(course.read().title))


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("config-inited", _name_the_site)
    app.connect("source-read", _adapt)
    return {"parallel_read_safe": True}
