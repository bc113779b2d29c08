"""Differential evolution's steps, which follow its first member."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Mask, Vector, largest
from optviz.core.marks import Arrow, Cloud, Line, Mark, Point, Role
from optviz.core.step import Quantity, Step
from optviz.core.text import num, point
from optviz.core.working import Worked, carried, computed, evaluated, given
from optviz.methods.global_search.search import Candidate, Search, points_of
from optviz.methods.global_search.stories.story import (
    SPREAD,
    Story,
    cloud_of,
    contest,
    contest_working,
    kept,
)

REPLACED = Quantity("replaced", "replaced", "how many members gave way to their trials")
A_DOT = 1e-7
"""A population within this share of the box looks like one point: rounding bars a closer view."""


def _spread(members: list[Candidate]) -> float:
    return float(np.ptp(points_of(members), axis=0).max())


class EvolutionStory(Story):
    def __init__(self, search: Search, weight: float, crossover: float) -> None:
        super().__init__(search)
        self._weight, self._crossover = weight, crossover
        self._member = search.first
        self._was = "p"

    def start(self, members: list[Candidate]) -> Step:
        cloud, first = cloud_of(members), members[0]
        self._cloud = cloud
        return self.opening(
            f"Scatter {len(members)} members in it; the one to watch, p, is the start.",
            lambda: [Cloud(cloud, Role.POPULATION), Point(first.x, Role.FOLLOWED, "member p")],
            {SPREAD: _spread(members)},
            lambda: [
                computed("start", "p", "x_0", first.x),
                evaluated("start", "f(p)", first.f),
            ],
        )

    def bred(
        self,
        members: list[Candidate],
        others: NDArray[np.intp],
        mutant: Vector,
        draws: Vector,
        from_mutant: Mask,
        trial: Vector,
    ) -> Iterator[Step]:
        member, cloud, was, weight = self._member, self._cloud, self._was, self._weight
        numbers = (others + 1).tolist()
        a, b, c = (members[i].x.copy() for i in others)
        v, u, draws, taken = mutant.copy(), trial.copy(), draws.copy(), from_mutant.astype(float)

        def is_clipped() -> bool:
            return not np.array_equal(u, np.where(taken, v, member.x))

        def difference() -> list[Mark]:
            return [
                Point(member.x, Role.FOLLOWED, "member p"),
                Point(a, Role.POPULATION, "a"),
                Point(b, Role.POPULATION, "b"),
                Point(c, Role.POPULATION, "c"),
                Arrow(a, v - a, Role.DIRECTION, "F(b − c)"),
                Arrow(c, b - c, Role.DIFFERENCE, "b − c"),
            ]

        def crossover(role: Role) -> list[Mark]:
            """The trial, between its two parents."""
            is_mutant = np.array_equal(u, v)
            return [
                Line(member.x, u, Role.CONSTRUCTION),
                Line(v, u, Role.CONSTRUCTION),
                Point(u, role, "trial u = v" if is_mutant else "trial u"),
                *([] if is_mutant else [Point(v, Role.MUTANT, "mutant v")]),
            ]

        def mutating() -> list[Worked]:
            return [
                carried("mutate", "p", member.x, was, "the member that is followed here"),
                evaluated("mutate", "f(p)", member.f),
                *(
                    given("mutate", name, x, f"member {number}, drawn at random")
                    for name, x, number in zip("abc", (a, b, c), numbers, strict=True)
                ),
                given("mutate", "F", weight),
                computed("mutate", "v", "a + F * (b - c)", v, "the mutant"),
            ]

        def crossing() -> list[Worked]:
            mixed = "t * v + s * p"
            return [
                given("cross", "CR", self._crossover),
                given("cross", "r", draws, "drawn from [0, 1]"),
                given("cross", "t", taken, "1 where r < CR, and in one place drawn at random"),
                computed("cross", "s", "1 - t", 1 - taken),
                *(
                    self.in_the_box("cross", "u", mixed, u)
                    if is_clipped()
                    else [computed("cross", "u", mixed, u, "the trial")]
                ),
            ]

        def crossed() -> str:
            share = f"takes {taken.sum():.0f} of its {len(u)} entries from v and the rest from p"
            if taken.all():
                share = "takes every entry from v"
            moved = ", and is moved back into the box" if is_clipped() else ""
            return f"The trial u {share}{moved}: u = {point(u, 4, 3)}."

        self._breeding = difference, crossover
        yield self.move(
            "mutate",
            lambda: (
                f"For p, draw members {numbers[0]}, {numbers[1]} and {numbers[2]} as a, b and c. "
                f"The mutant is v = a + {num(weight)}(b − c) = {point(v, 4, 3)}."
            ),
            lambda: [
                Cloud(cloud, Role.POPULATION),
                Point(v, Role.MUTANT, "mutant v"),
                *difference(),
            ],
            mutating,
        )
        yield self.move(
            "cross",
            crossed,
            lambda: [
                Cloud(cloud, Role.POPULATION),
                *crossover(Role.TRIAL),
                Point(member.x, Role.FOLLOWED, "member p"),
            ],
            crossing,
        )

    def selected(self, members: list[Candidate], trials: list[Candidate]) -> Step:
        old, trial, wins = self._member, kept(trials[0]), members[0] is trials[0]
        before, cloud, (difference, crossover) = self._cloud, cloud_of(members), self._breeding
        replaced, size = sum(a is b for a, b in zip(members, trials, strict=True)), len(members)
        spread = _spread(members)
        is_a_dot = spread < A_DOT * largest(self.box.upper - self.box.lower)
        new = trial if wins else old
        self._member, self._cloud, self._was = new, cloud, "p⁺"
        return self.iteration(
            "generation",
            "select",
            lambda: (
                f"The trial u, bred from v = a + F(b − c), {'replaces' if wins else 'loses to'} "
                f"p, as {contest('u', trial, 'p', old)}. Of {size} trials, {replaced} won."
                + (f" All lie within {num(spread, 2)} of each other." if is_a_dot else "")
            ),
            lambda: [
                Cloud(cloud, Role.POPULATION, before),
                *crossover(Role.TRIAL if wins else Role.REJECTED),
                *difference(),
            ],
            {SPREAD: spread, REPLACED: replaced},
            lambda: [
                *contest_working("select", "u", trial, "p", old, "<=", wins),
                computed("select", "p⁺", "u" if wins else "p", new.x),
            ],
        )
