"""A run may be paused and looked at, and ends as it would have otherwise."""

import numpy as np
import pytest

from optviz.core.marks import Curve
from optviz.experiment.model import Experiment, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import begun
from optviz.methods import METHODS

EXAMPLES = ("rosenbrock", "rosenbrock-disc", "between-vertices", "product-mix", "golden-cuts")


def never():
    return False


def problem_of(example):
    return build_problem(Experiment.of_example(example).problem)


def drawn(trace):
    marks = (mark for index in trace.rows for mark in trace.marks(index))
    return [np.shape(mark.points) if isinstance(mark, Curve) else mark.role for mark in marks]


def check(problem, spec):
    whole, runner, seen = begun(problem, spec).go(never), begun(problem, spec), 0
    while (trace := runner.go(never, lambda _: True)).is_running:
        for index in range(seen, len(trace.steps)):
            step = trace.steps[index]
            trace.caption(index), trace.marks(index), step.working(), step.search and step.search()
        seen = len(trace.steps)
    assert seen and (trace.history, trace.spent) == (whole.history, whole.spent)
    assert drawn(trace) == drawn(whole)
    assert (trace.evaluations, trace.message) == (whole.evaluations, whole.message)


@pytest.mark.parametrize("method", METHODS)
def test_looking_at_a_paused_run_changes_nothing(method):
    problems = map(problem_of, (*EXAMPLES, "fit-line"))
    wanted = METHODS[method].family.name == "CONSTRAINED"
    suited = (p for p in problems if not METHODS[method].unsuited(p))
    check(next(p for p in suited if p.constraints or not wanted), RunSpec(method, {}, None, 2))


def test_the_central_path_is_the_whole_run_s():
    check(problem_of("central-path"), RunSpec("interior-point", {}, None, 5))


@pytest.mark.parametrize("inner", ["powell", "nelder-mead", "trust-region"])
def test_nor_does_looking_at_an_inner_method(inner):
    options = {"inner": inner, "inner_iterations": 3}
    check(problem_of("rosenbrock-disc"), RunSpec("shifted-penalty", options, None, 2))
