"""What small screens, macOS and Windows ask of the window."""

import re
import sys
from itertools import product

import pytest
from PySide6.QtCore import QMargins, QRect
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QDialog
from user import User

from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.gui.commands import Commands, shortcuts
from optviz.gui.latency import tuned_for_latency
from optviz.gui.panels.table import IterationTable
from optviz.gui.widgets.screen import fitted

FRAME, AREA = QMargins(1, 30, 1, 1), QRect(0, 25, 1280, 695)
MACOS_TAKES = re.compile(r"Ctrl\+(Alt\+)?(M|H|Space|Tab|`|Esc|,)|Ctrl\+Shift\+[345Q/]|F\d+")


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ((100, 100, 600, 400), (100, 100, 600, 400)),
        ((0, 0, 1280, 720), (1, 55, 1278, 664)),
        ((2000, 900, 600, 400), (679, 319, 600, 400)),
    ],
)
def test_a_window_is_brought_within_the_screen_with_its_frame(inside, expected):
    assert fitted(QRect(*inside), FRAME, AREA).getRect() == expected


def test_windows_is_not_asked_to_wait_less_than_a_millisecond(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with tuned_for_latency():
        assert sys.getswitchinterval() == pytest.approx(1e-3)


def test_a_small_screen(qtbot, tmp_path, monkeypatch):
    screen = QRect(0, 0, 1024, 600)
    monkeypatch.setattr("optviz.gui.widgets.screen.available_area", lambda window: screen)
    user = User(qtbot, tmp_path)
    window = user.window

    def is_usable():
        return (
            screen.contains(window.frameGeometry())
            and window.landscape.width() > window.width() / 2
            and window.transport.scrubber.width() > 120
        )

    assert is_usable() and window.problem.isVisible() and not window.table.isVisible()
    user.press("R")
    assert is_usable() and window.table.isVisible() and not window.problem.isVisible()
    user.press("Ctrl+L")
    assert is_usable() and window.problem.objective.hasFocus()
    for key in ("Ctrl+G", "Ctrl+U", "Ctrl+E", "Ctrl+I"):
        user.press(key, wait=False)
        (dialog,) = (each for each in window.findChildren(QDialog) if each.isVisible())
        assert screen.contains(QRect(screen.topLeft(), dialog.frameSize()))
        dialog.close()
        user.come_back()
    user.open(files.lesson("zigzag"))
    user.press("Ctrl+Shift+E")
    assert is_usable() and window.writing.isVisible()
    user.press("Ctrl+Shift+E")
    user.open(Experiment.of_example("himmelblau"))
    user.leave()

    screen.setRect(0, 0, 1920, 1080)
    again = User(qtbot, tmp_path)
    again.window.resize(1280, 720)
    again.wait()
    assert again.window.table.isVisible() and again.window.problem.isVisible()
    again.leave()


def test_the_menus_suit_macos_and_edit_what_has_the_keyboard(user):
    window, commands, clipboard = user.window, user.window.commands, QApplication.clipboard()
    items = [item for title in window.menuBar().actions() for item in title.menu().actions()]
    roles = {item.text().replace("&", ""): item.menuRole() for item in items if item.text()}
    role = QAction.MenuRole
    assert {text: each for text, each in roles.items() if each != role.NoRole} == {
        "Quit": role.QuitRole,
        "About optviz": role.AboutRole,
        **dict.fromkeys(("Cut", "Copy", "Paste", "Select All"), role.TextHeuristicRole),
    }
    for name in commands.keys() - {"about"}:
        keys = shortcuts([key.toString() for key in commands[name].shortcuts()], "darwin")
        assert not all(MACOS_TAKES.fullmatch(key.toString()) for key in keys), name

    objective, start = window.problem.objective, window.problem.start
    for field, text in ((objective, objective.toPlainText), (start, start.text)):
        field.setFocus()
        before = text()
        for name in ("select_all", "cut"):
            commands[name].trigger()
        assert (text(), clipboard.text()) == ("", before)
        commands["paste"].trigger()
        assert text() == before
    user.wait()
    window.table.setFocus()
    user.press("Ctrl+C")
    assert clipboard.text().count("\n") > 20


def test_the_table_settles_at_every_size(user, qtbot):
    """Its scroll bars and its heading must not keep making room for each other."""
    spec = ProblemSpec("(x - 3)^2 + 4(y - 2)^2", ("x^2 + y^2 <= 4", "x >= 0"))
    user.open(Experiment(spec, (RunSpec("log-barrier"),)))
    qtbot.addWidget(
        table := IterationTable(user.session.viewer, user.session.player, Commands(user.window))
    )
    table.show()
    row = table.rowHeight(0)
    for size in product(range(240, 440, 19), range(100, 260, 13)):
        table.resize(*size)
        QApplication.processEvents()
        assert table.viewport().height() % row == 0
        assert table.horizontalScrollBar().isVisible() or not table.horizontalScrollBar().maximum()
