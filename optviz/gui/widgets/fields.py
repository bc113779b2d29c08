"""Text fields: for formulas, with mistakes marked in place, and for single values."""

import math
from collections.abc import Callable
from itertools import takewhile

from PySide6.QtCore import QEvent, QMimeData, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QResizeEvent,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QTextEdit

from optviz.gui.widgets.basics import configured

TYPING_PAUSE = 300
"""Milliseconds without a key press, after which the text is tried."""


def _is_undo(event: QEvent) -> bool:
    """Undo belongs to the whole window, so a field lets those keys pass."""
    keys = QKeySequence.StandardKey
    overriding = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
    return overriding and (event.matches(keys.Undo) or event.matches(keys.Redo))  # type: ignore[attr-defined]


class FormulaField(QPlainTextEdit):
    """Grows with its text. Enter ends the editing, unless with Shift or in a field of lines."""

    typed = Signal()
    ended = Signal()
    entered = Signal()
    pasted = Signal()
    """All of the text has just been pasted or dropped in."""

    def __init__(self, name: str, placeholder: str, several_lines: bool = False) -> None:
        super().__init__()
        configured(self, accessibleName=name, placeholderText=placeholder, tabChangesFocus=True)
        self._several_lines = several_lines
        self.divert: Callable[[QMimeData], bool] = lambda given: False
        """Is offered what is pasted or dropped outside any bracket, and says if it took it."""
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE)
        self._pause.timeout.connect(self.typed)
        self.textChanged.connect(self._changed)
        self.setUndoRedoEnabled(False)
        self._fit()

    @property
    def is_being_typed(self) -> bool:
        return self._pause.isActive()

    def show_text(self, text: str) -> None:
        if text != self.toPlainText():
            self.setPlainText(text)
            self._pause.stop()

    def flush(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            self.typed.emit()

    def mark(self, span: tuple[int, int] | None) -> None:
        """Underline and tint the characters of a mistake, or none."""
        selections = []
        if span and (text := self.toPlainText()):
            start = min(span[0], len(text) - 1)
            first, last = (
                len(text[:i].encode("utf-16-le", "replace")) // 2
                for i in (start, max(span[1], start + 1))
            )
            cursor = QTextCursor(self.document())
            cursor.setPosition(first)
            cursor.setPosition(last, QTextCursor.MoveMode.KeepAnchor)
            look, ink = QTextCharFormat(), self.palette().brightText().color()
            look.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
            look.setUnderlineColor(ink)
            ink.setAlpha(70)
            look.setBackground(ink)
            selection = QTextEdit.ExtraSelection()
            selection.cursor, selection.format = cursor, look
            selections.append(selection)
        self.setExtraSelections(selections)

    def _changed(self) -> None:
        self._pause.start()
        self._fit()

    def _fit(self) -> None:
        lines = min(max(math.ceil(self.document().size().height()), 1), 6)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 14)

    def event(self, event: QEvent) -> bool:
        if _is_undo(event):
            self.flush()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if enter and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.insertPlainText("\n")
        elif event.key() == Qt.Key.Key_Escape or (enter and not self._several_lines):
            self.flush()
            self.entered.emit()
        else:
            super().keyPressEvent(event)

    def insertFromMimeData(self, source: QMimeData) -> None:
        before = self.toPlainText()[: self.textCursor().selectionStart()]
        if before.count("[") <= before.count("]") and self.divert(source):
            return
        super().insertFromMimeData(source)
        if self.toPlainText().split() == source.text().split():
            self.pasted.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.flush()
        self.ended.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()


class ValueField(QLineEdit):
    """One value, which counts when Enter is pressed or the field is left."""

    changed = Signal(str)

    def __init__(self, name: str, placeholder: str = "") -> None:
        super().__init__()
        configured(self, accessibleName=name, placeholderText=placeholder, maxLength=100_000)
        self.editingFinished.connect(self._finish)

    def show_text(self, text: str) -> None:
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.changed.emit(self.text())

    def event(self, event: QEvent) -> bool:
        return False if _is_undo(event) and not self.isModified() else super().event(event)


class LiveLine(QLineEdit):
    """A line of words, each change to which counts at once."""

    def __init__(self, name: str, placeholder: str, typed: Callable[[str], object]) -> None:
        super().__init__()
        configured(self, accessibleName=name, placeholderText=placeholder)
        self.textEdited.connect(typed)

    def show_text(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            if not self.hasFocus():
                self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        return False if _is_undo(event) else super().event(event)


class LiveText(QPlainTextEdit):
    """Several lines of words, each change to which counts at once."""

    def __init__(self, name: str, placeholder: str, typed: Callable[[str], object]) -> None:
        super().__init__()
        configured(self, accessibleName=name, placeholderText=placeholder, tabChangesFocus=True)
        self.setUndoRedoEnabled(False)
        self._typed, self._known = typed, ""
        self.textChanged.connect(self._report)

    def show_text(self, text: str) -> None:
        """The caret goes to the end of what differs, which is where an undo has worked."""
        if text != self._known:
            from_the_end = zip(reversed(text), reversed(self._known), strict=False)
            same_ending = list(takewhile(lambda pair: pair[0] == pair[1], from_the_end))
            self._known = text
            with QSignalBlocker(self):
                self.setPlainText(text)
            caret = self.textCursor()
            caret.setPosition(max(0, self.document().characterCount() - 1 - len(same_ending)))
            if self.hasFocus():
                self.setTextCursor(caret)

    def _report(self) -> None:
        if (text := self.toPlainText()) != self._known:
            self._known = text
            self._typed(text)

    def event(self, event: QEvent) -> bool:
        return False if _is_undo(event) else super().event(event)


def exact(value: float) -> str:
    """A number as short as it can be while still reading back the same."""
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-")
