"""A quadratic model in space: its level surfaces, or its contours on a cut."""

import math
from dataclasses import replace

import numpy as np

from optviz.core.arrays import Array, Vector, finite, largest, norm
from optviz.core.marks import Quadratic
from optviz.scene.geometry import clipped, within_the_cube
from optviz.scene.overlay.models.conics import conic
from optviz.scene.overlay.models.figure import (
    INNER_RINGS,
    LOUD,
    QUIET,
    Figure,
    conjugate_radii,
    pieces_in_view,
)
from optviz.scene.overlay.models.trusted import trusted_part
from optviz.scene.views.projection import Projection

PATCH = 0.6
"""How far a part of a model reaches in space, in half-widths of the box."""
LEAST_CORE = 0.5
"""The least longest radius of an inner level surface, in half-widths of the box."""
_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 61)) for f in (np.cos, np.sin)])


class LevelSurface(Figure):
    """The surface through the iterate, by its sections with planes through the iterate."""

    def draw(self) -> None:
        middle, curvatures = self.middle, self.local.curvatures()
        if middle is not None and curvatures[0] * curvatures[-1] > 0:
            self.globe(middle, self.iterate, -float(self.rise(middle)), may_shrink=True)
        else:
            self.stroke(self.segments(self.sections()), 1.0, 0.8)
        target = self.projection.place(self.target())
        self.mark_target(target, self.onwards(target))

    def sections(self) -> list[Array]:
        slope = self.local.gradient + self.local.hessian @ self.iterate
        axis, first, second = np.linalg.svd(slope[None])[2]
        turns = np.linspace(0, np.pi, 4, endpoint=False)
        sides = np.outer(np.cos(turns), first) + np.outer(np.sin(turns), second)
        return [arc for side in sides for arc in self._section(np.array([axis, side]))]

    def outlines(self) -> list[Array]:
        """The surface's outline as it is seen, if the model is a bowl."""
        if self.middle is None or not self.local.is_convex():
            return []
        depth = -float(self.rise(self.middle))
        radii = conjugate_radii(self.local, self.middle, self.iterate, depth)
        if not (finite(radii) and radii.any()):
            return []
        return [self.middle + _CIRCLE @ outline_radii(radii, self.projection)]

    def _section(self, axes: Array) -> list[Array]:
        flat = self.local.restricted(self.iterate, axes)
        arcs = conic(flat, -self.local.value - flat.value, 2 * math.sqrt(3))
        return [self.iterate + arc @ axes for arc in arcs]

    def globe(self, middle: Vector, pole: Vector, height: float, may_shrink: bool = False) -> None:
        """The surface that is so high above the stationary point, with its axis towards `pole`.

        If it is too large for the box, an inner one stands for it, or else contours near the pole.
        """
        radii = conjugate_radii(self.local, middle, pole, height)
        if not (finite(radii) and radii.any()):
            return
        longest, second, _ = np.linalg.svd(radii, compute_uv=False)
        if second <= 1:
            self._ellipsoid(middle, radii, 1.0)
        elif may_shrink and largest(middle) <= 1:
            fitting = ((1 - np.abs(middle)) / np.linalg.norm(radii, axis=0)).min()
            self._ellipsoid(middle, max(fitting, LEAST_CORE / longest) * radii, 1 + LEAST_CORE)
        else:
            self._contours_near(pole, middle)

    def _ellipsoid(self, middle: Vector, radii: Array, reach: float) -> None:
        """It is cut off at `reach` from the middle of the box."""

        def segments(rings: list[Array]) -> Array:
            return self.projection.trace_out(*pieces_in_view(rings, 3, reach))[0]

        equator = _CIRCLE @ radii[1:]
        meridians = [middle + _CIRCLE @ np.array([radii[0], side]) for side in equator[:30:15]]
        self.stroke(segments([*meridians, middle + equator]), QUIET, 0.6)
        outline = middle + _CIRCLE @ outline_radii(radii, self.projection)
        self.tint(self.projection.place(within_the_cube(outline, reach)))
        self.stroke(rim := segments([outline]), LOUD, 1.0)
        self.sheet.name_curve(rim, "model", self.ink)

    def _contours_near(self, pole: Vector, middle: Vector) -> None:
        """They curve round the stationary point, since their plane passes through it."""
        near = replace(self.local.about(pole), radius=PATCH)
        self.disc(near, np.ones(3), pole, middle - pole)

    def disc(self, model: Quadratic, scales: Vector, centre: Vector, along: Vector) -> None:
        """A model's contours within its radius, on the plane along a line that faces the viewer.

        `centre` is the model's centre in the view, and `scales` turn the view's lengths into its.
        """
        axes = _facing_axes(along, scales, self.projection)
        if not finite(axes) or not (part := trusted_part(model, model.centre, axes * scales)):
            return

        def segments(pieces: list[Array]) -> Array:
            ends = centre + np.reshape(pieces, (-1, 2, 2)) @ axes
            return self.projection.trace_out(*clipped(ends[:, 0], ends[:, 1]))[0]

        self.tint(self.projection.place(within_the_cube(centre + part.edge @ axes)))
        self.stroke(segments(part.others), QUIET, 0.8)
        self.stroke(bold := segments(part.through_the_centre), LOUD, 1.0)
        self.sheet.name_curve(bold, "model", self.ink)


