"""What a page is about: its problem, its methods, and the sliders that its text invites."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from optviz.catalogue import examples
from optviz.core.errors import InputError
from optviz.core.options import Setting
from optviz.core.text import listed
from optviz.core.trace import Trace
from optviz.experiment.solving import build_method, spec_of
from optviz.experiment.teaching import Slider
from optviz.formula import read_number
from optviz.formula.syntax.tokens import canonical
from optviz.gui.widgets.basics import Message, clear, column, label
from optviz.gui.widgets.maths import Maths, problem_lines
from optviz.gui.widgets.slider import NumberSlider
from optviz.report.notation import symbol
from optviz.state.session import Session

MOST_SLIDERS = 12
LOGARITHMIC_FROM = 50
"""A slider whose ends are positive, and differ by this factor, has a logarithmic scale."""


class Setup(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sense = label(muted=True)
        self.formulas = Maths("The page's problem")
        self.methods = label(wrap=True)
        self.sliders: dict[str, NumberSlider] = {}
        self.error = Message()
        self._form = QFormLayout(verticalSpacing=3)
        self._typeset: object = None
        self._built_for: object = None
        self.setLayout(
            column(self.sense, self.formulas, self.methods, self._form, self.error, spacing=3)
        )
        session.viewer.viewed.connect(self._show)
        session.lesson.changed.connect(self._show)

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
        self._show_sliders(trace)

    def _show_sliders(self, trace: Trace) -> None:
        session = self._session
        invited = session.document.view.sliders
        page = session.lesson.page
        is_automatic = not invited and page is not None and page.panels is None
        names = list(trace.problem.parameters) if is_automatic else [s.name for s in invited]
        values = {
            name: value
            for name in names[:MOST_SLIDERS]
            if (value := _value_of(name, trace)) is not None
        }
        key = trace.problem.formulas, trace.method.id, invited, list(values)
        if key != self._built_for:
            self._built_for, self.sliders = key, {}
            while self._form.rowCount():
                clear(self._form)
                self._form.removeRow(0)
            ranges = {each.name: each for each in invited}
            for name, value in values.items():
                self._add(ranges.get(name) or self._usual_range(name, value), trace)
        for name, value in values.items():
            self.sliders[name].show_value(value)

    def _usual_range(self, name: str, value: float) -> Slider:
        example = examples().get(self._session.experiment.problem.example)
        reach = 5 * min(abs(value), 1e300) or 5.0
        return Slider(name, *dict(example.ranges if example else {}).get(name, (-reach, reach)))

    def _add(self, wanted: Slider, trace: Trace) -> None:
        name, title = wanted.name, symbol(canonical(wanted.name))
        if not _is_parameter(name, trace) and (setting := _setting(name, trace)):
            words, letter = setting.name.replace("_", " "), setting.option.symbol
            title = f"{words} {letter}".strip() if len(words) > 2 else letter or words
        is_wide = 0 < LOGARITHMIC_FROM * wanted.low <= wanted.high
        slider = self.sliders[name] = NumberSlider(name, wanted.low, wanted.high, is_wide)
        slider.slid.connect(partial(self._set, name))
        slider.released.connect(self._session.editor.end_gesture)
        slider.box.changed.connect(partial(self._type, name))
        self._form.addRow(label(title[:24]), slider)

    def _type(self, name: str, text: str) -> None:
        try:
            self._set(name, read_number(text))
        except InputError as error:
            self.error.say(str(error))

    def _set(self, name: str, value: float, dragging: bool = False) -> None:
        session, trace = self._session, self._session.trace
        assert trace
        gesture = f"slider {name}" if dragging else ""
        if _is_parameter(name, trace):
            given = {canonical(key): v for key, v in session.experiment.problem.parameters.items()}
            parameters = {**given, canonical(name): value}
            session.editor.edit_problem(gesture, dragging, parameters=parameters)
        elif setting := _setting(name, trace):
            run = session.document.run if session.document.run.method else spec_of(trace)
            options = {k: v for k, v in run.options.items() if _setting(k, trace) != setting}
            options[name] = round(value) if isinstance(setting.value, int) else value
            try:
                build_method(run.method or "", options, bool(trace.problem.constraints))
            except InputError as error:
                self.error.say(str(error))
            else:
                session.editor.edit_run(gesture, dragging, method=run.method, options=options)


def _is_parameter(name: str, trace: Trace) -> bool:
    return canonical(name) in trace.problem.parameters


def _setting(name: str, trace: Trace) -> Setting | None:
    """The outermost option that goes by this name."""
    wanted = "." + name.replace("-", "_")
    settings = sorted(trace.method.settings(), key=lambda each: each.path.count("."))
    return next((each for each in settings if f".{each.path}".endswith(wanted)), None)


def _value_of(name: str, trace: Trace) -> float | None:
    """None if the name is neither a parameter nor a numeric option of this run."""
    if _is_parameter(name, trace):
        return trace.problem.parameters[canonical(name)]
    setting = _setting(name, trace)
    return float(setting.value) if setting and type(setting.value) in (int, float) else None
