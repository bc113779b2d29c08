"""Changing one constraint's right side in the text, and the optimal value as it changes."""

import numpy as np
import pytest

from optviz.core.errors import InputError
from optviz.experiment.model import Experiment, ProblemSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.sides import side_of
from optviz.experiment.solving import solve_experiment
from optviz.report.solution import solution_of
from optviz.report.value_curve import priced_constraint, right_side, value_curve
from optviz.scene.charts.shadow_price import value_figure
from optviz.scene.theme import LIGHT, Style
from optviz.state.boundary import tidy

BOWL = "x^2 + 2y^2"
PRODUCT_MIX = "maximise 3x + 5y subject to x <= 4, 2y <= 12, 3x + 2y <= 18, x, y >= 0"
MATRICES = "min x'x s.t. A x <= b, x >= 0 where A = [1 0; 3 2], b = [4; 0.25]"


def lowered(spec, index):
    """With a half taken off the right side, which the chart's axis must agree with."""
    problem = build_problem(spec)
    side = side_of(spec, index, np.full(problem.size, 0.7))
    moved = side.at(round(side.number_for(-0.5)[0], 5))
    before, after = (right_side(each, index) for each in (problem, build_problem(moved)))
    assert before.sign * (after.value - before.value) == pytest.approx(-0.5, abs=1e-3)
    assert after.form == before.form
    return moved


@pytest.mark.parametrize(
    ("typed", "index", "rewritten"),
    [
        ("x^2 + y^2 <= 4", 0, "x^2 + y^2 <= 3.5"),
        ("y >= x^2", 0, "y >= x^2 - 0.5"),
        ("y>=x^2+1", 0, "y>=x^2+0.5"),
        ("y >= x^2 + 0.5", 0, "y >= x^2"),
        ("y <= 4 - x^2", 0, "y <= 3.5 - x^2"),
        ("2 <= x + y", 0, "2.5 <= x + y"),
        ("0 <= x <= 3", 1, "0 <= x <= 2.5"),
        ("0 <= x <= y <= 3", 1, "0 <= x <= y - 0.5, y <= 3"),
        ("x, y >= 0", 1, "x >= 0, y >= -0.5"),
        ("x, y nonnegative", 0, "x >= -0.5, y >= 0"),
        ("0 <= x, y <= 1", 3, "0 <= x <= 1, 0 <= y <= 0.5"),
        ("x ∈ [0, 1]", 0, "x ∈ [-0.5, 1]"),
        ("x, y ∈ [-1, 1]", 1, "x ∈ [-1, 0.5], y ∈ [-1, 1]"),
        ("x + y = 1", 0, "x + y = 0.5"),
        ("y ≥ −2", 0, "y ≥ −2.5"),
        (r"x^{2} + y^{2} \leq \frac{3}{2}", 0, r"x^{2} + y^{2} \leq 1"),
        (r"y \ge 2\left(x-1\right)", 0, r"y \ge 2\left(x-1\right) - 0.5"),
        ("wood: x + y <= 1,000 (1)", 0, "wood: x + y <= 999.5 (1)"),
        ("x <= c, y <= c", 0, "x <= c - 0.5, y <= c"),
    ],
)
def test_only_that_constraints_number_is_rewritten(typed, index, rewritten):
    assert lowered(ProblemSpec(BOWL, (typed,)), index) == ProblemSpec(BOWL, (rewritten,))


@pytest.mark.parametrize(
    ("statement", "index", "old", "new"),
    [
        (PRODUCT_MIX, 2, "18", "17.5"),
        (MATRICES, 1, "0.25", "-0.25"),
        (MATRICES, 3, ">= 0", ">= [0; -0.5]"),
        ("min x^2 on [1, 3]", 0, "1,", "0.5,"),
    ],
)
def test_a_whole_statement_is_rewritten_in_place(statement, index, old, new):
    assert lowered(ProblemSpec(statement), index) == ProblemSpec(statement.replace(old, new))


@pytest.mark.parametrize(("typed", "value"), [("x + y <= c", 3.5), ("x^2 + y^2 <= c^2", 15.5**0.5)])
def test_a_parameter_is_moved_in_place_of_the_text(typed, value):
    moved = lowered(ProblemSpec(BOWL, (typed,), parameters={"c": 4.0}), 0)
    assert moved.constraints == (typed,)
    assert moved.parameters == {"c": pytest.approx(value, abs=1e-4)}


def test_one_of_very_many_constraints_is_refused_with_the_remedy():
    spec = ProblemSpec("sum(x_i^2, i, 1, 30)", ("x_i >= 0, i = 1..30",))
    with pytest.raises(InputError, match="on a line by itself"):
        side_of(spec, 0, np.ones(30))


