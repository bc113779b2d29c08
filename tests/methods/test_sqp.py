"""Sequential quadratic programming: its theory, its safeguards and its working."""

from itertools import pairwise

import numpy as np
import pytest
from recompute import check_working
from support import example, solve
from textbook import PROBLEMS

import optviz
from optviz.core.marks import Hyperplane, Point, Quadratic
from optviz.report.working.iterations import symbols_of, working_at

MARATOS = ("2(x^2 + y^2 - 1) - x", "x^2 + y^2 = 1")
"""Example 15.4 of Nocedal and Wright."""
HESSIANS = ["bfgs", "exact"]


def sqp(objective, constraints, start, **options):
    texts = [each for each in constraints.split(";") if each]
    return solve(optviz.problem(objective, texts), "sqp", start, **options)


def moves(trace):
    return [row["move"] for row in trace.history[1:]]


def worked(trace, iteration):
    return symbols_of(working_at(trace, trace.rows[iteration]))


@pytest.mark.parametrize(
    ("objective", "constraints", "answer", "multipliers"),
    [
        ("x^2 + y^2 + z^2", "x + y + z = 3; x - y = 2", [2, 0, 1], [2, 2]),
        ("x^2 + y^2 - z^2/4", "x + y + 2z = 1000; z = 100", [400, 400, 100], None),
    ],
)
def test_the_exact_hessian_solves_an_equality_constrained_qp_in_one_step(
    objective, constraints, answer, multipliers
):
    """The second Hessian is indefinite, and positive only along the constraints."""
    trace = sqp(objective, constraints, [7, -3, 5], hessian="exact")
    assert moves(trace) == ["full step"]
    assert trace.path[1] == pytest.approx(answer, abs=1e-8)
    if multipliers:
        assert trace.history[1]["multipliers"] == pytest.approx(multipliers)


def test_a_first_step_by_hand():
    """With B = I at (1, 0): d₁ = ½ meets −1 + 2d₁ = 0, d₂ = −g₂, and g₁ + d₁ = 2λ."""
    lines = worked(sqp("x + y", "x^2 + y^2 = 2", [1, 0], first="identity"), 1)
    assert lines["d"] == pytest.approx([0.5, -1])
    assert lines["λ"] == pytest.approx([0.75])


def errors_on_the_wall(**options):
    trace = solve(example("curved-wall"), "sqp", tolerance=1e-12, **options)
    errors = np.linalg.norm(trace.path - [1, 1], axis=1)
    return errors[errors > 1e-13]


def test_bfgs_converges_superlinearly():
    errors = errors_on_the_wall()
    ratios = errors[1:] / errors[:-1]
    assert errors[-1] < 1e-7
    assert ratios[0] > 0.1
    assert ratios[-2] * ratios[-1] < 1e-4


def test_the_exact_hessian_converges_quadratically():
    errors = errors_on_the_wall(hessian="exact")
    assert errors[-1] < 1e-6
    assert (errors[-3:] < 2 * errors[-4:-1] ** 2).all()


@pytest.mark.parametrize("hessian", HESSIANS)
@pytest.mark.parametrize("name", ["rosenbrock-disc", "crescent", "box-in-sphere"])
def test_every_step_lowers_the_merit(name, hessian):
    problem = example(name)
    trace = solve(problem, "sqp", hessian=hessian)
    assert trace.status == "optimum"

    def merit(row, weights):
        x = np.array(row["x"])
        return problem.value(x) + weights @ np.abs(problem.shortfalls(problem.constraint_values(x)))

    for before, after in pairwise(trace.history):
        weights = np.array(after["weights"])
        assert (weights >= np.abs(after["multipliers"])).all()
        assert merit(after, weights) < merit(before, weights) + 1e-14


def test_the_damped_update_stays_positive_definite_and_meets_its_secant_equation():
    trace = solve(example("box-in-sphere"), "sqp")
    updates = [worked(trace, k) for k in range(1, trace.iterations + 1)]
    assert any("θ" in each for each in updates)
    for each in updates:
        assert np.linalg.eigvalsh(each["B⁺"])[0] > 0
        assert np.array(each["B⁺"]) @ each["s"] == pytest.approx(each["r"])


def test_the_correction_overcomes_the_maratos_effect():
    start = [np.cos(0.1), np.sin(0.1)]
    plain = sqp(*MARATOS, start, hessian="exact", correction=False)
    spurned = np.array(worked(plain, 1)["z"])
    assert np.linalg.norm(spurned - [1, 0]) < 0.01, "ten times nearer the answer"
    assert plain.problem.value(spurned) > plain.history[0]["f"]
    assert moves(plain)[0] == "short step"
    corrected = sqp(*MARATOS, start, hessian="exact")
    assert (moves(corrected)[0], corrected.history[1]["alpha"]) == ("corrected step", 1)
    assert corrected.iterations < plain.iterations


def test_clashing_linearisations_make_the_qp_elastic():
    """At x = 0.1 they ask for d ≤ 4.9 and d ≥ 19.95."""
    trace = sqp("(x - 1)^2", "x <= 5; x^2 >= 4", [0.1])
    assert trace.steps[1].kind == "elastic QP"
    assert (trace.status, trace.x) == ("optimum", pytest.approx([2]))


