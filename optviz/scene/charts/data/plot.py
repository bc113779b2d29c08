"""A fit's rows and its model on one chart, and which row is under the mouse."""

from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Vector
from optviz.core.tabular.fit import Fit
from optviz.core.text import num
from optviz.scene.charts.chart import Chart
from optviz.scene.charts.data import curves
from optviz.scene.charts.data.scatter import Kind, scatter_of
from optviz.scene.model.sketch import some_rows

Rows = NDArray[np.intp]
Sides = tuple[float, ...]
"""Left, right, bottom and top, in the columns' own units."""
MOST_DOTS = 600
REACH = 9
"""In pixels."""
TREMOR = 2
"""A drag that strays no more pixels than this along an axis leaves that coordinate as it was."""


class DataPlot:
    def __init__(self, fit: Fit, chart: Chart, present: Vector) -> None:
        """`present` holds the unknowns of the run that is followed."""
        self.fit, self.chart, self.present = fit, chart, present
        self.scatter = scatter_of(fit)
        self.is_crowded = fit.table.rows > MOST_DOTS
        moves = self.scatter.kind is Kind.AGREEMENT
        self.is_a_density = self.is_crowded and not (moves or self.scatter.classes)

    @cached_property
    def rows(self) -> Rows:
        """Those on show. Many points are thinned, unless they can be drawn as a density."""
        count = self.fit.table.rows
        return some_rows(count, count if self.is_a_density else MOST_DOTS)

    def _model(self, x: Vector, like: Array | Rows, *predictors: Array) -> Array:
        values = self.fit.model(x, dict(zip(self.fit.predictors, predictors, strict=False)))
        return np.broadcast_to(values, like.shape)

    def fitted(self, x: Vector, rows: Rows) -> Vector:
        columns = self.fit.table.columns
        return self._model(x, rows, *(columns[name][rows] for name in self.fit.predictors))

    def points(self, rows: Rows, x: Vector | None = None) -> tuple[Vector, Vector]:
        across = self.scatter.across.values[rows]
        if self.scatter.kind is Kind.AGREEMENT:
            return across, self.fitted(self.present if x is None else x, rows)
        return across, self.scatter.up.values[rows]

    def curve(self, x: Vector) -> tuple[Vector, Vector]:
        """The model's graph, or where it is half-way between two classes."""
        if self.scatter.classes is None:
            predictor, height = self.scatter.across.quantity, self.scatter.up.places
            return curves.graph(lambda at: height(self._model(x, at, predictor(at))), self.chart)
        return curves.boundary(partial(self.excess, x), self.chart)

    def excess(self, x: Vector, across: Array, up: Array) -> Array:
        """Positive where the model favours the higher of two classes."""
        return self._model(x, across, across, up) - self._half_way

    @cached_property
    def _half_way(self) -> float:
        return float(self.fit.observed.min() + self.fit.observed.max()) / 2

    def residuals(self, rows: Rows) -> Array:
        """Pixel segments, from what was observed to what is fitted or to the chart's edge."""
        return self._upright(rows, self.fit.observed[rows], self.fitted(self.present, rows))

    def error_bars(self, cap: float) -> Array:
        """Pixel segments, with caps that reach so far each way on those ends that are in view."""
        if (errors := self.fit.errors) is None:
            return np.zeros((0, 4))
        rows, observed = self.rows, self.fit.observed[self.rows]
        low, high = observed - errors[rows], observed + errors[rows]
        across = np.tile(self.scatter.across.values[rows], 2)
        tips = self.chart.normalised(across, self.scatter.up.places(np.concatenate([low, high])))
        tips = self.chart.place(tips[(np.abs(tips) <= 1).all(axis=1)])
        caps = np.hstack([tips, tips]) + np.array([-cap, 0, cap, 0])
        return np.vstack([self._upright(rows, low, high), caps])

    def _upright(self, rows: Rows, first: Vector, second: Vector) -> Array:
        """For each row a pixel segment between two heights, as far as it is in view."""
        across = self.scatter.across.values[rows]
        heights = self.scatter.up.places(np.array([first, second]).T.ravel())
        ends = self.chart.normalised(across.repeat(2), heights)
        segments = self.chart.place(ends.clip(-1, 1)).reshape(-1, 4)
        is_long = np.abs(segments[:, 1] - segments[:, 3]) > 0
        return segments.compress(is_long & (np.abs(ends[::2, 0]) <= 1), 0)

    # The mouse

    def pixels(self, rows: Rows) -> Array:
        with np.errstate(all="ignore"):
            return self.chart.place(self.chart.normalised(*self.points(rows)))

    def row_at(self, x: float, y: float) -> int | None:
        if not self.chart.rect.contains(x, y):
            return None
        gaps = np.nan_to_num(np.abs(self.pixels(self.rows) - [x, y]).max(axis=1), nan=np.inf)
        is_near = gaps.min() <= REACH * self.chart.style.scale
        return int(self.rows[gaps.argmin()]) if is_near else None

    def dragged(self, row: int, right: float, down: float) -> dict[str, float]:
        """The cells of a row that is dragged so many pixels, rounded to about a pixel."""
        chart, values = self.chart, {}
        for axis, (low, high), pixels, length in (
            (self.scatter.across, chart.across, right, chart.rect.width),
            (self.scatter.up, chart.up, -down, chart.rect.height),
        ):
            if not axis.column:
                continue
            values[axis.column] = float(self.fit.table.columns[axis.column][row])
            if abs(pixels) > TREMOR:
                per_pixel = (high - low) / length
                place = min(max(float(axis.values[row]) + pixels * per_pixel, low), high)
                value, further = axis.quantity(np.array([place, place + per_pixel])).tolist()
                values[axis.column] = round(value, -int(np.floor(np.log10(further - value))))
        return values

    def describe(self, row: int) -> list[str]:
        """The row's number, and then what there may be room to say of it."""
        fit = self.fit
        words = [f"row {fit.row_numbers[row] + 1:,}"]
        words += [f"{name} = {num(values[row])}" for name, values in fit.table.columns.items()]
        if fit.response:
            with np.errstate(all="ignore"):
                fitted = self.fitted(self.present, np.array([row]))[0]
            words.append(f"fitted {num(fitted)}")
        return words

    def moved(self, at: tuple[float, float], factor: float, by: tuple[float, float]) -> Sides:
        """The window after a zoom about a pixel, and then a pan by so many pixels."""
        rect, chart = self.chart.rect, self.chart
        shares = (at[0] - rect.left) / rect.width, (rect.bottom - at[1]) / rect.height
        shifts = -by[0] / rect.width, by[1] / rect.height
        axes, sides = (self.scatter.across, self.scatter.up), list[float]()
        for axis, (low, high), share, shift in zip(
            axes, (chart.across, chart.up), shares, shifts, strict=True
        ):
            ends = share + factor * (np.array([0.0, 1.0]) - share) + shift
            with np.errstate(over="ignore"):
                wanted = axis.quantity(low + ends * (high - low)).tolist()
            sides += (
                wanted if axis.between(*wanted) else axis.quantity(np.array([low, high])).tolist()
            )
        return tuple(sides)
