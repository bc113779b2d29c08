"""The exact analysis has room to be read, and an automatic option says that it is."""

from optviz.experiment.model import Experiment, ProblemSpec


def test_the_exact_analysis_takes_the_room_of_the_charts(user):
    window, charts = user.window, user.window.docks.all["Convergence"]
    window.resize(1280, 720)
    user.open(Experiment(ProblemSpec("x^4 + y^4 - 4x*y + 1")))
    user.press("Ctrl+Shift+A")
    user.wait(lambda: window.exact.analysis is not None)
    assert charts.isHidden() and window.exact.height() > 330
    window.optimality_tabs.setCurrentIndex(0)
    user.wait(lambda: not charts.isHidden())


def test_a_first_step_of_0_reads_automatic(user):
    user.choose_method("BFGS")
    box = user.window.method.form.editors["line_search.first_step"].box
    assert box.text() == "automatic"
    user.type(box, "0.5")
    assert (box.text(), user.trace.method.line_search.first_step) == ("0.5", 0.5)
    user.type(box, "automatic")
    assert user.trace.method.line_search.first_step == 0


def test_the_caption_grows_with_the_window_and_shrinks_to_fit_a_long_text(user):
    caption = user.window.transport.caption
    caption.say("Reflect.")
    usual, height = caption.font().pointSizeF(), caption.height()
    while caption.font().pointSizeF() == usual:
        caption.say(caption.text() + " And then expand.")
    assert caption.height() == height >= caption.heightForWidth(caption.width())
    user.window.resize(1920, 1080)
    user.wait()
    caption.say("Reflect.")
    assert caption.font().pointSizeF() > 1.25 * usual
