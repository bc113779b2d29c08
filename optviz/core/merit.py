"""Merit functions: the objective and the constraints folded into one function to minimise."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from optviz.core.arrays import Array, Coordinates, Mask, Matrix, Vector
from optviz.core.function import Function
from optviz.core.objective import CountedObjective, Objective
from optviz.core.problem import Problem, Scale
from optviz.core.squares import SumOfSquares


@dataclass(frozen=True, eq=False)
class Merit(Function, ABC):
    """A function Φ(f, c) of the value to be minimised and the constraint values.

    A subclass gives Φ and its derivatives by f and by each c; the chain rule is done here.
    """

    problem: Problem

    symbol: ClassVar[str] = "P"
    in_units_of_f: ClassVar[bool] = True
    """Whether it is f plus something, so that the two can be drawn on one scale."""
    flatness: ClassVar[float] = 1.0
    """How much smaller than the objective's its gradients are, near a solution."""

    @abstractmethod
    def describe(self) -> str:
        """The formula with its present parameters, for a legend."""

    @abstractmethod
    def combine(self, f: Array | float, c: Array) -> Array:
        """Φ itself, for one point or many. The last axis of `c` runs over the constraints."""

    @abstractmethod
    def first(self, f: float, c: Vector) -> tuple[float, Vector]:
        """∂Φ/∂f and each ∂Φ/∂cᵢ."""

    @abstractmethod
    def second(self, f: float, c: Vector) -> tuple[float, Vector]:
        """∂²Φ/∂f² and each ∂²Φ/∂cᵢ²."""

    def admits(self, c: Vector) -> bool:
        """Whether Φ is finite for these constraint values. If not, f need not be evaluated."""
        return True

    def __post_init__(self) -> None:
        functions = [self.problem.objective, *(c.function for c in self.problem.constraints)]
        object.__setattr__(self, "cost", sum(function.cost + 3 for function in functions))

    def formula(self) -> str:
        """`describe`, with the function to be minimised under its proper name."""
        return self.describe().replace("ƒ", "(−f)" if self.problem.maximize else "f")

    @property
    def equalities(self) -> Mask:
        return self.problem.equalities

    def shortfalls(self, c: Array) -> Array:
        return self.problem.shortfalls(c)

    def multipliers(self, x: Vector) -> Vector:
        """The Lagrange multipliers that ∇Φ = 0 implies, if `x` minimises Φ."""
        by_f, by_c = self.first(self.problem.value(x), self.problem.constraint_values(x))
        return -by_c / by_f + 0.0

    def value_from(self, x: Vector, f: float, c: Vector) -> float:
        return float(self.combine(f, c))

    def gradient_from(self, x: Vector, f: float, g: Vector, c: Vector) -> Vector:
        by_f, by_c = self.first(f, c)
        total = by_f * g if by_f else np.zeros(len(x))
        for weight, constraint in zip(by_c.tolist(), self.problem.constraints, strict=True):
            if weight:
                total += weight * constraint.function.gradient(x)
        return total

    def hessian_from(self, x: Vector, f: float, g: Vector, h: Matrix, c: Vector) -> Matrix:
        (by_f, by_c), (by_ff, by_cc) = self.first(f, c), self.second(f, c)
        total = by_f * h + by_ff * np.outer(g, g) if by_f or by_ff else np.zeros_like(h)
        for slope, bend, constraint in zip(by_c, by_cc, self.problem.constraints, strict=True):
            if slope or bend:
                normal = constraint.function.gradient(x)
                total += slope * constraint.function.hessian(x) + bend * np.outer(normal, normal)
        return total

    def value(self, x: Vector) -> float:
        return self.value_from(x, self.problem.value(x), self.problem.constraint_values(x))

    def gradient(self, x: Vector) -> Vector:
        p = self.problem
        return self.gradient_from(x, p.value(x), p.gradient(x), p.constraint_values(x))

    def hessian(self, x: Vector) -> Matrix:
        p = self.problem
        return self.hessian_from(x, p.value(x), p.gradient(x), p.hessian(x), p.constraint_values(x))

    def values(self, points: Coordinates) -> Array:
        f = self.problem.minimised.values(points)
        c = np.empty((*f.shape, len(self.problem.constraints)))
        for i, constraint in enumerate(self.problem.constraints):
            c[..., i] = constraint.function.values(points)
        with np.errstate(all="ignore"):
            return self.combine(f, c)


class Subproblem(Objective):
    """A merit function as an inner method sees it; uses of the objective are counted.

    It is +∞ wherever one of the `fenced` constraints is broken.
    """

    def __init__(
        self, merit: Merit, objective: CountedObjective, fenced: Mask | None = None
    ) -> None:
        self._fenced = fenced
        self._merit = merit
        self._f = objective
        self._last = b"", np.zeros(0)

    def _constraints(self, x: Vector) -> Vector:
        key, last = x.tobytes(), self._last  # read once, since a caption may ask from its thread
        if key != last[0]:
            last = self._last = key, self._f.problem.constraint_values(x)
        return last[1]

    def __call__(self, x: Vector) -> float:
        c = self._constraints(x)
        if not self._merit.admits(c) or (self._fenced is not None and (c[self._fenced] < 0).any()):
            return math.inf
        value = self._merit.value_from(x, self._f(x), c)
        return value if math.isfinite(value) else math.inf

    def gradient(self, x: Vector) -> Vector:
        return self._merit.gradient_from(x, self._f(x), self._f.gradient(x), self._constraints(x))

    def hessian(self, x: Vector) -> Matrix:
        f = self._f
        return self._merit.hessian_from(x, f(x), f.gradient(x), f.hessian(x), self._constraints(x))

    def typical_slope(self) -> float:
        return self._f.typical_slope() * self._merit.flatness

    def scale(self) -> Scale:
        return self._f.scale()

    def sum_of_squares(self) -> SumOfSquares | None:
        return self._merit.sum_of_squares()
