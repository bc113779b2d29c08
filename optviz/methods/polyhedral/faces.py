"""What both methods ask of a polyhedron: where a point lies on it, and how a face is shown."""

import re

import numpy as np

from optviz.core.arrays import Mask, Vector, largest, norm
from optviz.core.linear.polyhedron import Polyhedron, polyhedron_of
from optviz.core.marks import Boundary, Mark, Point, Role
from optviz.core.problem import Problem
from optviz.core.step import VIOLATION, Numbers
from optviz.core.text import subscript

ROUNDING = 1e-11
"""A sum that is this small, beside the size of its terms, is zero."""
_NUMBER_OR_NAME = r"([\d.]+(?:[eE][-+]?\d+)?)|[^\W\d]\w*"


def why_not_a_polyhedron(problem: Problem) -> str:
    if not problem.constraints:
        return "it has no constraints"
    if not all(each.function.linear for each in problem.constraints):
        return "its constraints are not all known to be linear"
    return ""


def slacks(rows: Polyhedron, x: Vector) -> Vector:
    """a·x − b for each row; exactly 0 where `x` is on it but for rounding."""
    slack = rows.a @ x - rows.b
    terms = np.abs(rows.a) @ (np.abs(x) + 1e-3 * largest(x)) + np.abs(rows.b)
    return np.asarray(np.where(np.abs(slack) <= ROUNDING * terms, 0.0, slack))


def broken(rows: Polyhedron, x: Vector) -> Mask:
    slack = slacks(rows, x)
    return np.where(rows.equalities, slack != 0, slack < 0)


def violation(rows: Polyhedron, x: Vector) -> Numbers:
    return {VIOLATION: float(np.abs(slacks(rows, x))[broken(rows, x)].max(initial=0.0))}


def is_vertex(rows: Polyhedron, x: Vector) -> bool:
    tight = rows.a[slacks(rows, x) == 0]
    if broken(rows, x).any() or len(tight) < len(x):
        return False
    lengths = np.linalg.norm(tight, axis=1, keepdims=True)
    return bool(np.linalg.matrix_rank(tight / np.where(lengths, lengths, 1.0)) == len(x))


def size_at(problem: Problem, x: Vector) -> float:
    """A length that suits a figure at `x`: how far off the other constraints typically are."""
    rows = polyhedron_of(problem)
    lengths = np.linalg.norm(rows.a, axis=1)
    distances = np.abs(slacks(rows, x))[lengths > 0] / lengths[lengths > 0]
    return float(np.median(distances[distances > 0])) if distances.any() else norm(x) or 1.0


def subscripted(name: str) -> str:
    return re.sub(r"_?([1-9][0-9]*|0)$", lambda digits: subscript(int(digits[1])), name)


def named(problem: Problem, row: int) -> str:
    """A constraint as a caption says it."""
    constraint = problem.constraints[row]
    text = " ".join(constraint.text.split()).replace("<=", "≤").replace(">=", "≥")
    text = re.sub(_NUMBER_OR_NAME, lambda m: m[1] or subscripted(m[0]), text).replace("-", "−")
    return constraint.label or (text if len(text) <= 40 else f"constraint {row + 1}")


def lit(problem: Problem, row: int, near: Vector, role: Role) -> list[Mark]:
    """A constraint's boundary: a point, a line, or in space the rim of its face."""
    rows = polyhedron_of(problem)
    a, b = rows.a[row], rows.b[row]
    if not a.any():
        return []
    if problem.size == 1:
        return [Point(near + (b - a @ near) / (a @ a) * a, role)]
    return [Boundary(row, 0.0, role)]
