"""Residuals made linear, r + Jd, and what the least-squares methods ask of them."""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import EPSILON, Matrix, Vector, finite, norm
from optviz.core.errors import InputError
from optviz.core.method import Stop
from optviz.core.objective import Objective
from optviz.core.options import option
from optviz.core.problem import Problem
from optviz.core.squares import SumOfSquares
from optviz.core.text import num
from optviz.methods.model_based.spectrum import Spectrum

UNDEFINED = Stop("the residuals' derivatives are undefined there")
VANISHED = 1e-15
"""Residuals are zero below this share of their length at the start, or of 1 if that is less."""
BLOCK = 2000
"""So many rows are factored at a time, since they fit in the processor's cache."""
FEW_ROWS = 100
"""With no more than these, it does not pay to factor them first."""
SETTLED = 1e-12
"""A step is no step if it changes each variable by less than this share."""


def offset_tolerance() -> float:
    return option(
        1e-8,
        "Stop when the part of r that a step could remove is this small a share of r.",
        symbol="ε",
        least=0,
        rare=True,
    )


def why_no_squares(problem: Problem) -> str:
    if problem.minimised.sum_of_squares():
        return ""
    if not problem.text:
        return "it needs f typed as a sum of squares"
    if problem.maximize:
        return "f is not written as a constant less a sum of squares"
    return "f is not written as a sum of squares, such as (x − 1)² + (y − x²)²"


def squares_of(f: Objective, method: str) -> SumOfSquares:
    if squares := f.sum_of_squares():
        return squares
    raise InputError(
        f"{method} needs a sum of squares. With constraints it has one only if f is one, "
        "and the outer method is exterior-penalty or shifted-penalty."
    )


def column_lengths(jacobian: Matrix) -> Vector:
    return np.array([norm(column) for column in jacobian.T])


def _triangle(r: Vector, jacobian: Matrix, scales: Vector) -> Matrix:
    """The R of [JD⁻¹ r] = QR. That of a long matrix is the R of its blocks' triangles, stacked."""
    triangles = []
    for first in range(0, len(r), BLOCK):
        rows = slice(first, first + BLOCK)
        both = np.vstack([(jacobian[rows] / scales).T, r[rows]]).T  # by columns, as LAPACK reads
        triangles.append(np.linalg.qr(both, mode="r") if len(both) > len(scales) else both)
    if len(triangles) == 1:
        return np.asarray(triangles[0])
    return np.asarray(np.linalg.qr(np.vstack(triangles), mode="r"))


class Linearised(NamedTuple):
    """½‖r + Jd‖² in the scaled step Dd. However long r is, nothing here is larger than n × n."""

    spectrum: Spectrum
    scales: Vector
    """The diagonal of D."""
    length: float
    """‖r‖."""
    removable: float
    """The length of the part of r that lies in the range of J."""

    @staticmethod
    def of(r: Vector, jacobian: Matrix, scales: Vector) -> Linearised:
        """By QR and the singular values of JD⁻¹, since JᵀJ would lose twice the digits."""
        if len(r) <= FEW_ROWS:
            columns, side = jacobian / scales, r
        else:
            both = _triangle(r, jacobian, scales)[: len(scales)]
            columns, side = both[:, :-1], both[:, -1]
        left, values, right = np.linalg.svd(columns, full_matrices=False)
        kept = values > len(scales) * EPSILON * values[0]
        values, parts = values[kept], (side @ left)[kept]
        spectrum = Spectrum(right[kept].T, values * parts, values * values)
        return Linearised(spectrum, scales, norm(r), norm(parts))

    @property
    def rank(self) -> int:
        return len(self.spectrum.slopes)

    def step(self, damping: float = 0.0) -> Vector:
        """The solution of (JᵀJ + λD²)d = −Jᵀr; if there are many, that with the least ‖Dd‖."""
        return self.spectrum.step(damping) / self.scales

    def promise(self, damping: float = 0.0) -> float:
        """‖r‖² − ‖r + Jd‖² for that step, in a form in which nothing cancels."""
        u = self.spectrum.coordinates(damping)
        return float((u * (self.spectrum.curvatures + 2 * damping)) @ u)

    def normal_matrix(self) -> Matrix:
        """JᵀJ, for pictures."""
        axes = self.spectrum.axes * self.scales[:, None]
        return np.asarray((axes * self.spectrum.curvatures) @ axes.T)


def is_usable(r: Vector, jacobian: Matrix) -> bool:
    return finite(r) and finite(jacobian)


class ResidualTest:
    """Gives a reason to stop that holds whatever the units of x and of r."""

    def __init__(self, start: Vector, tolerance: float) -> None:
        self._tolerance = tolerance
        self._floor = np.where(start == 0, 1.0, np.abs(start).clip(max=1.0)) / 1000
        self._zero = math.nan

    def __call__(self, x: Vector, model: Linearised) -> Stop | None:
        if math.isnan(self._zero):
            self._zero = VANISHED * min(1.0, model.length)
        if model.length <= self._zero:
            return Stop(f"the residuals' length fell to {num(model.length, 2)}")
        if model.removable <= self._tolerance * model.length:
            return Stop("no step could shorten the linearised residuals any more")
        if self.is_negligible(model.step(), x):
            return Stop("the Gauss–Newton step became too short to matter")
        return None

    def is_negligible(self, d: Vector, x: Vector) -> bool:
        return not (np.abs(d) > SETTLED * (np.abs(x) + self._floor)).any()
