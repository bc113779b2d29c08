"""The answer: its digits, its active constraints and their shadow prices."""

import json
from dataclasses import replace

import pytest
from support import command, solve, vector

import optviz
from optviz.report.answer import answer_of, message_of
from optviz.report.notation import definition, definitions, figure, symbol
from optviz.report.solution import Solution, solution_of
from optviz.report.tables import to_json

WYNDOR = "x <= 4; 2y <= 12; 3x + 2y <= 18; x, y >= 0"


def solved(objective, constraints="", maximize=False, method=None, start=None):
    listed = constraints.split("; ") if constraints else []
    return solve(optviz.problem(objective, listed, maximize=maximize), method, start)


@pytest.mark.parametrize("method", [None, "sumt", "nelder-mead"])
def test_a_linear_programme_reads_as_in_the_book(method):
    trace = solved("3x + 5y", WYNDOR, True, method)
    named = replace(trace, problem=replace(trace.problem, name="Z"))
    assert answer_of(named).lines() == [
        "Answer: a global maximum",
        "x = 2, y = 6",
        "Z = 36",
        "x ≤ 4: slack 2",
        "2y ≤ 12: active, shadow price 1.5. Z rises by 1.5 per unit added to the 12.",
        "3x + 2y ≤ 18: active, shadow price 1. Z rises by 1 per unit added to the 18.",
        "x ≥ 0: slack 2",
        "y ≥ 0: slack 6",
    ]


@pytest.mark.parametrize(
    ("objective", "constraints", "values"),
    [
        (
            "f(r, h) = 2pi r^2 + 2pi r h",
            "pi r^2 h = 1000; r >= 1",
            "r = 5.419, h = 10.84, f = 553.581",
        ),
        ("f(theta, x_2) = (theta - 1)^2 + (x_2 - 1234.5)^2", "", "θ = 1, x₂ = 1234.5, f = 0"),
        ("exp(x) - x + y^2", "", "x = 0, y = 0, f = 1"),
        ("x^4 + (y - 1)^4", "", "x = 0, y = 1, f = 0"),
        ("x^2 - 2sqrt(2) x + 2", "", "x = 1.414, f = 0"),
        ("abs(x) + abs(y - 1)", "", "x = 0, y = 1, f = 0"),
        ("y", "x^2 + y^2 = 1", "x = 0, y = −1, f = −1"),
        ("(x - 1e-9)^2 + y^2", "", "x = 1e−9, y = 0, f = 0"),
        ("(x - 1e6)^2 + (y - 1e-6)^2 + 1e-9", "", "x = 1000000, y = 1e−6, f = 1e−9"),
        ("(x - 3e-9)^2 + y^2", "x <= 1e-9; x <= 2e-9", "x = 1e−9, y = 0, f = 4e−18"),
    ],
)
def test_noise_is_zero_and_small_answers_are_not(objective, constraints, values):
    answer = answer_of(solved(objective, constraints))
    assert ", ".join([*answer.variables, answer.objective]) == values
    assert answer.heading.endswith(" minimum")


@pytest.mark.parametrize(
    ("objective", "constraints", "extent"),
    [
        ("(x - 1)^2 + y^2", "x + y >= 2", "global"),
        ("(x^2 - 1)^2 + y^2", "", "local"),
        ("y", "x^2 + y^2 = 1", "local"),
    ],
)
def test_only_a_proved_answer_is_called_global(objective, constraints, extent):
    assert answer_of(solved(objective, constraints)).heading == f"Answer: a {extent} minimum"


def test_defined_quantities_and_the_message():
    trace = solved("exp(x) - x + (y - 2)^2")
    defined = {"p_1": optviz.problem("20 - 2y + x").objective}
    assert answer_of(replace(trace, problem=replace(trace.problem, defined=defined))).defined == (
        "p₁ = 16",
    )
    assert message_of(trace) == "A local minimum at (0, 2), where f = 1."


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    "constraint",
    ["x + y <= 1", "1 >= x + y", "x + y = 1", "1 = x + y", "x^2 >= 9 - y", "0 <= x - 4", "x <= 9"],
)
def test_a_shadow_price_is_the_rate_at_which_the_optimum_follows_the_right_side(
    constraint, maximize
):
    objective = "-(x - 2)^2 - 2(y - 1)^2" if maximize else "(x - 2)^2 + 2(y - 1)^2"
    low, middle, high = (
        solution_of(solved(objective, constraint + shift, maximize, start=[3, 2]))
        for shift in (" - 0.001", "", " + 0.001")
    )
    rate = (high.value(high.problem.objective) - low.value(low.problem.objective)) / 0.002
    assert middle.prices[0] == pytest.approx((rate, rate), abs=1e-6)
    assert middle.active[0] == (constraint != "x <= 9")


def test_a_degenerate_vertex_has_one_sided_prices():
    trace = solved("2x + y", "x <= 1; y <= 1; x + y <= 2", True)
    assert sum(solution_of(trace).prices, ()) == pytest.approx((1, 2, 0, 1, 0, 1), abs=1e-14)
    assert answer_of(trace).constraints[0][2:] == (
        "active, shadow price 1 (one-sided)",
        "f rises by 1 per unit added to the 1; f falls by 2 per unit taken off.",
    )


