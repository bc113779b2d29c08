"""Telling the wheel, which zooms, from two fingers, which pan."""

import math

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QInputDevice, QWheelEvent

NOTCH, FINEST_NOTCH = 120, 15
"""In Qt's eighths of a degree: the turn of an ordinary wheel, and of a finely divided one."""
ZOOM_RATE = 0.0016
"""The logarithm of the zoom, for each of those eighths."""
PIXELS_PER_NOTCH = 60
ONE_STROKE = 250
"""Scrolling that goes on within so many milliseconds is by the same fingers."""


class Scrolling:
    def __init__(self) -> None:
        self._last_stroke = -math.inf

    def read(self, event: QWheelEvent) -> QPointF | float:
        """The pixels to pan by, or the factor to zoom by. Windows sends a pinch as Ctrl+wheel."""
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return math.exp(-ZOOM_RATE * (turn.y() or 2 * event.pixelDelta().y()))
        if 0 < event.timestamp() - self._last_stroke < ONE_STROKE or _is_by_fingers(event):
            self._last_stroke = event.timestamp()
            return _pixels(event) or QPointF(turn) * (PIXELS_PER_NOTCH / NOTCH)
        return math.exp(-ZOOM_RATE * turn.y())


def _pixels(event: QWheelEvent) -> QPointF | None:
    """How far the scroll went, if that is told. X11 may only repeat the angle."""
    pixels = event.pixelDelta()
    repeats = pixels.manhattanLength() == event.angleDelta().manhattanLength()
    is_phased = event.phase() != Qt.ScrollPhase.NoScrollPhase
    return None if pixels.isNull() or (repeats and not is_phased) else QPointF(pixels)


def _is_by_fingers(event: QWheelEvent) -> bool:
    """No one sign tells on every system: some call a mouse a touchpad, or give it pixels.

    But a wheel has no phases, and goes straight up and down by whole notches.
    """
    turn = event.angleDelta()
    if event.phase() != Qt.ScrollPhase.NoScrollPhase or turn.x() or not turn.y():
        return True
    is_likely = event.deviceType() == QInputDevice.DeviceType.TouchPad or _pixels(event) is not None
    return turn.y() % (NOTCH if is_likely else FINEST_NOTCH) != 0
