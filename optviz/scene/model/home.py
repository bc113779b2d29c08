"""The home view, which frames the problem: the start, the answer and the landmarks near them."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, finite, largest, ratio
from optviz.core.function import Function
from optviz.core.marks import Curve, Interval, Point, Polytope, Role
from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.core.verdict.local import touching
from optviz.scene.geometry import Box
from optviz.scene.model.landmarks import feasible_landmarks, level_surface, neighbouring_wells
from optviz.scene.model.paths import paths_of
from optviz.scene.model.run_marks import answer_point, ray
from optviz.scene.model.sampling import Grid
from optviz.scene.model.sketch import drawn_problem
from optviz.scene.model.slices import Slice

UNLIKE = 7.0
"""Variables whose ranges differ by more than this factor cannot share a scale."""
UNLIKE_IN_A_FIT = 3.5
"""The same for a model's unknowns, which have units of their own and only half of the picture."""
NARROWEST = 0.45
"""With equal scales, no side of the view is shorter than this share of the longest."""
ANSWER_MARGIN = {1: 0.2, 2: 0.2, 3: 0.16}
"""The share of the view that lies between the answer and each edge, by the view's dimensions."""
WALL = 1.5
"""A graph ends where it has climbed past all that matters by so many times that range."""
HIGHEST_END = 12.0
"""The end of a feasible interval is left out if it is so many times as high as the descent."""
MOST_STRETCH = 100.0
"""Contours that are more oblong than this in the home view have a flat direction."""
GROWING = 16
"""A simplex has as a rule reached its greatest size within so many iterations."""
PROBES = 15
"""Lines each way, on which to look for where f is defined."""
_AIR = {1: 1.45, 2: 1.3, 3: 1.15}
_AIR_AROUND_LANDMARKS = {1: 1.3, 2: 1.18, 3: 1.08}


def has_like_sides(home: Box, problem: Problem) -> bool:
    """Whether a home view was framed for equal scales. If it was not, it is far more oblong."""
    return bool(home.half.max() <= 6 / 7 * _unlike(problem) * home.half.min())


def _unlike(problem: Problem) -> float:
    return UNLIKE_IN_A_FIT if problem.fit and not problem.view else UNLIKE


def home_view(traces: Sequence[Trace], plane: Slice, equal_scale: bool | None) -> Box:
    """With `equal_scale` None, the sides are alike unless the variables are of unlike size."""
    problem, points = (
        drawn_problem(traces[0]),
        np.vstack([_worth_seeing(trace) for trace in traces]),
    )
    u, is_plain = plane.coordinates(points), plane.is_whole and plane.numbered
    with np.errstate(all="ignore"):
        if problem.view and len(problem.view) == 2 * len(plane.axes) and is_plain:
            given = np.reshape(problem.view, (-1, 2)).T
            box = Box.around(np.vstack([given, Box.around(u).zoomed(1.12).corners]))
        elif all(map(_search_box, traces)) and plane.is_whole:
            box = _around_a_search(plane, u, equal_scale)
        elif all(map(_first_bracket, traces)):
            box = Box.around(u).zoomed(1.15)
        elif problem.size == 1:
            box = _around_a_graph(problem, plane, u)
        else:
            box = _around_a_map(traces[0], plane, u, equal_scale)
        if len(plane.axes) == problem.size == 3 and (trials := _early_trials(traces[0])):
            reach = Box.around(plane.coordinates(np.array(trials))).zoomed(1.1)
            box = Box.around(np.vstack([box.corners, reach.corners]))
    answers = [answer_point(trace) for trace in traces if trace.status == "optimum"]
    return _with_room_around(plane.coordinates(np.array(answers)), box) if answers else box


def close_shape(trace: Trace, plane: Slice, home: Box) -> Vector:
    """The proportions of a close view with unequal scales: those of the contours at the answer."""
    if trace.status != "optimum" or trace.problem.constraints or not plane.is_whole:
        return home.half
    with np.errstate(all="ignore"):
        lengths = np.diag(plane.axes @ trace.problem.hessian(trace.x) @ plane.axes.T) ** -0.5
    stretch = lengths / home.half
    return lengths if stretch.max() < MOST_STRETCH * stretch.min() else home.half


def _first_bracket(trace: Trace) -> list[Matrix]:
    return [np.array([m.low, m.high]) for m in trace.marks(0) if isinstance(m, Interval)]


def _search_box(trace: Trace) -> list[Matrix]:
    """Its corners. In one variable it is an interval, like a bracket."""
    return [m.points for m in trace.marks(0) if isinstance(m, Curve) and m.role is Role.SEARCH_BOX]


def _around_a_search(plane: Slice, u: Matrix, equal_scale: bool | None) -> Box:
    seen = Box.around(u)
    half = _AIR_AROUND_LANDMARKS[len(plane.axes)] * seen.half
    return Box.of(seen.centre, _in_scale(half, plane, equal_scale))


