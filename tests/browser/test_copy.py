"""All of book/how-to/adapt.md, on a small copy of the course."""

import base64
import os
import re
import shutil
import sys

import nbformat
import pytest
import uv
from lite.driving import Notebook, serving
from playwright.sync_api import expect
from processes import ROOT, run

from nothot import problems

pytestmark = pytest.mark.browser

KEPT, NEW = "01_one_planner", "15_one_break"
SETTINGS = """\
title = "Fires & <failures>"
short_title = "PHYS 204"
lecturer = "The lecturer"
sets_folder = "marking/source"
sets = ["set1_fire"]
"""


@pytest.fixture
def copy(tmp_path):
    copy = tmp_path / "copy"
    skip = shutil.ignore_patterns(".*", "_build", "__pycache__", "marking", "course", "course-env")
    shutil.copytree(ROOT, copy, ignore=skip)
    shutil.copy(ROOT / ".gitignore", copy)
    if (ROOT / ".cache").is_dir():  # The downloads and the compiled kernels of an earlier build.
        shutil.copytree(ROOT / ".cache/lite", copy / ".cache/lite")
    for path in copy.glob("notebooks/*.ipynb"):
        if path.stem != KEPT:
            path.unlink()
    chapter = nbformat.read(copy / "notebooks/template/chapter.ipynb", 4)
    chapter.cells[0].source += "\n\nIt is $$1/2$$ here.\n\n![A pasted picture](attachment:a.png)"
    picture = base64.b64encode((ROOT / "book/forests.png").read_bytes()).decode()
    chapter.cells[0].attachments = {"a.png": {"image/png": picture}}
    nbformat.write(chapter, copy / f"notebooks/{NEW}.ipynb")
    (copy / "course.toml").write_text(SETTINGS, encoding="utf-8")
    problems.course(copy / "marking")
    changed = copy / "marking/source/set1_fire/set1_fire.ipynb"
    text = changed.read_text("utf-8").replace("default_rng(0)", "default_rng(204)")
    changed.write_text(text.replace("BEGIN HIDDEN TESTS", "BEGIN HIDDEN TESTS: secret"), "utf-8")
    return copy


def test_a_lecturer_drops_adds_renames_chooses_homework_and_publishes(copy, page):
    def build(*options, check=True):
        return run(sys.executable, "scripts/build_book.py", *options, cwd=copy, check=check)

    # Of the README's tests, those that read the chapters.
    reading = [
        path for path in copy.glob("tests/test_*.py") if "notebooks" in path.read_text("utf-8")
    ]
    slow = "not test_compiling and not test_nbval and not jupyterlab_saved"
    run(sys.executable, "-m", "pytest", "-n0", "notebooks", *reading, "-k", slow, cwd=copy)

    assert "--strict allows no link" in build("--strict", check=False).stderr
    first = build()
    assert re.search(r"no chapter 13_networks.*book/index\.md", first.stdout)
    assert "TCP" not in first.stderr
    (copy / f"notebooks/{KEPT}.ipynb").unlink()
    assert not re.search(r"(?m)^ran |Executing notebook", build().stdout)
    source = os.environ.get("NOTHOT_RUNTIME", "registries")
    run(uv.find_uv_bin(), "run", "scripts/build_lite.py", "--runtime", source, cwd=copy)

    site = copy / "_build/html"
    assert not list(site.rglob(f"{KEPT}*"))
    for path in site.rglob("*.html"):
        for target in re.findall(r'<a [^>]*href="([^"#?:]+)[#?"]', path.read_text("utf-8")):
            assert (path.parent / target).exists(), f"{path} links to {target}"
    files = site / "lite/files"
    handed_out = sorted(path.relative_to(files).as_posix() for path in files.rglob("*.ipynb"))
    assert handed_out == [f"{NEW}.ipynb", "problems/set1_fire.ipynb"]
    assert "default_rng(204)" in (files / handed_out[1]).read_text("utf-8")
    for path in filter(lambda path: path.suffix in (".ipynb", ".md", ".txt"), site.rglob("*")):
        assert not re.search(rb"TESTS: secret|### BEGIN SOLUTION", path.read_bytes()), path

    with serving(site) as server:
        page.goto(f"{server.url}/slides/index.html")
        expect(page.locator("h1").first).to_have_text("Fires & <failures>")
        page.goto(f"{server.url}/slides/{NEW}.html")
        expect(page.locator(".reveal")).to_contain_text("The lecturer")
        page.goto(f"{server.url}/")
        expect(page.locator("article h1")).to_contain_text("Fires & <failures>")
        expect(page).to_have_title(re.compile("PHYS 204"))
        expect(page.locator("footer", has_text="The lecturer").first).to_be_attached()
        page.locator(".bd-docs-nav").get_by_role("link", name="One break").click()
        expect(page.get_by_role("group", name="One break")).to_be_visible()
        assert page.get_by_alt_text("A pasted picture").evaluate("image => image.naturalWidth")
        assert "$" not in "".join(page.locator("article p").all_inner_texts())
        page.get_by_role("link", name="Run this chapter in your browser").click()
        assert Notebook(page).ready().run() == []
        expect(page).to_have_title(re.compile("PHYS 204"))
