"""The view for one variable: the graph of the function, with the marks riding on it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.marks import Role
from optviz.scene.axes import Ticks, draw_axes, inside_axes, linear_ticks
from optviz.scene.geometry import clipped, joined
from optviz.scene.model.sampling import slack
from optviz.scene.primitives import Clipped, Fill, Panel, Primitive, Rect, Strokes
from optviz.scene.views.graph import ALONG, Graph, graph_of
from optviz.scene.views.projection import Projection

HIGHEST_START = 10.0
"""A start on a wall is in view unless it is over so many times as high as the rest."""
ROOM_UNDER, ROOM_OVER = 0.22, 0.1
"""Shares of the heights' range. A model's parabola often dips under the graph."""


class CurveProjection(Projection):
    @cached_property
    def rect(self) -> Rect:
        return inside_axes(self.viewport.frame, self.style)

    @cached_property
    def _graph(self) -> Graph:
        view = self.viewport
        return graph_of(view.drawn_function, view.sign, self.box, view.problem.constraints)

    @cached_property
    def height_range(self) -> tuple[float, float]:
        """The heights in view. Walls and poles are cut off, so that they flatten nothing."""
        if peers := self.viewport.peers:
            views = (replace(self.viewport, drawn_function=p.function, peers=()) for p in peers)
            lows, highs = zip(*(CurveProjection(view).height_range for view in views), strict=True)
            return min(lows), max(highs)
        sign = self.viewport.sign
        if (bulk := self._graph.bulk) is None:
            return -1.0, 1.0
        low, high = bulk
        reached = sign * self._heights_of_first_iterates()
        high = reached[reached <= low + HIGHEST_START * (high - low)].max(initial=high)
        margin = max(high - low, 1e-13 * abs(high)) or 5.0
        ends = sign * (low - ROOM_UNDER * margin), sign * (high + ROOM_OVER * margin)
        return float(min(ends)), float(max(ends))

    def _heights_of_first_iterates(self) -> Vector:
        normalised = self.box.normalised(np.array(self.viewport.first_iterates))
        return self._graph.heights(normalised[np.abs(normalised) <= 1])

    def _raised(self, normalised: Vector) -> Array:
        low, high = self.height_range
        with np.errstate(all="ignore"):
            return np.column_stack(
                [normalised, 2 * (self._graph.heights(normalised) - low) / (high - low) - 1]
            )

    def _flat(self, points: Array) -> Array:
        return self.rect.centre + points * [self.rect.width / 2, -self.rect.height / 2]

    def place(self, normalised: Array) -> Array:
        return self._flat(np.nan_to_num(self._raised(normalised[:, 0]), nan=1.0).clip(-1, 1))

    def chords(self, normalised: Array) -> Array:
        """The pixel segments that join points of the graph in turn, as far as they are in view."""
        points = np.nan_to_num(self._raised(normalised[:, 0]), nan=1.0).clip(-1e150, 1e150)
        return np.hstack([self._flat(ends) for ends in clipped(points[:-1], points[1:])])

    def coordinates_at(self, x: float, y: float) -> Vector:
        across = 2 * (x - float(self.rect.centre[0])) / self.rect.width
        return self.box.centre + self.box.half * across

    def pick(self, x: float, y: float) -> Vector:
        return self.coordinates_at(x, y)

    def draw_backdrop(self) -> Sequence[Primitive]:
        rect, style, theme = self.rect, self.style, self.style.theme
        points = self._raised(ALONG)
        pieces = joined(points.clip(-1e6, 1e6))
        leaps = (np.abs(pieces[:, 3] - pieces[:, 1]) > 4) & (pieces[:, 1] * pieces[:, 3] < 0)
        pieces = pieces[np.isfinite(pieces).all(axis=1) & ~leaps]
        graph = np.hstack([self._flat(ends) for ends in clipped(pieces[:, :2], pieces[:, 2:])])
        under = np.column_stack([ALONG, np.nan_to_num(points[:, 1], nan=-1.0).clip(-1, 1)])
        (left,), (right,) = self.box.corners.tolist()
        across = linear_ticks(left, right, rect.width, style, True)
        up = linear_ticks(*self.height_range, rect.height, style, False)
        content = [
            Fill(self._flat(np.vstack([under, [[1, -1], [-1, -1]]])), theme.shade(0.3).faded(0.7)),
            *self._ruling(across, up),
            *self._constraints(),
            Strokes(graph, theme.inks["sky"], 2.4 * style.scale),
        ]
        names = self.plane.symbols[0], self.viewport.symbol
        return [
            Panel(self.viewport.frame, theme.paper),
            Clipped(rect, content),
            *draw_axes(self.viewport.frame, rect, across, up, names, style),
        ]

    def _ruling(self, across: Ticks, up: Ticks) -> list[Primitive]:
        """Graph paper, where there is no tint to lead the eye to the axes."""
        theme = self.style.theme
        rules = [[s, 0, s, 1] for s, _ in across] + [[0, s, 1, s] for s, _ in up]
        placed = self._flat(2 * np.reshape(rules, (-1, 2)) - 1.0).reshape(-1, 4)
        return [] if theme.tinted else [Strokes(placed, theme.rule.faded(0.6))]

    def _constraints(self) -> list[Primitive]:
        problem, theme = self.viewport.problem, self.style.theme
        if not self.viewport.constraints:
            return []
        x, ink = self.box.centre[0] + self.box.half[0] * ALONG, theme.ink(Role.CONSTRAINT)
        drawn: list[Primitive] = []
        if (least := slack(problem.constraints, [x])) is not None:
            edges = np.flatnonzero(np.diff(least < 0, prepend=False, append=False))
            for first, last in ALONG[edges.clip(max=len(x) - 1)].reshape(-1, 2):
                band = np.array([[first, -1], [last, -1], [last, 1], [first, 1]])
                drawn.append(Fill(self._flat(band), theme.veil, hatch=theme.hatch))
        for constraint in problem.constraints:
            for at in ALONG[1:][np.diff(constraint.function.values([x]) < 0)]:
                wall = self._flat(np.array([[at, -1], [at, 1]])).reshape(1, 4)
                drawn.append(Strokes(wall, ink, 2.6 * self.style.scale))
        return drawn
