"""The function of two variables as a lit surface, with the marks riding on it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Mask, Vector
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.scene.axes import Ticks, linear_ticks
from optviz.scene.model.sampling import DrawnFunction, Grid, sampled
from optviz.scene.primitives import Faces, Panel, Primitive, Strokes, Text
from optviz.scene.views.orbit import Orbit
from optviz.scene.views.projection import NO_SEGMENTS, Motion, Projection
from optviz.scene.views.surface_mesh import SurfaceMesh, shared

MESH = {Motion.STILL: 96, Motion.FILMED: 96, Motion.MOVING: 52, Motion.DRAGGED: 30}
"""Lines each way."""


class SurfaceProjection(Projection):
    @cached_property
    def orbit(self) -> Orbit:
        azimuth, elevation = self.viewport.orbit
        tallness = min(max(0.8 * self.rect.height / self.rect.width, 0.75), 0.95)
        shape = np.array([1.0, 1.0, tallness])
        return Orbit(azimuth, elevation, self.rect, shape, 1.9 * self.style.small, stretchy=True)

    @cached_property
    def surface_mesh(self) -> SurfaceMesh:
        viewport, problem = self.viewport, self.viewport.problem
        lines = MESH[viewport.motion]
        grid = Grid.affordable(self.plane, self.box, (lines, lines), viewport.drawn_function.cost)
        constraints = problem.constraints if viewport.constraints else ()
        return shared(
            SurfaceMesh(
                grid,
                viewport.drawn_function,
                problem.minimised,
                viewport.sign,
                constraints,
                self.style.theme,
                viewport.heights,
                viewport.peers,
            )
        )

    @property
    def value_range(self) -> tuple[float, float] | None:
        values = self.surface_mesh.levels.values
        return (float(values[0]), float(values[-1])) if len(values) > 1 else None

    def place(self, normalised: Array) -> Array:
        return self.orbit.project(self.surface_mesh.lifted(normalised))

    def hidden(self, points: Array) -> Mask:
        """Whether the line from each point to the eye passes under the surface."""
        if self.surface_mesh.is_barrier:  # its near wall is drawn see-through
            return np.zeros(len(points), dtype=bool)
        cell = 2 / min(self.surface_mesh.grid.counts)
        shares = np.arange(count := 28 - 6 * self.viewport.motion) / (count - 1)
        distances = 1.5 * cell * (1.9 / cell) ** shares
        steps = (self.orbit.towards_eye / self.orbit.shape)[:, None] * distances
        x, y, z = points.T[..., None] + steps[:, None]
        over_mesh = np.maximum(np.abs(x), np.abs(y)) <= 1
        under = self.surface_mesh.mesh_height(x, y) > z + 0.6 * cell
        return np.asarray((over_mesh & under).any(axis=1))

    def covered(self, normalised: Array) -> Mask:
        return self.hidden(self.surface_mesh.lifted(normalised))

    def pick(self, x: float, y: float) -> Vector | None:
        with np.errstate(all="ignore"):
            nodes = self.surface_mesh.nodes.reshape(-1, 3)
            misses = np.nan_to_num(np.hypot(*(self.orbit.project(nodes) - [x, y]).T), nan=np.inf)
            close = np.flatnonzero(misses < min(20.0, misses.min() + 4))
            if not len(close):
                return None
            in_sight = close[~self.hidden(nodes[close])]
        best = min(in_sight if len(in_sight) else close, key=lambda i: misses[i])
        return self.plane.point(self.box.centre + self.box.half * nodes[best, :2])

    def trace_out(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Lines are cut into short pieces, each of which lies on the surface."""
        if not len(starts):
            return NO_SEGMENTS, NO_SEGMENTS
        pieces = np.ceil(np.abs(ends - starts).max(axis=1) * 30).astype(int).clip(1)
        line = np.repeat(np.arange(len(starts)), pieces)
        order = np.arange(len(line)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        stride = ((ends - starts) / pieces[:, None])[line]
        first = starts[line] + order[:, None] * stride
        return self._sighted(
            self.surface_mesh.lifted(np.hstack([first, first + stride]).reshape(-1, 2))
        )

    def _sighted(self, ends: Array) -> tuple[Array, Array]:
        """Segments, given by their two ends in turn, as those in sight and those hidden."""
        segments, hidden = (
            self.orbit.project(ends).reshape(-1, 4),
            self.hidden((ends[0::2] + ends[1::2]) / 2),
        )
        return segments[~hidden], segments[hidden]

    def outline(self, corners: Array) -> Array:
        shares = np.linspace(0, 1, 12, endpoint=False)[:, None]
        edges = zip(corners, np.roll(corners, -1, axis=0), strict=True)
        return self.place(np.vstack([a + shares * (b - a) for a, b in edges]).clip(-1, 1))

    def level_set(self, function: Function | DrawnFunction, level: float) -> Array:
        ground = sampled(self.surface_mesh.grid, function).contour(level).reshape(-1, 2)
        return self._sighted(self.surface_mesh.lifted(ground))[0]

    @cached_property
    def _ticks(self) -> list[Ticks]:
        style, mesh, rect = self.style, self.surface_mesh, self.rect
        pixels, sides = min(rect.width / 2, rect.height), self.box.corners.T.tolist()
        return [
            *(linear_ticks(*side, pixels, style, True) * self.plane.numbered for side in sides),
            mesh.scale.ticks(mesh.sign, rect.height / (7 * style.small)),
        ]

    @cached_property
    def lettering(self) -> Sequence[Text]:
        names = (*self.plane.symbols, self.viewport.symbol)
        return self.orbit.labels(self._ticks, names, self.style, self.surface_mesh.note)

    def _contours(self) -> Array:
        """Those in sight, on the surface's upper side."""
        ends, mesh = self.surface_mesh.contours, self.surface_mesh
        ground = (ends[0::2, :2] + ends[1::2, :2]) / 2
        step = self.orbit.towards_eye / self.orbit.shape * 0.01
        near, far = (mesh.lifted(ground + way * step[:2])[:, 2] for way in (1, -1))
        return self._sighted(ends[np.repeat(near - far < 2 * step[2], 2)])[0]

    def draw_backdrop(self) -> Sequence[Primitive]:
        style, surface_mesh = self.style, self.surface_mesh
        drawn = [
            Panel(self.viewport.frame, style.theme.paper),
            *self.orbit.walls(self._ticks, style),
            self.faces(),
        ]
        if self.viewport.motion < Motion.DRAGGED:  # on the coarse mesh they would be crude
            drawn.append(Strokes(self._contours(), style.theme.contour))
        if surface_mesh.constraints:
            ink, width = (
                style.theme.ink(Role.CONSTRAINT),
                self.style.theme.pen(Role.CONSTRAINT).width * style.scale,
            )
            seen, hidden = self._sighted(surface_mesh.boundaries)
            drawn += [
                Strokes(hidden, ink.faded(0.55), 0.6 * width, "dash"),
                Strokes(seen, ink, width),
            ]
        return [*drawn, *self.lettering]

    def faces(self) -> Faces:
        surface_mesh, orbit, colours = self.surface_mesh, self.orbit, self.surface_mesh.colours
        if surface_mesh.is_barrier:  # a cup, whose near wall would hide all that happens in it
            colours = colours.copy()
            colours[surface_mesh.normals @ (orbit.towards_eye / orbit.shape) < 0, 3] = 45
        # Over a grid, sorting by the ground alone is exact, however steep a face is.
        order = surface_mesh.middles[:, :2] @ orbit.towards_eye[:2]
        theme, smooth = self.style.theme, not self.viewport.rough
        return orbit.faces(surface_mesh.quads, surface_mesh.normals, colours, order, theme, smooth)
