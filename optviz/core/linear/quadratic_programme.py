"""The convex quadratic programmes that methods solve along the way, by Arnström's DAQP."""

import math
from typing import NamedTuple

import daqp
import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, finite

_EQUALITY = 5
_SENSES = np.array([0, _EQUALITY], dtype=np.intc)
"""DAQP's codes for an inequality, and for a row that must hold exactly."""
_NO_LIMIT = 1e30


class Solution(NamedTuple):
    x: Vector
    multipliers: Vector
    """With Hx + g = Aᵀλ, so that an inequality's is not negative."""


class Relations:
    """Which rows are equalities, for a series of programmes that are alike in that."""

    def __init__(self, equalities: Mask) -> None:
        self.equalities = equalities
        kinds = equalities.tolist()
        self._has_equalities = any(kinds)
        self._senses = np.array([_EQUALITY if each else 0 for each in kinds], np.intc)
        self._room = np.array([0.0 if each else _NO_LIMIT for each in kinds])
        self._zeros, self._most_steps = np.zeros(len(kinds)), 20 + 5 * len(kinds)

    def solve(
        self, h: Matrix, g: Vector, a: Matrix, b: Vector, miss: float
    ) -> tuple[Vector, Vector] | None:
        """`solve_programme` for finite numbers of ordinary sizes, which need no scaling.

        Each row may be missed by `miss`. None may mean only that more care is needed.
        """
        x, least, outcome, details = daqp.solve(
            np.ascontiguousarray(h),
            np.ascontiguousarray(g),
            np.ascontiguousarray(a),
            b + self._room if self._has_equalities else self._room,
            b,
            self._senses,
            primal_tol=miss,
            eps_prox=0.0,
            iter_limit=self._most_steps,
        )
        if outcome != 1 or not math.isfinite(least):
            return None
        return x, self._zeros - details["lam"]


def solve_programme(
    h: Matrix, g: Vector, a: Matrix, b: Vector, equalities: Mask, tolerance: float = 1e-11
) -> Solution | None:
    """Minimise ½xᵀHx + gᵀx with Ax ≥ b, or = b in the rows of `equalities`.

    None if that has no solution. Each row may be missed by `tolerance` times its length.
    """
    lengths = np.sqrt(np.add.reduce(a * a, axis=1))
    if np.count_nonzero(lengths) < len(lengths):
        lengths[lengths == 0] = 1.0
    lower = b / lengths
    if not finite(np.concatenate((h.ravel(), g, lengths, lower))):
        return None
    x, _, outcome, details = daqp.solve(
        np.array(h, dtype=float, order="C"),
        np.array(g, dtype=float),
        np.divide(a, lengths[:, None], order="C"),
        np.where(equalities, lower, _NO_LIMIT),
        lower,
        _SENSES.take(equalities),
        primal_tol=tolerance,
    )
    if outcome < 1 or not finite(x):
        return None
    return Solution(np.asarray(x), 0.0 - np.asarray(details["lam"]) / lengths)
