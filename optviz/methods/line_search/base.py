"""What every line search is, and the bracketing that several begin with."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from optviz.core.options import Configurable, option
from optviz.core.step import Step
from optviz.methods.line_search.phi import FirstTrial, Phi

type Searching = Generator[Step, None, float]
"""Yields a step for each trial, and returns the step length to take: 0 if none helps."""

MOST_TRIALS = 100
GOLDEN = (3 - math.sqrt(5)) / 2
"""The smaller share of a golden section, 0.382."""
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


@dataclass(frozen=True)
class LineSearch(Configurable, ABC):
    needs_slope: ClassVar[bool] = True
    """If so, φ′(0) is known and negative when `search` is called."""
    is_exact: ClassVar[bool] = False

    first_step: float = option(
        0.0,
        "The first α that every search tries. With 0, it is guessed anew for each search.",
        least=0,
        automatic=True,
    )

    @abstractmethod
    def search(self, phi: Phi, alpha: float) -> Searching:
        """Search from the first trial `alpha`."""

    def first_trial(self, suggested: FirstTrial, previous: float | None) -> FirstTrial:
        """The method suggests a first trial; `previous` is the step that was last taken."""
        return suggested

    def cautious(self, phi: Phi, alpha: float) -> float:
        """Unless it was given, a first trial too short to jump over the first minimum."""
        if self.first_step:
            return alpha
        short = max(min(alpha / 2, 0.02 * phi.unit), 10 * phi.resolution)
        return phi.begin_at(FirstTrial(short, "kept short, to find the first minimum"))


class Bracket(NamedTuple):
    """Three steps in order, with φ no higher at the middle one than at the ends."""

    low: float
    best: float
    high: float


def absolute_width_option() -> float:
    return option(0.0, "If not 0, stop when the bracket on α is this narrow.", least=0, rare=True)


def settle(phi: Phi) -> Searching:
    """End a search that could not meet its own rule."""
    if best := phi.best():
        yield phi.tried(best, "no trial passed, so take this one, the lowest")
    return best


def bracket(phi: Phi, alpha: float, golden: bool = False) -> Generator[Step, None, Bracket | None]:
    """Bracket the first minimum downhill, using values only. None if φ never rises or falls.

    The step doubles; or, if `golden`, grows so that the middle point is at a golden section.
    """
    for _ in range(MOST_TRIALS):  # a change that drowns in rounding says nothing
        if abs(phi(alpha) - phi.value0) > 100 * phi.noise or alpha > 0.01 * phi.unit:
            break
        yield phi.tried(alpha, "too small a change to tell, so go further")
        alpha *= 10
    if phi(alpha) >= phi.value0:
        if phi.slope0 < 0:
            return (yield from _shrink(phi, alpha))
        yield phi.tried(alpha, "no lower, so try the other way")
        ahead, alpha = alpha, -GOLDEN_RATIO * alpha if golden else -alpha
        if phi(alpha) >= phi.value0:
            yield phi.tried(alpha, "no lower either, so a minimum lies between", (alpha, ahead))
            return Bracket(alpha, 0.0, ahead)
    before = 0.0
    while not phi.is_far(alpha):
        yield phi.tried(alpha, "still falling, so go further")
        further = alpha + GOLDEN_RATIO * (alpha - before) if golden else 2 * alpha
        if phi(further) >= phi(alpha):
            low, high = sorted((before, further))
            yield phi.tried(further, "no longer falling, so a minimum is bracketed", (low, high))
            return Bracket(low, alpha, high)
        before, alpha = alpha, further
    return None


def _shrink(phi: Phi, alpha: float) -> Generator[Step, None, Bracket | None]:
    while alpha > phi.resolution and -phi.slope0 * alpha > phi.noise / 10:
        yield phi.tried(alpha, "too far, so come back")
        nearer = GOLDEN * alpha
        if phi(nearer) < phi.value0:
            yield phi.tried(nearer, "lower, so a minimum is bracketed", (0.0, alpha))
            return Bracket(0.0, nearer, alpha)
        alpha = nearer
    return None
