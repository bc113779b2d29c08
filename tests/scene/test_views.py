"""Projection, depth order, slices, cameras and marks, against the mathematics."""

import numpy as np
import pytest
from support import example, solve, vector

import optviz
from optviz.core.marks import Curvature, Role
from optviz.experiment.model import View
from optviz.scene.geometry import clipped, ticks
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.run_marks import final_marks
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import (
    Bands,
    Cached,
    Clipped,
    Dots,
    Fill,
    Rect,
    Strokes,
    Text,
    text_width,
)
from optviz.scene.theme import LIGHT, Style
from optviz.scene.views.isosurface import isosurface
from optviz.scene.views.orbit import Orbit

RECT = Rect(0, 0, 800, 600)


def picture(trace, t=0, **view):
    stage = Stage(trace if isinstance(trace, list) else [trace], View(**view))
    return picture_of(stage, min(t, stage.timeline.length), RECT, Style())


def projection(trace, t=0, **view):
    return picture(trace, t, **view).panes[0].projection


def flattened(primitives, kind):
    found = []
    for each in primitives:
        inside = (
            each.build()
            if isinstance(each, Cached)
            else each.content
            if isinstance(each, Clipped)
            else each.fills()
            if isinstance(each, Bands)
            else ()
        )
        with np.errstate(all="ignore"):
            found += [each] * isinstance(each, kind) + flattened(inside, kind)
    return found


@pytest.mark.parametrize(
    ("name", "projections"),
    [
        ("double-well", ["ModelledCurve"]),
        ("rosenbrock", ["ContourProjection"]),
        ("ellipsoid", ["SpaceProjection", *["ContourProjection"] * 3]),
        ("wood", ["ContourProjection"]),
    ],
)
def test_the_view_suits_the_problem(name, projections):
    assert [type(pane.projection).__name__ for pane in picture(solve(name)).panes] == projections


def test_axes_have_equal_scales_and_pixels_map_back():
    flat = projection(solve("rosenbrock"))
    origin, right, up = flat.pixels(np.array([[0, 0], [1, 0], [0, 1.0]]))
    assert right[0] - origin[0] == pytest.approx(origin[1] - up[1])
    assert flat.pick(*right) == pytest.approx([1, 0])


def test_undefined_ground_is_blank_and_the_infeasible_side_is_dimmed():
    flat = projection(
        solve(optviz.problem("sqrt(x) + y^2", "y >= 0.5"), "sumt", [1, 1]), window=(0, 0, 2, 2)
    )
    *bands, dimmed = flattened([flat.backdrop()], Fill)
    left, level = flat.pixels(np.array([[0, 0.5]]))[0]
    assert min(band.points[:, 0].min() for band in bands) == pytest.approx(left, abs=4)
    assert dimmed.colour == LIGHT.dimming
    assert (dimmed.points[:, 1].min(), dimmed.points[:, 1].max()) == pytest.approx(
        (level, flat.rect.bottom), abs=0.01
    )


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("rosenbrock", "nelder-mead"),
        ("quadratic", "steepest-descent"),
        ("corner", "sumt"),
        ("helical-valley", "nelder-mead"),
    ],
)
def test_the_follow_camera_keeps_every_step_readable(name, method):
    trace = solve(name, method)
    stage = Stage([trace], View())
    for stop in range(1, stage.timeline.length):
        camera, before, after = stage.camera(stop), *trace.path[stop - 1 : stop + 1]
        assert camera.holds(np.array([before, after])).all()
        moved = np.abs(after - before).max()
        assert not 1e-5 < moved < 0.015 * camera.half.min()
    sizes = np.log([stage.camera(t).half[0] for t in np.arange(0, stage.timeline.length - 1, 0.01)])
    assert np.abs(np.diff(sizes)).max() < 0.1
    assert stage.camera(stage.timeline.length) == stage.camera(0)


@pytest.mark.parametrize("constraint", ["x^2 + y^2 <= 4", "x^2 + y^2 = 4"])
def test_the_overview_takes_in_a_bounded_feasible_set(constraint):
    home = Stage([solve(optviz.problem("x + y", constraint), start=[-1, -1])], View()).home
    assert home.holds(np.array([[2, 2], [-2, -2]])).all() and home.half.max() < 3.5


def test_the_worst_vertex_travels_through_the_centroid():
    trace = solve("himmelblau", "nelder-mead")
    places = []
    for t in (0.01, 0.55, 1):
        shown = picture(trace, t, follow=False)
        (moving,) = (
            dots
            for dots in flattened(shown.primitives, Dots)
            if dots.shape == "diamond" and dots.radius > 6
        )
        places.append(shown.panes[0].projection.pick(*moving.points[0]))
    worst, between, new = places
    assert (worst, new) == (pytest.approx(trace.path[0], abs=0.41), pytest.approx(trace.path[1]))
    share = (between - worst) / (new - worst)
    assert 0.2 < share[0] < 0.8 and share[0] == pytest.approx(share[1])


