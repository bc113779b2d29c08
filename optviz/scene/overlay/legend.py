"""The strip above a landscape that says what is drawn in it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optviz.core.marks import Role
from optviz.core.problem import Problem
from optviz.core.text import apart, num
from optviz.report.notation import definitions
from optviz.scene.primitives import (
    Colour,
    Dash,
    Dots,
    Panel,
    Primitive,
    Rect,
    Shape,
    Strokes,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import Style


class Entry(NamedTuple):
    name: str
    colour: Colour
    width: float = 0
    dash: Dash = "solid"
    shape: Shape | None = None
    role: Role | None = None
    """The layer that a click on it switches."""
    off: bool = False


def role_entry(role: Role, style: Style, off: bool) -> Entry:
    pen = style.theme.pen(role)
    width = 0 if pen.shape else pen.width
    return Entry(role.value, style.theme.ink(role), width, pen.dash, pen.shape, role, off)


def fitted_name(name: str, size: float, width: float) -> str:
    """A run's name, cut short in its method rather than in what tells it from another run."""
    method, comma, difference = name.partition(", ")
    room = width - text_width(comma + difference, size)
    if comma and room >= 3 * size:
        return fitted(method, size, room) + comma + difference
    return name if text_width(name, size) <= width else fitted(difference or name, size, width)


def rule_entry(problem: Problem, style: Style) -> Entry:
    """How each c is made from its constraint."""
    return Entry(",  ".join(definitions(problem, most=0)), style.theme.text)


def definitions_entry(problem: Problem, width: float, style: Style) -> Entry:
    """What each c is, on one line; or the rule for it, if they would not fit."""
    whole = ",  ".join(definitions(problem, most=8))
    brief = (
        whole
        if problem.equalities.any()
        else whole.replace(" ≥ 0,  ", ", ").replace(" ≥ 0", "; each ≥ 0")
    )
    fitting = (text for text in (whole, brief) if text_width(text, style.small) <= width)
    text = next(fitting, "")
    return Entry(text, style.theme.text) if text else rule_entry(problem, style)


def _swatch(entry: Entry, style: Style) -> float:
    """Its length in type sizes. Without colour, a line must be long enough to show its dashes."""
    if not entry.width:
        return 0.9
    return 1.7 if style.theme.tinted else 3.4


def layout(entries: Sequence[Entry], rect: Rect, style: Style) -> list[Rect]:
    """A place for each entry, in rows from the top of `rect`."""
    size, places = style.small, []
    x, y = rect.left, rect.top
    for entry in entries:
        width = min(text_width(entry.name, size) + (_swatch(entry, style) + 1.4) * size, rect.width)
        if x + width - 0.8 * size > rect.right and x > rect.left:
            x, y = rect.left, y + 1.5 * size
        places.append(Rect(x, y, width, 1.5 * size))
        x += width
    return places


def draw_entries(entries: Sequence[Entry], places: Sequence[Rect], style: Style) -> list[Primitive]:
    size, theme = style.small, style.theme
    drawn: list[Primitive] = []
    for entry, place in zip(entries, places, strict=True):
        y, opacity = place.top + place.height / 2, 0.3 if entry.off else 1.0
        swatch, ink = _swatch(entry, style) * size, entry.colour.faded(opacity)
        if entry.width:
            line = np.array([[place.left, y, place.left + swatch, y]])
            drawn.append(Strokes(line, ink, entry.width * style.scale, entry.dash))
        if entry.shape:
            drawn.append(
                Dots(np.array([[place.left + swatch / 2, y]]), ink, 0.38 * size, entry.shape)
            )
        x = place.left + swatch + 0.35 * size if entry.width or entry.shape else place.left
        name = (fitted_name if entry.shape else fitted)(entry.name, size, place.right - x)
        drawn.append(Text(x, y, name, size, theme.text.faded(opacity)))
        if entry.off:
            drawn.append(Strokes(np.array([[x, y, x + text_width(name, size), y]]), theme.muted))
    return drawn


def draw_title(
    title: str, note: str, values: tuple[float, float] | None, rect: Rect, style: Style
) -> list[Primitive]:
    """What the landscape is, and at the right the values that its colours stand for.

    If there is too little room the title is cut short, but not the `note` that follows it.
    """
    size, theme, y = style.small, style.theme, rect.top + rect.height / 2
    drawn: list[Primitive] = []
    right = rect.right
    if values and theme.tinted:
        labels = [num(value, 2) for value in values]
        best, worst = labels if labels[0] != labels[1] else apart(*values)
        ramp = right - text_width(worst, size) - 4.4 * size
        left = ramp - text_width(best, size) - 0.4 * size
        if left - rect.left > text_width(title + note, size * 1.08) + size:
            drawn = [
                Text(right, y, worst, size, theme.muted, 1),
                Text(ramp - 0.4 * size, y, best, size, theme.muted, 1),
                *_ramp(ramp, y, style),
            ]
            right = left
    title = fitted(title, size * 1.08, right - rect.left - text_width(note, size * 1.08))
    return [Text(rect.left, y, title + note, size * 1.08, theme.text), *drawn]


@lru_cache(maxsize=16)
def _ramp(left: float, y: float, style: Style) -> list[Panel]:
    size, theme = style.small, style.theme
    top, height = y - 0.4 * size, 0.8 * size
    return [
        Panel(Rect(left - 1, top - 1, 4 * size + 2, height + 2), theme.rule),
        *(
            Panel(Rect(left + i * size / 2, top, size / 2, height), theme.shade(i / 7))
            for i in range(8)
        ),
    ]


def nameplate(name: str, run: int, rect: Rect, style: Style) -> Primitive:
    """A run's name in the corner of its own plot."""
    size, theme = style.small * 1.08, style.theme
    text = fitted_name(name, size * 1.12, rect.width - 1.5 * size)
    return Text(
        rect.right - 0.6 * size,
        rect.top + size,
        text,
        size,
        theme.run_ink(run),
        1,
        True,
        theme.halo,
    )
