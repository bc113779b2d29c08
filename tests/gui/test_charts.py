"""The charts under the mouse: zoom, pan, read-outs, cursors, and the dragging of α."""

import numpy as np
import pyqtgraph
import pytest
from pictures.shot import pixels_of
from pictures.widgets import window_shot
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import LEFT

from optviz.core.objective import Evaluations
from optviz.experiment.studies import Entrant, Outcome, Study, Task
from optviz.gui.widgets.scrolling import ZOOM_RATE
from optviz.paint.painter import Painter
from optviz.report.study import Results
from optviz.scene.primitives import Text


def pixel(plot, x, y=None):
    chart = plot.drawing.chart
    if y is None:
        return QPoint(round(chart.x_pixel(x)), round(chart.rect.centre[1]))
    return QPointF(*chart.place(chart.normalised([x], [y]))[0]).toPoint()


def scroll(plot, at, notches=0, fingers=None):
    phase = Qt.ScrollPhase.ScrollUpdate if fingers else Qt.ScrollPhase.NoScrollPhase
    held = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    turn = fingers or QPoint(), QPoint(0, 120 * notches)
    event = QWheelEvent(QPointF(at), QPointF(at), *turn, *held, phase, False)
    QApplication.sendEvent(plot.viewport(), event)
    QApplication.processEvents()


def hover(plot, at):
    QTest.mouseMove(plot.window().windowHandle(), plot.mapTo(plot.window(), at))


def words(widget):
    return [each.text for each in widget.primitives() if isinstance(each, Text)]


def looks_as_an_export_would(plot):
    """Whether no patch of four pixels by four differs by as much as a line would make it."""
    images = plot.viewport().grab().toImage(), Painter().image(plot.primitives(), plot.area)
    shown, painted = (pixels_of(image).astype(float).mean(axis=2) for image in images)
    height, width = (size // 4 for size in shown.shape)
    patches = (shown - painted)[: 4 * height, : 4 * width].reshape(height, 4, width, 4)
    return np.abs(patches.mean(axis=(1, 3))).max() < 50


def test_the_convergence_chart_zooms_pans_reads_out_and_scrubs(user, monkeypatch):
    plot, playback = user.window.convergence.plot, user.session.playback
    port, whole = plot.viewport(), plot.drawing.chart.across
    assert pyqtgraph.Qt.QT_LIB == "PySide6" and not plot.box.menuEnabled()
    assert not plot.show_all.isVisible() and looks_as_an_export_would(plot)
    assert "|f − f*|" in [each.text for each in window_shot("launch", user.window).writings]

    user.drag(port, pixel(plot, 10), pixel(plot, 60))
    assert playback.t == 60
    f = user.trace.history[20]["f"]
    hover(plot, pixel(plot, 20, f))
    assert f"k = 20: |f − f*| = {f:.4g}" in words(plot)

    scroll(plot, pixel(plot, 60), 5)
    low, high = plot.drawing.chart.across
    assert high - low == pytest.approx(np.exp(-600 * ZOOM_RATE) * np.ptp(whole)) and low < 60 < high
    assert plot.show_all.isVisible() and looks_as_an_export_would(plot)
    QTest.mousePress(port, LEFT, pos=pixel(plot, 50))
    for end in (pixel(plot, 52), pixel(plot, 55)):
        QTest.qWait(12)  # pyqtgraph heeds a hundred moves a second
        QTest.mouseMove(port, end)
    QTest.mouseRelease(port, LEFT, pos=end)
    assert plot.drawing.chart.across[0] == pytest.approx(low - 5, abs=0.2) and playback.t == 60
    scroll(plot, end, fingers=QPoint(pixel(plot, 50).x() - pixel(plot, 55).x(), 0))
    assert plot.drawing.chart.across[0] == pytest.approx(low, abs=0.3)
    user.drag(port, pixel(plot, 60), pixel(plot, 66))
    assert playback.t == 66
    user.click(port, pixel(plot, 52))
    assert playback.t == 52

    painted = []
    monkeypatch.setattr(plot.plotted.curves[0], "paint", lambda *_: painted.append(1))
    user.press("Right", "Right")
    assert playback.t == 54 and plot.zoomed and not painted
    user.click(plot.show_all)
    assert plot.drawing.chart.across == whole and painted and not plot.show_all.isVisible()
    scroll(plot, pixel(plot, 60), 2)
    QTest.mouseDClick(port, LEFT, pos=pixel(plot, 60))
    assert not plot.zoomed


def test_dragging_alpha_is_a_what_if(user):
    user.choose_method("BFGS")
    window, trace = user.window, user.trace
    plot, lamps = window.search.plot, window.search.conditions
    user.session.player.seek(1)
    window.docks.reveal("Line search")
    user.wait()
    search = trace.steps[trace.rows[1]].search()
    assert "✓ strong Wolfe" in words(lamps) and not window.landscape.what_if
    assert "This search's ρ = 0.0001 and σ = 0.9" in words(lamps)

    for factor, lit in [
        (0.02, ["✓ Armijo", "✗ curvature", "✗ strong Wolfe"]),
        (2.3, ["✗ Armijo", "✓ curvature", "✗ strong Wolfe"]),
        (0.8, ["✓ Armijo", "✓ curvature", "✓ strong Wolfe"]),
    ]:
        alpha = factor * search.accepted
        user.drag(plot.viewport(), pixel(plot, search.accepted), pixel(plot, alpha))
        assert words(lamps)[1:4] == lit
        point = window.landscape.what_if[-1]
        assert point.at == pytest.approx(search.origin + alpha * search.direction, abs=3e-3)
    assert user.trace is trace and user.session.playback.t == 1
    assert looks_as_an_export_would(plot)
    scroll(plot, pixel(plot, alpha), -4)
    assert plot.drawing.chart.across[1] > 4 * search.accepted and looks_as_an_export_would(plot)
    user.click(plot.viewport(), pixel(plot, plot.drawing.chart.across[1] - alpha))
    assert len(user.projection().pixels(window.landscape.what_if[-1].at[None])) == 1
    marks = window.landscape.what_if
    user.session.viewer.set_view(kind="surface")
    assert window.landscape.what_if[-1].at == pytest.approx(marks[-1].at)
    user.press("Right")
    assert not window.landscape.what_if and not plot.zoomed


def test_the_profile_reads_off_the_shares(user):
    user.press("Ctrl+U")
    dialog = user.window.dialogs.study
    study = Study("s", "", "", (Entrant("bfgs"), Entrant("cg-pr")), (Task("beale"), Task("wood")))
    labours = [[10, 80], [30, 10]]
    outcomes = [
        [Outcome("optimum", evaluations=Evaluations(labour)) for labour in row] for row in labours
    ]
    plot = dialog.profile
    plot.show_results(Results(study, outcomes))
    user.drag(plot.viewport(), pixel(plot, 0), pixel(plot, 2))
    assert words(plot)[-2:] == ["100% Polak–Ribière CG", "50% BFGS"]
    assert looks_as_an_export_would(plot)
    hover(plot, pixel(plot, 3, 1))
    assert plot.reading.text == "BFGS: 100% within 8×"
