"""The chart of the optimal value against a right side, with the shadow price as its tangent."""

import math
from itertools import groupby

import numpy as np

from optviz.core.text import num
from optviz.core.trace import Trace
from optviz.report.notation import figure, symbol
from optviz.report.solution import solution_of
from optviz.report.value_curve import (
    MOST_VARIABLES,
    ValueCurve,
    priced_constraint,
    right_side,
    value_curve,
)
from optviz.scene.charts.chart import notice
from optviz.scene.charts.drawing import draw_figure
from optviz.scene.charts.figure import Band, Curve, Figure, Layer, Markers
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.legend import Entry
from optviz.scene.primitives import Primitive, Rect
from optviz.scene.theme import Style

TANGENT = 0.3
"""How far the tangent reaches each way, as a share of the chart's width."""
OUTER, BEYOND = 0.15, 1.0
"""Less this share at each end, the curve has a range; the chart goes so many times that further."""
_GAPS = {"infeasible": "infeasible", "diverged": "unbounded", "stalled": "no optimum found"}


def why_uncharted(trace: Trace) -> str:
    """Empty if there is a chart to draw."""
    if not trace.problem.constraints:
        return "There are no constraints, so there is no shadow price."
    if trace.problem.size > MOST_VARIABLES:
        return f"The optimal value is charted for up to {MOST_VARIABLES} variables."
    return ""


def value_figure(curve: ValueCurve, trace: Trace, style: Style) -> Figure | str:
    """With the answer of a run that the curve serves."""
    theme, right, sides, values = style.theme, curve.right, curve.sides, curve.values
    if not np.isfinite(values).any():
        between = f"from {num(sides[0])} to {num(sides[-1])}"
        return f"No optimum was found with {right.form}, for {right.letter} {between}."
    low, high = _heights_worth_showing(curve, trace)
    margin = 0.12 * (high - low) if high - low > 1e-9 * abs(high) else 0.5 * abs(high) or 1.0
    name, ink = f"{symbol(curve.problem.name)}*", theme.inks["blue"]

    across, up = (np.insert(each, curve.leaps, np.nan) for each in (sides, values))

    def reading(i: int) -> str:
        return f"{right.letter} = {num(across[i])}, {name} = {num(up[i])}"

    present, price = _present(curve, trace, style)
    layers: list[Layer] = [Curve(across, up, ink, 2.4, reading=reading)]
    legend = [price]
    if kinks := curve.kinks:
        places = np.array([[each.side, each.value] for each in kinks])
        layers.append(Markers(places[:, 0], places[:, 1], ink, 4.0, "diamond"))
        legend.append(Entry("new active set", ink, shape="diamond"))
    for status, run in groupby(enumerate(curve.samples), key=lambda each: each[1].status):
        if status in _GAPS:
            numbers = [number for number, _ in run]
            ends = sides[max(numbers[0] - 1, 0)], sides[min(numbers[-1] + 1, len(sides) - 1)]
            shade = (theme.muted if status == "infeasible" else theme.inks["sky"]).faded(0.22)
            layers.append(Band(float(ends[0]), float(ends[1]), shade))
            legend.append(Entry(_GAPS[status], shade, 6))
    return Figure(
        (float(sides[0]), float(sides[-1])),
        (low - margin, high + margin),
        [*layers, *present],
        names=(right.letter, name),
        title=f"Optimal value, with {right.form}",
        legend=list(dict.fromkeys(legend)),
    )


def _heights_worth_showing(curve: ValueCurve, trace: Trace) -> tuple[float, float]:
    """All of them, short of a pole that would flatten the rest, and with the run's own."""
    sides, values = curve.sides, curve.values
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    evenly = np.interp(np.linspace(sides[0], sides[-1], 200), sides, values)
    evenly = evenly[np.isfinite(evenly)]
    changing = evenly[1:][np.abs(np.diff(evenly)) > 1e-9 * np.abs(evenly[1:])]
    if len(changing) < 10:
        return low, high
    first, last = np.quantile(changing, [OUTER, 1 - OUTER]).tolist()
    own = [trace.f] if trace.status == "optimum" else []
    reach = BEYOND * (last - first)
    return max(low, min([first - reach, *own])), min(high, max([last + reach, *own]))


def _present(curve: ValueCurve, trace: Trace, style: Style) -> tuple[list[Layer], Entry]:
    """The run's own answer and price, as its answer card has them."""
    theme, side = style.theme, right_side(trace.problem, curve.index).value
    if not (solution := solution_of(trace)):
        return [], Entry("shadow price …" if trace.is_running else "no shadow price", theme.muted)
    value, price = solution.value(trace.problem.objective), solution.prices[curve.index]
    steps, ink = TANGENT * np.ptp(curve.sides) * np.array([-1, 0, 1]), theme.inks["red"]
    slopes = curve.right.slopes(price)
    with np.errstate(all="ignore"):
        heights = value + steps * [slopes.falling, 0.0, slopes.rising]
    point = Markers(np.array([side]), np.array([value]), ink, 5.0)
    if not math.isfinite(price.rising):
        lack = "price not found" if math.isnan(price.rising) else "no shadow price"
        return [point], Entry(lack, theme.muted)
    one_sided = "" if price.rising == price.falling else " (one-sided)"
    name = f"shadow price {figure(price.rising)}{one_sided}"
    if curve.right.sign < 0 and price.rising:
        name = f"slope {figure(-price.rising)}, {name}"
    return [Curve(side + steps, heights, ink, 2.0), point], Entry(name, ink, 2.0)


class ShadowPriceChart:
    """For a slide, which waits for its curve."""

    last: ValueCurve | None = None
    """It is kept for as long as it serves, so that the axes hold still while a boundary moves."""

    @classmethod
    def draw(cls, stage: Stage, rect: Rect, style: Style) -> list[Primitive]:
        trace = stage.traces[stage.run]
        index = priced_constraint(trace, stage.view.priced)
        if index is None or why_uncharted(trace):
            return notice(why_uncharted(trace), rect, style)
        curve = cls.last
        if not (curve and curve.serves(trace, index)):
            curve = cls.last = value_curve(trace, index)
        if isinstance(described := value_figure(curve, trace, style), str):
            return notice(described, rect, style)
        return draw_figure(described, rect, style)
