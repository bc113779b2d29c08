"""The home view, the follow camera and the overview inset."""

import numpy as np
import pytest
from support import solve

import optviz
from optviz.core.marks import Boundary, Point, Polytope
from optviz.experiment.model import View
from optviz.exporters.film import Film
from optviz.exporters.settings import Settings
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.model.timeline import Tempo
from optviz.scene.overlay.insets.overview import needle_place
from optviz.scene.overlay.insets.stretched import step_marks, stretched_view
from optviz.scene.primitives import Rect
from optviz.scene.theme import Style


def typed(text, start=None, **view):
    return Stage([optviz.solve(optviz.problem(text), start=start)], View(**view))


def staged(example, method, **view):
    return Stage([solve(example, method)], View(**view))


def plot(stage, t):
    return picture_of(stage, t, Rect(0, 0, 800, 600), Style()).panes[0].projection


def views(stage):
    return [stage.camera(stop) for stop in range(stage.timeline.length)]


@pytest.mark.parametrize(
    ("text", "start", "landmarks"),
    [
        ("max x^0.3 y^0.7 s.t. 2x + 5y <= 1000", None, [[500, 0], [0, 200], [0, 0]]),
        ("min 2x + 3y s.t. x + y >= 10, x + 3y >= 18, 4x + y >= 16, x, y >= 0", None,
         [[0, 16], [2, 8], [18, 0]]),
        ("min x + y + z s.t. x^2 + y^2 + z^2 = 9", None, [[3, 3, 3], [-3, -3, -3]]),
        ("min x + y + z s.t. x^2 + y^2 <= 1, z >= 0", None, [[1, 1, 0], [-1, -1, 0]]),
        ("max 3x + y + z s.t. x + y + z <= 4, x, y, z >= 0", None, 4 * np.eye(3)),
        ("min x^4 - 4x^2 + x", [2], [[-1.473]]),
    ],
)  # fmt: skip
def test_home_holds_the_landmarks_with_the_answer_well_inside(text, start, landmarks):
    stage = typed(text, start)
    trace = stage.traces[0]
    assert stage.home.holds(np.vstack([landmarks, trace.path[0]])).all()
    assert stage.home.holds(trace.x, 0.7)
    assert stage.home.half.max() < 2 * np.ptp(np.vstack([landmarks, trace.path]), axis=0).max()


@pytest.mark.parametrize(
    ("text", "start", "equal"),
    [
        ("max sqrt(r K) s.t. 500000r + K <= 10000", None, False),
        ("min (x - 5)^2 + (1e6 y - 3)^2", [4, 1e-6], False),
        ("min x^2 + y^2", [5, 0.001], True),
        ("min x^2 + 100y^2", [10, 1], True),
        ("min (x - 1000)^2 + (y - 1)^2", [998, 3], True),
    ],
)
def test_only_unlike_variables_get_unlike_axes_and_either_can_be_forced(text, start, equal):
    stage = typed(text, start)
    assert (stage.equal_scale, bool(stage.scale_note)) == (equal, not equal)
    assert stage.viewed(View(equal_scale=not equal)).equal_scale is not equal


@pytest.mark.parametrize(
    ("text", "start"),
    [("min 1/x^12 - 1/x^6", [1.6]), ("min 1/x^2 + x^2/10", [0.3]), ("min tan(x)^2 + x", [1])],
)
def test_a_pole_does_not_set_the_height(text, start):
    stage = typed(text, start)
    low, high = plot(stage, stage.timeline.length).height_range
    first, last = (stage.problem.value(x) for x in stage.traces[0].path[[0, -1]])
    assert low < last < first < high < low + 8 * (first - last)


@pytest.mark.parametrize(
    ("example", "method", "most"),
    [
        ("rosenbrock", "bfgs", 2),
        ("rosenbrock", "dfp", 0),
        ("rosenbrock", "powell", 2),
        ("rosenbrock", "nelder-mead", 0),
        ("rosenbrock", "hooke-jeeves", 0),
        ("helical-valley", "nelder-mead", 0),
        ("corner", "sumt", 0),
    ],
)
def test_the_camera_seldom_turns_between_closing_in_and_drawing_back(example, method, most):
    changes = np.diff(np.log([view.half.max() for view in views(staged(example, method))]))
    assert changes.sum() < -5
    assert np.count_nonzero(np.diff(np.sign(changes[np.abs(changes) > 1e-6]))) <= most


