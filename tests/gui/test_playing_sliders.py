"""Playing a slider with real clicks, setting its range, and exporting the sweep."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QApplication

from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.teaching import Slider
from optviz.gui.widgets.play import Playable
from optviz.state.sweeping import sweeper

BOWL = ProblemSpec("(x - a)^2 + 2y^2", start=(3.0, 2.0), parameters={"a": 1.0})


@pytest.fixture(autouse=True)
def long_strides(monkeypatch):
    monkeypatch.setattr(sweeper, "SECONDS", 1e-6)
    monkeypatch.setattr(sweeper, "LONGEST_STRIDE", 0.25)


def row_of(panel, name):
    rows = panel.findChildren(Playable)
    return next(r for r in rows if r.isVisible() and r.play.accessibleName() == f"Play {name}")


def set_range(user, row, low, high):
    user.click(row.range)
    popup = QApplication.activePopupWidget()
    user.type(popup.low, low, enter=False)
    user.type(popup.high, high)
    return popup


def play_to_the_end(user, row):
    user.click(row.play, wait=False)
    assert user.session.sweeper.playing
    user.wait(lambda: not user.session.sweeper.playing)


def test_a_parameter_is_played_over_its_range_and_exported(user, tmp_path):
    user.open(Experiment(BOWL, (RunSpec("newton"),)))
    row = row_of(user.window.problem, "a")
    set_range(user, row, "-2", "pi - pi + 2")
    user.come_back()
    assert user.session.document.view.sliders == (Slider("a", -2, 2),)
    play_to_the_end(user, row)
    ((values, points),) = user.session.sweeper.swept().stretches()
    assert values.tolist() == [-2, -1, 0, 1, 2] and points[:, 0] == pytest.approx(values)
    assert row.editor.box.text() == "2"
    on_trail = user.window.landscape.grab().toImage().pixelColor(user.pixel([-1.5, 0]))
    assert on_trail.name() == user.session.viewer.theme.inks["red"].code

    user.press("Ctrl+E")
    dialog = user.window.dialogs.export
    assert dialog.kind.currentText() == "Sweep as a GIF" and dialog.sweep.low.text() == "-2"
    user.type(dialog.sweep.low, "5", enter=False)
    user.press("Tab")
    assert "lower number to a higher" in dialog.message.text()
    user.type(dialog.sweep.low, "0", enter=False)
    dialog.seconds.setValue(1)
    dialog.fps.setValue(4)
    user.will_name_file(tmp_path / "sweep.gif")
    user.click(dialog.go)
    with Image.open(tmp_path / "sweep.gif") as film:
        first = np.array(film.convert("L"))
        film.seek(film.n_frames - 1)
        assert film.n_frames == 3 and (np.array(film.convert("L")) != first).mean() > 0.1
    user.come_back()
    user.press("Ctrl+Z")
    assert user.trace.problem.parameters["a"] == 1 and user.session.sweeper.swept() is None


def test_an_option_keeps_to_its_limits_and_stops_on_escape_or_an_edit(user, monkeypatch):
    user.open(Experiment(BOWL, (RunSpec("gradient-descent"),)))
    row, playing = row_of(user.window.method, "rate"), user.session.sweeper
    popup = set_range(user, row, "0", "0.4")
    assert "rate must be a number > 0" in popup.message.text()
    user.type(popup.low, "0.3")
    user.come_back()
    monkeypatch.setattr(sweeper, "LONGEST_STRIDE", 0.01)
    user.click(row.play, wait=False)
    user.qtbot.waitUntil(lambda: user.trace.method.rate > 0.3)
    user.press("Esc")
    assert not playing.playing and 0.3 < user.trace.method.rate < 0.4
    assert float(row.editor.box.text()) == user.trace.method.rate
    user.press("Shift+Space", wait=False)
    assert playing.playing
    user.type(row.editor.box, "0.25")
    assert not playing.playing and user.trace.method.rate == 0.25


def test_a_range_that_cannot_be_solved_is_named(user):
    root = ProblemSpec("(x - sqrt(a))^2", parameters={"a": 1.0})
    user.open(Experiment(root), sliders=(Slider("a", -2, -1),))
    refusals, row = [], row_of(user.window.problem, "a")
    user.window.session.sweeper.refused.connect(refusals.append)
    play_to_the_end(user, row)
    assert "With a from −2 to −1 this cannot be solved" in refusals[0]
    assert row.editor.box.text() == "1"


def test_a_lessons_whole_number_is_played(user):
    lesson = files.lesson("stochastic-gradients")
    number = next(n for n, page in enumerate(lesson.pages) if page.view.sliders)
    user.open(lesson.at_page(number))
    play_to_the_end(user, row_of(user.window.lesson, "batch"))
    assert [each.value for each in user.session.sweeper.swept().stations] == [1, 5, 8, 12, 16]
    assert user.trace.method.batch == 16


def test_a_range_outlives_an_edit_but_not_its_problem(user):
    user.open(Experiment(BOWL, (RunSpec("newton"),)))
    set_range(user, row_of(user.window.problem, "a"), "-2", "2")
    user.come_back()
    user.session.editor.edit_problem(objective="(x - a)^2 + 3y^2")
    user.wait()
    assert user.session.document.view.sliders == (Slider("a", -2, 2),)
    user.type(user.window.problem.objective, "cosh(u/a) + exp(v) - v")
    assert user.session.document.view.sliders == ()


def test_the_key_plays_no_option_that_is_folded_away(user):
    user.open(Experiment(ProblemSpec("x^2 + y^2", ("x + y >= 1",)), (RunSpec("sqp"),)))
    before = user.session.experiment
    user.press("Shift+Space")
    assert not user.session.sweeper.playing and user.session.experiment == before


def test_a_basin_map_stops_a_sweep_and_stays(user, monkeypatch):
    monkeypatch.setattr(sweeper, "LONGEST_STRIDE", 1e-3)
    user.open(Experiment(BOWL, (RunSpec("newton"),)))
    user.click(row_of(user.window.problem, "a").play, wait=False)
    user.qtbot.waitUntil(lambda: user.session.sweeper.swept() is not None)
    user.window.basins.start()
    assert not user.session.sweeper.playing
    user.qtbot.waitUntil(lambda: not user.session.solver.busy)
    assert user.window.basins.map is not None
    user.window.basins.clear()


def test_a_rival_leaves_the_automatic_run_as_it_was(user):
    user.type(user.window.problem.objective, "(x^2-1)^2 + (y-x)^2 + (z^2-1)^2 + x z/4")
    before = user.trace.path
    user.press("Ctrl+R")
    first, rival = user.session.stage.traces
    assert np.array_equal(first.path, before) and np.array_equal(rival.path[0], before[0])
