"""A budget of evaluations for runs that the user did not ask for."""

from collections.abc import Callable

from optviz.core.errors import Cancelled
from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.experiment.attempts import allowance_for

Interrupt = Callable[[], bool]
STARTS = 3
"""A budget has room for at least so many runs."""
FIRST_METHODS = 2


class Effort:
    """It counts evaluations, not seconds, so that the outcome is the same on every machine."""

    def __init__(self, problem: Problem, evaluations: int, cancelled: Interrupt) -> None:
        size = 1 + (problem.size + len(problem.constraints)) / 20 + problem.objective.cost / 1000
        self._left = int(evaluations / size)
        self._share = self._left // STARTS
        self._cancelled = cancelled

    @staticmethod
    def after_divergence(problem: Problem, evaluations: int, cancelled: Interrupt) -> Effort:
        """For the automatic choice from other starts, which will most likely diverge as well.

        From a start that is in a hollow, one of the first methods finds its floor.
        """
        needed = STARTS * FIRST_METHODS * allowance_for(problem)
        return Effort(problem, min(evaluations, needed), cancelled)

    @property
    def spent(self) -> bool:
        return self._left <= 0

    def attempt(self, solve: Callable[[Interrupt], Trace]) -> Trace | None:
        """The run, unless it takes over a third of the whole budget, or more than is left."""
        floor = max(self._left - self._share, 0)

        def interrupt() -> bool:  # a run asks this once for each evaluation
            self._left -= 1
            return self._left < floor or self._cancelled()

        try:
            return solve(interrupt)
        except Cancelled:
            if self._cancelled():
                raise
            return None
