"""The lessons on the simplex, searches, conjugacy, metrics and ravines are true of their runs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from lesson_scenes import cosine, pages, with_parameters, with_run
from support import marks_of, solve

from optviz.core.marks import Arrow, Ellipsoid, Point, Polytope, Quadratic, Role
from optviz.experiment.solving import solve_experiment
from optviz.report.convergence import observed_rate


def labelled(moment, kind):
    return {mark.label: mark for mark in marks_of(moment.trace, moment.index, kind)}


def deciding(scene):
    return scene.at(scene.question.step)


def kinds(scene):
    return [scene.at(stop).step.kind for stop in scene.stops]


def solved_with(scene, **problem):
    experiment = scene.experiment
    return solve_experiment(replace(experiment, problem=replace(experiment.problem, **problem)))[0]


def test_simplex():
    first, expand, contract, shrink, trap = pages("simplex")
    points = labelled(first.end, Point)
    assert "r" not in labelled(first.moment, Point)
    assert points["r"].at == pytest.approx(first.question.answer)
    assert points["centroid"].at == pytest.approx([1.5, 0.5])

    tries = ["try reflect", "try expand"]
    assert kinds(expand) == [*tries, "expand", *tries, "reflect"]
    assert {"r", "e"} <= labelled(expand.end, Point).keys()

    assert kinds(contract)[2::3] == ["contract outside", "contract inside"]
    points, problem = labelled(contract.moment, Point), contract.trace.problem
    worst, good, r = (points[name].at for name in ("worst", "good", "r"))
    assert problem.gradient(worst) @ (r - worst) < 0 < problem.gradient(r) @ (r - worst)
    assert problem.value(r) > problem.value(good)

    assert kinds(shrink) == ["try contract", "shrink"]
    spent = [shrink.trace.spent[moment.index].f for moment in (shrink.moment, shrink.end)]
    assert spent[1] - spent[0] == shrink.trace.problem.size and shrink.question.answer == 10
    assert {"r", "k"} <= labelled(shrink.end, Point).keys()

    assert set(trap.moves[1:]) == {"contract inside"}
    assert trap.trace.status == "stalled" and trap.trace.x == pytest.approx([0, 0])
    figures = marks_of(trap.trace, trap.end.index, Polytope)
    (triangle,) = (figure for figure in figures if figure.role is Role.SIMPLEX)
    assert not trap.end.finished and abs(triangle.vertices).max() < 0.4
    freed = solve("mckinnon", "nelder-mead", simplex="0,0; 1,0.5; 0.84307,-0.59307")
    assert freed.x == pytest.approx(trap.experiment.view.notes[0].at, abs=1e-4)


def test_line_searches():
    exact, golden, armijo, wolfe = pages("line-searches")
    arrows, gradient = labelled(exact.end, Arrow), exact.trace.problem.gradient(exact.end.step.x)
    assert cosine(arrows["−g⁺"].vector, -gradient) == pytest.approx(1)
    angle = np.degrees(np.arccos(cosine(arrows["αd"].vector, gradient)))
    assert angle == pytest.approx(exact.question.answer)

    (bracketing,) = [c for stop in golden.stops if "bracketed" in (c := golden.at(stop).caption)]
    assert bracketing.startswith("Trial 6")
    assert golden.trace.evaluations.f > 20 * golden.trace.iterations

    rejected = ["not enough" in armijo.at(stop).caption for stop in armijo.stops]
    assert rejected == [True, True, False]
    assert armijo.history[1]["alpha"] > exact.history[1]["alpha"]

    options = armijo.experiment.runs[0].options
    strict = with_run(armijo, options={**options, "rho": armijo.page.view.sliders[0].high})
    assert strict.history[1]["alpha"] < armijo.history[1]["alpha"]

    assert "Trial 1" in wolfe.moment.caption and "too steep, and rising" in wolfe.moment.caption
    options = wolfe.experiment.runs[0].options
    assert options["first_step"] > (1 + options["sigma"]) * exact.history[1]["alpha"]
    loose = with_run(wolfe, options={**options, "sigma": wolfe.page.view.sliders[0].high})
    assert loose.history[1]["alpha"] == options["first_step"]
    assert "both conditions hold" in wolfe.end.caption
    assert wolfe.history[1]["alpha"] == pytest.approx(exact.history[1]["alpha"])
    assert wolfe.choice == "Those at the minimum"


def test_zigzag():
    circles, ellipses, forever, narrow = pages("zigzag")
    for start in np.random.default_rng(0).uniform(-4, 4, (5, 2)).tolist():
        assert solved_with(circles, start=tuple(start)).iterations == 1
    assert "−g⁺" not in labelled(circles.end, Arrow)
    assert with_parameters(circles, kappa=30, theta=0.5).iterations > 20

    assert np.linalg.cond(ellipses.hessian) == pytest.approx(10)
    turns = [cosine(a, b) for a, b in pairwise(ellipses.steps[:20])]
    assert turns == pytest.approx([0] * 19, abs=1e-8)
    assert deciding(ellipses).step.x == pytest.approx(ellipses.question.answer, abs=1e-3)
    assert "from where ‖g‖ = 6.594" in ellipses.moment.caption

    assert {round(b["f"] / a["f"], 2) for a, b in pairwise(forever.history[:41])} == {0.61}
    assert "× 0.61" in observed_rate(forever.trace, forever.experiment.view.measure)

    assert round((9 / 11) ** 2, 2) == 0.67 and (9 / 11) ** 12 < 0.1 < (9 / 11) ** 10
    left = [row["f"] / narrow.history[0]["f"] for row in narrow.history]
    assert left[1] == pytest.approx((99 / 101) ** 2, abs=1e-4) and round(left[1], 2) == 0.96
    assert left[58] < 0.1 < left[57] and narrow.choice == "About 60"
    assert narrow.stops[-1] == 58 and not narrow.end.finished


def test_conjugate_directions():
    stairs, two, stretched, powell, three = pages("conjugate-directions")
    assert stairs.trace.iterations > 20
    upright = solved_with(stairs, parameters={"kappa": 10, "theta": 0})
    assert upright.path[1] == pytest.approx([0, 0], abs=1e-6)

    assert two.end.step.x == pytest.approx(two.question.answer, abs=1e-12)
    assert two.steps[0] @ two.hessian @ two.steps[1] == pytest.approx(0, abs=1e-12)
    sides, gradient = labelled(two.end, Arrow), two.trace.problem.gradient(two.step.x)
    assert sides["−αg"].vector == pytest.approx(-two.history[2]["alpha"] * gradient)
    assert sides["−αg"].vector + sides["αβd⁻"].vector == pytest.approx(sides["αd"].vector)
    drawn = np.diff(stretched.stage.plane(0).coordinates(stretched.trace.path), axis=0)
    assert cosine(*drawn) == pytest.approx(0, abs=1e-12)

    points, d = labelled(powell.end, Point), labelled(powell.end, Arrow)["d₂"].vector
    for name, line in zip(("p₀", "p₂"), powell.page.view.notes, strict=True):
        assert cosine(np.subtract(line.at, line.tail), d) == pytest.approx(1, abs=1e-6)
        assert cosine(points[name].at - line.tail, d) == pytest.approx(1, abs=1e-6)
        gradient = powell.trace.problem.gradient(points[name].at)
        assert cosine(gradient, d) == pytest.approx(0, abs=1e-6)
    assert powell.end.step.x == pytest.approx([0, 0], abs=1e-9)

    assert three.trace.iterations == three.question.answer and three.stage.kind == "space"
    products = three.steps @ three.hessian @ three.steps.T
    assert products == pytest.approx(np.diag(np.diag(products)), abs=1e-9)


def test_beta_rules():
    same, jam, free, hybrid, restarts = pages("beta-rules")
    assert same.traces[0].path == pytest.approx(same.traces[1].path, abs=1e-12)

    assert jam.stops == list(range(7, 14))
    assert [row["beta"] for row in jam.history[7:14]] == pytest.approx([1] * 7, abs=0.05)
    for x, step in zip(jam.trace.path[6:13], jam.steps[6:13], strict=True):
        assert abs(cosine(jam.trace.problem.gradient(x), step)) < 0.1

    assert free.trace.method.id == "cg-pr" and free.trace.iterations == 23 and free.end.finished
    assert free.traces[0].history[24]["f"] > 1 and free.choice == "Nearly straight downhill"

    assert "(PR, as" in hybrid.moment.caption and "FR, as PR = −" in hybrid.end.caption
    assert hybrid.stops == [4, 5] and hybrid.trace.method.mu == 0.1

    fr, pr, third = (trace.evaluations.f for trace in restarts.traces)
    assert restarts.trace.problem.size == 100 and third < min(fr, pr) / 2
    shares = [np.mean([row["move"] == "restart" for row in t.history]) for t in restarts.traces]
    assert shares[2] > 3 * max(shares[:2])


def test_variable_metric():
    circle, tilted, learnt, valley = pages("variable-metric")
    (model,) = marks_of(circle.trace, circle.moment.index, Quadratic)
    assert model.hessian == pytest.approx(np.eye(2))
    to_the_centre = model.stationary_point() - model.centre
    step = labelled(circle.moment, Arrow)["αd"].vector
    assert step == pytest.approx(circle.history[1]["alpha"] * to_the_centre)
    assert "d ← −Hg" in circle.trace.method.code_text()

    first, second = (marks_of(p.trace, p.end.index, Ellipsoid)[0].shape for p in (tilted, learnt))
    long_axes = [np.linalg.eigh(h)[1][:, 1] for h in (first, np.linalg.inv(tilted.hessian))]
    assert 0.98 < abs(cosine(*long_axes)) < 0.999
    s, y = (labelled(tilted.moment, Arrow)[name].vector for name in "sy")
    assert s == pytest.approx(tilted.steps[0]) and tilted.choice == "$Hy = s$"
    assert (cosine(tilted.hessian @ s, y), cosine(first @ y, s)) == pytest.approx((1, 1))

    product = second @ learnt.hessian
    assert product == pytest.approx(product[0, 0] * np.eye(2), abs=1e-9)
    assert learnt.end.step.x == pytest.approx([0, 0]) and learnt.trace.evaluations.hessian == 0

    assert [row["alpha"] for row in valley.history[-10:]] == [valley.question.answer] * 10
    assert observed_rate(valley.trace, "error").startswith("Superlinear")


def test_ravine():
    floor, wall, turn, race, crease = pages("ravine")
    assert floor.trace.iterations == 100 and np.linalg.norm(floor.trace.x) > 1

    assert wall.trace.problem.gradient(wall.step.x) @ wall.steps[2] > 0
    assert wall.history[3]["f"] < wall.history[2]["f"]
    d, g = (np.subtract(note.at, note.tail) for note in wall.page.view.notes if note.tail)
    scale = 0.05
    assert d == pytest.approx(scale * wall.steps[2] / wall.history[3]["alpha"], abs=1e-3)
    assert g == pytest.approx(scale * wall.trace.problem.gradient(wall.step.x), abs=1e-3)

    assert np.linalg.norm(turn.steps[3]) > 2 * np.linalg.norm(turn.steps[2])
    assert turn.trace.problem.gradient(turn.step.x) @ turn.steps[3] > 0
    arrows = labelled(turn.end, Arrow)
    assert cosine(arrows["d⁻ + g"].vector, arrows["αd"].vector) == pytest.approx(0, abs=1e-9)
    assert cosine(arrows["αd"].vector, np.array([1, np.cos(wall.step.x[0])])) > 0.99
    assert wall.choice.startswith("At right angles")

    overstep, steepest = ((trace.evaluations.f, trace.iterations) for trace in race.traces)
    assert np.divide(*overstep) > np.divide(*steepest) and overstep[0] < steepest[0] / 4

    assert [trace.status for trace in crease.traces] == ["optimum", "stalled"]
    assert crease.traces[1].f == pytest.approx(2, abs=0.05) and crease.choice == "Only the overstep"
    for x, y in (crease.traces[1].x, crease.page.view.notes[0].at):
        assert y == pytest.approx(x**2 / (1 + y**2) ** 2, abs=1e-3)
    assert crease.traces[1].method.line_search.id == "wolfe"
    assert solve("nurminski", "bfgs", line_search="armijo").x == pytest.approx([0, 0], abs=1e-3)
