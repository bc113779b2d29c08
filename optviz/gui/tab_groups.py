"""Groups of tabbed docks: what Qt does not tell of them, and what it leaves untidy."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar


def in_front(dock: QDockWidget) -> bool:
    """Qt parks a dock that is behind another tab off the window."""
    return dock.isVisible() and not dock.isFloating() and dock.x() >= 0


def heights_with_tabs(window: QMainWindow, docks: Iterable[QDockWidget]) -> dict[QDockWidget, int]:
    """Of the docks in front, as `resizeDocks` counts them."""
    bars = [bar for bar in _tab_bars(window) if bar.isVisible()]
    below = {(bar.x(), bar.y()): bar.height() for bar in bars}
    return {
        dock: dock.height() + below.get((dock.x(), dock.geometry().bottom() + 1), 0)
        for dock in docks
        if in_front(dock)
    }


def hide_stray_tab_bars(window: QMainWindow, docks: Mapping[str, QDockWidget]) -> None:
    """When a tab group loses a dock, Qt may leave its old tab bar on show, under nothing."""
    bars = _tab_bars(window)
    feet = {(dock.x(), dock.width()) for dock in docks.values() if dock.isVisible()}
    for bar in bars:
        titles = [bar.tabText(i) for i in range(bar.count())]
        outdated = any(title in docks and docks[title].isHidden() for title in titles)
        if bar.x() >= 0 and (outdated or (bar.x(), bar.width()) not in feet):
            bar.move(-bar.width() - 500, -500)  # where Qt itself parks those it does not need


def _tab_bars(window: QMainWindow) -> list[QTabBar]:
    """In the places that they are about to take."""
    if layout := window.layout():
        layout.activate()
    return list(window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly))
