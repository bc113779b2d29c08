"""A widget that shows primitives."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from optviz.paint.painter import Painter
from optviz.scene.primitives import Primitive, Rect


class Canvas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(160, 110)
        self._painter = Painter()

    @property
    def area(self) -> Rect:
        return Rect(0, 0, self.width(), self.height())

    def primitives(self) -> Sequence[Primitive]:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        drawn = self.primitives()
        with QPainter(self) as target:
            self._painter.paint(target, drawn)
