"""The Shadow price panel: the optimal value against one constraint's right side."""

from dataclasses import replace

from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from optviz.core.errors import InputError
from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.gui.charts.plot import Plot
from optviz.gui.widgets.basics import choose, column, combo, label, row
from optviz.gui.worker import Worker
from optviz.report.value_curve import ValueCurve, priced_constraint, right_side, value_curve
from optviz.scene.charts.figure import Cursor, Figure
from optviz.scene.charts.shadow_price import value_figure, why_uncharted
from optviz.scene.theme import Style
from optviz.state.boundary import LEEWAY, HeldBoundary, can_move_boundaries
from optviz.state.session import Session
from optviz.state.signals import Signal


class PricePlot(Plot):
    """The curve is worked out in the background, and only while it is to be seen."""

    def __init__(self, session: Session) -> None:
        super().__init__(session.viewer, "Shadow price")
        self._session = session
        self.curve: ValueCurve | None = None
        self._on_it: Trace | None = None
        """The latest run whose answer is on the curve."""
        self._followed: tuple[Trace, int | None] | None = None
        self.refused: Signal[str] = Signal()
        self._held: tuple[HeldBoundary, float] | None = None
        """While the point is dragged: the boundary, and the right side that it had."""
        self._worker = Worker(self)
        self._worker.finished.connect(self._take_curve)
        self._worker.failed.connect(session.crashed.emit)

    def follow(self, trace: Trace, index: int | None) -> None:
        if (trace, index) == self._followed:
            return
        self._followed = trace, index
        dragging = self._session.solver.dragging
        if index is None or why_uncharted(trace):
            self._worker.cancel()
            self._take_curve((None, trace))
        elif self.curve and self.curve.serves(trace, index):
            self._worker.cancel()
            self._on_it = trace
            self.redraw()
        else:
            self._worker.submit(
                lambda job: (value_curve(trace, index, job.cancelled), trace),
                patience=2.0 if dragging else 0.0,
            )
            if not (dragging and self.curve and self.curve.index == index):
                self._take_curve((None, trace))

    def _take_curve(self, found: tuple[ValueCurve | None, Trace]) -> None:
        self.curve, self._on_it = found
        self.redraw()
        followed = self._followed
        if self.curve and followed and followed[0] is not self._on_it:
            self._followed = None
            self.follow(*followed)

    def describe(self, style: Style) -> Figure | str:
        """The box above the plot is its title."""
        if not self._on_it:
            return ""
        if not self.curve:
            return why_uncharted(self._on_it) or "Solving for each right side…"
        described = value_figure(self.curve, self._on_it, style)
        return described if isinstance(described, str) else replace(described, title="")

    def describe_cursor(self, style: Style) -> Cursor:
        if not (self.curve and self._on_it):
            return Cursor()
        return Cursor(right_side(self._on_it.problem, self.curve.index).value)

    def drag_cursor(self, x: float) -> None:
        """Dragging along the chart moves the boundary too, which a solid view could not do."""
        curve, drawing, trace = self.curve, self.drawing, self._session.trace
        if not (curve and drawing and trace and QApplication.mouseButtons()):
            return
        if self._held is None:
            if not can_move_boundaries(self._session):
                return
            try:
                held = HeldBoundary(self._session, curve.index, curve.near)
            except InputError as error:
                self.refused.emit(str(error))
                return
            self._held = held, right_side(trace.problem, curve.index).value
        held, began_at = self._held
        leeway = LEEWAY * (drawing.chart.x_at(1) - drawing.chart.x_at(0))
        held.add(curve.right.sign * (x - began_at), leeway)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._held:
            self._held = None
            self._session.editor.end_gesture()


class PricePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._viewer = viewer = session.viewer
        self.plot = PricePlot(session)
        self.constraint = combo(
            "The constraint whose right side varies",
            {},
            lambda number: viewer.set_view(by_choice=False, priced=int(number)),
            narrow=True,
        )
        heading = row(label("Optimal value, with"), self.constraint, margin=2)
        heading.setStretchFactor(self.constraint, 1)
        layout = column(heading, self.plot, spacing=0)
        layout.setStretchFactor(self.plot, 1)
        self.setLayout(layout)
        self._in_front = False
        self._listed: Problem | None = None
        for signal in (viewer.redrawn, viewer.viewed):
            signal.connect(self._follow)

    def set_in_front(self, in_front: bool) -> None:
        self._in_front, self._listed = in_front, None
        self._follow()

    def _follow(self) -> None:
        stage, trace = self._viewer.stage, self._viewer.trace
        if not (stage and trace and self._in_front):
            return
        index = priced_constraint(trace, stage.view.priced)
        in_mid_drag = self._session.solver.dragging and self._listed is not None
        if trace.problem is not self._listed and not in_mid_drag:
            self._list(trace.problem)
        if index is not None:
            choose(self.constraint, str(index + 1))
        self.plot.follow(trace, index)

    def _list(self, problem: Problem) -> None:
        self._listed = problem
        self.constraint.clear()
        for index in range(len(problem.constraints)):
            self.constraint.addItem(right_side(problem, index).form, str(index + 1))
