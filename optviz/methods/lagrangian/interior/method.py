"""Primal–dual Newton steps along the central path."""

import math
from dataclasses import dataclass, replace

import numpy as np

from optviz.core.arrays import Vector, finite, largest, norm
from optviz.core.method import Family, Method, Run, Stop
from optviz.core.objective import CountedObjective
from optviz.core.options import option
from optviz.core.text import num
from optviz.methods.lagrangian.interior.primal_dual import PrimalDual, fitted_multipliers
from optviz.methods.lagrangian.interior.restoration import restored
from optviz.methods.lagrangian.interior.search import Advance, advance
from optviz.methods.lagrangian.interior.story import Story
from optviz.methods.lagrangian.interior.working import Rules

NEAR_THE_PATH = 2
"""μ is lowered once the error is within this multiple of it."""
LEAST_SLACK = 0.01
"""A first slack is at least what its constraint changes over this share of the size of x."""
FIRST_MU = 0.1
"""The first μ is what f changes over this share of the size of x."""
SHORT, PATIENCE = 0.02, 5
"""So many steps in a row that are shorter than this share of Newton's are a jam."""
MOST_RESTORATIONS = 8


@dataclass(frozen=True)
class InteriorPoint(Method):
    id = "interior-point"
    name = "Primal–dual interior point"
    authors = "Fiacco and McCormick (1968); Nocedal and Wright (2006), chapter 19"
    family = Family.PROGRAMMING
    summary = (
        "Newton steps on the optimality conditions, with each slack times its multiplier held "
        "near μ, follow the central path to the answer as μ falls."
    )
    departures = (
        "The merit function has a weight for each constraint, by Powell's rule. Near the end μ "
        "falls faster than by σ, unless `superlinear=false`. A first trial that the constraints' "
        "curvature spoils gets a second-order correction. If the steps jam outside the feasible "
        "set, Levenberg–Marquardt steps reduce the violation, and the method begins afresh."
    )

    mu: float = option(
        0.0,
        "The first barrier parameter. With 0, it suits the size of ∇f.",
        symbol="μ",
        least=0,
        automatic=True,
    )
    sigma: float = option(0.2, "The factor that lowers μ.", symbol="σ", above=0, below=1)
    tau: float = option(
        0.995,
        "The share of the way to the boundary that a step may go.",
        symbol="τ",
        above=0,
        below=1,
    )
    superlinear: bool = option(True, "Lower μ ever faster once it is small.", rare=True)
    tolerance: float = option(
        1e-9,
        "Stop when the optimality conditions hold this closely. If μ starts below 1, this is "
        "relative to its start.",
        symbol="ε",
        above=0,
        rare=True,
    )

    def iteration_budget(self, variables: int) -> int:
        return 1000

    def code_text(self) -> str:
        factor = "min(σ, √(μ/μ_1))·μ,  where μ_1 = min(μ_0, 1)" if self.superlinear else "σμ"
        return f"""
            start    | x ← x_0;  choose slacks s > 0;  z ← μ/s;  fit y
                     | repeat until E(0) ≤ ε:
            lower    |     if E(μ) ≤ {NEAR_THE_PATH}μ:  μ ← {factor}
            hessian  |     H ← ∇²L + A_Iᵀ diag(z/s) A_I, plus δI if need be
            newton   |     Newton's step for ∇L = 0, r = 0, sz = μ
            boundary |     α, α_z ← at most 1, and τ of the way to s, z = 0
            search   |     halve α until φ = f − μ Σ ln s + νᵀ|r| falls enough
            move     |     x ← x + αΔx,  s ← max(s + αΔs, c_I(x))
            move     |     z ← z + α_z Δz,  y ← y + αΔy
            restore  |     if jammed: reduce the violation, and start afresh
                     | L = f − zᵀc_I − yᵀc_E;  r = (c_I − s, c_E)
            error    | E(μ) = the largest entry of |∇L|, |r| and |sz − μ|
        """

    def run(self, f: CountedObjective, x: Vector) -> Run:
        mu = self.mu or _first_mu(f, x)
        unit = min(mu, 1.0)
        here = _outset(f, x, mu)
        story = Story(Rules(self.sigma, self.tau, NEAR_THE_PATH, unit if self.superlinear else 0.0))
        yield story.started(here, mu, f.problem.sign)
        last: Advance | None = None
        short_steps = restorations = 0
        while not (error := here.error(0.0)) <= self.tolerance * unit:
            settled = last is not None and last.is_negligible
            if last and settled and here.gap <= self.tolerance * unit + last.merit.noise:
                return Stop("what a step could still gain was lost in rounding")
            earlier, least = mu, self.tolerance * unit / NEAR_THE_PATH / max(1, len(here.s))
            if last and len(here.s) and (settled or here.error(mu) <= NEAR_THE_PATH * mu):
                factor = min(self.sigma, math.sqrt(mu / unit)) if self.superlinear else self.sigma
                mu = max(factor * mu, min(least, mu))
            step = advance(f, here, mu, self.tau, last)
            if step:
                yield from story.stepped(step, earlier, last)
                here, last = step.there, step
                short_steps = short_steps + 1 if step.accepted.alpha < SHORT else 0
            if step and (short_steps < PATIENCE or here.violation <= self.tolerance):
                continue
            if here.violation <= self.tolerance:
                defined = finite(here.lagrangian_gradient) and finite(f.problem.hessian(here.x))
                return _NO_WAY_DOWN if defined else _UNDEFINED
            restorations += 1
            if restorations > MOST_RESTORATIONS or (x_r := restored(f.problem, here.x)) is None:
                return Stop("its steps jammed, and it could get no nearer to the feasible set")
            jammed, mu = here, self.mu or _first_mu(f, x_r)
            here, last, short_steps = _outset(f, x_r, mu), None, 0
            yield story.restored(jammed, here, mu)
        return Stop(f"the optimality conditions held to within {num(error, 2)}")


_NO_WAY_DOWN = Stop("no part of Newton's step lowered the merit function")
_UNDEFINED = Stop("a derivative that Newton's step needs is undefined there")


def _first_mu(f: CountedObjective, x: Vector) -> float:
    mu = FIRST_MU * norm(f.gradient(x)) * (largest(x) or 1.0)
    return mu if 0 < mu < math.inf else FIRST_MU


def _outset(f: CountedObjective, x: Vector, mu: float) -> PrimalDual:
    """Slacks that are well above zero, and multipliers with sz = μ."""
    problem, inequalities = f.problem, ~f.problem.equalities
    c = problem.constraint_values(x)
    slopes = np.nan_to_num(np.linalg.norm(problem.jacobian(x), axis=1), posinf=0.0)
    s = np.maximum(np.abs(c), LEAST_SLACK * slopes * (largest(x) or 1.0))[inequalities]
    s[s == 0] = 1.0
    here = PrimalDual(problem, x, f(x), f.gradient(x), c, s, mu / s, np.zeros(len(c) - len(s)))
    return replace(here, y=fitted_multipliers(here))
