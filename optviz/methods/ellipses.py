"""Marks that show a quadratic model's curvature."""

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, finite
from optviz.core.marks import Curvature, Ellipsoid, Mark, Role

MOST_VARIABLES = 30
"""Beyond this, keeping a matrix for every step would fill the memory, so none is drawn."""


def kept(matrix: Matrix) -> Matrix | None:
    return matrix if len(matrix) <= MOST_VARIABLES else None


def beside_the_truth(x: Vector, inverse_hessian: Matrix | None, radius: float) -> list[Mark]:
    """The model's ellipsoid and the true Hessian's, both around `x` and equally long."""
    if inverse_hessian is None or not finite(inverse_hessian):
        return []
    shape = (inverse_hessian + inverse_hessian.T) / 2
    least, *_, most = np.linalg.eigvalsh(shape)[[0, -1]]
    truth = Curvature(x, radius, Role.HESSIAN)
    if most <= 0 or least < -1e-9 * most:  # an indefinite model has no ellipsoid
        return [truth]
    return [Ellipsoid(x, shape * (radius * radius / most), Role.MODEL), truth]


def model_contour(x: Vector, g: Vector, hessian: Matrix | None) -> list[Mark]:
    """The contour through `x` of the quadratic model, whose centre is Newton's point."""
    if hessian is None or not finite(hessian):
        return []
    least, most = np.linalg.eigvalsh(hessian)[[0, -1]]
    if least <= 1e-14 * abs(most):
        return []
    inverse = np.linalg.inv(hessian)
    return [Ellipsoid(x - inverse @ g, inverse * dot(g, inverse @ g), Role.MODEL)]
