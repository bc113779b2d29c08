"""The basin map: each start coloured by the minimum that a method reaches from it."""

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.text import point
from optviz.experiment.basins.grid import FINEST, UNKNOWN, Cell, Snapshot
from optviz.experiment.basins.minima import FAILED
from optviz.scene.geometry import Box
from optviz.scene.model.slices import Slice
from optviz.scene.overlay.legend import Entry
from optviz.scene.primitives import Clipped, Colour, Dots, Primitive, Raster, Rect, Strokes, Text
from optviz.scene.theme import Style
from optviz.scene.views.contours import ContourProjection

_INKS = ("red", "blue", "green", "amber", "purple", "sky")
MOST_NAMED = 8


class BasinMap:
    """Filled in from coarse to fine, by `show`."""

    def __init__(self, plane: Slice, box: Box, method: str) -> None:
        self.plane = plane
        self.box = box
        self.minima: list[Vector] = []
        self.basin = np.full((FINEST, FINEST), UNKNOWN)
        self.cost = np.ones((FINEST, FINEST))
        self.done = 0
        self._method = method
        self._settled = np.zeros((FINEST, FINEST), bool)

    @property
    def starts(self) -> Array:
        """The start of each cell."""
        return self.start_of(np.moveaxis(np.indices((FINEST, FINEST), dtype=float), 0, -1))

    def start_of(self, cell: Cell | Array) -> Vector:
        return self.plane.point(self.box.centre + self.box.half * self._normalised(np.array(cell)))

    def _normalised(self, cells: Array) -> Array:
        return (2 * cells + 1) / FINEST - 1

    def show(self, found: Snapshot) -> None:
        self.minima, self.basin, self.cost = list(found.minima), found.basin, found.cost
        self._settled = found.settled
        self.done = max(self.done, int(found.settled.sum()))

    @property
    def title(self) -> str:
        progress = f" ({100 * self.done // FINEST**2}%)" if self.done < FINEST**2 else ""
        return f"Basins of {self._method}; stronger arrives sooner{progress}"

    def _ink(self, basin: int, style: Style) -> Colour:
        ink = style.theme.inks[_INKS[basin % len(_INKS)]]
        return ink.towards(style.theme.text, 0.25 * (basin // len(_INKS) % 3))

    def entries(self, style: Style) -> list[Entry]:
        named = [
            Entry(f"{i + 1}: {point(np.round(x, 6), 3, 3)}", self._ink(i, style), shape="square")
            for i, x in enumerate(self.minima[:MOST_NAMED])
        ]
        if (more := len(self.minima) - MOST_NAMED) > 0:
            named.append(Entry(f"and {more} more", style.theme.muted))
        if (self.basin == FAILED).any():
            named.append(Entry("no optimum", style.theme.text, shape="cross"))
        return named

    def draw(self, projection: ContourProjection) -> list[Primitive]:
        if projection.plane.axes.tobytes() != self.plane.axes.tobytes():
            return []
        style, theme = projection.style, projection.style.theme
        inks = np.array(
            [*(self._ink(i, style) for i in range(len(self.minima))), theme.paper, theme.muted]
        )
        pixels = inks[self.basin].astype(float)
        reached = self.basin >= 0
        if reached.any():
            effort = np.log(self.cost)
            low, high = np.quantile(effort[reached], [0.03, 0.97])
            dearness = ((effort - low) / (high - low or 1.0)).clip(0, 1)
            pixels[..., 3] = 215 - 140 * dearness
        pixels[self.basin == FAILED, 3], pixels[self.basin == UNKNOWN, 3] = 70, 0
        (left, bottom), (right, top) = projection.place(projection.box.normalised(self.box.corners))
        if right - left > 200 * projection.rect.width:
            return []
        failures = np.argwhere((self.basin == FAILED) & self._settled).astype(float)
        crosses = projection.place(
            projection.box.normalised(self.box.centre + self.box.half * self._normalised(failures))
        )
        arm = 0.28 * min(right - left, bottom - top) / FINEST
        lines = np.vstack(
            [
                np.hstack([crosses - out, crosses + out])
                for out in np.array([[arm, arm], [arm, -arm]])
            ]
        )
        drawn: list[Primitive] = [
            Raster(
                Rect(left, top, right - left, bottom - top),
                pixels.transpose(1, 0, 2)[::-1].astype(np.uint8),
            ),
            Strokes(lines, theme.text.faded(0.7)),
        ]
        for i, x in enumerate(self.minima[:60]):
            for at in projection.pixels(x[None]):
                drawn.append(Dots(at[None], theme.paper, 9 * style.scale, halo=theme.text))
                drawn.append(Text(at[0], at[1], str(i + 1), style.small, theme.text, 0.5, True))
        return [Clipped(projection.rect, drawn)]
