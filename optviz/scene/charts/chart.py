"""A small x–y chart, for the panels beside the landscape."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Vector, largest
from optviz.core.text import num
from optviz.scene.axes import Ticks, draw_axes, inside_axes, linear_ticks
from optviz.scene.geometry import clipped, ticks
from optviz.scene.primitives import (
    Colour,
    Dash,
    Dots,
    Panel,
    Paragraph,
    Primitive,
    Rect,
    Shape,
    Strokes,
    text_width,
)
from optviz.scene.theme import Style


@dataclass(frozen=True)
class Chart:
    frame: Rect
    across: tuple[float, float]
    up: tuple[float, float]
    """On a log scale, these are the exponents."""
    style: Style
    log: bool = False
    margin: float = 0.0
    """The room for the numbers on the left, in type sizes, if it is more than the usual."""

    @cached_property
    def rect(self) -> Rect:
        return inside_axes(self.frame, self.style, max(self.margin, 4.4 if self.log else 3.8))

    def with_room_for_numbers(self) -> Chart:
        """So that long ones need not stand inside the plot."""
        size = self.style.small
        numbers = linear_ticks(*self.up, 1.5 * self.rect.height, self.style, False)
        widest = max((text_width(label, size) for _, label in numbers), default=0.0)
        return replace(self, margin=min(widest / size + 0.6, 0.25 * self.frame.width / size))

    def normalised(self, x: Vector, y: Vector) -> Array:
        (left, right), (bottom, top) = self.across, self.up
        points = np.empty((2, len(x)))
        with np.errstate(all="ignore"):
            points[0] = np.subtract(x, left) / ((right - left) / 2)
            points[1] = np.subtract(np.log10(y) if self.log else y, bottom) / ((top - bottom) / 2)
        return (points - 1).T

    @cached_property
    def _centre_and_stretch(self) -> tuple[Array, Array]:
        return self.rect.centre, np.array([self.rect.width / 2, -self.rect.height / 2])

    def place(self, normalised: Array) -> Array:
        centre, stretch = self._centre_and_stretch
        return centre + normalised * stretch

    def x_pixel(self, x: float) -> float:
        share = (x - self.across[0]) / (self.across[1] - self.across[0])
        return self.rect.left + min(max(share, 0.0), 1.0) * self.rect.width

    def x_at(self, pixel: float) -> float:
        return self.across[0] + (pixel - self.rect.left) / self.rect.width * (
            self.across[1] - self.across[0]
        )

    def line(
        self, x: Vector, y: Vector, colour: Colour, width: float = 2.0, dash: Dash = "solid"
    ) -> Strokes:
        points = self.normalised(x, y)
        starts, ends = points[:-1], points[1:]
        if not largest(points) <= 1:
            points = points.clip(-1e6, 1e6)
            known = np.isfinite(points).all(axis=1)
            whole = known[:-1] & known[1:]
            starts, ends = clipped(points[:-1][whole], points[1:][whole])
        segments = np.concatenate([self.place(starts), self.place(ends)], axis=1)
        return Strokes(segments, colour, width * self.style.scale, dash)

    def dots(
        self, x: Vector, y: Vector, colour: Colour, radius: float, shape: Shape = "circle"
    ) -> Dots:
        points = self.normalised(x, y)
        inside = self.place(points[(np.abs(points) <= 1.001).all(axis=1)])
        return Dots(inside, colour, radius * self.style.scale, shape, self.style.theme.paper)

    def band(
        self, left: float, right: float, colour: Colour, top: float = 0, height: float = 1
    ) -> Panel:
        """A stripe between two values of x, over a share of the chart's height."""
        a, b, rect = self.x_pixel(left), self.x_pixel(right), self.rect
        return Panel(Rect(a, rect.top + top * rect.height, b - a, height * rect.height), colour)

    def axes(
        self,
        names: Sequence[str],
        whole_numbers: bool = False,
        across: Ticks | None = None,
        exponents: bool = False,
    ) -> list[Primitive]:
        """With `exponents`, the heights are logarithms already."""
        rect, style = self.rect, self.style
        if across is None:
            across = linear_ticks(*self.across, rect.width, style, True)
        if whole_numbers:
            across = [(share, label) for share, label in across if "." not in label or "e" in label]
        if self.log or exponents:
            up = decade_ticks(*self.up, rect.height / (2.2 * style.small))
        else:
            up = linear_ticks(*self.up, 1.5 * rect.height, style, False)
        rules = np.array(
            [[rect.left, y, rect.right, y] for y in (rect.bottom - s * rect.height for s, _ in up)]
        )
        return [
            Strokes(rules.reshape(-1, 4), style.theme.rule.faded(0.6)),
            *draw_axes(self.frame, rect, across, up, names, style),
        ]


def decade_ticks(low: float, high: float, most: float) -> Ticks:
    """For a log axis between two exponents."""
    exponents = [e for e, _ in ticks(low, high, most) if e == round(e)]
    if len(exponents) < 2 and high - low < 2 and max(abs(low), abs(high)) < 300:
        values = ticks(10.0**low, 10.0**high, 2.2 / 3 * most)
        return [((math.log10(v) - low) / (high - low), label) for v, label in values]
    return [
        ((e - low) / (high - low), f"1e{num(e)}" if abs(e) > 2 else num(10.0**e)) for e in exponents
    ]


def log_range(values: Vector) -> tuple[float, float]:
    """Whole decades around the positive values, at most 40 of them."""
    exponents = np.log10(values[(values > 0) & np.isfinite(values)])
    if not len(exponents):
        return -1.0, 1.0
    high = math.ceil(exponents.max() + 0.05)
    low = math.floor(exponents.min() - 0.05)
    if (values == 0).any():  # zeros are drawn on the floor, which must be well below the rest
        low = min(low - 1, high - 16)
    return max(low, min(high, math.ceil(exponents[0])) - 40), high


def notice(text: str, rect: Rect, style: Style) -> list[Primitive]:
    """What a panel shows when it has no chart to draw."""
    margin = 2 * style.small
    inside = rect.inset(margin, 0, margin, 0)
    return [
        Panel(rect, style.theme.paper),
        Paragraph(inside, text, 1.05 * style.small, style.theme.muted),
    ]