def _early_trials(trace: Trace) -> list[Vector]:
    """Where a simplex reaches as it grows. A box in space has no spare room to show that in."""
    if trace.status == "diverged" or not any(isinstance(m, Polytope) for m in trace.marks(0)):
        return []
    marks = (mark for index in trace.rows[:GROWING] for mark in trace.marks(index))
    return [mark.at for mark in marks if isinstance(mark, Point) and finite(mark.at)]


def _worth_seeing(trace: Trace) -> Matrix:
    path = paths_of(trace)[0].points
    first = [mark.vertices for mark in trace.marks(0) if isinstance(mark, Polytope)]
    first += _first_bracket(trace) + _search_box(trace)
    if ray(trace):  # it did not run away, but saw the way out from its last vertex
        return np.vstack([path, *first])
    if trace.status == "diverged":
        path = path[np.abs(path - path[0]).max(axis=1) <= 8 * max(1.0, largest(path[0]))]
    elif len(path) > 2:  # an early leap far out and back would shrink all the rest
        span = max(largest(path[-1] - path[0]), 1e-3 * largest(path[0]), min(1.0, largest(path[0])))
        path = path[np.abs(path - path[-1]).max(axis=1) <= 20 * (span or 1.0)]
    return np.vstack([path, *first])


def _with_room_around(answers: Matrix, box: Box) -> Box:
    """The box, widened on each side that is too near an answer."""
    margin = ANSWER_MARGIN[len(box.half)]
    (low, high), least, most = box.corners, answers.min(axis=0), answers.max(axis=0)
    for _ in range(4):  # widening one side takes from the other's share
        low = np.minimum(low, (least - margin * high) / (1 - margin))
        high = np.maximum(high, (most - margin * low) / (1 - margin))
    return Box.around(np.array([low, high]))


def _least_half(u: Matrix) -> Vector:
    """A run that hardly moves is still shown with its surroundings."""
    return np.asarray(0.5 * np.minimum(1.0, np.abs(u).max(axis=0)))


def _around_a_graph(problem: Problem, plane: Slice, u: Matrix) -> Box:
    seen = Box.around(u)
    half = np.maximum(seen.half, np.maximum(_least_half(u), 0.25 * np.abs(u[-1])))
    near = Box.of(seen.centre, half if half[0] > 1e-100 else np.ones(1))
    ends = feasible_landmarks(problem, plane, near)[:, 0]
    ends = ends[_in_proportion(problem.minimised, u[:, 0], ends)]
    held = np.append(u[:, 0], ends)
    if len(ends) < 2:
        held = np.append(held, neighbouring_wells(problem.minimised, u[:, 0], near))
    tight = Box.around(held[:, None])
    air = _AIR_AROUND_LANDMARKS[1] if len(ends) > 1 else _AIR[1]
    wide = Box.of(tight.centre, np.maximum(air * tight.half, 1.2 * near.half))
    if len(ends) < 2:  # a well is seen to be one when its far side shows too
        wide = Box.around(np.vstack([wide.corners, u[-1] + 0.7 * (u[-1] - u[0])]))
    left, right = (
        _up_to_a_wall(problem.minimised, held, edge, end)
        for edge, end in zip(tight.corners[:, 0], wide.corners[:, 0], strict=True)
    )
    least = 0.06 * max(right - left, 0.2 * near.half[0])
    return Box.around(np.array([[min(left, held.min() - least)], [max(right, held.max() + least)]]))


def _in_proportion(function: Function, seen: Vector, others: Vector) -> Mask:
    """Which of the `others` are not on a pole, nor so high as to flatten the run."""
    heights, tried = function.values([seen]), function.values([others])
    rise = np.abs(np.broadcast_to(tried, others.shape) - np.min(heights))
    return np.asarray(rise <= HIGHEST_END * (np.ptp(heights) or np.inf))


def _up_to_a_wall(function: Function, held: Vector, edge: float, end: float) -> float:
    """As far from `edge` towards `end` as the graph is defined and stays in proportion."""
    heights = function.values([np.append(held, np.linspace(held.min(), held.max(), 30))])
    heights = heights[np.isfinite(heights)]
    if not len(heights) or np.ptp(heights) <= 1e-6 * largest(heights):
        return end
    x, room = np.linspace(edge, end, 60), WALL * np.ptp(heights)
    values = np.broadcast_to(function.values([x]), x.shape)
    tame = (values <= heights.max() + room) & (values >= heights.min() - room)
    return end if tame.all() else float(x[tame.argmin()])


