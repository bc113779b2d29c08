"""Dragging the start with every method and in every view, against SciPy and a matplotlib redraw.

python benchmarks/drags.py [WORD ...]    # a line for each case, or for those that have a word
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from counterparts import scipy_path
from frames import SIZE, window_on
from like_views import like_view
from PySide6.QtCore import QEventLoop, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from timing import Result, milliseconds

from optviz.catalogue import examples
from optviz.core.method import Family
from optviz.experiment.model import Experiment, RunSpec, View
from optviz.gui.window import Window
from optviz.gui.worker import Worker
from optviz.methods import METHODS
from optviz.scene.layout.handles import Handle, dragged_to
from optviz.state.navigation import tidy

OUR_FRAMES, THEIR_FRAMES = 9, 3
STRIDE = 3
"""In pixels, how far the mouse goes between frames."""


class Case(NamedTuple):
    example: str
    runs: Sequence[RunSpec]
    view: View = View()
    seen: str = ""

    def __str__(self) -> str:
        methods = ", ".join(
            " over ".join(filter(None, [run.method, run.options.get("inner")])) for run in self.runs
        )
        return f"{methods} on {self.example}" + (f", {self.seen}" if self.seen else "")


def of_method(method: str) -> Case:
    """On Rosenbrock's function, in a disc if need be, unless it is for another kind of problem."""
    family = METHODS[method].family
    if family is Family.ONE_VARIABLE:
        return Case("double-well", [RunSpec(method)])
    if method == "vasilev":  # it diverges in the disc
        return Case("zecevic-1", [RunSpec(method)])
    if family is Family.CONSTRAINED:
        return Case("rosenbrock-disc", [RunSpec(method)])
    if family in (Family.PROGRAMMING, Family.GLOBAL, Family.MODELS) or method == "sgd":
        for example in examples():
            if (run := Experiment.of_example(example).runs[0]).method == method:
                return Case(example, [run])
    return Case("rosenbrock", [RunSpec(method)])


def cases() -> Iterator[Case]:
    yield from map(of_method, METHODS)
    simplex, descent, sumt, bfgs = map(RunSpec, ("nelder-mead", "steepest-descent", "sumt", "bfgs"))
    yield Case("rosenbrock-disc", [RunSpec("shifted-penalty", {"inner": "nelder-mead"})])
    yield Case("fit-decay", [RunSpec("levenberg-marquardt")])
    for kind in ("surface", "both"):
        yield Case("rosenbrock", [simplex], View(kind=kind), f"{kind} view")
        yield Case("rosenbrock-disc", [sumt], View(kind=kind), f"{kind} view")
    yield Case("ellipsoid", [simplex], seen="space view")
    yield Case("box-in-sphere", [sumt], seen="space view")
    yield Case("wood", [bfgs], View(plane=(1, 2)), "a slice")
    yield Case("rosen-suzuki", [sumt], View(plane=(1, 2)), "a slice")
    yield Case("rosenbrock", [simplex, descent, bfgs], seen="a race")
    yield Case("rosenbrock", [simplex, descent, bfgs], View(side_by_side=True), "side by side")


def mover(window: Window) -> Callable[[int], None]:
    """Press the mouse on the start. Each call then moves it, and waits for the painted frame."""
    session, landscape = window.session, window.landscape
    projection = landscape.picture.panes[0].projection
    start, end = projection.pixels(session.trace.path[[0, -1]])
    heading = (end - start) / np.hypot(*(end - start))  # which keeps a feasible start feasible
    handle, places = Handle(0, session.trace.path[0]), {}
    for pixel in np.round(start + np.outer(8 + STRIDE * np.arange(60), heading)).tolist():
        to = dragged_to(projection, handle, *pixel)  # neighbouring pixels may give one start
        if to is not None and np.any(to != handle.at):
            places.setdefault(tidy(to, projection), QPoint(*map(int, pixel)))
    pixels = list(places.values())
    QTest.mousePress(landscape, Qt.MouseButton.LeftButton, pos=QPoint(*map(round, start)))

    def move(number: int) -> None:
        before = session.experiment, session.stage
        QTest.mouseMove(landscape, pixels[number])
        assert session.experiment != before[0], "Nothing was dragged."
        while session.stage is before[1]:
            assert session.solver.busy, session.solver.error
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        QApplication.processEvents()

    return move


def measure(window: Window, case: Case) -> Result:
    """The median frame of each side, after one that warms it up."""
    session = window.session
    session.editor.open(
        replace(Experiment.of_example(case.example), runs=tuple(case.runs), view=case.view)
    )
    rest(window)
    assert not session.solver.error, f"{case}: {session.solver.error}"
    stage, move, starts = session.stage, mover(window), []

    def ours(number: int) -> None:
        move(number)
        starts.append(session.trace.path[0])

    our_times = milliseconds(ours, range(1 + OUR_FRAMES))[1:]
    QTest.mouseRelease(window.landscape, Qt.MouseButton.LeftButton)
    rest(window)
    redraw = like_view(case.example, stage, SIZE)

    def theirs(start: np.ndarray) -> None:
        redraw(
            [scipy_path(trace.method, stage.problem, start, stage.home) for trace in stage.traces]
        )

    their_times = milliseconds(theirs, starts[1 :: OUR_FRAMES // THEIR_FRAMES])
    return Result(str(case), np.median(our_times), np.median(their_times), "ms")


def rest(window: Window) -> None:
    """Until none of the window's threads has work, as when a user reaches for the start."""
    QApplication.processEvents()
    while any(worker.busy for worker in window.findChildren(Worker)):
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def each_case(words: Sequence[str] = ()) -> Iterator[Result]:
    with window_on("rosenbrock") as window:
        for case in cases():
            if not words or any(word in str(case) for word in words):
                yield measure(window, case)


def drag() -> Iterator[Result]:
    results = sorted(each_case(), key=lambda result: result.theirs / result.ours)
    median, worst = results[(len(results) - 1) // 2], results[0]
    work = "Dragging the start, against SciPy and a redraw"
    yield median._replace(work=f"{work}: the median of {len(results)} cases", at_least=6)
    yield worst._replace(work=f"The worst of them: {worst.work}", at_least=4)


if __name__ == "__main__":
    for result in each_case(sys.argv[1:]):
        print(result, flush=True)
