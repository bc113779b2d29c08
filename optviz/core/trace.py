"""A trace: the record of a run. Windows and exporters only move a cursor over it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.marks import Mark
from optviz.core.method import Method
from optviz.core.objective import Evaluations
from optviz.core.problem import Problem
from optviz.core.step import MINIMISED, Depth, Quantity, Step
from optviz.core.text import num, point
from optviz.core.verdict import Status, Verdict

_OF_A_MAXIMUM = {
    "minimum of ƒ's quadratic model": "maximum of f's quadratic model",
    "ƒ is convex, so head for its minimum": "f is concave, so head for its maximum",
    "model's minimum": "model's maximum",
    "minimum of a model": "maximum of a model",
    "no minimum as λmin": "no maximum as −f has λmin",
    "to make the model convex": "to make the model of −f convex",
}
"""A model is drawn on f as it was written, and captions speak of it as it is drawn."""


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    problem: Problem
    method: Method
    steps: Sequence[Step]
    spent: Sequence[Evaluations]
    """The evaluations used up to and including each step."""
    evaluations: Evaluations
    verdict: Verdict
    notes: tuple[str, ...] = ()
    """Choices made on the user's behalf, and anything left out of the record."""
    finest: Depth = Depth.TRIAL
    """Steps of any finer detail were left out."""

    def __repr__(self) -> str:
        return f"<Trace: {self.method.id}, {self.status}, f = {num(self.f)} at {point(self.x)}>"

    @property
    def x(self) -> Vector:
        """The best point found."""
        return self.verdict.x.copy()

    @property
    def f(self) -> float:
        """The objective at `x`, as the user wrote it."""
        return self.verdict.f

    @property
    def status(self) -> str:
        return self.verdict.status.value

    @property
    def is_running(self) -> bool:
        """Whether this is only the beginning of a run. The window alone is given such a trace."""
        return self.verdict.status is Status.RUNNING

    @property
    def message(self) -> str:
        return self.verdict.message

    @property
    def iterations(self) -> int:
        return len(self.rows) - 1

    @cached_property
    def history(self) -> list[dict[str, Any]]:
        """A row for the start and for each iteration: k, x, f and the method's own numbers."""
        return [
            {
                "k": k,
                "move": self.steps[index].kind,
                "x": self.steps[index].x.tolist(),
                "f": self.objective_at(index),
                "evaluations": self.spent[index].f,
                **{q.key: np.asarray(v).tolist() for q, v in self.steps[index].numbers.items()},
            }
            for k, index in enumerate(self.rows)
        ]

    @cached_property
    def rows(self) -> list[int]:
        """The indices of the start and of the steps that end an iteration."""
        return self.down_to(self.method.top)

    @cached_property
    def path(self) -> Matrix:
        """The point of each row."""
        return np.array([self.steps[index].x for index in self.rows])

    @cached_property
    def depths(self) -> list[Depth]:
        """The levels of detail that this run has, coarsest first."""
        return sorted({step.depth for step in self.steps})

    @cached_property
    def quantities(self) -> list[Quantity]:
        """The method's own numbers, in the order in which it gives them."""
        later_first = [*self.rows[1:], self.rows[0]]
        return list(dict.fromkeys(q for index in later_first for q in self.steps[index].numbers))

    def with_notes(self, notes: tuple[str, ...]) -> Trace:
        record = self.steps, self.spent, self.evaluations
        return Trace(self.problem, self.method, *record, self.verdict, notes, self.finest)

    def down_to(self, depth: Depth) -> list[int]:
        """The indices of the steps that are seen at this level of detail."""
        return [index for index, step in enumerate(self.steps) if step.depth <= depth]

    def iteration_of(self, index: int) -> int:
        """The number of the iteration that a step belongs to."""
        return bisect_left(self.rows, index)

    def objective_at(self, index: int) -> float:
        """f as the user wrote it, at a step's point."""
        step = self.steps[index]
        if step.merit or not math.isfinite(step.f):
            with np.errstate(all="ignore"):
                return self.problem.objective.value(step.x)
        return self.problem.sign * step.f + 0.0

    def minimised_name(self, index: int) -> str:
        step = self.steps[index]
        if step.merit and (step.inner or step.depth > self.method.top):
            return step.merit.symbol
        return "−f" if self.problem.maximize else "f"

    def caption(self, index: int) -> str:
        with np.errstate(all="ignore"):
            caption, name = self.steps[index].caption(), self.minimised_name(index)
        for phrase, turned in _OF_A_MAXIMUM.items() if name == "−f" else ():
            caption = caption.replace(phrase, turned)
        return caption.replace(MINIMISED, name)

    def marks(self, index: int) -> Sequence[Mark]:
        with np.errstate(all="ignore"):
            return self.steps[index].marks()
