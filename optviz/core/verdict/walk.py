"""Beyond a point's neighbourhood: how near is the first ridge, and where does a flat lead?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product

import numpy as np

from optviz.core.arrays import Mask, Vector, largest, rounding
from optviz.core.function import Linear
from optviz.core.objective import Sample
from optviz.core.problem import Constraint, Problem
from optviz.core.verdict.descent import MOST_AXES, feasible_sample
from optviz.core.verdict.escape import TINY
from optviz.core.verdict.local import Local, touching
from optviz.core.verdict.restoration import restored

_RIDGE_RADII = [0.3 / 2**k for k in range(20, -1, -1)]
_STRIDES = [1e-3 * 1.4**k for k in range(32)]
"""Scaled distances along a flat, out to some thirty units."""
ROOMY = 10.0
"""In units this large, a variable may change its sign as it settles."""
UNDONE = 0.02
"""The constraints have taken a step back if only this share of it is left."""
HOPELESS = 1e-2
"""Newton's steps will not get to a level if one of them gains only this share of the way."""
_FLOOR_STRIDES = (0.01, 0.03, 0.1, 0.3)
_ABOVE_ZERO = 1e-20
"""A floor that rises by less may be level at 0, where rounding has no size to go by."""
_TOWARDS_ZERO = [1 - 0.7**k for k in range(1, 100)]
"""Shares of the way from a far point back to the origin, through every order of magnitude."""


def nearest_ridge(problem: Problem, here: Sample, scale: Vector, visible: float) -> float:
    """The scaled distance to a crest of f along any axis, or +∞ if none is close."""
    nearest = math.inf
    for axis in np.diag(scale)[:4]:
        for side in (axis, -axis):
            crest, height = 0.0, 0.0
            for radius in (each for each in _RIDGE_RADII if each < 2 * nearest):
                rise = problem.value(here.x + radius * side) - here.f
                if rise > height:
                    crest, height = radius, rise
                elif visible < height < math.inf and rise < 0.9 * height:
                    nearest = min(nearest, crest)
                    break
    return nearest


def across_the_flat(local: Local, here: Sample, firm: Mask, negligible: float) -> Sample:
    """The lowest point on any straight walk from `here` along which f never rises.

    Beyond a kink only a slope counts: each tread of a staircase is a minimum of its own.
    """
    problem, lowest = local.problem, here
    pieces, tolerance = problem.objective.piece(here.x), negligible + 8 * rounding(here.f)
    for path in _straight_paths(local, here.x, firm):
        floor = here.f
        for x in path:
            found = feasible_sample(problem, x, local.holding)
            if not found.f <= floor + tolerance:
                break
            has_dropped = found.f < floor - tolerance and problem.objective.piece(found.x) != pieces
            if has_dropped and abs(problem.gradient(found.x) @ (found.x - here.x)) <= tolerance:
                break
            if largest((found.x - x) / local.scale) > 0.1:  # a constraint is in the way
                break
            floor = min(floor, found.f)
            lowest = found if found.f < lowest.f - tolerance else lowest
            left, taken = (largest((each - here.x) / local.scale) for each in (found.x, x))
            if left < UNDONE * taken:
                break
    return lowest


def along_the_floor(local: Local, here: Sample, firm: Mask, negligible: float) -> Sample:
    """The same for a valley that curves: one variable is moved, and the others settle.

    They might settle in another valley, so a lower point counts only if the floor slopes there.
    """
    problem, lowest = local.problem, here
    tolerance = negligible + 8 * rounding(here.f)
    if not (problem.smooth and 1 < problem.size <= 6) or touching(problem, here.x).any():
        return here
    leading = {int(np.abs(axis).argmax()) for axis in local.principal[1].T[~firm][:2]}
    for i, side in product(leading, (1, -1)):
        floor = here
        for stride in _FLOOR_STRIDES:
            x = floor.x.copy()
            x[i] = here.x[i] + side * stride * local.scale[i]
            found = _least_with_one_held(problem, x, i, ROOMY * local.scale, floor.f, tolerance)
            if not found.f <= floor.f + tolerance:
                break
            floor, by_slope = found, problem.gradient(found.x)[i] * (here.x[i] - found.x[i])
            if found.f < lowest.f - tolerance and by_slope > (here.f - found.f) / 2:
                lowest = found
    return lowest


