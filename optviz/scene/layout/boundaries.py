"""The constraints' boundaries as things to take hold of, in the flat views."""

import numpy as np

from optviz.core.arrays import Array
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.scene.model.sampling import boundary, constraint_grid
from optviz.scene.primitives import Clipped, Primitive, Strokes
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import NO_SEGMENTS, Projection

REACH = 6
"""In pixels, how near a boundary the mouse must be."""


def _segments(projection: Projection, function: Function) -> Array:
    """Where a constraint's boundary is drawn, in pixels."""
    if not projection.viewport.constraints:
        return NO_SEGMENTS
    if isinstance(projection, ContourProjection):
        grid = constraint_grid(projection.grid, projection.viewport.problem)
        return projection.place(boundary(grid, function).reshape(-1, 2)).reshape(-1, 4)
    if isinstance(projection, CurveProjection):
        rect, ends = projection.rect, projection.box.corners[:, 0]
        values = function.values([np.linspace(ends[0], ends[1], 700)])
        crosses = np.diff(values < 0) & np.isfinite(np.diff(values))
        walls = np.linspace(rect.left, rect.right, 700)[1:][crosses]
        return np.array([[x, rect.top, x, rect.bottom] for x in walls]).reshape(-1, 4)
    return NO_SEGMENTS


def _distance(segments: Array, pixel: Array) -> float:
    starts, moves = segments[:, :2], segments[:, 2:] - segments[:, :2]
    shares = ((pixel - starts) * moves).sum(axis=1) / np.maximum((moves**2).sum(axis=1), 1e-12)
    nearest = starts + shares.clip(0, 1)[:, None] * moves
    return float(np.hypot(*(nearest - pixel).T).min(initial=np.inf))


def boundary_at(projection: Projection, x: float, y: float) -> int | None:
    """The constraint whose boundary is under a pixel."""
    with np.errstate(all="ignore"):
        gaps = [
            _distance(_segments(projection, each.function), np.array([x, y]))
            for each in projection.viewport.problem.constraints
        ]
    is_near = min(gaps, default=np.inf) <= REACH * projection.style.scale
    return int(np.argmin(gaps)) if is_near else None


def draw_lit_boundary(projection: Projection, index: int) -> list[Primitive]:
    constraints, style = projection.viewport.problem.constraints, projection.style
    if index >= len(constraints):
        return []
    with np.errstate(all="ignore"):
        segments = _segments(projection, constraints[index].function)
    line = Strokes(segments, style.theme.ink(Role.CONSTRAINT).faded(0.25), 8 * style.scale)
    return [Clipped(projection.rect, [line])] if len(segments) else []
