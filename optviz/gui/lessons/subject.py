"""What a page is about: its problem, its methods, and the sliders that its text invites."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from optviz.core.errors import InputError
from optviz.core.text import listed, num
from optviz.formula import read_number
from optviz.formula.syntax.tokens import canonical
from optviz.gui.widgets.basics import Message, clear, column, label
from optviz.gui.widgets.maths import Maths, problem_lines
from optviz.gui.widgets.play import PlayableRows
from optviz.gui.widgets.slider import NumberSlider
from optviz.report.notation import symbol
from optviz.state.session import Session
from optviz.state.sliders import invited, move
from optviz.state.sweeping.dials import Dial

LONGEST_TITLE = 24


class Subject(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sense = label(muted=True)
        self.formulas = Maths("The page's problem")
        self.values = label(wrap=True)
        """Of the parameters that have no slider."""
        self.methods = label(wrap=True)
        self.sliders: dict[str, NumberSlider] = {}
        self.playable = PlayableRows(session)
        self.error = Message()
        self._form = QFormLayout(verticalSpacing=3)
        self._typeset: object = None
        self._built_for: object = None
        self.setLayout(
            column(
                self.sense,
                self.formulas,
                self.values,
                self.methods,
                self._form,
                self.error,
                spacing=3,
            )
        )
        session.viewer.viewed.connect(self._show)
        session.lesson.changed.connect(self._show)
        session.document.rewritten.connect(self._show)

    def _show(self) -> None:
        session, stage, trace = self._session, self._session.stage, self._session.trace
        if not (stage and trace and session.lesson.page):
            return
        self.error.say("")
        self.sense.setText("Maximise" if trace.problem.maximize else "Minimise")
        lines = problem_lines(trace.problem, r"\text{subject to }")
        if lines != self._typeset:
            self._typeset = lines
            self.formulas.set_lines(lambda: lines)
        names = list(dict.fromkeys(each.method.name for each in stage.traces))
        self.methods.setText(f"{'Methods' if names[1:] else 'Method'}: {listed(names)}")
        self._show_sliders()
        moved = {canonical(name) for name in self.sliders}
        fixed = [
            f"{symbol(name)} = {num(value)}"
            for name, value in trace.problem.parameters.items()
            if name not in moved
        ]
        self.values.setText(f"where {listed(fixed)}" if fixed else "")
        self.values.setVisible(bool(fixed))

    def _show_sliders(self) -> None:
        """The rows are kept while only the values differ, so that a drag can go on."""
        dials = invited(self._session)
        if (shape := [dial._replace(value=0.0) for dial in dials]) != self._built_for:
            self._built_for, self.sliders = shape, {}
            self.playable.clear()
            clear(self._form)
            for dial in dials:
                self._add(dial)
        for dial in dials:
            self.sliders[dial.name].show_value(dial.value)

    def _add(self, dial: Dial) -> None:
        slider = NumberSlider(dial.title, dial.low, dial.high, dial.logarithmic)
        slider.slid.connect(partial(self._move, dial.name))
        slider.released.connect(self._session.editor.end_gesture)
        slider.box.changed.connect(partial(self._move, dial.name))
        self.sliders[dial.name] = slider
        self._form.addRow(label(dial.title[:LONGEST_TITLE]), self.playable.add(dial.name, slider))

    def _move(self, name: str, given: float | str, dragging: bool = False) -> None:
        try:
            value = read_number(given) if isinstance(given, str) else given
            move(self._session, name, value, dragging)
        except InputError as error:
            self.error.say(str(error))
