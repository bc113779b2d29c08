"""The start that is chosen when none is given."""

import math
from collections.abc import Iterator
from itertools import combinations, islice
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from optviz.core.arrays import Vector, finite, largest, rounding
from optviz.core.errors import StartError
from optviz.core.problem import Problem
from optviz.core.survey.scale import (
    can_be_measured,
    defined_points,
    guesser_for,
    is_surveyable,
    on_a_sample,
)
from optviz.core.survey.scan import uneven
from optviz.core.survey.scout import feasible_near
from optviz.core.verdict.local import boundaries
from optviz.core.verdict.restoration import restored

FAR_ENOUGH = 0.25
"""From the answer, as a share of some variable's size."""
WORTH_WATCHING = 0.4
"""The same, for a start among constraints that leave room for it."""
MARGINS = (0.15, 0.02, 1e-4, 0.0)
"""How far inside the inequalities to aim, as a share of the variables' sizes."""
_automatic: WeakKeyDictionary[Problem, Vector | None] = WeakKeyDictionary()


def start_for(problem: Problem, given: ArrayLike | None = None) -> Vector:
    """The given start, else the problem's own, else the automatic one."""
    if given is not None or problem.start is not None:
        return problem.checked_start(given)
    with np.errstate(all="ignore"):
        if problem not in _automatic:
            _automatic[problem] = automatic_start(problem)
        if (x := _automatic[problem]) is None:
            if problem.fit and (why := problem.objective.why_undefined(uneven(problem.size))):
                raise StartError(
                    f"The objective is undefined at every start that was tried: {why}. "
                    "Leave that row out, change the formula, or give a start where it is defined."
                )
            raise StartError(
                f"{problem.fault_at(uneven(problem.size))}. The problem is undefined at every "
                "other point tried, too. If there is a point where it is defined, give that as the "
                "start."
            )
    return x.copy()


def automatic_start(problem: Problem) -> Vector | None:
    """Defined, inside the constraints, at the problem's scale, and some way from the answer.

    It has as many of these virtues as could be found. None if the problem is nowhere defined.
    """
    if problem.fit and can_be_measured(problem):
        x = _start_of_fit(problem)
        if x is not None and problem.is_defined(x):
            return x
    plain = next(defined_points(problem), None)
    if not is_surveyable(problem):
        return None if plain is None else _pushed_inside(problem, plain)
    return _surveyed_start(problem, plain)


def _start_of_fit(problem: Problem) -> Vector | None:
    """A model has many false minima, so the plainest point will not do just for being defined."""
    sample, scale = on_a_sample(problem), problem.scale
    if scale.answer is None:
        return _surveyed_start(sample, next(defined_points(sample), None))
    if guesser := guesser_for(problem):
        x = guesser.start_near(scale.answer)
        if x is not None and _is_inside(sample, x, scale.variables, 0):
            return x
    return start_near(sample, scale.answer, scale.variables)


def _surveyed_start(problem: Problem, plain: Vector | None) -> Vector | None:
    scale = problem.scale
    if plain is not None and _will_do(problem, plain):
        return _worth_watching(problem, plain)
    centre = scale.feasible if scale.answer is None else scale.answer
    if centre is None:
        at_scale = _rounded(scale.variables * uneven(problem.size), 2)
        return at_scale if not scale.is_ordinary and problem.is_defined(at_scale) else plain
    return start_near(problem, centre, scale.variables)


def _will_do(problem: Problem, x: Vector) -> bool:
    scale = problem.scale
    if not scale.is_ordinary or largest(x) > 20 or not _is_inside(problem, x, scale.variables, 0):
        return False
    if scale.answer is None:
        return True
    return largest((x - scale.answer) / np.minimum(scale.variables, 1.0)) >= FAR_ENOUGH / 2


def _worth_watching(problem: Problem, x: Vector) -> Vector:
    """`x`, or a point farther back from the answer if a short run would be lost in the picture.

    That of a constrained problem takes in the feasible set, however short the run.
    """
    answer, sizes = problem.scale.answer, problem.scale.variables
    if answer is None or not problem.constraints or problem.equalities.any():
        return x
    distance = largest((x - answer) / sizes)
    if distance >= WORTH_WATCHING:
        return x
    inwards = np.where(answer < 0, sizes, -sizes)
    for way in (0.25 + 0.75 * np.eye(problem.size))[:3]:  # mainly along one axis
        farther = np.round(answer + 2 * WORTH_WATCHING * way * inwards, 1)
        is_inside = _is_inside(problem, farther, sizes, MARGINS[1])
        if is_inside and not _flaws(problem, farther, answer, sizes):
            return np.asarray(farther + 0.0)
    return x


def start_near(problem: Problem, answer: Vector, sizes: Vector) -> Vector:
    """A readable point from which the way down leads to `answer`."""
    best, fewest = answer, math.inf
    for x, margin in _around(problem, answer, sizes):
        for digits in (1, 2, 3, 6, 15):
            readable = _readable(problem, x, sizes, digits)
            if readable is None or not _is_inside(problem, readable, sizes, margin / 3):
                continue
            flaws = _flaws(problem, readable, answer, sizes) + max(digits - 2, 0) / 20
            if not flaws:
                return readable
            if flaws < fewest:
                best, fewest = readable, flaws
            if digits > 1:
                break
    return best


