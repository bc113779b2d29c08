"""What kind of point is this?

Rather than compare the gradient with a tolerance, which no scaling survives, the examination
tries to improve the point and asks whether the improvement amounts to anything.
"""

import math
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from optviz.core.arrays import Mask, Vector, largest, norm, rounding, unit
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.asymptote import levels_off
from optviz.core.verdict.convex import is_convex
from optviz.core.verdict.descent import MOST_AXES, Descent, feasible_sample
from optviz.core.verdict.escape import Escape, escape_from
from optviz.core.verdict.false_flats import (
    has_lost_its_digits,
    hides_a_slope,
    livelier_fit,
    lower_by_residuals,
)
from optviz.core.verdict.holes import across_the_boundary, hole_below, may_be_beside_a_hole
from optviz.core.verdict.local import (
    ACTIVE,
    NEAR,
    ON_BOUNDARY,
    Local,
    boundaries,
    is_linear,
    is_smooth_near,
    scale_of,
    touching,
)
from optviz.core.verdict.restoration import restored
from optviz.core.verdict.sufficient import StrictMinimum, strict_minimum_at
from optviz.core.verdict.walk import (
    across_the_flat,
    along_the_floor,
    nearest_ridge,
    valley_has_no_end,
)
from optviz.core.verdict.whitened import lower_when_whitened

SMALL_GAIN = 1e-6
"""A minimum that is `NEAR`, and lower by only this much of f's scale, has been found."""
FLAT_GAIN = 1e-9
"""So has one that is any distance away but lower by only this much."""
FAR_OUT = 100
"""A run has gone far if it ends so many times as far out as it began, or as 1."""
FOUR_DIGITS = 1e-4
"""A small variable is near enough at this scaled distance: methods' tolerances are absolute."""


class Finding(Enum):
    MINIMUM = auto()
    FLAT_MINIMUM = auto()
    """Second derivatives do not settle it, but nothing nearby is lower."""
    SADDLE = auto()
    WRONG_EXTREMUM = auto()
    FLAT_SPOT = auto()
    """Stationary, with no negative curvature, and yet with lower points nearby."""
    PLATEAU = auto()
    """All but level here, and lower further on."""
    ASYMPTOTE = auto()
    """f levels off towards infinity, so the point only looks like a minimum."""
    HIDDEN_SLOPE = auto()
    """f is level only because an exponential has vanished. Where its slope leads is not known."""
    LOST_DIGITS = auto()
    """Rounding hides a difference between a model's terms, and so hides where f is least."""
    UNATTAINED = auto()
    """f falls all the way to a point nearby at which it is undefined."""
    POLE = auto()
    """f plunges without bound, so steeply that floating point cannot follow it further."""
    IMPROVABLE = auto()
    INFEASIBLE = auto()
    UNDEFINED = auto()


