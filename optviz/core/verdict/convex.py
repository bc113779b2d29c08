"""What can be proved of a linear or quadratic programme as a whole, and not only near a point."""

import math

import numpy as np

from optviz.core.arrays import Matrix, Vector, every, finite, largest, norm, outer, some, unit
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.problem import Problem, once_per_problem
from optviz.core.verdict.cones import nonnegative_fit
from optviz.core.verdict.restoration import restored

ROUNDING = 1e-13
"""A curvature or a slope that is this share of those it is made from may be zero."""
CLEAR = 1e-7
"""A slope of this share of the gradient is not zero."""


@once_per_problem
def is_convex(problem: Problem) -> bool:
    """Whether it is known, from the way it is written, that every local optimum is global."""
    if not problem.objective.quadratic:
        return False
    curved = [each for each in problem.constraints if not each.function.linear]
    if any(each.equality or not each.function.quadratic for each in curved):
        return False
    origin = np.zeros(problem.size)
    return (problem.objective.linear or _is_semidefinite(problem.hessian(origin))) and all(
        _is_semidefinite(-each.function.hessian(origin)) for each in curved
    )


def is_unbounded(problem: Problem, candidates: list[Vector]) -> bool:
    """Whether there is a feasible ray along which f falls at a steady rate.

    By Farkas's lemma, its direction is what the constraints' normals and the Hessian's rows cannot
    balance of the gradient. It starts from a feasible point near one of the `candidates`.
    """
    linear, origin = polyhedron_of(problem), np.zeros(problem.size)
    if not problem.objective.quadratic or len(linear.numbers) < len(problem.constraints):
        return False
    level = linear.a[linear.equalities]
    if not problem.objective.linear:
        level = np.concatenate([level, problem.hessian(origin)])
    rows = np.array([unit(row) for row in (*linear.a[~linear.equalities], *level, *-level)])
    rows, gradient = rows.reshape(-1, problem.size), unit(problem.gradient(origin))
    ray = nonnegative_fit(rows.T, gradient) @ rows - gradient
    if not (norm(ray) > CLEAR and every(rows @ ray >= -ROUNDING)):
        return False
    return any(restored(problem, x) is not None for x in candidates)


def _is_semidefinite(hessian: Matrix) -> bool:
    """With the diagonal brought to 1, so that the variables' units do not matter."""
    bends = hessian.diagonal()
    if np.count_nonzero(hessian) == np.count_nonzero(bends):  # its eigenvalues are in plain sight
        return all(0 <= bend < math.inf for bend in bends.tolist())
    if not finite(hessian) or some(bends < 0) or largest(hessian[bends == 0]):
        return False
    roots = np.sqrt(np.where(bends > 0, bends, 1.0))
    return bool(np.linalg.eigvalsh(hessian / outer(roots, roots))[0] >= -ROUNDING)
