"""What a caption names can be found in the picture, even if it is far off, small or in a crowd."""

import numpy as np
import pytest
from support import marks_of

import optviz
from optviz.core.marks import Boundary, Destination, Ellipsoid, Point, Quadratic, Role
from optviz.experiment.model import View
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.labels import Label, draw_labels, draw_ties
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import Clipped, Dots, Fill, Rect, Strokes, Text
from optviz.scene.theme import LIGHT, Style

RECT = Rect(0, 0, 1280, 600)
TRIANGLE = "min (x-2.5)^2 + (y-0.8)^2 s.t. y >= 0, y <= x, 3x + 2y <= 15"
TETRAHEDRON = "min (x-1)^2 + (y-1.2)^2 + (z-1.5)^2 s.t. x + y + z <= 3, x, y, z >= 0"
WELLS = "min x^2 + y^2 - 3cos(3x) - 3cos(3y) s.t. -4 <= x <= 4, -4 <= y <= 4"


def solve(statement, method, start, **options):
    return optviz.solve(optviz.problem(statement), method, start, **options)


def seen(trace, row=None):
    """The main plot, the marks and all that lies over the plots, at an iteration or the verdict."""
    stage = Stage([trace], View(detail="iteration"))
    stop = stage.timeline.length if row is None else row
    picture = picture_of(stage, stop, RECT, Style())
    shapes = [s for part in picture.primitives if isinstance(part, Clipped) for s in part.content]
    return picture.panes[0].projection, stage.marks(0, stage.moment(stop)), shapes


def words(shapes):
    return [shape.text for shape in shapes if isinstance(shape, Text)]


def drawn(view, mark, kind):
    drawing = Drawing(view)
    drawing.marks([mark], 1.0)
    return [shape for shape in drawing.finished().content if isinstance(shape, kind)]


def direction(vector):
    return vector / np.linalg.norm(vector)


def test_an_interior_point_step_from_outside_tells_of_the_violation_and_not_the_gap():
    trace = solve("min (x-2)^2 + (y-2)^2 s.t. x + y <= 2, x, y >= 0", "interior-point", (4, 3))
    outside, entering, inside = (trace.caption(row) for row in trace.rows[1:4])
    assert outside.startswith("From outside") and "gap" not in outside
    assert outside.endswith(f"the violation falls from 5 to {trace.path[1].sum() - 2:.4g}.")
    assert not marks_of(trace, trace.rows[1], Boundary)  # the step is cut far from any boundary
    assert entering.startswith("From outside") and "now feasible" in entering
    assert "further along" not in entering and "outside" not in inside and "gap falls" in inside


def test_an_interior_point_that_leaves_by_a_straight_wall_does_not_call_it_curved():
    trace = solve("min (x+2)^2 + y^2 s.t. x >= 0", "interior-point", (0, 1), mu=0.001)
    assert trace.path[1][0] < 0
    assert trace.caption(trace.rows[1]).endswith(
        f"a constraint is now broken by {-trace.path[1][0]:.2g}, though its slack is positive."
    )


@pytest.mark.parametrize(
    ("statement", "start", "vertices"),
    [
        (TRIANGLE, (3, 3), [[0, 0], [5, 0], [3, 3]]),
        (TETRAHEDRON, (0, 0, 0), [[0, 0, 0], [3, 0, 0], [0, 3, 0], [0, 0, 3]]),
    ],
)
@pytest.mark.parametrize("row", [20, 21, 50])
def test_a_late_frank_wolfe_step_points_to_its_vertex(statement, start, vertices, row):
    trace = solve(statement, "frank-wolfe", start, max_iterations=60)
    (view, marks, shapes), x = seen(trace, row), trace.path[row - 1]
    vertex = min(vertices, key=lambda v: trace.problem.gradient(x) @ v)
    (mark,) = (each for each in marks if isinstance(each, Destination))
    assert mark.at == pytest.approx(vertex) and not view.spot(mark.at)
    assert f"to vertex v = {tuple(vertex)}" in words(shapes)
    (head,), (here, there) = drawn(view, mark, Fill), view.pixels(trace.path[row - 1 : row + 1])
    assert direction(head.points[1] - here) == pytest.approx(direction(there - here), abs=1e-6)
    ink = LIGHT.ink(Role.VERTEX)
    assert any(isinstance(s, Dots) and s.colour == ink for s in shapes)  # in the overview


@pytest.mark.parametrize(
    ("method", "labels"),
    [
        ("annealing", {"walker w": "w", "reach C": "C"}),
        ("differential-evolution", {"member p": "p", "trial u": "u", "F(b − c)": "F(b − c)"}),
        ("particle-swarm", {"new x": "x", "old x": "x"}),
        ("cma-es", {"old m": "m", "new m": "m", "new σ²C": "σ²C"}),
    ],
)
def test_a_global_searchs_labels_are_the_symbols_of_its_pseudo_code(method, labels):
    trace = solve(WELLS, method, (3, 2), max_iterations=12)
    _, marks, shapes = seen(trace, 8)
    said = [getattr(mark, "label", "") for mark in marks]
    for label, symbol in labels.items():
        assert any(each.startswith(label) for each in said)
        assert symbol in trace.method.code_text()
    assert not {"x₀", "x₁", "x₂", "x₃"} & set(words(shapes))


