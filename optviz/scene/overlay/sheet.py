"""What is laid over one backdrop, in pixels: lines below, markers above, and labels on top."""

from collections.abc import Collection

import numpy as np

from optviz.core.arrays import Array, Mask
from optviz.core.marks import Role
from optviz.scene.overlay.labels import Label, are_clear, choose_offsets, draw_labels, draw_ties
from optviz.scene.overlay.lettering import points_along
from optviz.scene.primitives import (
    Clipped,
    Colour,
    Dash,
    Dots,
    Offsets,
    Primitive,
    Rect,
    Shape,
    Strokes,
)
from optviz.scene.views.projection import Projection

LEAST_MARKER = 4.0
"""The radius from which a dot is a marker, which no label may touch, and not a bead on a path."""
MARKER_REACH = 1.3
"""How far a marker's rim or points reach, in radii."""
HIDDEN_OPACITY = 0.65
"""How strongly what is behind a surface shows through it."""
LEAST_NAMED_CURVE = 3.0
"""In type sizes. Beside a smaller curve, a name would seem to belong to the marks within it."""
_ALONG = np.linspace(0, 1, 40)[:, None, None]


class Sheet:
    def __init__(self, projection: Projection, hidden: Collection[Role] = ()) -> None:
        self.projection = projection
        self._hidden = hidden
        self._style, self._theme = projection.style, projection.style.theme
        self._lines: list[Primitive] = []
        self._points: list[Primitive] = []
        self._labels: list[Label] = []
        self._obstacles: list[Array] = [np.zeros((0, 2))]
        self._obstacle_lines: list[tuple[Array, float]] = []
        self._bold_lines: list[Array] = []
        self._discs: list[tuple[float, float, float]] = []
        covered = projection.viewport.covered
        self._reserved: list[Rect] = [covered] if covered else []

    @property
    def is_blank(self) -> bool:
        return not self._lines and not self._points

    def add(self, *shapes: Primitive) -> None:
        """They go among the lines, over those that are there already."""
        self._lines += shapes

    def stroke(
        self,
        seen: Array,
        unseen: Array,
        role: Role,
        colour: Colour | None = None,
        halo: bool = True,
        dash: Dash | None = None,
    ) -> None:
        """Segments in the pen of a role. Those that a surface hides are faint."""
        pen, ink = self._theme.pen(role), colour or self._theme.ink(role)
        width = pen.width * self._style.scale
        if len(unseen):
            self.add(Strokes(unseen, ink.faded(HIDDEN_OPACITY), width * 0.8, "dash"))
        if len(seen):
            behind = self._theme.halo if halo else None
            self.add(Strokes(seen, ink, width, dash or pen.dash, behind))
        if 0 < len(seen) <= 12 and pen.width > 2:
            self._bold_lines.append(seen)

    def markers(
        self, pixels: Array, behind: Mask, colour: Colour, radius: float, shape: Shape
    ) -> None:
        """Those that are `behind` a surface are faint."""
        size, faint = radius * self._style.scale, np.count_nonzero(behind)
        if faint:
            self._points.append(Dots(pixels[behind], colour.faded(HIDDEN_OPACITY), size, shape))
        if faint < len(pixels):
            seen = pixels[~behind] if faint else pixels
            self._points.append(Dots(seen, colour, size, shape, self._theme.paper))
        self._obstacles += [pixels[-8:]] * 3
        if radius >= LEAST_MARKER:
            self.reserve_discs(pixels, radius)

    def label(self, label: Label) -> None:
        self._labels.append(label)
        self._labels.sort(key=lambda each: each.minor)

    def name_curve(self, segments: Array, text: str, colour: Colour) -> None:
        """A small label outside a curve, where that is farthest from the labels so far."""
        if not text or not len(segments) or any(text == label.text for label in self._labels):
            return
        points, rect = segments[:: 1 + len(segments) // 32, :2], self.projection.rect
        if np.ptp(points, axis=0).max() < LEAST_NAMED_CURVE * self._style.large:
            return
        others = np.array([*(label.at for label in self._labels), points.mean(axis=0)])
        apart = np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)
        to_edge = (np.array(rect[2:]) / 2 - np.abs(points - rect.centre)).min(axis=1)
        at = points[np.argmax(np.where(to_edge > 2 * self._style.large, apart, 0))]
        self.label(Label(at, text, colour, at - others[-1], minor=True))

    def avoid(self, *rects: Rect) -> None:
        """No label will touch these rectangles."""
        self._reserved += rects

    def reserve_discs(self, pixels: Array, radius: float) -> None:
        """No label will touch markers of this radius at these pixels."""
        reach = MARKER_REACH * radius * self._style.scale
        self._discs += [(x, y, reach) for x, y in pixels.tolist()]

    def steer_labels_from(self, pixels: Array) -> None:
        """Labels will cover as few of these points as they can."""
        self._obstacles.append(pixels)

    def steer_labels_from_lines(self, segments: Array, spacing: float) -> None:
        """The same for points so far apart along them, which are found only if they are needed."""
        self._obstacle_lines.append((segments, spacing))

    def label_offsets(self, earlier: Offsets | None = None) -> Offsets:
        """The `earlier` ones, if they still serve."""
        if not self._labels:
            return {}
        rect, style = self.projection.rect, self._style
        if earlier and are_clear(self._labels, earlier, rect, style, self._discs, self._reserved):
            return earlier
        along = [
            (s[:, :2] + _ALONG * (s[:, 2:] - s[:, :2])).reshape(-1, 2) for s in self._bold_lines
        ]
        along += [points_along(*each) for each in self._obstacle_lines]
        obstacles, discs = np.vstack([*self._obstacles, *along]), np.reshape(self._discs, (-1, 3))
        return choose_offsets(self._labels, obstacles, rect, style, discs, self._reserved)

    def label_places(self, offsets: Offsets) -> list[Rect]:
        placed = [label for label in self._labels if label.text in offsets]
        return [label.place(offsets[label.text], self._style) for label in placed]

    def finished(self, offsets: Offsets | None = None) -> Primitive:
        """Only the labels that have `offsets` are drawn."""
        labels = draw_labels(self._labels, offsets or {}, self._style, self._discs)
        ties = draw_ties(self._labels, labels, self._style)
        return Clipped(self.projection.rect, [*self._lines, *ties, *self._points, *labels])
