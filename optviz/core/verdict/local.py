"""The first- and second-order picture of a problem at one point."""

import math
from functools import cached_property

import numpy as np

from optviz.core.arrays import (
    Mask,
    Matrix,
    Vector,
    finite,
    largest,
    norm,
    outer,
    some,
)
from optviz.core.function import Function
from optviz.core.problem import Problem
from optviz.core.verdict.cones import nonnegative_fit

ACTIVE = 1e-5
"""A constraint this near, in scaled distance, may hold the point in place."""
ON_BOUNDARY = 1e-13
NEAR = 1e-3
"""A minimum this near, in scaled distance, has been found if it is also hardly lower."""
SMALL = 0.1
"""A variable under this may have a unit of less than 1."""
STEEP, CHORD = 1e5, 1e-10
"""A constraint's slope that is over the first is checked over the second, a scaled distance."""


def scale_of(problem: Problem, x: Vector) -> Vector:
    """The unit in which each variable is measured: its own size, but at least 1.

    A variable whose answer is small has the size of that answer in place of 1.
    """
    sizes = np.abs(x)
    return np.maximum(sizes, problem.scale.units if some(sizes < SMALL) else 1.0)


def is_linear(problem: Problem) -> bool:
    return problem.objective.linear and all(c.function.linear for c in problem.constraints)


def is_smooth_near(
    problem: Problem, x: Vector, radius: float = NEAR, scale: Vector | None = None
) -> bool:
    """Whether any kinks are elsewhere, as that of a cube root is unless its argument is 0."""
    if problem.smooth:
        return True
    directions = np.random.default_rng(0).standard_normal((12, len(x)))
    steps = radius * (scale_of(problem, x) if scale is None else scale) * directions
    pieces = problem.pieces(x)
    return all(problem.pieces(x + step) == pieces for step in (*steps, *-steps))


def has_a_tip(problem: Problem, x: Vector) -> bool:
    """Whether the gradient turns at once, as that of a distance does where it is zero."""
    if not problem.text:  # differences are too rough to tell
        return False
    way = scale_of(problem, x) * np.random.default_rng(0).standard_normal(len(x))
    wide, close = (
        norm(problem.gradient(x + share * way) - problem.gradient(x - share * way))
        for share in (1e-3, 1e-6)
    )
    return close > wide / 2 > 1e-6 * norm(problem.gradient(x + 1e-3 * way))


def boundaries(problem: Problem, x: Vector, scale: Vector) -> tuple[Matrix, Vector, Vector]:
    """Each constraint's unit normal, gradient length and signed distance, in scaled variables."""
    c = problem.constraint_values(x)
    rows = problem.jacobian(x) * scale
    lengths = np.asarray(np.hypot.reduce(rows, axis=1, initial=0.0))
    if not finite(lengths):
        rows = np.nan_to_num(rows, posinf=1e150, neginf=-1e150)
        lengths = np.asarray(np.hypot.reduce(rows, axis=1, initial=0.0))
    if some(lengths > STEEP):
        for i in np.flatnonzero((lengths > STEEP) & (c != 0) & (np.abs(c) < CHORD * lengths)):
            rows[i] = _no_steeper_than_chords(problem.constraints[i].function, x, scale, rows[i])
            lengths[i] = norm(rows[i])
    lengths = np.maximum(lengths, 1e-300)
    return rows / lengths[:, None], lengths, c / lengths


def _no_steeper_than_chords(function: Function, x: Vector, scale: Vector, row: Vector) -> Vector:
    """A scaled gradient, with a short chord's slope for any entry that lasts no distance at all.

    Where the argument of a root is 0 its slope is infinite, and every value would seem to be near.
    """
    row, value = row.copy(), function.value(x)
    for j in np.flatnonzero(np.abs(row) > STEEP) if not function.linear else ():
        step = CHORD * scale * (np.arange(len(x)) == j)
        changes = [abs(function.value(x + side * step) - value) for side in (1, -1)]
        slope = max(filter(math.isfinite, changes), default=0.0) / CHORD
        if 0 < slope < abs(row[j]) / 2:
            row[j] = math.copysign(slope, row[j])
    return row


