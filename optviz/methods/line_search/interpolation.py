"""Polynomials through what is known of φ, and where their minima lie."""

import math
from typing import NamedTuple

from optviz.core.arrays import Array, ratio
from optviz.methods.line_search.phi import End

CREEPING = 0.99
"""A bracket that two trials have left at this share of its width must be halved."""


class Polynomial(NamedTuple):
    """value + slope·t + square·t² + cube·t³, where t = (α − origin) / width."""

    origin: float
    width: float
    value: float
    slope: float
    square: float
    cube: float = 0.0

    def __call__(self, alpha: Array) -> Array:
        t = (alpha - self.origin) / self.width
        return self.value + t * (self.slope + t * (self.square + t * self.cube))

    @property
    def name(self) -> str:
        return "cubic" if self.cube else "parabola"

    def minimiser(self) -> float:
        """The α of the local minimum, or NaN if there is none."""
        size = max(abs(self.slope), abs(self.square), abs(self.cube)) or 1.0
        slope, square, cube = self.slope / size, self.square / size, self.cube / size
        discriminant = square * square - 3 * cube * slope
        if not discriminant >= 0:
            return math.nan
        root = math.sqrt(discriminant)
        t = ratio(-slope, square + root) if square >= 0 else ratio(root - square, 3 * cube)
        return self.origin + self.width * t


def cubic(a: End, b: End, noise: float) -> Polynomial:
    """The cubic that matches the values and slopes at two points.

    If the values cannot be told from the parabola that the slopes alone give, that is used.
    """
    width = b.alpha - a.alpha
    rise, first, last = b.value - a.value, a.slope * width, b.slope * width
    cube = first + last - 2 * rise
    if abs(cube) <= 4 * noise:
        return Polynomial(a.alpha, width, a.value, first, (last - first) / 2)
    return Polynomial(a.alpha, width, a.value, first, 3 * rise - 2 * first - last, cube)


def parabola(a: tuple[float, float], b: tuple[float, float], c: tuple[float, float]) -> Polynomial:
    """The parabola through three (α, value) pairs."""
    to_b, to_c = ratio(b[1] - a[1], b[0] - a[0]), ratio(c[1] - a[1], c[0] - a[0])
    square = ratio(to_c - to_b, c[0] - b[0])
    return Polynomial(a[0], 1.0, a[1], to_b - square * (b[0] - a[0]), square)


class Narrowing:
    """Proposes trials inside a bracket: by a cubic where that is making headway, else by halves."""

    def __init__(self, noise: float, margin: float) -> None:
        self._noise = noise
        self._margin = margin
        self._widths = [math.inf, math.inf]

    def propose(self, low: End, high: End) -> tuple[float, Polynomial | None]:
        width = high.alpha - low.alpha
        self._widths.append(abs(width))
        if high.value == math.inf:
            still_lost = low.alpha == 0 and len(self._widths) > 5
            return low.alpha + width * (0.1 if still_lost else 0.5), None
        curve = cubic(low, high, self._noise)
        share = (curve.minimiser() - low.alpha) / width
        is_creeping = abs(width) > CREEPING * self._widths[-3]
        if high.value - low.value > -100 * low.slope * width > 0 and not is_creeping:
            # Under a wall this steep a cubic retreats too slowly; a parabola leaps back.
            curve = Polynomial(
                low.alpha,
                width,
                low.value,
                low.slope * width,
                high.value - low.value - low.slope * width,
            )
            share = (curve.minimiser() - low.alpha) / width
            if not share > 1e-3:
                return low.alpha + 1e-3 * width, None
        elif not 0 <= share <= 1 or abs(width) > 0.66 * self._widths[-3]:
            return low.alpha + width / 2, None
        return low.alpha + width * min(max(share, self._margin), 1 - self._margin), curve
