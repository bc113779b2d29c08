"""The captions and marks of the interior-point method."""

from collections.abc import Iterator

import numpy as np

from optviz.core.arrays import Vector, norm
from optviz.core.marks import Arrow, Boundary, Curve, Mark, Point, Role
from optviz.core.step import (
    ALPHA,
    MULTIPLIERS,
    VIOLATION,
    Depth,
    Numbers,
    Quantity,
    Route,
    Search,
    Step,
    Trial,
)
from optviz.core.text import change, count, num, point
from optviz.core.working import given
from optviz.methods.lagrangian.interior import working
from optviz.methods.lagrangian.interior.central_path import central_path
from optviz.methods.lagrangian.interior.primal_dual import PrimalDual
from optviz.methods.lagrangian.interior.search import ENOUGH, Advance

MU = Quantity("mu", "μ", "barrier parameter: what each slack times its multiplier aims at")
GAP = Quantity("gap", "gap", "sᵀz: on a convex problem's central path, the most that f can gain")
DUAL_ALPHA = Quantity("alpha_z", "α_z", "step length of the multipliers", False)
FARTHEST_SHOWN = 4
"""A target that is more than so many steps away is left out, so that the step stays large."""
SLIGHT = 1e-9
"""A violation that is this small, beside the constraints' values, is not spoken of."""


class Story:
    """One run's steps. Marks are made after the run, and so can show all of its central path."""

    def __init__(self, rules: working.Rules) -> None:
        self._rules = rules
        self._advances: list[Advance] = []
        self._traced: tuple[int, dict[float, Vector]] = 0, {}

    def started(self, here: PrimalDual, mu: float, sign: float) -> Step:
        """`sign` is −1 if f is maximised."""

        def caption() -> str:
            broken = f" and a constraint is broken by {num(here.violation)}"
            opening = f"Start at {point(here.x)}, where f = {num(sign * here.f)}"
            opening += broken if here.violation else ""
            if not len(here.s):
                return f"{opening}. With no inequality, there is no barrier."
            is_broken = (here.c[~here.problem.equalities] < 0).any()
            each = "Each inequality, even a broken one," if is_broken else "Each inequality"
            return f"{opening}. {each} gets a slack s > 0 and z = μ/s, for μ = {num(mu)}."

        return Step(
            "start",
            Depth.ITERATION,
            here.x,
            here.f,
            "start",
            caption,
            self._path_marks,
            _numbers(here, mu),
            working=lambda: [given("start", "x", here.x), *working.outset(here, mu, "start", "")],
        )

    def stepped(self, step: Advance, earlier_mu: float, last: Advance | None) -> Iterator[Step]:
        self._advances.append(step)
        here, there, mu = step.here, step.there, step.merit.mu
        is_first = len(self._advances) == 1
        yield Step(
            "aim",
            Depth.MOVE,
            here.x,
            here.f,
            "newton",
            lambda: f"{_aim(step, earlier_mu)}. {_newton(step)}.",
            lambda: [*self._setting(step), Arrow(here.x, step.newton.x, Role.DIRECTION, "Δx")],
            working=lambda: working.aimed(step, self._rules, earlier_mu, is_first, last),
        )
        yield Step(
            "lower μ" if mu < earlier_mu else "newton",
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            lambda: f"{_aim(step, earlier_mu)}. {_length(step)}: {_outcome(step)}.",
            lambda: [*self._setting(step), *_move(step)],
            {**_numbers(there, mu), ALPHA: step.accepted.alpha, DUAL_ALPHA: step.alpha_z},
            search=lambda: _searched(step),
            working=lambda: working.moved(step, self._rules),
        )

    def restored(self, jammed: PrimalDual, here: PrimalDual, mu: float) -> Step:
        note = "from Levenberg–Marquardt steps on the violation, since Newton's steps had jammed"
        return Step(
            "restore",
            Depth.ITERATION,
            here.x,
            here.f,
            "restore",
            lambda: (
                "Newton's steps have jammed, so work on the constraints alone, and start afresh: "
                f"the violation {change(jammed.violation, here.violation)}."
            ),
            lambda: [Arrow(jammed.x, here.x - jammed.x, Role.DIRECTION)],
            _numbers(here, mu),
            working=lambda: [
                given("restore", "x⁺", here.x, note),
                *working.outset(here, mu, "restore", "⁺"),
            ],
        )

    @property
    def _path(self) -> dict[float, Vector]:
        """It is traced afresh if the run has gone on since."""
        if self._traced[0] != len(self._advances):
            advances = self._advances.copy()
            self._traced = len(advances), central_path(advances)
        return self._traced[1]

    def _path_marks(self) -> list[Mark]:
        points = np.array(list(self._path.values()))
        return [Curve(points, Role.CENTRAL_PATH)] if len(points) > 1 else []

    def _setting(self, step: Advance) -> list[Mark]:
        marks, target = self._path_marks(), self._path.get(step.merit.mu)
        reach = FARTHEST_SHOWN * norm(step.there.x - step.here.x)
        if target is not None and norm(target - step.here.x) <= reach:
            marks.append(Point(target, Role.CENTRAL_PATH, "x(μ)"))
        return marks


