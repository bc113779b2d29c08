"""The verdict's short cuts give what the long way would, and are taken only where they hold."""

import numpy as np
import pytest

import optviz
from optviz.core.verdict.cones import nonnegative_fit, shortest_step
from optviz.core.verdict.sufficient import strict_minimum_at


@pytest.mark.parametrize(
    ("statement", "x", "minimum"),
    [
        ("(x - 3)^2 + |x| + y^2 s.t. y >= 1", [2.5 + 1e-7, 1], [2.5, 1]),
        ("0x + 0y s.t. x^2 + y^2 = 25, x y = 12", [4 + 1e-8, 3], [4, 3]),
        ("y + (y - x)^2 + (2x + y)^2 s.t. 0 <= y <= 0.5", [1.1e-16, 0], [0, 0]),
    ],
)
def test_the_sufficient_conditions_settle_a_plain_minimum(statement, x, minimum):
    found = strict_minimum_at(optviz.problem(statement), np.array(x))
    assert found.x == pytest.approx(minimum, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    "statement", ["min(x^2, x^2 + x) + y^2", "if(x < -1e-5, -1, x^2) + y^2", "0x + 0y s.t. x = y"]
)
def test_they_leave_a_kink_a_jump_and_a_flat_to_the_probes(statement):
    assert strict_minimum_at(optviz.problem(statement), np.zeros(2)) is None


@pytest.mark.parametrize("seed", range(10))
def test_the_shortest_step_meets_the_rows_and_is_made_of_those_that_it_touches(seed):
    random = np.random.default_rng(seed)
    rows = random.standard_normal((6, 4))
    bounds = rows @ random.standard_normal(4) - random.random(6) / 10
    step = shortest_step(rows, bounds)
    slacks = rows @ step - bounds
    touched = rows[slacks < 1e-12].T
    assert slacks.min() > -1e-12
    assert touched @ nonnegative_fit(touched, step) == pytest.approx(step, abs=1e-12)
