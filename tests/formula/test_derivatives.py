"""Values match an independent evaluation, and derivatives match finite differences."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import differences, vector

from optviz.formula import RepeatedFunction, read_problem
from optviz.formula.evaluation import differentiate, primitives
from optviz.formula.evaluation.primitives import ON_ARRAYS
from optviz.formula.syntax.vocabulary import ARITY


def function(text):
    return read_problem(f"f(x, y) = {text}").objective


def assert_derivatives(f, x, tolerance=1e-6):
    gradient, hessian = f.gradient(x), f.hessian(x)
    size = max(1, abs(f.value(x)), np.abs(hessian).max())
    assert gradient == pytest.approx(differences(f.value, x), abs=tolerance * size)
    assert hessian == pytest.approx(differences(f.gradient, x), abs=tolerance * size)


@pytest.mark.parametrize("name", [name for name, arity in ARITY.items() if arity[0] == 1])
def test_every_function_of_one_argument(name):
    shift = 1.5 if name in ("acosh", "asec", "acsc") else 0
    assert_derivatives(function(f"y {name}(x y + {shift})"), vector(0.7, 0.6))


@pytest.mark.parametrize(
    "text",
    [
        "x^y",
        "2^(xy)",
        "x/y",
        "atan2(xy, y^2)",
        "x^x",
        "x^17 y^-3",
        "max(x^2, y^3)",
        "(x - 1)^(5/3)",
    ],
)
def test_functions_of_two(text):
    assert_derivatives(function(text), vector(0.7, 0.6))


@pytest.mark.parametrize("terms", [3, 80])
def test_the_hessians_of_short_and_of_long_formulas(terms):
    f = function(f"sum(sin(x y + i x) / (i + y^2), i, 1, {terms})")
    assert_derivatives(f, vector(0.7, 0.6), 1e-5)


def test_a_branch_that_is_not_taken_has_no_say_in_the_hessian():
    hessian = function("if(x > 0, sqrt(x), x^2) y").hessian(vector(-1, 3))
    assert hessian.tolist() == [[6, -2], [-2, 0]]


@pytest.mark.parametrize(
    ("text", "gradient"),
    [
        ("|x| + |y|", [1, 1]),
        ("max(x, 2y)", [1, 0]),
        ("x^2.5 + y^20", [0, 0]),
        ("sqrt(x^2 + y^2)", [0, 0]),
        ("if(x > 0, sqrt(x), x) + y", [1, 1]),
        ("sqrt(x) + y", [math.inf, 1]),
    ],
)
def test_gradients_at_kinks_and_edges(text, gradient):
    assert function(text).gradient(vector(0, 0)).tolist() == gradient


@pytest.mark.parametrize("text", ["sqrt(x)^2", "exp(ln(x))", "x^0.64", "max(ln(x), 0)", "y/y"])
def test_undefined_places_are_not_simplified_away(text):
    assert math.isnan(function(text).value(vector(-1, 0)))


def test_grids_broadcast_even_for_a_constant():
    x, y = np.meshgrid(np.arange(3.0), np.arange(2.0))
    assert function("5").values([x, y]).tolist() == [[5] * 3] * 2
    assert function("x + 10y").values([x, 2.0]).tolist() == [[20, 21, 22]] * 2


def test_a_long_formula_over_a_large_grid():
    f = function("sum((x - i)^2 + y, i, 1, 300)")
    x, y = np.meshgrid(np.linspace(0, 1, 100), np.linspace(0, 1, 100))
    assert f.values([x, y])[77, 33] == pytest.approx(f.value(vector(x[77, 33], y[77, 33])))


def test_repeated_blocks_equal_the_formula_written_out():
    repeated = RepeatedFunction(function("100(y - x^2)^2 + (1 - x)^2"), 3)
    whole = read_problem("sum(100(x_{2i} - x_{2i-1}^2)^2 + (1 - x_{2i-1})^2, i, 1, 3)").objective
    x = np.linspace(-1, 2, 6)
    for what in ("value", "gradient", "hessian"):
        assert getattr(repeated, what)(x) == pytest.approx(getattr(whole, what)(x))


LEAVES = st.sampled_from([("x", 0.7), ("y", -0.4), ("2", 2.0), ("0.5", 0.5), ("pi", math.pi)])


def _grow(children):
    def one(name, rule):
        return children.map(lambda a: (name.format(a[0]), rule(a[1])))

    def two(name, rule):
        pairs = st.tuples(children, children)
        return pairs.map(lambda p: (name.format(p[0][0], p[1][0]), rule(p[0][1], p[1][1])))

    return st.one_of(
        two("({} + {})", lambda a, b: a + b),
        two("({} − {})", lambda a, b: a - b),
        two("({})({})", lambda a, b: a * b),
        two(r"\frac{{{}}}{{1 + ({})²}}", lambda a, b: a / (1 + b * b)),
        one("sin({})", math.sin),
        one("np.arctan({})", math.atan),
        one("(-({})^2)", lambda a: -a * a),
        one("e^(Cos[{}])", lambda a: math.exp(math.cos(a))),
        one("√(1 + ({})**2)", lambda a: math.sqrt(1 + a * a)),
    )


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.recursive(LEAVES, _grow, max_leaves=10))
def test_random_formulas(formula):
    text, value = formula
    assume(abs(value) < 1e3)
    f, x = function(text), vector(0.7, -0.4)
    assert f.value(x) == pytest.approx(value, rel=1e-9, abs=1e-12)
    assert_derivatives(f, x, tolerance=1e-5)


def test_the_stored_derivatives_are_sympys():
    """They are compared by value, since sympy's releases may write them differently."""
    operands = np.random.default_rng(0).uniform(-2, 2, (3, 200))
    names = {**ON_ARRAYS, "a": operands[0], "b": operands[1], "c": operands[2]}
    stored, derived = primitives._table(), differentiate.table()
    assert stored.keys() == derived.keys()
    with np.errstate(all="ignore"):
        for key in stored:
            values = [eval(table[key].format(*"abc"), names) for table in (stored, derived)]
            np.testing.assert_allclose(*values, rtol=1e-9, err_msg=key)
