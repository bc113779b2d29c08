"""The lowest point of a valley whose floor is too flat for Newton's method.

Along the floor of (x − 1)⁶ + (x − y)², the curvature is soon lost in the rounding of that across
it. But where f is all but zero, its values still tell which way is down.
"""

from itertools import compress

import numpy as np

from optviz.core.arrays import EPSILON, Mask, Vector, every, largest
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.local import Local

MOST_VARIABLES = 10
ALL_BUT_ZERO = 1e-9
"""Of a greater f, what is left to gain would not show."""
FLAT = 1e-9
"""A curvature that is this share of the greatest is along the floor."""
_STRIDES = [0.05 / 2**k for k in range(40)]
"""Scaled distances along the floor."""
MOST_DROPS = 6
DECIMALS = 3


def lowest_on_the_floor(problem: Problem, x: Vector) -> Vector:
    """The minimum `x` itself, unless f is all but zero there and is lower along its floor."""
    here = Sample(x, problem.value(x))
    is_suited = problem.text and problem.smooth and problem.size <= MOST_VARIABLES
    if not (is_suited and 0 < abs(here.f) < ALL_BUT_ZERO):
        return x
    curvatures, axes = (local := Local(problem, x)).principal
    firm = curvatures > FLAT * largest(curvatures)
    held = compress(problem.constraints, local.holding)
    if every(firm) or not all(each.function.linear for each in held):
        return x
    for stride in _STRIDES:
        # What is within the last digits of the point is no gain, or a level floor would be walked.
        blur = largest(curvatures) * (8 * EPSILON) ** 2 + problem.objective.rounding_error(here.x)
        if abs(here.f) <= blur:
            break
        for step in stride * local.scale * axes.T[~firm]:
            for aside in (here.x + step, here.x - step):
                found = _dropped(problem, aside, firm)
                if found.f < here.f - blur and problem.violation(found.x) <= problem.violation(x):
                    here = found
                    break
    # The floor is level to rounding for some way, so a round number there may be lower still.
    plain = here.x.round(DECIMALS) + 0.0
    is_lower = problem.value(plain) < here.f and problem.violation(plain) <= problem.violation(x)
    return plain if is_lower else here.x


def _dropped(problem: Problem, x: Vector, firm: Mask) -> Sample:
    """Back on the floor, which may curve, by Newton's steps across it."""
    here = Sample(x, problem.value(x))
    for _ in range(MOST_DROPS):
        local = Local(problem, here.x)
        if not local.differentiable or len(local.principal[0]) != len(firm):
            break
        x = np.asarray(here.x + local.scale * local.newton_step(within=firm))
        if not problem.value(x) < here.f:
            break
        here = Sample(x, problem.value(x))
    return here
