"""A fit in unknowns that each move its curve in their own way, and by as much as the data vary.

Over calendar years the terms of a polynomial are all but alike, and a loss with kinks has creases
so narrow that no probe along the unknowns themselves can follow them.
"""

from collections.abc import Hashable

import numpy as np

from optviz.core.arrays import Array, Coordinates, Matrix, Vector, column_lengths, finite
from optviz.core.function import Function
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.descent import Descent, feasible_sample
from optviz.core.verdict.local import Local

NUDGE = 1e-6
"""The share of each unknown by which the curve's slope is found."""
ALIKE, LOST = 1e-2, 1e-9
"""Terms that differ by less than the first share need this, and by less than the second are one."""
ROUNDS = 3


class _Whitened(Function):
    """f(origin + axes·z)."""

    def __init__(self, function: Function, origin: Vector, axes: Matrix) -> None:
        self._function, self._origin, self._axes = function, origin, axes
        self.smooth = function.smooth

    def point(self, z: Vector) -> Vector:
        return np.asarray(self._origin + self._axes @ z)

    def value(self, x: Vector) -> float:
        return self._function.value(self.point(x))

    def gradient(self, x: Vector) -> Vector:
        return np.asarray(self._function.gradient(self.point(x)) @ self._axes)

    def hessian(self, x: Vector) -> Matrix:
        return np.asarray(self._axes.T @ self._function.hessian(self.point(x)) @ self._axes)

    def values(self, points: Coordinates) -> Array:
        moves = np.tensordot(self._axes, np.broadcast_arrays(*points), 1)
        return self._function.values([a + b for a, b in zip(self._origin, moves, strict=True)])

    def piece(self, x: Vector) -> Hashable:
        return self._function.piece(self.point(x))


def lower_when_whitened(problem: Problem, here: Sample, slight: float) -> Sample | None:
    """A point that is lower by more than a `slight` amount, if the fit's kinks hide one."""
    if problem.smooth or (axes := _whitening(problem, here.x)) is None:
        return None
    size = axes.shape[1]
    function = _Whitened(problem.minimised, here.x, axes)
    whitened, lowest = Problem(function, ("z",) * size), Sample(np.zeros(size), here.f)
    for _ in range(ROUNDS):
        descent = Descent(Local(whitened, lowest.x), lowest, slight / 100, np.inf)
        before, lowest = lowest, descent.by_probing(np.ones(size, dtype=bool), thorough=True)
        if lowest is before:
            break
    found = feasible_sample(problem, function.point(lowest.x))
    return found if found.f < here.f - slight else None


def _whitening(problem: Problem, x: Vector) -> Matrix | None:
    """The axes, one to a column. None unless this is a model whose terms are nearly alike."""
    fit = problem.fit
    if not (fit and fit.response) or fit.classifies:
        return None
    columns = fit.some_predictors()
    nudges = NUDGE * np.where(x == 0, 1.0, np.abs(x))
    slopes = np.array(
        [fit.model(x + each, columns) - fit.model(x - each, columns) for each in np.diag(nudges)]
    ).reshape(len(x), -1).T / (2 * nudges)
    if not finite(slopes):
        return None
    lengths = column_lengths(slopes)
    _, strengths, directions = np.linalg.svd(slopes / lengths, full_matrices=False)
    kept = strengths > LOST
    if not kept.any() or strengths[kept][-1] > ALIKE:
        return None
    spread = float(fit.observed.std()) * np.sqrt(len(slopes))
    return np.asarray((directions[kept] / lengths).T / strengths[kept] * spread)