def test_a_view_does_not_depend_on_how_it_was_reached():
    in_order = views(staged("rosenbrock", "nelder-mead"))
    assert staged("rosenbrock", "nelder-mead").camera(90) == in_order[90]


def test_the_tetrahedron_is_whole_through_every_glide():
    stage = staged("helical-valley", "nelder-mead")
    for stop in range(2, stage.timeline.length):
        simplices = [m for m in stage.marks(0, stage.moment(stop)) if isinstance(m, Polytope)]
        (now,) = (mark for mark in simplices if mark.source is not None)
        assert stage.camera(stop).holds(np.vstack([now.vertices, now.source])).all()
        assert stage.camera(stop - 0.75).holds(now.source).all()


def test_the_shifted_boundaries_stay_in_view():
    stage = staged("corner", "shifted-penalty")
    for stop in range(2, stage.timeline.length, 3):
        shifted = [m for m in stage.marks(0, stage.moment(stop)) if isinstance(m, Boundary)]
        seen, constraints = plot(stage, stop), stage.problem.constraints
        assert shifted
        assert all(
            len(seen.level_set(constraints[m.constraint].function, m.level)) for m in shifted
        )


def test_a_passage_moves_on_when_its_simplex_has_shrunk():
    stage = staged("himmelblau", "nelder-mead").at_tempo(Tempo(passages=[range(20, 44)]))
    assert 2 <= len(set(views(stage)[20:44])) <= 3


def test_a_film_opens_close_on_the_steps_that_it_explains():
    stage = Film(staged("rosenbrock", "nelder-mead"), Settings(), moving=True).stage
    for stop in range(1, 5):
        points = [mark.at for mark in stage.marks(0, stage.moment(stop)) if isinstance(mark, Point)]
        assert np.ptp(points, axis=0).max() > 0.15 * 2 * stage.camera(stop).half[0]


def test_a_handout_changes_scale_less_often_than_the_screen():
    stage = staged("quadratic", "steepest-descent")
    on_screen, on_paper = (
        {view.halves for view in views(each)[1:19]} for each in (stage, stage.on_paper(range(19)))
    )
    assert len(on_paper) <= 3 < len(on_screen)


@pytest.mark.parametrize(
    ("example", "method"), [("rosenbrock", "nelder-mead"), ("double-well", "nelder-mead")]
)
def test_the_inset_keeps_its_corner_and_covers_no_mark(example, method):
    stage, corners = staged(example, method), set()
    for stop in range(8, stage.timeline.length, 5):
        seen = plot(stage, stop)
        inset = seen.viewport.covered
        points = [mark.at for mark in stage.marks(0, stage.moment(stop)) if isinstance(mark, Point)]
        assert not any(inset.contains(*pixel) for pixel in seen.pixels(np.array(points)))
        corners.add(tuple(inset.centre > seen.rect.centre))
    assert len(corners) == 1


def test_the_inset_is_there_only_when_the_camera_is_close_and_it_is_not_switched_off():
    def has_inset(t, **view):
        return plot(staged("rosenbrock", "bfgs", **view), t).viewport.covered is not None

    assert has_inset(25) and has_inset(0, window=(1, 1, 0.1, 0.1))
    assert not (has_inset(0) or has_inset(25, follow=False) or has_inset(25, hidden=("overview",)))


def test_every_needle_of_a_simplex_is_shown_again_as_a_triangle():
    def thickness(view, vertices):
        pixels = view.pixels(vertices)
        assert len(pixels) == 3
        centred = pixels - pixels.mean(axis=0)
        return np.ptp(centred @ np.linalg.svd(centred)[2][1])

    stage, stretched = staged("rosenbrock", "nelder-mead"), 0
    for stop in range(1, stage.timeline.length, 3):
        seen = plot(stage, stop)
        simplex = next(m for m in step_marks(stage, stop) if isinstance(m, Polytope)).vertices
        if seen.viewport.covered and (place := needle_place(seen, seen.viewport.covered)):
            seen, stretched = stretched_view(stage, stop, seen, place)[0], stretched + 1
        assert thickness(seen, simplex) >= 5, stop
    assert stretched > 5
