"""Plateaus, runaways, ridges, cusps and idle runs: the points that are easily misjudged."""

import math

import numpy as np
import pytest
from support import load, solve

import optviz
from optviz.core.verdict.sufficient import strict_minimum_at

MICHALEWICZ = "-sin(x) sin(x^2/pi)^20 - sin(y) sin(2y^2/pi)^20"
SCHAFFER = "0.5 + (sin(x^2+y^2)^2 - 0.5)/(1 + 0.001(x^2+y^2))^2"
BUKIN = "100sqrt(|y - 0.01x^2|) + 0.01|x+10|"
MISHRA = "0.01(x + y) + sqrt(|cos(sqrt(x^2 + y^2))|)"
HS13 = ("(x-2)^2 + y^2", ["(1-x)^3 >= y", "x, y >= 0"])


def judged(objective, constraints, point):
    return solve(optviz.problem(objective, constraints), "bfgs", point, max_iterations=0)


@pytest.mark.parametrize("case", load("verdict-faults")["cases"], ids=lambda case: case["id"])
def test_runs_that_are_easily_misjudged(case):
    problem = optviz.problem(case["objective"], case.get("constraints", []))
    trace = solve(problem, start=case["start"])
    if "f_star" in case:
        assert (trace.status, trace.f) == ("optimum", pytest.approx(case["f_star"], abs=1e-5))
    elif "not_optimum_at" in case:
        assert (trace.status, trace.f) != ("optimum", pytest.approx(case["not_optimum_at"]))
    elif "never" in case:
        assert trace.status != case["never"]
    else:
        assert case["never_says"] not in trace.message


@pytest.mark.parametrize(
    ("objective", "constraints", "point", "words"),
    [
        (MICHALEWICZ, [], [0.755, math.pi / 2], "plateau"),
        (MICHALEWICZ, ["0 <= x, y <= pi"], [0.1, math.pi / 2], "plateau"),
        ("y^2 - exp(-(x - 9)^2) - exp(-(x + 9)^2)", [], [0, 0], "leads to better points"),
        (
            "(x - y)^2 - exp(-(x + y - 20)^2)",
            ["-20 <= x, y <= 20"],
            [1, 1],
            "leads to better points",
        ),
        ("1/x", ["x >= 1"], [2.8e11], "can still be improved"),
        ("1 + 1/x^2 + y^2", [], [1e7, 0], "levels off"),
        ("(a exp(-b) - 1)^2 + (a exp(-2b) + 1)^2 + (a - 3)^2", [], [3, 800], "levels off"),
        ("1 + (a - 2)^2 + (a exp(-b) + 1)^2", [], [2, 60], "levels off"),
        (BUKIN, [], [-6, 0.36 + 1e-13], "can still be improved"),
        (MISHRA, ["-10 <= x, y <= 10"], [9.997712892626886, -9.995260178637754], "be improved"),
        ("-|x| + y^2", [], [0, 0], "can still be improved"),
        ("-x^2 - y^4", [], [0, 0], "is a local maximum"),
        ("-x^2 + y^4", [], [0, 0], "saddle"),
        ("y - x^2", ["y >= 0"], [0, 0], "saddle"),
        (*HS13, [1.003, 0], "just outside the constraints"),
        (*HS13, [0.99, 0], "can still be improved"),
        ("x", ["0 <= y <= 0.0005x"], [0.01, 0], "can still be improved"),
        (*HS13, [0.999, 0], "can still be improved"),
    ],
)
def test_what_is_no_optimum_is_called_by_its_name(objective, constraints, point, words):
    trace = judged(objective, constraints, point)
    assert trace.status != "optimum" and words in trace.message


@pytest.mark.parametrize(
    ("objective", "constraints", "point"),
    [
        (*HS13, [1, 0]),
        (*HS13, [1 + 1e-6, 0]),
        ("x", ["x^2 + y^2 <= 1", "(x-2)^2 + y^2 <= 1"], [1, -5e-11]),
        ("x^2 + y^2", ["x + y^2 = 1", "x^2 + y^2 = 1"], [1, 2e-5]),
        ("(xy - 1)^2", [], [1e4, 1e-4]),
        ("(x^2 + y^2 - 1)^2", [], [0.6, 0.8]),
        (BUKIN, [], [-10, 1]),
    ],
)
def test_a_degenerate_optimum_is_an_optimum(objective, constraints, point):
    assert judged(objective, constraints, point).status == "optimum"


