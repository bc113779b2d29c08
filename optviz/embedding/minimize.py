"""A method of optviz, called as `scipy.optimize.minimize` calls a method of the user's own."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from optviz.core import limits
from optviz.core.errors import InputError
from optviz.core.problem import Problem, as_point
from optviz.core.runner import Runner
from optviz.core.step import Step
from optviz.core.trace import Trace
from optviz.embedding.notebook import Playable
from optviz.experiment.automatic import method_with
from optviz.experiment.model import RunSpec
from optviz.experiment.solving import (
    accepted_options,
    begun,
    build_method,
    concluded,
    noted,
    solve_run,
    spec_of,
)
from optviz.methods import find_method
from optviz.python import Draft, function_problem, sort_constraints, with_reading

TOLERANCES = ("tol", "gtol", "ftol", "xtol", "fatol", "xatol")
NEAREST = {
    "cg": "cg-pr-plus",
    "l-bfgs-b": "lbfgs",
    "tnc": "newton-cg",
    "slsqp": "sqp",
    "cobyla": "sqp",
    "cobyqa": "sqp",
    "trust-constr": "interior-point",
    **dict.fromkeys(("dogleg", "trust-ncg", "trust-exact", "trust-krylov"), "trust-region"),
}
LIMIT, FAILURE, HALTED = 1, 2, 99
"""SciPy's own codes for the status."""


@dataclass(frozen=True)
class ScipyMethod:
    id: str | None

    @staticmethod
    def named(name: str | None) -> ScipyMethod:
        if name and (nearest := NEAREST.get(name.lower())):
            raise InputError(f"{name} is SciPy's own method. The nearest here is '{nearest}'.")
        return ScipyMethod(None if name is None else find_method(name).id)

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


def _own_options(method: str | None, given: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """As SciPy's methods do, it warns of options that it does not have, and goes on."""
    tolerances = [float(value) for name in TOLERANCES if (value := given.pop(name, None))]
    if (simplex := given.pop("initial_simplex", None)) is not None:
        given["simplex"] = simplex
    constrained = bool(problem.constraints)
    spec = RunSpec(chosen := method or method_with(problem, given))
    kept = accepted_options(spec, given, constrained)
    if unused := [name for name in given if name not in kept]:
        _warn(f"{chosen} has no use for these options: {', '.join(unused)}.")
    running = build_method(chosen, kept, constrained)
    if method and running.id != method:
        _warn(
            f"{method} cannot handle bounds or constraints, so it runs inside {running.id}, and "
            "each iteration is a whole subproblem. sqp handles them itself."
        )
    named = running if running.id == chosen else running.inner_method
    # A looser one would stop short of what the verdict calls an optimum.
    if method and tolerances and min(tolerances) < getattr(named, "tolerance", 0.0):
        kept.setdefault("tolerance", min(tolerances))
    return kept


def _warn(message: str) -> None:
    warnings.warn(message, OptimizeWarning, stacklevel=5)


class _Caller:
    """Gives the callback each iteration once, in whichever of SciPy's forms it takes."""

    def __init__(self, callback: Callable[..., object] | None) -> None:
        self._callback = callback
        self.iterations = 0
        self.has_halted = False

    def tell(self, step: Step) -> None:
        self.iterations += 1
        if not self._callback:
            return
        state = OptimizeResult(x=step.x.copy(), fun=step.f, nit=self.iterations)
        names = _required_by(self._callback)
        try:
            if names == ["intermediate_result"]:
                self._callback(intermediate_result=state)
            elif len(names) == 2:  # as trust-constr calls it
                self.has_halted = bool(self._callback(state.x, state))
            else:
                self._callback(state.x)
        except StopIteration:
            self.has_halted = True

    def watch(self, runner: Runner) -> bool:
        if runner.iterations > self.iterations:
            self.tell(runner.steps[-1])
        return self.has_halted


def _required_by(callback: Callable[..., object]) -> Sequence[str]:
    try:
        parameters = inspect.signature(callback).parameters.values()
    except ValueError:  # some built-in functions do not tell
        return []
    named = (p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    return [p.name for p in named if p.default is p.empty or p.name == "intermediate_result"]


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
