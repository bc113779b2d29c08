"""Dragging, races, basin maps, studies and the solid views."""

import csv
import gc
import weakref

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import LEFT

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.gui.widgets.slider import NumberSlider
from optviz.methods.direct.powell import Powell
from optviz.scene.layout.handles import draggable_marks


def test_dragging_the_start_redraws_as_it_goes_and_undoes_as_one(user):
    starts, cameras = [], set()

    def look():
        starts.append(tuple(user.trace.path[0]))
        cameras.add(user.projection().box)

    user.drag(user.window.landscape, user.pixel([-1.2, 1]), user.pixel([0, 2]), look)
    assert len(set(starts)) == 4 and len(cameras) == 1
    assert user.trace.path[0] == pytest.approx([0, 2], abs=0.01) and user.trace.status == "optimum"
    user.press("Ctrl+Z")
    assert user.window.problem.start.text() == "-1.2, 1"
    user.press("Ctrl+Shift+Z")
    assert tuple(user.trace.path[0]) == starts[-1]


def test_a_flood_of_moves_queues_no_stale_results(user):
    user.choose_method("steepest-descent")
    landscape, start, shown = user.window.landscape, user.pixel([-1.2, 1]), []
    user.session.viewer.redrawn.connect(lambda: shown.append(user.trace.path[0][0]))
    QTest.mousePress(landscape, LEFT, pos=start)
    for pixels in range(5, 100):
        QTest.mouseMove(landscape, start + QPoint(pixels, 0))
    QTest.mouseRelease(landscape, LEFT)
    user.wait()
    assert len(set(shown)) <= 2 and shown[-1] == user.session.experiment.problem.start[0]
    assert user.trace.iterations > 300


@pytest.mark.parametrize("method", ["bfgs", "powell", "sumt"])
def test_earlier_solutions_are_let_go(user, method):
    user.open(Experiment(ProblemSpec.of_example("corner"), (RunSpec(method),)))
    traces = []
    for k in range(8):
        user.session.editor.move_start((0.1 * k, 1.0))
        user.wait()
        traces.append(weakref.ref(user.trace))
    gc.collect()
    assert not any(trace() for trace in traces[1:5])


def test_a_drag_ends_if_its_slider_goes_away(user):
    user.open(Experiment(ProblemSpec.of_example("rosenbrock"), (RunSpec("steepest-descent"),)))
    slider = next(s for s in user.window.method.findChildren(NumberSlider) if s.isVisible())
    slider.slider.setSliderDown(True)
    slider.slider.setValue(slider.slider.value() + 3)
    assert user.session.solver.dragging
    user.window.method.form.show_method(Powell())  # as a newer solution would
    user.wait(lambda: not user.session.solver.dragging)
    assert user.trace.iterations > 300 and not user.trace.is_running


def test_dragging_a_vertex(user):
    user.drag(user.window.landscape, user.pixel([-1.2, 1.4]), user.pixel([-1.6, 2]))
    (simplex,) = draggable_marks(user.trace)
    assert np.array(sorted(simplex.vertices.tolist())) == pytest.approx(
        np.array([[-1.6, 2], [-1.2, 1], [-0.72, 1]]), abs=0.01
    )


