"""A map's runs, which are not recorded, and are followed only until their end is plain."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from optviz.core.arrays import Vector, finite, norm
from optviz.core.errors import InputError
from optviz.core.method import Family
from optviz.core.objective import CountedObjective, OutOfEvaluations
from optviz.core.runner import Horizon
from optviz.core.step import Step
from optviz.core.verdict import Ending, Status, judge
from optviz.experiment.basins.minima import REACH, End, Minima
from optviz.experiment.model import ProblemSpec, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import build_method

SLOW = 1.5
"""A run whose last move was shorter than so many cells may be settling."""
CREEPING = 0.005
"""The same, where a line search might yet leap to a lower minimum, …"""
_LEAPING = (Family.GRADIENT, Family.CONJUGATE_GRADIENT)
"""… as it may in these families, whose first trial can be a long guess."""
COINCIDENT = 1e-7
"""An end so near to a known minimum, relative to its size, needs no verdict of its own."""


def ends_of(
    problem: ProblemSpec, run: RunSpec, minima: Minima, starts: Sequence[tuple[Vector, bool]]
) -> list[End]:
    """A share of the work, for another process. Each start says whether to follow it in full."""
    runs, ends = Runs(problem, run, minima), []
    for start, in_full in starts:
        ends.append(end := runs.end_from(start, in_full))
        if not end.distance:
            minima.learn(end)
    return ends


class Runs:
    def __init__(
        self,
        problem: ProblemSpec,
        run: RunSpec,
        minima: Minima,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        assert run.method and run.max_iterations is not None
        self._problem = build_problem(problem)
        self._method = build_method(run.method, run.options, bool(self._problem.constraints))
        self._budget = run.max_iterations
        self._minima = minima
        self._cancelled = cancelled
        self._unit_of_f = min(1.0, self._problem.scale.f)
        self._cell = minima.cell.tolist()

    def end_from(self, start: Vector, in_full: bool) -> End:
        objective = CountedObjective(self._problem, start)
        with suppress(InputError), np.errstate(all="ignore"), objective.heeding(self._cancelled):
            if self._problem.is_defined(start):
                return self._follow(objective, start, in_full)
        return End(None)

    def _follow(self, objective: CountedObjective, start: Vector, in_full: bool) -> End:
        minima, top = self._minima, self._method.top
        horizon = Horizon(start, self._problem.value(start))
        steps = self._method.run(objective, start)
        path: list[Step] = []
        spent: list[int] = []
        passed: dict[int, float] = {}
        ending = Ending("it reached a limit", Status.LIMIT)
        try:
            while len(path) <= self._budget:
                if (step := next(steps)).depth > top:
                    continue
                path.append(step)
                spent.append(objective.evaluations.f)
                if horizon.passed_by(step):
                    ending = Ending("the iterates ran away", Status.DIVERGED)
                    break
                if objective.is_batched or not (settling := self._settling(path)):
                    continue
                index, distance = settling
                if not in_full and minima.is_sure(index, distance, len(path)):
                    minimum = minima.points[index]
                    cost = spent[self._arrival(path, minimum)]
                    value = float(minima.values[index])
                    return End(tuple(minimum.tolist()), value, cost, len(path), distance)
                passed[index] = min(distance, passed.get(index, math.inf))
        except StopIteration as finished:
            stop = finished.value
            ending = Ending(stop.reason, Status.DIVERGED if stop.ran_away else None)
        except OutOfEvaluations:
            pass
        near = tuple((tuple(minima.points[i].tolist()), each) for i, each in passed.items())
        if (found := self._minimum_reached(path, ending)) is None:
            return End(None, passed=near)
        arrival, value = self._arrival(path, found), self._problem.value(found)
        tail = len(path) - arrival
        return End(tuple(found.tolist()), value, spent[arrival], len(path), 0.0, tail, near)

    def _settling(self, path: Sequence[Step]) -> tuple[int, float] | None:
        """The known minimum on which the run seems to be settling, and how far off it is."""
        family, minima = self._method.family, self._minima
        if len(path) < 3 or family is Family.GLOBAL:
            return None
        move = 0.0
        for a, b, cell in zip(path[-1].x.tolist(), path[-2].x.tolist(), self._cell, strict=True):
            move = max(move, abs(a - b) / cell)
        if not 0 < move <= SLOW:  # a simplex that keeps its best vertex says nothing of its pace
            return None
        index, distance = minima.nearest(path[-1].x)
        if distance > REACH or self._has_been_below(path, index):
            return None
        may_leap = family in _LEAPING and minima.values[index] > minima.values.min() + self._tie(
            index
        )
        return None if may_leap and move > CREEPING else (index, distance)

    def _has_been_below(self, path: Sequence[Step], index: int) -> bool:
        """A run that met a better point on its way has not found the optimum, says the verdict."""
        if self._problem.constraints:
            return False
        return bool(min([step.f for step in path]) < self._minima.values[index] - self._tie(index))

    def _tie(self, index: int) -> float:
        """A difference in f that counts as none."""
        return 1e-9 * (abs(float(self._minima.values[index])) + self._unit_of_f)

    def _arrival(self, path: Sequence[Step], minimum: Vector) -> int:
        """The first iteration within a cell of the minimum, or failing that the nearest."""
        distances = self._minima.distances(np.array([step.x for step in path]), minimum)
        return int(np.fmin(distances, np.inf).clip(1.0).argmin())

    def _minimum_reached(self, path: Sequence[Step], ending: Ending) -> Vector | None:
        x, minima = path[-1].x, self._minima
        if ending.forced is None:
            index, distance = minima.nearest(x)
            if distance <= 1 and not self._has_been_below(path, index):
                known: Vector = minima.points[index]
                size = np.abs(known) + np.minimum(minima.cell, 1.0)
                if (np.abs(x - known) <= COINCIDENT * size).all():
                    return known
            if self._is_saddle_or_peak(x, path[0].x):
                return None
        verdict = judge(self._problem, path, ending)
        return verdict.polished if verdict.status is Status.OPTIMUM else None

    def _is_saddle_or_peak(self, x: Vector, start: Vector) -> bool:
        """Only the plainest cases, of which Newton's method finds hundreds on one map."""
        problem = self._problem
        if problem.constraints or not problem.smooth or problem.size > 20:
            return False
        if not norm(problem.gradient(x)) < 1e-7 * min(1.0, norm(problem.gradient(start))):
            return False
        if not finite(hessian := problem.hessian(x)):
            return False
        curvatures = np.linalg.eigvalsh(hessian)
        return bool(curvatures[0] < -1e-3 * max(1.0, curvatures[-1]))
