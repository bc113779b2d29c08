"""Backtracking on the ℓ₁ merit function, with a second-order correction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import EPSILON, Matrix, Vector, dot, rounding, some
from optviz.methods.lagrangian.sqp.linearisation import Evaluator, Linearisation, Values
from optviz.methods.lagrangian.sqp.programme import Answer, solve_qp

SUFFICIENT = 1e-4
"""The share of the predicted fall in the merit that a step must achieve."""
MARGIN = 1.1
"""Each weight is at least this many times its multiplier."""
REACH = 10.0
"""No trial changes a variable by more than this many times its size."""
STRAYING = 0.5
"""No step may add more to a violation than this share of the constraint's size."""
BLAME = 0.1
"""A correction is tried if it should leave no more than this share of the excess in φ."""
LONGEST = 0.5
"""A correction longer than this share of d is not of second order, and is not tried."""
MOST_TRIALS = 20


def next_weights(weights: Vector | None, answer: Answer) -> Vector:
    """Powell's rule: a weight stays above its multiplier, and comes down only slowly."""
    if answer.prices is not None:
        return answer.prices
    least = MARGIN * abs(answer.multipliers)
    return least if weights is None else np.maximum(least, (weights + least) / 2)


@dataclass(slots=True, eq=False)
class Trial:
    alpha: float
    at: Values
    merit: float
    """+∞ where a function or a gradient is undefined."""
    correction: Vector | None
    """With a second-order correction e, the step is αd + α²e."""
    strays: bool
    """Whether φ is low enough, but a constraint is broken by too much for it to be accepted."""


class MeritSearch:
    """A search along the QP's answer for a lower φ = f + μᵀv."""

    def __init__(
        self, evaluator: Evaluator, here: Linearisation, b: Matrix, answer: Answer, weights: Vector
    ) -> None:
        self.evaluator, self.here, self.b = evaluator, here, b
        self.answer, self.weights = answer, weights
        penalty = dot(weights, here.v) if here.violation else 0.0
        self.merit = here.f + penalty
        self.slope = answer.slope - penalty
        """The change in φ over the whole step, to first order."""
        if answer.v is not None:
            self.slope += dot(weights, answer.v)
        self.trials: list[Trial] = []
        self.accepted: Linearisation | None = None

    def rejections(self, correct: bool) -> Iterator[Trial]:
        """Try points until one is `accepted`, or none is left, and yield those that fail."""
        length, correction = self.answer.length, None
        alpha = 1.0 if length <= REACH or self._is_exact() else REACH / length
        while len(self.trials) < MOST_TRIALS and alpha * length > EPSILON:
            trial = self._try(alpha, correction)
            if self.accepted:
                return
            yield trial
            if correct and len(self.trials) == 1 and alpha == 1:
                correction = self._correction(trial)
                if correction is not None:
                    continue
            alpha = self.shortened(trial)

    def target(self, alpha: float) -> float:
        """The most that φ may be after a step of this length."""
        return self.merit + SUFFICIENT * alpha * self.slope + rounding(self.merit)

    def allowed(self) -> Vector:
        """The most by which each constraint may be broken. Far off them, φ can fall for ever."""
        return self.here.v + STRAYING * self.here.worth

    def shortened(self, trial: Trial) -> float:
        """Where the parabola through what is known of φ is least, within limits."""
        alpha = trial.alpha
        excess = trial.merit - self.merit - alpha * self.slope
        if not 0 < excess < math.inf:
            return alpha / 2
        return alpha * min(max(-alpha * self.slope / (2 * excess), 0.1), 0.5)

    def _is_exact(self) -> bool:
        """Whether the problem is itself a QP, so that no step is too long to be trusted."""
        return self.evaluator.problem.objective.quadratic and not self.evaluator.is_curved

    def _try(self, alpha: float, correction: Vector | None) -> Trial:
        step = self.answer.d if alpha == 1 else alpha * self.answer.d
        if correction is not None:
            step = step + alpha**2 * correction
        at = self.evaluator.values(self.evaluator.moved(self.here.x, step))
        merit = at.f + dot(self.weights, at.v)
        is_lower = merit <= self.target(alpha)
        may_stray = at.violation > STRAYING * self.here.gentlest
        strays = is_lower and may_stray and some(at.v > self.allowed())
        if is_lower and not strays:
            self.accepted = self.evaluator.linearised(at)
            merit = merit if self.accepted else math.inf
        merit = merit if merit < math.inf else math.inf
        self.trials.append(trial := Trial(alpha, at, merit, correction, strays))
        return trial

    def _correction(self, full: Trial) -> Vector | None:
        """The change in the QP's answer when it allows for how the constraints curved over d.

        None unless their curving is most of what spoilt the full step.
        """
        here, d, multipliers = self.here, self.answer.d, self.answer.multipliers
        if self.answer.prices is not None or not self.target(1.0) < full.merit < math.inf:
            return None
        on_constraints = full.at.f - dot(multipliers, full.at.c)
        if on_constraints > self.target(1.0) + BLAME * (full.merit - self.target(1.0)):
            return None
        again = solve_qp(here, self.b, full.at.c - here.a.dot(d), self.evaluator.relations)
        return (
            again.d - d
            if again and 0 < here.length(again.d - d) < LONGEST * self.answer.length
            else None
        )
