"""What every line search is, and the bracketing that several begin with."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias

from optviz.core.options import Configurable
from optviz.core.step import Step
from optviz.methods.line_search.phi import Phi

Searching: TypeAlias = Generator[Step, None, float]
"""Yields a step for each trial, and returns the step length to take: 0 if none helps."""

MOST_TRIALS = 100
GOLDEN = (3 - math.sqrt(5)) / 2
"""The smaller share of a golden section, 0.382."""


@dataclass(frozen=True)
class LineSearch(Configurable, ABC):
    needs_slope: ClassVar[bool] = True
    """If so, φ′(0) is known and negative when `search` is called."""

    @abstractmethod
    def search(self, phi: Phi, alpha: float) -> Searching:
        """Search from the first trial `alpha`."""

    def first_trial(self, suggested: float, previous: float | None) -> float:
        """The method suggests a first trial; `previous` is the step that was last taken."""
        return suggested


class Bracket(NamedTuple):
    """Three steps in order, with φ no higher at the middle one than at the ends."""

    low: float
    best: float
    high: float


def cautious(phi: Phi, alpha: float) -> float:
    """A first trial short enough not to jump over the first minimum along the line."""
    return min(alpha / 2, 0.02 * phi.unit)


def bracket(phi: Phi, alpha: float) -> Generator[Step, None, Bracket | None]:
    """Bracket the first minimum downhill, using values only. None if φ never rises or falls."""
    alpha = max(cautious(phi, alpha), 10 * phi.resolution)
    for _ in range(MOST_TRIALS):  # a change that drowns in rounding says nothing
        if abs(phi(alpha) - phi.value0) > 100 * phi.noise or alpha > 0.01 * phi.unit:
            break
        yield phi.tried(alpha, "too small a change to tell, so go further")
        alpha *= 10
    if phi(alpha) >= phi.value0:
        if phi.slope0 < 0:
            return (yield from _shrink(phi, alpha))
        yield phi.tried(alpha, "no lower, so try the other way")
        alpha = -alpha
        if phi(alpha) >= phi.value0:
            yield phi.tried(alpha, "no lower either, so a minimum lies between", (alpha, -alpha))
            return Bracket(alpha, 0.0, -alpha)
    before = 0.0
    while not phi.is_far(alpha):
        yield phi.tried(alpha, "still falling, so go further")
        further = 2 * alpha
        if phi(further) >= phi(alpha):
            low, high = sorted((before, further))
            yield phi.tried(further, "rising again, so a minimum is bracketed", (low, high))
            return Bracket(low, alpha, high)
        before, alpha = alpha, further
    return None


def _shrink(phi: Phi, alpha: float) -> Generator[Step, None, Bracket | None]:
    while alpha > phi.resolution and -phi.slope0 * alpha > phi.noise / 10:
        yield phi.tried(alpha, "too far, so come back", (0.0, alpha))
        nearer = GOLDEN * alpha
        if phi(nearer) < phi.value0:
            yield phi.tried(nearer, "lower, so a minimum is bracketed", (0.0, alpha))
            return Bracket(0.0, nearer, alpha)
        alpha = nearer
    return None
