"""How well the data settle the unknowns of a least-squares fit."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optviz.core.arrays import (
    EPSILON,
    Mask,
    Matrix,
    Vector,
    column_lengths,
    finite,
    largest,
    norm,
    unit,
)
from optviz.core.text import count, listed, num
from optviz.report.estimates import needs_more_digits
from optviz.report.notation import symbol
from optviz.report.solution import Solution, null_space

LOST = 1e-12
"""With J's columns of length 1, a singular value below this is rounding error, …"""
FAINT = 1e-7
"""… and below this, so nearly is its square, by which f tells the unknowns apart."""
POOR = 4
"""A χ² so many of its own standard deviations above its mean is no chance."""
UNSEEN = 1e-4
"""Rounding may move an exact fit's curve by this share of the data's range."""
UNBALANCED = 0.05
"""At a smooth minimum no change in the curve has a greater cosine with the residuals."""
NOT_SMOOTH = "There are no standard errors, as the fit is not smooth here."
ONLY_SQUARES = "Standard errors are given only for least squares."
KEEP_DIGITS = "The unknowns offset one another closely, so keep every digit shown."
SPOILT, MORE_DIGITS = 0.02, 8
"""An unknown gets more digits than four, up to so many, while its last raises f by this share."""
PART = 1e-6
"""An unknown has a part in a direction of length 1 if its entry is larger than this."""


class Uncertainty(NamedTuple):
    errors: Vector
    """The standard error of each unknown; NaN where it has none."""
    meaning: str = ""
    """What the errors are, or why there are none."""
    warning: str = ""
    derived: Mapping[str, float] = MappingProxyType({})
    """The standard errors of those of the problem's defined quantities that have one."""
    leeways: Vector | None = None
    """The standard error that each unknown would have if all the others were known."""


_KNOWN: WeakKeyDictionary[Solution, Uncertainty] = WeakKeyDictionary()


def uncertainty_of(solution: Solution) -> Uncertainty:
    if solution not in _KNOWN:
        _KNOWN[solution] = _worked_out(solution)
    return _KNOWN[solution]


def _worked_out(solution: Solution) -> Uncertainty:
    """The square roots of the diagonal of s²(JᵀJ)⁻¹, where s² = ‖r‖² / degrees of freedom.

    JᵀJ is never formed, since that would lose half the digits. Constraints that hold the answer
    are taken as exact: J is restricted to the directions that they leave free.
    """
    problem, x = solution.problem, solution.x
    unknown = np.full(len(x), math.nan)
    is_least_squares = problem.fit and problem.fit.is_least_squares
    if not (is_least_squares and (squares := problem.minimised.sum_of_squares())):
        return _of_another_loss(solution)
    holding = solution.active if solution.multipliers is None else solution.multipliers != 0
    with np.errstate(all="ignore"):
        residuals, jacobian = squares.residuals(x), squares.jacobian(x)
        normals = problem.jacobian(x)[holding | problem.equalities]
    if solution.at_kink or not (finite(jacobian) and finite(normals)):
        return Uncertainty(unknown, NOT_SMOOTH)

    effects = np.linalg.norm(jacobian * x, axis=0)
    jacobian = np.where((x != 0) & (effects < LOST * norm(residuals)), 0.0, jacobian)
    lengths = column_lengths(jacobian)
    free = null_space(normals / lengths)
    strengths, directions = _singular(jacobian / lengths @ free)
    directions = directions @ free.T
    seen = strengths > LOST
    freedom = len(residuals) - int(seen.sum())
    held, lost = ~_have_a_part(free.T), _have_a_part(directions[~seen])
    names = np.array([symbol(name) for name in problem.variables])
    idle = lost & ~jacobian.any(axis=0)
    faint = _have_a_part(directions[seen & (strengths < FAINT)], 0.01)
    warning = _warning(names[idle].tolist(), names[lost & ~idle].tolist(), names[faint].tolist())
    assert problem.fit
    if lost.any() and not idle.any():
        warning = " ".join([warning, *problem.fit.advice()])
    fine = UNSEEN * float(np.ptp(problem.fit.observed)) if problem.fit.response else 0.0
    if freedom <= 0:
        meaning = "No degrees of freedom are left, so there are no standard errors."
        return Uncertainty(unknown, meaning, warning, leeways=fine / lengths)

    scatter = norm(residuals) / math.sqrt(freedom)
    is_exact = norm(residuals) <= 16 * EPSILON * norm(np.abs(jacobian) @ np.abs(x))
    pull = largest(directions[seen] @ (residuals @ jacobian / lengths))
    if not is_exact and pull > UNBALANCED * norm(residuals):  # as at b = 0 for 0ᵇ, which jumps
        return Uncertainty(unknown, NOT_SMOOTH)
    axes = directions[seen] / strengths[seen, None] / lengths * (0.0 if is_exact else scatter)
    errors = np.where(held | lost, math.nan, np.linalg.norm(axes, axis=0))
    derived = {}
    for name, function in problem.defined.items():
        with np.errstate(all="ignore"):
            gradient = function.gradient(x)
        parts = np.abs(directions @ unit(gradient / lengths))
        if finite(gradient) and largest(parts[~seen]) <= PART < largest(parts[seen]):
            derived[name] = norm(axes @ gradient)

    has_divisors = problem.fit is not None and problem.fit.errors is not None
    sentences = ["The model passes through every row."]
    if not is_exact:
        sentences = [_meaning(scatter, freedom, has_divisors, bool(len(normals)))]
    if not np.isfinite(errors).any():
        sentences = []
    if held.any():
        sentences.append(f"The constraints fix {listed(names[held].tolist())}.")
    leeways = (fine if is_exact else scatter) / lengths
    if not warning and any(map(needs_more_digits, errors.tolist(), leeways.tolist(), strict=True)):
        warning = KEEP_DIGITS
        if (vague := names[errors > np.abs(x)].tolist()) and not problem.fit.advice():
            warning = f"The data hardly settle {listed(vague)}. {warning}"
    return Uncertainty(errors, " ".join(sentences), warning, derived, leeways)


