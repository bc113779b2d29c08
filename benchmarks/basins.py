"""Basin maps in the window, against a plain SciPy loop over the same starts.

    python benchmarks/basins.py

also makes the slow references: SciPy's loop over every start, and the full map, in which every
cell's run is followed to its end and judged. benchmarks/run.py times a seventh of that loop.
"""

import os
import time
from collections.abc import Iterator
from itertools import product

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from frames import settle, window_on
from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication
from scipy.optimize import minimize
from timing import HEADING, Result

from optviz.core.problem import Problem
from optviz.experiment.basins.grid import UNKNOWN
from optviz.experiment.basins.minima import FAILED
from optviz.experiment.batch import Job, run_jobs
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.gui.basins import MOST_ITERATIONS
from optviz.gui.window import Window
from optviz.scene.overlay.basins import BasinMap

EXAMPLES = ("himmelblau", "six-hump-camel", "rastrigin")
THEIR_METHODS = {
    "nelder-mead": "Nelder-Mead",
    "bfgs": "BFGS",
    "steepest-descent": "CG",
    "newton": "Newton-CG",
    "cg-pr-plus": "CG",
}
"""SciPy has no steepest descent, and no plain Newton's method."""
TARGET = 5


def against_scipy(in_full: bool = False) -> Iterator[Result]:
    """Each map is made twice: as a window's first, which starts the processes, and again."""
    first, later, rough, agreement = [], [], [], []
    with window_on(EXAMPLES[0]) as window:
        for example, method in product(EXAMPLES, THEIR_METHODS):
            case, spec = f"{method} on {example}", ProblemSpec.of_example(example)
            window.session.editor.open(Experiment(spec, (RunSpec(method),)))
            settle(window)
            window.basins.pool.close()
            shown, cold = _map_seconds(window)
            found, problem = window.basins.map, window.session.trace.problem
            theirs = _scipy_seconds(problem, THEIR_METHODS[method], found, 1 if in_full else 7)
            _, warm = _map_seconds(window)
            rough.append(Result(case, shown, theirs, "s", 20))
            first.append(Result(case, cold, theirs, "s", TARGET))
            later.append(Result(case, warm, theirs, "s", TARGET))
            yield later[-1]._replace(work=f"Basin map, {case}, against a SciPy loop")
            if in_full:
                agreement.append(_disagreement(case, spec, method, found))
                yield agreement[-1]._replace(work="Its cells that differ from the full map's")
    yield from _summary("Basin map", later)
    yield from _summary("A window's first basin map", first)
    yield from _summary("Rough basin map on screen", rough)
    allowed = [each._replace(theirs=each.theirs / TARGET) for each in rough]
    yield from _summary("The same, against the time allowed for the whole map", allowed)
    if agreement:
        worst = max(agreement, key=lambda each: each.ours)
        yield worst._replace(work=f"Cells that differ from the full map's, at worst ({worst.work})")


def _summary(work: str, results: list[Result]) -> Iterator[Result]:
    ranked = sorted(results, key=lambda each: each.theirs / each.ours)
    yield ranked[len(ranked) // 2]._replace(work=f"{work}: the median case")
    yield ranked[0]._replace(work=f"{work}: the worst ({ranked[0].work})")


def _map_seconds(window: Window) -> tuple[float, float]:
    """Until every cell has been painted in some colour, and until the map is finished."""
    began, rough = time.perf_counter(), None
    window.basins.start()
    while window.basins.worker.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        if rough is None and (window.basins.map.basin != UNKNOWN).all():
            QApplication.processEvents()
            rough = time.perf_counter() - began
    QApplication.processEvents()
    assert rough and window.basins.map.done == window.basins.map.basin.size
    return rough, time.perf_counter() - began


def _scipy_seconds(problem: Problem, method: str, found: BasinMap, every: int) -> float:
    starts = found.starts.reshape(-1, problem.size)
    gradient = None if method == "Nelder-Mead" else problem.gradient
    hessian = problem.hessian if method == "Newton-CG" else None
    began = time.perf_counter()
    for start in starts[::every]:
        minimize(problem.objective.value, start, (), method, gradient, hessian, tol=1e-8)
    return (time.perf_counter() - began) * len(starts) / len(starts[::every])


def _disagreement(case: str, spec: ProblemSpec, method: str, found: BasinMap) -> Result:
    starts = found.starts.reshape(found.basin.size, -1).tolist()
    jobs = [Job(spec, RunSpec(method, {}, tuple(x), MOST_ITERATIONS)) for x in starts]
    wrong = 0
    for group in run_jobs(jobs, 64):
        for index, outcome in group:
            basin = found.basin.flat[index]
            if basin == FAILED or outcome.status != "optimum":
                wrong += (basin == FAILED) != (outcome.status != "optimum")
            else:
                wrong += not np.allclose(found.minima[basin], outcome.x, atol=1e-3)
    return Result(case, 100 * wrong / len(jobs), 1, "%", at_most=1)


if __name__ == "__main__":
    print(HEADING)
    for result in against_scipy(in_full=True):
        print(result, flush=True)
