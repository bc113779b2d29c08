"""Cut, Copy, Paste and Select All, which act on whatever has the keyboard.

macOS's own file dialogs can cut and paste only if the menus have items of exactly these names.
"""

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QPlainTextEdit, QTextEdit

from optviz.gui.commands import Commands

_KEYS = QKeySequence.StandardKey


def add_editing_commands(commands: Commands) -> None:
    for name, text, key, do in (
        ("cut", "Cu&t", _KEYS.Cut, partial(_press, _KEYS.Cut)),
        ("copy", "&Copy", _KEYS.Copy, partial(_press, _KEYS.Copy)),
        ("paste", "&Paste", _KEYS.Paste, partial(_paste, commands)),
        ("select_all", "Select &All", _KEYS.SelectAll, partial(_press, _KEYS.SelectAll)),
    ):
        # Qt has no public role for these four, and finds them by their text.
        commands.add(name, text, do, key).setMenuRole(QAction.MenuRole.TextHeuristicRole)


def _press(key: QKeySequence.StandardKey) -> None:
    """Fields, tables and the working each know what the key means for them."""
    if focused := QApplication.focusWidget():
        pressed = QKeySequence(key)[0]  # type: ignore[index]
        focused.event(QKeyEvent(QEvent.Type.KeyPress, pressed.key(), pressed.keyboardModifiers()))


def _paste(commands: Commands) -> None:
    """Outside a field, what is pasted can only be a table of data or a file."""
    focused = QApplication.focusWidget()
    fields = QLineEdit, QAbstractSpinBox, QPlainTextEdit, QTextEdit
    if isinstance(focused, fields) and not focused.isReadOnly():
        _press(_KEYS.Paste)
    else:
        commands["paste_data"].trigger()
