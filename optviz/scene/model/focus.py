"""What a step's caption talks about, and the sizes of view in which that can be seen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Matrix, Vector, finite, largest, norm
from optviz.core.function import Function
from optviz.core.marks import (
    Arrow,
    Boundary,
    Cloud,
    Curvature,
    Ellipsoid,
    Interval,
    Line,
    Mark,
    Point,
    Polytope,
    Quadratic,
    Role,
)
from optviz.core.step import Depth
from optviz.scene.model.run_marks import model_landmarks, on_a_curve
from optviz.scene.model.slices import Slice
from optviz.scene.model.timeline import Moment

FILL = 0.82
"""Marks reach at most this share of the way to a view's edge, which leaves room for labels."""
CORNER = 0.46
"""Beyond this share of the way to both the right and the top lies the overview inset."""
CROWD, STRAGGLING = 12, 5.0
"""Of at least so many points, those so many times as far out as is usual may be out of view."""
NEIGHBOURING = 1.0
"""Round the one that is followed, the crowd is held in view to so many widths of its figure."""


class Subject(NamedTuple):
    """Points of the problem."""

    figure: list[Vector]
    """The step itself, which must be large enough to read."""
    setting: list[Vector]
    """What else must be in view."""
    simplex: Matrix | None = None


def subject_of(moment: Moment, plane: Slice, simplex_only: bool) -> Subject:
    trace, step = moment.trace, moment.step
    figure, setting, simplex = [trace.steps[moment.previous].x, step.x], list[Vector](), None
    if moment.finished:
        return Subject(figure, setting)
    marks = trace.marks(moment.index)
    if simplex_only:
        marks = [mark for mark in marks if isinstance(mark, Polytope | Cloud)]
    elif len(plane.axes) == 1:
        marks = on_a_curve(marks, moment)
    if any(isinstance(mark, Interval) for mark in marks):  # a parabola's arms would dwarf a bracket
        marks = [mark for mark in marks if not isinstance(mark, Quadratic)]
    heads = [m.head for m in marks if isinstance(m, Arrow) and m.role is Role.DIRECTION]
    arrival = heads[0] if heads and step.depth > Depth.ITERATION else step.x
    if _follows_one(marks):
        return _subject_among_many(marks, figure, moment, plane)
    for mark in marks:
        figure += _corners(mark)
        setting += _surroundings(mark, moment, plane, arrival)
        if isinstance(mark, Polytope) and mark.role is not Role.EARLIER:
            simplex = mark.vertices
    return Subject(figure, setting, simplex)


def _follows_one(marks: Sequence[Mark]) -> bool:
    """Whether the step tells how one member of a crowd is moved."""
    moved = any(isinstance(mark, Arrow) and mark.vector.any() for mark in marks)
    return moved and any(mark.role is Role.FOLLOWED for mark in marks)


