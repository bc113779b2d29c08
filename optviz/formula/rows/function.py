"""A function of the unknowns and of sums over a table's rows: f(x) = F(x, S₁(x), S₂(x), …)."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Coordinates, Matrix, Vector
from optviz.core.function import Function
from optviz.core.squares import SumOfSquares
from optviz.core.text import listed
from optviz.formula.evaluation.compiled import CompiledFunction
from optviz.formula.evaluation.degree import degree_of
from optviz.formula.evaluation.program import OVER_ROWS, Program
from optviz.formula.rows.parts import part, with_data_worked_out
from optviz.formula.rows.residuals import Residuals, residuals_in
from optviz.formula.rows.stable import stabilised
from optviz.formula.rows.term import Term


class Sum(NamedTuple):
    """weight · Σ term."""

    written: Program
    """The term as it was typed, in the columns' own names."""
    term: Term
    weight: float


class RowFunction(Function):
    def __init__(
        self,
        program: Program,
        variables: Sequence[str],
        columns: Mapping[str, Vector],
        row_numbers: NDArray[np.intp],
    ) -> None:
        self.variables, self._row_numbers = tuple(variables), row_numbers
        self._columns = columns
        rows, names = len(row_numbers), dict[int, str]()
        self.sums: list[Sum] = []
        for operation in program.operations:
            if operation.primitive in OVER_ROWS:
                names[operation.slot] = f"#{len(names)}"
                written = part(program, operation.operands[0])
                quick, data = with_data_worked_out(stabilised(written), columns)
                weight = 1 / rows if operation.primitive == "mean" else 1.0
                self.sums.append(Sum(written, Term(quick, variables, data, rows), weight))
        outer = part(program, program.result, names)
        self._outer = CompiledFunction(outer, (*variables, *names.values()))
        self._is_one_sum = not outer.operations and len(self.sums) == 1
        last = [operation.primitive for operation in self.sums[0].term.program.operations[-1:]]
        self._is_one_square = self._is_one_sum and last == ["square"]
        self.smooth = self._outer.smooth and all(each.term.smooth for each in self.sums)
        degrees = {n: each.term.degree for n, each in zip(names.values(), self.sums, strict=True)}
        degree = degree_of(outer, degrees)
        self.linear, self.quadratic = degree <= 1, degree <= 2
        self._residuals: dict[float, Residuals | None] = {}
        self._begin()

    def _begin(self) -> None:
        self.cost = self._outer.cost + sum(
            each.term.rows * (1 + len(each.term.program.operations)) for each in self.sums
        )
        self._squares: dict[float, SumOfSquares | None] = {}
        self._last_point, self._last_slopes, self._last_hessian = _Last(), _Last(), _Last()

    def on_rows(self, rows: NDArray[np.intp]) -> RowFunction:
        """With each sum estimated from some rows alone."""
        some, share = copy(self), len(rows) / len(self._row_numbers)
        some._row_numbers = self._row_numbers[rows]
        some._columns = {name: column[rows] for name, column in self._columns.items()}
        some.sums = [Sum(s.written, s.term.on_rows(rows), s.weight / share) for s in self.sums]
        some._residuals = {
            sign: found and found.on_rows(rows) for sign, found in self._residuals.items()
        }
        some._begin()
        return some

    def value(self, x: Vector) -> float:
        if squares := self._plain_squares():
            r = squares.residuals(x)
            return squares.factor * float(np.vdot(r, r))
        point = self._point(x)
        return float(point[-1]) if self._is_one_sum else self._outer.value(point)

    def gradient(self, x: Vector) -> Vector:
        if self._is_one_sum:
            return np.array(self._slopes(x)[0])
        partials = self._outer.gradient(self._point(x))
        with np.errstate(all="ignore"):
            return np.asarray(partials[: len(x)] + partials[len(x) :] @ self._slopes(x))

    def hessian(self, x: Vector) -> Matrix:
        return self._last_hessian.of(self._whole_hessian, x).copy()

    def values(self, points: Coordinates) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, points))
        if not math.prod(shape):
            return np.empty(shape)
        arrays = [np.asarray(each, dtype=float) for each in points]
        flat = [(a if a.size == 1 else np.broadcast_to(a, shape)).ravel() for a in arrays]
        with np.errstate(all="ignore"):
            sums = [(each.weight * each.term.totals(flat)).reshape(shape) for each in self.sums]
        return self._outer.values([*arrays, *sums])

    def piece(self, x: Vector) -> Hashable:
        if self.smooth:
            return ()
        return self._outer.piece(self._point(x)), *(each.term.piece(x) for each in self.sums)

    def why_undefined(self, x: Vector) -> str:
        for each in self.sums:
            for row in np.flatnonzero(~np.isfinite(each.term.each(x)))[:1].tolist():
                return self._fault_in(row, each.written, x)
        if not np.isfinite(point := self._point(x)).all():
            return "it overflows"
        return self._outer.why_undefined(point)

    def _fault_in(self, row: int, written: Program, x: Vector) -> str:
        cells = {name: self._columns[name][row] for name in written.inputs if name in self._columns}
        function = CompiledFunction(written, (*self.variables, *cells))
        why = function.why_undefined(np.array([*x, *cells.values()]))
        zeros = [f"{name} = 0" for name, value in cells.items() if value == 0]
        without_them = function.value(np.array([*x, *(value or 1.0 for value in cells.values())]))
        where = f"where {listed(zeros)}, " if zeros and math.isfinite(without_them) else ""
        return f"in row {self._row_numbers[row] + 1} of the data, {where}{why}"

    def influence(self, x: Vector) -> Vector:
        """The derivative of the function by each sum."""
        if self._outer.linear:
            return self._outer.gradient(np.r_[x, np.ones(len(self.sums))])[len(x) :]
        return self._outer.gradient(self._point(x))[len(x) :]

    def residuals(self, sign: float) -> Residuals | None:
        if sign not in self._residuals:
            terms = [each.term for each in self.sums]
            self._residuals[sign] = residuals_in(self._outer, terms, sign)
        return self._residuals[sign]

    def sum_of_squares(self, sign: float = 1.0) -> SumOfSquares | None:
        if sign not in self._squares:
            self._squares[sign] = None
            if found := self.residuals(sign):
                squares = found.weighted([each.weight for each in self.sums])
                self._squares[sign] = SumOfSquares(
                    partial(_Last().of, squares.residuals),
                    partial(_Last().of, squares.jacobian),
                    squares.factor,
                )
        return self._squares[sign]

    def _plain_squares(self) -> SumOfSquares | None:
        """If f is Σr² and no more, then f and ∇f come from the r and J that a method has used."""
        return self.sum_of_squares() if self._is_one_square else None

    def _point(self, x: Vector) -> Vector:
        return self._last_point.of(self._with_sums, x)

    def _slopes(self, x: Vector) -> Matrix:
        return self._last_slopes.of(self._slopes_of_sums, x)

    def _with_sums(self, x: Vector) -> Vector:
        if self._plain_squares():
            return np.array([*x.tolist(), self.value(x)])
        return np.array([*x.tolist(), *(each.weight * each.term.total(x) for each in self.sums)])

    def _slopes_of_sums(self, x: Vector) -> Matrix:
        if squares := self._plain_squares():
            half = squares.residuals(x).dot(squares.jacobian(x))
            return np.asarray(2 * squares.factor * half[None])
        return np.array([each.weight * each.term.gradient(x) for each in self.sums])

    def _whole_hessian(self, x: Vector) -> Matrix:
        if self._is_one_sum:
            return self.sums[0].weight * self.sums[0].term.hessian(x)
        hessian = np.zeros((len(x), len(x)))
        if not self._outer.linear:
            slopes = np.vstack([np.eye(len(x)), self._slopes(x)])
            hessian += slopes.T @ self._outer.hessian(self._point(x)) @ slopes
        for each, influence in zip(self.sums, self.influence(x), strict=True):
            if influence:
                hessian += influence * each.weight * each.term.hessian(x)
        return hessian


class _Last:
    """A result for the last point. It cannot be written to.

    The method that computes it is not held: that cycle would keep a table after its last use.
    """

    _known: tuple[bytes, Array] | None = None

    def of(self, compute: Callable[[Vector], Array], x: Vector) -> Array:
        x = np.asarray(x, dtype=float)
        key, known = x.tobytes(), self._known  # another thread may replace it
        if known is None or known[0] != key:
            with np.errstate(all="ignore"):
                self._known = known = key, compute(x)
            known[1].setflags(write=False)
        return known[1]
