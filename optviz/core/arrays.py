"""Array types and the little linear algebra that every layer shares."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[np.float64]
type Vector = Array
type Matrix = Array
type Integers = NDArray[np.intp]
type Mask = NDArray[np.bool_]
type Coordinates = Sequence[Array | float]
"""Many points at once: one entry per variable, all broadcast to a common shape."""

EPSILON = float(np.finfo(np.float64).eps)


def dot(a: Vector, b: Vector) -> float:
    return float(a.dot(b))


def outer(a: Vector, b: Vector) -> Matrix:
    product: Matrix = a[:, None].dot(b[None])
    return product


def diagonal(entries: Vector) -> Matrix:
    matrix = np.zeros((len(entries), len(entries)))
    matrix.ravel()[:: len(entries) + 1] = entries
    return matrix


def norm(v: Vector) -> float:
    """The Euclidean length, right even where its square would overflow or underflow."""
    squared = float(np.vdot(v, v))
    return math.sqrt(squared) if 1e-280 < squared < 1e280 else math.hypot(*v)


def unit(v: Vector) -> Vector:
    """`v` scaled to length 1; the zero vector stays zero."""
    length = norm(v)
    return v / length if length > 0 else v


def largest(v: Array) -> float:
    """The largest magnitude in `v`, or 0 if it is empty."""
    sizes = np.abs(v)
    return float(sizes.item(sizes.argmax())) if sizes.size else 0.0  # quicker than `max`


def finite(v: Array) -> bool:
    return 0 not in np.isfinite(v).tobytes("A")


def every(mask: Mask) -> bool:
    """`mask.all()`, in a tenth of the time for the few entries that a point has."""
    return 0 not in mask.tobytes()


def some(mask: Mask) -> bool:
    """`mask.any()`, likewise."""
    return 1 in mask.tobytes()


def ratio(numerator: float, denominator: float) -> float:
    """A quotient that is NaN, not an exception, when the denominator is zero."""
    return numerator / denominator if denominator else math.nan


def rounding(value: float) -> float:
    """How much of a computed value may be rounding error."""
    return 8 * EPSILON * abs(value)


def column_lengths(matrix: Matrix) -> Vector:
    """With 1 for a column of zeros, so that the matrix can be divided by them."""
    return np.array([norm(column) or 1.0 for column in matrix.T])
