"""What the mouse does in the data pane: it names or drags the row under it, or moves the view."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF

from optviz.core.arrays import Vector
from optviz.scene.charts.data.plot import DataPlot
from optviz.scene.charts.data.scatter import Range
from optviz.scene.primitives import Dots, Primitive, Text, text_width
from optviz.state.session import Session


class _Hold(NamedTuple):
    plot: DataPlot
    row: int | None
    """None if it is the view that is held."""
    at: QPointF


class RowHandles:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._hold: _Hold | None = None
        self._has_moved = False
        self.row: int | None = None
        """The one under the mouse."""
        self.can_drag = False
        self.window: tuple[Range, Range] | None = None
        """The axes as they were when the present drag began."""

    @property
    def is_held(self) -> bool:
        return self._hold is not None

    def hover(self, plot: DataPlot | None, at: QPointF) -> bool:
        """Whether the mouse has come to another row, or left one."""
        before, self.row = self.row, plot.row_at(at.x(), at.y()) if plot else None
        self.can_drag = bool(plot and self.row is not None and plot.dragged(self.row, 0, 0))
        return self.row != before

    def leave(self) -> None:
        if not self._hold:
            self.row = None

    def press(self, plot: DataPlot | None, at: QPointF) -> None:
        self.hover(plot, at)
        if plot and self.row is not None and self.can_drag and not self._session.solver.stale:
            self._hold = _Hold(plot, self.row, at)
        elif plot and plot.chart.rect.contains(at.x(), at.y()):
            self._hold = _Hold(plot, None, at)

    @property
    def holds_a_row(self) -> bool:
        return self._hold is not None and self._hold.row is not None

    def move_view(self, plot: DataPlot | None, at: QPointF, factor: float, by: QPointF) -> None:
        """Zoom and pan, if the pointer is on the chart."""
        if plot and plot.chart.rect.contains(at.x(), at.y()) and not self.holds_a_row:
            sides = plot.moved((at.x(), at.y()), factor, (by.x(), by.y()))
            self._session.viewer.set_view(data_window=sides)

    def is_dragged(self, at: QPointF, threshold: float) -> bool:
        """Whether the mouse has gone far enough, now or earlier, for this not to be a click."""
        hold = self._hold
        return bool(hold and (self._has_moved or (at - hold.at).manhattanLength() > threshold))

    def drag(self, to: QPointF) -> None:
        assert self._hold
        plot, row, at = self._hold
        self._has_moved = True
        if row is None:
            self.move_view(plot, at, 1.0, to - at)
            return
        self.window = plot.chart.across, plot.chart.up
        values = plot.dragged(row, to.x() - at.x(), to.y() - at.y())
        self._session.editor.move_datum(int(plot.fit.row_numbers[row]), values)

    def release(self) -> bool:
        """Whether this ends the drag of a row."""
        self._has_moved = False
        dragged, self._hold, self.window = self.window is not None, None, None
        return dragged

    def draw(self, plot: DataPlot | None) -> list[Primitive]:
        if plot is None or self.row is None or self.row >= plot.fit.table.rows:
            return []
        rect, style = plot.chart.rect, plot.chart.style
        pixel, size, theme = plot.pixels(np.array([self.row])), style.small, style.theme
        if not rect.inset(-1, -1, -1, -1).contains(*pixel[0]):
            return []
        words = plot.describe(self.row)
        while len(words) > 1 and text_width(",  ".join(words), size) > rect.width - size:
            words.pop()
        text, paper = ",  ".join(words), theme.paper.faded(0.9)
        x, y = _clearest_corner(plot, text_width(text, size), pixel[0])
        return [
            Dots(pixel, theme.text, 7 * style.scale, "ring", theme.paper),
            Text(x, y, text, size, theme.text, 0.5, backing=paper),
        ]


def _clearest_corner(plot: DataPlot, width: float, held: Vector) -> tuple[float, float]:
    """The middle of a line of text that keeps off the `held` pixel, and hides the fewest rows."""
    rect, size, pixels = plot.chart.rect, plot.chart.style.small, plot.pixels(plot.rows)
    inset, reach = (width + size) / 2, (width / 2 + size, 1.5 * size)

    def hidden(corner: tuple[float, float]) -> tuple[bool, int]:
        is_over_held = bool((np.abs(held - corner) < reach).all())
        return is_over_held, int((np.abs(pixels - corner) < reach).all(axis=1).sum())

    across, down = (rect.right - inset, rect.left + inset), (rect.bottom - size, rect.top + size)
    return min(((x, y) for y in down for x in across), key=hidden)
