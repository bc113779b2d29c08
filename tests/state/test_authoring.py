"""Writing a lesson and pinning notes, with no window."""

import pytest

from optviz.core.errors import InputError
from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec
from optviz.experiment.teaching import Note, Slider


@pytest.fixture
def author(session, tasks):
    """At the second of two pages."""
    for title in ("One", "Two"):
        session.authoring.capture()
        session.authoring.set_title(title)
    assert not tasks
    return session.authoring


def titles(session):
    return [page.title for page in session.lesson.pages]


def type_text(author, text):
    for character in text:
        author.set_text(author.page.text + character)


def test_typing_undoes_by_sentences_and_pauses_and_solves_nothing(session, author, tasks, clock):
    type_text(author, "A bowl. It is")
    clock.wait(2.5)
    type_text(author, " round")
    seen = []
    for _ in range(3):
        session.editor.undo()
        seen.append(author.page.text)
    assert seen == ["A bowl. It is", "A bowl. ", ""]
    session.editor.redo()
    assert author.page.text == "A bowl. " and not tasks


def test_what_is_typed_during_a_solve_is_kept(session, author, tasks):
    session.editor.choose_method("bfgs")
    type_text(author, "Meanwhile")
    tasks.finish()
    assert author.page.text == "Meanwhile" and author.page.runs[0].method == "bfgs"


def test_a_page_keeps_its_scene_while_written_and_not_while_read(session, author, tasks):
    session.viewer.set_view(kind="surface")
    session.lesson.turn(-1)
    session.lesson.turn(1)
    session.editor.edit_problem(objective="x^2 + 9y^2")
    tasks.finish()
    one, two = written = session.lesson.pages
    assert (one.view.kind, two.view.kind) == ("auto", "surface")
    assert (two.problem.objective, two.problem.start) == ("x^2 + 9y^2", (3, 2))
    assert two.runs[0].method == "nelder-mead"
    author.finish()
    session.editor.choose_method("bfgs")
    session.notes.pin(Note((0, 0), "here"))
    tasks.finish()
    author.begin()
    assert session.lesson.pages == written
    session.editor.undo()
    assert session.lesson.pages == written and not author.writing


def test_a_captured_change_is_the_new_page_s_and_a_new_page_shares_it(session, author, tasks):
    session.editor.choose_method("bfgs")
    tasks.finish()
    session.player.seek(2)
    author.capture()
    session.editor.choose_method("newton")
    author.add_page()
    methods = [page.runs[0].method for page in session.lesson.pages]
    assert methods == ["nelder-mead", "nelder-mead", "newton", "newton"]
    assert session.lesson.pages[2].view.cursor == 2


def test_an_example_that_is_chosen_and_captured_leaves_the_page_before(session, author, tasks):
    before = author.page
    author.take_scene(Experiment.of_example("himmelblau"))
    tasks.finish()
    author.capture()
    assert session.lesson.pages[1] == before and author.page.problem.example == "himmelblau"


def test_pages_are_moved_copied_and_deleted_and_all_of_it_undone(session, author, tasks):
    author.move(0)
    assert titles(session) == ["Two", "One"] and session.solver.shown.page == 0
    author.duplicate()
    assert titles(session) == ["Two", "Two", "One"] and session.lesson.number == 1
    for _ in range(3):
        author.delete()
    assert not session.lesson.pages and not author.writing
    for _ in range(5):
        session.editor.undo()
    tasks.finish()
    assert titles(session) == ["One", "Two"] and author.writing


def test_the_first_step_never_follows_the_last(session, author):
    session.player.seek(3)
    author.end_at_cursor()
    assert (author.page.view.cursor, author.page.last) == (0, 3)
    session.player.seek(5)
    author.begin_at_cursor()
    assert (author.page.view.cursor, author.page.last) == (5, None)


def test_a_clicks_first_answer_is_the_end_without_its_rounding_errors(session, author, tasks):
    author.take_scene(Experiment(ProblemSpec("(x-1)^2 + 4(y-x^2/2)^2")))
    tasks.finish()
    author.set_kind("click")
    assert author.page.question.answer == (1, 0.5) != tuple(session.trace.x)


@pytest.mark.parametrize("kind", ["choice", "number", "click"])
def test_a_question_that_is_barely_begun_can_be_saved(session, author, kind):
    author.set_kind(kind)
    assert author.page.question.kind == kind
    assert files.loads(files.dumps(session.experiment)).pages == session.lesson.pages


def test_the_right_choice_stays_right_when_another_goes(author):
    author.set_kind("choice")
    author.add_choice()
    author.set_choice(3, "this")
    author.set_answer(3)
    author.remove_choice(1)
    author.remove_choice(1)
    assert (author.page.question.choices, author.page.question.answer) == (("", "this"), 2)


def test_an_empty_range_is_refused(author):
    with pytest.raises(InputError, match="less than"):
        author.set_slider(Slider("a", 2, 2))


def test_notes_outlive_retyping_and_a_spell_at_another_size(session, tasks):
    session.notes.pin(Note((1.0, 0.0), "here"))
    assert session.stage.view.notes and not tasks
    for objective in ("x^2", "x^2 + y^2"):
        session.editor.edit_problem(objective=objective)
        tasks.finish()
    assert session.stage.view.notes == (Note((1.0, 0.0), "here"),)


def test_a_page_of_another_size_is_captured_without_the_notes(session, author, tasks):
    session.notes.pin(Note((1.0, 0.0), "here"))
    session.editor.edit_problem(objective="x^2")
    tasks.finish()
    author.capture()
    assert [len(page.view.notes) for page in session.lesson.pages] == [0, 1, 0]
