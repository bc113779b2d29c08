"""Stochastic gradient descent, and batches for the other fixed-rate methods."""

from itertools import islice

import numpy as np
import pytest
from recompute import check_working
from support import example, fit, marks_of, solve

from optviz.catalogue import examples
from optviz.core.errors import InputError
from optviz.core.marks import Batch
from optviz.methods.gradient.batches import shuffled
from optviz.report.working.blocks import as_text
from optviz.report.working.questions import questions

FIXED_RATE = ["gradient-descent", "momentum", "nesterov", "adagrad", "rmsprop", "adam"]
X = np.linspace(0.1, 4, 40)
NOISE = np.random.default_rng(0).normal(0, 1, 40)


@pytest.mark.parametrize(("rows", "size"), [(12, 4), (10, 3), (7, 6), (5, 1)])
def test_batches_are_of_one_size_and_take_every_row_equally_often(rows, size):
    batches = list(islice(shuffled(rows, size, 0), 3 * rows))
    assert {len(set(each)) for each in batches} == {size}
    assert set(np.bincount(np.concatenate(batches))) == {3 * size}


def test_the_steps_by_hand():
    y = 1 + 2 * X + NOISE
    options = {"batch": 4, "rate": 0.001, "decay": 0.5, "max_iterations": 3}
    trace, x = solve(fit("y ~ a + b x", x=X, y=y), "sgd", [0, 0], **options), np.zeros(2)
    for k in range(3):
        (batch,) = marks_of(trace, k + 1, Batch)
        design = np.column_stack([np.ones(4), X[batch.rows]])
        x = x - 0.001 / (1 + 0.5 * k) * 10 * 2 * design.T @ (design @ x - y[batch.rows])
        assert trace.path[k + 1] == pytest.approx(x)
        assert trace.history[k + 1]["f"] == pytest.approx(np.sum((x[0] + x[1] * X - y) ** 2))


@pytest.mark.parametrize("method", FIXED_RATE)
def test_a_batch_of_all_the_rows_is_the_plain_method(method):
    plain = solve("fit-line", method, max_iterations=5)
    assert solve("fit-line", method, batch=99, max_iterations=5).path == pytest.approx(plain.path)


@pytest.mark.parametrize("method", ["sgd", "adam"])
def test_the_seed_settles_the_run(method):
    first, again, other = (
        solve("fit-line", method, batch=3, seed=seed, max_iterations=5).path for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("method", ["sgd", *FIXED_RATE])
@pytest.mark.parametrize("text", ["y ~ a exp(b x)", "maximise -sum((y - a exp(b x))^2)"])
def test_the_working_can_be_recomputed(method, text):
    problem = fit(text, x=X, y=np.where(X < 0.3, np.nan, 5 * np.exp(-X)))
    trace = solve(problem, method, [1, -1], batch=3, max_iterations=6)
    assert check_working(trace) > 3 * 6
    rows = marks_of(trace, 1, Batch)[0].rows + 3  # two rows were left out
    assert "rows {}, {} and {}".format(*rows) in trace.caption(1)


@pytest.mark.parametrize(
    ("text", "x", "y"),
    [
        ("y ~ a + b x", 100 * X, 50 + 300 * X + 20 * NOISE),
        ("y ~ a x/(b + x)", X / 4, 200 * X / (0.3 + X) + 5 * NOISE),
        ("y ~ a exp(-x/b)", 10 * X, 8 * np.exp(-X) + 0.1 * NOISE),
        ("sum(abs(y - a - b x))", X, 3 + 2 * X + NOISE),
    ],
)
def test_the_defaults_come_near_the_answer(text, x, y):
    problem = fit(text, x=x, y=y)
    assert solve(problem, "sgd", [1, 1]).f == pytest.approx(solve(problem).f, rel=0.01)


def test_a_run_that_hovers_ends_and_says_why():
    trace = solve("fit-line", "sgd", batch=1, rate=0.01, decay=0)
    assert trace.status == "stalled" and trace.iterations <= 1000
    assert "f wanders" in trace.message and "only 1 of the 16 rows" in trace.message


def test_an_optimum_met_in_passing_is_told_as_that():
    trace = solve("fit-line", "sgd", examples()["fit-line"].x_star, max_iterations=3)
    assert trace.status == "optimum" and trace.history[-1]["f"] > trace.f
    assert "The run passed by this point and went on" in trace.message


def test_batches_that_agree_reach_the_optimum():
    trace = solve(fit("y ~ a + b x", x=X - 2, y=1 + 2 * X), "sgd", [0, 0])
    assert trace.status == "optimum" and trace.x == pytest.approx([5, 2])


def test_a_pause_while_one_row_waits_its_turn_is_not_the_end():
    x = np.zeros(700)
    x[np.concatenate(list(islice(shuffled(700, 1, 0), 700)))[600]] = 1
    trace = solve(fit("y ~ a x", x=x, y=3 * x), "sgd", [0], batch=1, rate=1 / 1400, decay=0)
    assert trace.path[600] == 0 and trace.x == pytest.approx([3])


def test_an_exercise_tells_which_rows_were_drawn():
    trace = solve("fit-line", "sgd", batch=2, rate=0.01, max_iterations=1)
    rows = marks_of(trace, 1, Batch)[0].rows + 1
    assert "B = ({}, {})".format(*rows) in as_text(questions(trace, 1, False))


def test_batches_cost_a_gradient_for_each_pass():
    assert solve("fit-line", "sgd", batch=2, max_iterations=16).evaluations.gradient == 2


def test_batches_need_data_and_no_constraints():
    bounded = example("fit-line", constraints=("b <= 0",))
    for problem, cause in (("rosenbrock", "no data"), (bounded, "constraints")):
        for method in ("sgd", "adam"):
            with pytest.raises(InputError, match=cause):
                solve(problem, method, batch=2)
