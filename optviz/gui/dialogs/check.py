"""Where someone pastes or loads their own iterates, and sees how they are read."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHeaderView,
    QPlainTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from optviz.core.errors import InputError
from optviz.core.tabular.decoding import read_text
from optviz.core.trace import Trace
from optviz.gui.widgets.basics import Message, button, column, configured, label, row
from optviz.gui.widgets.screen import keep_on_screen
from optviz.report.check.comparing import check_iterates
from optviz.report.check.findings import HEADINGS, table
from optviz.report.check.starting import NOTE, Beginning, beginning_of
from optviz.state.session import Session

PAUSE_MILLISECONDS = 200
EXAMPLE = "One point to a line, such as x1 = (3/4, -0.25), or a table from any program"


class CheckDialog(QDialog):
    entered = Signal(bool)
    """The iterates are in the document. It says whether their first row became the start."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Check My Working")
        self._session = session
        self._start: Beginning | None = None
        self._against = label(wrap=True)
        self.text = configured(
            QPlainTextEdit(),
            accessibleName="Your iterates",
            placeholderText=EXAMPLE,
            tabChangesFocus=True,
        )
        self.rows = configured(
            QTreeWidget(), accessibleName="How they are read", rootIsDecorated=False
        )
        self.rows.setHeaderLabels(HEADINGS)
        self.rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.notes, self.message = label(wrap=True, muted=True), Message()
        self.load = button("&Load…", self._load)
        self.from_first = button("Start from My &First Row", self._start_from_first_row)
        self.done_button = button("&Check", self._enter, "Check (Ctrl+Enter)")
        buttons = row(self.load, self.from_first, None, button("Cancel", self.reject))
        buttons.addWidget(self.done_button)
        parts = self._against, self.text, self.rows, self.notes, self.message, buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        self.resize(620, 520)
        keep_on_screen(self)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._read)
        self.text.textChanged.connect(self._pause.start)
        for key in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(QKeySequence(key), self).activated.connect(self._enter)

    def begin(self) -> None:
        if trace := self._session.trace:
            names = ", ".join(trace.problem.variables[:6]) + ", …" * (trace.problem.size > 6)
            self._against.setText(
                f"Your values of ({names}), to compare with {trace.method.title}:"
            )
            self.text.setPlainText(self._session.document.view.iterates or self.text.toPlainText())
            self._read()
            self.open()
            self.text.setFocus(Qt.FocusReason.OtherFocusReason)

    def _load(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Load your iterates")
        try:
            if name:
                self.text.setPlainText(read_text(Path(name)))
                self._read()
        except InputError as error:
            self.message.say(str(error))

    def _read(self) -> bool:
        """Show how the text is read, and say whether it can be."""
        self._pause.stop()
        text, trace = self.text.toPlainText(), self._session.trace
        self.rows.clear()
        self.notes.clear()
        self.message.say("")
        self.from_first.hide()
        try:
            if trace and text.strip():
                self._show(text, trace)
        except InputError as error:
            self.message.say(str(error))
            return False
        return True

    def _show(self, text: str, trace: Trace) -> None:
        document, first = self._session.document, None
        if document.experiment.problem.start is None:
            first = beginning_of(text, trace.problem, document.run)
        if first:  # the run to compare them with has yet to be made
            self._start, (rows, notes) = first
            cells, notes = [[str(each.line), "", each.text] for each in rows], [NOTE, *notes]
        else:
            check = check_iterates(text, trace)
            cells, notes = table(check), check.notes
            self.from_first.setVisible(check.difference is check.rows[0] and len(check.rows) > 1)
        self.rows.addTopLevelItems([QTreeWidgetItem([f"{c}  " for c in each]) for each in cells])
        self.notes.setText(" ".join(notes))

    def _start_from_first_row(self) -> None:
        if self._read() and (trace := self._session.trace):
            check = check_iterates(self.text.toPlainText(), trace)
            numbers = tuple(check.rows[0].given.values.tolist())
            self._hand_over(Beginning(numbers, check.kind.is_pair))

    def _enter(self) -> None:
        self._start = None
        if self._read():
            self._hand_over(self._start)

    def _hand_over(self, start: Beginning | None) -> None:
        text = self.text.toPlainText()
        self.text.clear()
        self.accept()
        self.entered.emit(start is not None)
        self._session.editor.set_iterates(text if text.strip() else "", start)
