"""What a line search shows is what it did, and a hand calculation can be repeated."""

from fractions import Fraction

import numpy as np
import pytest
from recompute import check_working
from support import solve

import optviz
from optviz.core.objective import CountedObjective
from optviz.methods import LINE_SEARCHES
from optviz.methods.searching import SearchDirection, Searcher
from optviz.report.working.iterations import working_at
from optviz.scene.charts.phi import SampledPhi

BOWL = optviz.problem("x^2 + 10y^2")


def trials(trace):
    return [index for index, step in enumerate(trace.steps) if step.kind == "trial"]


def working(trace, row):
    return [line.text() for line in working_at(trace, trace.rows[row])]


def test_armijo_by_hand():
    trace = solve(BOWL, "steepest-descent", [10, 1], line_search="armijo", first_step=1, rho=1e-4)
    path = [[10, 1], [7.5, -1.5], [6.5625, 0.375], [3.28125, -1.5], [2.87109375, 0.375]]
    assert trace.path[:5].tolist() == path
    tests = [line.partition("?  ")[2] for line in working(trace, 1) if "?" in line]
    assert [test.partition(",")[0] for test in tests] == [
        "3710 ≤ 109.92: no",
        "810 ≤ 109.96: no",
        "185 ≤ 109.98: no",
        "78.75 ≤ 109.99: yes",
    ]


@pytest.mark.parametrize("search", LINE_SEARCHES)
@pytest.mark.parametrize("method", ["cg-pr", "bfgs", "fletcher-switch", "powell", "sumt"])
def test_every_search_starts_from_the_first_step(method, search):
    name, more = ("corner", {"inner_iterations": 3}) if method == "sumt" else ("himmelblau", {})
    trace = solve(name, method, line_search=search, first_step=0.3, max_iterations=3, **more)
    firsts = [index for index in trials(trace) if index - 1 not in trials(trace)]
    assert len(firsts) >= 3
    for index in firsts:
        assert abs(trace.steps[index].search().trials[0].alpha) == 0.3
        assert "0.3 (the given first step)" in trace.caption(index)


@pytest.mark.parametrize("search", LINE_SEARCHES)
def test_every_trial_is_reported_and_the_first_says_where_it_came_from(search):
    trace = solve("rastrigin", "steepest-descent", line_search=search, max_iterations=1)
    made = trace.steps[trace.rows[1]].search().trials
    captions = [trace.caption(index) for index in trials(trace)]
    assert {c.partition(":")[0] for c in captions} == {f"Trial {n + 1}" for n in range(len(made))}
    assert ") gives" in captions[0]


def test_wolfe_accepts_a_first_trial_that_would_do_or_says_why_not():
    def first_search(**options):
        trace = solve(BOWL, "steepest-descent", [10, 1], sigma=0.9, max_iterations=1, **options)
        return [trace.caption(index) for index in trials(trace)]

    assert len(first_search(first_step=0.05)) == len(first_search(interpolate=False)) == 1
    assert "both conditions hold, but the option interpolate" in first_search()[0]


def test_an_uphill_direction_has_negative_steps_throughout():
    f = CountedObjective(BOWL, x := np.array([10.0, 1.0]))
    here = f.iterate(x)
    uphill = SearchDirection(here.g, "climb", "direction", lambda: "Go up")
    _, *tried, arrival = Searcher(f, LINE_SEARCHES["wolfe"](), 1).step(here, uphill)
    assert "d points uphill" in tried[0].caption()
    assert "α = −0.09091" in tried[-1].caption()
    assert "d points uphill, so with α = −0.09091" in arrival.caption()
    search = arrival.search()
    assert search.origin + search.accepted * search.direction == pytest.approx(arrival.x)
    assert search.accepted == pytest.approx(-1 / 11)
    chart = SampledPhi(search, BOWL.minimised)
    nearest = np.abs(chart.alphas - search.accepted).argmin()
    assert chart.decreases_enough()[nearest] and chart.flat_enough()[nearest]


@pytest.mark.parametrize("relaxation", [1, 1.3])
@pytest.mark.parametrize("search", LINE_SEARCHES)
@pytest.mark.parametrize("name", ["rosenbrock", "entropy"])
def test_the_working_follows_and_is_short(name, search, relaxation):
    trace = solve(
        name, "steepest-descent", line_search=search, relaxation=relaxation, max_iterations=3
    )
    assert check_working(trace) > 15
    assert len(working(trace, 1)) < (36 if search in ("exact", "golden", "dichotomous") else 80)
    assert any("ω" in line.text for line in trace.method.pseudocode()) == (relaxation != 1)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", ["steepest-descent", "coordinate-search"])
def test_the_exact_step_on_a_quadratic_is_a_fraction_but_for_rounding(method, seed):
    a, c, p, q, x, y = np.random.default_rng(seed).integers(1, 10, 6).tolist()
    problem = optviz.problem(f"{a}x^2 + x*y + {c}y^2 + {p}x + {q}y + 50")
    trace = solve(problem, method, [x, y], line_search="exact", max_iterations=1)
    g = np.array([2 * a * x + y + p, x + 2 * c * y + q])
    d = -g if method == "steepest-descent" else np.array([1, 0])
    alpha = Fraction(int(-g @ d), int(d @ [[2 * a, 1], [1, 2 * c]] @ d))
    search = next(s for step in trace.steps if step.search and (s := step.search()).accepted)
    assert search.accepted == pytest.approx(float(alpha), rel=1e-13, abs=0)


def test_the_exact_search_shows_its_formula_only_on_a_quadratic():
    bowl = working(solve(BOWL, "steepest-descent", [10, 1], line_search="exact"), 1)
    assert any(line.startswith("α = ") and "dᵀQd" in line and "1/11" in line for line in bowl)
    valley = solve("rosenbrock", "steepest-descent", line_search="exact", max_iterations=1)
    assert not any("Q" in line for line in working(valley, 1))
