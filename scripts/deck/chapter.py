"""Make a chapter's slides. All its prose goes into the speaker's notes.

A cell's slide type, in its standard `slideshow` metadata, says what the room sees of it:

    none             its key parts. For text: see `_Deck.text`. For code: its figures and
                     explorers, and any other output that answers a prediction
    slide, subslide  all its text, or all its outputs (its code if it has none), on a new slide
    fragment         the same, as the next step of the slide before
    notes            nothing
    skip             nothing, and it is left out of the notes too

Exercises and "Read next" are skipped unless they have a type. Solutions and checks always are,
but for a worked answer that is marked as a fragment.
"""

import math
import re
from html import escape

from nbformat import NotebookNode

from deck import prose
from deck.markup import Slide, render
from deck.outputs import slides_of

#: Below its heading a slide has room for this many lines, of about this many words.
LINES, WORDS_IN_A_LINE = 12.0, 10
PREDICTION = "**Predict first"
_SKIPPED_SECTION = re.compile(r"(?i)#+ *(Exercises?|Read next)\b")
_HIDDEN = {"check", "starter", "solution", "worked", "hide-cell", "remove-cell", "remove-output"}
_WHOLE = "slide", "subslide", "fragment"


def _slide_type(cell: NotebookNode) -> str:
    chosen = cell.metadata.get("slideshow", {}).get("slide_type", "").strip("-")
    hidden = _HIDDEN.intersection(cell.metadata.get("tags", []))
    if cell.cell_type == "markdown" and hidden <= {"worked"} and chosen == "fragment":
        return chosen
    is_solution = cell.cell_type == "code" and "show.solution(" in cell.source
    return "skip" if hidden or is_solution or cell.cell_type == "raw" else chosen


def _lines(text: str) -> float:
    """About how many lines some Markdown takes, with the gap below it."""
    if text.startswith(("$$", "\\begin")):
        return 3
    if re.search(r"!\[|<img", text):
        return LINES - 2
    return 0.4 + max(math.ceil(prose.words(text) / WORDS_IN_A_LINE), text.count("\n"))


