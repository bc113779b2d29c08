"""How a function's values become the heights of a surface: true, unless their range forbids it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.text import num
from optviz.scene.axes import Ticks
from optviz.scene.geometry import ticks

FLATTENED_HALF = 0.03
"""Heights are compressed if the lower half of the ground would get less than this share of them.
No quadratic comes near it."""
FLATTENED_VALLEY = 0.035
"""The same for the lowest quarter, unless the function is convex and so has nothing to hide."""
_DENT = 0.02
"""A function counts as convex if it bends down by less than this share of its greatest bend."""
_WALL_FOOT, _WALL_TOP = 0.35, 0.65
"""How far above f's own range a penalty's walls stay true, and how far above it they end."""


@dataclass(frozen=True)
class HeightScale:
    """Values from `low` to `high` become levels from 0 to 1, and those become heights."""

    low: float
    high: float
    knee: float | None = None
    """The scale turns from linear to logarithmic about this far above `low`; None if never."""
    walls: float = 0.0
    """From 0 to 1: how much room is kept above `high`, into which any greater value is squeezed."""

    def __call__(self, values: Array) -> Array:
        """Heights from −1 to 1."""
        return np.asarray(self.uncut(values).clip(-1, 1))

    def uncut(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            levels = self._bent(values - self.low) / self._bent(self.high - self.low)
            if self.walls:
                room = self._top - self._foot
                squeezed = self._top - room / (1 + (levels - self._foot) / room)
                levels = np.where(levels > self._foot, squeezed, levels)
        return np.asarray(2 * levels / self._top - 1)

    @property
    def _foot(self) -> float:
        return 1 + _WALL_FOOT * self.walls

    @property
    def _top(self) -> float:
        return 1 + _WALL_TOP * self.walls

    def _bent(self, rise: Array | float) -> Array:
        return np.asarray(rise if self.knee is None else np.arcsinh(rise / self.knee))

    def _value_at(self, level: float) -> float:
        bent = level * float(self._bent(self.high - self.low))
        return self.low + (bent if self.knee is None else self.knee * math.sinh(min(bent, 700)))

    def note(self, values: Vector) -> str:
        """How the scale departs from the truth over these values; empty if it does not."""
        if self.knee is not None:
            return "heights compressed"
        squeezed = self.walls and values.max(initial=-np.inf) > self._value_at(self._foot)
        return "walls compressed" if squeezed else ""

    def ticks(self, sign: float, most: float) -> Ticks:
        """Round values at their own heights. A `sign` of −1 turns the axis over."""
        if self.knee is None:
            low, high = sorted([sign * self.low, sign * self._value_at(self._foot)])
            found = ticks(low, high, max(most, 4))
        else:  # one from each of several bands, which are of equal height on the screen
            ends = [sign * self._value_at(level) for level in np.linspace(-0.02, 1, 6).tolist()]
            found = [_roundest(*sorted(ends[i : i + 2])) for i in range(5)]
        heights = sign * self.uncut(sign * np.array([value for value, _ in found]))
        return [
            ((height + 1) / 2, label)
            for height, (_, label) in zip(heights.tolist(), found, strict=True)
            if abs(height) <= 1 + 1e-9
        ]


@lru_cache(maxsize=64)
def _roundest(low: float, high: float) -> tuple[float, str]:
    found = ticks(low, high, 1.5) or ticks(low, high, 4) or [(low, num(low))]
    return found[(len(found) - 1) // 2]


def height_scale(values: Array, choice: str, walls: float = 0.0) -> HeightScale:
    """The scale for values on a grid. `choice` is "true", "compressed" or "auto"."""
    known = np.sort(values[np.isfinite(values)].clip(-1e300, 1e300))
    if not len(known):
        return HeightScale(0.0, 1.0)
    least, lower, quarter, middle, half, upper, most = (
        float(known[int(q * (len(known) - 1))]) for q in (0, 0.02, 0.25, 0.4, 0.5, 0.98, 1)
    )
    low, high = least, most
    if upper > lower:  # a pole is cut off, or it would flatten all the rest
        low = max(least, lower - 4 * (upper - lower))
        high = min(most, low + (4 if choice == "true" else 20) * (upper - low))
    if high <= low:
        return HeightScale(low, low + max(1.0, abs(low)), None, walls)
    flattened = half - low < FLATTENED_HALF * (high - low) or (
        quarter - low < FLATTENED_VALLEY * (high - low) and not _is_convex(values)
    )
    if choice == "compressed" or (choice == "auto" and flattened and middle > low):
        return HeightScale(low, high, 0.6 * (middle - low or high - low), walls)
    return HeightScale(low, high, None, walls)


def _is_convex(values: Array) -> bool:
    """By second differences along the grid's lines and diagonals."""
    v = values
    with np.errstate(all="ignore"):
        neighbours = [
            v[:-2, 1:-1] + v[2:, 1:-1],
            v[1:-1, :-2] + v[1:-1, 2:],
            v[:-2, :-2] + v[2:, 2:],
            v[:-2, 2:] + v[2:, :-2],
        ]
        bends = np.array(neighbours) - 2 * v[1:-1, 1:-1]
    bends = bends[np.isfinite(bends)]
    return bool(bends.min(initial=0) >= -_DENT * bends.max(initial=0))
