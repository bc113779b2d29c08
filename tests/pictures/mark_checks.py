"""Whether the step that the caption speaks of can be seen."""

from itertools import pairwise

import numpy as np

from optviz.core.marks import (
    Arrow,
    Boundary,
    Cloud,
    Curvature,
    Ellipsoid,
    Line,
    Point,
    Polytope,
    Quadratic,
    Role,
)
from optviz.scene.model.run_marks import model_landmarks
from optviz.scene.overlay.insets.overview import needle_place
from optviz.scene.overlay.insets.stretched import stretched_view
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import Fill, Strokes
from pictures.shot import crop

LEAST_FIGURE = 24
"""Pixels across a step's figure: two markers, and room to tell them apart."""
LEAST_THICKNESS = 5
"""Pixels. The edges of a thinner simplex merge into one line."""
FINEST_MOVE = 1e-6
"""A move below this share of the whole view is past the digits that a verdict vouches for."""
ANSWER_MARGIN = 0.15
"""The share of the view that lies between the answer and each edge."""
MOST_STRIPES = 2
"""Old pieces of path that may cross a plot from edge to edge in full ink."""
BLOT_SHARE = 0.03
"""The share of a plot that the path's ink may cover."""


def _at_rest(shot, slices=False):
    """Each step that has come to rest, with its marks and its main plot, or else each plot."""
    for stage, t, panes, _ in shot.steps:
        if t == int(t):
            moment = stage.moment(t)
            marks = [m for m in stage.marks(stage.run, moment) if m.role not in stage.hidden]
            if len(stage.traces) > 1:
                marks = [mark for mark in marks if mark.role is Role.SIMPLEX]
            marks = [mark for mark in marks if mark.role is not Role.EARLIER]
            plots = [pane.projection for pane in panes if stage.run in pane.runs]
            for projection in plots if slices else plots[:1]:
                yield stage, moment, projection, marks


def _corners(mark):
    """The points that fix a mark, if its size is the problem's and not the view's."""
    match mark:
        case Point():
            return [mark.at]
        case Arrow(free=False):
            return [mark.tail, mark.head]
        case Line(endless=False):
            return [mark.start, mark.end]
        case Polytope():
            return list(mark.vertices)
    return []


def _figure(mark):
    """Of a cloud, only the nearer half counts: a few stragglers do not make it readable."""
    if not isinstance(mark, Cloud):
        return _corners(mark)
    distances = np.abs(mark.points - np.median(mark.points, axis=0)).max(axis=1)
    return list(mark.points[distances <= np.median(distances)])


def _reach(projection, points):
    """How far out the points are: 0 in the middle of the view, and 1 on its edge."""
    return np.abs(projection.normalised(np.array(points))).max()


def _drawn(projection, marks):
    drawing = Drawing(projection)
    with np.errstate(all="ignore"):
        drawing.marks(marks, 1.0)
    return drawing.finished().content


def out_of_view(shot):
    for _, moment, projection, marks in _at_rest(shot):
        if moment.trace.status == "diverged":
            continue  # a view that kept up with it would show nothing else
        named = [("iterate", [moment.step.x])]
        if moment.finished:
            named.append(("start", moment.trace.path[:1]))
        named += [(m.role.value, _corners(m)) for m in marks if not isinstance(m, Arrow)]
        for name, points in named:
            if len(points) and _reach(projection, points) > 1.001:
                yield f"the {name} is out of view"
        for mark in marks:
            is_framed = isinstance(mark, Curvature) or (isinstance(mark, Ellipsoid) and mark.framed)
            if is_framed and _is_cut(projection, mark):
                yield f"the ellipse of the {mark.role.value} is cut off"
            if isinstance(mark, Quadratic):
                landmarks = model_landmarks(mark, projection.plane, moment.step.x)
                if _reach(projection, landmarks) > 1.001:
                    yield f"the {mark.role.value} is cut off"
            if isinstance(mark, Boundary) and _is_lost(projection, mark):
                yield f"the {mark.role.value} is out of view"


def _is_cut(projection, ellipse):
    """Whether its outline has loose ends."""
    pieces = [s.segments for s in _drawn(projection, [ellipse]) if isinstance(s, Strokes)]
    if not pieces:
        return isinstance(ellipse, Ellipsoid)  # there is no curvature's ellipse at a saddle
    _, meetings = np.unique(np.vstack(pieces).reshape(-1, 2).round(3), axis=0, return_counts=True)
    return bool((meetings % 2).any())


