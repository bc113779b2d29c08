"""Playing a slider. Each value is solved in full before the document is moved to it."""

from dataclasses import dataclass, field, replace

from optviz.core.errors import InputError
from optviz.scene.model.sweep import Framing, Station, Swept
from optviz.state.clock import Clock
from optviz.state.document import Document
from optviz.state.request import Request
from optviz.state.signals import Signal
from optviz.state.solving.jobs import Job, JobQueue
from optviz.state.solving.solver import Solver
from optviz.state.sweeping.dials import Dial
from optviz.state.sweeping.sweep import Result, Sweep
from optviz.state.viewer import Viewer

SECONDS = 7.0
FRAME_MILLISECONDS = 30
LONGEST_STRIDE = 1 / 40
"""Where solving is slow, the sweep takes longer rather than leap by more than this share."""
_GESTURE = "sweep"


@dataclass
class _Course:
    """A sweep that is under way, or whose trail is still on show."""

    sweep: Sweep
    framing: Framing | None = None
    share: float = 0.0
    stations: list[Station] = field(default_factory=list)
    awaited: Result | None = None
    """The document has been moved to it, and the stage has yet to follow."""
    headline: tuple[str, str] | None = None


class Sweeper:
    def __init__(
        self, document: Document, solver: Solver, viewer: Viewer, jobs: JobQueue, clock: Clock
    ) -> None:
        self.changed: Signal[()] = Signal()
        """It has begun, come to another value or stopped, or its trail has gone."""
        self.refused: Signal[str] = Signal()
        self.crashed: Signal[Exception] = Signal()
        self._document, self._solver, self._viewer = document, solver, viewer
        self._jobs, self._clock = jobs, clock
        self._course: _Course | None = None
        self._editing = False
        self._ticked = 0.0
        self._timer = clock.timer(FRAME_MILLISECONDS, self._tick)
        document.changed.connect(self._follow_edit)
        document.rewritten.connect(self.stop)
        viewer.redrawn.connect(self._follow_stage)
        viewer.viewed.connect(self._follow_run)
        solver.failed.connect(self._forget)
        jobs.finished.connect(self._adopt)
        jobs.failed.connect(self._fail)

    @property
    def playing(self) -> bool:
        return self._timer.running

    @property
    def dial(self) -> Dial | None:
        """The one that is playing, or whose trail is on show, at the value that it has come to."""
        if not (course := self._course):
            return None
        dial = course.sweep.dial
        return dial._replace(value=course.stations[-1].value) if course.stations else dial

    def swept(self, with_outcome: bool = True) -> Swept | None:
        course = self._course
        if not (course and course.framing and course.stations):
            return None
        swept = course.sweep.swept(course.stations, course.framing)
        if not (self.playing and course.headline):
            return replace(swept, peers=())
        return replace(swept, headline=": ".join(course.headline[: 1 + with_outcome]))

    def sweep_of(self, dial: Dial) -> Sweep:
        document, solver = self._document, self._solver
        if not solver.traces or (solver.stale and not self._course):
            raise InputError("A slider can be played once the problem has been solved.")
        return Sweep(document.draft, solver.traces, dial, document.python_problem)

    def play(self, dial: Dial) -> None:
        """From the low end, unless this very sweep was stopped on the way."""
        self.stop()
        last, course = self.dial, self._course
        if not (course and last and course.share < 1 and last[1:] == dial[1:]):
            try:
                self._course = _Course(self.sweep_of(dial))
            except InputError as error:
                self.refused.emit(str(error))
                return
        self._document.history.end_gesture()
        self._ticked = self._clock.now()
        self._timer.start()
        self.changed.emit()

    def stop(self) -> None:
        if self.playing:
            self._halt()
            self._document.history.end_gesture()
            self._solver.end_drag()
            self._viewer.set_view()  # the camera may follow again
            self.changed.emit()

    def _halt(self) -> None:
        self._timer.stop()
        self._jobs.cancel()

    def _forget(self) -> None:
        if self._course:
            self._halt()
            self._course = None
            self.changed.emit()

    def _tick(self) -> None:
        course = self._course
        if not course or self._jobs.busy or course.awaited:
            return
        if course.share >= 1:
            self.stop()
            return
        sweep, now = course.sweep, self._clock.now()
        before = course.stations[-1] if course.stations else None
        stride = min((now - self._ticked) / SECONDS, LONGEST_STRIDE)
        self._ticked, share = now, min(course.share + stride, 1.0) if before else 0.0
        value = sweep.dial.value_at(share)
        if before and value == before.value:
            course.share = share
            return

        def work(job: Job) -> tuple[float, Framing, Result]:
            framing = course.framing or sweep.framing(job.cancelled)
            return share, framing, sweep.result(value, before, framing, job.cancelled)

        self._jobs.submit(work)

    def _adopt(self, found: tuple[float, Framing, Result]) -> None:
        course, document = self._course, self._document
        assert course
        course.share, course.framing, result = found
        if not result.solutions:
            self._arrive(course, result)
            return
        course.awaited = result
        draft = course.sweep.moved(document.draft, result.station.value)
        self._solver.reuse(result.solutions)
        request, shown = replace(course.sweep.request), self._viewer.trace
        if shown and shown.status != result.station.status:
            # The panels lag as they do in a drag, but never with a verdict that no longer holds.
            request = replace(request, dragging=False, released=True)
        self._editing = True
        document.edit(draft, request, _GESTURE, self._viewer.cursor)
        self._editing = False

    def _arrive(self, course: _Course, result: Result) -> None:
        course.awaited = None
        course.stations.append(result.station)
        course.headline = course.sweep.reading(result.station.value), result.outcome
        self.changed.emit()

    def _follow_edit(self, request: Request) -> None:
        """Whether the trail outlives another's edit is known once that has been solved."""
        if self._editing:
            return
        if request.opened or self.playing or (self._course and self._course.awaited):
            self._forget()

    def _follow_stage(self) -> None:
        course, stage = self._course, self._viewer.stage
        if not (course and course.framing and stage):
            return
        if course.awaited:
            self._arrive(course, course.awaited)
        elif not course.sweep.passes_through(self._solver.shown, stage.traces[stage.run]):
            self._forget()
            return
        course.framing.hold(stage)
        if self.playing:  # a lesson's page may rest on a step that the camera would close in on
            stage.view = replace(stage.view, follow=False)

    def _follow_run(self) -> None:
        if self._course and self._course.sweep.run != self._document.run_number:
            self.stop()
            self._forget()

    def _fail(self, error: Exception) -> None:
        self.stop()
        self._forget()
        if isinstance(error, InputError):
            self.refused.emit(str(error))
        else:
            self.crashed.emit(error)
