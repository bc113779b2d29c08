"""The changes that a user can make to the document, some of which depend on what is on show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from optviz.core.errors import InputError
from optviz.core.marks import Polytope
from optviz.core.survey.starts import start_for
from optviz.core.tabular.table import Table
from optviz.core.trace import Trace
from optviz.experiment.model import Coordinates, Experiment, ProblemSpec, RunSpec
from optviz.experiment.solving import spec_of
from optviz.report.check.starting import Beginning
from optviz.state.document import Document, File
from optviz.state.draft import Draft
from optviz.state.request import Request
from optviz.state.solving.solutions import Solution
from optviz.state.solving.solver import Solver
from optviz.state.statements import shared_out, with_unknowns_of
from optviz.state.viewer import Viewer


class Editor:
    """The changes of one named `gesture`, such as a drag, are undone as one."""

    def __init__(self, document: Document, solver: Solver, viewer: Viewer) -> None:
        self._document, self._solver, self._viewer = document, solver, viewer

    # The whole experiment

    def open(self, opened: Experiment | Draft, file: File | None = None) -> None:
        """Without a `file` it belongs to the present one, as a lesson's next page does."""
        draft = opened if isinstance(opened, Draft) else Draft.of(opened)
        self._document.open(draft, file or self._document.file, self._viewer.cursor)

    def open_traces(self, traces: Sequence[Trace]) -> None:
        problem = traces[0].problem
        objective, *constraints = problem.formulas or ("",)
        runs = [spec_of(trace) for trace in traces]
        spec = ProblemSpec(
            objective, tuple(constraints), problem.maximize, runs[0].start, dict(problem.parameters)
        )
        spec = replace(spec, data=problem.fit.table if problem.fit else None)
        self._document.python_problem = None if problem.formulas else problem
        if problem.formulas:
            spec = with_unknowns_of(problem, spec)
        runs = [replace(run, start=None) if run.start == spec.start else run for run in runs]
        self._solver.reuse([Solution(spec, *each) for each in zip(runs, traces, strict=True)])
        self.open(Experiment(spec, tuple(runs)))

    def snapshot(self) -> Experiment:
        """The experiment with the cursor in it."""
        return self._document.with_cursor(self._viewer.cursor).experiment

    def to_save(self) -> Experiment:
        """The snapshot, with the start and values that are set aside until its text is read."""
        draft = self._document.with_cursor(self._viewer.cursor)
        try:
            return draft.fitted().unabridged
        except InputError:
            return draft.unabridged

    def undo(self) -> None:
        self._document.undo(self._viewer.cursor)

    def redo(self) -> None:
        self._document.redo(self._viewer.cursor)

    def end_gesture(self) -> None:
        """The mouse is up, or the typing is over: solve in full, and begin a new undo step."""
        self._document.history.end_gesture()
        self._solver.end_drag()

    # The problem and the start

    def edit_problem(self, gesture: str = "", dragging: bool = False, **changes: Any) -> None:
        """What suits no half-typed formula is kept until the next gesture, in case it comes to."""
        draft = self._document.draft
        still_typing = draft.retyped or self._document.history.is_in(gesture)
        if not still_typing:
            draft = draft.settled()
        only_parameters = changes.keys() == {"parameters"}
        self._change(draft.with_problem(**changes), gesture, dragging, only_parameters)

    def move_start(
        self,
        start: Coordinates | None,
        run: int | None = None,
        dragging: bool = False,
        play: bool = False,
    ) -> None:
        """Move a run's own start, or else the one that the runs share. None is automatic."""
        if run is None:
            run = self._document.run_number
        draft = self._document.draft.with_start(run, start, by_choice=True)
        self._change(draft, "start" if dragging else "", dragging, play=play)

    def set_data(self, table: Table, model: str) -> None:
        """A new model for it is a new problem, so the old one's constraints and file are left."""
        experiment = self._document.experiment
        if model == experiment.problem.objective:
            self.edit_problem(data=table)
            return
        changes: dict[str, Any] = {"objective": model, "constraints": (), "maximize": False}
        self.edit_problem(data=table, **changes | shared_out(model, ProblemSpec("", data=table)))
        if not experiment.pages:
            self._document.file = File()

    def move_datum(self, row: int, values: Mapping[str, float]) -> None:
        """Drag a data point: `row` is its place in the whole table, and `values` are by column."""
        draft = self._document.draft
        spec = draft.experiment.problem
        if spec.data and row < spec.data.rows and values.keys() <= spec.data.columns.keys():
            spec = replace(spec, data=spec.data.with_values(row, values))
            moved = draft.edited(replace(draft.experiment, problem=spec))
            self._change(moved, "datum", dragging=True, parameters_changed=True)

    def move_boundary(self, spec: ProblemSpec) -> None:
        """Drag a constraint's boundary. That is no retyping, so all that came with it stays."""
        draft = self._document.draft
        changes = replace(spec, start=draft.experiment.problem.start)
        moved = draft.edited(replace(draft.experiment, problem=changes))
        moved = replace(moved, held_start=draft.held_start)
        self._change(moved, "boundary", dragging=True, parameters_changed=True)

    def take_start(self, start: Coordinates, automatic: bool = False) -> None:
        """A start that the program found, and with it perhaps the automatic method."""
        number = self._document.run_number
        draft = self._document.draft.with_start(number, start, by_choice=False)
        if automatic:
            draft = draft.with_run(number, RunSpec(start=draft.experiment.runs[number].start))
        self._change(draft)

    # The runs

    def choose_method(self, method: str | None) -> None:
        """None is Automatic."""
        document = self._document
        run = RunSpec(method, start=document.run.start)
        draft = document.draft.with_run(document.run_number, run)
        self._change(draft.viewed(by_choice=True, detail="auto"))

    def edit_run(self, gesture: str = "", dragging: bool = False, **changes: Any) -> None:
        """Change the run that is followed. The keywords are fields of `RunSpec`."""
        document = self._document
        self._set_run(document.run_number, replace(document.run, **changes), gesture, dragging)

    def move_vertex(self, run: int, mark: Polytope, vertex: int, to: Coordinates) -> None:
        """Drag a vertex of a mark, as that was when the drag began, and so set its option."""
        runs, traces = self._document.experiment.runs, self._solver.traces
        if run >= min(len(runs), len(traces)):
            return
        vertices = [tuple(corner) for corner in mark.vertices.tolist()]
        vertices[vertex] = to
        options = {**runs[run].options, mark.option: tuple(vertices)}
        spec = replace(runs[run], method=traces[run].method.id, options=options)
        self._set_run(run, spec, "vertex", dragging=True)

    def add_rival(self, method: str) -> None:
        self._change(self._document.draft.with_rival(method))

    def remove_run(self) -> None:
        """Take the run that is followed out of the race, unless it is the only one."""
        experiment, number = self._document.experiment, self._document.run_number
        if len(experiment.runs) > 1:
            runs = experiment.runs[:number] + experiment.runs[number + 1 :]
            view = replace(experiment.view, run=max(1, number))
            self._change(self._document.draft.edited(replace(experiment, runs=runs, view=view)))

    def set_iterates(self, text: str, beginning: Beginning | None = None) -> None:
        """Someone's own iterates, and in the same undo step the start that they begin from."""
        draft, number = self._document.draft, self._document.run_number
        if beginning and beginning.is_bracket:
            draft = draft.with_run(number, beginning.applied_to(self._document.run))
        elif beginning:
            draft = draft.with_start(number, beginning.numbers, by_choice=True)
        self._change(draft.viewed(by_choice=True, iterates=text))

    def _set_run(self, number: int, run: RunSpec, gesture: str, dragging: bool) -> None:
        draft = self._document.draft
        self._change(draft.edited(draft.experiment.with_run(number, run)), gesture, dragging)

    def _change(
        self,
        draft: Draft,
        gesture: str = "",
        dragging: bool = False,
        parameters_changed: bool = False,
        play: bool = False,
    ) -> None:
        request = Request(dragging=dragging, parameters_changed=parameters_changed, play=play)
        if draft.held_start is None and not draft.retyped:
            draft = replace(draft, held_start=self._start_to_hold(draft, request))
        self._document.edit(draft, request, gesture, self._viewer.cursor)

    def _start_to_hold(self, draft: Draft, request: Request) -> Coordinates | None:
        """The automatic start on show, if this change would otherwise move it."""
        solver = self._solver
        if not solver.traces or solver.stale or self._document.experiment.problem.start is not None:
            return None
        runs = zip(solver.shown.runs, solver.traces, strict=True)
        trace = next((trace for run, trace in runs if run.start is None), None)
        if trace is None:
            return None
        start = tuple(trace.path[0].tolist())
        if request.dragging or request.parameters_changed:
            return start
        # Automatic may have tried several starts, where a named method would take the first.
        after, before = draft.experiment, solver.shown
        other_runs = after.problem == before.problem and after.runs != before.runs
        usual = trace.method.usual_start(trace.problem)
        moved = start != tuple((start_for(trace.problem) if usual is None else usual).tolist())
        return start if other_runs and moved else None
