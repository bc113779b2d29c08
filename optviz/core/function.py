"""A real function of several variables, and the ways of making one out of another."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from optviz.core.arrays import Array, Coordinates, Matrix, Vector
from optviz.core.squares import SumOfSquares


class Partials(NamedTuple):
    """A function's partial derivatives by the variables that it involves, on plain floats."""

    positions: Sequence[int]
    at: Callable[[list[float]], tuple[float, ...]]


class Function(ABC):
    """A function with its derivatives. Where it is undefined it gives NaN and does not raise."""

    smooth: bool = True
    """False if it may have kinks or jumps."""
    linear: bool = False
    """True if it is known to be a·x + b everywhere, from the way it is written."""
    quadratic: bool = False
    """True if it is known to be a polynomial of degree two or less."""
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

    def rounding_error(self, x: Vector) -> float:
        """How much of the value at `x` may be lost in its own arithmetic; 0 if that is unknown."""
        return 0.0

    def saturated(self, x: Vector) -> list[int]:
        """The variables that it is known to see through an exponential of a large number."""
        return []

    def is_singular(self, x: Vector) -> bool:
        """Whether it is known to divide by zero at `x`, or to take the logarithm of zero."""
        return False

    def why_undefined(self, x: Vector) -> str:
        """What goes wrong at `x`, if that can be told."""
        return ""

    def sum_of_squares(self, sign: float = 1.0) -> SumOfSquares | None:
        """`sign` times the function as a sum of squares, if it is known to be one."""
        return None

    def plain_value(self) -> Callable[[list[float]], float] | None:
        """`value` on plain floats, if that is quicker. Where it is undefined, this may raise."""
        return None

    def plain_partials(self) -> Partials | None:
        """The same for `gradient`, which has the last word wherever these raise or are NaN."""
        return None


class Stack:
    """Several functions that are evaluated together, as a problem's constraints are."""

    def __init__(self, functions: Sequence[Function], size: int) -> None:
        self._functions, self._size = functions, size
        self._values = [plain for each in functions if (plain := each.plain_value())]
        self._fixed_rows: Matrix | None = None
        self._curved: _Rows | None = None

    def values(self, x: Vector) -> Vector:
        if len(self._values) == len(self._functions):
            floats = x.tolist()
            try:
                return np.array([value(floats) for value in self._values], float)
            except ArithmeticError, ValueError:
                pass
        return np.array([each.value(x) for each in self._functions])

    def jacobian(self, x: Vector) -> Matrix:
        """The gradients, one to a row."""
        if self._curved is None:
            self._curved = _Rows(self._functions, self._size, linear=False)
        return self._curved.fill(self.fixed_rows().copy(), x)

    def fixed_rows(self) -> Matrix:
        """The Jacobian with only the rows of the linear functions filled in."""
        if self._fixed_rows is None:
            rows = np.zeros((len(self._functions), self._size))
            if any(each.linear for each in self._functions):
                _Rows(self._functions, self._size, linear=True).fill(rows, np.zeros(self._size))
            self._fixed_rows = rows
        return self._fixed_rows


class _Rows:
    """The rows of a Jacobian that belong to the linear functions, or else to the others."""

    def __init__(self, functions: Sequence[Function], size: int, linear: bool) -> None:
        self._rows = [(i, each) for i, each in enumerate(functions) if each.linear == linear]
        self._partials, places = [], []
        for i, function in self._rows:
            if partials := function.plain_partials():
                self._partials.append(partials.at)
                for position in partials.positions:
                    places.append(i * size + position)
        self._places = np.array(places, np.intp)

    def fill(self, jacobian: Matrix, x: Vector) -> Matrix:
        if len(self._partials) == len(self._rows):
            floats = x.tolist()
            entries: list[float] = []
            try:
                for partials in self._partials:
                    entries += partials(floats)
            except ArithmeticError, ValueError:
                entries = [math.nan]
            if not math.isnan(sum(entries)):
                jacobian.put(self._places, entries)
                return jacobian
        for i, function in self._rows:
            jacobian[i] = function.gradient(x)
        return jacobian


class Negated(Function):
    """What is minimised when a function is to be maximised."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self.smooth = function.smooth
        self.linear = function.linear
        self.quadratic = function.quadratic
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

    def sum_of_squares(self, sign: float = 1.0) -> SumOfSquares | None:
        return self._function.sum_of_squares(-sign)


_negations: WeakValueDictionary[int, Function] = WeakValueDictionary()
"""By the id of the function, which each of these keeps alive."""


def negated(function: Function) -> Function:
    """Always the same object for the same function, so that pictures of it can be cached."""
    return _negations.setdefault(id(function), Negated(function))


class Raised(Function):
    """A function with a constant added."""

    def __init__(self, function: Function, constant: float) -> None:
        self._function, self._constant = function, constant
        self.smooth = function.smooth
        self.linear = function.linear
        self.quadratic = function.quadratic
        self.cost = function.cost

    def value(self, x: Vector) -> float:
        return self._function.value(x) + self._constant

    def gradient(self, x: Vector) -> Vector:
        return self._function.gradient(x)

    def hessian(self, x: Vector) -> Matrix:
        return self._function.hessian(x)

    def values(self, points: Coordinates) -> Array:
        return self._function.values(points) + self._constant

    def piece(self, x: Vector) -> Hashable:
        return self._function.piece(x)

    def plain_partials(self) -> Partials | None:
        return self._function.plain_partials()


class OfSome(Function):
    """A function of only some of a problem's variables, given by their positions."""

    def __init__(self, function: Function, positions: Sequence[int]) -> None:
        self._function = function
        self.positions = list(positions)
        self.smooth = function.smooth
        self.linear = function.linear
        self.quadratic = function.quadratic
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

    def sum_of_squares(self, sign: float = 1.0) -> SumOfSquares | None:
        if (squares := self._function.sum_of_squares(sign)) is None:
            return None

        def jacobian(x: Vector) -> Matrix:
            columns = squares.jacobian(x[self.positions])
            whole = np.zeros((len(columns), len(x)))
            whole[:, self.positions] = columns
            return whole

        return SumOfSquares(
            lambda x: squares.residuals(x[self.positions]), jacobian, squares.factor
        )


class Linear(Function):
    """row · x − bound."""

    linear = quadratic = True

    def __init__(self, row: Vector, bound: float) -> None:
        self._row = row + 0.0
        self._bound = bound
        self.cost = 1 + 2 * int(np.count_nonzero(row))

    def value(self, x: Vector) -> float:
        return float(self._row.dot(x)) - self._bound

    def gradient(self, x: Vector) -> Vector:
        return self._row.copy()

    def hessian(self, x: Vector) -> Matrix:
        return np.zeros((len(x), len(x)))

    def values(self, points: Coordinates) -> Array:
        total = np.full(np.broadcast_shapes(*map(np.shape, points)), -self._bound)
        for i in np.flatnonzero(self._row).tolist():
            total += self._row[i] * points[i]
        return total
