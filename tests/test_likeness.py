"""Which hand-ins are called alike."""

import re

import pytest
from downloads import SETS, SOURCES
from hand_ins import SET, HandIn
from test_fair_tests import ANSWERS

from nothot import problems
from nothot._marking import likeness, reading


def doubts(name, works):
    cells = {student: reading.read(bytes(work))[0] for student, work in works.items()}
    handout = reading.read(problems._for_students(SOURCES[name]))[0]
    said = likeness.doubts(cells, SETS[name], handout)
    return {student: " ".join(each) for student, each in said.items() if each}


def kept(name, number):
    """A hand-in with each problem's kept right answer of this number, if it has that many."""
    work = HandIn(name, blank=True)
    for key, answers in ANSWERS[name]["RIGHT"].items():
        work = work.answer(key, answers[number]) if number < len(answers) else work
    return work


@pytest.mark.parametrize("name", problems.SETS)
def test_the_kept_right_answers_do_not_flag_each_other(name):
    most = max(map(len, ANSWERS[name]["RIGHT"].values()))
    assert doubts(name, {str(number): kept(name, number) for number in range(most)}) == {}


@pytest.mark.parametrize("name", problems.SETS)
def test_the_published_solutions_are_known_without_their_markers(name):
    assert doubts(name, {"ann": HandIn(name)})["ann"].startswith("Has the published solutions to")


@pytest.mark.parametrize("name", problems.SETS)
def test_the_same_file_twice_flags_both(name):
    said = doubts(name, {"ann": kept(name, 0), "bo": kept(name, 0), "cy": kept(name, 1)})
    assert set(said) == {"ann", "bo"}
    assert said["ann"].startswith("Has the same code as bo")


def test_other_names_and_comments_hide_no_likeness():
    copy = kept(SET, 0)
    for each in copy.cells:
        if each["metadata"].get("nbgrader", {}).get("solution"):
            each["source"] = re.sub(r"\b(front|last|t|k)\b", r"my_\1", each["source"]) + "\n# Mine"
    assert set(doubts(SET, {"ann": kept(SET, 0), "bo": copy})) == {"ann", "bo"}


def test_short_answers_and_blank_ones_are_no_likeness():
    assert doubts("quick", dict.fromkeys("ab", HandIn(SOURCES["quick"]))) == {}
    assert doubts(SET, dict.fromkeys("ab", HandIn(blank=True))) == {}


def test_a_copied_paragraph_is_a_likeness_and_a_quoted_question_is_not():
    own = " ".join(f"word{number}" for number in range(30))
    question = HandIn()["written"]["source"].split("\n\n")[1]
    texts = {"ann": f"{own}\n\nSo there.", "bo": own, "cy": question, "di": question}
    works = {
        name: HandIn(blank=True).answer("written-answer", text) for name, text in texts.items()
    }
    assert set(doubts(SET, works)) == {"ann", "bo"}
