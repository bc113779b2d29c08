"""With no method named, the choice follows the kind of problem, and no attempt runs for ever."""

import numpy as np
import pytest
from standard_problems import CONSTRAINED

import optviz
from optviz.experiment.attempts import EXTENSION, PER_VARIABLE, attempts, best_of
from optviz.experiment.model import RunSpec
from optviz.experiment.shortlist import shortlist

ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"
PROGRAMME = "max 3x + 5y s.t. x <= 4, 2y <= 12, 3x + 2y <= 18, x, y >= 0"
CIRCLE = "x + y s.t. x^2 + y^2 = 2"
FIT = "(x exp(y) - 2)^2 + (x exp(2y) - 4)^2 + (x exp(3y) - 8)^2"
KINDS = {
    PROGRAMME: ("lp-simplex", 36, "a linear programme"),
    "(x - 4)^2 + (y - 1)^2 s.t. x + y <= 2": ("active-set", 4.5, "a quadratic programme"),
    "max x y s.t. 2x + y <= 120, x, y >= 0": ("sqp", 1800, "a quadratic programme"),
    CIRCLE: ("sqp", -2, "a problem with nonlinear constraints"),
    FIT: ("levenberg-marquardt", 0, "a least-squares problem"),
    ROSENBROCK: ("bfgs", 0, "a smooth function"),
    "|x - 1| + 2|y + x|": ("nelder-mead", 0, "a function that may have kinks"),
    "exp(x) - x": ("bfgs", 1, "a function of one variable"),
    "|x - 3| + x^2": ("brent", 2.75, "a function of one variable"),
}


@pytest.mark.parametrize("statement", KINDS)
def test_the_kind_of_problem_decides_the_method_and_the_shortlist(statement):
    method, f, kind = KINDS[statement]
    problem = optviz.problem(statement)
    trace = optviz.solve(problem)
    assert (trace.method.id, trace.status) == (method, "optimum")
    assert trace.f == pytest.approx(f, abs=1e-6)
    listed = shortlist(problem)
    assert listed.kind == kind
    assert len(set(listed.methods)) == 12 and type(trace.method) in listed.methods
    assert not any(each.unsuited(problem) for each in listed.methods)


@pytest.mark.parametrize(
    ("statement", "options", "method"),
    [
        (CIRCLE, {"penalty": 5}, "shifted-penalty"),
        (PROGRAMME, {"inner": "cg-pr"}, "shifted-penalty"),
        (PROGRAMME, {"line_search": "exact"}, "shifted-penalty"),
        (FIT, {"line_search": "exact"}, "bfgs"),
        ("exp(x) - x", {"tolerance": 1e-9}, "bfgs"),
        ("|x - 1|", {"size": 0.5}, "nelder-mead"),
        (CIRCLE, {"hessian": "exact"}, "sqp"),
        ("exp(x) - x", {"width": 1e-7}, "brent"),
    ],
)
def test_options_reach_a_method_that_has_them(statement, options, method):
    trace = optviz.solve(optviz.problem(statement), **options)
    assert (trace.method.id, trace.status) == (method, "optimum")
    assert options.items() <= {(s.name, s.plain_value) for s in trace.method.settings()}


def test_an_option_that_no_method_has_is_refused():
    with pytest.raises(ValueError, match=r"has no option .penalti"):
        optviz.solve(optviz.problem(CIRCLE), penalti=5)


def tried(specs):
    problem, allowances = optviz.problem(ROSENBROCK), []

    def run(spec, allowance):
        allowances.append(allowance)
        return optviz.solve(problem, spec.method, [-1.2, 1], max_iterations=allowance)

    return attempts(problem, map(RunSpec, specs), run), allowances


def test_a_fallback_gets_its_turn_and_nothing_runs_after_a_success():
    traces, allowances = tried(["steepest-descent", "bfgs", "newton"])
    assert [each.status for each in traces] == ["limit", "optimum"]
    assert allowances == [4 * PER_VARIABLE] * 2


def test_the_best_unfinished_attempt_is_given_longer():
    traces, allowances = tried(["steepest-descent"])
    assert allowances == [4 * PER_VARIABLE, 4 * PER_VARIABLE * EXTENSION]
    assert [each.iterations > 4 * PER_VARIABLE for each in traces] == [True]


def test_of_failures_the_lowest_feasible_is_best_and_then_the_least_infeasible():
    problem = optviz.problem("(x - 4)^2 + y^2 s.t. x <= 2")
    far_out, out, high, low = (
        optviz.solve(problem, "sqp", [x, 1], max_iterations=0) for x in (4, 3, 0, 1)
    )
    assert best_of([far_out, out, high, low, high]) is low
    assert best_of([far_out, out]) is out


def test_the_note_tells_one_form_of_a_method_from_another():
    cups = [f"z >= 3x^2 + 50(x - y^4 {side} 1)^2" for side in "-+"]
    trace = optviz.solve(optviz.problem("z", cups), start=[0.1, 0.1, 0])
    assert "sqp with the exact Hessian was chosen, after sqp found" in trace.notes[0]


def test_a_cusp_of_the_feasible_set_is_not_called_infeasible():
    problem = optviz.problem("(x - 2)^2 + y^2 s.t. (1 - x)^3 >= y, x, y >= 0")
    trace = optviz.solve(problem, start=[-2, -2])
    assert trace.status != "infeasible" and trace.f == pytest.approx(1, abs=1e-2)


def test_a_narrow_channel_takes_few_evaluations():
    problem = optviz.problem("x s.t. sin(x) <= y <= sin(x) + 0.0001x")
    trace = optviz.solve(problem, start=[1, 5])
    assert (trace.status, trace.f) == ("optimum", pytest.approx(0, abs=1e-6))
    assert trace.evaluations.f < 50


def test_standard_problems_take_about_as_many_evaluations_as_slsqp():
    from scipy.optimize import minimize

    ratios = []
    for objective, constraints, start, _ in list(CONSTRAINED.values())[::2]:
        problem = optviz.problem(objective, constraints)
        trace = optviz.solve(problem, start=start)
        assert trace.status == "optimum"
        rules = [
            {
                "type": "eq" if each.equality else "ineq",
                "fun": each.function.value,
                "jac": each.function.gradient,
            }
            for each in problem.constraints
        ]
        theirs = minimize(
            problem.value, start, method="SLSQP", jac=problem.gradient, constraints=rules, tol=1e-8
        )
        ratios.append(
            trace.evaluations.labour(problem.size) / (theirs.nfev + problem.size * theirs.njev)
        )
    assert np.median(ratios) <= 1.5


def test_a_population_is_the_last_resort_on_a_plateau():
    trace = optviz.solve(optviz.problem("-exp(-(x - 3)^2 - (y - 1)^2)"), start=[30, -20])
    assert (trace.method.id, trace.status) == ("cma-es", "optimum")
    assert trace.x == pytest.approx([3, 1], abs=1e-4)


def test_a_function_with_ripples_is_offered_the_global_searches():
    rippled, plain = (
        {method.id for method in shortlist(optviz.problem(text)).methods}
        for text in ("x^2 + y^2 + 4sin(2x)sin(3y)", "x^4 + cosh(y)")
    )
    assert {"cma-es", "annealing", "bfgs"} <= rippled and "cma-es" not in plain
