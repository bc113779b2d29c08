"""The last digits of an optimum, and how far they can be trusted.

No fixed tolerance can tell a true 1e-9 from noise. Newton's method on the KKT equations can, at
any scale: it takes noise to rounding level, and its next step measures the error that is left.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import EPSILON, Mask, Matrix, Vector, finite, largest, norm, rounding
from optviz.core.problem import Problem
from optviz.core.verdict.cones import nonnegative_fit
from optviz.core.verdict.local import scale_of
from optviz.report.tangency import AT_A_CUSP, NUDGE, is_precarious, is_tangency

NEAR = 1e-4
"""A constraint may be active if its boundary is this near, in scaled variables."""
REACH = 0.02
"""Refining may move a point only this far, relative to its size."""
SAFETY = 10
"""An error is taken to be up to this many times its estimate."""
SMALL_PROBLEM = 50
"""With more variables than this, fewer steps are affordable."""


class Refined(NamedTuple):
    x: Vector
    error: Vector
    """A bound on each coordinate's error."""
    held: Mask
    """The constraints that were solved as equations."""
    multipliers: Vector | None
    """Of the minimised function; None if there are none."""


def refined(problem: Problem, x: Vector) -> Refined | None:
    """The KKT point that `x` approximates, or None if Newton's method finds none."""
    scale = np.maximum(scale_of(problem, x), REACH * largest(x))
    tried: set[bytes] = set()
    for held, multipliers in _guesses(problem, x):
        if held.tobytes() in tried:
            continue
        tried.add(held.tobytes())
        found = newton(problem, x, held, multipliers)
        # Across a kink Newton's steps may leap to and fro, and end where they began by chance.
        is_near = found and largest((np.abs(found.x - x) + found.error / SAFETY) / scale) <= REACH
        if found and is_near and _is_no_worse(problem, found, x):
            return _without_false_multipliers(problem, found)
    return None


def _without_false_multipliers(problem: Problem, found: Refined) -> Refined:
    """Where boundaries touch there may be no multipliers, though a hair away there are huge ones.

    f is no guide to the true point: there a violation too small to compute buys a gain that shows.
    """
    x, multipliers = found.x, found.multipliers
    if multipliers is None or not multipliers.any():
        return found
    for share in (NUDGE, AT_A_CUSP):
        hair = share * np.maximum(np.abs(x), 1.0)
        for trial in _roundings(_zeroed(x, hair), list(range(len(x)))):
            if (np.abs(trial - x) <= hair).all() and is_tangency(problem, trial, x, multipliers):
                return found._replace(x=trial, multipliers=None)
    return found._replace(multipliers=None) if is_precarious(problem, x, multipliers) else found


def _guesses(problem: Problem, x: Vector) -> Iterator[tuple[Mask, Vector]]:
    """Which constraints may be active, with their multipliers; the farthest are given up first.

    All that touch the point come before those alone that push back, so that along a level edge
    a coordinate that is almost at its bound is taken to it.
    """
    distances = boundary_distances(problem, x)
    limits = np.unique(distances[distances <= NEAR])[::-1].tolist()
    most = 12 if len(x) <= SMALL_PROBLEM else 1
    for limit in limits[:most]:
        touching = problem.equalities | (distances <= limit)
        yield touching, fitted_multipliers(problem, x, touching)
    for limit in [*limits[:most], -np.inf]:
        multipliers = fitted_multipliers(problem, x, problem.equalities | (distances <= limit))
        yield problem.equalities | (multipliers > 0), multipliers


def boundary_distances(problem: Problem, x: Vector) -> Vector:
    """Each c over the length of its gradient, in scaled variables."""
    normals = np.nan_to_num(problem.jacobian(x) * scale_of(problem, x))
    return problem.constraint_values(x) / np.maximum([norm(row) for row in normals], 1e-300)


