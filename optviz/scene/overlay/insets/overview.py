"""The inset of a close view: the whole run on a miniature of the landscape, and where we are."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary, ref

import numpy as np

from optviz.core.arrays import Array, Matrix
from optviz.core.marks import Destination, Role
from optviz.scene.geometry import clipped
from optviz.scene.model.paths import paths_of
from optviz.scene.model.sampling import DrawnFunction
from optviz.scene.model.stage import CLOSE, Stage
from optviz.scene.overlay.insets.stretched import (
    LEAST_WIDTH,
    Miniature,
    draw_stretched,
    is_needle,
    points_of,
    step_marks,
)
from optviz.scene.overlay.marks import travel
from optviz.scene.primitives import Cached, Clipped, Colour, Dots, Panel, Primitive, Rect, Strokes
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import Motion, Projection, Viewport

SHARE = 0.25
"""Of the plot's width and height, at most. The follow camera keeps that corner free of marks."""
LEAST_PLOT = 150
"""Pixels. A smaller plot has no room for an inset."""
WITH_NEEDLE = 2.7
"""The inset is so many times as tall when a stretched simplex hangs beneath the overview."""
FRAME_GAP = 4
"""Pixels between the outline of the close view and the edge of the inset, at least."""
_WRITING = frozenset({Role.CONTOUR_VALUES, Role.CONSTRAINT_NAMES, Role.ANSWER_CONTOUR})
_miniatures: WeakKeyDictionary[Stage, dict[Hashable, Projection]] = WeakKeyDictionary()
"""For each stage, its latest miniature, by its place and style."""


class _Graph(CurveProjection):
    @cached_property
    def rect(self) -> Rect:
        return self.viewport.frame


def inset_place(stage: Stage, t: float, projection: Projection) -> Rect | None:
    """Where in a plot the inset goes, if there is to be one. Ticks may need the left corners."""
    plot = projection.rect
    if Role.OVERVIEW in stage.hidden or min(plot[2:]) < LEAST_PLOT or not stage.is_close(t):
        return None
    if isinstance(projection, ContourProjection) and _shows_the_whole(stage, t, projection):
        return None
    top = _top_corner(projection)
    bottom = top._replace(top=plot.bottom - (top.bottom - plot.top))
    if top.width >= LEAST_WIDTH and is_needle(stage, t, projection):
        tall = top._replace(height=round(WITH_NEEDLE * top.height))
        at_rest = ContourProjection(replace(projection.viewport, wanted=stage.camera(math.ceil(t))))
        if not _count_within(at_rest.pixels(points_of(step_marks(stage, t))), tall):
            return tall
    if stage.dimensions == 1:  # under the rising side of a well, or over a peak's falling side
        top, bottom = (bottom, top) if not stage.problem.maximize else (top, bottom)
    if not stage.view.window and stage.problem.constraints and stage.problem.size == 2:
        return bottom if _hides_the_answer(stage, t, projection, top, bottom) else top
    if not stage.view.window or not isinstance(projection, ContourProjection | CurveProjection):
        return top
    path = np.vstack([projection.pixels(_route(stage, run)) for run in range(len(stage.traces))])
    return min(top, bottom, key=lambda place: _count_within(path, place))


def _hides_the_answer(stage: Stage, t: float, plot: Projection, top: Rect, bottom: Rect) -> bool:
    """Whether the top corner holds the point that the run is making for, and the other is free."""
    if not isinstance(plot, ContourProjection):
        return False
    at_rest = ContourProjection(replace(plot.viewport, wanted=stage.camera(math.ceil(t))))
    answer, path = stage.traces[stage.run].x[None], at_rest.pixels(_route(stage, stage.run))
    return bool(_count_within(at_rest.pixels(answer), top)) and not _count_within(path, bottom)


def _shows_the_whole(stage: Stage, t: float, projection: ContourProjection) -> bool:
    """A plot may show much more than the camera asks for, and then it is not really close."""
    if stage.problem.size > 2 or is_needle(stage, t, projection):
        return False
    if t % 1:
        projection = ContourProjection(
            replace(projection.viewport, wanted=stage.camera(math.ceil(t)))
        )
    return bool(projection.box.holds(stage.whole().zoomed(CLOSE).corners).all())


def _top_corner(projection: Projection) -> Rect:
    plot, gap = projection.rect, round(4 * projection.style.scale)
    height = round(SHARE * plot.height) - gap
    width = min(round(SHARE * plot.width) - gap, round(1.45 * height))
    return Rect(plot.right - gap - width, plot.top + gap, width, min(height, width))


def needle_place(main: Projection, place: Rect) -> Rect | None:
    """The part of the inset that lies beneath the overview, if any."""
    overview = _top_corner(main).height
    return place.inset(0, overview, 0, 0) if place.height > overview else None


def _count_within(pixels: Array, rect: Rect) -> int:
    return int((np.abs(pixels - rect.centre) <= 0.6 * np.array(rect[2:])).all(axis=1).sum())


def _route(stage: Stage, run: int) -> Matrix:
    return paths_of(stage.traces[run])[0].points


def draw_inset(stage: Stage, t: float, main: Projection, place: Rect) -> list[Primitive]:
    """`main` is the plot that it lies on."""
    if not (beneath := needle_place(main, place)):
        return _draw_overview(stage, t, main, place)
    return [
        *draw_stretched(stage, t, main, beneath),
        Strokes(_outline(beneath), main.style.theme.muted, main.style.scale),
        *_draw_overview(stage, t, main, place.inset(0, 0, 0, beneath.height)),
    ]


