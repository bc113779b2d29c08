"""From the points that a run accepted and the way it ended, to a status and a message."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.noise import NEGLIGIBLE, noise_at
from optviz.core.problem import Problem
from optviz.core.step import VIOLATION, Step
from optviz.core.text import num, point
from optviz.core.verdict import messages
from optviz.core.verdict.convex import is_unbounded
from optviz.core.verdict.escape import (
    Escape,
    is_feasible_only_at_infinity,
    last_broken_on_the_way,
)
from optviz.core.verdict.examine import Examination, Finding
from optviz.core.verdict.local import ACTIVE, Local, is_linear
from optviz.core.verdict.outcome import Ending, Status, Verdict
from optviz.core.verdict.polish import is_misplaced, polish, without_noise

_STATIONARY = (Finding.SADDLE, Finding.WRONG_EXTREMUM, Finding.FLAT_SPOT)
_UNFINISHED = (Status.STALLED, Status.LIMIT)


def judge(problem: Problem, accepted: Sequence[Step], ending: Ending) -> Verdict:
    """Report the best accepted point, and call it an optimum only if it is one."""
    start = accepted[0].x
    noise = noise_at(problem, accepted[-1].x)
    if ending.forced is not Status.DIVERGED and noise > NEGLIGIBLE * abs(accepted[0].f):
        return _in_noise(problem, accepted[-1].x, noise, ending)
    last = Examination(problem, accepted[-1].x, start)
    best = last
    if (k := _better_iteration(problem, accepted, last)) is not None:
        best = Examination(problem, accepted[k].x, start)
        if last.is_minimum and not best.is_minimum and _ties(last, best):
            best = last

    if best.strict and not (ending.forced is Status.DIVERGED and best is last):
        return _verdict(
            best, Status.OPTIMUM, messages.of_optimum(best), best.strict.x, best.strict.multipliers
        )

    ran_on = ending.forced is Status.DIVERGED and best is not last
    escape = None if ran_on and not best.is_minimum else _escape(best, start, ending)
    ran_off = escape or (ending.forced is Status.DIVERGED and not best.is_minimum)
    broken = last_broken_on_the_way(problem, last.point.x, start) if ran_off else None
    if broken is not None:
        status, message = Status.INFEASIBLE, messages.of_limiting_feasibility(problem, broken)
    elif escape:
        status = ending.forced or Status.DIVERGED
        message = messages.of_escape(best, escape, start, ending)
    elif best.finding is Finding.FLAT_MINIMUM and is_feasible_only_at_infinity(
        problem, best.point.x, start
    ):
        status, message = Status.INFEASIBLE, messages.of_limiting_feasibility(problem, best.point.x)
    elif not last.is_minimum and _only_approaches_feasibility(last, start):
        status, message = Status.INFEASIBLE, messages.of_limiting_feasibility(problem, last.point.x)
    elif best.is_minimum and not (ending.forced is Status.DIVERGED and best is last):
        status, message = Status.OPTIMUM, messages.of_optimum(best)
    elif ending.forced is Status.DIVERGED:
        status, message = Status.DIVERGED, messages.of_runaway(problem, accepted, ending)
    elif last.finding in _STATIONARY:
        status, message = Status.STATIONARY, messages.of_stationary(last)
    elif last.is_minimum:
        status = Status.STALLED
        message = (
            f"It settled in a local {messages.extremum(problem)} at {messages.place_of(last)}."
        )
    else:
        status, message = messages.of_unfinished(best, start, ending)
    about_last = status in (Status.STATIONARY, Status.DIVERGED) or last.is_minimum
    if best is not last and about_last and not escape:
        better = f" The best point met, at iteration {k}, was {messages.place_of(best)}."
        message += "" if status is Status.OPTIMUM or _ties(last, best) else better
    elif best is not last and not escape and status in _UNFINISHED and not _ties(last, best):
        message += f" That point is from iteration {k}; it ended at {messages.place_of(last)}."

    x = best.point.x
    is_minimum = best.is_minimum and not escape
    polished = polish(problem, best.lowest.x) if is_minimum else x
    if status is Status.OPTIMUM and is_misplaced(problem, x, polished):
        status = ending.forced if ending.forced is Status.LIMIT else Status.STALLED
        message = (
            f"f is all but optimal at {point(x)}, but the {messages.extremum(problem)} is at "
            f"{point(polished)}. It stopped because {ending.reason}."
        )
    local = Local(problem, polished) if problem.constraints else None
    polished = without_noise(problem, polished) if is_minimum else x
    verdict = _verdict(best, status, message, polished, local.multipliers if local else np.zeros(0))
    is_proved = status is Status.DIVERGED and (
        best.finding is Finding.POLE or is_unbounded(problem, [start, x])
    )
    return replace(verdict, is_balanced=local is None or local.is_balanced, is_unbounded=is_proved)


def _verdict(
    found: Examination, status: Status, message: str, polished: Vector, multipliers: Vector
) -> Verdict:
    problem, x = found.problem, found.point.x
    f, multipliers = problem.objective.value(x), problem.sign * multipliers + 0.0
    is_global = status is Status.OPTIMUM and found.is_global
    return Verdict(status, message, x, f, found.violation, multipliers, polished, is_global)


def _in_noise(problem: Problem, x: Vector, noise: float, ending: Ending) -> Verdict:
    """The last point: the lowest value met was only the luckiest."""
    f, violation = problem.objective.value(x), problem.violation(x)
    message = (
        f"f is noisy: its values at one point scatter by about {num(noise, 2)}, so no "
        f"{messages.extremum(problem)} can be confirmed. It ended at {point(x)}, "
        f"where f = {num(f)}, because {ending.reason}."
    )
    if violation:
        message += f" That point breaks {messages.worst_broken(problem, x)}."
    unknown = np.zeros(len(problem.constraints))
    return Verdict(ending.forced or Status.STALLED, message, x, f, violation, unknown, x)


def _only_approaches_feasibility(last: Examination, start: Vector) -> bool:
    """Whether the run went far out, at whatever cost in f, to all but meet the constraints."""
    return last.violation <= ACTIVE and is_feasible_only_at_infinity(
        last.problem, last.point.x, start
    )


def _ties(a: Examination, b: Examination) -> bool:
    return abs(a.point.f - b.point.f) <= 1e-3 * a.small_gain


def _better_iteration(problem: Problem, accepted: Sequence[Step], last: Examination) -> int | None:
    """An earlier iteration that beats the last: feasible and lower, or else less infeasible."""
    usable = [k for k, step in enumerate(accepted) if math.isfinite(step.f)]
    if not problem.constraints:
        k = min(usable, key=lambda k: accepted[k].f)
        return k if accepted[k].f < last.point.f or last.finding is Finding.UNDEFINED else None
    if last.is_minimum:
        allowed, to_beat = last.violation, last.point.f - last.small_gain
        lower = sorted([(accepted[k].f, k) for k in usable if accepted[k].f < to_beat])
        return next((k for _, k in lower if _is_within(problem, accepted[k], allowed)), None)
    violations = {k: problem.violation(accepted[k].x) for k in usable}
    final = len(accepted) - 1
    if last.finding is Finding.UNDEFINED:
        return min(usable, key=lambda k: (violations[k], accepted[k].f))
    # A point that misses feasibility by a little is still an approximation to the answer.
    allowed = last.violation
    if last.finding is Finding.INFEASIBLE and allowed > 0.01 * max(violations[0], 1.0):
        k = min(usable, key=lambda k: (violations[k], accepted[k].f))
        return None if k == final or violations[k] > allowed / 2 else k
    k = min((k for k in usable if violations[k] <= allowed), key=lambda k: accepted[k].f)
    return k if accepted[k].f < last.point.f - last.small_gain else None


def _is_within(problem: Problem, step: Step, allowed: float) -> bool:
    """A step that owns to a greater violation is not evaluated again."""
    admitted = step.numbers.get(VIOLATION)
    if isinstance(admitted, float) and admitted > allowed:
        return False
    return problem.violation(step.x) <= allowed


def _escape(found: Examination, start: Vector, ending: Ending) -> Escape | None:
    """The way out to infinity, if the run was on its way there."""
    problem, x = found.problem, found.point.x
    if found.finding in (Finding.INFEASIBLE, Finding.UNDEFINED, Finding.POLE, Finding.LOST_DIGITS):
        return None
    far = found.is_far
    # Beside a large variable, a tiny one may only seem to be held by its bound.
    lopsided = bool(problem.constraints) and bool((np.abs(x) < 1e-4 * largest(x)).any())
    if found.is_minimum:
        escape = found.escape if (lopsided or far) and not is_linear(problem) else None
        # What is left to gain may be only the rounding in a zero, as for x²/y.
        is_attained = escape and problem.value(without_noise(problem, x)) == 0 == escape.limit
        return None if is_attained else escape
    if found.finding is Finding.PLATEAU and not far:
        return None
    if found.finding in _STATIONARY:
        return found.escape if far and lopsided else None
    if ending.forced is Status.LIMIT or not largest(x) > largest(start):
        return None
    escape = found.escape
    if escape is None or escape.limit is None:
        if ending.forced is Status.DIVERGED:
            return escape if problem.constraints else None
        return escape if far else None
    fallen = problem.value(start) - found.point.f
    return escape if far or found.point.f - escape.limit < 1e-3 * fallen else None
