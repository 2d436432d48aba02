"""What goes onto the slides of a chapter, and of a deck that is written by hand."""

import base64
import io
import re
import shutil

import course
import deck
import nbformat
import pytest
from bs4 import BeautifulSoup
from deck import chapter, prose
from deck.markup import render
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image
from processes import ROOT

from nothot.widgets.frontend import static_html

SETTINGS = """title = "Fire & <ice>"
short_title = "PHYS 204"
lecturer = "Dr O'Hara"
sets_folder = "problems"
sets = []
"""
OPENING = """# 20 · Ice

**Why does ice crack?** Nobody knows. We say that it is **brittle**.

## A sheet

It is thin. Its thickness is $h$, so it bears

$$
F = h^2,
$$

where $F$ is a force. That is all.

**Predict first.** Will it hold? For how long?"""


def png(height=40, panels=()):
    picture, packed = Image.new("RGB", (60, height), "white"), io.BytesIO()
    for top, foot in panels:
        picture.paste("black", (0, top, 60, foot))
    picture.save(packed, "PNG")
    return base64.b64encode(packed.getvalue()).decode()


def metadata(slide_type, tags):
    return {"tags": list(tags)} | ({"slideshow": {"slide_type": slide_type}} if slide_type else {})


def text(source, slide_type=None, tags=()):
    return new_markdown_cell(source, metadata=metadata(slide_type, tags))


def code(source, data, slide_type=None, tags=()):
    outputs = [new_output("display_data", data)] if data else []
    return new_code_cell(source, outputs=outputs, metadata=metadata(slide_type, tags))


def printing(words, *more):
    return code(f"print({words!r})", {"text/plain": words}, *more)


def slides(*cells):
    return chapter.slides(new_notebook(cells=list(cells)))


def plain(html):
    return " ".join(BeautifulSoup(html.replace("</", " </"), "html.parser").get_text().split())


def test_a_chapter_without_metadata_shows_its_key_parts_and_keeps_its_prose_for_the_notes():
    takeaways = [f"Lesson {number} is " + "very " * 25 + "long." for number in range(4)]
    made = slides(
        text(OPENING),
        printing("It held."),
        printing("An aside."),
        code("draw()", {"image/png": png()}),
        text(
            "## Skating\n\n---\n\n<!-- to do -->\n\nSkaters rely on it. " + "And so " * 20 + "on."
        ),
        text("## Takeaways\n\n- " + "\n- ".join(takeaways)),
    )
    assert [(slide.kind, plain(slide.shown)) for slide in made] == [
        ("title", "20 · Ice Why does ice crack?"),
        ("text", "20 · Ice We say that it is brittle ."),
        (
            "text",
            "A sheet It is thin. Its thickness is h , so it bears F = h^2, where F is a force.",
        ),
        ("prediction", "A sheet Predict first. Will it hold? For how long?"),
        ("result", "A sheet It held."),
        ("figure", "A sheet"),
        ("text", "Skating Skaters rely on it."),
        ("text", "Takeaways " + " ".join(takeaways[:2])),
        ("text", "Takeaways " + " ".join(takeaways[2:])),
    ]
    assert "Nobody knows." in made[0].notes
    assert "That is all." in made[2].notes


def test_a_cells_slide_type_overrules_the_choice_of_key_parts():
    title, whole, printed, listing = slides(
        text("# Ice"),
        text("Plain words. And more.", "slide"),
        text("A **term** to be spoken.", "notes"),
        text("A **term** to be left out.", "skip"),
        text("<details><summary>Answer</summary>\n\nYes.\n\n</details>", "fragment", ["worked"]),
        code("draw()", {"image/png": png()}, "skip"),
        printing("42", "subslide"),
        code("x = 1 < 2", None, "slide"),
    )
    assert plain(whole.shown) == "Ice Plain words. And more. Yes."
    assert '<div class="fragment"><p>Yes.</p>' in whole.shown
    assert "to be spoken" in whole.notes
    assert "left out" not in title.notes + whole.notes
    assert [plain(each.shown) for each in (printed, listing)] == ["Ice 42", "Ice x = 1 < 2"]


@pytest.mark.parametrize(
    "cells",
    [
        *([printing("SECRET", "slide", [tag])] for tag in ("check", "starter", "solution")),
        [printing("SECRET", "fragment", ["solution"])],
        [code("with nh.show.solution(): ...", {"text/plain": "SECRET"})],
        [text("**SECRET**", "slide", ["worked"])],
        [text("<details><summary>Answer</summary>\n\n**SECRET**\n\n</details>", "slide")],
        [text("```{admonition} Answer\n:class: dropdown\n**SECRET**\n```")],
        [text(":::{toggle}\n**SECRET**\n:::")],
        [text("## Exercises\n\n### First\n\n**SECRET**"), printing("SECRET")],
    ],
)
def test_solutions_checks_and_exercises_reach_neither_a_slide_nor_its_notes(cells):
    made = slides(text(OPENING), *cells, text("## After\n\n**Public**"))
    assert "SECRET" not in repr(made)
    assert "Public" in made[-1].shown


def test_a_tall_figure_is_cut_between_its_panels_and_a_long_table_between_its_rows():
    tall = png(1300, [(10, 400), (430, 440), (445, 850), (880, 890), (895, 1290)])
    rows = [f"| row {number} |" for number in range(12)]
    made = slides(
        text("# Ice"), code("", {"image/png": tall}), text("\n".join(["| head |", "|-|", *rows]))
    )
    pictures = re.findall('base64,([^"]+)', "".join(slide.shown for slide in made))
    assert [Image.open(io.BytesIO(base64.b64decode(p))).height for p in pictures] == [865, 435]
    assert [plain(slide.shown).count("row") for slide in made[3:]] == [6, 6]
    assert all("<th>head</th>" in slide.shown for slide in made[3:])


