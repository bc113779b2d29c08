"""A table of data: named columns of numbers."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.tabular.edited import EditedColumns
from optviz.core.text import count

MOST_ROWS = 200_000
MOST_COLUMNS = 200
MOST_CELLS = 2_000_000
MOST_BYTES = 50_000_000


class BadCell(NamedTuple):
    """A cell among numbers that cannot be read as one."""

    row: int
    column: str
    text: str
    line: int
    """In the file or the text."""
    fault: str
    """What that line has, in words."""


@dataclass(frozen=True, eq=False)
class Table:
    """Two tables are equal if they hold the same, so that one can be part of a description."""

    columns: Mapping[str, Vector]
    """Under the names that a formula uses, all of one length. A missing value is NaN."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """As they were written, such as "t (s)", where that is not the name."""
    text_columns: tuple[str, ...] = ()
    """The names of the columns that were left out because they hold text."""
    notes: tuple[str, ...] = ()
    """How it was read."""
    source: str = ""
    """The file's name, or what else the data are."""
    moved_rows: frozenset[int] = frozenset()
    """The places of the rows that were dragged, and so are no longer what the source has."""
    bad_cells: tuple[BadCell, ...] = ()
    """Only in a table that was read for a preview. They are NaN, until someone decides."""
    text_cells: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """A few cells from each column of text, to show why it is one. They are not saved."""
    times: tuple[str, ...] = ()
    """The columns that were dates or clock times in the source. That is not saved either."""
    classes: tuple[str, ...] = ()
    """Likewise, those that were two words, and are now 0 and 1."""
    original_rows: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    """What the moved rows held at first, by their places."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @property
    def alteration(self) -> str:
        """What must be said wherever the table is named, lest it pass for measurements."""
        return f"{count(len(self.moved_rows), 'point')} moved by hand" if self.moved_rows else ""

    def with_values(self, row: int, values: Mapping[str, float]) -> Table:
        """With some cells of one row changed. All the others are shared, not copied."""
        if all(self.columns[name][row] == value for name, value in values.items()):
            return self
        columns = EditedColumns(self.columns, {name: {row: v} for name, v in values.items()})
        originals = dict(self.original_rows)
        if row not in self.moved_rows:
            originals[row] = tuple(float(column[row]) for column in self.columns.values())
        moved = self.moved_rows | {row}
        return replace(self, columns=columns, moved_rows=moved, original_rows=originals)

    def with_rows_put_back(self) -> Table:
        changes = {
            name: {row: cells[i] for row, cells in self.original_rows.items()}
            for i, name in enumerate(self.columns)
        }
        columns, moved = EditedColumns(self.columns, changes), self.moved_rows
        return replace(
            self, columns=columns, moved_rows=moved.difference(self.original_rows), original_rows={}
        )

    def with_bad_cells_missing(self) -> Table:
        if not self.bad_cells:
            return self
        verb = "are" if self.bad_cells[1:] else "is"
        note = f"{count(len(self.bad_cells), 'unreadable cell')} {verb} taken as missing."
        return replace(self, notes=(*self.notes, note), bad_cells=())

    @cached_property
    def _digest(self) -> bytes:
        words = list(self.columns), sorted(self.headings.items()), self.text_columns, self.source
        moves = sorted(self.moved_rows), sorted(self.original_rows.items())
        digest = hashlib.sha256(repr((words, moves)).encode())
        for column in self.columns.values():
            digest.update(column.tobytes())
        return digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)


def check_size(rows: int, columns: int = 1) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows.")
    if columns > MOST_COLUMNS:
        raise InputError(f"it has more than the limit of {MOST_COLUMNS:,} columns.")
    if rows * columns > MOST_CELLS:
        raise InputError(f"it has more than the limit of {MOST_CELLS:,} cells.")