def touching(problem: Problem, x: Vector) -> Mask:
    """The equalities, and the inequalities whose boundaries are at `x`."""
    if not problem.constraints:
        return problem.equalities
    return problem.equalities | (boundaries(problem, x, scale_of(problem, x))[2] <= ACTIVE)


class Local:
    """Multipliers, the KKT residual and the curvature along the constraints, at `x`.

    Directions are in scaled variables: multiply by `scale` to get a displacement.
    """

    def __init__(self, problem: Problem, x: Vector, scale: Vector | None = None) -> None:
        self.problem = problem
        self.x = x
        self.scale = scale_of(problem, x) if scale is None else scale
        self.gradient = problem.gradient(x) * self.scale
        self.differentiable = finite(self.gradient)
        self.multipliers = np.zeros(len(problem.constraints))
        self.forces = self.multipliers
        """The multipliers of the constraints' unit normals."""
        self.gap = 0.0
        """What f would gain, to first order, if the constraints that push back were just met."""
        self.residual = self.gradient
        self.holding = problem.equalities
        """The equalities, and the inequalities that push back."""
        self._normals = np.zeros((0, len(x)))
        if problem.constraints and self.differentiable:
            self._balance()

    def _balance(self) -> None:
        """Fit the gradient with the active constraints' normals, as nearly as their signs allow."""
        normals, lengths, distances = boundaries(self.problem, self.x, self.scale)
        equalities = self.problem.equalities
        active = equalities | (distances <= ACTIVE)
        size = norm(self.gradient) or 1.0
        columns = np.concatenate([normals[active], -normals[equalities]]).T
        fit = nonnegative_fit(columns, self.gradient / size) * size
        forces = np.zeros(len(normals))
        forces[active] = fit[: active.sum()]
        forces[equalities] -= fit[active.sum() :]
        forces[np.abs(forces) < 1e-14 * size] = 0.0
        self.forces, self.multipliers = forces, forces / lengths
        self.residual = self.gradient - normals.T @ forces
        self.gap = float(forces[active] @ distances[active])
        self.holding = equalities | (forces > 1e-7 * size)
        self._normals = normals[self.holding]

    @property
    def is_pinched(self) -> bool:
        """Whether only huge, opposed multipliers balance the gradient, as near a cusp."""
        return largest(self.forces) > 1e4 * norm(self.gradient)

    @property
    def is_balanced(self) -> bool:
        """Whether the multipliers account for the gradient, or no constraint pushes back."""
        if not self.differentiable or self.is_pinched:
            return False
        if norm(self.residual) <= max(NEAR * norm(self.gradient), ACTIVE):
            return True
        if some(self.forces != 0):
            return False
        # At the very tip of a cusp, the constraints hold the point with no force at all.
        normals, _, distances = boundaries(self.problem, self.x, self.scale)
        touched = normals[distances <= ACTIVE]
        return len(touched) < 2 or bool(np.linalg.matrix_rank(touched, tol=ACTIVE) > 1)

    @cached_property
    def tangents(self) -> Matrix:
        """Orthonormal columns that span the directions that the holding constraints allow."""
        if not len(self._normals):
            return np.eye(len(self.x))
        _, strengths, rows = np.linalg.svd(self._normals)
        return np.asarray(rows[int((strengths > 1e-8).sum()) :].T)

    @cached_property
    def reduced_hessian(self) -> Matrix:
        """The Lagrangian's Hessian along the `tangents`."""
        hessian = self.problem.hessian(self.x, self.multipliers)
        return np.asarray(
            self.tangents.T @ (hessian * outer(self.scale, self.scale)) @ self.tangents
        )

    @cached_property
    def principal(self) -> tuple[Vector, Matrix]:
        """The Lagrangian's curvatures along the constraints, least first, and their directions."""
        reduced = self.reduced_hessian
        curvatures, axes = np.linalg.eigh(reduced if finite(reduced) else np.zeros_like(reduced))
        return curvatures, self.tangents @ axes

    def newton_step(self, within: Mask | None = None) -> Vector:
        """Newton's step with every curvature made positive, so that it leads downhill."""
        curvatures, axes = self.principal
        bends = np.maximum(np.abs(curvatures), max(1e-15 * largest(curvatures), 1e-300))
        shares = (-(axes.T @ self.residual) / bends).clip(-1e6, 1e6)
        return np.asarray(axes @ (shares if within is None else shares * within))
