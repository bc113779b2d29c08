"""Projected gradients and Frank–Wolfe, and the projections and vertices that they rest on."""

from itertools import pairwise

import numpy as np
import pytest
from recompute import check_working
from scipy.optimize import linprog
from support import marks_of, solve, vector

import optviz
from optviz.core.linear.polyhedron import Polyhedron
from optviz.core.marks import Arrow, Point, Role
from optviz.methods import METHODS
from optviz.methods.projecting.sets import feasible_set
from optviz.methods.projecting.vertices import Ray, Vertices

HILL = "maximise 5x - x^2 + 8y - 2y^2 subject to 3x + 2y <= 6, x, y >= 0"
SETS = [
    ["0 <= x <= 1", "y >= -1"],
    ["x + 2y <= 1"],
    ["x + 2y = 1"],
    ["2(x - 1)^2 + 2y^2 <= 8"],
    ["x + y <= 1", "x - y <= 1", "x >= -2"],
    ["x^2 + 9y^2 <= 4", "x + y >= 0"],
    ["abs(x) + abs(y) <= 1"],
    ["sqrt(x^2 + y^2) <= 1"],
    ["y >= exp(x)"],
    ["y <= log(x)"],
]


@pytest.mark.parametrize("constraints", SETS, ids=str)
def test_a_projection_is_feasible_and_makes_an_obtuse_angle_with_the_set(constraints):
    problem = optviz.problem("x^2 + y^2", constraints)
    region, ys = feasible_set(problem), 3 * np.random.default_rng(1).normal(size=(12, 2))
    with np.errstate(all="ignore"):
        nearest = np.array([region.nearest(y, vector(1, 1)) for y in ys])
    for y, p in zip(ys, nearest, strict=True):
        assert problem.violation(p) < 1e-9
        assert ((nearest - p) @ (y - p)).max() < 1e-8


@pytest.mark.parametrize("constraints", SETS, ids=str)
@pytest.mark.parametrize("rate", [0, 0.2])
def test_projected_gradients_solve_and_their_working_holds(constraints, rate):
    problem = optviz.problem("(x - 4)^2 + 2(y - 3)^2", constraints)
    trace = solve(problem, "projected-gradient", [0.5, -3], rate=rate)
    assert trace.status == "optimum"
    assert all(problem.violation(x) < 1e-9 for x in trace.path[1:])
    assert all(b["f"] <= a["f"] + 1e-9 for a, b in pairwise(trace.history[1:]))
    assert check_working(trace, 2)


def test_a_fixed_rate_gives_the_hand_calculation_and_draws_both_moves():
    problem = optviz.problem("(x - 3)^2 + (y - 2)^2", ["0 <= x <= 2", "0 <= y <= 3"])
    trace = solve(problem, "projected-gradient", [0, 0], rate=0.25)
    assert trace.path[:4].tolist() == [[0, 0], [1.5, 1], [2, 1.5], [2, 1.75]]
    (back,) = marks_of(trace, trace.rows[2], Arrow, Role.PROJECTION)
    assert (back.tail.tolist(), back.head.tolist()) == ([2.25, 1.5], [2, 1.5])


@pytest.mark.parametrize("constraint", ["x^2 + y^2 >= 1", "x^2 + y^2 = 1", "y >= sin(x)"])
def test_a_set_that_is_not_convex_is_refused(constraint):
    problem = optviz.problem("x + y", [constraint])
    assert "convex feasible set" in METHODS["projected-gradient"].unsuited(problem)
    assert "polyhedron or a ball" in METHODS["frank-wolfe"].unsuited(problem)


@pytest.mark.parametrize("method", ["projected-gradient", "frank-wolfe"])
def test_an_empty_set_is_reported(method):
    problem = optviz.problem("x + y", ["x + y >= 2", "x + y <= 1"])
    assert solve(problem, method, [0, 0]).status == "infeasible"


def test_frank_wolfe_gives_the_hand_calculation():
    trace = solve(
        optviz.problem(HILL), "frank-wolfe", [0, 0], line_search="exact", max_iterations=3
    )
    assert trace.path[:3] == pytest.approx(np.array([[0, 0], [0, 2], [5 / 6, 7 / 6]]))
    vertices = [marks_of(trace, row, Point, Role.VERTEX)[0].at.tolist() for row in trace.rows[1:3]]
    assert vertices == [[0, 3], [2, 0]]
    assert [row["gap"] for row in trace.history[1:3]] == pytest.approx([24, 10])
    assert check_working(trace)


@pytest.mark.parametrize("line_search", ["exact", "diminishing"])
def test_the_gap_bounds_what_is_left_to_gain(line_search):
    problem = optviz.problem(HILL)
    trace = solve(problem, "frank-wolfe", [3, 3], line_search=line_search, max_iterations=30)
    assert all(11.5 - a["f"] <= b["gap"] + 1e-9 for a, b in pairwise(trace.history[1:]))
    assert trace.f == pytest.approx(11.5, abs=0.1)
    assert check_working(trace, 3)
    if line_search == "diminishing":
        assert [row["alpha"] for row in trace.history[2:5]] == [1, 2 / 3, 1 / 2]


def test_an_unbounded_subproblem_is_not_taken_for_an_unbounded_problem():
    trace = solve("one-wall", "frank-wolfe")
    assert trace.status == "stalled"
    assert "no vertex is best" in trace.message


@pytest.mark.parametrize("seed", range(25))
def test_the_best_vertex_is_scipys_even_where_many_rows_meet(seed):
    random = np.random.default_rng(seed)
    a, g = random.integers(-2, 3, (9, 4)) * 1.0, random.integers(-3, 4, 4) * 1.0
    b = -1.0 * random.integers(0, 2, 9)
    b[0] = 0
    rows = Polyhedron(a, b, np.arange(9) < seed % 2, ())
    vertices = Vertices(None, rows)
    same = {"A_eq": a[:1], "b_eq": b[:1]} if seed % 2 else {}
    for slope in (g, g, *(g + 0.3 * random.standard_normal((4, 4)))):  # some meet a known vertex
        v = vertices.best(slope, np.zeros(4))
        theirs = linprog(slope, -a, -b, bounds=(None, None), **same)
        if isinstance(v, Ray):
            assert not theirs.success
            assert slope @ v.direction < 0
            assert (a @ v.direction).min() > -1e-9
        else:
            assert slope @ v == pytest.approx(theirs.fun, abs=1e-9)
            assert (a @ v - b).min() > -1e-9