@pytest.mark.parametrize(
    ("objective", "constraints", "why"),
    [
        ("x", "x^2 <= 0", "No multipliers"),
        ("x^2 + y^2", "x + y = 2; 2x + 2y = 4", "no feasible point"),
        ("abs(x) + y^2", "x >= 0", "kink"),
    ],
)
def test_no_price_is_made_up(objective, constraints, why):
    trace = solved(objective, constraints)
    assert why in answer_of(trace).constraints[0].meaning
    assert json.loads(to_json(trace))["shadow_prices"][0] is None


@pytest.mark.parametrize("objective", ["x^2 + y^2", "x^1.5 + y^2"])
def test_a_constraint_can_be_active_at_no_price(objective):
    (standing,) = answer_of(solved(objective, "x >= 0")).constraints
    assert standing.state == "active, shadow price 0"


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [("-x - y", "x + y <= 2; x, y >= 0"), ("(x y - 1)^2", ""), ("-x^2 - y^2", "x^2 + y^2 <= 1")],
)
def test_an_optimum_that_is_not_unique_says_so(objective, constraints):
    assert "one of many" in answer_of(solved(objective, constraints)).heading


@pytest.mark.parametrize(
    ("objective", "constraints", "found", "exact"),
    [
        ("2x + y", "2x + y <= 2; x, y >= 0", [1, 9e-16], [1, 0]),
        ("2x + y", "2x + y <= 2; x, y >= 0", [1 + 1e-9, -2e-9], [1, 0]),
        ("y", "x^2 + y^2 <= 1e12", [1.5, 1e6], [0, 1e6]),
        ("2x + y", "2x + y <= 2e-9; x, y >= 0", [1e-9, 2e-19], [1e-9, 0]),
    ],
)
def test_a_result_is_taken_the_rest_of_the_way(objective, constraints, found, exact):
    problem = optviz.problem(objective, constraints.split("; "), maximize=True)
    assert Solution(problem, vector(*found)).x == pytest.approx(exact, rel=1e-14, abs=0)


def test_only_an_optimum_has_an_answer():
    trace = solve("corner", "sumt", max_iterations=1)
    assert answer_of(trace) is None and message_of(trace) == trace.message
    report = json.loads(to_json(trace))
    assert (report["active"], report["shadow_prices"]) == ([False, False], [None, None])


def test_a_large_answer_is_abridged():
    bounds = "; ".join(f"x{i} <= 5.5" for i in range(1, 9))
    lines = answer_of(solved("sum((x_i - i)^2, i, 1, 8)", bounds)).lines(most=2)
    assert lines[1] == "x₁ = 1, x₂ = 2, and 6 more"
    assert lines[3].startswith("x₆ ≤ 5.5: active, shadow price −1.")
    assert lines[-1] == "and 6 more constraints, 1 active"


@pytest.mark.parametrize(
    ("typed", "c"),
    [
        ("x <= 4", "4 − x ≥ 0"),
        ("0 <= x", "x ≥ 0"),
        ("x >= -1", "x + 1 ≥ 0"),
        ("x - y <= 0", "−(x − y) ≥ 0"),
        ("x^2 + y**2 <= 1e-3", "1e−3 − (x² + y²) ≥ 0"),
        ("2*x = y - 1", "2·x − (y − 1) = 0"),
    ],
)
def test_c_is_defined(typed, c):
    problem = optviz.problem("x + y", [typed])
    assert definition(0, problem.constraints[0]) == f"c₁ = {c}"
    assert "side" in definitions(problem, 0)[0]


def test_notation():
    names = ["lambda1", "x12", "p_x", "c_total", "cost"]
    assert [symbol(name) for name in names] == ["λ₁", "x₁₂", "pₓ", "c_total", "cost"]
    assert [figure(v) for v in (1 / 3, 58.125, 2 + 1e-15)] == ["0.3333", "58.125", "2"]


def test_run_gives_the_answer():
    flags = ["run", "--objective", "3x + 5y", "--maximize"]
    flags += [part for each in WYNDOR.split("; ") for part in ("--subject-to", each)]
    printed = command(*flags).stdout
    assert "c₁ = 4 − x ≥ 0" in printed and "\n  x = 2, y = 6\n  f = 36\n" in printed
    assert "\noptimum: A global maximum at (2, 6), where f = 36.\nMultipliers: " in printed
    report = json.loads(command(*flags, "--format", "json").stdout)
    assert report["active"] == [False, True, True, False, False]
    assert report["shadow_prices"] == pytest.approx([0, 1.5, 1, 0, 0])
    assert report["multipliers"] == pytest.approx([0, -1.5, -1, 0, 0])


@pytest.mark.parametrize(
    ("objective", "start", "value"),
    [
        ("-20exp(-0.2sqrt((x^2 + y^2)/2)) - exp((cos(2pi x) + cos(2pi y))/2) + e + 20", 0.1, "0"),
        ("exp(x^2 + y^2 + 0.1) + 0.2 - exp(0.1) - 0.2", 0.5, "0"),
        ("(x - 1)^2 + (y - 2)^2 + 1e-20", 0.5, "1e−20"),
    ],
)
def test_rounding_in_the_formula_is_shown_as_zero_and_a_small_value_is_not(objective, start, value):
    trace = optviz.solve(optviz.problem(objective), start=[start, start])
    assert answer_of(trace).objective == f"f = {value}"
