"""The answer card in the window."""

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec

WYNDOR = ProblemSpec("3x + 5y", ("x <= 4", "2y <= 12", "3x + 2y <= 18", "x, y >= 0"), True)


def test_the_card_takes_the_captions_place_at_the_verdict(user):
    window = user.window
    user.open(Experiment(WYNDOR))
    assert window.answer.isVisible() and not window.transport.caption.isVisible()
    assert "x = 2, y = 6\nf = 36" in window.answer.text()
    assert "c₁ = 4 − x ≥ 0" in window.code.toPlainText()
    landscape = window.landscape.size()
    assert landscape.height() > 3 * window.answer.height() and window.height() == 720

    user.press("Left")
    assert window.answer.text() == "" and window.transport.caption.isVisible()
    assert window.landscape.size() == landscape
    user.press("End")
    window.modes.predict(True)
    user.session.player.seek(user.session.playback.length)
    assert not window.answer.isVisible() and window.answer.text() == ""
    window.modes.predict(False)
    assert window.answer.isVisible()


def test_a_run_that_was_cut_short_has_no_card(user):
    user.open(Experiment(WYNDOR, (RunSpec("sumt", max_iterations=1),)))
    assert not user.window.answer.isVisible() and user.window.answer.text() == ""


def test_the_card_is_dimmed_while_it_is_of_another_problem(user):
    card = user.window.answer
    user.open(Experiment(WYNDOR))
    fresh = card.grab().toImage()
    assert not card.dimmed
    user.type(user.window.problem.objective, "3x +")
    assert card.dimmed and card.grab().toImage() != fresh


def test_the_card_is_dimmed_while_a_drag_leaves_it_behind(user):
    card, session, seen = user.window.answer, user.session, []
    user.open(Experiment(ProblemSpec("x^2 + 3y^2", start=(1.0, 1.0))))
    session.viewer.redrawn.connect(lambda: seen.append(card.dimmed))
    session.editor.move_start((2.0, 1.0), 0, dragging=True)
    user.wait(lambda: bool(seen))
    assert all(seen)
    user.wait(lambda: not card.dimmed)
    assert session.solver.dragging
    session.editor.end_gesture()
    user.wait()
    assert not card.dimmed
