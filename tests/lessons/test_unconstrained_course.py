"""What the lessons on landscapes, models and step rules say is true of the runs that they show."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from lesson_scenes import column, cosine, pages, with_parameters, with_run
from numpy.linalg import cond, eigvalsh, norm
from pytest import approx

from optviz.experiment.solving import solve_experiment


def curvatures(trace, x=(0.0, 0.0)):
    return eigvalsh(trace.problem.objective.hessian(np.array(x)))


def slope(scene, k):
    return scene.trace.problem.gradient(scene.trace.path[k])


def test_stationary_points():
    walk, gradient, ridge, nudge, hessian = pages("stationary-points")
    hilltop, hollow = (note.at for note in walk.page.view.notes)
    assert max(curvatures(walk.trace, hilltop)) < 0 < min(curvatures(walk.trace, hollow))
    assert walk.end.finished and ridge.end.finished and nudge.end.finished
    assert walk.end.step.x == approx(hollow, abs=0.02)

    assert gradient.steps[2] == approx(-0.5 * slope(gradient, 2))
    lengths = norm(gradient.steps[1:7], axis=1)
    assert gradient.choice == "They shrink"
    assert all(a > b for a, b in pairwise(lengths)) and lengths[-1] < lengths[0] / 2

    assert slope(ridge, 0) == approx([-math.sin(0.6), 0])
    assert ridge.end.step.x == approx(ridge.question.answer, abs=0.01)
    assert "where f = 0, but this is a saddle" in ridge.end.caption
    assert ridge.hessian == approx(np.diag([1, -1]))

    saddle, minimum = (note.at for note in nudge.page.view.notes)
    assert nudge.at(10).step.x == approx(saddle, abs=0.06)
    assert min(norm(nudge.steps[:16], axis=1)) < max(norm(nudge.steps, axis=1)) / 15
    assert nudge.end.step.x == approx(minimum, abs=0.01)

    assert curvatures(hessian.trace) == approx([-1, 5]) and hessian.choice == "A saddle"
    assert min(np.diag(hessian.hessian)) > 0 > hessian.end.step.f
    assert curvatures(with_parameters(hessian, c=1.9)) == approx([0.1, 3.9])


def test_one_variable():
    squeeze, golden, bisection, brent, race = pages("one-variable")
    assert "f(c) = 0.3899 > f(d)" in squeeze.moment.caption
    assert all(a < math.log(3) < b for a, b in column(squeeze, "bracket"))

    widths = [b - a for a, b in column(golden, "bracket")]
    assert [b / a for a, b in pairwise(widths)] == approx([0.618] * 32, abs=1e-3)
    assert "d = 1.163" in golden.at(1).caption and "c = 1.163" in golden.moment.caption
    assert golden.trace.evaluations.f == golden.trace.iterations + 1
    cuts = next(k for k, width in enumerate(widths) if width < widths[0] / 10)
    assert cuts == golden.question.answer == golden.stops[-1]
    assert (widths[0], round(widths[cuts], 2)) == (3.5, 0.32)

    assert bisection.history[1]["bracket"] == approx([0.75, 2.5])
    assert bisection.at(bisection.question.step).step.x == approx([bisection.question.answer])

    assert "golden section" in brent.at(2).caption
    assert all("parabola's vertex" in brent.at(stop).caption for stop in brent.stops)
    assert [trace.iterations for trace in race.traces] == [32, 22, 10]


def test_scaling():
    valley, limit, round_bowl, tilted = pages("scaling")
    assert valley.hessian == approx(np.diag([1, 16]))
    assert valley.trace.path[1] / valley.trace.path[0] == approx([1 - 0.11, 1 - 16 * 0.11])

    assert abs(limit.end.step.x[1]) > 2 * limit.step.x[1]
    on_the_limit = with_run(limit, options={"rate": limit.question.answer})
    assert abs(on_the_limit.path[:, 1]) == approx(1)

    assert round_bowl.step.f == valley.step.f and cond(round_bowl.hessian) == approx(1)
    assert round_bowl.experiment.runs[0].options["rate"] == round_bowl.question.answer
    assert round_bowl.end.step.x == approx([0, 0]) and round_bowl.trace.iterations == 1

    assert cond(tilted.hessian) == approx(16) and tilted.choice == "None"
    for unit in (0.25, 0.9, 1.1, 4):
        least, greatest = curvatures(with_parameters(tilted, u=unit))
        assert greatest / least > 16


def test_newton():
    jump, digits, far, saddle, damped = pages("newton")
    assert [*jump.step.x, *slope(jump, 0), *curvatures(jump.trace, jump.step.x)] == approx(
        [2.5, 9.2, 12.2], abs=0.02
    )
    assert jump.at(jump.question.step).step.x == approx([jump.question.answer], abs=0.005)

    assert [f"{slope(digits, k)[0]:.0e}" for k in digits.stops] == ["4e-02", "3e-04", "1e-08"]

    assert far.trace.path[1:4] == approx(-(far.trace.path[:3] ** 3))
    assert far.trace.status == "diverged" and far.choice == "Swing ever wider"
    assert with_run(far, start=(0.9,)).status == "optimum"

    assert saddle.trace.path[-1] == approx(saddle.question.answer, abs=1e-6)
    assert min(curvatures(saddle.trace, saddle.step.x)) < 0 and min(eigvalsh(saddle.hessian)) < 0

    assert damped.history[1]["shift"] > 0 and set(column(damped, "shift")[2:]) == {0}
    assert set(column(damped, "alpha")[2:]) == {1}
    assert damped.end.step.x == approx([0, math.sqrt(2)], abs=0.01)


def test_trust_regions():
    trust, earned, refused, dogleg, ridge = pages("trust-regions")
    newton = with_run(trust, "newton")
    assert newton.path[1] == approx(trust.page.view.notes[0].at, abs=0.005)
    assert newton.history[1]["f"] > newton.history[0]["f"]
    assert norm(trust.steps[:4], axis=1) == approx([1, 2, 0, 1])

    step, problem = earned.steps[1], earned.trace.problem
    promised = -slope(earned, 1) @ step - step @ problem.objective.hessian(earned.step.x) @ step / 2
    assert (round(promised, 1), round(earned.step.f - earned.end.step.f, 2)) == (3.9, 3.85)
    assert (
        f"ρ = 0.99 times the promised 3.89, so Δ doubles to {earned.question.answer:g}."
        in earned.end.caption
    )

    (trial,) = refused.page.view.notes
    assert trial.text == f"f = {problem.objective.value(np.array(trial.at)):.2f}"
    assert norm(trial.at - refused.step.x) == approx(4, abs=0.01)
    assert "to Δ = 4." in refused.moment.caption
    verdict = refused.at(refused.question.step).caption
    assert "rise from 2.201 to 2.262" in verdict and "so stay, and Δ shrinks to 1." in verdict
    assert refused.choice.startswith("Stays, and shrinks") and "ρ = 0.96" in refused.end.caption

    (radius,) = dogleg.page.view.sliders
    small, large = (with_run(dogleg, options={"radius": r}) for r in (radius.low, radius.high))
    assert "dogleg leaves the region" in dogleg.moment.caption
    assert cosine(small.path[1] - small.path[0], -slope(dogleg, 0)) == approx(1)
    assert large.path[1] == approx([0, 0])

    for method in ("steepest-descent", "newton"):
        assert with_run(ridge, method).path[-1] == approx([0, 0], abs=1e-6)
    assert slope(ridge, 0)[1] == 0 and ridge.end.step.x == approx([0, math.sqrt(2)], abs=0.1)


def test_least_squares():
    curves, line, full, wild, damped, outlier = pages("least-squares")
    assert curves.end.step.f < curves.step.f / 20

    assert line.trace.iterations == line.question.answer
    assert with_run(line, start=(-40.0, 7.0)).path[1] == approx(line.trace.x)

    (jump,) = full.page.view.notes
    assert jump.tail == approx(wild.trace.path[0]) and jump.at == approx(full.step.x)
    assert wild.trace.path[0] + 2 * wild.steps[0] == approx(jump.at, abs=0.005)
    assert (round(wild.history[0]["f"], 1), round(full.step.f, 1)) == (10.5, 11.4)

    assert column(wild, "alpha")[1:4] == [0.5, 1, 1]
    assert wild.trace.path[0] + 2 * wild.steps[0] == approx(wild.page.view.notes[0].at, abs=0.005)

    assert (round(damped.step.f, 1), round(wild.step.f, 1)) == (1.4, 4.6)
    assert cosine(damped.steps[0], wild.steps[0]) < 0.7
    assert norm(damped.steps[0]) < 2 * norm(wild.steps[0])
    assert "With damping" in damped.moment.caption and damped.choice == "It falls to zero"
    assert all("Gauss–Newton step" in damped.at(stop).caption for stop in damped.stops[1:])
    assert column(damped, "damping").index(0) == damped.question.step

    data = outlier.experiment.problem.data.columns
    *near, worst = sorted(abs(data["y"] - 1 - 0.8 * data["x"]))
    assert len(near) == 10 and max(near) < 0.3 and round(worst) == 5
    assert round(outlier.end.step.x[1], 2) == 0.33 and outlier.choice.startswith("Tilts")


def test_momentum():
    keep, race, heavy, adam, turned = pages("momentum")
    pushes = np.array([-0.06 * slope(keep, k) for k in range(6)])
    assert keep.steps[1:6] == approx(0.6 * keep.steps[:5] + pushes[1:])
    assert min(pushes[:, 0]) > 0 and set(np.sign(pushes[:, 1])) == {-1, 1}

    steady = replace(race.experiment.problem, objective="x + y")
    with_momentum, without = solve_experiment(replace(race.experiment, problem=steady))
    lengths = [norm(trace.path[25] - trace.path[24]) for trace in (with_momentum, without)]
    assert lengths[0] / lengths[1] == approx(race.question.answer, abs=0.01)
    ahead, behind = (norm(trace.path[race.stops[-1]]) for trace in race.traces)
    assert ahead < behind / 10
    swing, plain = (abs(trace.path[10:16, 1]).max() for trace in race.traces)
    assert swing < plain / 2 and (np.diff(np.sign(race.traces[1].path[:16, 1])) != 0).all()
    assert 0.9 < race.experiment.runs[1].options["rate"] / (2 / 25) < 1

    assert max(heavy.trace.path[:, 0]) > 1.5 and norm(heavy.end.step.x) < 0.5
    assert heavy.choice == "It rolls past, and returns"
    iterations = {
        mu: with_run(heavy, options={"rate": 0.03, "momentum": mu}, max_iterations=200).iterations
        for mu in (0.6, 0.7, 0.8, 0.9)
    }
    assert min(iterations, key=iterations.get) == 0.7

    assert slope(adam, 0) == approx([-4, 25])
    assert adam.at(adam.question.step).step.x == approx(adam.question.answer)

    assert turned.step.f == approx(adam.step.f, rel=0.01) and cond(turned.hessian) == approx(25)
    assert adam.stops[-1] == turned.stops[-1] == 8
    assert norm(adam.end.step.x) < norm(adam.step.x) / 10
    assert norm(turned.end.step.x) > 2 / 3 * norm(turned.step.x)
