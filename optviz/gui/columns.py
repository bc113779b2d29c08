"""The two columns of docks: how wide they are, and that a narrow window shows one at a time."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
WIDE = 1200
"""Pixels. In less, two columns would leave the landscape too little."""
WIDE_IN_LINES = 72
"""The same in heights of a line, which decides where the type is large."""


class Columns(QObject):
    changed = Signal()
    """The window has become narrow or wide, or it is the other column's turn."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.narrow = False
        self.shown = LEFT
        """The column that a narrow window shows."""
        self.put_away = False
        """While they are, filling the screen for a slide changes nothing."""
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_resized = event.type() in (QEvent.Type.Resize, QEvent.Type.Show)
        if is_resized and not (self.put_away and self._window.isFullScreen()):
            wide = max(WIDE, WIDE_IN_LINES * self._window.fontMetrics().height())
            self._set_narrow(self._window.width() < wide)
        return False

    def _set_narrow(self, narrow: bool) -> None:
        if narrow != self.narrow:
            self.narrow = narrow
            self.changed.emit()

    def turn_to(self, column: Qt.DockWidgetArea) -> None:
        if column != self.shown:
            self.shown = column
            if self.narrow:
                self.changed.emit()

    def make_room_for(self, dock: QDockWidget) -> None:
        if not self.has_room_for(dock):
            self.turn_to(self._window.dockWidgetArea(dock))

    def has_room_for(self, dock: QDockWidget) -> bool:
        folded = RIGHT if self.shown == LEFT else LEFT
        return not self.narrow or dock.isFloating() or self._window.dockWidgetArea(dock) != folded

    def width_of(self, column: Qt.DockWidgetArea, alone: bool = True) -> int:
        """As it is until the user drags it. Only a lesson puts two columns in a narrow window."""
        line, whole = self._window.fontMetrics().height(), self._window.width()
        if column == LEFT:
            return 19 * line
        if self.narrow:
            return min(29 * line, round(whole * (0.4 if alone else 0.29)))
        return min(29 * line, round(whole * 0.32))
