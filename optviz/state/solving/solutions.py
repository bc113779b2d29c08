"""Runs that are solved a part at a time: a beginning that a frame can wait for, then the rest."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from optviz.core.errors import Cancelled
from optviz.core.problem import Problem
from optviz.core.runner import Runner, Watch
from optviz.core.trace import Trace
from optviz.experiment.model import ProblemSpec, RunSpec
from optviz.experiment.solving import begun, concluded, solve_run

FIRST_ITERATIONS = 20
"""A beginning is so many iterations, or the first subproblem, …"""
FIRST_WORK = 500
"""… unless that is more steps and values of a small function than this (in a race, a share), …"""
FIRST_SECONDS = 0.1
"""… or more time than this, as a slow Python function may."""
ROWS_WORK, BATCH_WORK = 3, 10
"""A pass over a table's rows, however few, counts as so many steps more; and a batch's use."""
GRACE = 0.05
"""A run that is interrupted has so many seconds to end its iteration, and so be able to go on."""
GROWTH = 1.5
"""Each sight of a growing run comes after so many times as long, since a longer run costs more to
show."""

Now = Callable[[], float]


class Solution:
    """One run of one problem, as far as it has come."""

    def __init__(self, problem: ProblemSpec, run: RunSpec, trace: Trace | None = None) -> None:
        self.problem, self.run, self.trace = problem, run, trace
        self._paused: Runner | None = None

    @property
    def is_complete(self) -> bool:
        return self.trace is not None and not self.trace.is_running

    def is_of(self, spec: ProblemSpec) -> bool:
        """Holding the start that was found for a problem does not make it another."""
        if self.problem.start is None and self.trace and self.is_complete and not self.run.start:
            return spec in (self.problem, replace(self.problem, start=tuple(self.trace.path[0])))
        return spec == self.problem

    def advance(
        self, problem: Problem, start_given: bool, cancelled: Callable[[], bool], watch: Watch
    ) -> None:
        """Go on until `watch` asks for a pause. The automatic choice takes no pauses."""
        if self.run.method is None:

            def look_on(runner: Runner) -> None:
                watch(runner)

            self.trace = solve_run(problem, self.run, cancelled, start_given, onlooker=look_on)
            return
        runner, self._paused = self._paused or begun(problem, self.run, start_given), None
        trace = runner.go(cancelled, watch)
        if trace.is_running:
            self.trace, self._paused = trace, runner
        else:
            self.trace = concluded(trace, self.run, start_given)


class Solving:
    """One job's work on the runs of an experiment."""

    def __init__(
        self,
        solutions: Sequence[Solution],
        problem: Problem,
        start_given: bool,
        cancelled: Callable[[], bool],
        now: Now,
    ) -> None:
        self._solutions, self._problem, self._start_given = solutions, problem, start_given
        self._cancelled, self._now = cancelled, now
        self._interrupted: float | None = None

    def begin(self, automatic_too: bool = True) -> None:
        """Give a beginning to each run that has none."""
        new = [s for s in self._solutions if s.trace is None and (s.run.method or automatic_too)]
        for solution in new:
            self._advance(solution, self._beginning(share=len(new) ** -0.5))

    def finish(self, show: Callable[[list[Trace]], None], after: float) -> None:
        """Take every run to its end. From `after` seconds on, `show` is given them as they grow."""
        began, wait = self._now(), after
        self.begin(automatic_too=False)

        def watch(runner: Runner) -> bool:
            nonlocal wait
            if self._now() - began >= wait:
                traces = [runner.so_far() if s is solution else s.trace for s in self._solutions]
                if all(traces):
                    show([trace for trace in traces if trace])
                wait = GROWTH * (self._now() - began) + after
            return self._cancelled()

        for solution in sorted(self._solutions, key=lambda each: each.trace is not None):
            if not solution.is_complete:
                self._advance(solution, watch)
            if not solution.is_complete:
                raise Cancelled

    def _advance(self, solution: Solution, watch: Watch) -> None:
        cancelled = self._is_overdue if solution.run.method else self._cancelled
        solution.advance(self._problem, self._start_given, cancelled, watch)

    def _is_overdue(self) -> bool:
        if not self._cancelled():
            return False
        if self._interrupted is None:
            self._interrupted = self._now()
        return self._now() - self._interrupted > GRACE

    def _beginning(self, share: float) -> Watch:
        """Work is counted, so that the path's length does not waver from frame to frame."""
        problem, deadline = self._problem, self._now() + share * FIRST_SECONDS
        size = (problem.size + len(problem.constraints)) / 20 + problem.objective.cost / 1000
        size += ROWS_WORK if problem.fit else 0

        def is_enough(runner: Runner) -> bool:
            if runner.iterations >= (1 if runner.method.inner_method else FIRST_ITERATIONS):
                return True
            work = len(runner.steps) + (1 + size) * sum(runner.evaluations)
            work += BATCH_WORK * runner.batches_used
            has_moved = runner.iterations > 0 or len(runner.steps) > 2
            return has_moved and (work > share * FIRST_WORK or self._now() > deadline)

        return is_enough
