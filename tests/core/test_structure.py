"""What a problem knows of its own form."""

import gc
import weakref

import numpy as np
import pytest

import optviz
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.linear.quadratic_programme import Relations, solve_programme
from optviz.methods.polyhedral.active_set import ActiveSet


@pytest.mark.parametrize(
    ("text", "linear", "quadratic"),
    [
        ("3x - y/2 + 1", True, True),
        ("(x - 1)^2 + x*y/4", False, True),
        ("x^T Q x where Q = [2 1; 1 3]", False, True),
        ("x^2 y", False, False),
        ("x/y", False, False),
        ("|x| + y", False, False),
    ],
)
@pytest.mark.parametrize("maximize", [False, True])
def test_the_degree_is_told_from_the_formula(text, linear, quadratic, maximize):
    function = optviz.problem(text, maximize=maximize).minimised
    assert (function.linear, function.quadratic) == (linear, quadratic)


def test_bounds_are_found_among_the_linear_constraints():
    problem = optviz.problem("x + y + z s.t. x^2 + y^2 <= 9, x + y >= 1, -2 <= x, 2y <= 12, z = 3")
    polyhedron = polyhedron_of(problem)
    assert polyhedron.numbers == (1, 2, 3, 4)
    assert np.array(polyhedron.bounds()).tolist() == [[-2, -np.inf, 3], [np.inf, 6, 3]]
    x = np.array([0.3, -1.0, 2.0])
    assert polyhedron.a @ x - polyhedron.b == pytest.approx(problem.constraint_values(x)[1:])


@pytest.mark.parametrize("point", [(0.7, 2.0), (0.0, 0.0), (-1.0, 3.0), (1e200, 1e200)])
def test_constraints_are_the_same_together_as_one_by_one(point):
    texts = ["x + 2y <= 4", "x y = 1", "sqrt(x) <= y", "if(x > 0, log(x), x) <= 1", "exp(y) >= 2"]
    for some in (texts, texts[:2], texts[3:]):
        problem, x = optviz.problem("x + y", some), np.array(point)
        functions = [each.function for each in problem.constraints]
        np.testing.assert_array_equal(problem.constraint_values(x), [f.value(x) for f in functions])
        np.testing.assert_array_equal(problem.jacobian(x), [f.gradient(x) for f in functions])


def test_what_is_remembered_of_a_problem_does_not_keep_it_alive():
    problem = optviz.problem("max -x^2 - y^2 s.t. x + y >= 1")
    assert not ActiveSet.unsuited(problem)
    assert polyhedron_of(problem) is polyhedron_of(problem)
    references = weakref.ref(problem), weakref.ref(problem.minimised)
    del problem
    gc.collect()
    assert [each() for each in references] == [None, None]


def test_an_ordinary_programme_has_the_same_answer_unscaled():
    random = np.random.default_rng(0)
    for equalities in (np.zeros(5, bool), np.arange(5) < 2):
        relations = Relations(equalities)
        for _ in range(20):
            root, a, g = (random.normal(size=shape) for shape in ((4, 4), (5, 4), 4))
            given = root @ root.T + np.eye(4), g, a, a @ random.normal(size=4) - ~equalities
            copies = [each.copy() for each in given]
            x, multipliers = relations.solve(*given, 1e-12)
            careful = solve_programme(*copies, equalities)
            assert x == pytest.approx(careful.x, abs=1e-9)
            assert multipliers == pytest.approx(careful.multipliers, abs=1e-7)
            assert all(map(np.array_equal, given, copies, strict=True))


def test_a_quadratic_programme_gives_its_multipliers():
    a, b = np.array([[2.0, 2.0], [1.0, 0.0]]), np.array([2.0, 0.75])
    x, multipliers = solve_programme(np.eye(2), np.zeros(2), a, b, np.array([True, False]))
    assert x == pytest.approx([0.75, 0.25])
    assert multipliers == pytest.approx([0.125, 0.5])
    clash = np.array([[1.0, 0.0], [-1.0, 0.0]]), np.array([1.0, 0.0]), np.zeros(2, bool)
    assert solve_programme(np.eye(2), np.zeros(2), *clash) is None
    free = np.zeros((0, 2)), np.zeros(0), np.zeros(0, bool)
    assert solve_programme(np.eye(2), np.ones(2), *free).x == pytest.approx([-1, -1])
