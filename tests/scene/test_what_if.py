"""Another step than the one that a search took."""

from itertools import islice

import numpy as np
import pytest
from support import solve

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.solving import solve_experiment
from optviz.scene.charts.line_search import phi_of, search_figure
from optviz.scene.charts.what_if import WhatIf
from optviz.scene.geometry import Box
from optviz.scene.theme import LIGHT


def searches(trace, most=4):
    """The first that are over, each with the step that it led to."""
    found = (
        (phi_of(trace, index), step)
        for index, step in enumerate(trace.steps)
        if step.search and step.search().accepted
    )
    return [(phi, step) for phi, step in islice(found, most) if not phi.is_noise()]


@pytest.mark.parametrize(
    ("problem", "method", "options", "constants"),
    [
        ("rosenbrock", "bfgs", {"sigma": 0.3}, "This search's ρ = 0.0001 and σ = 0.3"),
        ("rosenbrock", "powell", {}, "The usual ρ = 0.0001 and σ = 0.9"),
        ("rosenbrock-disc", "sumt", {}, "This search's ρ = 0.0001"),
        ("rosenbrock-disc", "sqp", {}, "This search's ρ = 0.0001; the usual σ = 0.9"),
        ("rosenbrock-disc", "interior-point", {}, "This search's ρ = 0.0001; the usual σ = 0.9"),
        ("rosenbrock-disc", "projected-gradient", {}, "This search's ρ = 0.25; the usual σ = 0.9"),
    ],
)
def test_phi_is_the_function_that_the_method_searched(problem, method, options, constants):
    found = searches(solve(problem, method, max_iterations=12, **options), most=12)
    assert found
    for phi, step in found:
        search = phi.search
        taken = WhatIf(phi, search.accepted)
        assert taken.constants().startswith(constants) and taken.conditions["Armijo"]
        assert taken.marks()[-1].at == pytest.approx(step.x)
        assert phi.value(0) == pytest.approx(search.value)
        for alpha, value in search.trials:
            assert phi.value(alpha) == pytest.approx(value)
            if search.route and alpha != search.accepted:
                assert not WhatIf(phi, alpha).conditions["Armijo"]
        assert not any(WhatIf(phi, -search.accepted).conditions.values())
        assert np.isfinite(search_figure(phi, LIGHT).up).all()


def test_the_conditions_on_a_parabola():
    """With its minimum at α*, the share gained is 1 − α/2α*, and φ′/φ′(0) is 1 − α/α*."""
    trace = solve("quadratic", "steepest-descent", line_search="goldstein", max_iterations=1)
    ((phi, _),) = searches(trace)
    d = phi.search.direction
    best = -phi.search.slope / (d @ trace.problem.objective.hessian(phi.search.origin) @ d)
    held = {
        0.09: {"Armijo"},
        0.11: {"Armijo", "curvature", "strong Wolfe"},
        0.51: {"Armijo", "Goldstein", "curvature", "strong Wolfe"},
        1.51: {"curvature"},
    }
    for factor, names in held.items():
        what_if = WhatIf(phi, factor * best)
        assert {name for name, holds in what_if.conditions.items() if holds} == names
        assert what_if.slope == pytest.approx((1 - factor) * phi.search.slope)


def test_the_chart_has_the_lamps_names_and_says_that_a_maximum_is_turned_over():
    spec = ProblemSpec("10 - (x-1)^2 - 4(y+1)^2", maximize=True, start=(-3.0, 0.0))
    (trace,) = solve_experiment(Experiment(spec, (RunSpec("steepest-descent"),)))
    phi = searches(trace)[-1][0]
    names = [entry.name for entry in search_figure(phi, LIGHT).legend]
    assert names == ["Armijo", "strong Wolfe", "φ is −f"]
    lamps = [WhatIf(phi, alpha).conditions["strong Wolfe"] for alpha in phi.alphas]
    assert phi.strong_wolfe().tolist() == lamps
    first = searches(trace)[0][0]
    assert WhatIf(first, 0.2 + 2e-16).numbers().endswith("φ′ = 0")
    assert WhatIf(first, 0.2 + 1e-9).numbers().endswith("e−7")


def test_the_view_widens_only_a_little_for_a_step_just_beyond_it():
    box = Box.of(np.zeros(2), np.array([4.0, 1.0]))
    assert box.reaching(np.array([3.0, 0.5])) is None
    wider = box.reaching(np.array([3.0, -1.05]))
    assert wider.corners == pytest.approx(np.array([[-4, -1.3], [4, 1]]))
    assert box.reaching(far := np.array([-90.0, 7.0])).holds(far)
