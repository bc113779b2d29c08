"""What the verdict says of problems that have no optimum, and of some that only seem not to."""

import numpy as np
import pytest

import optviz
from optviz.core.step import Depth, Step
from optviz.core.verdict import Ending, Status, judge
from optviz.experiment.attempts import best_of


def verdict_at(statement, x):
    """The verdict on a run that went from (1, …, 1) to `x` and stopped."""
    problem = optviz.problem(statement)
    points = [np.array(x, dtype=float)]
    steps = [Step("step", Depth.OUTER, each, problem.value(each), "", str) for each in points]
    start = np.ones(len(x))
    first = Step("start", Depth.OUTER, start, problem.value(start), "", str)
    with np.errstate(all="ignore"):
        return judge(problem, [first, *steps], Ending("it had converged"))


def solved(statement, method=None):
    return optviz.solve(optviz.problem(statement), method)


@pytest.mark.parametrize(
    ("statement", "x"),
    [
        (
            "max x^2+y^2+z^2 s.t. 2xz + 2yz + xy = 12, x, y, z >= 0",
            (3.71685849e7, 4.69441396e-8, 1.37954576e-7),
        ),
        ("max x+y s.t. xy = 1, x, y >= 0", (1e11, 1e-11)),
        ("max x^2 + 4xy s.t. x^2 y = 500, x, y >= 0", (1e7, 5e-12)),
        ("max x+y+z s.t. xyz = 1, x, y, z >= 0", (1e6, 1e6, 1e-12)),
    ],
)
def test_a_bound_that_is_only_near_does_not_make_an_optimum(statement, x):
    verdict = verdict_at(statement, x)
    assert verdict.status is Status.DIVERGED
    assert "unbounded" in verdict.message and "converged" not in verdict.message


@pytest.mark.parametrize(
    "statement", ["max x s.t. xy <= 1, y >= 0.000001", "min y s.t. xy >= 1, 0 <= x <= 1000000"]
)
def test_a_bound_that_holds_a_lopsided_point_does(statement):
    assert verdict_at(statement, (1e6, 1e-6)).status is Status.OPTIMUM


@pytest.mark.parametrize(
    ("statement", "method", "words"),
    [
        ("min 1/x s.t. x >= 1", "shifted-penalty", "0 as x goes to ∞"),
        ("min exp(-x)", "bfgs", "0 as x goes to ∞"),
        ("min 3 + exp(x)", "bfgs", "3 as x goes to −∞"),
        ("max x/(1+x) s.t. x >= 0", "sumt", "1 as x goes to ∞"),
        ("min y s.t. xy = 1, x, y >= 0", "shifted-penalty", "0 as x goes to ∞"),
        ("min 1/x + 1/y s.t. x, y >= 1", "shifted-penalty", "0 as x goes to ∞ and y goes to ∞"),
    ],
)
def test_a_value_that_is_never_reached_is_named(statement, method, words):
    trace = solved(statement, method)
    assert trace.status == "diverged"
    assert f"approaches {words}, but never reaches it" in trace.message
    assert "unbounded" not in trace.message


def test_a_far_minimum_is_not_taken_for_a_value_never_reached():
    assert "never" not in verdict_at("min 1/x + x/10^18 s.t. x >= 1", (1e4,)).message
    assert "never" not in verdict_at("min max(0, 5000 - x)", (1e3,)).message


@pytest.mark.parametrize(
    ("statement", "name"),
    [("min 2x + 3y s.t. x + y >= 4", "y"), ("min x + 2y + 2z s.t. x^2 + y^2 = 25", "z")],
)
def test_a_forgotten_bound_is_suggested_at_once(statement, name):
    trace = solved(statement, "shifted-penalty")
    assert trace.status == "diverged" and trace.iterations == 1
    assert f"If {name} cannot be negative, add {name} >= 0." in trace.message


def test_no_bound_is_suggested_for_a_variable_that_runs_off_upwards():
    trace = solved("max x + y s.t. x - y <= 1, x, y >= 0", "shifted-penalty")
    assert trace.status == "diverged" and "negative" not in trace.message


def test_a_local_optimum_of_an_unbounded_problem_is_still_found():
    assert solved("max xyz s.t. x + y + z = 12").x == pytest.approx([4, 4, 4], abs=1e-4)


def test_the_constraint_that_is_broken_most_is_named():
    verdict = verdict_at("min x + y s.t. x >= 0, x + y <= 1, x + y >= 3", (1.2, 1.2))
    assert verdict.status is Status.INFEASIBLE
    assert "breaks x + y <= 1 by" in verdict.message


def test_kinks_are_mentioned_only_at_one():
    smooth = solved("min wL + rK s.t. K^(1/3) L^(2/3) = 100 where w = 20, r = 5")
    assert smooth.status == "optimum" and "probing" not in smooth.message
    assert "kinks" not in solved("min abs(x) + (x - 3)^2").message
    assert "kinks" in solved("min abs(x - 1) + y^2").message


