"""From the description of a run to its trace, choosing a method where none is named."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optviz.core.arrays import largest
from optviz.core.errors import InputError, UnknownOptionError
from optviz.core.method import Method, UnconstrainedMethod
from optviz.core.noise import may_be_noisy, mean_value, noise_at
from optviz.core.problem import Problem
from optviz.core.runner import Runner
from optviz.core.survey.others import starts_to_beat, starts_to_retry
from optviz.core.survey.scale import is_surveyable
from optviz.core.survey.scan import uneven
from optviz.core.survey.starts import start_for
from optviz.core.text import listed, num, point
from optviz.core.trace import Trace
from optviz.experiment.attempts import attempts, best_of, is_settled
from optviz.experiment.automatic import method_with, methods_for_noise, suitable_methods
from optviz.experiment.effort import Effort
from optviz.experiment.model import Experiment, RunSpec
from optviz.experiment.problems import build_problem
from optviz.methods import find_method
from optviz.methods.constrained.exterior import ShiftedPenalty

Cancelled = Callable[[], bool]
Onlooker = Callable[[Runner], None]


def build_method(method_id: str, options: Mapping[str, object], constrained: bool) -> Method:
    """The method with its options. With constraints, an unconstrained one becomes an inner one."""
    method = find_method(method_id)()
    if not (constrained and isinstance(method, UnconstrainedMethod)):
        return method.configured(options)
    # Each option is the named method's if it can be, and otherwise the outer method's.
    outer = ShiftedPenalty(inner=method)
    own = {setting.name for setting in outer.own_settings()}
    shared = own & {setting.name for setting in method.settings()}
    if "inner" in options:
        raise UnknownOptionError(
            f"{method.id} has no inner method; name a constrained one.", "inner"
        )
    return outer.configured({f"inner.{k}" if k in shared else k: v for k, v in options.items()})


def accepted_options(
    spec: RunSpec, options: Mapping[str, Any], constrained: bool
) -> dict[str, Any]:
    """Those of `options` that the run's method has."""
    kept = dict(options)
    while spec.method:
        try:
            build_method(spec.method, {**spec.options, **kept}, constrained)
            break
        except UnknownOptionError as error:
            if error.name not in kept:
                raise
            del kept[error.name]
    return kept


def options_of(method: Method) -> dict[str, object]:
    """The fewest options that make a method out of its defaults."""
    parts: dict[str, object] = {}
    for (
        setting
    ) in method.settings():  # a part comes before its own options, and sets their defaults
        if (
            setting.option.parts
            and _values(type(method)().configured(parts))[setting.path] != setting.plain_value
        ):
            parts[setting.path] = setting.plain_value
    usual = _values(type(method)().configured(parts))
    return parts | {path: value for path, value in _values(method).items() if value != usual[path]}


def _values(method: Method) -> dict[str, object]:
    return {setting.path: setting.plain_value for setting in method.settings()}


def spec_of(trace: Trace) -> RunSpec:
    """A description that would repeat a run."""
    limit = trace.iterations if trace.status == "limit" else None
    return RunSpec(trace.method.id, options_of(trace.method), tuple(trace.path[0].tolist()), limit)


def solve_experiment(experiment: Experiment, cancelled: Cancelled = lambda: False) -> list[Trace]:
    problem = build_problem(experiment.problem)
    given = experiment.problem.start is not None
    return [solve_run(problem, each, cancelled, given) for each in experiment.runs]


def solve_run(
    problem: Problem,
    spec: RunSpec,
    cancelled: Cancelled = lambda: False,
    start_given: bool = True,
    detail: bool = True,
    onlooker: Onlooker | None = None,
) -> Trace:
    """`start_given` says whether the problem's start is the user's, or only its usual one.

    If no method is named, `onlooker` is shown the iterations of the attempts from the first start.
    """
    if spec.method is None:
        return _solve_somehow(problem, spec, cancelled, onlooker)
    return concluded(
        begun(problem, spec, start_given, detail).go(cancelled), spec, start_given, detail
    )


