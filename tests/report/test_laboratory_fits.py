"""Fits as a laboratory course writes them: its names, its peaks, its errors and its dates."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import optviz
from optviz.core.errors import InputError
from optviz.core.survey.signs import plainest
from optviz.core.tabular.reading import table_from_text
from optviz.experiment.model import ProblemSpec
from optviz.report.answer import answer_of
from optviz.report.estimates import estimate
from optviz.report.solution import solution_of
from optviz.report.uncertainty import uncertainty_of
from optviz.state.first_model import first_model

T = np.linspace(1, 20, 12)
NOISE = np.random.default_rng(0).normal(size=2000)
COOLING = {"t": T, "T": 20 + 60 * np.exp(-T / 8) + 0.3 * NOISE[:12]}


@pytest.mark.parametrize(
    ("model", "unknowns"),
    [
        ("log(T) ~ a - Ea/t", {"a", "Ea"}),
        ("T ~ Tinf + dT exp(-t/tau)", {"Tinf", "dT", "tau"}),
        ("sum((T - c - dT exp(-t/tau))^2)", {"c", "dT", "tau"}),
        ("T ~ Ta + a exp(-kt)", {"Ta", "a", "k"}),
        ("T ~ Vm t/(Km + t) + m", {"Vm", "Km", "m"}),
        ("T ~ c + Ae^(-kt)", {"c", "A", "k"}),
        ("T ~ a + b t + ab t^2", {"a", "b"}),
        ("T ~ mg t + c where g = 9.81", {"m", "c"}),
        ("T ~ c/(1 + t/IC50) + EC_50", {"c", "IC50", "EC50"}),
        ("x^2 + xy", {"x", "y"}),
        ("T ~ a + Kb t + b t^2 subject to a + b = 1", {"a", "b", "Kb"}),
        ("T ~ ab^t", {"a", "b"}),
        ("T ~ V t/(Kt + t)", {"V", "Kt"}),
        ("T ~ V t^n/(t^n + Kt^n)", {"V", "Kt", "n"}),
        ("T ~ V t/(1 + kt + t^2)", {"V", "k"}),
        ("T ~ a + bt + ct^2 + 2dt^3", {"a", "b", "c", "d"}),
    ],
)
def test_a_subscripted_name_is_no_product(model, unknowns):
    assert set(optviz.problem(model, data=COOLING).variables) == unknowns


def test_the_whole_of_a_word_is_under_the_bar():
    data = {"T": 300 + T, "k": np.exp(-5e3 / (8.314 * (300 + T)))}
    problem = optviz.problem("ln(k) ~ a - Ea/RT where R = 8.314", data=data)
    assert optviz.solve(problem).x == pytest.approx([0, 5e3], abs=1e-4) and not problem.notes


@pytest.mark.parametrize("phase", [-3, -2, -1, 1, 2, 3])
@pytest.mark.parametrize("wave", ["sin", "cos"])
def test_a_wave_has_a_positive_amplitude_and_frequency(wave, phase):
    x = np.linspace(0, 10, 80)
    y = 1 + 2 * getattr(np, wave)(1.7 * x + phase) + 0.02 * NOISE[:80]
    problem = optviz.problem(f"y ~ A {wave}(w x + p) + c", data={"x": x, "y": y})
    found = dict(zip(problem.variables, optviz.solve(problem).x, strict=True))
    assert found == pytest.approx({"A": 2, "w": 1.7, "p": phase, "c": 1}, abs=0.03)


def test_two_signs_that_cancel_are_both_dropped():
    def is_the_same(x):
        return x[0] / x[1] == 2.5 and x[2] == -1

    assert plainest(np.array([-5.0, -2.0, -1.0]), is_the_same).tolist() == [5, 2, -1]


def peak(x, height, place, width):
    return height * np.exp(-((x - place) ** 2) / (2 * width**2))


@pytest.mark.parametrize("constraints", [[], ["A, B >= 0"]])
@pytest.mark.parametrize(("first", "second"), [(588, 591), (583, 596), (594, 590)])
def test_two_peaks_are_found_with_no_start(first, second, constraints):
    x = np.linspace(580, 600, 120)
    y = 1 + peak(x, 10, first, 0.7) + peak(x, 5, second, 0.7) + 0.2 * NOISE[:120]
    model = "y ~ A exp(-(x - p)^2/(2 s^2)) + B exp(-(x - q)^2/(2 s^2)) + c"
    problem = optviz.problem(model, constraints, data={"x": x, "y": y})
    found = dict(zip(problem.variables, optviz.solve(problem).x, strict=True))
    assert sorted([found["p"], found["q"]]) == pytest.approx(sorted([first, second]), abs=0.1)


@pytest.mark.parametrize("constraints", [[], ["A >= 0"]])
@pytest.mark.parametrize("place", [150, 713])
def test_a_narrow_peak_is_found_in_a_long_spectrum(place, constraints):
    x = np.arange(1024.0)
    y = 200 - 0.12 * x + peak(x, 120, place, 4) + 12 * NOISE[:1024]
    model = "y ~ A exp(-(x - p)^2/(2 s^2)) + b + c x"
    problem = optviz.problem(model, constraints, data={"x": x, "y": y})
    found = dict(zip(problem.variables, optviz.solve(problem).x, strict=True))
    assert (found["p"], abs(found["s"])) == pytest.approx((place, 4), abs=0.8)


def test_a_false_minimum_is_told_of_the_better_fit():
    data = {"S": T / 2, "v": 8 * T / (12 + T) + 0.1 * NOISE[:12]}
    problem = optviz.problem("v ~ b S/(a + S)", data=data)
    trapped, good = (optviz.solve(problem, start=start) for start in ([-0.8, 1], [5, 5]))
    assert trapped.status == "optimum" and trapped.f > 10 * good.f
    assert answer_of(trapped).rival.startswith("A better fit") and not answer_of(good).rival


def test_stated_errors_give_chi_squared_and_the_factor_to_absolute_errors():
    errors = 0.1 + 0.02 * T
    y = 2.5 * T + 1.3 * errors * NOISE[:12]
    problem = optviz.problem("sum(((y - k t)/s)^2)", data={"t": T, "y": y, "s": errors})
    trace = optviz.solve(problem)
    absolute = curve_fit(lambda t, k: k * t, T, y, sigma=errors, absolute_sigma=True)[1].item()
    factor = absolute**0.5 / uncertainty_of(solution_of(trace)).errors[0]
    said = answer_of(trace).data
    assert f"χ²/11 = {trace.f / 11:.3g}." in said and f"is {factor:.3g} times that" in said
    curved = optviz.problem("sum(((y - k t^2)/s)^2)", data={"t": T, "y": y, "s": errors})
    assert "too large, if the model" in answer_of(optviz.solve(curved)).data


def test_a_derived_quantity_has_the_error_that_it_would_have_as_an_unknown():
    data = {"t": T, "y": 3 + 2 * T + NOISE[:12]}
    derived = optviz.problem("y ~ a + b t where r = -a/b", data=data)
    direct = answer_of(optviz.solve(optviz.problem("y ~ b (t - r)", data=data)))
    assert answer_of(optviz.solve(derived)).defined == direct.variables[1:]
    assert not derived.notes
    assert "not used" in optviz.problem("y ~ a + b t where r = a/q", data=data).notes[0]


def test_a_huge_error_leaves_the_value_its_digits():
    assert estimate("A", 136.5, 6.2e8) == "A = 140 ± 6.2e8"
    assert estimate("A", 0.001, 0.12) == "A = 0.00 ± 0.12"


def test_a_poisson_loss_has_its_curve():
    data = {"t": T, "n": np.round(60 * np.exp(-T / 8))}
    fit = optviz.problem("sum(A exp(-t/u) + b - n log(A exp(-t/u) + b))", data=data).fit
    assert (fit.response, fit.predictors) == ("n", ("t",))
    assert fit.model(np.array([2.0, 1.0, 4.0]), {"t": T}) == pytest.approx(1 + 2 * np.exp(-T / 4))


@pytest.mark.parametrize(
    ("text", "start", "advice"),
    [
        ("T ~ k t ± 2", None, "divide each residual"),
        ("T ~ k t, weights = 1/t", None, "divide each residual"),
        ("T ~ k t where t1/2 = ln(2)/k", None, "t_half"),
        ("T = k t", None, "write ~ in place of ="),
        ("sum((T - k t)^2/(t - 1))", [1], "No start would help"),
        ("T ~ k/(t - c)", [1, 1], "Choose another start"),
    ],
)
def test_a_mistake_gets_the_advice_that_helps(text, start, advice):
    with pytest.raises(InputError, match=advice):
        optviz.solve(optviz.problem(text, data=COOLING), start=start)


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        (["2026-02-27", "2026-03-01", "2026-03-02"], [0, 2, 3], "days since 2026-02-27"),
        (["27.02.2026", "01.03.2026", "02.03.2026"], [0, 2, 3], "days since 27.02.2026"),
        (["2/27/2026", "3/1/2026", "3/2/2026"], [0, 2, 3], "days since 2/27/2026"),
        (["2026-01-01 23:00", "2026-01-02 00:30", "2026-01-02 03:00"], [0, 1.5, 4], "hours since"),
        (["23:00", "0:30", "2:00"], [23, 24.5, 26], "1:30 is 1.5"),
        (["11:00 PM", "12:30 AM", "2:00 AM"], [23, 24.5, 26], "1:30 is 1.5"),
        (["2024-01", "2024-02", "2024-03"], [0, 31, 60], "days since 2024-01"),
        (["2024-01-01T01:00+01:00", "2024-01-01T04:00+02:00", "2024-01-01T05:00Z"], [0, 2, 5], "h"),
        (["0:30", "1:00", "1:45"], [0.5, 1, 1.75], "1:30 is 1.5"),
        (["09:59:30", "10:00:00", "10:02:30"], [0, 0.5, 3], "minutes since 09:59:30"),
    ],
)
def test_dates_and_clock_times_are_numbers(cells, values, unit):
    table = table_from_text("when,v\n" + "\n".join(f"{cell},{i}" for i, cell in enumerate(cells)))
    assert table.columns["when"].tolist() == values and unit in table.headings["when"]
    assert first_model(table, ProblemSpec("")) == "v ~ a + b when"


def test_dates_that_could_be_read_two_ways_are_text():
    table = table_from_text("when,v\n1/2/2026,1\n2/2/2026,2\n3/2/2026,4")
    assert table.text_columns == ("when",) and "day or month first" in table.notes[0]
    assert table_from_text("t (s),v\n0:30,1\n1:30,2").columns["t"].tolist() == [30, 90]


@pytest.mark.parametrize(
    ("heading", "model"),
    [
        ("x,N,dN", "sum(((N - (a + b x))/dN)^2)"),
        ("x,F,sigma", "sum(((F - (a + b x))/sigma)^2)"),
        ("x,v,v_err", "sum(((v - (a + b x))/v_err)^2)"),
        ("x,v,Std Dev", "sum(((v - (a + b x))/Std_Dev)^2)"),
        ("x,v,error (%)", "v ~ a + b x"),
        ("x,dx,v", "v ~ a + b x"),
        ("x,u,v", "v ~ a + b x + c u"),
    ],
)
def test_a_column_of_errors_is_not_offered_as_the_response(heading, model):
    table = table_from_text(f"{heading}\n1,2,0.1\n2,4,0.2\n3,7,0.3\n4,9,0.2")
    assert first_model(table, ProblemSpec("")) == model


def test_a_fit_that_fails_on_calendar_years_is_told_to_count_from_the_first():
    data = {"year": 1990 + np.arange(25.0), "N": 100 * np.exp(-4 * np.exp(-0.2 * np.arange(25)))}
    trace = optviz.solve(optviz.problem("N ~ K exp(-b exp(-c year))", data=data))
    assert trace.status != "optimum" and "(year - 1990)" in trace.message


@pytest.mark.parametrize("start", [(4, 0.2, 100), (-7, 0.2, 59), (-1.8e12, 5e5, 59)])
def test_a_model_whose_exponential_has_vanished_is_no_optimum(start):
    data = {"year": 1990 + np.arange(25.0), "N": 100 * np.exp(-4 * np.exp(-0.2 * np.arange(25)))}
    trace = optviz.solve(optviz.problem("N ~ K exp(-b exp(-c year))", data=data), start=start)
    assert trace.status != "optimum" or trace.f < 1e-6


@pytest.mark.parametrize(
    ("model", "start"),
    [
        ("y ~ A exp(-(x - m)^2/(2 s^2)) + c", (2, 0.4, 0.1, 0.4)),
        ("y ~ L/(1 + exp(-k (x - m)))", (1, 4, 4900)),
    ],
)
def test_a_curve_that_the_rows_do_not_feel_is_on_a_plateau(model, start):
    x = np.linspace(500, 10_000, 30)
    y = peak(x, 3, 4000, 700) + 1 if "A" in model else 5 / (1 + np.exp((5000 - x) / 700))
    problem = optviz.problem(model, data={"x": x, "y": y + 0.05 * NOISE[:30]})
    trace = optviz.solve(problem, "levenberg-marquardt", start)
    assert trace.status != "optimum" and trace.f > 1
    assert optviz.solve(problem).f < 0.1


def test_a_local_minimum_with_an_unknown_to_spare_is_still_one():
    x = np.linspace(0, 10, 60)
    problem = optviz.problem("y ~ a b sin(w x)", data={"x": x, "y": 2 * np.sin(3 * x)})
    trace = optviz.solve(problem, "levenberg-marquardt", (0.5, 0.5, 2.25))
    assert trace.status == "optimum" and trace.f > 100


def parabola_in_unix_time(seconds):
    """The problem, and the least sum of squares, from the same rows with t running from 0 to 1."""
    share = np.linspace(0, 1, 40)
    y = 5 + 3 * share - 4 * share**2 + 0.05 * NOISE[:40]
    data = {"t": 1.7e9 + seconds * share, "y": y}
    return optviz.problem("y ~ c + b t + a t^2", data=data), np.polyfit(share, y, 2, full=True)[1]


@pytest.mark.parametrize("seconds", [3600, 86_400])
def test_a_parabola_in_unix_time_is_found_if_its_digits_allow(seconds):
    problem, (least,) = parabola_in_unix_time(seconds)
    trace = optviz.solve(problem)
    assert (trace.status, trace.f) == ("optimum", pytest.approx(least, rel=0.01))


@pytest.mark.parametrize("method", ["nelder-mead", "bfgs", "trust-region"])
@pytest.mark.parametrize("seconds", [60, 600, 3600])
def test_the_best_line_does_not_pass_for_the_best_parabola(seconds, method):
    problem, (least,) = parabola_in_unix_time(seconds)
    trace = optviz.solve(problem, method)
    assert trace.f > 10 * least and trace.status != "optimum"


def test_a_parabola_that_rounding_hides_is_told_to_count_from_the_first_time():
    trace = optviz.solve(parabola_in_unix_time(60)[0])
    assert trace.status == "stalled"
    assert "too few digits" in trace.message and "(t - 1700000000)" in trace.message


def test_terms_that_are_truly_alike_still_have_a_minimum_far_from_zero():
    data = {"t": 1990 + T, "y": T + NOISE[:12]}
    assert optviz.solve(optviz.problem("y ~ a t + b t + c", data=data)).status == "optimum"


@pytest.mark.parametrize("first", [0, 1990])
@pytest.mark.parametrize("period", ["3", "P"])
@pytest.mark.parametrize("delay", [0.4, 1.3, 2.6])
def test_a_delay_is_within_the_first_period(first, period, delay):
    t = np.linspace(0, 30, 150)
    data = {"t": first + t, "y": 5 * np.cos(2 * np.pi * (t - delay) / 3) + 0.2 * NOISE[:150]}
    trace = optviz.solve(optviz.problem(f"y ~ A cos(2 pi (t - t0)/{period})", data=data))
    found = dict(zip(trace.problem.variables, trace.x, strict=True))
    expected = first + delay if period == "P" else (first + delay) % 3
    assert (found["A"], found["t0"]) == pytest.approx((5, expected), abs=0.1)
    assert not answer_of(trace).rival


@pytest.mark.parametrize(
    ("constraints", "remark"), [((), "The curve is the same with w = 2."), ("w <= 0", "")]
)
def test_a_negative_width_is_told_of_its_mirror_image(constraints, remark):
    data = {"t": T, "y": 3 * np.exp(-(((T - 9) / 2) ** 2))}
    problem = optviz.problem("y ~ A exp(-((t - m)/w)^2)", constraints, data=data)
    trace = optviz.solve(problem, start=[2.5, 8.5, -1.5])
    assert trace.x == pytest.approx([3, 9, -2], rel=1e-5)
    assert answer_of(trace).rival == remark
