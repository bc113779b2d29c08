"""From a point that breaks the constraints to a feasible one nearby, by Newton's steps."""

import numpy as np

from optviz.core.arrays import EPSILON, Mask, Matrix, Vector, every, finite, largest, some
from optviz.core.problem import Problem
from optviz.core.verdict.cones import shortest_step
from optviz.core.verdict.local import ACTIVE, NEAR, ON_BOUNDARY, boundaries, scale_of

ALL_BUT_ON = 1e-10
ON_AXIS = 1e-12
"""A scaled coordinate that is this small may be what is left of 0."""
SHARPEST = 0.96
"""Newton's steps to a cusp like xᵖ shrink by 1 − 1/p. Those that shrink less lead to none."""


def restored(
    problem: Problem,
    x: Vector,
    hold: Mask | None = None,
    sizes: Vector | None = None,
    margin: float = 0.0,
    reach: float = np.inf,
) -> Vector | None:
    """A feasible point near `x`, with the `hold` constraints active; None if none is found.

    Nearness is in units of `sizes`, and so is the `margin` to keep inside the inequalities. The
    search is given up once it has moved a variable by more than `reach` units.
    """
    if not problem.constraints:
        return x
    tight = problem.equalities if hold is None else problem.equalities | hold
    if not (margin or some(tight)) and every(problem.constraint_values(x) >= 0):
        return x
    scale = scale_of(problem, x) if sizes is None else sizes
    origin, last_miss = x, np.inf
    for _ in range(60 if sizes is None else 25):
        scale = scale if sizes is None else np.maximum(sizes, np.abs(x))
        normals, _, distances = boundaries(problem, x, scale)
        if some(np.isnan(distances)):
            return None
        miss = largest(np.where(tight, distances, np.minimum(distances - margin / 2, 0.0)))
        at_cusp = 0 < miss <= ALL_BUT_ON and _may_be_a_cusp(problem, x / scale, normals, distances)
        if at_cusp and (tip := _back_to_the_tip(problem, x, scale)) is not None:
            x, last_miss = tip, np.inf
            continue
        # A small miss that no longer shrinks may be rounding error in the constraint itself.
        if miss <= ON_BOUNDARY or (last_miss <= miss < 1e-9 and _may_be_rounding(problem, x)):
            return x
        # Towards a point where boundaries are tangent, each of Newton's steps goes only half way.
        stretch = 1.9 if miss < ACTIVE and 0.24 < miss / last_miss < 0.26 else 1.0
        last_miss = miss
        # Aim a hair inside, because f is often undefined just outside.
        distances = distances - np.where(problem.equalities, 0.0, margin + ON_BOUNDARY / 100)
        rows = np.concatenate([normals, -normals[tight]])
        bounds = np.concatenate([-distances, distances[tight]]).clip(-1e100, 1e100)
        step = shortest_step(rows, bounds - ON_BOUNDARY / 1e3)
        if step is None and miss < ACTIVE and not margin:  # there may be no inside to aim at
            step = shortest_step(rows, bounds - ON_BOUNDARY / 2)
        if step is None and miss <= ALL_BUT_ON:  # the boundaries may be all but tangent
            step = _step_to_meeting(normals, distances, tight | (distances <= miss))
        if step is None or not finite(step):
            return x if miss <= ALL_BUT_ON and sizes is None else None
        x = x + stretch * scale * step
        if reach < np.inf and largest((x - origin) / scale) > reach:
            return None
    return None


def _may_be_a_cusp(problem: Problem, scaled: Vector, normals: Matrix, distances: Vector) -> bool:
    """Whether a point is on boundaries that are nearly tangent, or on just one and on an axis."""
    met = (distances <= ALL_BUT_ON).nonzero()[0].tolist()
    if all(problem.constraints[i].function.linear for i in met):
        return False
    if len(met) == 1:
        return some(np.abs(scaled) < ON_AXIS)
    return bool(np.linalg.det(normals[met] @ normals[met].T) < NEAR)


def _back_to_the_tip(problem: Problem, x: Vector, scale: Vector) -> Vector | None:
    """The tip of the cusp that `x` is beyond, if it is beyond one.

    With 0 ≤ y ≤ x⁵, the point (−0.001, 0) is within 10⁻¹⁵ of each boundary. Newton's steps from
    there each go a fifth of the way back, so the rest of them add up as a geometric series.
    """
    x = np.where(np.abs(x) < ON_AXIS * scale, 0.0, x)
    first = _step_to_boundaries(problem, x, scale)
    if not ON_BOUNDARY < largest(first) < 1 or _may_be_rounding(problem, x):
        return None
    second = _step_to_boundaries(problem, x + scale * first, scale)
    shrinking = largest(second) / largest(first)
    return x + scale * (first + second / (1 - shrinking)) if shrinking < SHARPEST else None


def _step_to_boundaries(problem: Problem, x: Vector, scale: Vector) -> Vector:
    """Newton's step to the constraints that are broken or touched, however nearly tangent."""
    normals, _, distances = boundaries(problem, x, scale)
    miss = largest(problem.shortfalls(distances))
    if not 0 < miss < np.inf:
        return np.zeros(len(x))
    met = problem.equalities | (distances <= miss)
    normals, distances, both_ways = normals[met], distances[met], problem.equalities[met]
    rows = np.concatenate([normals, -normals[both_ways]])
    if (step := shortest_step(rows, np.concatenate([-distances, distances[both_ways]]))) is None:
        slopes = np.abs(normals).max(axis=0).clip(min=1e-300)  # to magnify the slightest
        step = np.linalg.lstsq(normals / slopes, -distances, rcond=None)[0] / slopes
    return step


def _may_be_rounding(problem: Problem, x: Vector) -> bool:
    """Just beyond a cusp a miss is tiny too, but the formula can tell it from nothing."""
    misses = np.abs(problem.shortfalls(problem.constraint_values(x)))
    in_last_digits = EPSILON * np.abs(problem.jacobian(x)) @ np.abs(x)
    for constraint, miss, blur in zip(problem.constraints, misses, in_last_digits, strict=True):
        error = constraint.function.rounding_error(x) if miss else 0.0
        if error and miss > 1e3 * (error + blur):
            return False
    return True


def _step_to_meeting(normals: Matrix, distances: Vector, met: Mask) -> Vector | None:
    """The step to where the `met` boundaries cross, if they do so nearby."""
    step = np.asarray(np.linalg.lstsq(normals[met], -distances[met], rcond=1e-14)[0], dtype=float)
    left = largest(normals[met] @ step + distances[met])
    return step if left <= largest(distances[met]) / 10 and largest(step) <= NEAR else None
