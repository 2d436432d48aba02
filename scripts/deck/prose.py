"""Cut a cell's Markdown into blocks, and pick the parts of each that are worth a slide."""

import re
from itertools import pairwise
from typing import NamedTuple

import links
from nbformat import NotebookNode

from deck.markup import MARKDOWN

#: A slide holds this many words, and so does any one part of it.
WORDS = 65
_KINDS = {"bullet_list": "list", "ordered_list": "list", "math_block": "formula"}
_KINDS |= {"math_block_label": "formula", "amsmath": "formula"}
#: No sentence ends inside a formula, code, a link or emphasis.
_WHOLE = re.compile(r"(?s)\$\$.*?\$\$|\$.*?\$|`.*?`|\[[^\]]*\]\(.*?\)|(\*\*?)\S.*?([.?!]?)\1")
_ASIDE = r"(?s)\(.*\)"
_LOOKS_BACK = re.compile(
    r"(This|That|These|Those|Such|It|Its|They|Their|So|Then|Both|Nor|(We c|C)all th(is|at))\b"
)


class Block(NamedTuple):
    """A heading, paragraph, formula, list, table, blockquote or other, with its source."""

    kind: str
    text: str
    items: list[str]


def _undirected(directive: re.Match[str]) -> str:
    """One of Jupyter Book's blocks, such as ```{note}, as plain Markdown."""
    _, name, argument, body = directive.groups()
    if re.search("dropdown|toggle|solution", name + "".join(re.findall(":class:.*", body))):
        return ""
    body = re.sub(r"(?m)^:[\w-]+:.*\n", "", body).strip()
    if name in ("figure", "image"):
        return f"![]({argument.strip()})\n\n{body}"
    return f"$$\n{body}\n$$" if name == "math" else f"{argument.strip()}\n\n{body}"


def source(cell: NotebookNode, unfold: bool) -> str:
    """A text cell's Markdown, with its pasted pictures, and without what it folds away."""
    folded = r"<summary>.*?</summary>|</?details>" if unfold else r"<details.*?(</details>|\Z)"
    text = re.sub(rf"(?s){folded}|<!--.*?-->", "", cell.source)
    text = re.sub(r"(?ms)^(```+|:::+)\{([\w-]+)\}([^\n]*)\n(.*?)^\1$", _undirected, text)
    return links.with_attachments(text, cell)


def blocks(text: str) -> list[Block]:
    """The blocks of a text. A list's `items` are its own, and a table's are its rows."""
    lines, found = text.split("\n"), list[Block]()
    for token in MARKDOWN.parse(text):
        own = "\n".join(lines[slice(*token.map)]).strip() if token.map else ""
        kind = token.type.removesuffix("_open")
        if own and token.level == 0 and kind != "hr":
            found.append(Block(_KINDS.get(kind, kind), own, []))
        elif own and (kind, token.level) in [("list_item", 1), ("tr", 2)]:
            found[-1].items.append(own)
    return [part for block in found for part in _unquoted(block)]


def _unquoted(block: Block) -> list[Block]:
    """A quotation that is too long for one slide counts as plain text."""
    if block.kind == "blockquote" and words(block.text) > WORDS * 1.15:
        return blocks(re.sub(r"(?m)^ *> ?", "", block.text))
    return [block]


def _masked(text: str) -> str:
    return _WHOLE.sub(lambda part: (part[2] or "").rjust(len(part[0]), "X"), text)


def words(text: str) -> int:
    """How many words a reader sees. A formula counts as one."""
    seen = re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "x", re.sub(r"\]\(.*?\)|<[a-z/].*?>", "", text))
    return sum(bool(re.search(r"\w", word)) for word in seen.split())


def sentences(text: str) -> list[str]:
    """The sentences of a paragraph."""
    gaps = re.finditer(r"(?<!\bal)[.?!][\"”)]?(\s+)(?![a-z\s])", _masked(text))
    ends = [gap.end() for gap in gaps]
    # Neither a question's number nor the "So" before a formula stands alone.
    ends = [end for end in ends if not re.fullmatch(r"[\W\d]*", text[:end])]
    cuts = [0, *(end for end in ends if not re.fullmatch(r"\w+,?", text[end:])), len(text)]
    return [text[start:end].strip() for start, end in pairwise(cuts) if start < end]


def opening(text: str, most: float = WORDS) -> str:
    """A text's first sentence, and as many more as keep it within `most` words."""
    if words(text) <= most:
        return text
    kept, *rest = sentences(text)
    while rest and words(f"{kept} {rest[0]}") <= most:
        kept += f" {rest.pop(0)}"
    return kept


def key_sentences(paragraph: str, before: str, after: str) -> str:
    """Those with a term in bold or a picture, and those that a neighbouring block needs.

    `before` and `after` are the kinds of those blocks.
    """
    each = [sentence for sentence in sentences(paragraph) if not re.fullmatch(_ASIDE, sentence)]
    keys = {i for i, sentence in enumerate(each) if re.search(r"\*\*|!\[|<img|\$\$", sentence)}
    if each and (after == "formula" or (after in ("list", "table") and paragraph.endswith(":"))):
        keys.add(len(each) - 1)
    if before == "formula" and re.match(r"[a-z]|Here\b", paragraph):  # "where x is ..."
        keys.add(0)
    if each[1:] and after != "list" and re.fullmatch(r"\*\*(\S+ ){0,4}\S+\*\*", each[0]):
        keys.add(1)  # A short label in bold says too little.
    for i in reversed(range(1, len(each))):
        has_room = sum(words(each[key]) for key in keys | {i - 1}) <= WORDS
        if i in keys and has_room and _LOOKS_BACK.match(each[i]):
            keys.add(i - 1)
    if after == "formula":  # Its symbols are explained on the way to it.
        for first in range(len(each)):
            more = keys | {*range(first, len(each))}
            can_open = not first or not _LOOKS_BACK.match(each[first])
            if can_open and sum(words(each[i]) for i in more) <= WORDS * 0.7:
                keys = more
                break
    kept = " ".join(each[i] for i in sorted(keys))
    return kept if after == "formula" else opening(kept)
