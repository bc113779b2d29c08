"""Fully recorded runs against SciPy's unrecorded ones, and the size of a trace."""

import tracemalloc
from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize
from scripted import START, gradient, rosenbrock
from timing import Result, milliseconds, peak_megabytes

import optviz

ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"
ACCURACY = 1e-10
STARTS = [START, *np.random.default_rng(0).uniform(-2, 2, (19, 2))]


def against_scipy() -> Iterator[Result]:
    """Over twenty starts. Both stop at tolerances of 1e-8; evaluations count until f ≤ 1e-10."""
    for method, name in (("nelder-mead", "Nelder-Mead"), ("cg-pr-plus", "CG"), ("bfgs", "BFGS")):
        yield from _compare(method, name)


def _compare(method: str, name: str) -> Iterator[Result]:
    problem, jac = optviz.problem(ROSENBROCK), None if name == "Nelder-Mead" else gradient
    ours = theirs = np.full(len(STARTS), np.inf)
    for _ in range(5):
        ours = np.minimum(
            ours, milliseconds(lambda start: optviz.solve(problem, method, start), STARTS)
        )
        theirs = np.minimum(
            theirs,
            milliseconds(lambda x: minimize(rosenbrock, x, method=name, jac=jac, tol=1e-8), STARTS),
        )
    yield Result(
        f"{method} recorded and judged, against SciPy", ours.mean(), theirs.mean(), "ms", at_most=2
    )

    def our_count(start: np.ndarray) -> int:
        return next(
            row["evaluations"]
            for row in optviz.solve(problem, method, start).history
            if row["f"] <= ACCURACY
        )

    def their_count(start: np.ndarray) -> int:
        values: list[float] = []
        minimize(
            lambda x: values.append(rosenbrock(x)) or values[-1],
            start,
            method=name,
            jac=jac,
            tol=1e-8,
        )
        return next(
            (i for i, value in enumerate(values, start=1) if value <= ACCURACY), len(values)
        )

    counts = [np.mean([count(start) for start in STARTS]) for count in (our_count, their_count)]
    yield Result("Its evaluations to the same accuracy", *counts, "", at_most=1.25)


def trace_memory() -> Iterator[Result]:
    problem, sizes = optviz.problem(ROSENBROCK), []
    for iterations in (100_000, 10_000):
        tracemalloc.start()
        trace = optviz.solve(
            problem, "gradient-descent", START, max_iterations=iterations, rate=1e-4, tolerance=0
        )
        sizes.append(tracemalloc.get_traced_memory()[0] / trace.iterations)
        tracemalloc.stop()
    yield Result("Trace per iteration at 100,000, against 10,000", *sizes, "B", at_most=1.25)
    for method, options in (("gradient-descent", "rate=1e-4"), ("steepest-descent", "")):
        peak = peak_megabytes(
            "import optviz; from PySide6.QtCore import QTimer\n"
            "from PySide6.QtWidgets import QApplication\n"
            "p = optviz.problem('1e5(y - x^2)^2 + (1 - x)^2' if 'steep' in "
            f"{method!r} else {ROSENBROCK!r})\n"
            f"t = optviz.solve(p, {method!r}, {START}, max_iterations=100000,"
            f" tolerance=0, {options})\n"
            "assert t.iterations == 100000\n"
            "app = QApplication([]); QTimer.singleShot(3000, app.closeAllWindows); optviz.show(t)"
        )
        yield Result(
            f"Peak memory, the window on 100,000 iterations of {method}", peak, 500, "MB", at_most=1
        )
