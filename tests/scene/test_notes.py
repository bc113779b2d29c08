"""Notes on the landscape: in every view, inside the plot, and clear of other writing."""

import numpy as np
import pytest

from optviz.experiment.model import Experiment, ProblemSpec, View
from optviz.experiment.solving import solve_experiment
from optviz.experiment.teaching import Note
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.lettering import box_of
from optviz.scene.primitives import Clipped, Prose, Rect, Text
from optviz.scene.theme import Style


def texts(primitives):
    for each in primitives:
        if isinstance(each, Clipped):
            yield from texts(each.content)
        elif isinstance(each, Text):
            yield each


@pytest.mark.parametrize(
    ("size", "kind"), [(1, "auto"), (2, "contours"), (2, "surface"), (3, "space"), (4, "contours")]
)
def test_notes_are_whole_and_nothing_is_written_under_them(size, kind):
    bowl = " + ".join(f"{i + 1}*x{i + 1}^2" for i in range(size))
    traces = solve_experiment(Experiment(ProblemSpec(bowl, start=(1.0,) * size)))
    notes = (
        Note((0.0,) * size, "the lowest point of the whole bowl"),
        Note((1.0,) * size, "from afar", tail=(90.0,) * size),
        Note((50.0,) * size, "out of view"),
        Note((0.0,) * (size + 1), "of another problem"),
    )
    stage = Stage(traces, View(kind, notes=notes))
    picture = picture_of(stage, stage.timeline.length, Rect(0, 0, 800, 560), Style())
    placed, plot = picture.notes[0], picture.panes[0].projection.rect
    assert [" ".join(note.lines) for note in placed] == [note.text for note in notes[:2]]
    for note in placed:
        assert note.box.overlap(plot) == pytest.approx(note.box.width * note.box.height)
        assert not note.box.contains(*note.tip)
        over = [text.text for text in texts(picture.primitives) if box_of(text).overlap(note.box)]
        assert over == list(note.lines)


def noted(note):
    traces = solve_experiment(Experiment(ProblemSpec("x^2 + 2y^2", start=(1.0, 1.0))))
    stage = Stage(traces, View(notes=(note,)))
    return picture_of(stage, stage.timeline.length, Rect(0, 0, 800, 560), Style())


def test_words_at_a_tail_leave_it_rather_than_cover_the_answer():
    picture = noted(Note((0.8, 0.2), "a wall", tail=(0.02, 0.0)))
    view = picture.panes[0].projection
    (star,) = view.place(view.normalised(np.zeros((1, 2))))
    assert not picture.notes[0][0].box.contains(*star)


@pytest.mark.parametrize(
    ("text", "typeset"),
    [("a long steep wall $x^2 + 2 y^2$", ["$x^2 + 2 y^2$"]), ("costs $5 or $6", [])],
)
def test_maths_is_typeset_whole_and_money_is_not(text, typeset):
    drawn = noted(Note((0.5, 0.5), text)).primitives[-1].content
    assert [each.text for each in drawn if isinstance(each, Prose)] == typeset
