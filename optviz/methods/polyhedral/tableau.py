"""The simplex tableau, and the arithmetic that is done on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.text import subscript
from optviz.methods.polyhedral.faces import slacks
from optviz.methods.polyhedral.standard_form import (
    MOST_EXACT_ENTRIES,
    Column,
    Entries,
    Number,
    StandardForm,
    unused_letter,
)

CANCELLED = 1e-9
"""In floating point, an entry is zero if a subtraction leaves only this share of it."""
NOISE = 1e-11
"""An entry that is worked out afresh is zero if it is only this share of its row and column."""
FRESH_FOR = 25
"""After so many pivots, a large tableau is worked out afresh, before its errors can grow."""


@dataclass(frozen=True, eq=False)
class Tableau:
    """A row for each equation, then one for f and, in phase I, one for w. The values come last."""

    form: StandardForm
    entries: Entries
    basis: tuple[int, ...]
    """The column that each equation is solved for."""
    constraints: tuple[int, ...]
    """The constraint that each equation began as."""
    artificials: tuple[Column, ...] = ()
    age: int = 0
    nudges: Vector | None = None
    """What an infinitesimal change to the right-hand sides would add to the values, by now."""

    @property
    def is_large(self) -> bool:
        return not self.form.is_exact and self.entries.size > MOST_EXACT_ENTRIES

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.form.columns + self.artificials

    @property
    def in_phase_one(self) -> bool:
        return bool(self.artificials)

    @property
    def costs(self) -> Entries:
        """The reduced costs of the columns that may enter; an artificial never comes back."""
        return self.entries[-1, : len(self.form.columns)]

    @property
    def values(self) -> Entries:
        return self.entries[: len(self.basis), -1]

    @property
    def objective(self) -> Number:
        """The value of what this phase minimises."""
        value: Number = 0 - self.entries[-1, -1]
        return value

    @property
    def is_feasible(self) -> bool:
        """Whether every artificial variable is 0."""
        return not self.values[np.array(self.basis, dtype=int) >= len(self.form.columns)].any()

    @cached_property
    def x(self) -> Vector:
        z = np.zeros_like(self.entries[0])
        z[list(self.basis)] = self.values
        return self.form.moved(self.form.origin, z)

    def multipliers(self) -> Vector:
        """An inequality's is the reduced cost of its slack. Equalities balance the rest."""
        problem, rows = self.form.problem, polyhedron_of(self.form.problem)
        found, costs = np.zeros(len(rows.b)), self.entries[len(self.basis)].astype(float)
        for (_, row, variable, _), cost in zip(self.form.columns, costs, strict=False):
            if row is not None:
                found[row] = cost if variable is None else cost / abs(rows.a[row, variable])
        if rows.equalities.any():
            rest = problem.gradient(self.x) - found @ rows.a
            found[rows.equalities] = self.form.balancing @ rest
        return found

    def edge(self, column: int) -> Vector:
        """How x moves for each unit that a column rises by, while the equations hold."""
        z = np.zeros_like(self.entries[0])
        z[list(self.basis)] = -self.entries[: len(self.basis), column]
        z[column] = 1
        return self.form.moved(np.zeros_like(self.form.origin), z)

    def ratios(self, column: int) -> dict[int, Number]:
        """For each row whose variable falls as the column rises, the rise that brings it to 0."""
        falls = self.entries[: len(self.basis), column]
        rows = np.flatnonzero(falls > 0)
        rises = np.maximum(self.values[rows] / falls[rows], 0 * falls[rows])
        return dict(zip(rows.tolist(), rises.tolist(), strict=True))

    def nudged_ratio(self, row: int, column: int) -> float:
        """Ties that are broken by this, as Charnes did, soon lead out of a degenerate vertex."""
        return float(self._nudges[row] / self.entries[row, column])

    @property
    def _nudges(self) -> Vector:
        return np.sqrt(2.0 + np.arange(len(self.basis))) if self.nudges is None else self.nudges

    def pivoted(self, row: int, column: int) -> Tableau:
        """Scale the row to make the pivot 1, and clear the rest of its column with it."""
        entries = self.entries.copy()
        entries[row] = scaled = entries[row] / entries[row, column]
        others = np.flatnonzero(entries[:, column])
        others = others[others != row]
        taken = np.outer(entries[others, column], scaled)
        left = entries[others] - taken
        if not self.form.is_exact:
            left[np.abs(left) <= CANCELLED * np.abs(taken)] = 0.0
        entries[others] = left
        basis = (*self.basis[:row], column, *self.basis[row + 1 :])
        nudges = None
        if self.is_large and self.values[row] <= 0 < self.entries[row, column]:
            rise = self.nudged_ratio(row, column)
            nudges = self._nudges - rise * self.entries[: len(basis), column]
            nudges[row] = rise
        after = replace(self, entries=entries, basis=basis, age=self.age + 1, nudges=nudges)
        return after._afresh() if after.is_large and after.age >= FRESH_FOR else after

    def _afresh(self) -> Tableau:
        """From the standard form and the inverse of the basis."""
        form, basis, real = self.form, list(self.basis), len(self.form.columns)
        equations = form.equations[np.searchsorted(form.constraints, self.constraints)]
        units = np.equal.outer(self.constraints, np.array([a.constraint for a in self.artificials]))
        rows = np.hstack([equations[:, :-1], units, equations[:, -1:]])
        rows /= np.abs(rows[:, :-1]).max(axis=1, keepdims=True)
        costs = np.zeros((len(self.entries) - len(basis), rows.shape[1]))
        costs[0, :real], costs[0, -1], costs[1:, real:-1] = form.costs[:-1], form.costs[-1], 1.0
        try:
            inverse = np.linalg.inv(rows[:, basis])
        except np.linalg.LinAlgError:
            return self
        sizes = np.outer(np.abs(inverse).max(axis=1), np.abs(rows).max(axis=0))
        solved = inverse @ rows
        solved[np.abs(solved) <= NOISE * sizes] = 0.0
        solved[:, basis] = np.eye(len(basis))
        reduced = costs - costs[:, basis] @ solved
        reduced[np.abs(reduced) <= CANCELLED * np.abs(costs[:, basis]) @ np.abs(solved)] = 0.0
        return replace(self, entries=np.vstack([solved, reduced]), age=0)

    def without_artificials(self, liking: Entries | None = None) -> Tableau:
        """Each one still in the basis is exchanged, if possible for a column with some `liking`.

        Where there is nothing to exchange it for, the equation repeats others, and is dropped.
        """
        tableau, real, kept = self, len(self.form.columns), []
        for row in range(len(self.basis)):
            if tableau.basis[row] >= real:
                sizes = np.abs(tableau.entries[row, :real])
                if liking is not None and sizes[liking > 0].any():
                    sizes = np.where(liking > 0, sizes, 0)
                if not sizes.any():
                    continue
                tableau = tableau.pivoted(row, int(sizes.argmax()))
            kept.append(row)
        entries = tableau.entries[[*kept, len(self.basis)]][:, [*range(real), -1]]
        basis, constraints = ([each[i] for i in kept] for each in (tableau.basis, self.constraints))
        return Tableau(self.form, entries, tuple(basis), tuple(constraints))