def fitted_multipliers(problem: Problem, x: Vector, active: Mask) -> Vector:
    """The λ, of the right signs, that bring Σλ∇c over the `active` constraints nearest to ∇f."""
    scale, multipliers = scale_of(problem, x), np.zeros(len(active))
    gradient, normals = problem.gradient(x) * scale, problem.jacobian(x)[active] * scale
    if not (active.any() and gradient.any() and finite(gradient) and finite(normals)):
        return multipliers
    lengths = np.array([norm(row) or 1.0 for row in normals])
    normals, equalities = normals / lengths[:, None], problem.equalities[active]
    fit = nonnegative_fit(np.vstack([normals, -normals[equalities]]).T, gradient / norm(gradient))
    forces = fit[: len(normals)]
    forces[equalities] -= fit[len(normals) :]
    multipliers[active] = forces * norm(gradient) / lengths
    return multipliers


class _Equations:
    """∇f − Σλ∇c = 0 and −c = 0 for the held constraints, linearised in z = (x, λ)."""

    def __init__(self, problem: Problem, z: Vector, held: Mask) -> None:
        x, multipliers = z[: problem.size], np.zeros(len(held))
        multipliers[held] = z[problem.size :]
        gradient, normals = problem.gradient(x), problem.jacobian(x)[held]
        self.residual = np.concatenate(
            [gradient - multipliers[held] @ normals, -problem.constraint_values(x)[held]]
        )
        corner = np.zeros((len(normals), len(normals)))
        # The curvature may be infinite across a held boundary, as x^1.5's is at x = 0.
        hessian = np.nan_to_num(problem.hessian(x, multipliers), posinf=0, neginf=0)
        self.matrix = np.block([[hessian, -normals.T], [-normals, corner]])
        self.terms = np.abs(self.matrix) @ np.abs(z) + np.append(np.abs(gradient), corner.sum(0))
        """The size of what is added up in each equation, to which its rounding is in proportion."""
        self.defined = finite(self.matrix) and finite(self.residual)


def newton(problem: Problem, x: Vector, held: Mask, multipliers: Vector) -> Refined | None:
    """Solve the KKT equations from `x`. None unless all the KKT conditions hold at the end."""
    size, z = len(x), np.concatenate([x, multipliers[held]])
    converged = False
    for _ in range(60 if size <= SMALL_PROBLEM else 3):
        equations = _Equations(problem, z, held)
        if not equations.defined:
            return None
        inverse = _pseudo_inverse(equations.matrix)
        step = -inverse @ equations.residual
        noise = EPSILON * (np.abs(inverse) @ equations.terms + np.abs(z))
        z = _zeroed(z + step, 1e-12 * np.abs(step))  # just below 0, f may be undefined
        if converged := bool((np.abs(step) <= 4 * noise).all()):
            break
    unsolved = np.abs(equations.matrix @ step + equations.residual)
    allowed = 1e-8 * (equations.terms + np.abs(equations.matrix) @ np.abs(step))
    if not finite(z) or (unsolved > allowed + 1e-14 * largest(equations.terms[:size])).any():
        return None

    error = SAFETY * (np.abs(step) + noise)
    # Where no multipliers exist, x converges while their estimates grow without bound.
    if not converged and largest(z[size:]) > 1e4 * largest(multipliers) > 0:
        return Refined(_zeroed(z, error)[:size], error[:size], held, None)
    z = _without_noise(problem, z, error, held)
    x, found = z[:size], np.zeros(len(held))
    found[held] = z[size:]
    inequalities = ~problem.equalities & ~held
    broken = problem.constraint_values(x) < -np.abs(problem.jacobian(x)) @ error[:size]
    if (found[~problem.equalities] < 0).any() or broken[inequalities].any():
        return None
    is_balanced = not held.any() or _balances(problem, x, found, error[:size])
    return Refined(x, error[:size], held, found if is_balanced else None)


def _balances(problem: Problem, x: Vector, multipliers: Vector, error: Vector) -> bool:
    """Not so on a boundary such as c² = 0, whose gradient vanishes and can hold nothing back."""
    gradient, normals = problem.gradient(x), problem.jacobian(x)
    left = np.abs(gradient - multipliers @ np.nan_to_num(normals, posinf=0, neginf=0))
    if not largest(left) > largest(gradient) / 2:
        return True
    scale = scale_of(problem, x)
    blur = np.nan_to_num(np.abs(problem.hessian(x)), posinf=0) @ (error + NUDGE * scale)
    return not (left > blur + NUDGE * abs(problem.value(x)) / scale).any()