class Examination:
    """The finding at `x`, for a run that began at `start`."""

    def __init__(self, problem: Problem, x: Vector, start: Vector) -> None:
        self.problem = problem
        self.point = Sample(x, problem.value(x))
        self.lowest = self.point
        """The lowest feasible point that the examination came across."""
        self._start = start
        self._scale: Vector
        self._f_scale = 1.0
        self._ridge = math.inf
        self.strict = self._strict_minimum()
        """The minimum to its last digit, if the sufficient conditions settle the matter."""
        self.finding = Finding.MINIMUM if self.strict else self._examine()
        self.hole = self._hole()
        """The point that f falls towards, if it is undefined there."""
        if self.hole is not None:
            self.finding, self.strict = Finding.UNATTAINED, None

    @property
    def is_minimum(self) -> bool:
        return self.finding in (Finding.MINIMUM, Finding.FLAT_MINIMUM)

    @cached_property
    def is_global(self) -> bool:
        return self.is_minimum and is_convex(self.problem)

    @cached_property
    def violation(self) -> float:
        return self.problem.violation(self.point.x)

    @property
    def is_far(self) -> bool:
        return largest(self.point.x) > FAR_OUT * max(1.0, largest(self._start))

    @cached_property
    def escape(self) -> Escape | None:
        """A feasible path from the point to infinity, along which f only improves."""
        return escape_from(self.problem, self.point.x)

    @property
    def is_degenerate(self) -> bool:
        """Whether boundaries are tangent here, or one has a cusp, so multipliers may not exist."""
        met = touching(self.problem, self.lowest.x)
        if not met.any():
            return False
        normals, lengths, _ = (a[met] for a in boundaries(self.problem, self.lowest.x, self._scale))
        steps = np.diag(self._scale / 2)[: 4 * MOST_AXES]
        around = [
            self.problem.constraint_values(self.lowest.x + each) for each in (*steps, *-steps)
        ]
        if (
            lengths < FOUR_DIGITS * np.abs(np.nan_to_num(around, posinf=0, neginf=0))[:, met]
        ).any():
            return True  # a gradient all but vanishes, beside how its constraint changes nearby
        return bool(np.linalg.svd(np.nan_to_num(normals), compute_uv=False)[-1] < FOUR_DIGITS)

    @property
    def small_gain(self) -> float:
        return SMALL_GAIN * self._f_scale + 8 * rounding(self.point.f)

    def _strict_minimum(self) -> StrictMinimum | None:
        found = strict_minimum_at(self.problem, self.point.x) if self.point.f < math.inf else None
        if found is None:
            return None
        self._scale = found.units
        self._f_scale = self._measure_f()
        exact = Sample(found.x, self.problem.value(found.x))
        if not abs(exact.f - self.point.f) <= self.small_gain:
            return None
        self.lowest = exact
        return found

    def _hole(self) -> Vector | None:
        if self.finding is Finding.FLAT_SPOT:  # its lower points may be beyond a hole
            return hole_below(self.problem, self.point, self.small_gain)
        if not (self.is_minimum or self.finding is Finding.HIDDEN_SLOPE):
            return None
        if self.strict and not may_be_beside_a_hole(self.problem, self.strict.x):
            return None
        return hole_below(self.problem, self.lowest, self.small_gain)

    def _examine(self) -> Finding:
        problem, x = self.problem, self.point.x
        self._scale, self._f_scale = scale_of(problem, x), 1.0
        if not math.isfinite(self.point.f):
            return Finding.UNDEFINED
        feasible = restored(problem, x)
        if feasible is None or not self._is_all_but(feasible):
            return Finding.INFEASIBLE
        self._f_scale = self._measure_f()
        if math.isfinite(height := problem.value(feasible)):
            self.lowest = Sample(feasible, height)
        if has_lost_its_digits(problem):
            return Finding.LOST_DIGITS
        if self._at_pole():
            # It may be only the forbidden side of a boundary that plunges.
            is_allowed = across_the_boundary(problem, x).f < self.point.f + abs(self.point.f)
            return Finding.POLE if is_allowed else Finding.INFEASIBLE
        negligible = 1e-3 * FLAT_GAIN * self._f_scale
        first = local = Local(problem, self.lowest.x)
        if self._solves_linear_programme(local):
            return Finding.MINIMUM
        visible = FLAT_GAIN * self._f_scale + 100 * rounding(self.point.f)
        self._ridge = nearest_ridge(problem, self.lowest, self._scale, visible)
        for turn in range(40):
            here, firm = self.lowest, self._firm(local)
            curved = local.differentiable and bool(firm.all()) and not local.is_pinched
            # If Newton's model promises a gain that the search cannot find, the model is wrong.
            curved = curved and abs(float(local.residual @ local.newton_step())) <= self.small_gain
            curved = curved and local.gap <= self.small_gain
            curved = curved and not self._has_no_normal(local)
            certain = curved and problem.smooth
            descent = Descent(local, here, negligible, self._ridge)
            self.lowest = descent.by_derivatives()
            # Small gains one way must not hide large ones another way, as they soon do in a crease.
            creeping = turn % 8 == (7 if problem.smooth else 1)
            if creeping or here.f - self.lowest.f <= negligible:
                probed = (
                    descent.past_inflection() if certain else descent.by_probing(firm, creeping)
                )
                self.lowest = probed if probed.f < self.lowest.f else self.lowest
            if not self._is_as_good():
                return self._kind_of_failure(first)
            if here.f - self.lowest.f <= negligible + descent.noise:
                break
            local = Local(problem, self.lowest.x)
        if curved and is_smooth_near(problem, self.lowest.x):
            if problem.objective.saturated(self.lowest.x) and (endless := self._endless_valley()):
                return endless
            return Finding.HIDDEN_SLOPE if self._hides_a_slope() else Finding.MINIMUM
        return self._beyond_the_flat(local, firm, negligible)

    def _has_no_normal(self, local: Local) -> bool:
        """Whether a constraint pushes back though its gradient vanishes, as y² = x³ does at 0."""
        return FLAT_GAIN * largest(local.multipliers) > norm(local.gradient) and self.is_degenerate

    def _solves_linear_programme(self, local: Local) -> bool:
        """Where everything is linear, the KKT conditions are sufficient, however degenerate."""
        return (
            is_linear(self.problem)
            and norm(local.residual) < 1e-12 * norm(local.gradient)
            and local.gap <= FLAT_GAIN * self._f_scale
            and self._is_as_good()
        )

    def _beyond_the_flat(self, local: Local, firm: Mask, negligible: float) -> Finding:
        """Nothing close by is lower, but a flat may lead somewhere that is."""
        here = self.lowest
        if levels_off(local, firm, here, self._start, FLAT_GAIN * self._f_scale):
            return Finding.ASYMPTOTE
        if local.differentiable and not firm.all():
            if endless := self._endless_valley():
                return endless
            for walk in (across_the_flat, along_the_floor):
                self.lowest = walk(local, here, firm, negligible)
                if not self._is_as_good():
                    return Finding.PLATEAU
            self.lowest = here
            better = livelier_fit(self.problem, here)
            if better := better or lower_by_residuals(self.problem, here, self.small_gain):
                self.lowest = better
                return Finding.PLATEAU
        if lower := lower_when_whitened(self.problem, here, self.small_gain):
            self.lowest = lower
            return Finding.IMPROVABLE
        return Finding.HIDDEN_SLOPE if self._hides_a_slope() else Finding.FLAT_MINIMUM

    def _endless_valley(self) -> Finding | None:
        """One whose exponential has vanished may yet end at a wall, far beyond what was seen."""
        problem, here = self.problem, self.lowest
        if not (self._is_seen_to_escape() or valley_has_no_end(problem, here, self._start)):
            return None
        may_end = not problem.equalities.all() and problem.objective.saturated(here.x)
        return Finding.HIDDEN_SLOPE if may_end else Finding.ASYMPTOTE

    def _is_seen_to_escape(self) -> bool:
        """A straight way out is far quicker to follow than a valley's floor."""
        return self.is_far and not self.problem.constraints and self.escape is not None

    def _hides_a_slope(self) -> bool:
        """A wall may cut a valley short, so among constraints a slight slope counts as hidden."""
        slight = FLAT_GAIN * self._f_scale if self.problem.constraints else 0.0
        return hides_a_slope(self.problem, self.lowest, slight)

    def _is_all_but(self, feasible: Vector) -> bool:
        """Whether the point is as good as feasible, given the nearest one that is.

        Tangent boundaries may each be very near, and yet meet only some way off.
        """
        problem, x = self.problem, self.point.x
        moves = np.abs(feasible - x) / self._scale
        if (moves <= np.where(self._scale < 1, FOUR_DIGITS, ACTIVE)).all():
            return True
        misses = problem.shortfalls(boundaries(problem, x, self._scale)[2])
        return largest(misses) <= ACTIVE / 10 and largest(moves) <= 10 * NEAR

    def _blur(self) -> float:
        """How much f gains from rounding in the constraints, which a cusp magnifies greatly."""
        if not self.problem.constraints:
            return 0.0
        forces = (Local(self.problem, each.x).forces for each in (self.point, self.lowest))
        blur = 10 * ON_BOUNDARY * max(float(np.abs(each).sum()) for each in forces)
        return min(blur, 2 * FOUR_DIGITS * self._f_scale)

    def _measure_f(self) -> float:
        """The size of f: |f| or 1, unless f varies by less than that over the whole problem."""
        x, f = self.point.x, self.point.f
        size = max(1.0, abs(f))
        # A start that is far outside a small problem says nothing of f near its answer.
        units = self._scale.tolist()
        starts = zip(self._start.tolist(), units, strict=True)
        is_outside = any(length < 1 and abs(start) > 10 * length for start, length in starts)
        variation = 0.0 if is_outside else abs(self.problem.value(self._start) - f)
        for i, length in enumerate(units[: 4 * MOST_AXES]):
            if variation >= size:
                break
            for shift in (length / 2, -length / 2):
                beside = x.copy()
                beside[i] += shift
                if variation < (change := abs(self.problem.value(beside) - f)) < math.inf:
                    variation = change
        return min(size, variation)

    def _at_pole(self) -> bool:
        """Whether most of the climb out of here is over in the first millionth of the way."""
        uphill = self.problem.gradient(self.point.x) * self._scale
        if not norm(uphill) * 1e-15 > self.small_gain:
            return False
        uphill = self._scale * unit(np.nan_to_num(uphill).clip(-1e300, 1e300))
        near, far = (self.problem.value(self.point.x + r * uphill) for r in (1e-12, 1e-6))
        return self.small_gain < 0.3 * (far - self.point.f) <= near - self.point.f < math.inf

    def _firm(self, local: Local) -> Mask:
        """Which principal curvatures are clearly positive."""
        curvatures = local.principal[0]
        return curvatures > max(1e-4 * self._f_scale, 1e-9 * largest(curvatures))

    def _is_as_good(self) -> bool:
        """Whether the point is, for every practical purpose, the lowest one found from it."""
        gain = abs(self.point.f - self.lowest.f)
        distance = np.abs(self.lowest.x - self.point.x)
        smallest_unit = np.minimum(self._scale, min(1.0, largest(self._start)) or 1.0)
        same_point = (distance <= 1e-7 * np.abs(self.point.x) + 1e-9 * smallest_unit).all()
        small = self._scale < 1
        agrees = (
            small.any() and (distance <= np.where(small, FOUR_DIGITS, 1e-6) * self._scale).all()
        )
        return bool(
            gain <= FLAT_GAIN * self._f_scale + 8 * rounding(self.point.f)
            or (gain <= self.small_gain and largest(distance / self._scale) <= NEAR)
            or (agrees and gain <= 10 * FOUR_DIGITS * self._f_scale)
            or (same_point and gain <= SMALL_GAIN * self._descended())
            or (largest(distance / self._scale) <= FOUR_DIGITS and gain <= self._blur())
        )

    def _descended(self) -> float:
        return abs(self.problem.value(self._start) - self.point.f) * SMALL_GAIN

    def _kind_of_failure(self, local: Local) -> Finding:
        if not local.differentiable or local.is_pinched or self.lowest.f > self.point.f:
            return Finding.IMPROVABLE
        curvatures, axes = local.principal
        slopes = np.abs(axes.T @ local.residual)
        distances = slopes / np.maximum(np.abs(curvatures), 1e-300)
        level = (distances <= NEAR) | (slopes <= FLAT_GAIN * self._f_scale)
        stationary = level.all() and slopes @ np.minimum(distances, 1.0) <= self.small_gain
        stayed_near = largest((self.lowest.x - self.point.x) / self._scale) <= 10 * NEAR
        if not stationary or (stayed_near and self._firm(local).all()):
            return Finding.IMPROVABLE
        if local.gap > 10 * ACTIVE * norm(local.gradient) or not self._slope_dies_out(local):
            return Finding.IMPROVABLE
        downward = curvatures < -max(1e-7 * largest(curvatures), FLAT_GAIN * self._f_scale)
        if not downward.any():
            return Finding.FLAT_SPOT
        return Finding.SADDLE if self._rises_somewhere(local) else Finding.WRONG_EXTREMUM

    def _slope_dies_out(self, local: Local) -> bool:
        """At a cusp, the slope is small beside the curvature only because both are huge."""
        problem, (curvatures, axes) = self.problem, local.principal
        if not is_smooth_near(replace(problem, constraints=()), local.x, 1e-9):
            return False
        if norm(local.residual) <= NEAR * self._f_scale:
            return True
        step = -axes @ np.nan_to_num(axes.T @ local.residual / curvatures).clip(-NEAR, NEAR)
        there = Local(problem, local.x + local.scale * step, local.scale)
        return norm(there.residual) <= 0.4 * norm(local.residual)

    def _rises_somewhere(self, local: Local) -> bool:
        """Whether f is higher at some feasible point close by, so that this is no maximum."""
        problem, (curvatures, axes) = self.problem, local.principal
        if (local.holding & ~problem.equalities).any():  # it rises away from that boundary
            return True
        level = problem.value(local.x)
        noise = 8 * rounding(level) + 10 * ON_BOUNDARY * norm(local.gradient)
        radius = min(10 * NEAR, self._ridge / 4)
        steps = radius * local.scale * axes.T[np.argsort(-curvatures)[:MOST_AXES]]
        around = (feasible_sample(problem, local.x + step) for step in (*steps, *-steps))
        return any(level + noise < each.f < math.inf for each in around)
