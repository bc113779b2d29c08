"""Paths and marks, seen through a projection, part of the way through a step."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from optviz.core.arrays import Array, Matrix, Vector, finite, largest, norm
from optviz.core.function import Linear
from optviz.core.marks import (
    Arrow,
    Batch,
    Boundary,
    Cloud,
    Contour,
    Curvature,
    Curve,
    Destination,
    Ellipsoid,
    Hyperplane,
    Interval,
    Line,
    Mark,
    Point,
    Polytope,
    Quadratic,
    Role,
    Tangent,
)
from optviz.scene.geometry import clipped, eased, hull, joined
from optviz.scene.overlay.arrows import (
    draw_pointer,
    extent,
    fitted_vectors,
    head_corners,
    pixel_vector,
    sorted_forces,
    way_out,
)
from optviz.scene.overlay.batches import draw_batch
from optviz.scene.overlay.brackets import draw_interval, draw_tangent
from optviz.scene.overlay.crowding import uncrowded
from optviz.scene.overlay.labels import Label
from optviz.scene.overlay.models.level_surfaces import outline_radii
from optviz.scene.overlay.models.quadratic import draw_quadratic
from optviz.scene.overlay.sheet import Sheet
from optviz.scene.primitives import Colour, Dash, Fill, Shape
from optviz.scene.views.curve import CurveProjection

TINT = 0.09
"""The opacity of a plane in space."""
OVERHANG = 2.0
"""How far from the middle of a box in space an outline is drawn, in its half-widths."""
POINTER = 17.0
"""The length of the arrowhead that points to a destination out of view."""
BEARING = 3.6
"""In type sizes: the length of the dotted line that shows which way a hidden arrow points."""
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
_PROMINENT = {Role.TRIAL, Role.MINIMUM, Role.MAXIMUM, Role.SADDLE, Role.UNDECIDED}
_RADII = {**dict.fromkeys(_PROMINENT, 6.5), Role.BEST: 9.0}
"""Of points that are larger than usual. The best so far must show round the iterate's own dot."""


def travel(phase: float) -> float:
    """How far things have moved. They wait a little for the camera and the construction."""
    return eased(phase, 0.25, 0.95)


def _ring_of(centre: Vector, radii: Matrix) -> Matrix:
    return np.asarray(centre + np.column_stack([_CIRCLE.real, _CIRCLE.imag]) @ radii)


def _side_of(mark: Hyperplane) -> Linear:
    return Linear(mark.normal, float(mark.normal @ mark.through))


