"""Message boxes, one at a time: the help page, complaints, and reports of a crash."""

import traceback
from importlib.metadata import version
from importlib.resources import files

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMessageBox, QWidget

from optviz.gui.commands import Commands


class Messages:
    def __init__(self, window: QWidget, commands: Commands) -> None:
        self._window = window
        self.box: QMessageBox | None = None
        commands.add("help", "&Formulas and the Mouse", self._show_help, "F1")
        about = commands.add("about", "&About optviz", self._show_about)
        about.setMenuRole(QAction.MenuRole.AboutRole)

    def complain(self, text: str) -> None:
        self._tell("optviz", text, QMessageBox.Icon.Warning)

    def offer(self, text: str, instead: QAction) -> None:
        """Complain, with a button for a command that may do better."""
        box = self._tell("optviz", text, QMessageBox.Icon.Warning, instead.text())
        box.accepted.connect(instead.trigger, Qt.ConnectionType.QueuedConnection)

    def show_crash(self, error: BaseException) -> None:
        if self.box and self.box.isVisible():
            return  # a fault in painting would otherwise bring a box with every frame
        text = (
            f"Something went wrong inside optviz: {type(error).__name__}: {error}\n\n"
            "Your work is still here, and can be saved."
        )
        box = self._tell("Unexpected error", text, QMessageBox.Icon.Critical)
        box.setDetailedText("".join(traceback.format_exception(error)))

    def _show_help(self) -> None:
        text = files("optviz.gui").joinpath("help.html").read_text(encoding="utf-8")
        box = self._tell("Formulas and the mouse", text, QMessageBox.Icon.NoIcon)
        box.setTextFormat(Qt.TextFormat.RichText)

    def _show_about(self) -> None:
        text = f"optviz {version('optviz')}\nWatch nonlinear optimization methods think."
        self._tell("About optviz", text, QMessageBox.Icon.Information)

    def _tell(self, title: str, text: str, icon: QMessageBox.Icon, offer: str = "") -> QMessageBox:
        if self.box:
            self.box.deleteLater()
        self.box = box = QMessageBox(icon, title, text, QMessageBox.StandardButton.Ok, self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        if offer:
            box.setStandardButtons(QMessageBox.StandardButton.Cancel)
            box.setDefaultButton(box.addButton(offer, QMessageBox.ButtonRole.AcceptRole))
        box.open()
        return box