@pytest.mark.parametrize("method", ["nelder-mead", "powell", "cg-pr", "le", "bfgs"])
def test_labels_do_not_collide(method):
    stage = Stage([solve("rosenbrock", method)], View(hidden=("overview",)))
    for t in np.arange(0, 25, 0.25).tolist():  # in mid-move too
        shown = picture_of(stage, min(t, stage.timeline.length), RECT, Style())
        labels = [text for text in flattened(shown.primitives[-1:], Text) if text.bold]
        boxes = [
            Rect(
                label.x - text_width(label.text, label.size) / 2,
                label.y - label.size / 2,
                text_width(label.text, label.size),
                label.size,
            )
            for label in labels
        ]
        assert not any(a.overlap(b) for i, a in enumerate(boxes) for b in boxes[:i])


def test_marks_that_have_run_into_one_blot_are_not_labelled():
    trace = solve("rosenbrock", "nelder-mead")
    early, late = (picture(trace, t, follow=False).primitives[-1:] for t in (3, 100))
    assert len(flattened(early, Text)) >= 4 and not flattened(late, Text)


@pytest.mark.parametrize("orbit", [(-55, 32), (-20, 10), (40, 75), (130, -30)])
def test_no_tick_of_a_solid_view_is_cut_off(orbit):
    trace = solve("rosenbrock", "cg-pr")
    for t in range(0, 30, 3):
        seen = projection(trace, t, kind="surface", orbit=orbit)
        frame, texts = seen.viewport.frame, flattened([seen.backdrop()], Text)
        assert {"x", "y", "f"} <= {text.text for text in texts}
        assert all(
            frame.top <= text.y - text.size / 2 <= frame.bottom - text.size for text in texts
        )


def test_the_true_curvature_is_a_contour_of_the_hessians_quadratic():
    trace = solve("quadratic", "bfgs")
    flat, centre = projection(trace), vector(-1, 0)
    drawing = Drawing(flat)
    drawing.marks([Curvature(centre, 1.0, Role.HESSIAN)], 1)
    (ring,) = flattened([drawing.finished()], Strokes)
    offsets = np.array([flat.pick(*segment[:2]) for segment in ring.segments]) - centre
    assert np.einsum(
        "ij,jk,ik->i", offsets, trace.problem.hessian(centre), offsets
    ) == pytest.approx(1)


def test_a_hidden_layer_is_not_drawn():
    trace = solve("quadratic", "cg-fr")
    texts = [
        {t.text for t in flattened(picture(trace, 2, hidden=hidden).primitives[1:], Text)}
        for hidden in ((), ("memory",))
    ]
    assert texts[0] - texts[1] == {"αβd⁻"}


def test_the_landscape_morphs_between_penalties_unless_told_not_to():
    trace, outside = solve("one-wall", "exterior-penalty"), [np.array([2.0]), np.array([1.5])]
    heights = [
        float(projection(trace, t).viewport.drawn_function.values(outside)[0])
        for t in (1, 1.2, 1.4, 2)
    ]
    assert heights == sorted(set(heights)) and (heights[0], heights[-1]) == (4, 40)
    assert projection(trace, 2, penalised=False).viewport.drawn_function.values(outside) == 0


def test_at_a_solution_the_gradients_balance():
    pull, *pushes = final_marks(solve("corner", "sumt"))
    assert len(pushes) == 2
    assert pull.vector + sum(push.vector for push in pushes) == pytest.approx([0, 0], abs=1e-7)


def test_the_hessians_metric_makes_circles():
    trace = solve("quadratic", "cg-fr")
    flat = projection(trace, 3, conjugate=True)
    radii = np.hypot(
        *(flat.level_set(trace.problem.objective, 1.0)[:, :2] - flat.pixels(np.zeros((1, 2)))).T
    )
    assert len(radii) > 50 and radii == pytest.approx(radii.mean(), rel=1e-3)


def test_the_projection():
    orbit = Orbit(-90, 0, Rect(0, 0, 400, 400), 1, 0)
    origin, x, y, z = orbit.project(np.vstack([np.zeros(3), np.eye(3)]))
    assert (origin, y) == (pytest.approx([200, 200]), pytest.approx([200, 200]))
    assert x[0] > 200 > z[1] and (x[1], z[0]) == pytest.approx((200, 200))
    assert orbit.nearness(vector(0, -1, 0)) > orbit.nearness(vector(0, 1, 0))


@pytest.mark.parametrize("orbit", [(-55, 32), (100, 5), (170, 89)])
def test_faces_are_painted_from_back_to_front_and_stay_in_the_frame(orbit):
    solid = projection(solve("himmelblau"), kind="surface", orbit=orbit)
    quads, painted = solid.surface_mesh.quads, solid.faces().corners
    place_of = {corners.tobytes(): i for i, corners in enumerate(solid.orbit.project(quads))}
    ground = quads[[place_of[corners.tobytes()] for corners in painted]].mean(axis=1) * [1, 1, 0]
    assert (np.diff(solid.orbit.nearness(ground)) >= -1e-12).all()
    assert (painted >= 0).all() and (painted <= [800, 600]).all()


