"""A clicker's way through a lesson, and back."""

from dataclasses import replace

import pytest
from presented_lesson import LESSON

from optviz.experiment import files
from optviz.state import sliders
from optviz.state.clicker import Clicker

FORWARDS = [
    *[(0, 0, False), (0, 1, False), (0, 2, True)],
    *[(1, 0, False), (1, 1, False), (1, 2, False), (1, 150, True)],
    *[(2, 1, False), (2, 1, True)],
]


@pytest.fixture
def clicker(session, tasks):
    session.editor.open(LESSON.at_page(0))
    tasks.finish()
    return Clicker(session)


def place(session):
    return session.lesson.number, session.playback.t, session.lesson.outcome is not None


def test_it_goes_through_steps_answer_and_page_and_back_the_same_way(
    session, clicker, tasks, clock
):
    def press(by):
        clicker.press(by)
        tasks.finish()
        clock.wait(4.2)
        return place(session)

    assert [place(session), *(press(1) for _ in FORWARDS[1:])] == FORWARDS
    assert not session.lesson.ended
    assert press(1) == press(1) == FORWARDS[-1] and session.lesson.ended
    assert [press(-1) for _ in FORWARDS] == FORWARDS[::-1]
    assert press(-1) == FORWARDS[0] and not session.lesson.ended


def test_past_the_end_of_a_lesson_it_says_so_and_then_goes_on(session, clicker, tasks):
    first, second, *_ = files.lesson_ids()
    session.editor.open(replace(LESSON, title=files.lesson_titles()[first]).at_page(2))
    tasks.finish()
    wanted = []
    session.lesson.next_wanted.connect(wanted.append)
    clicker.press(1)  # the answer
    clicker.press(1)
    assert session.lesson.ended and not wanted
    clicker.press(1)
    assert wanted == [second]


def test_a_long_stretch_begins_slowly_and_a_press_finishes_it(session, clicker, tasks, clock):
    session.lesson.go_to(1)
    tasks.finish()
    session.player.seek(2)
    clicker.press(1)
    clock.wait(1)
    assert 3 < session.playback.t < 12
    clicker.press(1)
    assert place(session) == (1, 150, True) and not session.playback.in_motion


def test_a_press_while_the_page_is_solved_skips_nothing(session, clicker, tasks):
    session.player.seek(2)
    for _ in range(5):
        clicker.press(1)
    tasks.finish()
    assert place(session) == (1, 0, False)


def test_playing_stops_at_the_last_step_and_then_plays_the_page_again(session, clicker, clock):
    for _ in range(2):
        clicker.toggle_play()
        assert session.playback.t == 0
        clock.wait(4)
        assert session.playback.t == 2 and not session.playback.playing
    session.player.step(1)
    clock.wait(1)
    clicker.toggle_play()
    clock.wait(3)
    assert session.playback.t > 5


def decided_at(step, session, tasks):
    page = LESSON.pages[1]
    page = replace(page, question=replace(page.question, step=step))
    session.editor.open(LESSON.with_page(1, page).at_page(1))
    tasks.finish()


@pytest.mark.parametrize(
    ("step", "way"),
    [
        (0, [(0, False), (0, True), (1, True), (2, True), (150, True)]),
        (1, [(0, False), (1, True), (2, True), (150, True)]),
        (40, [(0, False), (1, False), (2, False), (40, True), (150, True)]),
        (999, [(0, False), (1, False), (2, False), (150, True)]),
    ],
)
def test_the_answer_comes_with_the_deciding_step(session, clicker, tasks, clock, step, way):
    def press(by):
        before = place(session)
        clicker.press(by)
        assert by < 0 or before[2] or not (session.playback.in_motion and place(session)[2])
        clock.wait(4.2)
        return place(session)[1:]

    decided_at(step, session, tasks)
    assert [press(1) for _ in way[1:]] == way[1:]
    assert [press(-1) for _ in way[1:]] == way[-2::-1]


@pytest.mark.parametrize("cursor", [0, 39, 90])
def test_a_reply_goes_to_the_deciding_step(session, clicker, tasks, clock, cursor):
    decided_at(40, session, tasks)
    session.player.seek(cursor)
    session.lesson.reply(0.5)
    clock.wait(4.2)
    assert session.playback.t == 40 and session.lesson.outcome.right


def test_a_reply_returns_to_the_runs_that_were_asked_about(session, clicker, tasks, clock):
    decided_at(40, session, tasks)
    sliders.move(session, "k", 9, dragging=False)
    tasks.finish()
    assert not session.lesson.has_its_runs
    session.lesson.reply(0.5)
    tasks.finish()
    clock.wait(4.2)
    assert session.trace.problem.parameters == {"k": 4} and place(session) == (1, 40, True)