def first_tableau(form: StandardForm) -> Tableau:
    """At the origin. Each equation that its slack cannot satisfy gets an artificial variable."""
    equations, real = form.equations, len(form.columns)
    letter = unused_letter(form.problem, "arq")
    basis, lacking, artificials = [], list[int](), []
    for row, constraint in enumerate(form.constraints):
        if (slack := form.slack_of(row)) is not None and equations[row, slack] > 0:
            basis.append(slack)
        else:
            basis.append(real + len(lacking))
            lacking.append(row)
            artificials.append(Column(letter + subscript(row + 1), constraint))
    rows = np.vstack([equations, form.costs])
    if lacking:
        w = 0 - equations[lacking].sum(axis=0)  # the sum of the artificials, in terms of the rest
        if not form.is_exact:
            w[np.abs(w) <= CANCELLED * np.abs(equations[lacking]).max(axis=0)] = 0.0
        units = form.numbers(np.eye(len(rows) + 1)[:, lacking])
        rows = np.vstack([rows, w])
        rows = np.column_stack([rows[:, :-1], units, rows[:, -1]])
    return Tableau(form, rows, tuple(basis), form.constraints, tuple(artificials))


def tableau_near(form: StandardForm, x: Vector) -> Tableau | None:
    """At a feasible `x` if it is a vertex, and otherwise at one close by. None if rounding forbids.

    Each column that is neither basic nor 0 goes up or down, whichever is shorter, until it or a
    basic one reaches 0.
    """
    z = _columns_at(form, x)
    tableau = first_tableau(form)
    for row, column in enumerate(tableau.basis):
        if column >= len(form.columns) and (slack := form.slack_of(row)) is not None:
            tableau = tableau.pivoted(row, slack)
    tableau = tableau.without_artificials(liking=z)
    for column in sorted(set(np.flatnonzero(z).tolist()) - set(tableau.basis)):
        basis = list(tableau.basis)
        falls = tableau.entries[: len(basis), column]
        rises = {row: z[basis[row]] / falls[row] for row in np.flatnonzero(falls).tolist()}
        nearest = min(rises, key=lambda row: (abs(rises[row]), -abs(falls[row])), default=None)
        is_blocked = nearest is not None and abs(rises[nearest]) < z[column]
        rise = rises[nearest] if nearest is not None and is_blocked else -z[column]
        z[basis] = np.maximum(z[basis] - rise * falls, 0)
        z[column] += rise
        if nearest is not None and is_blocked:
            tableau = tableau.pivoted(nearest, column)
    return tableau if (tableau.values >= 0).all() else None


def _columns_at(form: StandardForm, x: Vector) -> Entries:
    rows = polyhedron_of(form.problem)
    slack, z = slacks(rows, x), []
    for column in form.columns:
        if column.constraint is None:
            z.append(max(column.sign * x[column.variable], 0.0))
        elif column.variable is None:
            z.append(slack[column.constraint])
        else:
            z.append(slack[column.constraint] / abs(rows.a[column.constraint, column.variable]))
    return form.numbers(np.array(z))
