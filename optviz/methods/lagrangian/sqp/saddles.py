"""Leaving a saddle of the Lagrangian, which a model that is always a bowl cannot see."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, finite, largest, outer, rounding
from optviz.core.verdict.convex import is_convex
from optviz.methods.lagrangian.sqp.linearisation import Evaluator, Linearisation
from optviz.methods.lagrangian.sqp.programme import Answer

NEGLIGIBLE = 1e-6
"""A force, a curvature or a width is taken for zero if it is this share of the largest."""
LENGTHS = (0.3, 0.03, 0.003)
"""The steps to try, as shares of the variables' sizes."""
MOST_VARIABLES = 100


class Descent(NamedTuple):
    d: Vector
    curvature: float
    """dᵀ∇²L d."""
    to: Linearisation


def way_down(
    evaluator: Evaluator, here: Linearisation, answer: Answer, path: Sequence[Vector]
) -> Descent | None:
    """A step along the constraints in which the Lagrangian curves down, if there is one.

    A run comes to a saddle only if something keeps it from moving in some direction: a symmetry,
    or a boundary that has caught it but bears no force. Otherwise the Hessian is not evaluated.
    """
    multipliers = answer.multipliers
    if len(here.x) > MOST_VARIABLES or is_convex(evaluator.problem):
        return None
    slopes, constraints = here.slopes.tolist(), evaluator.problem.constraints
    forces = abs(multipliers * here.slopes).tolist()
    least = NEGLIGIBLE * max(here.slope, *forces, 0.0)
    held, is_caught = [], False
    for i, c in enumerate(here.c.tolist()):
        if slopes[i] > 0 and (constraints[i].equality or forces[i] > least):
            held.append(i)
        elif c <= NEGLIGIBLE * slopes[i]:
            is_caught = True
    if len(held) >= len(here.x) and answer.prices is None:
        return None
    normals = here.a.take(held, 0) * here.sizes / here.slopes.take(held)[:, None]
    if not is_caught and _has_tried_all(normals, (np.array(path) - here.x) / here.sizes):
        return None
    if not len(free := _null_space(normals)):
        return None
    hessian = evaluator.hessian(here.x, multipliers)
    if not finite(hessian):
        return None
    values, vectors = np.linalg.eigh(free @ (hessian * outer(here.sizes, here.sizes)) @ free.T)
    if not values[0] < -NEGLIGIBLE * largest(values):
        return None
    direction = vectors[:, 0] @ free * here.sizes
    before = here.f - dot(multipliers, here.c)
    for length in (sign * each for each in LENGTHS for sign in (1, -1)):
        at = evaluator.values(evaluator.moved(here.x, length * direction))
        fall = before - (at.f - dot(multipliers, at.c))
        d = at.x - here.x
        breaks_another = (here.c + here.a @ d < -NEGLIGIBLE * here.slopes) & (at.v > here.v)
        breaks_another[held] = False
        is_enough = fall > max(-0.1 * values[0] * length**2, rounding(before))
        if is_enough and not breaks_another.any() and (to := evaluator.linearised(at)):
            return Descent(d, dot(d, hessian @ d), to)
    return None


def _null_space(rows: Matrix) -> Matrix:
    """Unit vectors at right angles to each other and to the rows, one to a row."""
    if not len(rows):
        return np.eye(rows.shape[1])
    _, widths, axes = np.linalg.svd(rows)
    return axes[np.count_nonzero(widths > NEGLIGIBLE * widths[0]) :]


def _has_tried_all(normals: Matrix, moves: Matrix) -> bool:
    """Whether the moves have had some part in every direction that the normals leave free."""
    if not 0 < (longest := largest(moves)) < np.inf:
        return False
    rows = np.concatenate([normals, moves / longest])
    return bool(np.linalg.eigh(rows.T.dot(rows))[0][0] > NEGLIGIBLE**2)
