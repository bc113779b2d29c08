"""Frames of the whole window at 1920×1080, against matplotlib drawing the plot alone."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.optimize import minimize
from scripted import START, ContourPlot, blank_figure, gradient, rosenbrock
from timing import Result, milliseconds

from optviz.experiment.model import Experiment, RunSpec, View
from optviz.gui.app import SWITCH_INTERVAL
from optviz.gui.window import Window
from optviz.gui.worker import Worker
from optviz.paint.platform import application
from optviz.scene.surface import COARSE

SIZE = (1920, 1080)
FRAME = 1000 / 60


@contextmanager
def window_on(example: str, run: RunSpec | None = None, **view: object) -> Iterator[Window]:
    application(window=True)
    interval, window = sys.getswitchinterval(), Window()
    sys.setswitchinterval(SWITCH_INTERVAL)
    window.resize(*SIZE)
    window.show()
    experiment = Experiment.of_example(example)
    window.session.open(replace(experiment, runs=(run,) if run else experiment.runs, view=View(**view)))
    settle(window)
    yield window
    window.close()
    sys.setswitchinterval(interval)


def settle(window: Window) -> None:
    workers = window.findChildren(Worker)
    while any(worker.busy for worker in workers):
        time.sleep(2e-4)
        QApplication.processEvents()
    QApplication.processEvents()


def frame_times(window: Window, times: list[float]) -> np.ndarray:
    def frame(t: float) -> None:
        window.session.seek(t)
        QApplication.processEvents()

    frame(times[0])
    return milliseconds(frame, times[1:])


def playback() -> Iterator[Result]:
    """Forty steps at normal speed, which is 45 frames of motion each, with the camera still."""
    with window_on("rosenbrock", follow=False) as window:
        ours = frame_times(window, list(np.arange(0, 40, 1 / 45)))
        path = window.session.trace.path
    plot = ContourPlot(*SIZE)
    theirs = milliseconds(lambda k: plot.redraw(path[:k]), range(1, 41))
    yield Result("Playback frame, against a redraw", ours.mean(), theirs.mean(), "ms", at_least=10)
    yield Result("Its 95th percentile, against 60 frames a second", np.quantile(ours, 0.95), FRAME, "ms", at_most=1)

    plot.redraw(path[:1])
    canvas = plot.figure.canvas
    backdrop = canvas.copy_from_bbox(plot.figure.bbox)

    def blit(k: int) -> None:
        canvas.restore_region(backdrop)
        plot.show(path[:k])
        plot.axes.draw_artist(plot.path)

    yield Result("Playback frame, against blitting the path alone", ours.mean(), milliseconds(blit, range(1, 41)).mean(), "ms")


def zoom() -> Iterator[Result]:
    plot = ContourPlot(*SIZE)
    theirs = milliseconds(lambda z: (plot.look_at(z), plot.redraw([START])), np.geomspace(1, 1e-3, 20)).mean()
    for work, example, view in (
        ("Zooming frame", "rosenbrock", {}),
        ("Morphing frame", "one-wall", {"follow": False}),
    ):
        with window_on(example, **view) as window:
            stage = window.session.stage
            moving = [t for t in np.arange(0.01, min(stage.timeline.length, 60), 1 / 15) if stage.is_moving(t)]
            ours = frame_times(window, moving[:150])
        yield Result(f"{work}, against contourf and a redraw", ours.mean(), theirs, "ms", at_least=4)


def drag() -> Iterator[Result]:
    for method, theirs_name in (("nelder-mead", "Nelder-Mead"), ("bfgs", "BFGS")):
        with window_on("rosenbrock", RunSpec(method)) as window:
            landscape, starts = window.landscape, []
            x, y = landscape.picture.panes[0].lens.pixels(np.array([START]))[0].astype(int).tolist()
            QTest.mousePress(landscape, Qt.MouseButton.LeftButton, pos=QPoint(x, y))

            def move(i: int, x: int = x, y: int = y, window: Window = window, starts: list = starts) -> None:
                QTest.mouseMove(window.landscape, QPoint(x + 4 * i, y + 2 * i))
                settle(window)
                starts.append(window.session.trace.path[0])

            ours = milliseconds(move, range(3, 63))
            QTest.mouseRelease(landscape, Qt.MouseButton.LeftButton)
        assert len({tuple(start) for start in starts}) == len(starts)
        plot = ContourPlot(*SIZE)

        def scripted(start: np.ndarray, name: str = theirs_name, plot: ContourPlot = plot) -> None:
            path = [start]
            minimize(rosenbrock, start, method=name, jac=gradient if name == "BFGS" else None, tol=1e-8, callback=path.append)
            plot.redraw(path)

        theirs = milliseconds(scripted, starts[::3])
        yield Result(f"Dragging the start with {method}, against SciPy and a redraw", ours.mean(), theirs.mean(), "ms", at_least=5)


def orbit() -> Iterator[Result]:
    with window_on("rosenbrock", RunSpec("cg-pr"), kind="surface") as window:
        ours = milliseconds(lambda _: (window.landscape.nudge(1, 0), QApplication.processEvents()), range(40))
    figure = blank_figure(*SIZE)
    axes = figure.add_subplot(projection="3d")
    x, y = np.meshgrid(np.linspace(-2, 2, COARSE), np.linspace(-1, 3, COARSE))
    axes.plot_surface(x, y, np.arcsinh(rosenbrock([x, y]) / 50), rcount=COARSE, ccount=COARSE, cmap="viridis")
    theirs = milliseconds(lambda i: (axes.view_init(32, 10 * i), figure.canvas.draw()), range(21))[1:]
    yield Result("Orbit frame, against plot_surface on the same mesh", ours.mean(), theirs.mean(), "ms", at_least=5)


def long_run() -> Iterator[Result]:
    times = []
    for iterations in (100_000, 10_000):
        run = RunSpec("gradient-descent", {"rate": 1e-4, "tolerance": 0}, max_iterations=iterations)
        with window_on("rosenbrock", run, follow=False) as window:
            assert window.session.trace.iterations == iterations
            times.append(frame_times(window, list(np.arange(iterations - 10, iterations, 1 / 45))).mean())
    yield Result("Frame at iteration 100,000, against 10,000", *times, "ms", at_most=1.25)
