"""Windows on space, and the clipping, hulls and ticks that drawing needs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from optviz.core.arrays import Array, Mask, Vector
from optviz.core.text import num

_FEW = 6
"""So few segments are clipped more quickly without numpy."""


@dataclass(frozen=True)
class Box:
    """An upright box in one, two or three dimensions. It is hashable, to serve as a cache key."""

    middle: tuple[float, ...]
    halves: tuple[float, ...]

    @staticmethod
    def of(centre: Array, half: Array) -> Box:
        middle = [min(max(each, -1e150), 1e150) for each in np.asarray(centre, float).tolist()]
        sides = zip(middle, np.asarray(half, float).tolist(), strict=True)
        # Finer than this, pixels coincide.
        halves = [min(max(each, 1e-13 * abs(at), 1e-150), 1e150) for at, each in sides]
        return Box(tuple(middle), tuple(halves))

    @staticmethod
    def around(points: Array) -> Box:
        low, high = points.min(axis=0), points.max(axis=0)
        return Box.of(low / 2 + high / 2, high / 2 - low / 2)

    @cached_property
    def centre(self) -> Vector:
        return np.array(self.middle)

    @cached_property
    def half(self) -> Vector:
        return np.array(self.halves)

    @property
    def corners(self) -> Array:
        return np.array([self.centre - self.half, self.centre + self.half])

    def normalised(self, points: Array) -> Array:
        """Coordinates in which the box runs from −1 to 1."""
        return (points - self.centre) / self.half

    def holds(self, points: Array, share: float = 1.0) -> Mask:
        return np.asarray((np.abs(self.normalised(points)) <= share).all(axis=-1))

    def reaching(self, place: Array) -> Box | None:
        """With only those sides moved out that must be, for a place to be well inside. None if it
        already is. They move in steps, so that the backdrop lasts for some frames."""
        where = self.normalised(place)
        beyond = 1.1 * np.abs(where) - 1
        if not np.isfinite(beyond).all() or (beyond <= 0).all():
            return None
        growth = 1.15 ** np.ceil(np.log(1 + beyond.clip(min=0) / 2) / np.log(1.15))
        return Box.of(self.centre + np.sign(where) * (growth - 1) * self.half, growth * self.half)

    def zoomed(self, factor: float, about: Array | None = None) -> Box:
        pivot = self.centre if about is None else about
        return Box.of(pivot + factor * (self.centre - pivot), factor * self.half)

    @lru_cache(maxsize=8)  # noqa: B019 (a frame asks several times, and boxes are small)
    def towards(self, other: Box, share: float) -> Box:
        """Part of the way through a zoom at a steady rate, about the point that stays still."""
        if share <= 0 or self == other:
            return self
        if share >= 1:
            return other
        half = self.half * (other.half / self.half) ** share
        span = other.half[0] - self.half[0]
        if abs(span) > 0.05 * self.half[0]:
            left = (other.half[0] - half[0]) / span
            return Box.of(other.centre + left * (self.centre - other.centre), half)
        return Box.of(self.centre + share * (other.centre - self.centre), half)


def eased(phase: float, start: float = 0.0, end: float = 1.0) -> float:
    """Progress from 0 to 1, gentle at both ends, over part of a step's time."""
    t = min(max((phase - start) / (end - start), 0.0), 1.0)
    return t * t * (3 - 2 * t)


def clipped(starts: Array, ends: Array, reach: float = 1.0) -> tuple[Array, Array]:
    """The parts of segments that are inside the cube from −reach to reach (Liang and Barsky)."""
    if len(starts) <= _FEW:
        return _few_clipped(starts, ends, reach)
    inside = np.abs(starts).max(axis=1) <= reach
    if inside.all() and np.abs(ends).max() <= reach:
        return starts, ends
    # Measure from an end that is inside: the other may be so far off that it has no digits left.
    flip = (~inside & (np.abs(ends).max(axis=1) <= reach))[:, None]
    a, b = np.where(flip, ends, starts), np.where(flip, starts, ends)
    with np.errstate(all="ignore"):
        along = np.where(a == b, 1e-300, b - a)
        low, high = (-reach - a) / along, (reach - a) / along
        enter = np.minimum(low, high).max(axis=1).clip(min=0)[:, None]
        leave = np.maximum(low, high).min(axis=1).clip(max=1)[:, None]
        a, b = (a + enter * along).clip(-reach, reach), (a + leave * along).clip(-reach, reach)
    kept = (enter < leave)[:, 0]
    return np.where(flip, b, a)[kept], np.where(flip, a, b)[kept]


