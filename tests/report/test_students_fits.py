"""Fits that go wrong in a student's hands: years, aliased waves, a fifth letter, and slips."""

import numpy as np
import openpyxl
import pytest

import optviz
from optviz.core.errors import StartError
from optviz.core.tabular.reading import read_table, table_from_text
from optviz.experiment.model import View
from optviz.report.answer import answer_of
from optviz.report.columns import columns
from optviz.report.estimates import estimate
from optviz.scene.model.stage import Stage

NOISE = np.random.default_rng(0).normal(size=100)
YEAR, DAY = 1990 + np.arange(35.0), np.arange(25.0)
S = 2.5 * 2.0 ** np.arange(8)
MONOD = {"S": S, "mu": 0.6 * S / (20 + S - S**2 / 1e4)}


def fitted(model, data, start=None, constraints=()):
    trace = optviz.solve(optviz.problem(model, constraints, data=data), start=start)
    return trace, dict(zip(trace.problem.variables, trace.x.tolist(), strict=True))


def test_a_parabola_in_calendar_years_is_written_so_that_it_can_be_used():
    co2 = 354 + 1.5 * (YEAR - 1990) + 0.015 * (YEAR - 1990) ** 2 + 0.4 * NOISE[:35]
    trace, _ = fitted("co2 ~ a + b year + c year^2", {"year": YEAR, "co2": co2})
    best = np.polynomial.Polynomial.fit(YEAR, co2, 2)(YEAR)
    answer = answer_of(trace)
    assert answer.objective == f"f = {np.sum((best - co2) ** 2):.6g}"
    a, b, c = (float(each.split()[2].replace("−", "-")) for each in answer.variables)
    assert a + b * YEAR + c * YEAR**2 == pytest.approx(best, abs=0.15)
    assert "every digit" in answer.caveat


def test_a_value_ends_where_its_larger_error_does():
    assert estimate("a", 1479.0, 19845.0) == "a = 1000 ± 20000"
    assert estimate("a", 7.82, 12.3) == "a = 8 ± 12"


@pytest.mark.parametrize("period", [3.3, 7, 11.8])
@pytest.mark.parametrize("phase", [-1.8, 0.4, 2.6])
@pytest.mark.parametrize(
    ("angle", "period_of"),
    [("2 pi t/k + p", lambda k: k), ("2 pi k t + p", lambda k: 1 / k), ("k (t - p)", None)],
)
def test_of_the_waves_through_the_rows_the_slowest_is_taken(period, phase, angle, period_of):
    y = 10 + 5 * np.sin(2 * np.pi * DAY / period + phase) + 0.5 * NOISE[:25]
    _, found = fitted(f"y ~ A sin({angle}) + c", {"t": DAY, "y": y})
    found_period = period_of(found["k"]) if period_of else 2 * np.pi / found["k"]
    assert found_period == pytest.approx(period, rel=0.03)
    assert found["A"] == pytest.approx(5, abs=0.5)


def test_an_aliased_wave_from_a_given_start_is_pointed_out():
    data = {"t": DAY, "y": np.sin(0.9 * DAY) + 0.1 * NOISE[:25]}
    fast, slow = (fitted("y ~ A sin(w t)", data, (1, w))[0] for w in (7.2, 0.9))
    assert "a slower one" in answer_of(fast).caveat and not answer_of(slow).caveat


def test_e_is_an_unknown_unless_it_is_raised_to_a_power():
    data = {"x": DAY, "y": 2 * DAY + 5}
    trace, found = fitted("y ~ m x + e", data)
    assert found == pytest.approx({"m": 2, "e": 5})
    assert "exp(1)" in " ".join(trace.problem.notes)
    assert optviz.problem("y ~ a e^(k x)", data=data).variables == ("a", "k")
    assert "2.718 throughout" in optviz.problem("y ~ a e^x + e", data=data).notes[0]


def test_an_unknown_may_be_best_beyond_infinity():
    _, found = fitted("mu ~ mumax S/(Ks + S + S^2/Ki)", MONOD)
    assert found == pytest.approx({"mumax": 0.6, "Ks": 20, "Ki": -1e4}, rel=1e-5)


def test_a_fit_that_runs_off_is_not_called_unbounded():
    trace, _ = fitted("mu ~ mumax S/(Ks + S + S^2/Ki)", MONOD, (1000, 20, 0.5))
    assert trace.f < 1e-4 and "unbounded" not in trace.message


def test_a_concentration_may_be_in_square_brackets():
    trace, found = fitted("mu ~ mumax [S]/(KS + [S])", MONOD)
    assert found.keys() == {"mumax", "KS"} and "[S]" in trace.problem.formulas[0]


@pytest.mark.parametrize(
    ("model", "said"),
    [
        ("I ~ a cos(Q - p)^2", "Q is in degrees"),
        ("I ~ a cos(Q pi/180 - p)^2", ""),
        ("I ~ a cos(w Q - p)^2", ""),
        ("I ~ amaxQ/(K + Q)", "write amax Q"),
        ("I ~ amax Q/(K + Q)", ""),
    ],
)
def test_likely_slips_are_pointed_out(model, said):
    cautions = optviz.problem(model, data={"Q (deg)": 10 * DAY, "I": NOISE[:25]}).fit.cautions
    assert len(cautions) == bool(said) and said in "".join(cautions)


