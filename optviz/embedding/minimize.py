"""A method of optviz, called as `scipy.optimize.minimize` calls a method of the user's own."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from optviz.core import limits
from optviz.core.problem import Problem, as_point
from optviz.core.runner import Runner
from optviz.core.step import Step
from optviz.core.trace import Trace
from optviz.embedding.notebook import Playable
from optviz.experiment.automatic import method_with
from optviz.experiment.model import RunSpec
from optviz.experiment.solving import accepted_options, begun, concluded, noted, solve_run, spec_of
from optviz.python import Draft, function_problem, sort_constraints, with_reading

RENAMED = {"tol": "tolerance", "gtol": "tolerance", "initial_simplex": "simplex"}
"""SciPy's options that have a counterpart here. Later ones take precedence."""
LIMIT, FAILURE, HALTED = 1, 2, 99
"""SciPy's own codes for the status."""


@dataclass(frozen=True)
class ScipyMethod:
    id: str | None

    def __call__(
        self,
        fun: Callable[..., Any],
        x0: Any,
        args: tuple[Any, ...] = (),
        *,
        jac: Callable[..., Any] | None = None,
        hess: object = None,
        hessp: object = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable[..., object] | None = None,
        maxiter: float | None = None,
        disp: bool = False,
        return_all: bool = False,
        **options: Any,
    ) -> OptimizeResult:
        texts, rules = sort_constraints(constraints or ())
        gradient = (lambda x: jac(x, *args)) if jac else None
        draft = function_problem(
            lambda x: fun(x, *args), gradient, (), texts, rules, bounds, {}, False
        )
        assert isinstance(draft, Draft)
        problem, start, notes = draft.finish(tuple(as_point(x0).tolist()))
        limit = None if maxiter is None else int(min(maxiter, limits.ITERATIONS))
        spec = RunSpec(self.id, _own_options(self.id, options, problem), start, limit)
        caller = _Caller(callback)
        trace = Playable.of(noted(with_reading(_solved(problem, spec, caller)), *notes))
        result = _result(trace, caller.has_halted)
        if return_all:
            result.allvecs = list(trace.path.copy())
        if disp:
            print(f"{trace.method.title}: {trace.status}. {trace.message}")
        return result


def _own_options(method: str | None, given: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
    """As SciPy's methods do, it warns of options that it does not have, and goes on."""
    options = {RENAMED[name]: given[name] for name in RENAMED if given.get(name) is not None}
    options |= {name: value for name, value in given.items() if name not in RENAMED}
    spec = RunSpec(method or method_with(problem, options))
    kept = accepted_options(spec, options, bool(problem.constraints))
    unused = [n for n in given if RENAMED.get(n, n) not in kept and given[n] is not None]
    if unused:
        message = f"{spec.method} has no use for these options: {', '.join(unused)}."
        warnings.warn(message, OptimizeWarning, stacklevel=4)
    return kept


class _Caller:
    """Gives the callback each iteration once, in whichever of SciPy's two forms it takes."""

    def __init__(self, callback: Callable[..., object] | None) -> None:
        self._callback = callback
        self.iterations = 0
        self.has_halted = False

    def tell(self, step: Step) -> None:
        self.iterations += 1
        if not self._callback:
            return
        try:
            if _names_of(self._callback) == ["intermediate_result"]:
                self._callback(intermediate_result=OptimizeResult(x=step.x.copy(), fun=step.f))
            else:
                self._callback(step.x.copy())
        except StopIteration:
            self.has_halted = True

    def watch(self, runner: Runner) -> bool:
        if runner.iterations > self.iterations:
            self.tell(runner.steps[-1])
        return self.has_halted


def _names_of(callback: Callable[..., object]) -> Sequence[str]:
    try:
        return list(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions do not tell
        return []


def _solved(problem: Problem, spec: RunSpec, caller: _Caller) -> Trace:
    """The automatic choice may try several methods, so its callbacks wait for the winner."""
    if spec.method:
        runner = begun(problem, spec)
        trace = runner.go(lambda: False, caller.watch)
        if trace.is_running:
            trace = runner.halt("the callback raised StopIteration")
        trace = concluded(trace, spec, start_given=True)
    else:
        trace = solve_run(problem, spec)
    while caller.iterations < trace.iterations and not caller.has_halted:
        caller.tell(trace.steps[trace.rows[caller.iterations + 1]])
    if caller.iterations < trace.iterations:
        return solve_run(problem, replace(spec_of(trace), max_iterations=caller.iterations))
    return trace


def _result(trace: Trace, has_halted: bool) -> OptimizeResult:
    status = {"optimum": 0, "limit": LIMIT}.get(trace.status, FAILURE)
    with np.errstate(all="ignore"):
        gradient = np.array(trace.problem.gradient(trace.x))
    return OptimizeResult(
        x=trace.x,
        fun=trace.f,
        jac=gradient,
        success=status == 0 and not has_halted,
        status=HALTED if has_halted else status,
        message=trace.message,
        nit=trace.iterations,
        nfev=trace.evaluations.f,
        njev=trace.evaluations.gradient,
        trace=trace,
    )