def _around(problem: Problem, centre: Vector, sizes: Vector) -> Iterator[tuple[Vector, float]]:
    """Feasible points ever closer to the centre, each with its margin inside the inequalities."""
    shape = uneven(problem.size) / 1.5
    outward = np.where(centre < 0, -1.0, 1.0) * sizes
    alternating = np.resize([1.0, -1.0], problem.size)
    ways = [alternating, -alternating]
    if problem.size > 1:
        ways += [np.ones(problem.size), -np.ones(problem.size)]
    margins = list(MARGINS)
    for reach in (0.7, 0.35, 0.1, 0.01, 1e-4):
        for way in ways:
            while margins:
                aim = centre + reach * way * shape * outward
                x = restored(problem, aim, None, sizes, margins[0])
                if x is not None:
                    yield x, margins[0]
                if x is not None or len(margins) == 1:
                    break
                del margins[0]


def _flaws(problem: Problem, x: Vector, answer: Vector, sizes: Vector) -> float:
    """Zero for a start that lacks nothing; the worse the lack, the more it adds."""
    flaws = max(0.0, 1 - largest((x - answer) / sizes) / FAR_ENOUGH)
    if len(set(np.abs(x)) - {0.0}) < min(len(x), 3):
        flaws += 0.3  # on a line of symmetry
    if ((x * answer < 0) & (np.abs(answer) > 0.5 * sizes)).any():
        flaws += 2
    if not _slopes_down(problem, x, answer, sizes):
        flaws += 2
    return flaws


def _slopes_down(problem: Problem, x: Vector, answer: Vector, sizes: Vector) -> bool:
    """Whether f falls from the outset, and no ridge lies on the direct way to the answer."""
    top, bottom = problem.value(x), problem.value(answer)
    way = (feasible_near(problem, x + t * (answer - x), sizes).f for t in (0.02, 0.25, 0.5, 0.75))
    return all(height <= top - 1e-3 * (top - bottom) + rounding(top) for height in way)


def _is_inside(problem: Problem, x: Vector, sizes: Vector, margin: float) -> bool:
    """With no margin, a boundary counts as inside only if there may be no other inside."""
    if not (problem.is_defined(x) and finite(problem.gradient(x))):
        return False
    if not problem.constraints:
        return True
    distances, equalities = boundaries(problem, x, sizes)[2], problem.equalities
    met = largest(distances[equalities]) < 1e-12
    return bool(met and (distances[~equalities] > margin - 1e-12).all())


def _rounded(x: Vector, digits: int) -> Vector:
    return np.array([float(f"{value:.{digits}g}") for value in x])


def _readable(problem: Problem, x: Vector, sizes: Vector, digits: int) -> Vector | None:
    """`x` rounded, but for one coordinate to each equality, which is solved for."""
    x = _rounded(np.where(np.abs(x) < 1e-10 * sizes, 0.0, x), digits)
    solved_for = min(int(problem.equalities.sum()), len(x))
    if not solved_for:
        return x
    choices = islice(combinations(reversed(range(len(x))), solved_for), 4)
    found = [_on_equalities(problem, x, sizes, list(free)) for free in choices]
    near = [each for each in found if largest((each - x) / sizes) < 0.5]
    return min(near, key=lambda each: len(repr(each.tolist())), default=None)


def _on_equalities(problem: Problem, x: Vector, sizes: Vector, free: list[int]) -> Vector:
    """Newton's method on the equalities, moving only the `free` coordinates; NaN if it fails."""
    x = x.copy()
    for _ in range(10):
        normals, _, distances = (a[problem.equalities] for a in boundaries(problem, x, sizes))
        if not (finite(normals) and finite(distances)):
            break
        x[free] -= sizes[free] * np.linalg.lstsq(normals[:, free], distances, rcond=None)[0]
        if largest(distances) < 1e-13:
            short = _rounded(x, 6)
            return np.where(np.abs(short - x) <= 8 * rounding(1.0) * sizes, short, x)
    return np.full(len(x), math.nan)


def _pushed_inside(problem: Problem, start: Vector) -> Vector:
    """For a large problem: a few least-squares steps towards the inside, kept if they arrive."""
    x, margin, equalities = start, MARGINS[0], problem.equalities
    pushed = equalities.copy()
    for _ in range(8 if problem.constraints else 0):
        normals, _, distances = boundaries(problem, x, np.maximum(np.abs(x), 1.0))
        if not (finite(normals) and finite(distances)):
            break
        if np.where(equalities, np.abs(distances) < 1e-9, distances > 0).all():
            return x if problem.is_defined(x) else start
        pushed |= distances <= 0
        rows, wanted = normals[pushed], (np.where(equalities, 0.0, margin) - distances)[pushed]
        weights = np.linalg.solve(rows @ rows.T + 1e-10 * np.eye(len(rows)), wanted)
        x, margin = x + np.maximum(np.abs(x), 1.0) * (weights @ rows), margin / 2
        if not equalities.any():
            x = _rounded(x, 3)
    return start
