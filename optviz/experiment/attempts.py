"""Trying methods in turn, each on a budget, until one of them reaches an optimum."""

from collections.abc import Callable, Iterable

import numpy as np

from optviz.core.arrays import largest
from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.core.verdict.convex import is_convex
from optviz.core.verdict.escape import TINY
from optviz.core.verdict.restoration import restored
from optviz.experiment.automatic import CONCLUSIVE, LAST_RESORT, WITH_HESSIAN
from optviz.experiment.model import RunSpec

PER_VARIABLE = 100
"""An attempt may use this many values of f for each variable, and for two more."""
EXTENSION = 10
"""If all fail, the best of those that were cut short gets so many times as much."""
POPULATION = 25
"""The last resort gets so many times as much from the outset, since it samples at random."""
HESSIAN = 4
"""A method that spends most of its time on Hessians gets so many times fewer."""
FEASIBLE = 1e-6
"""Of two failures, one that breaks no constraint by more than this is the better."""
CLEARLY = 1e-6
"""A later failure must be better than an earlier one by this share to replace it."""
STILL_FAR = 1e-3
"""A feasible point is beside one that has run away if it is at least this share as far out."""


def attempts(
    problem: Problem, specs: Iterable[RunSpec], run: Callable[[RunSpec, int], Trace]
) -> list[Trace]:
    """The runs that were made. `run` takes the number of values of f that it may use.

    These are counted, not timed, so that the outcome is the same on every machine.
    """
    allowance = allowance_for(problem)
    made: dict[Trace, RunSpec] = {}
    waiting = iter(specs)
    while spec := next(waiting, None):
        made[trace := run(spec, _share(spec, allowance))] = spec
        if trace.status == "optimum" or is_settled(trace):
            return list(made)
        if len(made) == 2 and not problem.constraints and _leads_nowhere(list(made)):
            waiting = iter(sorted(waiting, key=lambda each: each.method != LAST_RESORT))
    unfinished = [each for each in made if each.status == "limit" and each.method.id != LAST_RESORT]
    if unfinished and best_of(list(made)).status != "diverged":
        again = best_of(unfinished)
        if again.evaluations.f >= _share(made[again], allowance):
            longer = run(made.pop(again), EXTENSION * allowance)
            return [*made, longer]
    return list(made)


def allowance_for(problem: Problem) -> int:
    """How many values of f an ordinary attempt may use."""
    return PER_VARIABLE * (problem.size + 2)


def _leads_nowhere(traces: list[Trace]) -> bool:
    """Whether downhill from the start is a way to infinity, which local methods tend to follow."""
    return best_of(traces).status == "diverged"


def _share(spec: RunSpec, allowance: int) -> int:
    if spec.method == LAST_RESORT:
        return POPULATION * allowance
    return allowance // HESSIAN if spec.method in WITH_HESSIAN else allowance


def best_of(traces: list[Trace]) -> Trace:
    """An optimum; or else the lowest that is feasible; or else the least infeasible."""
    best = traces[0]
    for trace in traces[1:]:
        (rank, value), (best_rank, best_value) = _standing(trace), _standing(best)
        if (rank, value) < (best_rank, best_value - CLEARLY * abs(best_value)):
            best = trace
    return best


def is_settled(trace: Trace) -> bool:
    """Whether no other method, and no other start, could tell more."""
    problem = trace.problem
    if trace.method.id in CONCLUSIVE and trace.status in ("optimum", "infeasible", "diverged"):
        return True
    if trace.status != "diverged" or not is_convex(problem):
        return False
    # Such a problem has no other hollow to look in. But its one optimum may be very far out.
    return trace.verdict.is_unbounded or (_ran_away(trace) and problem.scale.answer is None)


def _standing(trace: Trace) -> tuple[int, float]:
    f = trace.problem.sign * trace.f
    if trace.status == "optimum":
        return 0, f
    # A run that has found the way out of an unbounded problem tells more than one that stalled.
    if _ran_away(trace):
        return 1, 0.0
    return (2, f) if _is_feasible(trace) else (3, trace.verdict.violation)


def _is_feasible(trace: Trace) -> bool:
    allowed = FEASIBLE * max(1.0, largest(trace.x))
    return trace.status != "infeasible" and not trace.verdict.violation > allowed


def _ran_away(trace: Trace) -> bool:
    """Whether the run diverged as f improved, and not by overshooting or leaving the constraints.

    A run that follows a curved boundary may be just outside it all the way. Its last point then
    counts for the feasible one beside it.
    """
    if trace.status != "diverged" or trace.problem.fit:
        return False
    problem, last = trace.problem, trace.path[-1]
    if (trace.x == last).all() and _is_feasible(trace):
        return True
    if not problem.constraints:
        return False
    with np.errstate(all="ignore"):
        beside = restored(problem, last, sizes=np.full(problem.size, TINY))
        if beside is None or largest(beside) < STILL_FAR * largest(last):
            return False
        return problem.value(beside) < problem.value(trace.path[0])
