"""Slices: the line, plane or space in which a problem of any size is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from optviz.core.arrays import Array, Coordinates, Matrix, Vector, finite, largest, norm, unit
from optviz.core.function import Function
from optviz.core.trace import Trace
from optviz.report.notation import symbol
from optviz.scene.model.paths import paths_of


@dataclass(frozen=True, eq=False)
class Slice:
    """The points origin + u·axes. Other points are projected onto it, to u = duals·(x − origin)."""

    origin: Vector
    axes: Matrix
    duals: Matrix
    names: tuple[str, ...]
    """What each coordinate is called."""
    numbered: bool = True
    """Whether the coordinates are variables, whose values are worth marking."""

    @staticmethod
    def of_variables(through: Vector, chosen: Sequence[int], names: Sequence[str]) -> Slice:
        if list(chosen) == list(range(len(through))):
            return _whole(tuple(names))
        axes, origin = np.zeros((len(chosen), len(through))), np.array(through, dtype=float)
        for row, variable in enumerate(chosen):
            axes[row, variable], origin[variable] = 1.0, 0.0
        return Slice(origin, axes, axes, tuple(names[i] for i in chosen))

    @staticmethod
    def of_last_directions(trace: Trace, index: int) -> Slice:
        """The plane of the last two moves, with the latest pointing to the right."""
        run_path = paths_of(trace)[1] or paths_of(trace)[0]
        last = run_path.reached(index)
        moves = np.diff(run_path.points[max(0, last - 8) : last + 1], axis=0)[::-1]
        through = trace.steps[index].x
        upcoming = np.diff(run_path.points[last : last + 3], axis=0)
        axes: list[Vector] = []
        for candidate in (*moves, *upcoming, *np.eye(2, len(through))):
            rest = unit(candidate) - sum((unit(candidate) @ axis) * axis for axis in axes)
            if len(axes) < 2 and norm(rest) > 1e-6:
                axes.append(unit(rest))
        basis = np.array(axes)
        return Slice(through, basis, basis, ("last direction", "across"), numbered=False)

    @cached_property
    def key(self) -> tuple[bytes, bytes]:
        return self.origin.tobytes(), self.axes.tobytes()

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        """The names as the formula and the answer write them: τ for tau."""
        return tuple(map(symbol, self.names))

    @property
    def is_whole(self) -> bool:
        return len(self.axes) == len(self.origin)

    @cached_property
    def _is_identity(self) -> bool:
        return not self.origin.any() and np.array_equal(self.duals, np.eye(len(self.origin)))

    def coordinates(self, points: Array) -> Array:
        if self._is_identity:
            return np.array(points, dtype=float)
        return np.asarray((points - self.origin) @ self.duals.T)

    def point(self, u: Array) -> Array:
        return np.asarray(self.origin + u @ self.axes)

    def slid(self, x: Vector, towards: Vector) -> Vector:
        """`x` moved parallel to the slice, until it is drawn where `towards` is."""
        return (
            towards
            if self.is_whole
            else x + (self.coordinates(towards) - self.coordinates(x)) @ self.axes
        )

    def spread(self, u: Sequence[Array]) -> Coordinates:
        """Many points, given one array per coordinate. Variables that stay fixed stay numbers."""
        return [
            sum((weight * part for weight, part in zip(weights, u, strict=True) if weight), start)
            for start, weights in zip(self.origin.tolist(), self.axes.T.tolist(), strict=True)
        ]

    def in_metric_of(self, function: Function, anchor: Vector, share: float) -> Slice:
        """The same plane, stretched part of the way to where the Hessian is a multiple of I.

        There a quadratic's contours are circles, and conjugate directions are perpendicular.
        Areas are kept, and so is the place of `anchor`, where the Hessian is taken.
        """
        with np.errstate(all="ignore"):
            hessian = self.axes @ function.hessian(anchor) @ self.axes.T
        if share <= 0 or not finite(hessian) or not hessian.any():
            return self
        curvatures, directions = np.linalg.eigh(hessian / largest(hessian))
        sizes = np.maximum(np.abs(curvatures), 1e-6)
        factors = (sizes / np.exp(np.log(sizes).mean())) ** (share / 2)
        axes = (directions / factors) @ directions.T @ self.axes
        duals = (directions * factors) @ directions.T @ self.duals
        u = self.coordinates(anchor)
        return Slice(self.point(u) - u @ axes, axes, duals, ("",) * len(axes), numbered=False)


@lru_cache(maxsize=8)
def _whole(names: tuple[str, ...]) -> Slice:
    return Slice(np.zeros(len(names)), np.eye(len(names)), np.eye(len(names)), names)
