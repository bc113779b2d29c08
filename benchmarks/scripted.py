"""The reference: Rosenbrock's function as a lecturer would script it with matplotlib."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

LEVELS = 15
GRID = 300
START = (-1.2, 1.0)
MIDDLE, HALF = np.array([0.0, 0.7]), np.array([2.2, 1.7])


def rosenbrock(x: Any) -> Any:
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def gradient(x: Any) -> Any:
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


def blank_figure(width: int, height: int) -> Figure:
    figure = Figure((width / 100, height / 100), dpi=100)
    FigureCanvasAgg(figure)
    return figure


class ContourPlot:
    """Filled contours with their lines, as many as optviz draws, and a path."""

    def __init__(self, width: int, height: int) -> None:
        self.figure = blank_figure(width, height)
        self.axes = self.figure.add_subplot()
        self._contours: list[Any] = []
        (self.path,) = self.axes.plot([], [], "o-", color="black")
        self.look_at(MIDDLE, HALF)

    def look_at(self, middle: Any, half: Any) -> None:
        x, y = np.meshgrid(*np.linspace(middle - half, middle + half, GRID).T)
        values = rosenbrock([x, y])
        levels = np.quantile(values, np.linspace(0, 1, LEVELS + 2) ** 2)
        for each in self._contours:
            each.remove()
        self._contours = [
            self.axes.contourf(x, y, values, levels),
            self.axes.contour(x, y, values, levels, colors="grey", linewidths=0.7),
        ]
        self.axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))

    def show(self, points: Any) -> None:
        self.path.set_data(*np.transpose(points))

    def redraw(self, points: Any) -> None:
        self.show(points)
        self.figure.canvas.draw()
