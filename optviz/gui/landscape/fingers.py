"""The wheel, and two fingers on a trackpad or a screen: a pinch zooms, and a scroll pans."""

import math
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QInputDevice, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QGestureEvent, QPinchGesture, QWidget

from optviz.gui.landscape.camera import Camera
from optviz.gui.landscape.mouse import Mouse
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import Pane
from optviz.state import navigation

NOTCH, FINEST_NOTCH = 120, 15
"""In Qt's eighths of a degree: the turn of an ordinary wheel, and of a finely divided one."""
ZOOM_RATE = 0.0016
"""The logarithm of the zoom, for each of those eighths."""
PIXELS_PER_NOTCH = 60
ONE_STROKE = 250
"""Scrolling that goes on within so many milliseconds is by the same fingers."""


class _Pinch(NamedTuple):
    """How things stood when the fingers came down."""

    at: QPointF
    pane: Pane
    camera: Box


class Fingers:
    def __init__(self, widget: QWidget, camera: Camera, mouse: Mouse) -> None:
        self._widget, self._camera, self._mouse = widget, camera, mouse
        self._pinch: _Pinch | None = None
        self._last_stroke = -math.inf

    def scroll(self, event: QWheelEvent) -> None:
        """Windows sends a pinch as the wheel with Ctrl."""
        at, turn = event.position(), event.angleDelta()
        goes_on = 0 < event.timestamp() - self._last_stroke < ONE_STROKE
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._zoom(at, math.exp(-ZOOM_RATE * (turn.y() or 2 * event.pixelDelta().y())))
        elif goes_on or _is_by_fingers(event):
            self._last_stroke = event.timestamp()
            self._pan(at, _pixels(event) or QPointF(turn) * (PIXELS_PER_NOTCH / NOTCH))
        else:
            self._zoom(at, math.exp(-ZOOM_RATE * turn.y()))

    def on_trackpad(self, event: QNativeGestureEvent) -> bool:
        """Whether the gesture is one that moves the camera."""
        at = self._widget.mapFromGlobal(event.globalPosition())
        match event.gestureType():
            case Qt.NativeGestureType.ZoomNativeGesture:
                self._zoom(at, 1 / max(1 + event.value(), 0.1))
            case Qt.NativeGestureType.PanNativeGesture:
                self._pan(at, event.delta())
            case _:
                return False
        return True

    def on_screen(self, event: QGestureEvent) -> bool:
        """What lies under the fingers stays under them. On macOS a trackpad's pinch comes here."""
        gesture = event.gesture(Qt.GestureType.PinchGesture)
        if not isinstance(gesture, QPinchGesture):
            return False
        event.accept(gesture)
        at, spread = self._widget.mapFromGlobal(gesture.centerPoint()), gesture.totalScaleFactor()
        if gesture.state() != Qt.GestureState.GestureUpdated:
            self._pinch = None
        if gesture.state() in (Qt.GestureState.GestureFinished, Qt.GestureState.GestureCanceled):
            return True
        if self._pinch is None and (pane := self._free_pane_at(at)):
            self._mouse.let_go()
            self._pinch = _Pinch(at, pane, self._camera.box())
        if (pinch := self._pinch) and spread > 0:
            x, y, moved = pinch.at.x(), pinch.at.y(), at - pinch.at
            self._camera.move(
                navigation.pinched(pinch.camera, pinch.pane, x, y, 1 / spread, moved.x(), moved.y())
            )
        return True

    def _free_pane_at(self, at: QPointF) -> Pane | None:
        return None if self._mouse.is_dragging_something else self._mouse.pane_at(at)

    def _zoom(self, at: QPointF, factor: float) -> None:
        if factor != 1 and (pane := self._free_pane_at(at)):
            self._camera.move(navigation.zoomed(self._camera.box(), pane, at.x(), at.y(), factor))

    def _pan(self, at: QPointF, by: QPointF) -> None:
        if not by.isNull() and (pane := self._free_pane_at(at)):
            self._camera.move(navigation.panned(self._camera.box(), pane, by.x(), by.y()))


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
