"""Derivatives by finite differences, which hold up to the edge of a function's domain."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optviz.core.arrays import EPSILON, Array, Vector, finite

FIRST_STEP = EPSILON ** (1 / 3)
SECOND_STEP = EPSILON ** (1 / 4)

Sampled = Callable[[Vector], Any]
"""Gives a number or an array, with NaN for whatever is undefined."""


def first_derivatives(function: Sampled, x: Vector) -> Array:
    """The derivative by each variable, one to a row."""
    return _differences(function, x, FIRST_STEP, refinements=3)


def second_derivatives(gradient: Sampled, x: Vector) -> Array:
    """The Hessian. Its step is never refined, which would magnify the gradient's own error."""
    rows = _differences(gradient, x, SECOND_STEP, refinements=0)
    return (rows + rows.T) / 2


def _differences(function: Sampled, x: Vector, relative_step: float, refinements: int) -> Array:
    rows = []
    with np.errstate(all="ignore"):
        for shift in np.diag(relative_step * np.maximum(np.abs(x), 1.0)):
            central = (function(x + shift) - function(x - shift)) / (2 * shift.sum())
            if not finite(central):
                at_edge = _at_edge(function, x, shift, refinements)
                central = np.where(np.isfinite(central), central, at_edge)
            rows.append(central)
    return np.array(rows)


def _at_edge(function: Sampled, x: Vector, shift: Vector, refinements: int) -> Array:
    """Shorten the step until the estimate settles: beside an edge, log and sqrt bend sharply."""
    here = function(x)
    if not np.isfinite(here).any():
        return np.full(np.shape(here), np.nan)
    estimate = _from_defined_side(function, x, here, shift)
    for _ in range(refinements):
        shift = shift / 100
        finer = _from_defined_side(function, x, here, shift)
        noise = 64 * EPSILON * np.maximum(np.abs(here), 1.0) / shift.sum()
        settled = np.abs(finer - estimate) <= noise + 1e-4 * np.abs(finer)
        estimate = np.where(settled, estimate, finer)
        if settled.all():
            break
    # A variable that cannot move either way, as between equal bounds, changes nothing.
    return np.where(np.isfinite(here) & ~np.isfinite(estimate), 0.0, estimate)


def _from_defined_side(function: Sampled, x: Vector, here: Any, shift: Vector) -> Array:
    """The central difference, else the forward or the backward one; all are of second order."""
    ahead, behind = function(x + shift), function(x - shift)
    difference = ahead - behind
    for side, near in ((1, ahead), (-1, behind)):
        if np.isfinite(near).any() and not finite(difference):
            one_sided = side * (4 * near - 3 * here - function(x + 2 * side * shift))
            difference = np.where(np.isfinite(difference), difference, one_sided)
    return np.asarray(difference / (2 * shift.sum()))
