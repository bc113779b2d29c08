"""The order of the menus. Each name is that of a command, or a submenu, that some part owns."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar

from optviz.gui.commands import Commands

MENUS = {
    "&File": [["examples", "open", "open_data", "recent"], ["save", "save_as", "export"], ["quit"]],
    "&Edit": [
        ["undo", "redo"],
        ["cut", "copy", "paste", "select_all"],
        ["objective", "constraints", "type_start", "method"],
        ["pin_note", "pin_arrow", "clear_notes"],
        ["copy_picture", "copy_table", "paste_data"],
    ],
    "&Play": [
        ["play", "forward", "back", "start", "end"],
        ["faster", "slower", "finer", "coarser"],
        ["sweep"],
    ],
    "&View": [
        ["contours", "surface", "both", "space"],
        ["follow", "penalised", "conjugate", "equal_scale"],
        ["scales", "heights", "layers", "camera"],
        ["panels", "results", "table", "dark", "present"],
    ],
    "&Explore": [
        ["add_run", "remove_run", "next_run", "side_by_side", "race_by"],
        ["exact", "basins", "escape", "studies"],
    ],
    "&Learn": [
        ["lessons", "next_page", "previous_page", "restore_page", "leave_lesson"],
        ["capture", "write"],
        ["predict", "check"],
    ],
    "&Help": [["help", "about"]],
}
"""A line is drawn between one group and the next."""


def add_menus(bar: QMenuBar) -> list[QMenu]:
    """As yet empty. The bar needs them for its height, which it must have before any dock does."""
    return [bar.addMenu(title) for title in MENUS]


def fill_menus(menus: list[QMenu], commands: Commands) -> None:
    for menu, groups in zip(menus, MENUS.values(), strict=True):
        for group in groups:
            if not menu.isEmpty():
                menu.addSeparator()
            _add_group(menu, group, commands)


def _add_group(menu: QMenu, names: list[str], commands: Commands) -> None:
    for name in names:
        if name in commands.menus:
            menu.addMenu(commands.menus[name]).setMenuRole(QAction.MenuRole.NoRole)
        else:
            menu.addAction(commands[name])
