"""Which methods to try on a problem when none is named, and in what order."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from optviz.core.errors import UnknownOptionError
from optviz.core.problem import Problem
from optviz.core.survey.scale import is_surveyable
from optviz.experiment.model import RunSpec
from optviz.methods import METHODS
from optviz.methods.global_search.cma_es import usual_population

FEW_VARIABLES = 20
"""A direct search is hopeless in more."""
MANY_VARIABLES = 100
"""In more, it pays to do without an n × n matrix."""
LAST_RESORT = "cma-es"
"""It looks far about, so a plateau or a valley that leads nowhere need not trap it."""
CROWD = 6
"""It draws so many times its usual number of samples."""
CROWD_WITH_KINKS = 4
"""Or so many, and twice that in a second round."""
WITH_HESSIAN = ("trust-region",)
"""These take a Hessian with nearly every value of f."""
CONCLUSIVE = ("lp-simplex", "active-set")
"""If one of these finds a programme to be infeasible or unbounded, it is."""
_SCALED_PENALTY = RunSpec(
    "shifted-penalty", {"scaled": True, "inner.scaled": True, "tolerance": 1e-10}
)


def is_polyhedral(problem: Problem) -> bool:
    return all(each.function.linear for each in problem.constraints)


def is_fit(problem: Problem) -> bool:
    """Whether f is a sum of more squares than there are variables."""
    if (squares := problem.minimised.sum_of_squares()) is None:
        return False
    with np.errstate(all="ignore"):
        return len(squares.residuals(np.ones(problem.size))) > problem.size


def suitable_methods(problem: Problem, scaled_first: bool = False) -> Iterator[RunSpec]:
    """Methods that suit the problem, the most likely to succeed first."""
    specs = _constrained if problem.constraints else _unconstrained
    seen = []
    for spec in specs(problem, scaled_first and is_surveyable(problem)):
        if spec not in seen and not METHODS[str(spec.method)].unsuited(problem):
            seen.append(spec)
            yield spec


def method_with(problem: Problem, options: Mapping[str, object]) -> str:
    """The method that options are meant for: the general-purpose one, unless it lacks them."""
    general = "shifted-penalty" if problem.constraints else "bfgs"
    if not (problem.constraints or problem.smooth) and problem.size <= FEW_VARIABLES:
        general = "nelder-mead"
    for method_id in (general, *(str(each.method) for each in suitable_methods(problem))):
        with suppress(UnknownOptionError):
            METHODS[method_id]().configured(options)
            return method_id
    return general


def methods_for_noise(problem: Problem) -> list[RunSpec]:
    """Direct searches with long first steps, because short ones see only the noise."""
    ids, sizes = ("hooke-jeeves", "nelder-mead"), (0.4, 0.7, 1.0, 1.5, 2.5)
    if problem.constraints:
        inner = [{"inner": each, "size": size} for each in ids for size in sizes[:3]]
        common = {"inner_iterations": 30 * problem.size, "penalty": 10.0}
        return [RunSpec("shifted-penalty", each | common, None, 6) for each in inner]
    limit = 100 * problem.size
    return [RunSpec(each, {"size": size}, None, limit) for each in ids for size in sizes]


def _unconstrained(problem: Problem, scaled_first: bool) -> Iterator[RunSpec]:
    scaled, few = RunSpec("bfgs", {"scaled": True}), problem.size <= FEW_VARIABLES
    if problem.size <= MANY_VARIABLES and is_fit(problem):
        yield RunSpec("levenberg-marquardt")
        if problem.objective.quadratic:  # one undamped step is exact, however narrow the valley
            yield RunSpec("gauss-newton")
    if scaled_first:
        yield scaled
    if problem.size == 1 and not problem.smooth:
        yield RunSpec("brent")
    elif problem.size > MANY_VARIABLES:
        yield RunSpec("lbfgs")
    elif few and not problem.smooth:
        yield RunSpec("nelder-mead")
    yield RunSpec("bfgs")
    if problem.size == 1:
        yield RunSpec("brent")
    if problem.smooth or not few:
        yield RunSpec("levenberg-marquardt")
        yield RunSpec("damped-newton")
        yield RunSpec("trust-region", {"step": "exact"})  # which can leave a saddle point
    if few:
        yield RunSpec("nelder-mead")
    if not problem.smooth:
        yield RunSpec("cleft-overstep")
    if is_surveyable(problem):
        yield scaled
        yield _last_resort(problem)


def _constrained(problem: Problem, scaled_first: bool) -> Iterator[RunSpec]:
    if problem.objective.quadratic and is_polyhedral(problem):
        yield RunSpec("lp-simplex" if problem.objective.linear else "active-set")
    if scaled_first:
        yield RunSpec("sqp", {"scaled": True})
        yield _SCALED_PENALTY
    yield RunSpec("sqp")
    if problem.size <= FEW_VARIABLES and not problem.smooth:
        yield RunSpec("shifted-penalty")
        yield RunSpec("shifted-penalty", {"inner": "nelder-mead"})
        if is_surveyable(problem):  # barriers are made for smooth problems, so one is enough
            yield from (_last_resort(problem), RunSpec("interior-point"))
            if not problem.scale.is_ordinary:
                yield _SCALED_PENALTY
            return
    elif problem.size <= MANY_VARIABLES:
        yield RunSpec("sqp", {"hessian": "exact"})
    yield RunSpec("interior-point")
    yield RunSpec("sumt")
    yield RunSpec("shifted-penalty")
    if is_surveyable(problem):
        yield _SCALED_PENALTY
        yield _last_resort(problem)


def _last_resort(problem: Problem) -> RunSpec:
    """A local optimum will do. But in a cusp like √|x|, six digits of f take twelve of x.

    A large population does as well as a small one that restarts, in far fewer generations.
    """
    usual = usual_population(problem.size)
    if problem.smooth:
        return RunSpec(LAST_RESORT, {"population": CROWD * usual, "restarts": 0})
    options = {"population": CROWD_WITH_KINKS * usual, "restarts": 1, "tolerance": 1e-13}
    return RunSpec(LAST_RESORT, options)
