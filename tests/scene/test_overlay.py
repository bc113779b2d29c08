"""Models, arrows and labels, as they are drawn."""

import numpy as np
import pytest
from support import marks_of, solve, vector

import optviz
from optviz.core.marks import Arrow, Quadratic, Role
from optviz.experiment.model import View
from optviz.scene.layout.modelled_curve import ModelledCurve
from optviz.scene.layout.picture import picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.arrows import fitted_vectors
from optviz.scene.overlay.labels import Label, are_clear, choose_offsets
from optviz.scene.overlay.marks import Drawing
from optviz.scene.overlay.models.conics import conic
from optviz.scene.primitives import Dots, Rect, Strokes, Text
from optviz.scene.theme import LIGHT, Style

RECT, STYLE = Rect(0, 0, 900, 600), Style()
QUARTIC = "x^4 + x y + (1 + y)^2"


def first_step(statement, start, **view):
    """Newton's first model, and the main plot's projection."""
    trace = solve(optviz.problem(statement), "newton", start)
    projection = picture_of(Stage([trace], View(**view)), 1, RECT, STYLE).panes[0].projection
    return marks_of(trace, trace.rows[1], Quadratic)[0], projection


def drawn(projection, marks, kind):
    drawing = Drawing(projection)
    drawing.marks(marks, 1.0)
    return [s for s in drawing.finished(drawing.label_offsets()).content if isinstance(s, kind)]


def distance(pixel, segments):
    start, along = segments[:, :2], segments[:, 2:] - segments[:, :2]
    share = ((pixel - start) * along).sum(axis=1) / (along * along).sum(axis=1).clip(1e-12)
    return np.hypot(*(start + share.clip(0, 1)[:, None] * along - pixel).T).min()


@pytest.mark.parametrize(
    ("hessian", "arcs"),
    [
        ([[2, 1], [1, 3]], 2),
        ([[1e4, 9999], [9999, 1e4]], 2),
        ([[2, 0], [0, -1]], 2),
        ([[-2, 0], [0, 1]], 2),
        ([[2, 0], [0, 0]], 2),
        ([[0, 0], [0, 0]], 1),
    ],
)
def test_a_conic_is_the_models_contour(hessian, arcs):
    model = Quadratic(vector(1, 2), 7.0, vector(0.3, -0.2), np.array(hessian, dtype=float))
    curves = conic(model, 0.0, 1.5)
    assert len(curves) >= arcs
    assert model.rise(np.vstack(curves)) == pytest.approx(0, abs=1e-9)
    assert min(distance(model.centre, np.hstack([c[:-1], c[1:]])) for c in curves) < 2e-3


@pytest.mark.parametrize(
    ("statement", "start", "view"),
    [
        ("x^4/4 - x^2 + x/4", [2.2], {}),
        ("max x exp(-x)", [0.2], {}),
        (QUARTIC, [1.5, 1], {}),
        (QUARTIC, [0.1, 1], {}),
        (QUARTIC, [1.5, 1], {"conjugate": True}),
        (QUARTIC, [1.5, 1], {"kind": "surface"}),
        (f"max -({QUARTIC})", [1.5, 1], {"kind": "surface"}),
        (f"{QUARTIC} + exp(z) - 2z", [1.5, 1, 1.5], {}),
        (f"{QUARTIC} + exp(z) - 2z", [0.1, 1, 1.5], {}),
    ],
)
def test_the_drawn_model_passes_through_the_iterate(statement, start, view):
    model, projection = first_step(statement, start, **view)
    lines = np.vstack([strokes.segments for strokes in drawn(projection, [model], Strokes)])
    assert distance(projection.pixels(model.centre[None])[0], lines) < 1


def test_the_ring_is_at_newtons_point_and_is_named_in_the_users_sense():
    model, projection = first_step(f"max -({QUARTIC})", [1.5, 1], window=(1, -1.5, 1, 1))
    newtons = model.centre - np.linalg.solve([[27, 1], [1, 2]], [14.5, 5.5])
    (ring,) = drawn(projection, [model], Dots)
    assert ring.points == pytest.approx(projection.pixels(newtons[None]))
    assert [text.text for text in drawn(projection, [model], Text)] == ["model's maximum"]