def concluded(trace: Trace, spec: RunSpec, start_given: bool, detail: bool = True) -> Trace:
    """The trace of a named method that has ended, with its notes."""
    trace, problem = _explained(trace, spec, start_given), trace.problem
    if trace.status in ("optimum", "limit") or not detail or _is_scaled(trace.method):
        return trace
    if problem.scale.answer is None or not problem.scale.is_extreme:
        return trace
    sizes = point(problem.scale.variables, 1)
    advice = (
        f"The variables' sizes are about {sizes}, and this method's defaults suit sizes near 1. "
        "Change the units, or leave the choice of method to the program."
    )
    return trace.with_notes((*trace.notes, advice))


def begun(
    problem: Problem,
    spec: RunSpec,
    start_given: bool = True,
    detail: bool = True,
    allowance: float = math.inf,
) -> Runner:
    """A named method, ready to take its first step."""
    assert spec.method
    if reason := (named := find_method(spec.method)).unsuited(problem):
        raise InputError(f"{named.id} does not suit this problem, because {reason}.")
    method = build_method(spec.method, spec.options, bool(problem.constraints))
    start: ArrayLike | None = spec.start
    if start is None and not (start_given and problem.start):
        start = (method.inner_method or method).own_start()
    if start is None and problem.start is None:
        start = method.usual_start(problem)
    return Runner(problem, method, start, spec.max_iterations, detail, allowance)


def _explained(trace: Trace, spec: RunSpec, start_given: bool = True) -> Trace:
    """With a note of any way in which the run is not the one that was described."""
    assert spec.method
    problem, method, named = trace.problem, trace.method, find_method(spec.method)
    given = spec.start or (problem.start if start_given else None)
    if given and not method.uses_start() and not np.allclose(given, trace.path[0]):
        return noted(trace, "The start was not used, since the options say where to begin.")
    if method.inner_method and not isinstance(method, named):
        inner = method.inner_method.id
        note = f"{inner} ignores constraints, so it ran as the inner method of {method.id}."
        return noted(trace, note)
    return trace


def better_start(
    problem: Problem, spec: RunSpec, trace: Trace, cancelled: Cancelled = lambda: False
) -> Trace | None:
    """If `trace` is no optimum, the same run from another start that is; see its `path[0]`."""
    if trace.status == "optimum" or (trace.status == "limit" and spec.max_iterations is not None):
        return None
    if not trace.method.uses_start() or noise_at(problem, trace.x):
        return None
    has_diverged = spec == RunSpec() and trace.status == "diverged"
    effort = (Effort.after_divergence if has_diverged else Effort)(problem, 9000, cancelled)
    for x in starts_to_retry(problem):
        if effort.spent or (x == trace.path[0]).all():
            continue
        moved = replace(spec, start=tuple(x.tolist()))
        solve = solve_run if spec.method else partial(_try_methods, scaled_first=not spec.options)
        found = effort.attempt(partial(solve, problem, moved))
        if found and found.status == "optimum":
            return found
    return None


def with_advice(trace: Trace, spec: RunSpec) -> Trace:
    """The trace, with a note of a better start if there is one."""
    retried = spec == RunSpec() and trace.problem.start is None
    better = (
        None if retried or trace.problem.size > 20 else better_start(trace.problem, spec, trace)
    )
    if better is None:
        return trace
    start = ",".join(repr(value).removesuffix(".0") for value in better.path[0].tolist())
    advice = f"From --start={start} it reaches an optimum, where f = {num(better.f, 6)}."
    return trace.with_notes((*trace.notes, advice))


def noted(trace: Trace, *notes: str) -> Trace:
    return trace.with_notes((*notes, *trace.notes)) if notes else trace


