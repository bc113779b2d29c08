"""A user of the window, with only a keyboard and a mouse."""

from dataclasses import replace
from weakref import WeakSet

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit
from shiboken6 import isValid

from optviz.gui.widgets.fields import FormulaField
from optviz.gui.window import Window
from optviz.gui.worker import Worker

LEFT = Qt.MouseButton.LeftButton


def _every(kind):
    """All that are made from now on. To search a window for them takes several milliseconds."""
    made, begin = WeakSet(), kind.__init__

    def noting(self, *arguments, **named):
        begin(self, *arguments, **named)
        made.add(self)

    kind.__init__ = noting
    return made


WORKERS, FIELDS = _every(Worker), _every(FormulaField)


class User:
    def __init__(self, qtbot, state_folder):
        self.qtbot = qtbot
        self.window = Window(state_folder)
        self.session = self.window.session
        self.window.documents.restore()
        self.window.show()
        self.window.activateWindow()
        qtbot.waitUntil(self.window.isActiveWindow)
        self.wait()

    def leave(self):
        self.window.close()
        self.window.deleteLater()

    @property
    def trace(self):
        return self.session.trace

    @property
    def caption(self):
        return self.window.transport.caption.text().replace("\N{NO-BREAK SPACE}", " ")

    @property
    def verdict(self):
        return f"{self.window.verdict.status.text()} {self.window.verdict.message.text()}"

    def wait(self, until=lambda: True):
        """Until the window has nothing left to do."""

        def idle():
            if self.session.playback.in_motion:
                return False
            working = [each for each in list(WORKERS) if each.busy]
            typed_in = [each for each in list(FIELDS) if isValid(each) and each.is_being_typed]
            return not any(map(self._has, working + typed_in)) and until()

        QApplication.processEvents()
        self.qtbot.waitUntil(idle, timeout=120_000)
        QApplication.processEvents()

    def _has(self, part):
        while part is not None and isValid(part) and part is not self.window:
            part = part.parent()
        return part is self.window

    def press(self, *keys, wait=True):
        for key in keys:
            target = (
                QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window
            )
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                target.focusWidget() or target, combination.key(), combination.keyboardModifiers()
            )
            if wait:
                self.wait()

    def type(self, field, text, enter=True, wait=True):
        QTest.mouseClick(field.viewport() if isinstance(field, FormulaField) else field, LEFT)
        field.setFocus()
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        for number, line in enumerate(text.split("\n")):
            if number:
                QTest.keyClick(field, Qt.Key.Key_Return)
            QTest.keyClicks(field, line)
        if enter:
            QTest.keyClick(
                field,
                Qt.Key.Key_Escape
                if field is self.window.problem.constraints
                else Qt.Key.Key_Return,
            )
        if wait:
            self.wait()

    def click(self, widget, at=None, wait=True):
        QTest.mouseClick(widget, LEFT, pos=widget.rect().center() if at is None else at)
        if wait:
            self.wait()

    def select(self, box, value, wait=True):
        """Move through a combo box with the arrow keys."""
        while box.currentData() != value:
            assert box.findData(value) >= 0
            QTest.keyClick(
                box, Qt.Key.Key_Down if box.findData(value) > box.currentIndex() else Qt.Key.Key_Up
            )
            if wait:
                self.wait()

    def choose_from_menu(self, menu, text):
        menu.popup(self.window.mapToGlobal(QPoint(0, 0)))
        (action,) = (a for a in menu.actions() if a.text().replace("&", "").startswith(text))
        self.click(menu, menu.actionGeometry(action).center())
        if not QApplication.activeModalWidget():
            self.come_back()

    def choose_method(self, name):
        self.click(self.window.method.chooser)
        QTest.keyClicks(self.window.method.picker.search, name)
        QTest.keyClick(self.window.method.picker.search, Qt.Key.Key_Return)
        self.come_back()

    def choose_example(self, name):
        self.click(self.window.problem.examples)
        QTest.keyClicks(self.window.dialogs.gallery.search, name)
        QTest.keyClick(self.window.dialogs.gallery.search, Qt.Key.Key_Return)
        self.come_back()

    def come_back(self):
        """With no window manager, nothing else hands the keyboard back after a dialog."""
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def will_name_file(self, path):
        """Answer the file dialog that is about to open."""

        def answer():
            dialog = QApplication.activeModalWidget()
            if not isinstance(dialog, QFileDialog):
                QTimer.singleShot(10, answer)
                return
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        QTimer.singleShot(0, answer)

    def projection(self, pane=0):
        self.window.landscape.repaint()
        return self.window.landscape.picture.panes[pane].projection

    def pixel(self, point, pane=0):
        return QPoint(
            *np.rint(self.projection(pane).pixels(np.array([point], dtype=float))[0])
            .astype(int)
            .tolist()
        )

    def click_plot(self, point, pane=0, wait=True):
        self.click(self.window.landscape, self.pixel(point, pane), wait)

    def drag(self, widget, start, end, on_the_way=lambda: None, button=LEFT):
        QTest.mousePress(widget, button, pos=start)
        for share in (0.25, 0.5, 0.75, 1):
            QTest.mouseMove(widget, start + (end - start) * share)
            self.wait()
            on_the_way()
        QTest.mouseRelease(widget, button, pos=end)
        self.wait()

    def scroll(self, at, notches):
        landscape = self.window.landscape
        place = QPointF(at)
        buttons, keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        wheel = QWheelEvent(
            place,
            landscape.mapToGlobal(place),
            QPoint(),
            QPoint(0, 120 * notches),
            buttons,
            keys,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(landscape, wheel)
        self.wait()

    def open(self, experiment, **view):
        self.window.documents.start_from(replace(experiment, view=replace(experiment.view, **view)))
        self.wait()
        for _ in range(6):  # the docks share out their height in a chain of posted events
            QApplication.processEvents()
