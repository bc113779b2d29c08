"""A shot: a picture's pixels, with what is known to be in it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QTransform

from optviz.core.text import unbroken
from optviz.paint import fonts
from optviz.paint.painter import Painter
from optviz.paint.prose import set_prose
from optviz.paint.typeset import SIZE, typeset
from optviz.scene import primitives as p
from optviz.scene.primitives import Colour, Rect

PRIMER = Colour(255, 0, 255)
"""Laid under each image that the painter makes, where stale memory would otherwise show."""
WRAPPED = int(Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignVCenter)


class Writing(NamedTuple):
    text: str
    box: Rect
    room: Rect
    """Outside this, it is not drawn."""
    size: float
    colour: Colour | None = None
    """None if only the pixels can tell."""
    bold: bool = False
    formula: bool = False
    turned: tuple[float, float, float] | None = None
    """For text that is not level: its width, its height and its angle. `box` is around it."""


class Step(NamedTuple):
    """The step that a picture is about, and the plots that show it."""

    stage: object
    t: float
    panes: list
    corner: tuple = (0, 0)
    """Where the panes' coordinates begin, in the shot."""


@dataclass
class Shot:
    name: str
    pixels: np.ndarray
    """Rows of red, green and blue."""
    writings: list[Writing] = field(default_factory=list)
    shapes: list = field(default_factory=list)
    """Each `Dots` and `Strokes`, with the rectangle that it is confined to."""
    plots: list[Rect] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    original: np.ndarray | None = None
    """For an export that has been read back, the pixels that it should match."""
    printed: bool = False


def pixels_of(image):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return rows.copy()[..., 2::-1]


def common(a, b):
    left, top = max(a.left, b.left), max(a.top, b.top)
    right, bottom = min(a.right, b.right), min(a.bottom, b.bottom)
    return Rect(left, top, max(right - left, 0), max(bottom - top, 0))


def moved(rect, across, down):
    return rect._replace(left=rect.left + across, top=rect.top + down)


def crop(pixels, rect):
    left, top, right, bottom = (
        max(round(edge), 0) for edge in (rect.left, rect.top, rect.right, rect.bottom)
    )
    return pixels[top:bottom, left:right]


def unfolded(primitives, room, writings, shapes):
    """The primitives with nothing cached. Their text and their shapes are noted on the way."""
    plain = []
    for each in primitives:
        match each:
            case p.Cached():
                inside = unfolded(each.build(), common(room, each.rect), writings, shapes)
                primer = [] if each.key is None else [p.Panel(each.rect, PRIMER)]
                each = p.Clipped(each.rect, [*primer, *inside])
            case p.Clipped():
                inside = unfolded(each.content, common(room, each.rect), writings, shapes)
                each = p.Clipped(each.rect, inside)
            case p.Prose():
                tails = each.rect.inset(-0.1 * each.size, 0, 0, 0)  # as of a J that begins a row
                unfolded(set_prose(each), common(room, tails), writings, shapes)
            case p.Text() if each.text.strip():
                writings.append(_line(each, room))
            case p.Paragraph() if each.text.strip():
                writings.append(_paragraph(each, room))
            case p.Formula() if each.latex:
                writings.append(_formula(each, room))
            case p.Dots() | p.Strokes():
                shapes.append((each, room))
        plain.append(each)
    return plain


def painted(name, primitives, rect):
    """A shot of primitives. Its pixels begin at the corner of `rect`."""
    writings, shapes = [], []
    plain = unfolded(primitives, rect, writings, shapes)
    pixels = pixels_of(Painter().image([p.Panel(rect, PRIMER), *plain], rect))
    if rect.left or rect.top:
        writings, shapes = [shifted(w, -rect.left, -rect.top) for w in writings], []
    return Shot(name, pixels, writings, shapes)


def shifted(writing, across, down):
    return writing._replace(
        box=moved(writing.box, across, down), room=moved(writing.room, across, down)
    )


def slide_shot(name, film, t, pose=None):
    picture = film.slide.picture(t, film.rect, film.style, pose)
    shot = painted(name, picture.primitives, film.rect)
    shot.plots = [pane.projection.rect for pane in picture.panes]
    shot.steps = [Step(film.stage, t, picture.panes)]
    return shot


def _line(text, room):
    metrics = QFontMetricsF(fonts.font(round(text.size), text.bold))
    left = text.x - text.align * metrics.horizontalAdvance(text.text)
    ink = metrics.tightBoundingRect(text.text).translated(left, text.y + 0.35 * text.size)
    if text.bold:  # where Qt has to imitate a bold face, it overstates the letters' height
        regular = QFontMetricsF(fonts.font(round(text.size), False)).tightBoundingRect(text.text)
        ink.setTop(regular.top() + text.y + 0.35 * text.size)
        ink.setHeight(regular.height())
    turned = (ink.width(), ink.height(), text.angle) if text.angle else None
    turn = QTransform().translate(text.x, text.y).rotate(text.angle).translate(-text.x, -text.y)
    box = Rect(*turn.mapRect(ink).getRect())
    return Writing(text.text, box, room, text.size, text.colour, text.bold, turned=turned)


def _paragraph(paragraph, room):
    """At the size to which the painter shrinks it."""
    rect, size = QRectF(*paragraph.rect), paragraph.size
    while True:
        metrics = QFontMetricsF(fonts.font(round(size), paragraph.bold))
        box = metrics.boundingRect(rect, WRAPPED, unbroken(paragraph.text))
        if box.height() <= rect.height() + 1 or size <= 0.55 * paragraph.size:
            break
        size *= 0.93
    room = common(room, paragraph.rect)
    return Writing(
        paragraph.text, Rect(*box.getRect()), room, size, paragraph.colour, paragraph.bold
    )


def _formula(formula, room):
    rect, drawn = formula.rect, typeset(formula.latex, not formula.display)
    if drawn is None:  # the painter leaves a gap, in which no ink will be found
        return Writing(formula.latex, rect, room, formula.size, formula.colour, formula=True)
    factor = min(formula.size / SIZE, rect.width / drawn.width, rect.height / drawn.height)
    width, height = factor * drawn.width, factor * drawn.height
    box = Rect(rect.left, rect.top + (rect.height - height) / 2, width, height)
    return Writing(formula.latex, box, room, factor * SIZE, formula.colour, formula=True)
