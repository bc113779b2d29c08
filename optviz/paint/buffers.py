"""Arrays of coordinates handed to Qt whole, without a Python object for each point."""

import threading
from collections.abc import Iterable
from typing import cast

import numpy as np
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF
from shiboken6 import Shiboken

from optviz.core.arrays import Array


def empty_polygon(size: int) -> tuple[QPolygonF, Array]:
    """A polygon, and its corners as an array. Write to that only while the polygon is kept."""
    polygon = QPolygonF()
    polygon.resize(size)
    if not size:
        return polygon, np.zeros((0, 2))
    memory = Shiboken.VoidPtr(polygon.data(), 16 * size, True)  # type: ignore[call-arg, arg-type]
    return polygon, np.frombuffer(cast(bytes, memory), dtype=np.float64).reshape(size, 2)


def polygon_of(points: Array) -> QPolygonF:
    polygon, corners = empty_polygon(len(points))
    corners[:] = points
    return polygon


def path_of(polylines: Iterable[Array]) -> QPainterPath:
    path = QPainterPath()
    for points in polylines:
        path.addPolygon(polygon_of(points))
    return path


class _Lines(threading.local):
    """Rows of (x₁, y₁, x₂, y₂) lie in memory just as an array of Qt's lines does."""

    def __init__(self) -> None:
        self.rows = np.zeros((4096, 4))
        self.first = cast(QLineF, Shiboken.wrapInstance(self.rows.ctypes.data, QLineF))


_lines = _Lines()


def draw_segments(target: QPainter, segments: Array) -> None:
    rows = _lines.rows
    for start in range(0, len(segments), len(rows)):
        some = segments[start : start + len(rows)]
        rows[: len(some)] = some
        target.drawLines(_lines.first, len(some))
