"""A pyqtgraph plot of a figure, with zoom, pan, a read-out under the mouse and a cursor to drag."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QImage,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsScene, QToolButton

from optviz.gui.charts.items import Items
from optviz.gui.widgets.scrolling import Scrolling
from optviz.paint.painter import Painter
from optviz.scene.charts.chart import notice
from optviz.scene.charts.drawing import FigureDrawing
from optviz.scene.charts.figure import Cursor, Figure, Range
from optviz.scene.charts.readout import Reading, draw_reading, nearest_reading
from optviz.scene.primitives import Dots, Primitive, Rect
from optviz.scene.theme import Style
from optviz.state.viewer import Viewer

WHOLE = (-1.0, 1.0)
CLOSEST, FARTHEST = 1e-4, 30.0
"""The least and the most that can be in view, in widths of the whole figure."""
FEWEST = 2
"""How many whole numbers stay in view on an axis that counts."""
GRIP = 7
"""Pixels from the cursor within which a press takes hold of it."""


class Plot(pg.GraphicsView):  # type: ignore[misc]
    """A subclass gives `describe`, and for a cursor `describe_cursor` and `drag_cursor`.

    It calls `redraw` when its figure has changed, and `move_cursor` when only the cursor has.
    Neither is described until it is to be seen, and the figure's image is kept between frames.
    """

    def __init__(self, viewer: Viewer, name: str, scale: float = 0.92) -> None:
        super().__init__(background=None, useOpenGL=False)
        self.setAccessibleName(name)
        self.setMinimumSize(160, 110)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._viewer, self._scale = viewer, scale
        self._painter, self._scrolling = Painter(), Scrolling()
        self._figure: Figure | str | None = None
        self._ranges: tuple[Range, Range] | None = None
        self._drawing: FigureDrawing | None = None
        self._image: QImage | None = None
        self._mouse: QPointF | None = None
        self._pressed: QPointF | None = None
        self._holds_cursor = False
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.addItem(self.box)
        self.plotted = Items(self.box)
        self.show_all = QToolButton(self)
        self.show_all.setText("Show all")
        self.show_all.setToolTip("Back to the whole chart (or double-click it)")
        self.show_all.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.show_all.setCursor(Qt.CursorShape.ArrowCursor)
        self.show_all.hide()
        self.show_all.clicked.connect(self._show_whole)
        self._show_whole()
        self.box.sigRangeChanged.connect(self._lay_out_again)
        viewer.themed.connect(self.redraw)

    def describe(self, style: Style) -> Figure | str:
        """The figure, or a notice to show in its place."""
        raise NotImplementedError

    def describe_cursor(self, style: Style) -> Cursor:
        return Cursor()

    def drag_cursor(self, x: float) -> None:
        """The user has clicked at this value, or dragged the cursor to it."""

    def redraw(self) -> None:
        """The zoom stays for as long as the figure's ranges do."""
        self._figure = None
        self._lay_out_again()

    def move_cursor(self) -> None:
        self.viewport().update()

    @property
    def look(self) -> Style:
        return Style(self._viewer.theme, self._scale)

    @property
    def area(self) -> Rect:
        return Rect(0, 0, self.width(), self.height())

    @property
    def zoomed(self) -> bool:
        return not np.allclose(self.box.viewRange(), [WHOLE, WHOLE], rtol=0, atol=1e-9)

    @property
    def drawing(self) -> FigureDrawing | None:
        """The figure as it is laid out now. None while there is a notice."""
        if self._figure is None:
            with np.errstate(all="ignore"):
                self._take(self.describe(self.look))
        if self._drawing is None and isinstance(self._figure, Figure):
            with np.errstate(all="ignore"):
                self._drawing = self._laid_out(self._figure)
        return self._drawing

    @property
    def reading(self) -> Reading | None:
        """What the mouse points at."""
        drawing, mouse = self.drawing, self._mouse
        if not drawing or mouse is None or self._pressed is not None:
            return None
        if not drawing.chart.rect.contains(mouse.x(), mouse.y()):
            return None
        return nearest_reading(drawing, mouse.x(), mouse.y())

    def primitives(self) -> list[Primitive]:
        """All that is on show, as an export would paint it."""
        if drawing := self.drawing:
            return [*drawing.whole(), *self._moving(drawing)]
        return notice(str(self._figure), self.area, self.look)

    # Laying out

    def _take(self, figure: Figure | str) -> None:
        self._figure = figure
        ranges = (figure.across, figure.up) if isinstance(figure, Figure) else None
        if ranges != self._ranges:
            self._ranges = ranges
            if isinstance(figure, Figure):
                self._limit_zoom(figure)
            self._show_whole()

    def _limit_zoom(self, figure: Figure) -> None:
        reach, narrowest = FARTHEST if figure.goes_on else 1.0, CLOSEST
        if figure.whole_numbers:
            narrowest = min(FEWEST / (figure.across[1] - figure.across[0]), 1.0)
        self.box.setLimits(xMin=-reach, xMax=reach, yMin=-reach, yMax=reach)
        self.box.setLimits(minXRange=2 * narrowest, minYRange=2 * CLOSEST)

    def _show_whole(self) -> None:
        self.box.setRange(xRange=WHOLE, yRange=WHOLE, padding=0)

    def _lay_out_again(self, *_: object) -> None:
        self._drawing = self._image = None
        self.viewport().update()

    def _laid_out(self, figure: Figure) -> FigureDrawing:
        drawing = FigureDrawing(figure, self.area, self.look)
        whole = drawing.chart
        self.box.setGeometry(QRectF(*whole.rect))
        if self.zoomed:
            across, up = self.box.viewRange()
            ranges = _part(figure.across, across), _part(figure.up, up)
            drawing = FigureDrawing(figure, self.area, self.look, ranges)
        self.plotted.show(drawing.layers, whole, drawing.chart, self.devicePixelRatioF())
        return drawing

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._drawing = self._image = None

    # Painting

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._image is not None and self._image.devicePixelRatio() != ratio:
            self._drawing = self._image = None
        drawing = self.drawing
        if self._image is None:
            self._image = self._still_image(drawing, ratio)
            self._place_button(drawing)
        moving = self._moving(drawing) if drawing else []
        with QPainter(self.viewport()) as target:
            target.drawImage(0, 0, self._image)
            self._painter.paint(target, moving)

    def _still_image(self, drawing: FigureDrawing | None, ratio: float) -> QImage:
        if not drawing:
            return self._painter.image(self.primitives(), self.area, ratio)
        image, area = self._painter.image(drawing.behind(), self.area, ratio), QRectF(*self.area)
        self.scene().prepareForPaint()
        with QPainter(image) as target, np.errstate(all="ignore"):
            self.scene().render(target, area, area)
            self._painter.paint(target, drawing.in_front())
        return image

    def _place_button(self, drawing: FigureDrawing | None) -> None:
        self.show_all.setVisible(bool(drawing) and self.zoomed)
        if drawing and self.zoomed:
            self.show_all.adjustSize()
            rect = drawing.chart.rect
            self.show_all.move(round(rect.right) - self.show_all.width() - 3, round(rect.top) + 3)

    def _moving(self, drawing: FigureDrawing) -> list[Primitive]:
        style = drawing.style
        with np.errstate(all="ignore"):
            cursor = self.describe_cursor(style)
            drawn = drawing.cursor(cursor)
        if (at := drawing.cursor_pixel(cursor)) is not None:
            foot = np.array([[at, drawing.chart.rect.bottom]])
            drawn.append(Dots(foot, style.theme.text, 4.5, "triangle", style.theme.paper))
        if reading := self.reading:
            drawn += draw_reading(reading, drawing)
        return drawn

    # The mouse

    def _would_hold_cursor(self, at: QPointF) -> bool:
        """The whole chart has nowhere to pan to, so there any drag moves the cursor."""
        drawing = self.drawing
        if not drawing:
            return False
        if not self.zoomed or at.y() > drawing.chart.rect.bottom:
            return True
        pixel = drawing.cursor_pixel(self.describe_cursor(self.look))
        return pixel is not None and abs(pixel - at.x()) <= GRIP

    def _cursor_to(self, at: QPointF) -> None:
        if drawing := self.drawing:
            rect = drawing.chart.rect
            self.drag_cursor(drawing.chart.x_at(min(max(at.x(), rect.left), rect.right)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = at = event.position()
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._holds_cursor = is_left and self._would_hold_cursor(at)
        if self._holds_cursor:
            self._cursor_to(at)
        else:
            super().mousePressEvent(event)
        self.move_cursor()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._mouse = at = event.position()
        if not event.buttons():
            self._pressed, self._holds_cursor = None, False
            self.viewport().setCursor(self._pointer(at))
            self.move_cursor()
        elif self._holds_cursor:
            self._cursor_to(at)
        else:
            super().mouseMoveEvent(event)

    def _pointer(self, at: QPointF) -> Qt.CursorShape:
        if self._would_hold_cursor(at):
            return Qt.CursorShape.SizeHorCursor
        return Qt.CursorShape.OpenHandCursor if self.drawing else Qt.CursorShape.ArrowCursor

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is not None and not self._holds_cursor:
            super().mouseReleaseEvent(event)
            is_a_click = (event.position() - pressed).manhattanLength() < 3
            if is_a_click and event.button() == Qt.MouseButton.LeftButton:
                self._cursor_to(pressed)
        self._holds_cursor, self._mouse = False, None
        self.move_cursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.zoomed:
            self._show_whole()
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.accept()
        asked, place = self._scrolling.read(event), self.box.mapSceneToView
        if not (drawing := self.drawing):
            return
        if isinstance(asked, QPointF):
            self.box.translateBy(place(QPointF()) - place(asked))
        else:
            self._zoom(drawing, asked, event.position())

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and (drawing := self.drawing):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self._zoom(drawing, math.exp(-event.value()), event.position())
            return True
        return bool(super().viewportEvent(event))

    def _zoom(self, drawing: FigureDrawing, factor: float, at: QPointF) -> None:
        """About the curve above or below the mouse, so that this stays in view.

        Over the numbers of an axis, only that axis is zoomed.
        """
        rect = drawing.chart.rect
        across = 1.0 if at.x() < rect.left else factor
        up = 1.0 if at.y() > rect.bottom else factor
        if across == up and (reading := nearest_reading(drawing, at.x(), at.y())):
            at = QPointF(at.x(), reading.at[1])
        self.box.scaleBy((across, up), self.box.mapSceneToView(at))

    def leaveEvent(self, event: QEvent) -> None:
        self._mouse = None
        self.move_cursor()


def _part(whole: Range, view: Range) -> Range:
    """The values at the ends of a view, in which the whole runs from −1 to 1."""
    middle, half = whole[0] / 2 + whole[1] / 2, whole[1] / 2 - whole[0] / 2
    low, high = middle + view[0] * half, middle + view[1] * half
    return low, max(high, math.nextafter(low, math.inf))
