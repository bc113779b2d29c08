"""Answers at kinks, cusps and squared equalities, where the usual multipliers fail."""

import pytest

import optviz
from optviz.experiment.model import View
from optviz.report.answer import answer_of
from optviz.report.value_curve import value_curve
from optviz.scene.model.stage import Stage
from optviz.scene.model.timeline import Moment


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
        "min 2x + 5sqrt((x - 1)^2 + (y - 1)^2) subject to x + 2y = 3",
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


@pytest.mark.parametrize(
    ("statement", "tip"),
    [
        ("min x subject to y <= x^5, y >= 0", 0),
        ("min x subject to y <= x^9, y >= 0", 0),
        ("min x subject to y^2 <= x^5", 0),
        ("max x subject to y <= (1 - x)^5, y >= 0", 1),
    ],
)
def test_the_tip_of_a_sharp_cusp_is_an_optimum(statement, tip):
    trace = solved(statement)
    assert (trace.status, trace.f) == ("optimum", pytest.approx(tip, abs=1e-4))


def test_an_unbounded_programme_is_headed_so():
    trace = solved("max 2x + y subject to x - y <= 10, 2x <= 40, x, y >= 0")
    last = len(trace.steps) - 1
    end = Moment(trace, last, last, 1.0, finished=True)
    assert end.heading.startswith("Unbounded after")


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


@pytest.mark.parametrize(
    ("statement", "objective"),
    [
        ("min (x - 1)^2 + 3abs(x)", "f = 1"),
        ("min (x - 1)^2 + (y - 3)^2 + 4abs(x) + 4abs(y)", "f = 9"),
        ("min (x - 3)^2 + (y - 1)^2 + 3abs(y) subject to x <= 1", "f = 5"),
        ("max x subject to y <= (1 - x)^3, x >= 0, y >= 0", "f = 1"),
        ("min (x - 2)^2 + y^2 subject to y <= (1 - x)^3, x >= 0, y >= 0", "f = 1"),
        ("min x subject to y <= x^5, y >= 0", "f = 0"),
        ("max sqrt(x) + sqrt(y) subject to x <= 0, y <= 9, x, y >= 0", "f = 3"),
        ("min sqrt(x^2 + y^2) - x", "f = 0"),
        ("min 3sqrt(x^2 + y^2) subject to x^2 + y^2 <= 0.5", "f = 0"),
        ("min sqrt(x^2) - x", "f = 0"),
        ("min (x - 2)^4 + (x - 2y)^2", "f = 0"),
        ("min (x - 0.3)^4 + (x - 3y)^2", "f = 0"),
        ("min (x - 1.1)^6 + (x - y)^2", "f = 0"),
        ("min (x - pi)^8 + (x - 3y)^2", "f = 0"),
        ("max -(x - 1.1)^6 - (x^2 - y)^2", "f = 0"),
        ("min (x - 1.1)^6 + (x - y)^2 + z subject to z >= 0", "f = 0"),
        ("min (x - 1.1)^6 + (x - y)^2 + 1e-20", "f = 1e−20"),
        ("min (x - 2)^4 + (x - 2y)^2 + 1e-9", "f = 1e−9"),
        ("min x^2 + 1e-14 (y - 1e5)^2 subject to x + y >= 1", "f = 0"),
    ],
)
def test_the_card_has_the_true_value(statement, objective):
    answer = answer_of(solved(statement))
    assert answer.objective == objective and not answer.rival


@pytest.mark.parametrize("method", ["bfgs", "nelder-mead", "damped-newton"])
@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("x^4 + (y - 1 - x)^2", ("x = 0", "y = 1")),
        ("x^8 + (exp(x) - y)^2", ("x = 0", "y = 1")),
        ("(x - 1.1)^6 + (x - 1.1 - y)^2", ("x = 1.1", "y = 0")),
        ("(x - 1)^4 + (y - 2e-4)^2", ("x = 1", "y = 0.0002")),
    ],
)
def test_a_flat_floor_leaves_no_noise_on_the_card(formula, values, method):
    answer = answer_of(optviz.solve(optviz.problem(formula), method, [0.7, -0.4]))
    assert answer.variables == values and answer.objective == "f = 0"


def test_kuhn_and_tuckers_cusp_has_no_multipliers():
    answer = answer_of(solved("max x subject to y <= (1 - x)^3, x >= 0, y >= 0"))
    assert [each.state for each in answer.constraints[::2]] == ["active, no shadow price found"] * 2


def test_a_root_at_its_bound_leaves_the_other_prices():
    answer = answer_of(solved("min sqrt(x) + sqrt(y) subject to x + y >= 4, x, y >= 0"))
    assert answer.constraints[0].state == "active, shadow price 0.25"


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("min sqrt(x^2 + y^2) + sqrt((x - 4)^2 + y^2) + 3sqrt((x - 1)^2 + (y - 3)^2)", "has kinks"),
        ("min x subject to xy >= 1, x <= 0, y >= 0", "no feasible one"),
        ("min y subject to y >= 1/x, x >= 1, y <= 0", "only in the limit"),
        ("min y subject to y >= exp(-x), y <= 0", "no feasible"),
        ("max x subject to x^2 <= y", "may be unbounded"),
    ],
)
def test_the_reason_is_the_true_one(statement, said):
    assert said in solved(statement).message


def test_one_optimum_is_not_its_own_rival():
    terms = ", ".join(f"abs(x{i} - {i})" for i in range(1, 5))
    assert not answer_of(solved(f"min max({terms}) subject to x1 + x2 + x3 + x4 = 0")).rival


def test_two_discs_that_touch_are_framed_as_discs():
    trace = solved("min y subject to (x - 1)^2 + y^2 <= 1, (x + 1)^2 + y^2 <= 1")
    assert 0.5 < Stage([trace], View()).home.half.min() < 3
