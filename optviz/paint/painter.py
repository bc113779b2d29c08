"""The painter: the one place where primitives meet Qt."""

import math
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QImage, QPainter

from optviz.core.text import unbroken
from optviz.paint import fonts, lines
from optviz.paint.bands import draw_bands
from optviz.paint.buffers import path_of, polygon_of
from optviz.paint.faces import draw_faces, fill_faces
from optviz.paint.markers import draw_markers, stamp_markers
from optviz.paint.outlines import outline_paragraph
from optviz.paint.prose import set_prose
from optviz.paint.strokes import draw_paths, draw_pixels
from optviz.paint.typeset import SIZE, typeset
from optviz.paint.writing import Writer, draw_text
from optviz.scene import primitives as p

_SMOOTH = QPainter.RenderHint.Antialiasing
_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignVCenter
_CACHE_PIXELS = 24_000_000


class Painter:
    """Paints primitives, and keeps the images of `Cached` ones from frame to frame."""

    def __init__(self, vector: bool = False, outlines: bool = False) -> None:
        """For `vector` output, nothing is turned into an image.

        With `outlines`, letters are drawn as shapes, for a format that cannot carry its fonts.
        """
        self._vector = vector
        self._outlines = outlines
        self._images: OrderedDict[Hashable, QImage] = OrderedDict()
        self._writer = Writer()

    def paint(self, target: QPainter, primitives: Iterable[p.Primitive]) -> None:
        with np.errstate(all="ignore"):
            for primitive in primitives:
                _method_for(type(primitive).__name__)(self, target, primitive)

    def image(self, primitives: Iterable[p.Primitive], rect: p.Rect, ratio: float = 1.0) -> QImage:
        image = QImage(
            math.ceil(rect.width * ratio),
            math.ceil(rect.height * ratio),
            QImage.Format.Format_RGB32,
        )
        image.setDevicePixelRatio(ratio)
        with QPainter(image) as target:
            target.translate(-rect.left, -rect.top)
            self.paint(target, primitives)
        return image

    def _cached(self, target: QPainter, cached: p.Cached) -> None:
        if self._vector or cached.key is None:
            self.paint(target, cached.build())
            return
        ratio = target.device().devicePixelRatioF()
        key = cached.key, ratio
        if key not in self._images:
            self._images[key] = self.image(cached.build(), cached.rect, ratio)
            while len(self._images) > 24 or (
                len(self._images) > 6
                and sum(i.width() * i.height() for i in self._images.values()) > _CACHE_PIXELS
            ):
                self._images.popitem(last=False)
        self._images.move_to_end(key)
        target.drawImage(QPointF(cached.rect.left, cached.rect.top), self._images[key])

    def _clipped(self, target: QPainter, clipped: p.Clipped) -> None:
        if not clipped.content:
            return
        target.save()
        target.setRenderHint(_SMOOTH)
        target.setClipRect(QRectF(*clipped.rect), Qt.ClipOperation.IntersectClip)
        self.paint(target, clipped.content)
        target.restore()

    def _panel(self, target: QPainter, panel: p.Panel) -> None:
        if not panel.radius:
            target.setRenderHint(_SMOOTH, False)
            target.fillRect(QRectF(*panel.rect), QColor(*panel.colour))
            return
        target.setRenderHint(_SMOOTH)
        target.setPen(Qt.PenStyle.NoPen)
        target.setBrush(QColor(*panel.colour))
        target.drawRoundedRect(QRectF(*panel.rect), panel.radius, panel.radius)

    def _strokes(self, target: QPainter, strokes: p.Strokes) -> None:
        if len(strokes.segments):
            target.setRenderHint(_SMOOTH)
            (draw_paths if self._vector else draw_pixels)(target, strokes)

    def _bands(self, target: QPainter, bands: p.Bands) -> None:
        if self._vector:
            self.paint(target, bands.fills())
        else:
            draw_bands(target, bands)

    def _fill(self, target: QPainter, fill: p.Fill) -> None:
        if fill.hatch and self._vector:
            self._fill(target, replace(fill, hatch=None))
            breaks = np.asarray([] if fill.rings is None else fill.rings, dtype=int)[1:-1]
            ruled = lines.hatching(np.split(fill.points, breaks))
            self._strokes(target, p.Strokes(ruled, fill.hatch))
            return
        target.setRenderHint(_SMOOTH, fill.smooth)
        target.setPen(Qt.PenStyle.NoPen)
        target.setBrush(_hatched(fill.colour, fill.hatch) if fill.hatch else QColor(*fill.colour))
        if fill.rings is None:
            target.drawPolygon(polygon_of(fill.points))
            return
        ends = np.asarray(fill.rings)[1:].astype(int)
        if self._vector:
            target.drawPath(path_of(np.split(fill.points, ends[:-1])))
        else:  # one polygon that goes back the way it came between rings is quicker to build
            target.drawPolygon(polygon_of(np.vstack([fill.points, fill.points[ends[-2::-1] - 1]])))

    def _dots(self, target: QPainter, dots: p.Dots) -> None:
        if self._vector:
            target.setRenderHint(_SMOOTH)
            draw_markers(target, dots)
        else:
            stamp_markers(target, dots)

    def _text(self, target: QPainter, text: p.Text) -> None:
        if not text.text:
            return
        if self._vector or self._outlines:
            draw_text(target, text, self._outlines)
        else:
            self._writer.write(target, text)

    def _paragraph(self, target: QPainter, paragraph: p.Paragraph) -> None:
        rect, size = QRectF(*paragraph.rect), paragraph.size
        text = paragraph.text if self._vector and not self._outlines else unbroken(paragraph.text)
        while size > 0.55 * paragraph.size:
            metrics = QFontMetricsF(fonts.font(round(size), paragraph.bold))
            if metrics.boundingRect(rect, int(_WRAPPED), text).height() <= rect.height() + 1:
                break
            size *= 0.93
        target.setRenderHint(_SMOOTH)
        target.setFont(fonts.font(round(size), paragraph.bold))
        target.setPen(QColor(*paragraph.colour))
        if self._outlines:
            outline_paragraph(target, rect, text)
        else:
            target.drawText(rect, int(_WRAPPED), text)

    def _prose(self, target: QPainter, prose: p.Prose) -> None:
        self.paint(target, set_prose(prose))

    def _formula(self, target: QPainter, formula: p.Formula) -> None:
        rect = formula.rect
        if drawn := typeset(formula.latex, not formula.display):
            factor = min(formula.size / SIZE, rect.width / drawn.width, rect.height / drawn.height)
            top = rect.top + (rect.height - factor * drawn.height) / 2
            target.setRenderHint(_SMOOTH)
            drawn.paint(target, rect.left, top, factor, formula.colour.code)
        else:
            size = 0.85 * formula.size
            plain = p.fitted(formula.plain, size, rect.width)
            self._text(target, p.Text(rect.left, rect.centre[1], plain, size, formula.colour))

    def _raster(self, target: QPainter, raster: p.Raster) -> None:
        pixels = np.ascontiguousarray(raster.pixels)
        height, width, _ = pixels.shape
        image = QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
        target.setRenderHint(_SMOOTH)
        target.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)
        target.drawImage(QRectF(*raster.rect), image.copy())

    def _faces(self, target: QPainter, faces: p.Faces) -> None:
        if len(faces.corners):
            (draw_faces if self._vector else fill_faces)(target, faces)


@lru_cache
def _method_for(kind: str) -> Callable[[Painter, QPainter, Any], None]:
    method: Callable[[Painter, QPainter, Any], None] = getattr(Painter, f"_{kind.lower()}")
    return method


@lru_cache(maxsize=8)
def _hatched(colour: p.Colour, ink: p.Colour) -> QBrush:
    tile = QImage(64, 64, QImage.Format.Format_ARGB32_Premultiplied)
    tile.fill(QColor(*colour))
    with QPainter(tile) as target:
        target.fillRect(tile.rect(), QBrush(QColor(*ink), Qt.BrushStyle.BDiagPattern))
    return QBrush(tile)
