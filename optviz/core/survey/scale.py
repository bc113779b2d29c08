"""The sizes of a problem's variables, objective and constraints near its answer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.function import Function
from optviz.core.objective import Sample
from optviz.core.problem import Constraint, Problem, Scale
from optviz.core.survey.guess import Guesser, sample_rows
from optviz.core.survey.scan import rough_sizes, uneven
from optviz.core.survey.scout import Floor, feasible_near, walk_down
from optviz.core.tabular.fit import Fit

SMALL = 0.1
"""The verdict measures a variable in units of 1, unless it is known to be smaller than this."""


def is_surveyable(problem: Problem) -> bool:
    """Whether a survey is quick. A Python function never is, nor is it tried far from its start."""
    costs = [problem.objective.cost, *(each.function.cost for each in problem.constraints)]
    return problem.size <= 10 and len(costs) <= 40 and sum(costs) < 2000


def measure(problem: Problem) -> Scale:
    """Done once for each set of formulas, however often the start changes."""
    parts = problem.objective, problem.variables, problem.constraints, problem.maximize
    return (_measured_fits if problem.fit else _measured)(*parts, problem.fit)


def on_a_sample(problem: Problem) -> Problem:
    """A fit's stand-in for the survey, with so few rows that it is quick whatever the data."""
    if problem.fit is None:
        return problem
    objective = problem.fit.batch(sample_rows(problem.fit))
    return replace(problem, objective=objective, fit=None, survey=lambda _: problem.scale)


def can_be_measured(problem: Problem) -> bool:
    """Whether a survey is quick, if need be on a sample of the data."""
    if problem.fit is None:
        return is_surveyable(problem)
    costs = [each.function.cost for each in problem.constraints]
    return problem.size <= 12 and len(costs) < 40 and sum(costs) < 20_000


def guesser_for(problem: Problem) -> Guesser | None:
    fit = problem.fit
    if not (fit and fit.response) or fit.classifies:
        return None
    inequalities = [each.function for each in problem.constraints if not each.equality]
    return Guesser(fit, problem.size, lambda x: all(each.value(x) >= 0 for each in inequalities))


def _surveyed(
    objective: Function,
    variables: tuple[str, ...],
    constraints: tuple[Constraint, ...],
    maximize: bool,
    fit: Fit | None,
) -> Scale:
    whole = Problem(objective, variables, constraints, maximize, fit=fit)
    if not can_be_measured(whole):
        return Scale.of_ones(whole)
    problem, ones = replace(on_a_sample(whole), survey=None), np.ones(whole.size)
    with np.errstate(all="ignore"):
        if floor := _guessed(whole, problem):
            rough = np.where(floor.settled, np.abs(floor.x), 1.0)
            feasible: Vector | None = floor.x
        else:
            rough = rough_sizes(problem, next(defined_points(problem), uneven(problem.size)))
            feasible, floor = _scouted(problem, rough)
        if floor is None:
            sizes = rough
            units = _units(rough) if constraints and feasible is None else ones
            centre = rough if feasible is None else feasible
        else:
            known = known_sizes(problem, floor, rough)
            sizes = np.where(np.isfinite(known), known, rough if constraints else ones)
            units, centre = _units(known), floor.x
        return Scale(
            sizes,
            units,
            _variation(problem.objective, centre, sizes),
            np.array([_variation(each.function, centre, sizes) for each in constraints]),
            feasible,
            None if floor is None else floor.x,
        )


_measured = lru_cache(maxsize=32)(_surveyed)
_measured_fits = lru_cache(maxsize=4)(_surveyed)
"""Fewer of these are kept, since each holds on to its table."""


def _guessed(whole: Problem, sample: Problem) -> Floor | None:
    """The floor that is found from a least-squares guess at a model's unknowns."""
    guesser = guesser_for(whole)
    if guesser is None or (x := guesser.best()) is None:
        return None
    settled = guesser.matters(x)
    sizes = np.where(settled, np.abs(x), 1.0)
    if (start := feasible_near(sample, x, sizes)).f == math.inf:
        return None
    if whole.fit and whole.fit.is_least_squares and (start.x == x).all():
        return Floor(x, start.f, settled)
    return walk_down(sample, start, sizes) or Floor(start.x, start.f, settled)


