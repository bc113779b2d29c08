"""The stories of Gauss–Newton and Levenberg–Marquardt."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, finite, norm
from optviz.core.marks import Arrow, Curve, Mark, Role
from optviz.core.objective import Iterate
from optviz.core.squares import SumOfSquares
from optviz.core.step import GRADIENT_NORM, Depth, Quantity, Step
from optviz.core.text import num
from optviz.core.working import Worked, carried, computed, decided, evaluated, given
from optviz.methods.model_based.linearised import Linearised
from optviz.methods.model_based.stories.trials import IN_REACH, Trial, outline
from optviz.methods.model_based.trust import GOOD, LEAST_DAMPING, POOR, RADIUS, RATIO, SOME_GAIN
from optviz.methods.models import MOST_VARIABLES, quadratic_model
from optviz.methods.searching import SearchDirection
from optviz.methods.stopping import carried_in

DAMPING = Quantity("damping", "λ", "damping of the step")
REGION_REACH = 1.5
"""In step lengths. A view in space that held a longer region would make the step too small."""
MOST_RESIDUALS = 1000
"""With more, the working begins from JᵀJ and Jᵀr."""
WORST_SOLVED = 1e7
"""Beyond this condition number, the normal equations would not give the step to eight digits."""
BY_SVD = "by the singular values of J, as JᵀJ is singular or nearly so"
TOO_LARGE = "by the singular values of J, which has too many entries to show"


def kept_model(model: Linearised) -> Linearised | None:
    return model if len(model.scales) <= MOST_VARIABLES else None


def _ellipse(
    here: Iterate, squares: SumOfSquares, model: Linearised | None, stopped_at: Vector | None = None
) -> list[Mark]:
    hessian = 2 * squares.factor * model.normal_matrix() if model else None
    return [replace(each, stopped_at=stopped_at) for each in quadratic_model(here, hessian)]


def _worked_linearisation(r: Vector, jacobian: Matrix, factor: float) -> list[Worked]:
    normal, right = jacobian.T @ jacobian, jacobian.T @ r
    if len(r) > MOST_RESIDUALS:
        note = f"summed over {len(r):,} residuals"
        return [given("linearise", "Jᵀ @ J", normal, note), given("linearise", "Jᵀ @ r", right)]
    times = "" if factor == 1 else f"{num(factor)}·"
    return [
        computed("linearise", "r", "r(x)", r, f"ƒ is {times}‖r‖², up to a constant"),
        computed("linearise", "J", "J(x)", jacobian, "a row for each residual"),
        evaluated("linearise", "Jᵀ @ J", normal),
        evaluated("linearise", "Jᵀ @ r", right),
    ]


def _worked_step(name: str, matrix: Matrix, scales: Vector, d: Vector) -> Worked:
    balanced = matrix / scales / scales[:, None]
    if finite(balanced) and np.linalg.cond(balanced) < WORST_SOLVED:
        return computed("solve", "d", f"-solve({name}, Jᵀ @ r)", d)
    return given("solve", "d", d, BY_SVD)


def gauss_newton_direction(
    here: Iterate, squares: SumOfSquares, model: Linearised
) -> SearchDirection:
    d, drawn, rank, scales = model.step(), kept_model(model), model.rank, model.scales

    def why() -> str:
        if rank < len(d):
            return f"J has rank {rank}, so the model is a trough: head for its nearest lowest point"
        return "Make the residuals linear, and head for the least sum of their squares"

    def working() -> list[Worked]:
        if drawn is None:
            return [given("solve", "d", d, TOO_LARGE)]
        r, jacobian = squares.residuals(here.x), squares.jacobian(here.x)
        return [
            *_worked_linearisation(r, jacobian, squares.factor),
            _worked_step("Jᵀ @ J", jacobian.T @ jacobian, scales, d),
        ]

    return SearchDirection(
        d, "gauss-newton", "solve", why, lambda _: _ellipse(here, squares, drawn), working=working
    )


class Control(NamedTuple):
    """What sets the length of a step. Under Marquardt's tenfold rule, the radius is 0."""

    damping: float
    radius: float


