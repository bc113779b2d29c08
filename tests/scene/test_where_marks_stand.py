"""Models, answers and boundaries are drawn where they are, and what a caption names is in view."""

import numpy as np
import pytest
from recompute import check_working
from support import marks_of

import optviz
from optviz.core.marks import Arrow, Contour, Quadratic, Role
from optviz.experiment.model import View
from optviz.scene.geometry import Box
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.focus import FILL
from optviz.scene.model.sampling import Grid, boundary
from optviz.scene.model.slices import Slice
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.marks import Drawing
from optviz.scene.overlay.runs import RunPicture
from optviz.scene.primitives import Dots, Rect, Strokes, Text
from optviz.scene.theme import Style

SQUARES = "min (x-1)^2+4(y-x^2)^2+(z-xy)^2+(x+y+z-2)^2"
POLYGON = "min (x-4)^2+2(y-3)^2+xy s.t. x+y<=4, -x+2y<=3, x-2y<=2, x,y>=0"
RIPPLES = "max sin(2x)cos(3y)-0.1(x^2+y^2) s.t. -3<=x<=3, -3<=y<=3"
START = (1.5, 0.75, 1.25)


def solve(statement, method, start, **options):
    return optviz.solve(optviz.problem(statement), method, start, **options)


def seen(trace, stop=None, detail="iteration"):
    """The main plot and the moment at a stop, or else at the verdict."""
    stage = Stage([trace], View(detail=detail))
    stop = stage.timeline.length if stop is None else stop
    view = picture_of(stage, stop, Rect(0, 0, 600, 500), Style()).panes[0].projection
    return view, stage.moment(stop)


def drawn(view, marks, kind):
    drawing = Drawing(view)
    drawing.marks(marks, 1.0)
    shapes = drawing.finished(drawing.label_offsets()).content
    return [shape for shape in shapes if isinstance(shape, kind)]


def words(view, moment):
    return {text.text for text in drawn(view, moment.trace.marks(moment.index), Text)}


@pytest.mark.parametrize("method", ["gauss-newton", "levenberg-marquardt"])
@pytest.mark.parametrize("iteration", [1, 2, 4])
def test_a_model_too_large_for_the_box_is_a_closed_surface_round_its_minimum(method, iteration):
    trace = solve(SQUARES, method, START)
    view, moment = seen(trace, iteration)
    rim = drawn(view, marks_of(trace, moment.index, Quadratic), Strokes)[-1].segments
    assert rim[0, :2] == pytest.approx(rim[-1, 2:])
    assert rim[:, :2].mean(axis=0) == pytest.approx(view.pixels(trace.path[iteration][None])[0])
    assert np.ptp(rim[:, :2], axis=0).min() > 50


