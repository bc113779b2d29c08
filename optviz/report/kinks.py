"""Multipliers at a kink of the objective, where some mean of its pieces' gradients stands for ∇f.

That is the condition of Clarke (1976). The pieces are found by looking around the point.
"""

import math

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, finite, largest, norm
from optviz.core.problem import Problem
from optviz.core.verdict.cones import nonnegative_fit

REACH = 1e-6
"""How far around it they are looked for, as a share of the variables' sizes."""
LOOKS, MOST_VARIABLES, MOST_PIECES = 400, 8, 32
BALANCED = 1e-4
"""The share of the gradients that the forces may leave over."""
DIGITS = 4


def multipliers_at_kink(problem: Problem, x: Vector, active: Mask, scale: Vector) -> Vector:
    """For each `active` constraint its multiplier, or NaN unless that is plainly the only one."""
    unknown = np.full(int(active.sum()), math.nan)
    if len(x) > MOST_VARIABLES or (gradients := _of_each_piece(problem, x, active, scale)) is None:
        return unknown
    normals, size = problem.jacobian(x)[active] * scale, largest(gradients)
    lengths = np.array([norm(row) for row in normals])
    if not (finite(normals) and finite(gradients) and size and lengths.all()):
        return unknown
    # Σθg − Σλ∇c = 0 and Σθ = 1, with a column for each θ and then for each λ.
    means = np.column_stack([gradients / size, np.ones(len(gradients))])
    pushes = np.column_stack([-normals / lengths[:, None], np.zeros(len(normals))])
    columns, wanted = np.vstack([means, pushes]).T, np.eye(len(x) + 1)[-1]
    equalities = problem.equalities[active]
    both_ways = np.hstack([columns, -pushes[equalities].T])
    fit = nonnegative_fit(both_ways, wanted)
    if norm(both_ways @ fit - wanted) > BALANCED:
        return unknown
    forces = fit[len(means) : columns.shape[1]]
    forces[equalities] -= fit[columns.shape[1] :]
    _, strengths, trades = np.linalg.svd(columns)
    can_be_traded = np.abs(trades[int((strengths > BALANCED).sum()) :, len(means) :]) > BALANCED
    found = np.where(np.abs(forces) < BALANCED, 0.0, forces * size / lengths)
    return np.where(can_be_traded.any(axis=0), math.nan, [float(f"{m:.{DIGITS}g}") for m in found])


def multipliers_beside_a_cliff(problem: Problem, x: Vector, active: Mask) -> Vector:
    """Likewise, where f's slope is infinite in some variables, as √y's is at the bound y = 0.

    Those stay where they are, and the rest must balance among themselves.
    """
    gradient, normals = problem.gradient(x), problem.jacobian(x)[active]
    found, free = np.full(len(normals), math.nan), np.isfinite(gradient)
    holding = normals[:, free].any(axis=1)
    pinned = normals[~holding][:, ~free]
    is_held_alone = pinned[np.count_nonzero(pinned, axis=1) == 1].any(axis=0)
    if free.all() or not (finite(normals) and holding.any() and is_held_alone.all()):
        return found
    columns = normals[holding][:, free].T
    forces, _, rank, _ = np.linalg.lstsq(columns, gradient[free])
    is_balanced = norm(columns @ forces - gradient[free]) <= BALANCED * norm(gradient[free])
    if rank == len(forces) and is_balanced:
        found[holding] = forces
    return found


def _of_each_piece(problem: Problem, x: Vector, active: Mask, scale: Vector) -> Matrix | None:
    """The scaled gradients. None if an active constraint has a kink too, or if the pieces turn."""
    held = [each.function for each, on in zip(problem.constraints, active, strict=True) if on]
    own_pieces = [function.piece(x) for function in held]
    found: dict[object, Vector] = {}
    for shift in REACH * scale * np.random.default_rng(0).standard_normal((LOOKS, len(x))):
        if [function.piece(x + shift) for function in held] != own_pieces:
            return None
        gradient = problem.gradient(x + shift) * scale
        first = found.setdefault(problem.objective.piece(x + shift), gradient)
        if len(found) > MOST_PIECES or not norm(gradient - first) <= BALANCED * (norm(first) or 1):
            return None
    return np.array(list(found.values())) if len(found) > 1 else None