def test_the_mutant_is_where_the_labelled_members_put_it():
    trace = solve(WELLS, "differential-evolution", (3, 2), max_iterations=8)
    for row in trace.rows[1:]:
        at = {mark.label: mark.at for mark in marks_of(trace, row, Point)}
        mutant = at["mutant v"] if "mutant v" in at else at["trial u = v"]
        assert mutant == pytest.approx(at["a"] + trace.method.weight * (at["b"] - at["c"]))


@pytest.mark.parametrize(("offset", "count"), [((0, 20), 0), ((0, 60), 1)])
def test_only_a_label_that_is_far_from_its_mark_is_tied_to_it(offset, count):
    labels = [Label(np.array([100.0, 100.0]), "p", LIGHT.text)]
    ties = draw_ties(labels, draw_labels(labels, {"p": offset}, Style()), Style())
    assert [tie.segments.tolist() for tie in ties] == [[[100, 100, 100, 160]]] * count


def test_in_space_sqps_model_is_rings_of_equal_value_on_the_plane_that_holds_it():
    ball = "min (x-2)^2 + 2(y-2)^2 + 3(z-1)^2 + x y s.t. x^2 + y^2 + z^2 <= 2"
    trace = solve(ball, "sqp", (-0.5, 0.5, -0.5))
    view, marks, shapes = seen(trace, 5)
    (model,) = (mark for mark in marks if isinstance(mark, Quadratic))
    normal = direction(trace.path[4])
    assert direction(model.gradient) == pytest.approx(-normal, abs=1e-6)
    assert "model on the plane" in words(shapes)

    axes = view.box.half.min() * np.linalg.svd(normal[None])[2][1:]
    centre, *ends = view.place(view.normalised(np.vstack([model.centre, model.centre + axes])))
    pieces = drawn(view, model, Strokes)[-1].segments
    rim = pieces[1:, :2][np.abs(pieces[1:, :2] - pieces[:-1, 2:]).max(axis=1) < 1e-6]  # not cut
    rises = model.rise(model.centre + (rim - centre) @ np.linalg.inv(ends - centre) @ axes)
    assert len(rim) > 20 and rises.min() > 0 and rises == pytest.approx(rises[0], rel=1e-4)


def test_in_space_a_damped_model_touches_the_region_where_the_step_ends():
    trace = solve("(1-x)^2 + 5(y-x^2)^2 + 3(z-y^2)^2", "levenberg-marquardt", (-1, 1, 0.5))
    _, marks, shapes = seen(trace, 4)
    (model,) = (mark for mark in marks if isinstance(mark, Quadratic))
    (region,) = (mark for mark in marks if isinstance(mark, Ellipsoid))
    assert model.stopped_at == pytest.approx(trace.path[4])
    outwards = np.linalg.solve(region.shape, model.stopped_at - region.centre)
    assert direction(model.about(model.stopped_at).gradient) == pytest.approx(-direction(outwards))
    assert {"model", "trust region"} <= set(words(shapes))


def test_a_small_multiplier_shows_its_direction_beyond_the_star():
    trace = solve("min (x-3)^2 + (y-1.1)^2 s.t. x <= 1, y <= 1", "active-set", (0, 0))
    view, _, shapes = seen(trace)
    assert {"λ₁∇c₁", "λ₂∇c₂ (short)"} <= set(words(shapes))
    (line,) = (s.segments[0] for s in shapes if isinstance(s, Strokes) and s.dash == "dot")
    assert line[:2] == pytest.approx(view.pixels(trace.x[None])[0])
    assert direction(line[2:] - line[:2]) == pytest.approx([0, 1])  # down the screen


def test_of_many_multipliers_only_the_three_longest_are_named():
    walls = "x + y <= 0, x - y + z <= 0, x + 2y + w <= 0, 2x - y + u <= 0, x + v <= 0"
    # The centre is 5, 4, 3, 0.2 and 0.1 times the walls' normals, added up.
    bowl = "(x-12.5)^2 + (y-6.8)^2 + (z-4)^2 + (w-3)^2 + (u-0.2)^2 + (v-0.1)^2"
    problem = optviz.problem(f"min {bowl} s.t. {walls}", unknowns=["x", "y", "z", "w", "u", "v"])
    *_, shapes = seen(optviz.solve(problem, "active-set", [-1, 0, 0, 0, 0, 0]))
    assert sorted(word for word in words(shapes) if "λ" in word) == ["λ₁∇c₁", "λ₂∇c₂", "λ₃∇c₃"]
