"""What a fit says of its values, and of a formula that may not be what was meant."""

import numpy as np
import pytest
from support import fit, solve

import optviz
from optviz.core.tabular.reading import table_from_text
from optviz.core.tabular.table import Table
from optviz.experiment.model import ProblemSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.shortlist import shortlist
from optviz.formula.syntax.latex import name_latex
from optviz.report.answer import answer_of
from optviz.report.columns import columns
from optviz.report.estimates import estimate
from optviz.scene.layout.answer_card import Card, card_height
from optviz.scene.primitives import Rect, Text
from optviz.scene.theme import LIGHT
from optviz.state.first_model import first_model

T = np.linspace(0, 1400, 24)
U = 4.8 * np.exp(-T / 420) + 0.3 + np.random.default_rng(0).normal(0, 0.05, 24)
HOURS, PASSED = np.arange(1.0, 9.0), np.array([0.0, 0, 1, 0, 1, 0, 1, 1])


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (0.2, 0.0017, "0.2000 ± 0.0017"),
        (54.39, 5.9, "54.4 ± 5.9"),
        (-5.1725, 0.0996, "−5.17 ± 0.10"),
        (12346.0, 251.0, "12350 ± 250"),
        (-0.001, 3.0, "0.0 ± 3.0"),
        (1.2344e-7, 5.6e-9, "1.234e−7 ± 0.056e−7"),
        (6.022e23, 3e21, "6.022e23 ± 0.030e23"),
        (2.0, 1.2e-16, "2 ± 1.2e−16"),
        (2.5, np.nan, "2.5"),
    ],
)
def test_a_value_ends_where_its_error_does(value, error, written):
    assert estimate("k", value, error) == f"k = {written}"


@pytest.mark.parametrize("model", ["a exp(-t/T) + c", "a + b t + c t^2 + d t^3 + k t^4", "a + b t"])
def test_the_card_shows_every_fitted_value(model):
    problem = fit(f"U ~ {model}", t=T, U=U)
    answer, rect = answer_of(solve(problem)), Rect(0, 0, 590, card_height(problem, 13))
    texts = [each for each in Card(answer, "").draw(rect, 13, LIGHT) if isinstance(each, Text)]
    words = " ".join(each.text for each in texts)
    assert all(each in words for each in (*answer.variables, answer.objective, "24 rows used"))
    assert all(each.y + each.size / 2 <= rect.height for each in texts)


def test_a_column_that_is_matched_by_another_letter_case_is_in_the_answer():
    assert answer_of(solve(fit("U ~ a + b T", t=T, U=U))).caveat == "T is read as the column t."
    assert not fit("U ~ a exp(-t/T) + c", t=T, U=U).fit.cautions


def test_labels_of_0_and_1_in_a_loss_for_signs_are_named_as_the_cause():
    problem = fit("sum(log(1 + exp(-y (a h + c))))", h=HOURS, y=PASSED)
    advice = "y is 0 or 1; write (2 y − 1)"
    assert advice in " ".join(problem.notes) and advice in solve(problem, "bfgs").message
    assert fit("sum(max(0, 1 - y (a h + c)))", h=HOURS, y=PASSED).fit.cautions


@pytest.mark.parametrize(
    "loss",
    [
        "log(1 + exp(-(2 y − 1) (a h + c)))",
        "log(1 + exp(a h + c)) - y (a h + c)",
        "max(0, 1 - (2 y - 1) (a h + c))",
        "y exp(a h + c)",
    ],
)
def test_a_loss_that_suits_0_and_1_gets_no_caution(loss):
    assert not fit(f"sum({loss})", h=HOURS, y=PASSED).fit.cautions


def test_yes_and_no_are_said_to_be_numbers():
    notes = table_from_text("h,pass\n1,no\n2,Yes\n3,no").notes
    assert notes == ("In pass, yes or true is read as 1, and no or false as 0.",)


def test_two_classes_are_offered_the_same_logistic_loss_whatever_their_labels():
    for labels in (PASSED, 2 * PASSED - 1, PASSED + 1):
        columns = {"h": HOURS, "pass": labels}
        problem = fit(first_model(Table(columns), ProblemSpec("x^2")), **columns)
        expected = np.logaddexp(0, -(2 * PASSED - 1) * (0.5 * HOURS - 2)).sum()
        assert problem.fit.classifies and not problem.fit.cautions
        assert problem.value(np.array([-2, 0.5])) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["U ~ a + b t", "U ~ a t", "sum(abs(U - a - b t))"])
def test_a_fit_is_offered_stochastic_gradient_descent(text):
    assert "sgd" in [method.id for method in shortlist(fit(text, t=T, U=U)).methods]


def test_a_heading_of_several_words_has_no_subscript():
    assert name_latex("Orbital_period") == r"\mathrm{Orbital\_period}"
    assert name_latex("No_of_cars") == r"\mathrm{No\_of\_cars}"
    assert name_latex("v_max") == r"v_{\mathrm{max}}"


def test_the_answer_says_that_a_point_was_moved():
    table = Table({"t": T, "U": U}, moved_rows=frozenset({3}))
    answer = answer_of(solve(build_problem(ProblemSpec("U ~ a + b t", data=table))))
    assert answer.data.startswith("24 rows used, none left out, 1 point moved by hand.")


def test_a_line_against_unix_times_is_not_one_of_many():
    t = 1.8e9 + 60 * np.arange(15)
    y = 20 + 0.002 * (t - t[0]) + 0.05 * np.sin(np.arange(15))
    answer = answer_of(solve(optviz.problem("y ~ a + b t", data={"t": t, "y": y})))
    assert answer.heading == "Answer: a global minimum"


def test_the_loss_does_not_share_its_name_with_a_frequency():
    trace = solve(optviz.problem("y ~ f t + k", data={"t": [1, 2, 3], "y": [2, 4, 7]}))
    assert answer_of(trace).objective.startswith("loss = ")
    headings = [column.heading for column in columns(trace)]
    assert len(set(headings)) == len(headings)


def test_headings_in_capitals_put_a_pair_of_names_in_doubt():
    data = {"T": [1, 2, 3], "V": [2, 4, 7]}
    cautions = optviz.problem("v ~ a exp(-t/T)", data=data).fit.cautions
    assert "T is the column and t an unknown; if not, swap them." in cautions
    assert not optviz.problem("V ~ a exp(-T/t)", data=data).fit.cautions
