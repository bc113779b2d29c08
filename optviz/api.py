"""The Python interface. Bad input raises a ValueError whose message names the cause.

The imports are lazy, so that `import optviz` is quick and brings in no Qt.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

lazy from numpy.typing import ArrayLike

from optviz.core.errors import InputError
lazy from optviz.core import limits
lazy from optviz.core.problem import Problem, as_point
lazy from optviz.core.tabular.reading import read_table, table_from_columns
lazy from optviz.core.trace import Trace
lazy from optviz.embedding.minimize import ScipyMethod
lazy from optviz.embedding.notebook import Playable, display, is_in_a_notebook
lazy from optviz.experiment.files import lesson, load
lazy from optviz.experiment.model import VIEWS, Experiment, RunSpec, View
lazy from optviz.experiment.solving import noted, solve_run
lazy from optviz.exporters import formats
lazy from optviz.exporters.settings import Settings, read_parts, read_size, read_span, with_camera
lazy from optviz.formula import read_problem
lazy from optviz.gui.app import show_traces
lazy from optviz.paint.platform import application
lazy from optviz.python import (
    Draft,
    Unsettled,
    formula_problem,
    function_problem,
    sort_constraints,
    with_reading,
)
lazy from optviz.scene.model.stage import Stage, check_view

Formula = str | Callable[..., Any]


def problem(
    objective: Formula,
    subject_to: Any = (),
    *,
    maximize: bool = False,
    parameters: Mapping[str, float] | None = None,
    gradient: Callable[..., Any] | bool | None = None,
    bounds: Any = None,
    args: Any = (),
    unknowns: str | Sequence[str] = (),
    data: Any = None,
) -> Problem:
    """A problem from a formula or a whole statement, or from a Python function.

    `unknowns` names a formula's variables. A function takes one array, or one number for each.

    `data` is a table's path, or a mapping of columns such as a DataFrame. A formula may use the
    columns by name: "y ~ a x + b" fits by least squares, and sum(…) and mean(…) run over the rows.

    A function is differentiated by finite differences unless its `gradient` is given; True means
    that it returns the value and the gradient. A constraint is a formula such as "x + y <= 1", a
    function that must not be negative, or one of SciPy's dicts or objects. `bounds` and `args`
    are those of `scipy.optimize.minimize`.
    """
    texts, rules = sort_constraints(subject_to)
    names = unknowns.replace(",", " ").split() if isinstance(unknowns, str) else unknowns
    if not isinstance(names, Sequence) or (names and callable(objective)):
        raise InputError("unknowns is a list of the names in a formula, such as ['x', 'h'].")
    if callable(objective) and data is not None:
        raise InputError("data goes with a formula. Give a function its data as args=(…).")
    if callable(objective):
        return function_problem(
            objective, gradient, args, texts, rules, bounds, parameters or {}, maximize
        )
    if not isinstance(objective, str):
        raise InputError(f"Expected a formula or a function, not {objective!r}.")
    if gradient is not None and gradient is not False:
        raise InputError("A formula is differentiated exactly, so it takes no gradient.")
    if not isinstance(args, tuple) or args:
        raise InputError("A formula takes no args. Give its numbers as parameters={'a': 2}.")
    given, table = dict(parameters or {}), None
    if data is not None:
        is_path = isinstance(data, str | PathLike)
        if not (is_path or hasattr(data, "items")):
            raise InputError("data is a path, or a mapping of columns such as {'x': [1, 2, 3]}.")
        table = read_table(Path(data)) if is_path else table_from_columns(data)

    def read(more: Sequence[str], size: int | None) -> Problem:
        return read_problem(objective, [*texts, *more], given, maximize, names, size, table)

    return formula_problem(read, rules, bounds)


def solve(
    problem: Problem,
    method: str | None = None,
    start: ArrayLike | None = None,
    *,
    max_iterations: int | None = None,
    **options: Any,
) -> Trace:
    """Run a method, named by its id, with any of its options; by default, one that suits.

    The result has `x`, `f`, `status`, `message` and `history`. In a notebook it shows a player.
    """
    if not isinstance(problem, Problem):
        raise InputError("solve needs a problem first: make one with optviz.problem(...).")
    point = None if start is None else tuple(as_point(start).tolist())
    notes: tuple[str, ...] = ()
    with_size = problem.with_size if isinstance(problem, Unsettled) else None
    if with_size and point and len(point) != problem.size:
        problem = with_size(len(point))
    if isinstance(problem, Draft):
        problem, point, notes = problem.finish(point)
    trace = solve_run(problem, RunSpec(method, options, point, max_iterations))
    return Playable.of(noted(with_reading(trace), *notes))


def scipy_method(method: str | None = None) -> Callable[..., Any]:
    """A `method=` for `scipy.optimize.minimize`, whose result then also has `trace`.

    `method` is an id, as for `solve`, in any letter case.
    """
    if not isinstance(method, str | None):
        raise InputError(f"Expected a method's id, such as 'bfgs', not {method!r}.")
    if find_spec("scipy") is None:
        raise InputError("scipy_method is for SciPy, which is not installed. Use optviz.solve.")
    return ScipyMethod.named(method)


def export(
    trace: Trace | Sequence[Trace] | str | PathLike[str],
    path: str | PathLike[str],
    *,
    size: tuple[int, int] | str = (1280, 720),
    fps: float = 30,
    seconds: float | None = None,
    view: str = "auto",
    theme: str = "light",
    camera: str = "follow",
    include: str | Sequence[str] | None = None,
    layout: str = "single",
    steps: tuple[int, int | None] | None = None,
) -> None:
    """Write a trace, or a race of several, in the format that the file's extension names.

    ".vtt" is for the captions of the film that the same arguments would give.
    `theme` is "light", "dark" or "print", and `camera` is "follow" or "still". `include` names
    the parts around the plot, such as ["formula", "pseudo-code"]; [] leaves only the plot.
    Including "working" adds each iteration's arithmetic, to a picture or to a table.

    `layout` is "single", "frames", "handout", "working" or "exercise". `steps` is the first and
    the last to show; for the last two layouts, these are iterations.

    With `layout="lesson"`, give a lesson's file or a built-in lesson's id in place of a trace.
    All its pages are written as they are, to ".pdf" or ".html"; `size` and `theme` apply.
    """
    if view not in VIEWS:
        raise InputError(f"The view must be one of {', '.join(VIEWS)}, not {view!r}.")
    pixels: Any = (
        read_size(size)
        if isinstance(size, str)
        else tuple(size)
        if isinstance(size, list)
        else size
    )
    parts, span = read_parts(include), read_span(steps)
    settings = Settings(
        pixels, fps, seconds, theme, parts, span or (0, None), layout=layout, iterations=span
    )
    if layout == "lesson":
        formats.export_lesson(_lesson(trace), Path(path), settings)
        return
    if isinstance(trace, str | PathLike):
        raise InputError('Expected a result of optviz.solve. A lesson needs layout="lesson".')
    traces = _traces(trace)
    check_view(view, traces[0].problem.size)
    formats.export(Stage(traces, with_camera(View(view), camera)), Path(path), settings)


def show(trace: Trace | Sequence[Trace]) -> None:
    """Open the window on a trace, or a race of several, and return when it is closed.

    In a notebook, show the player under the cell instead, and return at once.
    """
    traces = _traces(trace)
    if is_in_a_notebook():
        display(traces)
        return
    application()
    show_traces(traces)


def _lesson(given: object) -> Experiment:
    if not isinstance(given, str | PathLike):
        raise InputError(
            "A trace has no pages. For the lesson layout, give a lesson's file or its id."
        )
    is_id = isinstance(given, str) and given == Path(given).stem
    return lesson(str(given)) if is_id else load(Path(given))


def _traces(given: Trace | Sequence[Trace]) -> list[Trace]:
    traces = list(given) if isinstance(given, Sequence) else [given]
    if not (0 < len(traces) <= limits.RUNS and all(isinstance(each, Trace) for each in traces)):
        raise InputError(f"Expected a result of optviz.solve, or a list of up to {limits.RUNS}.")
    described = {
        (t.problem.formulas, t.problem.variables, t.problem.maximize, *t.problem.parameters.items())
        for t in traces
    }
    origins = {getattr(t.problem.objective, "origin", None) for t in traces}
    tables = {t.problem.fit.table if t.problem.fit else None for t in traces}
    if len(described) > 1 or len(origins) > 1 or len(tables) > 1:
        raise InputError("Runs that are shown together must be of the same problem.")
    return traces
