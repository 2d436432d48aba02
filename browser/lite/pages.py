"""Put the buttons on the book's pages. The book by itself has none, so it has no dead one."""

import re
from pathlib import Path

import links

BUTTON = (
    '<p class="in-browser"><a href="../lite/lab/index.html?path={}.ipynb">'
    "Run this chapter in your browser</a> Nothing to install.</p>"
)


def add_buttons(site: Path) -> None:
    """Give each chapter its button, and uncover what the manual has in `<!--lite ... -->`."""
    for page in *site.glob("notebooks/*.html"), *site.glob("book/**/*.html"):
        text = re.sub(r"(?s)<!--lite\s(.*?)-->", r"\1", page.read_text(encoding="utf-8"))
        page.write_text(text, encoding="utf-8")
    for page in site.glob("notebooks/*.html"):
        links.add_below_title(page, BUTTON.format(page.stem))