def test_in_a_trust_region_in_space_the_contours_close_round_the_named_newton_point():
    trace = solve(SQUARES, "trust-region", START, radius=1.5)
    view, moment = seen(trace, 1)
    others, _ = drawn(view, marks_of(trace, moment.index, Quadratic), Strokes)
    inner = others.segments[:, :2] - view.pixels(trace.path[1:2])[0]
    distances = np.linalg.norm(inner, axis=1)
    near = inner[distances < 0.5 * np.ptp(view.pixels(trace.path[:2]), axis=0).max() + 15]
    assert len(set(np.arctan2(*near.T) // (np.pi / 4))) == 8
    assert "Newton" in words(view, moment)


@pytest.mark.parametrize(
    ("statement", "method", "answer"),
    [
        ("min (x-1)^8+(y-2)^8", "bfgs", (1, 2)),
        ("max 1-exp(-x)-exp(-y) s.t. x+y<=60", "sqp", (30, 30)),
    ],
)
def test_on_flat_ground_the_star_is_at_the_answer_and_the_path_ends_short(
    statement, method, answer
):
    trace = solve(statement, method, (1.5, 0.75))
    view, moment = seen(trace)
    drawing = Drawing(view)
    RunPicture(moment, [], moment.step.depth, None).draw_present(drawing)
    *_, end, star = (each for each in drawing.finished().content if isinstance(each, Dots))
    assert star.shape == "star"
    assert star.points == pytest.approx(view.pixels(np.array([answer], float)), abs=0.5)
    assert end.points == pytest.approx(view.pixels(trace.x[None]))


def test_on_flat_ground_the_contour_of_the_answer_passes_through_it():
    view, _ = seen(solve("max 1-exp(-x)-exp(-y) s.t. x+y<=60", "sqp", (1.5, 0.75)))
    answer = np.array([30.0, 30.0])
    (line,) = drawn(view, [Contour(answer, Role.ANSWER_CONTOUR)], Strokes)
    assert np.linalg.norm(line.segments[:, :2] - view.pixels(answer[None]), axis=1).min() < 4


def test_projected_gradients_stop_when_their_gain_is_lost_in_rounding():
    trace = solve(POLYGON, "projected-gradient", (0, 0))
    assert trace.status == "optimum" and trace.iterations == 11
    assert trace.x == pytest.approx([2, 2], abs=1e-7)
    assert "lost in rounding" in trace.caption(trace.rows[-1])
    assert not any("rises" in trace.caption(row) for row in trace.rows)


@pytest.mark.parametrize("iteration", [5, 6, 10])
def test_a_late_projected_step_shows_its_move_along_the_boundary(iteration):
    trace = solve(POLYGON, "projected-gradient", (0, 0))
    view, moment = seen(trace, iteration)
    before, after = view.pixels(trace.path[iteration - 1 : iteration + 1])
    assert np.linalg.norm(after - before) > 50
    assert words(view, moment) == {"move d", "to trial x − αg"}


def test_a_swarm_is_seen_from_no_further_than_its_box_or_its_arrows_need():
    stage = Stage([solve(RIPPLES, "particle-swarm", (2, 2), max_iterations=40)], View())
    assert stage.camera(8) == stage.home
    for stop in range(1, 40):
        heads = [arrow.head for arrow in marks_of(stage.traces[0], stage.moment(stop).index, Arrow)]
        needed = Box.around(np.vstack([stage.home.corners, heads])).half.max() / FILL
        assert stage.camera(stop).half.max() <= needed


def test_the_particle_that_is_followed_is_always_pulled_by_the_swarm():
    trace = solve(SQUARES, "particle-swarm", START, max_iterations=60)
    pulls = [marks_of(trace, row, Arrow, Role.SWARM_PULL)[0] for row in trace.rows[1:]]
    assert all(pull.vector.any() for pull in pulls)
    assert any("so watch particle" in trace.caption(row) for row in trace.rows)
    assert check_working(trace, 60)


def test_sqp_says_by_how_much_a_rejected_point_breaks_which_constraint():
    trace = solve("max x^2 y s.t. x^2+2y^2<=6, y>=x^2-2, x>=0", "sqp", (0.5, 0.5))
    (rejected,) = (mark for mark in trace.marks(4) if mark.role is Role.REJECTED)
    x, y = rejected.at
    assert rejected.label == f"broken by {x * x - 2 - y:.4g}"
    assert f"constraint 2 is {rejected.label}" in trace.caption(4)


def test_in_space_the_active_sets_multipliers_are_named():
    statement = "min (x-2)^2+2(y-1)^2+(z-3)^2+xz s.t. x+y+z<=3, x+2z<=4, x,y,z>=0"
    view, moment = seen(solve(statement, "active-set", (1, 0, 0)), 3, "move")
    assert words(view, moment) == {"g", "λ₄ = −4", "λ₅ = −4"}


@pytest.mark.parametrize(
    ("constraint", "half", "ends"),
    [
        ("y = sqrt(1-x^2)", 1.3, [(-1, 0), (1, 0)]),
        ("sqrt(x) + sqrt(y) = 5", 30, [(25, 0), (0, 25)]),
        ("sqrt(x - y) = x + y", 2, [(0, 0)]),
        ("sqrt(1 - x^2 - y^2) = x", 1.3, [(0, 1), (0, -1)]),
    ],
)
def test_a_curve_reaches_the_rim_of_its_domain(constraint, half, ends):
    problem = optviz.problem("x + y", [constraint])
    plane = Slice.of_variables(np.zeros(2), range(2), problem.variables)
    grid = Grid(plane, Box.of(np.zeros(2), np.full(2, half)), (150, 120))
    with np.errstate(all="ignore"):
        points = half * boundary(grid, problem.constraints[0].function).reshape(-1, 2)
    for end in ends:
        assert np.linalg.norm(points - end, axis=1).min() < 2 * half / 120
