"""A real function of several variables, and the ways of making one without a formula."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from optviz.core.arrays import EPSILON, Array, Coordinates, Matrix, Vector
from optviz.core.errors import InputError


class Function(ABC):
    """A function with its derivatives. Where it is undefined it gives NaN and does not raise."""

    smooth: bool = True
    """False if it may have kinks or jumps."""
    cost: int = 1
    """Roughly how many arithmetic operations one value takes; pictures size their grids by it."""

    @abstractmethod
    def value(self, x: Vector) -> float: ...

    @abstractmethod
    def gradient(self, x: Vector) -> Vector: ...

    @abstractmethod
    def hessian(self, x: Vector) -> Matrix: ...

    @abstractmethod
    def values(self, points: Coordinates) -> Array:
        """The values at many points at once."""

    def piece(self, x: Vector) -> Hashable:
        """Equal for two points if one smooth formula gives the values at both."""
        return () if self.smooth else x.tobytes()

    def why_undefined(self, x: Vector) -> str:
        """What goes wrong at `x`, if that can be told."""
        return ""


class PythonFunction(Function):
    """A Python callable of one array; central differences stand in for missing derivatives."""

    cost = 3000

    def __init__(
        self, value: Callable[[Vector], Any], gradient: Callable[[Vector], Any] | None = None
    ) -> None:
        self._value = value
        self._gradient = gradient

    def value(self, x: Vector) -> float:
        try:
            result = np.asarray(self._value(x.copy()))
        except (ArithmeticError, ValueError):
            return math.nan
        if result.size != 1 or result.dtype.kind not in "biufc":
            raise InputError(f"The function must return one number, not {result.tolist()!r}.")
        number = complex(result.item())
        return math.nan if number.imag else number.real

    def gradient(self, x: Vector) -> Vector:
        if self._gradient is None:
            return _differences(self.value, x, EPSILON ** (1 / 3))
        try:
            result = self._gradient(x.copy())
        except (ArithmeticError, ValueError):
            return np.full(len(x), math.nan)
        gradient = np.array(result, dtype=float).ravel()
        if len(gradient) != len(x):
            raise InputError(f"The gradient must return {len(x)} numbers, not {len(gradient)}.")
        return gradient

    def hessian(self, x: Vector) -> Matrix:
        columns = _differences(self.gradient, x, EPSILON ** (1 / 4))
        return (columns + columns.T) / 2

    def values(self, points: Coordinates) -> Array:
        stacked = np.stack(np.broadcast_arrays(*points), axis=-1)
        with np.errstate(all="ignore"):
            return np.asarray(np.apply_along_axis(self.value, -1, stacked))

    def why_undefined(self, x: Vector) -> str:
        try:
            self._value(x.copy())
        except (ArithmeticError, ValueError) as error:
            return f"it raises {type(error).__name__}: {error}"
        return ""


def _differences(function: Callable[[Vector], Any], x: Vector, relative_step: float) -> Array:
    steps = relative_step * np.maximum(np.abs(x), 1.0)
    return np.array(
        [
            (function(x + shift) - function(x - shift)) / (2 * step)
            for step, shift in zip(steps, np.diag(steps), strict=True)
        ]
    )


class Negated(Function):
    """What is minimised when a function is to be maximised."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self.smooth = function.smooth
        self.cost = function.cost

    def value(self, x: Vector) -> float:
        return -self._function.value(x)

    def gradient(self, x: Vector) -> Vector:
        return -self._function.gradient(x)

    def hessian(self, x: Vector) -> Matrix:
        return -self._function.hessian(x)

    def values(self, points: Coordinates) -> Array:
        return -self._function.values(points)

    def piece(self, x: Vector) -> Hashable:
        return self._function.piece(x)


@lru_cache(maxsize=32)
def negated(function: Function) -> Function:
    """Always the same object for the same function, so that pictures of it can be cached."""
    return Negated(function)


class OfSome(Function):
    """A function of only some of a problem's variables, given by their positions."""

    def __init__(self, function: Function, positions: Sequence[int]) -> None:
        self._function = function
        self.positions = list(positions)
        self.smooth = function.smooth
        self.cost = function.cost

    def value(self, x: Vector) -> float:
        return self._function.value(x[self.positions])

    def gradient(self, x: Vector) -> Vector:
        gradient = np.zeros(len(x))
        gradient[self.positions] = self._function.gradient(x[self.positions])
        return gradient

    def hessian(self, x: Vector) -> Matrix:
        hessian = np.zeros((len(x), len(x)))
        hessian[np.ix_(self.positions, self.positions)] = self._function.hessian(x[self.positions])
        return hessian

    def values(self, points: Coordinates) -> Array:
        values = self._function.values([points[i] for i in self.positions])
        return np.broadcast_to(values, np.broadcast_shapes(*map(np.shape, points)))

    def piece(self, x: Vector) -> Hashable:
        return self._function.piece(x[self.positions])

    def why_undefined(self, x: Vector) -> str:
        return self._function.why_undefined(x[self.positions])
