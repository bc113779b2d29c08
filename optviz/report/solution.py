"""The numbers of an optimum: the point, the active constraints and their shadow prices."""

import math
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary, ref

import numpy as np

from optviz.core.arrays import EPSILON, Mask, Matrix, Vector, every, finite, largest, norm
from optviz.core.function import Function
from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.core.verdict.cones import shortest_step
from optviz.core.verdict.flat_floor import lowest_on_the_floor
from optviz.core.verdict.local import has_a_tip
from optviz.python.functions import PythonFunction
from optviz.report.kinks import multipliers_at_kink, multipliers_beside_a_cliff
from optviz.report.refinement import SMALL_PROBLEM, fitted_multipliers, newton, refined, rounded

SAME_POINT = 1e-14
MOST_DEGENERATE = 40
"""With more active constraints than this, prices that are not unique are not worked out."""


class Price(NamedTuple):
    """The optimal value's one-sided derivatives by a constraint's right side, as it was typed.

    They differ only where the multipliers are not unique. One is infinite if no feasible point
    nearby survives that change, and NaN if it is not known.
    """

    rising: float
    falling: float


class Solution:
    """An optimum to the last digit, with rounding noise made 0."""

    def __init__(self, problem: Problem, x: Vector) -> None:
        self.problem = problem
        with np.errstate(all="ignore"):
            found = refined(problem, x) or rounded(problem, x)
            self.x, self._error = lowest_on_the_floor(problem, found.x), found.error
            self._normals = problem.jacobian(self.x)
            c = problem.constraint_values(self.x)
            blur = np.nan_to_num(np.abs(self._normals), posinf=0) @ self._error
            self.active: Mask = found.held | (c <= blur)
            self.slacks = np.where(self.active, 0.0, c)
            self.at_kink = self._is_at_kink()
        self.multipliers = None if self.at_kink else found.multipliers
        """The λ with ∇f = Σλ∇c for the minimised function, or one such if there are many."""

    def is_also_that_of(self, problem: Problem, x: Vector) -> bool:
        """Whether `problem` has the very same functions, and `x` is this point but for rounding."""
        own = self.problem
        return (
            problem.objective is own.objective
            and problem.constraints is own.constraints
            and problem.maximize == own.maximize
            and every(np.abs(x - self.x) <= SAME_POINT * np.abs(self.x))
        )

    def value(self, function: Function) -> float:
        """A function's value here; 0 if rounding, or the point's error, could account for it."""
        with np.errstate(all="ignore"):
            value = function.value(self.x)
            noise = self._change_within(self._error, function)
            # In a narrow valley the error lies along the floor, where random shifts climb the
            # sides. Only the last digits of the point are then in doubt in every direction.
            if 0 < abs(value) <= noise and function.smooth and not self.at_kink:
                last_digits = np.minimum(self._error, 64 * EPSILON * np.abs(self.x))
                by_slope = 2 * np.abs(function.gradient(self.x)) @ self._error
                noise = float(np.fmin(noise, by_slope + self._change_within(last_digits, function)))
            noise += function.rounding_error(self.x)
        return 0.0 if abs(value) <= noise else value

    def _change_within(self, reach: Vector, function: Function) -> float:
        """Twice the most that a function changes over a few random shifts of the point."""
        shifts = np.random.default_rng(0).uniform(-1, 1, (8, len(self.x))) * reach
        value = function.value(self.x)
        changes = np.array([function.value(self.x + shift) - value for shift in shifts])
        return 2 * largest(changes[np.isfinite(changes)])

    def _is_at_kink(self) -> bool:
        """Whether a gradient jumps here."""
        problem, x = self.problem, self.x
        functions = [problem.objective]
        functions += [
            c.function for c, on in zip(problem.constraints, self.active, strict=True) if on
        ]
        shifts = 1e-6 * self._scale * np.random.default_rng(0).standard_normal((3, len(x)))
        if self.active.any() and has_a_tip(problem, x):
            return True
        if self.active.any() and not x.all() and any(_leaps(f, x, shifts[0]) for f in functions):
            return True
        return any(
            function.piece(x + shift) != function.piece(x - shift)
            for function in functions
            if not function.smooth
            for shift in shifts
        )

    @property
    def _scale(self) -> Vector:
        return np.where(self.x == 0, largest(self.x) or 1.0, np.abs(self.x))

    @cached_property
    def prices(self) -> list[Price]:
        prices = []
        for constraint, (least, most) in zip(self.problem.constraints, self._ranges, strict=True):
            # Raising the right side lowers c, which costs λ; but after "<=" it raises c.
            rising, falling = (-least, -most) if constraint.sides[1] == "<=" else (most, least)
            sign = self.problem.sign
            prices.append(Price(float(sign * rising) + 0.0, float(sign * falling) + 0.0))
        return prices

    @cached_property
    def _ranges(self) -> Matrix:
        """For each constraint, the least and the greatest multiplier that it can have."""
        ranges, active = np.zeros((len(self.active), 2)), self.active
        if self.multipliers is None and active.any():
            with np.errstate(all="ignore"):
                found = multipliers_beside_a_cliff(self.problem, self.x, active)
                if self.at_kink and np.isnan(found).all():
                    found = multipliers_at_kink(self.problem, self.x, active, self._scale)
            ranges[active] = found[:, None]
        elif self.multipliers is None or not finite(self._normals[active]):
            ranges[active] = math.nan
        elif active.any():
            normals = self._normals[active] * self._scale
            lengths = np.array([norm(row) or 1.0 for row in normals])
            forces = _force_ranges(
                normals / lengths[:, None],
                self.multipliers[active] * lengths,
                ~self.problem.equalities[active],
            )
            ranges[active] = forces / lengths[:, None]
        return ranges

    @cached_property
    def has_equals(self) -> bool:
        """Whether other points nearby were found to be just as good."""
        problem, x = self.problem, self.x
        # Finite differences cannot tell a very flat minimum from a level one.
        if len(x) > SMALL_PROBLEM or isinstance(problem.objective, PythonFunction):
            return False
        with np.errstate(all="ignore"):
            if self.multipliers is None:
                return self._is_level_along_an_axis()
            held = problem.equalities | (self.multipliers != 0)
            for direction in self._level_directions(held, self.multipliers):
                for length in (1e-2, 1e-4):
                    start = x + length * self._scale * direction / norm(direction)
                    other = newton(problem, start, held, fitted_multipliers(problem, start, held))
                    moved = other and norm((other.x - x) / self._scale) > length / 2
                    if other and moved and self._ties_with(other.x):
                        return True
        return False

    def _ties_with(self, other: Vector) -> bool:
        problem, x, scale = self.problem, self.x, self._scale
        size = abs(problem.value(x)) + np.abs(np.nan_to_num(problem.gradient(x))) @ scale
        if self.multipliers is not None:
            size += scale @ np.abs(problem.hessian(x)) @ scale
        return bool(abs(problem.value(other) - problem.value(x)) <= 1e-14 * size)

    def _is_level_along_an_axis(self) -> bool:
        problem, shifts = self.problem, np.diag(0.05 * self._scale)
        return any(
            problem.violation(other) <= problem.violation(self.x)
            and math.isclose(problem.value(other), problem.value(self.x), rel_tol=1e-15)
            for other in (*(self.x + shifts), *(self.x - shifts))
        )

    def _level_directions(self, held: Mask, multipliers: Vector) -> list[Vector]:
        """Scaled directions in which the Lagrangian has neither slope nor curvature."""
        scale = self._scale
        hessian = self.problem.hessian(self.x, multipliers) * np.outer(scale, scale)
        if not (finite(hessian) and finite(self._normals[self.active])):
            return []
        tangents = null_space(self._normals[held] * scale)
        curvatures, axes = np.linalg.eigh(tangents.T @ hessian @ tangents)
        level = tangents @ axes[:, np.abs(curvatures) <= 1e-9 * largest(hessian)]
        if not level.size:
            return []
        # From a vertex, try leaving each boundary that does not push back, and crossing none.
        walls = (self._normals * scale)[self.active & ~held] @ level
        walls = np.array([wall / (norm(wall) or 1.0) for wall in walls])
        exits = [shortest_step(walls, bounds - 1e-12) for bounds in np.eye(len(walls))[:6]]
        along = null_space(walls.reshape(-1, level.shape[1])).T[:3]
        return [level @ way for way in (*exits, *along, *-along) if way is not None]


