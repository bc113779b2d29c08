"""The options that describe a problem and its runs, shared by `run` and `export`."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from optviz.core import limits
from optviz.core.errors import InputError, OptionError
from optviz.core.text import listed, num, quoted
lazy from optviz.core.tabular.reading import is_table_file, read_table
lazy from optviz.core.tabular.table import Table
lazy from optviz.core.trace import Trace
lazy from optviz.experiment import files
lazy from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
lazy from optviz.experiment.problems import build_problem
lazy from optviz.experiment.solving import accepted_options, noted, solve_experiment, with_advice
lazy from optviz.formula import read_number, read_point
lazy from optviz.formula.syntax.tokens import canonical
lazy from optviz.methods import own


def _load_methods(context: click.Context, parameter: click.Parameter, paths: Sequence[str]) -> None:
    for path in paths:
        own.load(path)


methods_option = click.option(
    "--methods",
    multiple=True,
    metavar="FILE.py",
    callback=_load_methods,
    expose_value=False,
    help="Run this Python file, and offer the methods in it.",
)

_PROBLEM_OPTIONS = [
    click.argument("file", required=False, type=click.Path(path_type=Path)),
    click.option("--problem", metavar="ID", help="A built-in problem."),
    click.option("--lesson", metavar="ID", help="A built-in lesson; see `optviz list lessons`."),
    click.option("--variables", type=int, metavar="N", help="Extend it to N variables."),
    click.option("--objective", metavar="TEXT", help="A function, or a whole statement."),
    click.option(
        "--data",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A table whose columns the formulas may use, as in y ~ a + b x.",
    ),
    click.option("--subject-to", multiple=True, metavar="TEXT", help="A constraint; repeatable."),
    click.option("--maximize", is_flag=True, help="Maximise the objective instead."),
    click.option("--unknowns", metavar="X,H", help="The variables, in order."),
    click.option("--param", multiple=True, metavar="NAME=VALUE", help="A parameter; repeatable."),
    click.option("--start", metavar="X,Y", help="The start point."),
    click.option(
        "--method", multiple=True, metavar="ID", help="The method; see `optviz list methods`."
    ),
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="OPTION=VALUE",
        help="A method's option; repeatable.",
    ),
    click.option("--max-iterations", type=int, metavar="N", help="Stop after N iterations."),
    methods_option,
]


def problem_options[Command: Callable[..., Any]](command: Command) -> Command:
    for decorate in reversed(_PROBLEM_OPTIONS):
        command = decorate(command)
    return command


def experiment_from(
    file: Path | None,
    problem: str | None,
    variables: int | None,
    objective: str | None,
    subject_to: tuple[str, ...],
    maximize: bool,
    unknowns: str | None,
    param: tuple[str, ...],
    start: str | None,
    method: tuple[str, ...],
    settings: tuple[str, ...],
    max_iterations: int | None,
    data: Path | None = None,
    lesson: str | None = None,
) -> Experiment:
    """The flags add to, or override, what the file or the built-in problem says."""
    sources = sum(each is not None for each in (file, problem, lesson, objective))
    gives_no_model = data is not None and not sources
    if gives_no_model or (file is not None and is_table_file(file)):
        raise InputError(
            'A table goes after --data, and needs a model, as in --objective "y ~ a + b x".'
        )
    if sources != 1:
        raise InputError(
            "Give exactly one of FILE, --problem ID, --lesson ID and --objective TEXT."
        )
    if file is not None:
        if file.suffix != ".toml" and not os.path.lexists(file):
            raise InputError(
                f"There is no file called {quoted(str(file))}. A built-in problem goes after "
                "--problem, a lesson after --lesson, and a formula after --objective."
            )
        experiment = files.load(file)
    elif lesson is not None:
        experiment = files.lesson(lesson)
    elif problem is not None:
        experiment = Experiment(replace(ProblemSpec.of_example(problem), start=None))
    else:
        experiment = Experiment(ProblemSpec(str(objective)))
    spec = experiment.problem
    parameters = {
        name: read_number(value) for name, value in _pairs(param, "--param", "a=2").items()
    }
    spec = replace(
        spec,
        constraints=spec.constraints + subject_to,
        maximize=spec.maximize or maximize,
        parameters={**spec.parameters, **parameters},
    )
    if data is not None:
        table = read_table(data)
        spec, experiment = replace(spec, data=table), _with_data_on_pages(experiment, table)
    if unknowns is not None:
        spec = _with_unknowns(spec, unknowns, parameters)
    if variables is not None:
        spec = replace(spec, variables=variables, start=None)
    runs = tuple(map(RunSpec, method)) or experiment.runs
    if len(runs) > limits.RUNS:
        raise InputError(f"{len(runs)} methods is over the limit of {limits.RUNS}.")
    if start is not None:
        spec, runs = (
            replace(spec, start=read_point(start)),
            tuple(replace(r, start=None) for r in runs),
        )
    if max_iterations is not None:
        runs = tuple(replace(run, max_iterations=max_iterations) for run in runs)
    options = _pairs(settings, "--set", "line_search=exact")
    constrained = len(runs) > 1 and bool(build_problem(spec).constraints)
    return replace(experiment, problem=spec, runs=_with_options(runs, options, constrained))


def _with_data_on_pages(lesson: Experiment, table: Table) -> Experiment:
    """A page about some other function is left alone, lest its x be taken for a column."""
    pages = [
        replace(page, problem=replace(page.problem, data=table))
        if page.problem.data or page.problem.objective == lesson.problem.objective
        else page
        for page in lesson.pages
    ]
    return replace(lesson, pages=tuple(pages))


def _with_unknowns(spec: ProblemSpec, text: str, flagged: Collection[str]) -> ProblemSpec:
    """A file's start, and its value for a name that is now an unknown, no longer apply."""
    names = tuple(name for name in re.split(r"[,;\s]+", text.strip("()[] ")) if name)
    if not names:
        raise InputError("--unknowns needs at least one name, as in x,h.")
    freed = {canonical(name) for name in names} - {canonical(name) for name in flagged}
    kept = {name: v for name, v in spec.parameters.items() if canonical(name) not in freed}
    start = spec.start if spec.start and len(spec.start) == len(names) else None
    return replace(spec, unknowns=names, parameters=kept, start=start)


