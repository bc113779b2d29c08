"""From typing a problem to exporting it, with real keys and clicks."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from support import ROSENBROCK

from optviz.methods import METHODS, STAPLES


def table_row(window):
    rows, row = window.table.rows, window.table.currentIndex().row()
    return {column.heading: rows.text(row, i) for i, column in enumerate(rows.columns)}


def test_a_whole_lecture(user, tmp_path):
    window, problem = user.window, user.window.problem
    assert user.verdict.startswith("✓ Optimum") and user.trace.iterations > 50

    # Pick an example, then type a problem and see it typeset.
    user.choose_example("himmelblau")
    assert problem.objective.toPlainText().startswith("(x^2 + y - 11)^2")
    user.type(problem.objective, ROSENBROCK)
    user.type(problem.constraints, "x^2 + y^2 <= 1")
    user.wait(lambda: len(problem.preview.latex) == 2)
    assert problem.preview.latex[1] == r"x^{2} + y^{2} \le 1" and problem.preview.height() > 30

    # A mistake is marked in place, and the last good picture stays.
    good = user.trace
    user.type(problem.objective, "100(y - x^2)^2 + sine(x)", enter=False)
    assert problem.objective.extraSelections()[0].cursor.selectedText() == "sine"
    assert (
        problem.objective_error.isVisible()
        and "Did you mean 'sin'" in problem.objective_error.text()
    )
    assert user.trace is good and user.verdict.startswith("⚠ Not solved")
    user.type(problem.objective, ROSENBROCK)
    assert not problem.objective_error.isVisible() and not problem.objective.extraSelections()

    # Choose a method, set an option, and click to start.
    user.choose_method("sumt")
    user.type(window.method.form.editors["ratio"].box, "4")
    user.click_plot([0.1, -0.6])
    assert user.trace.path[0] == pytest.approx([0.1, -0.6], abs=0.01)
    assert problem.start.text() == ", ".join(map(str, user.trace.path[0]))
    assert "A local minimum at (0.7864, 0.6177)" in user.verdict

    # Step both ways; the caption and the table follow.
    user.press("Home", "Right", "Right", "Right", "Left")
    assert (
        user.caption.startswith("With r = 0.25")
        and user.projection().viewport.drawn_function.function.r == 0.25
    )
    assert table_row(window).keys() == {"k", "move", "x", "y", "f", "r", "viol.", "evals"}
    assert (table_row(window)["k"], table_row(window)["r"]) == ("▸ 2", "0.25")

    # The plot follows the table, and the scrubber.
    user.click(
        window.table.viewport(), window.table.visualRect(window.table.rows.index(5, 2)).center()
    )
    assert window.transport.heading.text().startswith("Iteration 5 of")
    scrubber = window.transport.scrubber
    user.drag(scrubber, QPoint(20, 8), QPoint(scrubber.width() // 2, 8))
    assert user.session.playback.t == pytest.approx(user.trace.iterations / 2, abs=1.5)
    assert user.projection().box.half.max() < 0.1  # the camera has followed

    # Play, pause, speed up, and play to the end.
    user.press("Home")
    user.press("Space", wait=False)
    user.qtbot.waitUntil(lambda: user.session.playback.t > 1)
    user.press("Space")
    assert user.session.playback.t in (2, 3, 4)
    user.select(window.transport.speed, "64.0")
    user.click(window.transport.buttons["play"])
    assert window.transport.heading.text().startswith("Optimum after")

    # Maximise instead, and back.
    user.select(problem.sense, "max")
    assert "local maximum" in user.verdict and user.trace.f > 50
    user.press("Ctrl+Z")
    assert problem.sense.currentData() == "min" and user.trace.f < 0.05

    # Export a GIF from the File menu.
    user.choose_from_menu(window.menuBar().actions()[0].menu(), "Export")
    dialog = window.dialogs.export
    user.type(dialog.pixels.lineEdit(), "480x320", enter=False)
    user.type(dialog.seconds.findChild(type(dialog.pixels.lineEdit())), "1.5", enter=False)
    assert dialog.preview.image.size().toTuple() == (480, 320)
    user.will_name_file(tmp_path / "lecture")
    user.click(dialog.go)
    with Image.open(tmp_path / "lecture.gif") as gif:
        assert gif.size == (480, 320) and gif.n_frames > 20
    assert not dialog.isVisible() and "lecture.gif" in user.verdict


def test_every_method_can_be_picked_and_fits_the_window(user):
    user.choose_example("quadratic")
    for name in (*STAPLES, "huang", "zecevic", "cg-hybrid3", "adam"):
        user.choose_method(name)
        assert user.trace.method.id == name
        assert set(user.window.method.form.editors) == {s.path for s in METHODS[name]().settings()}
        user.press("Home", "Right")
        assert user.window.code.lit()
        assert user.window.size().toTuple() == (1280, 720)
        user.window.method.form.more.setChecked(True)
        user.wait()
        for form in (user.window.method, user.window.problem):
            assert form.widget().width() <= form.viewport().width(), name


def test_a_long_problem_takes_the_room_that_the_method_leaves(user):
    user.choose_example("beale-constrained")
    user.choose_method("shifted-penalty")
    user.wait()
    for form in (user.window.problem, user.window.method):
        assert form.verticalScrollBar().maximum() == 0


def test_the_picker_searches_authors_and_ignores_accents(user):
    user.choose_method("ribiere")
    assert user.trace.method.id == "cg-pr"
    user.choose_method("spendley")
    assert user.trace.method.id == "regular-simplex"


def test_pan_and_zoom_by_hand_end_the_following(user):
    landscape, before = user.window.landscape, user.projection().box
    at = user.pixel([0.5, 1.5])
    user.scroll(at, 3)
    assert (
        user.projection().box.half[0] < 0.6 * before.half[0]
        and not user.window.commands["follow"].isChecked()
    )
    assert (user.pixel([0.5, 1.5]) - at).manhattanLength() <= 1
    user.drag(landscape, at, at + QPoint(60, -40))
    assert (user.pixel([0.5, 1.5]) - at - QPoint(60, -40)).manhattanLength() <= 1
    user.press("0")
    assert user.projection().box == before and user.window.commands["follow"].isChecked()


def test_retyping_mends_what_is_not_the_typists_fault(user):
    problem = user.window.problem
    user.type(problem.objective, "x - ln(x) + y^2")
    assert user.trace.path[0][0] > 0 and user.trace.status == "optimum"
    user.type(problem.objective, "x^2 + y^2 + (z - k)^2")
    assert user.trace.problem.size == 3 and list(problem.sliders) == ["k"]
    user.type(problem.sliders["k"].box, "pi")
    assert user.trace.x[2] == pytest.approx(np.pi)
    user.type(problem.objective, "(k - 2)^2")
    assert user.trace.problem.variables == ("k",) and not problem.sliders


def test_bad_values_are_explained_where_they_were_typed(user):
    user.choose_method("nelder-mead")
    window, good = user.window, user.trace
    user.type(window.problem.start, "1, 2, 3")
    assert "3 numbers" in window.problem.value_error.text()
    user.type(window.problem.start, "-1.2, 1")
    user.type(window.problem.constraints, "x >= 0\n\ny <= <b>")
    assert window.problem.constraints.extraSelections()[0].cursor.selectedText() == "<="
    assert window.problem.constraint_error.textFormat() == Qt.TextFormat.PlainText
    user.type(window.problem.constraints, "")
    user.type(window.method.form.editors["contraction"].box, "7")
    assert "> 0 and < 1" in window.method.error.text()
    assert user.trace.history == good.history


def test_detail_nests_the_table_and_all_panels_follow(user):
    window = user.window
    user.choose_example("corner")
    user.press("Home", "Right", "Right", "D", "Left")
    assert window.transport.detail.currentText() == "Iterations"
    assert table_row(window)["k"].startswith("2.") and "α" in table_row(window)
    assert len(window.code.lit()) == 3 and "minimiser of P" in window.code.lit()[0]
    user.press("D", "D", "Left")
    assert user.caption.startswith("Trial") and "line search" in window.code.lit()[1]
    assert not window.search.plot.viewport().visibleRegion().isEmpty()
    window.docks.reveal("Optimality")
    user.wait(
        lambda: (
            "complementarity" in window.optimality.numbers.text()
            and len(window.optimality.formulas.latex) == 2
        )
    )


def test_the_convergence_chart_moves_the_cursor(user):
    plot = user.window.convergence.plot
    user.click(plot.viewport(), QPoint(round(plot.drawing.chart.x_pixel(40)), 60))
    assert user.session.playback.t == 40
    user.select(user.window.convergence.measure, "gradient")
    assert plot.chart.lines[0][2].name == "‖g‖"


def test_the_tables_columns_digits_and_copy(user):
    table = user.window.table
    user.choose_from_menu(table.menu, "spread")
    user.choose_from_menu(table.menu, "size")
    table.menu.aboutToShow.emit()
    user.choose_from_menu(table.menu.actions()[1].menu(), "8")
    user.press("Home", "Right", "Right")
    assert "size" not in table_row(user.window) and len(table_row(user.window)["spread"]) == 9
    user.click(table.viewport(), QPoint(100, 8))
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    header, *rows = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert header == ["k", "move", "x", "y", "f", "spread", "evals"]
    assert [float(row[4]) for row in rows] == [row["f"] for row in user.trace.history]


def test_a_click_on_the_legend_switches_a_layer(user):
    place, role = user.window.landscape.picture.layers[1]
    user.click(user.window.landscape, QPoint(*place.centre.astype(int).tolist()))
    assert user.session.stage.hidden == {role}
    user.choose_from_menu(user.window.commands.menus["layers"], role.value.capitalize())
    assert not user.session.stage.hidden


def test_space_belongs_to_a_control_only_if_it_was_reached_by_tab(user):
    window = user.window
    window.problem.sense.setFocus()
    user.press("Tab")
    assert window.focusWidget() is window.problem.examples
    user.press("Space")
    assert (
        window.dialogs.gallery.isVisible()
        and user.session.playback.t == user.session.playback.length
    )


def test_a_method_is_found_by_another_name(user):
    user.choose_method("Levenburg")
    assert user.trace.method.id == "levenberg-marquardt"
