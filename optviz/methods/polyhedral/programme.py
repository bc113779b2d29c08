"""The linear algebra of a quadratic programme on a working set of its constraints."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, finite, largest, norm
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.linear.quadratic_programme import solve_programme
from optviz.core.problem import Problem, once_per_problem
from optviz.methods.polyhedral.faces import ROUNDING, broken, slacks

FLAT = 1e-13
"""A curvature that is this small, beside the greatest, is none."""
TIED = 1e-13
"""Numbers that differ by only this share are equal, as they would be by hand."""
PARALLEL = 1e-10
"""The sine of an angle that is too small to tell from 0."""


class Way(NamedTuple):
    p: Vector
    longest: float
    """1 if x + p is the lowest point on the working set; ∞ if f falls along p for ever."""


class Programme:
    """Minimise a quadratic with Hessian G, where aᵢᵀx ≥ bᵢ or aᵢᵀx = bᵢ. `held` lists rows."""

    def __init__(self, problem: Problem, hessian: Matrix) -> None:
        self.rows, self.hessian = polyhedron_of(problem), hessian
        lengths = np.linalg.norm(self.rows.a, axis=1)
        self._lengths = np.where(lengths > 0, lengths, 1.0)
        self.normals = self.rows.a / self._lengths[:, None]
        curvatures = np.asarray(np.linalg.eigvalsh(hessian), dtype=float)
        self._flat = FLAT * largest(curvatures)
        # With its diagonal brought to 1, so that the variables' units do not matter.
        roots = np.sqrt(np.where(hessian.diagonal() > 0, hessian.diagonal(), 1.0))
        self.is_definite = bool(
            curvatures[0] > self._flat
            or np.linalg.eigvalsh(hessian / np.outer(roots, roots))[0] > FLAT * len(roots)
        )

    def is_equality(self, row: int) -> bool:
        return bool(self.rows.equalities[row])

    def feasible_near(self, x: Vector) -> Vector | None:
        a, b, equalities, _ = self.rows
        allowed = ROUNDING * max(largest(x), largest(b / self._lengths)) / 100
        nearest = solve_programme(np.eye(len(x)), -x, a, b, equalities, allowed)
        if nearest is None:
            return None
        tight = np.flatnonzero(equalities | (nearest.multipliers > 0)).tolist()
        inside = self.onto(self._independent(tight), nearest.x)
        return nearest.x if broken(self.rows, inside).any() else inside

    def active_at(self, x: Vector) -> list[int]:
        """The equalities, and the inequalities that are tight, less any that the others imply."""
        tight = self.rows.equalities | (slacks(self.rows, x) <= 0)
        return self._independent(np.flatnonzero(tight).tolist())

    def step_within(self, held: list[int], x: Vector, g: Vector) -> Way | None:
        """By the null-space method. None if `x` is already lowest on the working set."""
        z = np.linalg.qr(self.normals[held].T, mode="complete")[0][:, len(held) :]
        slope, curvature, noise = z.T @ g, z.T @ self.hessian @ z, self._noise(x, g)
        if (np.abs(slope) <= np.abs(z.T) @ noise).all():
            return None
        if self.is_definite:
            return Way(_tidied(-z @ np.linalg.solve(curvature, slope)), 1.0)
        curvatures, axes = np.linalg.eigh(curvature)
        is_flat, slopes, axes = curvatures <= self._flat, axes.T @ slope, z @ axes
        if norm(slopes[is_flat]) > norm(noise):
            return Way(_tidied(-axes[:, is_flat] @ slopes[is_flat]), np.inf)
        p = _tidied(-axes[:, ~is_flat] @ (slopes[~is_flat] / curvatures[~is_flat]))
        return Way(p, 1.0) if p.any() else None

    def multipliers(self, held: list[int], x: Vector, g: Vector) -> Vector:
        """One for each constraint, with Σ λᵢaᵢ = g; 0 outside the working set."""
        q, r = np.linalg.qr(self.normals[held].T)
        inverse = np.linalg.solve(r, q.T)
        forces, multipliers = inverse @ g, np.zeros(len(self._lengths))
        forces[np.abs(forces) <= np.abs(inverse) @ self._noise(x, g)] = 0.0
        multipliers[held] = forces / self._lengths[held]
        return multipliers

    def ratios(self, held: list[int], x: Vector, p: Vector) -> dict[int, float]:
        """For each other inequality that p heads towards, the α at which it is met."""
        is_ahead = (self.normals @ p < -PARALLEL * norm(p)) & ~self.rows.equalities
        is_ahead[held] = False
        room, closing = np.maximum(slacks(self.rows, x), 0.0), -self.rows.a @ p
        ratios = np.where(
            np.abs(room - closing) <= TIED * room, 1.0, room / np.where(is_ahead, closing, 1.0)
        )
        return {i: float(ratios[i]) for i in np.flatnonzero(is_ahead).tolist()}

    def onto(self, held: list[int], x: Vector) -> Vector:
        """`x` with each variable that is held at a bound put exactly on it."""
        x, rows = x.copy(), self.rows
        for row in np.array(held, dtype=int)[rows.is_bound[held]]:
            (i,) = np.flatnonzero(rows.a[row])
            x[i] = rows.b[row] / rows.a[row, i] + 0.0
        return x

    def _noise(self, x: Vector, g: Vector) -> Vector:
        """How much of each entry of the gradient may be rounding."""
        terms = np.abs(self.hessian) @ np.abs(x) + np.abs(g)
        return np.asarray(ROUNDING / 10 * (terms + 1e-2 * largest(terms)))

    def _independent(self, rows: list[int]) -> list[int]:
        """By Gram and Schmidt, the equalities first."""
        spanned, kept = self.normals[:0], []
        for row in sorted(rows, key=lambda row: not self.is_equality(row)):
            rest = self.normals[row] - (spanned @ self.normals[row]) @ spanned
            rest -= (spanned @ rest) @ spanned
            if norm(rest) > PARALLEL:
                spanned = np.vstack([spanned, rest / norm(rest)])
                kept.append(row)
        return sorted(kept)


class Ties:
    """At a degenerate point, the constraints are as if moved apart by infinitesimal amounts."""

    def __init__(self, programme: Programme, held: list[int]) -> None:
        self.normals = programme.normals
        self._room = np.sqrt(2.0 + np.arange(len(self.normals)))
        self._room[held] = 0.0

    def first_of(self, tied: list[int], p: Vector) -> int:
        """The one that would then be met first along p; the point is taken to move up to it."""
        closing = -self.normals @ p
        first = min(tied, key=lambda i: self._room[i] / closing[i])
        self._room -= self._room[first] / closing[first] * closing
        return first


def tied_for_least(values: dict[int, float]) -> list[int]:
    least = min(values.values())
    return [row for row, value in values.items() if value <= least + TIED * abs(least)]


@once_per_problem
def is_convex(problem: Problem) -> bool:
    """Whether what is minimised is convex wherever the equalities hold."""
    if problem.objective.linear:
        return True
    rows, hessian = polyhedron_of(problem), problem.hessian(np.zeros(problem.size))
    if not finite(hessian):
        return False
    z = np.eye(problem.size)
    if (equations := rows.a[rows.equalities]).size:
        z = np.linalg.svd(equations)[2][np.linalg.matrix_rank(equations) :].T
    least = np.linalg.eigvalsh(z.T @ hessian @ z).min(initial=0.0)
    return bool(least >= -FLAT * norm(hessian.ravel()))


def _tidied(p: Vector) -> Vector:
    return np.where(np.abs(p) <= 1e-15 * largest(p), 0.0, p)
