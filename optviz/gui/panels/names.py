"""A problem's names: a switch for each between unknown and parameter, and the sliders."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QWidget

from optviz.core.errors import InputError
from optviz.core.problem import Problem
from optviz.core.text import without_middle
from optviz.formula import read_number
from optviz.formula.syntax.tokens import canonical
from optviz.gui.widgets.basics import clear, label
from optviz.gui.widgets.play import PlayableRows
from optviz.gui.widgets.slider import NumberSlider
from optviz.report.notation import symbol
from optviz.state.session import Session
from optviz.state.statements import switched
from optviz.state.sweeping.dials import is_logarithmic, parameter_range

MOST_NAMES = 24
LONGEST_NAME = 12


def _short(name: str) -> str:
    return without_middle(symbol(name), LONGEST_NAME)


def _boxes_across(longest_name: int) -> int:
    if longest_name <= 2:
        return 4
    return 3 if longest_name <= 4 else 2


class Switches(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.boxes: dict[str, QCheckBox] = {}
        self._grid = QGridLayout(self)
        self._grid.setVerticalSpacing(0)
        self._grid.setContentsMargins(0, 0, 0, 0)
        session.solver.stale_changed.connect(lambda: self.setEnabled(self._is_current()))

    def _is_current(self) -> bool:
        """Whether the names are those of the text. A switch that led to an error can go back."""
        shown, typed = self._session.solver.shown.problem, self._session.experiment.problem
        return (shown.objective, shown.constraints) == (typed.objective, typed.constraints)

    def show_problem(self, problem: Problem) -> None:
        names = [*problem.variables, *problem.parameters]
        if (
            len(names) > MOST_NAMES
            or not problem.formulas
            or self._session.solver.shown.problem.variables
        ):
            names = list(problem.parameters)[:MOST_NAMES] if problem.formulas else []
        if set(names) != set(self.boxes):  # a box stays where it is when it is switched
            self._build(names)
        for name, box in self.boxes.items():
            unknown = name in problem.variables
            box.setChecked(unknown)
            box.setEnabled(problem.variables != (name,))
            now, other = ("an unknown", "a parameter") if unknown else ("a parameter", "an unknown")
            box.setToolTip(f"{name} is {now}. Click to make it {other}.")
        self.setVisible(bool(names))

    def _build(self, names: Sequence[str]) -> None:
        clear(self._grid)
        self.boxes = {name: QCheckBox(_short(name)) for name in names}
        longest = max((len(box.text()) for box in self.boxes.values()), default=1)
        across = _boxes_across(longest)
        self._grid.addWidget(label("solve for"), 0, 0)
        self._grid.setColumnStretch(5, 1)
        for i, (name, box) in enumerate(self.boxes.items()):
            box.setAccessibleName(f"Solve for {name}")
            box.clicked.connect(lambda _=False, name=name: self._switch(name))
            self._grid.addWidget(box, i // across, 1 + i % across)

    def _switch(self, name: str) -> None:
        unknown = self.boxes[name].isChecked()
        session, trace = self._session, self._session.trace
        if not trace:
            return
        problem, spec = trace.problem, session.solver.shown.problem
        if unknown == (name in problem.variables):  # back to the problem that is on show
            session.editor.edit_problem(unknowns=spec.unknowns, parameters=spec.parameters)
            return
        at = trace.verdict.polished if trace.status == "optimum" else trace.path[0]
        value = dict(zip(problem.variables, at.tolist(), strict=True)).get(name, 1.0)
        session.editor.edit_problem(**switched(name, spec, problem, float(f"{value:.4g}")))


class Sliders(QWidget):
    refused = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sliders: dict[str, NumberSlider] = {}
        self._form = QFormLayout(self, verticalSpacing=3)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.playable = PlayableRows(session)
        self._built_for: object = None

    def show_problem(self, problem: Problem) -> None:
        spec = self._session.solver.shown.problem
        values = dict(list(problem.parameters.items())[:MOST_NAMES])
        if (key := (problem.formulas, list(values), spec.example)) != self._built_for:
            self._built_for, self.sliders = key, {}
            self.playable.clear()
            clear(self._form)
            for name, value in values.items():
                self._add(name, *parameter_range(name, value, spec))
        for name, value in values.items():
            self.sliders[name].show_value(value)
        self.setVisible(bool(values))

    def _add(self, name: str, low: float, high: float) -> None:
        slider = self.sliders[name] = NumberSlider(name, low, high, is_logarithmic(low, high))
        slider.slid.connect(partial(self._set, name))
        slider.released.connect(self._session.editor.end_gesture)
        slider.box.changed.connect(partial(self._type, name))
        self._form.addRow(label(_short(name)), self.playable.add(name, slider))

    def _set(self, name: str, value: float, dragging: bool = False) -> None:
        values = self._session.experiment.problem.parameters
        given = {canonical(key): v for key, v in values.items()}
        gesture = f"parameter {name}" if dragging else ""
        self._session.editor.edit_problem(gesture, dragging, parameters={**given, name: value})

    def _type(self, name: str, text: str) -> None:
        try:
            self._set(name, read_number(text))
        except InputError as error:
            self.refused.emit(str(error))
