"""Stand-ins for the objective of a fit whose table is too long to evaluate all over a picture.

A sketch comes from a sample of the rows. It is sharpened by evaluating the whole table on a grid
over one view, which takes seconds, and interpolating what the sketch missed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from weakref import proxy

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from optviz.core.arrays import Array, Coordinates, Matrix, Vector
from optviz.core.errors import Cancelled
from optviz.core.function import Function, Linear
from optviz.core.merit import Merit
from optviz.core.problem import Problem
from optviz.core.tabular.fit import Fit
from optviz.core.trace import Trace
from optviz.scene.geometry import Box
from optviz.scene.model.sampling import Grid
from optviz.scene.model.slices import Slice

MOST_ROWS, SAMPLE = 400, 200
"""A table with more rows than the first is sketched from as many as the second."""
NODES = {1: 257, 2: 33, 3: 11}
"""Along each axis of the grid on which the whole table is evaluated."""
WILD = 30.0
"""A correction so many times the size of the values near it is not interpolated."""


@lru_cache(maxsize=8)
def some_rows(rows: int, most: int) -> NDArray[np.intp]:
    """A fair sample, and always the same one."""
    if rows <= most:
        return np.arange(rows)
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


class Sketch(Function):
    """The sample's objective, tilted to have the true value and gradient at the `anchor`.

    So its minimum is where the run ends, however close the view.
    """

    def __init__(self, exact: Function, fit: Fit, anchor: Vector) -> None:
        self.exact: Function = proxy(exact)
        """Held weakly: pictures' caches keep sketches, and must not keep every dragged table."""
        self._anchor = anchor
        self._sample = fit.batch(some_rows(fit.table.rows, SAMPLE))
        self.smooth, self.cost = exact.smooth, self._sample.cost

    @cached_property
    def _tilt(self) -> Linear:
        at, exact, sample = self._anchor, self.exact, self._sample
        gap = np.append(
            exact.gradient(at) - sample.gradient(at), exact.value(at) - sample.value(at)
        )
        gap[~np.isfinite(gap)] = 0
        return Linear(gap[:-1], float(gap[:-1] @ at - gap[-1]))

    def values(self, points: Coordinates) -> Array:
        return self._sample.values(points) + self._tilt.values(points)

    def value(self, x: Vector) -> float:
        return float(self.values(list(x[:, None]))[0])

    def gradient(self, x: Vector) -> Vector:
        return self.exact.gradient(x)

    def hessian(self, x: Vector) -> Matrix:
        return self.exact.hessian(x)


@dataclass(eq=False)
class Sharpened(Function):
    """Equal to the whole table's objective at each point of the grid, but beside a pole."""

    sketch: Sketch
    grid: Grid
    missed: Array
    """By how much the sketch is out, in each block of four points a side."""

    def __post_init__(self) -> None:
        self.smooth, self.cost = self.sketch.smooth, self.sketch.cost

    def values(self, points: Coordinates) -> Array:
        grid, last = self.grid, np.array(self.grid.counts) - 1
        u = grid.plane.coordinates(np.stack(np.broadcast_arrays(*points), axis=-1))
        places = (np.nan_to_num(grid.box.normalised(u)).clip(-1, 1) + 1) / 2 * last
        places = places.reshape(-1, len(last))
        firsts = (places.astype(int) - 1).clip(0, last - 3)
        missed = self.missed[tuple(firsts.T)]
        for along in (places - firsts).T:
            missed = np.einsum("pi...,ip->p...", missed, _cubic_weights(along))
        return np.asarray(self.sketch.values(points) + missed.reshape(u.shape[:-1]))

    def value(self, x: Vector) -> float:
        return float(self.values(list(x[:, None]))[0])

    def gradient(self, x: Vector) -> Vector:
        return self.sketch.gradient(x)

    def hessian(self, x: Vector) -> Matrix:
        return self.sketch.hessian(x)


def _cubic_weights(s: Vector) -> Matrix:
    """Lagrange's, for the values at 0, 1, 2 and 3."""
    a, b, c = s - 1, s - 2, s - 3
    return np.array([-a * b * c / 6, s * b * c / 2, -s * a * c / 2, s * a * b / 6])


def sharpened(
    sketch: Sketch, plane: Slice, box: Box, cancelled: Callable[[], bool] = lambda: False
) -> Sharpened:
    grid = Grid(plane, box, (NODES[len(box.half)],) * len(box.half))
    points = [np.broadcast_to(each, grid.counts).ravel() for each in grid.points]
    exact = []
    with np.errstate(all="ignore"):
        for x in np.column_stack(points):
            if cancelled():
                raise Cancelled
            exact.append(sketch.exact.value(x))
        values = np.reshape(exact, grid.counts)
        return Sharpened(sketch, grid, _tame_blocks(values - grid.sample(sketch), values))


def _tame_blocks(missed: Array, exact: Array) -> Array:
    """Zero in a block that a cubic cannot follow, as at a pole or the end of the domain."""
    block, within = (4,) * missed.ndim, tuple(range(-missed.ndim, 0))
    sizes, blocks = np.abs(missed[np.isfinite(missed)]), sliding_window_view(missed, block)
    slight = np.quantile(sizes, 0.1) if len(sizes) else 0.0
    least = np.abs(sliding_window_view(exact, block)).min(axis=within, keepdims=True)
    worst = np.abs(blocks).max(axis=within, keepdims=True)
    return np.where(worst < WILD * (least + slight), blocks, 0.0)


def drawn_problem(trace: Trace) -> Problem:
    """The run's problem, with an objective that a picture can afford."""
    problem = trace.problem
    if problem.fit is None or problem.fit.table.rows <= MOST_ROWS:
        return problem
    anchor = trace.path[0] if trace.status == "diverged" else trace.x
    return _sketched(problem, tuple(anchor.tolist()))


@lru_cache(maxsize=2)
def _sketched(problem: Problem, anchor: tuple[float, ...]) -> Problem:
    assert problem.fit
    return with_objective(problem, Sketch(problem.objective, problem.fit, np.array(anchor)))


def with_objective(problem: Problem, objective: Function) -> Problem:
    whole = proxy(problem)
    return replace(problem, objective=objective, survey=lambda _: whole.scale)


def drawn_merit(merit: Function, problem: Problem) -> Function:
    """A merit function of the `problem` as it is drawn."""
    if isinstance(merit, Merit) and isinstance(problem.objective, Sketch | Sharpened):
        return _merit_of(merit, problem)
    return merit


@lru_cache(maxsize=8)
def _merit_of(merit: Merit, problem: Problem) -> Merit:
    """Without the table, since pictures' caches keep it."""
    return replace(merit, problem=replace(problem, fit=None, defined={}))
