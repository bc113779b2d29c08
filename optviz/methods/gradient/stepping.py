"""The loop that the fixed-rate methods share, on the whole objective or on batches of rows."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from optviz.core.arrays import Vector, largest, norm
from optviz.core.marks import Arrow, Batch, Mark, Role
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Iterate, Objective, Sample
from optviz.core.options import option
from optviz.core.step import GRADIENT_NORM, Depth, Quantity, Step
from optviz.core.text import change, num
from optviz.core.working import Worked, carried, computed, evaluated, given
from optviz.methods.gradient.batches import (
    BATCH_GRADIENT,
    ITERATIONS,
    PASSES,
    Batches,
    Drawn,
    drawing_code,
    seed_option,
)
from optviz.methods.stopping import GradientTest, carried_in, gradient_tolerance, measured, start

STEP = Quantity("step", "‖s‖", "length of the step")


class Move(NamedTuple):
    """A step in two parts: what is carried over from earlier steps, and the new push."""

    carried: Vector
    push: Vector
    memory: tuple[Vector, ...] = ()
    """What the method remembers after this step."""


type Rule = Callable[[Iterate], Move]


def learning_rate(default: float) -> float:
    return option(default, "The learning rate.", symbol="η", above=0)


def overflowed(start: Vector, x: Vector) -> Stop:
    flung = not largest(x) < 100 * max(1.0, largest(start))
    return Stop("the next step led to where f is undefined or overflows", flung)


def _arrows(here: Iterate, move: Move, there: Sample) -> list[Mark]:
    step = Arrow(here.x, there.x - here.x, Role.DIRECTION, "s")
    if not move.carried.any():
        return [Arrow(here.x, -here.g, Role.GRADIENT, "−g", free=True), step]
    push = Arrow(here.x + move.carried, move.push, Role.GRADIENT, "push")
    return [Arrow(here.x, move.carried, Role.MEMORY, "momentum"), push, step]


@dataclass(frozen=True)
class FixedRate(UnconstrainedMethod):
    family = Family.FIXED_RATE
    how: ClassVar[str]
    """The start of each caption."""
    update: ClassVar[str]
    """The lines of pseudo-code that differ between the methods."""
    remembers: ClassVar[tuple[str, ...]] = ()
    """The symbols of the vectors in its memory, which start at zero."""
    next_x: ClassVar[str]
    """The working's formula for x⁺."""

    rate: float = learning_rate(0.001)
    tolerance: float = gradient_tolerance()
    batch: int = option(
        0, "For a fit: the rows that each step sees. 0 is all.", symbol="|B|", least=0, rare=True
    )
    seed: int = seed_option(rare=True)

    @abstractmethod
    def rule(self, f: Objective, zero: Vector) -> Rule:
        """The update, with a fresh memory."""

    def worked(self, here: Iterate, move: Move, k: int) -> Iterator[Worked]:
        """The lines of iteration k that lead from the old memory to what `next_x` needs."""
        return iter(())

    def pushed_from(self, x: Vector, move: Move) -> Vector:
        """Where the gradient that gave the push was taken."""
        return x

    def iteration_budget(self, variables: int) -> int:
        return ITERATIONS if self.batch else super().iteration_budget(variables)

    def code_text(self) -> str:
        *before, last = self.update.split("; ")
        zeros = "".join(f",  {symbol} ← 0" for symbol in self.remembers)
        if self.batch:
            memory = [f"memory |     {line}".replace("μv)", "μv, B)") for line in before]
            loop = [*drawing_code(self.seed), *memory, f"move |     {last}"]
            return "\n".join([f"start | x ← x_0{zeros}", *loop])
        return "\n".join(
            [
                f"start | x ← x_0,  g ← ∇f(x){zeros}",
                "| while ‖g‖ > ε:",
                *(f"memory |     {line}" for line in before),
                f"move |     {last},  g ← ∇f(x)",
            ]
        )

    def minimise(self, f: Objective, x: Vector) -> Run:
        if self.batch:
            return (yield from self._in_batches(Batches(f, self.batch, self.seed), x))
        here, zero = f.iterate(x), np.zeros(len(x))
        yield start(here, lambda: [given("start", symbol, zero) for symbol in self.remembers])
        rule, finished = self.rule(f, zero), GradientTest(f, self.tolerance, 1000)
        memory, k = (zero,) * len(self.remembers), 1
        while not (stop := finished(here)):
            move = rule(here)
            there = f.iterate(here.x + move.carried + move.push)
            if there.f == math.inf:
                return overflowed(x, there.x)
            yield _Stepped(self, here, memory, move, there, k).step()
            here, memory, k = there, move.memory, k + 1
        return stop

    def _in_batches(self, f: Batches, x: Vector) -> Run:
        there, zero = f.sample(x), np.zeros(len(x))
        yield f.start(there, lambda: [given("start", symbol, zero) for symbol in self.remembers])
        rule, memory, k = self.rule(f, zero), (zero,) * len(self.remembers), 1
        while not (stop := f.finished(here := f.draw(there), self.tolerance)):
            move = rule(here)
            there = f.sample(here.x + move.carried + move.push)
            if there.f == math.inf:
                return overflowed(x, there.x)
            yield self._batch_step(f, here, memory, move, there, k)
            memory, k = move.memory, k + 1
        return stop

    def update_worked(
        self, here: Iterate, memory: tuple[Vector, ...], move: Move, there: Sample, k: int
    ) -> list[Worked]:
        was = "" if k == 1 else "⁺"
        remembered = zip(self.remembers, memory, strict=True)
        return [
            *(carried("memory", symbol, old, symbol + was) for symbol, old in remembered),
            given("move", "η", self.rate),
            *self.worked(here, move, k),
            computed("move", "x⁺", self.next_x, there.x),
        ]

    def _batch_step(
        self, f: Batches, here: Drawn, memory: tuple[Vector, ...], move: Move, there: Sample, k: int
    ) -> Step:
        def caption() -> str:
            effect = f"On all the rows, ƒ {change(here.f, there.f)}."
            return f"{self.how}, for {f.named(here)}. {effect}"

        return Step(
            "step",
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            caption,
            lambda: [Batch(here.rows, self.pushed_from(here.x, move)), *_arrows(here, move, there)],
            {PASSES: here.passes, BATCH_GRADIENT: norm(here.g), STEP: norm(there.x - here.x)},
            working=lambda: [
                *f.worked(here, k == 1),
                *self.update_worked(here, memory, move, there, k),
                evaluated("move", "f(x⁺)", there.f, "on all the rows"),
            ],
        )


class _Stepped(NamedTuple):
    """Long runs keep these by the hundred thousand, and closures are several times the size."""

    method: FixedRate
    here: Iterate
    memory: tuple[Vector, ...]
    move: Move
    there: Iterate
    k: int

    def step(self) -> Step:
        x, f = self.there.x, self.there.f
        numbers = {GRADIENT_NORM: norm(self.there.g), STEP: norm(x - self.here.x)}
        told = self.caption, self.marks
        return Step("step", Depth.ITERATION, x, f, "move", *told, numbers, working=self.working)

    def caption(self) -> str:
        length, effect = norm(self.there.x - self.here.x), change(self.here.f, self.there.f)
        return f"{self.method.how}: over a distance of {num(length)}, ƒ {effect}."

    def marks(self) -> list[Mark]:
        return _arrows(self.here, self.move, self.there)

    def working(self) -> list[Worked]:
        method, here, memory, move, there, k = self
        return [
            *carried_in(here, "move", k == 1),
            *method.update_worked(here, memory, move, there, k),
            *measured(there, "move", "⁺"),
        ]