def _units(sizes: Vector) -> Vector:
    return np.where(sizes < SMALL, sizes, 1.0)


def trial_points(problem: Problem) -> Iterator[Vector]:
    """Points of ordinary sizes first, then of every size."""
    scales = (1.0, 0.2, 10.0, 0.01, 100.0, 1e4)
    for scale in scales:
        yield scale * uneven(problem.size)
        yield -scale * uneven(problem.size)
    random = np.random.default_rng(0)
    tries = 20 if problem.objective.cost < 1000 else 2
    for scale in np.repeat(scales, tries):
        yield scale * random.uniform(-2, 2, problem.size).round(2)
    for scale in (1e-4, 1e6, 1e-7, 1e9, 1e-10, 1e-13):
        yield scale * uneven(problem.size)
    for _ in range(10 * tries if is_surveyable(problem) else 0):
        yield uneven(problem.size) * 10.0 ** random.integers(-12, 10, problem.size)


def defined_points(problem: Problem) -> Iterator[Vector]:
    return (x for x in trial_points(problem) if problem.is_defined(x))


def _scouted(problem: Problem, sizes: Vector) -> tuple[Vector | None, Floor | None]:
    """A feasible point and a floor. Positive points come first, as a word problem means them."""
    feasible = list[Sample]()
    shape = uneven(problem.size) / 1.5
    for x in (shape, 0.4 * shape[::-1], 2.5 * shape, 0.1 * shape, -shape, shape - 0.7):
        start = feasible_near(problem, sizes * x, sizes)
        if start.f == math.inf:
            continue
        feasible.append(start)
        if floor := walk_down(problem, start, sizes):
            return start.x, floor
        if len(feasible) == 3:
            break
    return (feasible[0].x if feasible else None), None


def known_sizes(problem: Problem, floor: Floor, rough: Vector) -> Vector:
    """Each coordinate's size at the floor, or +∞ if nothing there tells it.

    One that is zero takes the size at which it would matter as much as the others do.
    """
    x = np.where(floor.settled, floor.x, 0.0)
    sizes = np.abs(x)
    slopes, bends = np.abs(problem.gradient(floor.x)), np.abs(np.diag(problem.hessian(floor.x)))
    weight = float(np.nansum(slopes * sizes + bends * sizes**2))
    reaches = [np.fmin(weight / slopes, np.sqrt(weight / bends))]
    for each in problem.constraints:
        slopes = np.abs(each.function.gradient(floor.x))
        bends = np.abs(np.diag(each.function.hessian(floor.x)))
        weight = float(np.nansum(slopes * sizes)) + abs(each.function.value(x))
        # At a cusp of the feasible set the slopes vanish, and only a real step shows a size.
        change = abs(each.function.value(0.5 * x) - each.function.value(x))
        weight = change if 1e6 * weight < change < math.inf else weight
        reaches.append(np.fmin(weight / slopes, np.sqrt(weight / bends)))
    table = np.array(reaches)
    # A slope that is only rounding error gives a size far beyond anything that the scan met.
    table = np.where((table > 1e-15) & (table < 1e7 * rough), table, math.inf)
    return np.where(floor.settled, sizes, np.maximum(table.min(axis=0), np.abs(floor.x)))


def _variation(function: Function, x: Vector, sizes: Vector) -> float:
    """How much the function changes when a variable changes by its own size."""
    here = function.value(x)
    shifts = [*np.diag(sizes), sizes]
    for share in (0.1, 1e-3):
        changes = [abs(function.value(x + s * v) - here) for v in shifts for s in (share, -share)]
        if change := max(filter(math.isfinite, changes), default=0.0):
            return change / share
    return 1.0