def _few_clipped(starts: Array, ends: Array, reach: float) -> tuple[Array, Array]:
    """The same, one segment at a time."""
    pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
    if all(-reach <= x <= reach for a, b in pairs for x in a + b):
        return starts, ends
    parts = []
    for a, b in pairs:
        if flip := max(map(abs, b)) <= reach < max(map(abs, a)):
            a, b = b, a
        along = [q - p or 1e-300 for p, q in zip(a, b, strict=True)]
        shares = [((-reach - p) / d, (reach - p) / d) for p, d in zip(a, along, strict=True)]
        enter, leave = max(0.0, *map(min, shares)), min(1.0, *map(max, shares))
        if enter < leave and all(map(math.isfinite, along)):
            parts.append(
                [
                    [min(max(p + share * d, -reach), reach) for p, d in zip(a, along, strict=True)]
                    for share in ((leave, enter) if flip else (enter, leave))
                ]
            )
    found = np.array(parts).reshape(-1, 2, starts.shape[1])
    return found[:, 0], found[:, 1]


def joined(points: Array) -> Array:
    """A polyline as segments."""
    return np.concatenate([points[:-1], points[1:]], axis=1)


def hull(points: Array) -> list[int]:
    """The indices of the convex hull of points in the plane, in order (Andrew's chain)."""
    xs, ys = points[:, 0].tolist(), points[:, 1].tolist()

    def chain(order: Iterable[int]) -> list[int]:
        kept: list[int] = []
        for c in order:
            while len(kept) > 1:
                a, b = kept[-2:]
                if (xs[b] - xs[a]) * (ys[c] - ys[a]) > (ys[b] - ys[a]) * (xs[c] - xs[a]):
                    break
                kept.pop()
            kept.append(c)
        return kept[:-1]

    order = sorted(range(len(xs)), key=lambda i: (xs[i], ys[i]))
    return chain(order) + chain(reversed(order))


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """At most about `most` round values, labelled with just enough digits to tell them apart."""
    rough = (high - low) / max(most, 1.5)
    if not 1e-300 < rough < math.inf:
        return []
    exponent = math.floor(math.log10(rough))
    step = next(m * 10.0**exponent for m in (1, 2, 5, 10) if m * 10.0**exponent >= rough)
    size = max(abs(low), abs(high))
    digits = min(max(math.floor(math.log10(size)) - exponent + 1, 1), 16)
    return list(_labelled(range(math.ceil(low / step), math.floor(high / step) + 1), step, digits))


@lru_cache(maxsize=64)
def _labelled(multiples: range, step: float, digits: int) -> list[tuple[float, str]]:
    found = [(i * step, num(i * step, digits)) for i in multiples]
    if len({"e" in label for value, label in found if value}) < 2:
        return found
    # Some labels have an exponent and some have none, so give them all the same.
    power = math.floor(math.log10(max(abs(value) for value, _ in found)) + 1e-9)
    ending = f"e{num(power)}"
    return [(v, num(v / 10.0**power, digits) + ending if v else "0") for v, _ in found]


def cut_down(corners: Array, normals: Array, bounds: Vector) -> Array:
    """The part of a convex polygon where normals·x ≥ bounds (Sutherland and Hodgman)."""
    for normal, bound in zip(normals, bounds, strict=True):
        slack, before = corners @ normal - bound, np.roll(corners, 1, axis=0)
        slack_before = np.roll(slack, 1)
        crosses = (slack < 0) != (slack_before < 0)
        share = slack_before / np.where(crosses, slack_before - slack, 1.0)
        crossings = before + share[:, None] * (corners - before)
        corners = np.stack([crossings, corners], axis=1)[np.column_stack([crosses, slack >= 0])]
    return corners


def within_the_cube(corners: Array, reach: float = 1.0) -> Array:
    """The part of a convex polygon that is inside the cube from −reach to reach."""
    if np.abs(corners).max(initial=0) <= reach:
        return corners
    axes = np.eye(corners.shape[1])
    return cut_down(corners, np.vstack([axes, -axes]), np.full(2 * len(axes), -reach))
