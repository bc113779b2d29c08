"""What a fit's rows are plotted against what, and the window that holds them."""

import math
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.tabular.fit import Fit

Range = tuple[float, float]
MARGIN_ACROSS, MARGIN_UP = 0.06, 0.18
"""As shares of the data's range. Above and below there is room to drag a point out of line."""
PILED, LEAST_DECADES = 0.03, 2.5
"""A predictor gets a log axis if half the rows are in this share of its range, and it spans so
many powers of ten."""
POWER_LAW = 0.25, 1.3
"""The same for the response, if the predictor has a log axis. A power law is then straight."""
BELOW_THE_LEAST = 3
"""On a log axis, 0 stands at a power of ten that is at least this factor under every other row."""
FINEST = 1e-12
"""An axis spans at least this share of the numbers on it."""


class Kind(Enum):
    CURVE = auto()
    CLASSES = auto()
    AGREEMENT = auto()
    """Fitted against observed."""
    DATA_ALONE = auto()


class Axis(NamedTuple):
    heading: str
    values: Vector
    column: str = ""
    """The column that a drag along it changes, if it shows one as it stands."""
    logarithmic: bool = False
    """If so, `values` are the column's logarithms, …"""
    shift: float = 0.0
    """… after this has been added, so that a dose of 0 has a place below the least of the rest."""

    def quantity(self, places: Array) -> Array:
        """What the column would hold at these places along the axis."""
        return 10.0**places - self.shift if self.logarithmic else places

    def places(self, quantities: Array) -> Array:
        """The reverse of `quantity`. On a log axis, what is not positive lies far below."""
        if not self.logarithmic:
            return quantities
        return np.asarray(np.log10(np.maximum(quantities + self.shift, 1e-300)))

    def between(self, low: float, high: float) -> Range | None:
        """The part of the axis between two quantities, if it can show them."""
        if self.logarithmic:
            if low + self.shift <= 0 or high <= low:
                return None
            low, high = math.log10(low + self.shift), math.log10(high + self.shift)
        is_wide = high - low > FINEST * max(abs(low), abs(high), 1e-140)
        return (low, high) if is_wide and max(-low, high) < 1e150 else None

    def range(self, margin: float) -> Range:
        known = self.values[np.isfinite(self.values)].clip(-1e150, 1e150)
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        room = margin * (high - low)
        if room <= 1e-13 * max(abs(low), abs(high)):
            room = abs(high) / 2 or 1.0
        return low - room, high + room


class Scatter(NamedTuple):
    kind: Kind
    across: Axis
    up: Axis
    classes: Axis | None
    """What sorts the rows into two classes."""
    window: tuple[Range, Range]
    """It depends on the data alone, so that the axes hold still through a run."""

    def window_for(self, sides: tuple[float, ...] | None) -> tuple[Range, Range]:
        """That which a view's `data_window` asks for, or else the data's own."""
        if sides is None:
            return self.window
        across, up = self.across.between(*sides[:2]), self.up.between(*sides[2:])
        return across or self.window[0], up or self.window[1]


@lru_cache(maxsize=2)
def scatter_of(fit: Fit) -> Scatter:
    kind, across, up, classes = _with_a_model(fit) if fit.response else _without_a_model(fit)
    margin = MARGIN_UP if kind is Kind.CURVE else 2 * MARGIN_ACROSS
    heights = up.range(margin)
    if kind is Kind.CURVE and fit.errors is not None:
        # One huge error must not flatten the rest.
        tips = up.places(np.concatenate([fit.observed - fit.errors, fit.observed + fit.errors]))
        reach = np.ptp(up.values) / 2
        tips = tips.clip(up.values.min() - reach, up.values.max() + reach)
        low, high = up._replace(values=tips).range(MARGIN_ACROSS)
        heights = min(heights[0], low), max(heights[1], high)
    window = across.range(MARGIN_ACROSS if kind is Kind.CURVE else margin), heights
    return Scatter(kind, across, up, classes, window)


def _with_a_model(fit: Fit) -> tuple[Kind, Axis, Axis, Axis | None]:
    observed, predictors = _column(fit, fit.response), [_column(fit, p) for p in fit.predictors]
    if not np.array_equal(observed.values, fit.observed):
        observed = Axis(fit.observed_as, fit.observed)
    if len(predictors) < 2:
        across = _spread_out(predictors[0]) if predictors else _row_numbers(fit)
        may_be_a_power = across.logarithmic and not across.shift and observed.values.min() > 0
        up = _spread_out(observed, *POWER_LAW) if may_be_a_power else observed
        return Kind.CURVE, across, up, None
    if len(predictors) == 2 and _is_two_valued(observed):
        return Kind.CLASSES, predictors[0], predictors[1], observed
    across = observed._replace(heading=f"observed {observed.heading}")
    return Kind.AGREEMENT, across, Axis(f"fitted {observed.heading}", observed.values), None


def _without_a_model(fit: Fit) -> tuple[Kind, Axis, Axis, Axis | None]:
    columns = [_column(fit, name) for name in fit.table.columns]
    classes = next(filter(_is_two_valued, columns[::-1]), None) if len(columns) > 2 else None
    axes = [axis for axis in columns if axis is not classes]
    across, up = axes[:2] if len(axes) > 1 else [_row_numbers(fit), *axes]
    return Kind.DATA_ALONE, across, up, classes


def _column(fit: Fit, name: str) -> Axis:
    heading = " ".join(fit.table.headings.get(name, name).split())
    return Axis(heading, fit.table.columns[name], name)


def _spread_out(axis: Axis, piled: float = PILED, decades: float = LEAST_DECADES) -> Axis:
    positive = axis.values[axis.values > 0]
    if not len(positive) or axis.values.min() < 0:
        return axis
    low, high = float(positive.min()), float(positive.max())
    if not low * 10**decades < high or np.median(positive) > piled * high:
        return axis
    has_zeros = len(positive) < len(axis.values)
    shift = 10.0 ** math.floor(math.log10(low / BELOW_THE_LEAST)) if has_zeros else 0.0
    return axis._replace(values=np.log10(axis.values + shift), logarithmic=True, shift=shift)


def _row_numbers(fit: Fit) -> Axis:
    return Axis("row", (fit.row_numbers + 1).astype(float))


def _is_two_valued(axis: Axis) -> bool:
    low, high = axis.values.min(), axis.values.max()
    return bool(low < high and ((axis.values == low) | (axis.values == high)).all())
