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

import re
from html import escape
from typing import Any

from nbformat import NotebookNode

from deck import prose
from deck.markup import Outputs, Slide, explorers, render

#: Below its heading a slide has room for this many lines, of about this many words.
LINES, WORDS_IN_A_LINE = 12, 10
PREDICTION = "**Predict first"
_SKIPPED_SECTION = re.compile(r"(?i)#+ *(Exercises?|Read next)\s*$")
_HIDDEN = {"check", "starter", "solution", "worked", "hide-cell", "remove-cell", "remove-output"}
_WHOLE = "slide", "subslide", "fragment"


def _slide_type(cell: NotebookNode) -> str:
    chosen = cell.metadata.get("slideshow", {}).get("slide_type", "").strip("-")
    hidden = _HIDDEN.intersection(cell.metadata.get("tags", []))
    if cell.cell_type == "markdown" and hidden <= {"worked"} and chosen == "fragment":
        return chosen
    is_solution = cell.cell_type == "code" and "show.solution(" in cell.source
    return "skip" if hidden or is_solution or cell.cell_type == "raw" else chosen


def _source(cell: NotebookNode, unfold: bool) -> str:
    """A text cell's Markdown, with its pasted pictures, and without what it folds away."""
    folded = r"<summary>.*?</summary>|</?details>" if unfold else r"<details.*?(</details>|\Z)"
    text = re.sub(f"(?s){folded}", "", cell.source)
    for name, bundle in cell.get("attachments", {}).items():
        for kind, content in bundle.items():
            address = f"data:{kind};base64,{''.join(content.split())}"
            text = text.replace(f"attachment:{name}", address)
    return text


def _output(output: Any) -> Slide | None:
    """An output as it would be shown. Its kind is "explorer", "figure" or "result"."""
    data = output.get("data", {})
    if live := explorers([output]):
        return Slide("".join(live.values()), kind="explorer")
    for kind in "image/png", "image/jpeg":
        if kind in data:
            alt = escape(output.metadata.get(kind, {}).get("alt", ""))
            picture = f'<img alt="{alt}" src="data:{kind};base64,{"".join(data[kind].split())}">'
            return Slide(f'{picture}<p aria-hidden="true">{alt}</p>', kind="figure")
    if html := data.get("text/html") or data.get("image/svg+xml"):
        return Slide(html, kind="figure" if re.match(r"<(img|svg|\?xml)", html) else "result")
    if text := data.get("text/latex") or data.get("text/markdown"):
        return Slide(render(text), kind="result")
    text = output.text if output.get("name") == "stdout" else data.get("text/plain")
    return Slide(f"<pre>{escape(text.rstrip())}</pre>", kind="result") if text else None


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
        if self.waiting is None:
            self.slides[-1].notes += html
        else:
            self.waiting += html

    def start(self, kind: str, html: str = "") -> None:
        """Start a slide. Only one of the kind "text" takes more."""
        heading = "" if kind == "explorer" else self.heading
        self.slides.append(Slide(heading + html, self.waiting or "", kind))
        self.lines, self.words = 0 if kind == "text" else LINES, 0
        self.waiting, self.openings = None, []

    def make_room(self, *texts: str) -> None:
        """Count these onto the last slide, or else start one for them."""
        words = sum(map(prose.words, texts))
        lines = sum(
            3 if text.startswith("$$") else 0.5 + -(-prose.words(text) // WORDS_IN_A_LINE)
            for text in texts
            if text
        )
        if self.lines + lines > LINES or self.words + words > prose.WORDS:
            self.start("text")
        self.lines, self.words = self.lines + lines, self.words + words

    def show(self, *texts: str) -> None:
        """Show these together."""
        if any(texts):
            self.make_room(*texts)
            self.slides[-1].shown += "".join(map(render, texts))

    def table(self, lead: str, block: prose.Block) -> None:
        """Spread a table over slides, each of which has its head."""
        head, rows = "\n".join(block.text.split("\n")[:2]), block.items[1:]
        self.make_room(lead, head, *rows)
        count = -(-prose.words(block.text) // prose.WORDS) or 1
        size = min(7, -(-len(rows) // count)) or 1
        for first in range(0, len(rows) or 1, size):
            if first:
                self.start("text")
            part = "\n".join([head, *rows[first : first + size]])
            self.slides[-1].shown += render("" if first else lead) + render(part)
        self.lines = LINES

    def end_section(self) -> None:
        """A section with no key part shows the first sentence of each paragraph."""
        for opening in self.openings:
            self.show(opening)
        self.lines, self.openings = LINES, []

    def section(self, heading: str) -> None:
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
        blocks, lead, held = prose.blocks(source), "", ""
        kinds = ["", *(block.kind for block in blocks), ""]
        if chosen in _WHOLE:
            self.lines = LINES
        for block, before, after in zip(blocks, kinds, kinds[2:], strict=False):
            if block.kind == "heading":
                self.section(block.text)
                continue
            if self.skipped_level and not chosen:
                continue
            if chosen == "notes":
                pass
            elif block.kind == "table":
                self.table(lead, block)
            elif block.kind == "list":
                for item in block.items:
                    self.show(lead, item if chosen else prose.shortened(item))
                    lead = ""
            elif block.kind != "paragraph":
                self.show(lead, block.text)
            elif block.text.startswith(PREDICTION):
                self.start("prediction", "".join(map(render, prose.sentences(block.text))))
                self.is_predicting = True
            elif self.waiting is None and not self.slides[0].notes and block.text.startswith("**"):
                self.slides[0].shown += render(prose.sentences(block.text)[0])
            else:
                key = prose.key_sentences(block.text, before, after)
                lead = block.text if chosen else key if after == "formula" else prose.shortened(key)
                if self.waiting is not None:
                    self.openings.append(prose.sentences(block.text)[0])
                if after in ("formula", "list", "table"):  # It stays with what it leads up to.
                    held = render(block.text)
                    continue
                self.show(lead)
            self.note(held + render(block.text))
            lead = held = ""

    def code(self, cell: NotebookNode, outputs: list[Any], chosen: str) -> None:
        shown = [*filter(None, map(_output, outputs))]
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
            elif chosen or self.is_predicting:
                self.start(each.kind, each.shown)
        self.is_predicting &= not shown

    def step(self, html: str) -> None:
        self.slides[-1].shown += f'<div class="fragment">{html}</div>'
        self.lines = LINES


def slides(notebook: NotebookNode, ran: Outputs) -> list[Slide]:
    """The slides of a notebook, with the outputs `ran` in place of those that it has stored."""
    deck, coming = _Deck(), iter(ran)
    for cell in notebook.cells:
        outputs = next(coming) if cell.cell_type == "code" else []
        if (chosen := _slide_type(cell)) == "skip":
            continue
        if cell.cell_type == "code":
            if chosen in _WHOLE or not (chosen or deck.skipped_level):
                deck.code(cell, outputs, chosen)
        elif chosen == "fragment":
            deck.step(html := render(_source(cell, unfold=True)))
            deck.note(html)
        else:
            deck.text(_source(cell, unfold=False), chosen)
    deck.end_section()
    deck.slides[-1].notes += deck.waiting or ""
    return deck.slides
