"""A program compiled to Python, with its gradient and Hessian by the chain rule.

The gradient is one backward sweep (reverse-mode differentiation): each slot's adjoint is the
derivative of the result by that slot. The Hessian adds up, over all operations, the adjoint
times the operation's own second derivatives, carried to the variables by forward gradients.
"""

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from optviz.core.arrays import EPSILON, Array, Coordinates, Matrix, Vector, finite
from optviz.core.function import Function, Partials
from optviz.core.squares import SumOfSquares
from optviz.core.text import num
from optviz.formula.evaluation.code import (
    MOST_HESSIAN_TERMS,
    Code,
    Entries,
    as_tuple,
    backward_sweep,
    filled,
    written_hessian,
)
from optviz.formula.evaluation.degree import degree_of
from optviz.formula.evaluation.primitives import PRIMITIVES, derivative
from optviz.formula.evaluation.program import Program
from optviz.formula.evaluation.saturation import has_pole, saturating
from optviz.formula.evaluation.squares import squares_in

_GRID_BUDGET = 4_000_000
"""How many intermediate numbers may be alive while many points are evaluated."""
_MOST_WRITTEN_OUT = 5000
"""With more operations than this, compiling the gradient's sweep takes too much time and memory."""
_FEW_VARIABLES = 8
_MISHAPS = {
    "/": "it divides by zero",
    "log": "it takes the logarithm of {0}",
    "sqrt": "it takes the square root of {0}",
    "power": "it raises {0} to the power {1}",
}


def zero_wins(a: Any, b: Any) -> Any:
    """A product in which 0 × ∞ and 0 × NaN are 0: a branch that is not taken has no say."""
    with np.errstate(all="ignore"):
        return np.where((a == 0) | (b == 0), 0.0, np.multiply(a, b))


