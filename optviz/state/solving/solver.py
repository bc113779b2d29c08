"""Solving the document in the background whenever it changes, and keeping the last good answer."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from optviz.core.errors import InputError
from optviz.core.trace import Trace
from optviz.experiment.model import Experiment
from optviz.state.clock import Clock
from optviz.state.document import Document
from optviz.state.request import Request, held_to_its_method, prepared
from optviz.state.signals import Signal
from optviz.state.solving.jobs import Job, JobQueue
from optviz.state.solving.solutions import Solution, Solving
from optviz.state.solving.throttle import Throttle

DRAG_PATIENCE = 0.5
"""For how many seconds a run's beginning may go on after the mouse has moved further."""
REST = 120
"""The rest of a run waits until the mouse has been still for so many milliseconds, since it
would take the interpreter from the next frame."""
FIRST_SIGHT, NEXT_SIGHT = 0.3, 0.08
"""After so many seconds an unfinished run is shown: a new one, and one that a drag has begun."""


class _Answer(NamedTuple):
    request: Request
    experiment: Experiment
    solutions: list[Solution]
    traces: list[Trace]
    is_last: bool
    """Whether nothing more will come for this request."""


class Solver:
    def __init__(self, document: Document, jobs: JobQueue, clock: Clock) -> None:
        self.started: Signal[()] = Signal()
        """The document has changed, and its solution will follow. Held back during a drag."""
        self.answered: Signal[Request] = Signal()
        """There are new traces. A request is answered again each time that its runs have grown."""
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
        self.unfinished = False
        """Whether the traces are only as far as the runs have come, and more will follow."""
        self._document, self._jobs, self._clock = document, jobs, clock
        self._answered: Request | None = None
        self._known: list[Solution] = []
        self._throttle = Throttle(clock)
        self._rest = clock.timer(REST, self.go_on)
        self._going_on = False
        document.changed.connect(self._solve)
        document.rewritten.connect(self._follow_pages)
        jobs.progressed.connect(self._adopt)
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
        waiting = self._answered is not self.request and not (
            self.dragging or self.request.released
        )
        return waiting or self.error is not None

    def reuse(self, solutions: Sequence[Solution]) -> None:
        """Runs that were solved elsewhere, and need not be solved again."""
        self._known = list(solutions)

    def go_on(self) -> None:
        """During a drag, take the runs to their end without waiting for the mouse to rest."""
        self._rest.stop()
        is_done = self._answered is self.request and not self.unfinished
        if self.dragging and not (self._going_on or is_done):
            self._submit(to_the_end=True)

    def end_drag(self) -> None:
        """The runs go on to their end, and Automatic is free to choose again."""
        if self.dragging:
            self._solve(replace(self.request, dragging=False, released=True))

    def _solve(self, request: Request) -> None:
        in_mid_drag = request.dragging and self.dragging
        self.request = request
        self._rest.stop()
        self._submit(to_the_end=not request.dragging)
        if not in_mid_drag:
            self.stale_changed.emit()
        self._throttle.call(self.started.emit, request.dragging)

    def _submit(self, to_the_end: bool) -> None:
        request, known, now = self.request, self._known, self._clock.now
        draft, python_problem = self._document.draft, self._document.python_problem
        on_show = [] if draft.retyped else self.traces
        first_sight = self._first_sight()
        self._going_on = to_the_end

        def work(job: Job) -> _Answer:
            experiment, problem = prepared(draft, request, python_problem)
            start_is_given = experiment.problem.start is not None
            spec = replace(experiment.problem, start=experiment.problem.start or draft.held_start)
            solutions = []
            for number, run in enumerate(experiment.runs):
                wanted = [run]
                if request.dragging and number < len(on_show):
                    wanted.append(held_to_its_method(run, on_show[number]))
                found = (s for s in known if s.run in wanted and s.is_of(spec))
                solutions.append(next(found, Solution(spec, wanted[-1])))

            def show(traces: list[Trace]) -> None:
                if not job.cancelled():
                    job.report(_Answer(request, experiment, solutions, traces, is_last=False))

            solving = Solving(solutions, problem, start_is_given, job.cancelled, now)
            if to_the_end:
                solving.finish(show, first_sight)
            else:
                solving.begin()
            traces = [each.trace for each in solutions if each.trace]
            is_last = all(each.is_complete for each in solutions)
            return _Answer(request, experiment, solutions, traces, is_last)

        self._jobs.submit(work, patience=0.0 if to_the_end else DRAG_PATIENCE)

    def _first_sight(self) -> float:
        """A lesson's page, and a run that is to be played, count their steps on the whole run."""
        request, experiment = self.request, self._document.experiment
        if request.play or (experiment.pages and not request.dragging):
            return math.inf
        starts_afresh = request.released and any(run.method is None for run in experiment.runs)
        is_begun = request.dragging or request.released
        return NEXT_SIGHT if is_begun and not starts_afresh else FIRST_SIGHT

    def _adopt(self, answer: _Answer) -> None:
        was_stale = self.stale
        self._answered, self._known = answer.request, answer.solutions
        if answer.request is self.request:
            document = self._document
            solved = answer.experiment
            fitted = replace(document.experiment, problem=solved.problem, runs=solved.runs)
            document.draft = replace(document.draft, experiment=fitted, retyped=False)
        self.shown, self.error = answer.experiment, None
        self._follow_pages()
        self.traces, self.unfinished = answer.traces, not answer.is_last
        is_paused = self.unfinished and answer.request is self.request and not self._going_on
        if is_paused:
            self._rest.start()
        self.answered.emit(answer.request)
        if was_stale or not answer.request.dragging:
            self.stale_changed.emit()
        self._throttle.call(self.settled.emit, answer.request.dragging, self.unfinished)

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
