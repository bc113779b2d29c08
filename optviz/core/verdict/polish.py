"""The last digits of an optimum. Values of f cannot tell them apart, but gradients can."""

import numpy as np

from optviz.core.arrays import Vector, finite, largest, rounding
from optviz.core.problem import Problem
from optviz.core.verdict.local import ON_BOUNDARY, Local, has_a_tip, is_smooth_near, scale_of
from optviz.core.verdict.restoration import restored

FARTHEST = 0.05
"""A longer step, as a share of a coordinate or of 1, would be a move to another point."""


def polish(problem: Problem, x: Vector) -> Vector:
    """Newton's steps along the active constraints, for as long as they keep getting shorter."""
    if problem.size > 50 or not is_smooth_near(problem, x) or has_a_tip(problem, x):
        return x
    scale, longest = scale_of(problem, x), 2.0
    for _ in range(60):
        local = Local(problem, x, scale)
        if not local.differentiable:
            break
        step = _newton_step(local)
        if not largest(step) < longest or largest(scale * step / np.maximum(scale, 1)) > FARTHEST:
            break
        moved = restored(problem, x + scale * step, local.holding)
        noise = 8 * rounding(problem.value(x)) + 10 * ON_BOUNDARY * largest(local.gradient)
        noise += 1e-14 * largest(local.principal[0])
        if moved is None or not problem.value(moved) <= problem.value(x) + noise:
            break
        x, longest = moved, largest(step)
        if longest < 1e-14:
            break
    return x


def _newton_step(local: Local) -> Vector:
    """With the Hessian's diagonal brought to 1, so that a small variable is not lost in a large."""
    tangents, reduced = local.tangents, local.reduced_hessian
    bends = np.sqrt(np.abs(np.diag(reduced)))
    if not (finite(reduced) and bends.any()):
        return np.zeros(len(local.x))
    bends = np.where(bends > 0, bends, 1.0)
    balanced, slopes = reduced / np.outer(bends, bends), tangents.T @ local.residual / bends
    return np.asarray(tangents @ (-np.linalg.lstsq(balanced, slopes, rcond=1e-15)[0] / bends))


def is_misplaced(problem: Problem, x: Vector, polished: Vector) -> bool:
    """Whether a small coordinate is plainly wrong, though that makes little difference to f."""
    wrong = (np.abs(polished) < 0.1) & (np.abs(x - polished) > 0.01 * np.abs(polished))
    if not wrong.any() or (answer := problem.scale.answer) is None:
        return False
    small = problem.scale.units == np.abs(answer)
    confirmed = np.abs(answer - polished) < 1e-3 * np.abs(polished)
    return bool((wrong & small & confirmed).any())


def without_noise(problem: Problem, x: Vector) -> Vector:
    """`x` with zero for each coordinate that differs from it only by rounding."""
    tiny = np.abs(x) < 1e-12
    if not (tiny & (x != 0)).any():
        return x
    cleared = np.where(np.abs(x) < 1e-12 * scale_of(problem, x), 0.0, x)
    return cleared if problem.is_defined(cleared) else x
