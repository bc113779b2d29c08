"""What a first launch offers. It goes as soon as the user does anything at all."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QWidget

from optviz.gui.widgets.basics import button, label, row

_ACTIONS = (QEvent.Type.MouseButtonRelease, QEvent.Type.Wheel, QEvent.Type.Drop)
"""Not a press: the landscape must not move under a drag."""
_KEY_PRESSES = (QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride)
_KEYS_THAT_DO_NOTHING = (
    Qt.Key.Key_Tab,
    Qt.Key.Key_Backtab,
    Qt.Key.Key_Shift,
    Qt.Key.Key_Control,
    Qt.Key.Key_Alt,
    Qt.Key.Key_Meta,
)


class WelcomeBar(QFrame):
    def __init__(
        self,
        first_lesson: Callable[[], None],
        example: Callable[[], None],
        blank_problem: Callable[[], None],
    ) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.lesson = button("The First Lesson", partial(self._take, first_lesson))
        self.example = button("An Example…", partial(self._take, example))
        self.blank = button("A Blank Problem", partial(self._take, blank_problem))
        buttons = self.lesson, self.example, self.blank
        self.setLayout(row(None, label("Begin with", bold=True), *buttons, None, margin=5))
        self.setMinimumWidth(300)
        self.hide()

    def _take(self, offer: Callable[[], None]) -> None:
        self.hide()
        offer()

    def showEvent(self, event: QShowEvent) -> None:
        if application := QCoreApplication.instance():
            application.installEventFilter(self)

    def hideEvent(self, event: QHideEvent) -> None:
        if application := QCoreApplication.instance():
            application.removeEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        has_acted = event.type() in _ACTIONS
        if event.type() in _KEY_PRESSES and isinstance(event, QKeyEvent):
            presses_a_button = event.key() == Qt.Key.Key_Space and watched.parent() is self
            has_acted = event.key() not in _KEYS_THAT_DO_NOTHING and not presses_a_button
        if has_acted and isinstance(watched, QWidget):
            QTimer.singleShot(0, self, self.hide)
        return False
