"""The faces of a solid, as vectors and as pixels."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPen

from optviz.core.arrays import Array
from optviz.paint.buffers import empty_polygon
from optviz.scene.primitives import Faces

_SMOOTH = QPainter.RenderHint.Antialiasing


def draw_faces(target: QPainter, faces: Faces) -> None:
    """Viewers antialias, so an opaque face is outlined to hide the seams."""
    target.setRenderHint(_SMOOTH, False)
    (polygon, memory), current = empty_polygon(4), None
    for quad, code in zip(faces.corners, _codes(faces), strict=True):
        memory[...] = quad
        if code != current:
            target.setBrush(_brush(current := code))
            is_opaque = code >> 24 == 255
            target.setPen(QPen(_brush(code), 0.6) if is_opaque else QPen(Qt.PenStyle.NoPen))
        target.drawPolygon(polygon)


def fill_faces(target: QPainter, faces: Faces) -> None:
    if not faces.smooth:
        _fill(target, faces.corners, _codes(faces))
        return
    # Antialiasing each face would leave seams, so draw them all twice as large and reduce.
    low = np.floor(faces.corners.min(axis=(0, 1))) - 1
    size = np.ceil(faces.corners.max(axis=(0, 1))) + 1 - low
    ratio = max(2.0, target.device().devicePixelRatioF())
    width, height = (size * ratio).astype(int).tolist()
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as large:
        _fill(large, (faces.corners - low) * ratio, _codes(faces))
    target.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    target.drawImage(QRectF(*low.tolist(), *size.tolist()), image)


def _fill(target: QPainter, corners: Array, codes: list[int]) -> None:
    """As paths, since PySide takes longer to choose among `drawPolygon`'s forms than Qt to fill."""
    target.setRenderHint(_SMOOTH, False)
    (polygon, memory), path = empty_polygon(4), QPainterPath()
    quad, quads, size = memory.data.cast("B"), corners.tobytes(), memory.nbytes
    clear, add, fill = path.clear, path.addPolygon, target.fillPath
    for start, brush in zip(range(0, len(quads), size), map(_brush, codes), strict=True):
        quad[:] = quads[start : start + size]
        clear()
        add(polygon)
        fill(path, brush)


def _codes(faces: Faces) -> list[int]:
    """Each colour as Qt's one number."""
    blue_first = np.ascontiguousarray(faces.colours[:, [2, 1, 0, 3]])
    codes: list[int] = blue_first.view("<u4").ravel().tolist()
    return codes


@lru_cache(maxsize=30_000)
def _brush(code: int) -> QBrush:
    return QBrush(QColor.fromRgba(code))
