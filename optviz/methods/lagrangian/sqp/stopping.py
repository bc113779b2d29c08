"""When a run has arrived, and when it has ceased to make progress."""

import math
from collections import deque

from optviz.core.arrays import dot, largest, norm, rounding, some
from optviz.core.method import Stop
from optviz.methods.lagrangian.sqp.linearisation import Linearisation
from optviz.methods.lagrangian.sqp.programme import Answer
from optviz.methods.lagrangian.sqp.search import MeritSearch

FEASIBLE = 1e-8
"""A point is feasible if the constraints are met within this share of the variables' sizes."""
MET = 1e-7
"""However large the variables, it goes on while a constraint is broken by more and f can change."""
SHORT = 1e-4
"""A step must be this short, in the same measure, for its start to count as the answer."""
SLIGHT_FALL = 1e-11
SLIGHT_ALPHA = 1e-2
PATIENCE = 6
"""Progress has ceased after so many steps in a row with a slight fall in φ or a slight α."""
GROWTH = 1e6
"""When a variable has grown by this factor, B is too ill-conditioned to be of use."""
MOST_RESTARTS = 5

OPTIMAL = Stop("the constraints were met and the gradient of the Lagrangian had vanished")
ROUNDING = Stop("the fall that its model predicted was lost in rounding")
CLASH = Stop("no step could bring it any nearer to the constraints")


class Progress:
    """Watches a run. Changes in f are measured against |f|, or its first slope if f is small."""

    def __init__(self, start: Linearisation, tolerance: float) -> None:
        self._tolerance = tolerance
        self._unit = min(1.0, norm(start.g * start.sizes))
        self._too_large, self._is_outgrown = GROWTH * start.sizes, False
        self._slight_steps = self._restarts = 0
        self._f_at_restart = self._violation_at_restart = math.inf
        self.path = deque([start.x], maxlen=len(start.x) + 3)
        """The latest iterates."""

    def stop_at(self, here: Linearisation, answer: Answer) -> Stop | None:
        if answer.is_hopeless and here.distance > FEASIBLE:
            return CLASH
        size = max(abs(here.f), self._unit)
        fall = abs(answer.slope)
        if fall > self._tolerance * size or here.distance > FEASIBLE:
            return None
        if fall <= rounding(here.f):
            return ROUNDING
        if answer.length > SHORT or here.violation > MET:
            return None
        slope = largest(here.lagrangian_gradient(answer.multipliers) * here.sizes)
        gap = dot(abs(answer.multipliers), abs(here.c))
        return OPTIMAL if max(slope, 100 * gap) <= self._tolerance * size else None

    def note(self, search: MeritSearch, new: Linearisation) -> None:
        last = search.trials[-1]
        fell = search.merit - last.merit > SLIGHT_FALL * max(abs(last.merit), self._unit)
        is_crawling = len(search.trials) > 1 and last.alpha < SLIGHT_ALPHA
        has_gained = (
            fell and not is_crawling
        ) or FEASIBLE < new.distance < search.here.distance / 2
        self._slight_steps = 0 if has_gained else self._slight_steps + 1
        self.path.append(new.x)
        self._is_outgrown = some(new.sizes > self._too_large)
        if self._unit < 1:
            self._unit = max(self._unit, min(1.0, norm(new.g * new.sizes)))

    @property
    def ceased(self) -> str:
        """Why the model should be given up, if it should."""
        if self._is_outgrown:
            return "The variables have outgrown the model"
        return "The last few steps gained next to nothing" if self._slight_steps >= PATIENCE else ""

    def may_restart(self, here: Linearisation) -> bool:
        """Whether to start afresh, as is worth while only if the last time led somewhere."""
        violation = here.violation
        is_lower = here.f < self._f_at_restart - self._tolerance * max(abs(here.f), self._unit)
        is_nearer = here.distance > FEASIBLE and violation < 0.9 * self._violation_at_restart
        self._f_at_restart, self._violation_at_restart = here.f, violation
        self._slight_steps, self._restarts = 0, self._restarts + 1
        has_grown, self._is_outgrown = self._is_outgrown, False
        self._too_large = GROWTH * here.sizes
        return (is_lower or is_nearer or has_grown) and self._restarts <= MOST_RESTARTS
