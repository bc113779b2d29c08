"""Whether a problem's feasible set is convex, as far as can be told from its constraints."""

import numpy as np

from optviz.core.arrays import Matrix, finite, largest
from optviz.core.function import Function
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.problem import Problem, once_per_problem
from optviz.core.text import quoted

SAMPLES = 60
ROUNDING = 1e-9


@once_per_problem
def why_not_convex(problem: Problem) -> str:
    """A clause that follows "because"; or nothing, if each c of c(x) ≥ 0 seems to be concave."""
    curved = [each for each in problem.constraints if not each.function.linear]
    points = _samples(problem) if curved else np.empty((0, problem.size))
    for constraint in curved:
        with np.errstate(all="ignore"):
            if constraint.equality:
                fault = "is an equality that is not linear"
            elif not _is_concave(constraint.function, points):
                fault = "is not a convex constraint, as it is written"
            else:
                continue
        return f"it needs a convex feasible set, and {quoted(constraint.text)} {fault}"
    return ""


def _samples(problem: Problem) -> Matrix:
    """Points within the bounds, near the start and far from it."""
    random = np.random.default_rng(0)
    centre = np.array(problem.start or np.zeros(problem.size))
    reach = np.geomspace(0.1, 30, SAMPLES)[:, None] * np.maximum(np.abs(centre), 1.0)
    points = centre + reach * random.normal(size=reach.shape)
    lower, upper = polyhedron_of(problem).bounds()
    return np.asarray(np.clip(np.where(points < lower, 2 * lower - points, points), lower, upper))


def _is_concave(c: Function, points: Matrix) -> bool:
    """A quadratic is told by its Hessian. Any other must lie below its tangents at the points."""
    if c.quadratic:
        hessian = c.hessian(points[0])
        return finite(hessian) and np.linalg.eigvalsh(hessian)[-1] <= 1e-12 * largest(hessian)
    values = np.array([c.value(x) for x in points])
    defined = np.isfinite(values)
    points, values = points[defined], values[defined]
    for x, value in zip(points, values, strict=True):
        rises = (points - x) @ c.gradient(x)
        noise = ROUNDING * (np.abs(values) + abs(value) + np.abs(rises))
        if (values > value + rises + noise).any():
            return False
    return True
