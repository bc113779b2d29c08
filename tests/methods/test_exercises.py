"""Textbook exercises can be entered, and their sheets are fair and say one thing."""

import re
from fractions import Fraction

import pytest
from recompute import check_working
from support import solve

import optviz
from optviz.core.errors import InputError
from optviz.experiment.model import View
from optviz.methods import METHODS
from optviz.methods.one_variable.story import BRACKET
from optviz.report.columns import for_reading
from optviz.report.working.blocks import as_text, iteration_blocks
from optviz.report.working.iterations import working_at
from optviz.report.working.numbers import figures_of
from optviz.report.working.questions import questions
from optviz.report.working.sheets import exercise
from optviz.scene.model.stage import Stage

QUARTIC = optviz.problem("x^4 - 14x^3 + 60x^2 - 70x")
BOWL = optviz.problem("x^2 + 10y^2")


def lines(trace, k):
    return {line.worked.symbol: line.worked for line in working_at(trace, trace.rows[k])}


def test_a_parabola_starts_from_three_given_points():
    trace = solve(optviz.problem("maximise 2sin(x) - x^2/10"), "parabolic", bracket="0,1,4")
    assert trace.path[1:3, 0] == pytest.approx([1.5055, 1.4903], abs=1e-4)
    assert check_working(trace)
    for method, bracket, words in [("fibonacci", "0,1,4", "two"), ("brent", "0,5,4", "rising")]:
        with pytest.raises(InputError, match=words):
            solve(QUARTIC, method, bracket=bracket)


def test_the_secant_starts_from_two_points_on_one_side():
    trace = solve(optviz.problem("x^2/2 - sin(x)"), "secant", bracket="0.5,0.6")
    assert trace.path[1, 0] == pytest.approx(0.748007, abs=1e-6)
    assert (trace.status, trace.x[0]) == ("optimum", pytest.approx(0.7390851))
    assert check_working(trace)
    assert "no bracket" in solve(optviz.problem("cos(x)"), "secant", bracket="0.1,0.2").message


@pytest.mark.parametrize("method", ["bfgs", "dfp", "fletcher-switch"])
def test_a_variable_metric_method_takes_a_fixed_step(method):
    trace = solve(BOWL, method, [10, 1], fixed_step=0.05, max_iterations=3)
    assert [row["alpha"] for row in trace.history[1:]] == [0.05] * 3
    assert trace.path[1] == pytest.approx([9, 0])
    assert check_working(trace)
    assert "α = 1, led no lower" in solve(BOWL, method, [10, 1], fixed_step=1).message


def test_a_search_that_finishes_as_asked_says_where_the_minimum_is():
    trace = solve(QUARTIC, "golden-section", bracket="0,2", width=0.3)
    assert "finished as asked" in trace.message
    assert "the minimum lies in [0.6525, 0.9443]" in trace.message
    assert for_reading(trace.steps[2].numbers[BRACKET]) == "[0.4721, 1.236]"
    assert {"old a", "b"} <= {getattr(mark, "label", "") for mark in trace.marks(2)}


@pytest.mark.parametrize("method", ["parabolic", "brent", "secant"])
def test_the_new_ends_stand_under_the_cut(method):
    assert lines(solve(QUARTIC, method, bracket="0,2"), 2)["a⁺"].line == "cut"


@pytest.mark.parametrize("method", ["log-barrier", "sumt", "shifted-penalty"])
def test_a_subproblem_is_posed_with_the_f_of_the_working(method):
    problem = optviz.problem("maximise x + y - x^2", ["x + 2y <= 4", "x, y >= 0"])
    trace = solve(problem, method, [1, 1], max_iterations=1)
    assert "−f" not in as_text(iteration_blocks(trace, trace.rows[1]))
    assert lines(trace, 1)["x"].line == "start"


def test_captions_speak_of_the_maximum_of_a_model_when_maximising():
    problem = optviz.problem("maximise 3 - (x - 1)^4 - 2(y - 1)^2")
    for method in (m for m in METHODS if re.search("newton|trust|l-?bfgs", m)):
        trace = solve(problem, method, [2, 2], max_iterations=3)
        assert "minimum" not in " ".join(map(trace.caption, trace.rows)), method


@pytest.mark.parametrize("method", ["parabolic", "brent", "secant"])
def test_questions_are_the_same_whichever_branch_is_taken(method):
    trace = solve(QUARTIC, method, bracket="0,2" if method == "secant" else "0.5,4")
    ks = range(1, 6)
    assert len({trace.steps[trace.rows[k]].kind for k in ks}) > 1
    assert len({as_text(questions(trace, k, False)[1:]) for k in ks}) == 1


def test_questions_give_no_answer_and_lack_no_blank():
    trace = solve(QUARTIC, "fibonacci", bracket="0,2", evaluations=5)
    assert "τ = F₄/F₅ = _" in as_text(questions(trace, 1, False))
    assert "y = g⁺ − g = _" in as_text(questions(solve(BOWL, "bfgs", [10, 1]), 1, False))


def test_an_option_may_be_set_back_to_automatic():
    method = METHODS["bfgs"]().configured({"first_step": 1}).configured({"first_step": "automatic"})
    assert next(s for s in method.settings() if s.name == "first_step").is_automatic


def test_a_sheet_gives_every_option_that_its_pseudocode_uses():
    assert "(δ) = 0.5" in as_text(exercise(solve(BOWL, "nelder-mead", [10, 1]), range(2)))
    assert "first_step = automatic" in as_text(exercise(solve(BOWL, "bfgs", [10, 1]), range(2)))


def test_exact_working_shows_no_rounding_noise():
    problem = optviz.problem("x^2 + 2y^2 - 2x*y - 4x")
    trace = solve(problem, "cg-fr", [1, 1], line_search="exact")
    assert not re.search(r"e−1\d", as_text(iteration_blocks(trace, trace.rows[2])))
    assert figures_of(35 / 256).entries == (Fraction(35, 256),)


def test_a_wide_parabola_does_not_flatten_the_bracket():
    stage = Stage([solve(QUARTIC, "secant", bracket="0,2")], View())
    assert stage.camera(2).half[0] < 1.5
