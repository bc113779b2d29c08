"""The runner: drives a method, keeps its budgets, records its steps and asks for the verdict."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from optviz.core import limits
from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.method import Family, Method, Run
from optviz.core.objective import CountedObjective, Evaluations, OutOfEvaluations
from optviz.core.problem import Problem
from optviz.core.progress import Hovering, Progress
from optviz.core.step import Depth, Step
from optviz.core.survey.starts import start_for
from optviz.core.text import count, num
from optviz.core.trace import Trace
from optviz.core.verdict import Ending, Status, Verdict, judge

ONLY_LOCAL = "It is the best that the search met; nothing proves it global."
ONLY_NEAR = "Batches that disagree can lead near an optimum, but do not settle on it."


def run(
    problem: Problem,
    method: Method,
    start: ArrayLike | None = None,
    max_iterations: int | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    detail: bool = True,
    allowance: float = math.inf,
) -> Trace:
    """Run `method` to its end. Raises `Cancelled` soon after `cancelled()` turns true.

    Without `detail`, only the iterations are kept. The run ends at the first step by which it has
    used its `allowance` of values of f.
    """
    x = start_for(problem, start)
    if max_iterations is not None:
        check_iterations(max_iterations)
    budget = method.iteration_budget(problem.size) if max_iterations is None else max_iterations
    objective = CountedObjective(problem, x, cancelled)
    record = _Record(objective, method.top, Depth.TRIAL if detail else method.top)
    with np.errstate(all="ignore"):
        horizon = Horizon(x, problem.value(x))
        # A global search rightly stands still for long, and whoever sets a limit means it.
        watched = max_iterations is None and method.family is not Family.GLOBAL
        ending = _drive(method.run(objective, x), record, budget, horizon, allowance, watched)
        objective.finish()
        verdict = judge(problem, record.accepted(), ending)
    if (
        method.family is Family.GLOBAL
        and verdict.status is Status.OPTIMUM
        and not verdict.is_global
    ):
        verdict = replace(verdict, message=f"{verdict.message} {ONLY_LOCAL}")
    if objective.is_batched:
        verdict = _of_batches(verdict, objective, record.accepted()[-1])
    if problem.fit and verdict.status not in (Status.OPTIMUM, Status.LIMIT):
        verdict = replace(verdict, message=" ".join([verdict.message, *problem.fit.cautions]))
    return Trace(
        problem,
        method,
        record.steps,
        record.spent,
        objective.evaluations,
        verdict,
        record.notes,
        record.finest,
    )


def _of_batches(verdict: Verdict, objective: CountedObjective, last: Step) -> Verdict:
    """The verdict is on the best point met, where a run on batches need not have stayed."""
    seen = f"Each step saw only {objective.batch_size:,} of the {objective.rows():,} rows."
    if verdict.status in (Status.STALLED, Status.LIMIT):
        return replace(verdict, message=f"{verdict.message} {seen} {ONLY_NEAR}")
    ended = num(objective.problem.sign * last.f, 6)
    if verdict.status is Status.OPTIMUM and ended != num(verdict.f, 6):
        passing = f"This is the best point met: the run went on, and ended where f = {ended}."
        return replace(verdict, message=f"{verdict.message} {seen} {passing}")
    return verdict


def check_iterations(budget: object) -> None:
    whole = isinstance(budget, Integral) and not isinstance(budget, bool)
    if not (whole and 0 <= int(str(budget)) <= limits.ITERATIONS):
        raise InputError(
            f"The iteration limit must be a whole number from 0 to {limits.ITERATIONS:,}, "
            f"not {budget!r}."
        )


class Horizon:
    """How far a run may go from its start before it counts as having run away."""

    def __init__(self, x: Vector, f: float, reach: float = 1e15) -> None:
        self._farthest = min(reach * max(1.0, math.hypot(*x.tolist())), 1e300)
        self._lowest = -min(1e100 * max(1.0, abs(f)), 1e307)

    def passed_by(self, step: Step) -> bool:
        distance = math.hypot(*step.x.tolist())
        return not (self._lowest < step.f < math.inf and distance <= self._farthest)


class _Record:
    """The steps so far. When there are too many, the finest are dropped."""

    def __init__(self, objective: CountedObjective, top: Depth, finest: Depth) -> None:
        self.top = top
        self.steps: list[Step] = []
        self.spent: list[Evaluations] = []
        self.notes: tuple[str, ...] = ()
        self.objective = objective
        self.finest = finest

    def add(self, step: Step) -> None:
        if step.depth > self.finest:
            return
        self.steps.append(
            step._replace(search=None) if step.search and self.finest < Depth.TRIAL else step
        )
        self.spent.append(self.objective.evaluations)
        if len(self.steps) > limits.TRACE_STEPS and self.finest > self.top:
            self.finest = Depth.ITERATION if self.finest > Depth.ITERATION else self.top
            kept = [i for i, each in enumerate(self.steps) if each.depth <= self.finest]
            self.steps = [self.steps[i]._replace(search=None) for i in kept]
            self.spent = [self.spent[i] for i in kept]
            self.notes = (
                f"The run took more than {limits.TRACE_STEPS:,} steps, "
                "so only its iterations were kept.",
            )

    def accepted(self) -> list[Step]:
        return [step for step in self.steps if step.depth <= self.top]


def _drive(
    steps: Run, record: _Record, budget: int, horizon: Horizon, allowance: float, watched: bool
) -> Ending:
    progress: Progress | Hovering | None = None
    iterations = -1  # the start is iteration 0
    try:
        while True:
            step = next(steps)
            record.add(step)
            if step.depth <= record.top:
                iterations += 1
                if horizon.passed_by(step):
                    return Ending("the iterates ran away", Status.DIVERGED)
                if iterations >= budget:
                    reason = f"it reached the limit of {count(budget, 'iteration')}"
                    return Ending(reason, Status.LIMIT)
                if progress is None:
                    progress = Hovering() if record.objective.is_batched else Progress(step)
                elif watched and progress.has_ceased(step):
                    return Ending(progress.reason)
            if iterations >= 0 and record.spent[-1].f >= allowance:
                return Ending(f"it used the {allowance:,} evaluations allowed to it", Status.LIMIT)
    except StopIteration as finished:
        return Ending(finished.value.reason, Status.DIVERGED if finished.value.ran_away else None)
    except OutOfEvaluations:
        return Ending(f"it reached the limit of {limits.EVALUATIONS:,} evaluations", Status.LIMIT)
