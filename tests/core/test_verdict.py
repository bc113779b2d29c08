"""The verdict tells the truth, whatever the method thinks."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls
from standard_problems import CONSTRAINED, UNCONSTRAINED
from support import ROSENBROCK, load, solve

import optviz
from optviz.core.errors import InputError
from optviz.core.method import UnconstrainedMethod
from optviz.core.verdict.cones import nonnegative_fit
from optviz.core.verdict.restoration import restored
from optviz.methods import METHODS
from optviz.report.solution import solution_of


@pytest.mark.parametrize("case", load("reported-failures")["cases"], ids=lambda case: case["id"])
def test_inputs_on_which_other_optimizers_failed(case):
    problem = optviz.problem(
        case["objective"], case["constraints"], maximize=case.get("maximize", False)
    )
    for method in (
        [case["method"]]
        if "method" in case
        else [None, "shifted-penalty", "sumt", "exterior-penalty"]
    ):
        trace = solve(problem, method, case["start"])
        if trace.status == "optimum" and "status" not in case:
            assert trace.f == pytest.approx(case["f_star"], abs=1e-5)
            assert trace.x == pytest.approx(case.get("x_star", trace.x), abs=0.01)
        else:
            assert trace.status == case.get("status", case.get("or_status", "").partition(",")[0])


@pytest.mark.parametrize(
    ("objective", "constraints", "point", "status"),
    [
        ("x^2 + y^2", [], [0, 0], "optimum"),
        ("x^2 + y^2", [], [0.01, 0], "limit"),
        ("1e-30(x^2 + y^2)", [], [0.01, 0], "limit"),
        ("1e9 + x^2 + y^2", [], [0.1, 0], "limit"),
        ("x^4 + y^8", [], [0, 0], "optimum"),
        ("(x - y)^2", [], [3, 3], "optimum"),
        ("0x + 0y", [], [1, 1], "optimum"),
        ("x^2 - y^2", [], [0, 0], "stationary"),
        ("-x^2 - y^2", [], [0, 0], "stationary"),
        ("x^2 - y^4", [], [0, 0], "stationary"),
        ("x^3 + y^2", [], [0, 0], "stationary"),
        ("100x^3 + y^2", [], [1e-6, 0], "stationary"),
        ("x^3 - 3xy^2", [], [0, 0], "stationary"),
        ("xyz", [], [0, 0, 0], "stationary"),
        ("(y - x^2)(y - 2x^2)", [], [0, 0], "stationary"),  # a minimum along every line
        ("|x| + |y|", [], [0, 0], "optimum"),
        ("sqrt(x^2 + y^2)", [], [0, 0], "optimum"),
        ("max(x + y, -x, -y)", [], [0, 0], "optimum"),
        ("100|x - y| + (x + y - 1)^2", [], [0, 0], "limit"),
        ("1e9|x - y| - y^3", [], [-0.5, -0.5], "limit"),
        ("3ln(x + 3) + 100y^3 - |x - y|", [], [-2.9999999999999996, -121.8], "limit"),
        ("100sqrt((x - 2y)^2) + (x - 1)^2 + y^2", [], [2, 1], "limit"),
        ("sqrt(x) + y^2", [], [0, 0], "optimum"),
        ("sqrt(x) + y^2", [], [0, 0.1], "limit"),
        ("x + y", ["x, y >= 0"], [0, 0], "optimum"),
        ("x - y", ["x, y >= 0"], [0, 0], "limit"),
        ("-xy", ["0 <= x, y <= 1"], [0, 0], "stationary"),
        ("xy", ["x + y = 5"], [2.5, 2.5], "stationary"),
        ("-xy", ["x + y = 5"], [2.5, 2.5], "optimum"),
        ("y", ["x^2 + y^2 >= 1"], [0, 1], "stationary"),
        ("x^2 + y^2", ["x = 1", "2x = 2", "x + y = 3"], [1, 2], "optimum"),
        ("x + y/2", ["|x| + |y| <= 1"], [-1, 0], "optimum"),
        ("x + y/2", ["|x| + |y| <= 1"], [0, -1], "limit"),
        ("x^2 + y^2", ["1e-9(x + y - 2) >= 0"], [0, 0], "limit"),
    ],
)
def test_a_point_is_judged_for_what_it_is(objective, constraints, point, status):
    """With no iterations allowed, "limit" is the verdict on a point that can be improved."""
    assert (
        solve(optviz.problem(objective, constraints), start=point, max_iterations=0).status
        == status
    )


@pytest.mark.parametrize("method", ["bfgs", "nelder-mead", "powell", "cg-pr", "damped-newton"])
@pytest.mark.parametrize(
    "objective", ["x + y", "-exp(x) + y^2", "ln(x) + y^2", "-ln(x) + y^2", "-1/x^2 + y^2"]
)
def test_unbounded_problems_diverge(objective, method):
    assert solve(optviz.problem(objective), method, [1, 1]).status == "diverged"


@pytest.mark.parametrize("method", ["bfgs", "nelder-mead", "powell", "cg-pr", "newton"])
@pytest.mark.parametrize(
    ("objective", "start"),
    [("exp(x) + y^2", [1, 1]), ("1/x^2 + y^2", [1, 1]), ("-exp(-x^2 - y^2)", [30, 30])],
)
def test_a_function_that_levels_off_has_no_optimum_there(objective, start, method):
    assert solve(optviz.problem(objective), method, start).status != "optimum"


def test_levelling_off_is_seen_though_the_probes_go_far_beyond_the_run():
    problem = optviz.problem("-2/(x - 4) + 1e-8sqrt(y + 3) + 0.01|y|^1.5")
    assert solve(problem, "bfgs", [-0.3, -2]).status == "diverged"


def test_running_off_along_boxs_asymptote_is_no_optimum():
    trace = solve("box", "powell", [0, 10, 20])
    assert (trace.status, trace.f) == ("diverged", pytest.approx(0.0756, abs=1e-4))


@pytest.mark.parametrize("method", ["bfgs", "nelder-mead", "powell", "cg-pr"])
@pytest.mark.parametrize("scale", ["1e-30", "1e-6", "1e12"])
def test_the_scale_of_f_does_not_matter(scale, method):
    trace = solve(optviz.problem(f"{scale}({ROSENBROCK})"), method, [-1.2, 1])
    assert (trace.status, trace.x) == ("optimum", pytest.approx([1, 1], abs=1e-4))


@pytest.mark.parametrize("method", ["shifted-penalty", "sumt", "exterior-penalty"])
@pytest.mark.parametrize(("f", "c"), [("1e-8", "1"), ("1e10", "1"), ("1", "1e-6"), ("1", "1e8")])
def test_the_scale_of_a_constraint_does_not_matter(f, c, method):
    trace = solve(optviz.problem(f"{f}(x^2 + y^2)", f"{c}(x + y - 2) >= 0"), method, [3, 0])
    assert (trace.status, trace.x) == ("optimum", pytest.approx([1, 1], abs=1e-4))


@pytest.mark.parametrize("name", [*UNCONSTRAINED, *CONSTRAINED])
def test_defaults_solve_standard_problems(name):
    objective, constraints, start, minima = (UNCONSTRAINED | CONSTRAINED)[name]
    trace = solve(optviz.problem(objective, constraints), start=start)
    assert trace.status == "optimum"
    assert trace.verdict.violation <= 1e-6
    assert any(
        trace.f == pytest.approx(f, rel=1e-6, abs=1e-9 if 0 < abs(f) < 1e-3 else 1e-6)
        for f in minima
    )


def test_the_nonnegative_fit_matches_scipys():
    random = np.random.default_rng(0)
    for rows, columns in random.integers(1, 9, (200, 2)):
        matrix, target = random.normal(size=(rows, columns)), random.normal(size=rows)
        weights = nonnegative_fit(matrix, target)
        assert weights.min() >= 0
        assert np.linalg.norm(matrix @ weights - target) == pytest.approx(
            nnls(matrix, target)[1], abs=1e-9
        )


TERMS = [
    "x^2",
    "y^2",
    "xy",
    "x",
    "(x - y^2)^2",
    "|x - y|",
    "sin(3x)",
    "exp(y)",
    "ln(x + 3)",
    "sqrt(y + 3)",
    "1/(x - 4)",
    "x^4",
    "y^3",
    "max(x, y)",
]
WALLS = ["x^2 + y^2 <= 4", "x + y >= 1", "xy = 1", "y <= -1", "x >= y^2", "|x| <= 1"]


@settings(max_examples=250, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.sampled_from([-2, -0.5, 0.01, 1, 3, 100]), st.sampled_from(TERMS)),
        min_size=1,
        max_size=4,
    ),
    st.lists(st.sampled_from(WALLS), max_size=2, unique=True),
    st.sampled_from(sorted(METHODS)),
    st.tuples(*[st.sampled_from([-2, -0.3, 0, 1, 2.5])] * 2),
)
def test_any_method_on_any_problem_ends_with_a_truthful_status(terms, constraints, method, start):
    problem = optviz.problem(
        "f(x, y) = " + " + ".join(f"{weight}*{term}" for weight, term in terms), constraints
    )
    if reason := METHODS[method].unsuited(problem):
        with pytest.raises(InputError, match=re.escape(reason)):
            solve(problem, method, start)
        return
    sequential = METHODS[method].top.name == "OUTER" or (
        constraints and issubclass(METHODS[method], UnconstrainedMethod)
    )
    trace = solve(
        problem,
        method,
        start,
        **(
            {"max_iterations": 25, "inner_iterations": 60}
            if sequential
            else {"max_iterations": 200}
        ),
    )
    assert trace.f == problem.objective.value(trace.x)
    if solution := solution_of(trace):
        assert solution.value(problem.objective) == pytest.approx(trace.f, rel=1e-3, abs=1e-3)
    assert trace.caption(len(trace.steps) - 1)
    if not constraints:
        assert trace.f <= problem.value(trace.path[0]) + 1e-9
    if trace.status == "infeasible":
        assert trace.verdict.violation > 0
    if trace.status == "optimum":
        assert trace.verdict.violation <= 1e-4
        around = np.exp(2j * np.pi * np.arange(40) / 40)
        with np.errstate(all="ignore"):
            for offset in 1e-3 * np.column_stack([around.real, around.imag]):
                if (near := restored(problem, trace.x + offset)) is not None:
                    assert problem.value(near) >= trace.f - 2e-6 * max(1, abs(trace.f))


@pytest.mark.parametrize(
    ("objective", "constraints", "start"),
    [
        ("exp(-x) + |y|", [], [800, 0]),
        ("max(exp(-x), -1) + y^2", [], [800, 0]),
        ("exp(-x^2 - y^2) + x", ["x >= 0", "|x| <= 1"], [0, 40]),
        ("exp(-y^2) + x", ["x, y >= 0", "|x| <= 1"], [0, 2e7]),
        ("exp(-y) + x", ["max(x, -5) >= 0"], [0, 800]),
    ],
)
def test_kinks_elsewhere_do_not_hide_that_f_levels_off(objective, constraints, start):
    trace = solve(optviz.problem(objective, constraints), None, start, max_iterations=0)
    assert trace.status != "optimum" and "levels off" in trace.message


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    ("objective", "constraints"),
    [
        ("max(0, x)^2 + y^2", []),
        ("if(x < 0, 0, x) + |y|", []),
        ("floor(max(x, 0)) + y^2", []),
        ("y + 0x", ["y >= max(0, x)"]),
        ("y^2 + 0x", ["y >= x"]),
        ("y^2 + 0x", ["y >= |x + 9| - 9", "x <= 7"]),
    ],
)
def test_a_floor_that_is_truly_level_is_an_optimum(objective, constraints, maximize):
    problem = optviz.problem(f"{'-' * maximize}({objective})", constraints, maximize=maximize)
    assert solve(problem, None, [-1, 0], max_iterations=0).status == "optimum"


@pytest.mark.parametrize("constraints", [[], ["-2 <= x, y <= 2"]])
def test_far_constraints_do_not_hide_a_way_down_a_sharp_crease(constraints):
    problem = optviz.problem("1e9|x - y| - 2tan(x/3)", constraints)
    trace = solve(problem, None, [1.25, 1.25], max_iterations=0)
    assert trace.status != "optimum" and "can still be improved" in trace.message
