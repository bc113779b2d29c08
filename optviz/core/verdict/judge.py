"""From the points that a run accepted and the way it ended, to a status and a message."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.noise import NEGLIGIBLE, noise_at
from optviz.core.problem import Problem
from optviz.core.step import VIOLATION, Step
from optviz.core.text import apart, listed, num, point
from optviz.core.verdict.convex import is_unbounded
from optviz.core.verdict.escape import Escape, escape_from, is_feasible_only_at_infinity
from optviz.core.verdict.examine import Examination, Finding
from optviz.core.verdict.local import (
    Local,
    has_a_tip,
    is_linear,
    is_smooth_near,
    restored,
    scale_of,
)
from optviz.core.verdict.polish import is_misplaced, polish, without_noise


class Status(Enum):
    OPTIMUM = "optimum"
    STATIONARY = "stationary"
    STALLED = "stalled"
    INFEASIBLE = "infeasible"
    DIVERGED = "diverged"
    LIMIT = "limit"
    RUNNING = "running"
    """No verdict yet. Only the window meets it, while it shows a run that has not ended."""


class Ending(NamedTuple):
    reason: str
    """A clause that completes "It stopped because …"."""
    forced: Status | None = None
    """Set if the run was cut short, by a budget or by running away."""


@dataclass(frozen=True, eq=False)
class Verdict:
    status: Status
    message: str
    x: Vector
    f: float
    violation: float
    multipliers: Vector
    """The m with ∇f = Σ mᵢ∇cᵢ as nearly as possible, f being as the user wrote it."""
    polished: Vector
    """For an optimum, the same point to the last digit that the verdict could find."""
    is_global: bool = False
    """Whether it is an optimum of a problem that is known to be convex."""
    is_balanced: bool = True
    """False if the multipliers mean nothing: the constraints' gradients do not balance ∇f, as at a
    kink, or do so only with huge, opposed weights, as at a cusp of the feasible set."""


_STATIONARY = (Finding.SADDLE, Finding.WRONG_EXTREMUM, Finding.FLAT_SPOT)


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
            best, Status.OPTIMUM, _optimum(best), best.strict.x, best.strict.multipliers
        )

    ran_on = ending.forced is Status.DIVERGED and best is not last
    escape = None if ran_on and not best.is_minimum else _escape(best, start, ending)
    if escape:
        status, message = ending.forced or Status.DIVERGED, _escaping(best, escape, start, ending)
    elif best.finding is Finding.FLAT_MINIMUM and is_feasible_only_at_infinity(
        problem, best.point.x, start
    ):
        status = Status.INFEASIBLE
        message = (
            f"The constraints seem to be met only in the limit: {point(best.point.x)} breaks "
            f"{_worst_broken(problem, best.point.x)}, and no feasible point was found."
        )
    elif best.is_minimum and not (ending.forced is Status.DIVERGED and best is last):
        status, message = Status.OPTIMUM, _optimum(best)
    elif ending.forced is Status.DIVERGED:
        status, message = Status.DIVERGED, _runaway(problem, accepted, ending)
    elif last.finding in _STATIONARY:
        status, message = Status.STATIONARY, _stationary(last)
    elif last.is_minimum:
        status = Status.STALLED
        message = f"It settled in a local {_extremum(problem)} at {_place(last)}."
    else:
        status, message = _unfinished(best, start, ending)
    about_last = status in (Status.STATIONARY, Status.DIVERGED) or last.is_minimum
    if best is not last and about_last and not escape:
        better = f" The best point met, at iteration {k}, was {_place(best)}."
        message += "" if status is Status.OPTIMUM or _ties(last, best) else better

    x = best.point.x
    is_minimum = best.is_minimum and not escape
    polished = polish(problem, best.lowest.x) if is_minimum else x
    if status is Status.OPTIMUM and is_misplaced(problem, x, polished):
        status = ending.forced if ending.forced is Status.LIMIT else Status.STALLED
        message = (
            f"f is all but optimal at {point(x)}, but the {_extremum(problem)} is at "
            f"{point(polished)}. It stopped because {ending.reason}."
        )
    local = Local(problem, polished) if problem.constraints else None
    polished = without_noise(problem, polished) if is_minimum else x
    verdict = _verdict(best, status, message, polished, local.multipliers if local else np.zeros(0))
    return replace(verdict, is_balanced=local is None or local.is_balanced)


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
        f"{_extremum(problem)} can be confirmed. It ended at {point(x)}, where f = {num(f)}, "
        f"because {ending.reason}."
    )
    if violation:
        message += f" That point breaks {_worst_broken(problem, x)}."
    unknown = np.zeros(len(problem.constraints))
    return Verdict(ending.forced or Status.STALLED, message, x, f, violation, unknown, x)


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


def _extremum(problem: Problem, wanted: bool = True) -> str:
    return "maximum" if problem.maximize == wanted else "minimum"


def _place(found: Examination) -> str:
    return (
        f"{point(found.point.x.tolist())}, where f = {num(found.problem.sign * found.point.f, 6)}"
    )


def _optimum(found: Examination) -> str:
    problem = found.problem
    extent = "global" if found.is_global else "local"
    message = f"A {extent} {_extremum(problem)} at {_place(found)}."
    if found.finding is Finding.FLAT_MINIMUM:
        x = found.point.x
        around = x + scale_of(problem, x) * np.random.default_rng(0).standard_normal((20, len(x)))
        if all(problem.value(each) == found.point.f for each in around):
            return f"{message} But f is constant, here and at every point tried around it."
        if found.is_degenerate:
            return (
                f"{message} The constraints are degenerate there, so this was checked by probing."
            )
        is_smooth = is_smooth_near(problem, x) and not has_a_tip(problem, found.lowest.x)
        cause = "is flat in some direction there" if is_smooth else "has kinks"
        message += f" The problem {cause}, so this was checked by probing around the point."
    return message


def _stationary(found: Examination) -> str:
    problem = found.problem
    kind = {
        Finding.SADDLE: "a saddle point",
        Finding.WRONG_EXTREMUM: f"a local {_extremum(problem, wanted=False)}",
        Finding.FLAT_SPOT: "a flat spot that leads to better points",
    }[found.finding]
    conditions = "The KKT conditions hold" if problem.constraints else "The gradient vanishes"
    return f"{conditions} at {_place(found)}, but this is {kind}, not a {_extremum(problem)}."


def _runaway(problem: Problem, accepted: Sequence[Step], ending: Ending) -> str:
    first, last = accepted[0], accepted[-1]
    if last.f > first.f and not problem.constraints:
        return (
            f"The steps overshot until f was {num(problem.sign * last.f)}. "
            "They are too long for this problem."
        )
    advice = _unbounded(problem, last.x, first.x)
    if problem.violation(last.x) > 1 and restored(problem, first.x) is None:
        advice = (
            f"That point breaks {_worst_broken(problem, last.x)}; there may be no feasible one."
        )
    return (
        f"It stopped at {point(last.x)}, where f = {num(problem.sign * last.f)}, because "
        f"{ending.reason}. {advice}"
    )


def _escape(found: Examination, start: Vector, ending: Ending) -> Escape | None:
    """The way out to infinity, if the run was on its way there."""
    problem, x = found.problem, found.point.x
    if found.finding in (Finding.INFEASIBLE, Finding.UNDEFINED, Finding.POLE):
        return None
    far = largest(x) > 100 * max(1.0, largest(start))
    # Beside a large variable, a tiny one may only seem to be held by its bound.
    lopsided = bool(problem.constraints) and bool((np.abs(x) < 1e-4 * largest(x)).any())
    if found.is_minimum:
        return escape_from(problem, x) if (lopsided or far) and not is_linear(problem) else None
    if found.finding is Finding.PLATEAU and not far:
        return None
    if found.finding in _STATIONARY:
        return escape_from(problem, x) if far and lopsided else None
    if ending.forced is Status.LIMIT or not largest(x) > largest(start):
        return None
    escape = escape_from(problem, x)
    if escape is None or escape.limit is None:
        if ending.forced is Status.DIVERGED:
            return escape if problem.constraints else None
        return escape if far else None
    fallen = problem.value(start) - found.point.f
    return escape if far or found.point.f - escape.limit < 1e-3 * fallen else None


def _escaping(found: Examination, escape: Escape, start: Vector, ending: Ending) -> str:
    problem, x = found.problem, found.point.x
    ends = {problem.variables[i]: math.copysign(math.inf, x[i]) for i in escape.variables}
    going = "as " + listed([f"{name} goes to {num(end)}" for name, end in ends.items()])
    stopped = f" It stopped because {ending.reason}." if ending.forced is Status.LIMIT else ""
    if escape.limit is None:
        return (
            f"f keeps {'rising' if problem.maximize else 'falling'} beyond {_place(found)}, "
            f"{going}.{stopped} {_unbounded(problem, x, start)}"
        )
    return (
        f"f levels off beyond {_place(found)}, and has no {_extremum(problem)} there: it "
        f"approaches {num(problem.sign * escape.limit)} {going}, but never reaches it.{stopped}"
    )


def _unbounded(problem: Problem, x: Vector, start: Vector) -> str:
    """The warning, with a hint for the variables that ran off to −∞ with no bound to stop them."""
    sunk = x < -max(100 * max(1.0, largest(start)), 1e-3 * largest(x))
    broken = problem.shortfalls(problem.constraint_values(x)) != 0
    for row in problem.jacobian(x)[broken]:
        if np.count_nonzero(row) == 1:
            sunk &= row == 0
    # A variable that no constraint mentions is to blame only if f gains by its sinking.
    sunk &= problem.jacobian(x).any(axis=0) | ~(problem.gradient(x) <= 0)
    names = [problem.variables[i] for i in np.flatnonzero(sunk)]
    is_proved = is_unbounded(problem, [start, x])
    warning = f"The problem {'is' if is_proved else 'may be'} unbounded."
    if not names:
        return warning
    bounds = listed([f"{name} >= 0" for name in names], 3)
    return f"{warning} If {listed(names, 3)} cannot be negative, add {bounds}."


def _worst_broken(problem: Problem, x: Vector) -> str:
    """Such as "x + y <= 1 by 0.5"."""
    misses = np.abs(problem.shortfalls(problem.constraint_values(x)))
    worst = problem.constraints[int(misses.argmax())]
    return f"{worst.text} by {num(problem.violation(x))}"


def _unfinished(found: Examination, start: Vector, ending: Ending) -> tuple[Status, str]:
    problem, x = found.problem, found.point.x
    stopped = f"It stopped because {ending.reason}."
    if found.finding is Finding.INFEASIBLE:
        message = f"The constraints were not met: {point(x)} breaks {_worst_broken(problem, x)}."
        if ending.forced is None and (feasible := problem.scale.feasible) is not None:
            message += f" They can be met, as near {point(feasible)}."
        return ending.forced or Status.INFEASIBLE, f"{message} {stopped}"
    if found.finding is Finding.POLE:
        return (
            Status.DIVERGED,
            f"It fell into a pole near {_place(found)}. The problem is unbounded.",
        )
    if found.finding is Finding.ASYMPTOTE:
        return (
            Status.DIVERGED if (x != start).any() else Status.STALLED,
            f"f levels off beyond {_place(found)}, and has no {_extremum(problem)} there. "
            + stopped,
        )
    now, better = apart(problem.sign * found.point.f, problem.sign * found.lowest.f)
    if found.finding is Finding.PLATEAU:
        message = (
            f"f = {now} at {point(x)} is on a plateau, which slopes "
            f"{'up' if problem.maximize else 'down'} further on, to {better} at "
            f"{point(found.lowest.x)}."
        )
        return ending.forced or Status.STALLED, f"{message} {stopped}"
    if found.lowest.f > found.point.f and problem.violation(x):
        message = f"f = {now} at {point(x)} is just outside the constraints; inside it is {better}."
        return ending.forced or Status.STALLED, f"{message} {stopped}"
    gain = found.point.f - found.lowest.f
    how_much = f"by {num(gain, 2)}" if 0 < gain < 1e-3 * abs(found.point.f) else f"to {better}"
    message = f"f = {now} at {point(x)} can still be improved, {how_much} at least. {stopped}"
    plunge = gain > 1e9 * max(1.0, abs(found.point.f))
    size = max(1.0, largest(start))
    receding = largest(x) > 100 * size and largest(found.lowest.x) > 1e7 * size
    if ending.forced is None and (plunge or receding):
        return Status.DIVERGED, f"{message} {_unbounded(problem, found.lowest.x, start)}"
    if ending.forced is Status.LIMIT and gain > 1e5 * max(1.0, abs(found.point.f)):
        message += f" {_unbounded(problem, found.lowest.x, start)}"
    return ending.forced or Status.STALLED, message
