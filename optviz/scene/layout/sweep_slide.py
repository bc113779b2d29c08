"""A frame of a sweep's film: the whole run at one value, over a scale that shows the value."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from optviz.scene.layout.picture import Pose
from optviz.scene.layout.slide import Slide
from optviz.scene.model.captions import Narration
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import (
    BOLD_WIDTH,
    Dots,
    Panel,
    Paragraph,
    Primitive,
    Rect,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import Style

SCALE_HEIGHT, CAPTION_HEIGHT = 3.8, 3.0
"""In units of the small type's size."""


class Scale(NamedTuple):
    """Each place on it is a share of its length."""

    ticks: Sequence[tuple[float, str]]
    passed: Sequence[tuple[float, bool]]
    """The places so far, each with whether its run reached an optimum."""


def sweep_slide(
    stage: Stage,
    words: Narration,
    scale: Scale,
    parts: Collection[str],
    title: str,
    rect: Rect,
    style: Style,
    pose: Pose,
) -> list[Primitive]:
    """The heading of the `words` is the value."""
    size, theme = style.small, style.theme
    has_words = "caption" in parts or "numbers" in parts
    above = rect.inset(0, 0, 0, (SCALE_HEIGHT + CAPTION_HEIGHT * has_words) * size)
    footer = rect.inset(0, above.height, 0, 0)
    slide = Slide(stage, parts, title).without("caption").without("numbers")
    line = footer.inset(size, 0, 2.5 * size, 0)._replace(height=SCALE_HEIGHT * size)
    drawn = [
        *slide.picture(stage.timeline.length, above, style, pose).primitives,
        Panel(footer, theme.window),
        *_scale(words.heading, scale, line, style),
    ]
    line = footer.inset(size, line.height, size, 0.3 * size)
    if "numbers" in parts:
        numbers = fitted("     ".join(words.numbers), 1.1 * size, 0.45 * line.width)
        drawn.append(Text(line.right, line.top + 1.1 * size, numbers, 1.1 * size, theme.muted, 1))
        line = line.inset(0, 0, text_width(numbers, 1.1 * size) + size, 0)
    if "caption" in parts:
        drawn.append(Paragraph(line, words.caption, 1.45 * size, theme.text))
    return drawn


def _scale(reading: str, scale: Scale, rect: Rect, style: Style) -> list[Primitive]:
    size, theme = style.small, style.theme
    large, y = 1.7 * size, rect.top + 1.4 * size
    name = reading.rpartition(" = ")[0]
    room = min(text_width(f"{name} = −0.000000", BOLD_WIDTH * large), 0.45 * rect.width)
    left, length = rect.left + room + size, rect.width - room - size
    large = min(large, large * room / text_width(reading, BOLD_WIDTH * large))
    drawn: list[Primitive] = [
        Text(rect.left, y + 0.3 * size, reading, large, theme.text, bold=True),
        Panel(Rect(left, y - 0.1 * size, length, 0.2 * size), theme.muted),
    ]
    free = -np.inf
    for share, label in scale.ticks:
        x, half = left + share * length, text_width(label, 1.1 * size) / 2
        if x - half > free:
            free = x + half + size
            drawn.append(Panel(Rect(x - 0.06 * size, y, 0.12 * size, 0.7 * size), theme.muted))
            drawn.append(Text(x, y + 1.45 * size, label, 1.1 * size, theme.text, 0.5))
    begins = 0.0
    for solved, places in groupby(scale.passed, key=lambda place: place[1]):
        ends, half = max(share for share, _ in places), (0.2 if solved else 0.36) * size
        band = Rect(left + begins * length, y - half, (ends - begins) * length, 2 * half)
        drawn.append(Panel(band, theme.inks["green" if solved else "red"]))
        begins = ends
    knob = np.array([[left + begins * length, y]])
    return [*drawn, Dots(knob, theme.text, 0.6 * size, "circle", theme.paper)]
