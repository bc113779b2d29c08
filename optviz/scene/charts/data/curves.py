"""A model's graph and its decision boundary, with no line across a pole, a jump or a gap."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import contourpy
import numpy as np

from optviz.core.arrays import Array, Mask, Vector
from optviz.scene.charts.chart import Chart
from optviz.scene.primitives import Colour, Fill

SAMPLES, BOUNDARY_SAMPLES = 400, 70
STEEP = 0.06
"""A rise between two samples of this share of the chart's height is looked into, …"""
HALVINGS, JUMP = 16, 0.01
"""… and is a break in the graph if this share is left after so many halvings."""


def graph(model: Callable[[Vector], Vector], chart: Chart) -> tuple[Vector, Vector]:
    """Points to be joined, with NaN at each break."""
    (low, high), x = chart.up, _evenly(*chart.across)

    def heights(at: Vector) -> Vector:
        return ((model(at) - low) / (high - low)).clip(-1e5, 1e5)

    y = heights(x)
    in_view, undefined = y.clip(-0.1, 1.1), np.isnan(y)
    steep = np.abs(in_view[1:] - in_view[:-1]) > STEEP
    (doubtful,) = (steep | (undefined[1:] != undefined[:-1])).nonzero()
    if len(doubtful):
        pairs = np.array([doubtful, doubtful + 1])
        more_x, more_y = _closed_in(heights, x[pairs], y[pairs])
        places = np.repeat(doubtful + 1, 3)
        x, y = np.insert(x, places, more_x), np.insert(y, places, more_y)
        kept = np.ones(len(x), dtype=bool)
    else:
        kept = _bends(y * chart.rect.height)
    return x[kept], low + (high - low) * y[kept]


@lru_cache(maxsize=4)
def _evenly(left: float, right: float) -> Vector:
    return np.linspace(left, right, SAMPLES)


def _closed_in(heights: Callable[[Vector], Vector], x: Array, y: Array) -> tuple[Vector, Vector]:
    """Three points in each interval, around its steepest place or the end of the model's domain."""
    (a, b), (at_a, at_b) = x, y
    for _ in range(HALVINGS):
        middle = (a + b) / 2
        at_middle = heights(middle)
        on_the_left = np.isnan(at_a) != np.isnan(at_middle)
        on_the_left |= np.abs(at_middle - at_a) > np.abs(at_b - at_middle)
        a, at_a = np.where(on_the_left, [a, at_a], [middle, at_middle])
        b, at_b = np.where(on_the_left, [middle, at_middle], [b, at_b])
    between = np.where(np.abs(at_b - at_a) < JUMP, at_a, np.nan)
    return np.column_stack([a, a, b]).ravel(), np.column_stack([at_a, between, at_b]).ravel()


def _bends(pixels: Vector) -> Mask:
    """Which of some evenly spaced heights keep a line within a fraction of a pixel of them all."""
    bending = np.sqrt(np.fmax(np.abs(pixels[2:] - 2 * pixels[1:-1] + pixels[:-2]), 0.0))
    passed = bending.cumsum()
    kept = np.ones(len(pixels), dtype=bool)
    kept[1:-1] = np.floor(passed) > np.floor(passed - bending)
    return kept


def _contours(excess: Callable[[Array, Array], Array], chart: Chart) -> tuple[Array, Any]:
    across, up = (np.linspace(*ends, BOUNDARY_SAMPLES) for ends in (chart.across, chart.up))
    values = excess(*np.meshgrid(across, up))
    return values, contourpy.contour_generator(
        across, up, values, line_type="ChunkCombinedNan", fill_type="ChunkCombinedOffset"
    )


def positive_side(
    excess: Callable[[Array, Array], Array], chart: Chart, tint: Colour
) -> list[Fill]:
    (points,), (rings,) = _contours(excess, chart)[1].filled(0.0, np.inf)
    if points is None:
        return []
    return [Fill(chart.place(chart.normalised(*points.T)), tint, rings, smooth=False)]


def boundary(excess: Callable[[Array, Array], Array], chart: Chart) -> tuple[Vector, Vector]:
    """Where a function of the two axes is zero. A change of sign across a pole is left out."""
    values, generator = _contours(excess, chart)
    points = generator.lines(0.0)[0][0]
    if points is None:
        return np.zeros(0), np.zeros(0)
    x, y = np.asarray(points).T
    typical = np.median(np.abs(values[np.isfinite(values)]))
    return x, np.where(np.abs(excess(x, y)) <= 2 * typical, y, np.nan)
