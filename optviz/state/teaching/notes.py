"""Pinning, changing and removing the notes on the landscape.

They stay while the formula is retyped. One with another number of coordinates than the problem
has variables is not drawn, and comes back if the problem does.
"""

from dataclasses import replace
from typing import Any

from optviz.experiment.teaching import Note
from optviz.state.document import Document
from optviz.state.viewer import Viewer


class Notes:
    """The changes of one named `gesture`, such as a drag, are undone as one."""

    def __init__(self, document: Document, viewer: Viewer) -> None:
        self._document, self._viewer = document, viewer

    @property
    def all(self) -> tuple[Note, ...]:
        return self._document.view.notes

    def pin(self, note: Note, gesture: str = "") -> int:
        """The result is its number."""
        self._set((*self.all, note), gesture)
        return len(self.all) - 1

    def change(self, number: int, gesture: str = "", **changes: Any) -> None:
        """The keywords are fields of `Note`."""
        notes = (replace(n, **changes) if i == number else n for i, n in enumerate(self.all))
        self._set(tuple(notes), gesture)

    def remove(self, number: int, gesture: str = "") -> None:
        self._set(self.all[:number] + self.all[number + 1 :], gesture)

    def clear(self) -> None:
        self._set((), "")

    def _set(self, notes: tuple[Note, ...], gesture: str) -> None:
        document = self._document
        draft = document.draft.viewed(by_choice=True, notes=notes)
        document.rewrite(draft, gesture, self._viewer.cursor, document.writing)