@pytest.mark.parametrize("what", ["parameter", "option"])
def test_dragging_a_slider(user, what):
    user.open(Experiment(ProblemSpec.of_example("quadratic"), (RunSpec("nelder-mead"),)))
    window, seen = user.window, []
    slider = (
        window.problem.sliders["kappa"]
        if what == "parameter"
        else window.method.form.editors["size"]
    )
    bar = slider.slider
    handle = QPoint(round(7 + (bar.width() - 14) * bar.value() / bar.maximum()), bar.height() // 2)

    def value():
        return (
            user.trace.problem.parameters["kappa"]
            if what == "parameter"
            else user.trace.method.size
        )

    before, width = value(), bar.width()
    user.drag(bar, handle, handle + QPoint(32, 0), lambda: seen.append(value()))
    assert before < seen[0] < seen[1] < seen[2] < seen[3] == float(slider.box.text()), (
        seen,
        width,
        bar.width(),
        window.problem.sliders["kappa"] is slider,
    )
    user.press("Ctrl+Z")
    assert value() == before


def test_hovering_and_clicking_an_iterate(user):
    user.open(
        Experiment(ProblemSpec("x^2 + 3y^2", start=(2.0, 1.0)), (RunSpec("steepest-descent"),))
    )
    QTest.mouseMove(user.window.landscape, user.pixel([1, 1]))
    user.wait(lambda: bool(user.window.landscape.readout))
    numbers = [
        float(n)
        for n in user.window.landscape.readout.translate(str.maketrans("", "", "xf∇=(),")).split()
    ]
    assert numbers == pytest.approx([1, 1, 4, 2, 6], abs=0.05)
    user.click_plot(user.trace.path[2])
    assert user.session.playback.t == 2 and user.trace.path[0].tolist() == [2, 1]


def test_a_race(user):
    window = user.window
    for _ in range(8):
        user.click(window.method.compare)
    assert len(user.session.stage.traces) == 8 and not window.method.compare.isEnabled()
    for _ in range(6):
        user.click(window.method.remove)
    user.choose_method("nelder-mead")
    user.type(window.method.form.editors["size"].box, "0.1")
    user.click(window.method.own_start, QPoint(8, 8))
    user.click_plot([0, 2])
    first, second = user.session.stage.traces
    assert (first.path[0].tolist(), second.path[0]) == ([-1.2, 1], pytest.approx([0, 2], abs=0.01))
    board = window.scoreboard
    assert board.isVisible() and "size = 0.1, from" in board.topLevelItem(1).text(0)
    assert [board.topLevelItem(0).text(i) for i in (1, 3, 4, 5)] == ["optimum", "110", "204", "204"]
    assert len(window.convergence.plot.chart.lines) == 2
    user.click(board.viewport(), board.visualItemRect(board.topLevelItem(0)).center())
    assert user.trace is first and window.method.form.editors["size"].box.text() == "0.4"

    user.press("S", "V", "Home", "Right")
    assert (
        user.session.stage.timeline.by_evaluations
        and window.convergence.against.currentData() == "evaluations"
    )
    user.scroll(QPoint(*user.projection(1).rect.centre.astype(int).tolist()), -2)
    assert (
        user.projection(0).box == user.projection(1).box
        and user.projection(0).rect != user.projection(1).rect
    )


def test_the_basins_of_himmelblaus_function(user):
    user.open(Experiment(ProblemSpec.of_example("himmelblau"), (RunSpec("damped-newton"),)))
    user.click(user.window.view_bar.buttons["basins"], wait=False)
    found = user.window.basins.map
    user.qtbot.waitUntil(lambda: found.done >= 64, timeout=60_000)
    user.press("Home", wait=False)  # the window answers while the map is being made
    assert user.session.playback.t == 0 and user.window.basins.worker.busy
    user.wait()
    assert found.done == 64 * 64 and (found.basin >= 0).mean() > 0.99
    assert np.array(sorted(x.tolist() for x in found.minima)) == pytest.approx(
        np.array([[-3.779310, -3.283186], [-2.805118, 3.131313], [3, 2], [3.584428, -1.848127]]),
        abs=1e-5,
    )
    user.click_plot(found.start_of((56, 12)), wait=False)
    user.qtbot.waitUntil(lambda: user.session.playback.playing)
    assert (
        user.trace.x == pytest.approx(found.minima[found.basin[56, 12]])
        and user.window.basins.map is found
    )
    user.press("End")
    user.choose_method("bfgs")
    assert user.window.basins.map is None


def test_a_basin_map_marks_failures_and_can_be_cancelled(user):
    user.choose_example("saddle")
    user.press("B", wait=False)
    found = user.window.basins.map
    user.qtbot.waitUntil(lambda: found.done >= 96, timeout=60_000)
    user.press("Esc")
    assert found.done < 64 * 64 and (found.basin == -1).any()
    assert "no optimum" in [entry.name for entry in found.entries(user.window.landscape.look)]


def test_escape_closes_the_studies_even_if_they_were_already_open(user):
    user.press("Ctrl+U")
    dialog = user.window.dialogs.study
    user.come_back()
    user.press("Ctrl+U")
    user.qtbot.waitUntil(lambda: QApplication.activeWindow() is dialog)
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Escape)
    assert not dialog.isVisible()


