"""A page's words always fit their slide."""

from dataclasses import replace

import pytest
from pictures import text_checks
from pictures.lessons import presented
from pictures.shot import painted
from presented_lesson import LESSON

from optviz.experiment.model import RunSpec
from optviz.scene.primitives import Colour, Prose, Rect


def with_page(**changes):
    return replace(LESSON, pages=(replace(LESSON.pages[0], **changes),))


def assert_tidy(shot):
    assert not [*text_checks.clipped_text(shot), *text_checks.colliding_text(shot)]


@pytest.mark.parametrize("text", ["word " * 300, "w" * 400, "$" + "x + " * 40 + "x$", "$\\frac{$"])
def test_prose_shrinks_to_fit_and_loses_nothing(qapp, text):
    rect = Rect(0, 0, 300, 120)
    shot = painted("", [Prose(rect, text, 24, Colour(0, 0, 0))], rect)
    assert_tidy(shot)
    written = "".join(writing.text for writing in shot.writings)
    assert written.replace(" ", "") == text.replace(" ", "").strip("$")


def test_a_page_of_far_too_many_words_still_has_its_question(qapp):
    shot = list(presented("", with_page(text="Many words. " * 900, panels=()), 0))[-1]
    assert_tidy(shot)
    assert "Its wall is steeper." in [writing.text for writing in shot.writings]


@pytest.mark.parametrize("size", [(1024, 768), (1920, 1080)])
def test_tables_tell_only_of_the_steps_so_far(qapp, size):
    race = (*LESSON.runs, RunSpec("bfgs"))
    lesson = with_page(runs=race, panels=("scoreboard", "iterations"), question=None)
    first, last = presented("", lesson, 0, size=size)
    before, after = ([writing.text for writing in shot.writings] for shot in (first, last))
    f = 4 * 0.98**4 + 16 * 0.92**4  # after two steps
    assert before.count("20") >= 3 and f"{f:.4g}" not in before
    assert f"{f:.4g}" in after and f"{f:.3g}" in after
    assert_tidy(last)
