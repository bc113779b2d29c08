"""What each page of each lesson says is true of the runs that it shows."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from lesson_scenes import cosine, pages
from support import marks_of, solve

from optviz.core.marks import Boundary, Ellipsoid, Quadratic
from optviz.experiment.files import lesson
from optviz.experiment.solving import solve_experiment
from optviz.report.convergence import observed_rate, series


def test_simplex():
    first, expand, contract, shrink, trap = pages("simplex")
    assert first.step.kind == "start"
    assert expand.step.kind == "expand" and expand.moves[1:4] == ["expand"] * 3
    assert contract.step.kind == "contract outside" and contract.moves[5:7] == [
        "contract outside",
        "contract inside",
    ]
    assert (
        shrink.step.kind == "shrink"
        and shrink.moves.count("shrink") == 1
        and "shrink" not in first.moves
    )
    assert set(trap.moves[1:]) == {"contract inside"} and trap.trace.status == "stalled"
    assert (
        solve("mckinnon", "nelder-mead", simplex="0,0; 1.1,0.9; 0.843,-0.593").status == "optimum"
    )


def test_line_searches():
    exact, golden, armijo, wolfe = pages("line-searches")
    assert cosine(exact.trace.problem.gradient(exact.step.x), exact.steps[0]) == pytest.approx(
        0, abs=1e-9
    )
    assert golden.moment.caption.startswith("Trial 6") and "bracketed" in golden.moment.caption
    assert golden.trace.evaluations.f > 20 * golden.trace.iterations
    assert armijo.moment.caption.startswith("Trial 1") and "accept" in armijo.moment.caption
    assert armijo.history[1]["alpha"] > exact.history[1]["alpha"]
    assert wolfe.moment.caption.startswith("Trial 2")
    assert wolfe.history[1]["alpha"] == pytest.approx(exact.history[1]["alpha"])


def test_zigzag():
    circles, ellipses, forever, cure = pages("zigzag")
    assert circles.trace.iterations == 1
    assert np.linalg.cond(ellipses.hessian) == pytest.approx(10)
    assert [cosine(a, b) for a, b in pairwise(ellipses.steps[:20])] == pytest.approx(
        [0] * 19, abs=1e-8
    )
    assert {round(b["f"] / a["f"], 2) for a, b in pairwise(forever.history[:40])} == {0.61}
    assert round((9 / 11) ** 2, 2) == 0.67
    assert cure.traces[0].iterations > 80 and cure.traces[1].iterations == 1


def test_conjugate_directions():
    stairs, two, stretched, powell, three = pages("conjugate-directions")
    assert stairs.trace.iterations > 20
    assert two.step.x == pytest.approx([0, 0], abs=1e-12)
    assert two.steps[0] @ two.hessian @ two.steps[1] == pytest.approx(0, abs=1e-12)
    drawn = np.diff(stretched.stage.plane(0).coordinates(stretched.trace.path), axis=0)
    assert cosine(*drawn) == pytest.approx(0, abs=1e-12)
    assert powell.trace.iteration_of(powell.moment.index) == 2 and powell.step.x == pytest.approx(
        [0, 0], abs=1e-9
    )
    assert three.trace.iterations == 3 and three.stage.kind == "space"


def test_beta_rules():
    same, jam, free, hybrid, restarts = pages("beta-rules")
    assert same.traces[0].path == pytest.approx(same.traces[1].path, abs=1e-12)
    assert [row["beta"] for row in jam.history[7:14]] == pytest.approx([1] * 7, abs=0.05)
    assert jam.trace.iterations > 100
    assert free.trace.method.id == "cg-pr" and free.trace.iterations < 30
    assert "FR, as PR = −" in hybrid.moment.caption
    fr, pr, third = (trace.evaluations.labour(100) for trace in restarts.traces)
    assert restarts.trace.problem.size == 100 and third < min(fr, pr) / 2
    shares = [
        np.mean([row["move"] == "restart" for row in trace.history]) for trace in restarts.traces
    ]
    assert shares[2] > 3 * max(shares[:2])


def test_variable_metric():
    circle, tilted, learnt, valley = pages("variable-metric")
    (model,) = marks_of(circle.trace, circle.moment.index, Quadratic)
    assert model.hessian == pytest.approx(np.eye(2))
    shapes = [marks_of(p.trace, p.moment.index, Ellipsoid)[0].shape for p in (tilted, learnt)]
    long_axes = [
        np.linalg.eigh(shape)[1][:, 1] for shape in (shapes[0], np.linalg.inv(tilted.hessian))
    ]
    assert tilted.step.kind == "update" and abs(cosine(*long_axes)) > 0.95
    product = shapes[1] @ learnt.hessian
    assert product == pytest.approx(product[0, 0] * np.eye(2), abs=1e-9)
    assert learnt.trace.evaluations.hessian == 0
    assert [row["alpha"] for row in valley.history[-10:]] == [1] * 10
    assert observed_rate(valley.trace).startswith("Superlinear")


def test_ravine():
    floor, wall, race, crease = pages("ravine")
    assert floor.trace.iterations > 1000
    assert wall.step.kind == "perpendicular"
    assert (
        wall.trace.problem.gradient(wall.step.x) @ wall.steps[3] > 0
        and wall.history[4]["f"] < wall.history[3]["f"]
    )
    overstep, steepest = race.traces
    assert (
        overstep.evaluations.f / overstep.iterations > steepest.evaluations.f / steepest.iterations
    )
    assert overstep.evaluations.f < steepest.evaluations.f / 4
    assert [trace.status for trace in crease.traces] == ["optimum", "stalled"]
    assert crease.traces[1].f == pytest.approx(2, abs=0.05)


def test_penalties_and_barriers():
    light, rising, steep, barrier = pages("penalties-and-barriers")
    assert light.trace.problem.violation(light.step.x) > 1
    assert all(b["f"] > a["f"] and b["violation"] > 0 for a, b in pairwise(rising.history[1:]))
    assert all(row["penalty"] > 1e7 for row in rising.history[1:] if row["violation"] <= 1e-7)
    conditions = series(steep.trace, "condition")[0].values
    assert conditions[5] > 80 and conditions[6:] / conditions[5:-1] == pytest.approx(4, rel=0.02)
    for row in barrier.history[1:]:
        assert row["violation"] == 0 and row["lower_bound"] - 1e-9 <= 8 / 3 <= row["f"]


def test_multipliers():
    balance, spring, shifted, gentle, corner = pages("multipliers")
    assert balance.trace.verdict.multipliers == pytest.approx([8 / 3])
    assert (spring.history[1]["violation"], spring.history[1]["multipliers"][0]) == pytest.approx(
        (0.8, 1.6)
    )
    assert marks_of(shifted.trace, shifted.moment.index, Boundary)[0].level == pytest.approx(0.8)
    assert (shifted.history[2]["violation"], shifted.history[2]["penalty"]) == pytest.approx(
        (0.32, 1)
    )
    assert max(row["penalty"] for row in gentle.history[1:]) == 10
    assert -gentle.history[-1]["shifts"][0] == pytest.approx(8 / 3 / 20, rel=1e-5)
    assert gentle.traces[1].history[-1]["penalty"] > 1e6
    assert corner.trace.verdict.multipliers == pytest.approx([2 / 3, 2 / 3])


def test_on_circles_one_iteration_does_from_anywhere():
    circles = lesson("zigzag").at_page(0)
    for start in np.random.default_rng(0).uniform(-4, 4, (5, 2)).tolist():
        moved = replace(circles, problem=replace(circles.problem, start=tuple(start)))
        assert solve_experiment(moved)[0].iterations == 1
