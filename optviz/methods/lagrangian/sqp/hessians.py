"""The matrix B of the model: Powell's damped BFGS estimate, or the Hessian of the Lagrangian."""

import math
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import (
    Mask,
    Matrix,
    Vector,
    diagonal,
    dot,
    every,
    finite,
    largest,
    norm,
    outer,
)
from optviz.methods.lagrangian.sqp.linearisation import Evaluator, Linearisation

DAMPING = 0.2
"""No update leaves less than this share of the curvature that B had along the step."""
DEFINITE = 1e-10
"""A matrix with ones on its diagonal is positive definite if no eigenvalue is under this."""
STIFFNESSES = (1.0, 10.0, 100.0, 1e4)
"""The curvatures to try across the constraints, as multiples of the largest in the Hessian."""


@dataclass(slots=True, eq=False)
class Curvature:
    """A positive definite B, and where it came from."""

    matrix: Matrix
    origin: str
    """"sized", "identity", "learnt", "exact", "stiffened" or "reflected"."""
    hessian: Matrix | None = None
    multipliers: Vector | None = None
    """Those with which the Hessian of the Lagrangian was formed."""
    stiffness: Vector | None = None
    """ρ, if Aᵀ diag(ρ) A was added to it."""


@dataclass(slots=True, eq=False)
class Update:
    s: Vector
    y: Vector
    theta: float
    r: Vector
    b: Matrix | None
    """None if the update was lost in rounding, or overflowed."""


def sized_diagonal(here: Linearisation) -> Curvature:
    """The B whose unconstrained step changes the variables by about their own sizes."""
    return Curvature(diagonal(here.slope / here.sizes**2), "sized")


class DampedBFGS:
    def __init__(self, is_sized: bool) -> None:
        self._is_sized = is_sized
        self._b: Matrix | None = None

    def matrix(self, here: Linearisation) -> Curvature:
        if self._b is not None:
            return Curvature(self._b, "learnt")
        first = (
            sized_diagonal(here) if self._is_sized else Curvature(np.eye(len(here.x)), "identity")
        )
        self._b = first.matrix
        return first

    def learn(self, here: Linearisation, new: Linearisation, multipliers: Vector) -> Update:
        b = self._b
        assert b is not None
        s = new.x - here.x
        y = new.g - here.g
        if new.a is not here.a:  # linear constraints add nothing to the change in ∇L
            y -= multipliers.dot(new.a - here.a)
        bs = b.dot(s)
        sbs, sy = dot(s, bs), dot(s, y)
        if not sbs > 0:
            return Update(s, y, 1.0, y, None)
        theta = 1.0 if sy >= DAMPING * sbs else (1 - DAMPING) * sbs / (sbs - sy)
        r = y if theta == 1 else theta * y + (1 - theta) * bs
        sr = sy if theta == 1 else dot(s, r)
        b = b - outer(bs, bs) / sbs + outer(r, r) / sr
        curvatures = b.diagonal().tolist()  # any overflow shows among these
        if not (math.isfinite(sum(curvatures)) and min(curvatures) > 0):
            return Update(s, y, theta, r, None)
        self._b = b
        return Update(s, y, theta, r, b)


class ExactHessian:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._equalities = evaluator, evaluator.problem.equalities
        self._multipliers: Vector | None = None
        self._stiffness: Vector | None = None

    def matrix(self, here: Linearisation) -> Curvature:
        multipliers = self._multipliers
        if multipliers is None:
            multipliers = self._least_squares(here)
        hessian = self._evaluator.hessian(here.x, multipliers)
        if finite(hessian):
            held = self._equalities | (multipliers > 0)
            b = _convexified(hessian, here, held, multipliers)
        else:
            b = sized_diagonal(here)
        self._stiffness = b.stiffness
        return b

    def learn(self, here: Linearisation, new: Linearisation, multipliers: Vector) -> None:
        """Keep the QP's multipliers, less the part that any added stiffness put into them."""
        if self._stiffness is not None:
            multipliers = multipliers + self._stiffness * here.c * (multipliers != 0)
        self._multipliers = self._signed(multipliers)

    def _least_squares(self, here: Linearisation) -> Vector:
        """The multipliers of the constraints not strictly kept that best balance the gradient."""
        multipliers, held = np.zeros(len(here.c)), self._equalities | (here.c <= 0)
        if held.any():
            normals = (here.a[held] * here.sizes).T
            multipliers[held] = np.linalg.lstsq(normals, here.g * here.sizes, rcond=None)[0]
        return self._signed(multipliers)

    def _signed(self, multipliers: Vector) -> Vector:
        return np.where(self._equalities, multipliers, np.maximum(multipliers, 0.0))


def _convexified(
    hessian: Matrix, here: Linearisation, held: Mask, multipliers: Vector
) -> Curvature:
    """Curvature added across the `held` constraints does not change the step, so try that first.

    Failing that, make the eigenvalues positive, and large enough to keep the step within reach.
    """
    if _is_definite(hessian):
        return Curvature(hessian, "exact", hessian, multipliers)
    squares = outer(here.sizes, here.sizes)
    size = largest(hessian * squares) or here.slope
    across = np.where(held & (here.slopes > 0), size / here.slopes**2, 0.0)
    for factor in STIFFNESSES if across.any() else ():
        if _is_definite(b := hessian + (here.a.T * factor * across) @ here.a):
            return Curvature(b, "stiffened", hessian, multipliers, factor * across)
    values, vectors = np.linalg.eigh(hessian * squares)
    least = max(0.1 * norm(here.lagrangian_gradient(multipliers) * here.sizes), 1e-8 * size)
    b = (vectors * np.maximum(np.abs(values), least)) @ vectors.T / squares
    return Curvature((b + b.T) / 2, "reflected", hessian, multipliers)


def _is_definite(h: Matrix) -> bool:
    if not every(h.diagonal() > 0):
        return False
    roots = np.sqrt(h.diagonal())
    balanced = h / outer(roots, roots)
    return finite(balanced) and bool(np.linalg.eigvalsh(balanced)[0] > DEFINITE)
