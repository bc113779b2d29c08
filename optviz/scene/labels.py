"""Labels placed beside their marks, clear of one another and of the lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array
from optviz.scene.primitives import Colour, Rect, Text, text_width
from optviz.scene.theme import Style

_ANGLES = np.radians([0, 35, -35, 70, -70, 110, -110, 145, -145, 180])


class Label(NamedTuple):
    at: Array
    text: str
    colour: Colour
    away: Array | None = None
    """The side on which it would best stand; by default, away from the other labelled marks."""
    either_way: bool = False
    """Whether the opposite side would do as well, as it would for a line."""


def place_labels(labels: Sequence[Label], obstacles: Array, rect: Rect, style: Style) -> list[Text]:
    """Earlier labels choose first. One that finds no clear place is left out."""
    if not labels:
        return []
    size, middle = style.large, np.mean([label.at for label in labels], axis=0)
    taken: list[Rect] = []
    placed = []
    for label in labels:
        away = label.at - middle if label.away is None else label.away
        if label.either_way and away @ (label.at - middle) < 0:
            away = -away
        angles = (np.arctan2(away[1], away[0]) if away.any() else -0.8) + _ANGLES
        sides = np.column_stack([np.cos(angles), np.sin(angles)])
        half = np.array([text_width(label.text, size) * 0.56 + 0.25 * size, 0.65 * size])
        edge = 1 / np.max(np.abs(sides) / half, axis=1)
        centres = label.at + sides * (edge + 0.6 * size)[:, None]
        covered = (np.abs(obstacles[None] - centres[:, None]) <= half).all(axis=2).sum(axis=1)
        best = None
        for i in np.argsort(np.minimum(covered, 6) * 4 + np.arange(len(centres)), kind="stable"):
            place = Rect(*(centres[i] - half), *(2 * half))
            inside = place.overlap(rect) >= 0.99 * place.width * place.height
            if inside and not any(place.overlap(other) for other in taken):
                best = place
                break
        if best:
            taken.append(best)
            x, y = best.centre
            placed.append(Text(x, y, label.text, size, label.colour, 0.5, True, style.theme.halo))
    return placed
