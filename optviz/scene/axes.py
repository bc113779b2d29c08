"""The frame, ticks and names around a flat plot."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optviz.core.text import without_middle
from optviz.scene.geometry import ticks
from optviz.scene.primitives import Primitive, Rect, Strokes, Text, text_width
from optviz.scene.theme import Style

Ticks = Sequence[tuple[float, str]]
"""Positions from 0 to 1 along an axis, with their labels."""
FEW_TICKS = 5
"""Asking for at most so many always gives two."""
_NAME_WIDTH = 1.25
"""An axis's name is larger than its numbers, and bold."""
_LETTER_WIDTH = 0.75
"""That of a letter in it, in type sizes."""


def inside_axes(frame: Rect, style: Style, label_width: float = 3.6) -> Rect:
    return frame.inset(label_width * style.small, 2, 0.7 * style.small, 1.75 * style.small)


@lru_cache(maxsize=32)
def linear_ticks(
    low: float, high: float, pixels: float, style: Style, across: bool
) -> list[tuple[float, str]]:
    found = ticks(low, high, pixels / (style.small * (5 if across else 4)))
    widest = max((text_width(label, style.small) for _, label in found), default=0.0)
    if across and widest > 3.2 * style.small:
        found = ticks(low, high, pixels / (widest + 2 * style.small))
    if len(found) < 2 and len(finer := ticks(low, high, FEW_TICKS)) > 1:  # one gives no scale
        first, last = finer[0], finer[-1]
        needed = text_width(last[1], style.small) + style.small if across else 1.6 * style.small
        if pixels * (last[0] - first[0]) / (high - low) > needed:
            found = [first, last]
    return [((value - low) / (high - low), label) for value, label in found]


def draw_axes(
    frame: Rect, rect: Rect, across: Ticks, up: Ticks, names: Sequence[str], style: Style
) -> list[Primitive]:
    """Labels too wide for the margin go inside the plot, so that it never changes size."""
    theme, size, mark = style.theme, style.small, 4 * style.scale
    a, b, c, d = rect.left, rect.top, rect.right, rect.bottom
    lines = [[a, b, c, b], [c, b, c, d], [c, d, a, d], [a, d, a, b]]
    drawn: list[Primitive] = []
    most = max(int(rect.width / (_LETTER_WIDTH * size)), 5)
    names = [name if " " in name else without_middle(name, most) for name in names]
    names_room = text_width(names[0], size * _NAME_WIDTH) + 0.4 * size
    for share, label in across:
        x, half = rect.left + share * rect.width, text_width(label, size) / 2
        lines.append([x, rect.bottom, x, rect.bottom + mark])
        if frame.left <= x - half and x + half <= frame.right - names_room - 0.5 * size:
            drawn.append(Text(x, rect.bottom + 1.05 * size, label, size, theme.muted, 0.5))
    outside = all(text_width(label, size) <= rect.left - frame.left - 1.5 * mark for _, label in up)
    name_outside = text_width(names[1], size * _NAME_WIDTH) <= rect.left - frame.left - 1.5 * mark
    for share, label in up:
        y = rect.bottom - share * rect.height
        lines.append([rect.left - mark, y, rect.left, y])
        if y < rect.top + (1.9 if names[1] and outside == name_outside else 0.5) * size:
            continue
        if outside:
            drawn.append(Text(rect.left - 1.5 * mark, y, label, size, theme.muted, 1))
        elif y < rect.bottom - 0.7 * size:
            drawn.append(Text(rect.left + mark, y, label, size, theme.muted, backing=theme.halo))
    x, align = (rect.left - 1.5 * mark, 1) if name_outside else (rect.left + mark, 0)
    return [
        Strokes(np.array(lines, dtype=float), theme.muted.faded(0.7)),
        *drawn,
        Text(rect.right, rect.bottom + 1.05 * size, names[0], size * 1.1, theme.text, 1, bold=True),
        Text(x, rect.top + 0.75 * size, names[1], size * 1.1, theme.text, align, True, theme.halo),
    ]
