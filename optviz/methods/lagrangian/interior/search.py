"""How far an interior-point step goes: short of the boundary, and downhill on a merit function."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import EPSILON, Vector, dot, finite
from optviz.core.objective import CountedObjective
from optviz.methods.lagrangian.interior.primal_dual import (
    Direction,
    NewtonSystem,
    PrimalDual,
    merged,
    misses,
    to_the_boundary,
)

ENOUGH = 1e-4
"""The share of the promised fall in the merit that a step must gain."""
MARGIN = 1.5
"""How much the merit's weights exceed the multipliers."""
MOST_HALVINGS = 50


class Trial(NamedTuple):
    alpha: float
    x: Vector
    f: float
    c: Vector
    s: Vector
    merit: float


class BarrierMerit:
    """φ = f − μ Σ ln s + νᵀ|r| along a Newton step, with weights ν that make it fall at first."""

    def __init__(self, here: PrimalDual, mu: float, d: Direction, earlier: Vector) -> None:
        self.here, self.mu, self.earlier = here, mu, earlier
        self.needed = MARGIN * np.abs(merged(here.problem, here.z + d.z, here.y + d.y))
        self.weights = np.maximum(self.needed, (earlier + self.needed) / 2)
        sizes = np.abs(here.r)
        barrier_slope = dot(here.g, d.x) - mu * float((d.s / here.s).sum())
        terms = merged(here.problem, *(np.abs(a) @ np.abs(here.x) for a in (here.a_i, here.a_e)))
        self.surcharge = 0.0
        """What is added to every weight, where negative curvature makes the step climb."""
        if (sizes > 100 * EPSILON * terms).any() and barrier_slope >= dot(self.weights, sizes):
            self.surcharge = (2 * barrier_slope or 1.0) / float(sizes.sum())
            self.weights = self.weights + self.surcharge
        self.value = self.at(here.f, here.c, here.s)
        self.slope = barrier_slope - dot(self.weights, sizes)
        self.noise = (10 * EPSILON) * (
            abs(self.value) + dot(np.abs(here.g), np.abs(here.x)) + dot(self.weights, terms)
        )

    def at(self, f: float, c: Vector, s: Vector) -> float:
        r = misses(self.here.problem, c, s)
        value = f - self.mu * float(np.log(s).sum()) + dot(self.weights, np.abs(r))
        return value if math.isfinite(value) else math.inf

    def trial(self, f: Callable[[Vector], float], d: Direction, alpha: float) -> Trial:
        """A slack that falls short of its constraint's value is raised to it, which lowers φ."""
        x, problem = self.here.x + alpha * d.x, self.here.problem
        value, c = f(x), problem.constraint_values(x)
        s = np.maximum(self.here.s + alpha * d.s, c[~problem.equalities])
        return Trial(alpha, x, value, c, s, self.at(value, c, s))

    def accepts(self, trial: Trial, alpha: float) -> bool:
        return trial.merit <= self.value + ENOUGH * alpha * self.slope + self.noise


class Advance(NamedTuple):
    """One Newton step, with all that went into it."""

    here: PrimalDual
    there: PrimalDual
    merit: BarrierMerit
    shift: float
    newton: Direction
    corrected: Direction | None
    """The direction that was taken instead, after a second-order correction."""
    longest: float
    rejected: list[Trial]
    accepted: Trial
    alpha_z: float

    @property
    def is_negligible(self) -> bool:
        """Whether what it could gain is lost in rounding."""
        return abs(self.merit.slope) <= self.merit.noise


def advance(
    f: CountedObjective, here: PrimalDual, mu: float, tau: float, last: Advance | None
) -> Advance | None:
    """None if there is no Newton step, or no part of it lowers the merit."""
    hessian = f.hessian(here.x)
    for multiplier, constraint in zip(here.multipliers, f.problem.constraints, strict=True):
        if not constraint.function.linear:
            hessian = hessian - multiplier * constraint.function.hessian(here.x)
    if not (finite(hessian) and finite(here.lagrangian_gradient)):
        return None
    try:
        system = NewtonSystem(here, hessian, last.shift if last else 0.0)
        d = system.direction(mu, here.r)
    except np.linalg.LinAlgError:
        return None
    if not all(map(finite, d)):
        return None
    merit = BarrierMerit(here, mu, d, last.merit.weights if last else np.zeros(len(here.c)))
    alpha = longest = to_the_boundary(here.s, d.s, tau)
    rejected: list[Trial] = []
    corrected = None
    while not merit.accepts(trial := merit.trial(f, d, alpha), alpha):
        rejected.append(trial)
        if alpha == longest and (second := _corrected(f, system, merit, trial, tau)):
            corrected, trial = second
            break
        if len(rejected) > MOST_HALVINGS:
            return None
        alpha /= 2
    alpha_z = to_the_boundary(here.z, d.z, tau)
    z, y = here.z + alpha_z * d.z, here.y + trial.alpha * d.y
    there = PrimalDual(f.problem, trial.x, trial.f, f.gradient(trial.x), trial.c, trial.s, z, y)
    return Advance(
        here, there, merit, system.shift, d, corrected, longest, rejected, trial, alpha_z
    )


def _corrected(
    f: CountedObjective, system: NewtonSystem, merit: BarrierMerit, first: Trial, tau: float
) -> tuple[Direction, Trial] | None:
    """A second try at the longest step, allowing for how the constraints curved along it."""
    here = merit.here
    curving = misses(f.problem, first.c, first.s) - (1 - first.alpha) * here.r
    if not merit.noise < dot(merit.weights, np.abs(curving)) < math.inf:
        return None
    d = system.direction(merit.mu, here.r + curving / first.alpha)
    alpha = min(first.alpha, to_the_boundary(here.s, d.s, tau))
    if not alpha >= first.alpha / 2:
        return None
    trial = merit.trial(f, d, alpha)
    return (d, trial) if merit.accepts(trial, first.alpha) else None
