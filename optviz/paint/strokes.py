"""Strokes as vectors, and as pixels by the quickest of Qt's ways."""

import math
from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from optviz.paint import lines
from optviz.paint.buffers import draw_segments
from optviz.paint.markers import stamp_markers
from optviz.scene.primitives import Colour, Dash, Dots, Strokes

FEW = 12
"""So many solid segments, or fewer, have round ends."""
THIN = 2.5
"""Pixels. On a thinner line, a round end cannot be told from a square one of the same area."""
_HALO = 1.9
_FLAT, _ROUND = Qt.PenCapStyle.FlatCap, Qt.PenCapStyle.RoundCap


def draw_paths(target: QPainter, strokes: Strokes) -> None:
    segments, width = strokes.segments, strokes.width or 0.7
    cap = _ROUND if len(segments) <= FEW and strokes.dash == "solid" else _FLAT
    if strokes.dash != "solid":
        segments = lines.dashed(segments, _pattern(strokes.dash, width))
    target.setBrush(Qt.BrushStyle.NoBrush)
    for colour, pen_width in ((strokes.halo, _HALO * width), (strokes.colour, width)):
        if colour and len(segments):
            target.setPen(_pen(colour, pen_width, cap))
            target.drawPath(lines.joined_path(segments))


def draw_pixels(target: QPainter, strokes: Strokes) -> None:
    """Qt takes ten times as long over a segment with round ends, and a hundred over a wide path."""
    segments, width, dash = strokes.segments, strokes.width, strokes.dash
    if width and dash == "solid" and len(segments) <= FEW:
        _with_round_ends(target, strokes)
        return
    if dash == "solid":
        if width > 1 and strokes.colour.alpha == 255:
            segments = lines.lengthened(segments, 0.4)  # so that no light shows between neighbours
    elif len(segments) > 1 or width <= 1:
        segments, dash = lines.dashed(segments, _pattern(dash, width)), "solid"
    for colour, pen_width in ((strokes.halo, _HALO * width), (strokes.colour, width)):
        if colour and len(segments):
            target.setPen(_pen(colour, pen_width, _FLAT, dash, width))
            draw_segments(target, segments)


def _with_round_ends(target: QPainter, strokes: Strokes) -> None:
    """A disc on each end of a flat segment, unless it would show through the ink."""
    segments, ink, width = strokes.segments, strokes.colour, strokes.width
    if ink.alpha == 255:
        for colour, pen_width in ((strokes.halo, _HALO * width), (ink, width)):
            if colour:
                target.setPen(_pen(colour, pen_width, _FLAT))
                draw_segments(target, segments)
                stamp_markers(target, Dots(segments.reshape(-1, 2), colour, pen_width / 2))
        return
    cap = _ROUND
    if width * target.device().devicePixelRatioF() < THIN and not strokes.halo:
        segments, cap = lines.lengthened(segments, math.pi / 8 * width), _FLAT
    for colour, pen_width in ((strokes.halo, _HALO * width), (ink, width)):
        if colour:
            target.setPen(_pen(colour, pen_width, cap))
            draw_segments(target, segments)


def _pattern(dash: Dash, width: float) -> list[float]:
    return [length * max(width, 1.5) for length in lines.DASHES[dash]]


@lru_cache(maxsize=256)
def _pen(
    colour: Colour, width: float, cap: Qt.PenCapStyle, dash: Dash = "solid", line: float = 0.0
) -> QPen:
    """Its dashes are those of a `line` so wide, which a halo must match."""
    pen = QPen(QColor(*colour), width, c=cap)
    if dash != "solid":
        pen.setDashPattern([length / width for length in _pattern(dash, line)])
    return pen
