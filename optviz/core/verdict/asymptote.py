"""Telling a minimum from a place where f has only levelled off on its way to infinity."""

import math
from collections.abc import Callable
from functools import partial
from itertools import compress

import numpy as np

from optviz.core.arrays import Mask, Vector, largest, rounding, unit
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.descent import MOST_AXES
from optviz.core.verdict.local import Local, scale_of, touching
from optviz.core.verdict.restoration import restored

_BACK = (0.5, *(1 - 10.0**-k for k in range(1, 16)), 1, 1.1, 2, 10)
"""Scaled distances that lead from a far point through every order of magnitude, and beyond 0."""
_HALVINGS = 20
ON_RAY = 0.1
"""A feasible point this near to a ray, in scaled distance, counts as on it."""


def levels_off(local: Local, firm: Mask, here: Sample, start: Vector, slight: float) -> bool:
    """Whether f never rises along some ray from here, though it changes the opposite way.

    A smooth formula cannot be constant on a ray without being so on the whole line, so it is
    in truth still falling, by less than floating point can show. That holds only as far as
    the same formula does: up to a kink, or a constraint that does not touch this point.
    A change in f of no more than `slight` counts as none.
    """
    problem, size = local.problem, len(here.x)
    noise, scale = 8 * rounding(here.f), scale_of(problem, here.x)
    travelled = (here.x - start) / scale
    flat_axes = local.principal[1].T[~firm][:MOST_AXES]
    rays = [*flat_axes, *np.eye(size)[np.argsort(-np.abs(travelled))[:MOST_AXES]]]
    rays += [ray / largest(ray) for ray in (travelled, here.x / scale) if ray.any()]

    met = touching(problem, here.x)
    constraints = compress(problem.constraints, met)
    functions = [problem.objective, *(each.function for each in constraints)]
    pieces = [function.piece(here.x) for function in functions]

    def same_formulas(x: Vector) -> bool:
        newly_met = touching(problem, x) & ~met
        return not newly_met.any() and pieces == [function.piece(x) for function in functions]

    def rise(ray: Vector, distance: float) -> float:
        x = here.x + distance * scale * ray
        found = restored(problem, x, local.holding, reach=2 * ON_RAY)
        if found is None or not largest((found - x) / scale_of(problem, x)) <= ON_RAY:
            return math.inf
        return problem.value(found) - here.f if same_formulas(found) else math.inf

    for ray in (side * ray for ray in rays for side in (1, -1)):
        if all(rise(ray, distance) <= noise for distance in (0.3, 1, 10, 1000)):
            visible = noise + slight
            far = _where_it_changes(partial(rise, -ray), visible)
            if far and not _begins_at_a_kink(problem, here, -far * scale * ray, visible):
                return True
    return False


def _where_it_changes(rise: Callable[[float], float], visible: float) -> float | None:
    """A distance back at which f has visibly left its level, and is still finite."""
    rises = {}
    for distance in _BACK:
        rises[distance] = abs(rise(distance))
        if visible < rises[distance] < math.inf:
            return distance
    far = next((distance for distance in _BACK if not rises[distance] <= visible), None)
    if far is None:
        return None
    # A steep exponential can go from nothing to an overflow between two of those.
    near = max([0.0, *(distance for distance in _BACK if distance < far)])
    for _ in range(_HALVINGS):
        change = abs(rise(middle := (near + far) / 2))
        if visible < change < math.inf:
            return middle
        near, far = (middle, far) if change <= visible else (near, middle)
    return None


def _begins_at_a_kink(problem: Problem, here: Sample, back: Vector, visible: float) -> bool:
    """Whether f leaves its level all at once, somewhere along this move, as √(x²) − x does.

    A formula that only levels off leaves it gradually.
    """
    near, far = 0.0, 1.0

    def rise(x: Vector) -> float:
        return abs(problem.value(x) - here.f)

    visible = max(visible, 1e-9 * min(rise(here.x + back), 1.0))
    for _ in range(45):
        middle = (near + far) / 2
        near, far = (near, middle) if rise(here.x + middle * back) > visible else (middle, far)
    edge = here.x + far * back
    step = 1e-6 * unit(back) * largest(scale_of(problem, edge) * unit(back))
    return rise(edge) < 2 * visible and 20 * visible < rise(edge + step) < math.inf
