"""Three variables in a box, with the level surface through the iterate and the feasible set."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.scene.axes import Ticks, linear_ticks
from optviz.scene.geometry import Box, joined
from optviz.scene.model.camera import LOWEST, NARROWEST
from optviz.scene.model.sampling import DrawnFunction, Grid
from optviz.scene.primitives import Colour, Faces, Fill, Panel, Primitive, Strokes, Text
from optviz.scene.views.cutting import NO_LINES
from optviz.scene.views.orbit import Orbit, normals_of
from optviz.scene.views.planes import rim_of
from optviz.scene.views.projection import NO_SEGMENTS, Motion, Projection, Viewport
from optviz.scene.views.solids import Patch, enclosing_level, feasible_set, level_surface

MESH = {Motion.STILL: 44, Motion.FILMED: 44, Motion.MOVING: 24, Motion.DRAGGED: 18}
"""Grid points each way."""
FAINT = 0.35
"""The share of its usual opacity that a faint level surface has."""
_REACH = 0.99
"""A dragged point stays this far inside the box, where it can be picked up again."""
_ROUND = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_SHADOW = 0.045 * np.column_stack([np.cos(_ROUND), np.sin(_ROUND), 0 * _ROUND])


class SpaceProjection(Projection):
    def __init__(
        self,
        viewport: Viewport,
        level: float | None,
        grounded: Sequence[Vector] = (),
        faint: bool = False,
    ) -> None:
        """`level` is the value whose level surface is drawn; NaN draws none, and None one that
        surrounds the lowest values. Each `grounded` point has a line down to its shadow. A `faint`
        level surface leaves the eye to a model that is drawn over it."""
        super().__init__(viewport)
        self.level = level
        self._strength = FAINT if faint else 1.0
        self._grounded = np.reshape(grounded, (-1, viewport.problem.size))

    @property
    def key(self) -> Hashable:
        return super().key, repr(self.level), self._grounded.tobytes(), self._strength

    @cached_property
    def box(self) -> Box:
        wanted = self.viewport.wanted
        if not self.viewport.equal_scale:
            return wanted
        tallness = np.interp(self.rect.height / self.rect.width, [0.7, 0.95], [LOWEST, 1.0])
        least = np.array([NARROWEST, NARROWEST, tallness]) * wanted.half.max()
        return Box.of(wanted.centre, np.maximum(wanted.half, least))

    @cached_property
    def orbit(self) -> Orbit:
        (azimuth, elevation), true = self.viewport.orbit, self.viewport.equal_scale
        shape = self.box.half / self.box.half.max() if true else 1.0
        return Orbit(azimuth, elevation, self.rect, shape, 1.8 * self.style.small, not true)

    def place(self, normalised: Array) -> Array:
        return self.orbit.project(normalised)

    def slid(self, point: Vector, x: float, y: float) -> Vector:
        """The point dragged to a pixel: in the plane that faces the viewer, then along a wall."""
        moved = self.orbit.slid(self.normalised(point), x, y).clip(-_REACH, _REACH)
        return self.plane.point(self.box.centre + self.box.half * moved)

    def level_set(self, function: Function | DrawnFunction, level: float) -> Array:
        """The rim of a plane. A curved surface has none."""
        if isinstance(function, DrawnFunction) or not function.linear:
            return NO_SEGMENTS
        rim = rim_of(function, level, self.viewport.problem, self.plane, self.box)
        return joined(self.place(np.vstack([rim, rim[:1]]))) if len(rim) else NO_SEGMENTS

    @cached_property
    def _grid(self) -> Grid:
        counts = (MESH[self.viewport.motion],) * 3
        return Grid.affordable(self.plane, self.box, counts, self.viewport.drawn_function.cost)

    @cached_property
    def level_surface(self) -> Patch:
        function, level = self.viewport.drawn_function.function, self.level
        if level is None:
            ruler = Grid.affordable(
                self.plane, self.box, (MESH[Motion.DRAGGED],) * 3, function.cost
            )
            level = enclosing_level(ruler, function)
        return level_surface(self._grid, function, level)

    @cached_property
    def feasible_set(self) -> Sequence[Patch]:
        viewport = self.viewport
        return feasible_set(
            self._grid, viewport.problem.constraints if viewport.constraints else ()
        )

    @cached_property
    def _ticks(self) -> list[Ticks]:
        pixels, sides = min(self.rect[2:]) * 0.65, self.box.corners.T.tolist()
        return [linear_ticks(*side, pixels, self.style, True) for side in sides]

    @cached_property
    def lettering(self) -> Sequence[Text]:
        return self.orbit.labels(self._ticks, self.plane.symbols, self.style)

    def draw_backdrop(self) -> Sequence[Primitive]:
        style = self.style
        return [
            Panel(self.viewport.frame, style.theme.paper),
            *self.orbit.walls(self._ticks, style),
            self.faces(),
            *self._lines(),
            *self._drop_lines(),
            *self.lettering,
        ]

    def faces(self) -> Faces:
        theme = self.style.theme
        opacity = 0.27 if theme.name == "dark" else 0.18  # lighting only darkens
        parts = [
            (self.level_surface.faces, theme.inks["sky"].faded(self._strength * opacity)),
            *(
                (patch.faces, theme.ink(Role.CONSTRAINT).faded(0.85 * opacity))
                for patch in self.feasible_set
            ),
        ]
        corners = np.vstack([faces for faces, _ in parts])
        colours = np.repeat(
            np.array([ink for _, ink in parts], dtype=float), [len(faces) for faces, _ in parts], 0
        )
        order = self.orbit.nearness(corners.mean(axis=1))
        return self.orbit.faces(
            corners,
            normals_of(corners),
            colours,
            order,
            theme,
            not self.viewport.rough,
            glassy=True,
        )

    def _lines(self) -> list[Primitive]:
        """An edge of a solid is bold if it belongs to a face that is turned to the viewer."""
        theme, scale, patches = self.style.theme, self.style.scale, self.feasible_set
        sky, ink = theme.inks["sky"], theme.ink(Role.CONSTRAINT)
        eye = self.orbit.towards_eye / self.orbit.shape
        front = [patch for patch in patches if patch.outward is None or patch.outward @ eye > 0]
        back = [patch for patch in patches if patch not in front]
        rings = []
        if self.viewport.motion < Motion.DRAGGED:  # on the coarse mesh they would be crude
            rings = [
                self._strokes([self.level_surface.rings], sky.faded(0.45 * self._strength), 0),
                self._strokes([patch.rings for patch in patches], ink.faded(0.4), 0),
            ]
        return [
            *rings,
            self._strokes([self.level_surface.rim], sky.faded(0.8 * self._strength), scale),
            self._strokes([patch.rim for patch in patches], ink.faded(0.4), scale),
            self._strokes([patch.edges for patch in back], ink.faded(0.35), 1.2 * scale),
            self._strokes(
                [p.edges for p in front],
                ink,
                0.8 * self.style.theme.pen(Role.CONSTRAINT).width * scale,
            ),
        ]

    def _strokes(self, lines: Sequence[Array], colour: Colour, width: float) -> Strokes:
        return Strokes(self.place(np.vstack([NO_LINES, *lines])).reshape(-1, 4), colour, width)

    def _drop_lines(self) -> list[Primitive]:
        points, ink = self.normalised(self._grounded), self.style.theme.muted
        drawn: list[Primitive] = []
        for point in points[(np.abs(points) <= 1).all(axis=1)]:
            foot = np.append(point[:2], -1.0)
            line = self.place(np.array([foot, point])).reshape(1, 4)
            drawn += [
                Fill(self.place(foot + _SHADOW / self.orbit.shape), ink.faded(0.55)),
                Strokes(line, ink, 1.3 * self.style.scale, "dot"),
            ]
        return drawn
