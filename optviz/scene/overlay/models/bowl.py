"""A quadratic model on the surface view, as a wire frame."""

import numpy as np

from optviz.core.arrays import Array, Vector, largest
from optviz.scene.geometry import clipped, hull
from optviz.scene.overlay.models.figure import (
    LOUD,
    QUIET,
    Figure,
    conjugate_radii,
    models_the_backdrop,
    pieces_in_view,
)
from optviz.scene.views.surface import SurfaceProjection

LIP = 1.5
"""How far a wire bowl goes on, in sizes of its contour through the iterate."""


class Bowl(Figure):
    """A wire frame: a bowl or dome, bold at the iterate's level, or else a net round the step."""

    projection: SurfaceProjection

    def draw(self) -> None:
        if not models_the_backdrop(self.model, self.projection):
            return
        curvatures, middle = self.local.curvatures(), self.middle
        if middle is not None and largest(middle) > 1:
            middle = None
        if middle is not None and curvatures[0] * curvatures[-1] > 0:
            rises = [float(self.rise(middle)) * (1 - size * size) for size in (0.5, LIP)]
            rings = [arc for rise in rises for arc in self.contour(rise)]
            wires = np.vstack([self._lifted(rings), self._lifted(self._ribs(middle))])
            edge = self._lifted(self.contour(0.0))
            outline = self.projection.orbit.project(np.vstack([wires, edge])[1::2])
            self.tint(outline[hull(outline)] if len(outline) else outline)
        else:
            net = self._net(self.iterate if middle is None else middle)
            wires = self._lifted([*net[1:-1], *net.swapaxes(0, 1)[1:-1]])
            edge = self._lifted([net[0], net[-1], net[:, 0], net[:, -1]])
        self._wire(wires, QUIET, 0.8)
        self._wire(edge, LOUD, 1.0)
        target = self._raised(self.target())
        target = self.projection.orbit.project(target[np.abs(target[:, 2]) < 1])
        self.mark_target(target, self.onwards(target))

    def _ribs(self, middle: Vector) -> list[Array]:
        """From the stationary point out to the lip. The first passes through the iterate."""
        radii = conjugate_radii(self.local, middle, self.iterate, -float(self.rise(middle)))
        turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        tips = middle + LIP * np.column_stack([np.cos(turns), np.sin(turns)]) @ radii
        starts, ends = clipped(np.tile(middle, (len(tips), 1)), tips)
        return list(np.linspace(starts, ends, 10, axis=1))

    def _net(self, middle: Vector) -> Array:
        half = max(1.25 * largest(middle - self.iterate), 0.35)
        low, high = np.clip([middle - half, middle + half], -1, 1)
        return np.dstack(np.meshgrid(*np.linspace(low, high, 11).T))

    def _raised(self, ground: Array) -> Array:
        mesh = self.projection.surface_mesh
        heights = mesh.sign * mesh.scale(self.model.value + self.rise(ground))
        return np.column_stack([ground, heights])

    def _lifted(self, curves: list[Array]) -> Array:
        """The two ends of each piece in turn, less the pieces beyond the box's top or bottom."""
        ends = self._raised(np.hstack(pieces_in_view(curves, 2)).reshape(-1, 2))
        within = (np.abs(ends[:, 2]) < 1).reshape(-1, 2).any(axis=1)
        return ends[np.repeat(within, 2)]

    def _wire(self, ends: Array, weight: float, opacity: float) -> None:
        segments = self.projection.orbit.project(ends).reshape(-1, 4)
        hidden = self.projection.hidden((ends[0::2] + ends[1::2]) / 2)
        self.stroke(segments[hidden], 0.7 * weight, 0.55 * opacity)
        self.stroke(segments[~hidden], weight, opacity)


class TrustedPatch(Bowl):
    def draw(self) -> None:
        if models_the_backdrop(self.model, self.projection) and (part := self.trusted()):
            self._wire(self._lifted(part.others), QUIET, 0.8)
            self._wire(self._lifted([*part.through_the_centre, part.edge]), LOUD, 1.0)
