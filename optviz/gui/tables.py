"""Getting a table of data into the window: from a file, a drop or the clipboard."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from optviz.core.errors import InputError
from optviz.core.tabular.reading import read_table, table_from_text
from optviz.core.tabular.table import Table
from optviz.core.tabular.values import is_number
from optviz.gui.commands import Commands
from optviz.gui.dialogs.data import DataDialog
from optviz.gui.documents import TABLE_PATTERNS, Documents
from optviz.gui.worker import Worker
from optviz.state.first_model import check_model, first_model
from optviz.state.session import Session
from optviz.state.solving.jobs import Job, Work

LINES_LOOKED_AT = 50


class Tables(QObject):
    taken = Signal()
    """A new table is in the problem."""

    def __init__(
        self, window: QWidget, session: Session, documents: Documents, commands: Commands
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._documents = window, session, documents
        self._refuse = commands.refused.emit
        self._reader = Worker(self)
        self._reader.finished.connect(self._offer)
        self._reader.failed.connect(self._fail)
        self._reader.idle.connect(self._stop_waiting)
        self.dialog = DataDialog(window, self._check)
        self.dialog.accepted.connect(self._take)
        self.dialog.restored.connect(lambda table: session.editor.edit_problem(data=table))
        documents.table_chosen.connect(self._open)
        commands.add("open_data", "Open &Data…", self._choose, "Ctrl+Shift+O")
        commands.add("paste_data", "Paste &Data", self._paste, "Ctrl+Shift+V")

    def preview(self) -> None:
        if table := self._session.experiment.problem.data:
            self.dialog.show_table(table)

    def receive(self, given: QMimeData) -> bool:
        """Take what was dropped or pasted, if it is a file or looks like cells."""
        if not can_receive(given):
            return False
        if files := _files(given):
            try:
                self._documents.open(files[0])
            except InputError as error:
                self._refuse(str(error))
        else:
            self._read(partial(_pasted, given.text()))
        return True

    def _choose(self) -> None:
        kinds = f"Tables ({TABLE_PATTERNS});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(
            self._window, "Open a table of data", self._documents.folder(), kinds
        )
        if name:
            self._open(Path(name))

    def _open(self, path: Path) -> None:
        self._documents.announced.emit(f"Reading {path.name}…")
        self._read(lambda job: read_table(path, lenient=True, cancelled=job.cancelled))

    def _paste(self) -> None:
        clipboard = QGuiApplication.clipboard()
        if not (clipboard.mimeData() and self.receive(clipboard.mimeData())):
            self._read(partial(_pasted, clipboard.text()))

    def _read(self, work: Work) -> None:
        self._window.setCursor(Qt.CursorShape.BusyCursor)
        self._reader.submit(work)

    def _stop_waiting(self) -> None:
        self._window.unsetCursor()
        self._documents.announced.emit("")

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._refuse(str(error))
        else:
            self._session.crashed.emit(error)

    def _offer(self, table: Table) -> None:
        self._documents.text_wanted.emit()
        self.dialog.show_table(table, first_model(table, self._session.experiment.problem))

    def _check(self, table: Table, model: str) -> None:
        check_model(table, model, self._session.experiment.problem)

    def _take(self) -> None:
        if table := self.dialog.offered:
            self._session.editor.set_data(table, self.dialog.model.text())
            self.taken.emit()


def can_receive(given: QMimeData) -> bool:
    return bool(_files(given)) or _looks_like_cells(given.text())


def _files(given: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in given.urls() if url.isLocalFile()]


def _looks_like_cells(text: str) -> bool:
    """Most of its lines are rows of numbers, and it is not a statement with a matrix in it."""
    lines = [line for line in text[:100_000].splitlines() if line.strip()][:LINES_LOOKED_AT]
    rows = sum(map(_is_row, lines))
    is_statement = any(line.count("[") != line.count("]") or "\\begin" in line for line in lines)
    return rows > 1 and 2 * rows > len(lines) and not is_statement


def _is_row(line: str) -> bool:
    numbers = sum(map(is_number, re.split(r"[\s;,]+", line)))
    has_cells = numbers > 1 or (numbers == 1 and "\t" in line.strip())
    return has_cells and not re.search(r"[=<>≤≥^*\\\[\]]| [-+] ", line)


def _pasted(text: str, _: Job) -> Table:
    try:
        return table_from_text(text, "Pasted cells", lenient=True)
    except InputError as error:
        raise InputError(f"The text cannot be read as a table of data: {error}") from None
