"""The view from above: filled contours, constraint curves and the dimmed infeasible region."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.scene.axes import draw_axes, inside_axes, linear_ticks
from optviz.scene.field import Field, Grid, Terrain, boundary, constraint_grid, field, slack
from optviz.scene.geometry import Box
from optviz.scene.lens import Lens
from optviz.scene.primitives import Clipped, Fill, Panel, Primitive, Rect, Strokes, Text
from optviz.scene.theme import PENS


class ContourLens(Lens):
    @cached_property
    def rect(self) -> Rect:
        return inside_axes(self.setting.frame, self.style)

    @cached_property
    def box(self) -> Box:
        wanted, size = self.setting.wanted, np.array(self.rect[2:], dtype=float)
        if not self.setting.equal_scale:
            return wanted
        return Box.of(wanted.centre, size * (wanted.half / size).max())

    @cached_property
    def _stretch(self) -> Array:
        return np.array([self.rect.width / 2, -self.rect.height / 2])

    def place(self, normalised: Array) -> Array:
        return self.rect.centre + normalised * self._stretch

    def coordinates_at(self, x: float, y: float) -> Vector:
        return self.box.centre + self.box.half * (np.array([x, y]) - self.rect.centre) / self._stretch

    def pick(self, x: float, y: float) -> Vector:
        return self.plane.point(self.coordinates_at(x, y))

    @cached_property
    def grid(self) -> Grid:
        width, height = self.rect[2:]
        cell = max(6, (width * height / 14_000) ** 0.5) if self.setting.rough else max(2.5, (width * height / 110_000) ** 0.5)
        counts = width / cell, height / cell
        return Grid.affordable(self.plane, self.box, counts, self.setting.terrain.cost)

    @cached_property
    def field(self) -> Field:
        return field(self.grid, self.setting.terrain)

    @property
    def value_range(self) -> tuple[float, float] | None:
        levels = self.field.levels
        return (float(levels[0]), float(levels[-1])) if len(levels) else None

    def _segments(self, normalised: Array) -> Array:
        return self.place(normalised.reshape(-1, 2)).reshape(-1, 4)

    def level_set(self, function: Function | Terrain, level: float) -> Array:
        return self._segments(field(self.grid, function).contour(level))

    def draw_backdrop(self) -> Sequence[Primitive]:
        (left, bottom), (right, top) = self.box.corners.tolist()
        rect, style, numbered = self.rect, self.style, self.plane.numbered
        across = linear_ticks(left, right, rect.width, style, True) if numbered else []
        up = linear_ticks(bottom, top, rect.height, style, False) if numbered else []
        return [
            Panel(self.setting.frame, style.theme.paper),
            Clipped(rect, [*self._bands(), *self._constraints()]),
            *draw_axes(self.setting.frame, rect, across, up, self.plane.names, style),
        ]

    def _bands(self) -> list[Primitive]:
        theme, levels = self.style.theme, self.field.levels.tolist()
        if not len(self.field.known):
            x, y = self.rect.centre
            return [Text(x, y, "f is undefined everywhere in view", self.style.large, theme.muted, 0.5)]
        drawn: list[Primitive] = []
        for i, (low, high) in enumerate(zip([-np.inf, *levels], [*levels, np.inf], strict=True)):
            if band := self.field.between(low, high):
                shade = theme.shade(i / len(levels) if levels else 0.5)
                drawn.append(Fill(self.place(band[0]), shade, band[1], smooth=False))
        if levels:
            lines = np.vstack([self.field.contour(level) for level in levels])
            drawn.append(Strokes(self._segments(lines), theme.contour))
        return drawn

    def _constraints(self) -> list[Primitive]:
        problem, theme = self.setting.problem, self.style.theme
        if not (problem.constraints and self.setting.constraints):
            return []
        grid, drawn = constraint_grid(self.grid, problem), list[Primitive]()
        ink, width = theme.ink(Role.CONSTRAINT), PENS[Role.CONSTRAINT].width * self.style.scale
        if (least := slack(problem, grid.points)) is not None and (
            outside := Field(grid, np.broadcast_to(least, grid.counts)).between(-np.inf, -1e-300)
        ):
            drawn.append(Fill(self.place(outside[0]), theme.dimming, outside[1], False, ink.faded(0.16)))
        for constraint in problem.constraints:
            curve = self._segments(boundary(grid, constraint.function))
            drawn.append(Strokes(curve, ink, width * (1.3 if constraint.equality else 1)))
        return drawn
