"""The line-search chart: φ(α) with its trials, bracket, interpolant and conditions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from optviz.core.arrays import Mask
from optviz.core.step import Search
from optviz.core.trace import Trace
from optviz.scene.charts.chart import notice
from optviz.scene.charts.drawing import draw_figure
from optviz.scene.charts.figure import Band, Curve, Figure, Layer, Markers, Range
from optviz.scene.charts.phi import SampledPhi
from optviz.scene.model.sketch import drawn_merit, drawn_problem
from optviz.scene.model.timeline import Moment
from optviz.scene.overlay.legend import Entry
from optviz.scene.primitives import Colour, Primitive, Rect, Shape
from optviz.scene.theme import Style, Theme

LOOK_BACK = 30
"""How many searches a slide goes back for one that has something to show."""
MOST_TRIALS_SHOWN = 40
_ONLY_NOISE = "Nothing is left to see: along this line, φ changes only by rounding error."


def search_figure(phi: SampledPhi, theme: Theme) -> Figure:
    search, inks, entries = phi.search, theme.inks, []
    if search.decrease:
        name = "Goldstein" if np.isfinite(search.decrease[1]) else "Armijo"
        entries.append(Entry(name, inks["green"].faded(0.33), shape="square"))
    if search.flatness is not None and search.slope is not None:
        entries.append(Entry("strong Wolfe", inks["purple"].faded(0.88), shape="square"))
    if search.bracket:
        entries.append(Entry("bracket", inks["amber"], 5))
    if search.curve:
        entries.append(Entry("fit", inks["red"], 1.8, "dash"))
    if phi.note:
        entries.append(Entry(phi.note, theme.text))
    up = _value_range(phi)
    return Figure(
        (float(phi.alphas[0]), float(phi.alphas[-1])),
        up,
        list(_layers(phi, up, theme)),
        names=("α", "φ"),
        legend=entries,
        baseline=search.value,
        goes_on=True,
        layers_within=lambda across, up: list(_layers(phi.over(across), up, theme)),
    )


def _value_range(phi: SampledPhi) -> Range:
    start, known = phi.search.value, phi.values[np.isfinite(phi.values)]
    low, high = float(known.min(initial=start)), float(known.max(initial=start))
    drop = max(start - low, 1e-3 * (high - low), 1e-15 * abs(start)) or 1.0
    return low - 0.3 * drop, min(max(high, start) + 0.2 * drop, start + 0.9 * drop)


def _layers(phi: SampledPhi, up: Range, theme: Theme) -> Iterator[Layer]:
    search, alphas, inks = phi.search, phi.alphas, theme.inks
    yield from _bands(phi, phi.decreases_enough(), inks["green"].faded(0.15), 0.0)
    yield from _bands(phi, phi.strong_wolfe(), inks["purple"].faded(0.4), 0.86)
    if search.bracket:
        yield Band(*search.bracket, inks["amber"], 0, 0.05)
    for share in filter(np.isfinite, search.decrease or ()):
        required = np.where(phi.promises <= 0, search.value + share * phi.promises, np.nan)
        yield Curve(alphas, required, inks["green"], 1.2, "dot")
    yield Curve(alphas, phi.values, theme.text, 2.0, reading=phi.reading)
    if search.curve:
        yield Curve(alphas, search.curve(alphas), inks["red"], 1.8, "dash")
    yield Markers(np.zeros(1), np.array([search.value]), theme.text, 4, "ring")
    yield from _trials(search, up[1], theme)


def _bands(phi: SampledPhi, holds: Mask | None, ink: Colour, top: float) -> Iterator[Band]:
    """Wherever a condition holds, from `top` down to the axis."""
    if holds is None:
        return
    alphas, half = phi.alphas, (phi.alphas[-1] - phi.alphas[-2]) / 2
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    for first, last in edges.reshape(-1, 2):
        yield Band(alphas[first] - half, alphas[last - 1] + half, ink, top, 1 - top)


def latest_alpha(search: Search) -> float | None:
    """The step that was accepted, or else the last to be tried."""
    return search.accepted or (search.trials[-1].alpha if search.trials else None)


def _trials(search: Search, ceiling: float, theme: Theme) -> Iterator[Markers]:
    """One that is off the scale is a triangle at the top."""
    numbered = list(enumerate(search.trials, start=1))[-MOST_TRIALS_SHOWN:]
    latest = latest_alpha(search)
    kinds: list[tuple[bool, bool, Shape]] = [
        (False, True, "triangle"),
        (False, False, "circle"),
        (True, True, "triangle"),
        (True, False, "diamond"),
    ]
    for is_latest, off_scale, shape in kinds:
        alike = [
            (trial.alpha, min(trial.value, ceiling), str(number))
            for number, trial in numbered
            if (trial.alpha == latest, trial.value > ceiling) == (is_latest, off_scale)
        ]
        if alike:
            x, y, labels = zip(*alike, strict=True)
            ink = theme.inks["red" if is_latest else "blue"]
            yield Markers(np.array(x), np.array(y), ink, 5 if is_latest else 3.6, shape, labels)


def search_at(moment: Moment) -> SampledPhi | str:
    """The latest search since the step shown before this one, or why there is none to show."""
    if moment.finished or moment.index == 0:
        return "Step through the run to see each iteration's line search."
    index = _latest(moment, since=moment.previous)
    if index is None:
        return "This step makes no line search."
    with np.errstate(all="ignore"):
        phi = phi_of(moment.trace, index)
        return _ONLY_NOISE if phi.is_noise() else phi


def draw_latest_search(moment: Moment, rect: Rect, style: Style) -> list[Primitive]:
    """For a slide: the latest search that shows anything, under a title that says whose it is."""
    trace, latest = moment.trace, _latest(moment, since=-1)
    if latest is None:
        ever = any(step.search for step in trace.steps)
        return notice(
            "No line search yet." if ever else "This run makes no line search.", rect, style
        )
    with np.errstate(all="ignore"):
        for index in islice((i for i in range(latest, -1, -1) if trace.steps[i].search), LOOK_BACK):
            if not (phi := phi_of(trace, index)).is_noise():
                title = f"Line search, k = {min(trace.iteration_of(index), trace.iterations)}"
                figure = replace(search_figure(phi, style.theme), title=title)
                return draw_figure(figure, rect, style)
    return notice(_ONLY_NOISE, rect, style)


def _latest(moment: Moment, since: int) -> int | None:
    steps = moment.trace.steps
    return next((i for i in range(moment.index, since, -1) if steps[i].search), None)


def phi_of(trace: Trace, index: int) -> SampledPhi:
    """Of a step that made a search."""
    step = trace.steps[index]
    assert step.search
    function, drawn = step.merit or trace.problem.minimised, drawn_problem(trace)
    sketch = None if drawn is trace.problem else drawn_merit(step.merit or drawn.minimised, drawn)
    search = step.search()
    note = "φ is built on −f" if step.merit or search.route else "φ is −f"
    return SampledPhi(search, function, sketch, note=note if trace.problem.maximize else "")
