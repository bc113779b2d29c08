"""The common case, settled by the second-order sufficient conditions with no search at all.

A small gradient and a positive curvature prove nothing by themselves: the tail of an exponential
has both. So Newton's method must also close in at once on a point that meets the KKT conditions.
"""

import math
from operator import truediv
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, dot, finite, largest, outer
from optviz.core.linear.quadratic_programme import Relations
from optviz.core.problem import Problem
from optviz.core.verdict.cones import nonnegative_fit
from optviz.core.verdict.local import ACTIVE, NEAR, ON_BOUNDARY, SMALL, is_smooth_near

CLEAR = 1e-8
"""A multiplier or an eigenvalue that is a smaller share of the largest might be zero."""
CONTRACTION = 0.02
"""Each of Newton's steps is at most this share of the last. Near x³ at 0, it is a quarter."""
LAST_DIGITS = 1e-14


class StrictMinimum(NamedTuple):
    x: Vector
    multipliers: Vector
    units: Vector
    """The unit of each variable, told from this point alone."""


def strict_minimum_at(problem: Problem, x: Vector) -> StrictMinimum | None:
    """The strict local minimum that `x` approximates. None leaves the question open."""
    scale = np.maximum(abs(x), 1.0)
    # Differences are too rough for this, and derivatives say nothing of what is across a kink.
    if not (problem.text and is_smooth_near(problem, x, scale=scale)):
        return None
    g, a, c = problem.gradient(x), problem.jacobian(x), problem.constraint_values(x)
    gradient, rows = g * scale, a * scale
    lengths = [math.hypot(*row) or 1e-300 for row in rows.tolist()]
    if not (finite(gradient) and finite(rows) and _is_met(problem, c, lengths, ACTIVE)):
        return None
    normals = rows / np.array(lengths)[:, None]
    distances = list(map(truediv, c.tolist(), lengths, strict=True))
    forces = _forces(problem, gradient, normals, distances)
    multipliers, held = np.zeros(len(c)), np.array(list(forces), np.intp)
    for i, force in forces.items():
        multipliers[i] = force / lengths[i]
    hessian = problem.hessian(x, multipliers) * outer(scale, scale)
    size = max(largest(hessian), largest(gradient)) or 1.0
    inverse = _kkt_inverse(hessian / size, normals.take(held, 0))
    if inverse is None:
        return None

    n, at, last = len(x), x, NEAR / CONTRACTION
    units = np.array([each / size for each in scale.tolist()] + [-1 / lengths[i] for i in forces])
    while True:
        correction = inverse.dot(np.concatenate([multipliers.dot(a) - g, c[held]]) * units)
        length = largest(correction[:n])
        if not length <= max(CONTRACTION * last, LAST_DIGITS):
            return None
        step = scale * correction[:n]
        at, last = at + step, length
        for i, change in zip(forces, correction.tolist()[n:], strict=True):
            multipliers[i] -= size * change / lengths[i]
        if length <= LAST_DIGITS:
            break
        g, a, c = problem.gradient(at), problem.jacobian(at), problem.constraint_values(at)

    pushing = (multipliers[i] * lengths[i] for i in forces if not problem.constraints[i].equality)
    if any(force <= CLEAR * size for force in pushing):
        return None
    if not _is_met(problem, c, lengths, ON_BOUNDARY):
        return None
    return _settled(x.tolist(), at.tolist(), step.tolist(), multipliers)


def _is_met(problem: Problem, c: Vector, lengths: list[float], distance: float) -> bool:
    """Whether every constraint is met within this distance, given its gradient's length."""
    for constraint, value, length in zip(problem.constraints, c.tolist(), lengths, strict=True):
        if not (abs(value) if constraint.equality else -value) <= distance * length:
            return False
    return True


def _forces(
    problem: Problem, gradient: Vector, normals: Matrix, distances: list[float]
) -> dict[int, float]:
    """The multipliers of the unit normals of those constraints that truly hold the point."""
    equalities = problem.equalities.tolist()
    active = [i for i, distance in enumerate(distances) if equalities[i] or distance <= ACTIVE]
    if not active:
        return {}
    steepness = largest(gradient)
    if len(active) == 1:
        forces = [dot(normals[active[0]], gradient)]
    else:
        forces = _balance(gradient, normals.take(active, 0), problem.equalities.take(active))
    least = 1e-6 * max(steepness, 1.0)
    return {i: f for i, f in zip(active, forces, strict=True) if equalities[i] or f > least}


def _balance(gradient: Vector, normals: Matrix, equalities: Mask) -> list[float]:
    """The best fit of the normals to the gradient: the multipliers of its projection on a cone."""
    size, level = largest(gradient) or 1.0, np.zeros(len(normals))
    found = Relations(equalities).solve(
        np.eye(len(gradient)), gradient / size, normals, level, 1e-9
    )
    if found:
        return [size * each for each in found[1].tolist()]
    fit = nonnegative_fit(np.concatenate([normals, -normals[equalities]]).T, gradient)
    forces = fit[: len(normals)]
    forces[equalities] -= fit[len(normals) :]
    return list(forces.tolist())


def _kkt_inverse(hessian: Matrix, normals: Matrix) -> Matrix | None:
    """The inverse of the KKT matrix, if it has n positive eigenvalues and the rest are negative.

    That is so just when the normals are independent and the curvature along them is positive.
    """
    n, m = len(hessian), len(normals)
    matrix = np.zeros((n + m, n + m))
    matrix[:n, :n], matrix[n:, :n] = hessian, normals  # only the lower half is read
    if m > n or not finite(matrix):
        return None
    values, vectors = np.linalg.eigh(matrix)
    if not (values[m] > CLEAR and (m == 0 or values[m - 1] < -CLEAR)):
        return None
    return np.asarray((vectors / values).dot(vectors.T))


def _settled(
    x: list[float], at: list[float], step: list[float], multipliers: Vector
) -> StrictMinimum | None:
    """The minimum `at`, unless a small variable is far from `x`, or moved in the last `step`.

    The units are as `scale_of` would find them. A zero is as small as the other variables.
    """
    # What Newton's steps have all but cancelled is zero; any other small value is a true size.
    noise = 1e-15 * max(map(abs, at + x))
    at = [
        0.0 if abs(new) <= 1e-12 and abs(new) <= 1e-6 * abs(new - old) + noise else new
        for old, new in zip(x, at, strict=True)
    ]
    of_zero, units = min(max(map(abs, at)), 1.0) or 1.0, []
    for old, new, move in zip(x, at, step, strict=True):
        size = abs(new) or of_zero
        units.append(unit := 1.0 if SMALL <= size < 1 else size)
        if abs(new - old) > NEAR * unit or abs(move) > 1e-9 * unit:
            return None
    return StrictMinimum(np.array(at), multipliers, np.array(units))
