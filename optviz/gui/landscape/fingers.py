"""The wheel, and two fingers on a trackpad or a screen: a pinch zooms, and a scroll pans."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QGestureEvent, QPinchGesture

from optviz.gui.landscape.camera import Camera
from optviz.gui.landscape.mouse import Mouse
from optviz.gui.landscape.pictured import Pictured
from optviz.gui.widgets.scrolling import Scrolling
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import Pane
from optviz.state import navigation


class _Pinch(NamedTuple):
    """How things stood when the fingers came down."""

    at: QPointF
    pane: Pane
    camera: Box


class Fingers:
    def __init__(self, widget: Pictured, camera: Camera, mouse: Mouse) -> None:
        self._widget, self._camera, self._mouse = widget, camera, mouse
        self._pinch: _Pinch | None = None
        self._scrolling = Scrolling()

    def scroll(self, event: QWheelEvent) -> None:
        asked = self._scrolling.read(event)
        if isinstance(asked, QPointF):
            self._pan(event.position(), asked)
        else:
            self._zoom(event.position(), asked)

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
        elif factor != 1:
            self._move_data(at, factor, QPointF())

    def _pan(self, at: QPointF, by: QPointF) -> None:
        if not by.isNull() and (pane := self._free_pane_at(at)):
            self._camera.move(navigation.panned(self._camera.box(), pane, by.x(), by.y()))
        elif not by.isNull():
            self._move_data(at, 1.0, by)

    def _move_data(self, at: QPointF, factor: float, by: QPointF) -> None:
        shown = self._widget
        if shown.picture and not self._mouse.is_dragging_something:
            shown.rows.move_view(shown.picture.data, at, factor, by)
