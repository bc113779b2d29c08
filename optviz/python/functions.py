"""Python code and rows of numbers as functions with derivatives."""

import math

import numpy as np

from optviz.core.arrays import Array, Coordinates, Matrix, Vector
from optviz.core.errors import InputError
from optviz.core.function import Function
from optviz.python.calls import Call, Memory
from optviz.python.differences import first_derivatives, second_derivatives


class PythonFunction(Function):
    """A function that can only be asked about one point at a time."""

    cost = 3000

    def __init__(self, call: Call) -> None:
        self._call = call
        self.origin = call.user
        """The same for every run of one problem."""

    def hessian(self, x: Vector) -> Matrix:
        return second_derivatives(self.gradient, x)

    def values(self, points: Coordinates) -> Array:
        stacked = np.stack(np.broadcast_arrays(*points), axis=-1).astype(float)
        with np.errstate(all="ignore"):
            values = [self.value(x) for x in stacked.reshape(-1, len(points))]
        return np.reshape(values, stacked.shape[:-1])

    def why_undefined(self, x: Vector) -> str:
        return self._call.why_undefined(x)


class Scalar(PythonFunction):
    """An objective; finite differences stand in for a missing gradient."""

    def __init__(self, call: Call, gradient: Call | None) -> None:
        super().__init__(call)
        self._gradient = gradient

    def value(self, x: Vector) -> float:
        return float(self._call(x)[0])

    def gradient(self, x: Vector) -> Vector:
        if self._gradient is None:
            return first_derivatives(self.value, x)
        return _derivatives(self._gradient, x, 1)[0, :]


class WithGradient(PythonFunction):
    """An objective that returns its value and its gradient together."""

    def value(self, x: Vector) -> float:
        return float(self._call.remembered(x)[0])

    def gradient(self, x: Vector) -> Vector:
        return np.resize(self._call.remembered(x), len(x) + 1)[1:]


class Several:
    """A constraint function, whose entries share one evaluation at each point."""

    def __init__(self, call: Call, jacobian: Call | None, entries: int, who: str) -> None:
        self.call = call
        self.jacobian = Memory(self._find_jacobian)
        self._given_jacobian = jacobian
        self._entries = entries
        self._who = who

    def values(self, x: Vector) -> Vector:
        values = self.call.remembered(x)
        if len(values) == self._entries:
            return values
        if len(values) == 1 and not math.isfinite(values[0]):
            return np.full(self._entries, math.nan)
        raise InputError(
            f"{self._who} must always return as many numbers, but it returned "
            f"{self._entries} at one point and {len(values)} at another."
        )

    def _find_jacobian(self, x: Vector) -> Matrix:
        if (given := self._given_jacobian) is None:
            return first_derivatives(self.values, x).T
        return _derivatives(given, x, self._entries)


def _derivatives(call: Call, x: Vector, rows: int) -> Matrix:
    """A function gives derivatives in the order of its own arguments."""
    columns = call.positions or list(range(len(x)))
    jacobian = np.zeros((rows, len(x)))
    jacobian[:, columns] = np.resize(call(x), (rows, len(columns)))
    return jacobian


class Entry(PythonFunction):
    """sign · (one entry of a constraint function − its bound)."""

    def __init__(self, several: Several, index: int, sign: float, bound: float) -> None:
        super().__init__(several.call)
        self._several = several
        self._index = index
        self._sign = sign
        self._bound = bound

    def value(self, x: Vector) -> float:
        return self._sign * (float(self._several.values(x)[self._index]) - self._bound)

    def gradient(self, x: Vector) -> Vector:
        return np.asarray(self._sign * self._several.jacobian(x)[self._index])
