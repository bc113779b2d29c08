"""The sentence that goes with each finding."""

import math
from collections.abc import Sequence

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.problem import Problem
from optviz.core.step import Step
from optviz.core.text import apart, listed, num, point
from optviz.core.verdict.convex import is_unbounded
from optviz.core.verdict.escape import Escape
from optviz.core.verdict.examine import FLAT_GAIN, Examination, Finding
from optviz.core.verdict.local import has_a_tip, is_smooth_near, scale_of
from optviz.core.verdict.outcome import Ending, Status
from optviz.core.verdict.restoration import restored


def extremum(problem: Problem, wanted: bool = True) -> str:
    return "maximum" if problem.maximize == wanted else "minimum"


def place_of(found: Examination) -> str:
    return (
        f"{point(found.point.x.tolist())}, where f = {num(found.problem.sign * found.point.f, 6)}"
    )


def of_optimum(found: Examination) -> str:
    problem = found.problem
    extent = "global" if found.is_global else "local"
    message = f"A {extent} {extremum(problem)} at {place_of(found)}."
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


def of_stationary(found: Examination) -> str:
    problem = found.problem
    kind = {
        Finding.SADDLE: "a saddle point",
        Finding.WRONG_EXTREMUM: f"a local {extremum(problem, wanted=False)}",
        Finding.FLAT_SPOT: "a flat spot that leads to better points",
    }[found.finding]
    conditions = "The KKT conditions hold" if problem.constraints else "The gradient vanishes"
    return f"{conditions} at {place_of(found)}, but this is {kind}, not a {extremum(problem)}."


def of_runaway(problem: Problem, accepted: Sequence[Step], ending: Ending) -> str:
    first, last = accepted[0], accepted[-1]
    if last.f > first.f and not problem.constraints:
        return (
            f"The steps overshot until f was {num(problem.sign * last.f)}. "
            "They are too long for this problem."
        )
    advice = _unbounded(problem, last.x, first.x)
    if problem.violation(last.x) > 1 and restored(problem, first.x) is None:
        advice = f"That point breaks {worst_broken(problem, last.x)}; there may be no feasible one."
    return (
        f"It stopped at {point(last.x)}, where f = {num(problem.sign * last.f)}, because "
        f"{ending.reason}. {advice}"
    )


def of_escape(found: Examination, escape: Escape, start: Vector, ending: Ending) -> str:
    problem, x = found.problem, found.point.x
    ends = {problem.variables[i]: math.copysign(math.inf, x[i]) for i in escape.variables}
    going = "as " + listed([f"{name} goes to {num(end)}" for name, end in ends.items()])
    stopped = f" It stopped because {ending.reason}." if ending.forced is Status.LIMIT else ""
    if escape.limit is None:
        return (
            f"f keeps {'rising' if problem.maximize else 'falling'} beyond {place_of(found)}, "
            f"{going}.{stopped} {_unbounded(problem, x, start)}"
        )
    is_zero = abs(escape.limit) <= FLAT_GAIN * abs(problem.value(start) - escape.limit)
    limit = 0.0 if is_zero else problem.sign * escape.limit
    return (
        f"f levels off beyond {place_of(found)}, and has no {extremum(problem)} there: it "
        f"approaches {num(limit)} {going}, but never reaches it.{stopped}"
    )


def _unbounded(problem: Problem, x: Vector, start: Vector) -> str:
    """The warning, with a hint for the variables that ran off to −∞ with no bound to stop them."""
    if problem.fit and problem.minimised.sum_of_squares():  # which is never below zero
        return "The data may not settle every unknown."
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


def worst_broken(problem: Problem, x: Vector) -> str:
    """Such as "x + y <= 1 by 0.5"."""
    misses = np.abs(problem.shortfalls(problem.constraint_values(x)))
    worst = problem.constraints[int(misses.argmax())]
    return f"{worst.text} by {num(problem.violation(x))}"


def of_unfinished(found: Examination, start: Vector, ending: Ending) -> tuple[Status, str]:
    problem, x = found.problem, found.point.x
    stopped = f"It stopped because {ending.reason}."
    if found.finding is Finding.INFEASIBLE:
        message = f"The constraints were not met: {point(x)} breaks {worst_broken(problem, x)}."
        if ending.forced is None and (feasible := problem.scale.feasible) is not None:
            message += f" They can be met, as near {point(feasible)}."
        return ending.forced or Status.INFEASIBLE, f"{message} {stopped}"
    if found.finding is Finding.POLE:
        return (
            Status.DIVERGED,
            f"It fell into a pole near {place_of(found)}. The problem is unbounded.",
        )
    if found.finding is Finding.ASYMPTOTE:
        return (
            Status.DIVERGED if (x != start).any() else Status.STALLED,
            f"f levels off beyond {place_of(found)}, and has no {extremum(problem)} there. "
            + stopped,
        )
    if found.hole is not None:
        message = (
            f"f has no {extremum(problem)} at {place_of(found)}: it goes on "
            f"{'rising' if problem.maximize else 'falling'} towards {point(found.hole)}, where it "
            "is undefined."
        )
        return ending.forced or Status.STALLED, f"{message} {stopped}"
    if found.finding is Finding.LOST_DIGITS:
        message = (
            "Rounding leaves too few digits to tell the model's terms apart, so no "
            f"{extremum(problem)} can be confirmed. The best point met is {place_of(found)}."
        )
        return ending.forced or Status.STALLED, message
    if found.finding is Finding.HIDDEN_SLOPE:
        message = (
            f"f levels off at {place_of(found)}, only because an exponential has all but vanished "
            f"there, so no {extremum(problem)} can be confirmed."
        )
        return ending.forced or Status.STALLED, f"{message} {stopped}"
    now, better = apart(problem.sign * found.point.f, problem.sign * found.lowest.f)
    if found.finding is Finding.PLATEAU:
        message = (
            f"f = {now} at {point(x)} is on a plateau. Beyond that, it is {better} at "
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


def of_limiting_feasibility(problem: Problem, x: Vector) -> str:
    return (
        f"The constraints seem to be met only in the limit: {point(x)} breaks "
        f"{worst_broken(problem, x)}, and no feasible point was found."
    )
