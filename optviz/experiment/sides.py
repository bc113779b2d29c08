"""Changing the right side of one constraint, and nothing else about a problem."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.function import Raised
from optviz.core.problem import Constraint, Problem
from optviz.experiment.model import ProblemSpec
from optviz.experiment.problems import build_problem
from optviz.formula import FormulaError
from optviz.formula.blanks import Blank, blanks
from optviz.formula.meaning.expanded import Row
from optviz.formula.reader import read_with_rows
from optviz.formula.syntax.source import Source
from optviz.formula.syntax.tokens import canonical

MOST_TRIED = 12
"""Each way of rewriting a text is tried by reading it again."""


def effect(constraint: Constraint) -> float:
    """What a unit added to its right side adds to a constraint's function."""
    return 1.0 if constraint.sides[1] == "<=" else -1.0


def raised(problem: Problem, index: int, amount: float) -> Problem:
    """With `amount` added to a right side. It is for solving: its texts are the old ones."""
    constraints, old = list(problem.constraints), problem.constraints[index]
    constraints[index] = replace(old, function=Raised(old.function, effect(old) * amount))
    return replace(
        problem, constraints=tuple(constraints), f_star=None, survey=lambda _: problem.scale
    )


def amount_added(before: Problem, after: Problem, index: int, near: Vector) -> float | None:
    """To that right side. None if the problems differ in any other way, `near` a point."""
    if _shape(before) != _shape(after):
        return None
    shifts = np.random.default_rng(0).uniform(-0.3, 0.3, (6, len(near)))
    points = near + np.vstack([0 * near, shifts * (np.abs(near) + 0.1)])
    with np.errstate(all="ignore"):
        old, new = (
            np.array([[*each.constraint_values(x), each.objective.value(x)] for x in points])
            for each in (before, after)
        )
        changes = (new - old)[:, index]
        if not np.isfinite(changes).any():
            return None
        change = float(changes[np.isfinite(changes)][0])
        new[:, index] -= change
        allowed = np.full(old.shape, 1e-12) * np.abs(old)
        allowed[:, index] += 1e-7 * abs(change)
        same = (np.abs(new - old) <= allowed) | (new == old) | (np.isnan(old) & np.isnan(new))
    return effect(before.constraints[index]) * change if same.all() else None


def _shape(problem: Problem) -> tuple[object, ...]:
    return problem.variables, problem.maximize, [each.sides[1] for each in problem.constraints]


@dataclass(frozen=True, eq=False)
class Side:
    """A number that moves one constraint's boundary: one in the text, or a parameter."""

    spec: ProblemSpec
    problem: Problem
    index: int
    place: Blank | str
    near: Vector

    @property
    def number(self) -> float:
        place = self.place
        return self.problem.parameters[place] if isinstance(place, str) else place.number

    def at(self, number: float) -> ProblemSpec:
        spec, place = self.spec, self.place
        if number == self.number:
            return spec
        if isinstance(place, str):
            values = {canonical(name): value for name, value in spec.parameters.items()}
            return replace(spec, parameters=values | {place: number})
        if place.source.constraint is None:
            return replace(spec, objective=place.filled(number))
        constraints = list(spec.constraints)
        constraints[place.source.constraint] = place.filled(number)
        return replace(spec, constraints=tuple(constraints))

    def amount(self, number: float) -> float | None:
        """What that number adds to the right side; None if it does anything else."""
        try:
            moved = build_problem(self.at(number))
        except InputError:
            return None
        return amount_added(self.problem, moved, self.index, self.near)

    @cached_property
    def rates(self) -> list[float]:
        """The amount added for each unit of the number, upwards and downwards. Empty if none is."""
        size = abs(self.number) or 1.0
        # A number in the text is tried with each sign, since a minus may be read another way.
        reach = 0.125 * size if isinstance(self.place, str) else 2.5 * size
        rates = []
        for step in (reach, -reach):
            if not (amount := self.amount(self.number + step)):
                return []
            rates.append(amount / step)
        return rates if rates[0] * rates[1] > 0 else []

    def number_for(self, amount: float) -> tuple[float, float] | None:
        """The number that adds this amount, and the rate there. None if no number does."""
        up, down = self.rates
        if math.isclose(up, down, rel_tol=1e-6):
            return self.number + amount / up, up
        number, reached, rate = self.number, 0.0, up  # as with r², by the secant method
        for _ in range(12):
            if abs(reached - amount) <= 1e-4 * abs(amount):
                return number, rate
            following = number + (amount - reached) / rate
            found = self.amount(following)
            if found is None or (found - reached) * (following - number) * up <= 0:
                return None
            number, reached, rate = following, found, (found - reached) / (following - number)
        return None


def side_of(spec: ProblemSpec, index: int, near: Vector) -> Side:
    """`near` is a point at which the constraint is defined. Raises `InputError` if none serves."""
    problem = build_problem(spec)
    for tried, place in enumerate(_places(spec, problem, index)):
        if tried < MOST_TRIED and (side := Side(spec, problem, index, place, near)).rates:
            return side
    raise InputError(
        "This constraint has no number of its own to change. "
        "To drag its boundary, type it on a line by itself."
    )


def _places(spec: ProblemSpec, problem: Problem, index: int) -> Iterator[Blank | str]:
    sources = [
        Source(spec.objective),
        *(Source(text, line) for line, text in enumerate(spec.constraints)),
    ]
    sources.sort(key=lambda source: "[" not in source.text and "matrix" not in source.text)
    seen = set()
    for place in blanks(_rows(spec, problem), index, sources):
        is_usable = place in problem.parameters if isinstance(place, str) else _is_finite(place)
        if is_usable and place not in seen:
            seen.add(place)
            yield place


def _is_finite(blank: Blank) -> bool:
    return math.isfinite(blank.number)


def _rows(spec: ProblemSpec, problem: Problem) -> list[Row]:
    """The text is read as it was for the problem: with its size, only if that was needed."""
    texts = spec.objective, spec.constraints, spec.parameters, spec.maximize, spec.unknowns
    try:
        read, rows = read_with_rows(*texts, None, spec.data)
        if read.variables == problem.variables:
            return rows
    except FormulaError:
        pass
    return read_with_rows(*texts, problem.size, spec.data)[1]
