"""The painter: the one place where primitives meet Qt."""

import math
from collections import OrderedDict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QImage, QPainter, QPen

from optviz.core.arrays import Array
from optviz.core.text import unbroken
from optviz.paint import fonts, lines
from optviz.paint.buffers import draw_segments, empty_polygon, path_of, polygon_of
from optviz.paint.markers import draw_markers, stamp_markers
from optviz.paint.outlines import outline_line, outline_paragraph
from optviz.paint.prose import set_prose
from optviz.paint.typeset import SIZE, typeset
from optviz.scene import primitives as p

_SMOOTH = QPainter.RenderHint.Antialiasing
_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignVCenter
_SLANT = 0.2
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
        self._fonts: dict[tuple[int, bool], QFont] = {}

    def paint(self, target: QPainter, primitives: Iterable[p.Primitive]) -> None:
        with np.errstate(all="ignore"):
            for primitive in primitives:
                target.setRenderHint(_SMOOTH)
                getattr(self, f"_{type(primitive).__name__.lower()}")(target, primitive)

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
        target.save()
        target.setClipRect(QRectF(*clipped.rect), Qt.ClipOperation.IntersectClip)
        self.paint(target, clipped.content)
        target.restore()

    def _panel(self, target: QPainter, panel: p.Panel) -> None:
        if not panel.radius:
            target.setRenderHint(_SMOOTH, False)
            target.fillRect(QRectF(*panel.rect), QColor(*panel.colour))
            return
        target.setPen(Qt.PenStyle.NoPen)
        target.setBrush(QColor(*panel.colour))
        target.drawRoundedRect(QRectF(*panel.rect), panel.radius, panel.radius)

    def _strokes(self, target: QPainter, strokes: p.Strokes) -> None:
        segments = strokes.segments
        if not len(segments):
            return
        if strokes.dash != "solid":
            segments = lines.dashed(
                segments,
                [length * max(strokes.width, 1.5) for length in lines.DASHES[strokes.dash]],
            )
        width = strokes.width or (0.7 if self._vector else 0)
        target.setRenderHint(_SMOOTH)
        # A wide antialiased path takes Qt a hundred times as long as its segments one by one.
        few = len(segments) <= 12 and strokes.dash == "solid"
        cap = Qt.PenCapStyle.RoundCap if few else Qt.PenCapStyle.FlatCap
        if width > 1 and not few and strokes.dash == "solid" and strokes.colour.alpha == 255:
            segments = lines.lengthened(segments, 0.4)  # so that no light shows between neighbours
        for colour, extra in ((strokes.halo, 0.9 * width), (strokes.colour, 0)):
            if colour and len(segments):
                target.setPen(QPen(QColor(*colour), width + extra, c=cap))
                if self._vector:
                    target.setBrush(Qt.BrushStyle.NoBrush)
                    target.drawPath(
                        lines.joined_path(strokes.segments if strokes.dash == "solid" else segments)
                    )
                else:
                    draw_segments(target, segments)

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
        (draw_markers if self._vector else stamp_markers)(target, dots)

    def _font(self, size: float, bold: bool) -> QFont:
        key = round(size), bold
        if key not in self._fonts:
            self._fonts[key] = fonts.font(*key)
        return self._fonts[key]

    def _text(self, target: QPainter, text: p.Text) -> None:
        if not text.text:
            return
        if text.angle or text.italic:
            target.save()
            target.translate(text.x, text.y)
            target.rotate(text.angle)
            target.shear(-_SLANT if text.italic else 0, 0)
            self._text(target, replace(text, x=0, y=0, angle=0, italic=False))
            target.restore()
            return
        width, size = fonts.advance(text.text, round(text.size), text.bold), text.size
        left = text.x - text.align * width
        if text.backing:
            place = p.Rect(
                left - 0.22 * size, text.y - 0.62 * size, width + 0.44 * size, 1.24 * size
            )
            self._panel(target, p.Panel(place, text.backing, 0.3 * size))
        target.setFont(self._font(size, text.bold))
        target.setPen(QColor(*text.colour))
        start = QPointF(left, text.y + 0.35 * size)
        if self._outlines:
            outline_line(target, start, text.text)
        else:
            target.drawText(start, text.text)

    def _paragraph(self, target: QPainter, paragraph: p.Paragraph) -> None:
        rect, size = QRectF(*paragraph.rect), paragraph.size
        text = paragraph.text if self._vector and not self._outlines else unbroken(paragraph.text)
        while size > 0.55 * paragraph.size:
            metrics = QFontMetricsF(self._font(size, paragraph.bold))
            if metrics.boundingRect(rect, int(_WRAPPED), text).height() <= rect.height() + 1:
                break
            size *= 0.93
        target.setFont(self._font(size, paragraph.bold))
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
            drawn.paint(target, rect.left, top, factor, formula.colour.code)
        else:
            size = 0.85 * formula.size
            plain = p.fitted(formula.plain, size, rect.width)
            self._text(target, p.Text(rect.left, rect.centre[1], plain, size, formula.colour))

    def _raster(self, target: QPainter, raster: p.Raster) -> None:
        pixels = np.ascontiguousarray(raster.pixels)
        height, width, _ = pixels.shape
        image = QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
        target.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)
        target.drawImage(QRectF(*raster.rect), image.copy())

    def _faces(self, target: QPainter, faces: p.Faces) -> None:
        if not len(faces.corners):
            return
        if self._vector or not faces.smooth:
            self._fill_faces(target, faces.corners, faces)
            return
        # Antialiasing each face would leave seams, so draw them all twice as large and reduce.
        low = np.floor(faces.corners.min(axis=(0, 1))) - 1
        size = np.ceil(faces.corners.max(axis=(0, 1))) + 1 - low
        ratio = max(2.0, target.device().devicePixelRatioF())
        width, height = (size * ratio).astype(int).tolist()
        image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        with QPainter(image) as large:
            self._fill_faces(large, (faces.corners - low) * ratio, faces)
        target.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        target.drawImage(QRectF(*low.tolist(), *size.tolist()), image)

    def _fill_faces(self, target: QPainter, corners: Array, faces: p.Faces) -> None:
        target.setRenderHint(_SMOOTH, False)
        target.setPen(Qt.PenStyle.NoPen)
        polygon, memory = empty_polygon(4)
        codes = np.ascontiguousarray(faces.colours[:, [2, 1, 0, 3]]).view("<u4").ravel().tolist()
        set_brush, draw, current = target.setBrush, target.drawPolygon, None
        for quad, code in zip(corners, codes, strict=True):
            memory[...] = quad
            if code != current:
                set_brush(_brush(current := code))
                if self._vector:  # viewers do antialias, so outline opaque faces to hide the seams
                    opaque = code >> 24 == 255
                    target.setPen(QPen(_brush(code), 0.6) if opaque else QPen(Qt.PenStyle.NoPen))
            draw(polygon)


@lru_cache(maxsize=30_000)
def _brush(code: int) -> QBrush:
    return QBrush(QColor.fromRgba(code))


@lru_cache(maxsize=8)
def _hatched(colour: p.Colour, ink: p.Colour) -> QBrush:
    tile = QImage(64, 64, QImage.Format.Format_ARGB32_Premultiplied)
    tile.fill(QColor(*colour))
    with QPainter(tile) as target:
        target.fillRect(tile.rect(), QBrush(QColor(*ink), Qt.BrushStyle.BDiagPattern))
    return QBrush(tile)
