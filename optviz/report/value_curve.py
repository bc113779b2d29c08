"""The optimal value as a function of one constraint's right side. Its slope is the shadow price.

The optimum is followed from the run's own, each solve starting where its neighbour ended.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.problem import Problem
from optviz.core.runner import run
from optviz.core.trace import Trace
from optviz.core.verdict.restoration import restored
from optviz.experiment.automatic import CONCLUSIVE, suitable_methods
from optviz.experiment.sides import amount_added, raised
from optviz.experiment.solving import build_method
from optviz.formula.blanks import parted
from optviz.report.notation import statement, symbol
from optviz.report.solution import Price, Solution, solution_of

STEPS = 14
"""Solves on each side of the present value."""
FINEST = 1e-4
"""A kink, or the edge of a gap, is placed to within this share of the chart's width."""
SAG = 3e-3
"""A chord may miss the curve by this share of the chart's height."""
MOST_HALVINGS = 120
MOST_VARIABLES = 60
ITERATIONS = 60


class RightSide(NamedTuple):
    """A constraint with its constants gathered under one letter: on the right, unless they are
    all that the left side has."""

    letter: str
    form: str
    """Such as "x + y ≤ b"."""
    value: float
    sign: int = 1
    """−1 if the letter is on the left, where its rise is as good as a fall of the right side."""

    def slopes(self, price: Price) -> Price:
        """Of the optimal value against the letter."""
        return price if self.sign > 0 else Price(rising=-price.falling, falling=-price.rising)


def right_side(problem: Problem, index: int) -> RightSide:
    constraint = problem.constraints[index]
    left, relation, right = constraint.sides
    rest, value = parted(right, problem)
    left_rest, left_value = parted(left, problem)
    on_left = not left_rest
    letter = typed = left if on_left else right
    texts = [problem.text, *problem.definitions, *(each.text for each in problem.constraints)]
    if typed not in problem.parameters or " ".join(texts).count(typed) > 1:
        names = " ".join([left, rest, *problem.variables, *problem.parameters])
        letter = next((each for each in "btu" if not re.search(rf"\b{each}\b", names)), "beta")
    if on_left:
        sides, value = (letter, relation, rest or "0"), left_value - value
    else:
        sides = left, relation, f"{rest} + {letter}" if rest else letter
    form = statement(replace(constraint, sides=sides))
    return RightSide(symbol(letter), form, value, -1 if on_left else 1)


class Sample(NamedTuple):
    side: float
    status: str
    x: Vector
    value: float = math.nan
    """NaN unless an optimum was found."""
    active: tuple[int, ...] = ()
    price: Price = Price(math.nan, math.nan)
    """On a curve, its slopes."""

    def is_like(self, other: Sample) -> bool:
        return (self.status, self.active) == (other.status, other.active)


@dataclass(frozen=True, eq=False)
class ValueCurve:
    problem: Problem
    index: int
    right: RightSide
    near: Vector
    samples: list[Sample]
    """By rising right side."""

    @cached_property
    def sides(self) -> Vector:
        return np.array([each.side for each in self.samples])

    @cached_property
    def values(self) -> Vector:
        return np.array([each.value for each in self.samples])

    @property
    def leaps(self) -> list[int]:
        """The samples at which another local optimum took over: no slope leads to their value."""
        found, least = [], 0.02 * (np.nanmax(self.values) - np.nanmin(self.values))
        for number, (a, b) in enumerate(pairwise(self.samples), start=1):
            rises = (b.side - a.side) * np.array([a.price.rising, b.price.falling])
            change = b.value - a.value
            if change < rises.min() - least or change > rises.max() + least:
                found.append(number)
        return found

    @property
    def kinks(self) -> list[Sample]:
        """Where the set of active constraints changes."""
        found: list[Sample] = []
        close = 4 * FINEST * np.ptp(self.sides)  # a vertex has an active set of its own
        for a, b in pairwise(self.samples):
            changes = a.status == b.status == "optimum" and a.active != b.active
            if changes and not (found and b.side - found[-1].side < close):
                found.append(max(a, b, key=lambda each: len(each.active)))
        return found

    def serves(self, trace: Trace, index: int) -> bool:
        """Whether the run's problem is this one with another right side, and its answer on here."""
        if index != self.index:
            return False
        amount = amount_added(self.problem, trace.problem, index, self.near)
        right, width = right_side(trace.problem, index), np.ptp(self.sides)
        if amount is None or right.form != self.right.form:
            return False
        if abs(self.right.value + right.sign * amount - right.value) > 1e-6 * width:
            return False
        if not self.sides[0] <= right.value <= self.sides[-1]:
            return False
        if trace.status != "optimum":
            return True
        after = int(np.searchsorted(self.sides, right.value))
        around = self.values[max(after - 1, 0) : after + 1]
        if not np.isfinite(around).any():
            return False
        leeway = 0.02 * (np.nanmax(self.values) - np.nanmin(self.values)) + 1e-6 * abs(trace.f)
        return bool(np.nanmin(around) - leeway <= trace.f <= np.nanmax(around) + leeway)


