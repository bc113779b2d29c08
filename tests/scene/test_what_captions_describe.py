"""Pictures show, and films tell, what the captions of the constrained and global methods say."""

import numpy as np
import pytest
from support import marks_of

import optviz
from optviz.core.marks import Arrow, Boundary, Ellipsoid, Quadratic, Role
from optviz.experiment.model import View
from optviz.scene.geometry import Box, within_the_cube
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.run_marks import final_marks
from optviz.scene.model.slices import Slice
from optviz.scene.model.stage import Stage
from optviz.scene.model.story import Story
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import Rect, Strokes
from optviz.scene.theme import Style
from optviz.scene.views.planes import rim_of

WELLS = "min x^2 + y^2 - 3cos(3x) - 3cos(3y) s.t. -4 <= x <= 4, -4 <= y <= 4"
SOLID = "min (x-3)^2 + 2(y-2)^2 + (z-2)^2 s.t. x + y + z <= 4, x <= 2, x >= 0, y >= 0, z >= 0"


def solve(statement, method, start, **options):
    return optviz.solve(optviz.problem(statement), method, start, **options)


def test_in_space_only_the_working_set_is_lit_and_as_its_face():
    trace = solve(SOLID, "active-set", (0, 0, 0))
    (lit,) = (mark for mark in trace.marks(7) if mark.role is Role.WORKING_SET)
    assert isinstance(lit, Boundary) and lit.constraint == 4
    problem, box = trace.problem, Box.of(np.zeros(3), np.full(3, 5.0))
    space = Slice.of_variables(np.zeros(3), [0, 1, 2], problem.variables)
    rim = 5 * rim_of(problem.constraints[4].function, 0.0, problem, space, box)
    assert set(map(tuple, rim.round(6))) == {(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 4, 0)}


def test_a_huge_tint_is_cut_to_the_view_without_losing_a_corner():
    cut = within_the_cube(np.array([[0.0, -1e3], [1e3, 0], [0, 1e3]]))
    assert set(map(tuple, cut.round(9))) == {(0, -1), (1, -1), (1, 1), (0, 1)}


def test_levenberg_marquardts_step_ends_on_its_region_in_space():
    trace = solve("(1-x)^2 + 5(y-x^2)^2 + 3(z-y^2)^2", "levenberg-marquardt", (-1, 1, 0.5))
    (region,) = marks_of(trace, trace.rows[7], Ellipsoid, Role.REGION)
    (step,) = marks_of(trace, trace.rows[7], Arrow, Role.DIRECTION)
    radii = np.sqrt(region.shape.diagonal())
    assert np.linalg.norm(step.vector / radii) == pytest.approx(1, rel=1e-3)


def test_in_space_a_trust_region_is_a_ball_that_holds_its_model():
    trace = solve("(1-x)^2 + 5(y-x^2)^2 + 2(z-y)^2", "trust-region", (-1, 1, 0))
    stage = Stage([trace], View())
    view = picture_of(stage, 6, Rect(0, 0, 1280, 600), Style()).panes[0].projection
    marks = stage.marks(0, stage.moment(6))

    def lines_of(kind):
        drawing = Drawing(view)
        drawing.marks([mark for mark in marks if isinstance(mark, kind)], 1.0)
        lines = [each for each in drawing.finished().content if isinstance(each, Strokes)]
        return [each.segments.reshape(-1, 2) for each in lines]

    (region,) = (mark for mark in marks if isinstance(mark, Ellipsoid))
    (middle,), (*sections, rim) = view.pixels(region.centre[None]), lines_of(Ellipsoid)
    reach = np.linalg.norm(rim - middle, axis=1)
    assert np.ptp(reach) < 1e-6 and len(sections) == 3
    inside = np.vstack([*sections, *lines_of(Quadratic)])
    assert 0.9 < np.linalg.norm(inside - middle, axis=1).max() / reach[0] <= 1 + 1e-9


def test_an_interior_point_that_is_outside_says_so():
    ball = "min x + 2y + z^2 - z s.t. x^2 + y^2 + z^2 <= 4, y >= -1"
    trace = solve(ball, "interior-point", (1, 0.5, 1))
    outside = [trace.problem.violation(trace.steps[i].x) > 1e-7 for i in trace.rows]
    said = ["broken" in trace.caption(i) or "infeasible" in trace.caption(i) for i in trace.rows]
    assert any(outside) and said == outside


def test_an_unbounded_programme_ends_on_its_ray():
    ray, arrow = final_marks(solve("max x + y s.t. x - y <= 1, x, y >= 0", "lp-simplex", (0, 0)))
    assert ray.points[0].tolist() == [1, 0] and ray.points[1, 1] > 1e3
    assert arrow.vector[0] == arrow.vector[1] > 0


def test_a_film_tells_why_the_simplex_stops():
    statement = "max 3x + 5y s.t. x <= 4, 2y <= 12, 3x + 2y <= 18, x, y >= 0"
    stage = Stage([solve(statement, "lp-simplex", (0, 0))], View())
    scenes = Story(stage, 0, stage.timeline.length, None).scenes
    assert scenes[-2].words.caption.startswith("No edge improves")


def test_frank_wolfes_gap_is_the_fall_along_its_arrow():
    trace = solve(
        "min (x-2)^2 + (y-2)^2 s.t. x + 2y <= 4, x, y >= 0", "frank-wolfe", (0, 0), max_iterations=2
    )
    (arrow,) = marks_of(trace, trace.rows[1], Arrow, Role.GRADIENT)
    assert arrow.vector == pytest.approx([2, 2]) and arrow.label.endswith("gap 16")


@pytest.mark.parametrize("method", ["particle-swarm", "annealing", "differential-evolution"])
def test_the_camera_frames_the_one_that_is_followed(method):
    trace = solve(WELLS, method, (3, 2), max_iterations=60)
    stage = Stage([trace], View())
    shares = []
    for stop in range(5, 45):
        view, arrows = stage.camera(stop), marks_of(trace, stage.moment(stop).index, Arrow)
        assert all(view.holds(np.array([a.tail, a.head])).all() for a in arrows)
        shares.append(max(np.linalg.norm(a.vector) for a in arrows) / (2 * view.half.min()))
    assert np.median(shares) > 0.1