def _pairs(texts: Sequence[str], flag: str, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not (equals and name.strip()):
            raise InputError(
                f"{flag} needs a name and a value, as in {example}, not {quoted(text)}."
            )
        pairs[name.strip()] = value
    return pairs


def _with_options(
    runs: tuple[RunSpec, ...], options: dict[str, str], constrained: bool
) -> tuple[RunSpec, ...]:
    """In a race, each option goes to the methods that have it; it is an error if none does."""
    shares = [
        accepted_options(run, options, constrained) if len(runs) > 1 else options for run in runs
    ]
    for name in options:
        if not any(name in share for share in shares):
            raise OptionError(f"None of these methods has an option {quoted(name)}.")
    return tuple(
        replace(run, options={**run.options, **share})
        for run, share in zip(runs, shares, strict=True)
    )


def solved(experiment: Experiment) -> list[Trace]:
    traces = list(map(with_advice, solve_experiment(experiment), experiment.runs, strict=True))
    problem = traces[0].problem
    data = experiment.problem.data
    notes = [*(data.notes if data else ()), *problem.notes]
    if data and not problem.fit:
        notes.append(f"No formula uses the data, whose columns are {listed(list(data.columns))}.")
    if problem.unvalued:
        values = ", ".join(f"{name} = {num(value)}" for name, value in problem.parameters.items())
        name = problem.unvalued[0]
        unknowns = ",".join([*problem.variables, name]) if problem.size <= 12 else f"…,{name}"
        notes.append(
            f"Parameters: {values}. Any that is not given a value is 1. "
            f"Give one with --param {name}=2, or solve for it with --unknowns {unknowns}."
        )
    return [noted(trace, *notes) for trace in traces]
