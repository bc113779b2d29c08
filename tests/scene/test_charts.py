"""The panels' numbers."""

from dataclasses import replace

import numpy as np
import pytest
from support import solve

import optviz
from optviz.formula.evaluation.symbolic import derivatives
from optviz.report.convergence import measures_for, observed_rate, series
from optviz.report.optimality import facts
from optviz.scene.charts.convergence import ConvergenceChart
from optviz.scene.charts.phi import SampledPhi
from optviz.scene.model.run_marks import final_marks
from optviz.scene.theme import Style


@pytest.mark.parametrize(("search", "most"), [("wolfe", np.inf), ("goldstein", 0.75)])
def test_the_shaded_regions_are_where_the_conditions_hold(search, most):
    trace = solve("rosenbrock", "cg-pr", line_search=search)
    f = trace.problem.objective
    for index in trace.rows[1:8]:
        found = trace.steps[index].search()
        chart, least = SampledPhi(found, f), trace.method.line_search.rho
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
    (onwards,) = series(solve(problem, "steepest-descent", [3, 1], max_iterations=4), "error")
    assert onwards.name == solved.name and onwards.values == pytest.approx(solved.values[:5])
    endless = optviz.problem("x^2 - y")
    (cut_short,) = series(solve(endless, "steepest-descent", [3, 1], max_iterations=2), "error")
    assert cut_short.name == "|f − best f|"
    assert np.isnan(cut_short.values[-1]) and (cut_short.values[:-1] > 0).all()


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
    assert (
        at_answer["c₁"].value.endswith("λ = 0.6667") and at_answer["c₁"].remark == "c₁ = y − x² ≥ 0"
    )
    saddle = solve("saddle", "newton")
    assert facts(saddle, saddle.steps[-1])[-1][1:] == ("(−2, 2)", "a saddle")


@pytest.mark.parametrize(
    ("objective", "constraints", "maximize", "values", "kind"),
    [
        ("x y z", ["x y + y z + x z <= 300", "x, y, z >= 0"], True, "(−5, −5)", "so a maximum"),
        ("x y", ["x + y = 2"], True, "(−1)", "so a maximum"),
        ("2x^2 - y^2", ["y = 1"], False, "(4)", "so a minimum"),
        ("-x^2 - y^2", ["0 <= x <= 1", "0 <= y <= 2"], False, "none", "a vertex"),
        ("(x - 1)^2 + y^2", ["x <= 5"], False, "(2, 2)", "so a minimum"),
        ("x^4 + y^2", [], False, "(0, 2)", "cannot tell"),
        ("abs(x) + y^2", [], False, "undefined", "kink"),
    ],
)
def test_curvature_is_judged_along_the_constraints(objective, constraints, maximize, values, kind):
    trace = solve(optviz.problem(objective, constraints, maximize=maximize))
    curvature = facts(trace, None)[-1]
    assert curvature.value.startswith(values) and kind in curvature.remark
    at_start = facts(trace, trace.steps[0])[-1].remark
    assert "not a stationary point" in at_start and "saddle" not in at_start


@pytest.mark.parametrize("maximize", [False, True])
def test_the_arrows_are_what_their_labels_say(maximize):
    trace = solve(optviz.problem("3x + 4y", "x^2 + y^2 <= 25", maximize=maximize))
    multiplier = float(facts(trace, None)[4].value.partition("λ = ")[2].replace("−", "-"))
    product = multiplier * -2 * trace.x
    meanings = {"∇f": [3, 4], "−∇f": [-3, -4], "λ₁∇c₁": product, "−λ₁∇c₁": -product}
    pull, push = final_marks(trace)
    assert product == pytest.approx([3, 4], rel=1e-5)
    for arrow in (pull, push):
        assert arrow.vector == pytest.approx(meanings[arrow.label], rel=1e-5)
    assert pull.vector == pytest.approx(-push.vector)


def test_a_rate_belongs_to_the_error_that_is_drawn():
    zigzag = solve("quadratic", "steepest-descent")
    assert observed_rate(zigzag, "error") == "Linear: |f − f*| × 0.61 per iteration"
    assert observed_rate(zigzag, "gradient") == "Linear: ‖g‖ × 0.78 per iteration"
    quartic = solve(optviz.problem("x^4"), "newton", [1])
    assert observed_rate(quartic) == "Linear: distance × 0.67 per iteration"
    assert observed_rate(quartic, "error") == "Linear: |f − f*| × 0.2 per iteration"


@pytest.mark.parametrize(
    "errors",
    [
        [1e3, 3, 3e-3, 3e-6, 8e-7, 9e-7, 1.5e-7, 1.5e-7, 2e-7],
        [1, 0.5, 0.1, 1e-3, 1e-7, 2e-8, 1e-8],
        [1, 1e-3, 1e-6, 1.2e-6, 1.4e-6, 1.7e-6, 2e-6, 2.5e-6],
        [1 / k**2 for k in range(1, 200)],
        [1, 0.1, 0.01],
    ],
)
def test_no_rate_is_read_into_a_flattening_rising_or_short_run(errors):
    trace = solve(optviz.problem("x^2"), "newton", [1])
    steps = [trace.steps[trace.rows[-1]]._replace(x=np.array([e]), f=e * e) for e in errors]
    for measure in ("distance", "error", "gradient"):
        assert observed_rate(replace(trace, steps=steps), measure) == ""


def test_symbolic_derivatives():
    gradient, hessian = derivatives(optviz.problem("f(r, θ) = r^2 sin(θ)").objective)
    assert r"2 r \sin{\left(θ \right)}\\r^{2} \cos" in gradient
    assert hessian.count("&") == 2
    assert derivatives(optviz.problem("sum(sin(x + i), i, 1, 100)").objective) is None


def test_a_closer_look_at_a_long_run_has_every_iteration():
    trace = solve("rosenbrock", "gradient-descent", max_iterations=1500)
    figure = ConvergenceChart([trace], "step").figure(Style())
    (sampled,), (close,) = figure.layers, figure.layers_within((1000.5, 1040), figure.up)
    assert len(sampled.x) < 1000 and close.x.tolist() == list(range(1000, 1041))
    assert close.y == pytest.approx(np.linalg.norm(np.diff(trace.path[999:1041], axis=0), axis=1))
