"""Sums and products of vectors and matrices whose entries are syntax trees."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from optviz.core import limits
from optviz.formula.evaluation.program import TOO_LARGE, Budget
from optviz.formula.syntax import tree
from optviz.formula.syntax.source import Span
from optviz.formula.syntax.tree import Node


class Vector(NamedTuple):
    """A row or a column, whichever fits: [3, 5] and [3; 5] are the same vector."""

    entries: tuple[Node, ...]
    transposed: bool = False


class Matrix(NamedTuple):
    rows: tuple[tuple[Node, ...], ...]


Array = Vector | Matrix
type Value = Node | Array
type Maker = Callable[..., Node]


class ShapeError(Exception):
    """The message is the cause; the caller knows the place."""


def described(value: Value) -> str:
    if isinstance(value, Vector):
        return f"a vector of {len(value.entries)} entries"
    if isinstance(value, Matrix):
        return f"a {len(value.rows)} × {len(value.rows[0])} matrix"
    return "a number"


def entries(value: Value) -> tuple[Node, ...]:
    if isinstance(value, Matrix):
        return tuple(entry for row in value.rows for entry in row)
    return value.entries if isinstance(value, Vector) else (value,)


def height(array: Array) -> int:
    return len(array.rows if isinstance(array, Matrix) else array.entries)


def width(array: Array) -> int:
    return len(array.rows[0] if isinstance(array, Matrix) else array.entries)


def entry(array: Array, name: str, indices: Sequence[int], first: int) -> Value:
    """An entry, or with one index a matrix's row. `first` is the index of the first."""
    sizes = [height(array), width(array)] if isinstance(array, Matrix) else [height(array)]
    at = [index - first for index in indices]
    if len(at) > len(sizes) or not all(0 <= i < size for i, size in zip(at, sizes, strict=False)):
        which = ", ".join(map(str, indices))
        raise ShapeError(f"{name} is {described(array)}, so it has no entry {which}.")
    if isinstance(array, Vector):
        return array.entries[at[0]]
    return array.rows[at[0]][at[1]] if at[1:] else Vector(array.rows[at[0]], transposed=True)


def transposed(value: Array) -> Array:
    if isinstance(value, Vector):
        return Vector(value.entries, not value.transposed)
    return Matrix(tuple(zip(*value.rows, strict=True)))


def number(span: Span, value: int) -> Node:
    digits = tree.Number(span, str(abs(value)))
    return tree.Negative(span, digits) if value < 0 else digits


def chain(span: Span, rank: str, operands: Sequence[Node], operators: Sequence[str]) -> Node:
    if len(operands) == 1:
        return operands[0]
    return tree.Chain(span, rank, tuple(operands), tuple(operators), (span,) * len(operators))


def total(span: Span, terms: Sequence[Node]) -> Node:
    return chain(span, "sum", terms, "+" * (len(terms) - 1))


