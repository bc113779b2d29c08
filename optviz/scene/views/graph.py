"""A function of one variable over an interval, and which of its heights are worth showing."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.problem import Constraint
from optviz.scene.geometry import Box
from optviz.scene.model.sampling import DrawnFunction, slack

ALONG = np.linspace(-1, 1, 700)
"""Where the graph is sampled."""
LONGEST_TAIL = 2.5
"""The graph's extremes are in view if they pass its bulk by at most so many times the bulk's."""


@dataclass(frozen=True, eq=False)
class Graph:
    function: DrawnFunction
    sign: float
    """Times the heights, it makes the wells point down."""
    box: Box
    constraints: tuple[Constraint, ...]

    def heights(self, normalised: Vector) -> Vector:
        """The function as the user wrote it, so that a maximum is a peak."""
        x = self.box.centre[0] + self.box.half[0] * normalised
        return self.sign * self.function.values([x])

    @cached_property
    def bulk(self) -> tuple[float, float] | None:
        """The range of `sign` times the heights, less walls and poles. None if there are none."""
        with np.errstate(all="ignore"):
            values = self.sign * self.heights(ALONG).clip(-1e300, 1e300)
            known = values[np.abs(values) < 1e300]
            if not len(known):
                return None
            least, lower, upper, most = np.quantile(known, [0, 0.1, 0.8, 1]).tolist()
            spread, landmarks = upper - lower, self._landmarks(values)
        low = min(lower - _reined_in(lower - least, spread), landmarks.min(initial=lower))
        high = upper + max(_reined_in(most - upper, spread), min(most - upper, spread))
        return low, max(high, landmarks.max(initial=upper))

    def _landmarks(self, values: Vector) -> Vector:
        """Of the values: those at wells, hilltops and the ends of a feasible interval.

        A pole is told from them by looking closer, where it goes on growing.
        """
        marked = np.abs(np.diff(np.sign(np.diff(values)))) == 2
        x = self.box.centre[0] + self.box.half[0] * ALONG
        if (least := slack(self.constraints, [x])) is not None:
            feasible = np.broadcast_to(least >= 0, x.shape)
            marked |= feasible[1:-1] & ~(feasible[:-2] & feasible[2:])
        at = 1 + np.flatnonzero(marked)
        around = ALONG[at, None] + np.linspace(-1, 1, 40) * (ALONG[1] - ALONG[0])
        closer = self.sign * self.heights(around.ravel()).reshape(around.shape)
        middle = np.median(values[np.isfinite(values)])
        tame = np.abs(closer - middle).max(axis=1) <= 1.5 * np.abs(values[at] - middle)
        return np.asarray(values[at][tame])


def _reined_in(tail: float, spread: float) -> float:
    """How much of a tail is shown: all of a short one, and ever less of a longer one."""
    longest = LONGEST_TAIL * spread
    return tail if tail <= longest or not spread else longest * (longest / tail)


graph_of = lru_cache(maxsize=4)(Graph)