def _leaps(function: Function, x: Vector, shift: Vector) -> bool:
    """Whether the gradient is as different however near to `x` it is taken, as √(xy)'s is at 0."""
    if isinstance(function, PythonFunction):
        return False
    here = function.gradient(x)
    near, nearer = (norm(function.gradient(x + s * np.abs(shift)) - here) for s in (1.0, 1e-9))
    return nearer > near / 2 > 1e-3 * norm(here)


_SOLUTIONS: WeakKeyDictionary[Trace, Solution] = WeakKeyDictionary()
_LATEST: list[ref[Solution]] = []


def solution_of(trace: Trace) -> Solution | None:
    """None unless the run reached an optimum. Runs from a dragged start mostly share theirs."""
    if trace.status != "optimum":
        return None
    if trace not in _SOLUTIONS:
        problem, x = trace.problem, trace.verdict.polished
        latest = [each() for each in _LATEST]
        shared = (each for each in latest if each and each.is_also_that_of(problem, x))
        _SOLUTIONS[trace] = solution = next(shared, None) or Solution(problem, x)
        _LATEST[:] = [ref(solution)]
    return _SOLUTIONS[trace]


def null_space(rows: Matrix) -> Matrix:
    """Orthonormal columns that span the directions at right angles to all the rows."""
    if not len(rows):
        return np.eye(rows.shape[1])
    _, strengths, axes = np.linalg.svd(np.array([row / (norm(row) or 1.0) for row in rows]))
    return np.asarray(axes[int((strengths > 1e-9).sum()) :].T)


def _force_ranges(normals: Matrix, forces: Vector, one_sided: Mask) -> Matrix:
    """The least and greatest of each force, among all that have the same sum along `normals`."""
    ranges = np.column_stack([forces, forces])
    _, strengths, axes = np.linalg.svd(normals.T)
    trades = axes[int((strengths > 1e-9).sum()) :].T
    size = largest(forces) or 1.0

    def furthest(i: int, pull: float) -> float:
        """A linear programme's answer is the feasible point nearest to a far enough one."""
        far = pull * trades[i] / norm(trades[i])
        bounds = -(forces / size + trades @ far)[one_sided] - 1e-10
        back = shortest_step(trades[one_sided], bounds)
        return math.nan if back is None else float(forces[i] / size + trades[i] @ (far + back))

    for i in np.flatnonzero(np.abs(trades).max(axis=1, initial=0) > 1e-9).tolist():
        if len(forces) > MOST_DEGENERATE:
            ranges[i] = math.nan
            continue
        for end, side in enumerate((-1, 1)):
            force = furthest(i, side * 1e4)
            if abs(furthest(i, side * 2e4) - force) > 1e-4:
                ranges[i, end] = side * math.inf
            elif not abs(force * size - forces[i]) <= 1e-7 * size:
                ranges[i, end] = 0.0 if abs(force) <= 1e-7 else float(f"{force * size:.8g}")
    return ranges
