"""The problem to first order at a point, and the sizes by which things are measured there."""

import math
from dataclasses import dataclass
from operator import truediv

import numpy as np

from optviz.core.arrays import Matrix, Vector, finite, largest, norm, some
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.linear.quadratic_programme import Relations
from optviz.core.objective import CountedObjective

NUDGE = 1e-3
"""How far a start without a gradient is moved, as a share of the variables' sizes."""


@dataclass(slots=True, eq=False)
class Values:
    x: Vector
    f: float
    c: Vector
    v: Vector
    """By how much each constraint is broken."""
    violation: float
    """The most by which any is."""


@dataclass(slots=True, eq=False)
class Linearisation:
    x: Vector
    f: float
    c: Vector
    v: Vector
    violation: float
    g: Vector
    a: Matrix
    """The constraints' gradients, one to a row."""
    sizes: Vector
    """The size of each variable: |x|, but no less than its unit."""
    slopes: Vector
    """How much each constraint changes when the variables change by their sizes."""
    gentlest: float
    steepest: float
    """The least and the greatest of those, or 1 if there are none."""

    def lagrangian_gradient(self, multipliers: Vector) -> Vector:
        return np.asarray(self.g - multipliers @ self.a)

    def length(self, step: Vector) -> float:
        """The largest change in a variable, as a share of its size."""
        return float(max(map(abs, map(truediv, step.tolist(), self.sizes.tolist(), strict=True))))

    @property
    def slope(self) -> float:
        """How much f changes when the variables change by their sizes; never zero."""
        return norm(self.g * self.sizes) or abs(self.f) or 1.0

    @property
    def worth(self) -> Vector:
        """The size of each constraint: its slope, or its value if that is more; never zero."""
        worth = np.maximum(self.slopes, np.abs(self.c))
        return np.where(worth > 0, worth, 1.0)

    @property
    def is_blind(self) -> bool:
        """Whether a broken constraint has no slope, and so shows no way to meet it."""
        return not self.gentlest and some((self.v > 0) & (self.slopes == 0))

    @property
    def distance(self) -> float:
        """Roughly how far away the constraints are met, in the same measure."""
        return largest(self.v / np.maximum(self.slopes, 1e-300)) if self.violation else 0.0


class Evaluator:
    """Evaluates a problem and its derivatives."""

    def __init__(self, f: CountedObjective, units: Vector) -> None:
        self.f, self.problem = f, f.problem
        constraints, self._stack = f.problem.constraints, f.problem.stack
        self.relations = Relations(f.problem.equalities)
        self.curved = np.array([not c.function.linear for c in constraints], dtype=bool)
        self._functions = [
            (i, c.function) for i, c in enumerate(constraints) if not c.function.linear
        ]
        self.is_curved = bool(self._functions)
        """Whether any constraint is."""
        self._bounds = []
        if len(self._functions) < len(constraints):
            lower, upper = polyhedron_of(f.problem).bounds()
            limits = enumerate(zip(lower.tolist(), upper.tolist(), strict=True))
            self._bounds = [
                (i, low, high) for i, (low, high) in limits if -math.inf < low or high < math.inf
            ]
        self._caps = np.array([math.inf if c.equality else 0.0 for c in constraints])
        """Only the part of a constraint's value that is under its cap counts as a violation."""
        self._units = units

    def moved(self, x: Vector, step: Vector) -> Vector:
        """x + step, which rounding may not take outside a bound that x keeps."""
        to = x + step
        for i, low, high in self._bounds:
            if not low <= (value := to.item(i)) <= high:
                to[i] = min(max(value, min(low, x.item(i))), max(high, x.item(i)))
        return to

    def values(self, x: Vector) -> Values:
        c = self._stack.values(x)
        v = abs(np.minimum(c, self._caps))
        return Values(x, self.f(x), c, v, max(v.tolist() or [0.0]))

    def linearised(self, at: Values) -> Linearisation | None:
        """None where a gradient is undefined."""
        x, stack = at.x, self._stack
        g, a = self.f.gradient(x), stack.jacobian(x) if self.is_curved else stack.fixed_rows()
        sizes = np.maximum(abs(x), self._units)
        slopes = abs(a).dot(sizes)
        ordered = sorted(slopes.tolist()) or [1.0]
        if not math.isfinite(sum(g.tolist(), sum(ordered))) and not (finite(g) and finite(a)):
            return None
        return Linearisation(
            x, at.f, at.c, at.v, at.violation, g, a, sizes, slopes, ordered[0], ordered[-1]
        )

    def beside(self, x: Vector) -> Linearisation | None:
        """A point near `x` that has gradients, as the origin has not for √x."""
        step = NUDGE * np.maximum(np.abs(x), self._units) * np.linspace(1, 2, len(x))
        step[x + step > polyhedron_of(self.problem).bounds()[1]] *= -1
        for each in (step, -step, *np.diag(step), *np.diag(-step)):
            at = self.values(self.moved(x, each))
            if finite(np.append(at.c, at.f)) and (there := self.linearised(at)):
                return there
        return None

    def hessian(self, x: Vector, multipliers: Vector) -> Matrix:
        """The Hessian of the Lagrangian."""
        hessian = self.f.hessian(x)
        for i, function in self._functions:
            if multipliers[i]:
                hessian = hessian - multipliers[i] * function.hessian(x)
        return hessian