def _straight_paths(local: Local, x: Vector, firm: Mask) -> Iterator[Iterator[Vector]]:
    flat = local.principal[1].T[~firm][:MOST_AXES]
    rays = [*flat]
    if len(flat) > 1:  # the principal axes are then arbitrary, so try the variables' own too
        own = np.flatnonzero((flat**2).sum(axis=0) > 0.99)[:MOST_AXES]
        rays += [*np.eye(len(x))[own], flat.T @ flat.sum(axis=1)]
    for ray in (side * local.scale * ray for ray in rays for side in (1, -1)):
        yield (x + stride * ray for stride in _STRIDES)
    for part in (*(ray * (ray @ x) for ray in flat), flat.T @ (flat @ x)):
        if largest(part) > 10:
            yield (x - share * part for share in _TOWARDS_ZERO)


def valley_has_no_end(problem: Problem, here: Sample, start: Vector) -> bool:
    """Whether a variable has run off along a valley, perhaps curved, whose floor still falls.

    The floor is f at its least with that variable held. Beyond the point it must not rise, and
    behind it must rise as the tail of a power does, by a like factor for each halving; or in any
    way, if the variable's exponential has vanished.
    """
    sizes = np.abs(here.x)
    run_off = sizes > 100 * np.abs(start).clip(1.0, 100.0)
    far = [int(i) for i in np.argsort(-sizes)[:2] if run_off[i]]
    saturated = problem.objective.saturated(here.x) if problem.objective.smooth else []
    vanished = [i for i in saturated if sizes[i] > 1][:2]
    for i in dict.fromkeys(far + vanished) if problem.size <= 20 else ():
        for least_unit in (ROOMY,) if i not in far else (TINY, ROOMY):
            floor = partial(_floor, problem, here.x, i, least_unit)
            ahead = [each.f for each in floor(2.0, 4)]
            if len(ahead) == 4 and ahead[-1] <= ahead[0] + 8 * rounding(ahead[0]):
                break
        else:
            continue
        halvings = int(math.log2(sizes[i]))
        rises = (each.f - ahead[0] for each in floor(0.5, halvings))
        visible = 1e4 * rounding(ahead[0]) + 4 * abs(ahead[0] - ahead[-1])
        tail = np.array([*islice((rise for rise in rises if rise > visible), 5)])
        if i in vanished and largest(tail) > _ABOVE_ZERO:
            return True
        factors = tail[1:] / tail[:-1]
        if len(tail) == 5 and factors.min() > max(1.3, factors.max() / 1.5):
            return True
    return False


def _floor(
    problem: Problem, x: Vector, i: int, least_unit: float, factor: float, count: int
) -> Iterator[Sample]:
    """The valley's floor at `x`, and then each time that variable `i` is multiplied by `factor`."""
    growth = np.ones(len(x))
    growth[i] = factor
    found = _least_with_one_held(problem, x, i, least_unit)
    for left in reversed(range(count)):
        if not math.isfinite(found.f):
            return
        yield found
        if not left:
            return
        last, found = found, _least_with_one_held(problem, found.x * growth, i, least_unit)
        growth = np.nan_to_num(found.x / last.x, nan=1.0).clip(1 / 64, 64)


def _least_with_one_held(
    problem: Problem,
    x: Vector,
    i: int,
    least_units: Vector | float,
    to_reach: float = math.inf,
    tolerance: float = 0.0,
) -> Sample:
    """Damped Newton steps, with every variable in units of its own size, if that is greater.

    They end once they gain little beside the `tolerance`, or beside the way down `to_reach`.
    """
    held = Constraint(Linear(np.eye(len(x))[i], x[i]), True, "")
    pinned = replace(problem, constraints=(*problem.constraints, held), survey=None)
    sizes = np.full(len(x), least_units)

    def sample(at: Vector, hold: Mask | None) -> Sample:
        feasible = restored(pinned, at, hold, sizes)
        return (
            Sample(at, math.inf) if feasible is None else Sample(feasible, pinned.value(feasible))
        )

    best = sample(x, None)
    for _ in range(12 if math.isfinite(best.f) else 0):
        local = Local(pinned, best.x, np.maximum(np.abs(best.x), sizes))
        if not local.differentiable:
            break
        step = local.newton_step()
        step *= local.scale * min(1.0, 0.9 / max(largest(step), TINY))
        trials = (sample(best.x + share * step, local.holding) for share in (1, 0.3, 0.03))
        if (lower := next((each for each in trials if each.f < best.f), None)) is None:
            break
        gain, best = best.f - lower.f, lower
        if gain <= max(rounding(best.f), tolerance / 10, HOPELESS * (best.f - to_reach)):
            break
    return best
