"""The data pane: the rows, the present curve with its residuals, and earlier curves fading."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from weakref import ref

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.marks import Batch, Role
from optviz.core.tabular.classes import class_name
from optviz.core.tabular.fit import Fit
from optviz.core.text import num
from optviz.scene.axes import Ticks
from optviz.scene.charts.chart import Chart, decade_ticks
from optviz.scene.charts.data.curves import positive_side
from optviz.scene.charts.data.density import density
from optviz.scene.charts.data.plot import MOST_DOTS, DataPlot, Rows
from optviz.scene.charts.data.scatter import Kind, Range, scatter_of
from optviz.scene.model.paths import paths_of
from optviz.scene.model.sketch import some_rows
from optviz.scene.model.stage import Stage
from optviz.scene.overlay import legend
from optviz.scene.overlay.marks import travel
from optviz.scene.primitives import (
    Cached,
    Colour,
    Dash,
    Panel,
    Primitive,
    Rect,
    Shape,
    Strokes,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import RUN_SHAPES, Style

EARLIER_CURVES = 7
PRESENT_WIDTH, START_WIDTH, EARLIER_WIDTH, RESIDUAL_WIDTH = 3.2, 1.8, 1.9, 2.0
MOST_COVERED, THINNEST = 0.05, 0.35
"""The share of the chart that a curve may cover, and the least share of its width that it keeps."""
BAR_WIDTH, CAP = 1.5, 4.0
SAME_ANSWER_DIGITS = 6
MOST_DOTS_IN_FRONT = 50
"""More would bury the curve, and so go behind it."""


class DataPane:
    def __init__(
        self,
        stage: Stage,
        fit: Fit,
        t: float,
        rect: Rect,
        style: Style,
        *,
        listed: bool = True,
        window: tuple[Range, Range] | None = None,
    ) -> None:
        """A `window` overrides the data's own, while a point is dragged."""
        self._stage, self._t, self._rect, self._style = stage, t, rect, style
        self._scatter, self._inks = scatter_of(fit), style.theme.inks
        self._racing, self._moment = len(stage.traces) > 1, stage.moment(t)
        self._has_a_curve = self._scatter.kind in (Kind.CURVE, Kind.CLASSES)
        self._curve_name = "boundary" if self._scatter.classes else "fit"
        self._start_width = 0.8 * START_WIDTH if self._racing else START_WIDTH
        self._light = style.theme.ink(Role.BATCH).faded(1.0 if style.theme.tinted else 0.45)
        size = style.small
        strip = rect.inset(0.7 * size, 0.4 * size, 0.5 * size, 0)
        self._entries = self._legend(fit, listed)
        self._places = legend.layout(self._entries, strip, style)
        top = max((place.bottom for place in self._places), default=strip.top) - rect.top
        frame = rect.inset(0, top + 1.6 * size, 0.3 * size, 1.5 * size)
        window = window or self._scatter.window_for(stage.view.data_window)
        chart = Chart(frame, *window, style).with_room_for_numbers()
        self.plot = DataPlot(fit, chart, self._unknowns(stage.run))

    def _unknowns(self, run: int) -> Vector:
        """Where the run's marker is on the landscape."""
        moment = self._stage.timeline.moment(run, self._t)
        if moment.finished and moment.trace.status == "optimum":
            return moment.trace.x
        main, inner = paths_of(moment.trace)
        path = inner if inner and moment.step.inner else main
        return np.asarray(path.walked(moment, travel(moment.phase))[-1])

    def draw(self, grabbed: bool = False) -> list[Primitive]:
        """While something is `grabbed` the run changes in every frame, and its past is left out."""
        plot, moment, rect = self.plot, self._moment, self._rect
        key = ref(plot.fit), plot.chart, rect, tuple(self._entries)
        ground = Cached(rect, key, self._ground)
        is_solved = moment.finished and moment.trace.status == "optimum"
        if self._has_a_curve and grabbed and is_solved and not self._racing:
            # A start that is dragged mostly leads to the same answer, so only its own curve is new.
            answer = key, *(num(value, SAME_ANSWER_DIGITS) for value in plot.present)
            still = Cached(rect, answer, lambda: [ground, *self._present(with_start=False)])
            return [still, *self._start_curve()]
        if self._has_a_curve and not (grabbed or self._racing):
            lasting = key, ref(moment.trace), moment.previous, moment.index, moment.finished
            drawn: list[Primitive] = [Cached(rect, lasting, lambda: [ground, *self._earlier()])]
        else:
            drawn = [ground]
        return [*drawn, *self._present()]

    # What holds still

    def _classes(self) -> list[tuple[float, Colour, Shape]]:
        values = self._scatter.classes.values if self._scatter.classes else np.zeros(1)
        low, high = ("grey", "ink") if self._racing else ("blue", "green")
        second: Shape = "triangle" if self._style.theme.tinted else "plus"
        return [(values.min(), self._inks[low], "circle"), (values.max(), self._inks[high], second)]

    def _groups(self, rows: Rows) -> Iterator[tuple[Rows, Colour, Shape]]:
        classes = self._scatter.classes
        for value, ink, shape in self._classes()[: 2 if classes else 1]:
            yield rows[classes.values[rows] == value] if classes else rows, ink, shape

    def _legend(self, fit: Fit, listed: bool) -> list[legend.Entry]:
        """Even with no legend, it must be said which class is which, and if rows are left out."""
        scatter, inks, rows = self._scatter, self._inks, fit.table.rows
        entries = []
        if scatter.classes:
            entries = [
                legend.Entry(class_name(scatter.classes.heading, value), ink, shape=shape)
                for value, ink, shape in self._classes()
            ]
        if rows > MOST_DOTS and (scatter.classes or scatter.kind is Kind.AGREEMENT):
            entries.append(legend.Entry(f"{MOST_DOTS} of {rows:,} rows", self._style.theme.text))
        elif listed and not scatter.classes:
            name = f"{rows:,} rows" if rows > MOST_DOTS else "data"
            if rows <= MOST_DOTS and scatter.kind is Kind.CURVE and fit.errors is not None:
                name = "data ± error"
            entries = [legend.Entry(name, self._classes()[0][1], shape="circle")]
        if not listed:
            return entries
        start = legend.Entry("start", inks["ink"], self._start_width, "dash")
        if scatter.kind is Kind.AGREEMENT:
            start = legend.Entry("start", inks["grey"].faded(0.6), shape="cross")
        if fit.response:
            entries.append(start)
        if self._racing:
            return entries
        if self._has_a_curve:
            entries.append(legend.Entry(self._curve_name, inks["red"], PRESENT_WIDTH))
            entries.append(legend.Entry("earlier", inks["grey"].faded(0.6), EARLIER_WIDTH))
        if Role.BATCH in self._stage.roles:
            entries.append(legend.Entry("batch", self._light, shape="circle"))
        if scatter.kind in (Kind.CURVE, Kind.AGREEMENT) and rows <= MOST_DOTS:
            entries.append(legend.Entry("residuals", inks["red"].faded(0.7), RESIDUAL_WIDTH))
        return entries

    def _ground(self) -> list[Primitive]:
        plot, scatter, style, rect = self.plot, self._scatter, self._style, self._rect
        chart, size, ink = plot.chart, 1.1 * style.small, style.theme.text
        room, above = rect.width - 2 * size, chart.rect.top - 0.8 * size
        moved = fitted(plot.fit.table.alteration, style.small, 0.8 * room)
        across = fitted(scatter.across.heading, 1.13 * size, room)
        up = fitted(scatter.up.heading, 1.13 * size, room - text_width(moved, size))
        half = 1.13 * text_width(across, size) / 2
        middle = min(chart.rect.centre[0], rect.right - half - size)
        ticks = self._log_ticks() if scatter.across.logarithmic else None
        axes = chart.axes(("", ""), across=ticks, exponents=scatter.up.logarithmic)
        drawn: list[Primitive] = [
            Panel(rect, style.theme.paper),
            *legend.draw_entries(self._entries, self._places, style),
            *(each for each in axes if not isinstance(each, Text) or each.text),
            Text(rect.left + 0.65 * size, above, up, size, ink, bold=True),
            Text(middle, rect.bottom - 0.9 * size, across, size, ink, 0.5, bold=True),
        ]
        if moved:
            drawn.append(Text(chart.rect.right, above, moved, style.small, self._inks["red"], 1))
        if scatter.kind is Kind.AGREEMENT:
            ends = np.array(chart.across)
            drawn.append(chart.line(ends, ends, self._inks["ink"], START_WIDTH))
        elif plot.is_a_density:
            strength = 1.0 if style.theme.tinted else 0.55  # a black curve must show against it
            colour = self._classes()[0][1].faded(strength)
            drawn.append(density(chart, *plot.points(plot.rows), colour))
        elif scatter.kind is Kind.CURVE and not plot.is_crowded:
            colour, scale = self._classes()[0][1].faded(0.6), style.scale
            drawn.append(Strokes(plot.error_bars(CAP * scale), colour, BAR_WIDTH * scale))
        return drawn

    def _log_ticks(self) -> Ticks:
        chart, axis = self.plot.chart, self._scatter.across
        (low, high), most = chart.across, chart.rect.width / (3.2 * self._style.small)
        ticks = decade_ticks(low, high, most)
        if not axis.shift:
            return ticks
        values = np.array([0.0, *(10.0 ** (low + share * (high - low)) for share, _ in ticks)])
        zero, *shares = ((axis.places(values) - low) / (high - low)).tolist()
        moved = zip(shares, (label for _, label in ticks), strict=True)
        clear_of_zero = [(share, label) for share, label in moved if zero + 0.7 / most < share <= 1]
        return [(zero, "0"), *clear_of_zero] if 0 <= zero <= 1 else clear_of_zero

    def _earlier_iterates(self) -> Matrix:
        """The latest few. At the verdict, when those all look like the answer, some of all ages."""
        moment, path = self._moment, paths_of(self._moment.trace)[0]
        last = min(path.reached(moment.previous), path.reached(moment.index) - 1)
        if moment.finished and last > EARLIER_CURVES:
            earlier = np.unique(np.geomspace(1, last, EARLIER_CURVES).astype(int))
            return np.asarray(path.points[earlier])
        return path.points[1 : last + 1][-EARLIER_CURVES:]

    def _earlier(self) -> list[Primitive]:
        return [
            self._curve(x, self._inks["grey"].faded(0.75 * 0.88**age), EARLIER_WIDTH)
            for age, x in enumerate(self._earlier_iterates()[::-1])
        ]

    # What moves

    def _curve(self, x: Vector, ink: Colour, width: float, dash: Dash = "solid") -> Strokes:
        """One that swings to and fro many times is thinner, or it would bury the data."""
        line = self.plot.chart.line(*self.plot.curve(x), ink, width, dash)
        rect = self.plot.chart.rect
        climb = float(np.abs(line.segments[:, 3] - line.segments[:, 1]).sum())
        covered = climb * PRESENT_WIDTH * self._style.scale / (rect.width * rect.height)
        if covered <= MOST_COVERED:
            return line
        return replace(line, width=line.width * max(MOST_COVERED / covered, THINNEST))

    def _present(self, with_start: bool = True) -> Iterator[Primitive]:
        stage, plot, theme, kind = self._stage, self.plot, self._style.theme, self._scatter.kind
        chart, start = plot.chart, self._moment.trace.path[0]
        radius = float(np.interp(len(plot.rows), [25, 120, MOST_DOTS], [4.6, 3.4, 2.2]))
        runs = sorted(range(len(stage.traces)), key=lambda run: run == stage.run)
        inks = [theme.run_ink(run) for run in range(len(runs))]
        if kind is Kind.CLASSES:
            tint = self._classes()[1][1].faded(0.13 if theme.tinted else 0.08)
            yield from positive_side(partial(plot.excess, plot.present), chart, tint)
        if kind in (Kind.CURVE, Kind.AGREEMENT) and not plot.is_crowded:
            # Many residuals are paler and thinner, or they would bury the curve.
            strength = float(np.interp(len(plot.rows), [25, 80], [1.0, 0.6]))
            ink, width = inks[stage.run].faded(0.7 * strength), strength * RESIDUAL_WIDTH
            yield Strokes(plot.residuals(plot.rows), ink, width * self._style.scale)
        is_in_front = len(plot.rows) <= MOST_DOTS_IN_FRONT
        if self._has_a_curve and is_in_front:
            yield from self._curves(runs, with_start)
        if kind is Kind.AGREEMENT:
            faint = self._inks["grey"].faded(0.6)
            yield chart.dots(*plot.points(plot.rows, start), faint, 0.8 * radius, "cross")
            for run in runs:
                ink = inks[run] if self._racing else self._inks["blue"]
                points = plot.points(plot.rows, self._unknowns(run))
                yield chart.dots(*points, ink, radius, RUN_SHAPES[run])
        elif not plot.is_a_density:
            for rows, ink, shape in self._groups(plot.rows):
                yield chart.dots(*plot.points(rows), ink, radius, shape)
        if self._has_a_curve and not is_in_front:
            yield from self._curves(runs, with_start)
        yield from self._moved_rows(radius)
        yield from self._batch(radius)

    def _moved_rows(self, radius: float) -> Iterator[Primitive]:
        """In the ink of the words that count them."""
        fit = self.plot.fit
        if fit.table.moved_rows:
            rows = np.flatnonzero(np.isin(fit.row_numbers, list(fit.table.moved_rows)))
            points = self.plot.points(rows[:MOST_DOTS])
            yield self.plot.chart.dots(*points, self._inks["red"], radius + 2.5, "diamond")

    def _curves(self, runs: list[int], with_start: bool) -> Iterator[Primitive]:
        """The run that is followed comes last."""
        theme = self._style.theme
        curves = [
            self._curve(self._unknowns(run), theme.run_ink(run), PRESENT_WIDTH, theme.run_dash(run))
            for run in runs
        ]
        is_in_view = len(curves[-1].segments) > 0
        if with_start:
            yield from self._start_curve(say_where=is_in_view)
        yield from curves
        if not is_in_view:
            yield from self._whereabouts(self._curve_name, self.plot.present)

    def _start_curve(self, say_where: bool = True) -> Iterator[Primitive]:
        start = self._moment.trace.path[0]
        curve = self._curve(start, self._inks["ink"], self._start_width, "dash")
        yield curve
        if say_where and not len(curve.segments):
            yield from self._whereabouts("start", start)

    def _whereabouts(self, name: str, x: Vector) -> Iterator[Primitive]:
        """Says where a curve is that misses the chart."""
        chart, size, theme = self.plot.chart, self._style.small, self._style.theme
        way, y = "out of view", chart.rect.top + size
        if self._scatter.kind is Kind.CURVE:
            heights = self.plot.curve(x)[1]
            if (heights > chart.up[1]).any():
                way = "above ↑"
            elif (heights < chart.up[0]).any():
                way, y = "below ↓", chart.rect.bottom - size
        right = chart.rect.right - 0.5 * size
        yield Text(right, y, f"{name} {way}", size, theme.text, 1, backing=theme.paper)

    def _batch(self, radius: float) -> Iterator[Primitive]:
        stage, plot = self._stage, self.plot
        if Role.BATCH in stage.hidden or stage.tempo.is_hurried(self._t):
            return
        for mark in stage.marks(stage.run, self._moment):
            if isinstance(mark, Batch):
                lit = mark.rows[some_rows(len(mark.rows), MOST_DOTS)]
                yield plot.chart.dots(*plot.points(lit), self._light, 1.5 * radius + 2.5)
                for rows, ink, shape in self._groups(lit):
                    yield plot.chart.dots(*plot.points(rows), ink, 0.8 * radius, shape)
