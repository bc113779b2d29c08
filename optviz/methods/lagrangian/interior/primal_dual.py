"""Newton's method on the optimality conditions of the barrier problem.

The barrier problem is to minimise f(x) − μ Σ ln s subject to c_E(x) = 0 and c_I(x) − s = 0. The
notation is that of Nocedal and Wright's chapter 19: s holds the slacks, z the multipliers of the
inequalities and y those of the equalities.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import EPSILON, Matrix, Vector, dot, finite, largest, norm
from optviz.core.problem import Problem

DEPENDENT = 1e-10
"""Equalities whose unit gradients have a singular value below this repeat one another."""
FIRST_SHIFT = 1e-4
"""The first δ that is tried, as a share of the size of the Hessian."""
SHIFT_GROWTH, SHIFT_DECAY = 4, 3
MOST_SHIFTS = 100


@dataclass(frozen=True, eq=False)
class PrimalDual:
    """A point with its slacks and multipliers, and the problem's values there."""

    problem: Problem
    x: Vector
    f: float
    g: Vector
    c: Vector
    s: Vector
    z: Vector
    y: Vector

    @property
    def a_i(self) -> Matrix:
        return _jacobians(self)[0]

    @property
    def a_e(self) -> Matrix:
        return _jacobians(self)[1]

    @cached_property
    def r(self) -> Vector:
        return misses(self.problem, self.c, self.s)

    @cached_property
    def lagrangian_gradient(self) -> Vector:
        return np.asarray(self.g - self.z @ self.a_i - self.y @ self.a_e)

    @property
    def multipliers(self) -> Vector:
        return merged(self.problem, self.z, self.y)

    @property
    def gap(self) -> float:
        return dot(self.s, self.z)

    @property
    def violation(self) -> float:
        return largest(self.problem.shortfalls(self.c))

    def error(self, mu: float) -> float:
        """How far this is from solving the barrier problem; with μ = 0, the problem itself."""
        return largest(np.concatenate([self.lagrangian_gradient, self.r, self.s * self.z - mu]))

    def condensed(self, hessian: Matrix) -> Matrix:
        """The Newton system's matrix once Δs and Δz are eliminated, from the Lagrangian's."""
        return np.asarray(hessian + (self.a_i.T * (self.z / self.s)) @ self.a_i)

    def pull(self, mu: float, r_i: Vector) -> Vector:
        """The right-hand side that goes with it."""
        return np.asarray(((mu - self.z * r_i) / self.s) @ self.a_i + self.y @ self.a_e - self.g)


@lru_cache(maxsize=8)
def _jacobians(at: PrimalDual) -> tuple[Matrix, Matrix]:
    """They are not kept with each point, since a long run's would fill the memory."""
    jacobian, equalities = at.problem.jacobian(at.x), at.problem.equalities
    return jacobian[~equalities], jacobian[equalities]


def merged(problem: Problem, of_inequalities: Vector, of_equalities: Vector) -> Vector:
    """One number for each constraint, in the problem's order."""
    both = np.empty(len(problem.constraints))
    both[~problem.equalities], both[problem.equalities] = of_inequalities, of_equalities
    return both


def misses(problem: Problem, c: Vector, s: Vector) -> Vector:
    """c − s for each inequality, and c for each equality."""
    r = c.copy()
    r[~problem.equalities] -= s
    return r


class Direction(NamedTuple):
    x: Vector
    s: Vector
    z: Vector
    y: Vector


class NewtonSystem:
    """(H + δI)Δx − A_EᵀΔy = b and A_EΔx = −c_E, solved by the null-space method.

    Its inertia is right just when H + δI curves upwards along the equalities, which δ ensures.
    """

    def __init__(self, here: PrimalDual, hessian: Matrix, last_shift: float = 0.0) -> None:
        self._here = here
        self._inverse, self._tangents = _split(here.a_e)
        self._h = here.condensed(hessian)
        reduced = self._tangents.T @ self._h @ self._tangents
        size = largest(hessian) or norm(here.g) / max(1.0, norm(here.x)) or 1.0
        self.shift = _shift(reduced, last_shift / SHIFT_DECAY or FIRST_SHIFT * size)
        self._reduced = reduced + self.shift * np.eye(len(reduced))

    def direction(self, mu: float, r: Vector) -> Direction:
        """The step that aims at sz = μ, and cancels the misses `r` to first order."""
        here, tangents, equalities = self._here, self._tangents, self._here.problem.equalities
        b = here.pull(mu, r[~equalities])
        across = -self._inverse @ r[equalities]
        dx = across + tangents @ np.linalg.solve(self._reduced, (b - self._h @ across) @ tangents)
        ds = here.a_i @ dx + r[~equalities]
        dz = (mu - here.z * ds) / here.s - here.z
        dy = (self._h @ dx + self.shift * dx - b) @ self._inverse
        return Direction(dx, ds, dz, dy)


def _split(a: Matrix) -> tuple[Matrix, Matrix]:
    """A least-squares inverse of `a`, and an orthonormal basis of its null space."""
    if not len(a):
        return a.T, np.eye(a.shape[1])
    lengths = np.linalg.norm(a, axis=1)
    lengths[lengths == 0] = 1.0
    u, values, v = np.linalg.svd(a / lengths[:, None])
    rank = int((values > DEPENDENT).sum())
    return (v[:rank].T / values[:rank]) @ u[:, :rank].T / lengths, v[rank:].T


def _shift(matrix: Matrix, first: float) -> float:
    """0 if the matrix is positive definite, or else the first δ tried that makes it so."""
    shift = 0.0
    for _ in range(MOST_SHIFTS):
        try:
            pivots = np.diag(np.linalg.cholesky(matrix + shift * np.eye(len(matrix))))
            if (pivots**2 > 4 * EPSILON * np.diag(matrix)).all():
                return shift
        except np.linalg.LinAlgError:
            pass
        shift = SHIFT_GROWTH * shift or first
    raise np.linalg.LinAlgError("No shift makes the matrix positive definite.")


def fitted_multipliers(at: PrimalDual) -> Vector:
    """The y that makes the Lagrangian's gradient shortest."""
    if not (finite(at.a_e) and finite(at.lagrangian_gradient)):
        return at.y
    return np.asarray(at.y + at.lagrangian_gradient @ _split(at.a_e)[0])


def to_the_boundary(v: Vector, change: Vector, tau: float) -> float:
    """The longest step, up to 1, that uses no more than the share τ of any entry of `v`."""
    fastest = float(np.max(-change / v, initial=0.0))
    return tau / max(tau, fastest) if math.isfinite(fastest) else 0.0