def _of_another_loss(solution: Solution) -> Uncertainty:
    """It has no standard errors, but its unknowns must keep the digits that the fit needs."""
    problem, x = solution.problem, solution.x
    unknown = np.full(len(x), math.nan)
    if not problem.fit:
        return Uncertainty(unknown)
    least, steps = problem.value(x), 1e-3 * np.abs(x)
    with np.errstate(all="ignore"):
        for i, axis in enumerate(np.eye(len(x))):
            for _ in range(MORE_DIGITS):
                rise = max(problem.value(x + side * steps[i] * axis) for side in (1, -1)) - least
                if not SPOILT * max(abs(least), UNSEEN * problem.scale.f) < rise < math.inf:
                    break
                steps[i] /= 10
    is_delicate = bool((steps < 1e-5 * np.abs(x)).any())
    return Uncertainty(unknown, ONLY_SQUARES, KEEP_DIGITS if is_delicate else "", leeways=steps)


def _meaning(scatter: float, freedom: int, has_divisors: bool, is_held: bool) -> str:
    """The divisors of the residuals may be the rows' true errors, or only relative weights."""
    errors = "± is one standard error, from the scatter"
    proviso = ", if the active constraints hold exactly" if is_held else ""
    if not has_divisors:
        return f"{errors}, on {count(freedom, 'degree')} of freedom{proviso}."
    chi_squared = f"χ²/{freedom:,} = {num(scatter**2, 3)}"
    if scatter**2 > 1 + POOR * math.sqrt(2 / freedom):
        chi_squared += ": too large, if the model and errors are right"
    factor = num(1 / scatter, 3)
    return f"{chi_squared}. {errors}{proviso}; by the errors given, it is {factor} times that."


def _singular(matrix: Matrix) -> tuple[Vector, Matrix]:
    """A singular value for each column, however few the rows, and their directions as rows."""
    rows, columns = matrix.shape
    padded = np.vstack([matrix, np.zeros((max(columns - rows, 0), columns))])
    _, strengths, directions = np.linalg.svd(padded, full_matrices=False)
    return strengths, directions


def _have_a_part(directions: Matrix, least: float = PART) -> Mask:
    return np.asarray(np.linalg.norm(directions, axis=0) > least)


def _warning(idle: list[str], tangled: list[str], faint: list[str]) -> str:
    sentences = []
    if len(tangled) == 1:  # a constraint ties it to one that is idle
        idle, tangled = idle + tangled, []
    if tangled:
        sentences.append(f"{listed(tangled)} cannot be told apart: a change in one can be offset.")
    elif len(faint) > 1:
        sentences.append(f"{listed(faint)} can barely be told apart.")
    if idle:
        sentences.append(f"The data do not settle {listed(idle)}.")
    return " ".join(sentences)
