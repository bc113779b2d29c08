"""Columns that differ from others in a few cells."""

from collections.abc import Iterator, Mapping
from typing import Any
from weakref import WeakValueDictionary

from optviz.core.arrays import Vector

Changes = Mapping[str, Mapping[int, float]]
"""For each column, the new value in each row that has one."""


class EditedColumns(Mapping[str, Vector]):
    """Only the changes are kept, and a changed column exists just while it is in use.

    So a long history of edits takes little more memory than one table.
    """

    def __init__(self, original: Mapping[str, Vector], changes: Changes) -> None:
        if isinstance(original, EditedColumns):
            earlier, original = original._changes, original._original
            later = {name: {**earlier.get(name, {}), **cells} for name, cells in changes.items()}
            changes = {**earlier, **later}
        self._original: Mapping[str, Vector] = original
        self._changes: Changes = changes
        self._in_use: WeakValueDictionary[str, Vector] = WeakValueDictionary()

    def __getitem__(self, name: str) -> Vector:
        if name not in self._changes:
            return self._original[name]
        if (column := self._in_use.get(name)) is None:
            column, cells = self._original[name].copy(), self._changes[name]
            column[list(cells)] = list(cells.values())
            self._in_use[name] = column
        return column

    def __iter__(self) -> Iterator[str]:
        return iter(self._original)

    def __len__(self) -> int:
        return len(self._original)

    def __reduce__(self) -> tuple[Any, ...]:
        return EditedColumns, (self._original, self._changes)
