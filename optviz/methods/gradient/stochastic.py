"""Stochastic gradient descent."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Matrix, Vector, finite, largest, norm, rounding
from optviz.core.function import Function
from optviz.core.marks import Arrow, Role
from optviz.core.method import Family, Run, UnconstrainedMethod
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.problem import Problem
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import change, count, num, point
from optviz.core.working import Worked, carried, computed, evaluated, given
from optviz.methods.gradient.batches import (
    BATCH_GRADIENT,
    ITERATIONS,
    PASSES,
    Batches,
    Drawn,
    drawing_code,
    gradient_marks,
    seed_option,
    shuffled,
)
from optviz.methods.gradient.stepping import STEP, overflowed
from optviz.methods.stopping import gradient_tolerance

RATE = Quantity("rate", "η", "the learning rate of this step")
LARGEST_BATCH = 32
SETTLING, REMEASURED = 20, 50
"""The automatic rate is measured at each of the first steps, and then at this interval."""
SAMPLED_BATCHES = 8
"""It is measured on so many batches."""
SHARE = 0.9
"""It is this share of the rate that would reach the floor of their steepest valley."""
STRIDE = 0.1
"""With no curvature, a step is about this share of each unknown's size, or of 1."""
ALIKE = 4
"""The unknowns share one rate if their own are within this factor of one another."""
MOST_HALVINGS = 60


class Rate(NamedTuple):
    base: Vector
    """η₀: one number, or one for each unknown."""
    is_new: bool
    halvings: int
    used: Vector


