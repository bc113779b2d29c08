"""The steps of an SQP run, with their captions and marks."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from optviz.core.arrays import Vector, dot, finite, largest
from optviz.core.marks import Arrow, Hyperplane, Line, Mark, Point, Quadratic, Role
from optviz.core.problem import Problem
from optviz.core.step import ALPHA, MULTIPLIERS, VIOLATION, Depth, Numbers, Quantity, Step
from optviz.core.text import apart, change, listed, num, point
from optviz.core.working import Working
from optviz.methods.lagrangian.sqp import working
from optviz.methods.lagrangian.sqp.hessians import Curvature, Update
from optviz.methods.lagrangian.sqp.linearisation import Linearisation, Values
from optviz.methods.lagrangian.sqp.programme import Answer
from optviz.methods.lagrangian.sqp.route import searched
from optviz.methods.lagrangian.sqp.saddles import Descent
from optviz.methods.lagrangian.sqp.search import MeritSearch, Trial

MERIT = Quantity("merit", "φ", "the merit function f + μᵀv, with this iteration's weights", False)
WEIGHTS = Quantity("weights", "μ", "the weights of the violations in the merit function", False)
MOST_LINES = 4
"""More linearised constraints than this would hide the model."""
IN_SIGHT = 0.25
"""After a shorter step than this, a view that held the QP's answer would lose the step."""
CANCELLED = 1e-13
"""A coordinate that a step leaves at this share of what it was is 0, but for rounding."""
_MODELS = {
    "stiffened": "The model, stiffened across the constraints,",
    "reflected": "The model, bent into a bowl,",
}


def started(problem: Problem, at: Values) -> Step:
    def caption() -> str:
        broken = (at.v > 1e-14 * np.abs(np.nan_to_num(problem.jacobian(at.x))) @ np.abs(at.x)).any()
        state = f"breaks a constraint by {num(largest(at.v))}" if broken else "is feasible"
        return f"Start at {point(at.x)}, which {state}; there ƒ = {num(at.f)}."

    numbers, lines = _afresh(at), partial(working.start, problem, at)
    return Step(
        "start", Depth.ITERATION, at.x, at.f, "start", caption, tuple, numbers, working=lines
    )


def nudged(to: Linearisation) -> Step:
    said = "A gradient at the start is undefined, or shows no way on, so move a little way off it."
    return _plain("nudge", "start", to, said, partial(working.nudge, to))


def restarted(here: Linearisation, answer: Answer | None, ceased: str) -> Step:
    trouble = ceased or "No step towards the QP's answer lowers the merit φ"
    if answer is None:
        trouble = "The QP could not be solved"
    said = f"{trouble}, so forget the model and the weights, and start afresh from here."
    return _plain("restart", "restart", here, said, partial(working.restart, here, said))


def left_saddle(here: Linearisation, descent: Descent) -> Step:
    said = (
        "The QP sees no way on, but the Lagrangian curves down along d "
        f"(dᵀ∇²L d = {num(descent.curvature)}). Step that way, and start afresh."
    )
    step = _plain("leave saddle", "done", descent.to, said, partial(working.leave, here, descent))
    return step._replace(marks=lambda: [Arrow(here.x, descent.d, Role.DIRECTION, "d")])


def _plain(kind: str, line: str, to: Linearisation, said: str, lines: Working) -> Step:
    numbers = _afresh(to)
    return Step(
        kind, Depth.ITERATION, to.x, to.f, line, lambda: said, tuple, numbers, working=lines
    )


def _afresh(at: Values | Linearisation) -> Numbers:
    """The numbers of a step that has no estimate of the multipliers yet."""
    if not len(at.c):
        return {VIOLATION: 0.0}
    return {VIOLATION: at.violation, MULTIPLIERS: np.zeros(len(at.c))}


