"""Budgets, counting, options and the Python interface."""

import math
import subprocess
import sys

import numpy as np
import pytest
from support import ROSENBROCK, example, solve

import optviz
from optviz.core import limits
from optviz.core.errors import Cancelled
from optviz.core.progress import Progress
from optviz.core.runner import run
from optviz.core.step import Depth
from optviz.core.text import compare, num
from optviz.experiment.solving import options_of
from optviz.methods import METHODS


def test_the_public_names():
    assert optviz.__all__ == ["export", "problem", "scipy_method", "show", "solve"]


def test_solving_imports_no_qt():
    code = (
        "import optviz, sys; optviz.solve(optviz.problem('x^2', 'x >= 1'));"
        "print('PySide6' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_the_history():
    trace = solve(optviz.problem("5 - (x - 1)^2 - 2y^2", maximize=True), "cg-fr", [3, 1])
    assert trace.history[0] == {
        "k": 0,
        "move": "start",
        "x": [3, 1],
        "f": -1,
        "evaluations": 1,
        "gradient_norm": pytest.approx(32**0.5),
    }
    assert [row["k"] for row in trace.history] == [0, 1, 2]
    assert {"alpha", "beta"} <= trace.history[2].keys()
    assert (trace.status, trace.f) == ("optimum", pytest.approx(5))
    assert "maximum" in trace.message


def test_only_the_methods_own_evaluations_are_counted():
    values, gradients = [], []
    f = example("rosenbrock").objective
    problem = optviz.problem(
        lambda x: values.append(1) or f.value(x),
        gradient=lambda x: gradients.append(1) or f.gradient(x),
    )
    start = np.array([-1.2, 1])
    trace = solve(problem, "bfgs", start)
    assert trace.evaluations == solve("rosenbrock", "bfgs").evaluations
    assert 30 < trace.evaluations.f < len(values)
    assert trace.evaluations.f == 1 + sum(step.kind == "trial" for step in trace.steps)
    assert start.tolist() == [-1.2, 1]


@pytest.mark.parametrize("method", ["bfgs", "nelder-mead", "damped-newton"])
def test_a_python_function_is_differenced(method):
    problem = optviz.problem(lambda x: (x[0] - 1) ** 2 + x[1] - math.log(x[1]))
    assert solve(problem, method, [3, 0.1]).x == pytest.approx([1, 1], abs=1e-5)


@pytest.mark.parametrize(
    "constraint", ["x + y >= 2", "x1 + x2 >= 2", "x[0] + x[1] >= 2", lambda x: x[0] + x[1] - 2]
)
def test_a_python_function_with_constraints(constraint):
    assert solve(optviz.problem(lambda x: x @ x, [constraint]), start=[3, 0, 1]).x == pytest.approx(
        [1, 1, 0], abs=1e-5
    )


def test_runs_are_deterministic():
    assert solve("nurminski", "nelder-mead").history == solve("nurminski", "nelder-mead").history


def test_the_iteration_budget():
    trace = solve("rosenbrock", "bfgs", max_iterations=3)
    assert (trace.status, trace.iterations) == ("limit", 3)


def test_the_evaluation_budget(monkeypatch):
    monkeypatch.setattr(limits, "EVALUATIONS", 50)
    trace = solve("rosenbrock", "powell")
    assert (trace.status, trace.evaluations.f) == ("limit", 50)


def test_a_long_trace_keeps_only_its_iterations_and_says_so(monkeypatch):
    whole = solve("rosenbrock", "bfgs")
    monkeypatch.setattr(limits, "TRACE_STEPS", 60)
    short = solve("rosenbrock", "bfgs")
    assert short.history == whole.history
    assert short.depths == [Depth.ITERATION]
    assert "only its iterations" in short.notes[0]


def test_cancelling():
    with pytest.raises(Cancelled):
        run(example("rosenbrock"), METHODS["bfgs"](), cancelled=lambda: True)


def test_choices_made_for_the_user_are_named():
    assert "bfgs was chosen" in solve("rosenbrock").notes[0]
    wrapped = solve("corner", "nelder-mead", size=0.1, penalty=5)
    assert (wrapped.method.id, wrapped.method.penalty, wrapped.method.inner.size) == (
        "shifted-penalty",
        5,
        0.1,
    )
    assert "inner method of shifted-penalty" in wrapped.notes[0]


def test_a_start_is_found_where_the_formula_is_defined():
    assert solve(optviz.problem("x^2 + y^2 - ln(-x) - ln(y - 3)")).status == "optimum"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "bgfs"}, "no method 'bgfs'. Did you mean 'bfgs'"),
        ({"method": "golden"}, "line search, not a method"),
        ({"start": [1]}, "1 number, but the problem has 2 variables"),
        ({"start": [1, math.nan]}, "finite"),
        ({"start": "far away"}, "list of numbers"),
        ({"start": [-2, 1]}, "undefined at the start .*logarithm of −1"),
        ({"max_iterations": -1}, "iteration limit"),
        ({"method": "bfgs", "sigmma": 1}, "no option 'sigmma'. Did you mean 'sigma'"),
        ({"method": "bfgs", "sigma": 2}, "sigma must be a number > 0 and < 1"),
        ({"method": "bfgs", "sigma": "nan"}, "sigma must be a number"),
        ({"method": "bfgs", "sigma": 0.1, "rho": 0.2}, "less than sigma"),
        ({"method": "bfgs", "line_search": "wolf"}, "Did you mean 'wolfe'"),
        ({"method": "sumt", "inner": "sumt"}, "inner must be one of"),
        ({"method": "zecevic", "version": 1.5}, "whole number"),
        ({"method": "powell", "basic": "perhaps"}, "true or false"),
        ({"method": "nelder-mead", "simplex": "0,0; 1,1; 2,2"}, "flat"),
        ({"method": "nelder-mead", "simplex": "0; 1"}, "3 points of 2 numbers"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        optviz.solve(optviz.problem("y^2 + x - ln(x + 1)"), **{"start": [1, 1], **arguments})


def test_nested_options_in_any_order_and_by_any_suffix():
    options = {
        "width": "1/100",
        "inner.tolerance": 1e-5,
        "line-search": "golden",
        "inner": "cg-pr",
        "tolerance": 1e-3,
    }
    method = METHODS["sumt"]().configured(options)
    assert (method.inner.line_search.width, method.inner.tolerance, method.tolerance) == (
        0.01,
        1e-5,
        1e-3,
    )
    assert METHODS["sumt"]().configured(options_of(method)) == method


def test_a_method_keeps_its_own_sigma_when_its_search_is_chosen_again():
    method = (
        METHODS["bfgs"]().configured({"line_search": "exact"}).configured({"line_search": "wolfe"})
    )
    assert method == METHODS["bfgs"]()


def test_numbers_in_captions():
    assert [num(v) for v in (1234567.0, 12345.6, -1e-7, -0.0, math.inf)] == [
        "1.235e6",
        "12346",
        "−1e−7",
        "0",
        "∞",
    ]
    assert compare("a", 1.000001, "b", 1.000002) == "a = 1.000001 < b = 1.000002"


def test_the_designs_example():
    problem = optviz.problem(ROSENBROCK, subject_to=["x^2 + y^2 <= 1"])
    trace = optviz.solve(problem, "sumt", start=[0, 0], inner="bfgs")
    assert (trace.status, trace.x) == ("optimum", pytest.approx([0.786415, 0.617698], abs=1e-6))


@pytest.mark.parametrize(("move", "ceases"), [(1e-22, True), (1e-9, False)])
def test_creeping_by_rounding_errors_is_no_progress(move, ceases):
    start = optviz.solve(optviz.problem("x^2 + y^2"), "bfgs", (1, 1)).steps[0]
    steps = [start._replace(x=np.array([1, k * move]), f=1 - k * 1e-14) for k in range(12)]
    progress = Progress(steps[0])
    assert any(progress.has_ceased(step) for step in steps[1:]) == ceases
