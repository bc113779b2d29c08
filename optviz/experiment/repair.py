"""Keeping an experiment solvable while its formulas are being retyped.

A new formula may have other variables or parameters, or be undefined where the last one started.
None of that is the typist's mistake, so it is mended instead of being reported.
"""

from dataclasses import replace

from optviz.catalogue import examples
from optviz.core.errors import InputError, StartError, UnknownParameterError
from optviz.core.problem import Problem
from optviz.experiment.model import Coordinates, Experiment, ProblemSpec, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import accepted_options
from optviz.formula.tokens import canonical


def repaired(experiment: Experiment, preferred_start: Coordinates | None) -> Experiment:
    """Raises only for a mistake in the formulas themselves."""
    spec = experiment.problem
    example = examples().get(spec.example)
    if not (example and example.objective == spec.objective):
        spec = replace(spec, example="", variables=None)
    spec, problem = _with_usable_parameters(replace(spec, start=None))
    start = _usable_start(problem, preferred_start or experiment.problem.start)
    runs = tuple(_fitted(run, problem) for run in experiment.runs)
    return replace(experiment, problem=replace(spec, start=start), runs=runs)


def _with_usable_parameters(spec: ProblemSpec) -> tuple[ProblemSpec, Problem]:
    try:
        return spec, build_problem(spec)
    except UnknownParameterError as error:
        kept = {name: v for name, v in spec.parameters.items() if canonical(name) != error.name}
    except InputError:
        if not spec.parameters:
            raise
        kept = {}  # a former parameter may be all that is left to be a variable
    return _with_usable_parameters(replace(spec, parameters=kept))


def _usable_start(problem: Problem, start: Coordinates | None) -> Coordinates:
    if start:
        padded = (*start, *(problem.start or [0.5] * problem.size)[len(start) :])[: problem.size]
        try:
            return tuple(problem.checked_start(padded).tolist())
        except StartError:
            pass
    return tuple(replace(problem, start=None).checked_start().tolist())


def _fitted(run: RunSpec, problem: Problem) -> RunSpec:
    """A run without whatever suited only another number of variables, or only constraints."""
    options = {
        name: value
        for name, value in run.options.items()
        if not name.endswith("simplex") or _vertex_count(value) == problem.size + 1
    }
    fitted = replace(run, options=options, start=run.start and _usable_start(problem, run.start))
    if problem.constraints or not run.method:
        return fitted
    bare = replace(fitted, options={})
    return replace(fitted, options=accepted_options(bare, options, constrained=False))


def _vertex_count(vertices: object) -> int:
    return (
        len(vertices) if isinstance(vertices, tuple) else str(vertices).strip("; ").count(";") + 1
    )
