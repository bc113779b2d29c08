"""A least value that is never attained, because f is undefined at the point that is approached.

Such a hole is a single point or a line, which no search lands on by chance. So it is looked for
where formulas have them: at round numbers, and exactly on the constraints' boundaries.
"""

import math
from collections.abc import Iterator

import numpy as np

from optviz.core.arrays import Mask, Vector, dot, every, finite, rounding, some
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.local import touching

MOST_VARIABLES = 50
MOST_DECIMALS = 3
NEWTON_STEPS = 4
_LEFT = (0.9, 0.7, 0.5, 0.3, *(10.0**-k for k in (*range(1, 20), *range(20, 300, 10))))
"""Shares of the way to a hole that are still left, through every order of magnitude."""
PERSISTENT = 3
"""A slope is no rounding error if it has the same sign at so many of those points in a row."""


def hole_below(problem: Problem, here: Sample, slight: float) -> Vector | None:
    """A feasible point where f is undefined, and towards which it falls by a `slight` amount."""
    if problem.objective.quadratic or not problem.text or problem.size > MOST_VARIABLES:
        return None
    is_singular = problem.objective.is_singular
    for hole in _plain_points(problem, here.x):
        if not is_singular(hole) or problem.violation(hole) > problem.violation(here.x):
            continue
        origin = _settled(problem, here, free := hole == here.x)
        if is_singular(moved := np.where(free, origin.x, hole)):
            hole = moved
        if _falls_to(problem, origin, hole, slight):
            return hole + 0.0
    return None


def may_be_beside_a_hole(problem: Problem, x: Vector) -> bool:
    """A quick test, for a minimum as regular as that of −sin(x)/x seems."""
    return not problem.objective.quadratic and problem.value(x.round(MOST_DECIMALS)) == math.inf


def across_the_boundary(problem: Problem, x: Vector) -> Sample:
    """A point that breaks inequalities by rounding, mirrored to their other side; or else `x`."""
    c = problem.constraint_values(x)
    broken = (c < 0) & ~problem.equalities
    if some(broken) and finite(rows := problem.jacobian(x)[broken]):
        x = x - 4 * np.linalg.lstsq(rows, c[broken], rcond=None)[0]
    return Sample(x, problem.value(x))


def _plain_points(problem: Problem, x: Vector) -> Iterator[Vector]:
    """`x` with all its coordinates rounded, or one of them; and then put on its boundaries."""
    met, seen = touching(problem, x), set[bytes]()
    roundings = [x.round(decimals) for decimals in range(MOST_DECIMALS + 1)]
    singly = [np.where(one, each, x) for one in np.eye(len(x), dtype=bool) for each in roundings]
    for each in (*roundings, *singly, x):
        if each.tobytes() not in seen:
            seen.add(each.tobytes())
            yield each
    if some(met):
        yield from (_on_boundaries(problem, each, met) for each in (roundings[-1], x))


def _on_boundaries(problem: Problem, x: Vector, met: Mask) -> Vector:
    for _ in range(NEWTON_STEPS):
        misses, rows = problem.constraint_values(x)[met], problem.jacobian(x)[met]
        if every(misses == 0) or not (finite(misses) and finite(rows)):
            break
        x = x - np.linalg.lstsq(rows, misses, rcond=None)[0]
    return x


def _settled(problem: Problem, here: Sample, free: Mask) -> Sample:
    """With the `free` variables at their best: beside a pole, their least error is magnified."""
    for _ in range(NEWTON_STEPS if some(free) else 0):
        slopes, bends = problem.gradient(here.x)[free], problem.hessian(here.x)[np.ix_(free, free)]
        if not (finite(slopes) and finite(bends)):
            break
        x = here.x.copy()
        x[free] -= np.linalg.lstsq(bends, slopes, rcond=None)[0]
        if not problem.value(x) <= here.f or problem.violation(x) > problem.violation(here.x):
            break
        here = Sample(x, problem.value(x))
    return here


def _falls_to(problem: Problem, origin: Sample, hole: Vector, slight: float) -> bool:
    """Whether f falls all the way, and so has no minimum just short of the hole, as x log x has."""
    away, lowest, slopes = origin.x - hole, origin.f, []
    for left in (1.0, *_LEFT):
        x = hole + left * away
        if problem.objective.is_singular(x):  # the rest of the way is lost in rounding
            break
        f, slope = problem.value(x), dot(problem.gradient(x), away)
        if f > lowest and f > lowest + 8 * (rounding(lowest) + problem.objective.rounding_error(x)):
            return False
        if not math.isfinite(slope):
            break
        lowest = min(lowest, f)
        slopes.append(slope)
    turns_uphill = len(slopes) >= PERSISTENT and max(slopes[-PERSISTENT:]) < 0
    if turns_uphill or origin.f - lowest > slight:
        return False
    # A floor that is truly level is attained; one whose exponential has vanished only looks level.
    is_level = bool(slopes) and max(slopes) <= 0
    return not is_level or any(away[i] for i in problem.objective.saturated(origin.x))
