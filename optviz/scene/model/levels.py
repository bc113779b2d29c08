"""Which contours to draw: round numbers, of which the finer appear where there is room.

Every number has a step, the largest of …, 10, 5, 1, 0.5, … that divides it. Its contour is drawn
if the contours one step above and below would be far enough away. So a level never moves: as the
view closes in it gains neighbours, and it fades if its own ground grows crowded.
"""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import EPSILON, Array, Vector
from optviz.core.merit import Merit
from optviz.core.text import num
from optviz.scene.geometry import Box
from optviz.scene.model.sampling import DrawnFunction, Grid
from optviz.scene.model.slices import Slice

FAINT, FULL = 1 / 24, 1 / 18
"""The room, as a share of the way from the lowest ground to the highest, at which a contour
begins to show and at which it is in full ink."""
LONGEST_LABEL = 5
"""Significant digits. Longer values are written as differences from a round one."""
_PLATEAU = 0.05
"""Ground that rises from knot to knot by less than this share of its height counts for less."""
_SPIKE = 6
"""An outer rise that is so many times the next is a pole's, too thin for contours of its own."""
_SHARES = np.linspace(0, 1, 25)
_STRIDES = np.array([0.7548776662466927, 0.5698402909980532])
_SCATTER = np.outer(_STRIDES, np.arange(1.0, 2001.0)) % 1 * 2 - 1
"""Points spread evenly over the view, as x and y, in no rows that a valley could fall between."""


class Peer(NamedTuple):
    """One of several landscapes that are shown in turn, on the same levels and heights."""

    function: DrawnFunction
    through: tuple[float, ...]
    """The point that its slices pass through."""

    def slice_like(self, plane: Slice) -> Slice:
        if plane.is_whole:
            return plane
        through = np.array(self.through)
        return replace(plane, origin=through - through @ plane.duals.T @ plane.axes)


class Level(NamedTuple):
    exact: Decimal
    room: float

    @property
    def opacity(self) -> float:
        return min((self.room - FAINT) / (FULL - FAINT), 1.0)


@dataclass(frozen=True, eq=False)
class Levels:
    knots: Vector
    """Rising values in view, …"""
    shares: Vector
    """… and how far each is from the lowest ground (0) to the highest (1), as the eye sees it."""

    def share(self, values: Array | float) -> Array:
        return np.asarray(np.interp(values, self.knots, self.shares))

    @cached_property
    def shown(self) -> list[Level]:
        """In rising order."""
        if len(self.knots) < 2:
            return []
        found = list(self._candidates())
        if not found:
            return []
        digits, exponents = np.array(found, dtype=float).T
        values, steps = digits * 10**exponents, np.where(digits % 5, 1, 5) * 10**exponents
        # Beyond a power of ten comes another: the next, or for rounder exponents a farther one.
        decades = np.array([(e & -e) or 256 for _, e in found], dtype=float)
        farther = np.where(
            np.abs(digits) == 1,
            np.sign(values) * 10 ** (exponents + decades).clip(max=300),
            values + np.sign(values) * steps,
        )
        nearer = values - np.sign(values) * steps
        nearer[digits == 0], farther[digits == 0] = -np.inf, np.inf
        here = self.share(values)
        room = self._gap(here, np.array([nearer, farther])).min(axis=0)
        room = np.minimum(room, 2 * here)  # a ring around the lowest point must have some size
        return sorted(
            Level(Decimal(found[i][0]).scaleb(found[i][1]), float(room[i]))
            for i in np.flatnonzero(room > 1.02 * FAINT).tolist()
        )

    def _gap(self, here: Array, neighbours: Array) -> Array:
        """A neighbour that is out of view counts as a little beyond the edge."""
        knots, margin = self.knots.tolist(), _SHARES[1]
        ends = 2 * knots[0] - knots[1], 2 * knots[-1] - knots[-2]
        there = np.interp(
            neighbours, [ends[0], *knots, ends[1]], [-margin, *self.shares.tolist(), 1 + margin]
        )
        return np.asarray(np.abs(there - here))

    def _candidates(self) -> set[tuple[int, int]]:
        """The round numbers between each two knots, as digits and a power of ten."""
        found, knots = set(), self.knots.tolist()
        for low, high in pairwise(knots):
            noise = 200 * EPSILON * max(abs(low), abs(high))
            exponent = math.floor(math.log10(max(high - low, 10 * noise, 1e-290)) + 0.25)
            unit = 5 * 10.0 ** (exponent - 1)
            for multiple in range(math.ceil(low / unit), math.floor(high / unit) + 1):
                digits, power = 5 * multiple, exponent - 1 if multiple else 0
                while digits and digits % 10 == 0:
                    digits, power = digits // 10, power + 1
                found.add((digits, power))
        return found

    @cached_property
    def values(self) -> Vector:
        return np.array([float(level.exact) for level in self.shown])

    @cached_property
    def shades(self) -> Vector:
        """Each band's place on the colour ramp. Two bands part as the line between them appears."""
        edges = np.concatenate([[0], self.share(self.values) if self.shown else [], [1]])
        middles, widths = (edges[:-1] + edges[1:]) / 2, edges[1:] - edges[:-1] + 1e-9
        walls = np.cumsum([0, *(-math.log(1 - level.opacity + 1e-9) for level in self.shown)])
        weights = np.exp(-np.abs(walls[:, None] - walls)) * widths
        return np.asarray(weights @ middles / weights.sum(axis=1))

    @cached_property
    def base(self) -> Decimal:
        """What labels are measured from: 0, unless they would be too long."""
        clear = [level.exact for level in self.shown if level.opacity == 1]
        if all(len(exact.as_tuple().digits) <= LONGEST_LABEL for exact in clear):
            return Decimal(0)
        low, high = float(self.knots[0]), float(clear[-1])
        low -= (high - low) / 2
        exponent = math.ceil(math.log10(max(abs(low), abs(high))))
        while (roundest := math.floor(high / 10.0**exponent)) * 10.0**exponent < low:
            exponent -= 1
        below = math.floor(self.knots[0] / 10.0**exponent)
        return Decimal(below if below * 10.0**exponent >= low else roundest).scaleb(exponent)

    def label(self, level: Level, sign: float) -> str:
        """`sign` is −1 if the user's function is the negative of the one drawn."""
        value = sign * float(level.exact - self.base)
        return ("+" if self.base and value > 0 else "") + num(value, 6)


