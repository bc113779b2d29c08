"""A function sampled over a window, and the curves and regions that constraints mark out."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import contourpy
import numpy as np

from optviz.core.arrays import Array, Coordinates, Vector
from optviz.core.function import Function
from optviz.core.merit import Merit
from optviz.core.problem import Constraint, Problem
from optviz.scene.geometry import Box
from optviz.scene.model.slices import Slice

_WORK = 2e7
"""About how many arithmetic operations one picture of a function may take."""
_RIM_SHARES = np.arange(8) / 8
_RIM_ROUNDS = 5
"""Each narrows down the rim of a domain 8 times. Near it a square root changes very fast."""
_NEIGHBOURS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])


@dataclass(frozen=True)
class DrawnFunction:
    """The function that is drawn, perhaps part of the way through turning into it from another."""

    function: Function
    earlier: Function | None = None
    share: float = 1.0

    @property
    def cost(self) -> int:
        return self.function.cost

    def values(self, points: Coordinates) -> Array:
        values = self.function.values(points)
        if self.earlier is None:
            return values
        with np.errstate(all="ignore"):
            return self.share * values + (1 - self.share) * self.earlier.values(points)


@dataclass(frozen=True, eq=False)
class Grid:
    """Evenly spaced points over a box in a slice. Arrays over it are indexed by x, y, z in turn."""

    plane: Slice
    box: Box
    counts: tuple[int, ...]

    @staticmethod
    def affordable(plane: Slice, box: Box, counts: Sequence[float], cost: float) -> Grid:
        """A grid with about so many points each way, or fewer if the function is dear."""
        varying = plane.axes.any(axis=0).mean() if len(plane.origin) > 40 else 1.0
        thinning = max(1.0, math.prod(counts) * cost * varying / _WORK) ** (1 / len(counts))
        return Grid(plane, box, tuple(max(12, round(count / thinning)) for count in counts))

    @cached_property
    def key(self) -> Hashable:
        return self.plane.key, self.box, self.counts

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self.key == other.key

    @cached_property
    def lines(self) -> list[Vector]:
        """The points along each axis, from −1 to 1."""
        return [_evenly(count) for count in self.counts]

    @cached_property
    def points(self) -> Coordinates:
        along = zip(self.box.middle, self.box.halves, self.lines, strict=True)
        axes = [middle + half * line for middle, half, line in along]
        return self.plane.spread(np.ix_(*axes))

    def values_at(self, function: Function, places: Array) -> Array:
        """At places between the points, whose last axis holds their −1 to 1 coordinates."""
        along = enumerate(zip(self.box.middle, self.box.halves, strict=True))
        u = [middle + half * places[..., axis] for axis, (middle, half) in along]
        return np.broadcast_to(function.values(self.plane.spread(u)), places.shape[:-1])

    def sample(self, function: Function | DrawnFunction) -> Array:
        return np.broadcast_to(function.values(self.points), self.counts)


@lru_cache(maxsize=32)
def _evenly(count: int) -> Vector:
    return np.linspace(-1, 1, count)


class SampledFunction:
    """Values on a two-dimensional grid. Contours come in its −1 to 1 coordinates."""

    def __init__(
        self, grid: Grid, values: Array, walls: bool = False, places: Array | None = None
    ) -> None:
        """With `walls`, +∞ is very high ground; otherwise it is undefined, like NaN.

        `places` are where the values were taken, if some were moved off the grid's points.
        """
        self.grid = grid
        self._places = grid.lines if places is None else list(places.T)
        self.raw = values
        known = np.isfinite(values)
        self.known = values[known].clip(-1e300, 1e300)
        top = float(self.known.max(initial=-1e300))
        wall = top + (top - float(self.known.min(initial=top)))
        self.values = np.where(
            known, values.clip(-1e300, 1e300), np.where(walls & (values > 0), wall, np.nan)
        )

    @cached_property
    def _generator(self) -> Any:
        return contourpy.contour_generator(
            self._places[0],
            self._places[1],
            self.values.T,
            line_type="ChunkCombinedNan",
            fill_type="ChunkCombinedOffset",
        )

    def contour(self, level: float) -> Array:
        """The level set as segments, one to a row."""
        points = self._generator.lines(level)[0][0] if np.isfinite(level) else None
        if points is None:
            return np.zeros((0, 4))
        segments = np.hstack([points[:-1], points[1:]])
        return np.asarray(segments[~np.isnan(segments[:, 0] + segments[:, 2])])

    def between(self, low: float, high: float) -> tuple[Array, Any] | None:
        """The rings that enclose the values in a range, and where each ring begins."""
        (points,), (offsets,) = self._generator.filled(low, high)
        return None if points is None else (points, offsets)


@lru_cache(maxsize=24)
def sampled(grid: Grid, function: Function | DrawnFunction) -> SampledFunction:
    shown = function.function if isinstance(function, DrawnFunction) else function
    return SampledFunction(grid, grid.sample(function), walls=isinstance(shown, Merit))


def slack(
    constraints: Sequence[Constraint], points: Coordinates, without: int | None = None
) -> Array | None:
    """The least value of the inequalities, negative where any is broken; None if there are none."""
    least = None
    for i, constraint in enumerate(constraints):
        if not constraint.equality and i != without:
            values = np.nan_to_num(constraint.function.values(points), nan=-1.0)
            least = values if least is None else np.minimum(least, values)
    return least


@lru_cache(maxsize=8)
def infeasible_region(grid: Grid, constraints: tuple[Constraint, ...]) -> tuple[Array, Any] | None:
    least = slack(constraints, grid.points)
    return (
        None
        if least is None
        else SampledFunction(grid, np.broadcast_to(least, grid.counts)).between(-np.inf, -1e-300)
    )


def constraint_grid(grid: Grid, problem: Problem) -> Grid:
    cost = sum(constraint.function.cost + 20 for constraint in problem.constraints)
    return Grid.affordable(grid.plane, grid.box, grid.counts, cost)


def _out_to_the_rim(grid: Grid, function: Function, values: Array) -> tuple[Array, Array]:
    """The values and their places, once each point just outside the function's domain has been
    moved on to its rim. A curve may run a long way within one cell of that, as √x + √y = 5 does."""
    places = np.empty((*grid.counts, 2))
    places[..., 0], places[..., 1] = grid.lines[0][:, None], grid.lines[1]
    undefined = np.isnan(values)
    defined = np.pad(~undefined, 1)
    near = defined[:-2] | defined[1:-1] | defined[2:]
    i, j = np.nonzero(undefined & (near[:, :-2] | near[:, 1:-1] | near[:, 2:]))
    if not len(i):
        return values, places
    across, up = _NEIGHBOURS.T
    chosen = defined[i[:, None] + 1 + across, j[:, None] + 1 + up].argmax(axis=1)
    inside = places[i + across[chosen], j + up[chosen]]
    gap, rows, values = places[i, j] - inside, np.arange(len(i)), values.copy()
    for _ in range(_RIM_ROUNDS):
        found = grid.values_at(function, inside + _RIM_SHARES[:, None, None] * gap)
        last = (np.count_nonzero(~np.isnan(found), axis=0) - 1).clip(min=0)
        inside, gap = inside + _RIM_SHARES[last, None] * gap, gap / len(_RIM_SHARES)
    values[i, j], places[i, j] = found[last, rows], inside
    return values, places


@lru_cache(maxsize=64)
def boundary(grid: Grid, function: Function, level: float = 0.0) -> Array:
    """Where a constraint's function equals `level`. A change of sign across a pole is left out."""
    values, places = grid.sample(function), None
    if np.isnan(values).any():
        values, places = _out_to_the_rim(grid, function, values)
    if not ((values > level).any() and (values <= level).any()):
        return np.zeros((0, 4))
    segments = SampledFunction(grid, values, places=places).contour(level)
    found = grid.values_at(function, segments[:, :2])
    if np.isnan(found).any():  # a start on a curved rim may lie just outside
        found = np.where(np.isnan(found), grid.values_at(function, segments[:, 2:]), found)
    misses = np.sort(np.abs(values[::3, ::3] - level), axis=None)  # any NaN comes last
    return np.asarray(segments[np.abs(found - level) <= misses[np.isfinite(misses).sum() // 2]])
