"""The widgets' palette and the icons. Qt's own colour-scheme switch does nothing on bare X."""

from functools import lru_cache
from importlib.resources import files

import numpy as np
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QApplication

from optviz.paint import fonts
from optviz.paint.painter import Painter
from optviz.scene.primitives import Colour, Dots, Fill, Primitive
from optviz.scene.theme import RUN_SHAPES, Theme

_GLYPHS: dict[str, list[list[tuple[float, float]]]] = {
    "play": [[(6, 3), (17, 10), (6, 17)]],
    "pause": [[(5, 4), (9, 4), (9, 16), (5, 16)], [(11, 4), (15, 4), (15, 16), (11, 16)]],
    "forward": [[(7, 4), (9, 2.5), (16, 10), (9, 17.5), (7, 16), (12.5, 10)]],
    "end": [[(4, 4), (13, 10), (4, 16)], [(13.5, 4), (16, 4), (16, 16), (13.5, 16)]],
}
_MIRRORED = {"back": "forward", "start": "end"}


def colour(ink: Colour) -> QColor:
    return QColor(*ink)


def apply_theme(theme: Theme) -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if app.property("theme") == theme.name:
        return
    if app.property("theme") is None:
        fonts.family()  # also the fallback, on a machine that has no fonts of its own
        app.setStyle("Fusion")
        app.setWindowIcon(app_icon())
    app.setProperty("theme", theme.name)
    accent, role = theme.inks["blue"], QPalette.ColorRole
    button = theme.paper if theme.name == "light" else theme.window.towards(theme.rule, 0.6)
    palette = QPalette(colour(button), colour(theme.window))
    for roles, ink in (
        ((role.Base, role.ToolTipBase), theme.paper),
        ((role.AlternateBase,), theme.paper.towards(theme.window, 0.6)),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), theme.text),
        ((role.PlaceholderText,), theme.muted),
        ((role.Highlight, role.Link, role.Accent), accent),
        ((role.HighlightedText,), theme.paper),
        ((role.Mid,), theme.rule),
        ((role.BrightText,), error_colour(theme)),
    ):
        for each in roles:
            palette.setColor(each, colour(ink))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(
            QPalette.ColorGroup.Disabled, each, colour(theme.muted.towards(theme.window, 0.45))
        )
    app.setPalette(palette)


def error_colour(theme: Theme) -> Colour:
    return Colour.of("#b3261e" if theme.name == "light" else "#ff9d94")


def app_icon() -> QIcon:
    pixmap = QPixmap()
    pixmap.loadFromData(files("optviz.gui").joinpath("icon.png").read_bytes())
    return QIcon(pixmap)


def _icon(primitives: list[Primitive]) -> QIcon:
    pixmap = QPixmap(60, 60)
    pixmap.setDevicePixelRatio(3)
    pixmap.fill(QColor(0, 0, 0, 0))
    with QPainter(pixmap) as target:
        Painter().paint(target, primitives)
    return QIcon(pixmap)


@lru_cache
def transport_icon(name: str, theme: Theme) -> QIcon:
    shapes = [np.array(shape, dtype=float) for shape in _GLYPHS[_MIRRORED.get(name, name)]]
    return _icon(
        [Fill(s * [-1, 1] + [20, 0] if name in _MIRRORED else s, theme.text) for s in shapes]
    )


@lru_cache
def run_icon(run: int, theme: Theme) -> QIcon:
    return _icon(
        [Dots(np.array([[10.0, 10.0]]), theme.run_ink(run), 6, RUN_SHAPES[run], theme.paper)]
    )
