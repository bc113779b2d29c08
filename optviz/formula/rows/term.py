"""One formula in the unknowns and the columns, with its derivatives, for all rows at once.

The chain rule is that of `compiled`, with an array of rows in the place of each number. Rows are
taken a few thousand at a time, so that memory is bounded and the work stays in the cache.
"""

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Matrix, Vector, some
from optviz.formula.evaluation.code import Code, as_tuple, backward_sweep, filled
from optviz.formula.evaluation.compiled import CompiledFunction, zero_wins
from optviz.formula.evaluation.degree import degree_of
from optviz.formula.evaluation.primitives import PRIMITIVES, derivative
from optviz.formula.evaluation.program import Operation, Program
from optviz.formula.rows.parts import code_for, depending_on

AT_ONCE = 12_000
"""How many rows, or rows times points, are worked on together."""
MOST_ALIVE = 4_000_000
"""Fewer are taken if the formula is so long that more numbers than this would be kept."""

_FROM_VALUE = {
    ("exp", 1): "{0}",
    ("exp", 2): "{0}",
    ("softplus", 1): "-expm1(-{0})",
    ("softplus", 2): "-expm1(-{0}) * exp(-{0})",
}
"""First and second derivatives that are quicker or safer to get from the operation's own value."""

Times = Callable[[Any, Any], Any]


