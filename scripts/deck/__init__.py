"""Add reveal.js decks to the built site: one for each chapter, and one for each slides/*.md.

`chapter` lays out a chapter's slides, from the parts of its text that `prose` picks and from its
`outputs`. `written` reads a deck that was written by hand, and `markup` makes the HTML for both.
Figures and explorers come from the chapters as the build ran them, so nothing is computed twice.
"""

import re
import shutil
from html import escape
from importlib.resources import files
from pathlib import Path

import course
import links
import nbformat

from deck import chapter, markup, written

#: What the decks take from the copy of reveal.js in sphinx-revealjs.
REVEAL = "dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"
#: The foot of each deck's first slide.
FOOT = """<footer><p><a href="{home}">{course}</a> · {lecturer}</p><p class="keys">Arrow keys or a
clicker turn the slides. <b>S</b> opens the speaker's notes, <b>F</b> fills the screen, and
<b>Ctrl+P</b> (⌘P on a Mac) prints one slide to a page.</p></footer>"""
MATHJAX = '<script src="../_static/tex-svg-full.js"></script>'
GREETING = '<script src="speaker.js"></script><script>greetProjector()</script></head>'
LINK = '<p class="nothot-slides"><a href="../slides/{}.html">Slides for this chapter</a></p>'


def _copy_files(source: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(source, folder, ignore=shutil.ignore_patterns("*.md", ".*", "deck.html"))
    reveal = files("sphinx_revealjs") / "_static/revealjs"
    for name in REVEAL:
        (folder / Path(name).name).write_bytes(reveal.joinpath(name).read_bytes())
    view = reveal.joinpath("plugin/notes/speaker-view.html").read_text(encoding="utf-8")
    (folder / "speaker-view.html").write_text(view.replace("</head>", GREETING), encoding="utf-8")


def build(
    site: Path, chapters: dict[Path, nbformat.NotebookNode], root: Path = course.ROOT
) -> list[str]:
    """Write <site>/slides/, and return the names of the dropped chapters that the decks mention.

    `chapters` has each chapter as the build ran it.
    """
    settings, source, folder = course.read(root), root / "slides", site / "slides"
    ran = {
        path.stem: [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
        for path, notebook in chapters.items()
    }
    template = (source / "deck.html").read_text(encoding="utf-8")
    dropped: set[str] = set()

    def unlinked(text: str) -> str:
        return links.unlinked(text, ran, dropped.add)

    def write(name: str, stacks: list[list[markup.Slide]], path: Path, home: str) -> None:
        first = stacks[0][0]
        heading = re.search(r"(?s)<h[12]>(.*?)</h[12]>", first.shown)
        first.shown += FOOT.format(
            home=escape(home),
            course=escape(settings.short_title),
            lecturer=escape(settings.lecturer),
        )
        slides = markup.with_pictures("".join(map(markup.stack, stacks)), path)
        parts = {
            "title": re.sub("<.*?>", "", heading[1]) if heading else escape(name),
            "course": escape(settings.short_title),
            "slides": slides,
            "mathjax": MATHJAX if 'class="math' in slides else "",
        }
        page = re.sub(r"\{\{ (\w+) \}\}", lambda part: parts[part[1]], template)
        (folder / f"{name}.html").write_text(page, encoding="utf-8")

    _copy_files(source, folder)
    for path, notebook in chapters.items():
        slides = chapter.slides(nbformat.reads(unlinked(nbformat.writes(notebook)), 4))
        page = f"notebooks/{path.stem}.html"
        write(path.stem, [[slide] for slide in slides], path, f"../{page}")
        links.add_below_title(site / page, LINK.format(escape(path.stem)))
    # These come last, so that one with a chapter's name takes the place of that chapter's deck.
    for path in sorted([*source.glob("[!.]*.md"), *source.glob("[!.]*/*.md")]):
        if path.stem == "index" or path.parent != source:
            raise course.CourseError(
                f"{path.relative_to(root).as_posix()} cannot be a deck; put it directly into "
                "slides/, with any name but index.md, such as week1.md"
            )
        text = unlinked(path.read_text(encoding="utf-8-sig"))
        stacks = written.stacks(path.name, text, settings, ran, dropped.add)
        write("index" if path.stem == "lecture" else path.stem, stacks, path, "../book/index.html")
    return sorted(dropped)