def _is_lost(projection, boundary):
    return len(projection.box.half) == 2 and not _drawn(projection, [boundary])


def cut_arrow(shot):
    for _, moment, projection, marks in _at_rest(shot, slices=True):
        if moment.trace.status == "diverged":
            continue
        arrows = [mark for mark in marks if isinstance(mark, Arrow)]
        for arrow in arrows:
            if not arrow.free and _reach(projection, _corners(arrow)) > 1.001:
                yield f"the arrow of the {arrow.role.value} leaves the view"
        # The view scales free arrows, and draws a shaft without a head if the tip is outside.
        drawn = _drawn(projection, [arrow for arrow in arrows if arrow.free])
        for shape, following in pairwise([*drawn, None]):
            is_shaft = isinstance(shape, Strokes) and shape.colour.alpha == 255
            if is_shaft and not isinstance(following, Fill):
                yield "an arrow has lost its head"


def _extent(pixels):
    return np.linalg.norm(pixels[:, None] - pixels, axis=2).max()


def tiny_step(shot):
    for stage, moment, projection, marks in _at_rest(shot):
        if moment.finished or len(stage.traces) > 1:
            continue
        points = [moment.trace.steps[moment.previous].x, moment.step.x]
        points = np.array([*points, *(corner for mark in marks for corner in _figure(mark))])
        size = np.ptp(projection.plane.coordinates(points), axis=0) / stage.home.half
        pixels = projection.pixels(points)
        whole = len(pixels) == len(points)
        if whole and size.max() > FINEST_MOVE and (extent := _extent(pixels)) < LEAST_FIGURE:
            yield f"the step is {extent:.0f} pixels across"


def tiny_simplex(shot):
    """A needle must be shown again, stretched, and is measured there."""
    for stage, moment, projection, marks in _at_rest(shot):
        if moment.finished or len(stage.traces) > 1:
            continue
        if (inset := projection.viewport.covered) and (place := needle_place(projection, inset)):
            stop = list(stage.timeline.stops[0]).index(moment.index)
            projection, _ = stretched_view(stage, stop, projection, place)
        for simplex in (mark for mark in marks if isinstance(mark, Polytope)):
            pixels = projection.pixels(simplex.vertices)
            if len(pixels) < len(simplex.vertices):
                continue
            centred = pixels - pixels.mean(axis=0)
            length, thickness = np.ptp(centred @ np.linalg.svd(centred)[2].T, axis=0)
            if length < LEAST_FIGURE or (thickness < LEAST_THICKNESS and len(pixels) > 2):
                yield f"the simplex is {length:.0f} by {thickness:.0f} pixels"


def cornered_answer(shot):
    for stage, moment, projection, _ in _at_rest(shot):
        if moment.finished and moment.trace.status == "optimum" and not stage.view.window:
            margin = (1 - _reach(projection, [moment.trace.x])) / 2
            if margin < ANSWER_MARGIN:
                yield f"the answer is {margin:.0%} of the view from its edge"


def flat_graph(shot):
    """In one variable, the descent from the start to the answer must show as a height."""
    for stage, moment, projection, _ in _at_rest(shot):
        trace = moment.trace
        if stage.dimensions == 1 and moment.finished and trace.iterations:
            heights = projection.pixels(np.array([trace.path[0], trace.x]))[:, 1]
            if len(heights) == 2 and np.ptp(heights) < LEAST_FIGURE:
                yield f"the start and the answer differ in height by {np.ptp(heights):.0f} pixels"


def blot(shot):
    for plot, pane in zip(shot.plots, (p for step in shot.steps for p in step.panes), strict=False):
        ink = pane.projection.style.theme.ink(Role.PATH)[:3]
        pixels = crop(shot.pixels, plot)[::5, ::5].astype(np.int16)
        if (share := (np.abs(pixels - ink).max(axis=2) < 12).mean()) > BLOT_SHARE:
            yield f"the path blots out {share:.0%} of the plot"


def stripes(shot):
    for _, _, projection, _ in _at_rest(shot):
        plot, crossings = projection.rect, 0
        for shape, room in shot.shapes:
            in_ink = shape.colour == projection.style.theme.ink(Role.PATH)
            if isinstance(shape, Strokes) and in_ink and room == plot:
                ends = np.abs(shape.segments.reshape(-1, 2, 2) - plot.centre)
                on_edge = (ends >= np.array(plot[2:]) / 2 - 1).any(axis=2)
                crossings += on_edge.all(axis=1).sum()
        if crossings > MOST_STRIPES:
            yield f"the old path crosses the plot as {crossings} stripes"
