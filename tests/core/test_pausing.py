"""A run may be paused and looked at, and ends as it would have otherwise."""

import pytest

from optviz.experiment.model import Experiment, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import begun
from optviz.methods import METHODS

EXAMPLES = ("rosenbrock", "rosenbrock-disc", "between-vertices", "product-mix", "golden-cuts")


def never():
    return False


def problem_of(example):
    return build_problem(Experiment.of_example(example).problem)


def check(problem, spec):
    whole, runner, seen = begun(problem, spec).go(never), begun(problem, spec), 0
    while (trace := runner.go(never, lambda _: True)).is_running:
        for index in range(seen, len(trace.steps)):
            step = trace.steps[index]
            trace.caption(index), trace.marks(index), step.working(), step.search and step.search()
        seen = len(trace.steps)
    assert seen and (trace.history, trace.spent) == (whole.history, whole.spent)
    assert (trace.evaluations, trace.message) == (whole.evaluations, whole.message)


@pytest.mark.parametrize("method", METHODS)
def test_looking_at_a_paused_run_changes_nothing(method):
    problems = map(problem_of, (*EXAMPLES, "fit-line"))
    wanted = METHODS[method].family.name == "CONSTRAINED"
    suited = (p for p in problems if not METHODS[method].unsuited(p))
    check(next(p for p in suited if p.constraints or not wanted), RunSpec(method, {}, None, 2))


@pytest.mark.parametrize("inner", ["powell", "nelder-mead", "trust-region"])
def test_nor_does_looking_at_an_inner_method(inner):
    options = {"inner": inner, "inner_iterations": 3}
    check(problem_of("rosenbrock-disc"), RunSpec("shifted-penalty", options, None, 2))
