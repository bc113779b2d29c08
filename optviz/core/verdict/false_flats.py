"""Flats that are too wide to walk across, and yet are no minima."""

import numpy as np

from optviz.core.arrays import Vector, finite, rounding
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.local import scale_of, touching

NUDGE = 0.01
"""A variable is idle if a move of this share of its unit leaves f as it is."""
MOST_NUDGES = 30
FAINT = 1e-6
"""A change in the unknowns is lost on a model if it has this share of the greatest effect."""
CLEARLY = 1e-3
"""One fit is better than another if it is lower by this share."""


def hides_a_slope(problem: Problem, here: Sample, slight: float) -> bool:
    """Whether a variable is idle, but for a `slight` change, as its exponential has vanished."""
    if not problem.objective.smooth:
        return False
    x, scale = here.x, scale_of(problem, here.x)
    held = problem.jacobian(x)[touching(problem, x)].any(axis=0)
    for i in problem.objective.saturated(x):
        nudge = NUDGE * scale * (np.arange(len(x)) == i)
        changes = (abs(problem.value(x + side * nudge) - here.f) for side in (1, -1))
        is_idle = all(change <= slight + 8 * rounding(here.f) for change in changes)
        if not held[i] and (is_idle or _underflows(problem, here, nudge)):
            return True
    return False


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


def _freedom(problem: Problem, x: Vector) -> int:
    """In how many independent ways the unknowns move the residuals."""
    squares = problem.minimised.sum_of_squares()
    assert squares
    effects = squares.jacobian(x) * np.maximum(np.abs(x), problem.scale.variables)
    return int(np.linalg.matrix_rank(effects, rtol=FAINT)) if finite(effects) else 0
