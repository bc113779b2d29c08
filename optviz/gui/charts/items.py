"""A figure's curves and markers as the items of a pyqtgraph view box.

The items' coordinates run from −1 to 1 over the whole figure, because Qt's transforms fail on
ranges as small as those of a last line search.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from optviz.paint.lines import DASHES
from optviz.paint.markers import outline
from optviz.scene.charts.chart import Chart
from optviz.scene.charts.figure import Curve, Layer, Markers
from optviz.scene.primitives import Colour, Shape
from optviz.scene.theme import Style

LONG = 300
FAR = 1e4
"""Points farther off than this many times the figure's size are brought in to that distance."""


class _CurveItem(pg.PlotCurveItem):  # type: ignore[misc]
    """It clips itself. The view box does not, so that a marker on its edge stays whole."""

    def paint(self, target: QPainter, *rest: Any) -> None:
        target.setClipRect(self.getViewBox().viewRect(), Qt.ClipOperation.IntersectClip)
        super().paint(target, *rest)


class Items:
    """Items are used again for the next figure, which is quicker than making them."""

    def __init__(self, box: pg.ViewBox) -> None:
        self._box = box
        box.setFlag(box.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.curves: list[pg.PlotCurveItem] = []
        self.markers: list[pg.ScatterPlotItem] = []

    def show(self, layers: Sequence[Layer], whole: Chart, in_view: Chart, ratio: float) -> None:
        """`ratio` is the screen's pixel ratio, which the widths of pens must allow for."""
        curves = [each for each in layers if isinstance(each, Curve)]
        markers = [each for each in layers if isinstance(each, Markers)]
        self._provide(self.curves, len(curves), _CurveItem, level=0)
        self._provide(self.markers, len(markers), pg.ScatterPlotItem, level=1)
        for item, curve in zip(self.curves, curves, strict=False):
            _set_curve(item, curve, whole, ratio)
        for item, each in zip(self.markers, markers, strict=False):
            seen = (np.abs(in_view.normalised(each.x, each.y)) <= 1.001).all(axis=1)
            points = whole.normalised(each.x[seen], each.y[seen])
            item.setData(pos=points, antialias=True, **_marker_look(each, whole.style, ratio))

    def _provide(self, items: list[Any], number: int, kind: type, level: int) -> None:
        while len(items) < number:
            # Without its cache of images, a scatter plot is sharp at any pixel ratio.
            items.append(kind(useCache=False) if kind is pg.ScatterPlotItem else kind())
            items[-1].setZValue(level)
            self._box.addItem(items[-1], ignoreBounds=True)
        for place, item in enumerate(items):
            item.setVisible(place < number)


def _set_curve(item: pg.PlotCurveItem, curve: Curve, whole: Chart, ratio: float) -> None:
    x, y = whole.normalised(*curve.corners()).clip(-FAR, FAR).T
    width = curve.width * whole.style.scale
    pen = _pen(curve.colour, ratio * width)
    # A long antialiased path is slow, but only a path has even dashes and no darker joints.
    in_segments = len(x) > LONG and curve.dash == "solid" and curve.colour.alpha == 255
    pen.setCapStyle(Qt.PenCapStyle.RoundCap if in_segments else Qt.PenCapStyle.FlatCap)
    if curve.dash != "solid":
        pen.setDashPattern([length * max(width, 1.5) / width for length in DASHES[curve.dash]])
    item.setSegmentedLineMode("on" if in_segments else "off")
    item.setData(x=x, y=y, pen=pen, connect="finite", antialias=True)


def _marker_look(markers: Markers, style: Style, ratio: float) -> dict[str, object]:
    """pyqtgraph draws the outline over the fill, so the halo takes half its width from the ink."""
    radius, paper = markers.radius * style.scale, style.theme.paper
    if markers.shape == "ring":
        pen = _pen(markers.colour, ratio * 0.42 * radius)
        return {"symbol": "o", "size": 1.58 * radius, "pen": pen, "brush": QColor(*paper)}
    rim = max(1.0, 0.28 * radius)
    return {
        "symbol": "o" if markers.shape == "circle" else _symbol(markers.shape),
        "size": 2 * radius + rim,
        "pen": _pen(paper.faded(markers.colour.alpha / 255), ratio * rim),
        "brush": QColor(*markers.colour),
    }


def _pen(colour: Colour, width: float) -> QPen:
    pen = QPen(QColor(*colour), width, j=Qt.PenJoinStyle.RoundJoin)
    pen.setCosmetic(True)
    return pen


@cache
def _symbol(shape: Shape) -> QPainterPath:
    path = QPainterPath()
    path.addPolygon([QPointF(x, y) for x, y in (outline(shape) / 2).tolist()])
    path.closeSubpath()
    return path
