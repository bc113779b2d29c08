"""The markers of points: drawn as shapes, or stamped from small images, which is quicker."""

import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from optviz.core.arrays import Array
from optviz.scene.primitives import Colour, Dots, Shape

_STEPS = 4
"""A stamp can be placed to within one part in so many of a pixel."""


def draw_markers(target: QPainter, dots: Dots) -> None:
    for x, y in dots.points.tolist():
        _draw(target, QPointF(x, y), dots.shape, dots.radius, dots.colour, dots.halo)


def stamp_markers(target: QPainter, dots: Dots) -> None:
    ratio = target.device().devicePixelRatioF()
    reach, steps = math.ceil((1.7 * dots.radius + 2) * ratio), ratio * _STEPS
    stamp = _stamps(dots.shape, dots.radius, dots.colour, dots.halo, ratio, reach)
    for x, y in dots.points.tolist():
        if abs(x) + abs(y) < 1e9:
            left, across = divmod(round(x * steps), _STEPS)
            top, down = divmod(round(y * steps), _STEPS)
            left, top = left - reach, top - reach
            if ratio == 1:  # making a QPointF takes as long as stamping
                target.drawImage(left, top, stamp(across, down))
            else:
                target.drawImage(QPointF(left / ratio, top / ratio), stamp(across, down))


@lru_cache(maxsize=256)
def _stamps(
    shape: Shape, radius: float, colour: Colour, halo: Colour | None, ratio: float, reach: int
) -> Callable[[int, int], QImage]:
    """The images of one marker, by how many steps across and down its pixel it is."""

    @cache
    def stamp(across: int, down: int) -> QImage:
        image = QImage(2 * reach + 1, 2 * reach + 1, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        image.setDevicePixelRatio(ratio)
        with QPainter(image) as target:
            target.setRenderHint(QPainter.RenderHint.Antialiasing)
            at = QPointF(reach + across / _STEPS, reach + down / _STEPS) / ratio
            _draw(target, at, shape, radius, colour, halo)
        return image

    return stamp


def _draw(
    target: QPainter, at: QPointF, shape: Shape, radius: float, colour: Colour, halo: Colour | None
) -> None:
    ink, rim = QColor(*colour), max(1.0, 0.28 * radius)
    behind = QColor(*halo.faded(colour.alpha / 255)) if halo else QColor(0, 0, 0, 0)
    target.setPen(Qt.PenStyle.NoPen)
    if shape in ("circle", "ring"):
        discs = [(behind, radius + rim), (ink, radius)] if halo else [(ink, radius)]
        if shape == "ring":
            discs.append((behind, 0.58 * radius))
        for brush, size in discs:
            target.setBrush(brush)
            target.drawEllipse(at, size, size)
        return
    corners = [at + QPointF(x, y) for x, y in (outline(shape) * radius).tolist()]
    if halo:
        target.setPen(QPen(behind, 2 * rim, j=Qt.PenJoinStyle.RoundJoin))
        target.setBrush(behind)
        target.drawPolygon(corners)
        target.setPen(Qt.PenStyle.NoPen)
    target.setBrush(ink)
    target.drawPolygon(corners)


@cache
def outline(shape: str) -> Array:
    """A marker of about unit radius."""
    if shape in ("plus", "cross"):
        arm = np.array([1.15 - 0.27j, 1.15 + 0.27j, 0.27 + 0.27j])
        corners = np.concatenate([arm * 1j**turn for turn in range(4)]) * (
            1 if shape == "plus" else 1j**0.5
        )
    else:
        count, turn, radii = {
            "square": (4, 0.5, [1.25]),
            "diamond": (4, 0, [1.25]),
            "triangle": (3, 0, [1.4]),
            "down": (3, 0.5, [1.4]),
            "star": (10, 0, [1.3, 0.56]),
        }[shape]
        corners = (
            -1j * np.resize(radii, count) * np.exp(2j * np.pi * (np.arange(count) + turn) / count)
        )
    return np.column_stack([corners.real, corners.imag])
