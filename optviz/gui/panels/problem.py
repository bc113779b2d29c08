"""The Problem panel: the formulas, the start and the parameters."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox

from optviz.catalogue import examples
from optviz.core import limits
from optviz.core.errors import StartError
from optviz.core.problem import Problem
from optviz.core.text import listed, num
from optviz.experiment.model import ProblemSpec
from optviz.formula import FormulaError, read_point
from optviz.formula.statement.fields import as_constraints, stated_sense
from optviz.gui.commands import Commands
from optviz.gui.panels.data import DataRow
from optviz.gui.panels.names import Sliders, Switches
from optviz.gui.widgets.basics import (
    Message,
    Scrolling,
    button,
    choose,
    column,
    combo,
    configured,
    holding,
    label,
    row,
)
from optviz.gui.widgets.fields import FormulaField, ValueField, exact
from optviz.gui.widgets.maths import Maths, problem_lines
from optviz.gui.widgets.slider import NumberSlider
from optviz.report.notation import symbol
from optviz.state.request import Request
from optviz.state.session import Session
from optviz.state.statements import shared_out, staying

MOST_NOTES = 4


class ProblemPanel(Scrolling):
    entered = Signal()
    """The user has finished typing, and wants the keys for playing again."""
    wanted = Signal()
    """The user is about to type here, so the panel must be on show."""

    def __init__(
        self, session: Session, commands: Commands, open_gallery: Callable[[], None]
    ) -> None:
        super().__init__()
        self._session = session
        self.examples = button("Examples…", open_gallery, "Choose a built-in problem")
        self.sense = combo(
            "Minimise or maximise", {"min": "minimise", "max": "maximise"}, self._choose_sense
        )
        self.objective = FormulaField("Objective", "a formula, or a whole statement")
        self.constraints = FormulaField(
            "Constraints", "e.g. x + y <= 1, one to a line", several_lines=True
        )
        self.data = DataRow()
        self.data.removal_wanted.connect(self._remove_data)
        self.preview = Maths("The problem, as it was read")
        self.start = ValueField("Start", "automatic")
        self.variables = configured(
            QSpinBox(), maximum=limits.VARIABLES, keyboardTracking=False, accessibleName="Variables"
        )
        self.objective_error, self.constraint_error, self.value_error = (
            Message(),
            Message(),
            Message(),
        )
        self.switches = Switches(session)
        self._sliders = Sliders(session)
        self._sliders.refused.connect(self.value_error.say)
        self.reading = label(wrap=True, muted=True)
        """Which way the text was read, wherever there were two."""
        self._about = label(wrap=True, muted=True)
        self._start_label = label("start")
        self._size_row = holding(row(label("variables"), self.variables))
        self._typed_over: ProblemSpec | None = None
        """While the objective is being typed, the problem that was there before."""
        self._previewed: object = None
        form = column(
            row(self.sense, self.examples),
            self.objective,
            self.objective_error,
            self.data,
            label("subject to"),
            self.constraints,
            self.constraint_error,
            self.preview,
            self.switches,
            self._sliders,
            self.reading,
            row(self._start_label, self.start),
            self._size_row,
            self.value_error,
            self._about,
            None,
            margin=7,
        )
        self.setWidget(holding(form))

        self.objective.typed.connect(self._type_objective)
        for signal in (self.objective.pasted, self.objective.entered, self.objective.ended):
            signal.connect(self._share_out)
        self.constraints.pasted.connect(self._paste_constraints)
        self.constraints.typed.connect(
            lambda: session.editor.edit_problem("constraints", constraints=self._constraint_lines())
        )
        for field in (self.objective, self.constraints):
            field.ended.connect(session.editor.end_gesture)
            field.entered.connect(self.entered)
        self.start.changed.connect(self._type_start)
        self.start.returnPressed.connect(self.entered)
        self.variables.valueChanged.connect(self._resize)
        session.solver.started.connect(self._show_experiment)
        session.document.changed.connect(self._follow_boundary)
        session.viewer.solved.connect(self._show_solution)
        session.solver.failed.connect(self._show_error)
        session.viewer.viewed.connect(self._show_start)
        self._add_commands(commands)

    def _add_commands(self, commands: Commands) -> None:
        commands.add(
            "objective", "Type the &Objective", lambda: self._type_in(self.objective), "Ctrl+L"
        )
        commands.add(
            "constraints",
            "Type &Constraints",
            lambda: self._type_in(self.constraints),
            "Ctrl+Shift+L",
        )
        commands.add("type_start", "Type the &Start", lambda: self._type_in(self.start), "Ctrl+J")

    def _type_in(self, field: FormulaField | ValueField) -> None:
        self.wanted.emit()
        field.setFocus()
        field.selectAll()

    @property
    def sliders(self) -> dict[str, NumberSlider]:
        return self._sliders.sliders

    def flush(self) -> None:
        self.objective.flush()
        self.constraints.flush()

    def _constraint_lines(self) -> tuple[str, ...]:
        return tuple(line for line in self.constraints.toPlainText().split("\n") if line.strip())

    def _type_objective(self) -> None:
        text, spec = self.objective.toPlainText(), self._session.experiment.problem
        self._typed_over = self._typed_over or spec
        sense = stated_sense(text)
        maximize = self._typed_over.maximize if sense is None else sense
        self._session.editor.edit_problem(
            "objective",
            objective=text,
            constraints=staying(text, self._typed_over),
            maximize=maximize,
        )

    def _share_out(self) -> None:
        """Once a whole statement has been pasted or typed, each part goes to its own field."""
        self.objective.flush()
        before, self._typed_over = self._typed_over, None
        if before and (changes := shared_out(self.objective.toPlainText(), before)):
            self._session.editor.edit_problem("objective", **changes)

    def _paste_constraints(self) -> None:
        text = self.constraints.toPlainText()
        if stated_sense(text) is not None and (whole := shared_out(text)):
            self.constraints.show_text("\n".join(whole["constraints"]))
            self._session.editor.edit_problem("constraints", **whole)
        elif lines := as_constraints(text):
            self.constraints.show_text("\n".join(lines))
            self._session.editor.edit_problem("constraints", constraints=lines)

    def _choose_sense(self, sense: str) -> None:
        spec = self._session.experiment.problem
        changes: dict[str, Any] = {}
        if stated_sense(spec.objective) is not None:  # a file may hold a whole statement
            changes = shared_out(spec.objective)
            if changes:
                changes["constraints"] += spec.constraints
        changes["maximize"] = sense == "max"
        self._session.editor.edit_problem(**changes)

    def _remove_data(self) -> None:
        self.flush()
        self._session.editor.edit_problem(data=None)

    def _type_start(self, text: str) -> None:
        try:
            start = read_point(text) if text.strip() else None
        except StartError as error:
            self.value_error.say(str(error))
        else:
            self._session.editor.move_start(start)

    def _resize(self, variables: int) -> None:
        block = self.variables.singleStep()
        self._session.editor.edit_problem(
            variables=max(1, round(variables / block)) * block, start=None
        )

    def _follow_boundary(self, request: Request) -> None:
        """Its number changes under the eye, while the rest waits for the mouse to pause."""
        if self._session.document.history.is_in("boundary"):
            self._show_experiment()

    def _show_experiment(self) -> None:
        spec = self._session.experiment.problem
        choose(self.sense, "max" if spec.maximize or stated_sense(spec.objective) else "min")
        self.data.show_table(spec.data)
        if not self.objective.is_being_typed:
            if spec.objective != self.objective.toPlainText():
                self._typed_over = None
            self.objective.show_text(spec.objective)
        lines = tuple(" ".join(text.splitlines()) for text in spec.constraints)
        if not self.constraints.is_being_typed and self._constraint_lines() != lines:
            self.constraints.show_text("\n".join(lines))
        if self._session.document.python_problem:
            self.objective.setPlaceholderText("a Python function")
        self.constraints.setEnabled(
            bool(spec.objective) or not self._session.document.python_problem
        )
        self._show_start()

    def _show_start(self) -> None:
        session = self._session
        start = session.document.run.start or session.experiment.problem.start
        if (
            session.document.draft.retyped
        ):  # the user's start is set aside until the text has been read
            start = session.document.draft.chosen.problem.start
        hint = "automatic"
        if start is None and session.trace and not session.solver.stale:
            hint += ": " + ", ".join(num(value) for value in session.trace.path[0][:8])
        self.start.setPlaceholderText(hint)
        self.start.show_text(", ".join(map(exact, start or ())))

    def _show_solution(self) -> None:
        session = self._session
        assert session.trace
        problem, example = (
            session.trace.problem,
            examples().get(session.solver.shown.problem.example),
        )
        self._show_error()
        self._show_start()
        names = ", ".join(map(symbol, problem.variables[:10]))
        self._start_label.setText(f"start ({names})" if len(names) <= 10 else "start")
        order = listed(list(map(symbol, problem.variables)), 10)
        self.start.setToolTip(f"Type a start for {order}, or click the plot. Empty is automatic.")
        self._about.setText(f"{example.title}. {example.point}" if example else "")
        self._size_row.setVisible(bool(example and example.block and not problem.constraints))
        if example and example.block:
            self.variables.blockSignals(True)
            self.variables.setMinimum(example.block)
            self.variables.setSingleStep(example.block)
            self.variables.setValue(problem.size)
            self.variables.blockSignals(False)
        lines = problem_lines(problem)
        if lines != self._previewed:
            self._previewed = lines
            self.preview.set_lines(lambda: lines)
        self.switches.show_problem(problem)
        self._sliders.show_problem(problem)
        self.reading.setText(_reading(problem))
        self.reading.setVisible(bool(self.reading.text()))

    def _show_error(self) -> None:
        error = self._session.solver.error
        formula = error if isinstance(error, FormulaError) else None
        in_objective = formula if formula and formula.source.constraint is None else None
        in_constraint = formula if formula and not in_objective else None
        self.objective.mark(in_objective.span if in_objective else None)
        self.objective_error.say(_placed(in_objective))
        self.constraints.mark(self._span_in_field(in_constraint) if in_constraint else None)
        self.constraint_error.say(_placed(in_constraint))
        self.value_error.say(str(error) if isinstance(error, StartError) else "")

    def _span_in_field(self, error: FormulaError) -> tuple[int, int] | None:
        offsets, at = [], 0
        for line in self.constraints.toPlainText().split("\n"):
            if line.strip():
                offsets.append(at)
            at += len(line) + 1
        number = error.source.constraint or 0
        return (
            (offsets[number] + error.span.start, offsets[number] + error.span.end)
            if number < len(offsets)
            else None
        )


def _placed(error: FormulaError | None) -> str:
    if error is None:
        return ""
    return f"{error.place}: {error.cause}" if error.source.text.strip() else error.cause


def _reading(problem: Problem) -> str:
    notes = list(problem.notes[:MOST_NOTES])
    if names := [symbol(name) for name in problem.unvalued]:
        what = "are parameters, at 1" if names[1:] else "is a parameter, at 1"
        notes.insert(0, f"{listed(names)} {what}. Tick a name to solve for it.")
    return " ".join(notes)