def test_a_study(user, tmp_path):
    user.press("Ctrl+U")
    dialog = user.window.dialogs.study
    user.click(dialog.go, wait=False)
    user.qtbot.waitUntil(lambda: dialog.progress.value() > 0, timeout=60_000)
    user.click(dialog.cancel)
    assert dialog.profile.results is None and dialog.go.isEnabled()

    user.select(dialog.study, "own")
    (powell,) = dialog.methods.findItems(Powell.name, Qt.MatchFlag.MatchExactly)
    dialog.methods.scrollToItem(powell)
    user.click(
        dialog.methods.viewport(),
        dialog.methods.visualItemRect(powell).topLeft() + QPoint(10, 8),
    )
    user.click(dialog.go)
    assert [dialog.table.topLevelItem(i).text(0) for i in range(4)] == [
        "Nelder–Mead simplex",
        "Powell's conjugate directions",
        "Polak–Ribière CG",
        "BFGS",
    ]
    dialog.profile.repaint()
    user.will_name_file(tmp_path / "study.csv")
    user.click(dialog.save)
    rows = list(csv.DictReader((tmp_path / "study.csv").read_text().splitlines()))
    at = dialog.table.visualItemRect(dialog.table.topLevelItem(1).child(2)).center()
    user.click(dialog.table.viewport(), at)
    QTest.mouseDClick(dialog.table.viewport(), LEFT, pos=at)
    user.wait()
    assert len(rows) == 16
    assert (user.trace.method.id, user.trace.problem.title, user.trace.evaluations.f) == (
        "powell",
        "Wood",
        int(rows[6]["evaluations"]),
    )


def test_the_surface_orbits_zooms_and_resets(user):
    user.click(user.window.view_bar.buttons["surface"])
    landscape, before, meshes = user.window.landscape, user.projection(), []
    user.drag(landscape, QPoint(100, 150), QPoint(180, 190))
    assert user.session.document.view.orbit == (-91, 58)
    user.press("Shift+Left", wait=False)
    meshes.append(user.projection().surface_mesh.grid.counts)
    user.wait(lambda: user.projection().surface_mesh.grid.counts > meshes[0])
    user.scroll(QPoint(200, 200), 2)
    user.drag(landscape, QPoint(100, 150), QPoint(140, 150), button=Qt.MouseButton.RightButton)
    assert (
        user.projection().box.half[0] < before.box.half[0]
        and user.projection().box.middle != before.box.middle
    )
    user.press("0")
    assert (
        user.projection().viewport.orbit == before.viewport.orbit
        and user.projection().box == before.box
    )
    user.press("3")
    assert [type(pane.projection).__name__ for pane in landscape.picture.panes] == [
        "ContourProjection",
        "SurfaceProjection",
    ]


def test_the_start_is_dragged_in_a_slice(user):
    user.choose_example("ellipsoid")
    user.drag(
        user.window.landscape, user.pixel([3, -2, 1.5], pane=2), user.pixel([1, -2, -0.5], pane=2)
    )
    assert (
        user.trace.path[0] == pytest.approx([1, -2, -0.5], abs=0.06) and user.trace.path[0][1] == -2
    )


def test_500_variables_and_the_choice_of_plane(user):
    window = user.window
    user.choose_method("cg-pr")
    window.problem.variables.setValue(500)
    user.wait()
    assert user.trace.problem.size == 500 and len(window.table.rows.columns) < 12
    user.select(window.view_bar.axes[1], 4)
    assert user.projection().plane.names == ("x1", "x4")
    user.select(window.view_bar.axes[0], "directions")
    window.docks.reveal("Optimality")
    user.press("Home", "Right", "Right")
    assert (
        user.projection().plane.names[0] == "last direction"
        and "eigenvalues" in window.optimality.numbers.text()
    )


def test_the_conjugacy_switch_is_animated(user):
    user.open(Experiment(ProblemSpec.of_example("quadratic"), (RunSpec("cg-fr"),)))
    angles = []

    def perpendicular():
        a, b = np.diff(user.projection().pixels(user.trace.path), axis=0)
        angles.append(a @ b / np.linalg.norm(a) / np.linalg.norm(b))
        return abs(angles[-1]) < 1e-9

    user.press("H", wait=False)
    user.qtbot.waitUntil(perpendicular)
    assert len(set(angles)) > 2


def test_a_click_between_a_solve_and_its_painting_meets_the_new_problem(user):
    user.choose_example("wood")
    landscape = user.window.landscape
    landscape.setUpdatesEnabled(False)
    user.choose_example("himmelblau")
    user.click(landscape)
    assert user.trace.problem.size == 2 and user.trace.path[0].tolist() != [-0.5, -0.2]
