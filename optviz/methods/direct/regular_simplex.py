"""The fixed-shape simplex method of Spendley, Hext and Himsworth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from optviz.core.arrays import Matrix, Vector, largest
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Step
from optviz.core.text import count, num
from optviz.core.working import Worked, computed, decided, given, remark
from optviz.methods.direct.simplex import Simplex, replaced, shrinking, start
from optviz.methods.direct.simplex_working import (
    after_replacing,
    after_shrinking,
    carried_in,
    centroid,
    first_vertices,
    is_written_out,
    sampled,
)
from optviz.methods.stopping import StepTest, step_tolerance


@dataclass(frozen=True)
class RegularSimplex(UnconstrainedMethod):
    id = "regular-simplex"
    name = "Regular simplex"
    authors = "Spendley, Hext and Himsworth (1962)"
    family = Family.DIRECT
    summary = "An equilateral simplex flips over and over, and halves when it circles one vertex."
    moves = ("reflect", "reflect second", "shrink")
    code = """
        start   | build a regular simplex with a vertex at x_0
                | while the simplex is not small:
        sort    |     sort by f: best, …, good, worst
        age     |     age ← reflections that the best has outlasted
                |     if age > 1.65n + 0.05n²:
        shrink  |         each vertex v ← (best + v)/2
                |     else if the worst is the newest:
        second  |         good ← r = 2c − good (if n = 1, shrink)
                |     else:
        reflect |         worst ← r = 2c − worst
                | where c is the centroid of the other vertices
    """

    size: float = option(
        0.4, "Length of the first simplex's edges, as a share of the start's size or of 1.", above=0
    )
    edge: float = option(
        0.0,
        "That length itself, as a textbook gives it; 0 leaves it to size.",
        symbol="a",
        least=0,
        automatic=True,
    )
    tolerance: float = step_tolerance(1e-8, "the simplex")

    def minimise(self, f: Objective, x: Vector) -> Run:
        n = len(x)
        first = [f.sample(corner) for corner in _regular(x, self._edge(x))]
        simplex = Simplex.of(first)
        yield start(simplex, first[0], partial(self._first_working, simplex, first))
        negligible = StepTest(x, self.tolerance)
        newest, age = None, 0
        while not negligible(simplex.reach, simplex.best.x):
            before = simplex
            straight_back = simplex.worst is newest
            if age > _oldest(n) or (straight_back and n == 1):
                simplex = simplex.shrunk(f, 0.5)
                yield _shrink(before, simplex, age)
                newest, age = None, 0
            else:
                old = simplex.good if straight_back else simplex.worst
                newest = f.sample(2 * simplex.centroid(without=old) - old.x)
                simplex = simplex.replacing(old, newest)
                yield _reflect(before, simplex, old, newest, age)
                age = age + 1 if simplex.best is before.best else 0
        return Stop("the simplex had shrunk to a point")

    def _edge(self, x: Vector) -> float:
        return self.edge or self.size * max(1.0, largest(x))

    def _first_working(self, simplex: Simplex, first: Sequence[Sample]) -> list[Worked]:
        x = first[0].x
        n, edge = len(x), self._edge(x)
        lines = [given("start", "x_0", x, "the start"), given("start", "n", n, "variables")]
        if self.edge:
            lines += [given("start", "a", edge, "the edge")]
        else:
            lines += [given("start", "size", self.size)]
            lines += [computed("start", "a", "size * max(max(abs(x_0)), 1)", edge, "the edge")]
        q = _across(n, edge)
        lines += [
            computed("start", "q", "a * (sqrt(n + 1) - 1) / (n * sqrt(2))", q),
            computed("start", "p", "q + a / sqrt(2)", q + edge / math.sqrt(2)),
        ]
        if not is_written_out(simplex):
            note = "x₀, moved by p along one axis and by q along the others"
            return [*lines, *first_vertices(simplex, first, note=note)]
        edges = [", ".join("p" if i == j else "q" for j in range(n)) for i in range(n)]
        formulas = [f"x_0 + [{each}]" for each in edges] if n > 1 else ["x_0 + p"]
        return [*lines, *first_vertices(simplex, first, formulas)]


def _oldest(n: int) -> float:
    """The most reflections that one vertex is expected to outlast, by the paper's formula."""
    return 1.65 * n + 0.05 * n * n


def _across(n: int, edge: float) -> float:
    return edge * (math.sqrt(n + 1) - 1) / (n * math.sqrt(2))


def _regular(x: Vector, edge: float) -> Matrix:
    n = len(x)
    return np.vstack([x, x + _across(n, edge) + np.eye(n) * edge / math.sqrt(2)])


def _age_test(simplex: Simplex, age: int) -> list[Worked]:
    n = len(simplex.best.x)
    too_old = age > _oldest(n)
    return [
        *carried_in(simplex),
        given("age", "n", n, "variables"),
        given("age", "age", age, "reflections that the best has outlasted"),
        decided("age", "age > 1.65 * n + 0.05 * n**2", too_old, "so shrink" if too_old else ""),
    ]


def _reflect(before: Simplex, after: Simplex, old: Sample, new: Sample, age: int) -> Step:
    usual = old is before.worst
    which = "the worst" if usual else "the second worst, since the worst would go straight back"
    line = "reflect" if usual else "second"

    def working() -> list[Worked]:
        return [
            *_age_test(before, age),
            remark(line, f"Reflect {which}."),
            centroid(before, old, line),
            *sampled(line, "r", f"2 * c - {'worst' if usual else 'good'}", new),
            *after_replacing(before, after, new, "r"),
        ]

    return Step(
        "reflect" if usual else "reflect second",
        Depth.ITERATION,
        after.best.x,
        after.best.f,
        line,
        lambda: f"Reflect {which}: ƒ = {num(old.f)} gives way to ƒ = {num(new.f)}.",
        lambda: replaced(before, old, new, {"new": new}),
        after.numbers(),
        working=working,
    )


def _shrink(before: Simplex, after: Simplex, age: int) -> Step:
    is_circling = age > _oldest(len(before.best.x))

    def caption() -> str:
        if not is_circling:
            return "Shrink: the worst would go straight back, and there is no other to reflect."
        return (
            f"Shrink: the best vertex, with ƒ = {num(before.best.f)}, has outlasted "
            f"{count(age, 'reflection')}, so the simplex is circling it."
        )

    def working() -> list[Worked]:
        return [
            *_age_test(before, age),
            *([] if is_circling else [remark("second", caption())]),
            *after_shrinking(before, after, 0.5, "(best + {}) / 2"),
        ]

    return Step(
        "shrink",
        Depth.ITERATION,
        after.best.x,
        after.best.f,
        "shrink",
        caption,
        lambda: shrinking(before, 0.5, {}),
        after.numbers(),
        working=working,
    )