def test_on_a_slice_the_contour_is_of_the_model_within_the_slice():
    statement = f"{QUARTIC} + exp(z) - 2z + x z"
    model, projection = first_step(statement, [1.5, 1, 1.5], kind="contours", plane=(1, 3))
    loudest = max(drawn(projection, [model], Strokes), key=lambda strokes: strokes.width)
    points = np.array([projection.pick(x, y) for x, y in loudest.segments[:, :2]])
    depth = -model.rise(model.stationary_point())
    assert model.rise(points) == pytest.approx(0, abs=5e-3 * depth)


def test_a_model_of_another_function_is_not_drawn_on_the_graph():
    model, projection = first_step("x^4/4 - x^2 + x/4", [2.2])
    other = Quadratic(model.centre, model.value + 0.1, model.gradient, model.hessian)
    assert not drawn(projection, [other], Strokes)


@pytest.mark.parametrize("place", [0.0, 0.7, 0.9])
def test_free_arrows_fit_the_view_and_keep_their_proportions(place):
    _, projection = first_step(QUARTIC, [1.5, 1])
    tail = projection.box.centre + place * projection.box.half
    arrows = [Arrow(tail, v, Role.NORMAL, free=True) for v in (vector(3, 4), vector(-6, 1))]
    first, second = fitted_vectors(arrows, projection).values()
    assert first / [3, 4] == pytest.approx(second / [-6, 1])
    pixels = projection.pixels(np.array([tail, tail + first, tail + second]))
    assert len(pixels) == 3 and np.hypot(*(pixels[1] - pixels[0])) > 15


def test_labels_keep_off_markers_reserved_places_and_one_another():
    random, reserved, placed = np.random.default_rng(0), Rect(460, 200, 200, 95), 0
    for _ in range(30):
        markers = np.column_stack([RECT.centre + random.normal(0, 35, (6, 2)), np.full(6, 8)])
        labels = [Label(m[:2], f"mark {i}", STYLE.theme.text) for i, m in enumerate(markers[:3])]
        offsets = choose_offsets(labels, np.zeros((0, 2)), RECT, STYLE, markers, [reserved])
        places = [each.place(offsets[each.text], STYLE) for each in labels if each.text in offsets]
        for i, place in enumerate(places):
            assert not any(map(place.overlap, [reserved, *places[:i]]))
            assert not any(place.inset(-4, -4, -4, -4).contains(x, y) for x, y, _ in markers)
        placed += len(places)
    assert placed > 70


def test_on_unlike_axes_gradients_still_balance_and_are_square_to_their_curves():
    _, projection = first_step(QUARTIC, [1.5, 1], window=(0, 0, 100, 1), equal_scale=False)
    at, gradients = vector(0, 0), [vector(1, 200), vector(1, 50), vector(-2, -250)]
    arrows = [Arrow(at, gradient, Role.NORMAL, free=True) for gradient in gradients]
    vectors = np.array([*fitted_vectors(arrows, projection).values()])
    assert vectors.sum(axis=0) == pytest.approx(0, abs=1e-9)
    tail, tip, along = projection.pixels(np.array([at, vectors[0], [20, -0.1]]))
    assert (tip - tail) @ (along - tail) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("statement", ["sqrt(1 + x^2)", "max -sqrt(1 + x^2)"])
def test_the_graph_makes_room_for_the_parabolas_vertex(statement):
    trace = solve(optviz.problem(statement), "newton", [0.9])
    stage = Stage([trace], View(window=(0, 1)))
    viewport = picture_of(stage, 1, RECT, STYLE).panes[0].projection.viewport
    vertex = trace.problem.sign * 1.81**0.5 * (1 - 0.81 / 2)  # f − f′²/2f″
    low, high = ModelledCurve(viewport, stage, 1).height_range
    assert low < vertex < high
    low, high = ModelledCurve(viewport, stage, 0).height_range
    assert not low < vertex < high


def test_labels_stay_where_they_were_while_that_is_clear():
    style, rect = Style(LIGHT, 1), Rect(0, 0, 400, 300)
    label = Label(np.array([200.0, 150.0]), "start", LIGHT.text)
    offsets = choose_offsets([label], np.zeros((0, 2)), rect, style)
    place = label.place(offsets["start"], style)
    assert are_clear([label], offsets, rect, style, [], [])
    assert not are_clear([label], offsets, rect, style, [(*place.centre, 5)], [])
    assert not are_clear([label], offsets, rect, style, [], [place])
    assert not are_clear([label._replace(at=np.array([399.0, 1.0]))], offsets, rect, style, [], [])
    assert not are_clear([label._replace(text="minimum")], offsets, rect, style, [], [])
