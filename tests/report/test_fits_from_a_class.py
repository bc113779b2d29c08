"""Fits as a class brings them: calendar years, slips of spelling, and classes in words."""

import numpy as np
import pytest
from scipy.optimize import curve_fit, linprog

import optviz
from optviz.core.errors import InputError
from optviz.core.tabular.classes import class_name
from optviz.core.tabular.reading import table_from_text
from optviz.experiment.model import ProblemSpec
from optviz.formula import read_problem
from optviz.report.answer import answer_of, message_of
from optviz.state.first_model import first_model
from optviz.state.statements import shared_out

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


@pytest.mark.parametrize(
    "heading",
    ["Body Mass Index", "temp_deg_C", "Max temp", "log dose", "exp time", "Trial 1 mean", "Max"],
)
@pytest.mark.parametrize("is_response", [False, True])
def test_the_model_that_is_offered_fits_whatever_the_heading(heading, is_response):
    header = f"u,{heading}" if is_response else f"{heading},v"
    table = table_from_text("\n".join([header, *(f"{k},{2 + 3 * k}" for k in range(5))]))
    problem = optviz.problem(first_model(table, ProblemSpec("")), data=table.columns)
    assert optviz.solve(problem).x == pytest.approx([2, 3])


def test_an_unknown_may_be_several_words_or_begin_like_a_function():
    problem = optviz.problem("y ~ max_rate exp(-mass/time_to_cool) + log_2 Labour", data=LINE)
    assert problem.variables == ("max_rate", "time_to_cool")


@pytest.mark.parametrize(("time", "origin"), [("t", 1_709_272_800), ("t - 1709272800", 0)])
def test_a_tide_in_unix_time_has_its_own_period_and_a_delay_among_the_rows(time, origin):
    since = 5400.0 * np.arange(60)
    level = 2 + 1.4 * np.cos(2 * np.pi * (since - 14_250) / 44_712) + 0.1 * NOISE
    data = {"t": 1_709_272_800 + since, "h": level}
    trace = optviz.solve(optviz.problem(f"h ~ m + A cos(2 pi ({time} - d)/P)", data=data))
    found = dict(zip(trace.problem.variables, trace.x, strict=True))
    assert (found["P"], found["d"] - origin) == pytest.approx((44_712, 14_250), abs=600)
    assert not any("e9" in each for each in answer_of(trace).variables)


def test_absolute_errors_over_calendar_years_keep_the_digits_that_give_the_curve():
    years = np.arange(1980.0, 2020, 2)
    level = 340 + 1.2 * (years - 1980) + 0.015 * (years - 1980) ** 2 + 0.5 * NOISE[:20]
    problem = optviz.problem("sum(abs(y - a - b t - c t^2))", data={"t": years, "y": level})
    answer = answer_of(optviz.solve(problem))
    a, b, c = (float(each.partition("= ")[2].replace("−", "-")) for each in answer.variables)
    assert a + b * years + c * years**2 == pytest.approx(level, abs=2)
    assert "keep every digit" in answer.caveat


def test_the_answer_says_which_word_is_one_and_a_slip_among_the_words_is_shown():
    rows = [f"{k},{k + 3 * (k % 2)},{'treated' if k % 2 else 'control'}" for k in range(12)]
    table = table_from_text("\n".join(["dose,y,group", *rows, "12,15,Treated "]))
    trace = optviz.solve(read_problem("y ~ a dose + c group", data=table))
    assert trace.x == pytest.approx([1, 3]) and "In group, treated is 1." in answer_of(trace).data
    table = table_from_text("\n".join(["dose,y,group", *rows, "12,12,contol"]))
    with pytest.raises(InputError, match="'control', 'treated' and 'contol'"):
        read_problem("y ~ a dose + c group", data=table)


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_absolute_errors_over_calendar_years_reach_the_linear_programmes_optimum(seed):
    t = np.arange(-20.0, 20, 2)
    y = 370 + 1.8 * t + 0.015 * t**2 + 0.5 * np.random.default_rng(seed).normal(size=20)
    terms, slacks = np.vander(t, 3), -np.eye(20)
    rows = np.block([[terms, slacks], [-terms, slacks]])
    least = linprog(np.r_[0, 0, 0, np.ones(20)], rows, np.r_[y, -y], bounds=(None, None)).fun
    problem = optviz.problem("sum(abs(y - a - b t - c t^2))", data={"t": 2000 + t, "y": y})
    trace, simplex = optviz.solve(problem), optviz.solve(problem, "nelder-mead")
    assert (trace.status, trace.f) == ("optimum", pytest.approx(least, rel=1e-5))
    assert (simplex.status == "optimum") == (simplex.f == pytest.approx(least, rel=1e-5))


@pytest.mark.parametrize("spelling", ["λ", "lambda", "Mass", "mass"])
def test_a_comma_defines_a_part_however_its_column_is_spelt(spelling):
    data = {"λ": X, "Mass": X, "y": 1 + 2 * X}
    problem = optviz.problem(f"sum((y - M)^2), M = a + b {spelling}", data=data)
    assert optviz.solve(problem).x == pytest.approx([1, 2], abs=1e-6)


def test_a_definition_left_from_the_last_model_is_neither_a_constraint_nor_shown():
    table = table_from_text("x,y\n1,3\n2,5\n3,7\n4,9")
    fields = shared_out("sum(r^2), r = y - a - b x^2", ProblemSpec("", data=table))
    assert fields["constraints"] == ("where r = y - a - b x^2",)
    problem = read_problem("y ~ a + b x", [*fields["constraints"], "where z = -a/b"], data=table)
    assert not problem.constraints and [each[0] for each in problem.definitions] == ["z"]


def test_another_loss_says_why_it_has_no_standard_errors():
    trace = optviz.solve(optviz.problem("sum(abs(y - a - b Labour))", data=LINE))
    assert "only for least squares" in " ".join(map(str, answer_of(trace)))
