"""Many runs at once, on all cores, keeping only how each one ended."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

from optviz.core.errors import Cancelled, InputError
from optviz.core.objective import Evaluations
from optviz.core.trace import Trace
from optviz.experiment.model import ProblemSpec, RunSpec
from optviz.experiment.pool import Pool
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import solve_run


class Job(NamedTuple):
    problem: ProblemSpec
    run: RunSpec
    target: float | None = None
    """A value of f whose first reaching is of interest."""


class Outcome(NamedTuple):
    status: str
    """A verdict's status, or "undefined" if the run could not start."""
    x: tuple[float, ...] = ()
    f: float = float("nan")
    violation: float = 0.0
    iterations: int = 0
    evaluations: Evaluations = Evaluations()
    to_target: int | None = None
    """The evaluations of f spent when the job's target was first reached."""

    @staticmethod
    def of(trace: Trace, target: float | None = None) -> Outcome:
        reached = (i for i in trace.rows if target is not None and trace.objective_at(i) <= target)
        first = next(reached, None)
        return Outcome(
            trace.status,
            tuple(trace.verdict.polished.tolist()),
            trace.f,
            trace.verdict.violation,
            trace.iterations,
            trace.evaluations,
            None if first is None else trace.spent[first].f,
        )

    @property
    def labour(self) -> int:
        return self.evaluations.labour(len(self.x))


def outcomes(jobs: Sequence[Job]) -> list[Outcome]:
    results = []
    for job in jobs:
        try:
            trace = solve_run(build_problem(job.problem), job.run, detail=False)
            results.append(Outcome.of(trace, job.target))
        except InputError:
            results.append(Outcome("undefined"))
    return results


def run_jobs(
    jobs: Sequence[Job], chunk: int = 1, cancelled: Callable[[], bool] = lambda: False
) -> Iterator[list[tuple[int, Outcome]]]:
    """Yield groups of (job's index, outcome) as they finish, roughly in order.

    The processes are gone when this returns, however it returns.
    """
    pool = Pool(math.ceil(len(jobs) / chunk))
    pool.start()
    waiting = list(range(0, len(jobs), chunk))[::-1]
    running: dict[Future[list[Outcome]], int] = {}
    try:
        while waiting or running:
            while waiting and len(running) < 2 * pool.workers:
                first = waiting.pop()
                running[pool.submit(outcomes, jobs[first : first + chunk])] = first
            done, _ = wait(running, timeout=0.05, return_when=FIRST_COMPLETED)
            if cancelled():
                raise Cancelled
            for future in done:
                yield list(enumerate(future.result(), start=running.pop(future)))
    finally:
        pool.close()