def _draw_overview(stage: Stage, t: float, main: Projection, place: Rect) -> list[Primitive]:
    if (place, main.style) not in _miniatures.get(stage, {}):
        _miniatures[stage] = {(place, main.style): _miniature(stage, main, place)}
    small = _miniatures[stage][place, main.style]
    theme, scale = main.style.theme, main.style.scale
    runs = range(len(stage.traces))
    inks = [theme.run_ink(run) if len(runs) > 1 else theme.ink(Role.PATH) for run in runs]
    moments = [stage.timeline.moment(run, t) for run in runs]

    def whole_run() -> list[Primitive]:
        landscape = [part for part in small.draw_backdrop() if isinstance(part, Clipped)]
        veil = Panel(place, theme.paper.faded(0.35))
        drawn: list[Primitive] = [Panel(place, theme.paper), *landscape, veil]
        for run, ink in enumerate(inks):
            route = _route(stage, run)
            drawn.append(_path(small, route, ink.faded(0.35), 1.2 * scale))
            drawn.append(Dots(small.pixels(route[:1]), ink, 3.2 * scale, "ring", theme.paper))
        return drawn

    content: list[Primitive] = [Cached(place, (small.key, *map(ref, stage.traces)), whole_run)]
    for moment, ink in zip(moments, inks, strict=True):
        route = paths_of(moment.trace)[0]
        behind = route.points[: route.reached(moment.previous)]
        so_far = np.concatenate([behind, route.walked(moment, travel(moment.phase))])
        content.append(_path(small, so_far, ink, 1.4 * scale))
    content += _destinations(stage, t, small)
    content.append(_where_we_are(stage, main, small))
    return [Clipped(place, content), Strokes(_outline(place), theme.muted, scale)]


def _destinations(stage: Stage, t: float, small: Projection) -> list[Primitive]:
    """The far points that the step heads for, each with the way to it."""
    if len(stage.traces) > 1 or stage.tempo.is_hurried(t):
        return []
    theme, scale = small.style.theme, 2 * small.style.scale
    drawn: list[Primitive] = []
    for mark in step_marks(stage, t):
        if isinstance(mark, Destination):
            ink, way = theme.ink(mark.role), small.strokes(mark.origin[None], mark.at[None])[0]
            drawn.append(Strokes(way, ink, 1.2 * scale))
            drawn.append(Dots(small.pixels(mark.at[None]), ink, 4 * scale, "circle", theme.paper))
    return drawn


def _miniature(stage: Stage, main: Projection, place: Rect) -> Projection:
    """A view in space gets the plane of its first two axes."""
    plane, whole = stage.plane(stage.timeline.length), stage.whole()
    viewport = Viewport(
        stage.drawn_problem,
        DrawnFunction(stage.drawn_problem.minimised),
        replace(plane, axes=plane.axes[:2], duals=plane.duals[:2], names=plane.names[:2]),
        whole.of(whole.centre[:2], whole.half[:2]),
        place,
        replace(main.style, scale=0.5 * main.style.scale),
        stage.equal_scale,
        main.viewport.constraints,
        Motion.STILL,
        hidden=_WRITING,
        first_iterates=stage.first_iterates,
    )
    if stage.dimensions == 3:
        through = stage.moment(stage.timeline.length).step.x
        origin = through - viewport.plane.coordinates(through) @ viewport.plane.axes
        viewport = replace(viewport, plane=replace(viewport.plane, origin=origin))
    return _Graph(viewport) if stage.dimensions == 1 else Miniature(viewport)


def _path(small: Projection, points: Matrix, ink: Colour, width: float) -> Strokes:
    """Without the points that fall on the same pixel as the one before."""
    normalised = small.normalised(points[:: 1 + len(points) // 4000])
    cells = np.rint(normalised * (small.rect.height / 3))
    normalised = normalised[np.concatenate([[True], (cells[1:] != cells[:-1]).any(axis=1)])]
    return Strokes(small.trace_out(*clipped(normalised[:-1], normalised[1:]))[0], ink, width)


def _where_we_are(stage: Stage, main: Projection, small: Projection) -> Strokes:
    """The outline of the close view, never too small to see, and with all four sides showing."""
    style, seen = main.style, main.box
    corners = small.normalised(main.plane.point(seen.corners)).clip(-1, 1)
    if stage.dimensions == 1:
        x, y = small.place(corners.mean(axis=0, keepdims=True))[0].tolist()
        wide, tall = float(np.ptp(corners)) * small.rect.width / 2, 0.25 * small.rect.height
    else:
        (x1, y1), (x2, y2) = small.place(corners).tolist()
        x, y, wide, tall = (x1 + x2) / 2, (y1 + y2) / 2, abs(x2 - x1), abs(y2 - y1)
    gap, least, rect = FRAME_GAP * style.scale, 9 * style.scale, small.rect
    left, wide = _fitted(x, wide, least, rect.left + gap, rect.right - gap)
    top, tall = _fitted(y, tall, least, rect.top + gap, rect.bottom - gap)
    ink, width = style.theme.ink(Role.OVERVIEW), style.theme.pen(Role.OVERVIEW).width * style.scale
    return Strokes(_outline(Rect(left, top, wide, tall)), ink, width, halo=style.theme.halo)


def _fitted(
    middle: float, length: float, least: float, low: float, high: float
) -> tuple[float, float]:
    """The start and length of a side, cut to lie from `low` to `high`, and at `least` so long."""
    half = max(length, least) / 2
    start, end = (min(max(each, low), high) for each in (middle - half, middle + half))
    length = max(end - start, least)
    return min(max((start + end - length) / 2, low), high - length), length


def _outline(rect: Rect) -> Array:
    a, b, c, d = rect.left, rect.top, rect.right, rect.bottom
    return np.array([[a, b, c, b], [c, b, c, d], [c, d, a, d], [a, d, a, b]], dtype=float)