@pytest.mark.house
@pytest.mark.parametrize("path", course.chapters(), ids=lambda path: path.stem)
def test_our_decks_have_the_question_each_prediction_each_figure_and_all_the_prose(path):
    notebook = nbformat.read(path, 4)
    made = chapter.slides(notebook)
    source = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    taught = re.split("## Exercises|## Questions for revision", source)[0]
    assert plain(made[0].shown).endswith("?")
    assert [slide.kind for slide in made].count("prediction") == taught.count("**Predict first")
    shown, notes = ("".join(getattr(each, part) for each in made) for part in ("shown", "notes"))
    for block in prose.blocks(taught):
        assert block.kind == "heading" or render(block.text) in notes
    for item in prose.blocks(taught.split("## Takeaways")[1])[0].items:
        assert render(item) in shown
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                assert alt in plain(shown)
    assert "Worked solution" not in shown + notes


@pytest.fixture
def copy(tmp_path):
    """A course of one chapter, whose page has been built."""
    shutil.copytree(ROOT / "slides", tmp_path / "slides", ignore=shutil.ignore_patterns("*.md"))
    (tmp_path / "course.toml").write_text(SETTINGS)
    (tmp_path / "html/notebooks").mkdir(parents=True)
    (tmp_path / "html/notebooks/20_ice.html").write_text("<h1>Ice</h1><article><h1>Ice</h1>Text")
    return tmp_path


def build(copy):
    explorer = {"text/html": static_html({"setup": {"title": "Crack it"}})}
    links = text("**See** [the sand](04b_sandpile.ipynb) and [the model](../book/model.md#fire).")
    notebook = new_notebook(cells=[text(OPENING), code("explore()", explorer, "slide"), links])
    return deck.build(copy / "html", {copy / "notebooks/20_ice.ipynb": notebook}, copy)


def built(copy, name):
    return BeautifulSoup((copy / f"html/slides/{name}.html").read_text("utf-8"), "html.parser")


def test_a_chapters_deck_has_its_explorer_and_the_lecturer_and_one_link_from_its_page(copy):
    (copy / "slides/old.md").write_text("# Old")
    build(copy)
    (copy / "slides/old.md").unlink()
    assert build(copy) == ["04b_sandpile"]
    assert not (copy / "html/slides/old.html").exists()
    page = (copy / "html/notebooks/20_ice.html").read_text()
    assert re.fullmatch(r'.*<article>.*</h1><p[^>]*><a href="../slides/20_ice.html">.*Text', page)
    assert page.count("<a ") == 1
    made = built(copy, "20_ice")
    assert made.title.text == "20 · Ice · PHYS 204"
    assert re.search(r"(?s)Dr O'Hara.*Ctrl\+P", made.section.text)
    assert len(made.select("[data-live]")) == 1
    targets = {link["href"] for link in made("a")}
    assert targets == {"../notebooks/20_ice.html", "../book/model.html#fire"}


def test_every_file_in_slides_is_a_deck_with_its_formulas_pictures_and_addresses(copy):
    (copy / "slides/maps").mkdir()
    (copy / "slides/maps/my map.png").write_bytes(base64.b64decode(png()))
    (copy / "slides/lecture.md").write_text(
        '# {{ title }}\n---\n[explorer]: 04b_sandpile "Sand"\n\nNotes:\nSay this.\n'
        '--\nBelow\n---\n[explorer]: 20_ice "Crack it"\n'
    )
    week = "---\n# Week $a_1 < b_1$\n--- \n![Map](<maps/my map.png>)\n```\n---\n```\n"
    (copy / "slides/week 1.md").write_text(week, encoding="utf-8-sig", newline="\r\n")
    assert build(copy) == ["04b_sandpile"]
    title, sand, ice = built(copy, "index").select(".slides > section")
    assert title.h1.text == "Fire & <ice>"
    assert re.search("(?s)04b_sandpile, which is not in this course.*Say this.*Below", sand.text)
    assert ice.select("[data-live]")
    first, second = built(copy, "week 1")("section")
    assert first.select_one(".math").text == "a_1 < b_1"
    assert second.img["src"] == f"data:image/png;base64,{png()}"
    assert built(copy, "week 1").select('script[src="../_static/tex-svg-full.js"]')


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.md",
            "![](map.png)",
            "slides/a.md shows the picture 'map.png', which is not in slides/",
        ),
        ("a.md", '[explorer]: 20_ice "Crack"', r"slides/a.md .*'Crack'.* has \['Crack it'\]"),
        ("a.md", "[explorer]: 20_ice “Crack it”", "slides/a.md .* in straight quotes"),
        ("index.md", "# A", "slides/index.md cannot be a deck.*week1.md"),
        ("more/a.md", "# A", "slides/more/a.md cannot be a deck; put it directly into slides/"),
    ],
)
def test_a_mistake_in_a_deck_is_named_with_its_file(copy, name, content, message):
    (copy / "slides" / name).parent.mkdir(exist_ok=True)
    (copy / "slides" / name).write_text(content, encoding="utf-8")
    with pytest.raises(course.CourseError, match=message):
        build(copy)