def _around_a_map(trace: Trace, plane: Slice, u: Matrix, equal_scale: bool | None) -> Box:
    problem, seen, dimensions = drawn_problem(trace), Box.around(u), len(plane.axes)
    half = np.maximum(seen.half, _least_half(u))
    if problem.fit:  # an exponent or a rate may matter over far less than its own size
        half = np.maximum(seen.half, np.minimum(half, _telling_lengths(trace, plane)))
    if not trace.verdict.is_balanced and half.max() < 1e-3 * (radius := _least_radius(trace)):
        half = np.full(dimensions, radius)  # as where two discs touch, and nothing else is feasible
    if half.max() < 1e-100:
        half = np.ones(dimensions)
    if half.max() > UNLIKE * half.min():  # perhaps only because the run kept to a line
        half = np.maximum(half, np.minimum(_telling_lengths(trace, plane), half.max()))
    landmarks = np.zeros((0, dimensions))
    if plane.is_whole and plane.numbered:
        reach = np.maximum(half, 0.6 * np.abs(u[-1]))
        landmarks = feasible_landmarks(problem, plane, Box.of(seen.centre, _evened(reach, 0.6)))
        if dimensions == 3 and not problem.constraints and half.max() <= UNLIKE * half.min():
            near = Box.of(seen.centre, half)
            landmarks = level_surface(problem.minimised, trace.path[0], plane, near)
    held = Box.around(np.vstack([u, landmarks]))
    air = (_AIR_AROUND_LANDMARKS if len(landmarks) else _AIR)[dimensions]
    if trace.status == "diverged":  # there must be room to see it set off
        air *= 2
    half = air * np.maximum(held.half, half)
    if equal_scale is None and half.max() > _unlike(problem) * half.min():
        equal_scale = False
    box = Box.of(held.centre, _in_scale(half, plane, equal_scale))
    if problem.fit and not has_like_sides(box, problem):
        return _without_blank_sides(problem.objective, plane, box, held)
    return box


def _without_blank_sides(function: Function, plane: Slice, box: Box, held: Box) -> Box:
    """With only a strip left of any side where f is undefined, as a negative dose's power is."""
    grid = Grid(plane, box, (PROBES,) * len(box.half))
    defined, (low, high) = np.isfinite(grid.sample(function)), box.corners
    for axis, line in enumerate(grid.lines if defined.any() else ()):
        places = box.centre[axis] + box.half[axis] * line[np.unique(defined.nonzero()[axis])]
        first, last = min(places[0], held.corners[0, axis]), max(places[-1], held.corners[1, axis])
        strip = 0.15 * (last - first)
        low[axis], high[axis] = max(low[axis], first - strip), min(high[axis], last + strip)
    return Box.around(np.array([low, high]))


def _least_radius(trace: Trace) -> float:
    """Of curvature, roughly, among the boundaries at the answer; 0 if all are straight."""
    problem, x = trace.problem, trace.x
    met = [each.function for each in compress(problem.constraints, touching(problem, x))]
    radii = [ratio(largest(each.gradient(x)), largest(each.hessian(x))) for each in met[:8]]
    return min(filter(math.isfinite, radii), default=0.0)


def _in_scale(half: Vector, plane: Slice, equal_scale: bool | None) -> Vector:
    if equal_scale or not plane.numbered:
        return np.asarray(np.maximum(half, NARROWEST * half.max()))
    return _evened(half, NARROWEST) if equal_scale is None else half


def _evened(half: Vector, share: float) -> Vector:
    """Sides that are of like size, made at least a share of the longest. Others are left."""
    return half if half.max() > UNLIKE * half.min() else np.maximum(half, share * half.max())


def _telling_lengths(trace: Trace, plane: Slice) -> Vector:
    """How far along each axis the problem changes as much as it does from start to end."""
    problem, start = drawn_problem(trace), trace.path[0]
    end = start if trace.status == "diverged" else trace.path[-1]
    scale = largest(trace.path[-1] - start) or largest(start) or 1.0
    least = min(
        scale, *(size for size in np.abs(plane.coordinates(end)).tolist() if size), math.inf
    )
    decades = min(math.ceil(max(14, 3 + math.log10(scale) - math.log10(least))), 300)
    distances = scale * np.logspace(-decades, 0, 4 * decades + 1)
    lengths = np.full(len(plane.axes), np.inf)
    ties = [c.function for c in problem.constraints[:8]]
    for function in (
        problem.objective,
        *(c for c in ties if np.count_nonzero(c.gradient(end)) > 1),
    ):
        level = function.value(end)
        change = abs(function.value(start) - level)
        if not change > 1e-6 * np.abs(function.gradient(end) * (end - start)).sum():
            continue
        for i, axis in enumerate(plane.axes):
            line = Slice(end, axis[None], axis[None], ("",))
            values = function.values(line.spread([np.outer([1, -1], distances)]))
            moved = np.broadcast_to(np.abs(values - level) >= change, (2, len(distances)))
            lengths[i] = min(lengths[i], distances[moved.any(axis=0)].min(initial=np.inf))
    return lengths