def _numbers(at: PrimalDual, mu: float) -> Numbers:
    barrier = {MU: mu, GAP: at.gap} if len(at.s) else {}
    return {**barrier, VIOLATION: at.violation, MULTIPLIERS: at.problem.sign * at.multipliers}


def _searched(step: Advance) -> Search:
    """A corrected step has a line of its own, and must gain what the longest step had to."""
    merit, x, d = step.merit, step.here.x, step.corrected or step.newton
    trials = [step.accepted] if step.corrected else [*step.rejected, step.accepted]
    stretch = step.longest / step.accepted.alpha if step.corrected else 1.0
    route = Route(
        lambda alpha: x + alpha * d.x,
        lambda alpha: merit.trial(step.here.problem.value, d, alpha).merit,
        lambda alpha: stretch * alpha * merit.slope,
    )
    return Search(
        x,
        d.x,
        merit.value,
        None if step.corrected else merit.slope,
        [Trial(trial.alpha, trial.merit) for trial in trials],
        decrease=(ENOUGH, np.inf),
        accepted=step.accepted.alpha,
        route=route,
    )


def _blocking(step: Advance) -> int:
    """The number of the constraint whose slack would reach zero first."""
    inequalities = np.flatnonzero(~step.here.problem.equalities)
    return int(inequalities[np.argmin(step.newton.s / step.here.s)])


def _is_outside(at: PrimalDual) -> bool:
    return at.violation > SLIGHT * (1 + norm(at.c))


def _aim(step: Advance, earlier_mu: float) -> str:
    mu = step.merit.mu
    if not len(step.here.s):
        return "Aim at ∇L = 0, on the constraints"
    if _is_outside(step.here):
        lowered = "a lower " if mu < earlier_mu else ""
        target = f"the central path's point for {lowered}μ = {num(mu, 3)}"
        return f"From outside the constraints, aim at {target}"
    if mu < earlier_mu:
        return f"Lower μ to {num(mu, 3)}, and aim further along the central path"
    return f"Aim at the central path's point for μ = {num(mu, 3)}"


def _newton(step: Advance) -> str:
    shifted = f", with δ = {num(step.shift, 2)} added to H to make it curve upwards,"
    return f"Newton's step{shifted if step.shift else ''} is Δx = {point(step.newton.x, 3, 3)}"


def _length(step: Advance) -> str:
    alpha = num(step.accepted.alpha, 3)
    newton = f"Newton's step (H shifted by δ = {num(step.shift, 2)})"
    newton = newton if step.shift else "Newton's step"
    if step.corrected:
        return f"Correct {newton} for the constraints' curvature, with α = {alpha}"
    if step.rejected:
        times = "once" if len(step.rejected) == 1 else count(len(step.rejected), "time")
        cut = f"Cut {newton} for the slacks, and halve it"
        shortened = cut if step.longest < 1 else f"Halve {newton}"
        return f"{shortened} {times} for the merit, to α = {alpha}"
    if step.longest < 1:
        kept = "the slacks (not the constraints)" if _is_outside(step.there) else "the slacks"
        return f"Cut {newton} to α = {alpha}, to keep {kept} positive"
    return f"Take all of {newton}"


def _outcome(step: Advance) -> str:
    """Outside the constraints the gap bounds nothing, so the violation tells the progress."""
    here, there = step.here, step.there
    if not len(here.s):
        return f"now ƒ = {num(there.f)}, with a violation of {num(there.violation, 2)}"
    match _is_outside(here), _is_outside(there):
        case True, True:
            return f"x is still infeasible; the violation {change(here.violation, there.violation)}"
        case True, False:
            return f"x is now feasible, with a gap of {num(there.gap)}"
        case False, True:
            broken = f"a constraint is now broken by {num(there.violation, 2)}"
            return f"{broken}, though its slack is positive" if _slack_hides(there) else broken
    return f"the gap {change(here.gap, there.gap)}"


def _slack_hides(at: PrimalDual) -> bool:
    """Whether the worst violation is of an inequality: an equality has no slack."""
    return not at.problem.equalities[np.argmax(at.problem.shortfalls(at.c))]


def _move(step: Advance) -> list[Mark]:
    x, move = step.here.x, step.there.x - step.here.x
    reach = FARTHEST_SHOWN * norm(move)
    marks: list[Mark] = [
        Point(trial.x, Role.REJECTED) for trial in step.rejected if norm(trial.x - x) <= reach
    ]
    if step.longest < 1:
        blocking = _blocking(step)
        if (
            step.here.c[blocking] >= 0
        ):  # a broken constraint's slack runs out away from its boundary
            marks.append(Boundary(blocking, 0.0, Role.BLOCKING))
        if norm(step.newton.x) <= reach:
            marks.append(Point(x + step.newton.x, Role.REJECTED, "x + Δx"))
    return [*marks, Arrow(x, move, Role.DIRECTION, "αΔx")]
