"""More points than can be drawn one by one."""

import numpy as np

from optviz.core.arrays import Vector
from optviz.scene.charts.chart import Chart
from optviz.scene.primitives import Colour, Raster

CELL = 3.0
"""In pixels."""
LONE, CROWDED = 0.3, 0.8
"""The opacity of a cell with one row, so that an outlier shows, and of the fullest."""


def density(chart: Chart, x: Vector, y: Vector, ink: Colour) -> Raster:
    rect, cell = chart.rect, CELL * chart.style.scale
    columns, rows = max(1, round(rect.width / cell)), max(1, round(rect.height / cell))
    points = chart.normalised(x, y)
    points = points[(np.abs(points) < 1).all(axis=1)]
    across, down = ((1 + points * [1, -1]) / 2 * [columns, rows]).astype(int).T
    cells = down.clip(max=rows - 1) * columns + across.clip(max=columns - 1)
    counts = np.bincount(cells, minlength=rows * columns).reshape(rows, columns)
    fullness = np.sqrt(counts / max(int(counts.max()), 1))
    pixels = np.empty((rows, columns, 4), np.uint8)
    pixels[..., :3] = ink[:3]
    pixels[..., 3] = ink.alpha * np.where(counts, LONE + (CROWDED - LONE) * fullness, 0)
    return Raster(rect, pixels)
