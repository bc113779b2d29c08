"""An SQP search as its chart shows it: the merit function along αd, or αd + α²e."""

import math

import numpy as np

from optviz.core import step
from optviz.core.arrays import Vector, dot
from optviz.methods.lagrangian.sqp.search import SUFFICIENT, MeritSearch, Trial


def searched(search: MeritSearch, latest: Trial) -> step.Search:
    """As far as the `latest` trial, with the earlier ones that lie on its curve."""
    x, d, problem = search.here.x, search.answer.d, search.evaluator.problem
    bend = 0.0 if latest.correction is None else latest.correction

    def point(alpha: float) -> Vector:
        return x + alpha * d + alpha**2 * bend

    def merit(alpha: float) -> float:
        at = point(alpha)
        violations = np.abs(problem.shortfalls(problem.constraint_values(at)))
        return problem.value(at) + dot(search.weights, violations)

    so_far = search.trials[: search.trials.index(latest) + 1]
    is_accepted = search.accepted is not None and latest is search.trials[-1]
    return step.Search(
        x,
        d,
        search.merit,
        search.slope,
        [step.Trial(t.alpha, t.merit) for t in so_far if t.correction is latest.correction],
        decrease=(SUFFICIENT, math.inf),
        accepted=latest.alpha if is_accepted else None,
        route=step.Route(point, merit),
    )
