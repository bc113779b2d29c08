"""Where a linear function is least on a polyhedron or a ball."""

from collections import deque
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, every, norm, unit
from optviz.core.linear.polyhedron import Polyhedron
from optviz.methods.projecting.sets import Ball, Box, ConvexSet

ZERO = 1e-11
"""Slopes and multipliers below this are rounding error, when rows and g have length 1."""
CLEARLY = 1e-8
"""A slope above this is no tie."""
PIVOTS_PER_ROW = 50
REMEMBERED = 8


class Ray(NamedTuple):
    """A feasible direction in which the linear function falls for ever."""

    direction: Vector


class _Corner(NamedTuple):
    x: Vector
    edges: Matrix
    """The unit directions of the edges that leave it, one to a row. If gᵀx rises along them all, no
    other point is as good."""


class Vertices:
    """Finds the best vertex for one gradient after another. A run keeps meeting the same few."""

    def __init__(self, region: ConvexSet, rows: Polyhedron) -> None:
        self._region, self._rows = region, rows
        self._met: deque[_Corner] = deque(maxlen=REMEMBERED)

    def best(self, g: Vector, x: Vector) -> Vector | Ray | None:
        """The v that minimises gᵀv, sought from the feasible `x`. None if rounding defeats that."""
        region = self._region
        if isinstance(region, Ball):
            return region.centre - region.radius * unit(g) if g.any() else x
        if isinstance(region, Box):
            return _of_a_box(region, g, x)
        for corner in self._met:
            if every(corner.edges @ g > CLEARLY * norm(g)):
                return corner.x
        found = _by_walking(self._rows, unit(g), x)
        if isinstance(found, _Corner):
            self._met.appendleft(found)
            return found.x
        return found


def _of_a_box(region: Box, g: Vector, x: Vector) -> Vector | Ray:
    either = np.where(np.isfinite(region.lower), region.lower, region.upper)
    v = np.where(g > 0, region.lower, np.where(g < 0, region.upper, either))
    endless = np.isinf(v) & (g != 0)
    return Ray(-g * endless) if endless.any() else np.where(np.isinf(v), x, v)


def _by_walking(rows: Polyhedron, g: Vector, x: Vector) -> _Corner | Vector | Ray | None:
    """Go downhill to a vertex, then along edges by Bland's rule, as the simplex method does."""
    lengths = np.linalg.norm(rows.a, axis=1)
    lengths[lengths == 0] = 1.0
    a, b = rows.a / lengths[:, None], rows.b / lengths
    held = rows.equalities.copy()
    lines = np.empty((0, len(x)))  # directions in which neither gᵀx nor any row changes
    for _ in range(PIVOTS_PER_ROW * (len(b) + len(x))):
        free = _null_space(np.vstack([a[held], lines]))
        if not len(free):
            multipliers = np.zeros(len(b))
            multipliers[held] = np.linalg.lstsq(a[held].T, g, rcond=None)[0]
            wrong = np.flatnonzero((multipliers < -ZERO) & ~rows.equalities)
            if not len(wrong):
                is_square = held.sum() == len(x) and not len(lines)
                return _corner(rows, held) if is_square else x
            held[wrong[0]] = False
            continue
        falls = norm(free @ g) > ZERO
        d = -unit(free @ g) @ free if falls else free[0]
        if not falls and not (a @ d < -ZERO).any():
            d = -d
        blocking = np.flatnonzero((a @ d < -ZERO) & ~held)
        if len(blocking):
            room = a[blocking] @ x - b[blocking]
            distances = np.where(room > ZERO * norm(x), room, 0.0) / -(a[blocking] @ d)
            x, held[blocking[distances.argmin()]] = x + distances.min() * d, True
        elif falls:
            return Ray(d)
        else:
            lines = np.vstack([lines, d])
    return None


def _corner(rows: Polyhedron, held: Mask) -> _Corner:
    """Where the `held` rows meet. Each edge leaves one of the inequalities, and keeps the rest."""
    edges = np.linalg.inv(rows.a[held]).T[~rows.equalities[held]]
    x = np.linalg.solve(rows.a[held], rows.b[held]) + 0.0
    return _Corner(x, edges / np.linalg.norm(edges, axis=1, keepdims=True))


def _null_space(a: Matrix) -> Matrix:
    """An orthonormal basis, one vector to a row."""
    if not len(a):
        return np.eye(a.shape[1])
    _, values, v = np.linalg.svd(a)
    return np.asarray(v[int((values > ZERO / 10).sum()) :])
