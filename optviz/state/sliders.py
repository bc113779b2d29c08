"""The sliders of a lesson's page. Each moves a parameter, or an option of the followed run."""

from dataclasses import replace
from typing import NamedTuple

from optviz.catalogue import examples
from optviz.core.options import Setting
from optviz.core.trace import Trace
from optviz.experiment.model import Page, ProblemSpec, RunSpec
from optviz.experiment.solving import build_method, spec_of
from optviz.experiment.teaching import Slider
from optviz.formula.syntax.tokens import canonical
from optviz.report.notation import symbol
from optviz.state.session import Session

MOST_SLIDERS = 12
LOGARITHMIC_FROM = 50
"""A slider whose ends are positive, and differ by this factor, has a logarithmic scale."""


class Dial(NamedTuple):
    name: str
    title: str
    low: float
    high: float
    value: float
    whole: bool = False

    @property
    def logarithmic(self) -> bool:
        return 0 < LOGARITHMIC_FROM * self.low <= self.high


def invited(session: Session) -> list[Dial]:
    page, trace = session.lesson.page, session.trace
    return dials_of(page, session.document.view.sliders, trace) if page and trace else []


def dials_of(page: Page, sliders: tuple[Slider, ...], trace: Trace) -> list[Dial]:
    """A page that names neither sliders nor panels gets a slider for each parameter."""
    if not sliders and page.panels is None:
        sliders = _of_parameters(trace, page.problem)
    return [dial for slider in sliders[:MOST_SLIDERS] if (dial := _dial(slider, trace))]


def move(session: Session, name: str, value: float, dragging: bool = False) -> None:
    """Raises `InputError` if the method refuses the value."""
    trace, gesture = session.trace, f"slider {name}" if dragging else ""
    assert trace
    if parameters := parameters_with(session.experiment.problem, trace, name, value):
        session.editor.edit_problem(gesture, dragging, parameters=parameters)
    elif _setting(name, trace):
        run = run_with(session.document.run, trace, name, value)
        session.editor.edit_run(gesture, dragging, method=run.method, options=run.options)


def parameters_with(spec: ProblemSpec, trace: Trace, name: str, value: float) -> dict[str, float]:
    """Empty if the name is not a parameter's."""
    if canonical(name) not in trace.problem.parameters:
        return {}
    return {canonical(key): v for key, v in spec.parameters.items()} | {canonical(name): value}


def run_with(run: RunSpec, trace: Trace, name: str, value: float) -> RunSpec:
    """The run that gave `trace`, with one of its options moved."""
    setting, named = _setting(name, trace), run if run.method else spec_of(trace)
    assert setting
    options = {key: v for key, v in named.options.items() if _setting(key, trace) != setting}
    options[name] = round(value) if isinstance(setting.value, int) else value
    build_method(named.method or "", options, bool(trace.problem.constraints))
    return replace(run, method=named.method, options=options)


def _of_parameters(trace: Trace, written: ProblemSpec) -> tuple[Slider, ...]:
    """Their ranges come from the page as written, so that they hold still under the mouse."""
    example = examples().get(written.example)
    ranges = dict(example.ranges) if example else {}
    values = {canonical(name): value for name, value in written.parameters.items()}
    sliders = []
    for name in trace.problem.parameters:
        reach = 5 * min(abs(values.get(name, 1.0)), 1e300) or 5.0
        sliders.append(Slider(name, *ranges.get(name, (-reach, reach))))
    return tuple(sliders)


def _dial(slider: Slider, trace: Trace) -> Dial | None:
    """None if the name is neither a parameter nor a numeric option of this run."""
    name = canonical(slider.name)
    if name in trace.problem.parameters:
        title, value = symbol(name), float(trace.problem.parameters[name])
    elif (setting := _setting(slider.name, trace)) and type(setting.value) in (int, float):
        words, letter = setting.name.replace("_", " "), setting.option.symbol
        title = f"{words} {letter}".strip() if len(words) > 2 else letter or words
        value = setting.value
    else:
        return None
    return Dial(slider.name, title, slider.low, slider.high, float(value), isinstance(value, int))


def _setting(name: str, trace: Trace) -> Setting | None:
    """The outermost option that goes by this name."""
    wanted = "." + name.replace("-", "_")
    settings = sorted(trace.method.settings(), key=lambda each: each.path.count("."))
    return next((each for each in settings if f".{each.path}".endswith(wanted)), None)
