"""Convex sets, and the nearest point in each."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, finite, largest, norm
from optviz.core.linear.polyhedron import Polyhedron, polyhedron_of
from optviz.core.linear.quadratic_programme import Solution, solve_programme
from optviz.core.problem import Problem
from optviz.core.working import Worked, computed, given

PRECISION = 1e-13
"""How far outside a projection may lie, relative to the size of the point."""
MOST_NEWTON_STEPS, MOST_CUTS = 40, 300


class ConvexSet(ABC):
    name: ClassVar[str] = "the feasible set"

    @abstractmethod
    def nearest(self, y: Vector, known: Vector) -> Vector | None:
        """None if no point is found. The constraints are defined at `known`."""

    @abstractmethod
    def working(self, line: str, y: str, symbol: str, nearest: Vector) -> list[Worked]:
        """How the projection of a point outside, called `y`, is found."""


class Box(ConvexSet):
    name = "the bounds"

    def __init__(self, lower: Vector, upper: Vector) -> None:
        self.lower, self.upper = lower, upper

    def nearest(self, y: Vector, known: Vector) -> Vector | None:
        return np.clip(y, self.lower, self.upper) if (self.lower <= self.upper).all() else None

    def working(self, line: str, y: str, symbol: str, nearest: Vector) -> list[Worked]:
        lines = []
        if np.isfinite(self.lower).any():
            lines, y = [given(line, "l", self.lower, "the lower bounds")], f"max({y}, l)"
        if np.isfinite(self.upper).any():
            lines, y = [*lines, given(line, "u", self.upper, "the upper bounds")], f"min({y}, u)"
        return [*lines, computed(line, symbol, y, nearest)]


class Ball(ConvexSet):
    name = "the ball"

    def __init__(self, centre: Vector, radius: float) -> None:
        self.centre, self.radius = centre, radius

    def nearest(self, y: Vector, known: Vector) -> Vector:
        distance = norm(y - self.centre)
        if distance <= self.radius:
            return y
        return self.centre + self.radius * (y - self.centre) / distance

    def described(self, line: str) -> list[Worked]:
        return [
            given(line, "m", self.centre, "the ball's centre"),
            given(line, "R", self.radius, "its radius"),
        ]

    def working(self, line: str, y: str, symbol: str, nearest: Vector) -> list[Worked]:
        formula = f"m + R * ({y} - m) / norm({y} - m)"
        return [*self.described(line), computed(line, symbol, formula, nearest)]


class OneRow(ConvexSet):
    """A half-space a·x ≥ b, or a hyperplane a·x = b."""

    def __init__(self, a: Vector, b: float, is_equality: bool) -> None:
        self._a, self._b, self._is_equality = a, b, is_equality

    def nearest(self, y: Vector, known: Vector) -> Vector:
        lack = self._b - dot(self._a, y)
        return y + lack / dot(self._a, self._a) * self._a if lack > 0 or self._is_equality else y

    def working(self, line: str, y: str, symbol: str, nearest: Vector) -> list[Worked]:
        return [
            given(
                line, "a", self._a, f"the constraint is aᵀx {'=' if self._is_equality else '≥'} b"
            ),
            given(line, "b", self._b),
            computed(line, symbol, f"{y} + (b - dot(a, {y})) / dot(a, a) * a", nearest),
        ]


class Intersection(ConvexSet):
    """A polyhedron, cut down by any concave constraints.

    A concave constraint's tangent plane cuts off nothing feasible. So the nearest point is found
    by quadratic programmes over such planes: with Newton's method while that converges, and else
    by keeping every plane, as in Kelley's method.
    """

    def __init__(self, problem: Problem) -> None:
        self._flat = polyhedron_of(problem)
        self._curved = [c.function for c in problem.constraints if not c.function.linear]

    def nearest(self, y: Vector, known: Vector) -> Vector | None:
        close = PRECISION * max(largest(y), largest(known), 1e-100)
        found = _nearest_in(self._flat, y, np.eye(len(y)), y, close)
        if found is None or all(c.value(found.x) >= 0 for c in self._curved):
            return found.x if found else None
        x = self._defined(found.x, known)
        if all(c.smooth for c in self._curved):
            by_newton = self._by_newton(y, x, close)
            if by_newton is not None:
                return by_newton
        return self._by_cuts(y, x, close)

    def working(self, line: str, y: str, symbol: str, nearest: Vector) -> list[Worked]:
        how = "a sequence of quadratic programmes" if self._curved else "a quadratic programme"
        return [given(line, symbol, nearest, f"the feasible point nearest to {y}, by {how}")]

    def _by_newton(self, y: Vector, x: Vector, close: float) -> Vector | None:
        multipliers = np.zeros(len(self._curved))
        for _ in range(MOST_NEWTON_STEPS):
            bends = (m * c.hessian(x) for m, c in zip(multipliers, self._curved, strict=True) if m)
            h = np.eye(len(x)) - sum(bends, np.zeros((len(x), len(x))))
            if not (found := _nearest_in(self._cut(self._flat, x), y, h, x, close)):
                return None
            if largest(found.x - x) <= 1000 * close:
                return self._defined(found.x, x)
            x, multipliers = self._defined(found.x, x), found.multipliers[len(self._flat.b) :]
        return None

    def _by_cuts(self, y: Vector, x: Vector, close: float) -> Vector | None:
        outer = self._flat
        for _ in range(MOST_CUTS):
            outer = self._cut(outer, x)
            if not (found := _nearest_in(outer, y, np.eye(len(y)), y, close)):
                return None
            x = self._defined(found.x, x)
            near = (c.value(x) >= -100 * close * norm(c.gradient(x)) for c in self._curved)
            if x is found.x and all(near):
                return x
        return None

    def _cut(self, outer: Polyhedron, x: Vector) -> Polyhedron:
        a = np.array([c.gradient(x) for c in self._curved])
        b = a @ x - np.array([c.value(x) for c in self._curved])
        equalities = np.append(outer.equalities, np.zeros(len(b), dtype=bool))
        return Polyhedron(np.vstack([outer.a, a]), np.append(outer.b, b), equalities, ())

    def _defined(self, x: Vector, known: Vector) -> Vector:
        """`x`, drawn back towards `known` until every constraint has a tangent there."""
        for _ in range(60):
            if all(math.isfinite(c.value(x)) and finite(c.gradient(x)) for c in self._curved):
                break
            x = (x + known) / 2
        return x


def _nearest_in(rows: Polyhedron, y: Vector, h: Matrix, x: Vector, close: float) -> Solution | None:
    """The minimiser of the model of ½‖· − y‖² at `x` that has the Hessian `h`."""
    if not len(rows.b):
        return Solution(y, rows.b)
    found = solve_programme(h, x - y, rows.a, rows.b - rows.a @ x, rows.equalities, close)
    return Solution(x + found.x, found.multipliers) if found else None


def feasible_set(problem: Problem) -> ConvexSet:
    """The simplest description of a feasible set that is convex."""
    flat, constraints = polyhedron_of(problem), problem.constraints
    if len(flat.b) == len(constraints) and flat.is_bound.all():
        return Box(*flat.bounds())
    if len(constraints) == len(flat.b) == 1 and flat.a.any():
        return OneRow(flat.a[0], float(flat.b[0]), bool(flat.equalities[0]))
    return ball_of(problem) or Intersection(problem)


def ball_of(problem: Problem) -> Ball | None:
    """The feasible set, if it is given by one constraint k(R² − ‖x − m‖²) ≥ 0."""
    if len(problem.constraints) != 1 or problem.equalities[0]:
        return None
    c, origin = problem.constraints[0].function, np.zeros(problem.size)
    if not c.quadratic:
        return None
    hessian = c.hessian(origin)
    k = -float(hessian[0, 0]) / 2
    if not (k > 0 and np.array_equal(hessian, -2 * k * np.eye(problem.size))):
        return None
    centre = c.gradient(origin) / (2 * k) + 0.0
    return Ball(centre, math.sqrt(c.value(centre) / k)) if c.value(centre) >= 0 else None
