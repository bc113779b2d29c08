"""Fitting what the user chose for one problem to the problem that was typed over it.

A new formula may have other variables or parameters, or be undefined where the last one started.
None of that is the typist's mistake, so whatever no longer fits gives way to the automatic choice.
"""

from dataclasses import replace
from functools import cache

from optviz.core.errors import InputError, StartError
from optviz.core.method import Method
from optviz.core.problem import Problem
from optviz.experiment.model import Coordinates, Experiment, ProblemSpec, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import accepted_options
from optviz.formula.syntax.tokens import canonical
from optviz.methods import METHODS


def as_typed(spec: ProblemSpec) -> ProblemSpec:
    """The problem with nothing but what its text says, and its data."""
    return ProblemSpec(spec.objective, spec.constraints, spec.maximize, data=spec.data)


def with_text_of(typed: ProblemSpec, spec: ProblemSpec) -> ProblemSpec:
    retyped = replace(spec, objective=typed.objective, constraints=typed.constraints)
    return replace(retyped, maximize=typed.maximize, example="", variables=None, data=typed.data)


def without_points(run: RunSpec) -> RunSpec:
    """The run without its start and the options that hold points: they suit only some variables."""
    options = {path: value for path, value in run.options.items() if not _holds_points(path)}
    return replace(run, options=options, start=None)


def _holds_points(path: str) -> bool:
    """Every method is asked, since the option may be that of an inner one."""
    name = path.rpartition(".")[2]
    return any(name in _options_with_points(method) for method in METHODS.values())


@cache
def _options_with_points(method: type[Method]) -> set[str]:
    return {setting.name for setting in method().own_settings() if setting.option.holds_points}


def refitted(experiment: Experiment, chosen: Experiment) -> Experiment:
    """The retyped experiment, with all of `chosen` that still makes sense.

    Raises only for a mistake in the formulas themselves.
    """
    spec, earlier = experiment.problem, _read(chosen.problem)
    if spec.start is None:
        same_text = as_typed(spec) == as_typed(chosen.problem)  # a slip has been put right
        if same_text and earlier and usable_start(earlier, chosen.problem.start):
            spec = chosen.problem
        else:
            spec = _with_earlier_values(spec, chosen.problem)
    problem = build_problem(spec)

    def kept(start: Coordinates | None) -> Coordinates | None:
        # A start that did not fit the problem of its time was typed for the one to come.
        ahead_of_its_problem = earlier is None or earlier.size != len(start or ())
        same_names = earlier is not None and earlier.variables == problem.variables
        return usable_start(problem, start) if same_names or ahead_of_its_problem else None

    runs = []
    for run in chosen.runs:
        if earlier is None or earlier.variables != problem.variables:
            run = replace(without_points(run), start=run.start)
        if run.method and not problem.constraints:
            options = accepted_options(RunSpec(run.method), run.options, constrained=False)
            run = replace(run, options=options)
        runs.append(replace(run, start=kept(run.start)))
    spec = replace(spec, start=spec.start or kept(chosen.problem.start))
    return replace(experiment, problem=spec, runs=tuple(runs))


def with_defined_starts(experiment: Experiment, chosen: Experiment) -> Experiment:
    """After a parameter has changed: a start gives way for as long as f is undefined there."""
    spec = experiment.problem
    problem = build_problem(spec)
    runs = tuple(
        replace(run, start=usable_start(problem, run.start or own.start))
        for run, own in zip(experiment.runs, chosen.runs, strict=True)
    )
    start = usable_start(problem, spec.start or chosen.problem.start)
    return replace(experiment, problem=replace(spec, start=start), runs=runs)


def usable_start(problem: Problem, start: Coordinates | None) -> Coordinates | None:
    if start is not None:
        try:
            problem.checked_start(start)
        except StartError:
            return None
    return start


def _read(spec: ProblemSpec) -> Problem | None:
    try:
        return build_problem(spec)
    except InputError:
        return None


def _with_earlier_values(spec: ProblemSpec, earlier: ProblemSpec) -> ProblemSpec:
    """Values, and the choice of unknowns, pass to an amended problem but not to a new one."""
    if not is_amended(earlier.objective, spec.objective):
        return spec
    now, before = _names(as_typed(spec)), _names(as_typed(earlier))
    unchanged = {name for name, _ in now.items() & before.items()}
    values = {
        name: value
        for name, value in earlier.parameters.items()
        if canonical(name) in unchanged or not now or not before
    }
    amended = replace(with_text_of(spec, earlier), parameters=values, start=None)
    for candidate in (amended, replace(spec, parameters=values)):
        if problem := _read(candidate):
            fixed = {name for name in problem.parameters if name in now and now[name] is None}
            missing = set(problem.variables) - now.keys() if now else set()
            if fixed <= unchanged and not missing:
                return candidate
    return spec


def _names(spec: ProblemSpec) -> dict[str, float | None]:
    """Each parameter's value, and None for each unknown. Empty if the text cannot be read."""
    problem = _read(spec)
    return {**dict.fromkeys(problem.variables), **problem.parameters} if problem else {}


def is_amended(before: str, after: str) -> bool:
    """Whether at least half of a text is as it was, counting from its two ends."""
    untouched = _shared_length(before, after) + _shared_length(before[::-1], after[::-1])
    return 2 * untouched >= len(before)


def _shared_length(one: str, other: str) -> int:
    shorter = min(len(one), len(other))
    return next((i for i in range(shorter) if one[i] != other[i]), shorter)