@dataclass(slots=True, eq=False)
class Iteration:
    search: MeritSearch
    b: Curvature
    earlier_weights: Vector | None

    def modelled(self) -> Step:
        here, is_elastic = self.search.here, self.search.answer.prices is not None
        kind, line = ("elastic QP", "elastic") if is_elastic else ("QP", "qp")
        lines = partial(working.programme, self.search, self.b, self.earlier_weights)
        caption, marks = self._answer_caption, self._answer_marks
        return Step(kind, Depth.MOVE, here.x, here.f, line, caption, marks, working=lines)

    def rejected(self, trial: Trial) -> Step:
        here, search = self.search.here, self.search
        return Step(
            "reject",
            Depth.MOVE if trial is search.trials[0] else Depth.TRIAL,
            here.x,
            here.f,
            "search" if trial.correction is None else "correct",
            partial(self._rejection_caption, trial),
            partial(self._rejection_marks, trial),
            search=partial(searched, search, trial),
            working=partial(working.trial, search, trial),
        )

    def moved(self, new: Linearisation, update: Update | None) -> Step:
        search, trial = self.search, self.search.trials[-1]
        multipliers = search.answer.multipliers
        numbers: Numbers = {
            ALPHA: trial.alpha,
            VIOLATION: new.violation,
            MERIT: trial.merit,
            MULTIPLIERS: 0.0 - multipliers if search.evaluator.problem.maximize else multipliers,
            WEIGHTS: search.weights,
        }
        kind = "full step" if trial.alpha == 1 else "short step"
        return Step(
            kind if trial.correction is None else "corrected step",
            Depth.ITERATION,
            new.x,
            new.f,
            "move" if trial.correction is None else "correct",
            partial(self._move_caption, update),
            self._move_marks,
            numbers if len(new.c) else {ALPHA: trial.alpha},
            search=partial(searched, search, trial),
            working=partial(working.move, search, new, update),
        )

    def _answer_caption(self) -> str:
        search, answer = self.search, self.search.answer
        reached = search.here.x + answer.d
        is_residue = np.abs(reached) <= CANCELLED * np.abs(search.here.x)
        target, active = point(np.where(is_residue, 0.0, reached)), self._active()
        if answer.prices is not None:
            return (
                "The linearised constraints cannot all be met within reach, so the QP may break "
                f"them at a price. Its best compromise is {target}."
            )
        model = _MODELS.get(self.b.origin, "The model")
        model += " is highest" if search.evaluator.problem.maximize else " is lowest"
        if not active:
            free = ", where no constraint holds it back" if len(answer.multipliers) else ""
            return f"{model} at {target}{free}."
        return f"{model} at {target}, where it is held by {self._names(active)}."

    def _active(self) -> list[int]:
        answer, problem = self.search.answer, self.search.evaluator.problem
        return np.flatnonzero((answer.multipliers != 0) | problem.equalities).tolist()

    def _names(self, numbers: list[int]) -> str:
        evaluator = self.search.evaluator
        constraints = evaluator.problem.constraints
        noun = "linearised constraint" if evaluator.curved[numbers].any() else "constraint"
        if len(constraints) == 1:
            return f"the {noun}"
        names = listed([constraints[i].label or str(i + 1) for i in numbers], most=4)
        return f"{noun}{'s' if len(numbers) > 1 else ''} {names}"

    def _rejection_caption(self, trial: Trial) -> str:
        search = self.search
        where = "the QP's answer" if trial.correction is None else "the corrected point"
        if trial.alpha < 1:
            where = f"α = {num(trial.alpha, 3)}"
        if trial.merit == math.inf:
            return f"At {where} a function or its gradient is undefined, so reject it."
        if trial.strays:
            i = self._most_broken(trial)
            name = search.evaluator.problem.constraints[i].label or i + 1
            broken, limit = apart(trial.at.v[i], search.allowed()[i])
            return (
                f"At {where} the merit φ is low enough, but constraint {name} is broken by "
                f"{broken}, and this step may break it by at most {limit}: reject it."
            )
        before, after = apart(search.merit, trial.merit)
        if trial.merit < search.merit:
            return f"At {where} the merit φ falls too little, from {before} to {after}: reject it."
        cause = ""
        if dot(search.weights, trial.at.v - search.here.v) > abs(trial.at.f - search.here.f):
            cause = " the constraints have curved away, and"
        return f"At {where}{cause} the merit φ {change(search.merit, trial.merit)}: reject it."

    def _most_broken(self, trial: Trial) -> int:
        """The constraint that is furthest beyond what it is allowed."""
        return int(np.argmax(trial.at.v - self.search.allowed()))

    def _move_caption(self, update: Update | None) -> str:
        search, trial = self.search, self.search.trials[-1]
        if trial.correction is not None:
            move = "Correct the step for the curving of the constraints"
            move += f", and go α = {num(trial.alpha, 3)} of the way" if trial.alpha < 1 else ""
        elif trial.alpha == 1:
            move = "Go to the QP's answer"
        else:
            limit = ", as far as one step may" if len(search.trials) == 1 else ""
            move = f"Go α = {num(trial.alpha, 3)} of the way{limit}"
        caption = f"{move}: {self._merit_name()} {change(search.merit, trial.merit)}."
        if update and update.b is None:
            return f"{caption} B's update is lost in rounding."
        if update and update.theta < 1:
            return f"{caption} B's update is damped (θ = {num(update.theta, 2)})."
        return caption

    def _merit_name(self) -> str:
        search = self.search
        penalties = search.weights * (search.here.v + search.trials[-1].at.v)
        weights = search.weights[penalties > 1e-13 * abs(search.merit)].tolist()
        if len(weights) == 1:
            return f"the merit φ = ƒ + {num(weights[0], 3)} × violation"
        return "the merit φ = ƒ + weighted violations" if weights else "ƒ"

    def _answer_marks(self) -> list[Mark]:
        here, d = self.search.here, self.search.answer.d
        return [
            self._model(),
            *self._linearised(),
            Arrow(here.x, d, Role.DIRECTION, "d"),
            Point(here.x + d, Role.TRIAL, "QP's answer"),
        ]

    def _rejection_marks(self, trial: Trial) -> list[Mark]:
        x = self.search.here.x
        label = f"broken by {num(trial.at.v[self._most_broken(trial)])}" if trial.strays else ""
        return [
            *self._linearised(),
            Line(x, trial.at.x, Role.GUIDE),
            Point(trial.at.x, Role.REJECTED, label),
        ]

    def _move_marks(self) -> list[Mark]:
        x, d, trial = self.search.here.x, self.search.answer.d, self.search.trials[-1]
        arrow = Arrow(x, trial.alpha * d, Role.DIRECTION, "d" if trial.alpha == 1 else "αd")
        if trial.correction is not None:
            back = Arrow(arrow.head, trial.at.x - arrow.head, Role.PROJECTION, "correction")
            return [*self._linearised(), arrow, back]
        rest = [Line(arrow.head, x + d, Role.GUIDE)] if IN_SIGHT <= trial.alpha < 1 else []
        return [self._model(), *self._linearised(), *rest, arrow]

    def _model(self) -> Quadratic:
        """Drawn from the answer, if a constraint holds that back: there its contour touches."""
        here, d, b = self.search.here, self.search.answer.d, self.b.matrix
        if len(d) == 1 or not self.search.answer.multipliers.any():
            return Quadratic(here.x, here.f, here.g, b)
        active = self._active()
        is_on_one_plane = len(active) == 1 and self.search.answer.prices is None
        value, slope = here.f + dot(here.g + b @ d / 2, d), here.g + b @ d
        normal = here.a[active[0]] if is_on_one_plane else None
        return Quadratic(here.x + d, value, slope, b, held_by=normal)

    def _linearised(self) -> list[Mark]:
        """Those that hold the answer, then any other curved ones that are near."""
        here, d, active = self.search.here, self.search.answer.d, self._active()
        near = self.search.evaluator.curved & (here.c < 2 * np.abs(here.a) @ np.abs(d))
        lines: list[Mark] = []
        for i in dict.fromkeys([*active, *np.flatnonzero(near).tolist()]):
            normal = here.a[i]
            through = here.x - here.c[i] * normal / (normal @ normal)
            if finite(through):
                lines.append(Hyperplane(through, normal, Role.LINEARISED))
        return lines[:MOST_LINES]