class Drawing(Sheet):
    """A sheet on which things are drawn in the problem's own coordinates."""

    def shows(self, role: Role) -> bool:
        return role not in self._hidden

    def path(
        self, points: Matrix, role: Role, colour: Colour | None = None, dash: Dash | None = None
    ) -> None:
        if role in self._hidden or len(points) < 2:
            return
        normalised = self.projection.normalised(points)
        if isinstance(self.projection, CurveProjection):
            seen, unseen = self.projection.chords(normalised), np.zeros((0, 4))
        else:
            seen, unseen = self.projection.trace_out(*clipped(normalised[:-1], normalised[1:]))
        halo = role is Role.PATH and len(seen) < 300
        self.stroke(seen, unseen, role, colour, halo, dash)

    def beads(self, points: Matrix, colour: Colour, radius: float, shape: Shape) -> None:
        """The dots on a path. Where they would merge into a smear, the line is left to speak."""
        if len(points) == 1:
            self.dots(points, colour, radius, shape)
            return
        normalised = self.projection.normalised(points)
        normalised = normalised[(np.abs(normalised) <= 1.001).all(axis=1)]
        if len(normalised):
            pixels = self.projection.place(normalised)
            kept = uncrowded(pixels, 2.2 * radius * self._style.scale)
            behind = self.projection.covered(normalised[kept])
            self.markers(pixels[kept], behind, colour, radius, shape)

    def dots(
        self, points: Matrix, colour: Colour, radius: float, shape: Shape, label: str = ""
    ) -> None:
        """The label goes with the last of them."""
        if len(points) == 1:
            if spot := self.projection.spot(points[0]):
                pixels, is_covered = spot
                self.markers(pixels, np.array([is_covered]), colour, radius, shape)
                if label:
                    self.label(Label(pixels[0], label, colour))
            return
        normalised = self.projection.normalised(points)
        normalised = normalised[(np.abs(normalised) <= 1.001).all(axis=1)]
        if not len(normalised):
            return
        pixels = self.projection.place(normalised)
        # Where dots would merge into a smear, leave the line to speak.
        apart = np.abs(pixels[1:] - pixels[:-1]).max(axis=1) > 2.2 * radius * self._style.scale
        kept = np.concatenate([[True], apart]).nonzero()[0][-150:]
        self.markers(pixels[kept], self.projection.covered(normalised[kept]), colour, radius, shape)
        if label:
            self.label(Label(pixels[kept[-1]], label, colour))

    def name(self, point: Vector, text: str, colour: Colour) -> None:
        """A small label, which takes what room the others leave."""
        for at in self.projection.pixels(point[None]):
            self.label(Label(at, text, colour, minor=True))

    def keep_clear(self, points: Matrix, radius: float) -> None:
        """Keep labels off markers that another drawing puts at these points."""
        self.reserve_discs(self.projection.pixels(points), radius)

    def marks(self, marks: Sequence[Mark], phase: float, colour: Colour | None = None) -> None:
        """With `colour`, the marks are one run's among several, and take its ink."""
        marks = [mark for mark in marks if mark.role not in self._hidden]
        if not marks:
            return
        free = fitted_vectors([m for m in marks if isinstance(m, Arrow)], self.projection)
        forces = sorted_forces(free, self.projection)
        modelled = any(isinstance(mark, Quadratic) for mark in marks)
        age = 0
        for mark in marks:
            match mark:
                case Point():
                    self._point(mark, phase)
                case Destination():
                    self._destination(mark)
                case Arrow(free=True):
                    if mark in forces.short:
                        self._bearing(mark, free[mark])
                    if mark in free:
                        named = replace(mark, label="") if mark in forces.unnamed else mark
                        self._arrow(named, free[mark])
                case Arrow() if modelled and len(self.projection.box.half) == 1:
                    self._arrow_along_axis(mark, travel(phase) * mark.vector)
                case Arrow():
                    grown = travel(phase) if mark.role is Role.DIRECTION else eased(phase, 0, 0.45)
                    self._arrow(mark, grown * mark.vector)
                case Line():
                    self._line(mark)
                case Curve():
                    self.path(mark.points, mark.role)
                case Cloud():
                    self._cloud(mark, phase)
                case Hyperplane():
                    self._hyperplane(mark)
                case Polytope():
                    age += mark.role is Role.EARLIER
                    self._polytope(mark, phase, age, colour)
                case Ellipsoid():
                    self._ellipse(mark.centre, mark.shape, mark.role, mark.label)
                case Quadratic():
                    draw_quadratic(self, mark)
                case Interval():
                    draw_interval(self, mark, phase)
                case Tangent():
                    draw_tangent(self, mark)
                case Batch():
                    draw_batch(self, mark)
                case Curvature():
                    self._curvature(mark)
                case Contour() | Boundary():
                    self._level_set(mark, phase)

    def _point(self, mark: Point, phase: float) -> None:
        at = (
            mark.at
            if mark.source is None
            else mark.source + travel(phase) * (mark.at - mark.source)
        )
        ink, shape = self._theme.ink(mark.role), self._theme.pen(mark.role).shape or "circle"
        if mark.role is Role.REJECTED:
            ink = ink.faded(eased(phase, 0.2, 0.7))
        self.dots(at[None], ink, _RADII.get(mark.role, 5), shape, mark.label)

    def _destination(self, mark: Destination) -> None:
        projection, ink = self.projection, self._theme.ink(mark.role)
        self._line(Line(mark.origin, mark.at, Role.GUIDE))
        origin, at = projection.normalised(np.array([mark.origin, mark.at]))
        if projection.spot(mark.at):
            self._point(Point(mark.at, mark.role, mark.label), 1.0)
        elif pointer := way_out(origin, at, projection):
            tip, along = pointer
            middle = draw_pointer(self, tip, along, POINTER, ink)
            sideways = np.array([along[1], -along[0]])
            self.label(Label(middle, f"to {mark.label}", ink, sideways, either_way=True))

    def _cloud(self, mark: Cloud, phase: float) -> None:
        points = mark.points
        if mark.source is not None:
            points = mark.source + travel(phase) * (points - mark.source)
        normalised = self.projection.normalised(points)
        normalised = normalised[(np.abs(normalised) <= 1.001).all(axis=1)]
        ink, shape = self._theme.ink(mark.role), self._theme.pen(mark.role).shape or "circle"
        if len(normalised):
            pixels, covered = self.projection.place(normalised), self.projection.covered(normalised)
            self.markers(pixels, covered, ink, 4, shape)

    def _arrow(self, mark: Arrow, vector: Vector) -> None:
        head = mark.tail + vector
        seen, unseen = self.projection.strokes(mark.tail[None], head[None])
        ends = self.projection.pixels(np.array([head - 0.04 * vector, head]))
        if mark.free and isinstance(self.projection, CurveProjection) and len(seen):
            seen[:, 3] = ends[:, 1] = seen[0, 1]  # a gradient lies along the axis, not the graph
        self._shaft_and_head(mark, seen, unseen, ends)

    def _bearing(self, mark: Arrow, vector: Vector) -> None:
        """A pale line with no head, so that the arrow is not taken to be longer than it is."""
        along = pixel_vector(mark.tail, vector, self.projection)
        if norm(along) < 1e-6:  # it points out of the picture
            return
        along, tail = along / norm(along), self.projection.pixels(mark.tail[None])[0]
        end = tail + BEARING * self._style.large * along
        line = np.array([[*tail, *end]])
        ink = self._theme.ink(mark.role)
        self.stroke(line, line[:0], mark.role, ink.faded(0.75), dash="dot")
        if mark.label:
            self.label(Label(end, f"{mark.label} (short)", ink, along))

    def _arrow_along_axis(self, mark: Arrow, vector: Vector) -> None:
        """Under a graph, where it does not hide the gap between the graph and its model."""
        level = self.projection.rect.bottom - 0.7 * self._style.large
        tail, head = self.projection.pixels(mark.tail[None]), mark.tail + vector
        seen, unseen = self.projection.strokes(mark.tail[None], head[None])
        ends = self.projection.pixels(np.array([head - 0.04 * vector, head]))
        for x, y in np.vstack([tail, self.projection.pixels(head[None])]).tolist():
            self.stroke(np.array([[x, y, x, level]]), unseen, Role.GUIDE, halo=False, dash="dot")
        seen[:, 1::2] = ends[:, 1] = level
        self._shaft_and_head(mark, seen, unseen, ends)

    def _shaft_and_head(self, mark: Arrow, seen: Array, unseen: Array, ends: Array) -> None:
        """`ends` are the pixels of a point just short of the tip and of the tip, if in view."""
        ink, pieces = self._theme.ink(mark.role), np.vstack([seen, unseen])
        length = float(np.hypot(*(pieces[:, 2:] - pieces[:, :2]).T).sum())
        if length < 2:
            return
        along = ends[-1] - ends[0] if len(ends) == 2 else pieces[-1, 2:] - pieces[-1, :2]
        along = along / (np.hypot(*along) or 1.0)
        size = min((7 + 2.4 * self._theme.pen(mark.role).width) * self._style.scale, 0.6 * length)
        if len(ends) == 2 and len(pieces) == len(seen) == 1:
            seen = seen - np.append([0, 0], 0.7 * size * along)  # keep the shaft out of the tip
        self.stroke(seen, unseen, mark.role)
        if len(ends) == 2:
            self.add(Fill(head_corners(ends[1], along, size), ink))
        elif not len(unseen):  # an open head at the edge says that the arrow goes on beyond it
            barbs = joined(head_corners(seen[-1, 2:], along, 1.2 * size))
            self.stroke(barbs, unseen, mark.role, halo=False, dash="solid")
        if mark.label and (length > 1.6 * self._style.large or mark.role is Role.NORMAL):
            fans_out = mark.free or mark.role is Role.NORMAL  # from a tail that others share
            if fans_out and len(ends) == 2:
                self.label(Label(ends[1], mark.label, ink, along))
            else:
                middle = pieces[len(pieces) // 2].reshape(2, 2).mean(axis=0)
                self.label(Label(middle, mark.label, ink, np.array([along[1], -along[0]]), True))

    def _line(self, mark: Line) -> None:
        start, end = mark.start, mark.end
        if mark.endless:
            length = extent(end - start, self.projection)
            if not length or len(self.projection.box.half) == 1:
                return
            reach = (end - start) / length * (4 + largest(self.projection.normalised(end[None])))
            start, end = end - reach, end + reach
        self.stroke(*self.projection.strokes(start[None], end[None]), mark.role, halo=False)

    def _polytope(self, mark: Polytope, phase: float, age: int, colour: Colour | None) -> None:
        vertices = mark.vertices
        if mark.source is not None:
            vertices = mark.source + travel(phase) * (vertices - mark.source)
        normalised, ink = self.projection.normalised(vertices), colour or self._theme.ink(mark.role)
        if not finite(normalised):
            return
        ring = []
        if mark.role is not Role.EARLIER or len(vertices) > 6:
            is_flat = normalised.shape[1] == 2
            ring = hull(normalised if is_flat else self.projection.place(normalised.clip(-50, 50)))
        edges = (
            combinations(range(len(vertices)), 2)
            if len(vertices) <= 6
            else zip(ring, np.roll(ring, 1), strict=True)
        )
        first, second = np.array(list(edges), dtype=int).reshape(-1, 2).T
        seen, unseen = self.projection.trace_out(*clipped(normalised[first], normalised[second]))
        if mark.role is Role.EARLIER:
            self.stroke(
                seen, unseen[:0], mark.role, ink.faded(0.95 * 0.68 ** (age - 1)), halo=False
            )
            return
        if len(ring) > 2 and largest(normalised) < (50 if normalised.shape[1] == 2 else 1.2):
            self.add(
                Fill(
                    self.projection.outline(normalised[ring]),
                    ink.faded(0.2 if self._theme.tinted else 0.08),
                )
            )
        self.stroke(seen, unseen, mark.role, ink)

    def _hyperplane(self, mark: Hyperplane) -> None:
        """In space it is tinted, or its rim would pass for a loop."""
        segments = self.projection.level_set(_side_of(mark), 0.0)
        if len(self.projection.box.half) == 3 and len(segments) > 2 and self._theme.tinted:
            self.add(Fill(segments[:, :2], self._theme.ink(mark.role).faded(TINT)))
        self.stroke(segments, segments[:0], mark.role, halo=False)

    def _ellipse(self, centre: Vector, shape: Matrix, role: Role, label: str = "") -> None:
        """The ellipsoid's shadow on a plane; in space, its outline round three faint sections."""
        plane = self.projection.plane
        shadow = plane.duals @ shape @ plane.duals.T
        if not finite(shadow):
            return
        squares, directions = np.linalg.eigh(shadow)
        radii = (directions * np.sqrt(squares.clip(0))).T @ plane.axes
        if len(radii) == 2:
            self.name_curve(self._ring(centre, radii, role), label, self._theme.ink(role))
        elif len(radii) == 3 and radii.any():
            for pair in combinations(radii, 2):
                self._ring(centre, np.array(pair), role, self._theme.ink(role).faded(0.25))
            scale = self.projection.box.half[:, None] * plane.axes
            outline = outline_radii(radii @ np.linalg.pinv(scale), self.projection) @ scale
            self._solid_outline(centre, outline, role, label)

    def _solid_outline(self, centre: Vector, radii: Matrix, role: Role, label: str) -> None:
        """It may overhang the box, whose walls would cut it to scraps."""
        ring = self.projection.normalised(_ring_of(centre, radii))
        seen, unseen = self.projection.trace_out(*clipped(ring[:-1], ring[1:], OVERHANG))
        self.stroke(seen, unseen, role, halo=False)
        self.name_curve(seen, label, self._theme.ink(role))

    def _ring(self, centre: Vector, radii: Matrix, role: Role, ink: Colour | None = None) -> Array:
        """Draws it, and gives the pixel segments that are in sight."""
        ring = _ring_of(centre, radii)
        seen, unseen = self.projection.strokes(ring[:-1], ring[1:])
        self.stroke(seen, unseen, role, ink, halo=False)
        return seen

    def _curvature(self, mark: Curvature) -> None:
        hessian = self.projection.viewport.drawn_function.function.hessian(mark.centre)
        if finite(hessian):
            curvatures, directions = np.linalg.eigh(hessian)
            if curvatures[0] > 0:
                squares = mark.radius * mark.radius * (curvatures[0] / curvatures)
                self._ellipse(mark.centre, (directions * squares) @ directions.T, mark.role)

    def _level_set(self, mark: Contour | Boundary, phase: float) -> None:
        viewport, ink = self.projection.viewport, self._theme.ink(mark.role)
        if isinstance(mark, Boundary):
            segments = self.projection.level_set(
                viewport.problem.constraints[mark.constraint].function, mark.level
            )
        elif phase > 0.7:
            segments = self.projection.level_set(
                viewport.drawn_function, viewport.drawn_function.function.value(mark.through)
            )
            ink = ink.faded(eased(phase, 0.7, 1))
        else:
            return
        self.stroke(segments, segments[:0], mark.role, ink, halo=False)
