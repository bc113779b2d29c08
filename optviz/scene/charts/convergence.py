"""The convergence chart: a measure of error against iterations or evaluations."""

from collections.abc import Sequence
from functools import cached_property
from weakref import ref

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.trace import Trace
from optviz.report.convergence import Series, measures_for, observed_rate, series
from optviz.scene.charts.chart import Chart, log_range, notice
from optviz.scene.model.timeline import Timeline
from optviz.scene.primitives import (
    Cached,
    Colour,
    Panel,
    Primitive,
    Rect,
    Strokes,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import RUN_SHAPES, Style


class ConvergenceChart:
    def __init__(
        self, traces: Sequence[Trace], measure: str = "error", by_evaluations: bool = False
    ):
        self.traces = traces
        self.measure = measure if measure in measures_for(traces) else "error"
        self.by_evaluations = by_evaluations

    @cached_property
    def lines(self) -> list[tuple[int, Vector, Series]]:
        """For each series: its run, and its positions along the horizontal axis."""
        return [
            (run, np.array([self._position(trace, int(k)) for k in each.rows]), each)
            for run, trace in enumerate(self.traces)
            for each in series(trace, self.measure, self.traces)
        ]

    def _position(self, trace: Trace, k: int) -> float:
        return trace.spent[trace.rows[k]].f if self.by_evaluations else k

    @cached_property
    def _ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        longest = max(1.0, *(float(x[-1]) for _, x, _ in self.lines))
        values = np.concatenate([each.values for _, _, each in self.lines])
        if self.measure != "bounds":
            return (-0.02 * longest, 1.03 * longest), log_range(values)
        bounds = values[np.isfinite(values)].clip(-1e300, 1e300)
        low, high = float(bounds.min()), float(bounds.max())
        margin = max(0.08 * (high - low), 1e-9 * abs(high)) or 1.0
        return (-0.02 * longest, 1.03 * longest), (low - margin, high + margin)

    def chart(self, rect: Rect, style: Style) -> Chart:
        return Chart(
            rect.inset(2, 1.6 * style.small, 0, 0),
            *self._ranges,
            style,
            log=self.measure != "bounds",
        )

    def time_at(
        self, pixel: float, rect: Rect, style: Style, timeline: Timeline, run: int
    ) -> float:
        """The cursor's place for a click."""
        x, trace = self.chart(rect, style).x_at(pixel), self.traces[run]
        if timeline.by_evaluations == self.by_evaluations and len(self.traces) > 1:
            run = max(
                range(len(self.traces)),
                key=lambda r: self._position(self.traces[r], self.traces[r].iterations),
            )
            trace = self.traces[run]
        positions = (
            [spent.f for spent in (trace.spent[i] for i in trace.rows)]
            if self.by_evaluations
            else range(len(trace.rows))
        )
        k = int(np.abs(np.array(positions) - x).argmin())
        return timeline.time_of(run, trace.rows[k])

    def draw(
        self, rect: Rect, style: Style, timeline: Timeline, t: float, run: int = 0
    ) -> list[Primitive]:
        if not any(
            np.isfinite(each.values).any() and each.values.any() for _, _, each in self.lines
        ):
            return notice("This measure is zero or undefined all through the run.", rect, style)
        chart, theme = self.chart(rect, style), style.theme
        drawn: list[Primitive] = [
            Cached(rect, (ref(self), rect, style, run), lambda: self._backdrop(rect, chart, run))
        ]
        for number, (owner, xs, each) in enumerate(self.lines):
            moment = timeline.moment(owner, t)
            trace = moment.trace
            x = self._position(trace, min(trace.iteration_of(moment.index), trace.iterations))
            if (
                owner == run
                and not moment.finished
                and each is next(e for o, _, e in self.lines if o == run)
            ):
                at = chart.x_pixel(x)
                drawn.insert(
                    1, Strokes(np.array([[at, chart.rect.top, at, chart.rect.bottom]]), theme.muted)
                )
            i = np.searchsorted(xs, [x]).clip(max=len(xs) - 1)
            drawn.append(
                chart.dots(
                    xs[i],
                    self._floored(chart, each.values)[i],
                    self._ink(number, style),
                    5,
                    RUN_SHAPES[owner],
                )
            )
        return drawn

    def _ink(self, number: int, style: Style) -> Colour:
        return style.theme.run_ink(
            self.lines[number][0] if len(self.traces) > 1 else 1 - number % 2
        )

    def _floored(self, chart: Chart, values: Vector) -> Vector:
        """An error of exactly zero is drawn on the floor of a log scale."""
        return np.maximum(values, 10.0 ** chart.up[0]) if chart.log else values

    def _backdrop(self, rect: Rect, chart: Chart, run: int) -> list[Primitive]:
        style, size = chart.style, chart.style.small
        names = [each.name for owner, _, each in self.lines if owner == run] or [""]
        title = " and ".join(names)
        if self.measure == "bounds":
            title += " bounds" if len(names) > 1 else " bound"
        rate = (
            observed_rate(self.traces[run], self.measure)
            if self.measure in ("error", "gradient", "step")
            else ""
        )
        if self.traces[run].status != "optimum":
            rate = "No optimum was reached"
        y, room = rect.top + 0.9 * size, rect.width - text_width(title, 1.15 * size) - 2.5 * size
        if text_width(rate, size) > room:  # its first word says the most
            rate = (
                rate.split()[0].rstrip(":,")
                if self.traces[run].status == "optimum" and rate
                else ""
            )
        drawn: list[Primitive] = [
            Panel(rect, style.theme.paper),
            *chart.axes(("evaluations" if self.by_evaluations else "k", ""), whole_numbers=True),
            Text(rect.left + 0.6 * size, y, title, size, style.theme.text, bold=True),
            Text(chart.rect.right, y, fitted(rate, size, room), size, style.theme.muted, 1),
        ]
        for number, (owner, xs, each) in enumerate(self.lines):
            values, ink = self._floored(chart, each.values), self._ink(number, style)
            dash = "dash" if each.name == "upper" else style.theme.run_dash(owner)
            drawn.append(chart.line(xs, values, ink, 2.0, dash))
            few = len(xs) <= 30
            if few or len(self.traces) > 1:  # in a race, markers tell the lines apart
                every = 1 if few else len(xs) // 6
                drawn.append(chart.dots(xs[::every], values[::every], ink, 2.8, RUN_SHAPES[owner]))
        return drawn
