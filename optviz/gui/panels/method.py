"""The Method panel: which method, its options, and the runs of a race."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QSizePolicy, QTabBar

from optviz.core import limits
from optviz.core.errors import InputError, OptionError
from optviz.core.method import Method
from optviz.core.problem import Problem
from optviz.core.runner import check_iterations
from optviz.core.text import quoted
from optviz.experiment.model import RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import build_method, options_of, spec_of
from optviz.gui.appearance import run_icon
from optviz.gui.commands import Commands
from optviz.gui.dialogs.method_picker import AUTOMATIC, MethodPicker
from optviz.gui.panels.options import OptionsForm
from optviz.gui.widgets.basics import (
    Message,
    Scrolling,
    button,
    column,
    configured,
    holding,
    label,
    row,
)
from optviz.gui.widgets.fields import ValueField
from optviz.methods import STAPLES
from optviz.methods.unconstrained import UNCONSTRAINED
from optviz.state.session import Session

LONGEST_NAME = 24
"""Letters. After "Automatic:", a longer name would not fit on the button."""


class MethodPanel(Scrolling):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self._method: Method | None = None
        self._run_shown: RunSpec | None = None
        self.picker = MethodPicker(self)
        self.picker.picked.connect(self._pick)
        self.runs = configured(QTabBar(), expanding=False, drawBase=False, accessibleName="Runs")
        self.runs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.runs.currentChanged.connect(lambda number: session.viewer.set_view(run=number + 1))
        self.chooser = button("", self.open_picker, "Choose a method")
        self.chooser.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.summary = label(wrap=True, muted=True)
        self.limit = ValueField("Iteration limit")
        self.limit.changed.connect(self._limit)
        self.own_start = QCheckBox("This run has its own start")
        self.own_start.clicked.connect(self._part_starts)
        self.form = OptionsForm(session, [("iteration limit", self.limit)])
        self.form.changed.connect(self._set_option)
        self.form.released.connect(session.editor.end_gesture)
        self.error = Message()
        self.compare = button(
            "Compare", self.add_run, "Race another method, or other options, against this"
        )
        self.remove = button("Remove", session.editor.remove_run, "Take this run out of the race")
        self.defaults = button(
            "Defaults",
            lambda: session.editor.edit_run(options={}, max_iterations=None),
            "Reset the options",
        )
        buttons = row(self.compare, self.remove, self.defaults)
        for each in (self.compare, self.remove, self.defaults):
            each.setMinimumWidth(40)
        self.setWidget(
            holding(
                column(
                    self.runs,
                    self.chooser,
                    self.summary,
                    self.error,
                    self.form,
                    self.own_start,
                    buttons,
                    None,
                    margin=7,
                )
            )
        )
        for signal in (
            session.solver.started,
            session.viewer.solved,
            session.solver.failed,
            session.viewer.themed,
        ):
            signal.connect(self._refresh)
        session.viewer.viewed.connect(self._follow_run)
        self._add_commands(commands)

    def _add_commands(self, commands: Commands) -> None:
        editor, viewer = self._session.editor, self._session.viewer

        def has_rivals() -> bool:
            return viewer.racing and not viewer.predicting

        commands.add("method", "Choose a &Method…", self.open_picker, "Ctrl+K")
        commands.add("add_run", "&Add a Run to the Race", self.add_run, "Ctrl+R")
        commands.add(
            "remove_run", "&Remove This Run", editor.remove_run, "Ctrl+Shift+R", enabled=has_rivals
        )
        commands.add("next_run", "Follow the &Next Run", self._next_run, "N", enabled=has_rivals)

    def _next_run(self) -> None:
        document = self._session.document
        following = (document.run_number + 1) % len(document.experiment.runs)
        self._session.viewer.set_view(run=following + 1)

    def open_picker(self) -> None:
        anchor = self.chooser if self.isVisible() else self.window()
        self.picker.open_below(anchor, self._session.document.run.method, self._problem())

    def _problem(self) -> Problem | None:
        """The problem as it is typed, which is not the one on show if it could not be solved."""
        session = self._session
        if session.trace and not session.solver.error:
            return session.trace.problem
        try:
            return build_problem(session.experiment.problem)
        except InputError:
            return session.document.python_problem

    def add_run(self) -> None:
        session = self._session
        runs = session.experiment.runs
        if len(runs) < limits.RUNS:
            constrained = self._is_constrained()
            fitting = [m for m in reversed(STAPLES) if (m in UNCONSTRAINED) != constrained]
            taken = {run.method for run in runs} | {self._named_run().method}
            fresh = next((m for m in fitting if m not in taken), fitting[0])
            session.editor.add_rival(fresh)

    def _pick(self, method_id: str) -> None:
        self._session.editor.choose_method(None if method_id == AUTOMATIC else method_id)

    def _named_run(self) -> RunSpec:
        """The run, with the method that was chosen for it if it names none."""
        run, trace = self._session.document.run, self._session.trace
        return (
            replace(spec_of(trace), start=run.start, max_iterations=run.max_iterations)
            if trace and not run.method
            else run
        )

    def _set_option(self, path: str, value: object, dragging: bool) -> None:
        session, run, shown = self._session, self._named_run(), self._method
        if shown is None or not run.method:
            return
        try:
            method = shown.configured({path: value})
        except OptionError as error:
            self.error.say(str(error))
            return
        # An unconstrained method wrapped for the constraints stays the one named, if it can.
        inner, options = method.inner_method, options_of(method)
        named = inner.id if inner and run.method != method.id else method.id
        if inner and named != method.id:
            if all(name.partition(".")[0] == "inner" for name in options):
                options = options_of(inner)
            else:
                named = method.id
        gesture = f"option {path}" if dragging else ""
        session.editor.edit_run(gesture, dragging, method=named, options=options)

    def _limit(self, text: str) -> None:
        digits = text.replace(",", "").strip()
        try:
            if digits and not digits.isdecimal():
                raise InputError(f"The iteration limit must be a whole number, not {quoted(text)}.")
            check_iterations(limit := int(digits[:12] or 0))
        except InputError as error:
            self.error.say(str(error))
        else:
            self._session.editor.edit_run(max_iterations=limit if digits else None)

    def _part_starts(self, own: bool) -> None:
        trace = self._session.trace
        self._session.editor.edit_run(
            start=tuple(trace.path[0].tolist()) if own and trace else None
        )

    def _follow_run(self) -> None:
        if (
            self.runs.currentIndex() != self._session.document.run_number
            or self._run_shown != self._session.document.run
        ):
            self._refresh()

    def _is_constrained(self) -> bool:
        """Of the problem on show, unless it is the options that the typed one has refused."""
        session = self._session
        if session.trace and not isinstance(session.solver.error, OptionError):
            return bool(session.trace.problem.constraints)
        return bool(session.experiment.problem.constraints)

    def _refresh(self) -> None:
        session, run = self._session, self._named_run()
        self._run_shown, total = session.document.run, len(session.experiment.runs)
        self._show_tabs(total)
        self.own_start.setVisible(total > 1)
        self.own_start.setChecked(session.document.run.start is not None)
        self.remove.setVisible(total > 1)
        self.compare.setEnabled(total < limits.RUNS)
        self.defaults.setEnabled(
            bool(session.document.run.options) or run.max_iterations is not None
        )
        self.error.say(
            str(session.solver.error) if isinstance(session.solver.error, OptionError) else ""
        )
        try:
            self._method = method = build_method(
                run.method or "", run.options, self._is_constrained()
            )
        except InputError:
            self._method = None
            self.chooser.setText(
                "Choose a method  ▾" if session.document.run.method else "Automatic  ▾"
            )
            self.summary.clear()
            self.form.hide()
            return
        named = method.inner_method if method.id != run.method and method.inner_method else method
        summary = named.summary
        if named is not method:
            summary += " It ignores constraints, so it runs inside the shifted penalty method."
        if session.document.run.method:
            self.chooser.setText(f"{named.name}  ▾")
            self.summary.setText(summary)
        else:
            name = named.name if len(named.name) <= LONGEST_NAME else named.id
            self.chooser.setText(
                "Automatic  ▾" if session.solver.stale else f"Automatic: {name}  ▾"
            )
            self.summary.setText(named.summary)
        self.summary.setEnabled(bool(session.document.run.method) or not session.solver.stale)
        self.chooser.setToolTip(f"{named.name}: {named.authors}")
        self.form.show_method(method)
        self.form.show()
        self.limit.setPlaceholderText(
            f"{method.iteration_budget(session.trace.problem.size if session.trace else 2):,}"
        )
        self.limit.show_text("" if run.max_iterations is None else str(run.max_iterations))

    def _show_tabs(self, total: int) -> None:
        self.runs.blockSignals(True)
        while self.runs.count() > total:
            self.runs.removeTab(0)
        while self.runs.count() < total:
            self.runs.addTab("")
        for number in range(total if total > 1 else 0):
            self.runs.setTabIcon(number, run_icon(number, self._session.viewer.theme))
            self.runs.setTabText(number, str(number + 1))
        self.runs.setCurrentIndex(self._session.document.run_number)
        self.runs.blockSignals(False)
        self.runs.setVisible(total > 1)
