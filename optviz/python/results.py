"""What a user's function returns, checked and copied into a flat array."""

import math
import reprlib
from typing import Any

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.errors import InputError
from optviz.core.text import count


def shown(given: Any) -> str:
    """Any value, short enough for a message."""
    return reprlib.repr(given.tolist() if isinstance(given, np.ndarray | np.generic) else given)


def numbers(result: Any, who: str) -> Array:
    """Real numbers, with NaN for complex ones. A list may mix numbers and arrays."""
    if isinstance(result, float):
        return np.array([result])
    if isinstance(result, list | tuple):
        return np.concatenate([np.zeros(0), *(numbers(each, who) for each in result)])
    array = np.asarray(result.toarray() if hasattr(result, "toarray") else result).ravel()
    if array.dtype.kind in "biuf":
        return array.astype(float)
    try:
        if array.dtype.kind in "cO":  # Fraction, Decimal and sympy's numbers are objects
            values = [complex(each) for each in array]
            return np.array([math.nan if value.imag else value.real for value in values])
    except OverflowError:
        return np.full(len(array), math.inf)
    except TypeError, ValueError:
        pass
    hint = " Is a return statement missing?" if result is None else ""
    raise InputError(f"{who} must return one number or several, not {shown(result)}.{hint}")


def objective_value(result: Any) -> Vector:
    pair = isinstance(result, tuple) and len(result) == 2
    if result is None or isinstance(result, str) or len(value := numbers(result, "f")) != 1:
        hint = " If that is the value and the gradient, add gradient=True." if pair else ""
        raise InputError(f"The function must return one number, not {shown(result)}.{hint}")
    return value


def objective_gradient(result: Any, size: int) -> Vector:
    gradient = numbers(result, "The gradient")
    if len(gradient) != size:
        raise InputError(f"The gradient must return {count(size, 'number')}, not {len(gradient)}.")
    return gradient


def value_and_gradient(result: Any, size: int) -> Vector:
    """The value, followed by the gradient."""
    if not (isinstance(result, tuple | list) and len(result) == 2):
        raise InputError(
            "With gradient=True, the function must return a pair (value, gradient), "
            f"not {shown(result)}."
        )
    return np.concatenate([objective_value(result[0]), objective_gradient(result[1], size)])


def constraint_values(result: Any, who: str) -> Vector:
    if _has_truth_value(result):
        raise InputError(
            f"{who} returns True or False, which does not tell how far a point is from meeting "
            "it. Return a number that must not be negative: for a >= b, return a - b; for a <= b, "
            "b - a. For a == b, write {'type': 'eq', 'fun': ...} with a function that returns "
            "a - b."
        )
    return numbers(result, who)


def jacobian(result: Any, rows: int, columns: int, who: str) -> Array:
    """Its rows, end to end."""
    entries = numbers(result, who)
    nested = isinstance(result, list | tuple)
    height = len(result) if nested else next(iter(np.shape(result)), 1)
    transposed = height == columns != rows and min(rows, columns) > 1
    if len(entries) != rows * columns or transposed:
        raise InputError(
            f"{who} must return {count(rows, 'row')} of {count(columns, 'number')}, "
            f"not {shown(result)}."
        )
    return entries


def _has_truth_value(result: Any) -> bool:
    if isinstance(result, float):
        return False
    if isinstance(result, list | tuple):
        return any(map(_has_truth_value, result))
    array = np.asarray(result)
    if array.dtype.kind == "O":
        return any(isinstance(each, bool | np.bool_) for each in array.flat)
    return bool(array.dtype.kind == "b")