class CompiledFunction(Function):
    def __init__(self, program: Program, variables: Sequence[str]) -> None:
        self.program = program
        self.variables = tuple(variables)
        position = {name: i for i, name in enumerate(variables)}
        in_order = sorted(program.inputs, key=position.__getitem__)
        self._positions = {program.inputs[name]: position[name] for name in in_order}
        self._places = np.array(list(self._positions.values()), dtype=np.intp)
        self._slots = program.slots
        self.smooth = not any(PRIMITIVES[op.primitive].piece for op in program.operations)
        degree = degree_of(program)
        self.linear, self.quadratic = degree <= 1, degree <= 2
        self.cost = max(1, len(program.operations))
        self._value = Code(program, self._positions, f"w{program.result}")
        self._squares: dict[float, SumOfSquares | None] = {}

    def value(self, x: Vector) -> float:
        return float(self._value.at(x))

    def values(self, points: Coordinates) -> Array:
        shape = np.broadcast_shapes(*{np.shape(coordinate) for coordinate in points})
        arrays = [np.asarray(coordinate, dtype=float) for coordinate in points]
        rows = _GRID_BUDGET * shape[0] // (self.cost * max(1, math.prod(shape))) if shape else 1
        if not shape or rows >= shape[0]:
            return np.broadcast_to(self._value.over(arrays), shape).astype(float)
        arrays = [a if a.ndim == 0 else np.broadcast_to(a, shape) for a in arrays]
        result, rows = np.empty(shape), max(1, rows)
        for first in range(0, shape[0], rows):
            part = slice(first, first + rows)
            result[part] = self._value.over([a[part] if a.ndim else a for a in arrays])
        return result

    def gradient(self, x: Vector) -> Vector:
        partials = self._gradient.at(x) if self.cost <= _MOST_WRITTEN_OUT else None
        # A NaN may be only on a branch that is not taken, which the slower way allows for.
        if partials is None or math.isnan(sum(map(float, partials))):
            adjoints = self._adjoints(self._slopes.at(x))
            partials = [adjoints[slot] for slot in self._positions]
        if len(partials) == len(x):
            return np.array(partials, float)
        gradient = np.zeros(len(x))
        gradient[self._places] = partials
        return gradient

    def plain_value(self) -> Callable[[list[float]], float]:
        value: Callable[[list[float]], float] = self._value.on_floats
        return value

    def plain_partials(self) -> Partials | None:
        return self._partials

    def gradients(self, points: Matrix) -> Matrix:
        """The gradients at many points; both have one row for each variable."""
        with np.errstate(all="ignore"):
            adjoints = self._sweep(self._slopes.over(points), operator.mul)
        gradients = np.zeros(points.shape)
        for slot, position in self._positions.items():
            gradients[position] = adjoints[slot]
        return gradients

    def hessian(self, x: Vector) -> Matrix:
        if written := self._hessian:
            hessian = np.zeros((len(x), len(x)))
            hessian.put(written.places, written.code.at(x))
            if finite(hessian):  # or else, as with the gradient, the slower way may know better
                return hessian
        slopes = self._slopes.at(x)
        adjoints = self._adjoints(slopes)
        weights = [
            (left, right, float(adjoints[slot]) * float(bend))
            for (slot, left, right, _), bend in zip(self._pairs, self._bends.at(x), strict=True)
            if adjoints[slot] and bend
        ]
        if not weights:
            return np.zeros((len(x), len(x)))
        lefts, rights, factors = zip(*weights, strict=True)
        with np.errstate(all="ignore"):
            forward = self._forward(slopes, {*lefts, *rights}, len(x))
            weighted = zero_wins(np.array(factors)[:, None], np.array([forward[s] for s in lefts]))
            hessian = weighted.T @ np.array([forward[s] for s in rights])
            return np.asarray((hessian + hessian.T) / 2)

    def piece(self, x: Vector) -> Hashable:
        return () if self.smooth else tuple(map(float, self._pieces.at(x)))

    def rounding_error(self, x: Vector) -> float:
        """Each operation may be off in its last digit, and its adjoint says what that changes."""
        if self.cost > _MOST_WRITTEN_OUT:
            return 0.0
        values, adjoints = self._every_slot.over(x), self._adjoints(self._slopes.at(x))
        slots = [op.slot for op in self.program.operations]
        errors = [abs(float(values[slot]) * float(adjoints[slot])) for slot in slots]
        return EPSILON * sum(filter(math.isfinite, errors))

    def saturated(self, x: Vector) -> list[int]:
        if self.cost > _MOST_WRITTEN_OUT:
            return []
        slots = saturating(self.program, self._every_slot.over(x))
        return [position for slot, position in self._positions.items() if slot in slots]

    def is_singular(self, x: Vector) -> bool:
        return self.cost <= _MOST_WRITTEN_OUT and has_pole(self.program, self._every_slot.at(x))

    def why_undefined(self, x: Vector) -> str:
        values = self._every_slot.over(x)
        makers = {op.slot: op for op in self.program.operations}
        slot = self.program.result
        while op := makers.get(slot):
            operands = op.operands
            if op.primitive == "if":
                operands = (operands[1 if values[operands[0]] else 2],)
            if not (bad := [s for s in operands if not np.isfinite(values[s])]):
                numbers = [num(float(values[s])) for s in operands]
                overflows = np.isinf(values[slot]) and all(
                    abs(values[s]) > 1e-300 for s in operands
                )
                mishap = _MISHAPS.get(op.primitive, f"it takes {op.primitive} of {{0}}")
                return "it overflows" if overflows else mishap.format(*numbers)
            slot = bad[0]
        return "a constant in it overflows or is undefined"

    def sum_of_squares(self, sign: float = 1.0) -> SumOfSquares | None:
        if sign not in self._squares:
            self._squares[sign] = None
            if found := squares_in(self.program, sign):
                program, slots, weights = found
                whole = self if program is self.program else type(self)(program, self.variables)
                self._squares[sign] = whole._squares_of(slots, np.array(weights))
        return self._squares[sign]

    def _squares_of(self, slots: list[int], weights: Vector) -> SumOfSquares:
        """A weight that all the squares share stays outside; other weights join the residuals."""
        factor = float(weights[0]) if (weights == weights[0]).all() else 1.0
        roots = np.sqrt(weights / factor)

        @cache
        def code() -> Code:
            return Code(self.program, self._positions, as_tuple([f"w{slot}" for slot in slots]))

        def jacobian(x: Vector) -> Matrix:
            with np.errstate(all="ignore"):
                forward = self._forward(self._slopes.at(x), set(slots), len(x))
                return np.asarray(roots[:, None] * [forward[slot] for slot in slots])

        return SumOfSquares(lambda x: roots * code().at(x), jacobian, factor)

    @cached_property
    def _edges(self) -> list[tuple[int, int, str]]:
        """For each operand that matters: the operation's slot, the operand's, and the slope."""
        return [
            (op.slot, operand, filled(slope, op))
            for op in self.program.operations
            for i, operand in enumerate(op.operands)
            if operand not in self.program.constants and (slope := derivative(op.primitive, i))
        ]

    @cached_property
    def _every_slot(self) -> Code:
        slots = as_tuple([f"w{slot}" for slot in range(self._slots)])
        return Code(self.program, self._positions, slots)

    @cached_property
    def _slopes(self) -> Code:
        return Code(self.program, self._positions, as_tuple([edge[2] for edge in self._edges]))

    @cached_property
    def _gradient(self) -> Code:
        """The backward sweep written out, which is several times as quick as `_sweep`."""
        return backward_sweep(self.program, self._positions, self._edges)

    @cached_property
    def _partials(self) -> Partials | None:
        if self.cost > _MOST_WRITTEN_OUT:
            return None
        return Partials(list(self._positions.values()), self._gradient.on_floats)

    @cached_property
    def _hessian(self) -> Entries | None:
        """The Hessian of a short formula, written out."""
        if self.cost > MOST_HESSIAN_TERMS:
            return None
        size = len(self.variables)
        return written_hessian(self.program, self._positions, self._edges, self._pairs, size)

    @cached_property
    def _pieces(self) -> Code:
        tests = (filled(PRIMITIVES[op.primitive].piece, op) for op in self.program.operations)
        return Code(self.program, self._positions, as_tuple([test for test in tests if test]))

    @cached_property
    def _bends(self) -> Code:
        return Code(self.program, self._positions, as_tuple([pair[3] for pair in self._pairs]))

    @cached_property
    def _pairs(self) -> list[tuple[int, int, int, str]]:
        """For each second derivative that matters: the slot, the two operands' and the formula."""
        pairs = []
        for op in self.program.operations:
            varying = [(i, s) for i, s in enumerate(op.operands) if s not in self.program.constants]
            for i, left in varying:
                for j, right in varying:
                    if bend := derivative(op.primitive, *sorted((i, j))):
                        pairs.append((op.slot, left, right, filled(bend, op)))
        return pairs

    def _adjoints(self, slopes: Sequence[Any]) -> list[Any]:
        slopes = list(map(float, slopes))
        adjoints = self._sweep(slopes, operator.mul)
        if math.isnan(sum(adjoints)):
            return self._sweep(slopes, lambda a, b: a * b if a and b else 0.0)  # as in zero_wins
        return adjoints

    def _sweep(self, slopes: Sequence[Any], times: Callable[[Any, Any], Any]) -> list[Any]:
        adjoints: list[Any] = [0.0] * self._slots
        adjoints[self.program.result] = 1.0
        for (slot, operand, _), slope in zip(reversed(self._edges), reversed(slopes), strict=True):
            adjoints[operand] = adjoints[operand] + times(adjoints[slot], slope)
        return adjoints

    def _forward(self, slopes: Sequence[Any], wanted: set[int], size: int) -> dict[int, Vector]:
        """The gradients of the `wanted` slots, and of those that they are computed from."""
        edges = [(s, operand, k) for (s, operand, _), k in zip(self._edges, slopes, strict=True)]
        if size <= _FEW_VARIABLES:  # a sweep on plain floats for each is quicker than one on arrays
            columns = [[0.0] * self._slots for _ in range(size)]
            for seed, position in self._positions.items():
                (column := columns[position])[seed] = 1.0
                for slot, operand, slope in edges:
                    if column[operand] and slope:
                        column[slot] += slope * column[operand]
            rows = np.array([[column[slot] for slot in wanted] for column in columns]).T
            return dict(zip(wanted, rows, strict=True))
        for slot, operand, slope in reversed(edges):
            if slot in wanted and slope:
                wanted.add(operand)
        zero, identity = np.zeros(size), np.eye(size)
        forward = dict.fromkeys(wanted, zero)
        forward |= {slot: identity[position] for slot, position in self._positions.items()}
        for slot, operand, slope in edges:
            if slot in wanted and slope:
                term = forward[operand]
                if slope != 1:
                    term = slope * term if math.isfinite(slope) else zero_wins(slope, term)
                forward[slot] = term if forward[slot] is zero else forward[slot] + term
        return forward


