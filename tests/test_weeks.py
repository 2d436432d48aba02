"""The plans of the instructor's guide, against the homework page and the chapters' lengths."""

import re

import nbformat
import pytest
from processes import ROOT

from nothot.problems import SETS

pytestmark = pytest.mark.house

GUIDE = (ROOT / "book/instructors.md").read_text(encoding="utf-8")
HEAVY = 3500  # Words, as the guide says.
HOMEWORK = (ROOT / "book/homework.md").read_text(encoding="utf-8")


def tables(page, heading):
    """The rows of each table whose first column has this heading."""
    bodies = re.findall(rf"(?m)^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", page)
    return [[row.split("|")[1:-1] for row in body.splitlines()] for body in bodies]


def chapters(text):
    return re.findall(r"\b\d\d[a-z]?\b", re.sub("<.*?>", "", text))


def words(chapter):
    """The length of a chapter's text, up to its exercises."""
    (path,) = ROOT.glob(f"notebooks/{chapter}_*.ipynb")
    cells = nbformat.read(path, 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return len(text.partition("\n## Exercises")[0].split())


@pytest.fixture(params=["short", "long"])
def plan(request):
    return dict(zip(["short", "long"], tables(GUIDE, "week"), strict=True))[request.param]


def test_each_set_comes_in_the_week_of_its_last_chapter(plan):
    needs = {row[0].strip(" `"): chapters(row[1]) for row in tables(HOMEWORK, "set")[0]}
    taught, handed_out = set(), []
    for week, first, second, homework in plan:
        new = chapters(first + second)
        taught.update(new)
        for number in re.findall(r"\bset (\d)", homework):
            (name,) = [name for name in SETS if name.startswith(f"set{number}_")]
            assert set(needs[name]) <= taught, f"{name} comes too early, in week{week}"
            assert max(needs[name]) in new, f"{name} comes too late, in week{week}"
            handed_out.append(name)
    assert handed_out == list(needs) == sorted(SETS)


def test_a_heavy_chapter_has_a_meeting_to_itself(plan):
    meetings = [chapters(meeting) for week in plan for meeting in week[1:3]]
    heavy = {each for meeting in meetings for each in meeting if words(each) > HEAVY}
    assert {"09", "10", "11"} <= heavy
    assert [meeting for meeting in meetings if len(meeting) > 1 and heavy & set(meeting)] == []


def test_the_plans_link_to_the_slides_of_every_chapter():
    linked = set(re.findall(r"slides/(\d\w+)\.html", GUIDE))
    assert linked == {path.stem for path in ROOT.glob("notebooks/*.ipynb")}


def test_old_links_to_the_plan_still_arrive():
    (section,) = [part for part in GUIDE.split("\n## ") if "\n| week |" in part]
    assert '<span id="four-weeks">' in section
