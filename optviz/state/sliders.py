"""A session's sliders. Each moves a parameter, or an option of the followed run."""

from contextlib import suppress
from dataclasses import replace

from optviz.core.errors import InputError
from optviz.core.trace import Trace
from optviz.experiment.model import Page, ProblemSpec
from optviz.experiment.teaching import Slider
from optviz.formula.syntax.tokens import canonical
from optviz.state.session import Session
from optviz.state.sweeping.dials import (
    Dial,
    check_range,
    dial_of,
    find_dial,
    names_in,
    parameter_range,
    parameters_with,
    range_set,
    run_with,
    setting_named,
    target_of,
)

MOST_SLIDERS = 12


def invited(session: Session) -> list[Dial]:
    page, trace = session.lesson.page, session.trace
    return dials_of(page, session.document.view.sliders, trace) if page and trace else []


def dials_of(page: Page, sliders: tuple[Slider, ...], trace: Trace) -> list[Dial]:
    """A page that names neither sliders nor panels gets a slider for each parameter."""
    if not sliders and page.panels is None:
        sliders = _of_parameters(trace, page.problem)
    return [dial for slider in sliders[:MOST_SLIDERS] if (dial := dial_of(slider, trace))]


def move(session: Session, name: str, value: float, dragging: bool = False) -> None:
    """Raises `InputError` if the method refuses the value."""
    trace, gesture = session.trace, f"slider {name}" if dragging else ""
    assert trace
    if parameters := parameters_with(session.experiment.problem, trace, name, value):
        session.editor.edit_problem(gesture, dragging, parameters=parameters)
    elif setting_named(name, trace.method):
        run = run_with(session.document.run, trace, name, value)
        session.editor.edit_run(gesture, dragging, method=run.method, options=run.options)


def set_range(session: Session, slider: Slider) -> None:
    """Raises `InputError` if the ends will not do. A page keeps the sliders that it has."""
    document, trace = session.document, session.trace
    assert trace
    check_range(slider, trace)
    known = document.view.sliders or [Slider(d.name, d.low, d.high) for d in invited(session)]
    ranges = {target_of(each.name, trace): each for each in known}
    target = target_of(slider.name, trace)
    ranges[target] = replace(slider, name=ranges.get(target, slider).name)
    draft = document.draft.viewed(by_choice=True, sliders=tuple(ranges.values()))
    document.rewrite(draft, "", session.viewer.cursor, document.writing)


def playable(session: Session) -> list[Dial]:
    """All that can be swept: the one last played, then a page's sliders, then the rest."""
    trace = session.trace
    if not trace:
        return []
    last = session.sweeper.dial
    first = [*([last] if last else []), *invited(session)]
    found: dict[object, Dial] = {}
    for name in [*(dial.name for dial in first), *names_in(trace)]:
        with suppress(InputError):
            dial = as_last_played(session, find_dial(name, session.experiment, trace))
            found.setdefault(target_of(name, trace), dial)
    return list(found.values())


def first_to_play(session: Session) -> Dial | None:
    """A rare option, such as a tolerance, is played only if someone has asked for it before."""
    trace, last = session.trace, session.sweeper.dial
    asked_for = {dial.name for dial in [*([last] if last else []), *invited(session)]}
    for dial in playable(session):
        assert trace
        is_option = target_of(dial.name, trace)[0] == "option"
        setting = setting_named(dial.name, trace.method) if is_option else None
        if dial.name in asked_for or not (setting and setting.option.rare):
            return dial
    return None


def as_last_played(session: Session, dial: Dial) -> Dial:
    """A usual range depends on the value, and must not creep along with a sweep."""
    trace, last = session.trace, session.sweeper.dial
    if not trace or range_set(dial.name, session.document.view.sliders, trace):
        return dial
    for known in [*([last] if last else []), *invited(session)]:
        if target_of(known.name, trace) == target_of(dial.name, trace):
            return dial._replace(low=known.low, high=known.high)
    return dial


def _of_parameters(trace: Trace, written: ProblemSpec) -> tuple[Slider, ...]:
    """Their ranges come from the page as written, so that they hold still under the mouse."""
    values = {canonical(name): value for name, value in written.parameters.items()}
    return tuple(
        Slider(name, *parameter_range(name, values.get(name, 1.0), written))
        for name in trace.problem.parameters
    )
