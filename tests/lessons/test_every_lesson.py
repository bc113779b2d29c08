"""What all lessons have in common."""

from pathlib import Path

import pytest

from optviz.experiment.files import lesson, lesson_ids
from optviz.paint.typeset import typeset
from optviz.report.prose import blocks_of

pytestmark = pytest.mark.parametrize("name", lesson_ids())


def texts_of(page):
    if page.question is None:
        return [page.text]
    return [page.text, page.question.ask, *page.question.choices, page.question.explanation]


def test_its_claims_are_tested(name):
    sources = [path.read_text("utf-8") for path in Path(__file__).parent.glob("test_*.py")]
    assert any(f"def test_{name.replace('-', '_')}(" in source for source in sources)


def test_it_asks_a_question_and_explains_the_answer(name):
    questions = [page.question for page in lesson(name).pages if page.question]
    assert questions and all(question.explanation for question in questions)


def test_every_page_names_its_steps_and_its_panels(name):
    for page in lesson(name).pages:
        assert page.last is not None and page.panels is not None, page.title
        assert page.view.cursor is not None and page.view.cursor <= page.last, page.title


def test_a_deciding_step_is_one_of_its_page(name):
    for page in lesson(name).pages:
        if page.question and page.question.step is not None:
            assert page.view.cursor < page.question.step < page.last, page.title


def test_its_maths_is_typeset(name):
    texts = [text for page in lesson(name).pages for text in texts_of(page)]
    for span in (span for text in texts for block in blocks_of(text) for span in block.spans):
        assert typeset(span.text, inline=True) if span.maths else "$" not in span.text, span.text
