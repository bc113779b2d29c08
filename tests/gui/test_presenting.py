"""Presenting, with real keys and clicks."""

from dataclasses import replace

import numpy as np
from pictures.shot import painted
from presented_lesson import LESSON
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from optviz.experiment.model import Experiment
from optviz.scene.primitives import Dots


def present(user, experiment, key="F5", **view):
    user.open(experiment, **view)
    user.press(key)
    user.come_back()
    return user.window.landscape


def shot(user):
    landscape = user.window.landscape
    return painted("", landscape.primitives(), landscape.area)


def words(user):
    return {writing.text: writing.box for writing in shot(user).writings}


def middle(box):
    return QPoint(*np.rint(box.centre).astype(int).tolist())


def test_any_experiment_has_its_formula_method_and_chart_and_ignores_stray_clicks(user):
    window, usual = user.window, user.window.landscape.look.scale
    bowl = Experiment(LESSON.problem, LESSON.runs)
    landscape = present(user, bowl, "Ctrl+Shift+P", panel="convergence", window=(1, 0, 3, 3))
    assert window.isFullScreen() and landscape.size() == window.size()
    assert landscape.look.scale > 0.9 * usual
    shown = words(user)
    assert {"Gradient descent", "Esc leaves", "|f − f*|"} <= shown.keys()
    assert any(r"\text{min}" in text for text in shown)

    user.click_plot((0, -1))
    start = user.pixel((3, 2))
    user.drag(landscape, start, start + QPoint(6, 6))
    assert user.session.experiment.problem.start == (3, 2)
    user.drag(landscape, start, user.pixel((0, -1)))
    assert np.allclose(user.session.experiment.problem.start, (0, -1), atol=0.05)

    user.press("Esc")
    assert not window.isFullScreen() and window.menuBar().isVisible()
    window.resize(1280, 720)  # offscreen, Qt does not give a window its size back
    user.wait()
    assert window.table.isVisible()


def test_a_lesson_is_clicked_through_and_answered_on_its_slides(user):
    landscape, lesson = present(user, LESSON.at_page(0)), user.session.lesson
    user.press("Space")
    before = words(user)
    assert {"Downhill", "1 of 3", "against", "•", "Which falls first?", "D"} <= before.keys()
    assert user.session.playback.t == 1 and "Its wall is steeper." not in before
    user.click(landscape, middle(before["both alike"]))
    after = words(user)
    assert {"Its wall is steeper.", "✓", "✗"} <= after.keys() and lesson.outcome.reply == 3
    assert all(after[text] == before[text] for text in ("Downhill", "both alike", "neither"))
    user.wait(lambda: user.session.playback.t == 2)
    user.press("Left")
    QTest.keyClicks(landscape, "bd")  # which otherwise map the basins, and choose finer steps
    assert lesson.outcome.right and user.session.experiment.view == lesson.page.view
    assert not user.window.basins.worker.busy and landscape.basins is None

    user.press("Right")
    QTest.keyClicks(landscape, "1/3")
    user.press("Backspace")
    user.press("Return")
    assert "1/|" in words(user) and lesson.outcome is None
    QTest.keyClicks(landscape, "2")
    user.press("Return")
    assert lesson.outcome.right and user.session.experiment.view == lesson.page.view

    user.press("Ctrl+Right")
    user.click_plot((2, -2))
    assert {"answer", "your click", "✗ Not there, but"} <= {text.strip() for text in words(user)}
    assert user.session.experiment.problem.start == (3, 2)
    user.press("Right")
    assert "The end. Esc leaves" in words(user)


def test_a_slider_is_moved_on_the_slide(user):
    landscape = present(user, LESSON.at_page(1))
    row = words(user)["k = 4"]
    (knob,) = (
        QPoint(*map(round, shape.points[0]))
        for shape, room in shot(user).shapes
        if isinstance(shape, Dots) and room.contains(*row.centre)
    )
    user.drag(landscape, knob, knob + QPoint(400, 30))
    assert user.trace.problem.parameters == {"k": 9} and "k = 9" in words(user)
    assert user.session.playback.t == 150


def test_a_page_that_cannot_be_solved_says_why_and_can_be_passed(user):
    first, second, third = LESSON.pages
    broken = replace(second, problem=replace(second.problem, objective="x +* y"))
    present(user, replace(LESSON, pages=(first, broken, third)).at_page(0))
    user.press("Ctrl+Right")
    shown = words(user)
    assert str(user.session.solver.error) in shown and "Downhill" not in shown
    user.press("Right")
    assert "The bottom" in words(user)


def test_in_the_window_a_click_answers_and_leaves_the_start(user):
    user.open(LESSON.at_page(2))
    user.click_plot((1.1, 0.1))
    assert user.session.lesson.outcome.right and "answer" in words(user)
    assert user.session.experiment.problem.start == (3, 2)