def _subject_among_many(
    marks: Sequence[Mark], iterates: list[Vector], moment: Moment, plane: Slice
) -> Subject:
    """Its arrows must be large enough to read, so only the crowd close by them is held in view."""
    arrows = [mark for mark in marks if isinstance(mark, Arrow) and mark.vector.any()]
    middling = sorted(arrows, key=lambda arrow: norm(arrow.vector))[len(arrows) // 2]
    told = [corner for mark in marks if not isinstance(mark, Cloud) for corner in _corners(mark)]
    setting = [*iterates, *told]
    middle, size = np.mean(told, axis=0), float(np.ptp(told, axis=0).max())
    for mark in marks:
        setting += _surroundings(mark, moment, plane, moment.step.x)
        if isinstance(mark, Cloud):
            setting += [x for x in _corners(mark) if largest(x - middle) <= NEIGHBOURING * size]
    return Subject([middling.tail, middling.head], setting)


def _corners(mark: Mark) -> list[Vector]:
    match mark:
        case Point():
            return [mark.at]
        case Cloud():
            return list(_bulk(mark.points))
        case Arrow(free=False):
            return [mark.tail, mark.head]
        case Line(endless=False):
            return [mark.start, mark.end]
        case Polytope() if mark.role is not Role.EARLIER:
            return list(mark.vertices)
    return []


def _bulk(points: Matrix) -> Matrix:
    """A cloud without its stragglers, which would shrink all the rest to a dot."""
    if len(points) < CROWD:
        return points
    distances = np.abs(points - np.median(points, axis=0)).max(axis=1)
    return np.asarray(points[distances <= STRAGGLING * np.median(distances)])


def _surroundings(mark: Mark, moment: Moment, plane: Slice, arrival: Vector) -> list[Vector]:
    match mark:
        case Polytope() if mark.source is not None and mark.role is not Role.EARLIER:
            return list(mark.source)
        case Arrow(free=True):
            return [mark.tail]
        case Quadratic():
            return list(model_landmarks(mark, plane, arrival))
        case Ellipsoid(framed=True):
            spans = plane.duals @ mark.shape
            radii = spans / np.sqrt((spans * plane.duals).sum(axis=1))[:, None]
            return [*(mark.centre + radii), *(mark.centre - radii)]
        case Curvature():
            radii = 0.9 * mark.radius * plane.axes
            return [*(mark.centre + radii), *(mark.centre - radii)]
        case Boundary():
            function = moment.trace.problem.constraints[mark.constraint].function
            return [_nearest_on(function, mark.level, moment.step.x, plane)]
    return []


def _nearest_on(function: Function, level: float, x: Vector, plane: Slice) -> Vector:
    """A point of the plane near `x` where a function has a given value, by Newton's method."""
    for _ in range(4):
        slope = plane.axes @ function.gradient(x)
        x = x + (level - function.value(x)) * (slope / (slope @ slope)) @ plane.axes
    return x


def _widths(points: Array) -> list[float]:
    """Half the extent of some points along each of their principal axes, the longest first."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=False)[2]
    return sorted((np.ptp(centred @ axes.T, axis=0) / 2).tolist(), reverse=True)


class Focus(NamedTuple):
    """Where some points lie, in coordinates in which views are square. A size is a half-width."""

    low: Vector
    high: Vector
    diagonal: float
    """The greatest sum of a point's coordinates: how far they go towards the inset."""
    detail: float
    """The size of the smallest step among them."""
    thickness: float
    """Half that of the thinnest simplex among them."""

    @staticmethod
    def of(points: Array, figure: Array, simplex: Array | None) -> Focus:
        detail, thickness = (_widths(figure)[0] if len(figure) else 0.0), 0.0
        if simplex is not None and finite(simplex):
            widths = _widths(simplex)
            detail, thickness = widths[0] or detail, widths[-1]
        diagonal = float(points.sum(axis=1).max())
        return Focus(
            points.min(axis=0), points.max(axis=0), diagonal, detail or np.inf, thickness or np.inf
        )

    @staticmethod
    def of_all(foci: Sequence[Focus]) -> Focus:
        lows, highs, diagonals, details, thicknesses = zip(*foci, strict=True)
        return Focus(
            np.min(lows, axis=0),
            np.max(highs, axis=0),
            max(diagonals),
            min(details),
            min(thicknesses),
        )

    def least_size(self) -> float:
        """Of a view that holds the points, with none under the inset."""
        spans = (self.high - self.low).tolist()
        size = max(spans) / (2 * FILL)
        if len(spans) < 3:
            slant = (self.diagonal - float(self.low.sum())) / len(spans)
            size = max(size, min(*spans, slant) / (FILL + CORNER))
        return float(size)

    def is_within(self, centre: Vector, half: Vector | float, share: float) -> bool:
        return bool((np.maximum(centre - self.low, self.high - centre) <= share * half).all())

    def clears_the_inset(self, centre: Vector, size: float) -> bool:
        """In space the inset lies beside the box, and hides nothing."""
        if len(centre) == 3:
            return True
        slant = (self.diagonal - float(centre.sum())) / len(centre)
        return bool(min(*(self.high - centre), slant) <= 1.001 * CORNER * size)

    def centre(self, size: float) -> Vector:
        """Of a view of this size: the middle of the points, or just enough off it for the inset."""
        middle, farthest = (self.low + self.high) / 2, self.low + FILL * size
        centres = (middle + share * (farthest - middle) for share in (0, 0.25, 0.5, 0.75))
        return next((each for each in centres if self.clears_the_inset(each, size)), farthest)
