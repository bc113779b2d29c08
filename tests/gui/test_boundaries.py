"""Dragging a constraint's boundary, and the chart of what that is worth."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.report.answer import answer_of
from optviz.scene.geometry import Box
from optviz.scene.primitives import Text

DISC = ProblemSpec("(x - 3)^2 + y^2", ("disc: x^2 + y^2 <= 4",), start=(0.0, 0.5))
WINDOW = (0.0, 0.0, 4.0, 4.0)


def test_the_text_the_answer_and_the_chart_follow_a_boundary(user):
    user.open(Experiment(DISC, (RunSpec("sqp"),)), window=WINDOW)
    landscape, plot, before = user.window.landscape, user.window.price.plot, user.session.experiment
    QTest.mouseMove(landscape, user.pixel((-2, 0)))
    assert landscape.cursor().shape() == Qt.CursorShape.SizeAllCursor
    assert landscape.readout == "Drag to move x² + y² ≤ 4"

    box, answers = user.projection().box, []

    def look():
        user.wait(lambda: not user.session.solver.unfinished)
        assert user.projection().box == box
        assert user.window.problem.constraints.toPlainText() == user.trace.problem.formulas[1]
        answers.append(user.trace.x[0])

    user.drag(landscape, user.pixel((-2, 0)), user.pixel((-1, 0)), look)
    assert answers == pytest.approx([1.75, 1.5, 1.25, 1], abs=0.06)
    assert user.window.problem.constraints.toPlainText() == "disc: x^2 + y^2 <= 1"
    now = user.session.experiment
    assert (now.problem.start, now.runs, now.view.window) == (DISC.start, before.runs, WINDOW)

    assert not plot.viewport().visibleRegion().isEmpty()
    *_, tangent, point = plot.drawing.figure.layers
    assert (point.x[0], point.y[0]) == pytest.approx((1, 4))
    assert plot.drawing.figure.legend[0].name == "shadow price −2"
    assert answer_of(user.trace).constraints[0].state == "active, shadow price −2"
    assert np.diff(tangent.y) / np.diff(tangent.x) == pytest.approx(-2)

    user.press("Ctrl+Z")
    assert user.session.experiment.problem == DISC

    chart = plot.drawing.chart
    start, end = (QPoint(round(chart.x_pixel(b)), round(chart.rect.centre[1])) for b in (4, 6))
    user.drag(plot.viewport(), start, end)
    assert user.session.experiment.problem.constraints == ("disc: x^2 + y^2 <= 6",)


def test_a_boundary_can_be_dragged_on_a_graph_and_on_a_slice_and_by_its_parameter(user):
    def dragged(statement, start, end):
        spec = ProblemSpec(statement, start=(1.5,) * len(start), unknowns=(*"xyzw"[: len(start)],))
        user.open(Experiment(spec), window=WINDOW if len(start) > 1 else (0.0, 4.0))
        user.drag(user.window.landscape, user.pixel(start), user.pixel(end))
        return user.session.experiment.problem

    assert dragged("min x^2 s.t. 1 <= x <= 3", (3,), (2,)).objective.endswith("1 <= x <= 2")
    in_four = "min x^2 + y^2 + z^2 + w^2 s.t. x >= 1"
    assert dragged(in_four, (1, 3, 0, 0), (2, 3, 0, 0)).objective.endswith("x >= 2")
    assert dragged("min x + y s.t. x^2 + y^2 <= r^2", (0, 1), (0, 2.5)).parameters == {"r": 2.5}


def test_a_boundary_stays_put_for_a_pan_a_stray_touch_and_a_prediction(user):
    user.open(Experiment(DISC), window=WINDOW)
    landscape = user.window.landscape
    user.drag(landscape, user.pixel((-3, 2)), user.pixel((-2.5, 2)))
    assert user.session.document.view.window != WINDOW
    for key, reach in (("F5", 12), ("Ctrl+P", 60)):
        user.press(key)
        landscape.pinned = Box.of(np.zeros(2), np.full(2, 4.0))
        on_it = user.pixel((-2, 0))
        user.drag(landscape, on_it, on_it + QPoint(reach, 0))
        assert user.session.experiment.problem == DISC
        user.press(key)


def test_the_read_out_is_beside_the_mouse_and_never_outlives_its_problem(user):
    spec = ProblemSpec("x + 2y", ("x^2 + y^2 <= r^2",), parameters={"r": 2.0})
    user.open(Experiment(spec), window=WINDOW)
    landscape, end, seen = user.window.landscape, user.pixel((1, 0)), []

    def look():
        texts = [each for each in landscape.primitives() if isinstance(each, Text)]
        seen.append(texts[-1])

    user.drag(landscape, user.pixel((2, 0)), end, look)
    assert seen[-1].text == "c₁: x² + y² ≤ r², with r = 1"
    assert 0 < end.y() - seen[-1].y < 40 and 0 < seen[-1].x - end.x() < 300
    assert landscape.readout == ""
    QTest.mouseMove(landscape, user.pixel((3, 3)))
    assert "f = " in landscape.readout
    user.press("Ctrl+Z")
    assert landscape.readout == ""


def test_the_legend_keeps_still_until_the_boundary_is_let_go(user):
    spec = ProblemSpec("x + 2y", ("x + y <= 2", "x, y >= 0"), maximize=True)
    user.open(Experiment(spec), window=WINDOW)
    landscape, seen = user.window.landscape, []

    def look():
        landscape.primitives()
        listing = landscape.picture.legend.listing
        seen.append([(entry.role, place.left, place.top) for entry, place in listing])

    look()
    user.drag(landscape, user.pixel((3, -1)), user.pixel((-1, -1)), look)
    assert user.trace.status == "infeasible" and seen == seen[:1] * 5
    look()
    assert len(seen[-1]) < len(seen[0])
