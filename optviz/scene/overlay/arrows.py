"""How long free arrows are drawn, where a pointer ends, and the shapes of arrows' heads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Vector, finite, largest, norm, unit
from optviz.core.marks import Arrow, Role
from optviz.scene.geometry import clipped
from optviz.scene.overlay.sheet import Sheet
from optviz.scene.primitives import Colour, Fill
from optviz.scene.views.projection import Projection

FREE_LENGTH = 0.42
"""How far the longest free arrow reaches if there is room, as a share of the view's half-width."""
LABEL_ROOM = 2.2
"""What is left between a free arrow's tip and the edge, in type sizes, …"""
LEAST_SHARE = 0.6
"""… unless the arrows would then have less than this share of their usual length."""
FARTHEST_TIP = 0.98
"""In the view's coordinates, whose edges are at ±1."""
LEAST_SEEN = 22.0
"""Pixels, at the usual scale. The star at the answer would hide the head of a shorter arrow."""
MOST_NAMED = 3
"""Of the constraints' arrows at one point. More names would bury it."""


def extent(vector: Vector, projection: Projection) -> float:
    """A vector's length, in halves of the view's shorter side."""
    return largest(_normalised(vector, projection) * _aspect(projection))


def _aspect(projection: Projection) -> Array:
    size = np.array(projection.rect[2:], dtype=float)
    flat = len(projection.box.half) == 2 and projection.rect != projection.viewport.frame
    return size / size.min() if flat else np.ones(1)


def _as_a_normal(gradient: Vector, projection: Projection) -> Vector:
    """The gradient in the variables as unlike axes scale them, square to its contour on screen.

    The map is linear, so gradients that balance still do.
    """
    units, axes = projection.box.half / _aspect(projection), projection.plane.axes
    return np.asarray((axes @ gradient * (units / units.max()) ** 2) @ axes)


def _normalised(vectors: Array, projection: Projection) -> Array:
    return np.asarray(vectors @ projection.plane.duals.T / projection.box.half)


def fitted_vectors(arrows: Sequence[Arrow], projection: Projection) -> dict[Arrow, Vector]:
    """The free arrows that begin in view, all scaled by one factor so that they end in it too.

    If it can be done, none ends under the overview inset.
    """
    arrows = [
        arrow
        for arrow in arrows
        if arrow.free and finite(arrow.vector) and largest(projection.normalised(arrow.tail)) <= 1
    ]
    vectors = [arrow.vector for arrow in arrows]
    if not projection.viewport.equal_scale and any(a.role is Role.NORMAL for a in arrows):
        vectors = [_as_a_normal(vector, projection) for vector in vectors]
    longest = max((extent(vector, projection) for vector in vectors), default=0.0)
    if not 0 < longest < np.inf:
        return {}
    usual = np.array(vectors) / longest * FREE_LENGTH
    tails = projection.normalised(np.array([arrow.tail for arrow in arrows]))
    moves = _normalised(usual, projection)
    moving = np.abs(moves) > 1e-3
    ahead, speed = (np.sign(moves) * tails)[moving], np.abs(moves[moving])

    def share_within(edge: float) -> float:
        return float(((edge - ahead) / speed).clip(0, 1).min(initial=1.0))

    margin = LABEL_ROOM * projection.style.large / (min(projection.rect[2:]) / 2)
    share = min(max(share_within(1 - margin), LEAST_SHARE), share_within(FARTHEST_TIP))
    if inset := projection.viewport.covered:
        shares = share * np.linspace(1, 0.4, 7)
        tips = (projection.place(tails + each * moves).tolist() for each in shares)
        clear = [not any(inset.contains(x, y) for x, y in pixels) for pixels in tips]
        share = float(shares[np.argmax(clear)])
    return dict(zip(arrows, share * usual, strict=True))


def pixel_vector(tail: Vector, vector: Vector, projection: Projection) -> Array:
    """From a tail that is in view to the head, on the screen."""
    start, end = projection.place(projection.normalised(np.array([tail, tail + vector])))
    return np.asarray(end - start)


class Forces(NamedTuple):
    """Which of the free arrows that balance at a point need other treatment than the usual."""

    unnamed: list[Arrow]
    short: list[Arrow]
    """Those that the point's marker would hide, and whose direction is shown instead."""


def sorted_forces(fitted: dict[Arrow, Vector], projection: Projection) -> Forces:
    """Among many constraints, only the longest arrows are named, and the short ones let be."""
    normals = [arrow for arrow in fitted if arrow.role is Role.NORMAL]
    if not normals or len(projection.box.half) == 1:
        return Forces([], [])
    lengths = {a: norm(pixel_vector(a.tail, vector, projection)) for a, vector in fitted.items()}
    short = [a for a, length in lengths.items() if length < LEAST_SEEN * projection.style.scale]
    if len(normals) <= MOST_NAMED:
        return Forces(short, short)
    normals.sort(key=lengths.__getitem__, reverse=True)
    return Forces([*short, *normals[MOST_NAMED:]], [a for a in short if a not in normals])


def way_out(start: Array, beyond: Array, projection: Projection) -> tuple[Array, Array] | None:
    """The tip and the unit direction, in pixels, of a pointer from `start` to a place out of view.

    Both are in the view's coordinates. The tip is at the edge, or short of the overview inset.
    """
    starts, ends = clipped(start[None], beyond[None], FARTHEST_TIP)
    if not len(ends):
        return None
    way = projection.place(np.linspace(ends[0], starts[0], 40))
    inset = projection.viewport.covered
    under = [i for i, at in enumerate(way) if inset and inset.contains(*at)]
    last = under[-1] + 1 if under and under[-1] + 2 < len(way) else 0
    along = way[last] - way[last + 1]
    return (way[last], unit(along)) if norm(along) else None


def draw_pointer(sheet: Sheet, tip: Array, along: Array, length: float, ink: Colour) -> Array:
    """An arrowhead that labels keep off. Gives its middle, in pixels."""
    size = length * sheet.projection.style.scale
    sheet.add(Fill(head_corners(tip, along, size), ink))
    middle = tip - size / 2 * along
    sheet.reserve_discs(middle[None], length / 2)
    return np.asarray(middle)


def head_corners(tip: Array, along: Array, size: float) -> Array:
    """A barb, the tip and the other barb, in pixels. `along` is a unit vector."""
    base, across = tip - size * along, 0.42 * size * np.array([along[1], -along[0]])
    return np.array([base + across, tip, base - across])
