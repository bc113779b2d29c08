"""Answers at kinks, cusps and squared equalities, where the usual multipliers fail."""

import pytest

import optviz
from optviz.experiment.model import View
from optviz.report.answer import answer_of
from optviz.report.value_curve import value_curve
from optviz.scene.model.stage import Stage


def solved(statement, method=None):
    return optviz.solve(optviz.problem(statement), method)


@pytest.mark.parametrize(
    ("statement", "value"),
    [
        ("max min(x, 2y) subject to 3x + 4y <= 100", lambda b: b / 5),
        ("min abs(x) + abs(y) subject to x + 2y = 2", lambda b: abs(b) / 2),
    ],
)
def test_the_value_curve_of_a_kinked_problem_has_no_false_gaps(statement, value):
    samples = value_curve(solved(statement), 0).samples
    assert {each.status for each in samples} == {"optimum"}
    assert [s.value for s in samples] == pytest.approx([value(s.side) for s in samples], abs=1e-4)


@pytest.mark.parametrize(
    "statement",
    [
        "min x + y subject to (x^2 + y^2 - 2)^2 = 0",
        "min x + y subject to (x - y)^2 = 0, x >= 1",
        "max 4K^0.5 L^0.5 - 2K - 3L subject to K, L >= 0",
    ],
)
def test_no_price_is_given_where_the_gradients_cannot_tell_it(statement):
    states = {each.state for each in answer_of(solved(statement)).constraints}
    assert states <= {"active, no shadow price found", "active, shadow price unknown"}


def test_a_power_that_is_smooth_enough_at_zero_keeps_its_price():
    (standing,) = answer_of(solved("min x^1.5 + 2x + (y - 1)^2 subject to x >= 0")).constraints
    assert standing.state == "active, shadow price 2"


@pytest.mark.parametrize("tip", [1, 2, 0.5])
def test_the_tip_of_a_cusp_is_not_improved_by_stepping_outside(tip):
    trace = solved(f"min x^2 + y^2 subject to (x - {tip})^3 = y^2")
    assert (trace.status, trace.f) == ("optimum", pytest.approx(tip**2, rel=1e-4))
    assert "The constraints are degenerate there" in trace.message


def test_an_unbounded_programme_is_framed_with_the_vertex_that_shows_it():
    trace = solved("max 2x + y subject to x - y <= 10, 2x <= 40, x, y >= 0")
    assert trace.status == "diverged" and Stage([trace], View()).home.holds(trace.path).all()


def test_a_budget_line_of_unlike_sides_fills_its_view():
    stage = Stage([solved("max 200 L^(2/3) K^(1/3) subject to 20L + 170K = 20000")], View())
    assert not stage.equal_scale and stage.home.half[0] < 150


@pytest.mark.parametrize(
    ("statement", "price"),
    [
        ("max min(x, 2y) subject to 3x + 4y <= 100", "0.2"),
        ("min abs(x) + abs(y) subject to x + 2y = 2", "0.5"),
        ("min max(x^2, y^2, z^2) subject to x + y + z >= 6", "1.333"),
        ("min abs(x) + (y - 1)^2 subject to y >= 3", "4"),
        ("min abs(x) + y^2 subject to x >= 0", "unknown"),
    ],
)
def test_a_kink_has_a_price_if_only_one_will_do(statement, price):
    (standing,) = answer_of(solved(statement)).constraints
    assert standing.state == f"active, shadow price {price}"