class Algebra:
    """The operations that make new entries, which are counted against the problem's limit."""

    def __init__(self) -> None:
        self._budget = Budget()

    def spend(self, operations: int) -> None:
        self._budget.operations -= operations
        if self._budget.operations < 0:
            raise ShapeError(TOO_LARGE)

    def entrywise(self, make: Maker, *values: Value) -> Value:
        """`make` applied to each entry. A number goes with every entry of a vector."""
        arrays = [value for value in values if isinstance(value, Array)]
        if not arrays:
            return make(*values)
        first, size = arrays[0], len(entries(arrays[0]))
        for other in arrays[1:]:
            if described(other) != described(first):
                raise ShapeError(f"the sizes differ: {described(first)} and {described(other)}.")
        self.spend(size * len(values))
        columns = [entries(v) if isinstance(v, Array) else (v,) * size for v in values]
        made = tuple(map(make, *columns, strict=True))
        if isinstance(first, Vector):
            return Vector(made, first.transposed)
        width = len(first.rows[0])
        return Matrix(tuple(made[at : at + width] for at in range(0, size, width)))

    def product(self, span: Span, a: Array, b: Array) -> Value:
        """The matrix product. Of two vectors it is the dot product, unless it is written u vᵀ."""
        if isinstance(a, Vector) and isinstance(b, Vector) and b.transposed and not a.transposed:
            self.spend(len(a.entries) * len(b.entries))
            return Matrix(
                tuple(tuple(self._dot(span, [u], [v]) for v in b.entries) for u in a.entries)
            )
        rows = a.rows if isinstance(a, Matrix) else (a.entries,)
        columns = tuple(zip(*b.rows, strict=True)) if isinstance(b, Matrix) else (b.entries,)
        if len(rows[0]) != len(columns[0]):
            raise ShapeError(f"{described(a)} cannot multiply {described(b)}.")
        self.spend(len(rows) * len(columns) * len(rows[0]))
        made = tuple(tuple(self._dot(span, row, column) for column in columns) for row in rows)
        if isinstance(a, Vector):
            return made[0][0] if isinstance(b, Vector) else Vector(made[0], transposed=True)
        return Vector(tuple(row[0] for row in made)) if isinstance(b, Vector) else Matrix(made)

    def _dot(self, span: Span, left: Sequence[Node], right: Sequence[Node]) -> Node:
        """As one would write it: with no terms that are 0, and no factors that are 1."""
        terms: list[Node] = []
        signs = ""
        for pair in zip(left, right, strict=True):
            factors = [f.operand if isinstance(f, tree.Negative) else f for f in pair]
            negative = isinstance(pair[0], tree.Negative) != isinstance(pair[1], tree.Negative)
            if not any(_is(factor, 0) for factor in factors):
                factors.sort(key=lambda factor: not isinstance(factor, tree.Number))
                kept = [factor for factor in factors if not _is(factor, 1)] or factors[:1]
                terms.append(chain(span, "product", kept, "*" * (len(kept) - 1)))
                signs += "-" if negative else "+"
        if not terms:
            return number(span, 0)
        if signs[0] == "-":
            terms[0] = tree.Negative(span, terms[0])
        return chain(span, "sum", terms, signs[1:])

    def stacked(self, rows: Sequence[Sequence[Value]]) -> Value:
        """What a literal holds: numbers, a list of rows as in NumPy, or a stack of blocks."""
        cells = [cell for row in rows for cell in row]
        self.spend(sum(len(entries(cell)) for cell in cells))
        if not any(isinstance(cell, Array) for cell in cells):
            made = [tuple(entries(cell)[0] for cell in row) for row in rows]
        elif len(rows) == len(cells) or all(isinstance(cell, Vector) for cell in cells):
            if len(rows) > 1 and not any(isinstance(cell, Matrix) for cell in cells):
                lengths = {len(entries(cell)) for cell in cells}
                if 1 in lengths:  # [b; 0]
                    return Vector(tuple(entry for cell in cells for entry in entries(cell)))
            made = [
                row
                for cell in cells
                for row in (cell.rows if isinstance(cell, Matrix) else (entries(cell),))
            ]
        else:
            raise ShapeError("the entries of a row must all be numbers.")
        if len(lengths := {len(row) for row in made}) > 1:
            raise ShapeError(f"the rows differ in length: {min(lengths)} and {max(lengths)}.")
        if len(made) > 1 and len(made[0]) > 1:
            return Matrix(tuple(made))
        flat = tuple(entry for row in made for entry in row)
        return Vector(flat) if len(flat) > 1 else flat[0]

    def diagonal(self, span: Span, diagonal: Sequence[Node]) -> Matrix:
        self.spend(len(diagonal) ** 2)
        zero = (number(span, 0),)
        last = len(diagonal) - 1
        return Matrix(tuple((*zero * i, d, *zero * (last - i)) for i, d in enumerate(diagonal)))

    def filled(self, span: Span, value: int, length: int) -> Vector:
        if not 1 <= length <= limits.TERMS:
            raise ShapeError(f"a length must be from 1 to the limit of {limits.TERMS:,}.")
        self.spend(length)
        return Vector((number(span, value),) * length)


def _is(node: Node, value: int) -> bool:
    return isinstance(node, tree.Number) and float(node.text) == value
