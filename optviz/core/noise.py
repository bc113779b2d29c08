"""A Python function may give a different value each time that it is asked about one point."""

import numpy as np

from optviz.core.arrays import Vector, finite
from optviz.core.problem import Problem

NEGLIGIBLE = 1e-11
"""Noise that is a smaller share of f is like rounding error."""


def may_be_noisy(problem: Problem) -> bool:
    """A formula never is."""
    return not problem.text


def noise_at(problem: Problem, x: Vector) -> float:
    """The standard deviation of f at `x`; 0 if it is too small to mislead a method."""
    if not may_be_noisy(problem):
        return 0.0
    first = [problem.value(x) for _ in range(3)]
    if len(set(first)) == 1:
        return 0.0
    values = np.array([*first, *(problem.value(x) for _ in range(17))])
    spread = float(values.std(ddof=1)) if finite(values) else 0.0
    return spread if spread > NEGLIGIBLE * abs(first[0]) else 0.0


def mean_value(problem: Problem, x: Vector) -> float:
    return float(np.mean([problem.value(x) for _ in range(50)]))
