"""A problem's linear constraints as a matrix, and the bounds among them."""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector
from optviz.core.problem import Problem, once_per_problem


class Polyhedron(NamedTuple):
    """The points with a·x ≥ b for each row a, or a·x = b where the row is an equality."""

    a: Matrix
    b: Vector
    equalities: Mask
    numbers: tuple[int, ...]
    """The place of each row among the problem's constraints."""

    @property
    def is_bound(self) -> Mask:
        """Which rows involve just one variable."""
        return np.asarray(np.count_nonzero(self.a, axis=1) == 1)

    def bounds(self) -> tuple[Vector, Vector]:
        """The least and the most that each variable may be, infinite where it is free."""
        size = self.a.shape[1]
        lower, upper = [-math.inf] * size, [math.inf] * size
        rows = zip(self.a.tolist(), self.b.tolist(), self.equalities.tolist(), strict=True)
        for row, bound, is_equality in rows:
            if row.count(0.0) != size - 1 or math.isnan(slope := sum(row)):
                continue
            i, limit = row.index(slope), bound / slope + 0.0
            if (slope > 0 or is_equality) and limit > lower[i]:
                lower[i] = limit
            if (slope < 0 or is_equality) and limit < upper[i]:
                upper[i] = limit
        return np.array(lower), np.array(upper)


@once_per_problem
def polyhedron_of(problem: Problem) -> Polyhedron:
    """The constraints that are known to be linear. Any others are left out."""
    numbers = [i for i, each in enumerate(problem.constraints) if each.function.linear]
    rows, origin = np.array(numbers, np.intp), np.zeros(problem.size)
    b = np.array([0.0 - problem.constraints[i].function.value(origin) for i in numbers])
    a = problem.stack.fixed_rows().take(rows, 0)
    return Polyhedron(a, b, problem.equalities[rows], tuple(numbers))
