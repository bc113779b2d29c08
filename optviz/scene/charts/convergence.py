"""The convergence chart: a measure of error against iterations or evaluations."""

from bisect import bisect_left, bisect_right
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
from optviz.scene.model.run_names import short_names
from optviz.scene.model.timeline import Timeline
from optviz.scene.overlay.legend import Entry
from optviz.scene.primitives import Cached, Colour, Dash, Primitive, Rect
from optviz.scene.theme import RUN_SHAPES, Style

type Line = tuple[int, Vector, Series]
"""A series, after its run and its positions along the horizontal axis."""
SHORTEST_SO_FAR = 5.0
"""The least length of the horizontal axis, while the rest of the run is kept back."""


class ConvergenceChart:
    def __init__(
        self, traces: Sequence[Trace], measure: str = "error", by_evaluations: bool = False
    ):
        self.traces = traces
        self.measure = measure if measure in measures_for(traces) else "error"
        self.by_evaluations = by_evaluations
        self._closer: tuple[Range, list[Line]] | None = None
        self._drawn: tuple[tuple[Rect, Style, int], FigureDrawing] | None = None
        self._done: list[int] | None = None
        """If the rest is kept back, how many of each run's rows are shown."""
        self._part: ConvergenceChart | None = None

    def so_far(self, timeline: Timeline, t: float) -> ConvergenceChart:
        """The chart up to a time. Neither its axes nor its note tell of what comes later."""
        done = [
            max(1, bisect_right(trace.rows, timeline.moment(run, t).index))
            for run, trace in enumerate(self.traces)
        ]
        if not self._part or self._part._done != done:
            part = self._part = ConvergenceChart(self.traces, self.measure, self.by_evaluations)
            part._done, part.lines = done, [_first(line, done[line[0]]) for line in self.lines]
        return self._part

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
        if across is None or across == self._ranges[0] or self._done:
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
        longest = max(
            SHORTEST_SO_FAR if self._done else 1.0, *(float(x[-1]) for _, x, _ in self.lines)
        )
        values = np.concatenate([each.values for _, _, each in self.lines])
        if self._zeros_stand_apart and (values == 0).any():
            floor, ceiling = log_range(values[values != 0])
            return (-0.02 * longest, 1.03 * longest), (floor - 1, ceiling)
        if self.measure != "bounds":
            return (-0.02 * longest, 1.03 * longest), log_range(values)
        bounds = values[np.isfinite(values)].clip(-1e300, 1e300)
        low, high = float(bounds.min()), float(bounds.max())
        margin = max(0.08 * (high - low), 1e-9 * abs(high)) or 1.0
        return (-0.02 * longest, 1.03 * longest), (low - margin, high + margin)

    @cached_property
    def _zeros_stand_apart(self) -> bool:
        """A zero that is not the limit of the values before it needs no line down to it."""
        if self.measure == "bounds":
            return False
        return any(each.name == "violation" or each.values[0] == 0 for _, _, each in self.lines)

    def figure(self, style: Style, run: int = 0) -> Figure | str:
        if not any(
            np.isfinite(each.values).any() and each.values.any() for _, _, each in self.lines
        ):
            when = "so far" if self._done else "all through the run"
            return f"This measure is zero or undefined {when}."
        counter = "iter" if "k" in self.traces[0].problem.variables else "k"
        return Figure(
            *self._ranges,
            self._layers(style),
            names=("evaluations" if self.by_evaluations else counter, ""),
            title=self._title(run),
            notes=self._notes(run),
            legend=self._legend(style, run),
            log=self.measure != "bounds",
            whole_numbers=True,
            layers_within=lambda across, _: self._layers(style, across),
        )

    def _layers(self, style: Style, across: Range | None = None) -> list[Layer]:
        layers: list[Layer] = []
        for number, (owner, xs, each) in enumerate(self._lines_within(across)):
            values, ink = self._floored(each.values), self._ink(number, style)
            reading = partial(_reading, each, xs if self.by_evaluations else None)
            apart = (each.values == 0) & self._zeros_stand_apart
            joined = np.where(apart, np.nan, values)
            layers.append(Curve(xs, joined, ink, 2.0, self._dash(number, style), reading))
            if apart.any():
                layers.append(Markers(xs[apart], values[apart], ink, 2.8, RUN_SHAPES[owner], ["0"]))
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

    def _dash(self, number: int, style: Style) -> Dash:
        owner, _, each = self.lines[number]
        return "dash" if each.name == "upper" else style.theme.run_dash(owner)

    def _legend(self, style: Style, run: int) -> list[Entry]:
        """For a run that has two curves."""
        own = [
            Entry(each.name, self._ink(number, style), 2.0, self._dash(number, style))
            for number, (owner, _, each) in enumerate(self.lines)
            if owner == run
        ]
        return own if len(own) > 1 else []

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
        """In a race, each says whose it is."""
        remarks = self._remarks(run)
        if len(self.traces) == 1:
            return remarks
        name = short_names(self.traces)[run]
        return [f"{name}: {remark[0].lower()}{remark[1:]}" for remark in remarks]

    def _remarks(self, run: int) -> Sequence[str]:
        """The rate of convergence, and shorter forms of it. Its first word says the most."""
        if self._done or self.traces[run].status == "running":
            return []
        if self.traces[run].is_running:
            return ["The run goes on"]
        if self.traces[run].status != "optimum":
            return ["No optimum was reached", "No optimum"]
        if self.measure not in ("error", "gradient", "step"):
            return []
        rate = observed_rate(self.traces[run], self.measure)
        ratio = [rate[rate.index("×") :]] if "×" in rate and len(self.traces) > 1 else []
        return [rate, *ratio, rate.split()[0].rstrip(":,")] if rate else []


def _first(line: Line, rows: int) -> Line:
    run, xs, each = line
    kept = each.rows < rows
    return run, xs[kept], Series(each.name, each.rows[kept], each.values[kept])


def _reading(line: Series, evaluations: Vector | None, i: int) -> str:
    where = f"k = {line.rows[i]:,.0f}"
    if evaluations is not None:
        where += f", evaluation {evaluations[i]:,.0f}"
    return f"{where}: {line.name} = {num(line.values[i])}"
