"""What a page shows besides its words: its first and last step, its panels and its sliders."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel

from optviz.core.errors import InputError
from optviz.experiment.model import PAGE_PANELS, Page
from optviz.experiment.teaching import Slider
from optviz.formula.reader import read_number
from optviz.gui.panels.names import MOST_NAMES
from optviz.gui.panels.options import has_slider
from optviz.gui.widgets.basics import Message, Scrolling, button, clear, column, holding, label
from optviz.gui.widgets.fields import ValueField, exact
from optviz.state.session import Session
from optviz.state.sweeping.dials import parameter_range, slider_span


class SliderRow(NamedTuple):
    shown: QCheckBox
    low: ValueField
    high: ValueField


class SceneForm(Scrolling):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._authoring = session, session.authoring
        self.first, self.last = label(), label()
        tip = "Take the step that is now on show"
        self.begin_here = button("Begin Here", self._authoring.begin_at_cursor, tip)
        self.end_here = button("End Here", self._authoring.end_at_cursor, tip)
        steps = _grid()
        for place, widget in enumerate((self.first, self.begin_here, self.last, self.end_here)):
            steps.addWidget(widget, *divmod(place, 2))
        steps.setColumnStretch(0, 1)
        self.panels = {name: QCheckBox(_title(name)) for name in ("automatic", *PAGE_PANELS)}
        panels = _grid()
        for place, (name, box) in enumerate(self.panels.items()):
            box.clicked.connect(lambda on, name=name: self._choose_panel(name, on))
            panels.addWidget(box, *divmod(place, 3))
        self.sliders: dict[str, SliderRow] = {}
        self._offered: dict[str, Slider] = {}
        self._slider_grid = _grid()
        self._no_sliders = label("This problem and method have nothing to slide.", True, True)
        self.message = Message()
        self.setWidget(
            holding(
                column(
                    steps,
                    label("Panels", bold=True),
                    panels,
                    label("Sliders", bold=True),
                    self.message,
                    self._slider_grid,
                    self._no_sliders,
                    None,
                    margin=4,
                )
            )
        )
        for signal in (self._authoring.changed, session.viewer.solved, session.viewer.viewed):
            signal.connect(self._show)

    def _show(self) -> None:
        if not self._authoring.writing:
            return
        page = self._authoring.page
        self.first.setText(f"Begins at {_step(page.view.cursor)}")
        self.last.setText(f"Ends at {_step(page.last)}")
        for name, box in self.panels.items():
            box.setChecked(name in (("automatic",) if page.panels is None else page.panels))
        self._show_sliders(page)

    def _choose_panel(self, name: str, on: bool) -> None:
        if name == "automatic":
            self._authoring.set_panels(None if on else ())
        else:
            others = [each for each in self._authoring.page.panels or () if each != name]
            self._authoring.set_panels([*others, name] if on else others)

    def _on_offer(self) -> dict[str, Slider]:
        """The problem's parameters and the method's numbers, each with its usual range."""
        if not (trace := self._session.trace):
            return {}
        spec = self._session.experiment.problem
        parameters = list(trace.problem.parameters.items())[:MOST_NAMES]
        ranges = {name: parameter_range(name, value, spec) for name, value in parameters}
        chosen = [slider.name for slider in self._authoring.page.view.sliders]
        for setting in filter(has_slider, trace.method.settings()):
            has_a_short_name = setting.name in chosen and setting.name != setting.path
            if not (setting.option.rare or has_a_short_name):
                ranges.setdefault(setting.path, slider_span(setting)[:2])
        return {
            name: Slider(name, *(float(f"{end:.3g}") for end in ends))
            for name, ends in ranges.items()
        }

    def _show_sliders(self, page: Page) -> None:
        chosen = {slider.name: slider for slider in page.view.sliders}
        self._offered = self._on_offer() | chosen
        if list(self._offered) != list(self.sliders):
            clear(self._slider_grid)
            self.sliders = {name: self._add_row(i, name) for i, name in enumerate(self._offered)}
        for name, (shown, low, high) in self.sliders.items():
            shown.setChecked(name in chosen)
            for field, end in ((low, self._offered[name].low), (high, self._offered[name].high)):
                field.show_text(exact(end))
                field.setEnabled(name in chosen)
        self._no_sliders.setVisible(not self.sliders)
        self.message.say("")

    def _add_row(self, place: int, name: str) -> SliderRow:
        shown = QCheckBox(name.rpartition(".")[2].replace("_", " ")[:24])
        shown.setToolTip(name)
        shown.clicked.connect(lambda on: self._choose_slider(name, on))
        made = SliderRow(shown, ValueField(f"{name} from"), ValueField(f"{name} to"))
        for field in (made.low, made.high):
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("−0.00001") + 12)
            field.changed.connect(lambda: self._set_range(name))
        for across, widget in enumerate((shown, made.low, QLabel("to"), made.high)):
            self._slider_grid.addWidget(widget, place, across)
        self._slider_grid.setColumnStretch(0, 1)
        return made

    def _choose_slider(self, name: str, on: bool) -> None:
        if on:
            self._set_range(name)
        else:
            self._authoring.remove_slider(name)

    def _set_range(self, name: str) -> None:
        if not (self._authoring.writing and name in self.sliders):
            return
        try:
            low, high = (read_number(field.text()) for field in self.sliders[name][1:])
            self._check_option(name, low, high)
            self._authoring.set_slider(Slider(name, low, high))
        except InputError as error:
            self.message.say(str(error))

    def _check_option(self, name: str, *ends: float) -> None:
        trace = self._session.trace
        if trace and name not in trace.problem.parameters:
            for setting in trace.method.settings():
                if name in (setting.path, setting.name) and not all(
                    map(setting.option.admits, ends)
                ):
                    raise InputError(f"{setting.name} must be {setting.option.allowed()}.")


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(2)
    return grid


def _title(name: str) -> str:
    return name.capitalize().replace("Line-", "Line ")


def _step(cursor: int | None) -> str:
    if cursor is None:
        return "the end of the run"
    return f"step {cursor}" if cursor else "the start of the run"
