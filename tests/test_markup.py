"""Students' text stays text, on our pages and in Formgrader, and formulas and pictures show."""

import re
from html.parser import HTMLParser

import nbformat
import pytest
from nbconvert.filters import markdown2html

from nothot._marking import markup
from nothot._marking.reading import Cell

HOSTILE = [
    "<script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "[a](javascript:alert(1))",
    "[a](&#106;avascript:alert(1))",
    "[a][b]\n\n[b]: javascript:alert(1)",
    "[a][b]\n\n[b]:\n  javascript:alert(1)",
    r"$\text{<script>alert(1)</script>}$",
    r"$\href{javascript:alert(1)}{x}$",
    '![" onerror="alert(1)](data:image/png;base64,AAAA)',
    "<!-- the rest is gone",
    "$$ </div><script>alert(1)</script> $$",
]


class Live(HTMLParser):
    """Collects whatever a browser would run or hide."""

    def __init__(self, page):
        super().__init__()
        self.found = ["comment"] * ("<!--" in page)
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found += [tag] * (tag == "script")
        self.found += [n for n, v in attributes if n[:2] == "on" or (v or "").startswith("javas")]


@pytest.mark.parametrize("text", HOSTILE)
def test_nothing_in_a_text_is_live(text):
    for kind in "markdown", "raw", "code":
        assert Live(markup.text(Cell(kind, text))).found == []
    markup.defuse(cell := nbformat.v4.new_markdown_cell(text), is_theirs=True)
    assert Live(markdown2html(cell.source)).found == []


def test_the_check_sees_a_live_script():
    assert Live(markdown2html(HOSTILE[0] + HOSTILE[1])).found == ["script", "onerror"]


def test_words_formulas_tables_and_pictures_show():
    text = "For k<b and L>8, $s<N/k$ and $\\nonsense{$\n\n|a|\n|-|\n|1|\n\n![](attachment:a b.png)"
    cell = nbformat.v4.new_markdown_cell(text.replace("a b", "a%20b"))
    markup.defuse(cell, is_theirs=True)
    page = markup.text(
        Cell("markdown", cell.source, attachments={"a b.png": {"image/png": "AA=="}})
    )
    assert page.startswith("<p>For k&lt;b and L&gt;8, ")
    assert re.search("<math.*<mi>s</mi><mo>&lt;</mo><mi>N</mi>", page)
    assert all(each in page for each in ["nonsense", "<td>1</td>", "data:image/png;base64,AA=="])
    assert "not handed in" in markup.text(Cell("markdown", "![](https://example.org/a.png)"))