class DampedIteration(NamedTuple):
    """One iteration of Levenberg–Marquardt."""

    trial: Trial
    squares: SumOfSquares
    model: Linearised | None
    scales: Vector
    earlier_scales: Vector | None
    """None in the first iteration."""
    before: Control
    after: Control

    def steps(self) -> Iterator[Step]:
        here, there = self.trial.here, self.trial.there
        kind = "damped" if self.before.damping else "gauss-newton"
        yield Step(
            kind,
            Depth.MOVE,
            here.x,
            here.f,
            "solve",
            self.proposal,
            lambda: self.marks(is_judged=False),
            working=lambda: list(self.worked_proposal()),
        )
        numbers = {GRADIENT_NORM: norm(there.g), DAMPING: self.before.damping}
        numbers[RATIO] = self.trial.rho
        if self.after.radius:
            numbers[RADIUS] = self.after.radius
        yield Step(
            kind if self.trial.is_taken else "rejected",
            Depth.ITERATION,
            there.x,
            there.f,
            "move" if self.trial.is_taken else "adjust",
            self.caption,
            lambda: self.marks(is_judged=True),
            numbers,
            working=lambda: list(self.worked_outcome()),
        )

    def proposal(self) -> str:
        damping, radius = self.before
        if not damping:
            return f"The Gauss–Newton step has ‖Dd‖ ≤ Δ = {num(radius)}, so it is not damped."
        bent = f"amping λ = {num(damping)} shortens the step and turns it towards −D⁻²g"
        if radius:
            return f"The Gauss–Newton step is too long. D{bent}, until ‖Dd‖ = Δ = {num(radius)}."
        return f"D{bent}."

    def caption(self) -> str:
        (damping, radius), after = self.before, self.after
        if not radius:
            then = f"λ becomes {num(after.damping, 3)}"
        elif after.radius == radius:
            then = "Δ is kept"
        else:
            then = f"Δ {'grows' if after.radius > radius else 'shrinks'} to {num(after.radius, 3)}"
        step = f"With damping λ = {num(damping, 3)}" if damping else "With the Gauss–Newton step"
        return f"{step}, {self.trial.outcome(then)}."

    def marks(self, is_judged: bool) -> list[Mark]:
        here, d, model = self.trial.here, self.trial.step, self.model
        marks = _ellipse(here, self.squares, model, here.x + d if self.before.damping else None)
        if model:
            longest = 100 * IN_REACH * norm(self.scales * d)
            marks.append(Curve(here.x + model.spectrum.curve(longest) / self.scales, Role.ON_OFFER))
            if self.before.radius:
                marks += outline(here.x, self.before.radius / self.scales, REGION_REACH * norm(d))
            downhill = -here.g / self.scales / self.scales
            marks.append(Arrow(here.x, downhill, Role.GRADIENT, "−D⁻²g", free=True))
        return [*marks, *self.trial.marks("d", is_judged)]

    def worked_proposal(self) -> Iterator[Worked]:
        here, d, (damping, radius) = self.trial.here, self.trial.step, self.before
        is_first = self.earlier_scales is None
        yield from carried_in(here, "linearise", is_first)[:2]
        if self.model:
            r, jacobian = self.squares.residuals(here.x), self.squares.jacobian(here.x)
            yield from _worked_linearisation(r, jacobian, self.squares.factor)
            yield from self._worked_scales(normal := jacobian.T @ jacobian)
        if not radius:
            yield given("start", "λ", damping) if is_first else carried("solve", "λ", damping, "λ⁺")
        else:
            if not is_first:
                yield carried("solve", "Δ", radius, "Δ⁺")
            elif self.model and radius == norm(self.scales * here.x):
                yield computed("start", "Δ", "norm(D @ x)", radius)
            else:
                yield given("start", "Δ", radius, "as set, or ‖r‖ if x is too near 0")
            note = "found so that ‖Dd‖ = Δ" if damping else "the undamped step has ‖Dd‖ ≤ Δ"
            yield given("solve", "λ", damping, note)
        if not self.model:
            yield given("solve", "d", d, TOO_LARGE)
        elif damping:
            name, matrix = "Jᵀ @ J + λ * D**2", normal + damping * np.diag(self.scales**2)
            yield evaluated("solve", name, matrix)
            yield _worked_step(name, matrix, self.scales, d)
        else:
            yield _worked_step("Jᵀ @ J", normal, self.scales, d)

    def _worked_scales(self, normal: Matrix) -> Iterator[Worked]:
        lengths, formula = np.sqrt(np.diag(normal)), "sqrt(diag(diag(Jᵀ @ J)))"
        if self.earlier_scales is not None:
            yield carried("linearise", "D⁻", np.diag(self.earlier_scales), "D")
            lengths, formula = np.maximum(lengths, self.earlier_scales), f"max(D⁻, {formula})"
        if np.allclose(lengths, self.scales, atol=0):
            yield computed("linearise", "D", formula, np.diag(self.scales))
        else:
            note = "kept within 10¹² times each column of J, and 1 for a column of zeros"
            yield given("linearise", "D", np.diag(self.scales), note)

    def worked_outcome(self) -> Iterator[Worked]:
        trial, x = self.trial, self.trial.here.x
        r = self.squares.residuals(x)
        if trial.value == math.inf:
            yield given("ratio", "ρ", trial.rho, "ƒ is undefined at x + d")
        else:
            if self.model and len(r) <= MOST_RESIDUALS:
                yield evaluated("ratio", "r(x + d)", self.squares.residuals(x + trial.step))
                yield evaluated("ratio", "r + J @ d", r + self.squares.jacobian(x) @ trial.step)
                yield computed("ratio", "actual", "norm(r)**2 - norm(r(x + d))**2", trial.gained)
                yield computed(
                    "ratio", "promised", "norm(r)**2 - norm(r + J @ d)**2", trial.promised
                )
            else:
                yield given("ratio", "actual", trial.gained, "the fall in ‖r‖²")
                yield given("ratio", "promised", trial.promised, "the fall in ‖r + Jd‖²")
            yield computed("ratio", "ρ", "actual / promised", trial.rho)
        yield from self._worked_control()
        yield from trial.worked_move("d", f"ρ > {SOME_GAIN}")

    def _worked_control(self) -> Iterator[Worked]:
        rho, (damping, radius) = self.trial.rho, self.after
        if not radius:
            formula = "λ / 10" if self.trial.is_taken else "10 * λ"
            if damping == LEAST_DAMPING:
                yield given("adjust", "λ⁺", damping, "the least allowed")
            else:
                yield computed("adjust", "λ⁺", formula, damping)
            return
        length = norm(self.scales * self.trial.step)
        if self.model:
            yield evaluated("adjust", "norm(D @ d)", length)
        else:
            yield given("adjust", "norm(D @ d)", length)
        yield decided("adjust", "ρ < 1/4", rho < POOR)
        if rho < POOR:
            yield computed("adjust", "Δ⁺", "norm(D @ d) / 2", radius)
        else:
            yield decided("adjust", "ρ > 3/4", rho > GOOD)
            yield computed("adjust", "Δ⁺", "max(Δ, 2 * norm(D @ d))" if rho > GOOD else "Δ", radius)
