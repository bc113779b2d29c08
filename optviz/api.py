"""The Python interface. Bad input raises a ValueError whose message names the cause.

Each function imports what it needs when it is called, so that `import optviz` is quick and
brings in no Qt.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optviz.core.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from optviz.core.problem import Problem
    from optviz.core.trace import Trace

Formula = str | Callable[[Any], Any]


def problem(
    objective: Formula,
    subject_to: Formula | Iterable[Formula] = (),
    *,
    maximize: bool = False,
    parameters: Mapping[str, float] | None = None,
    gradient: Callable[[Any], Any] | None = None,
) -> Problem:
    """A problem from a formula, or from a Python function of one array.

    A function is differentiated by finite differences unless its `gradient` is given. A
    constraint is a formula such as "x + y <= 1", or a function that must not be negative.
    """
    from optviz.core.function import PythonFunction
    from optviz.core.problem import Constraint, Problem
    from optviz.formula import read_constraints, read_problem

    single = isinstance(subject_to, str) or not isinstance(subject_to, Iterable)
    given: list[Any] = [] if subject_to is None else [subject_to] if single else list(subject_to)  # type: ignore[arg-type]
    for each in (objective, *given):
        if not (isinstance(each, str) or callable(each)):
            raise InputError(f"Expected a formula or a function, not {each!r}.")
    texts = [each for each in given if isinstance(each, str)]
    functions = tuple(
        Constraint(
            PythonFunction(each), False, f"{getattr(each, '__name__', 'c')}(x) >= 0", r"c(x) \ge 0"
        )
        for each in given
        if callable(each)
    )
    if isinstance(objective, str):
        if gradient is not None:
            raise InputError("A formula is differentiated exactly, so it takes no gradient.")
        read = read_problem(objective, texts, parameters, maximize)
        return replace(
            read,
            constraints=read.constraints + functions,
            formulas=None if functions else read.formulas,
        )
    constraints = (*read_constraints(texts, parameters or {}), *functions)
    return Problem(PythonFunction(objective, gradient), (), constraints, maximize)


def solve(
    problem: Problem,
    method: str | None = None,
    start: ArrayLike | None = None,
    *,
    max_iterations: int | None = None,
    **options: Any,
) -> Trace:
    """Run a method, named by its id, with any of its options; by default, one that suits.

    The result has `x`, `f`, `status`, `message` and `history`.
    """
    from optviz.core.problem import Problem, as_point
    from optviz.experiment.model import RunSpec
    from optviz.experiment.solving import solve_run

    if not isinstance(problem, Problem):
        raise InputError("solve needs a problem first: make one with optviz.problem(...).")
    point = None if start is None else tuple(as_point(start).tolist())
    if not problem.variables:
        if point is None:
            raise InputError(
                "A Python function needs a start, which tells how many variables it has."
            )
        problem = problem.sized(len(point))
    return solve_run(problem, RunSpec(method, options, point, max_iterations))


def export(
    trace: Trace | Sequence[Trace],
    path: str | PathLike[str],
    *,
    size: tuple[int, int] | str = (1280, 720),
    fps: float = 30,
    seconds: float | None = None,
    view: str = "auto",
    theme: str = "light",
) -> None:
    """Write a trace, or a race of several, in the format that the file's extension names."""
    from optviz.experiment.model import VIEWS, View
    from optviz.exporters import formats
    from optviz.exporters.settings import Settings, read_size
    from optviz.scene.stage import Stage, check_view

    traces = _traces(trace)
    if view not in VIEWS:
        raise InputError(f"The view must be one of {', '.join(VIEWS)}, not {view!r}.")
    check_view(view, traces[0].problem.size)
    pixels: Any = (
        read_size(size)
        if isinstance(size, str)
        else tuple(size)
        if isinstance(size, list)
        else size
    )
    formats.export(Stage(traces, View(view)), Path(path), Settings(pixels, fps, seconds, theme))


def show(trace: Trace | Sequence[Trace]) -> None:
    """Open the window on a trace, or a race of several, and return when it is closed."""
    from optviz.paint.platform import application

    traces = _traces(trace)
    application(window=True)
    from optviz.gui.app import show_traces

    show_traces(traces)


def _traces(given: Trace | Sequence[Trace]) -> list[Trace]:
    from optviz.core import limits
    from optviz.core.trace import Trace

    traces = list(given) if isinstance(given, Sequence) else [given]
    if not (0 < len(traces) <= limits.RUNS and all(isinstance(each, Trace) for each in traces)):
        raise InputError(f"Expected a result of optviz.solve, or a list of up to {limits.RUNS}.")
    described = {
        (t.problem.formulas, t.problem.variables, t.problem.maximize, *t.problem.parameters.items())
        for t in traces
    }
    if len(described) > 1 or (
        not traces[0].problem.text and len({t.problem.objective for t in traces}) > 1
    ):
        raise InputError("Runs that are shown together must be of the same problem.")
    return traces
