"""What if a search had taken another step: where it leads, and which conditions it meets."""

import math
from functools import cached_property

import numpy as np

from optviz.core import marks
from optviz.core.text import num
from optviz.scene.charts.figure import Cursor, Curve, Markers
from optviz.scene.charts.phi import USUAL_SIGMA, SampledPhi, denoised
from optviz.scene.primitives import (
    BOLD_WIDTH,
    Panel,
    Primitive,
    Rect,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import Style, Theme

TANGENT = 0.09
"""How far the tangent reaches each way, as a share of the steps that are charted."""
HEIGHT = 4.5
"""Of the read-out, in sizes of small type."""


class WhatIf:
    def __init__(self, phi: SampledPhi, alpha: float) -> None:
        search = phi.search
        self.phi, self.alpha = phi, alpha
        self.rho = phi.rho
        self.sigma = USUAL_SIGMA if search.flatness is None else search.flatness
        with np.errstate(all="ignore"):
            self.value, self.slope = phi.value(alpha), phi.slope(alpha)

    @cached_property
    def conditions(self) -> dict[str, bool]:
        """Each by its name. None holds for a step that sets off uphill."""
        search = self.phi.search
        with np.errstate(all="ignore"):
            first, promised = self.phi.first_slope, self.phi.promised(np.array([self.alpha]))[0]
        downhill = bool(promised < 0 and self.alpha * first < 0 and math.isfinite(self.value))
        share = (self.value - search.value) / promised if downhill else math.nan
        steepness = self.slope / first if downhill else math.nan
        found = {"Armijo": share >= self.rho}
        if search.decrease and math.isfinite(search.decrease[1]):
            found["Goldstein"] = self.rho <= share <= search.decrease[1]
        found["curvature"] = steepness <= self.sigma
        found["strong Wolfe"] = found["Armijo"] and abs(steepness) <= self.sigma
        return {name: bool(holds) for name, holds in found.items()}

    def numbers(self) -> str:
        if not math.isfinite(self.value):
            return f"α = {num(self.alpha)}: φ is undefined or infinite"
        with np.errstate(all="ignore"):
            rounded = denoised(self.slope, self.phi.first_slope)
        slope = f"= {num(rounded)}" if math.isfinite(rounded) else "is undefined"
        return f"α = {num(self.alpha)},  {self.phi.worded(self.value)},  φ′ {slope}"

    def constants(self) -> str:
        search, rho, sigma = self.phi.search, f"ρ = {num(self.rho)}", f"σ = {num(self.sigma)}"
        if search.decrease and search.flatness is not None:
            return f"This search's {rho} and {sigma}"
        if search.decrease:
            return f"This search's {rho}; the usual {sigma}"
        if search.flatness is not None:
            return f"This search's {sigma}; the usual {rho}"
        return f"The usual {rho} and {sigma}"

    def cursor(self, theme: Theme, ceiling: float) -> Cursor:
        """The point on φ and its tangent. Above the `ceiling`, it is a triangle there."""
        ink, x = theme.ink(marks.Role.TRIAL), np.array([self.alpha])
        if not self.value <= ceiling:
            return Cursor(self.alpha, [Markers(x, np.array([ceiling]), ink, 5, "triangle")])
        along = TANGENT * np.ptp(self.phi.alphas) * np.array([-1, 1])
        tangent = Curve(self.alpha + along, self.value + self.slope * along, ink, 1.8)
        return Cursor(
            self.alpha, [tangent, Markers(x, np.array([self.value]), ink, 5.5, "diamond")]
        )

    def marks(self) -> list[marks.Mark]:
        """For the landscape: the point, and the line or curve on which it slides."""
        phi, search = self.phi, self.phi.search
        with np.errstate(all="ignore"):
            point = marks.Point(phi.point(self.alpha), marks.Role.TRIAL, f"α = {num(self.alpha)}")
        if search.route:
            return [marks.Curve(phi.points, marks.Role.GUIDE), point]
        end = phi.point(float(phi.alphas[-1]))
        return [marks.Line(search.origin, end, marks.Role.GUIDE, endless=True), point]

    def draw(self, rect: Rect, style: Style) -> list[Primitive]:
        """Three rows: the numbers, a lamp for each condition, and the constants."""
        theme, size = style.theme, style.small
        left, room = rect.left + 0.6 * size, rect.width - 1.2 * size
        numbers, constants = fitted(self.numbers(), size, room), self.constants()
        return [
            Panel(rect, theme.paper),
            Text(left, rect.top + 0.7 * size, numbers, size, theme.text),
            *self._lamps(Rect(left, rect.top + 1.5 * size, room, 1.45 * size), style),
            Text(left, rect.top + 3.7 * size, fitted(constants, size, room), size, theme.muted),
        ]

    def _lamps(self, row: Rect, style: Style) -> list[Primitive]:
        """In a narrow row they do without their ticks and crosses."""
        theme, size, gap = style.theme, style.small, 0.3 * style.small
        needs = [text_width(name, BOLD_WIDTH * size) for name in self.conditions]
        padding = min((row.width - sum(needs) + gap) / len(needs) - gap, 2.4 * size)
        drawn: list[Primitive] = []
        left = row.left
        for (name, holds), need in zip(self.conditions.items(), needs, strict=True):
            lamp = row._replace(left=left, width=need + padding)
            text = f"{'✓' if holds else '✗'} {name}" if padding >= 1.5 * size else name
            fill = theme.inks["green"] if holds else theme.rule.faded(0.4)
            ink = theme.paper if holds else theme.text
            x, y = lamp.centre.tolist()
            text = fitted(text, size, lamp.width)
            drawn += [Panel(lamp, fill, 0.4 * size), Text(x, y, text, size, ink, 0.5, holds)]
            left = lamp.right + gap
        return drawn