@dataclass(frozen=True)
class StochasticGradientDescent(UnconstrainedMethod):
    id = "sgd"
    name = "Stochastic gradient descent"
    authors = "Robbins and Monro (1951)"
    summary = "Steps by the gradient of a few rows of the data: cheap, noisy, and right on average."
    departures = (
        "Rows are shuffled for each pass, not drawn independently. The automatic rate is measured "
        "from the curvature from time to time, differs between unknowns of unlike scale, and "
        "is halved for a step that would make its own batch worse. Set `rate` for the plain rule."
    )
    family = Family.FIXED_RATE

    batch: int = option(
        0,
        f"The rows in each batch. Automatic is a quarter of them, and at most {LARGEST_BATCH}.",
        symbol="|B|",
        least=0,
        automatic=True,
    )
    rate: float = option(0.0, "The first learning rate.", symbol="η₀", least=0, automatic=True)
    decay: float = option(
        0.002, "After k steps the rate is η₀/(1 + dk). At 0 it stays fixed.", symbol="d", least=0
    )
    seed: int = seed_option(rare=False)
    tolerance: float = gradient_tolerance()

    @classmethod
    def unsuited(cls, problem: Problem) -> str:
        if problem.fit is None:
            return "it steps on rows of a table, and the problem has no data"
        return "it cannot keep to constraints" if problem.constraints else ""

    def iteration_budget(self, variables: int) -> int:
        return ITERATIONS

    def code_text(self) -> str:
        measure = (
            f"measure |     if k < {SETTLING} or {REMEASURED} divides k:  η_0 ← from the curvature"
        )
        halve = "halve |     while f(x − ηg, B) > f(x, B):  η ← η/2"
        rate = "rate |     η ← η_0/(1 + dk)"
        return "\n".join(
            [
                "start | x ← x_0,  k ← 0",
                *drawing_code(self.seed),
                *([rate] if self.rate else [measure, rate, halve]),
                "move |     x ← x − ηg,  k ← k + 1",
            ]
        )

    def minimise(self, f: Objective, x: Vector) -> Run:
        quarter = min(max(f.rows() // 4, 1), LARGEST_BATCH)
        batches = Batches(f, self.batch or quarter, self.seed)
        gauge = _Gauge(batches, self.seed)
        there, base, k = f.sample(x), np.array(self.rate), 0
        yield batches.start(there)
        while True:
            here = batches.draw(there)
            if stop := batches.finished(here, self.tolerance):
                return stop
            is_new = not self.rate and (k < SETTLING or k % REMEASURED == 0)
            if is_new:
                base = stable_rate(here.x, *gauge.measure(here.x))
            rate = base / (1 + self.decay * k)
            halvings = 0 if self.rate else _halvings(batches.batch, here, rate)
            rate = rate / 2**halvings
            there = f.sample(here.x - rate * here.g)
            if there.f == math.inf:
                return overflowed(x, there.x)
            yield self._stepped(batches, here, Rate(base, is_new, halvings, rate), there, k)
            k += 1

    def _stepped(self, batches: Batches, here: Drawn, rate: Rate, there: Sample, k: int) -> Step:
        def caption() -> str:
            value = f"{point(rate.used, 2)}, one for each unknown" if rate.used.ndim else ""
            how = ", set from the curvature here" if rate.is_new else ""
            if rate.halvings:
                how += f", halved {count(rate.halvings, 'time')} so as not to overshoot the batch"
            return (
                f"Step by −ηg for {batches.named(here)}, with η = "
                f"{value or num(float(rate.used), 3)}{how}. On all the rows, "
                f"ƒ {change(here.f, there.f)}."
            )

        def working() -> list[Worked]:
            if self.rate:
                base = given("rate", "η_0", rate.base)
            elif rate.is_new:
                base = given("measure", "η_0", rate.base, "from the curvature of a few batches")
            else:
                base = carried("measure", "η_0", rate.base)
            halved = "η_0 / (1 + d * k) / 2**j"
            return [
                *batches.worked(here, k == 0),
                base,
                given("rate", "d", self.decay),
                given("rate", "k", k, "the steps so far"),
                *(
                    [
                        given("halve", "j", rate.halvings, "halvings, until the batch is no worse"),
                        computed("halve", "η", halved, rate.used),
                    ]
                    if rate.halvings
                    else [computed("rate", "η", "η_0 / (1 + d * k)", rate.used)]
                ),
                computed("move", "x⁺", "x - η * g", there.x),
                evaluated("move", "f(x⁺)", there.f, "on all the rows"),
            ]

        step = there.x - here.x
        return Step(
            "step",
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            caption,
            lambda: [*gradient_marks(here), Arrow(here.x, step, Role.DIRECTION, "s")],
            {
                PASSES: here.passes,
                RATE: rate.used if rate.used.ndim else float(rate.used),
                BATCH_GRADIENT: norm(here.g),
                STEP: norm(step),
            },
            working=working,
        )


def _halvings(batch: Function, here: Drawn, rate: Vector) -> int:
    """How often the step must be halved for its own batch to be no worse."""
    before = batch.value(here.x)
    for halvings in range(MOST_HALVINGS):
        if batch.value(here.x - rate / 2**halvings * here.g) <= before + rounding(before):
            return halvings
    return MOST_HALVINGS


class _Gauge:
    """A few batches, always the same, on which the automatic rate is measured."""

    def __init__(self, batches: Batches, seed: int) -> None:
        self._batches, self._order = batches, shuffled(batches.total, batches.size, seed)
        self._sample: list[Function] = []
        self._curvatures = np.zeros(0)

    def measure(self, x: Vector) -> tuple[Matrix, Array]:
        """Each one's gradient and curvature. That of a linear model is the same everywhere."""
        if not (self._sample and self._sample[0].quadratic):
            self._sample = self._sample or [self._next() for _ in range(SAMPLED_BATCHES)]
            self._curvatures = _finite([_curvature(each, x) for each in self._sample])
        self._batches.note_use(SAMPLED_BATCHES)
        return _finite([each.gradient(x) for each in self._sample]), self._curvatures

    def _next(self) -> Function:
        return self._batches.on(next(self._order))


def _finite(arrays: list[Array]) -> Array:
    return np.nan_to_num(arrays, posinf=0, neginf=0)


def stable_rate(x: Vector, gradients: Matrix, curvatures: Array) -> Vector:
    """A rate that is stable on typical batches, and moves no unknown by more than its size, or 1.

    Each unknown's is in inverse proportion to its own curvature, so that units do not matter.
    """
    own = np.abs(np.diagonal(curvatures, axis1=1, axis2=2)).mean(axis=0)
    roots = np.sqrt(np.where(own > 0, own, 1.0))
    balanced = curvatures / roots / roots[:, None]
    steepest = np.abs(np.linalg.eigvalsh(balanced)).max(axis=1).mean() if finite(balanced) else 1
    slopes = np.sqrt((gradients**2).mean(axis=0))
    paces = slopes / np.maximum(np.abs(x), 1.0)
    inverses, curved = steepest * own / SHARE, steepest * own > 0
    inverses *= max(largest(paces[curved] / inverses[curved]), 1.0) if curved.any() else 1.0
    # Where nothing curves, as with absolute errors, only the length of the step can set the rate.
    inverses = np.where(curved, inverses, paces / STRIDE)
    rates = 1 / np.where(inverses > 1e-300, inverses, largest(inverses) or 1.0)
    return np.array(rates.min()) if rates.max() <= ALIKE * rates.min() else rates


def _curvature(function: Function, x: Vector) -> Matrix:
    """For a sum of squares, the two parts of the Hessian are kept from cancelling."""
    hessian = function.hessian(x)
    if not (squares := function.sum_of_squares()):
        return hessian
    jacobian = squares.jacobian(x)
    gauss_newton = 2 * squares.factor * jacobian.T @ jacobian
    return np.asarray(gauss_newton + np.diag(np.abs(np.diag(hessian - gauss_newton))))
