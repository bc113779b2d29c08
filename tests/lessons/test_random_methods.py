"""What the lessons on stochastic gradients and global search say is true of their runs."""

from dataclasses import replace

import numpy as np
from lesson_scenes import column, pages, with_run
from numpy.linalg import eigvalsh, norm
from pytest import approx

from optviz.experiment.solving import solve_experiment

BEST_LINE = np.array([1.0657941176, 0.76288235294])


def jitter(trace, steps=slice(-32, None)):
    """The root mean square distance from the best line, by default over the last 32 steps."""
    return np.sqrt(np.mean(norm(trace.path[steps] - BEST_LINE, axis=1) ** 2))


def test_stochastic_gradients():
    row, fixed, batch, decay = pages("stochastic-gradients")
    assert "row 4" in row.end.caption and "rises" in row.end.caption
    assert row.trace.problem.gradient(row.trace.path[2]) @ row.steps[2] > 0
    assert row.choice == "No, some go uphill"
    miss = row.trace.path[2] @ [1, -0.75] + 0.12
    assert row.steps[2] == approx(-0.01 * 16 * 2 * miss * np.array([1, -0.75]))

    assert fixed.step.x == approx(BEST_LINE, abs=1e-4) and fixed.choice == "It jitters for ever"
    assert min(jitter(fixed.trace, slice(32)), jitter(fixed.trace)) > 0.1

    assert jitter(batch.trace) < jitter(fixed.trace) / 4
    assert jitter(with_run(batch, options={"batch": 16, "rate": 0.01, "decay": 0})) < 1e-4

    steady, falling = decay.traces
    assert jitter(falling) < jitter(steady) / 5
    run = decay.experiment.runs[1]
    hasty = replace(run, options={**run.options, "decay": 3})
    frozen = solve_experiment(replace(decay.experiment, runs=(hasty,)))[0]
    assert jitter(frozen) > 0.3 and norm(frozen.path[-1] - frozen.path[-17]) < 0.03


def test_global():
    local, multistart, annealing, crowd, well = pages("global")
    problem = local.trace.problem
    slopes = [problem.gradient(np.array([x, 0]))[0] for x in np.linspace(-5, 5, 200)]
    assert np.sum(np.diff(np.sign(slopes)) > 0) == 3
    assert local.trace.x == approx(local.question.answer, abs=0.01)
    assert norm(local.trace.x) > norm(local.trace.path[0]) and min(eigvalsh(local.hessian)) > 0

    assert [trace.f == approx(-2) for trace in multistart.traces] == [False, False, False, True]
    assert len({tuple(trace.x.round(2)) for trace in multistart.traces}) == 4
    x, y = multistart.page.view.notes[0].at
    ends = [with_run(multistart, start=(x + nudge, y)).x[0] for nudge in (-0.01, 0.01)]
    assert ends == approx([0, 2.76], abs=0.01)

    assert "a chance of 19%" in annealing.moment.caption
    assert annealing.question.is_right(100 * 0.2**2) and annealing.question.is_right(100 * 0.19**2)
    accepted = column(annealing, "accepted")
    assert [accepted[1], accepted[annealing.stops[-1]]] == [39, 6]
    assert norm(annealing.end.step.x) < 0.3

    assert "Of 30 trials" in crowd.moment.caption
    spreads = column(crowd, "spread")
    assert spreads[crowd.stops[-1]] < spreads[1] / 3 and norm(crowd.end.step.x) < 0.3

    assert well.trace.problem.objective.value(np.array(well.page.view.notes[0].at)) < -6
    assert well.choice == "At the centre, as before" and well.trace.f == approx(-2)
    assert not well.end.finished and norm(well.end.step.x) < 0.3
    assert column(well, "spread")[well.stops[-1]] < column(well, "spread")[1] / 3
