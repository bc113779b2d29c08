"""Many runs at once, on all cores, keeping only how each one ended."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

from optviz.core.errors import Cancelled, InputError
from optviz.core.objective import Evaluations
from optviz.core.trace import Trace
from optviz.experiment.model import ProblemSpec, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import solve_run
from optviz.methods import own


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
    def of(trace: Trace, target: float | None = None) -> "Outcome":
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

    The workers are fresh processes that never import the caller's main module, and they are
    gone when this returns, however it returns.
    """
    import loky

    workers = max(1, min(loky.cpu_count(), -(-len(jobs) // chunk), 32))
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_prepare, initargs=(own.loaded(),), env=one_thread
    )
    waiting = list(range(0, len(jobs), chunk))[::-1]
    running: dict[Future[list[Outcome]], int] = {}
    try:
        while waiting or running:
            while waiting and len(running) < 2 * workers:
                first = waiting.pop()
                running[pool.submit(outcomes, jobs[first : first + chunk])] = first
            done, _ = wait(running, timeout=0.05, return_when=FIRST_COMPLETED)
            if cancelled():
                raise Cancelled
            for future in done:
                yield list(enumerate(future.result(), start=running.pop(future)))
    finally:
        pool.shutdown(wait=True, kill_workers=bool(running))


def _prepare(method_files: Sequence[str]) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # the window comes first
    for path in method_files:
        own.load(path)
