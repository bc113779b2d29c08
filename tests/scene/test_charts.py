"""The panels' numbers."""

import numpy as np
import pytest
from support import solve

import optviz
from optviz.formula.symbolic import derivatives
from optviz.report.convergence import measures_for, observed_rate, series
from optviz.report.optimality import facts
from optviz.scene.search_chart import SearchChart


@pytest.mark.parametrize(("search", "most"), [("wolfe", np.inf), ("goldstein", 0.75)])
def test_the_shaded_regions_are_where_the_conditions_hold(search, most):
    trace = solve("rosenbrock", "cg-pr", line_search=search)
    f = trace.problem.objective
    for index in trace.rows[1:8]:
        found = trace.steps[index].search()
        chart, least = SearchChart(found, f), trace.method.line_search.rho
        points = [found.origin + alpha * found.direction for alpha in chart.alphas]
        slope = f.gradient(found.origin) @ found.direction
        shares = np.array([f.value(x) - f.value(found.origin) for x in points]) / (
            chart.alphas * slope
        )
        ahead = chart.alphas > 0
        assert (
            chart.decreases_enough().tolist()
            == (ahead & (least <= shares) & (shares <= most)).tolist()
        )
        if search == "wolfe":
            flat = np.array(
                [abs(f.gradient(x) @ found.direction) <= 0.05 * abs(slope) for x in points]
            )
            assert flat.any() and chart.flat_enough().tolist() == (ahead & flat).tolist()


def test_the_interpolant_proposes_the_trial():
    trace = solve("rosenbrock", "steepest-descent", line_search="cubic", max_iterations=3)
    fitted = [step.search() for step in trace.steps if step.kind == "trial" and step.search().curve]
    assert fitted
    for search in fitted:
        alpha = search.trials[-1].alpha
        around = search.curve(alpha * np.array([0.99, 1, 1.01]))
        assert around.argmin() == 1


def test_the_error_is_right_for_negative_objectives_and_an_unknown_optimum():
    problem = optviz.problem("x^2 + 10y^2 - 50")
    (solved,) = series(trace := solve(problem, "steepest-descent", [3, 1]), "error")
    assert solved.name == "|f − f*|"
    assert solved.values == pytest.approx([row["f"] + 50 for row in trace.history], abs=1e-13)
    (cut_short,) = series(solve(problem, "steepest-descent", [3, 1], max_iterations=4), "error")
    assert (cut_short.name, cut_short.values[-1]) == ("|f − best f|", 0)


@pytest.mark.parametrize(
    ("problem", "method", "start", "rate"),
    [
        ("quadratic", "steepest-descent", None, "Linear: distance × 0.78"),
        ("rosenbrock-disc", "sumt", None, "Linear: distance × 0.25"),
        ("rosenbrock", "bfgs", None, "Superlinear"),
        ("himmelblau", "newton", [4, 3], "Quadratic"),
        ("quadratic", "cg-fr", None, "Exact after 2 iterations"),
    ],
)
def test_the_observed_rate(problem, method, start, rate):
    assert observed_rate(solve(problem, method, start)).startswith(rate)


@pytest.mark.parametrize("method", ["sumt", "kowalik-osborne-ryan"])
def test_the_bounds_close_on_a_maximum_too(method):
    trace = solve("linear-programme", method)
    assert measures_for([trace]) == [
        "error",
        "gradient",
        "step",
        "violation",
        "bounds",
        "condition",
    ]
    bounds = {each.name: each.values[np.isfinite(each.values)] for each in series(trace, "bounds")}
    assert bounds["lower"].max() - 1e-6 <= 11 <= bounds["upper"].min() + 1e-6
    assert (bounds["lower"][-1], bounds["upper"][-1]) == pytest.approx((11, 11))


def test_the_optimality_conditions():
    at_answer = {fact.name: fact for fact in facts(solve("corner", "sumt"), None)}
    assert at_answer["∇f"].value.startswith("(−2, ")
    assert at_answer["c₁"].value.endswith("λ = 0.6667") and at_answer["c₁"].remark == "y >= x^2"
    saddle = solve("saddle", "newton")
    assert facts(saddle, saddle.steps[-1])[-1][1:] == ("(−2, 2)", "a saddle")


def test_symbolic_derivatives():
    gradient, hessian = derivatives(optviz.problem("f(r, θ) = r^2 sin(θ)").objective)
    assert r"2 r \sin{\left(θ \right)}\\r^{2} \cos" in gradient
    assert hessian.count("&") == 2
    assert derivatives(optviz.problem("sum(sin(x + i), i, 1, 100)").objective) is None
