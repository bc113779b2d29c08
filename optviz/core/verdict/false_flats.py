"""Flats that are too wide to walk across, and yet are no minima."""

from collections.abc import Mapping

import numpy as np

from optviz.core.arrays import EPSILON, Mask, Vector, column_lengths, finite, rounding
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.local import Local, scale_of, touching
from optviz.core.verdict.polish import polish

NUDGE = 0.01
"""A variable is idle if a move of this share of its unit leaves f as it is."""
MOST_NUDGES = 30
FAINT = 1e-6
"""A change in the unknowns is lost on a model if it has this share of the greatest effect."""
CLEARLY = 1e-3
"""One fit is better than another if it is lower by this share."""
LOST = 1e-14
"""Terms that differ by only this share leave a model's curve less than two digits."""


def hides_a_slope(problem: Problem, here: Sample, slight: float) -> bool:
    """Whether a variable is idle, but for a `slight` change, as its exponential has vanished."""
    if not problem.objective.smooth:
        return False
    x, scale = here.x, scale_of(problem, here.x)
    if not (saturated := problem.objective.saturated(x)):
        return False
    held = _held_by_constraints(problem, x)
    for i in saturated:
        nudge = NUDGE * scale * (np.arange(len(x)) == i)
        changes = (abs(problem.value(x + side * nudge) - here.f) for side in (1, -1))
        is_idle = all(change <= slight + 8 * rounding(here.f) for change in changes)
        if not held[i] and (is_idle or _underflows(problem, here, nudge)):
            return True
    return False


def _held_by_constraints(problem: Problem, x: Vector) -> Mask:
    """The variables whose slopes, however slight, the constraints that are met can balance."""
    held = problem.jacobian(x)[touching(problem, x)].any(axis=0)
    if not held.any():
        return np.asarray(held)
    local = Local(problem, polish(problem, x))
    return np.asarray(held & ~(np.abs(local.residual) > CLEARLY * np.abs(local.gradient)))


def _underflows(problem: Problem, here: Sample, nudge: Vector) -> bool:
    """Whether f falls, one way or the other, until its slope is too small for floating point.

    Where f is all but 0, even the tail of an exponential changes it by more than rounding.
    """
    for side in (nudge, -nudge):
        height = here.f
        for x in (here.x + count * side for count in range(1, MOST_NUDGES + 1)):
            if not problem.value(x) <= height:
                break
            height = problem.value(x)
            if not problem.gradient(x) @ side:
                return True
    return False


def livelier_fit(problem: Problem, here: Sample) -> Sample | None:
    """The survey's fit, if it is better and its curve answers to more of the unknowns.

    A peak that misses every row, or a step that falls between two, is level all round.
    """
    if not (problem.fit and problem.smooth and problem.minimised.sum_of_squares()):
        return None
    if (x := problem.scale.answer) is None or problem.violation(x) > problem.violation(here.x):
        return None
    found = Sample(x, problem.value(x))
    is_better = found.f < here.f - CLEARLY * abs(here.f)
    return found if is_better and _freedom(problem, here.x) < _freedom(problem, x) else None


def lower_by_residuals(problem: Problem, here: Sample, small_gain: float) -> Sample | None:
    """The end of a Gauss–Newton step, if that is clearly lower, and by more than a `small_gain`.

    A sum of squares has half its residuals' digits, and is level where they still show a slope.
    """
    if not (problem.smooth and (squares := problem.minimised.sum_of_squares())):
        return None
    residuals, jacobian = squares.residuals(here.x), squares.jacobian(here.x)
    if not (finite(residuals) and finite(jacobian)):
        return None
    lengths = column_lengths(jacobian)
    x = here.x - np.linalg.lstsq(jacobian / lengths, residuals, rcond=EPSILON)[0] / lengths
    found = Sample(x, problem.value(x))
    is_lower = found.f < here.f - max(CLEARLY * abs(here.f), small_gain)
    return found if is_lower and problem.violation(x) <= problem.violation(here.x) else None


def has_lost_its_digits(problem: Problem) -> bool:
    """Whether a linear model's terms are alike only because a predictor is far from zero.

    Over a few minutes of Unix time, t² is a straight line to its last digit.
    """
    fit = problem.fit
    if not (fit and fit.is_least_squares and fit.response and problem.objective.quadratic):
        return False
    columns = fit.some_predictors()
    nearer = {name: each - each.min() + np.ptp(each) for name, each in columns.items()}
    return bool(fit.advice()) and _rank(problem, columns) < _rank(problem, nearer)


def _rank(problem: Problem, predictors: Mapping[str, Vector]) -> int:
    """How many of a linear model's terms can be told apart at these values of its predictors."""
    assert problem.fit
    curves = [problem.fit.model(x, predictors) for x in np.eye(problem.size + 1, problem.size)]
    terms = (np.array(curves[:-1]) - curves[-1]).T
    if not finite(terms):
        return 0
    return int(np.linalg.matrix_rank(terms / column_lengths(terms), rtol=LOST))


def _freedom(problem: Problem, x: Vector) -> int:
    """In how many independent ways the unknowns move the residuals."""
    squares = problem.minimised.sum_of_squares()
    assert squares
    effects = squares.jacobian(x) * np.maximum(np.abs(x), problem.scale.variables)
    return int(np.linalg.matrix_rank(effects, rtol=FAINT)) if finite(effects) else 0
