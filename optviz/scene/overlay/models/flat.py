"""A quadratic model in a flat view: a parabola on a graph, or contours on a map."""

import numpy as np

from optviz.core.arrays import Array, largest
from optviz.scene.geometry import within_the_cube
from optviz.scene.overlay.arrows import FARTHEST_TIP, draw_pointer, way_out
from optviz.scene.overlay.labels import Label
from optviz.scene.overlay.models.figure import (
    LEAST_NAMED,
    LOUD,
    QUIET,
    RING,
    Figure,
    models_the_backdrop,
    pieces_in_view,
)
from optviz.scene.views.curve import CurveProjection


class Parabola(Figure):
    projection: CurveProjection

    def draw(self) -> None:
        if not models_the_backdrop(self.model, self.projection):
            return
        arc = self._raised(np.linspace(-1, 1, 161)[:, None])
        self.stroke(np.hstack([self._pixels(ends) for ends in pieces_in_view([arc], 2)]), LOUD, 1.0)
        vertex = self._raised(self.target())
        for x, height in vertex.tolist():
            rect, graph = self.projection.rect, self.projection.place(np.array([[x]]))[0]
            top = min(graph[1], self._pixels(np.array([x, min(height, 1)]))[1])
            self.stroke(np.array([[graph[0], top, graph[0], rect.bottom]]), 1.0, 1.0, "dot")
            if abs(height) <= 1:
                at = self._pixels(vertex)
                self.mark_target(at, np.array([0.0, at[0, 1] - graph[1] or -1.0]))

    def _raised(self, points: Array) -> Array:
        low, high = self.projection.height_range
        values = self.projection.viewport.sign * (self.model.value + self.rise(points))
        return np.column_stack([points, 2 * (values - low) / (high - low) - 1])

    def _pixels(self, points: Array) -> Array:
        rect = self.projection.rect
        return rect.centre + points * [rect.width / 2, -rect.height / 2]


class Contours(Figure):
    def draw(self) -> None:
        rim = self.contour(0.0)
        if rim and self.local.is_convex():
            self.tint(self.projection.place(within_the_cube(np.vstack(rim), 3)))
        inner = [arc for rise in self.inner_rises() for arc in self.contour(rise)]
        self.stroke(self.segments(inner), QUIET, 0.65)
        self.stroke(self.segments(rim), LOUD, 1.0)
        target = self.projection.place(self.target())
        self.mark_target(target, self.onwards(target))
        if not len(target) and self.local.is_convex():
            self._point_beyond()

    def _point_beyond(self) -> None:
        """An arrowhead at the edge, on the way to a minimum that is out of view."""
        projection, rect = self.projection, self.projection.rect
        if (
            self.middle is None
            or largest(self.middle) <= 1
            or largest(self.iterate) >= FARTHEST_TIP
        ):
            return
        pointer = way_out(self.iterate, self.middle, projection)
        if not pointer or min(rect[2:]) < 1.5 * LEAST_NAMED * self.style.large:
            return
        tip, along = pointer
        middle = draw_pointer(self.sheet, tip, along, 1.6 * RING, self.ink)
        kind = "minimum" if projection.viewport.sign > 0 else "maximum"
        sideways = np.array([along[1], -along[0]]) - 0.5 * along
        words = f"to the model's {kind}" + ("" if projection.plane.is_whole else " in this slice")
        self.sheet.label(Label(middle, words, self.ink, sideways, minor=True))


class TrustedContours(Figure):
    def draw(self) -> None:
        if part := self.trusted():
            self.tint(self.projection.place(within_the_cube(part.edge, 3)))
            self.stroke(self.segments(part.others), QUIET, 0.8)
            self.stroke(self.segments(part.through_the_centre), LOUD, 1.0)
