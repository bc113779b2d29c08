"""What the lessons on KKT, linear programmes, projections and SQP say is true of their runs."""

from itertools import pairwise

import numpy as np
from lesson_scenes import column, cosine, pages, with_parameters, with_run
from numpy.linalg import norm
from pytest import approx


def multipliers(trace):
    return trace.verdict.multipliers


def test_kkt():
    slide, push, price, pull, corner = pages("kkt")
    assert -slide.trace.problem.gradient(slide.trace.path[0]) == approx([2, 4])
    assert norm(slide.trace.path, axis=1) ** 2 == approx(5)
    assert slide.end.finished and slide.trace.x == approx(slide.question.answer)

    assert push.trace.x == approx([2, 1]) and push.trace.f == approx(-15)
    assert push.trace.problem.gradient(push.trace.x) == approx([-6, -3])
    assert multipliers(push.trace) == approx([push.question.answer])

    assert price.trace.path[0] == approx(push.trace.x)
    assert round(push.trace.f - price.trace.f, 2) == price.question.answer
    assert "from −15 to −15.59" in price.at(price.question.step).caption
    assert price.question.is_right(1.5 * 0.4)
    assert multipliers(price.trace)[0] < 1.5
    assert (with_parameters(price, b=5.001).f + 15) / 0.001 == approx(-1.5, abs=1e-3)

    start = pull.trace.path[0]
    assert start @ start == 5 and pull.trace.problem.gradient(start) == approx(-0.6 * -2 * start)
    assert pull.choice == "Zero" and multipliers(pull.trace) == approx([0])

    assert multipliers(corner.trace) == approx([0.25, 1.5])
    assert multipliers(with_parameters(corner, h=1.9))[1] > 0
    assert multipliers(with_parameters(corner, h=2.1)) == approx([0.5, 0])


def test_vertices_and_central_path():
    edge, pivots, middle, tie, many = pages("vertices-and-central-path")
    assert "s₁, leaves" in edge.end.caption and pivots.step.x == approx(edge.question.answer)
    assert "+4 per unit of y, or +1 per unit of x" in edge.at(1).caption

    assert column(pivots, "f") == approx([0, 8, 18, 20])
    assert "No edge improves" in pivots.end.caption and pivots.end.step.x == approx([8, 3])
    along_the_bottom = with_run(pivots, options={"rule": "bland"})
    assert along_the_bottom.path == approx(np.array([[0, 0], [10, 0], [8, 3]]))

    x, y = middle.trace.path.T
    assert np.min([2 - y + x, 26 - x - 6 * y, 30 - 3 * x - 2 * y, x, y]) > 0
    assert all(a > b for a, b in pairwise(column(middle, "gap")))
    assert middle.trace.x == approx([8, 3])

    assert "where f = 4." in tie.moment.caption
    assert tie.choice == "Part of the way along it"
    assert tie.trace.f == approx(26) and 3 < tie.trace.x[0] < 7
    assert tuple(with_run(tie, "lp-simplex").x) in [(2, 4), (8, 3)]

    simplex, interior = many.traces
    assert [len(multipliers(trace)) for trace in (pivots.trace, simplex)] == [5, 14]
    assert (pivots.trace.iterations, simplex.iterations) == (3, 12)
    assert [middle.trace.iterations, interior.iterations] == approx([12, 12], abs=1)
    assert "from 19.35 to 20.35" in many.end.caption
    assert interior.x == approx(simplex.x)


def test_projections():
    rim, box, guess, blocked, right = pages("projections")
    path, gradient = rim.trace.path, rim.trace.problem.gradient
    for k in rim.stops:
        trial = path[k - 1] - 0.15 * gradient(path[k - 1])
        assert norm(trial) > 2 and path[k] == approx(2 * trial / norm(trial))
    assert cosine(-gradient(rim.trace.x), rim.trace.x) == approx(1)

    start = box.trace.path[0]
    trial = start - 0.25 * box.trace.problem.gradient(start)
    assert trial == approx(box.page.view.notes[0].at)
    assert box.end.step.x == approx(box.question.answer) == np.clip(trial, 0, 2)

    assert "λ₃ = −2" in guess.moment.caption and "λ₅ = −1" in guess.moment.caption
    assert guess.choice == "It pays to leave a wall"
    assert "most negative" in guess.at(guess.question.step).caption
    assert "Holding y ≥ 0" in guess.end.caption

    assert "λ₅ = −5" in blocked.at(blocked.stops[0] - 1).caption
    assert blocked.step.x == approx([1, 0]) and "lowest at (1, 2.5)" in blocked.moment.caption
    assert blocked.end.step.x == approx([1, 2.5 * blocked.question.answer])

    assert right.end.step.x == approx([1.4, 1.7], abs=1e-12)
    assert multipliers(right.trace) == approx([0.8, 0, 0, 0, 0])


def test_sqp():
    straight, newton, maratos, corrected = pages("sqp")
    assert straight.choice == "Outside the disc"
    assert "lowest at (1.745, 1.993)" in straight.at(straight.question.step).caption
    violations = [straight.trace.problem.violation(x) for x in straight.trace.path]
    assert min(violations[:6]) > 0 and "Go to the QP's answer" in straight.end.caption

    assert all(b < a**2 for a, b in pairwise(violations[2:6]))
    assert newton.trace.path == approx(straight.trace.path)

    problem, start = maratos.trace.problem, maratos.trace.path[0]
    full = start + maratos.steps[0] / column(maratos, "alpha")[1]
    minimum = maratos.page.view.notes[0].at
    assert maratos.trace.x == approx(minimum, abs=1e-5)
    assert norm(full - minimum) < norm(start - minimum) / 4
    assert problem.objective.value(full) > problem.objective.value(start)
    assert problem.violation(full) > problem.violation(start)
    assert "φ rises" in maratos.at(maratos.question.step).caption
    assert maratos.choice == "Raises it" and column(maratos, "alpha")[1] < 0.2

    assert "Correct the step" in corrected.end.caption
    assert column(corrected, "alpha")[1:] == [1] * 4
    assert (corrected.trace.iterations, maratos.trace.iterations) == (4, 11)
