"""The rows of the table: each iteration and, folded under it, its inner iterations."""

from bisect import bisect_left
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from optviz.core.step import Depth
from optviz.core.trace import Trace
from optviz.report.columns import Column, columns, for_reading, in_full
from optviz.report.tables import delimited

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class IterationModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.trace: Trace | None = None
        self.all_columns: list[Column] = []
        self.columns: list[Column] = []
        self.digits: int | None = None
        """The user's choice. Without one, x and f get 4 digits and the other numbers 3."""
        self.chosen: dict[str, bool] = {}
        """The columns that the user has switched on or off, by key."""
        self.unfolded: int | None = None
        """The iteration whose inner iterations are shown."""
        self._horizon: int | None = None
        self._inner: list[int] = []
        self._texts: dict[tuple[int, str, str], str] = {}

    def show(self, trace: Trace | None) -> None:
        self.beginResetModel()
        if trace is not self.trace:
            self.unfolded, self._inner, self._horizon = None, [], None
        self.trace, self._texts = trace, {}
        self.all_columns = columns(trace, inner=True) if trace else []
        self._choose_columns()
        self.endResetModel()

    def show_up_to(self, horizon: int | None) -> None:
        """Keep back all that comes after this step, or with None nothing."""
        before, after = self.rowCount(), self._count(horizon)
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
        changed, self._horizon = horizon != self._horizon, horizon
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        if changed and after:
            self.dataChanged.emit(self.index(0, 0), self.index(after - 1, len(self.columns) - 1))

    def _count(self, horizon: int | None) -> int:
        if not self.trace:
            return 0
        if horizon is None:
            return len(self.trace.rows) + len(self._inner)
        row = self.row_of(horizon)
        return row + 1 + (len(self._inner) if row == self.unfolded else 0)

    def _is_to_come(self, row: int) -> bool:
        """An iteration that is under way has a row, but not yet its numbers."""
        return self._horizon is not None and self.step_at(row) > self._horizon

    def _choose_columns(self) -> None:
        relevant = [c for c in self.all_columns if self._inner or not c.inner]
        self.columns = [c for c in relevant if self.chosen.get(c.key, c.shown)]

    def unfold(self, k: int | None) -> None:
        """Show one iteration's inner iterations, or with None no one's."""
        if k == self.unfolded or not self.trace:
            return
        self.beginResetModel()
        steps, rows = self.trace.steps, self.trace.rows
        within = range(rows[k - 1] + 1, rows[k]) if k else range(0)
        self.unfolded, self._inner = k, [i for i in within if steps[i].depth == Depth.ITERATION]
        self._choose_columns()
        self.endResetModel()

    @property
    def nests(self) -> bool:
        return bool(self.trace and self.trace.method.inner_method)

    def inner_number(self, row: int) -> int | None:
        number = row - (self.unfolded or 0) - 1
        return number if 0 <= number < len(self._inner) else None

    def step_at(self, row: int) -> int:
        assert self.trace
        if (number := self.inner_number(row)) is not None:
            return self._inner[number]
        if row > (self.unfolded or 0):
            row -= len(self._inner)
        return self.trace.rows[row]

    def row_of(self, index: int) -> int:
        """The row that a step belongs to."""
        assert self.trace
        k = min(self.trace.iteration_of(index), self.trace.iterations)
        if k == self.unfolded and self._inner and index < self.trace.rows[k]:
            return k + 1 + min(bisect_left(self._inner, index), len(self._inner) - 1)
        return k + len(self._inner) if k > (self.unfolded or 0) else k

    def text(self, row: int, column: int) -> str:
        index, shown = self.step_at(row), self.columns[column]
        if shown.counts_iterations:
            number, k = self.inner_number(row), shown.cell(index)
            fold = ""
            if self.nests and k:
                fold = "▾ " if k == self.unfolded else "▸ "
            return f"{fold}{k}" if number is None else f"{k}.{number}"
        if self._is_to_come(row):
            return ""
        cell = index, shown.key, shown.meaning  # a variable may have another column's key
        if cell not in self._texts:
            self._texts = self._texts if len(self._texts) < 5000 else {}
            self._texts[cell] = self.written(shown, index)
        return self._texts[cell]

    def written(self, column: Column, index: int) -> str:
        main = column.meaning in ("the objective", "a variable")
        return for_reading(column.cell(index), self.digits or (4 if main else 3))

    def as_spreadsheet(self, rows: list[int]) -> str:
        """Tab-separated, with every digit."""
        rows = [row for row in rows if not self._is_to_come(row)]
        body = ([in_full(c.cell(self.step_at(row))) for c in self.columns] for row in rows)
        return delimited([[in_full(c.heading) for c in self.columns], *body], "\t")

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._count(self._horizon)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return (
            self.text(index.row(), index.column()) if role == Qt.ItemDataRole.DisplayRole else None
        )

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        shown = self.columns[section]
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return alignment(shown)
        return {
            Qt.ItemDataRole.DisplayRole: shown.heading,
            Qt.ItemDataRole.ToolTipRole: shown.meaning,
        }.get(Qt.ItemDataRole(role))


def alignment(column: Column) -> Qt.AlignmentFlag:
    side = (
        Qt.AlignmentFlag.AlignLeft
        if column.key in ("move", "rule", "update")
        else Qt.AlignmentFlag.AlignRight
    )
    return side | Qt.AlignmentFlag.AlignVCenter
