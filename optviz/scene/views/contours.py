"""The view from above: filled contours, constraint curves and the dimmed infeasible region."""

from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.scene.axes import draw_axes, inside_axes, linear_ticks
from optviz.scene.geometry import Box
from optviz.scene.model.levels import Levels, levels_in
from optviz.scene.model.sampling import (
    DrawnFunction,
    Grid,
    SampledFunction,
    boundary,
    constraint_grid,
    infeasible_region,
    sampled,
)
from optviz.scene.primitives import Bands, Clipped, Fill, Panel, Primitive, Rect, Strokes, Text
from optviz.scene.theme import Style
from optviz.scene.views.contour_lines import ContourLines, contour_lines
from optviz.scene.views.projection import Motion, Projection

SAMPLES = {
    Motion.STILL: 110_000,
    Motion.FILMED: 25_000,
    Motion.MOVING: 9_000,
    Motion.DRAGGED: 9_000,
}
FIT_IN_MOTION = 8
"""While it moves, a sum over rows gets this many times less work than at rest."""
LEAN = 0.6
"""The share of one side's spare room that may go to the other. More would corner the answer."""


class ContourProjection(Projection):
    @cached_property
    def rect(self) -> Rect:
        return inside_axes(self.viewport.frame, self.style)

    @cached_property
    def box(self) -> Box:
        wanted, size = self.viewport.wanted, self.rect[2:]
        if not self.viewport.equal_scale:
            return wanted
        unit = max(wanted.halves[0] / size[0], wanted.halves[1] / size[1])
        middle, half = list(wanted.middle), [side * unit for side in size]
        for axis, name in enumerate(self.plane.names):
            if name in self.viewport.positive:
                below_zero, spare = half[axis] - middle[axis], half[axis] - wanted.halves[axis]
                middle[axis] += max(0.0, min(below_zero, LEAN * spare))
        return Box.of(np.array(middle), np.array(half))

    @property
    def placing(self) -> Hashable:
        return self.plane.key, self.box, self.rect, self.style

    @cached_property
    def _stretch(self) -> Array:
        return np.array([self.rect.width / 2, -self.rect.height / 2])

    @cached_property
    def _centre(self) -> Array:
        return self.rect.centre

    def place(self, normalised: Array) -> Array:
        return self._centre + normalised * self._stretch

    def pixel_at(self, across: float, up: float) -> tuple[float, float]:
        """The pixel of a point given in the plane's coordinates."""
        (x, y), (half_width, half_height), rect = self.box.middle, self.box.halves, self.rect
        return (
            rect.left + rect.width * (1 + (across - x) / half_width) / 2,
            rect.top + rect.height * (1 - (up - y) / half_height) / 2,
        )

    def spot(self, point: Vector) -> tuple[Array, bool] | None:
        across, up = self.plane.coordinates(point).tolist()
        (x, y), (half_width, half_height) = self.box.middle, self.box.halves
        if abs(across - x) <= 1.001 * half_width and abs(up - y) <= 1.001 * half_height:
            return np.array([self.pixel_at(across, up)]), False
        return None

    def coordinates_at(self, x: float, y: float) -> Vector:
        return np.asarray(
            self.box.centre + self.box.half * (np.array([x, y]) - self.rect.centre) / self._stretch
        )

    def pick(self, x: float, y: float) -> Vector:
        return self.plane.point(self.coordinates_at(x, y))

    @cached_property
    def grid(self) -> Grid:
        width, height = self.rect[2:]
        cell = max(2.5, (width * height / SAMPLES[self.viewport.motion]) ** 0.5)
        counts = width / cell, height / cell
        cost = self.viewport.drawn_function.cost
        if self.viewport.problem.fit and self.viewport.motion:
            cost *= FIT_IN_MOTION
        return Grid.affordable(self.plane, self.box, counts, cost)

    @cached_property
    def sampled(self) -> SampledFunction:
        return sampled(self.grid, self.viewport.drawn_function)

    @cached_property
    def levels(self) -> Levels:
        viewport, constrained = self.viewport, bool(self.viewport.problem.constraints)
        return levels_in(self.plane, self.box, viewport.drawn_function, constrained, viewport.peers)

    @cached_property
    def _contours(self) -> ContourLines:
        return contour_lines(self.grid, self.viewport.drawn_function, self.levels)

    @property
    def value_range(self) -> tuple[float, float] | None:
        values = self.levels.values
        return (float(values[0]), float(values[-1])) if len(values) > 1 else None

    def _segments(self, normalised: Array) -> Array:
        stretch, centre = (np.concatenate([each, each]) for each in (self._stretch, self._centre))
        return np.asarray(normalised.reshape(-1, 4) * stretch + centre)

    def level_set(self, function: Function | DrawnFunction, level: float) -> Array:
        if function == self.viewport.drawn_function and self._contours.reaches(level):
            return self._segments(self._contours.line(level))
        return self._segments(sampled(self.grid, function).contour(level))

    def draw_backdrop(self) -> Sequence[Primitive]:
        return [
            *(Panel(part, self.style.theme.paper) for part in self._uncovered()),
            Clipped(self.rect, [*self._bands(), *self._constraints]),
            *self.axes,
        ]

    @property
    def axes(self) -> Sequence[Primitive]:
        plane, frame = self.plane, self.viewport.frame
        return _axes(self.box, frame, plane.symbols, plane.numbered, self.style)

    @cached_property
    def lettering(self) -> Sequence[Text]:
        texts = (each for each in self.axes if isinstance(each, Text))
        return [text for text in texts if self.rect.contains(text.x, text.y)]

    def _uncovered(self) -> list[Rect]:
        """Where the bands will not paint: the margins and, if f has holes, the plot too."""
        frame, rect = self.viewport.frame, self.rect
        if self._contours.has_holes:
            return [frame]
        return [
            frame._replace(height=rect.top + 1 - frame.top),
            frame._replace(width=rect.left + 1 - frame.left),
            frame._replace(top=rect.bottom - 1, height=frame.bottom - rect.bottom + 1),
            frame._replace(left=rect.right - 1, width=frame.right - rect.right + 1),
        ]

    def _bands(self) -> list[Primitive]:
        theme, levels = self.style.theme, self.levels
        if self._contours.is_empty:
            x, y = self.rect.centre
            return [
                Text(x, y, "f is undefined everywhere in view", self.style.large, theme.muted, 0.5)
            ]
        contours, colours = self._contours, [theme.shade(each) for each in levels.shades.tolist()]
        edges, numbers = self._segments(contours.edges.segments), contours.edges.levels

        def fills() -> list[Fill]:
            bands = zip(contours.bands(), colours, strict=True)
            return [Fill(self.place(band[0]), ink, band[1], False) for band, ink in bands if band]

        inks = [theme.contour.faded(level.opacity) for level in levels.shown]
        alphas = np.array([*(ink.alpha for ink in inks), -1])[numbers]
        return [
            Bands(self.rect, edges, contours.top_left_band, [*colours, theme.paper], fills),
            *(Strokes(edges.compress(alphas == ink.alpha, 0), ink) for ink in dict.fromkeys(inks)),
        ]

    @property
    def shows_a_constraint(self) -> bool:
        """Whether a constraint's curve, or any ground that one rules out, is in view."""
        return any(
            len(each.segments) if isinstance(each, Strokes) else True for each in self._constraints
        )

    @cached_property
    def _constraints(self) -> list[Primitive]:
        problem, theme = self.viewport.problem, self.style.theme
        if not (problem.constraints and self.viewport.constraints):
            return []
        grid, drawn = constraint_grid(self.grid, problem), list[Primitive]()
        ink, width = theme.ink(Role.CONSTRAINT), theme.pen(Role.CONSTRAINT).width * self.style.scale
        if outside := infeasible_region(grid, problem.constraints):
            drawn.append(Fill(self.place(outside[0]), theme.veil, outside[1], False, theme.hatch))
        for constraint in problem.constraints:
            curve = self._segments(boundary(grid, constraint.function))
            drawn.append(Strokes(curve, ink, width * (1.3 if constraint.equality else 1)))
        return drawn


@lru_cache(maxsize=8)
def _axes(
    box: Box, frame: Rect, names: tuple[str, ...], numbered: bool, style: Style
) -> Sequence[Primitive]:
    (left, bottom), (right, top) = box.corners.tolist()
    rect = inside_axes(frame, style)
    across = linear_ticks(left, right, rect.width, style, True) if numbered else []
    up = linear_ticks(bottom, top, rect.height, style, False) if numbered else []
    return draw_axes(frame, rect, across, up, names, style)
