"""Following f out towards infinity, to tell whether it falls without end or levels off.

Every variable is measured here in units of its own size, however small. Along xy = 1 the bound
y ≥ 0 comes as near as one likes, but in these units it is never in the way.
"""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, finite, largest, rounding
from optviz.core.problem import Problem
from optviz.core.verdict.local import ACTIVE, ON_BOUNDARY, boundaries, scale_of, touching
from optviz.core.verdict.restoration import restored

FAR = 1e20
TINY = 1e-150
"""The unit of a variable that is 0."""


class Escape(NamedTuple):
    """A feasible path to infinity along which f only improves."""

    variables: list[int]
    """The positions of variables that grow without end along it."""
    limit: float | None
    """The height at which f levels off, if it does."""


def escape_from(problem: Problem, x: Vector) -> Escape | None:
    """Try pushing the largest variables outwards, while the others keep the point feasible."""
    feasible = restored(problem, x, sizes=np.full(len(x), TINY))
    if feasible is None or not math.isfinite(problem.value(feasible)):
        return None
    sizes = np.abs(feasible)
    leaders = [int(i) for i in np.argsort(-sizes)[:3] if sizes[i]]
    groups = [[i] for i in leaders] + [leaders[:n] for n in range(2, len(leaders) + 1)]
    escapes = [escape for group in groups if (escape := _follow(problem, feasible, group))]
    return min(
        escapes, key=lambda each: -math.inf if each.limit is None else each.limit, default=None
    )


def is_feasible_only_at_infinity(problem: Problem, x: Vector, start: Vector) -> bool:
    """Whether `x` passes for feasible only by being far out, as with y ≥ e⁻ˣ and y ≤ 0."""
    violation = problem.violation(x)
    if not (violation and problem.text and largest(x) > 10 * max(1.0, largest(start))):
        return False
    further = np.where(np.abs(x) == largest(x), 2 * x, x)
    if not 0 < problem.violation(further) <= violation:
        return False
    return _has_no_feasible_point_near(problem, start)


def last_broken_on_the_way(problem: Problem, x: Vector, start: Vector) -> Vector | None:
    """If a run to `x` met the constraints only as their gap was lost in rounding, where it shows.

    Far out, e⁻ˣ is 0 to the last digit, and the boundaries of y ≥ e⁻ˣ and y ≤ 0 lie on each other.
    """
    near = max(1.0, largest(start))
    if not (problem.constraints and problem.text and largest(x) > 10 * near):
        return None
    scale = scale_of(problem, x)
    normals, _, distances = boundaries(problem, x, scale)
    if not finite(misses := problem.shortfalls(distances)):
        return None
    broken = misses != 0
    at = x - scale * np.linalg.lstsq(normals[broken], misses[broken], rcond=None)[0]
    touched = normals[touching(problem, at)]
    if not len(touched) or np.linalg.matrix_rank(touched, tol=ACTIVE) == len(touched):
        return None
    while not problem.violation(at) and largest(at) > near:
        at = np.where(np.abs(at) > near, at / 2, at)
    is_gradual = 0 < problem.violation(at) <= ACTIVE
    return at if is_gradual and _has_no_feasible_point_near(problem, start) else None


def _has_no_feasible_point_near(problem: Problem, start: Vector) -> bool:
    return restored(problem, start) is None and problem.scale.feasible is None


def _follow(problem: Problem, origin: Vector, pushed: list[int]) -> Escape | None:
    variable = pushed[0]
    sizes, hold = np.full(len(origin), TINY), None
    if problem.constraints:
        hold = boundaries(problem, origin, np.maximum(np.abs(origin), sizes))[2] <= ACTIVE
    x, height = origin, problem.value(origin)
    # Each step multiplies the variables by exp(stride × rates). The first are short, so that the
    # path does not leap out of a basin.
    stride, rates = 1e-4, np.zeros(len(x))
    rates[pushed] = 1.0
    fall, noise, fell_far_out = 0.0, 0.0, False
    while abs(x[variable]) < min(max(FAR, 1e6 * abs(origin[variable])), 1e300):
        ahead = restored(problem, x * np.exp(stride * rates), hold, sizes)
        if ahead is None or not ahead[variable] / x[variable] > math.exp(stride / 100):
            return None
        fall, noise = height - problem.value(ahead), _noise(problem, ahead)
        if not fall >= -noise or math.isinf(noise):
            return None
        fell_far_out = fell_far_out or (fall > noise and stride > 0.05)
        rates = np.nan_to_num(np.log(ahead / x), nan=0.0, posinf=0.0, neginf=0.0)
        rates = np.clip(rates / rates[variable], -20, 20)
        x, height, stride = ahead, problem.value(ahead), min(2 * stride, 1.0)
    if not fell_far_out:
        return None
    growing = [i for i in sorted(pushed) if i == variable or abs(x[i]) > 1e3 * abs(origin[i])]
    whole_fall = problem.value(origin) - height
    if max(fall, noise) > 1e-4 * whole_fall:
        return Escape(growing, None) if fall > noise else None
    if problem.pieces(x) != problem.pieces(origin):  # a level floor beyond a kink is attained
        return None
    return Escape(growing, 0.0 if abs(height) <= 1e-3 * whole_fall else height)


def _noise(problem: Problem, x: Vector) -> float:
    """How much of a change in f may be due to rounding, or to a constraint being barely met."""
    precision = 10 * ON_BOUNDARY if problem.constraints else 1e-15
    sensitivity = float(np.abs(np.nan_to_num(problem.gradient(x) * x)).sum())
    return 8 * rounding(problem.value(x)) + precision * sensitivity
