"""Mini-batches: a fit's gradient from a few of its rows at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Matrix, Vector, norm
from optviz.core.errors import InputError
from optviz.core.function import Function, negated
from optviz.core.marks import Arrow, Batch, Mark, Role
from optviz.core.method import Stop
from optviz.core.objective import CountedObjective, Iterate, Objective, Sample
from optviz.core.options import option
from optviz.core.problem import Scale
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import count, listed, num, point
from optviz.core.working import Worked, Working, carried, computed, evaluated, given

ITERATIONS = 3000
PASSES = Quantity("passes", "passes", "rows drawn so far, over the number of rows")
BATCH_GRADIENT = Quantity("batch_gradient_norm", "‖g‖", "length of the batch's gradient")


def drawing_code(seed: int) -> list[str]:
    return [
        "| until ‖g‖ ≤ ε for a whole pass through the rows:",
        f"draw |     B ← the next |B| rows, shuffled for each pass (seed {seed})",
        "gradient |     g ← ∇f(x, B), from the rows B, weighted up to stand for all",
    ]


def seed_option(rare: bool) -> int:
    about = "Chooses the batches. The same seed gives the same run."
    return option(0, about, least=0, most=2**32 - 1, rare=rare)


def shuffled(rows: int, size: int, seed: int) -> Iterator[NDArray[np.intp]]:
    """Batches of one size, in which each row comes once in each pass."""
    random, waiting = np.random.default_rng(seed), np.zeros(0, dtype=np.intp)
    while True:
        if len(waiting) < size:
            # Rows left from the last pass come last in the next, so no batch has one twice.
            order = random.permutation(rows)
            is_left = np.isin(order, waiting)
            waiting = np.concatenate([waiting, order[~is_left], order[is_left]])
        yield np.sort(waiting[:size])
        waiting = waiting[size:]


@dataclass(slots=True, eq=False)
class Drawn(Iterate):
    """A point, with f there on all the rows, and the gradient there on a batch."""

    rows: NDArray[np.intp]
    passes: float


class Batches(Objective):
    """A fit whose derivatives are those of the batch last drawn. Its values are the whole's."""

    def __init__(self, f: Objective, size: int, seed: int) -> None:
        if not isinstance(f, CountedObjective):
            raise InputError("Batches cannot be used under constraints, or by an inner method.")
        if f.problem.fit is None:
            raise InputError("Batches are rows of a table, and this problem has no data.")
        self._f, self._fit = f, f.problem.fit
        self.total = self._fit.table.rows
        self.size = f.batch_size = min(size, self.total)
        self._order = shuffled(self.total, self.size, seed)
        self._drawn = self._level = 0
        self.batch = f.problem.minimised

    def on(self, rows: NDArray[np.intp]) -> Function:
        """The function to minimise, as these rows estimate it."""
        function = self._fit.batch(rows)
        return negated(function) if self._f.problem.maximize else function

    def note_use(self, batches: int) -> None:
        """Work on batches is no evaluation of f, but whoever waits for the run must know of it."""
        self._f.batches_used += batches

    def draw(self, at: Sample) -> Drawn:
        self.note_use(1)
        rows = next(self._order)
        self.batch, self._drawn = self.on(rows), self._drawn + self.size
        return Drawn(at.x, at.f, self.gradient(at.x), rows, self._drawn / self.total)

    def finished(self, here: Drawn, tolerance: float) -> Stop | None:
        """One batch that is content says nothing of the others, so it takes a whole pass."""
        length = norm(here.g)
        if not math.isfinite(length):
            return Stop("the batch's gradient is undefined there")
        if length > tolerance * self.typical_slope():
            self._level = 0
        else:
            self._level += self.size
        # Twice as many rows as the table has are sure to include a whole pass.
        if self._level >= (self.total if self.size == self.total else 2 * self.total):
            return Stop("every batch's gradient was within the tolerance for a whole pass")
        return None

    def __call__(self, x: Vector) -> float:
        return self._f(x)

    def gradient(self, x: Vector) -> Vector:
        self._f.count_rows(self.size)
        return self.batch.gradient(x)

    def hessian(self, x: Vector) -> Matrix:
        return self.batch.hessian(x)

    def typical_slope(self) -> float:
        return self._f.typical_slope()

    def scale(self) -> Scale:
        return self._f.scale()

    def start(self, here: Sample, working: Working = tuple) -> Step:
        def caption() -> str:
            seen = f"Each step will see {self.size:,} of the {count(self.total, 'row')}"
            return f"Start at {point(here.x)}, where ƒ = {num(here.f)}. {seen}."

        def worked() -> list[Worked]:
            return [given("start", "x", here.x), evaluated("start", "f(x)", here.f), *working()]

        numbers = {PASSES: 0.0}
        return Step(
            "start",
            Depth.ITERATION,
            here.x,
            here.f,
            "start",
            caption,
            tuple,
            numbers,
            working=worked,
        )

    def named(self, here: Drawn) -> str:
        """Such as "rows 2, 7 and 9", counted from 1 in the whole table."""
        if self.size == self.total:
            return "every row"
        if self.size > 5:
            return f"{self.size:,} of the {self.total:,} rows"
        numbers = [str(row + 1) for row in self._fit.row_numbers[here.rows].tolist()]
        return f"{'row' if self.size == 1 else 'rows'} {listed(numbers)}"

    def worked(self, here: Drawn, first: bool) -> list[Worked]:
        """What an iteration begins with."""
        numbers = self._fit.row_numbers[here.rows].astype(float) + 1
        weight = f"the rows B, each counted {num(self.total / self.size)} times"
        return [
            carried("draw", "x", here.x, "x" if first else "x⁺"),
            given("draw", "B", numbers, "rows drawn at random"),
            computed("gradient", "g", "grad(x, B)", here.g, weight),
        ]


def gradient_marks(here: Drawn) -> list[Mark]:
    return [Batch(here.rows, here.x), Arrow(here.x, -here.g, Role.GRADIENT, "−g", free=True)]