@pytest.mark.parametrize(
    ("statement", "f"),
    [("max y s.t. x^2 + y^2 <= 1e-18", 1e-9), ("min z s.t. x^2 + y^2 + z^2 = 1e-16", -1e-8)],
)
def test_a_zero_coordinate_on_a_tiny_circle(statement, f):
    trace = solved(statement)
    assert trace.status == "optimum" and trace.f == pytest.approx(f, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    "statement",
    [
        "min x s.t. y >= exp(x), y <= 0",
        "min x + y s.t. y >= exp(x), y <= 0",
        "max x s.t. y >= 1 + exp(-x), y <= 1",
        "min x s.t. exp(x) <= 0",
    ],
)
@pytest.mark.parametrize("method", [None, "sqp"])
def test_constraints_that_are_met_only_at_infinity_do_not_make_it_unbounded(statement, method):
    trace = solved(statement, method)
    assert trace.status == "infeasible" and "only in the limit" in trace.message


@pytest.mark.parametrize(
    "constraints", ["y = exp(x)", "0 <= y <= exp(x)", "exp(x) <= y <= 1", "(y - exp(x))^2 = 0"]
)
def test_a_feasible_set_that_thins_out_towards_infinity_may_be_unbounded(constraints):
    trace = solved(f"min x s.t. {constraints}")
    assert trace.status == "diverged" and "may be unbounded" in trace.message


@pytest.mark.parametrize(
    ("statement", "method", "heading"),
    [
        ("max 2x + y s.t. x - y <= 10, x, y >= 0", None, "Unbounded"),
        ("max 2x + y s.t. x - y <= 10, x, y >= 0", "sqp", "Unbounded"),
        ("min x^2 - y s.t. x + y >= 1", None, "Unbounded"),
        ("max x s.t. x^2 <= y", "sqp", "Diverged"),
        ("min 1/x s.t. x >= 1", "sqp", "Diverged"),
    ],
)
def test_a_run_is_headed_unbounded_only_if_the_problem_is_known_to_be(statement, method, heading):
    trace = solved(statement, method)
    assert (trace.status, trace.verdict.heading) == ("diverged", heading)


@pytest.mark.parametrize(
    ("statement", "hole"),
    [
        ("min x^2/y + y s.t. y >= 0", "(0, 0)"),
        ("max -(x - 1)^2/(y - 2) - y s.t. y >= 2", "(1, 2)"),
        ("min (x - sqrt(2))^2/y + y s.t. y >= 0", "(1.414, 0)"),
        ("min x^2/(y - sqrt(2)) + y s.t. y >= sqrt(2)", "(0, 1.414)"),
        ("min exp(-1/x^2) + y^2", "(0, 0)"),
        ("min (x^4 + y^4)/(x^2 + y^2)", "(0, 0)"),
        ("min x^2 - x log(x) s.t. 0 <= x <= 0.5", "(0)"),
        ("max sin(x)/x - x^2", "(0)"),
    ],
)
def test_a_point_where_f_is_undefined_is_no_optimum(statement, hole):
    trace = solved(statement)
    assert trace.status == "stalled"
    assert f"towards {hole}, where it is undefined" in trace.message


def test_a_pole_on_the_forbidden_side_of_a_boundary_does_not_make_it_unbounded():
    trace = solved("min (x - y)^2/(x + y) + x + y s.t. x + y >= 0")
    assert trace.status == "stalled" and "towards (0, 0), where it is undefined" in trace.message
    assert solved("min 1/(x + y) + x^2 s.t. x + y <= 0").verdict.is_unbounded


def test_an_exponential_that_underflows_makes_no_optimum():
    assert solved("min exp(-1/(x - pi)^2) + y^2").status == "stalled"


@pytest.mark.parametrize(
    "statement",
    [
        "min x log(x) s.t. x >= 0",
        "min x log(x) + 50x + 1 s.t. x >= 0",
        "min 1e-14/y + y + x^4 s.t. y >= 0",
        "min x^2/y + y + z^4 s.t. y >= 1e-9",
        "min x^2/y + max(y - 1, 0) s.t. y >= 0",
        "min x^2/y s.t. y >= 0",
        "min sqrt(x) + y^2 s.t. x >= 0",
        "min sqrt(1 - x^2 - y^2) s.t. x^2 + y^2 <= 1",
        "min if(x > 0, x + x^2/x, -x) + y^2",
    ],
)
def test_an_optimum_beside_such_a_point_or_with_no_gradient_is_one(statement):
    assert solved(statement).status == "optimum"


@pytest.mark.parametrize(
    "statement",
    ["max x s.t. x^2 <= y", "max abs(x) s.t. x^2 <= y", "max x + z s.t. x^2 + z^2 <= y"],
)
@pytest.mark.parametrize("given", [False, True])
def test_a_run_that_finds_the_way_out_is_kept_before_one_that_stalls(statement, given):
    problem = optviz.problem(statement)
    trace = optviz.solve(problem, None, np.full(problem.size, 0.1) if given else None)
    assert trace.status == "diverged" and "unbounded" in trace.message


def test_a_run_along_a_curved_boundary_outranks_one_that_stalls_at_its_box():
    problem = optviz.problem("max x s.t. x^2 <= y")
    boxed, away = (optviz.solve(problem, each, [0.1, 0.1]) for each in ("cma-es", "sqp"))
    assert (boxed.status, away.status) == ("stalled", "diverged")
    assert best_of([boxed, away]) is best_of([away, boxed]) is away
