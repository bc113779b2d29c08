"""A quadratic model in each view: a parabola, contours, a bowl, or a level surface.

On a slice it is restricted to the slice, as the function under it is.
"""

import math
from dataclasses import replace

import numpy as np

from optviz.core.arrays import Array, Vector, finite, largest, norm
from optviz.core.marks import Quadratic
from optviz.scene.geometry import clipped, hull, joined, within_the_cube
from optviz.scene.overlay.arrows import FARTHEST_TIP, head_corners, way_out
from optviz.scene.overlay.labels import Label
from optviz.scene.overlay.models.conics import conic
from optviz.scene.overlay.models.trusted import Trusted, trusted_part
from optviz.scene.overlay.sheet import Sheet
from optviz.scene.primitives import Dash, Dots, Fill, Strokes
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import Projection
from optviz.scene.views.surface import SurfaceProjection

LOUD, QUIET = 1.5, 0.7
"""The widths of the model's main line and of its lesser ones, in widths of its pen."""
TINT = 0.13
"""The opacity of the inside of a bowl."""
INNER_RINGS = (2 / 3, 1 / 3)
"""The sizes of the inner contours, as shares of the one through the centre."""
RING = 8.5
"""The radius of the stationary point's ring, which must show round an iterate that lands in it."""
LEAST_NAMED = 9.0
"""A bowl is named if it is this many type sizes across, on average. A name would hide a smaller."""
LIP = 1.5
"""How far a wire bowl goes on, in sizes of its contour through the iterate."""
FAR = 8.0
"""In half-widths of the view. Rings round a point so far off would all miss the view."""
PATCH = 0.6
"""How far a part of a model reaches in space, in half-widths of the box."""
LEAST_CORE = 0.5
"""The least longest radius of an inner level surface, in half-widths of the box."""
_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 61)) for f in (np.cos, np.sin)])
_CORNER = 1.5
"""A little over the distance from the middle of a view to its corners."""


def draw_quadratic(sheet: Sheet, model: Quadratic) -> None:
    projection = sheet.projection
    if isinstance(projection, CurveProjection):
        kind: type[_Figure] = _Parabola
    elif isinstance(projection, SurfaceProjection):
        kind = _TrustedPatch if model.radius else _Bowl
    elif len(projection.box.half) == 2:
        kind = _TrustedContours if model.radius else _Contours
    else:
        kind = _TrustedSurface if model.radius else _LevelSurface
        if model.held_by is not None and projection.plane.is_whole:
            kind = _ContoursOnAPlane
        elif model.stopped_at is not None and not model.radius:
            kind = _NestedSurfaces
    figure = kind(sheet, model)
    if finite(figure.local.hessian) and finite(figure.local.gradient):
        figure.draw()


def _models_the_backdrop(model: Quadratic, projection: Projection) -> bool:
    """A model of a penalised function has no place among the heights of f."""
    shown = projection.viewport.drawn_function.function.value(model.centre)
    return math.isclose(shown, model.value, rel_tol=1e-9, abs_tol=1e-300)


class _Figure:
    """All points are in the view's own coordinates, which run from −1 to 1."""

    def __init__(self, sheet: Sheet, model: Quadratic) -> None:
        self.sheet, self.model, self.projection = sheet, model, sheet.projection
        plane, box, self.style = self.projection.plane, self.projection.box, self.projection.style
        self.ink = self.style.theme.ink(model.role)
        self.local = model.restricted(plane.point(box.centre), box.half[:, None] * plane.axes)
        """The model less its value at the iterate, over the view."""
        self.iterate = self.projection.normalised(model.centre)
        self.middle = self.local.stationary_point()
        self.is_small = False

    def draw(self) -> None:
        raise NotImplementedError

    def rise(self, points: Array) -> Array:
        return self.local.value + self.local.rise(points)

    def contour(self, rise: float) -> list[Array]:
        return conic(self.local, rise - self.local.value, _CORNER)

    def trusted(self) -> Trusted | None:
        plane, box = self.projection.plane, self.projection.box
        return trusted_part(self.model, plane.point(box.centre), box.half[:, None] * plane.axes)

    def inner_rises(self) -> list[float]:
        """Levels from the iterate's down to a minimum, across a saddle, or down a trough."""
        if self.middle is None or largest(self.middle - self.iterate) > FAR:
            slope = norm(self.local.gradient + self.local.hessian @ self.iterate)
            return [-0.12 * slope, -0.24 * slope]
        depth, curvatures = float(self.rise(self.middle)), self.local.curvatures()
        if curvatures[0] < 0 < curvatures[-1]:
            return [depth / 2, depth, 3 * depth / 2]
        return [depth * (1 - share * share) for share in INNER_RINGS]

    def segments(self, curves: list[Array]) -> Array:
        """The pixel segments of curves."""
        return self.projection.trace_out(*_pieces(curves, len(self.iterate)))[0]

    def stroke(
        self, segments: Array, weight: float, opacity: float, dash: Dash | None = None
    ) -> None:
        if not len(segments):
            return
        pen = self.style.theme.pen(self.model.role)
        width = weight * pen.width * self.style.scale
        self.sheet.add(Strokes(segments, self.ink.faded(opacity), width, dash or pen.dash))
        if weight == LOUD:
            self.sheet.steer_labels_from(segments[:, :2])

    def named_rim(self, curve: Array, name: str) -> None:
        segments = self.segments([curve])
        self.stroke(segments, LOUD, 1.0)
        self.sheet.name_curve(segments, name, self.ink)

    def tint(self, outline: Array) -> None:
        """Fill the bowl, given the pixels round it."""
        if len(outline) < 3:
            return
        (x, y), (next_x, next_y) = outline.T, np.roll(outline, -1, axis=0).T
        self.is_small = abs(x @ next_y - y @ next_x) / 2 < (LEAST_NAMED * self.style.large) ** 2
        if self.style.theme.tinted:
            self.sheet.add(Fill(outline, self.ink.faded(TINT)))

    def target(self) -> Array:
        """The model's stationary point as a row, or no row if it is out of view."""
        point = self.model.stationary_point()
        rows = np.zeros((0, len(self.iterate)))
        if point is not None:
            rows = self.projection.normalised(point[None])
        return np.asarray(rows[np.abs(rows).max(axis=1) <= 1])

    def mark_target(self, pixels: Array, away: Array | None = None) -> None:
        """The ring lies among the lines, so that the head of the step's arrow is drawn over it."""
        signs = self.projection.viewport.sign * self.model.curvatures()
        kind = "minimum" if signs.min() > 0 else "maximum" if signs.max() < 0 else "saddle"
        for at in pixels:
            size, paper = RING * self.style.scale, self.style.theme.paper
            self.sheet.add(Dots(at[None], self.ink, size, "ring", paper))
            self.sheet.reserve_discs(at[None], RING)
            if not self.is_small:
                self.sheet.label(Label(at, f"model's {kind}", self.ink, away, minor=True))

    def onwards(self, pixels: Array) -> Array | None:
        """The side of the stationary point that is away from the step."""
        behind = self.projection.pixels(self.model.centre[None])
        return pixels[0] - behind[0] if len(pixels) and len(behind) else None