class RepeatedFunction(Function):
    """The sum of one function over consecutive blocks of variables, all evaluated at once."""

    def __init__(self, block: CompiledFunction, copies: int) -> None:
        self._block = block
        self._width = len(block.variables)
        self.smooth = block.smooth
        self.linear, self.quadratic = block.linear, block.quadratic
        self.cost = block.cost * copies

    def value(self, x: Vector) -> float:
        return float(self._block.values(list(x.reshape(-1, self._width).T)).sum())

    def gradient(self, x: Vector) -> Vector:
        return self._block.gradients(x.reshape(-1, self._width).T).T.ravel()

    def hessian(self, x: Vector) -> Matrix:
        hessian = np.zeros((len(x), len(x)))
        for part in self._blocks(len(x)):
            hessian[part, part] = self._block.hessian(x[part])
        return hessian

    def values(self, points: Coordinates) -> Array:
        total = np.zeros(())
        with np.errstate(all="ignore"):
            for part in self._blocks(len(points)):
                total = total + self._block.values(points[part])
        return total

    def piece(self, x: Vector) -> Hashable:
        return tuple(self._block.piece(x[part]) for part in self._blocks(len(x)))

    def sum_of_squares(self, sign: float = 1.0) -> SumOfSquares | None:
        if (block := self._block.sum_of_squares(sign)) is None:
            return None

        def residuals(x: Vector) -> Vector:
            return np.concatenate([block.residuals(x[part]) for part in self._blocks(len(x))])

        def jacobian(x: Vector) -> Matrix:
            parts = self._blocks(len(x))
            blocks = np.array([block.jacobian(x[part]) for part in parts])
            whole = np.zeros((*blocks.shape[:2], len(x)))
            for i, part in enumerate(parts):
                whole[i, :, part] = blocks[i]
            return whole.reshape(-1, len(x))

        return SumOfSquares(residuals, jacobian, block.factor)

    def _blocks(self, size: int) -> list[slice]:
        return [slice(first, first + self._width) for first in range(0, size, self._width)]
