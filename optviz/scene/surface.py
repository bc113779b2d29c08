"""The function of two variables as a lit surface, with the marks riding on it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from optviz.core.arrays import Array, Mask, Vector
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.core.merit import Merit
from optviz.core.text import num
from optviz.scene.axes import Ticks, linear_ticks
from optviz.scene.field import Field, Grid, Terrain, boundary, constraint_grid, field, slack
from optviz.scene.lens import NO_SEGMENTS, Lens
from optviz.scene.orbit import Orbit
from optviz.scene.primitives import Faces, Panel, Primitive, Strokes
from optviz.scene.theme import PENS

FINE, COARSE = 96, 36
"""Mesh lines each way, at rest and in motion."""


class HeightScale:
    """Heights from −1 to 1: linear near the lowest values and logarithmic up steep walls."""

    def __init__(self, values: Vector, headroom: float) -> None:
        low, lower, middle, upper, high = np.quantile(values if len(values) else [0], [0, 0.02, 0.4, 0.98, 1])
        self.low = float(max(low, lower - 4 * (upper - lower)))  # a pole must not flatten the rest
        self._knee = float(middle - self.low or high - self.low) * 0.6 or 1.0
        top = min(high, self.low + 20 * (upper - self.low)) if upper > self.low else high
        self._top = headroom * float(np.arcsinh((top - self.low) / self._knee)) or 1.0

    def __call__(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray((2 * np.arcsinh((values - self.low) / self._knee) / self._top - 1).clip(-1, 1))

    def value_at(self, height: float) -> float:
        return self.low + self._knee * float(np.sinh(min((height + 1) / 2 * self._top, 700)))


class SurfaceLens(Lens):
    @cached_property
    def orbit(self) -> Orbit:
        azimuth, elevation = self.setting.orbit
        tallness = min(max(0.8 * self.rect.height / self.rect.width, 0.55), 0.9)
        return Orbit(azimuth, elevation, self.rect, tallness, 1.7 * self.style.small)

    @cached_property
    def grid(self) -> Grid:
        lines = COARSE if self.setting.rough else FINE
        return Grid.affordable(self.plane, self.box, (lines, lines), self.setting.terrain.cost)

    @cached_property
    def field(self) -> Field:
        return field(self.grid, self.setting.terrain)

    @cached_property
    def scale(self) -> HeightScale:
        """A penalised function is drawn on f's own scale, so that its walls are seen to rise."""
        problem, shown = self.setting.problem, self.setting.terrain.function
        own = isinstance(shown, Merit) and not shown.in_units_of_f
        ruler = Grid.affordable(self.plane, self.box, (COARSE, COARSE), shown.cost)
        known = field(ruler, self.setting.terrain if own else Terrain(problem.minimised)).known
        if isinstance(shown, Merit) and not own and len(known):
            # Close to a solution the penalised function may lie wholly above or below f.
            penalised = field(ruler, self.setting.terrain).known
            lowest = float(penalised.min()) if len(penalised) else float(known.min())
            known = known + (lowest - known.min()) * (not known.min() <= lowest <= np.median(known))
        return HeightScale(known, 1.45 if problem.constraints else 1.0)

    def _upright(self, heights: Array) -> Array:
        """When maximising, the surface is turned over, so that a maximum is a peak."""
        return self.setting.problem.sign * heights

    @cached_property
    def heights(self) -> Array:
        return self._upright(self.scale(self._walled(self.grid.sample(self.setting.terrain))))

    def _walled(self, values: Array) -> Array:
        barrier = isinstance(self.setting.terrain.function, Merit)
        return np.where(np.isfinite(values) | (barrier & (values > 0)), values, np.nan)

    @property
    def value_range(self) -> tuple[float, float] | None:
        levels = self.field.levels
        return (float(levels[0]), float(levels[-1])) if len(levels) else None

    def lifted(self, normalised: Array) -> Array:
        u = self.box.centre + self.box.half * normalised
        values = self.setting.terrain.values(self.plane.spread(list(u.T)))
        heights = np.nan_to_num(self.scale(values), nan=1.0)
        return np.column_stack([normalised, self._upright(heights)])

    def place(self, normalised: Array) -> Array:
        return self.orbit.project(self.lifted(normalised))

    def _mesh_height(self, ground: Array) -> Array:
        """The mesh's height at the nearest node, or NaN over a hole."""
        nodes = np.rint((ground.clip(-1, 1) + 1) / 2 * (np.array(self.grid.counts) - 1)).astype(int)
        return np.asarray(self.heights[nodes[..., 0], nodes[..., 1]])

    def _rays(self, points: Array, distances: Array) -> Array:
        return points[:, None] + distances[:, None] * (self.orbit.towards_eye / self.orbit.shape)

    def hidden(self, points: Array) -> Mask:
        """Whether the line of sight from each point passes under the surface on its way to the eye."""
        if self._is_barrier:
            return np.zeros(len(points), dtype=bool)
        cell = 2 / min(self.grid.counts)
        rays = self._rays(points, np.geomspace(1.5 * cell, 2.8, 12 if self.setting.rough else 28))
        over_mesh = (np.abs(rays[..., 0]) <= 1) & (np.abs(rays[..., 1]) <= 1)
        return np.asarray((over_mesh & (self._mesh_height(rays[..., :2]) > rays[..., 2] + 0.6 * cell)).any(axis=1))

    def pick(self, x: float, y: float) -> Vector | None:
        ground = np.stack(np.meshgrid(*self.grid.lines, indexing="ij"), axis=-1).reshape(-1, 2)
        nodes = np.column_stack([ground, self.heights.ravel()])
        misses = np.nan_to_num(np.linalg.norm(self.orbit.project(nodes) - [x, y], axis=1), nan=np.inf)
        close = np.flatnonzero(misses < min(12.0, misses.min() + 4))
        if not len(close):
            return None
        in_sight = close[~self.hidden(nodes[close])]
        best = min(in_sight if len(in_sight) else close, key=lambda i: misses[i])
        return self.plane.point(self.box.centre + self.box.half * ground[best])

    def trace_out(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Lines are cut into short pieces, each of which lies on the surface."""
        if not len(starts):
            return NO_SEGMENTS, NO_SEGMENTS
        pieces = np.ceil(np.abs(ends - starts).max(axis=1) * 30).astype(int).clip(1)
        line = np.repeat(np.arange(len(starts)), pieces)
        order = np.arange(len(line)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        stride = ((ends - starts) / pieces[:, None])[line]
        first = starts[line] + order[:, None] * stride
        return self._sighted(self.lifted(first), self.lifted(first + stride))

    def _sighted(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        segments = np.hstack([self.orbit.project(starts), self.orbit.project(ends)])
        hidden = self.hidden((starts + ends) / 2)
        return segments[~hidden], segments[hidden]

    def outline(self, corners: Array) -> Array:
        shares = np.linspace(0, 1, 12, endpoint=False)[:, None]
        edges = zip(corners, np.roll(corners, -1, axis=0), strict=True)
        return self.place(np.vstack([a + shares * (b - a) for a, b in edges]).clip(-1, 1))

    def _riding(self, segments: Array) -> tuple[Array, Array]:
        return self._sighted(self.lifted(segments[:, :2]), self.lifted(segments[:, 2:]))

    def level_set(self, function: Function | Terrain, level: float) -> Array:
        return self._riding(field(self.grid, function).contour(level))[0]

    def draw_backdrop(self) -> Sequence[Primitive]:
        style, ticks = self.style, self._ticks()
        symbol = getattr(self.setting.terrain.function, "symbol", "f")
        return [
            Panel(self.setting.frame, style.theme.paper),
            *self.orbit.walls(ticks, style),
            self.faces(),
            Strokes(self._contours(), style.theme.contour),
            *self._constraints(),
            *self.orbit.labels(ticks, (*self.plane.names, symbol), style),
        ]

    def _ticks(self) -> list[Ticks]:
        pixels = min(self.rect[2:]) * 0.55
        ground = [
            linear_ticks(low, high, pixels, self.style, True) if self.plane.numbered else []
            for low, high in self.box.corners.T.tolist()
        ]
        sign, shares = self.setting.problem.sign, (0, 1 / 3, 2 / 3, 1)
        values = [sign * self.scale.value_at(sign * (2 * share - 1)) for share in shares]
        digits = next(d for d in range(2, 18) if len({num(v, d) for v in values}) == len(set(values)))
        return [*ground, [(s, num(v, digits)) for s, v in zip(shares, values, strict=True)]]

    def faces(self) -> Faces:
        theme, problem = self.style.theme, self.setting.problem
        corners = self._quads()
        middles = corners.mean(axis=1)
        levels = self.scale(self.field.levels) if len(self.field.levels) else np.zeros(1)
        colours = theme.shades(np.interp(self._upright(middles[:, 2]), levels, np.linspace(0, 1, len(levels))))
        if theme.name == "dark":
            colours = colours * 1.45 + 8  # lighting only darkens, and these start dark
        u = self.box.centre + self.box.half * middles[:, :2]
        least = slack(problem, self.plane.spread(list(u.T))) if self.setting.constraints else None
        if least is not None and not self._is_barrier:
            share = (least < 0)[:, None] * min(1.4 * theme.dimming.alpha / 255, 0.55)
            colours = colours + share * (np.array(theme.dimming[:3]) - colours)
        opacity = np.full(len(colours), 255.0)
        if self._is_barrier:  # a cup, whose near wall would hide all that happens in it
            normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
            opacity[problem.sign * normals @ (self.orbit.towards_eye / self.orbit.shape) < 0] = 45
        # Over a grid, sorting by the ground alone is exact, however steep a face is.
        order = middles[:, :2] @ self.orbit.towards_eye[:2]
        return self.orbit.faces(corners, np.column_stack([colours, opacity]), order, not self.setting.rough)

    def _quads(self) -> Array:
        """The mesh, with holes where the function is undefined or, behind a barrier, infinite."""
        nodes = np.dstack([*np.meshgrid(*self.grid.lines, indexing="ij"), self.heights])
        outside = np.zeros(self.grid.counts, dtype=bool)
        least = slack(self.setting.problem, self.grid.points) if self._is_barrier else None
        if least is not None:  # pull the outside nodes onto the boundary, for a smooth rim
            least = np.broadcast_to(least, self.grid.counts)
            outside, slope = least <= 0, np.dstack(np.gradient(least, *self.grid.lines))
            pull = np.nan_to_num(slope * (least / (slope * slope).sum(axis=2))[..., None])
            cell = 2 / min(self.grid.counts)
            nodes[..., :2] -= outside[..., None] * pull.clip(-1.5 * cell, 1.5 * cell)

        def around(values: Any) -> Any:
            return np.stack([values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]], axis=2)

        corners = around(nodes)
        return np.asarray(corners[np.isfinite(corners[..., 2]).all(axis=2) & ~around(outside).all(axis=2)])

    @cached_property
    def _is_barrier(self) -> bool:
        shown = self.setting.terrain.function
        return isinstance(shown, Merit) and not shown.admits(-np.ones(len(shown.equalities)))

    def _contours(self) -> Array:
        lines = [np.zeros((0, 6))]
        levels = self.field.levels[:: 2 if self.setting.rough else 1]
        for level, height in zip(levels, self.scale(levels), strict=True):
            if abs(height) < 1:
                lines.append(np.insert(self.field.contour(level), [2, 4], self._upright(height), axis=1))
        segments = np.vstack(lines)
        return self._sighted(segments[:, :3], segments[:, 3:])[0]

    def _constraints(self) -> list[Primitive]:
        problem = self.setting.problem
        if not (problem.constraints and self.setting.constraints):
            return []
        grid, ink = constraint_grid(self.grid, problem), self.style.theme.ink(Role.CONSTRAINT)
        width = PENS[Role.CONSTRAINT].width * self.style.scale
        ground = np.vstack([boundary(grid, c.function) for c in problem.constraints])
        # On its own boundary a barrier is infinite, so the curve is drawn along the top.
        ends = [self.lifted(ground[:, :2]), self.lifted(ground[:, 2:])]
        if self._is_barrier and not problem.equalities.any():
            for end in ends:
                end[:, 2] = problem.sign
        seen, hidden = self._sighted(*ends)
        return [Strokes(hidden, ink.faded(0.3), width / 2), Strokes(seen, ink, width)]