def _pieces(curves: list[Array], dimensions: int, reach: float = 1.0) -> tuple[Array, Array]:
    """The starts and ends of the curves' straight pieces, as far as they are in view."""
    pieces = np.vstack([np.zeros((0, 2 * dimensions)), *map(joined, curves)])
    pieces = pieces[np.isfinite(pieces).all(axis=1)]
    return clipped(pieces[:, :dimensions], pieces[:, dimensions:], reach)


class _Parabola(_Figure):
    projection: CurveProjection

    def draw(self) -> None:
        if not _models_the_backdrop(self.model, self.projection):
            return
        arc = self._raised(np.linspace(-1, 1, 161)[:, None])
        self.stroke(np.hstack([self._pixels(ends) for ends in _pieces([arc], 2)]), LOUD, 1.0)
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


class _Contours(_Figure):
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
        (tip, along), size = pointer, 1.6 * RING * self.style.scale
        self.sheet.add(Fill(head_corners(tip, along, size), self.ink))
        middle = tip - size / 2 * along
        self.sheet.reserve_discs(middle[None], RING)
        kind = "minimum" if projection.viewport.sign > 0 else "maximum"
        sideways = np.array([along[1], -along[0]]) - 0.5 * along
        words = f"to the model's {kind}" + ("" if projection.plane.is_whole else " in this slice")
        self.sheet.label(Label(middle, words, self.ink, sideways, minor=True))


class _TrustedContours(_Figure):
    def draw(self) -> None:
        if part := self.trusted():
            self.tint(self.projection.place(within_the_cube(part.edge, 3)))
            self.stroke(self.segments(part.others), QUIET, 0.8)
            self.stroke(self.segments(part.through_the_centre), LOUD, 1.0)


class _Bowl(_Figure):
    """A wire frame: a bowl or dome, bold at the iterate's level, or else a net round the step."""

    projection: SurfaceProjection

    def draw(self) -> None:
        if not _models_the_backdrop(self.model, self.projection):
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
        radii = _conjugate_radii(self.local, middle, self.iterate, -float(self.rise(middle)))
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
        ends = self._raised(np.hstack(_pieces(curves, 2)).reshape(-1, 2))
        within = (np.abs(ends[:, 2]) < 1).reshape(-1, 2).any(axis=1)
        return ends[np.repeat(within, 2)]

    def _wire(self, ends: Array, weight: float, opacity: float) -> None:
        segments = self.projection.orbit.project(ends).reshape(-1, 4)
        hidden = self.projection.hidden((ends[0::2] + ends[1::2]) / 2)
        self.stroke(segments[hidden], 0.7 * weight, 0.55 * opacity)
        self.stroke(segments[~hidden], weight, opacity)


class _TrustedPatch(_Bowl):
    def draw(self) -> None:
        if _models_the_backdrop(self.model, self.projection) and (part := self.trusted()):
            self._wire(self._lifted(part.others), QUIET, 0.8)
            self._wire(self._lifted([*part.through_the_centre, part.edge]), LOUD, 1.0)


class _LevelSurface(_Figure):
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
        radii = _conjugate_radii(self.local, self.middle, self.iterate, depth)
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
        radii = _conjugate_radii(self.local, middle, pole, height)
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
            return self.projection.trace_out(*_pieces(rings, 3, reach))[0]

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


class _NestedSurfaces(_LevelSurface):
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


class _ContoursOnAPlane(_Figure):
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


class _TrustedSurface(_LevelSurface):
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


def _conjugate_radii(model: Quadratic, middle: Vector, towards: Vector, height: float) -> Array:
    """Conjugate radii of the ellipsoid that is `height` above the stationary point, one to a row.

    The first points at `towards`.
    """
    curvatures, directions = np.linalg.eigh(model.hessian)
    lengths = np.sqrt((2 * height / curvatures).clip(0))
    on_sphere = np.nan_to_num((towards - middle) @ directions * np.sqrt(np.abs(curvatures)))
    turned = np.linalg.svd(on_sphere[None])[2]
    return np.asarray(np.copysign(1, turned[0] @ on_sphere) * turned @ (directions * lengths).T)
