"""Each line search keeps its promise."""

from itertools import pairwise

import numpy as np
import pytest
from support import example, quadratic, solve

import optviz
from optviz.methods import LINE_SEARCHES, METHODS

SEARCHING = [
    m.id
    for m in METHODS.values()
    if any(s.path == "line_search" and s.option.parts for s in m().settings())
]


def lines(trace):
    """For each iteration: the values and slopes at both ends of its step."""
    f, pairs = trace.problem.objective, pairwise(trace.path)
    return [
        (f.value(a), f.value(b), f.gradient(a) @ (b - a), f.gradient(b) @ (b - a)) for a, b in pairs
    ]


def descend(**options):
    return lines(solve("wood", "steepest-descent", max_iterations=25, **options))


@pytest.mark.parametrize("sigma", [0.01, 0.1, 0.9])
def test_wolfe_inequalities(sigma):
    for before, after, slope, new_slope in descend(line_search="wolfe", sigma=sigma):
        assert after <= before + 1e-4 * slope
        assert abs(new_slope) <= sigma * abs(slope)


def test_armijo_decrease():
    for before, after, slope, _ in descend(line_search="armijo", rho=0.3):
        assert after <= before + 0.3 * slope


def test_goldstein_is_two_sided():
    for before, after, slope, _ in descend(line_search="goldstein"):
        assert before + 0.75 * slope <= after <= before + 0.25 * slope


@pytest.mark.parametrize(
    ("search", "flatness"),
    [("exact", 1e-9), ("cubic", 1e-2), ("golden", 1e-3), ("dichotomous", 1e-3)],
)
def test_minimising_searches_end_where_the_line_is_flat(search, flatness):
    for _, _, slope, new_slope in descend(line_search=search):
        assert abs(new_slope) <= flatness * abs(slope)


def test_the_overstep_passes_the_minimum_and_still_descends():
    for before, after, _, new_slope in descend(line_search="overstep", narrow=1e-12):
        assert new_slope > 0
        assert after < before


@pytest.mark.parametrize(("ceiling", "alpha"), [(0, 1), (0.1, 0.5 + 0.382 * 0.5)])
def test_the_oversteps_ceiling_by_hand(ceiling, alpha):
    """On x² from 1, α = ½ is the minimum, and α = 1 is back up at φ(0)."""
    trace = solve(optviz.problem("x^2"), "cleft-overstep", [1], ceiling=ceiling, max_iterations=1)
    assert trace.history[1]["alpha"] == pytest.approx(alpha)


@pytest.mark.parametrize("search", ["exact", "golden", "dichotomous"])
@pytest.mark.parametrize("problem", ["rosenbrock", "rastrigin", "himmelblau"])
def test_the_first_minimum_along_the_line_is_the_one_found(search, problem):
    trace = solve(problem, "bfgs", line_search=search, max_iterations=4)
    for a, b in pairwise(trace.path):
        values = [trace.problem.value(a + t * (b - a)) for t in np.linspace(0, 0.99, 300)]
        assert (np.diff(values) <= 1e-12).all()


@pytest.mark.parametrize("method", ["steepest-descent", "coordinate-search"])
def test_exact_is_exact_on_a_quadratic(method):
    problem, hessian, minimiser = quadratic()
    trace = solve(problem, method, np.zeros(4), line_search="exact", max_iterations=1)
    moved = next(step.x for step in trace.steps if step.x.any())
    assert moved @ hessian @ (moved - minimiser) == pytest.approx(0, abs=1e-11)


def bracket_widths(trace):
    """For each search, the widths of its brackets in turn."""
    searches = [[]]
    for step in trace.steps:
        if step.kind != "trial":
            searches.append([])
        elif bracket := step.search().bracket:
            searches[-1].append(bracket[1] - bracket[0])
    return [np.array(widths) for widths in searches if widths]


@pytest.mark.parametrize("first_step", [0, 1, 1e-3])
@pytest.mark.parametrize("method", ["steepest-descent", "powell"])
def test_every_cut_of_a_golden_section_keeps_the_golden_share(method, first_step):
    trace = solve("wood", method, line_search="golden", first_step=first_step, max_iterations=4)
    for widths in bracket_widths(trace):
        assert len(widths) > 10
        assert widths[1:] / widths[:-1] == pytest.approx(0.618034, abs=1e-6)


@pytest.mark.parametrize("search", ["golden", "dichotomous", "cubic"])
def test_an_absolute_width_ends_the_search(search):
    options = {"absolute_width": 1e-3} | ({"flatness": 1e-14} if search == "cubic" else {})
    trace = solve("rosenbrock", "dfp", line_search=search, max_iterations=4, **options)
    for widths in bracket_widths(trace):
        assert (widths[widths > widths[-1]] > 1e-3).all()
        assert widths[-1] <= 1e-3 or search == "cubic"


def test_relaxation_multiplies_the_step():
    full, relaxed = (
        solve("quadratic", "steepest-descent", line_search="exact", relaxation=r) for r in (1, 0.8)
    )
    assert relaxed.history[1]["alpha"] == pytest.approx(0.8 * full.history[1]["alpha"])


@pytest.mark.parametrize("search", LINE_SEARCHES)
def test_searches_back_away_from_undefined_ground(search):
    trace = solve("entropy", "steepest-descent", line_search=search)
    assert trace.x == pytest.approx([1 / 3, 1 / 3], abs=1e-5)


@pytest.mark.parametrize("search", LINE_SEARCHES)
def test_searches_cap_their_expansions(search):
    trace = solve(optviz.problem("x + 2y"), "cg-fr", [0, 0], line_search=search)
    assert trace.status == "diverged"


@pytest.mark.parametrize("search", LINE_SEARCHES)
@pytest.mark.parametrize("method", SEARCHING)
def test_any_search_goes_with_any_method(method, search):
    problem = example("six-hump-camel")
    if METHODS[method].unsuited(problem):
        problem = example("three-beacons")
    trace = solve(problem, method, line_search=search, max_iterations=500)
    assert trace.status == "optimum"
    direct = METHODS[method].family.name == "DIRECT"
    assert (trace.evaluations.gradient == 0) == direct


@pytest.mark.parametrize("height", [20, 60, 200])
def test_a_wolfe_search_does_not_creep_along_the_foot_of_a_wall(height):
    problem = optviz.problem(f"exp({height} (x - 0.5)) - x")
    trace = optviz.solve(problem, "steepest-descent", [0], line_search="wolfe", first_step=1)
    assert trace.status == "optimum" and trace.history[1]["evaluations"] < 25
