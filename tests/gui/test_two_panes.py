"""The mouse in the two panes of a fit."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.scene.model.sketch import Sharpened
from optviz.scene.primitives import Cached, Formula, Strokes, Text


def open_line(user, objective, method, t=None, noise=0.0):
    t = np.arange(9.0) if t is None else t
    data = Table({"t": t, "v": 1 + 2 * t + noise})
    user.open(Experiment(ProblemSpec(objective, start=(0.5, 4.0), data=data), (RunSpec(method),)))
    user.projection()
    return user.window.landscape


def pixel_of(landscape, row):
    return QPoint(*np.rint(landscape.picture.data.pixels(np.array([row]))[0]).astype(int).tolist())


@pytest.mark.parametrize(
    ("objective", "method", "is_pulled"),
    [("v ~ a t + b", "bfgs", True), ("sum(abs(v - a t - b))", "nelder-mead", False)],
)
def test_an_outlier_pulls_squares_but_not_absolute_errors(user, objective, method, is_pulled):
    landscape = open_line(user, objective, method)
    before, grip = landscape.picture, pixel_of(landscape, 6)
    drop = QPoint(grip.x(), int(before.data.chart.rect.bottom) - 5)

    def holds_still():
        """But for widening, to keep the minimum in view."""
        view, earlier = user.projection().box, before.panes[0].projection.box
        assert view.holds(np.vstack([earlier.corners, user.trace.x]), 1.001).all()
        assert is_pulled or view.corners == pytest.approx(earlier.corners)
        assert landscape.picture.data.chart == before.data.chart

    user.drag(landscape, grip, drop, holds_still)
    t, v = user.session.experiment.problem.data.columns.values()
    assert v[6] < 0
    assert np.delete(v, 6).tolist() == [1, 3, 5, 7, 9, 11, 15, 17]
    assert user.trace.x == pytest.approx(np.polyfit(t, v, 1) if is_pulled else [2, 1], abs=1e-3)
    user.press("Ctrl+Z")
    assert user.session.experiment.problem.data.columns["v"][6] == 13


def test_hovering_names_the_row_and_dragging_the_start_moves_its_curve(user):
    landscape = open_line(user, "v ~ a t + b", "bfgs")
    QTest.mouseMove(landscape, pixel_of(landscape, 3))
    assert any(
        isinstance(each, Text) and each.text.startswith("row 4,  t = 3,  v = 7")
        for each in landscape.primitives()
    )
    user.drag(landscape, user.pixel([0.5, 4]), user.pixel([1.5, 3]))
    a, b = user.trace.path[0]
    assert (a, b) == pytest.approx((1.5, 3), abs=0.05)
    (dashed,) = (s for s in landscape.primitives() if isinstance(s, Strokes) and s.dash == "dash")
    chart = landscape.picture.data.chart
    t = np.array(chart.across[1:])
    assert dashed.segments[-1, 2:] == pytest.approx(chart.place(chart.normalised(t, a * t + b))[0])


def test_a_long_table_is_evaluated_over_the_view_only_off_the_windows_thread(user, monkeypatch):
    noise = np.random.default_rng(0).normal(size=3000)
    landscape = open_line(user, "v ~ a t + b", "bfgs", np.linspace(0, 8, 3000), noise)
    exact, on_this_thread = user.trace.problem.objective, []

    def watched(real):
        def evaluate(points):
            if threading.current_thread() is threading.main_thread():
                on_this_thread.append(np.broadcast(*points).size)
            return real(points)

        return evaluate

    for name in ("value", "values"):
        monkeypatch.setattr(exact, name, watched(getattr(exact, name)))
    user.press("-")
    user.wait(lambda: isinstance(user.projection().viewport.problem.objective, Sharpened))
    assert sum(on_this_thread) < 20
    drawn = user.projection().viewport.drawn_function.function
    for corner in landscape.picture.panes[0].projection.box.corners:
        assert drawn.value(corner) == pytest.approx(exact.value(corner), rel=1e-9)


def words_on(primitives):
    for each in primitives:
        if isinstance(each, Cached):
            yield from words_on(each.build())
        elif isinstance(each, Text | Formula):
            yield each.text if isinstance(each, Text) else each.latex


def test_a_point_dragged_straight_up_keeps_its_place_across_and_is_declared(user):
    landscape = open_line(user, "v ~ a t + b", "bfgs", np.arange(9.0) / 7)
    grip = pixel_of(landscape, 3) + QPoint(4, 0)
    user.drag(landscape, grip, grip + QPoint(1, -60))
    table, said = user.session.experiment.problem.data, "1 point moved by hand"
    assert table.columns["t"][3] == 3 / 7
    assert table.columns["v"][3] > 2
    assert said in words_on(landscape.primitives())
    assert said in user.window.problem.data.words.text()
    assert files.loads(files.dumps(user.session.experiment)).problem.data.moved_rows == {3}
    user.click(user.window.problem.data.preview)
    dialog = user.window.tables.dialog
    assert said in dialog.summary.text()
    assert dialog.notes.text() == "Moved by hand: row 4."
    user.click(dialog.close_button)
    user.come_back()
    user.press("Ctrl+Z")
    assert said not in user.window.problem.data.words.text()
    assert said not in words_on(landscape.primitives())


def test_a_presented_fit_has_its_formula_its_key_and_its_unknowns_names(user):
    landscape = open_line(user, "v ~ a t + b", "bfgs")
    user.press("F5")
    user.press("Home")
    words = list(words_on(landscape.primitives()))
    assert {"data", "start", "fit", "earlier", "residuals"} <= set(words)
    assert any(r"\sum" in each for each in words)
    assert any(each.startswith("a = 0.5, b = 4 ") for each in words)


@pytest.mark.parametrize("t", [np.arange(9.0), np.geomspace(1e-3, 1e3, 9)])
def test_the_data_zoom_about_the_pointer_and_pan_and_the_view_is_saved(user, t):
    landscape = open_line(user, "v ~ a t + b", "bfgs", t)

    def place():
        landscape.repaint()
        return pixel_of(landscape, 4)

    grip, whole, ground = place(), landscape.picture.data.chart, user.projection().box
    user.scroll(grip, 4)
    assert (place() - grip).manhattanLength() <= 2
    chart = landscape.picture.data.chart
    assert np.ptp(chart.across) == pytest.approx(0.46 * np.ptp(whole.across), rel=0.02)

    between = grip + QPoint(-30, -60)
    user.drag(landscape, between, between + QPoint(40, -20))
    assert (place() - grip - QPoint(40, -20)).manhattanLength() <= 2
    assert not user.session.experiment.problem.data.moved_rows and user.projection().box == ground
    saved = files.loads(files.dumps(user.session.experiment))
    assert saved.view.data_window == user.session.stage.view.data_window is not None

    user.press("0")
    assert place() == grip


def test_a_card_with_many_warnings_is_whole_at_720p_and_a_drag_does_not_shift_it(user):
    user.window.resize(1280, 720)
    t = np.linspace(0, 20, 120)
    data = Table({"t": 2000 + t, "v": 5 * np.exp(-((t - 7) ** 2))})
    user.open(Experiment(ProblemSpec("v ~ a t^2 + b t + c", data=data), (RunSpec(),)))
    card, landscape = user.window.answer, user.window.landscape
    drawn = " ".join(each.text for each in card.primitives() if isinstance(each, Text))
    assert "keep every digit" in drawn and "another model may" in drawn
    assert set(card.text().split()) <= set(drawn.split())
    height, grip = card.height(), pixel_of(landscape, 60)
    user.drag(landscape, grip, grip - QPoint(0, 30))
    assert card.height() == height


def test_a_moved_point_can_be_put_back_after_saving(user):
    landscape = open_line(user, "v ~ a t + b", "bfgs", np.arange(9.0) / 7)
    measured = user.session.experiment.problem.data
    for _ in range(2):
        grip = pixel_of(landscape, 3)
        user.drag(landscape, grip, grip + QPoint(0, -30))
    saved = files.dumps(user.session.experiment)
    user.session.editor.open(files.loads(saved))
    assert user.session.experiment.problem.data != measured
    user.click(user.window.problem.data.preview)
    user.click(user.window.tables.dialog.put_back)
    assert user.session.experiment.problem.data == measured
    assert not user.window.tables.dialog.put_back.isVisible()
    with pytest.raises(InputError, match=r"original_rows.*number of a moved row"):
        files.loads(saved.replace('"4: ', '"5: '))
