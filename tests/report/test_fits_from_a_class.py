"""Fits as a class brings them: calendar years, slips of spelling, and classes in words."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import optviz
from optviz.core.errors import InputError
from optviz.core.tabular.classes import class_name
from optviz.core.tabular.reading import table_from_text
from optviz.experiment.model import ProblemSpec
from optviz.report.answer import answer_of, message_of
from optviz.state.first_model import first_model

NOISE = np.random.default_rng(0).normal(size=60)
X = np.linspace(1, 10, 12)
LINE = {"Labour": X, "mass": X**2, "y": 1 + 2 * X + 0.1 * NOISE[:12]}


@pytest.mark.parametrize("rate", [0.02, 0.03, 0.05, 0.08])
def test_logistic_growth_in_calendar_years_reaches_its_minimum(rate):
    def growth(t, limit, factor, rate):
        return limit / (1 + factor * np.exp(-rate * t))

    t = np.arange(0.0, 130, 10)
    people = growth(t, 330, 5, rate) + 3 * NOISE[: len(t)]
    best = curve_fit(growth, t, people, [330, 5, rate])[0]
    problem = optviz.problem("N ~ K/(1 + A exp(-r Year))", data={"Year": 1900 + t, "N": people})
    trace = optviz.solve(problem)
    assert trace.status == "optimum"
    assert trace.f == pytest.approx(((growth(t, *best) - people) ** 2).sum(), rel=1e-6)


@pytest.mark.parametrize("name", ["Labor", "labuor", "Laboor"])
def test_a_misspelt_column_is_refused(name):
    with pytest.raises(InputError, match=f"{name} is not a column. Did you mean Labour"):
        optviz.problem(f"y ~ a + b mass + c {name}", data=LINE)


def test_an_unknown_may_be_named_after_a_column_or_declared():
    assert "mass0" in optviz.problem("y ~ mass0 + b Labour", data=LINE).variables
    declared = optviz.problem("y ~ Labor + b mass", data=LINE, unknowns=["Labor", "b"])
    assert declared.variables == ("Labor", "b")


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        ("sum(r^2), r = y - a - b Labour", []),
        ("sum((y - m)^2); m = a + b Labour", []),
        ("sum(r^2)", ["r = y - a - b Labour"]),
    ],
)
def test_a_formula_of_the_columns_is_a_definition_wherever_it_stands(text, constraints):
    trace = optviz.solve(optviz.problem(text, constraints, data=LINE))
    assert trace.x == pytest.approx(np.polyfit(X, LINE["y"], 1)[::-1])


def test_an_equation_in_a_mean_is_still_a_constraint():
    problem = optviz.problem("y ~ a + b Labour", "a = mean(y)", data=LINE)
    assert problem.variables == ("a", "b") and len(problem.constraints) == 1


def test_the_definition_that_is_offered_for_a_sigmoid_works():
    data = {"x": X, "y": 1 / (1 + np.exp(5 - X))}
    with pytest.raises(InputError, match="Define it: where sigmoid") as refusal:
        optviz.problem("y ~ sigmoid(a + b x)", data=data)
    definition = str(refusal.value).partition("Define it: ")[2].splitlines()[0].removesuffix(".")
    trace = optviz.solve(optviz.problem(f"y ~ sigmoid(a + b x) {definition}", data=data))
    assert trace.x == pytest.approx([-5, 1], abs=1e-6)


def flowers(heading):
    rows = (f"{i},{2 * i + 1},{'virginica' if i % 3 else 'Setosa'}" for i in range(12))
    return table_from_text("\n".join([f"length,width,{heading}", *rows, "12,25,NA"]))


def test_two_words_are_two_classes():
    table = flowers("species")
    assert table.columns["species"][:3].tolist() == [0, 1, 1]
    assert np.isnan(table.columns["species"][-1])
    assert "In species, 'Setosa' is read as 0 and 'virginica' as 1." in table.notes
    assert [class_name(table.headings["species"], k) for k in (0, 1)] == ["Setosa", "virginica"]
    assert "(2 species - 1)" in first_model(table, ProblemSpec(""))


def test_a_grouping_in_two_words_is_not_offered_as_the_response():
    assert first_model(flowers("site"), ProblemSpec("")) == "width ~ a + b length"


def test_mixed_units_are_named_as_the_cause():
    with pytest.raises(InputError, match=r"'1 kg'.*unit"):
        table_from_text("m,x\n200 g,1\n500 g,2\n700 g,3\n1 kg,5")


def test_a_column_called_f_keeps_that_name_to_itself():
    trace = optviz.solve(optviz.problem("K ~ h f - W", data={"f": X, "K": LINE["y"]}))
    assert answer_of(trace).objective.startswith("loss = ") and "where loss = " in message_of(trace)


def test_unknowns_that_are_smaller_than_their_errors_are_named():
    data = {"u": X, "w": 2 * X + 0.002 * NOISE[12:24], "y": 3 * X + 0.1 * NOISE[:12]}
    answer = answer_of(optviz.solve(optviz.problem("y ~ a u + b w", data=data)))
    assert answer.caveat.startswith("The data hardly settle a and b.")