def test_a_ridge_hides_what_is_behind_it():
    trace = solve(optviz.problem("exp(-8y^2) + x^2/100"), "bfgs", [0.5, 1], max_iterations=0)
    solid = projection(trace, kind="surface", orbit=(-90, 10), window=(0, 0, 1, 1))
    for y, in_sight in ((-0.7, True), (0.7, False)):
        seen, hidden = solid.strokes(np.array([[-0.5, y]]), np.array([[0.5, y]]))
        assert (len(seen) > 0, len(hidden) > 0) == (in_sight, not in_sight)


def test_undefined_ground_is_a_hole_and_walls_rise():
    surface_mesh = projection(solve("entropy"), kind="surface").surface_mesh
    x, y = surface_mesh.points_at(surface_mesh.middles[:, :2])
    assert len(x) > 1000 and min(x.min(), y.min(), (1 - x - y).min()) > 0
    trace = solve("one-wall", "exterior-penalty", penalty=0.25)
    reliefs = [projection(trace, t, kind="surface", follow=False).surface_mesh for t in (1, 2, 3)]
    heights = [r.lifted(r.grid.box.normalised(np.array([[1.5, 1.5]])))[0, 2] for r in reliefs]
    assert heights == sorted(set(heights))


def test_an_isosurface_is_closed_and_on_its_level():
    x, y, z = np.meshgrid(*[np.linspace(-1, 1, 30)] * 3, indexing="ij")
    quads = isosurface(x**2 + 2 * y**2 + 3 * z**2 - 0.5)
    assert (quads**2 @ [1, 2, 3]) == pytest.approx(0.5, abs=0.01)
    assert (
        len(np.unique(quads.reshape(-1, 3), axis=0)) - len(quads) == 2
    )  # Euler, for a sphere of quads
    assert isosurface(np.full((4, 4, 4), np.nan)).shape == (0, 4, 3)


def test_space_has_the_level_surface_and_three_slices_through_the_iterate():
    trace = solve("ellipsoid", "cg-fr")
    space, *slices = (pane.projection for pane in picture(trace, 1).panes)
    assert space.level == trace.history[1]["f"]
    assert [each.plane.names for each in slices] == [("x", "y"), ("x", "z"), ("y", "z")]
    for each in slices:
        assert each.pick(*each.pixels(trace.path[1:2])[0]) == pytest.approx(trace.path[1])


@pytest.mark.parametrize("plane", [(2, 4), ()])
def test_a_slice_passes_through_the_iterate_and_says_so(plane):
    trace = solve("wood", "bfgs")
    shown = picture(trace, 6, plane=plane)
    flat = shown.panes[0].projection
    for x in trace.path[6:7] if plane else trace.path[4:7]:
        assert flat.plane.point(flat.plane.coordinates(x)) == pytest.approx(x)
    corner = flat.plane.point(flat.box.corners[0])
    assert flat.sampled.raw[0, 0] == pytest.approx(trace.problem.value(corner))
    assert any(
        text.text.startswith("Slice through the iterate")
        for text in flattened(shown.primitives, Text)
    )


def test_a_race_by_evaluations_is_fair():
    traces = [solve("rosenbrock", method) for method in ("nelder-mead", "bfgs", "powell")]
    timeline = Stage(traces, View(race_by="evaluations")).timeline
    for t in (3, 7, 30):
        for run, trace in enumerate(traces):
            moment, spent = timeline.moment(run, t), timeline.evaluations_at(t)
            assert trace.spent[moment.previous].f <= spent
            assert moment.finished or spent <= trace.spent[moment.index].f + 1e-6
    assert timeline.moment(1, 30).finished and not timeline.moment(0, 30).finished


def test_500_variables_make_a_picture():
    trace = solve(example("rosenbrock", 500), "cg-pr")
    for view in ({}, {"plane": ()}, {"kind": "space"}):
        assert flattened(picture(trace, 5, **view).primitives, Fill)


def test_clipping_keeps_its_digits_far_from_the_view():
    starts, ends = clipped(np.array([[-1e18, -0.5e18], [5, 5]]), np.array([[0.5, 0.25], [6, 7]]))
    assert np.hstack([starts, ends]).tolist() == [[-1, -0.5, 0.5, 0.25]]


def test_ticks_have_the_digits_that_tell_them_apart():
    assert [label for _, label in ticks(0.999985, 1.000015, 4)] == ["0.99999", "1", "1.00001"]


@pytest.mark.parametrize(
    ("objective", "kind"), [("x(4 - x)", "auto"), ("x(4 - x) - y^2", "surface")]
)
def test_when_maximising_f_is_a_peak_and_its_penalised_function_a_bowl(objective, kind):
    trace = optviz.solve(optviz.problem(objective, "x <= 1", maximize=True), "exterior-penalty")
    size = trace.problem.size

    def rise(penalised):
        """How much higher on the screen f's better side is drawn, seen from the side."""
        seen = projection(
            trace,
            1,
            kind=kind,
            penalised=penalised,
            window=(0.0,) * size + (0.5,) * size,
            orbit=(-90.0, 0.0),
        )
        worse, better = seen.place(np.array([[-0.5, 0.0], [0.5, 0.0]])[:, :size])
        return worse[1] - better[1]

    assert rise(penalised=False) > 10 and rise(penalised=True) < -10
