"""A simplex that has become a needle, drawn again in an inset that is stretched across it.

Stretching keeps midpoints and ratios along lines, so reflections and contractions stay true.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optviz.core.arrays import Matrix
from optviz.core.marks import Mark, Point, Polytope, Role
from optviz.scene.geometry import Box
from optviz.scene.model.slices import Slice
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import Panel, Primitive, Rect, Text
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.projection import Projection

NEEDLE = 6
"""Pixels. A simplex that is thinner than this on the screen hardly shows as a triangle."""
LEAST_PLOT = 260
"""Pixels. In a smaller plot, the inset would show a needle no better than the plot does."""
LEAST_STRETCH = 4
"""A simplex that is less oblong than this is merely small."""
LEAST_WIDTH = 120
"""Pixels. A narrower inset has no room for the labels."""
SMALLEST_SCALE = 0.85
"""Type that is scaled by less cannot be read."""


class Miniature(ContourProjection):
    """A map without axes."""

    @cached_property
    def rect(self) -> Rect:
        return self.viewport.frame


def is_needle(stage: Stage, t: float, plot: Projection) -> bool:
    """Whether the step ends with a simplex that is too thin to see in this plot."""
    stop = math.ceil(t)
    alone = len(stage.traces) == len(stage.tempo.passage(stop)) == 1
    if not (alone and stage.problem.size == 2 and isinstance(plot, ContourProjection)):
        return False
    if min(plot.rect[2:]) < LEAST_PLOT or (simplex := _simplex_of(step_marks(stage, t))) is None:
        return False
    at_rest = ContourProjection(replace(plot.viewport, wanted=stage.camera(stop)))
    pixels = at_rest.place(at_rest.normalised(simplex))
    length, thickness = _extents(pixels, _principal_axes(pixels))
    return bool(0 < thickness < NEEDLE and length > LEAST_STRETCH * thickness)


def step_marks(stage: Stage, t: float) -> list[Mark]:
    left_out = {Role.EARLIER, *stage.hidden}
    moment = stage.moment(math.ceil(t))
    marks = () if moment.finished else stage.marks(stage.run, moment)
    return [mark for mark in marks if mark.role not in left_out]


def points_of(marks: Sequence[Mark]) -> Matrix:
    shapes = [mark.vertices for mark in marks if isinstance(mark, Polytope)]
    sources = [m.source for m in marks if isinstance(m, Polytope) and m.source is not None]
    return np.vstack([*shapes, *sources, *(mark.at for mark in marks if isinstance(mark, Point))])


def stretched_view(stage: Stage, t: float, plot: Projection, place: Rect) -> tuple[Miniature, int]:
    """The inset's plot, in which the needle stands upright, and how much it is stretched."""
    marks = step_marks(stage, t)
    simplex, points = _simplex_of(marks), points_of(marks)
    assert simplex is not None
    per_unit = np.array(plot.rect[2:]) / plot.box.half  # pixels, but for a common factor
    on_screen = plot.plane.duals * (per_unit / per_unit.max())[:, None]
    along, _ = _principal_axes(simplex @ on_screen.T)
    along = along if along[1] >= 0 else -along
    upright = np.array([[along[1], -along[0]], along]) @ on_screen
    width, length = _extents(points, upright)
    stretch = max(2, round(0.6 * length / width))
    duals = upright * np.array([[stretch], [1]])
    plane = Slice(simplex.mean(axis=0), np.linalg.inv(duals).T, duals, ("", ""), numbered=False)
    style = replace(plot.style, scale=max(SMALLEST_SCALE, 0.7 * plot.style.scale))
    viewport = replace(
        plot.viewport,
        plane=plane,
        wanted=Box.around(plane.coordinates(points)).zoomed(1.4),
        frame=place.inset(0, 1.6 * style.small, 0, 0),
        style=style,
        equal_scale=True,
        covered=None,
    )
    return Miniature(viewport), stretch


def draw_stretched(stage: Stage, t: float, plot: Projection, place: Rect) -> list[Primitive]:
    small, stretch = stretched_view(stage, t, plot, place)
    marks, theme, size = step_marks(stage, t), small.style.theme, small.style.small
    moving, at_rest = Drawing(small), Drawing(small)
    moving.marks(marks, stage.moment(t).phase)
    at_rest.marks(marks, 1.0)
    title = f"stretched {stretch:.3g}×"
    return [
        Panel(place, theme.paper),
        Text(place.centre[0], place.top + size, title, size, theme.muted, 0.5),
        moving.finished(at_rest.label_offsets()),
    ]


def _simplex_of(marks: Sequence[Mark]) -> Matrix | None:
    found = [m for m in marks if isinstance(m, Polytope) and m.role is Role.SIMPLEX]
    return found[0].vertices if found and np.isfinite(found[0].vertices).all() else None


def _principal_axes(points: Matrix) -> Matrix:
    return np.asarray(np.linalg.svd(points - points.mean(axis=0))[2])


def _extents(points: Matrix, axes: Matrix) -> list[float]:
    return [float(each) for each in np.ptp((points - points.mean(axis=0)) @ axes.T, axis=0)]
