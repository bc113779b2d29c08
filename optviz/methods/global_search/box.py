"""The box that a global method searches: the given one, the bounds, or one around the start."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Matrix, Vector, every, finite
from optviz.core.errors import OptionError
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.marks import Curve, Interval, Mark, Role
from optviz.core.options import as_number
from optviz.core.problem import Problem
from optviz.core.text import count, num, quoted

FARTHEST_SIDE = 1e15
LEAST_REACH = 5.0
"""A box around the start reaches at least so many units each way."""
ROOM = 1.5
"""It also reaches so many times the start's size plus the variable's usual size."""
FLATTEST = 1e-14
"""The least ratio of two variances that rounding leaves any meaning in."""


def read_box(given: object) -> tuple[float, ...]:
    """Pairs of numbers, or text such as "-5, 5" or "-2, 2; 0, 1"."""
    if isinstance(given, str):
        parts: list[object] = [*re.findall(r"[^\s,;()\[\]]+", given)]
    else:
        rows = given if isinstance(given, Iterable) else [given]
        parts = [end for row in rows for end in np.ravel(np.array(row, dtype=object))]
    ends = tuple(map(as_number, parts))
    if len(ends) % 2 or not all(abs(end) <= FARTHEST_SIDE for end in ends):
        raise OptionError(
            f"The option box must be pairs of numbers within ±{num(FARTHEST_SIDE)}, as in -5,5 or "
            f"-2,2,0,1, not {quoted(str(given))}."
        )
    for low, high in zip(ends[::2], ends[1::2], strict=True):
        if not low < high:
            raise OptionError(
                f"Each side of the box must run from low to high, not {num(low)} to {num(high)}."
            )
    return ends


@dataclass(frozen=True, eq=False)
class SearchBox:
    lower: Vector
    upper: Vector
    origin: str
    """Where it comes from, such as "the bounds"."""

    def __str__(self) -> str:
        sides = [f"[{num(a)}, {num(b)}]" for a, b in zip(self.lower, self.upper, strict=True)]
        if len(sides) > 1 and len(set(sides)) == 1:
            return f"{sides[0]} in each variable"
        return " × ".join(sides if len(sides) <= 3 else [*sides[:2], "…"])

    @cached_property
    def widths(self) -> Vector:
        return self.upper - self.lower

    def holds(self, x: Vector) -> bool:
        return every((self.lower <= x) & (x <= self.upper))

    def nearest(self, points: Array) -> Array:
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def root(self, covariance: Matrix) -> Matrix:
        """An A with AAᵀ = covariance: the symmetric one, in units that make the box a cube.

        Unlike the eigenvectors, it is unique, and so the same on every machine.
        """
        sides, areas = self._proportions
        variances, axes = np.linalg.eigh(covariance / areas)
        lengths = np.sqrt(np.maximum(variances, FLATTEST * variances[-1] or math.ulp(0)))
        return np.asarray(sides[:, None] * (axes * lengths).dot(axes.T))

    @cached_property
    def _proportions(self) -> tuple[Vector, Matrix]:
        sides = self.widths / self.widths.max()
        return sides, np.outer(sides, sides)

    def marks(self) -> list[Mark]:
        """Its edges, in up to three variables."""
        size, role = len(self.lower), Role.SEARCH_BOX
        if size == 1:
            return [Interval(self.lower, self.upper, role)]
        ring = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
        if size == 2:
            return [Curve(np.where(ring, self.upper, self.lower), role)]
        if size > 3:
            return []
        edges = [[(*corner, level) for corner in ring] for level in (0, 1)]
        edges += [[(*corner, 0), (*corner, 1)] for corner in ring[:4]]
        return [Curve(np.where(edge, self.upper, self.lower), role) for edge in edges]


def box_for(problem: Problem, start: Vector, given: tuple[float, ...]) -> SearchBox:
    least, most = polyhedron_of(problem).bounds()
    if given:
        if len(given) not in (2, 2 * problem.size):
            raise OptionError(
                f"The option box has {count(len(given) // 2, 'pair')} of numbers, but the problem "
                f"has {count(problem.size, 'variable')}. Give one pair, or one for each."
            )
        lower, upper = np.maximum(given[::2], least), np.minimum(given[1::2], most)
        if not every(lower < upper):
            name = problem.variables[int(np.argmin(lower < upper))]
            raise OptionError(f"The option box lies outside the bounds on {name}.")
        return SearchBox(lower, upper, "the given box")
    if finite(least) and finite(most):
        return SearchBox(least, most, "the bounds")
    centre, scale = start.clip(least, most), problem.scale
    reach = np.maximum(LEAST_REACH * scale.units, ROOM * (np.abs(centre) + scale.variables))
    unit = 10 ** np.floor(np.log10(reach))  # the sides are rounded outwards, to be easily read
    lower, upper = np.floor((centre - reach) / unit), np.ceil((centre + reach) / unit)
    is_bounded = np.isfinite(least) & np.isfinite(most)
    return SearchBox(
        np.where(is_bounded, least, np.maximum(lower * unit, least)),
        np.where(is_bounded, most, np.minimum(upper * unit, most)),
        "a box around the start",
    )
