"""The fixed-shape simplex method of Spendley, Hext and Himsworth."""

import math
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Matrix, Vector, largest
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Step
from optviz.core.text import count, num
from optviz.methods.direct.simplex import Simplex, replaced, shrinking, start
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
        start   | build a regular simplex around x_0
                | while the simplex is not small:
                |     if the best has stayed too long:
        shrink  |         halve the simplex towards it
                |     else if the worst is the newest:
        second  |         reflect the second worst
                |     else:
        reflect |         reflect the worst
    """

    size: float = option(
        0.4, "Length of the first simplex's edges, as a share of the start's size or of 1.", above=0
    )
    tolerance: float = step_tolerance(1e-8, "the simplex")

    def minimise(self, f: Objective, x: Vector) -> Run:
        n = len(x)
        too_long = 1.65 * n + 0.05 * n * n
        first = [f.sample(corner) for corner in _regular(x, self.size * max(1.0, largest(x)))]
        simplex = Simplex.of(first)
        yield start(simplex, first[0])
        negligible = StepTest(x, self.tolerance)
        newest, age = None, 0
        while not negligible(simplex.reach, simplex.best.x):
            before = simplex
            straight_back = simplex.worst is newest
            if age > too_long or (straight_back and n == 1):
                simplex = simplex.shrunk(f, 0.5)
                yield _shrink(before, simplex, age)
                newest, age = None, 0
            else:
                old = simplex.good if straight_back else simplex.worst
                newest = f.sample(2 * simplex.centroid(without=old) - old.x)
                simplex = simplex.replacing(old, newest)
                age = age + 1 if simplex.best is before.best else 0
                yield _reflect(before, simplex, old, newest)
        return Stop("the simplex had shrunk to a point")


def _regular(x: Vector, edge: float) -> Matrix:
    n = len(x)
    across = edge * (math.sqrt(n + 1) - 1) / (n * math.sqrt(2))
    return np.vstack([x, x + across + np.eye(n) * edge / math.sqrt(2)])


def _reflect(before: Simplex, after: Simplex, old: Sample, new: Sample) -> Step:
    usual = old is before.worst
    which = "the worst" if usual else "the second worst, since the worst would go straight back"
    return Step(
        "reflect" if usual else "reflect second",
        Depth.ITERATION,
        after.best.x,
        after.best.f,
        "reflect" if usual else "second",
        lambda: f"Reflect {which}: ƒ = {num(old.f)} gives way to ƒ = {num(new.f)}.",
        lambda: replaced(before, old, new, []),
        after.numbers(),
    )


def _shrink(before: Simplex, after: Simplex, age: int) -> Step:
    return Step(
        "shrink",
        Depth.ITERATION,
        after.best.x,
        after.best.f,
        "shrink",
        lambda: (
            f"Shrink: the best vertex, with ƒ = {num(before.best.f)}, has outlasted "
            f"{count(age, 'reflection')}, so the simplex is circling it."
        ),
        lambda: shrinking(before, 0.5, []),
        after.numbers(),
    )
