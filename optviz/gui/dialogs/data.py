"""The preview of a table: how it was read, and for a new one the model to fit to it."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialog, QHeaderView, QLineEdit, QSizePolicy, QTableView, QWidget

from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
from optviz.core.text import count, listed
from optviz.gui.widgets.basics import Message, button, column, configured, holding, label, row
from optviz.gui.widgets.fields import exact
from optviz.gui.widgets.screen import keep_on_screen
from optviz.state.first_model import unused_errors

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
MOST_STRETCHED_COLUMNS = 4
LETTERS_ACROSS = 64
ROWS_MEASURED = 30
LONGEST_BAD_CELL = 40
BAD_CELL_TINT = 0.2


class DataDialog(QDialog):
    restored = Signal(Table)

    def __init__(self, parent: QWidget, check: Callable[[Table, str], None]) -> None:
        """`check` raises `InputError` to refuse a model for a table."""
        super().__init__(parent)
        self._check = check
        self.setWindowTitle("Data")
        self.offered: Table | None = None
        """The new table that is on show, once nothing is wrong with it."""
        self.summary, self.notes = label(wrap=True, bold=True), label(wrap=True, muted=True)
        self.cells = configured(
            QTableView(), accessibleName="The table, as it was read", tabKeyNavigation=False
        )
        self.cells.horizontalHeader().setResizeContentsPrecision(ROWS_MEASURED)
        self.cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self._cells = _Cells(self)
        self.cells.setModel(self._cells)
        self.fault = label(wrap=True)
        self.leave_out = button("", self._leave_out)
        self._fault_row = holding(row(self.fault, self.leave_out))
        self.fault.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.model = configured(QLineEdit(), accessibleName="Model")
        hint = label("Names that are not columns are the unknowns.", muted=True)
        self.mistake = Message()
        self.model.textChanged.connect(lambda: self.mistake.say(""))
        self._model_row = holding(column(row(label("Model"), self.model), self.mistake, hint))
        self.close_button, self.fit = button("Cancel", self.reject), button("&Fit", self.accept)
        self.put_back = button("&Put Moved Points Back", self._put_back)
        self.put_back.setAutoDefault(False)
        buttons = row(self.put_back, None, self.close_button, self.fit)
        parts = self.summary, self.cells, self._fault_row, self.notes, self._model_row, buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        self.resize(560, 500)
        keep_on_screen(self)

    def show_table(self, table: Table, model: str | None = None) -> None:
        """Without a `model`, it is only to be looked at."""
        size = f"{count(table.rows, 'row')}, {count(len(table.columns), 'column')}"
        if table.moved_rows:
            size += f", with {table.alteration}"
        self.summary.setText(f"{table.source}: {size}" if table.source else size)
        self._cells.show(table)
        self._show_bad_cells(table)
        self.offered = None if model is None or table.bad_cells else table
        longest = max(map(len, [*table.columns, *table.headings.values()]), default=0)
        few = len(table.columns) <= MOST_STRETCHED_COLUMNS
        few = few and len(table.columns) * longest <= LETTERS_ACROSS
        modes = QHeaderView.ResizeMode
        self.cells.horizontalHeader().setSectionResizeMode(
            modes.Stretch if few else modes.ResizeToContents
        )
        unweighted = unused_errors(table) if model and "~" in model else []
        self.notes.setText(" ".join([*_notes(table), *unweighted]))
        self.notes.setVisible(bool(self.notes.text()))
        self._model_row.setVisible(model is not None)
        self.fit.setVisible(model is not None)
        self.put_back.setVisible(model is None and bool(table.original_rows))
        self.close_button.setText("Close" if model is None else "Cancel")
        self.model.setText(model or "")
        self.open()
        (self.cells if model is None else self.model).setFocus()
        if table.bad_cells:
            first = table.bad_cells[0]
            cell = self._cells.index(first.row, list(table.columns).index(first.column))
            self.cells.scrollTo(cell, QTableView.ScrollHint.PositionAtCenter)

    def accept(self) -> None:
        try:
            if self.offered:
                self._check(self.offered, self.model.text())
        except InputError as error:
            self.mistake.say(str(error))
        else:
            super().accept()

    def _show_bad_cells(self, table: Table) -> None:
        bad = table.bad_cells
        self._fault_row.setVisible(bool(bad))
        self.fit.setEnabled(not bad)
        (self.leave_out if bad else self.fit).setDefault(True)
        if bad:
            first = f"Row {bad[0].row + 1} (line {bad[0].line}) has {bad[0].fault}"
            others = f" In all, {len(bad):,} cells cannot be read." if bad[1:] else ""
            self.fault.setText(first + others)
            rows = len({cell.row for cell in bad})
            self.leave_out.setText(
                f"&Leave Out {rows:,} Rows" if rows > 1 else "&Leave Out the Row"
            )

    def _put_back(self) -> None:
        table = self._cells.table.with_rows_put_back()
        self.restored.emit(table)
        self.show_table(table)

    def _leave_out(self) -> None:
        place = self.cells.verticalScrollBar().value()
        self.show_table(self._cells.table.with_bad_cells_missing(), self.model.text())
        self.cells.verticalScrollBar().setValue(place)


def _notes(table: Table) -> list[str]:
    notes = list(table.notes)
    if moved := [str(row + 1) for row in sorted(table.moved_rows)]:
        notes.append(f"Moved by hand: {'rows' if moved[1:] else 'row'} {listed(moved, 12)}.")
    if table.text_columns:
        notes.append(f"Left out as text: {listed(table.text_columns)}.")
    gaps = int(np.any([np.isnan(each) for each in table.columns.values()], axis=0).sum())
    if gaps and not table.bad_cells:
        notes.append(
            f"A value is missing in {count(gaps, 'row')}; a fit that needs it leaves the row out."
        )
    return notes


class _Cells(QAbstractTableModel):
    def __init__(self, dialog: QDialog) -> None:
        super().__init__(dialog)
        self._dialog = dialog
        self.show(Table({}))

    def show(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self._names = table, list(table.columns)
        self._columns = list(table.columns.values())
        self._bad = {(cell.row, cell.column): cell.text for cell in table.bad_cells}
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return self.table.rows

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self._names)

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        value = self._columns[index.column()][index.row()]
        bad = self._bad.get((index.row(), self._names[index.column()]))
        if role == Role.DisplayRole and bad:
            return bad[:LONGEST_BAD_CELL]
        if role == Role.BackgroundRole and bad:
            tint = QColor(self._dialog.palette().brightText().color())
            tint.setAlphaF(BAD_CELL_TINT)
            return tint
        if role == Role.DisplayRole:
            return "missing" if math.isnan(value) else exact(value).replace("-", "−")
        if role == Role.ForegroundRole and math.isnan(value):
            return self._dialog.palette().brightText()
        if role == Role.TextAlignmentRole:
            return RIGHT
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        if role == Role.TextAlignmentRole:
            return RIGHT
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1)
        name = self._names[section]
        if not self.table.headings:
            return name
        heading = self.table.headings.get(name)
        return f"{name}\n“{heading}”" if heading else f"{name}\n"
