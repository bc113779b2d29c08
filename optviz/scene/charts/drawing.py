"""A figure laid out in a rectangle, as primitives."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optviz.scene.charts.chart import Chart
from optviz.scene.charts.figure import SLIGHT, Band, Cursor, Curve, Figure, Layer, Markers, Range
from optviz.scene.overlay import legend
from optviz.scene.overlay.labels import Label, choose_offsets, draw_labels
from optviz.scene.primitives import (
    BOLD_WIDTH,
    Clipped,
    Panel,
    Primitive,
    Rect,
    Strokes,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import Style

LEGEND_SHARE = 0.58
"""The most of the height that the legend may take."""


class FigureDrawing:
    def __init__(
        self, figure: Figure, rect: Rect, style: Style, ranges: tuple[Range, Range] | None = None
    ) -> None:
        """`ranges` are those in view, if that is not the whole."""
        self.figure, self.rect, self.style = figure, rect, style
        size = style.small
        strip = rect.inset(0.6 * size, 1.6 * size if figure.title else 2, 0, 0)
        self._entries = _listed(figure, strip, style)
        self._places = legend.layout(self._entries, strip, style)
        top = self._places[-1].bottom if self._places else max(strip.top, rect.top + 1.6 * size)
        across, up = ranges or (figure.across, figure.up)
        self.chart = Chart(rect.inset(2, top - rect.top, 0, 0), across, up, style, figure.log)
        self.layers = figure.layers
        if ranges and figure.layers_within:
            self.layers = figure.layers_within(*ranges)

    def whole(self) -> list[Primitive]:
        return [*self.behind(), *self.data(self.layers), *self.in_front()]

    def behind(self) -> list[Primitive]:
        """The paper, the heading, the bands and the grid."""
        chart, bands = self.chart, []
        for band in self.layers:
            if isinstance(band, Band) and _overlap((band.left, band.right), chart.across):
                stripe = chart.band(band.left, band.right, band.colour, band.top, band.height)
                wide_enough = stripe.rect._replace(width=max(stripe.rect.width, 2))
                bands.append(Panel(wide_enough, band.colour))
        return [
            Panel(self.rect, self.style.theme.paper),
            *self._heading(),
            *legend.draw_entries(self._entries, self._places, self.style),
            Clipped(chart.rect, bands),
            *self._axes[:2],
        ]

    def data(self, layers: Sequence[Layer]) -> list[Primitive]:
        chart = self.chart
        curves = [each for each in layers if isinstance(each, Curve)]
        markers = [each for each in layers if isinstance(each, Markers)]
        return [
            *(chart.line(*c.corners(), c.colour, c.width, c.dash) for c in curves),
            *(chart.dots(m.x, m.y, m.colour, m.radius, m.shape) for m in markers),
        ]

    def in_front(self) -> list[Primitive]:
        """The words of the axes, and the markers' labels."""
        labels: list[Label] = []
        for markers in reversed([each for each in self.layers if isinstance(each, Markers)]):
            for x, y, text in zip(markers.x, markers.y, markers.labels, strict=False):
                for at in self.chart.dots(np.array([x]), np.array([y]), markers.colour, 1).points:
                    if all(np.abs(at - other.at).max() > 5 for other in labels):
                        labels.append(Label(at, text, markers.colour, np.array([0.0, -1.0])))
        small = Style(self.style.theme, 0.8 * self.style.scale)
        offsets = choose_offsets(labels, np.zeros((0, 2)), self.chart.rect, small)
        return [*self._axes[2:], *draw_labels(labels, offsets, small)]

    def cursor_pixel(self, cursor: Cursor) -> float | None:
        """None if it is out of view."""
        low, high = self.chart.across
        if cursor.x is None or not low <= cursor.x <= high:
            return None
        return self.chart.x_pixel(cursor.x)

    def cursor(self, cursor: Cursor) -> list[Primitive]:
        rect, drawn = self.chart.rect, self.data(cursor.layers)
        if (at := self.cursor_pixel(cursor)) is not None:
            line = np.array([[at, rect.top, at, rect.bottom]])
            drawn.insert(0, Strokes(line, self.style.theme.muted))
        return [*drawn, *self._card(cursor.card, at)]

    def _card(self, entries: Sequence[legend.Entry], avoided: float | None) -> list[Primitive]:
        """At the foot of the plot, on the side that is farther from the cursor."""
        if not entries:
            return []
        rect, style, size = self.chart.rect, self.style, self.style.small
        pitch, margin = 1.35 * size, 0.4 * size
        entries = entries[: max(1, int((rect.height - 2 * margin) / pitch))]
        widest = max(legend.layout([entry], rect, style)[0].width for entry in entries)
        width, height = min(widest, rect.width - 6), len(entries) * pitch + margin
        on_the_left = avoided is not None and avoided > rect.centre[0]
        left = rect.left + 3 if on_the_left else rect.right - 3 - width
        card = Rect(left, rect.bottom - 3 - height, width, height)
        places = [
            Rect(left + margin, card.top + margin / 2 + row * pitch, width - margin, pitch)
            for row in range(len(entries))
        ]
        return [
            Panel(card, style.theme.paper.faded(0.9), 0.3 * size),
            *legend.draw_entries(entries, places, style),
        ]

    def _heading(self) -> list[Primitive]:
        figure, rect, size, theme = self.figure, self.rect, self.style.small, self.style.theme
        title = fitted(figure.title, size, rect.width - size)
        y, room = rect.top + 0.9 * size, rect.width - text_width(title, BOLD_WIDTH * size)
        fitting = (note for note in figure.notes if text_width(note, size) <= room - 2.5 * size)
        return [
            Text(rect.left + 0.6 * size, y, title, size, theme.text, bold=True),
            Text(self.chart.rect.right, y, next(fitting, ""), size, theme.muted, 1),
        ]

    @cached_property
    def _axes(self) -> list[Primitive]:
        """The grid, the frame, and then the words."""
        figure, chart, names = self.figure, self.chart, self.figure.names
        (left, right), (low, high), baseline = chart.across, chart.up, figure.baseline
        if baseline is not None and high - low <= SLIGHT * abs(baseline):
            chart = replace(chart, up=(low - baseline, high - baseline))
            names = names[0], "Δ" + names[1]
        ticks = None
        if figure.ticks:
            ticks = [((x - left) / (right - left), text) for x, text in figure.ticks(chart.across)]
        return chart.axes(names, figure.whole_numbers, ticks)


def draw_figure(figure: Figure, rect: Rect, style: Style) -> list[Primitive]:
    return FigureDrawing(figure, rect, style).whole()


def _overlap(first: Range, second: Range) -> bool:
    return first[0] <= second[1] and second[0] <= first[1]


def _listed(figure: Figure, strip: Rect, style: Style) -> list[legend.Entry]:
    """As many entries as there is room for, with the chosen one among them."""
    entries, listed = figure.legend, []
    for number in range(len(entries), 0, -1):
        listed = list(entries[:number])
        if figure.chosen is not None and figure.chosen >= number:
            listed[-1] = entries[figure.chosen]
        if number < len(entries):
            listed.append(legend.Entry(f"and {len(entries) - number} more", style.theme.muted))
        height = legend.layout(listed, strip, style)[-1].bottom - strip.top
        if height <= LEGEND_SHARE * strip.height:
            break
    return listed
