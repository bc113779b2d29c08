"""The matrix H₀ that a user may give a variable-metric method to start from."""

import numpy as np

from optviz.core.arrays import Matrix, finite, largest
from optviz.core.errors import OptionError
from optviz.core.text import count

type Rows = tuple[tuple[float, ...], ...]
"""A square matrix, one row for a diagonal, one number for a multiple of I, or nothing for I."""


def read_rows(given: object) -> Rows:
    """A number, a list of numbers or of rows, or text such as "2, 1/2; 1/2, 1"."""
    try:
        if isinstance(given, str):
            text = given.replace("−", "-").translate(str.maketrans("[](),", " ; ; "))
            given = [list(map(_number, row.split())) for row in text.split(";") if row.strip()]
        rows = np.atleast_2d(np.array(given, dtype=float))
    except TypeError, ValueError, ArithmeticError:
        rows = np.full((1, 1), np.nan)
    if rows.size == 0:
        return ()
    if rows.ndim != 2 or len(rows) not in (1, rows.shape[1]) or not finite(rows):
        raise OptionError(
            "The option h0 must be a number for a multiple of I, a diagonal such as 1,2 or a "
            "square matrix such as 2,1; 1,3."
        )
    return tuple(map(tuple, rows.tolist()))


def _number(text: str) -> float:
    top, slash, bottom = text.partition("/")
    return float(top) / (float(bottom) if slash else 1)


def as_matrix(rows: Rows, size: int) -> Matrix:
    if not rows:
        return np.eye(size)
    if len(rows[0]) not in (1, size):
        raise OptionError(
            f"The option h0 is for {len(rows[0])} variables, "
            f"but the problem has {count(size, 'variable')}."
        )
    return np.array(rows) if len(rows) > 1 else np.eye(size) * rows[0]


def check_rows(rows: Rows, name: str, symmetric: bool, positive: bool) -> None:
    """Huang's condition is that (H₀ + H₀ᵀ)/2 is definite. Some updates need more."""
    h = as_matrix(rows, len(rows[0]))
    if symmetric and largest(h - h.T) > 0:
        raise OptionError(f"The option h0 must be symmetric for {name}; only huang takes others.")
    eigenvalues = np.linalg.eigvalsh(h / 2 + h.T / 2)
    if positive and not eigenvalues[0] > 0:
        raise OptionError(f"The option h0 must be positive definite for {name}.")
    if not (eigenvalues[0] > 0 or eigenvalues[-1] < 0):
        raise OptionError("The option h0 must have (H₀ + H₀ᵀ)/2 positive or negative definite.")
