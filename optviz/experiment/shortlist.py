"""The dozen methods that a course would try on a problem of this kind."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from optviz.core.method import Method
from optviz.core.problem import Problem
from optviz.experiment.automatic import FEW_VARIABLES, MANY_VARIABLES, is_fit, is_polyhedral
from optviz.methods import METHODS

LENGTH = 12
_RIPPLES = re.compile("(?:sin|cos)(?!h)")
"""A function with these is likely to have many minima."""

_ONE_VARIABLE = ("golden-section", "brent", "fibonacci", "parabolic")
_DIRECT = ("nelder-mead", "powell", "hooke-jeeves", "coordinate-search")
_POPULATIONS = ("cma-es", "differential-evolution", "particle-swarm", "annealing")
_LEAST_SQUARES = ("levenberg-marquardt", "gauss-newton")
_DESCENT = ("steepest-descent", "newton", "bfgs", "cg-fr", "trust-region")
_MORE_DESCENT = ("dfp", "cg-pr", "gradient-descent", "damped-newton", "momentum", "adam", "lbfgs")
_LITTLE_STORAGE = ("lbfgs", "cg-pr-plus", "newton-cg", "cg-fr", "gradient-descent", "momentum")
_LAGRANGIAN = ("sqp", "interior-point", "shifted-penalty")
_PENALTIES = ("exterior-penalty", "log-barrier", "sumt")
_CONVEX_SETS = ("projected-gradient", "frank-wolfe")


class Shortlist(NamedTuple):
    kind: str
    """Such as "a linear programme"."""
    methods: list[type[Method]]


def shortlist(problem: Problem) -> Shortlist:
    """The methods that are made for its kind come first, and all of them can be run on it."""
    ids = _constrained(problem) if problem.constraints else _unconstrained(problem)
    methods = (METHODS[each] for each in dict.fromkeys(ids))
    suited = (method for method in methods if not method.unsuited(problem))
    return Shortlist(_kind(problem), list(islice(suited, LENGTH)))


def _kind(problem: Problem) -> str:
    if not problem.constraints:
        if problem.size == 1:
            return "a function of one variable"
        if is_fit(problem):
            return "a least-squares problem"
        shape = "a smooth function" if problem.smooth else "a function that may have kinks"
        shape = "a quadratic" if problem.objective.quadratic else shape
        return f"{shape} in many variables" if problem.size > FEW_VARIABLES else shape
    if is_polyhedral(problem) and problem.objective.quadratic:
        return "a linear programme" if problem.objective.linear else "a quadratic programme"
    if not problem.smooth:
        return "a constrained problem that may have kinks"
    return f"a problem with {'linear' if is_polyhedral(problem) else 'nonlinear'} constraints"


def _unconstrained(problem: Problem) -> Iterator[str]:
    if problem.size == 1:
        yield from _ONE_VARIABLE
        if problem.smooth:
            yield from ("bisection", "secant", "newton")
    if is_fit(problem):
        yield from _LEAST_SQUARES
    if problem.fit:
        yield "sgd"
    if problem.size > MANY_VARIABLES:
        yield from _LITTLE_STORAGE
    if not problem.smooth and problem.size <= FEW_VARIABLES:
        yield from (*_DIRECT, *_POPULATIONS)
    yield from _DESCENT
    if 1 < problem.size <= FEW_VARIABLES:
        yield from _DIRECT[:2]
    if problem.size <= FEW_VARIABLES and _RIPPLES.search(problem.text) and not problem.fit:
        yield from _POPULATIONS
    if not problem.objective.quadratic:
        yield from _LEAST_SQUARES
    yield from _MORE_DESCENT


def _constrained(problem: Problem) -> Iterator[str]:
    yield from ("lp-simplex", "active-set")
    if not problem.smooth and problem.size <= FEW_VARIABLES:
        yield from _DIRECT[:3]  # as the inner method of the shifted penalty
    yield from (*_LAGRANGIAN, *_CONVEX_SETS, *_PENALTIES)
    yield from (
        "method-of-centres",
        "kowalik-osborne-ryan",
        *_POPULATIONS[:2],
        "bfgs",
        "damped-newton",
    )
    yield from ("nelder-mead", "cg-pr", "steepest-descent")
