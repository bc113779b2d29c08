"""A linear programme as equations in variables that cannot be negative."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Vector
from optviz.core.linear.polyhedron import Polyhedron, polyhedron_of
from optviz.core.problem import Problem
from optviz.core.text import num, subscript
from optviz.methods.polyhedral.faces import subscripted

type Entries = NDArray[Any]
"""Fractions in a small programme, and floating-point numbers in a large one."""
type Number = Fraction | float

MOST_EXACT_ENTRIES = 600
LARGEST_DENOMINATOR = 10**6
LONGEST_FRACTION = 15
"""A fraction with more characters than this is written as a decimal."""


class Column(NamedTuple):
    """One of the variables that cannot be negative."""

    name: str
    constraint: int | None
    """The constraint that is tight when it is 0, if there is one."""
    variable: int | None = None
    """The problem's variable that it is a part of; a slack has none."""
    sign: int = 1


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise cᵀz + c₀ with Az = b and z ≥ 0, where b ≥ 0. The slacks come last in z."""

    problem: Problem
    columns: tuple[Column, ...]
    origin: Entries
    """The point at which every column but the slacks is 0."""
    constraints: tuple[int, ...]
    """The constraint that each equation comes from."""
    equations: Entries
    """[A b]."""
    costs: Entries
    """[c −c₀]."""

    @property
    def is_exact(self) -> bool:
        return bool(self.costs.dtype == object)

    @cached_property
    def balancing(self) -> Array:
        """Turns a gradient into the multipliers with which the equalities best balance it."""
        rows = polyhedron_of(self.problem)
        return np.asarray(np.linalg.pinv(rows.a[rows.equalities].T), dtype=float)

    def numbers(self, values: Array) -> Entries:
        return _fractions(values) if self.is_exact else np.array(values, dtype=float)

    def moved(self, x: Entries, z: Entries) -> Vector:
        """`x`, moved as the columns' values `z` say."""
        x = x.copy()
        for j in np.flatnonzero(z[: len(self.columns)]).tolist():
            if (column := self.columns[j]).variable is not None:
                x[column.variable] += column.sign * z[j]
        return np.asarray(x.astype(float) + 0.0)

    def slack_of(self, equation: int) -> int | None:
        wanted = self.constraints[equation]
        return next((j for j, each in enumerate(self.columns) if each.constraint == wanted), None)


@lru_cache(maxsize=8)
def standard_form(problem: Problem) -> StandardForm:
    rows, zero = polyhedron_of(problem), np.zeros(problem.size)
    given = [rows.a, rows.b, problem.gradient(zero), np.array([problem.value(zero)])]
    is_small = len(rows.b) * problem.size <= 4 * MOST_EXACT_ENTRIES
    parts = [part for i in range(problem.size) for part in _parts(problem, rows, i)]
    kept = sorted(set(range(len(rows.b))) - {part.constraint for part in parts})
    is_small = is_small and len(kept) * (len(kept) + len(parts)) <= MOST_EXACT_ENTRIES
    is_exact = is_small and all(map(_are_simple, given))
    numbers = _fractions if is_exact else lambda values: np.array(values, dtype=float)
    a, b, c, constant = map(numbers, given)

    origin = numbers(zero)
    for part in parts:
        if part.constraint is not None:
            origin[part.variable] = b[part.constraint] / a[part.constraint, part.variable]
    owners, signs = (
        [p.variable or 0 for p in parts],
        numbers(np.array([p.sign for p in parts], dtype=float)),
    )
    unequal = ~rows.equalities[kept]
    letter = unused_letter(problem, "stuvw")
    slacks = [Column(letter + subscript(k + 1), row) for k, row in enumerate(kept) if unequal[k]]
    sides = b[kept] - a[kept] @ origin
    if not is_exact:
        sides[np.abs(sides) <= 1e-14 * (np.abs(a[kept]) @ np.abs(origin))] = 0.0
    surplus = numbers(0.0 - np.eye(len(kept))[:, unequal])
    equations = np.column_stack([a[kept][:, owners] * signs, surplus, sides])
    is_turned = (sides < 0) | ((sides == 0) & unequal)
    equations[is_turned] = 0 - equations[is_turned]
    costs = np.concatenate(
        [c[owners] * signs, numbers(np.zeros(len(slacks))), 0 - constant - c @ origin]
    )
    return StandardForm(problem, (*parts, *slacks), origin, tuple(kept), equations, costs)


def _parts(problem: Problem, rows: Polyhedron, i: int) -> list[Column]:
    """x itself if x ≥ 0; else x′, its distance from a bound; or x′ − x″ if it has none."""
    name = subscripted(problem.variables[i])
    nonzero = np.flatnonzero((rows.a[:, i] != 0) & ~rows.equalities).tolist()
    bounds = [row for row in nonzero if np.count_nonzero(rows.a[row]) == 1]
    for sign in (1, -1):
        limits = {k: rows.b[k] / abs(rows.a[k, i]) for k in bounds if sign * rows.a[k, i] > 0}
        if limits:
            row = max(limits, key=lambda k: (limits[k] == 0, limits[k]))
            return [Column(name if sign > 0 and not limits[row] else f"{name}′", row, i, sign)]
    return [Column(f"{name}′", None, i), Column(f"{name}″", None, i, -1)]


def unused_letter(problem: Problem, letters: str) -> str:
    used = {name.rstrip("0123456789_") for name in (*problem.variables, problem.name)}
    return next((letter for letter in letters if letter not in used), letters)


def written(number: Number) -> str:
    """A fraction, unless that is too long to read."""
    if isinstance(number, Fraction) and len(text := str(number)) <= LONGEST_FRACTION:
        return text.replace("-", "−")
    return num(float(number), 6)


def as_amount(number: Number) -> str:
    """As `written`, but 19.35 for 387/20, whose size is hard to see."""
    if not isinstance(number, Fraction) or number.is_integer():
        return written(number)
    has_short_decimal = 10_000 % number.denominator == 0
    is_awkward = 100 <= abs(number.numerator) < 10**6
    return num(float(number), 10) if has_short_decimal and is_awkward else written(number)


@lru_cache(maxsize=1024)
def _fraction(value: float) -> Fraction:
    """The fraction that was meant: 1/10 for 0.1, and 1/3 for 0.333…."""
    return Fraction(value).limit_denominator(LARGEST_DENOMINATOR)


def _fractions(values: Array) -> Entries:
    entries = [_fraction(value) for value in np.ravel(values).tolist()]
    return np.array(entries, dtype=object).reshape(np.shape(values))


def _are_simple(values: Array) -> bool:
    return all(
        abs(float(_fraction(value)) - value) <= 1e-15 * abs(value)
        for value in np.unique(values).tolist()
    )