def priced_constraint(trace: Trace, chosen: int | None) -> int | None:
    """The one `chosen`, counted from 1; else the first that has a price. None if there are none."""
    number = len(trace.problem.constraints)
    if chosen is not None and chosen <= number:
        return chosen - 1
    if number and (solution := solution_of(trace)):
        return max(
            range(number), key=lambda i: (solution.prices[i].rising != 0, solution.active[i])
        )
    return 0 if number else None


def value_curve(
    trace: Trace, index: int, cancelled: Callable[[], bool] = lambda: False
) -> ValueCurve:
    problem, solution = trace.problem, solution_of(trace)
    right = right_side(problem, index)
    near = solution.x if solution else trace.path[0]

    def solve(side: float, start: Vector) -> Sample:
        moved = raised(problem, index, right.sign * (side - right.value))
        return along_the_letter(_sample(moved, index, side, start, cancelled))

    def along_the_letter(sample: Sample) -> Sample:
        return sample._replace(price=right.slopes(sample.price))

    with np.errstate(all="ignore"):
        if solution:
            middle = along_the_letter(_of_solution(right.value, solution, index))
        else:
            middle = solve(right.value, near)
        samples, step = [middle], _reach(problem, index, right.value, near) / STEPS
        for way in (-1, 1):
            start = middle.x
            for number in range(1, STEPS + 1):
                samples.append(solve(right.value + way * number * step, start))
                start = samples[-1].x
        samples.sort(key=lambda each: each.side)
        _refine(samples, solve)
    return ValueCurve(problem, index, right, near, samples)


def _refine(samples: list[Sample], solve: Callable[[float, Vector], Sample]) -> None:
    """Halve the intervals that hide a change or a bend, the worst first."""
    finest = FINEST * (samples[-1].side - samples[0].side)
    values = [each.value for each in samples if math.isfinite(each.value)] or [0.0]
    sag = max(SAG * (max(values) - min(values)), 1e-6 * max(map(abs, values)), 1e-12)

    def need(a: Sample, b: Sample) -> float:
        """Above 1 if the interval is to be halved."""
        width = b.side - a.side
        if width <= finest or not a.is_like(b):
            return width / finest if finest else 0.0
        misses = (abs(width * s - (b.value - a.value)) for s in (a.price.rising, b.price.falling))
        return max(filter(math.isfinite, misses), default=0.0) / (4 * sag)

    for _ in range(MOST_HALVINGS):
        most, number = max((need(a, b), n) for n, (a, b) in enumerate(pairwise(samples)))
        if most <= 1:
            return
        a, b = samples[number : number + 2]
        start = (a if a.status == "optimum" else b).x
        samples.insert(number + 1, solve((a.side + b.side) / 2, start))


def _reach(problem: Problem, index: int, side: float, x: Vector) -> float:
    """Far enough to pass zero, to take up the slack, and to move the boundary noticeably."""
    function = problem.constraints[index].function
    moves = np.abs(function.gradient(x)) @ np.maximum(np.abs(x), problem.scale.variables)
    sizes = (1.2 * abs(side), 1.8 * abs(function.value(x)), 0.6 * float(moves))
    reach = max(filter(math.isfinite, sizes), default=0.0)
    # At a cusp the gradient vanishes, and only a real step shows how much the side matters.
    by_steps = float(problem.scale.constraints[index])
    return reach if reach > 1e-6 * by_steps else by_steps


def _sample(
    problem: Problem, index: int, side: float, start: Vector, cancelled: Callable[[], bool]
) -> Sample:
    """Where there is no optimum, the sample keeps the start, for its neighbour to begin from."""
    status, inside = "stalled", restored(problem, start)
    tried = 2 if problem.smooth else 3
    for spec in islice(suitable_methods(problem, not problem.scale.is_ordinary), tried):
        method = build_method(str(spec.method), spec.options, constrained=True)
        limit = ITERATIONS + 4 * problem.size
        # From a kink outside the constraints, a method may find no way in.
        begin = start if problem.smooth or inside is None else inside
        try:
            trace = run(problem, method, begin, limit, cancelled, False, allowance=20 * limit)
        except InputError:
            continue
        if solution := solution_of(trace):
            return _of_solution(side, solution, index)
        status = "stalled" if trace.status == "infeasible" and inside is not None else trace.status
        if status == "infeasible" or spec.method in CONCLUSIVE:
            break
    return Sample(side, status if status in ("infeasible", "diverged") else "stalled", start)


def _of_solution(side: float, solution: Solution, index: int) -> Sample:
    value = solution.problem.objective.value(solution.x)
    active = tuple(np.flatnonzero(solution.active).tolist())
    return Sample(side, "optimum", solution.x, value, active, solution.prices[index])
