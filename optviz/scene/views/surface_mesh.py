"""The shape of a surface, whichever side it is seen from."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from optviz.core.arrays import Array
from optviz.core.function import Function
from optviz.core.merit import Merit
from optviz.core.problem import Constraint
from optviz.scene.geometry import ticks
from optviz.scene.model.levels import Levels, Peer, levels_in
from optviz.scene.model.sampling import (
    DrawnFunction,
    Grid,
    SampledFunction,
    boundary,
    sampled,
    slack,
)
from optviz.scene.theme import Theme
from optviz.scene.views.heights import HeightScale, height_scale
from optviz.scene.views.orbit import normals_of

_RULER = 30
"""The height scale is measured on this many lines each way, however fine the mesh is."""
_BRIM = 1.02
"""The mesh may overshoot the ruler's range by a little before it is cut off."""


@dataclass(frozen=True)
class SurfaceMesh:
    """Everything is in the cube from −1 to 1."""

    grid: Grid
    drawn_function: DrawnFunction
    objective: Function
    """The function to be minimised, without any penalty."""
    sign: float
    """−1 when maximising, which turns the surface over so that a maximum is a peak."""
    constraints: tuple[Constraint, ...]
    theme: Theme
    choice: str = "auto"
    """Whether heights are "true" or "compressed", or "auto" to leave that to their range."""
    peers: tuple[Peer, ...] = ()

    @cached_property
    def sampled(self) -> SampledFunction:
        return sampled(self.grid, self.drawn_function)

    @cached_property
    def levels(self) -> Levels:
        """The same as on the flat map."""
        return levels_in(
            self.grid.plane, self.grid.box, self.drawn_function, bool(self.constraints), self.peers
        )

    @cached_property
    def is_barrier(self) -> bool:
        shown = self.drawn_function.function
        return isinstance(shown, Merit) and not shown.admits(-np.ones(len(shown.equalities)))

    @cached_property
    def scale(self) -> HeightScale:
        """A penalised function is drawn on f's own scale, so that its walls are seen to rise."""
        drawn, shown = self.drawn_function, self.drawn_function.function
        ruler = Grid.affordable(self.grid.plane, self.grid.box, (_RULER, _RULER), shown.cost)
        if self.peers:
            rulers = [replace(ruler, plane=peer.slice_like(ruler.plane)) for peer in self.peers]
            pairs = zip(rulers, self.peers, strict=True)
            return height_scale(
                np.vstack([sampled(r, p.function).raw for r, p in pairs]), self.choice
            )
        own = sampled(ruler, drawn)
        if self.choice == "true" or not (isinstance(shown, Merit) and shown.in_units_of_f):
            return height_scale(own.raw, self.choice)
        f = sampled(ruler, DrawnFunction(self.objective))
        values = f.raw
        # Close to a solution the penalised function may lie wholly above or below f.
        if len(own.known) and len(f.known):
            least = own.known.min()
            if not f.known.min() <= least <= np.median(f.known):
                values = values + (least - f.known.min())
        risen = 1.0 if isinstance(drawn.earlier, Merit) else drawn.share
        return height_scale(values, self.choice, risen)

    @cached_property
    def note(self) -> str:
        """What the upright axis must say of itself."""
        return self.scale.note(self.sampled.known)

    @cached_property
    def _uncut_heights(self) -> Array:
        values = self.sampled.raw
        walls = isinstance(self.drawn_function.function, Merit) & (values > 0)
        return self.sign * self.scale.uncut(np.where(np.isfinite(values) | walls, values, np.nan))

    @cached_property
    def heights(self) -> Array:
        """NaN where there is a hole."""
        return np.asarray(self._uncut_heights.clip(-1, 1))

    def points_at(self, ground: Array) -> Any:
        box = self.grid.box
        return self.grid.plane.spread(list((box.centre + box.half * ground).T))

    @cached_property
    def _recently_lifted(self) -> dict[bytes, Array]:
        return {}

    def lifted(self, ground: Array) -> Array:
        """Points on the surface. While it is turned, the same ones are asked for in each frame."""
        known, key = self._recently_lifted, ground.tobytes()
        if key not in known:
            if len(known) > 32:
                known.clear()
            known[key] = self._lift(ground)
        return known[key].copy()

    def _lift(self, ground: Array) -> Array:
        heights = np.fmin(
            self.scale(self.drawn_function.values(self.points_at(ground))), 1.0
        )  # no value: the top
        return np.column_stack([ground, self.sign * heights])

    def mesh_height(self, x: Array, y: Array) -> Array:
        """The height at the nearest node, for points that are over the mesh."""
        across, up = self.grid.counts
        nodes = np.rint((x + 1) * ((across - 1) / 2)) * up + np.rint((y + 1) * ((up - 1) / 2))
        return np.asarray(self.heights.take(nodes.astype(int), mode="clip"))

    @cached_property
    def normals(self) -> Array:
        return normals_of(self.quads)

    @cached_property
    def nodes(self) -> Array:
        return np.dstack([*np.meshgrid(*self.grid.lines, indexing="ij"), self.heights])

    @cached_property
    def quads(self) -> Array:
        """The mesh, with holes where the function is undefined or, behind a barrier, infinite."""
        nodes, outside = self.nodes.copy(), np.zeros(self.grid.counts, dtype=bool)
        shown = self.drawn_function.function
        least = (
            slack(shown.problem.constraints, self.grid.points)
            if self.is_barrier and isinstance(shown, Merit)
            else None
        )
        if least is not None:  # pull the outside nodes onto the boundary, for a smooth rim
            least = np.broadcast_to(least, self.grid.counts)
            outside, slope = least <= 0, np.dstack(list(np.gradient(least, *self.grid.lines)))
            pull = np.nan_to_num(slope * (least / (slope * slope).sum(axis=2))[..., None])
            cell = 2 / min(self.grid.counts)
            nodes[..., :2] -= outside[..., None] * pull.clip(-1.5 * cell, 1.5 * cell)
        else:  # what leaves the box is cut off, since a flat lid would pass for a plateau
            room = _BRIM - np.abs(self._uncut_heights.clip(-1e6, 1e6))
            if (outside := room < 0).any():
                nodes[..., :2] = _onto_rim(nodes[..., :2], room)

        def around(values: Any) -> Any:
            return np.stack(
                [values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]], axis=2
            )

        corners = around(nodes)
        return np.asarray(
            corners[np.isfinite(corners[..., 2]).all(axis=2) & ~around(outside).all(axis=2)]
        )

    @cached_property
    def middles(self) -> Array:
        return np.asarray(self.quads.mean(axis=1))

    @cached_property
    def colours(self) -> Array:
        """Red, green, blue and alpha for each face, before lighting."""
        theme = self.theme
        heights, shares = self.scale.uncut(self.levels.knots), self.levels.shares
        colours = theme.shades(np.interp(self.sign * self.middles[:, 2], heights, shares))
        if theme.name == "dark":
            colours = colours * 1.5 + 18  # lighting only darkens, and these start dark
        least = slack(self.constraints, self.points_at(self.middles[:, :2]))
        if least is not None and not self.is_barrier:
            share = (least < 0)[:, None] * min(1.4 * theme.dimming.alpha / 255, 0.55)
            colours = colours + share * (np.array(theme.dimming[:3]) - colours)
        return np.column_stack([colours, np.full(len(colours), 255.0)])

    @cached_property
    def contours(self) -> Array:
        """The two ends of each segment, in turn."""
        ends = [np.zeros((0, 3))]
        levels = self.levels.values[[level.opacity > 0.5 for level in self.levels.shown]]
        if self.scale.knee is None:  # the map rules high ground sparsely, and here it looms large
            even = [value for value, _ in ticks(self.scale.low, self.scale.high, 8)]
            levels = np.union1d(levels, [v for v in even if v > levels.max(initial=-np.inf)])
        for level, height in zip(levels.tolist(), self.scale(levels).tolist(), strict=True):
            if abs(height) < 1:
                ground = self.sampled.contour(level).reshape(-1, 2)
                ends.append(np.column_stack([ground, np.full(len(ground), self.sign * height)]))
        return np.vstack(ends)

    @cached_property
    def boundaries(self) -> Array:
        """The constraints' curves. A barrier is infinite there, so they run along its rim."""
        cost = sum(constraint.function.cost + 20 for constraint in self.constraints)
        grid, ends = (
            Grid.affordable(self.grid.plane, self.grid.box, self.grid.counts, cost),
            [np.zeros((0, 3))],
        )
        for constraint in self.constraints:
            ends.append(self.lifted(boundary(grid, constraint.function).reshape(-1, 2)))
            if self.is_barrier and not constraint.equality:
                ends[-1][:, 2] = 1.0
        return np.vstack(ends)


def _onto_rim(ground: Array, room: Array) -> Array:
    """A grid's nodes, with those just outside (`room` < 0) moved to where `room` is 0."""
    rows, columns = room.shape
    padded = np.pad(np.dstack([ground, room]), [(1, 1), (1, 1), (0, 0)], constant_values=np.nan)
    outside = np.nonzero(room < 0)
    around = np.array(
        [padded[i : i + rows, j : j + columns][outside] for i in range(3) for j in range(3)]
    )
    inside = around[..., 2:] >= 0
    with np.errstate(all="ignore"):
        shares = (room[outside] / (room[outside] - around[..., 2]))[..., None]
        moves = np.where(inside, shares * (around[..., :2] - ground[outside]), 0.0)
    moved = ground.copy()
    moved[outside] += moves.sum(axis=0) / inside.sum(axis=0).clip(1)
    return moved


@lru_cache(maxsize=10)
def shared(surface_mesh: SurfaceMesh) -> SurfaceMesh:
    """An equal mesh that was made before, with all that it has worked out, or else this one."""
    return surface_mesh