def test_two_bounds_on_one_name_are_two_constraints():
    problem = build_problem(ProblemSpec(BOWL, ("0 <= x, x <= 1",)))
    assert [each.text for each in problem.constraints] == ["0 <= x", "x <= 1"]


def test_a_dragged_number_is_the_roundest_that_the_mouse_allows():
    found = [tidy(value, 0.03, 2**0.5) for value in (2.98, 2.52, 2.31, 2.26, -0.02, 1.4)]
    assert found == [3, 2.5, 2.3, 2.25, 0, 2**0.5]


def curve_of(statement, index=None):
    (trace,) = solve_experiment(Experiment(ProblemSpec(statement)))
    return trace, value_curve(trace, priced_constraint(trace, None) if index is None else index)


def test_a_programmes_value_has_its_kinks_and_its_gap():
    _, curve = curve_of(PRODUCT_MIX)
    b = curve.sides
    assert curve.right.form == "2y ≤ b"
    assert np.isnan(curve.values[b < -1e-9]).all()
    expected = np.minimum.reduce([12 + 2.5 * b, 18 + 1.5 * b, 45 + 0 * b])
    assert curve.values[b > 0] == pytest.approx(expected[b > 0])
    assert [kink.side for kink in curve.kinks] == pytest.approx([6, 18], abs=0.05)


@pytest.mark.parametrize("constraint", ["2 <= x + y", "x + y >= 2", "y = 2 - x", "-x - y <= -2"])
def test_the_curves_slope_is_the_shadow_price_whichever_way_it_was_typed(constraint):
    trace, curve = curve_of(f"min x^2 + y^2 s.t. {constraint}")
    here = int(np.searchsorted(curve.sides, curve.right.value))
    slope = np.gradient(curve.values, curve.sides)[here]
    assert abs(slope) == pytest.approx(2)
    assert slope == pytest.approx(curve.right.sign * solution_of(trace).prices[0].rising)


def test_a_number_alone_on_the_left_is_what_the_chart_runs_against():
    statement = "max 3x + 5y s.t. x <= 4, 2y <= 12, {} >= 3x + 2y, x >= 0, y >= 0"
    _, curve = curve_of(statement.format(18), 2)
    assert (curve.right.form, curve.right.value) == ("b ≥ 3x + 2y", 18)
    assert [kink.side for kink in curve.kinks] == pytest.approx([12, 24], abs=0.01)
    assert not curve.leaps
    (dragged,) = solve_experiment(Experiment(ProblemSpec(statement.format(21))))
    assert curve.serves(dragged, 2)
    figure = value_figure(curve, dragged, Style(LIGHT))
    *_, tangent, point = figure.layers
    assert (point.x[0], point.y[0]) == pytest.approx((21, 39))
    assert np.diff(tangent.y) / np.diff(tangent.x) == pytest.approx(1)
    assert figure.legend[0].name == "slope 1, shadow price −1"


def test_a_wide_chart_has_every_change_and_bend_near_its_edge():
    _, curve = curve_of("min x + 2y s.t. x^2 + y^2 <= 95, y >= x^2 - 3", 0)
    assert [kink.side for kink in curve.kinks] == pytest.approx([5, 8.69], abs=0.03)
    found = np.isfinite(curve.values)
    assert 0 <= curve.sides[found][0] < 0.03 and found[curve.sides > 0.03].all()
    b = np.linspace(0.1, 5, 50)
    assert np.interp(b, curve.sides, curve.values) == pytest.approx(-np.sqrt(5 * b), abs=0.03)
    assert not curve.leaps


def test_the_command_line_charts_the_constraint_that_it_is_told_to(cli, tmp_path):
    flags = "export", "--objective", PRODUCT_MIX, "-o", str(tmp_path / "price.svg"), "--priced"
    assert "the problem has 5 constraints" in cli(*flags, "6")[2]
    assert cli(*flags, "3")[0] == 0
    picture = (tmp_path / "price.svg").read_text(encoding="utf-8")
    assert "Optimal value, with 3x + 2y ≤ b" in picture


def test_a_pole_does_not_flatten_the_chart_of_the_optimal_value():
    can = ProblemSpec("2 pi r^2 + 2 pi r h", ("pi r^2 h = 520", "h <= 5.3", "r >= 1"))
    (trace,) = solve_experiment(Experiment(can))
    curve = value_curve(trace, 1)
    low, high = value_figure(curve, trace, Style(LIGHT)).up
    assert np.nanmax(curve.values) > 1e4 and low < np.nanmin(curve.values) < trace.f < high < 2000