@lru_cache(maxsize=32)
def _levels(view: Grid, function: DrawnFunction | tuple[Peer, ...], gathered: bool) -> Levels:
    scatter = _SCATTER[:, : math.prod(view.counts)]
    u = view.box.centre[:, None] + view.box.half[:, None] * scatter
    if isinstance(function, DrawnFunction):
        values = _heights(function, view.plane, u)
    else:
        values = np.concatenate(
            [_heights(p.function, p.slice_like(view.plane), u) for p in function]
        )
        scatter = np.tile(scatter, len(function))
    known = np.abs(values) < 1e290
    if not known.any():
        return Levels(np.zeros(1), np.full(1, 0.5))
    if not known.all():
        values, scatter = values[known], scatter[:, known]
    knots, by_area = _quantiles(values)
    if len(knots) < 2:
        return Levels(knots, np.full(1, 0.5))
    if not gathered:
        by_area = by_area**1.35
    span = knots[-1] - knots[0]
    even = _flatness(scatter, (values.clip(knots[0], knots[-1]) - knots[0]) / span)
    return Levels(knots, even * (knots - knots[0]) / span + (1 - even) * by_area)


def _heights(function: DrawnFunction, plane: Slice, u: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.broadcast_to(function.values(plane.spread(list(u))), u.shape[1])


def _quantiles(values: Vector) -> tuple[Vector, Vector]:
    """Knots, and shares of the way that are equal distances from the bottom of a round bowl."""
    knots = np.sort(values)[(_SHARES**1.9 * (len(values) - 1)).astype(int)]
    rises = knots[1:] - knots[:-1]
    distinct = np.concatenate([[True], rises > 40 * EPSILON * np.abs(knots[1:]) + 1e-290])
    knots, shares = knots[distinct], _SHARES[distinct]
    if len(knots) < 4:
        return knots, np.linspace(0, 1, len(knots))
    if len(knots) > 8 and _has_spikes_both_ways(knots):
        knots, shares = knots[3:], shares[3:]
    rises = knots[1:] - knots[:-1]
    heights = np.maximum(np.abs(knots[1:] - np.interp(0.15, shares, knots)), rises)
    heights = np.maximum(heights, 0.02 * (knots[1:] - knots[0]))  # above a narrow well's floor
    weights = np.minimum(rises / (_PLATEAU * heights), 1)
    knots[-1] = knots[-2] + min(rises[-1], _SPIKE * rises[-2])
    shares = np.concatenate([[0], ((shares[1:] - shares[:-1]) * weights + 1e-9).cumsum()])
    return knots, shares / shares[-1]


def _has_spikes_both_ways(knots: Vector) -> bool:
    """As at a pole such as that of 1/x. A spike that only goes down may be a narrow well."""
    down = knots[3] - knots[0] > _SPIKE * (knots[6] - knots[3])
    return bool(down and knots[-1] - knots[-2] > _SPIKE * (knots[-2] - knots[-3]))


def _flatness(points: Array, values: Vector) -> float:
    """1 for a tilted plane, whose contours should be evenly spaced, down to 0 for a bowl."""
    terms = np.concatenate([points, values[None]])
    terms -= terms.sum(axis=1, keepdims=True) / len(values)
    (xx, xy, xv), (_, yy, yv), (_, _, vv) = terms.dot(terms.T).tolist()
    xx, yy = xx + 1e-9, yy + 1e-9
    explained = (yy * xv * xv - 2 * xy * xv * yv + xx * yv * yv) / (xx * yy - xy * xy or 1.0)
    misfit = math.sqrt(max(vv - explained, 0.0) / (vv or 1.0))
    return min(max((0.5 - misfit) / 0.4, 0.0), 1.0)


def levels_in(
    plane: Slice,
    box: Box,
    function: DrawnFunction,
    constrained: bool = False,
    peers: tuple[Peer, ...] = (),
) -> Levels:
    """The same however finely the view is drawn, so that nothing changes when it comes to rest.

    They gather near the lowest ground, unless constraints may keep the answer from it. With
    `peers` they suit all of those, whichever is drawn.
    """
    view = Grid.affordable(plane, box, (45, 45), 8 * function.cost)
    return _levels(view, peers or function, not constrained or isinstance(function.function, Merit))