class _Deck:
    """Fills slides as the chapter is read from top to bottom."""

    def __init__(self) -> None:
        self.slides = [Slide(kind="title")]
        self.heading = ""
        self.lines, self.words = LINES, 0  # How full the last slide is.
        self.skipped_level = 0  # That of the heading whose section is being skipped.
        self.is_predicting = False
        # While a section has no slide yet, its notes wait, with its paragraphs' first sentences.
        self.waiting: str | None = None
        self.openings: list[str] = []

    def note(self, html: str) -> None:
        """Add to the notes of the slide that is on show at this point of the chapter."""
        if self.waiting is None:
            self.slides[-1].notes += html
        else:
            self.waiting += html

    def start(self, kind: str, html: str = "") -> None:
        """Start a slide. A figure or a result leaves some room for what is said about it."""
        heading = "" if kind == "explorer" else self.heading
        self.slides.append(Slide(heading + html, self.waiting or "", kind))
        self.waiting, self.openings = None, []
        self.words = prose.words(html)
        if kind == "figure":  # The column beside it is narrow.
            self.lines = LINES - (52 - self.words) / WORDS_IN_A_LINE
        elif kind == "result" and "<img" not in html:
            self.lines = 1.2 * (html.count("<tr") or html.count("\n") + 2)
        else:
            self.lines = 0 if kind == "text" else LINES

    def show(self, lead: list[str], *blocks: str, lines: float | None = None) -> None:
        """Show some sentences and the blocks that they lead up to, on one slide if they fit."""
        if not (texts := [*lead, *blocks]):
            return
        words = sum(map(prose.words, texts))
        own = sum(map(_lines, blocks)) if lines is None else lines
        lines = own + sum(map(_lines, lead))
        if lead and blocks and words > prose.WORDS and not blocks[0].startswith("$$"):
            self.show(lead)
            self.show([], *blocks, lines=own)
            return
        is_full = self.lines + lines > LINES or self.words + words > prose.WORDS
        if is_full or (blocks and self.slides[-1].kind != "text"):
            self.start("text")
        self.lines, self.words = self.lines + lines, self.words + words
        self.slides[-1].shown += "".join(map(render, texts))

    def spread(self, lead: list[str], block: prose.Block, is_whole: bool) -> None:
        """Show a table or a list, in about equal parts if it needs several slides."""
        if block.kind == "table":
            head, rows = block.text.split("\n")[:2], block.items[1:]
            count = max(math.ceil(prose.words(block.text) / prose.WORDS), math.ceil(len(rows) / 8))
            size = math.ceil(len(rows) / (count or 1)) or 1
            for first in range(0, len(rows) or 1, size):
                part = [*head, *rows[first : first + size]]
                self.show(lead, "\n".join(part), lines=LINES if first else 1.2 * len(part))
                lead = []
            return
        items = block.items if is_whole else [*map(prose.opening, block.items)]
        is_short = sum(map(prose.words, items)) <= prose.WORDS and len(items) <= 6
        for part in [items] if is_short else [[item] for item in items]:
            self.show(lead, *part)
            lead = []

    def end_section(self) -> None:
        """A section with no key part shows how each of its paragraphs opens."""
        for opening in self.openings:
            self.show([opening])
        self.lines, self.openings = LINES, []

    def section(self, heading: str) -> None:
        """The first heading is the deck's title. Each later one heads its section's slides."""
        html = render(heading).strip()
        level, title = int(html[2]), html[4:-5]
        if level <= self.skipped_level or not self.skipped_level:
            self.skipped_level = level if _SKIPPED_SECTION.match(heading) else 0
        self.end_section()
        self.heading = f"<h2>{title}</h2>"
        if len(self.slides) == 1 and not self.slides[0].shown:
            self.slides[0].shown = f"<h1>{title}</h1>"
        else:
            self.waiting = self.waiting or ""

    def text(self, source: str, chosen: str) -> None:
        """The key parts are the opening question, predictions, formulas, lists, tables,
        quotations, and the sentences that `prose.key_sentences` picks."""
        blocks, lead, unnoted = prose.blocks(source), list[str](), ""
        kinds = ["", *(block.kind for block in blocks), ""]
        if chosen in _WHOLE:
            self.lines = LINES
        for block, before, after in zip(blocks, kinds, kinds[2:], strict=False):
            if block.kind == "heading":
                self.section(block.text)
                continue
            if self.skipped_level and not chosen:
                continue
            unnoted += render(block.text)
            if chosen == "notes":
                pass
            elif block.kind in ("table", "list"):
                self.spread(lead, block, is_whole=bool(chosen))
            elif block.kind != "paragraph":
                self.show(lead, block.text)
            elif block.text.startswith(PREDICTION):
                self.start("prediction", "".join(map(render, prose.sentences(block.text))))
                self.is_predicting = True
            elif self.waiting is None and not self.slides[0].notes and block.text.startswith("**"):
                question, *rest = prose.sentences(block.text)
                self.slides[0].shown += render(question)
                self.note(unnoted)
                unnoted = ""
                key = prose.key_sentences(" ".join(rest), before, "")
                self.show(rest if chosen else prose.sentences(key))
            else:
                key = block.text if chosen else prose.key_sentences(block.text, before, after)
                lead = prose.sentences(key)
                if self.waiting is not None:
                    self.openings.append(prose.opening(block.text, prose.WORDS / 2))
                if after in ("formula", "list", "table"):  # It stays with what it leads up to.
                    continue
                if before == "formula" and prose.words(key) <= WORDS_IN_A_LINE:  # "where x is ..."
                    self.slides[-1].shown += render(key)
                else:
                    self.show(lead)
            self.note(unnoted)
            lead, unnoted = [], ""

    def code(self, cell: NotebookNode, chosen: str) -> None:
        """Each figure and explorer gets a slide. A cell's tables and printed lines share one."""
        shown = [slide for output in cell.outputs for slide in slides_of(output)]
        if chosen and not shown:
            shown = [Slide(f"<pre>{escape(cell.source)}</pre>", kind="result")]
        if chosen == "fragment":
            self.step("".join(each.shown for each in shown))
            return
        for i, each in enumerate(shown):
            if each.kind != "result":
                self.start(each.kind, each.shown)
            elif i and self.slides[-1].kind == "result" and (chosen or self.is_predicting):
                self.slides[-1].shown += each.shown
                self.lines = LINES
            elif chosen or self.is_predicting:
                self.start(each.kind, each.shown)
        self.is_predicting &= not shown

    def step(self, html: str) -> None:
        """Add a part to the last slide that shows only at the next click."""
        self.slides[-1].shown += f'<div class="fragment">{html}</div>'
        self.lines = LINES


def slides(notebook: NotebookNode) -> list[Slide]:
    """The slides of a notebook that has been run."""
    deck = _Deck()
    for cell in notebook.cells:
        if (chosen := _slide_type(cell)) == "skip":
            continue
        if cell.cell_type == "code":
            if chosen in _WHOLE or not (chosen or deck.skipped_level):
                deck.code(cell, chosen)
        elif chosen == "fragment":
            deck.step(html := render(prose.source(cell, unfold=True)))
            deck.note(html)
        else:
            deck.text(prose.source(cell, unfold=False), chosen)
    deck.end_section()
    deck.slides[-1].notes += deck.waiting or ""
    return deck.slides
