"""Show what students wrote so that text stays text, and formulas and pictures still show."""

import re
from html import escape
from typing import Any

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from nothot._marking.reading import Cell, joined

_GAP = "\u200b"  #: A space of no width. After `<`, it keeps a browser from reading a tag.
_MATHML = (
    "math mrow mi mn mo mtext mspace msub msup msubsup mfrac msqrt mroot mover munder munderover "
    "mtable mtr mtd mstyle mpadded"
)
_MATHML_ATTRIBUTES = {"display", "mathvariant", "stretchy", "width", "columnalign", "linethickness"}
_PICTURES = ("image/png", "image/jpeg", "image/gif", "image/webp")
_LONGEST_OUTPUT = 3000


def _formula(tex: str, options: dict[str, Any]) -> str:
    """MathML, which browsers show with no script and no network."""
    plain = tex.replace("<", r" \lt ").replace(">", r" \gt ")
    try:
        found = convert(plain, display="block" if options["display_mode"] else "inline")
    except Exception:  # The converter has an error for each kind of slip.
        return f"<code>{escape(tex)}</code>"
    return nh3.clean(found, tags=set(_MATHML.split()), attributes={"*": _MATHML_ATTRIBUTES})


def picture(bundle: Any) -> str:
    """The picture in an output or an attachment, as an address that holds it. May be empty."""
    for kind in (kind for kind in _PICTURES if isinstance(bundle, dict) and kind in bundle):
        if re.fullmatch(r"[\w+/=]+", data := "".join(joined(bundle[kind]).split()), re.ASCII):
            return f"data:{kind};base64,{data}"
    return ""


def _image(renderer: Any, tokens: Any, index: int, options: Any, cell: dict[str, Any]) -> str:
    address = _MARKDOWN.normalizeLinkText(tokens[index].attrs["src"])
    found = picture(cell["attachments"].get(address.removeprefix("attachment:")))
    if not found and not address.startswith("data:"):
        return f"<em>[The picture {escape(address)} was not handed in.]</em>"
    return f'<img alt="{escape(tokens[index].content)}" src="{escape(found or address)}">'


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
_MARKDOWN.use(dollarmath_plugin, renderer=_formula, double_inline=True, allow_labels=False)
_MARKDOWN.use(amsmath_plugin, renderer=lambda tex: _formula(tex, {"display_mode": True}))
_MARKDOWN.add_render_rule("image", _image)


def text(cell: Cell) -> str:
    """A cell as HTML. Its own HTML is shown, and never obeyed."""
    source = cell.text.replace(_GAP, "")
    if cell.kind != "markdown":
        return f"<pre>{escape(source)}</pre>"
    return str(_MARKDOWN.render(source, {"attachments": cell.attachments}))


def figures(cell: Cell) -> list[str]:
    found = (picture(output.get("data")) for output in cell.outputs)
    return [f'<img alt="A figure of this notebook" src="{each}">' for each in found if each]


def printed(cell: Cell) -> str:
    """What a cell printed or returned, as plain text of a length that can be read."""
    parts = []
    for output in cell.outputs:
        data = output.get("data") if isinstance(output.get("data"), dict) else {}
        if data and not picture(data):
            parts.append(joined(data.get("text/plain")) + "\n")
        parts.append(joined(output.get("text")))
    whole = "".join(parts).strip("\n")
    more = "\n[The rest of the output is left out.]" * (len(whole) > _LONGEST_OUTPUT)
    return whole[:_LONGEST_OUTPUT] + more


def _inert(source: Any) -> str:
    """Break each tag, and each link whose address is not plainly a page or a picture."""
    harmless = r"\s*(?:https?:|attachment:|data:image/|[\w./%#-][\w./ %#-]*(?:\)|\n|$))"
    broken = re.sub(rf"\](?=[(:](?!{harmless}))", f"]{_GAP}", joined(source))
    return re.sub(r"(?i)<(?=[a-z/!?])", f"<{_GAP}", broken)


def defuse(cell: Any, is_theirs: bool) -> None:
    """Make a cell safe for Formgrader, which obeys any HTML in a notebook."""
    if is_theirs and cell.cell_type != "code":
        cell.source = _inert(cell.source)
    for output in cell.get("outputs", []):
        for kind, data in list(output.get("data", {}).items()):
            if kind == "text/html" and not picture(output.data):
                output.data[kind] = nh3.clean(joined(data))
            elif kind in ("text/markdown", "text/latex"):
                output.data[kind] = _inert(data)
            elif kind != "text/plain" and not picture({kind: data}):
                del output.data[kind]
