"""Lines of text, laid out once and drawn many times."""

import math
from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QStaticText

from optviz.paint import fonts
from optviz.paint.outlines import outline_line
from optviz.scene.primitives import Colour, Text

_SLANT = 0.2
_BASELINE = 0.35
"""How far below the middle of a line its baseline is, in type sizes."""
_STEPS = 4
"""A level stamp can be placed across to within one part in so many of a pixel."""


def draw_text(target: QPainter, text: Text, outlines: bool = False) -> None:
    """As letters or their `outlines`, which vector formats keep."""
    if text.angle or text.italic:
        target.save()
        target.translate(text.x, text.y)
        target.rotate(text.angle)
        target.shear(-_SLANT if text.italic else 0, 0)
        draw_text(target, replace(text, x=0, y=0, angle=0, italic=False), outlines)
        target.restore()
        return
    width, size = fonts.advance(text.text, round(text.size), text.bold), text.size
    left = text.x - text.align * width
    target.setRenderHint(QPainter.RenderHint.Antialiasing)
    if text.backing:
        target.setPen(Qt.PenStyle.NoPen)
        target.setBrush(QColor(*text.backing))
        place = QRectF(left - 0.22 * size, text.y - 0.62 * size, width + 0.44 * size, 1.24 * size)
        target.drawRoundedRect(place, 0.3 * size, 0.3 * size)
    target.setFont(fonts.font(round(size), text.bold))
    target.setPen(QColor(*text.colour))
    start = QPointF(left, text.y + _BASELINE * size)
    if outlines:
        outline_line(target, start, text.text)
    else:
        target.drawText(start, text.text)


class Writer:
    """Draws text as pixels. Laid-out lines belong to one thread, so each painter has its own."""

    def __init__(self) -> None:
        self._laid_out = lru_cache(maxsize=512)(_laid_out)

    def write(self, target: QPainter, text: Text) -> None:
        if text.backing:
            _stamp_text(target, text, text.backing)
        elif text.angle or text.italic or not text.text.isprintable():
            draw_text(target, text)
        else:
            line, font, width, ascent = self._laid_out(text.text, round(text.size), text.bold)
            target.setFont(font)
            target.setPen(QColor(*text.colour))
            top = text.y + _BASELINE * text.size - ascent
            target.drawStaticText(QPointF(text.x - text.align * width, top), line)


def _laid_out(text: str, size: int, bold: bool) -> tuple[QStaticText, QFont, float, float]:
    line, font = QStaticText(text), fonts.font(size, bold)
    line.setTextFormat(Qt.TextFormat.PlainText)
    return line, font, fonts.advance(text, size, bold), QFontMetricsF(font).ascent()


def _stamp_text(target: QPainter, text: Text, backing: Colour) -> None:
    """Letters always stand on a whole row of pixels. In a stamp, their backing goes with them."""
    ratio, colour = target.device().devicePixelRatioF(), text.colour
    is_fading = colour.alpha == backing.alpha < 255
    if is_fading:
        target.setOpacity(colour.alpha / 255)
        colour, backing = Colour(*colour[:3]), Colour(*backing[:3])
    if text.angle:
        x, across, y, down = round(text.x * ratio), 0, round(text.y * ratio), 0.0
    else:
        x, across = divmod(round(text.x * ratio * _STEPS), _STEPS)
        down = -_BASELINE * text.size * ratio
        y = round(text.y * ratio - down)
    look = text.text, text.size, colour, text.align, text.bold, backing, round(2 * text.angle) / 2
    stamp, left, top = _stamp(look, text.italic, across / _STEPS, down, ratio)
    target.drawImage(QPointF((x + left) / ratio, (y + top) / ratio), stamp)
    if is_fading:
        target.setOpacity(1.0)


@lru_cache(maxsize=512)
def _stamp(
    look: tuple[str, float, Colour, float, bool, Colour, float],
    italic: bool,
    across: float,
    down: float,
    ratio: float,
) -> tuple[QImage, int, int]:
    """The image of a text at (`across`, `down`) in device pixels, and where its corner is."""
    text = Text(across / ratio, down / ratio, *look, italic)
    width, turn = fonts.advance(text.text, round(text.size), text.bold), math.radians(text.angle)
    cos, sin = math.cos(turn), math.sin(turn)
    long, high = (width / 2 + 0.5 * text.size) * ratio, 0.8 * text.size * ratio
    middle = (0.5 - text.align) * width * ratio
    wide, tall = long * abs(cos) + high * abs(sin), long * abs(sin) + high * abs(cos)
    left, top = math.floor(across + middle * cos - wide), math.floor(down + middle * sin - tall)
    size = math.ceil(2 * wide) + 1, math.ceil(2 * tall) + 1
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as target:
        target.translate(-left / ratio, -top / ratio)
        draw_text(target, text)
    return image, left, top