class Term:
    def __init__(
        self, program: Program, variables: Sequence[str], data: Mapping[str, Vector], rows: int
    ) -> None:
        self.program, self.variables, self.rows = program, tuple(variables), rows
        self.data = {name: data[name] for name in program.inputs if name in data}
        self._unknowns = {
            slot: self.variables.index(name)
            for name, slot in program.inputs.items()
            if name not in data
        }
        self._sources = [self._unknowns.get(slot, name) for name, slot in program.inputs.items()]
        self._varying = depending_on(program, self.variables)
        self._at_once = max(16, min(AT_ONCE, MOST_ALIVE // (program.slots + len(variables))))
        self._tests = [
            filled(test, op)
            for op in program.operations
            if (test := PRIMITIVES[op.primitive].piece)
            and (op.operands[0] if op.primitive == "if" else op.slot) in self._varying
        ]
        self.smooth = not self._tests
        self.degree = degree_of(program, fixed=self.data)
        self._result = f"w{program.result}"
        self._codes: dict[str, Code] = {}
        """Shared with every part that `on_rows` makes, so that a batch compiles nothing."""

    def on_rows(self, rows: NDArray[np.intp]) -> Term:
        part = copy(self)
        part.data, part.rows = {name: each[rows] for name, each in self.data.items()}, len(rows)
        return part

    def each(self, x: Vector) -> Vector:
        """The value in each row."""
        values, code = np.empty(self.rows), self._code(self._result)
        for rows, inputs in self._chunks(x):
            values[rows] = code.over(inputs)
        return values

    def total(self, x: Vector) -> float:
        return float(self.each(x).sum())

    def totals(self, points: Sequence[Array]) -> Vector:
        """The sum over the rows at many points, given as one long array for each variable."""
        totals = np.zeros(max(map(len, points)))
        step = max(1, self._at_once // self.rows)
        code = self._code(self._result)
        for first in range(0, len(totals), step):
            these = slice(first, first + step)
            x = [each[these, None] if len(each) > 1 else each[:, None] for each in points]
            for rows, inputs in self._chunks(x):
                values = code.over(inputs)
                totals[these] += values.sum(axis=1) * ((rows.stop - rows.start) / values.shape[1])
        return totals

    def gradients(self, x: Vector) -> Matrix:
        """The gradient in each row."""
        gradients = np.zeros((len(x), self.rows))
        for rows, inputs in self._chunks(x):
            self._fill(gradients[:, rows], inputs)
        return gradients.T

    def gradient(self, x: Vector) -> Vector:
        """That of the sum over the rows."""
        gradient = np.zeros(len(x))
        for rows, inputs in self._chunks(x):
            gradient += self._fill(np.zeros((len(x), rows.stop - rows.start)), inputs)
        return gradient

    def hessian(self, x: Vector) -> Matrix:
        """That of the sum over the rows."""
        hessian = np.zeros((len(x), len(x)))
        for rows, inputs in self._chunks(x):
            share = self._hessian(inputs, rows.stop - rows.start, operator.mul)
            if some(np.isnan(share)):
                share = self._hessian(inputs, rows.stop - rows.start, zero_wins)
            hessian += share
        return (hessian + hessian.T) / 2

    def piece(self, x: Vector) -> Hashable:
        code = self._code(as_tuple(self._tests))
        tests = (np.asarray(test) + 0 for _, given in self._chunks(x) for test in code.over(given))
        return hash(tuple(hash(test.tobytes()) for test in tests))

    def first_undefined(self, x: Vector) -> tuple[int, str] | None:
        """The first row in which there is no finite value, and what goes wrong there."""
        for row in np.flatnonzero(~np.isfinite(self.each(x)))[:1].tolist():
            point = np.array([*x, *(column[row] for column in self.data.values())])
            function = CompiledFunction(self.program, (*self.variables, *self.data))
            return row, function.why_undefined(point)
        return None

    def _chunks(self, x: Any) -> Iterable[tuple[slice, list[Any]]]:
        """Some rows at a time, each with the program's inputs."""
        if self.rows <= self._at_once:
            inputs = [x[s] if isinstance(s, int) else self.data[s] for s in self._sources]
            return [(slice(0, self.rows), inputs)]
        firsts = range(0, self.rows, self._at_once)
        return (
            (rows, [x[s] if isinstance(s, int) else self.data[s][rows] for s in self._sources])
            for rows in (slice(first, min(first + self._at_once, self.rows)) for first in firsts)
        )

    def _code(self, result: str) -> Code:
        if result not in self._codes:
            self._codes[result] = code_for(self.program, result)
        return self._codes[result]

    # The chain rule

    @cached_property
    def _edges(self) -> list[tuple[int, int, str]]:
        """For each operand that varies: the operation's slot, the operand's, and the slope."""
        return [
            (op.slot, operand, slope)
            for op in self.program.operations
            for i, operand in enumerate(op.operands)
            if operand in self._varying and (slope := _derivative(op, i))
        ]

    @cached_property
    def _bends(self) -> list[tuple[int, int, int, str]]:
        """For each pair of such operands: the slots, and the second derivative. As the Hessian is
        made symmetric in the end, a mixed derivative is counted twice on one side."""
        return [
            (op.slot, left, right, bend if i == j else f"2 * ({bend})")
            for op in self.program.operations
            for i, left in enumerate(op.operands)
            for j, right in enumerate(op.operands)
            if i <= j and {left, right} <= self._varying and (bend := _derivative(op, i, j))
        ]

    @cached_property
    def _slopes(self) -> Code:
        return self._code(as_tuple([edge[-1] for edge in self._edges]))

    @cached_property
    def _slopes_and_bends(self) -> Code:
        both = [edge[-1] for edge in self._edges] + [bend[-1] for bend in self._bends]
        return self._code(as_tuple(both))

    def _fill(self, gradients: Matrix, inputs: list[Any]) -> Vector:
        """Write each row's gradient into a column of `gradients`, and return their sum."""
        for source, partial in zip(self._sources, self._sweep().over(inputs), strict=True):
            if isinstance(source, int):
                gradients[source] = partial
        total: Vector = np.add.reduce(gradients, axis=1)
        if math.isnan(sum(total.tolist())):  # it may be on a branch that is not taken
            adjoints = self._adjoints(self._slopes.over(inputs), zero_wins)
            for slot, position in self._unknowns.items():
                gradients[position] = adjoints.get(slot, 0.0)
            total = gradients.sum(axis=1)
        return total

    def _sweep(self) -> Code:
        """`_adjoints` written out, for the inputs alone."""
        if "sweep" not in self._codes:
            positions = {slot: i for i, slot in enumerate(self.program.inputs.values())}
            self._codes["sweep"] = backward_sweep(self.program, positions, self._edges)
        return self._codes["sweep"]

    def _adjoints(self, slopes: Sequence[Any], times: Times) -> dict[int, Any]:
        adjoints: dict[int, Any] = {self.program.result: 1.0}
        for (slot, operand, code), slope in zip(self._edges[::-1], slopes[::-1], strict=True):
            if slot in adjoints:
                share = adjoints[slot] if code == "1" else times(adjoints[slot], slope)
                adjoints[operand] = adjoints[operand] + share if operand in adjoints else share
        return adjoints

    def _forward(self, slopes: Sequence[Any], times: Times) -> dict[int, dict[int, Any]]:
        """The partial derivatives of each slot but the last, by the unknowns that it depends on."""
        forward: dict[int, dict[int, Any]] = {s: {at: 1.0} for s, at in self._unknowns.items()}
        for (slot, operand, code), slope in zip(self._edges, slopes, strict=True):
            if slot != self.program.result:
                partials = forward.setdefault(slot, {})
                for at, partial in forward.get(operand, {}).items():
                    share = partial if code == "1" else times(partial, slope)
                    partials[at] = partials[at] + share if at in partials else share
        return forward

    def _hessian(self, inputs: list[Any], rows: int, times: Times) -> Matrix:
        derivatives = self._slopes_and_bends.over(inputs)
        slopes, bends = derivatives[: len(self._edges)], derivatives[len(self._edges) :]
        adjoints, forward = self._adjoints(slopes, times), self._forward(slopes, times)
        hessian = np.zeros((len(self.variables),) * 2)
        for (slot, left, right, _), bend in zip(self._bends, bends, strict=True):
            if slot in adjoints and forward.get(left) and forward.get(right):
                weight = times(adjoints[slot], bend)
                lefts = _stacked(forward[left], rows)
                rights = lefts if left == right else _stacked(forward[right], rows)
                weighted = times(lefts, weight)
                if times is zero_wins:
                    rights = np.where(weighted.any(axis=0), rights, 0.0)
                hessian[[[i] for i in forward[left]], list(forward[right])] += weighted @ rights.T
        return hessian


def _derivative(operation: Operation, *by: int) -> str | None:
    """Python for it. 0 to any positive power is 0, though the rule for the slope takes log 0."""
    code = derivative(operation.primitive, *by)
    if code and operation.primitive == "power" and 1 in by:
        code = f"where({{0}} == 0, 0.0, {code})"
    if from_value := _FROM_VALUE.get((operation.primitive, len(by))):
        return from_value.format(f"w{operation.slot}")
    return code and filled(code, operation)


def _stacked(partials: Mapping[int, Any], rows: int) -> Matrix:
    stack = np.empty((len(partials), rows))
    for i, partial in enumerate(partials.values()):
        stack[i] = partial
    return stack
