"""Where each part of the window declares its own commands. `menus.py` puts them in order."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from optviz.core.errors import InputError
from optviz.state.signals import Signal

Keys = str | QKeySequence.StandardKey
Condition = Callable[[], bool]
TAKEN_BY_MACOS = {"Ctrl+M": "Ctrl+T", "F1": "Ctrl+/"}
"""Keys that never reach the window there, each with another that does the same on every system."""


class Entry(NamedTuple):
    """A line of a menu that is filled when it opens."""

    text: str
    do: Callable[[], object]
    checked: bool | None = None
    """None if it is not a switch."""


class Commands(dict[str, QAction]):
    """The actions by name."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__()
        self.refused: Signal[str] = Signal()
        """A command could not be carried out, for this reason."""
        self.refreshed: Signal[()] = Signal()
        self.menus: dict[str, QMenu] = {}
        """The submenus that parts fill for themselves, by name."""
        self._window = window
        self._enabled: dict[str, Condition] = {}
        self._checked: dict[str, Condition] = {}

    def add(
        self,
        name: str,
        text: str,
        do: Callable[[], object],
        *keys: Keys,
        enabled: Condition | None = None,
    ) -> QAction:
        action = self[name] = QAction(text, self._window, iconVisibleInMenu=False)
        action.setMenuRole(QAction.MenuRole.NoRole)  # or macOS would move it if its text suggested
        action.setShortcuts(shortcuts(keys, sys.platform))
        action.triggered.connect(lambda: self._run(do))
        tip = text.replace("&", "")
        if shortcut := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            tip += f" ({shortcut})"
        action.setToolTip(tip)
        self._window.addAction(action)  # so that it works while the menus are hidden
        if enabled:
            self._enabled[name] = enabled
        return action

    def add_switch(
        self,
        name: str,
        text: str,
        turn: Callable[[bool], object],
        *keys: Keys,
        checked: Condition,
        enabled: Condition | None = None,
        button_text: str = "",
    ) -> None:
        """`turn` is told whether it is to be on."""
        action = self.add(name, text, lambda: turn(self[name].isChecked()), *keys, enabled=enabled)
        action.setCheckable(True)
        if button_text:
            action.setIconText(button_text)
        self._checked[name] = checked

    def add_menu(self, name: str, title: str) -> QMenu:
        menu = self.menus[name] = QMenu(title, self._window.menuBar())
        return menu

    def add_list(self, name: str, title: str, entries: Callable[[], Sequence[Entry]]) -> None:
        """A submenu that is filled when it opens."""
        menu = self.add_menu(name, title)

        def fill() -> None:
            menu.clear()
            for text, do, checked in entries():
                action = menu.addAction(text.replace("&", "&&"), partial(self._run, do))
                action.setCheckable(checked is not None)
                action.setChecked(bool(checked))
            if menu.isEmpty():
                menu.addAction("None").setEnabled(False)

        menu.aboutToShow.connect(fill)

    def refresh(self) -> None:
        """Check and enable each command to match the state."""
        for name, checked in self._checked.items():
            self[name].setChecked(checked())
        for name, enabled in self._enabled.items():
            self[name].setEnabled(enabled())
        self.refreshed.emit()

    def _run(self, do: Callable[[], object]) -> None:
        try:
            do()
        except InputError as error:
            self.refused.emit(str(error))
        self.refresh()


def shortcuts(keys: Sequence[Keys], platform: str) -> list[QKeySequence]:
    """Each only once, though it may also be one of the platform's standard keys."""
    sequences = []
    for key in keys:
        if not isinstance(key, str):
            sequences.extend(QKeySequence.keyBindings(key))
        elif other := TAKEN_BY_MACOS.get(key):
            sequences.extend(map(QKeySequence, [other] if platform == "darwin" else [key, other]))
        else:
            sequences.append(QKeySequence(key))
    return list({sequence.toString(): sequence for sequence in sequences}.values())
