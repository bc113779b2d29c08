"""Reading a lesson in the window: its problem, sliders, panels and questions; the first launch."""

import pytest
from PySide6.QtWidgets import QDockWidget
from user import User

from optviz.experiment import files

LESSON = files.loads("""
title = "Mine"
[problem]
objective = "(x - 1)^2 + k y^2"
constraints = []
parameters = { k = 4 }
start = [-2, 1]
[[runs]]
method = "gradient-descent"
options = { rate = 0.1 }
max_iterations = 12
[[pages]]
title = "Choose"
text = "The rate is $\\\\eta$."
last = 3
panels = []
question = { ask = "Which?", choices = ["$x^2$", "that"], answer = 2, explanation = "Because." }
[pages.view]
cursor = 0
sliders = [{ name = "k", low = 1, high = 9 }, { name = "rate", low = 0.01, high = 0.2 }]
[[pages]]
title = "Reckon"
panels = ["convergence"]
question = { ask = "How much?", answer = 0.5 }
view = { cursor = 1 }
[[pages]]
title = "Point"
question = { ask = "Where?", answer = [1, 0] }
view = { cursor = 0 }
""")


def docks_of(window):
    return {dock.objectName() for dock in window.findChildren(QDockWidget) if dock.isVisible()}


def test_a_page_shows_its_problem_and_returns_to_what_was_written(user):
    user.open(LESSON)
    panel, subject = user.window.lesson, user.window.lesson.subject
    user.wait(lambda: bool(subject.formulas.latex))
    assert "k" in subject.formulas.latex[0] and "Gradient descent" in subject.methods.text()
    assert not panel.restore.isVisible()
    user.type(subject.sliders["k"].box, "2")
    user.type(subject.sliders["rate"].box, "1/20")
    assert user.trace.path[1] == pytest.approx([-1.7, 0.8]) and user.session.playback.t == 3
    user.type(subject.sliders["rate"].box, "-1")
    assert "rate" in subject.error.text()
    user.click(panel.restore)
    assert user.trace.path[1] == pytest.approx([-1.4, 0.2]) and user.session.playback.t == 0
    assert not panel.restore.isVisible()
    user.click(panel.forward)
    assert not subject.sliders and subject.values.text() == "where k = 4"
    user.choose_from_menu(panel.pages, "3. Point")
    assert list(subject.sliders) == ["k"] and not panel.forward.isEnabled()


def test_a_page_chooses_its_panels_and_leaves_the_users_layout_alone(user, qtbot, tmp_path):
    window = user.window
    user.press("Ctrl+5")
    own, room = docks_of(window), window.landscape.geometry()
    assert "Iterations" not in own
    user.open(LESSON)
    width = window.lesson.width()
    assert docks_of(window) == {"Lesson"} and window.landscape.width() > 1.4 * room.width()
    user.click(window.lesson.forward)
    assert docks_of(window) == {"Lesson", "Convergence"} and window.lesson.width() == width
    user.click(window.lesson.forward)
    assert {"Iterations", "Pseudo-code"} < docks_of(window) and window.lesson.width() == width
    user.click(window.lesson.edit)
    assert docks_of(window) == {"Problem", "Method", "Writing"}
    user.press("Ctrl+Shift+E", "Ctrl+Left", "Ctrl+Shift+W")
    assert docks_of(window) == own - {"Line search"} and window.landscape.width() == room.width()
    user.open(LESSON)
    window.close()
    again = User(qtbot, tmp_path / "state")
    assert docks_of(again.window) == {"Lesson"}
    again.press("Ctrl+Shift+W")
    assert docks_of(again.window) == own - {"Line search"}
    again.leave()


def test_questions_are_answered_explained_and_tried_again(user):
    user.open(LESSON)
    box = user.window.lesson.question
    assert not box.explanation.isVisible() and not user.verdict.strip()
    user.click(box.choices[0])
    assert box.result.text() == "✕ Not A, but B." and "Limit" in user.verdict
    assert box.explanation.isVisible() and box.explanation.toPlainText() == "Because."
    user.click(box.again)
    user.click(box.choices[1])
    assert box.result.text() == "✓ Right: B."

    user.press("Ctrl+Right")
    for text, complaint in (("half", "not a finite number"), ("1,500", "1.500 or as 1500")):
        user.type(box.typed, text)
        assert complaint in box.error.text() and not box.result.isVisible()
    for text, sign in (("1/3", "✕"), ("0,5", "✓"), ("1/sqrt(4)", "✓")):
        user.type(box.typed, text)
        assert box.result.text().startswith(sign)
        user.click(box.again)

    user.click(user.window.lesson.forward)
    table, plot = user.window.table.rows, user.window.convergence.plot

    def iterations_shown():
        return table.rowCount() - 1, plot.describe(plot.look).layers[0].x[-1]

    assert iterations_shown() == (0, 0)
    user.session.player.seek(2)
    assert iterations_shown() == (2, 2)
    assert user.window.transport.heading.text() == "Iteration 2"
    user.type(box.typed, "1")
    assert "Type 2 numbers" in box.error.text()
    user.type(box.typed, "-1,5; 0")
    assert box.result.text() == "✕ Not (−1.5, 0), but (1, 0)."
    assert iterations_shown() == (12, 12)
    user.click(box.again)
    user.click_plot((1, 0))
    assert box.result.text() == "✓ Right: (1, 0)." and user.trace.path[0].tolist() == [-2, 1]


def test_the_course_is_numbered_and_runs_on(user):
    titles, menu = files.lesson_titles(), user.window.commands.menus["lessons"]
    first, second, *_ = titles.values()
    user.choose_from_menu(menu, f"1. {first}")
    assert [action.text() for action in menu.actions()][-1].startswith(f"{len(titles)}. ")
    user.press(*["Ctrl+Right"] * (len(user.session.lesson.pages) - 1))
    assert user.window.lesson.forward.text() == "Next Lesson"
    user.click(user.window.lesson.forward)
    assert (user.session.experiment.title, user.session.lesson.number) == (second, 0)

    panel, third = user.window.lesson, list(titles.values())[2]
    user.session.lesson.go_to(len(user.session.lesson.pages) - 1)
    user.wait()
    user.press("Ctrl+Right")
    assert panel.end.isVisible() and third in panel.end.text()
    user.press("Ctrl+Right")
    assert user.session.experiment.title == third and not panel.end.isVisible()


def test_a_first_launch_offers_a_beginning_until_the_first_action(user):
    window, bar = user.window, user.window.welcome

    def launch_afresh():
        window.documents.settings.clear()
        window.resume()
        user.wait()
        assert bar.isVisible()

    launch_afresh()
    user.press("Left")
    assert not bar.isVisible() and user.session.playback.t < user.session.playback.length
    launch_afresh()
    user.click(bar.blank)
    assert window.problem.objective.hasFocus() and not user.session.experiment.problem.example
    assert window.problem.objective.textCursor().selectedText() == "x^2 + y^2"
    launch_afresh()
    user.click(bar.lesson)
    assert user.session.experiment.title == next(iter(files.lesson_titles().values()))
    window.documents.keep_state()
    window.resume()
    assert not bar.isVisible()
