"""Labels placed beside their marks: off the markers and one another, and if possible the lines."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Mask
from optviz.scene.primitives import Colour, Offsets, Rect, Strokes, Text, text_width
from optviz.scene.theme import Style

NO_MARKERS: Array = np.zeros((0, 3))
_ANGLES = np.radians([0, 35, -35, 70, -70, 110, -110, 145, -145, 180])
_GAPS = np.array([0.0, 0.7, 1.5, 3.0])
"""How much farther than usual a label may stand from its mark, in type sizes."""
ADRIFT = 1.3
"""A label that is more than so many type sizes from its mark is tied to it by a line."""
_BOLD = 1.12
"""How much wider bold type is."""


class Label(NamedTuple):
    at: Array
    text: str
    colour: Colour
    away: Array | None = None
    """The side on which it would best stand; by default, away from the other labelled marks."""
    either_way: bool = False
    """Whether the opposite side would do as well, as it would for a line."""
    minor: bool = False
    """Whether it is in small type, and is better left out than moved away from its mark."""

    def size(self, style: Style) -> float:
        return 1.1 * style.small if self.minor else style.large

    def place(self, offset: Sequence[float], style: Style) -> Rect:
        """The rectangle that its backing covers."""
        size, (x, y) = self.size(style), self.at.tolist()
        x, y = x + offset[0], y + offset[1]
        width, height = _BOLD * text_width(self.text, size) + 0.5 * size, 1.3 * size
        return Rect(x - width / 2, y - height / 2, width, height)


def choose_offsets(
    labels: Sequence[Label],
    obstacles: Array,
    rect: Rect,
    style: Style,
    markers: Array = NO_MARKERS,
    reserved: Sequence[Rect] = (),
) -> Offsets:
    """Earlier labels choose first. One that finds no clear place is left out.

    A label covers as few `obstacles` (points on lines) as it can. It never touches one of the
    `markers` (rows of x, y and radius) or a `reserved` rectangle.
    """
    spots = [label.at for label in labels if not label.minor]
    if len(spots) > 2 and np.ptp(spots, axis=0).max() < style.large:
        return {}  # the marks are one blot, and no label would say which it meant
    middle = np.mean(spots, axis=0) if spots else rect.centre
    taken = list(reserved)
    offsets: Offsets = {}
    for label in labels:
        half = np.array(label.place((0, 0), style)[2:]) / 2
        shifts, awkwardness = _candidates(label, half, middle, markers, style)
        centres = label.at + shifts
        across, down = (np.abs(obstacles[:, i] - centres[:, i, None]) <= half[i] for i in (0, 1))
        covered = (across & down).sum(axis=1)
        inside = (np.abs(centres - rect.centre) + half <= np.array(rect[2:]) / 2).all(axis=1)
        allowed = inside & ~_touches(centres, half, markers)
        order = np.argsort(4 * np.minimum(covered, 6) + awkwardness, kind="stable")
        for shift in shifts[order[allowed[order]]].tolist():
            place = label.place(shift, style)
            if not any(map(place.overlap, taken)):
                taken.append(place)
                offsets[label.text] = tuple(shift)
                break
    return offsets


def are_clear(
    labels: Sequence[Label],
    offsets: Offsets,
    rect: Rect,
    style: Style,
    markers: Sequence[Sequence[float]],
    reserved: Sequence[Rect],
) -> bool:
    """Whether offsets that were chosen for a like picture keep the same rules in this one."""
    taken = list(reserved)
    for label in labels:
        if label.text not in offsets:
            if label.minor:
                continue
            return False
        place = label.place(offsets[label.text], style)
        left, top, right, bottom = place.left, place.top, place.right, place.bottom
        is_inside = rect.contains(left, top) and rect.contains(right, bottom)
        touches = any(
            math.hypot(max(left - x, x - right, 0), max(top - y, y - bottom, 0)) < radius
            for x, y, radius in markers
        )
        if not is_inside or touches or any(map(place.overlap, taken)):
            return False
        taken.append(place)
    return True


def _candidates(
    label: Label, half: Array, middle: Array, markers: Array, style: Style
) -> tuple[Array, Array]:
    """The offsets that a label might take, and how much worse than the best each one is."""
    away = label.at - middle if label.away is None else label.away
    if label.either_way and away @ (label.at - middle) < 0:
        away = -away
    angles = (np.arctan2(away[1], away[0]) if away.any() else -0.8) + _ANGLES
    sides = np.column_stack([np.cos(angles), np.sin(angles)])
    own = markers[np.abs(markers[:, :2] - label.at).max(axis=1) < 1, 2]
    clearance = own.max(initial=0.35 * label.size(style)) + style.scale
    touching = 1 / (np.abs(sides) / (half + clearance)).max(axis=1)
    gaps = _GAPS[: 1 if label.minor else None, None]
    shifts = (touching + gaps * style.large)[..., None] * sides
    return shifts.reshape(-1, 2), (np.arange(len(sides)) + 18 * gaps).ravel()


def _touches(centres: Array, half: Array, markers: Array) -> Mask:
    """Whether each box, of half-sizes `half`, reaches into any marker."""
    apart = (np.abs(markers[None, :, :2] - centres[:, None]) - half).clip(min=0)
    return np.asarray((np.hypot(apart[..., 0], apart[..., 1]) < markers[:, 2]).any(axis=1))


def draw_ties(labels: Sequence[Label], drawn: Sequence[Text], style: Style) -> list[Strokes]:
    """A thin line from each mark to its label, if a crowd has pushed that away."""
    texts, ties = {text.text: text for text in drawn}, []
    for label in labels:
        if text := texts.pop(label.text, None):
            x, y = label.at.tolist()
            place = label.place((text.x - x, text.y - y), style)
            end = min(max(x, place.left), place.right), min(max(y, place.top), place.bottom)
            if math.dist((x, y), end) > ADRIFT * style.large:
                ties.append(Strokes(np.array([[x, y, text.x, text.y]]), label.colour, style.scale))
    return ties


def draw_labels(
    labels: Sequence[Label], offsets: Offsets, style: Style, markers: Sequence[Sequence[float]] = ()
) -> list[Text]:
    """Offsets suit the end of a move. On the way, a label gives way to markers and earlier labels.

    The backing is opaque, so that no line under it can spoil the contrast.
    """
    drawn = []
    taken: list[Rect] = []
    for label in labels:
        if label.text not in offsets:
            continue
        place, size = label.place(offsets[label.text], style), label.size(style)
        left, top, right, bottom = place.left, place.top, place.right, place.bottom
        hides_a_marker = any(left <= x <= right and top <= y <= bottom for x, y, _ in markers)
        if not hides_a_marker and not any(map(place.overlap, taken)):
            taken.append(place)
            x, y = left + place.width / 2, top + place.height / 2
            drawn.append(Text(x, y, label.text, size, label.colour, 0.5, True, style.theme.paper))
    return drawn
