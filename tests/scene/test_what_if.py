"""Another step than the one that a search took."""

from itertools import islice

import numpy as np
import pytest
from support import solve

from optviz.scene.charts.line_search import phi_of, search_figure
from optviz.scene.charts.what_if import WhatIf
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
