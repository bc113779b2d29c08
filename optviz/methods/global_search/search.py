"""What a global search keeps track of: its random numbers, its best point, and when to stop."""

import math
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import EPSILON, Matrix, Vector, every, rounding
from optviz.core.errors import InputError
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.method import Stop
from optviz.core.objective import CountedObjective
from optviz.core.problem import Constraint, Problem
from optviz.methods.global_search.box import SearchBox

RETREATS = 12
"""How often a first point where f is undefined is moved halfway to the start."""
MOST_DRAWS = 1000
"""How many points are tried in place of a start that the box leaves out."""
AT_THE_EDGE = 1e-6
"""As a share of the box's width."""


@dataclass(slots=True, eq=False)
class Candidate:
    """Never change one: it is unfrozen only to be quick to make."""

    x: Vector
    f: float
    violation: float
    """+∞ where anything is undefined."""

    @property
    def rank(self) -> tuple[float, float]:
        """Deb's rules, least first: the smaller violation wins, and then the smaller f."""
        return self.violation, self.f


def points_of(candidates: list[Candidate]) -> Matrix:
    return np.array([each.x for each in candidates])


def beyond_bounds(problem: Problem) -> list[Constraint]:
    """The constraints that keeping to the box does not take care of."""
    linear = polyhedron_of(problem)
    bounds = {
        number for number, is_one in zip(linear.numbers, linear.is_bound, strict=True) if is_one
    }
    return [each for number, each in enumerate(problem.constraints) if number not in bounds]


class Search:
    def __init__(
        self, f: CountedObjective, start: Vector, box: SearchBox, seed: int, tolerance: float
    ) -> None:
        self.box = box
        self.maximises = f.problem.maximize
        self.random = np.random.RandomState(seed)  # the generator whose stream numpy never changes
        self.constraints = beyond_bounds(f.problem)
        self._f = f
        self._tolerance = max(tolerance, 1e-15)
        self._units = np.minimum(f.problem.scale.units, box.widths)
        self._least_gain = EPSILON**2 * f.problem.scale.f  # or f → 0 goes on until it underflows
        self._idle = 0
        self.best = self._record = Candidate(start, math.inf, math.inf)
        self.first = self._first(start)
        self.start_moved = not np.array_equal(self.first.x, start)

    def trial(self, x: Vector) -> Candidate:
        """Evaluate a point, and remember it if it is the best so far."""
        f = self._f(x)
        violation = 0.0 if f < math.inf else math.inf
        for constraint in self.constraints:
            c = constraint.function.value(x)
            violation = max(violation, -c if math.isfinite(c) else math.inf)
        if (violation, f) < (self.best.violation, self.best.f):
            self.best = Candidate(x.copy(), f, violation)
        return Candidate(x, f, violation)

    def anywhere(self) -> Vector:
        return self.random.uniform(self.box.lower, self.box.upper)

    def scatter(self, size: int) -> list[Candidate]:
        """The start, and other points drawn evenly from the box."""
        members = [self.first]
        while len(members) < size:
            member = self.trial(self.anywhere())
            for _ in range(RETREATS):
                if member.violation == math.inf:
                    member = self.trial((member.x + self.first.x) / 2)
            members.append(member)
        return members

    def is_negligible(self, spread: Vector) -> bool:
        return every(spread <= self._tolerance * (np.abs(self.best.x) + self._units))

    def has_stalled(self, patience: int) -> bool:
        """Whether the best point has not improved for so many iterations. Ask once in each."""
        record, self._idle = self._record, self._idle + 1
        margin = rounding(self.best.f) + self._least_gain
        if (self.best.violation, self.best.f + margin) < record.rank:
            self._record, self._idle = self.best, 0
        return self._idle >= patience

    def stop(self, reason: str) -> Stop:
        """With a warning if the box, and not the problem, is what holds the best point."""
        box, x = self.box, self.best.x
        least, most = polyhedron_of(self._f.problem).bounds()
        near = AT_THE_EDGE * box.widths
        held = (x - box.lower <= near) & (box.lower > least)
        held |= (box.upper - x <= near) & (box.upper < most)
        if held.any():
            reason += ", at the edge of the search box; the option box can widen that"
        return Stop(reason)

    def _first(self, start: Vector) -> Candidate:
        first = self.trial(self.box.nearest(start))
        for _ in range(MOST_DRAWS):
            if first.violation < math.inf:
                return first
            first = self.trial(self.anywhere())
        raise InputError(
            f"The problem is undefined at all {MOST_DRAWS:,} points tried in {self.box.origin}, "
            f"{self.box}."
        )
