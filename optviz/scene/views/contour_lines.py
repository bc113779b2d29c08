"""Contour lines and the bands between them, kept clean along poles, walls and holes.

Marching squares takes a function to be linear along each edge of the grid. Where it plainly is
not, the edge is sampled again, more finely, and the contour's corner moves to where it belongs.
A corner that lands on a pole or on the rim of a hole bounds a band, but is part of no line.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

import contourpy
import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Mask
from optviz.core.merit import Merit
from optviz.scene.geometry import joined
from optviz.scene.model.levels import Levels
from optviz.scene.model.sampling import DrawnFunction, Grid

STEEP = 4
"""An edge that crosses so many contours is looked at more closely, …"""
_ALONG = np.linspace(0, 1, 13)
"""… at these shares of its length."""
_FLOOR, _CEILING, _RIM, _HOLE = -1.0, 2.0, 2.5, 3.0
"""Heights are scaled so that the view's run from 0 to 1. These stand for what lies beyond."""
_SAME = 1e-12
"""Heights that differ by less than this share have the same contour."""


class Edges(NamedTuple):
    """Where bands meet."""

    segments: Array
    """Each has the higher band on its left."""
    levels: NDArray[np.intp]
    """The number of each one's contour, or −1 if it is part of no line."""


class ContourLines:
    """Points come in the grid's −1 to 1 coordinates."""

    def __init__(self, grid: Grid, function: DrawnFunction, levels: Levels) -> None:
        self._grid, self._function = grid, function
        self._low, self._span = levels.knots[0], np.ptp(levels.knots) or 1.0
        self._levels = self._scaled(levels.values)
        self._heights = self._bounded(self._scaled(grid.sample(function)))
        self._last_line: tuple[float, Array] | None = None
        """While the start is dragged, the answer and its contour mostly stay where they are."""
        self._cell = 2 / (np.array(grid.counts) - 1)
        # As `contour_generator` would make it, but for a slow search for values to mask.
        x, y = _nodes(*grid.counts)
        self._generator: Any = contourpy.SerialContourGenerator(
            x,
            y,
            self._heights.T,
            cast(Mask, None),
            corner_mask=False,
            line_type=contourpy.LineType.ChunkCombinedNan,
            fill_type=contourpy.FillType.ChunkCombinedOffset,
            quad_as_tri=False,
            z_interp=contourpy.ZInterp.Linear,
        )

    def _scaled(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray((values - self._low) / self._span)

    def _bounded(self, heights: Array) -> Array:
        """A merit function's +∞ is a wall. Any other value that is not finite is a hole."""
        walls = isinstance(self._function.function, Merit)
        holes = np.isnan(heights) if walls else ~np.isfinite(heights)
        return np.where(holes, _HOLE, heights.clip(_FLOOR, _CEILING))

    @cached_property
    def has_holes(self) -> bool:
        return bool(self._heights.max() == _HOLE)

    @property
    def is_empty(self) -> bool:
        return self.has_holes and bool(self._heights.min() == _HOLE)

    def reaches(self, value: float) -> bool:
        """Whether a value is near enough to those in view for `lines` to trace it."""
        return bool(_FLOOR < self._scaled(np.array(value)) < _CEILING)

    def bands(self) -> list[tuple[Array, Any] | None]:
        """For each band from the lowest, its rings' points and where each ring begins."""
        found = [
            self._generator.filled(low, high) if low < high else ([None], [None])
            for low, high in pairwise([2 * _FLOOR, *self._levels, _RIM])
        ]
        points, _, parts = self._mended([points for (points,), _ in found])
        return [
            None if offsets is None else (points[part], offsets)
            for part, (_, (offsets,)) in zip(parts, found, strict=True)
        ]

    @cached_property
    def edges(self) -> Edges:
        """Holes count as one more band, above all the others."""
        return self._traced([*self._levels.tolist(), *([_RIM] if self.has_holes else [])])

    @property
    def top_left_band(self) -> int:
        return int((self._heights[0, -1] > np.append(self._levels, _RIM)).sum())

    def line(self, value: float) -> Array:
        """The contour of a value as segments, one to a row."""
        height = float(self._scaled(np.array(value)))
        if self._last_line is None or abs(self._last_line[0] - height) > _SAME * abs(height):
            segments, levels = self._traced([height])
            self._last_line = height, segments[levels == 0]
        return self._last_line[1]

    def _traced(self, heights: Sequence[float]) -> Edges:
        found = [self._generator.lines(height)[0][0] for height in heights]
        points, broken, parts = self._mended(found)
        levels = np.arange(len(parts)).repeat([part.stop - part.start for part in parts])
        known = ~np.isnan(points[:, 0])
        first = np.flatnonzero(known[:-1] & known[1:] & (levels[:-1] == levels[1:]))
        levels = np.where((broken[:-1] & broken[1:])[first], -1, levels[first])
        if _RIM in heights:
            levels[levels == len(heights) - 1] = -1
        return Edges(joined(points).take(first, axis=0), levels)

    @cached_property
    def _rough(self) -> tuple[NDArray[np.intp], Array, Mask] | None:
        """Each edge's row (or −1) in a table of finer heights; the table; and where it breaks.

        An edge is indexed by its direction and its first node.
        """
        heights, grid = self._heights, self._grid
        bands = np.searchsorted(self._levels, heights).astype(np.int16)
        bands[heights >= _CEILING] += STEEP
        bands[heights == _FLOOR] -= STEEP
        if self.has_holes:
            bands[heights == _HOLE] += STEEP
        rough = np.zeros((2, *heights.shape), dtype=bool)
        rough[0, :-1] = np.abs(bands[1:] - bands[:-1]) >= STEEP
        rough[1, :, :-1] = np.abs(bands[:, 1:] - bands[:, :-1]) >= STEEP
        direction, i, j = np.unravel_index(np.flatnonzero(rough), rough.shape)
        if not 0 < len(i) * len(_ALONG) <= 2 * heights.size:  # if all is rough, nothing will help
            return None
        rows = np.full(rough.shape, -1)
        rows[rough] = np.arange(len(i))
        nodes = (
            i[:, None] + np.outer(1 - direction, _ALONG),
            j[:, None] + np.outer(direction, _ALONG),
        )
        along = zip(grid.box.middle, grid.box.halves, self._cell, nodes, strict=True)
        u = [middle + half * (cell * node - 1) for middle, half, cell, node in along]
        with np.errstate(all="ignore"):
            fine = self._scaled(self._function.values(grid.plane.spread(u)))
            fine = np.broadcast_to(fine, u[0].shape)
            # Across a pole, a part of the edge changes by more than the whole.
            broken = ~(
                np.abs(np.diff(fine))
                <= np.nan_to_num(np.abs(fine[:, -1:] - fine[:, :1]), nan=1e308)
            )
        table = self._bounded(fine)
        table[:, 0], table[:, -1] = heights[i, j], heights[i + 1 - direction, j + direction]
        return rows, table, broken

    def _mended(self, found: Sequence[Array | None]) -> tuple[Array, Mask, list[slice]]:
        """The points found, in their true places; which are on a break; and each array's part."""
        parts = [np.zeros((0, 2)) if each is None else each for each in found]
        points = np.concatenate([np.zeros((0, 2)), *parts])
        broken = np.zeros(len(points), dtype=bool)
        if self._rough:
            rows, table, breaks = self._rough
            known = np.fmax(points, 0)  # NaN parts one line from the next
            nodes = (known + 1e-9).astype(int)
            past = known - nodes
            direction = (past[:, 1] > past[:, 0]).astype(int)
            row, share = rows[direction, nodes[:, 0], nodes[:, 1]], np.maximum(*past.T)
            moved = np.flatnonzero((row >= 0) & (share > 1e-9))
            row, fine = row[moved], table[row[moved]]
            level = fine[:, 0] + share[moved] * (fine[:, -1] - fine[:, 0])
            above = fine > level[:, None]
            part, each = (above[:, 1:] != above[:, :1]).argmax(axis=1), np.arange(len(moved))
            before, after = fine[each, part], fine[each, part + 1]
            broken[moved] = breaks[row, part]
            with np.errstate(all="ignore"):
                within = np.where(broken[moved], 0.5, (level - before) / (after - before))
            axis = direction[moved]
            points[moved, axis] = nodes[moved, axis] + (part + within) * _ALONG[1]
        ends = pairwise(accumulate(map(len, parts), initial=0))
        return points * self._cell - 1, broken, [slice(*each) for each in ends]


@lru_cache(maxsize=8)
def _nodes(across: int, up: int) -> tuple[Array, Array]:
    x, y = np.meshgrid(np.arange(across, dtype=float), np.arange(up, dtype=float))
    return x, y


contour_lines = lru_cache(maxsize=24)(ContourLines)
