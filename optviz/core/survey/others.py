"""Other starts: those that lead somewhere better, and those to try when the first has failed."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

import numpy as np

from optviz.core.arrays import Vector, finite, largest
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.survey.scale import defined_points, is_surveyable, known_sizes
from optviz.core.survey.scout import Floor, feasible_near, walk_down
from optviz.core.survey.starts import automatic_start, start_near

SAMPLES = 24
WALKS = 6
CLEARLY = 0.01
"""A value that is lower by this share belongs to another minimum."""


def better_than(problem: Problem, x: Vector) -> Vector | None:
    """The survey's own guess at the answer, if that is feasible and clearly lower than `x`."""
    if (guess := problem.scale.answer) is None:
        return None
    with np.errstate(all="ignore"):
        here = problem.value(x)
        margin = CLEARLY * abs(here) + 1e-9 * problem.scale.f
        is_lower = problem.value(guess) < here - margin
        is_feasible = problem.violation(guess) <= 1e-9 * largest(problem.scale.constraints)
    return guess if is_lower and is_feasible else None


def starts_to_beat(problem: Problem, x: Vector) -> list[Vector]:
    """Starts that promise something lower than the local minimum `x`, the most promising first."""
    if problem.fit and (guess := better_than(problem, x)) is not None:
        return [guess]
    if problem.size > 6 or not is_surveyable(problem):
        return []
    if problem.fit and problem.fit.is_least_squares and not problem.constraints:
        return []  # its start was already the best of many guesses
    with np.errstate(all="ignore"):
        to_beat = problem.value(x) - 1e-6 * min(problem.scale.f, max(1.0, abs(problem.value(x))))
        samples = [each for each in _samples(problem, x) if not _beyond_pole(problem, x, each.x)]
        if all(_is_convex_at(problem, each.x) for each in samples):
            return []
        # Once a walk runs away there is no best point, and the optimum at hand will do.
        floors = _distinct(problem, takewhile(bool, _walks(problem, samples)))
        return [_start_for(problem, each) for each in floors[:2] if each.f < to_beat]


def starts_to_retry(problem: Problem) -> list[Vector]:
    """The automatic start, those above any floor that can be found, and the plainest."""
    with np.errstate(all="ignore"):
        first = automatic_start(problem)
        if first is None:
            return []
        if not is_surveyable(problem):
            return [first, *islice(defined_points(problem), 1, 4)]
        samples = _samples(problem, first)
        samples.sort(key=lambda each: largest(each.x / problem.scale.variables))
        floors = _distinct(problem, _walks(problem, samples))
        plain = [x for x in islice(defined_points(problem), 1) if (x != first).any()]
        return [first, *(_start_for(problem, each) for each in floors[:3]), *plain]


def _start_for(problem: Problem, floor: Floor) -> Vector:
    known = known_sizes(problem, floor, problem.scale.variables)
    sizes = np.where(np.isfinite(known), known, problem.scale.variables)
    return start_near(problem, floor.x, sizes)


def _samples(problem: Problem, x: Vector) -> list[Sample]:
    """Feasible points spread round the origin, lowest first."""
    sizes, random = problem.scale.variables, np.random.default_rng(0)
    spread = np.maximum(np.abs(x), sizes)
    samples = []
    for k, reach in enumerate(np.resize([1.5, 4.0, 1.5, 12.0, 4.0, 100.0], SAMPLES // 2)):
        way = reach * spread * random.uniform(-1, 1, len(x))
        samples += [feasible_near(problem, side * way, sizes) for side in (1, -1)]
        if k == 2 and problem.scale.feasible is None and min(s.f for s in samples) == math.inf:
            break
    return sorted((each for each in samples if each.f < math.inf), key=lambda each: each.f)


def _walks(problem: Problem, samples: list[Sample]) -> Iterator[Floor | None]:
    """Walks down from the first few samples that are well apart."""
    sizes, visited, walks = problem.scale.variables, list[Vector](), 0
    for start in samples:
        if all(largest((start.x - x) / np.maximum(sizes, np.abs(x))) > 0.4 for x in visited):
            floor = walk_down(problem, start, np.maximum(sizes, np.abs(start.x)), reach=300)
            yield floor
            visited += [start.x, floor.x] if floor else [start.x]
            if (walks := walks + 1) == WALKS:
                return


def _distinct(problem: Problem, found: Iterable[Floor | None]) -> list[Floor]:
    """The different floors, lowest first."""
    sizes, floors = problem.scale.variables, list[Floor]()
    for floor in found:
        if floor and all(largest((floor.x - each.x) / sizes) > 0.01 for each in floors):
            floors.append(floor)
    # Of floors that tie, the one with positive coordinates is the one that a word problem means.
    return sorted(floors, key=lambda each: (float(f"{each.f:.8g}"), (each.x < 0).sum()))


def _beyond_pole(problem: Problem, x: Vector, other: Vector) -> bool:
    """Whether a positive variable turns negative, though the formulas do not let it be zero."""
    return not problem.is_defined(np.where((x > 0) & (other < 0), 0.0, x))


def _is_convex_at(problem: Problem, x: Vector) -> bool:
    if not problem.smooth:
        return False
    hessians = [problem.hessian(x)]
    for each in problem.constraints:
        hessian = each.function.hessian(x)
        hessians += [-hessian, hessian] if each.equality else [-hessian]
    squares = np.outer(problem.scale.variables, problem.scale.variables)
    return all(
        finite(h) and np.linalg.eigvalsh(h)[0] >= -1e-9 * largest(h)
        for h in (each * squares for each in hessians if each.any())
    )
