"""Solving the document in the background whenever it changes, and keeping the last good answer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from optviz.core.errors import InputError
from optviz.core.trace import Trace
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.solving import solve_run
from optviz.state.clock import Clock
from optviz.state.document import Document
from optviz.state.jobs import Job, JobQueue
from optviz.state.request import Request, hurried, prepared
from optviz.state.signals import Signal
from optviz.state.throttle import Throttle

DRAG_PATIENCE = 0.5
"""For how many seconds a solve may go on after the mouse has moved further."""


class Solution(NamedTuple):
    problem: ProblemSpec
    run: RunSpec
    trace: Trace


class _Answer(NamedTuple):
    request: Request
    experiment: Experiment
    solutions: list[Solution]


class Solver:
    def __init__(self, document: Document, jobs: JobQueue, clock: Clock) -> None:
        self.started: Signal[()] = Signal()
        """The document has changed, and its solution will follow. Held back during a drag."""
        self.answered: Signal[Request] = Signal()
        """There are new traces."""
        self.settled: Signal[()] = Signal()
        """Follows `answered`, but is held back during a drag."""
        self.failed: Signal[()] = Signal()
        self.stale_changed: Signal[()] = Signal()
        self.crashed: Signal[Exception] = Signal()
        self.request = Request()
        """The latest one."""
        self.shown = document.experiment
        """The experiment that the traces are the solution of."""
        self.traces: list[Trace] = []
        self.error: InputError | None = None
        self._document, self._jobs = document, jobs
        self._answered: Request | None = None
        self._known: list[Solution] = []
        self._throttle = Throttle(clock)
        document.changed.connect(self._solve)
        document.rewritten.connect(self._follow_pages)
        jobs.finished.connect(self._adopt)
        jobs.failed.connect(self._fail)

    @property
    def busy(self) -> bool:
        return self._jobs.busy

    @property
    def dragging(self) -> bool:
        return self.request.dragging

    @property
    def stale(self) -> bool:
        """Whether the traces are an earlier experiment's: while solving, or in error.

        They keep up with a drag, so that does not count.
        """
        waiting = self._answered is not self.request and not self.dragging
        return waiting or self.error is not None

    def reuse(self, solutions: Sequence[Solution]) -> None:
        """Runs that were solved elsewhere, and need not be solved again."""
        self._known = list(solutions)

    def end_drag(self) -> None:
        """Runs were cut short to keep up with the mouse; now solve them in full."""
        if self.dragging:
            self._solve(replace(self.request, dragging=False))

    def _solve(self, request: Request) -> None:
        self.request = request
        draft, python_problem = self._document.draft, self._document.python_problem
        known = self._known
        on_show = [] if draft.retyped else self.traces

        def work(job: Job) -> _Answer:
            experiment, problem = prepared(draft, request, python_problem)
            start_is_given = experiment.problem.start is not None
            spec = replace(experiment.problem, start=experiment.problem.start or draft.held_start)
            solutions = []
            for number, run in enumerate(experiment.runs):
                trace = next((s.trace for s in known if (s.problem, s.run) == (spec, run)), None)
                if trace is None:
                    if request.dragging:
                        run = hurried(run, on_show[number] if number < len(on_show) else None)
                    trace = solve_run(problem, run, job.cancelled, start_is_given)
                solutions.append(Solution(spec, run, trace))
            return _Answer(request, experiment, solutions)

        self._jobs.submit(work, patience=DRAG_PATIENCE if request.dragging else 0.0)
        self.stale_changed.emit()
        self._throttle.call(self.started.emit, request.dragging)

    def _adopt(self, answer: _Answer) -> None:
        self._answered, self._known = answer.request, answer.solutions
        if answer.request is self.request:
            document = self._document
            solved = answer.experiment
            fitted = replace(document.experiment, problem=solved.problem, runs=solved.runs)
            document.draft = replace(document.draft, experiment=fitted, retyped=False)
        self.shown, self.error = answer.experiment, None
        self._follow_pages()
        self.traces = [solution.trace for solution in answer.solutions]
        self.answered.emit(answer.request)
        self.stale_changed.emit()
        self._throttle.call(self.settled.emit, answer.request.dragging)

    def _follow_pages(self) -> None:
        """A lesson is rewritten without being solved again."""
        if self._answered is self.request:
            now = self._document.experiment
            self.shown = replace(self.shown, title=now.title, pages=now.pages, page=now.page)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.error = error
            self.stale_changed.emit()
            self.failed.emit()
        else:
            self.crashed.emit(error)
