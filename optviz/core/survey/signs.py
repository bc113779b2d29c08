"""Of the values of a model's unknowns that give one curve, those that a person would write."""

import math
from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from optviz.core.arrays import Vector


def plainest(x: Vector, has_the_same_curve: Callable[[Vector], bool]) -> Vector:
    """With widths, amplitudes and frequencies positive, and phases between −π and π."""
    phases = [i for i in range(len(x)) if has_the_same_curve(_with(x, i, x[i] + math.tau))]
    for i in range(len(x)):
        if x[i] < 0 and i not in phases:
            x = next(filter(has_the_same_curve, _making_up_for(_with(x, i, -x[i]), phases)), x)
    for i in phases:
        if has_the_same_curve(turned := _with(x, i, math.remainder(x[i], math.tau))):
            x = turned
    return x


def _making_up_for(x: Vector, phases: list[int]) -> Iterator[Vector]:
    """A change of sign may need nothing more, another change of sign, or half a turn's shift."""
    yield x
    for j in np.flatnonzero(x < 0).tolist():
        yield _with(x, j, -x[j])
    for j in phases:
        for phase in (-x[j], x[j] + math.pi, math.pi - x[j]):
            yield _with(x, j, phase)
    for j, k in permutations(np.flatnonzero(x).tolist(), 2):
        for half_period in (x[k] / 2, math.pi / x[k], 0.5 / x[k]):
            yield _with(x, j, x[j] + abs(half_period))


def _with(x: Vector, i: int, value: float) -> Vector:
    changed = x.copy()
    changed[i] = value
    return changed
