"""A prediction can be worked out from its clues, and is not given away by them."""

from fractions import Fraction

import numpy as np
import pytest

import optviz
from optviz.state.teaching.quiz import Prediction

VALLEY = optviz.problem("100(y - x^2)^2 + (1 - x)^2")
CURVE = optviz.problem("(x - 1)^4 + x")


def told(prediction, stage=0):
    def read(text):
        numbers = [float(Fraction(part)) for part in text.strip("()").replace("−", "-").split(",")]
        return np.array(numbers) if numbers[1:] else numbers[0]

    pairs = (clue.split(" = ") for clue in prediction.clues(stage).values)
    return {name: read(text) for name, text in pairs}


def predictions(problem, method, start):
    trace = optviz.solve(problem, method, start, max_iterations=14)
    return [Prediction(trace, k) for k in range(1, len(trace.rows))]


def test_nelder_and_meads_move_follows_from_the_values():
    seen = set()
    for prediction in predictions(VALLEY, "nelder-mead", [-1.2, 1]):
        assert list(told(prediction)) == ["f(best)", "f(good)", "f(worst)", "f(r)"]
        best, good, worst, r, *second = told(prediction, -1).values()
        if r < best:
            hope, move = "expand", "expand" if second[0] < r else "reflect"
        elif r < good:
            hope = move = "reflect"
        else:
            hope = "contract outside" if r < worst else "contract inside"
            move = hope if second[0] < min(r, worst) else "shrink"
        assert move == prediction.move and prediction.leads_on(hope, 0) == bool(second)
        seen.add(move)
    assert {"reflect", "expand", "contract inside"} <= seen


@pytest.mark.parametrize("method", ["golden-section", "fibonacci", "bisection"])
def test_the_part_that_a_bracket_keeps_follows_from_the_values(method):
    for prediction in predictions(CURVE, method, [2]):
        values = told(prediction)
        left = values["f′(m)"] > 0 if method == "bisection" else values["f(c)"] < values["f(d)"]
        assert prediction.move == ("keep left" if left else "keep right")


def test_the_next_point_follows_from_the_rule():
    prediction = predictions(VALLEY, "momentum", [-1.2, 1])[3]
    assert prediction.clues().rules == ["next point = x + v⁺", "v⁺ = μv − ηg"]
    x, mu, v, eta, g = told(prediction).values()
    assert x + mu * v - eta * g == pytest.approx(prediction.trace.path[4], rel=1e-5)