class NestedSurfaces(LevelSurface):
    """The surface that touches a region where the step ends, within the one through the iterate."""

    def draw(self) -> None:
        assert self.model.stopped_at is not None
        if not (self.local.is_convex() and self.projection.plane.is_whole):
            super().draw()
            return
        for outline in self.outlines():
            self.tint(self.projection.place(within_the_cube(outline)))
            segments = self.segments([outline])
            self.stroke(segments, 1.0, 0.8)
            self.sheet.name_curve(segments, "model", self.ink)
        touching = self.projection.normalised(self.model.stopped_at)
        if self.middle is not None:
            self.globe(self.middle, touching, float(self.rise(touching) - self.rise(self.middle)))
        target = self.projection.place(self.target())
        self.mark_target(target, self.onwards(target))


class ContoursOnAPlane(Figure):
    """Rings round the model's lowest point on the plane that holds it back."""

    def draw(self) -> None:
        assert self.model.held_by is not None
        normal = self.projection.box.half * (self.projection.plane.axes @ self.model.held_by)
        axes = np.linalg.svd(normal[None])[2][1:]
        curvatures, directions = np.linalg.eigh(axes @ self.local.hessian @ axes.T)
        if not curvatures[0] > 0:
            return
        radii = (directions * PATCH * np.sqrt(curvatures[0] / curvatures)).T @ axes
        rim, *inner = (self.iterate + size * _CIRCLE @ radii for size in (1, *INNER_RINGS))
        self.tint(self.projection.place(within_the_cube(rim)))
        self.stroke(self.segments(inner), 1.0, 0.9)
        self.named_rim(rim, "model on the plane")


class TrustedSurface(LevelSurface):
    """Contours as on a map, on a cut through the region towards the model's minimum, or along the
    step if it has none."""

    def draw(self) -> None:
        plane, half, model = self.projection.plane, self.projection.box.half, self.model
        here = plane.point(plane.coordinates(model.centre))
        local = replace(model.restricted(here, plane.axes), radius=model.radius)
        if self.middle is not None and self.local.is_convex():
            along = self.middle - self.iterate
        elif model.stopped_at is not None:
            along = self.projection.normalised(model.stopped_at) - self.iterate
        else:
            along = -local.gradient / half
        self.disc(local, half, self.iterate, along)


def _facing_axes(along: Vector, scales: Vector, projection: Projection) -> Array:
    """Two directions in the view: `along`, and the one square to it that lies across the screen.

    Multiplied by `scales`, they are orthonormal.
    """
    on_screen = (projection.place(np.eye(3)) - projection.place(np.zeros((1, 3)))) / scales[:, None]
    first = np.linalg.svd((along * scales)[None])[2][0] if finite(along) else along
    across = np.cross(first, np.cross(*on_screen.T))
    if not norm(across):  # the line points at the viewer
        across = on_screen[:, 0]
    return np.array([first, across / norm(across)]) / scales


def outline_radii(radii: Array, projection: Projection) -> Array:
    """From an ellipsoid's conjugate radii, those of its outline: the two that look longest."""
    spread = projection.place(1e-3 * radii / largest(radii)) - projection.place(0 * radii)
    return np.asarray(np.linalg.svd(spread)[0].T[:2] @ radii)
