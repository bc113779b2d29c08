"""A quadratic model's contours within the region where it is trusted, on a plane."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Matrix, Vector
from optviz.core.marks import Quadratic
from optviz.scene.geometry import joined
from optviz.scene.overlay.models.conics import conic

LEVELS_BELOW, MOST_LEVELS_ABOVE = 3.4, 4
"""How many spacings the model falls within the region, and how many contours lie uphill."""
_TURN = np.linspace(0, 2 * np.pi, 97)


class Trusted(NamedTuple):
    """In a view's own coordinates. Contours are straight pieces, each an array of its two ends."""

    edge: Array
    through_the_centre: list[Array]
    others: list[Array]


def trusted_part(model: Quadratic, origin: Vector, axes: Matrix) -> Trusted | None:
    """On the plane of the points origin + u·axes. None if that misses the region."""
    assert model.radius
    frame, upper = np.linalg.qr(axes.T)
    foot = (model.centre - origin) @ frame
    nearest = origin + frame @ foot
    room = 1 - float(np.sum(((nearest - model.centre) / model.radius) ** 2))
    if not room > 0:
        return None
    radius = model.radius * np.sqrt(room)
    on_disc = model.restricted(nearest, radius * frame.T)
    circle = np.column_stack([np.cos(_TURN), np.sin(_TURN)])
    rises = on_disc.value + on_disc.rise(np.linspace(0, 1, 25)[:, None, None] * circle)
    if not np.isfinite(rises).all():
        return None

    def in_view(points: Array) -> Array:
        return np.asarray((foot + radius * points) @ np.linalg.inv(upper).T)

    def contour(rise: float) -> list[Array]:
        arcs = conic(on_disc, rise - on_disc.value, 1.2)
        return list(in_view(within_the_ball(np.vstack([np.zeros((0, 4)), *map(joined, arcs)]))))

    below = min(float(rises.min()), 0.0) / LEVELS_BELOW
    above = max(-below, float(rises.max()) / (MOST_LEVELS_ABOVE + 0.5))
    levels = [below * k for k in range(1, int(LEVELS_BELOW) + 1)]
    levels += [above * k for k in range(1, MOST_LEVELS_ABOVE + 1)]
    return Trusted(
        in_view(circle), contour(0.0), [piece for level in levels for piece in contour(level)]
    )


def within_the_ball(pieces: Array) -> Array:
    """The parts of straight pieces that lie within distance 1 of the origin."""
    start, end = np.hsplit(pieces, 2)
    along = end - start
    a, b, c = (along * along).sum(1), (start * along).sum(1), (start * start).sum(1) - 1
    with np.errstate(all="ignore"):
        root = np.sqrt(b * b - a * c)
        shares = (np.column_stack([-b - root, -b + root]) / a[:, None]).clip(0, 1)
    ends = start[:, None] + shares[:, :, None] * along[:, None]
    return np.asarray(ends[shares[:, 0] < shares[:, 1]])
