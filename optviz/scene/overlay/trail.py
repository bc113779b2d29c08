"""The path behind the iterate where it fades so as not to bury the step: up close, or in a blot."""

import numpy as np

from optviz.core.arrays import Matrix
from optviz.core.marks import Role
from optviz.scene.geometry import clipped
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import Colour, Dash, Strokes
from optviz.scene.views.projection import Projection

FRESH_LENGTH = 3.0
"""How much of the path stays in full ink, in half-widths of the view."""
OPACITIES = (0.34, 0.24, 0.16, 0.1, 0.06)
"""Of each further stretch as long as that. Anything older is not drawn."""
SCRIBBLE = 30.0
"""In half-widths of the view: the length of a path that has become a blot, as on batches."""
FIRST_STEPS, LAST_STEPS, HAZE = 20, 8, 0.12


def draw_trail(
    drawing: Drawing, points: Matrix, role: Role, ink: Colour, dash: Dash | None = None
) -> tuple[Matrix, Matrix]:
    """Whatever came before the path last entered the view is old, however short.

    Returns the points of the faded part and of the fresh part.
    """
    projection = drawing.projection
    if len(projection.box.half) == 1:  # on a graph, old chords would only cross the step
        drawing.path(points[-3:], role, ink, dash)
        return points[:-3][-8:], points[-3:]
    normalised = projection.normalised(points)
    starts, ends = clipped(normalised[:-1], normalised[1:])
    behind = np.cumsum(np.linalg.norm(ends - starts, axis=1)[::-1])[::-1]
    inside = np.abs(normalised).max(axis=1) <= 1
    since_entering = int(np.append(inside[::-1], False).argmin())
    fresh = min(since_entering, max(int((behind <= FRESH_LENGTH).sum()), 1))
    old = len(starts) - min(fresh, len(starts))
    ages = (behind[:old] / FRESH_LENGTH - 1).clip(min=0).astype(int)
    passing = np.minimum(np.abs(starts).max(axis=1), np.abs(ends).max(axis=1))[:old] > 0.999
    ages += 2 * passing  # a step with neither end in view would pass for a contour
    for age, opacity in enumerate(OPACITIES):
        if drawing.shows(role) and (chosen := np.flatnonzero(ages == age)).size:
            seen, _ = projection.trace_out(starts[chosen], ends[chosen])
            drawing.stroke(seen, seen[:0], role, ink.faded(opacity), halo=False, dash=dash)
    drawing.path(points[-fresh - 1 :], role, ink, dash)
    recent = int((ages < 2).sum())
    return points[: -fresh - 1][inside[: -fresh - 1]][::-1][:recent], points[-fresh - 1 :]


def is_a_scribble(points: Matrix, projection: Projection) -> bool:
    """Whether a path goes to and fro so often that it would blot out what it lies on."""
    if len(points) < 4 * (FIRST_STEPS + LAST_STEPS):
        return False
    moves = np.diff(projection.normalised(points).clip(-1, 1), axis=0)
    return bool(np.linalg.norm(moves, axis=1).sum() > SCRIBBLE)


def draw_scribble(
    drawing: Drawing, points: Matrix, role: Role, ink: Colour, dash: Dash | None = None
) -> tuple[Matrix, Matrix]:
    """Its first and last steps in full ink, and the rest as a haze. Returns as `draw_trail`."""
    first, last = points[: FIRST_STEPS + 1], points[-LAST_STEPS - 1 :]
    middle, projection = points[FIRST_STEPS:-LAST_STEPS], drawing.projection
    if drawing.shows(role):
        seen, _ = projection.strokes(middle[:-1], middle[1:])
        drawing.add(Strokes(seen, ink.faded(HAZE), projection.style.scale))
    drawing.path(first, role, ink, dash)
    drawing.path(last, role, ink, dash)
    return points[:0], np.vstack([first, last])