def _pseudo_inverse(matrix: Matrix) -> Matrix:
    """Of a symmetric matrix, equilibrated so that its rank does not depend on the units."""
    scale = np.ones(len(matrix))
    for _ in range(8):
        rows = np.abs(matrix * scale * scale[:, None]).max(axis=1)
        scale /= np.sqrt(np.where(rows > 1e-200, rows, 1.0))
    inverse = np.linalg.pinv(matrix * scale * scale[:, None], 1e-12, hermitian=True)
    inverse[np.abs(inverse) < 4 * EPSILON * np.abs(inverse).max()] = 0.0
    return np.asarray(inverse * scale * scale[:, None])


def _zeroed(z: Vector, error: Vector) -> Vector:
    return np.where(np.abs(z) <= error, 0.0, z)


def _without_noise(problem: Problem, z: Vector, error: Vector, held: Mask) -> Vector:
    """Zero for what is within its error of zero, or solves the equations as well if it is zero."""
    z = _zeroed(z, error)
    small = np.flatnonzero((z != 0) & (np.abs(z) < 1e-3))
    if not len(small) or len(z) > SMALL_PROBLEM:
        return z
    before = _Equations(problem, z, held)
    allowed = 2 * np.abs(before.residual) + 4 * EPSILON * before.terms
    for chosen in (small, *small):
        trial = z.copy()
        trial[chosen] = 0.0
        after = _Equations(problem, trial, held)
        # A coordinate that the equations do not depend on is free, and not noise.
        matters = np.abs(before.matrix[chosen]).any(axis=-1).all()
        if matters and (np.abs(after.residual) <= allowed).all():
            z = trial
    return z


def _is_no_worse(problem: Problem, found: Refined, x: Vector) -> bool:
    """Whether refining kept to this optimum, and did not climb to a stationary point nearby."""
    before, after = problem.value(x), problem.value(found.x)
    if found.multipliers is None:
        return bool(np.isfinite(after))
    bought = np.abs(found.multipliers) @ np.abs(problem.constraint_values(x))
    hessian = np.nan_to_num(np.abs(problem.hessian(x)), posinf=0)
    cancelled = EPSILON * np.abs(x) @ hessian @ np.abs(x)
    return bool(after - before <= 1e-9 * abs(before) + SAFETY * (bought + cancelled) + 1e-15)


def rounded(problem: Problem, x: Vector) -> Refined:
    """Where Newton's method fails, as at a kink: the roundest point nearby that is no worse."""
    scale = scale_of(problem, x)
    height, gradient = problem.value(x), np.nan_to_num(problem.gradient(x), posinf=0, neginf=0)
    normals = np.nan_to_num(np.abs(problem.jacobian(x)), posinf=0)
    shortfalls = np.abs(problem.shortfalls(problem.constraint_values(x)))
    allowed = shortfalls + 8 * EPSILON * normals @ np.abs(x)
    highest = height + rounding(height) + 1e-12 * np.abs(gradient) @ np.abs(x)

    def is_as_good(trial: Vector) -> bool:
        broken = np.abs(problem.shortfalls(problem.constraint_values(trial)))
        near = largest((trial - x) / scale) <= 1e-3
        return bool(near and problem.value(trial) <= highest and (broken <= allowed).all())

    best = x
    everything, singly = list(range(len(x))), [[i] for i in range(min(len(x), 12))]
    for chosen in (everything, *singly):
        for trial in _roundings(best, chosen):
            if is_as_good(trial):
                best = trial
                break
    error = 1e-7 * np.abs(best)
    return Refined(best, error, problem.equalities, None)


def _roundings(x: Vector, chosen: list[int]) -> list[Vector]:
    """Copies of `x` with the chosen coordinates rounded, the roundest first."""
    values = x[chosen]
    small = np.abs(values) < NEAR * largest(x)
    choices = [np.zeros(len(values))]
    for digits in range(1, 6):
        short = np.array([float(f"{value:.{digits}g}") for value in values])
        choices += [np.where(small, 0.0, short), short]
    choices.append(np.where(small, 0.0, values))
    copies = np.tile(x, (len(choices), 1))
    copies[:, chosen] = choices
    return list(copies)
