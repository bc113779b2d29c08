"""Keeping a window or a dialog, with its frame, within the screen."""

from PySide6.QtCore import QEvent, QMargins, QObject, QRect, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

LIKELY_FRAME = QMargins(1, 28, 1, 4)
"""X11 does not say how thick a frame is until the window is on show."""
_PLACED = Qt.WidgetAttribute.WA_Moved


def available_area(window: QWidget) -> QRect | None:
    """The screen less its task bar or dock. Offscreen, Qt's screen is made up and sets no limit."""
    if QGuiApplication.platformName() == "offscreen":
        return None
    return window.screen().availableGeometry()


def fitted(inside: QRect, frame: QMargins, area: QRect) -> QRect:
    """`inside`, shrunk and moved no more than it must be for its frame to lie within `area`."""
    room = area.marginsRemoved(frame)
    width, height = min(inside.width(), room.width()), min(inside.height(), room.height())
    left = min(max(inside.left(), room.left()), room.left() + room.width() - width)
    top = min(max(inside.top(), room.top()), room.top() + room.height() - height)
    return QRect(left, top, width, height)


class _Keeper(QObject):
    """Acts as the window appears. Where the user puts it after that is their own affair."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._appearing = False
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        is_shown = kind == QEvent.Type.Show and not event.spontaneous()
        if is_shown or (kind == QEvent.Type.WindowActivate and self._appearing):
            self._appearing = is_shown
            assert isinstance(watched, QWidget)
            _fit(watched, is_placed=not is_shown or watched.testAttribute(_PLACED))
        return False


def _fit(window: QWidget, is_placed: bool) -> None:
    """One that has no place yet is left for Qt or the system to place."""
    area = available_area(window)
    if area is None or window.isMaximized() or window.isFullScreen():
        return
    frame = window.windowHandle().frameMargins()
    inside = fitted(window.geometry(), frame if frame.top() else LIKELY_FRAME, area)
    if is_placed and inside != window.geometry():
        window.setGeometry(inside)
    elif inside.size() != window.size():
        window.resize(inside.size())


def keep_on_screen(window: QWidget) -> None:
    _Keeper(window)
