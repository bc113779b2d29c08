"""Questions, notes, sliders and a page's steps, in files and in use."""

import pytest

from optviz.core.errors import InputError
from optviz.experiment.files import dumps, loads
from optviz.experiment.teaching import Note, Question, Slider
from optviz.report.prose import Block, Span, blocks_of

LESSON = """
page = 2
[problem]
objective = "x^2 + k y^2"
[[pages]]
question = { ask = "Which?", choices = ["this", "that"], answer = "that", explanation = "Because." }
[[pages]]
last = 3
panels = []
question = { ask = "Where?", answer = [0, 0], within = 0.5 }
[pages.view]
cursor = 1
notes = [{ at = [0, 0], text = "here", tail = [1, 1] }, { at = [2, 0] }]
sliders = [{ name = "k", low = 1, high = 50 }]
"""


def test_all_that_a_teacher_adds_is_read_and_saved():
    lesson = loads(LESSON)
    first, second = lesson.pages
    assert lesson.page == 1
    assert first.question == Question("Which?", 2, ("this", "that"), (), "Because.")
    assert (first.panels, second.panels) == (None, ())
    assert second.view.notes == (Note((0, 0), "here", (1, 1)), Note((2, 0)))
    assert second.view.sliders == (Slider("k", 1, 50),)
    assert loads(dumps(lesson)) == lesson


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('answer = "that"', "answer = 3", r"pages\[1\].question.answer must be .* from 1 to 2"),
        ('ask = "Where?", ', "", "needs the key .ask."),
        ("within = 0.5", "within = 0", "a positive distance"),
        ("low = 1,", "low = 50,", "less than"),
        ("tail = [1, 1]", "tail = [1]", "as many numbers"),
        ("page = 2", "page = 3", "from 1 to 2"),
    ],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        loads(LESSON.replace(old, new))


def test_a_clicker_needs_few_presses_however_long_the_run():
    at_the_end, short = loads(LESSON).pages
    assert at_the_end.stops(1913) == [1913]
    assert short.stops(1913) == [1, 2, 3]
    assert loads(LESSON.replace("last = 3", "")).pages[1].stops(1913) == [1, 2, 3, 1913]


def test_replies_are_judged_by_their_distance():
    number, click = Question("", 50.0), Question("", (1.0, 100.0))
    assert number.is_right(50.9) and not number.is_right(51.1)
    assert click.is_right((1.0, 110.0), (1, 100)) and not click.is_right((1.2, 100.0), (1, 100))


def test_prose_has_maths_emphasis_and_lists_and_nothing_else():
    assert blocks_of("A **b $x^*$**, *c* <i>\\$2*3\n- one\n2. two\n\nodd **") == [
        Block(
            (
                Span("A "),
                Span("b ", bold=True),
                Span("x^*", maths=True, bold=True),
                Span(", "),
                Span("c", italic=True),
                Span(" <i>"),
                Span("$"),
                Span("2*3"),
            )
        ),
        Block((Span("one"),), "•"),
        Block((Span("two"),), "2."),
        Block((Span("odd **"),)),
    ]
