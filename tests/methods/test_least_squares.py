"""The theory of Gauss–Newton and Levenberg–Marquardt."""

import numpy as np
import pytest
from recompute import check_working
from support import ROSENBROCK, marks_of, solve, vector

import optviz
from optviz.core.errors import InputError
from optviz.core.marks import Curve, Role
from optviz.methods.model_based.linearised import Linearised

BOTH = ["gauss-newton", "levenberg-marquardt"]


def test_gauss_newton_solves_linear_least_squares_in_one_step():
    problem = optviz.problem("(a + b - 6)^2 + (a + 2b - 5)^2 + (a + 3b - 7)^2 + (a + 4b - 10)^2")
    trace = solve(problem, "gauss-newton", [50, -9])
    assert trace.iterations == 1 and trace.x == pytest.approx([3.5, 1.4])


def test_marquardts_step_worked_by_hand():
    """JᵀJ = [2, 1; 1, 1] and Jᵀr = (−4, −3), so [4, 1; 1, 2]d = (4, 3)."""
    problem = optviz.problem("(x - 1)^2 + (x + y - 3)^2")
    trace = solve(problem, "levenberg-marquardt", [0, 0], damping=1)
    assert trace.path[1] == pytest.approx([5 / 7, 8 / 7])
    assert [row["damping"] for row in trace.history[1:3]] == [1, 0.1]
    (curve,) = marks_of(trace, trace.rows[1], Curve, Role.ON_OFFER)
    assert curve.points[-1] == pytest.approx([1, 2])
    assert curve.points[1, 1] / curve.points[1, 0] == pytest.approx(3 / 2, rel=0.01)


def test_marquardts_scaling_makes_the_path_independent_of_the_units():
    plain = solve(optviz.problem(ROSENBROCK), "levenberg-marquardt", [-1.2, 1])
    scaled = optviz.problem("(100(1e7 y - (x/1e5)^2)^2 + (1 - x/1e5)^2)/1e9")
    other = solve(scaled, "levenberg-marquardt", [-1.2e5, 1e-7])
    assert other.path[:8] * [1e-5, 1e7] == pytest.approx(plain.path[:8])
    assert other.x * [1e-5, 1e7] == pytest.approx([1, 1])


def test_a_step_from_very_many_rows_keeps_digits_that_the_normal_equations_lose():
    jacobian = np.vander(np.linspace(1, 2, 100_000), 8)
    model = Linearised.of(-jacobian.sum(axis=1), jacobian, np.linalg.norm(jacobian, axis=0))
    assert model.step() == pytest.approx(np.ones(8), rel=1e-6)


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize(
    ("text", "start", "best"),
    [
        ("(x + y - 2)^2", [5, 1], 0),
        ("(x*y - 2)^2 + (x - 1)^2", [0, 0], 0),
        ("(ln(x) + 3)^2", [5], 0),
        ("maximise 4 - (x - y)^2/2 - (y^2 - z)^2/2 - (z - 4)^2/2 - (x - 2)^2/2", [1, 1, 1], 4),
    ],
)
def test_singular_undefined_and_maximised_problems(method, text, start, best):
    trace = solve(optviz.problem(text), method, start)
    assert (trace.status, trace.f) == ("optimum", pytest.approx(best, abs=1e-14))
    assert check_working(trace, iterations=4) > 5
    assert all(trace.caption(i).endswith(".") and trace.marks(i) for i in trace.rows)


def test_the_working_of_marquardts_rule_with_its_rejections():
    trace = solve(optviz.problem(ROSENBROCK), "levenberg-marquardt", [-1.2, 1], damping=1e-4)
    assert trace.steps[trace.rows[1]].kind == "rejected"
    assert check_working(trace, iterations=5) > 50


def test_a_column_that_was_once_enormous_does_not_freeze_its_variable():
    trace = solve(optviz.problem("(exp(x) - 2)^2 + (x*y - 1)^2"), "levenberg-marquardt", [60, 3])
    assert trace.x == pytest.approx([np.log(2), 1 / np.log(2)])


def test_a_large_constant_costs_no_digits():
    problem = optviz.problem(f"{ROSENBROCK} + 1e15")
    assert solve(problem, "levenberg-marquardt", [-1.2, 1]).x == pytest.approx([1, 1], rel=1e-9)


def test_residuals_and_jacobians_count_as_values_and_gradients():
    trace = solve(optviz.problem(ROSENBROCK), "levenberg-marquardt", [-1.2, 1])
    taken = sum(trace.steps[i].kind != "rejected" for i in trace.rows)
    assert trace.evaluations == (len(trace.rows), taken, 0)


@pytest.mark.parametrize("method", BOTH)
def test_constraints_become_residuals_of_a_penalty_but_not_of_a_barrier(method):
    problem = optviz.problem("(x - 2)^2 + (y - 1)^2", ["y >= x^2", "x + y <= 2"])
    trace = solve(problem, method, [0, 1])
    assert trace.status == "optimum" and trace.x == pytest.approx(vector(1, 1), abs=1e-6)
    assert check_working(trace, iterations=2)
    with pytest.raises(InputError, match="exterior-penalty or shifted-penalty"):
        solve(problem, "sumt", [0, 1], inner=method)


@pytest.mark.parametrize("method", BOTH)
def test_another_function_is_refused_with_the_reason(method):
    with pytest.raises(InputError, match="not written as a sum of squares"):
        solve(optviz.problem("x^2 + x*y + y^2"), method)


@pytest.mark.parametrize("rows", [2, 3, 2001, 9000])
def test_the_linearised_step_is_the_least_squares_one_however_many_rows(rows):
    random = np.random.default_rng(0)
    r, jacobian = random.normal(size=rows), random.normal(size=(rows, 3))
    model = Linearised.of(r, jacobian, np.ones(3))
    assert model.step() == pytest.approx(np.linalg.lstsq(jacobian, -r)[0])
