"""The bands between contours, filled a row of pixels at a time.

Along a row, the band goes up or down by one wherever a contour is crossed. So the crossings, in
order, give the whole image as runs of one colour, and no polygon need be traced or filled.
"""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage, QPainter

from optviz.core.arrays import Array, Integers
from optviz.scene.primitives import Bands

_BITS = 12
_MOST_CHANGE = 2 ** (_BITS - 1)


def draw_bands(target: QPainter, bands: Bands) -> None:
    ratio, (left, top, *size) = target.device().devicePixelRatioF(), bands.rect
    width, height = (round(side * ratio) for side in size)
    edges = (bands.edges.T - [[left], [top], [left], [top]]) * ratio
    numbers, lengths = _runs(edges, bands.corner, width, height)
    codes = [0xFF << 24 | red << 16 | green << 8 | blue for red, green, blue, _ in bands.colours]
    pixels = np.array(codes, dtype=np.uint32).take(numbers, mode="clip").repeat(lengths)
    image = QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    target.drawImage(QPointF(left, top), image)


def _runs(edges: Array, corner: int, width: int, height: int) -> tuple[Integers, Integers]:
    """The band and the length of each run, row after row. `edges` has a segment in each column."""
    x1, y1, x2, y2 = edges
    first, last = _next_centre(y1, height), _next_centre(y2, height)
    counts = np.abs(last - first)
    edge = np.arange(len(counts)).repeat(counts)
    rows = np.arange(len(edge)) + (np.minimum(first, last) - counts.cumsum() + counts)[edge]
    slope = (x2 - x1) / (y2 - y1)
    columns = _next_centre((x1 + (0.5 - y1) * slope)[edge] + rows * slope[edge], width)
    rises = np.sign(last - first)[edge]

    # Down the left side, the band changes wherever a contour begins or ends there.
    ending = np.bincount(last[x2 < 1e-6], minlength=height + 1)
    beginning = np.bincount(first[x1 < 1e-6], minlength=height + 1)
    from_row_above = (ending - beginning)[:height]
    from_row_above[0] += corner
    from_row_above[1:] -= np.bincount(rows, rises, height)[:-1].astype(np.intp)

    starts = np.concatenate([np.arange(height) * width, rows * width + columns])
    changes = np.concatenate([from_row_above, rises])
    # Each change rides in the last bits of its start, since sorting beats sorting an index.
    both = np.sort(starts << _BITS | changes + _MOST_CHANGE)
    starts, changes = both >> _BITS, (both & 2 * _MOST_CHANGE - 1) - _MOST_CHANGE
    return changes.cumsum(), np.diff(starts, append=height * width)


def _next_centre(places: Array, most: int) -> Integers:
    """The number of the first pixel whose centre is not before each place."""
    return np.asarray(np.fmin(np.fmax(np.ceil(places - 0.5), 0), most).astype(np.intp))