def _solve_somehow(
    problem: Problem, spec: RunSpec, cancelled: Cancelled, onlooker: Onlooker | None
) -> Trace:
    """Choose the method, and if no start was given, the best of a few starts too."""
    free_hand = not spec.options and spec.max_iterations is None
    if free_hand and may_be_noisy(problem) and noise_at(problem, start_for(problem, spec.start)):
        return _solve_in_noise(problem, spec, cancelled)
    if spec.start is not None or problem.start is not None:
        return _try_methods(problem, spec, cancelled, onlooker=onlooker)
    scaled_first = not (spec.options or problem.scale.is_ordinary)
    first = _try_methods(problem, spec, cancelled, scaled_first, onlooker)
    if not free_hand or is_settled(first):
        return first
    if first.status != "optimum":
        if better := better_start(problem, spec, first, cancelled):
            tried = f"No start was given, and the first tried, {point(first.path[0])},"
            return noted(better, f"{tried} led to no optimum.")
        return first
    effort = Effort(problem, 9000, cancelled)
    rivals = [(x, True) for x in starts_to_beat(problem, first.verdict.polished)]
    if problem.size > 3 and is_surveyable(problem):  # the survey is less sure in many variables
        usual = uneven(problem.size)
        with np.errstate(all="ignore"):
            if (usual != first.path[0]).any() and problem.is_defined(usual):
                rivals.append((usual, False))
    for x, scaled_first in rivals:
        moved = replace(spec, start=tuple(x.tolist()))
        other = effort.attempt(partial(_try_methods, problem, moved, scaled_first=scaled_first))
        if other and other.status == "optimum" and _beats(other, first):
            if first.verdict.is_global:  # so that is the same optimum, seen through rounding
                return other
            return noted(
                other,
                "No start was given, so several were tried and the best was kept. Another local "
                f"optimum is at {point(first.verdict.polished)}, where f = {num(first.f, 6)}.",
            )
    return first


def _solve_in_noise(problem: Problem, spec: RunSpec, cancelled: Cancelled) -> Trace:
    specs = [replace(each, start=spec.start) for each in methods_for_noise(problem)]
    traces = [solve_run(problem, each, cancelled) for each in specs]
    allowed = 10 * min(each.verdict.violation for each in traces) + 1e-3
    feasible = [each for each in traces if each.verdict.violation <= allowed]
    best = min(feasible, key=lambda each: mean_value(problem, each.x))
    options = ", ".join(f"{name} = {value}" for name, value in options_of(best.method).items())
    return noted(
        best,
        f"No method was named and f is noisy, so {len(traces)} direct searches were tried. "
        f"{_name(best.method)}{f' with {options}' if options else ''} ended best on average.",
    )


def _beats(a: Trace, b: Trace) -> bool:
    """Whether `a` is a lower optimum, and not only a closer approach to the same one."""
    if a.problem.fit and a.problem.fit.outruns_the_rows(a.x):
        return False
    new, old = (each.problem.value(each.verdict.polished) for each in (a, b))
    is_elsewhere = largest((a.x - b.x) / a.problem.scale.variables) > 1e-3
    return is_elsewhere and new < old - 1e-9 * max(abs(old), min(a.problem.scale.f, 1.0))


def _try_methods(
    problem: Problem,
    spec: RunSpec,
    cancelled: Cancelled,
    scaled_first: bool = False,
    onlooker: Onlooker | None = None,
) -> Trace:
    """The first suitable method that reaches an optimum; failing that, the one that did best."""

    def attempt(choice: RunSpec, allowance: float = math.inf) -> Trace:
        named = RunSpec(choice.method, choice.options, spec.start, spec.max_iterations)
        return _explained(begun(problem, named, allowance=allowance).go(cancelled, onlooker), named)

    choices = suitable_methods(problem, scaled_first)
    if spec.options:  # these, like a limit, were meant for one method
        traces = [attempt(RunSpec(method_with(problem, spec.options), spec.options))]
    elif spec.max_iterations is not None:
        traces = [attempt(next(choices))]
    else:
        traces = attempts(problem, choices, attempt)
    kept = best_of(traces)
    chosen = f"No method was named, so {_name(kept.method)} was chosen"
    if len(traces) == 1:
        return noted(kept, f"{chosen}.")
    if kept.status != "optimum":
        return noted(kept, f"{chosen}: of {len(traces)} that were tried, it did best.")
    failed = _names([each.method for each in traces if each is not kept])
    return noted(kept, f"{chosen}, after {failed} found no optimum.")


def _names(methods: list[Method]) -> str:
    """Each method once, however many ways it was tried."""
    times = Counter(method.id for method in methods)
    names = (_name(m) if times[m.id] == 1 else f"{m.id} ({times[m.id]} attempts)" for m in methods)
    return listed(list(dict.fromkeys(names)))


def _name(method: Method) -> str:
    name = f"{method.id} over {method.inner_method.id}" if method.inner_method else method.id
    if method.variant:
        name += f" {method.variant}"
    return f"{name} (scaled to the problem)" if _is_scaled(method) else name


def _is_scaled(method: Method) -> bool:
    return getattr(method, "scaled", False)