@pytest.mark.parametrize(("power", "x"), [(5, -0.002), (9, -0.03)])
def test_a_point_beyond_a_cusp_is_no_optimum_however_little_it_misses_by(power, x):
    constraints = [f"y <= x^{power}", "y >= 0"]
    assert judged("x", constraints, [x, 0]).status != "optimum"
    assert judged("x", constraints, [0, 0]).status == "optimum"


@pytest.mark.parametrize("start", [[64.9, -48.7], [20, 3], [-7, 90], [4, 4]])
def test_a_ring_of_minima_is_not_judged_by_the_next_ring(start):
    assert solve(optviz.problem(SCHAFFER), "bfgs", start).status == "optimum"


def test_an_exponential_fitted_to_a_line_has_no_best_fit():
    fit = " + ".join(f"(a exp({t}b) - a - {2 * t})^2" for t in (1, 2, 3))
    for a in (1e5, 1e7):
        assert judged(fit, [], [a, math.log1p(4 / a) / 2]).status != "optimum"


def test_the_sufficient_conditions_give_the_last_digits_and_the_multipliers():
    problem = optviz.problem("x + y + z", ["x^2 + y^2 <= 2", "z >= 0", "x <= 5"])
    found = strict_minimum_at(problem, np.array([-1 + 1e-6, -1 - 1e-6, 1e-9]))
    assert found.x == pytest.approx([-1, -1, 0], abs=1e-14)
    assert found.multipliers == pytest.approx([0.5, 1, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("objective", "point"),
    [("100x^3 + y^2", [1e-6, 0]), ("exp(-x) + y^2", [15, 0]), ("x^2 - y^2", [0, 0])],
)
def test_the_sufficient_conditions_are_not_met_by_a_small_gradient(objective, point):
    assert strict_minimum_at(optviz.problem(objective), np.array(point, dtype=float)) is None


@pytest.mark.parametrize(
    ("objective", "method", "start", "status"),
    [
        ("(2x^3 y - y^3)^2 + (6x - y^2 + y)^2", "powell", [13.2, -40.7], "optimum"),
        ("|x^2+y^2+x y| + |sin(x)| + |cos(y)|", "damped-newton", [407, 455], "stalled"),
    ],
)
def test_a_run_that_has_ceased_to_make_progress_is_stopped(objective, method, start, status):
    trace = solve(optviz.problem(objective), method, start)
    assert trace.status == status and trace.iterations <= 600
    assert status == "optimum" or "no progress" in trace.message


def test_a_steady_zigzag_and_a_given_limit_are_respected():
    trace = solve(optviz.problem("x^2 + 50y^2"), "steepest-descent", [50, 1])
    assert trace.iterations > 300 and "no progress" not in trace.message
    crease = optviz.problem("|x^2+y^2+x y| + |sin(x)| + |cos(y)|")
    assert solve(crease, "damped-newton", [407, 455], max_iterations=350).iterations == 350


def test_a_degenerate_vertex_of_a_linear_programme_needs_no_probing():
    walls = ["x, y, z >= 0", "x + y >= 0", "z <= 1"]
    assert judged("x + y + 0z", walls, [0, 0, 0]).message.endswith("where f = 0.")
    assert judged("x + y - 1e-4z", walls, [0, 0, 0]).status == "limit"


@pytest.mark.parametrize(
    ("objective", "point"),
    [
        ("-exp(-(x-500)^2)", [1]),
        ("x^2 - exp(-(y-700)^2)", [0, 1]),
        ("1/(1 + exp(-900-x)) + y^2", [1, 0]),
        ("y^2 - 1/cosh(x-300)^4", [0, 0]),
        ("y^2 - 2^(-(x-900)^2)", [0, 0]),
        ("y^2 + tanh(x+5000)", [0, 0]),
        ("x exp(-x) + (y-x)^2", [36, 36]),
        ("(x y - 1)^2 + exp(-x)", [25, 0.04]),
    ],
)
def test_a_flat_that_only_rounding_makes_is_no_optimum(objective, point):
    trace = judged(objective, [], point)
    assert trace.status != "optimum" and "levels off" in trace.message


@pytest.mark.parametrize(
    ("objective", "constraints", "point"),
    [
        ("x^2 + y^4 + exp(-y-100)", [], [0, 0]),
        ("x^2 + (y-5)^4 + exp(-y-100)", [], [0, 5]),
        ("(exp(-x/10) - exp(-y/10))^2 + (exp(-x) - exp(-y))^2", [], [25, 25]),
        ("x^2 + exp(-y-1000)", ["y <= 5"], [0, 5]),
        ("max(x^2, exp(-y) - 1)", [], [0, 50]),
        ("(x-y)^2 + z^2 + exp(-z^2-100)", [], [3, 3, 0]),
    ],
)
def test_a_vanished_exponential_does_not_spoil_a_true_minimum(objective, constraints, point):
    assert judged(objective, constraints, point).status == "optimum"


def test_an_unfinished_run_says_where_it_ended_if_that_was_not_its_best():
    problem = optviz.problem("2 + sin(x) - 3exp(-y^2)")
    trace = solve(problem, "gradient-descent", [0, 0.5], rate=1e3, max_iterations=1)
    assert trace.x.tolist() == [0, 0.5] and "from iteration 0; it ended at" in trace.message


@pytest.mark.parametrize(
    ("objective", "constraints", "point"),
    [
        ("(y - sin(x))^2 + 1/x", ["x >= 1"], [24140, math.sin(24140)]),
        ("(y - sin(x))^2 + exp(-x)", [], [25, math.sin(25)]),
        ("exp(-x)", ["y = sin(x)"], [42, math.sin(42)]),
        ("100(y - x^2)^2 + x^5", [], [0.002, 4e-6]),
        ("(y - x^2)^2 - x^7", [], [0.01, 1e-4]),
        ("1e6 + x^3 + y^2", ["x >= -1"], [9e-4, 0]),
    ],
)
def test_a_way_down_is_found_round_a_bend_or_under_a_large_constant(objective, constraints, point):
    assert judged(objective, constraints, point).status != "optimum"


@pytest.mark.parametrize("point", [[27, 27], [51, 30]])
def test_nothing_diverges_within_a_budget_and_nothing_is_confirmed_by_rounding(point):
    trace = solve(
        optviz.problem("max 1 - exp(-2x) - exp(-3y) s.t. x + y <= 100, x, y >= 0"), "sqp", point
    )
    assert trace.status == "stalled" and "no maximum can be confirmed" in trace.message


@pytest.mark.parametrize(
    ("statement", "answer"),
    [
        ("max x s.t. y = sqrt(1 - x^2)", [1, 0]),
        ("max x s.t. z = sqrt(1 - x^2 - y^2)", [1, 0, 0]),
        ("min x + y s.t. y = sqrt(1 - x^2)", [-1, 0]),
        ("max x - y s.t. y = sqrt(9 - x^2)", [3, 0]),
        ("max 2x + 3y s.t. sqrt(x) + sqrt(y) = 5", [0, 25]),
        ("max 2x + 3y s.t. sqrt(x) + sqrt(y) <= 5", [0, 25]),
    ],
)
def test_an_optimum_where_a_constraints_root_is_of_zero(statement, answer):
    trace = optviz.solve(optviz.problem(statement))
    assert (trace.status, trace.x) == ("optimum", pytest.approx(answer, abs=1e-4))


def test_an_infinite_slope_does_not_bring_a_constraint_near():
    problem = optviz.problem("max x s.t. y = sqrt(1 - x^2)")
    trace = optviz.solve(problem, "shifted-penalty", [1, 0.363], max_iterations=0)
    assert trace.status == "limit" and "were not met" in trace.message


@pytest.mark.parametrize(
    "statement",
    [
        "min (x - 1)^2 + (y - 1)^2 s.t. 1/x + 1/y <= 0, x, y >= 1",
        "min x^2 + y^2 s.t. exp(x) + y^2 <= 0",
        "min x^2 + y^2 s.t. y >= exp(x), y <= 0",
    ],
)
def test_constraints_met_only_at_infinity_are_infeasible_though_f_rises_there(statement):
    trace = optviz.solve(optviz.problem(statement))
    assert trace.status == "infeasible" and "only in the limit" in trace.message


def test_a_limit_is_not_given_with_the_error_of_another_variable():
    assert "approaches 0 as y" in optviz.solve(optviz.problem("min x^2 + 1/y s.t. y >= 1")).message


def test_a_constraint_holds_a_vanished_exponential_only_where_it_balances_its_slope():
    problem = optviz.problem("max 1 - exp(-x) - exp(-y) s.t. x + y <= 300")
    lopsided, even = (
        optviz.solve(problem, "sqp", start, max_iterations=0) for start in ([50, 250], [150, 150])
    )
    assert even.status == "optimum"
    assert lopsided.status == "limit" and "exponential" in lopsided.message
