"""The landscape as a widget, which hands each event to the part that it concerns."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QGestureEvent

from optviz.gui.commands import Commands
from optviz.gui.landscape.camera import Camera
from optviz.gui.landscape.fingers import Fingers
from optviz.gui.landscape.mouse import Mouse
from optviz.gui.landscape.pictured import Pictured
from optviz.scene.geometry import Box
from optviz.scene.primitives import Primitive
from optviz.state.session import Session


class Landscape(Pictured):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self.setAccessibleName("Landscape")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(300, 220)
        self._camera = Camera(self, session, commands)
        self.mouse = Mouse(self, self._camera, session)
        self._fingers = Fingers(self, self._camera, self.mouse)
        self.setAttribute(Qt.WidgetAttribute.WA_AcceptTouchEvents)
        self.grabGesture(Qt.GestureType.PinchGesture)

    def camera(self) -> Box:
        return self._camera.box()

    def nudge(self, across: int, down: int) -> None:
        self._camera.nudge(across, down)

    def primitives(self) -> Sequence[Primitive]:
        return [*super().primitives(), *self.mouse.boundaries.draw(self._picture)]

    def event(self, event: QEvent) -> bool:
        """A key that answers the slide's question is not a command meanwhile."""
        is_offered = event.type() == QEvent.Type.ShortcutOverride
        if is_offered and isinstance(event, QKeyEvent) and self.presenter.answers_with(event):
            event.accept()
            return True
        if isinstance(event, QNativeGestureEvent):
            return self._fingers.on_trackpad(event)
        if isinstance(event, QGestureEvent):
            return self._fingers.on_screen(event)
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.presenter.answers_with(event):
            self.presenter.type(event)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._fingers.scroll(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouse.press(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mouse.move(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouse.release(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.readout = ""
        self.rows.leave()
        if not self.mouse.is_dragging_something:
            self.mouse.boundaries.light(None)
        self.update()
