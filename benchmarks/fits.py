"""Fits to data: their time against SciPy's, their memory, and dragging against Rosenbrock's.

    python benchmarks/fits.py FOLDER

checks fits against certified values instead. The folder has a CSV file for each, and fits.json:
{"cases": [{"id": the file's stem, "model": "y ~ …", "starts": [[…], …], "certified": […]}, …]}.
"""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from frames import settle, window_on
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from scipy.optimize import least_squares
from timing import Result, milliseconds, peak_megabytes

import optviz
from optviz.core.tabular.table import Table
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.problems import build_problem
from optviz.gui.window import Window
from optviz.methods import UNCONSTRAINED

DECAY = "v ~ a exp(-t/T) + c"
MANY_ROWS = 100_000
DIGITS = 5
MOVES = range(0, 48, 3)
"""How far the mouse has gone at each frame, in pixels."""
DRAGGING_ROWS = """
from optviz.gui.latency import tuned_for_latency
from optviz.gui.window import Window

def settle():
    while window.session.solver.busy:
        app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    app.processEvents()

window = Window()
window.resize(1920, 1080)
window.show()
window.session.editor.open_traces([trace])
settle()
with tuned_for_latency():
    for row in range(4, 300):
        window.session.editor.move_datum(row, {"t": 1.0, "v": 1.0})
        window.session.editor.end_gesture()
    for row in range(4):
        for move in range(25):
            window.session.editor.move_datum(row, {"t": 1 + move / 25, "v": move / 10})
            settle()
        window.session.editor.end_gesture()
        settle()
window.close()
"""
"""Enough quick drags to fill the undo history, and then four in which every move is drawn."""


def decay(rows: int, offset: float = 1.0) -> dict[str, np.ndarray]:
    t = np.linspace(0, 10, rows)
    return {"t": t, "v": 3 * np.exp(-t / 2) + np.random.default_rng(0).normal(offset, 0.05, rows)}


def against_least_squares() -> Iterator[Result]:
    """The best of five. Ours includes reading the formula; SciPy is always given the start."""
    data, start = decay(MANY_ROWS), [1.0, 0.0, 1.0]
    t, v = data.values()

    def ours(start: list[float] | None) -> None:
        assert optviz.solve(optviz.problem(DECAY, data=data), start=start).status == "optimum"

    def theirs(start: list[float]) -> None:
        assert least_squares(lambda p: p[0] * np.exp(-t / p[2]) + p[1] - v, start).success

    times = [[*milliseconds(ours, [start, None]), *milliseconds(theirs, [start])] for _ in range(5)]
    given, found, reference = np.min(times, axis=0)
    work = "A fit to 100,000 rows, judged, against least_squares"
    yield Result(work, given, reference, "ms", at_most=2)
    yield Result("The same, finding its own start", found, reference, "ms", at_most=2)


def memory() -> Iterator[Result]:
    fit = (
        "import numpy as np, optviz; from PySide6.QtCore import QEventLoop, QTimer\n"
        "from PySide6.QtWidgets import QApplication\n"
        f"t = np.linspace(0, 10, {MANY_ROWS})\n"
        "noise = np.random.default_rng(0).normal(1, 0.05, t.size)\n"
        f"p = optviz.problem({DECAY!r}, data=dict(t=t, v=3 * np.exp(-t / 2) + noise))\n"
        "app = QApplication([]); trace = optviz.solve(p)\n"
    )
    peak = peak_megabytes(fit + "QTimer.singleShot(5000, app.closeAllWindows); optviz.show(trace)")
    yield Result("Peak memory, the window on a fit to 100,000 rows", peak, 500, "MB", at_most=1)
    peak = peak_megabytes(fit + DRAGGING_ROWS)
    yield Result("The same, over 300 drags of its data points", peak, 500, "MB", at_most=1)


def drag() -> Iterator[Result]:
    """Both have two unknowns, and take turns, with each method that suits them."""
    spec = ProblemSpec("v ~ a exp(-t/T)", start=(1.5, 3.5), data=Table(decay(100, offset=0.0)))
    specs, results = (spec, ProblemSpec.of_example("rosenbrock")), []
    with window_on("rosenbrock") as window:
        for method, kind in UNCONSTRAINED.items():
            if any(kind.unsuited(build_problem(each)) for each in specs):
                continue
            times: list[list[float]] = [[], []]
            for turn in range(4):
                window.session.editor.open(Experiment(specs[turn % 2], (RunSpec(method),)))
                settle(window)
                with _dragging(window) as move:
                    times[turn % 2] += milliseconds(move, MOVES)[1:].tolist()
            results.append(Result(method, *np.median(times, axis=1), "ms", at_most=1.25))
    results.sort(key=lambda each: each.ours / each.theirs)
    work = "Dragging the start of a fit to 100 rows, against Rosenbrock"
    usual = next(each for each in results if each.work == "levenberg-marquardt")
    yield usual._replace(work=f"{work}, with {usual.work}")
    yield results[len(results) // 2]._replace(work=f"The median of {len(results)} methods")
    yield results[-1]._replace(work=f"The worst of them: {results[-1].work}")


@contextmanager
def _dragging(window: Window) -> Iterator[Callable[[int], None]]:
    projection = window.landscape.picture.panes[0].projection
    x, y = projection.pixels(window.session.trace.path[:1])[0].astype(int).tolist()
    QTest.mousePress(window.landscape, Qt.MouseButton.LeftButton, pos=QPoint(x, y))

    def move(number: int) -> None:
        before = window.session.trace
        QTest.mouseMove(window.landscape, QPoint(x + 10 + number, y + number // 2))
        settle(window)
        assert window.session.trace is not before

    yield move
    QTest.mouseRelease(window.landscape, Qt.MouseButton.LeftButton)


def check_certified(folder: Path) -> bool:
    """With no method named, from each start."""
    passed = []
    for case in json.loads((folder / "fits.json").read_text(encoding="utf-8"))["cases"]:
        problem = optviz.problem(case["model"], data=folder / f"{case['id']}.csv")
        for start in case["starts"]:
            trace = optviz.solve(problem, start=start)
            digits = -np.log10(max(np.abs(trace.x / case["certified"] - 1).max(), 1e-16))
            passed.append(digits >= DIGITS and trace.status == "optimum")
            print(f"{case['id']:10} {digits:4.1f} digits  {trace.status:8} {trace.method.id}")
    print(f"{sum(passed)} of {len(passed)} are optima that are right to {DIGITS} digits.")
    return all(passed)


if __name__ == "__main__":
    sys.exit(not check_certified(Path(sys.argv[1])) if sys.argv[1:] else __doc__)
