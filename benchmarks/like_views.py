"""Each of the window's views as a lecturer would script it, to be redrawn with new paths."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scripted import GRID, LEVELS, blank_figure

from optviz.core.arrays import Matrix, Vector
from optviz.core.problem import Problem
from optviz.scene.model.stage import Stage

Update = Callable[[Sequence[Matrix]], None]
_made: dict[object, Update] = {}


def like_view(example: str, stage: Stage, size: tuple[int, int]) -> Update:
    """Cases that follow each other on one landscape share a figure."""
    key = example, stage.kind, stage.view.side_by_side, len(stage.traces)
    if key not in _made:
        _made.clear()
        figure = blank_figure(*size)
        parts = _parts(figure, stage)

        def redraw(paths: Sequence[Matrix]) -> None:
            for update in parts:
                update(paths)
            figure.canvas.draw()

        redraw([trace.path[:2] for trace in stage.traces])
        _made[key] = redraw
    return _made[key]


def _parts(figure: Any, stage: Stage) -> list[Update]:
    problem, corners, runs = stage.problem, stage.home.corners, range(len(stage.traces))
    if problem.size == 1:
        return [_curve(figure.add_subplot(), problem, corners)]
    if stage.kind == "space":
        slices = [
            _map(figure.add_subplot(3, 3, 3 * row + 3), problem, corners, pair, runs, GRID // 3)
            for row, pair in enumerate(combinations(range(3), 2))
        ]
        return [_space(figure.add_subplot(1, 3, (1, 2), projection="3d"), corners), *slices]
    if stage.view.side_by_side:
        cells = figure.subplots(1, len(runs))
        return [_map(cells[run], problem, corners, (0, 1), [run]) for run in runs]
    parts, columns = [], 2 if stage.kind == "both" or problem.fit else 1
    if stage.kind != "surface":
        parts.append(_map(figure.add_subplot(1, columns, 1), problem, corners, (0, 1), runs))
    if stage.kind != "contours":
        axes = figure.add_subplot(1, columns, columns, projection="3d")
        parts.append(_surface(axes, problem, corners))
    elif problem.fit:
        parts.append(_data(figure.add_subplot(1, 2, 2), problem))
    return parts


def _curve(axes: Any, problem: Problem, corners: Matrix) -> Update:
    x = np.linspace(*corners[:, 0], GRID)
    axes.plot(x, problem.objective.values([x]))
    (line,) = axes.plot([], [], "o-")
    return lambda paths: line.set_data(paths[0][:, 0], problem.objective.values(paths[0].T))


def _map(
    axes: Any,
    problem: Problem,
    corners: Matrix,
    pair: Sequence[int],
    runs: Sequence[int],
    grid: int = GRID,
) -> Update:
    """A slice goes through the end of the path, so it needs new contours each time."""
    u, v = np.meshgrid(*np.linspace(*corners[:, list(pair)], grid).T)
    lines = [axes.plot([], [], "o-")[0] for _ in runs]
    contours: list[Any] = []

    def contour(through: Vector) -> None:
        while contours:
            contours.pop().remove()
        x: list[Any] = through.tolist()
        x[pair[0]], x[pair[1]] = u, v
        values = np.broadcast_to(problem.objective.values(x), u.shape)
        levels = np.unique(np.nanquantile(values, np.linspace(0, 1, LEVELS + 2) ** 2))
        contours.append(axes.contourf(u, v, values, levels))
        contours.append(axes.contour(u, v, values, levels, colors="grey", linewidths=0.7))
        for constraint in problem.constraints:
            c = np.broadcast_to(constraint.function.values(x), u.shape)
            if c.min() < 0 < c.max():
                contours.append(axes.contour(u, v, c, [0], colors="red"))

    def update(paths: Sequence[Matrix]) -> None:
        if problem.size > 2 or not contours:
            contour(paths[0][-1])
        for line, run in zip(lines, runs, strict=True):
            line.set_data(*paths[run][:, list(pair)].T)

    axes.set(xlim=(u.min(), u.max()), ylim=(v.min(), v.max()))
    return update


def _surface(axes: Any, problem: Problem, corners: Matrix) -> Update:
    """On matplotlib's usual mesh, which is coarser than the window's."""
    u, v = np.meshgrid(*np.linspace(*corners, 50).T)
    axes.plot_surface(u, v, np.arcsinh(problem.objective.values([u, v])), cmap="viridis")
    (line,) = axes.plot([], [], [], "o-")
    return lambda paths: line.set_data_3d(
        *paths[0].T, np.arcsinh(problem.objective.values(paths[0].T))
    )


def _space(axes: Any, corners: Matrix) -> Update:
    """Only the path, since matplotlib has no level surfaces."""
    axes.set(**dict(zip(("xlim", "ylim", "zlim"), corners.T, strict=True)))
    (line,) = axes.plot([], [], [], "o-")
    return lambda paths: line.set_data_3d(*paths[0].T)


def _data(axes: Any, problem: Problem) -> Update:
    """The rows, and a line through what the model makes of them."""
    assert problem.fit
    x, *_, y = problem.fit.table.columns.values()
    squares = problem.minimised.sum_of_squares()
    axes.plot(x, y, "o")
    (line,) = axes.plot([], [])
    return lambda paths: line.set_data(x, y + squares.residuals(paths[0][-1]))
