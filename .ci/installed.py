"""Use an installed optviz as a new user would: every export, then the real window."""

import faulthandler
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import optviz
from optviz.cli import main
from optviz.experiment.files import lesson, lesson_ids
from optviz.exporters.formats import EXTENSIONS
from optviz.gui.window import Window
from optviz.paint.platform import application

faulthandler.dump_traceback_later(120, exit=True)
assert "site-packages" in optviz.__file__, optviz.__file__
script = Path(sys.executable).with_name("optviz")
no_display = {name: value for name, value in os.environ.items() if name != "DISPLAY"}


def without_a_display(*arguments: str) -> None:
    subprocess.run([script, *arguments], check=True, env=no_display, stdout=subprocess.DEVNULL)


def wait_for(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.01)


def use_the_window() -> None:
    (window,) = (each for each in app.topLevelWidgets() if isinstance(each, Window))
    wait_for(lambda: window.landscape.picture and window.problem.preview.latex)
    window.activateWindow()  # there is no window manager to do it
    wait_for(window.isActiveWindow)
    QTest.keyClick(window.landscape, Qt.Key.Key_Home)
    QTest.keyClick(window.landscape, Qt.Key.Key_Right)
    wait_for(lambda: window.transport.heading.text().startswith("Iteration 1 of"))
    window.dialogs.open_gallery()
    QTest.qWait(300)
    window.dialogs.gallery.reject()
    window.documents.start_from(lesson(lesson_ids()[0]))
    wait_for(window.lesson.isVisible)
    print(
        f"The window opened on {app.platformName()}, stepped, and showed the gallery and a lesson."
    )
    window.close()


for extension in EXTENSIONS:
    out = Path(f"out{extension}")
    out.unlink(missing_ok=True)
    without_a_display(
        "export", "--problem", "corner", "--seconds", "1", "--size", "320x240", "-o", str(out)
    )
    if extension == ".vtt":  # so short a film has one caption
        assert " --> " in out.read_text(encoding="utf-8")
    else:
        assert out.stat().st_size > 500
without_a_display("run", "--problem", "corner")
subprocess.run([script.with_name("optviz-window"), "--version"], check=True)
without_a_display("study", "huang-family", "--max-size", "2")

app = application()
assert app.platformName() == "xcb"
sys.excepthook = lambda *error: (sys.__excepthook__(*error), os._exit(1))
QTimer.singleShot(0, use_the_window)
main([])
