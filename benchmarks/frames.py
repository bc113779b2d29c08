"""Frames of the whole window at 1920×1080, against matplotlib drawing the plot alone."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication
from scripted import HALF, MIDDLE, START, ContourPlot, blank_figure, rosenbrock
from timing import Result, milliseconds, taking_turns

from optviz.experiment.model import Experiment, RunSpec, View
from optviz.gui.latency import tuned_for_latency
from optviz.gui.window import Window
from optviz.paint.platform import application
from optviz.scene.views.projection import Motion
from optviz.scene.views.surface import MESH

SIZE = (1920, 1080)
FRAME = 1000 / 60


@contextmanager
def window_on(example: str, run: RunSpec | None = None, **view: object) -> Iterator[Window]:
    application()
    window = Window()
    window.resize(*SIZE)
    window.show()
    experiment = Experiment.of_example(example)
    window.session.editor.open(
        replace(experiment, runs=(run,) if run else experiment.runs, view=View(**view))
    )
    settle(window)
    for _ in range(100):  # let the typesetter load
        time.sleep(0.01)
        QApplication.processEvents()
    with tuned_for_latency():
        yield window
    window.close()
    window.deleteLater()


def settle(window: Window) -> None:
    while window.session.solver.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def frames_at(window: Window, times: Sequence[float]) -> Callable[[int], None]:
    def frame(number: int) -> None:
        window.session.player.seek(float(times[number % len(times)]))
        QApplication.processEvents()

    return frame


def playback() -> Iterator[Result]:
    """Forty steps at normal speed, which is 45 frames of motion each, with the camera still."""
    plot, times = ContourPlot(*SIZE), np.arange(0, 40, 1 / 45).tolist()
    with window_on("rosenbrock", follow=False) as window:
        path = window.session.trace.path
        ours, theirs = taking_turns(
            frames_at(window, times), lambda i: plot.redraw(path[: 1 + i // 45]), len(times), 100
        )
    yield Result("Playback frame, against a redraw", ours.mean(), theirs.mean(), "ms", at_least=13)
    yield Result(
        "Its 95th percentile, against 60 frames a second",
        np.quantile(ours, 0.95),
        FRAME,
        "ms",
        at_most=1,
    )

    plot.redraw(path[:1])
    canvas = plot.figure.canvas
    backdrop = canvas.copy_from_bbox(plot.figure.bbox)

    def blit(k: int) -> None:
        canvas.restore_region(backdrop)
        plot.show(path[:k])
        plot.axes.draw_artist(plot.path)

    yield Result(
        "Playback frame, against blitting the path alone",
        ours.mean(),
        milliseconds(blit, range(1, 41)).mean(),
        "ms",
    )


def zoom() -> Iterator[Result]:
    plot = ContourPlot(*SIZE)

    def recontour(number: int) -> None:
        plot.look_at(1 + 0.97**number * (MIDDLE - 1), 0.97**number * HALF)
        plot.redraw([START])

    for work, example, follow in (
        ("Zooming frame", "rosenbrock", True),
        ("Morphing frame", "one-wall", False),
    ):
        with window_on(example, follow=follow) as window:
            stage = window.session.stage
            moving = [
                t for t in np.arange(0.01, stage.timeline.length, 1 / 45) if stage.is_moving(t)
            ]
            ours, theirs = taking_turns(frames_at(window, moving), recontour, 300)
        yield Result(
            f"{work}, against contourf and a redraw", ours.mean(), theirs.mean(), "ms", at_least=10
        )


def orbit() -> Iterator[Result]:
    figure, lines = blank_figure(*SIZE), MESH[Motion.DRAGGED]
    axes = figure.add_subplot(projection="3d")
    x, y = np.meshgrid(np.linspace(-2, 2, lines), np.linspace(-1, 3, lines))
    axes.plot_surface(
        x, y, np.arcsinh(rosenbrock([x, y]) / 50), rcount=lines, ccount=lines, cmap="viridis"
    )

    def their_turn(number: int) -> None:
        axes.view_init(32, 10 * number)
        figure.canvas.draw()

    with window_on("rosenbrock", RunSpec("cg-pr"), kind="surface") as window:

        def turn(number: int) -> None:
            window.landscape.nudge(1, 0)
            QApplication.processEvents()

        ours, theirs = taking_turns(turn, their_turn, 360)
    yield Result(
        "Orbit frame, against plot_surface on the same mesh",
        ours.mean(),
        theirs.mean(),
        "ms",
        at_least=8,
    )


def long_run() -> Iterator[Result]:
    def descent(iterations: int) -> RunSpec:
        return RunSpec(
            "gradient-descent", {"rate": 1e-4, "tolerance": 0}, max_iterations=iterations
        )

    with (
        window_on("rosenbrock", descent(100_000), follow=False) as long,
        window_on("rosenbrock", descent(10_000), follow=False) as short,
    ):
        ends = [
            np.arange(-10, 0, 1 / 45) + window.session.trace.iterations for window in (long, short)
        ]
        turns = [(frames_at(long, ends[0]), []), (frames_at(short, ends[1]), [])]
        for first in range(0, 450, 45):
            for frame, times in turns:
                times.extend(milliseconds(frame, range(first, first + 45)))
    yield Result(
        "Frame at iteration 100,000, against 10,000",
        *(np.mean(times[45:]) for _, times in turns),
        "ms",
        at_most=1.25,
    )
