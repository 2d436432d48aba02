"""Text that must reach the reader as it was meant: axes' labels, and the pages' blocks."""

import json
import re
import shutil

import nbformat
import pytest
from processes import ROOT, run

from nothot.widgets import Chart, Series, frontend

# Just enough of a document to draw a chart. It prints the axes' labels, with [raised] parts.
DOCUMENT = """
const texts = [];
const make = (tag) => {
  const node = { style: {}, parts: [], setAttribute: (name, value) => (node[name] = value) };
  node.append = (...children) => node.parts.push(...children);
  if (tag === "text") texts.push(node);
  return node;
};
const document = { createElement: make, createElementNS: (_, tag) => make(tag) };
function read(text) {
  let height = 0;
  return text.parts.map((part) => {
    height += part.dy ?? 0;
    const words = part.parts?.join("") ?? part;
    return height ? `[${words}]` : words;
  }).join("");
}
"""


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
@pytest.mark.parametrize(
    ("label", "shown"),
    [
        ("s^τ × P(s)", "s[τ] × P(s)"),
        ("s / L^D", "s / L[D]"),
        ("x^-1.5, L^(2 − τ) and θ^{1/2}.", "x[-1.5], L[2 − τ] and θ[1/2]."),
        ("Pr{X ≥ x} ^ (trees)", "Pr{X ≥ x} ^ (trees)"),
    ],
)
def test_an_axis_raises_its_exponents(label, shown, tmp_path):
    chart = json.dumps(Chart([Series([1], [1])], label, label).data)
    draw = f"chartPanel({chart}); console.log(texts.slice(-2).map(read).join('\\n'));"
    (tmp_path / "draw.js").write_text(DOCUMENT + frontend._script() + draw, encoding="utf-8")
    assert run("node", tmp_path / "draw.js").stdout.splitlines() == [shown, shown]


def crowded(text):
    """The headings, fences, formulas, tables and lists that lack a blank line before them."""
    found, fence, block = [], "", []
    for line in re.sub(r"(?s)\A---\n.*?\n---\n", "", text).splitlines():  # Less front matter.
        start = line.strip()
        if fence:
            fence = "" if start == fence else fence
            continue
        opening = re.match(r"`{3,}|\$\$$", start)
        fence = opening[0] if opening else ""
        kind = next((k for k in (r"\|", r"[-*] |\d+\. ") if re.match(k, start)), None)
        goes_on = kind and any(re.match(kind, earlier) for earlier in block)
        if block and (opening or re.match("#+ ", line) or (kind and not goes_on)):
            found.append(line)
        is_target = re.fullmatch(r"\(.*\)=", start)  # MyST's name for the heading below it.
        block = [*block, start] if start and not is_target else []
    return found


@pytest.mark.parametrize(
    "block", ["## Two", "```\n# a\n```", "$$\nx\n$$", "| a |\n|-|", "- a\n- b"]
)
def test_a_missing_blank_line_is_found(block):
    assert crowded(f"Words.\n{block}") == block.splitlines()[:1]
    assert crowded(f"Words.\n\n{block}") == []


@pytest.mark.house
def test_every_page_has_a_blank_line_before_each_block():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("book/**/*.md"), *ROOT.glob("slides/*.md")]
    texts = {path: path.read_text(encoding="utf-8") for path in pages}
    for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("problems/*/*.ipynb")]:
        cells = nbformat.read(path, as_version=4).cells
        texts[path] = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert [(path.name, line) for path, text in texts.items() for line in crowded(text)] == []
