"""Signs that multipliers exist only because a point is a hair from where boundaries touch."""

import numpy as np

from optviz.core.arrays import EPSILON, Vector, finite, norm
from optviz.core.problem import Problem
from optviz.core.verdict.local import scale_of

NUDGE = 1e-6
"""Where boundaries touch, rounding leaves a point in doubt by up to this share of its size."""
AT_A_CUSP = 2e-4
"""The same, where they part only as the cube of the distance."""
CANCELLING = 1e3
"""Forces all but cancel if together they are so many times as large as their sum."""
DEPENDENT = 1e-12
"""Unit normals are dependent if their least singular value is below this."""


def is_tangency(problem: Problem, trial: Vector, x: Vector, multipliers: Vector) -> bool:
    """Whether the boundaries that push at `x` touch at `trial`, and cannot balance ∇f there."""
    if np.array_equal(trial, x) or not problem.violation(trial) <= problem.violation(x):
        return False
    pushing = multipliers != 0
    normals, gradient = problem.jacobian(trial)[pushing], problem.gradient(trial)
    here, there = (np.abs(problem.constraint_values(each)[pushing]) for each in (x, trial))
    if not (finite(normals) and (there <= here + 8 * EPSILON * np.abs(normals) @ abs(x)).all()):
        return False
    units = np.array([row / (norm(row) or 1.0) for row in normals])
    unbalanced = norm(gradient - multipliers[pushing] @ normals) > norm(gradient) / 2 > 0
    return bool(unbalanced and np.linalg.matrix_rank(units, DEPENDENT) < len(units))


def is_precarious(problem: Problem, x: Vector, multipliers: Vector) -> bool:
    """Whether the forces all but cancel, and the least move upsets their balance."""
    scale, pushing = scale_of(problem, x), multipliers != 0
    multipliers, normals = multipliers[pushing], problem.jacobian(x)[pushing]
    pull = norm(problem.gradient(x) * scale)
    force = norm(np.abs(multipliers) @ np.abs(normals) * scale)
    if not force > CANCELLING * pull:
        return False
    doubt = AT_A_CUSP if force > CANCELLING**2 * pull else NUDGE
    shifts = doubt * scale * np.random.default_rng(0).standard_normal((3, len(x)))
    upsets = (multipliers @ (problem.jacobian(x + shift)[pushing] - normals) for shift in shifts)
    return any(norm(upset * scale) > pull for upset in upsets)
