"""Telling when a run has ceased to make progress, though its own stopping rule has not fired."""

import numpy as np

from optviz.core.arrays import every, largest
from optviz.core.step import Step

LAST_DIGITS = 1e-11
"""A change in f of this share of |f| is no progress, …"""
VANISHED = 1e-18
"""… nor, where f tends to 0, is this share of its whole fall (or of 1, if that is less)."""
STILL = 1e-4
"""A variable that moves by this share of its size, or of 1, has stayed where it was."""
SLIGHT, ROUNDING, CREEPS = 1e-9, 1e-15, 10
"""A run that gains this share of f, by moving this share of x, so many times running, is over."""


class Progress:
    """Watches the iterations, a stretch at a time.

    It is the whole range of f over a stretch that counts, so a method that swings is not idle.
    Nor is one that is gathering pace, as when it leaves a saddle.
    """

    def __init__(self, start: Step) -> None:
        self._length = max(100, 20 * len(start.x))
        self._first_f = start.f
        self._stretch = [start]
        self._last_range = 0.0
        self._creeps = 0

    @property
    def reason(self) -> str:
        length = CREEPS if self._creeps >= CREEPS else self._length
        return f"its last {length:,} iterations made no progress worth the name"

    def has_ceased(self, step: Step) -> bool:
        """Take note of one more iteration, and say whether the run should end with it."""
        self._creeps = self._creeps + 1 if _creeps(self._stretch[-1], step) else 0
        if self._creeps >= CREEPS:
            return True
        self._stretch.append(step)
        if len(self._stretch) <= self._length:
            return False
        values, origin = [each.f for each in self._stretch], self._stretch[0].x
        f_range, before = max(values) - min(values), self._last_range
        self._stretch, self._last_range = [step], f_range
        fall = min(abs(self._first_f - step.f), 1.0)
        level = f_range <= LAST_DIGITS * abs(step.f) + VANISHED * fall
        still = every(np.abs(step.x - origin) <= STILL * np.maximum(np.abs(origin), 1.0))
        return level and still and f_range <= 1.5 * before


def _creeps(before: Step, after: Step) -> bool:
    if not 0 < before.f - after.f <= SLIGHT * abs(after.f):
        return False
    return largest(after.x - before.x) <= ROUNDING * largest(after.x)


class Hovering:
    """Watches a run on batches, which never comes to rest, and may pause with rows still unseen."""

    STRETCH = 250
    DRIFT = 0.5
    """A change in the mean of f by this share of its scatter is lost in that scatter."""
    reason = f"over its last {2 * STRETCH} iterations, f only wandered from batch to batch"

    def __init__(self) -> None:
        self._values: list[float] = []

    def has_ceased(self, step: Step) -> bool:
        self._values.append(step.f)
        if len(self._values) < 2 * self.STRETCH:
            return False
        earlier, later = np.reshape(self._values, (2, -1))
        del self._values[: self.STRETCH]
        # The median, unlike the mean, sees no scatter in a single leap between two pauses.
        scatter = np.median(np.abs(later - np.median(later)))
        return bool(abs(later.mean() - earlier.mean()) < self.DRIFT * scatter)
