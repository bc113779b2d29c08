"""The Working panel, and its sheets in the export dialog."""

from PySide6.QtGui import QGuiApplication

from optviz.experiment.model import Experiment, RunSpec
from optviz.gui.panels import working

SIMPLEX = Experiment.of_example("himmelblau").with_run(0, RunSpec("nelder-mead"))


def test_it_follows_the_cursor_and_lights_the_present_step(user):
    panel = user.window.working
    user.open(SIMPLEX, cursor=1, detail="move", panel="working")
    user.wait(lambda: bool(panel.text()))
    first, lit = panel.text(), panel.lit()
    assert first.startswith("Iteration 1") and lit and all(line in first for line in lit)
    user.press("Right")
    assert panel.text() == first and panel.lit() and panel.lit() != lit
    user.click(panel)
    user.press("Ctrl+C")
    assert QGuiApplication.clipboard().text() == first
    user.press("End")
    assert panel.text().startswith(f"Iteration {user.trace.iterations}") and not panel.lit()


def test_it_borrows_the_charts_room_and_does_nothing_behind_its_tab(user, monkeypatch):
    docks = user.window.docks
    user.open(SIMPLEX, cursor=1)
    heights = [docks.all[title].height() for title in ("Iterations", "Convergence")]
    docks.reveal("Working")
    user.wait(docks.all["Convergence"].isHidden)
    assert docks.all["Working"].height() > 0.5 * user.window.height()
    docks.reveal("Pseudo-code")
    user.wait(docks.all["Convergence"].isVisible)
    assert heights == [docks.all[title].height() for title in ("Iterations", "Convergence")]
    asked, real = [], working.iteration_blocks
    monkeypatch.setattr(working, "iteration_blocks", lambda *a: asked.append(a) or real(*a))
    user.press("Right", "Right")
    assert not asked
    docks.reveal("Working")
    user.wait(lambda: user.window.working.text().startswith("Iteration 3"))


def test_the_export_dialog_writes_a_worked_solution(user, tmp_path):
    user.open(SIMPLEX)
    user.press("Ctrl+E")
    dialog = user.window.dialogs.export
    user.select(dialog.kind, ".tex working", wait=False)
    assert (dialog.last.value(), dialog.last.maximum()) == (3, user.trace.iterations)
    dialog.last.setValue(1)
    user.wait()
    assert dialog.preview.image.height() > dialog.preview.image.width()
    user.will_name_file(tmp_path / "a.tex")
    user.click(dialog.go)
    latex = (tmp_path / "a.tex").read_text()
    assert "{Iteration 1}" in latex and "{Iteration 2}" not in latex


def test_a_race_and_closing_both_bring_the_charts_back(user):
    docks = user.window.docks.all
    user.open(SIMPLEX, panel="working")
    user.wait(docks["Convergence"].isHidden)
    user.press("Ctrl+R")
    assert docks["Working"].isHidden() and docks["Convergence"].isVisible()
    user.press("Ctrl+Z")
    user.wait(docks["Convergence"].isHidden)
    user.open(SIMPLEX, panel="working")
    user.window.close()
    assert not docks["Convergence"].isHidden()
