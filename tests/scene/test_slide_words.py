"""A slide's formula is large, its labels say whose they are, and it gives no answer away."""

from dataclasses import replace

import numpy as np
import pytest
from presented_lesson import LESSON

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec, View
from optviz.experiment.solving import solve_experiment
from optviz.paint.typeset import SIZE, typeset
from optviz.report.prose import spans_of
from optviz.scene.charts.convergence import ConvergenceChart
from optviz.scene.layout.lesson_slide import LessonSlide
from optviz.scene.layout.slide import Slide
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.legend import fitted_name
from optviz.scene.primitives import Cached, Clipped, Formula, Rect, Text, text_width
from optviz.scene.theme import Style

RECT = Rect(0, 0, 1280, 720)
WALLED = ProblemSpec("(x - 2)^2 + 2(y - 1.5)^2", ("x + y <= 1.5",), start=(0.0, 0.0))


def staged(problem, *runs, **view):
    return Stage(solve_experiment(Experiment(problem, runs)), View(**view))


def found(kind, primitives):
    for each in primitives:
        if isinstance(each, Cached):
            yield from found(kind, each.build())
        elif isinstance(each, Clipped):
            yield from found(kind, each.content)
        elif isinstance(each, kind):
            yield each


def words(slide, t=0):
    return [text.text for text in found(Text, slide.picture(t, RECT, Style()).primitives)]


@pytest.mark.parametrize(
    "objective",
    [
        "x^2 + 3/sqrt(1 + (x/y)^2)",
        "x^2/4 - cos(2x) - cos(2y) - 9 exp(-200((x - 3)^2 + (y - 3)^2))",
        " + ".join(f"{i}.25 x^{2 * i} y^2" for i in range(1, 10)),
    ],
)
def test_a_tall_or_long_formula_gets_room(qapp, objective):
    stage = staged(
        ProblemSpec(objective, start=(1.0, 1.0)), RunSpec("nelder-mead", max_iterations=1)
    )
    picture = Slide(stage).picture(0, Rect(0, 0, 640, 480), Style())
    rows = list(found(Formula, picture.primitives))
    assert rows
    for row in rows:
        drawn = typeset(row.latex, not row.display)
        room = min(row.rect.width / drawn.width, row.rect.height / drawn.height)
        assert room * SIZE >= 0.74 * row.size


def test_a_hint_moves_nothing_and_an_open_question_has_no_chart_of_the_future():
    lesson = replace(LESSON, pages=LESSON.pages[:1]).at_page(0)
    slide = LessonSlide(Stage(solve_experiment(lesson), lesson.view), lesson)

    def formulas():
        return [each.rect for each in found(Formula, slide.picture(0, RECT, Style()).primitives)]

    before, slide.hint = formulas(), "Esc leaves"
    assert formulas() == before and "Esc leaves" in words(slide)
    of_the_end = {"100", "No optimum was reached"}
    assert not of_the_end & set(words(slide, 1)) and of_the_end <= set(words(slide, 2))


def test_presented_constraints_that_are_named_on_their_curves_are_not_listed_too():
    slide = Slide(staged(ProblemSpec("-x - 2y", ("x + y <= 4", "x >= 0", "y >= 0")), RunSpec()))
    assert any(text.startswith("c₁ = 4 − ") for text in words(slide))
    slide.formula_scale = 1.0
    assert [text for text in words(slide) if text.startswith(("c =", "c₁ ="))] == [
        "c = greater side − lesser side ≥ 0"
    ]


def test_a_zero_violation_stands_apart_and_two_bounds_are_named():
    (trace,) = staged(WALLED, RunSpec("exterior-penalty")).traces
    figure = ConvergenceChart([trace], "violation").figure(Style())
    curve, zeros, *_ = figure.layers
    assert np.isnan(curve.y[0]) and (zeros.x[0], *zeros.labels) == (0, "0")
    assert np.log10(np.nanmin(curve.y)) - figure.up[0] < 2.1
    bounds = ConvergenceChart(staged(WALLED, RunSpec("sumt")).traces, "bounds").figure(Style())
    assert [entry.name for entry in bounds.legend] == ["lower", "upper"]


def test_in_a_race_each_label_says_whose_it_is():
    stage = staged(WALLED, RunSpec("exterior-penalty"), RunSpec("sumt"), side_by_side=True)
    assert "Contours of each run's own function" in words(Slide(stage), 2)
    notes = ConvergenceChart(stage.traces).figure(Style(), 1).notes
    assert notes and all(note.startswith(stage.names[1]) for note in notes)
    for width in (90, 150, 230):
        name = fitted_name("Stochastic gradient descent, decay = 0.1", 12, width)
        assert name.endswith("decay = 0.1") and text_width(name, 12) <= width


@pytest.mark.parametrize(
    ("text", "maths"),
    [("costs $5 or $6", []), ("$5-$6", []), ("$ x $", []), ("$5 for $x$, $2 y$", ["x", "2 y"])],
)
def test_dollars_hold_maths_only_if_they_hug_it(text, maths):
    assert [span.text for span in spans_of(text) if span.maths] == maths
