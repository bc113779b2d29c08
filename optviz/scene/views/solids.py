"""The feasible set and level surfaces in space, whichever side they are seen from.

Planes are exact. Curved surfaces are sampled on a grid. All is in the cube from −1 to 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from optviz.core.arrays import Array, Matrix, Vector, finite, norm
from optviz.core.function import Function
from optviz.core.problem import Constraint
from optviz.scene.model.sampling import Grid
from optviz.scene.views.cutting import (
    NO_LINES,
    ON_PLANE,
    cut_faces,
    cut_lines,
    divided,
    section,
    sides,
    tiled,
)
from optviz.scene.views.isosurface import isosurface

MOST_CURVED = 12
MOST_FLAT = 100
"""How many constraints of each kind are given a surface."""
LEAST_VOLUME = 0.04
"""The share of the box that a level surface must enclose to be worth choosing."""
RING_SPACING = 0.2
"""More than a cell of the coarsest grid, so that no face crosses two rings."""
_NO_PLANES = np.zeros((0, 4))
_CORNER = 3**0.5
"""A plane farther than this from the middle misses the cube."""
_SLIGHTLY = 1e-6
"""A constraint on variables that are not shown may be broken by this much, as at an answer."""


@dataclass(frozen=True, eq=False)
class Patch:
    """The part of one surface that is drawn."""

    faces: Array
    edges: Array = field(default_factory=lambda: NO_LINES)
    """Where it meets another constraint."""
    rim: Array = field(default_factory=lambda: NO_LINES)
    """Where it is flat and runs out of the box."""
    outward: Vector | None = None
    """The normal of a flat face of a solid."""
    curved: bool = False

    @cached_property
    def rings(self) -> Array:
        """Level lines, which show the form of a curved surface."""
        if not self.curved:
            return NO_LINES
        z = self.faces[..., 2]
        nearest = (np.floor(z.mean(axis=1) / RING_SPACING) + 0.5) * RING_SPACING
        return cut_faces(self.faces, z - nearest[:, None])[1]

    def where_allowed(self, grid: Grid, function: Function) -> Patch:
        """The part on which the function is not negative."""
        faces, seam = cut_faces(self.faces, _values(grid, function, self.faces))
        edges, rim = (
            cut_lines(ends, _values(grid, function, ends)) for ends in (self.edges, self.rim)
        )
        return replace(self, faces=faces, edges=np.vstack([edges, seam]), rim=rim)


def _values(grid: Grid, function: Function, points: Array) -> Array:
    """Where the function is undefined, it counts as broken."""
    if not len(points):
        return np.zeros(points.shape[:-1])
    u = grid.box.centre + grid.box.half * points.reshape(-1, 3)
    values = np.broadcast_to(function.values(grid.plane.spread(list(u.T))), len(u))
    return np.nan_to_num(values, nan=-1e150).clip(-1e150, 1e150).reshape(points.shape[:-1])


def _plane(grid: Grid, function: Function, level: float = 0.0) -> Vector | None:
    """Where a linear function has this value. None if it is not linear, or does not vary here."""
    if not function.linear:
        return None
    centre = grid.plane.point(grid.box.centre)
    normal = grid.plane.axes @ function.gradient(centre) * grid.box.half
    plane = np.append(normal, function.value(centre) - level)
    return plane / norm(normal) if finite(plane) and norm(normal) else None


def _flat(plane: Vector, bounds: Matrix, pieces: int = 1) -> Patch:
    polygon = section(plane, bounds)
    lines = sides(polygon)
    at_side = (np.abs(lines.mean(axis=1)) > 1 - ON_PLANE).any(axis=1)
    edges, rim = divided(lines[~at_side], pieces), divided(lines[at_side], pieces)
    return Patch(tiled(polygon, pieces), edges, rim)


@lru_cache(maxsize=8)
def enclosing_level(grid: Grid, function: Function) -> float:
    """The highest level whose surface stays in the box, unless that would be too small to see."""
    values = grid.sample(function)
    known = values[np.isfinite(values)]
    if not len(known):
        return np.nan
    walls = np.concatenate([values.take([0, -1], axis).ravel() for axis in range(3)])
    closed = walls[np.isfinite(walls)].min(initial=known.max())
    return float(max(closed - 0.05 * (closed - known.min()), np.quantile(known, LEAST_VOLUME)))


@lru_cache(maxsize=8)
def level_surface(grid: Grid, function: Function, level: float) -> Patch:
    with np.errstate(all="ignore"):
        if (plane := _plane(grid, function, level)) is not None:
            return _flat(plane, _NO_PLANES)
        return Patch(isosurface(grid.sample(function) - level), curved=True)


@lru_cache(maxsize=8)
def feasible_set(grid: Grid, constraints: tuple[Constraint, ...]) -> Sequence[Patch]:
    """The surfaces of the equalities, or else those of the inequalities, where they are feasible.

    Where two equalities meet is an edge.
    """
    with np.errstate(all="ignore"):
        planes = {c: p for c in constraints if (p := _plane(grid, c.function)) is not None}
        inequalities = [c for c in constraints if not c.equality]
        equalities = [
            c for c in constraints if c.equality and (c in planes or not c.function.linear)
        ]
        bounds = np.vstack([_NO_PLANES, *(planes[c] for c in inequalities if c in planes)])
        curved = [c for c in inequalities if not c.function.linear]
        fixed = [c for c in inequalities if c.function.linear and c not in planes]
        if any(_values(grid, c.function, np.zeros((1, 3)))[0] < -_SLIGHTLY for c in fixed):
            return []
        surfaces = equalities or inequalities
        flat = {planes[c].round(9).tobytes(): c for c in surfaces if c in planes}  # each only once
        shown = [
            *[c for c in flat.values() if abs(planes[c][3]) < _CORNER][:MOST_FLAT],
            *[c for c in surfaces if not c.function.linear][:MOST_CURVED],
        ]
        patches = []
        for constraint in shown:
            if constraint in planes:
                pieces = grid.counts[0] // 3 if curved else 1
                patch = _flat(planes[constraint], bounds, pieces)
                patch = patch if equalities else replace(patch, outward=-planes[constraint][:3])
            else:
                patch = Patch(isosurface(grid.sample(constraint.function)), curved=True)
            for other in curved if constraint in planes else inequalities:
                if other is not constraint and other not in fixed:
                    patch = patch.where_allowed(grid, other.function)
            patches.append(patch)
        if len(equalities) > 1:
            return _meeting(grid, shown, patches)
        return patches


def _meeting(grid: Grid, equalities: Sequence[Constraint], patches: Sequence[Patch]) -> list[Patch]:
    """The patches, whose only edges are where they cross. Flat ones come first, and are not
    divided finely enough to be cut by curved ones, so each is cut by those before it."""
    met = []
    for i, patch in enumerate(patches):
        seams = [
            cut_faces(patch.faces, _values(grid, other.function, patch.faces))[1]
            for other in equalities[:i]
        ]
        rim = np.vstack([patch.rim, patch.edges])
        met.append(replace(patch, edges=np.vstack([NO_LINES, *seams]), rim=rim))
    return met