def test_classes_coded_one_and_two_are_pointed_out_only_if_the_loss_confuses_them():
    data = {"u": NOISE[:20], "y": 1.0 + (NOISE[20:40] > 0)}
    wrong, right = (
        optviz.problem(f"sum(log(1 + exp(-({sign}) (a u + c))))", data=data).fit.cautions
        for sign in ("2y - 1", "2y - 3")
    )
    assert "(2 y − 3)" in wrong[0] and not right


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("sum(((y - a x)/s)^2)", "row 3 of the data, where s = 0, it divides by zero"),
        ("y ~ a + b log(s)", "row 3 of the data, where s = 0, it takes the logarithm of 0"),
    ],
)
def test_a_zero_that_spoils_a_fit_is_named(model, cause):
    data = {"x": [1, 2, 3, 4], "y": [np.nan, 4, 6, 9], "s": [1, 1, 0, 1]}
    with pytest.raises(StartError, match=f"{cause}. Leave that row out"):
        fitted(model, data)


def test_hidden_rows_and_repeated_headings_get_a_note(tmp_path):
    assert "called y and y2" in table_from_text("x,y,y\n1,2,3\n2,4,6\n").notes[0]
    book = openpyxl.Workbook()
    for row in (["x", "y"], [1, 2], [2, 40], [3, 6]):
        book.active.append(row)
    book.save(path := tmp_path / "readings.xlsx")
    assert not read_table(path).notes
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert "hidden" in read_table(path).notes[0]


def test_a_dose_response_shows_every_unknown_and_little_undefined_ground():
    dose = np.repeat([0, *np.geomspace(1e-9, 1e-5, 7)], 3)
    data = {"d": dose, "r": 5 + 95 / (1 + (dose / 8e-8) ** 1.2) + 3 * NOISE[:24]}
    trace, found = fitted("r ~ bottom + (top - bottom)/(1 + (d/EC50)^n)", data)
    assert found.keys() <= {each.key for each in columns(trace) if each.shown}
    low, high = Stage([trace], View()).home.corners[:, 1]
    assert trace.problem.variables[1] == "EC50" and -low < 0.2 * high


def test_there_are_no_standard_errors_where_the_model_jumps():
    trace, found = fitted("y ~ a x^b", {"x": DAY, "y": 20 + 70 * np.exp(-DAY / 9)}, (40, 0))
    assert trace.status == "optimum" and found["b"] == 0
    assert "not smooth here" in answer_of(trace).data and "±" not in answer_of(trace).text()


def test_an_exact_fit_is_written_with_the_digits_that_its_curve_needs():
    y = 0.37 * (YEAR - 2011.3) ** 2 + 4
    answer = answer_of(fitted("y ~ a x^2 + b x + c", {"x": YEAR, "y": y})[0])
    a, b, c = (float(each.split()[2].replace("−", "-")) for each in answer.variables)
    assert a * YEAR**2 + b * YEAR + c == pytest.approx(y, abs=0.02) and a == 0.37


T, LAMBDA = np.linspace(0, 10, 100), np.linspace(400, 2500, 100)
PLANCK = 5e15 / LAMBDA**5 / np.expm1(1.4388e7 / (LAMBDA * 3000))


@pytest.mark.parametrize(
    ("model", "x", "y"),
    [
        ("A cos(w1 x) cos(w2 x)", T, 2 * np.cos(12 * T) * np.cos(0.8 * T)),
        ("A cos(w1 x + p) cos(w2 x + q)", T, 2 * np.cos(9 * T + 1) * np.cos(1.1 * T - 0.5)),
        ("I (sin(b (x - m))/(b (x - m)))^2", 536 + T, 5 * np.sinc((T - 5.33) / 1.5) ** 2),
        ("A/x^5/(exp(1.4388e7/(x T)) - 1)", LAMBDA, PLANCK),
    ],
)
def test_beats_a_slit_and_a_black_body_need_no_start(model, x, y):
    noise = 0.01 * np.ptp(y) * NOISE
    trace, _ = fitted(f"y ~ {model}", {"x": x, "y": y + noise})
    assert trace.status == "optimum" and trace.f <= noise @ noise


def test_a_pattern_in_the_residuals_is_pointed_out_but_scatter_is_not():
    missed, scattered = (
        answer_of(fitted("y ~ a + b x", {"x": T, "y": T + rest})[0]).caveat
        for rest in (4 * np.sin(2 * T), 4 * NOISE)
    )
    assert "show a pattern" in missed and not scattered


def test_a_start_that_divides_by_zero_is_not_blamed_on_a_row():
    with pytest.raises(StartError, match=r"data, it divides by zero\. Choose another start"):
        fitted("y ~ (exp(-a x) - exp(-b x))/(b - a)", {"x": DAY, "y": NOISE[:25]}, (1, 1))


@pytest.mark.parametrize(
    ("model", "x", "y"),
    [
        ("y ~ c", DAY, NOISE[:25]),
        ("sum(((y - a x)/u)^2)", DAY, 0 * DAY),
        ("y ~ A sin(w x + p)", 1e200 * DAY[:7], NOISE[:7]),
        ("y ~ a/(1 + (x/k)^n)", 1e200 * DAY, NOISE[:25]),
    ],
)
def test_odd_tables_end_in_a_verdict(model, x, y):
    trace, _ = fitted(model, {"x": x, "y": y, "u": 1 + NOISE[: len(x)] ** 2})
    assert (answer_of(trace) is not None) == (trace.status == "optimum") and trace.message
