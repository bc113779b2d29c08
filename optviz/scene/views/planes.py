"""Where a linear function has one value, within a box in space."""

import numpy as np

from optviz.core.arrays import Array, finite, norm
from optviz.core.function import Function
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.problem import Problem
from optviz.scene.geometry import Box, cut_down, within_the_cube
from optviz.scene.model.slices import Slice

_ROUNDING = 1e-9
"""In half-widths of the box. A face that is no further outside a constraint is on it."""


def rim_of(function: Function, level: float, problem: Problem, space: Slice, box: Box) -> Array:
    """The corners of the plane's part in the box, in the box's coordinates.

    Of a constraint's own boundary, it is the face of the feasible polyhedron, if that is in view.
    """
    middle, axes = space.point(box.centre), box.half[:, None] * space.axes
    normal, height = axes @ function.gradient(middle), function.value(middle) - level
    if not (finite(normal) and abs(height) < 2 * norm(normal)):
        return np.zeros((0, 3))
    foot = -height / norm(normal) * normal / norm(normal)
    u, v = 2 * np.linalg.svd(normal[None])[2][1:]
    corners = within_the_cube(foot + np.array([u + v, u - v, -u - v, v - u]))
    if level or not any(each.function is function for each in problem.constraints):
        return corners
    rows = polyhedron_of(problem)
    a, b = rows.a[~rows.equalities], rows.b[~rows.equalities]
    normals = a @ axes.T
    face = cut_down(corners, normals, b - a @ middle - _ROUNDING * np.linalg.norm(normals, axis=1))
    return face if len(face) else corners
