"""Methods that step by a fixed rule, with no line search."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from optviz.core.arrays import Vector, largest, norm
from optviz.core.marks import Arrow, Mark, Role
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Iterate, Objective
from optviz.core.options import option
from optviz.core.step import GRADIENT_NORM, Depth, Quantity, Step
from optviz.core.text import change, num
from optviz.methods.stopping import GradientTest, gradient_tolerance, start

STEP = Quantity("step", "‖s‖", "length of the step")
GUARD = 1e-12
"""Keeps the adaptive methods from dividing by zero."""


class Move(NamedTuple):
    """A step in two parts: what is carried over from earlier steps, and the new push."""

    carried: Vector
    push: Vector


Rule: TypeAlias = Callable[[Iterate], Move]


def _rate(default: float) -> float:
    return option(default, "The learning rate.", symbol="η", above=0)


def _decay(default: float, symbol: str, of: str) -> float:
    return option(default, f"How much of {of} is kept.", symbol=symbol, least=0, below=1)


@dataclass(frozen=True)
class FixedRate(UnconstrainedMethod):
    family = Family.FIXED_RATE
    how: ClassVar[str]
    """The start of each caption."""
    update: ClassVar[str]
    """The lines of pseudo-code that differ between the methods."""

    rate: float = _rate(0.001)
    tolerance: float = gradient_tolerance()

    @abstractmethod
    def rule(self, f: Objective, zero: Vector) -> Rule:
        """The update, with a fresh memory."""

    def code_text(self) -> str:
        *before, last = self.update.split("; ")
        lines = ["start | x ← x_0", "| while ‖g‖ > ε:", *(f"|     {line}" for line in before)]
        return "\n".join([*lines, f"move |     {last}"])

    def minimise(self, f: Objective, x: Vector) -> Run:
        here = f.iterate(x)
        yield start(here)
        rule, finished = self.rule(f, np.zeros(len(x))), GradientTest(f, self.tolerance, 1000)
        while not (stop := finished(here)):
            move = rule(here)
            there = f.iterate(here.x + move.carried + move.push)
            if there.f == math.inf:
                flung = not largest(there.x) < 100 * max(1.0, largest(x))
                return Stop("the next step led to where f is undefined or overflows", flung)
            yield self._stepped(here, move, there)
            here = there
        return stop

    def _stepped(self, here: Iterate, move: Move, there: Iterate) -> Step:
        length = norm(there.x - here.x)

        def marks() -> list[Mark]:
            step = Arrow(here.x, there.x - here.x, Role.DIRECTION, "s")
            if not move.carried.any():
                return [Arrow(here.x, -here.g, Role.GRADIENT, "−g", free=True), step]
            push = Arrow(here.x + move.carried, move.push, Role.GRADIENT, "push")
            return [Arrow(here.x, move.carried, Role.MEMORY, "momentum"), push, step]

        return Step(
            "step",
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            lambda: f"{self.how}: over a distance of {num(length)}, ƒ {change(here.f, there.f)}.",
            marks,
            {GRADIENT_NORM: norm(there.g), STEP: length},
        )


@dataclass(frozen=True)
class GradientDescent(FixedRate):
    id = "gradient-descent"
    name = "Gradient descent"
    authors = "after Cauchy (1847)"
    summary = "Steps by a fixed multiple of the gradient: slow if that is small, unstable if large."
    how = "Step by −ηg"
    update = "x ← x − ηg"

    def rule(self, f: Objective, zero: Vector) -> Rule:
        return lambda here: Move(zero, -self.rate * here.g)


@dataclass(frozen=True)
class Momentum(FixedRate):
    id = "momentum"
    name = "Momentum"
    authors = "Polyak (1964)"
    summary = "A heavy ball: each step keeps most of the one before."
    how = "Keep most of the last step and add −ηg"
    update = "v ← μv − ηg; x ← x + v"

    momentum: float = _decay(0.9, "μ", "the last step")

    def gradient(self, f: Objective, here: Iterate, carried: Vector) -> Vector:
        return here.g

    def rule(self, f: Objective, zero: Vector) -> Rule:
        velocity = zero

        def move(here: Iterate) -> Move:
            nonlocal velocity
            carried = self.momentum * velocity
            push = -self.rate * self.gradient(f, here, carried)
            velocity = carried + push
            return Move(carried, push)

        return move


@dataclass(frozen=True)
class Nesterov(Momentum):
    id = "nesterov"
    name = "Nesterov momentum"
    authors = "Nesterov (1983)"
    summary = "Momentum that takes the gradient where it is about to land, and so brakes in time."
    how = "Coast on, then correct by the gradient found there"
    update = "v ← μv − η∇f(x + μv); x ← x + v"

    rate: float = _rate(0.0005)

    def gradient(self, f: Objective, here: Iterate, carried: Vector) -> Vector:
        return f.gradient(here.x + carried)


@dataclass(frozen=True)
class AdaGrad(FixedRate):
    id = "adagrad"
    name = "AdaGrad"
    authors = "Duchi, Hazan and Singer (2011)"
    summary = "Divides each coordinate's step by the size of all its gradients so far."
    how = "Step against g, each coordinate scaled by its whole history"
    update = "G ← G + g²; x ← x − ηg/√G"

    rate: float = _rate(0.5)

    def accumulate(self, squares: Vector, g: Vector) -> Vector:
        return squares + g * g

    def rule(self, f: Objective, zero: Vector) -> Rule:
        squares = zero

        def move(here: Iterate) -> Move:
            nonlocal squares
            squares = self.accumulate(squares, here.g)
            return Move(zero, -self.rate * here.g / (np.sqrt(squares) + GUARD))

        return move


@dataclass(frozen=True)
class RMSProp(AdaGrad):
    id = "rmsprop"
    name = "RMSProp"
    authors = "Tieleman and Hinton (2012)"
    summary = "AdaGrad with a fading memory; at a fixed rate it ends up hopping around the minimum."
    how = "Step against g, each coordinate scaled by its recent size"
    update = "G ← ρG + (1 − ρ)g²; x ← x − ηg/√G"

    rate: float = _rate(0.01)
    decay: float = _decay(0.9, "ρ", "the mean square gradient")

    def accumulate(self, squares: Vector, g: Vector) -> Vector:
        return self.decay * squares + (1 - self.decay) * g * g


@dataclass(frozen=True)
class Adam(FixedRate):
    id = "adam"
    name = "Adam"
    authors = "Kingma and Ba (2015)"
    summary = "Momentum and RMSProp together, each corrected for having started at zero."
    how = "Step against the mean gradient, each coordinate scaled by its recent size"
    update = (
        "m ← β_1 m + (1 − β_1)g; G ← β_2 G + (1 − β_2)g²; "
        "M ← m/(1 − β_1^k),  V ← G/(1 − β_2^k); x ← x − ηM/√V"
    )

    rate: float = _rate(0.05)
    beta1: float = _decay(0.9, "β₁", "the mean gradient")
    beta2: float = _decay(0.999, "β₂", "the mean square gradient")

    def rule(self, f: Objective, zero: Vector) -> Rule:
        mean, squares, k = zero, zero, 0

        def move(here: Iterate) -> Move:
            nonlocal mean, squares, k
            k += 1
            old, new = self.beta1 * mean, (1 - self.beta1) * here.g
            mean, squares = old + new, self.beta2 * squares + (1 - self.beta2) * here.g**2
            size = np.sqrt(squares / (1 - self.beta2**k)) + GUARD
            gain = -self.rate / (1 - self.beta1**k) / size
            return Move(gain * old, gain * new)

        return move
