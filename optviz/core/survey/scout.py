"""A walk downhill that measures each variable by its own size, and so needs no scale."""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Mask, Vector, largest, rounding
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.local import Local
from optviz.core.verdict.restoration import restored

STRIDE = 0.5
"""No first trial changes a variable by more than this share of its size."""
VANISHED = 1e-11
"""A variable that has shrunk to this share of its first size is zero."""
BLURRED = 1e-5
"""Where boundaries are tangent, rounding cannot tell this share of that size from zero."""


class Floor(NamedTuple):
    """Where a walk ended. Only a run and its verdict can tell whether this is an optimum."""

    x: Vector
    f: float
    settled: Mask
    """The coordinates that came to rest, and not at zero."""


def feasible_near(problem: Problem, x: Vector, sizes: Vector, hold: Mask | None = None) -> Sample:
    """The nearest feasible point and its value, which is +∞ if none is found."""
    found = restored(problem, x, hold, sizes)
    return Sample(x, math.inf) if found is None else Sample(found, problem.value(found))


def walk_down(problem: Problem, start: Sample, sizes: Vector, reach: float = 1e14) -> Floor | None:
    """The floor below a feasible start; None if f levels off, or falls beyond `reach` sizes."""
    here, scale = start, sizes
    for _ in range(50):
        alive = np.abs(here.x) > VANISHED * sizes
        scale = np.where(alive, np.maximum(np.abs(here.x), scale / 10), scale)
        local = Local(problem, here.x, scale)
        step = local.newton_step() if local.differentiable else np.zeros(len(scale))
        lower = _step_down(local, here, step)
        if lower is here:
            break
        here = lower
        if largest(here.x / sizes) > reach or here.f < -1e200:
            return None
    if (grown := np.abs(here.x) > 5 * sizes).any():
        beyond = feasible_near(problem, np.where(grown, 2 * here.x, here.x), scale)
        if beyond.f <= here.f and largest((beyond.x - here.x) / scale) > 0.5:
            return None
    settled = np.abs(here.x) > VANISHED * sizes
    if problem.smooth:
        settled &= np.abs(step * scale) <= 1e-3 * np.abs(here.x)
    else:
        settled &= np.abs(here.x) > 0.03 * sizes
    blurred = settled & (np.abs(here.x) < BLURRED * sizes)
    if blurred.any() and problem.constraints and Local(problem, here.x, sizes).is_pinched:
        settled &= ~blurred
    origin = np.zeros(len(scale))
    if all(problem.value(x) <= here.f for x in (origin, here.x / 2)) and not problem.violation(
        origin
    ):
        return Floor(origin, problem.value(origin), origin != 0)
    return Floor(here.x, here.f, settled)


def _step_down(local: Local, here: Sample, newton: Vector) -> Sample:
    """Shorten the step until it leads down, or lengthen it for as long as that pays."""
    problem, scale = local.problem, local.scale
    noise = rounding(here.f) + 1e-12 * largest(local.gradient) * len(problem.constraints)

    def at(step: Vector) -> Sample:
        x = here.x + scale * step
        found = feasible_near(problem, x, scale, local.holding)
        wandered = largest((found.x - x) / scale) > 3 * largest(step) + 1e-4
        if wandered or _leaps_at_zero(problem, here, found, scale):
            return Sample(x, math.inf)
        return found

    step = newton * min(1.0, STRIDE / (largest(newton) or 1.0))
    if not -float(local.residual @ step) > noise:
        settled = at(0 * step)  # onto a boundary that is all but reached
        return settled if settled.f < here.f - noise else here
    first = step
    for _ in range(12):
        if (best := at(step)).f < here.f - noise:
            break
        step = step / 4
    else:
        return here
    for _ in range(20 if step is first else 0):
        step = 2 * step
        if not (further := at(step)).f < best.f - noise:
            break
        best = further
    if largest(first) > STRIDE / 2:
        tenfold = _tenfold(local, first)
        best = tenfold if tenfold.f < best.f else best
    return best


def _tenfold(local: Local, step: Vector) -> Sample:
    """The step taken in the variables' logarithms, so far that one changes by a factor of ten."""
    x, scale = local.x, local.scale
    shares = np.where(np.abs(x) > scale / 100, step * scale / x, 0.0)
    aim = x * 10 ** (shares / (largest(shares) or 1.0))
    found = feasible_near(local.problem, aim, np.where(shares, np.abs(aim), scale), local.holding)
    return found if (found.x * x >= 0).all() else Sample(aim, math.inf)


def _leaps_at_zero(problem: Problem, a: Sample, b: Sample, scale: Vector) -> bool:
    """Whether a variable changes sign between the points, across a pole, a ridge or a gap."""
    for i in np.flatnonzero((a.x * b.x < 0) & (np.abs(b.x) > VANISHED * scale)):
        between = a.x + (b.x - a.x) * a.x[i] / (a.x[i] - b.x[i])
        between[i] = 0.0
        found = feasible_near(problem, between, scale)
        repelled = abs(found.x[i]) > 0.2 * abs(a.x[i] - b.x[i])
        if repelled or not found.f <= a.f + 1e-9 * abs(a.f):
            return True
    return False
