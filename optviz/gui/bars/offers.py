"""When a run fails: buttons for another start, or for Automatic, if that reaches an optimum."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from optviz.core.errors import InputError
from optviz.core.text import num, point
from optviz.core.trace import Trace
from optviz.experiment.model import RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import better_start, solve_run
from optviz.gui.widgets.basics import button, row
from optviz.gui.worker import Worker
from optviz.state.draft import Draft
from optviz.state.repair import usable_start
from optviz.state.session import Session
from optviz.state.solving.jobs import Job


class Offers(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._subject: object = None
        self._found: dict[str, Trace] = {}
        self.start = button("", self._take_start)
        self.method = button("Use Automatic", lambda: session.editor.choose_method(None))
        self.both = button("Use Automatic, from another start", self._take_both)
        self._buttons = {"start": self.start, "method": self.method, "both": self.both}
        self.setLayout(row(*self._buttons.values()))
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show)
        self.worker.failed.connect(self._give_up)
        session.solver.stale_changed.connect(self._withdraw)
        for signal in (session.viewer.viewed, session.solver.failed):
            signal.connect(self._look)
        self._withdraw()

    def _withdraw(self) -> None:
        self.worker.cancel()
        self._subject = None
        self._show({})

    def _give_up(self, error: Exception) -> None:
        if not isinstance(error, InputError):  # a run that nobody asked for may be refused
            self._session.crashed.emit(error)

    def _look(self) -> None:
        """A lesson's failures are its point, so nothing is offered there."""
        session = self._session
        subject = session.solver.error or session.trace, session.document.run_number
        if subject == self._subject:
            return
        self._withdraw()
        if (
            session.solver.dragging
            or (session.solver.unfinished and not session.solver.error)
            or session.experiment.pages
            or (session.solver.stale and not session.solver.error)
        ):
            return
        self._subject = subject
        draft, number, run, trace = (
            session.document.draft,
            session.document.run_number,
            session.document.run,
            session.trace,
        )
        if session.solver.error:
            self.worker.submit(lambda job: _after_refusal(job, draft, number))
        elif trace and trace.status != "optimum":
            stopped_as_asked = trace.status == "limit" and run.max_iterations is not None
            if not stopped_as_asked:
                self.worker.submit(lambda job: _after_failure(job, run, trace))

    def _show(self, found: dict[str, Trace]) -> None:
        self._found = found
        for name, each in self._buttons.items():
            each.setVisible(name in found)
            if trace := found.get(name):
                each.setToolTip(
                    f"{trace.method.title} from {point(trace.path[0])} reaches an optimum, "
                    f"where {trace.problem.name} = {num(trace.f)}."
                )
        if trace := found.get("start"):
            short = trace.problem.size <= 3
            self.start.setText(f"Start from {point(trace.path[0])}" if short else "Start elsewhere")
        self.setVisible(bool(found))

    def _take_start(self) -> None:
        self._session.editor.take_start(tuple(self._found["start"].path[0].tolist()))

    def _take_both(self) -> None:
        self._session.editor.take_start(tuple(self._found["both"].path[0].tolist()), automatic=True)


def _after_failure(job: Job, run: RunSpec, trace: Trace) -> None:
    problem, found = trace.problem, {}
    if better := better_start(problem, run, trace, job.cancelled):
        found["start"] = better
        job.report(dict(found))
    if run.method:
        automatic = RunSpec(start=run.start)
        attempt = solve_run(problem, automatic, job.cancelled)
        if attempt.status == "optimum":
            job.report({**found, "method": attempt})
        elif not found and (better := better_start(problem, automatic, attempt, job.cancelled)):
            job.report({"both": better})


def _after_refusal(job: Job, draft: Draft, number: int) -> None:
    """The problem can be read, but the method or the start cannot be used on it."""
    experiment = draft.fitted().experiment
    problem, run = build_problem(experiment.problem), experiment.runs[number]
    start = run.start or problem.start
    if start and not usable_start(problem, start):
        name, problem, run = "start", replace(problem, start=None), replace(run, start=None)
    elif run.method:
        name, run = "method", RunSpec(start=run.start)
    else:
        return
    attempt = solve_run(problem, run, job.cancelled)
    if attempt.status == "optimum":
        job.report({name: attempt})
