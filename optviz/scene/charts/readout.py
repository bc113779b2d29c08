"""What the mouse points at on a figure, and the label that says so."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.scene.charts.drawing import FigureDrawing
from optviz.scene.charts.figure import Curve
from optviz.scene.primitives import Colour, Dots, Primitive, Text, fitted, text_width


class Reading(NamedTuple):
    at: Vector
    """In pixels."""
    text: str
    colour: Colour


def nearest_reading(drawing: FigureDrawing, x: float, y: float) -> Reading | None:
    """Of the points in view, the nearest to a pixel. Distance across counts for more than up."""
    chart, least, found = drawing.chart, np.inf, None
    for curve in drawing.layers:
        if not (isinstance(curve, Curve) and curve.reading):
            continue
        points = chart.normalised(curve.x, curve.y)
        seen = np.flatnonzero((np.abs(points) <= 1.001).all(axis=1))
        if not len(seen):
            continue
        pixels = chart.place(points[seen])
        distances = np.hypot(pixels[:, 0] - x, 0.1 * (pixels[:, 1] - y))
        if distances[i := int(distances.argmin())] < least:
            least, found = (
                distances[i],
                Reading(pixels[i], curve.reading(int(seen[i])), curve.colour),
            )
    return found


def draw_reading(reading: Reading, drawing: FigureDrawing) -> list[Primitive]:
    """A ring on the point, and the words above it, or below it where it is near the top."""
    rect, style, size = drawing.rect, drawing.style, drawing.style.small
    text = fitted(reading.text, size, rect.width - size)
    half = text_width(text, size) / 2 + size / 2
    x = min(max(reading.at[0], rect.left + half), rect.right - half)
    y = reading.at[1] - 1.5 * size
    if y < drawing.chart.rect.top + 0.7 * size:
        y += 3 * size
    paper = style.theme.paper
    return [
        Dots(reading.at[None], reading.colour.faded(1), 4.5 * style.scale, "ring", paper),
        Text(x, y, text, size, style.theme.text, 0.5, backing=paper.faded(0.92)),
    ]
