"""Someone who does anything at any time. Exceptions and Qt warnings fail any test."""

import os
import random
import threading

import psutil
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid
from user import LEFT

from optviz.catalogue import examples
from optviz.experiment import files
from optviz.experiment.model import Experiment
from optviz.gui.widgets.slider import NumberSlider
from optviz.methods import METHODS

OBJECTIVES = [
    "x^2 + a y^2",
    "x +",
    "",
    "ln(x) + 1/y",
    "x + y",
    "0x",
    "1e300xy",
    "sqrt(-1 - x^2)",
    "|x| + |y - z|",
    "u1u2u3u4",
    "x^4 - x",
]
CONSTRAINTS = ["", "x >= 0", "x^2 + y^2 = 1", "x >= 1, x <= 0", "y <", "0 <= x <= 1"]
KEYS = (
    "Space Right Right Left Home End D D Shift+D ] 1 2 3 4 F P H E S V N 0 + - Shift+Up B Esc F5 "
    "Ctrl+Z Ctrl+Y Ctrl+R Ctrl+Shift+R Ctrl+P Ctrl+D Ctrl+Right Ctrl+7 Ctrl+0 "
    "Ctrl+Shift+C Ctrl+Shift+T"
)


class Monkey:
    def __init__(self, user, seed, folder):
        self.user, self.window, self.random, self.folder = (
            user,
            user.window,
            random.Random(seed),
            folder,
        )

    def somewhere(self, widget):
        return QPoint(self.random.randrange(widget.width()), self.random.randrange(widget.height()))

    def key(self):
        self.window.activateWindow()
        self.window.landscape.setFocus()
        self.user.press(self.random.choice(KEYS.split()), wait=False)

    def type(self):
        problem = self.window.problem
        field, texts = self.random.choice(
            [(problem.objective, OBJECTIVES), (problem.constraints, CONSTRAINTS)]
        )
        field.setPlainText(self.random.choice(texts))
        field.flush()

    def switch(self):
        self.window.method.picker.picked.emit(self.random.choice(sorted(METHODS)))

    def open(self):
        lesson = self.random.random() < 0.2
        self.window.documents.start_from(
            files.lesson(self.random.choice(files.lesson_ids()))
            if lesson
            else Experiment.of_example(self.random.choice(sorted(examples())))
        )

    def click(self):
        widget = self.random.choice(
            [
                self.window.landscape,
                self.window.table.viewport(),
                self.window.convergence.plot.viewport(),
                self.window.transport.scrubber,
            ]
        )
        if widget.isVisible():
            QTest.mouseClick(widget, LEFT, pos=self.somewhere(widget))

    def drag(self):
        widget = self.random.choice(
            [
                self.window.landscape,
                *(s.slider for s in self.window.findChildren(NumberSlider) if s.isVisible()),
            ][:3]
        )
        start = self.somewhere(widget)
        if (
            widget is self.window.landscape
            and widget.picture
            and self.user.trace
            and self.random.random() < 0.6
        ):
            projection = widget.picture.panes[-1].projection
            if len(projection.plane.origin) == self.user.trace.problem.size:
                start = next(
                    (
                        QPoint(*at.astype(int).tolist())
                        for at in projection.pixels(self.user.trace.path[:1])
                    ),
                    start,
                )
        QTest.mousePress(widget, LEFT, pos=start)
        for _ in range(3):
            QTest.mouseMove(widget, self.somewhere(widget))
            QApplication.processEvents()
            if not isValid(widget):  # a solution has arrived with another form
                return
        QTest.mouseRelease(widget, LEFT)

    def export(self):
        if not self.user.trace or (
            self.window.dialogs.export and self.window.dialogs.export.worker.busy
        ):
            return
        self.window.dialogs.open_export()
        dialog = self.window.dialogs.export
        dialog.kind.setCurrentIndex(self.random.randrange(dialog.kind.count()))
        dialog.pixels.setCurrentText("200x150")
        dialog.last.setValue(3)
        self.user.will_name_file(
            self.folder / f"{self.random.random()}{dialog.kind.currentData().split()[0]}"
        )
        dialog.go.click()
        self.user.qtbot.wait(self.random.choice([1, 200]))
        dialog.cancel.click()
        dialog.hide()

    def act(self):
        self.random.choice(
            [
                *[self.key] * 12,
                self.type,
                self.type,
                self.switch,
                self.switch,
                self.open,
                self.click,
                self.click,
                self.drag,
                self.drag,
                self.export,
            ]
        )()
        self.user.qtbot.wait(self.random.choice([1, 1, 10, 60]))


@pytest.mark.parametrize("seed", range(int(os.environ.get("OPTVIZ_MONKEYS", 3))))
def test_random_actions(user, tmp_path, seed):
    crashes = []
    user.session.crashed.connect(crashes.append)
    monkey = Monkey(user, seed, tmp_path)
    for _ in range(150):
        monkey.act()
    user.window.documents.start_from(Experiment.of_example("wong-3"))
    user.window.close()  # in mid-solve
    QApplication.processEvents()
    for crash in crashes:
        raise crash
    assert [
        thread.name
        for thread in threading.enumerate()
        if thread.name.startswith(("optviz", "Executor"))
    ] == []
    assert [
        p.cmdline()
        for p in psutil.Process().children()
        if "resource_tracker" not in " ".join(p.cmdline())
    ] == []
    assert not list(tmp_path.glob(".optviz*"))
