"""The runner: drives a method, keeps its budgets, records its steps and asks for the verdict."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from optviz.core import limits
from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.method import Family, Method
from optviz.core.objective import CountedObjective, Evaluations, OutOfEvaluations
from optviz.core.problem import Problem
from optviz.core.progress import Hovering, Progress
from optviz.core.step import Depth, Step
from optviz.core.survey.starts import start_for
from optviz.core.text import count, num, point
from optviz.core.trace import Trace
from optviz.core.verdict import Ending, Status, Verdict, judge, pending

ONLY_LOCAL = "It is the best that the search met; nothing proves it global."


Watch = Callable[["Runner"], bool | None]
"""Is shown the run after each iteration, its inner method's too, and says whether to pause."""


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
    return Runner(problem, method, start, max_iterations, detail, allowance).go(cancelled)


class Runner:
    """A run that can be paused and taken up again, and ends as it would have without pauses."""

    def __init__(
        self,
        problem: Problem,
        method: Method,
        start: ArrayLike | None = None,
        max_iterations: int | None = None,
        detail: bool = True,
        allowance: float = math.inf,
    ) -> None:
        x = start_for(problem, start)
        if max_iterations is not None:
            check_iterations(max_iterations)
        self.problem, self.method = problem, method
        self.iterations = -1  # the start is iteration 0
        self._budget = (
            method.iteration_budget(problem.size) if max_iterations is None else max_iterations
        )
        self._allowance = allowance
        self._objective = CountedObjective(problem, x)
        self._record = _Record(self._objective, method.top, Depth.TRIAL if detail else method.top)
        # A global search rightly stands still for long, and whoever sets a limit means it.
        self._may_cease = max_iterations is None and method.family is not Family.GLOBAL
        self._progress: Progress | Hovering | None = None
        with np.errstate(all="ignore"):
            self._horizon = Horizon(x, problem.value(x))
            self._steps = method.run(self._objective, x)

    @property
    def steps(self) -> Sequence[Step]:
        return self._record.steps

    @property
    def evaluations(self) -> Evaluations:
        return self._objective.evaluations

    @property
    def batches_used(self) -> int:
        return self._objective.batches_used

    def go(self, cancelled: Callable[[], bool], watch: Watch | None = None) -> Trace:
        """Go on to the end, or until `watch` asks for a pause; then the trace `is_running`.

        A run that has ended, or has raised `Cancelled`, cannot go on.
        """
        with np.errstate(all="ignore"):
            with self._objective.heeding(cancelled):
                ending = self._drive(watch)
            return self._trace(self._judged(ending)) if ending else self.so_far()

    def halt(self, reason: str) -> Trace:
        """End a paused run where it is."""
        with np.errstate(all="ignore"):
            return self._trace(self._judged(Ending(reason, Status.LIMIT)))

    def so_far(self) -> Trace:
        """The steps up to now, with no judgement of them."""
        return self._trace(pending(self.problem, self.steps[-1].x))

    def _trace(self, verdict: Verdict) -> Trace:
        record = self._record
        kept = record.steps.copy(), record.spent.copy(), self.evaluations
        return Trace(self.problem, self.method, *kept, verdict, record.notes, record.finest)

    def _drive(self, watch: Watch | None) -> Ending | None:
        steps, record, allowance = self._steps, self._record, self._allowance
        try:
            while True:
                step = next(steps)
                record.add(step)
                if step.depth <= record.top and (ending := self._count(step)):
                    return ending
                if self.iterations < 0:
                    continue
                if record.spent[-1].f >= allowance:
                    reason = f"it used the {allowance:,} evaluations allowed to it"
                    return Ending(reason, Status.LIMIT)
                if watch and step.depth <= Depth.ITERATION and watch(self):
                    return None
        except StopIteration as finished:
            stop = finished.value
            return Ending(stop.reason, Status.DIVERGED if stop.ran_away else None)
        except OutOfEvaluations:
            reason = f"it reached the limit of {limits.EVALUATIONS:,} evaluations"
            return Ending(reason, Status.LIMIT)

    def _count(self, step: Step) -> Ending | None:
        """Take note of one more iteration, and say why the run ends with it, if it does."""
        self.iterations += 1
        if self._horizon.passed_by(step):
            return Ending("the iterates ran away", Status.DIVERGED)
        if self.iterations >= self._budget:
            reason = f"it reached the limit of {count(self._budget, 'iteration')}"
            return Ending(reason, Status.LIMIT)
        if self._progress is None:
            self._progress = Hovering() if self._objective.is_batched else Progress(step)
        elif self._may_cease and self._progress.has_ceased(step):
            return Ending(self._progress.reason)
        return None

    def _judged(self, ending: Ending) -> Verdict:
        problem, accepted = self.problem, self._record.accepted()
        verdict = judge(problem, accepted, ending)
        is_local = verdict.status is Status.OPTIMUM and not verdict.is_global
        if self.method.family is Family.GLOBAL and is_local:
            verdict = replace(verdict, message=f"{verdict.message} {ONLY_LOCAL}")
        if self._objective.is_batched:
            verdict = _of_batches(verdict, self._objective, accepted[-1], ending)
        if problem.fit and verdict.status not in (Status.OPTIMUM, Status.LIMIT):
            has_failed = verdict.status in (Status.DIVERGED, Status.STALLED)
            advice = problem.fit.advice() if has_failed else []
            remarks = [verdict.message, *problem.fit.cautions, *advice]
            verdict = replace(verdict, message=" ".join(remarks))
        return verdict


def _of_batches(
    verdict: Verdict, objective: CountedObjective, last: Step, ending: Ending
) -> Verdict:
    """The verdict is on the best point met, where a run on batches need not have stayed."""
    seen = f"Each step saw only {objective.batch_size:,} of the {objective.rows():,} rows"
    best, ended = num(verdict.f, 6), num(objective.problem.sign * last.f, 6)
    message = verdict.message
    if verdict.status is Status.STALLED and ending.reason == Hovering.reason:
        message = (
            f"{seen}, so f wanders from batch to batch and does not settle. It was best at "
            f"{point(verdict.x)}, with f = {best}, and ended at {ended}."
        )
    elif verdict.status in (Status.STALLED, Status.LIMIT):
        message += f" {seen}, which can lead near an optimum, but not settle on it."
    elif verdict.status is Status.OPTIMUM and ended != best:
        passing = f"The run passed by this point and went on, to end where f = {ended}."
        message += f" {seen}. {passing}"
    return replace(verdict, message=message)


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
