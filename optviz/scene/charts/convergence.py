"""The convergence chart: a measure of error against iterations or evaluations."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from weakref import ref

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.text import num
from optviz.core.trace import Trace
from optviz.report.convergence import Series, measures_for, observed_rate, series
from optviz.scene.charts.chart import log_range, notice
from optviz.scene.charts.drawing import FigureDrawing
from optviz.scene.charts.figure import Cursor, Curve, Figure, Layer, Markers, Range
from optviz.scene.model.timeline import Timeline
from optviz.scene.primitives import Cached, Colour, Primitive, Rect
from optviz.scene.theme import RUN_SHAPES, Style

type Line = tuple[int, Vector, Series]
"""A series, after its run and its positions along the horizontal axis."""


class ConvergenceChart:
    def __init__(
        self, traces: Sequence[Trace], measure: str = "error", by_evaluations: bool = False
    ):
        self.traces = traces
        self.measure = measure if measure in measures_for(traces) else "error"
        self.by_evaluations = by_evaluations
        self._closer: tuple[Range, list[Line]] | None = None
        self._drawn: tuple[tuple[Rect, Style, int], FigureDrawing] | None = None

    @cached_property
    def lines(self) -> list[Line]:
        return [
            self._line(run, each)
            for run, trace in enumerate(self.traces)
            for each in series(trace, self.measure, self.traces)
        ]

    def _line(self, run: int, each: Series) -> Line:
        return run, np.array([self._position(self.traces[run], int(k)) for k in each.rows]), each

    def _lines_within(self, across: Range | None) -> list[Line]:
        """A long run is sampled, so a closer look has more of its iterations."""
        if across is None or across == self._ranges[0]:
            return self.lines
        if not self._closer or self._closer[0] != across:
            self._closer = across, [self._resampled(line, across) for line in self.lines]
        return self._closer[1]

    def _resampled(self, line: Line, across: Range) -> Line:
        run, _, sampled = line
        trace = self.traces[run]
        if len(sampled.rows) == len(trace.rows):
            return line
        first, last = (self._first_beyond(trace, x) for x in across)
        found = series(trace, self.measure, self.traces, range(max(first - 1, 0), last + 1))
        return next((self._line(run, each) for each in found if each.name == sampled.name), line)

    def _first_beyond(self, trace: Trace, x: float) -> int:
        """The first iteration at or past a place on the horizontal axis, or else the last."""
        return bisect_left(range(len(trace.rows) - 1), x, key=partial(self._position, trace))

    def _position(self, trace: Trace, k: int) -> float:
        return trace.spent[trace.rows[k]].f if self.by_evaluations else k

    @cached_property
    def _ranges(self) -> tuple[Range, Range]:
        longest = max(1.0, *(float(x[-1]) for _, x, _ in self.lines))
        values = np.concatenate([each.values for _, _, each in self.lines])
        if self.measure != "bounds":
            return (-0.02 * longest, 1.03 * longest), log_range(values)
        bounds = values[np.isfinite(values)].clip(-1e300, 1e300)
        low, high = float(bounds.min()), float(bounds.max())
        margin = max(0.08 * (high - low), 1e-9 * abs(high)) or 1.0
        return (-0.02 * longest, 1.03 * longest), (low - margin, high + margin)

    def figure(self, style: Style, run: int = 0) -> Figure | str:
        if not any(
            np.isfinite(each.values).any() and each.values.any() for _, _, each in self.lines
        ):
            return "This measure is zero or undefined all through the run."
        return Figure(
            *self._ranges,
            self._layers(style),
            names=("evaluations" if self.by_evaluations else "k", ""),
            title=self._title(run),
            notes=self._notes(run),
            log=self.measure != "bounds",
            whole_numbers=True,
            layers_within=lambda across, _: self._layers(style, across),
        )

    def _layers(self, style: Style, across: Range | None = None) -> list[Layer]:
        layers: list[Layer] = []
        for number, (owner, xs, each) in enumerate(self._lines_within(across)):
            values, ink = self._floored(each.values), self._ink(number, style)
            dash = "dash" if each.name == "upper" else style.theme.run_dash(owner)
            reading = partial(_reading, each, xs if self.by_evaluations else None)
            layers.append(Curve(xs, values, ink, 2.0, dash, reading))
            few = len(xs) <= 30
            if few or len(self.traces) > 1:  # in a race, markers tell the lines apart
                every = 1 if few else len(xs) // 6
                layers.append(Markers(xs[::every], values[::every], ink, 2.8, RUN_SHAPES[owner]))
        return layers

    def cursor(
        self, style: Style, timeline: Timeline, t: float, run: int, across: Range | None = None
    ) -> Cursor:
        at, markers = None, []
        for number, (owner, xs, each) in enumerate(self._lines_within(across)):
            trace, index = timeline.moment(owner, t)[:2]
            x = self._position(trace, min(trace.iteration_of(index), trace.iterations))
            if owner == run:
                at = x
            i = np.searchsorted(xs, [x]).clip(max=len(xs) - 1)
            y, ink = self._floored(each.values[i]), self._ink(number, style)
            markers.append(Markers(xs[i], y, ink, 5, RUN_SHAPES[owner]))
        return Cursor(at, markers)

    def time_at(self, x: float, timeline: Timeline, run: int) -> float:
        """The time of the iteration that is nearest to a place on the horizontal axis."""
        if timeline.by_evaluations == self.by_evaluations and len(self.traces) > 1:
            run = max(
                range(len(self.traces)),
                key=lambda r: self._position(self.traces[r], self.traces[r].iterations),
            )
        trace = self.traces[run]
        after = self._first_beyond(trace, x)
        k = min(max(after - 1, 0), after, key=lambda k: abs(self._position(trace, k) - x))
        return timeline.time_of(run, trace.rows[k])

    def draw(
        self, rect: Rect, style: Style, timeline: Timeline, t: float, run: int = 0
    ) -> list[Primitive]:
        setting = rect, style, run
        if not self._drawn or self._drawn[0] != setting:
            figure = self.figure(style, run)
            if isinstance(figure, str):
                return notice(figure, rect, style)
            self._drawn = setting, FigureDrawing(figure, rect, style)
        drawing, cursor = self._drawn[1], self.cursor(style, timeline, t, run)
        if timeline.moment(run, t).finished:
            cursor = replace(cursor, x=None)
        return [Cached(rect, (ref(self), *setting), drawing.whole), *drawing.cursor(cursor)]

    def _ink(self, number: int, style: Style) -> Colour:
        return style.theme.run_ink(
            self.lines[number][0] if len(self.traces) > 1 else 1 - number % 2
        )

    def _floored(self, values: Vector) -> Vector:
        """An error of exactly zero is drawn on the floor of a log scale."""
        if self.measure == "bounds":
            return values
        return values.clip(min=10.0 ** self._ranges[1][0])

    def _title(self, run: int) -> str:
        names = [each.name for owner, _, each in self.lines if owner == run] or [""]
        title = " and ".join(names)
        if self.measure == "bounds":
            title += " bounds" if len(names) > 1 else " bound"
        return title

    def _notes(self, run: int) -> Sequence[str]:
        """The rate of convergence, whose first word says the most."""
        if self.traces[run].status == "running":
            return []
        if self.traces[run].is_running:
            return ["The run goes on"]
        if self.traces[run].status != "optimum":
            return ["No optimum was reached"]
        if self.measure not in ("error", "gradient", "step"):
            return []
        rate = observed_rate(self.traces[run], self.measure)
        return [rate, rate.split()[0].rstrip(":,")] if rate else []


def _reading(line: Series, evaluations: Vector | None, i: int) -> str:
    where = f"k = {line.rows[i]:,.0f}"
    if evaluations is not None:
        where += f", evaluation {evaluations[i]:,.0f}"
    return f"{where}: {line.name} = {num(line.values[i])}"
