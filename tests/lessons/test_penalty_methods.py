"""The lessons on penalties, barriers and multipliers are true of their runs."""

from itertools import pairwise

import pytest
from lesson_scenes import pages
from support import marks_of

from optviz.core.marks import Boundary
from optviz.report.convergence import series
from optviz.scene.charts.convergence import ConvergenceChart
from optviz.scene.theme import THEMES, Style


def test_penalties_and_barriers():
    light, rising, steep, inside, barrier = pages("penalties-and-barriers")
    assert light.trace.problem.violation(light.end.step.x) > 1 and light.choice == "Beyond the wall"

    assert all(b["f"] > a["f"] and b["violation"] > 0 for a, b in pairwise(rising.history[1:]))
    violations = series(rising.trace, rising.experiment.view.measure)[0].values
    assert violations[4:-1] / violations[5:] == pytest.approx(4, rel=0.05)

    conditions = series(steep.trace, "condition")[0].values
    assert conditions[6:] / conditions[5:-1] == pytest.approx(4, rel=0.02)

    rows = barrier.history[1:]
    for row in rows:
        assert row["violation"] == 0 and row["lower_bound"] - 1e-9 <= 8 / 3 <= row["f"]
    assert [round(row["f"] - row["lower_bound"], 2) for row in rows[:2]] == [4, 1.84]
    assert "1.84 above the dual bound" in barrier.at(2).caption
    bounds = ConvergenceChart(barrier.traces, "bounds")
    low, high = bounds.figure(Style(THEMES["light"], 1)).up
    assert low < rows[0]["lower_bound"] < rows[0]["f"] < high
    assert series(barrier.trace, "condition")[0].values[-1] > 1e6
    assert "ill-conditioned" in inside.choice


def test_multipliers():
    balance, spring, shifted, gentle, corner = pages("multipliers")
    assert balance.moment.finished and balance.trace.verdict.multipliers == pytest.approx([8 / 3])

    first = spring.history[1]
    assert (first["violation"], first["penalty"]) == pytest.approx((0.8, 1))
    assert first["multipliers"][0] == pytest.approx(spring.question.answer)

    assert marks_of(shifted.trace, shifted.moment.index, Boundary)[0].level == pytest.approx(0.8)
    misses = [row["violation"] for row in shifted.history[1:6]]
    assert misses == pytest.approx([0.8 * 0.4**k for k in range(5)])
    assert "θ⁺ = −0.8." in shifted.moment.caption and "θ⁺ = −1.32." in shifted.end.caption
    for row, following in pairwise(shifted.history[1:]):
        assert row["multipliers"][0] == pytest.approx(-2 * following["shifts"][0])
    assert shifted.history[-1]["shifts"] == pytest.approx([-4 / 3], abs=1e-5)
    assert {shifted.at(stop).step.kind for stop in shifted.stops} == {"shift"}

    powell, plain = gentle.traces
    assert {row["penalty"] for row in powell.history[1:]} == {1}
    assert powell.status == "optimum" and powell.iterations > plain.iterations
    conditions = series(powell, "condition")[0].values
    assert conditions[1:] == pytest.approx(conditions[1])
    assert gentle.end.caption.startswith("With A = 1e7")

    assert corner.end.finished and corner.trace.verdict.multipliers == pytest.approx([2 / 3, 2 / 3])