AWKWARD = {
    "redundant": ("x^2 + y^2", "x + y = 1; 2x + 2y = 2; 3x + 3y >= 3", [3, 0], 0.5),
    "overdetermined": ("x^2 + y^2", "x + y = 2; x y = 1; x = y", [3, 0], 2),
    "no slope": ("x^2 + 2y^2", "x^2 + y^2 = 1", [0, 0], 1),
    "constrained maximum": ("x^2 + 2y^2", "x^2 + y^2 = 1", [0, 1], 1),
    "saddle": ("x y", "x^2 + y^2 <= 1", [0, 0], -0.5),
    "caught by a bound": ("z", "z^2 >= y^2; y^2 + z^2 >= 4; y, z >= 0", [0, 3], 2**0.5),
    "undefined beyond": ("x ln(x) + y ln(y)", "x + y = 1", [5, 0.01], -np.log(2)),
    "no gradient": ("-sqrt(x) - sqrt(y)", "x + y <= 2; x, y >= 0", [0, 0], -2),
    "unbounded off the constraint": ("x^2 + 4x y", "x^2 y = 500", [1, 1], 300),
    "unlike scales": ("1e12((x - 1)^2 + y^2)", "1e-9(x + y) >= 3e-9", [0, 0], 2e12),
    "tiny f": ("1e-12((x - 1)^2 + y^2)", "1e9 x^3 >= 8e9", [1, 0], 1e-12),
    "far start": ("x + y", "x^2 + y^2 <= 2", [1e7, -1e5], -2),
    "no constraints": ("100(y - x^2)^2 + (1 - x)^2 + 1", "", [-1.2, 1], 1),
}


@pytest.mark.parametrize("hessian", HESSIANS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_problems_are_solved_and_their_working_holds(name, hessian):
    *problem, least = AWKWARD[name]
    trace = sqp(*problem, hessian=hessian)
    assert (trace.status, trace.f) == ("optimum", pytest.approx(least, rel=1e-6, abs=0))
    assert check_working(trace, 3)
    assert all(trace.caption(i).endswith(".") for i in range(len(trace.steps)))


@pytest.mark.parametrize("hessian", HESSIANS)
@pytest.mark.parametrize(
    ("objective", "constraints", "status"),
    [
        ("x + y", "x^2 + y^2 <= 1; (x - 3)^2 + y^2 <= 1", "infeasible"),
        ("-x", "y >= 1; y <= 0", "infeasible"),
        ("x", "x^2 + y^2 = -1", "infeasible"),
        ("-x - y", "x, y >= 0; x - y <= 1", "diverged"),
        ("-x", "y >= x^2", "diverged"),
    ],
)
def test_a_problem_with_no_answer_ends_soon(objective, constraints, status, hessian):
    trace = sqp(objective, constraints, [1, 2], hessian=hessian)
    assert trace.status == status
    assert trace.iterations < 100


def test_f_is_not_evaluated_outside_the_bounds():
    problem = optviz.problem("(x + 1)^2 + (y - 3)^4 + x y", ["0.1 <= x <= 0.7", "0.3 <= y <= 1.1"])
    seen = []

    def f(x):
        seen.append(x.copy())
        return problem.objective.value(x)

    bounds = [(0.1, 0.7), (0.3, 1.1)]
    watched = optviz.problem(f, gradient=problem.objective.gradient, bounds=bounds)
    trace = optviz.solve(watched, "sqp", [0.6, 0.4])
    assert trace.path[-1] == pytest.approx([0.1, 1.1])
    last = next(i for i, x in enumerate(seen) if np.array_equal(x, trace.path[-1]))
    assert all(0.1 <= x <= 0.7 and 0.3 <= y <= 1.1 for x, y in seen[: last + 1])


@pytest.mark.parametrize("typed", PROBLEMS, ids=lambda typed: typed.id)
def test_textbook_problems_take_few_iterations(typed):
    constraints = typed.constraints.splitlines()
    problem = optviz.problem(typed.objective, constraints, maximize=typed.sense == "max")
    trace = solve(problem, "sqp")
    assert (trace.status, trace.iterations <= 20) == ("optimum", True)
    if typed.id != "closed-interval":  # which has a second local maximum
        assert trace.f == pytest.approx(typed.f, rel=1e-6, abs=0)


def test_the_models_contour_touches_the_linearised_constraint_at_the_answer():
    trace = solve(example("curved-wall"), "sqp")
    index = trace.rows[2] + 1
    model, line, answer = (
        next(mark for mark in trace.marks(index) if isinstance(mark, kind))
        for kind in (Quadratic, Hyperplane, Point)
    )
    assert model.centre == pytest.approx(answer.at)
    assert line.normal @ (answer.at - line.through) == pytest.approx(0, abs=1e-10)
    assert np.linalg.det([model.gradient, line.normal]) == pytest.approx(0, abs=1e-9)


def test_a_coordinate_that_cancels_is_captioned_as_zero():
    problem = optviz.problem("2(x^2 + y^2 - 1) - x", "x^2 + y^2 = 1")
    trace = optviz.solve(problem, "sqp", (0.8, 0.6), hessian="exact")
    assert "(1.25, 0)" in trace.caption(1)
