"""The curves of the data pane, and the landscape of a long table."""

import numpy as np
import pytest

import optviz
from optviz.core.marks import Batch, Role
from optviz.core.tabular.table import Table
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec, View
from optviz.experiment.solving import solve_experiment
from optviz.scene.charts.chart import Chart
from optviz.scene.charts.data.curves import boundary, graph
from optviz.scene.charts.data.scatter import Kind
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import landscape_and_data
from optviz.scene.layout.picture import Pose, picture_of
from optviz.scene.model.sketch import sharpened
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.lettering import box_of
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import Cached, Dots, Rect, Strokes, Text
from optviz.scene.theme import LIGHT, Style

RECT = Rect(0, 0, 1000, 500)
CHART = Chart(RECT, (-1.0, 1.0), (-2.0, 2.0), Style())
U, W, NOISE = np.random.default_rng(0).normal(size=(3, 2000))


def staged(objective, rows=40, **columns):
    data = Table({name: values[:rows] for name, values in columns.items()})
    problem = ProblemSpec(objective, start=(0.5, -0.5), data=data)
    return Stage(solve_experiment(Experiment(problem, (RunSpec("bfgs"),))), View())


@pytest.mark.parametrize("model", [lambda x: 0.01 / (x - 0.3), lambda x: np.sign(x - 0.3)])
def test_no_line_crosses_a_pole_or_a_jump(model):
    x, y = graph(model, CHART)
    joined = np.isfinite(y[:-1] + y[1:])
    assert not ((x[:-1] < 0.3) & (x[1:] > 0.3) & joined).any()
    assert joined.sum() > 300


def test_a_steep_curve_is_whole_and_a_root_reaches_the_end_of_its_domain():
    assert np.isfinite(graph(lambda x: np.tanh(900 * x), CHART)[1]).all()
    with np.errstate(invalid="ignore"):
        _, y = graph(lambda x: np.sqrt(x - 0.3), CHART)
    assert np.nanmin(y) < 1e-3


def test_a_curve_of_fewer_points_is_within_half_a_pixel():
    x, y = graph(lambda x: np.sin(5 * x), CHART)
    fine = np.linspace(-1, 1, 2000)
    assert len(x) < 150
    assert np.abs(np.interp(fine, x, y) - np.sin(5 * fine)).max() * CHART.rect.height / 4 < 0.5


def test_a_pole_is_no_decision_boundary():
    x, y = boundary(lambda u, v: (u + 0.5) / (u - 0.3), CHART)
    assert x[np.isfinite(y)] == pytest.approx(-0.5, abs=1e-3)


@pytest.mark.parametrize(
    "objective",
    ["y ~ 1/(1 + exp(-a u - b w))", "mean(log(1 + exp(a u + b w)) - y (a u + b w))"],
)
def test_the_boundary_is_where_both_classes_are_as_likely(objective):
    stage = staged(objective, u=U, w=W, y=1.0 * (U + W + NOISE > 0))
    plot = picture_of(stage, stage.timeline.length, RECT, Style()).data
    (a, b), (u, w) = plot.present, plot.curve(plot.present)
    assert plot.scatter.kind is Kind.CLASSES
    assert len(u) > 20
    assert a * u + b * w == pytest.approx(0, abs=0.01)


def test_the_curve_glides_with_the_step_and_the_axes_hold_still():
    stage = staged("y ~ a u + b", u=U, y=3 * U + NOISE)
    first, between, second = (picture_of(stage, t, RECT, Style()).data for t in (0, 0.6, 1))
    assert first.chart == between.chart == second.chart
    assert between.present == pytest.approx(stage.traces[0].path[:2].mean(axis=0))


def test_a_batch_has_its_own_contour_through_the_iterate():
    stage = staged("y ~ a u + b", u=U, y=3 * U + NOISE)
    rows, start = np.array([1, 5, 8, 13]), stage.traces[0].path[0]
    view = picture_of(stage, 0, RECT, Style(), Pose()).panes[0].projection
    drawing = Drawing(view)
    drawing.marks([Batch(rows, start)], 1.0)
    ink = Style().theme.ink(Role.BATCH)
    (ring,) = (s for s in drawing.finished().content if getattr(s, "colour", None) == ink)
    batch = stage.problem.fit.batch(rows)
    values = [batch.value(view.pick(*pixel)) for pixel in ring.segments[:, :2]]
    assert values == pytest.approx([batch.value(start)] * len(values), rel=1e-3)


def test_a_sketch_has_its_minimum_at_the_answer():
    stage = staged("y ~ a u + b", 2000, u=U, y=3 * U + NOISE)
    sketch, (trace,) = stage.drawn_problem.objective, stage.traces
    assert sketch.cost < trace.problem.objective.cost / 5
    assert sketch.value(trace.x) == pytest.approx(trace.f)
    assert all(
        sketch.value(trace.x + d) > trace.f for d in 1e-3 * np.vstack([np.eye(2), -np.eye(2)])
    )


def test_a_sharpened_sketch_is_right_between_its_points_and_tame_beside_a_pole():
    t = np.abs(U)
    stage = staged("y ~ a exp(t/b)", 2000, t=t, y=2 * np.exp(-t) + 0.1 * NOISE)
    sketch, exact = stage.drawn_problem.objective, stage.problem.objective
    sharp = sharpened(sketch, stage.plane(0), Box((2.0, -0.93), (2.0, 2.0)))
    points = [2 + 0.3 * U[:50], -1.5 + 0.2 * W[:50]]
    assert sharp.values(points) == pytest.approx(exact.values(points), rel=1e-3)
    assert sketch.values(points) != pytest.approx(exact.values(points), rel=1e-2)
    beside = [np.full(50, 2.0), np.linspace(-0.4, -0.01, 50)]
    assert sharp.values(beside) == pytest.approx(exact.values(beside), rel=0.3)


@pytest.mark.parametrize("model", ["a u + b", "a u + b + c u^2", "a u + b + c u^2 + d u^3"])
@pytest.mark.parametrize("rect", [Rect(0, 0, 596, 520), Rect(0, 0, 1280, 540)])
def test_the_data_have_about_half_the_picture_and_lie_over_the_curve(model, rect):
    problem = ProblemSpec(f"y ~ {model}", data=Table({"u": U[:30], "y": W[:30]}))
    stage = Stage(solve_experiment(Experiment(problem, (RunSpec("gauss-newton"),))), View())
    _, data = landscape_and_data(stage, rect)
    assert data.width * data.height >= 0.449 * rect.width * rect.height
    assert isinstance(picture_of(stage, 0, rect, Style()).primitives[-1], Dots)


def test_in_a_nearly_square_picture_the_data_have_its_whole_width():
    stage, rect = staged("y ~ a u + b", u=U, y=W), Rect(0, 0, 596, 520)
    assert picture_of(stage, 0, rect, Style()).data.chart.rect.width > 500


def test_while_the_start_is_dragged_only_its_curve_is_drawn_anew():
    def dragged_to(start, y):
        problem = ProblemSpec("y ~ a u + b", start=start, data=Table({"u": U[:40], "y": y[:40]}))
        traces = solve_experiment(Experiment(problem, (RunSpec("gauss-newton"),)))
        stage = Stage(traces, View())
        picture = picture_of(stage, stage.timeline.length, RECT, Style(), Pose(grabbed=True))
        return stage, *picture.primitives[-2:]

    drawn = [dragged_to((1.0, 0.0), W), dragged_to((0.5, 0.2), W), dragged_to((1.0, 0.0), NOISE)]
    _, (first, second, other), curves = zip(*drawn, strict=True)
    assert first.key == second.key != other.key
    assert [curve.dash for curve in curves] == ["dash"] * 3
    assert not np.array_equal(curves[0].segments, curves[1].segments)


def test_rows_that_pile_up_near_zero_get_a_log_axis():
    w = np.geomspace(10, 1e6, 21)
    problem = optviz.problem(
        "g ~ a/sqrt(1 + (w/c)^2)", data={"w": w, "g": 1 / np.hypot(1, w / 1500)}
    )
    stage = Stage([optviz.solve(problem)], View())
    plot = picture_of(stage, stage.timeline.length, Rect(0, 0, 1280, 600), Style(LIGHT, 1)).data
    gaps = np.diff(plot.pixels(plot.rows)[:, 0])
    assert gaps == pytest.approx(gaps.mean())
    assert np.interp(np.log10(w), *plot.curve(plot.present)) == pytest.approx(
        problem.fit.observed, abs=0.003
    )
    assert plot.dragged(4, gaps[0], 0)["w"] == pytest.approx(w[5], rel=0.02)
    assert plot.dragged(4, 0, 20)["w"] == w[4]


@pytest.mark.parametrize(
    ("loss", "has_bars"),
    [
        ("((v - a t - b)/s)^2", True),
        ("(v - a t - b)^2/s^2", True),
        ("abs(v - a t - b)/s", True),
        ("abs((v - a t - b)/s)", True),
        ("(v - a t - b)^2/s", False),
        ("s (v - a t - b)^2", False),
        ("((v - a t - b)/v)^2", False),
        ("((v - a t - b)/2)^2", False),
    ],
)
def test_only_errors_that_divide_the_residuals_are_drawn_as_bars(loss, has_bars):
    errors = 0.2 + 0.1 * np.abs(W)
    stage = staged(f"sum({loss})", 10, t=U, v=9 + U + 0.3 * NOISE, s=errors)
    plot = picture_of(stage, 0, RECT, Style()).data
    bars = plot.error_bars(cap=4)
    assert len(bars) == (30 if has_bars else 0)
    if has_bars:
        per_pixel = np.ptp(plot.chart.up) / plot.chart.rect.height
        assert (bars[:10, 1] - bars[:10, 3]) * per_pixel == pytest.approx(2 * errors[:10])


def test_a_dose_of_zero_has_a_place_on_a_log_axis():
    dose = np.array([0, *np.geomspace(0.01, 100, 9)])
    problem = optviz.problem("r ~ a/(1 + dose/c)", data={"dose": dose, "r": 9 / (1 + dose)})
    stage = Stage([optviz.solve(problem)], View())
    picture = picture_of(stage, stage.timeline.length, Rect(0, 0, 1280, 600), Style(LIGHT, 1))
    plot, places = picture.data, picture.data.pixels(picture.data.rows)[:, 0]
    assert np.diff(places).min() > 35 and plot.chart.rect.left < places[0]
    under = [each for each in written(picture.primitives) if each.y > plot.chart.rect.bottom]
    ticks = {each.text: each.x for each in under if each.x > plot.chart.rect.left}
    assert [ticks[label] for label in ("0", "0.01", "1", "100")] == pytest.approx(
        places[[0, 1, 5, 9]]
    )
    assert plot.dragged(0, places[5] - places[0], 0)["dose"] == pytest.approx(1, rel=0.03)


def written(primitives):
    for each in primitives:
        if isinstance(each, Cached):
            yield from written(each.build())
        elif isinstance(each, Text):
            yield each


def flattened(primitives):
    for each in primitives:
        inner = each.build() if isinstance(each, Cached) else getattr(each, "content", None)
        yield from [each] if inner is None else flattened(inner)


def drawn_at_the_end(spec, method=None):
    stage = Stage(solve_experiment(Experiment(spec, (RunSpec(method),))), View())
    picture = picture_of(stage, stage.timeline.length, RECT, Style())
    return picture, list(flattened(picture.primitives))


def test_a_moved_point_is_marked():
    data = Table({"t": U[:9], "v": W[:9]}).with_values(4, {"v": 0.5})
    picture, drawn = drawn_at_the_end(ProblemSpec("v ~ a + b t", data=data))
    (marked,) = (each for each in drawn if isinstance(each, Dots) and each.shape == "diamond")
    assert marked.points == pytest.approx(picture.data.pixels(np.array([4])))


def test_unknowns_of_unlike_size_each_fill_their_axis_and_are_spelt_as_on_the_card():
    t = np.array([0.1, 0.2, 0.5, 1, 2, 5, 10])
    data = Table({"t": t, "v": 10 * t / (1 + t) + 0.1 * NOISE[:7]})
    picture, drawn = drawn_at_the_end(ProblemSpec("v ~ V0 t/(kappa + t)", data=data))
    assert sorted(picture.panes[0].projection.box.half)[0] < 1.5
    assert {"κ", "V₀"} <= {each.text for each in drawn if isinstance(each, Text)}


def test_a_long_run_on_batches_does_not_blot_out_the_minimum():
    data = Table({"t": np.arange(12.0), "v": np.arange(12.0) + 4 * NOISE[:12]})
    picture, drawn = drawn_at_the_end(ProblemSpec("v ~ a + b t", data=data), "sgd")
    right = picture.panes[0].projection.rect.right
    lines = [s for s in drawn if isinstance(s, Strokes) and (s.segments[:, 0] <= right).all()]
    longest = max((s for s in lines if s.colour[:3] == LIGHT.ink(Role.PATH)[:3]), key=count_of)
    assert count_of(longest) > 300 and longest.colour.alpha < 50


def count_of(strokes):
    return len(strokes.segments)


def test_an_ordinary_unknown_beside_a_vast_one_keeps_its_own_scale():
    t = np.arange(0.0, 130, 10)
    data = Table({"t": 1900 + t, "v": 330 / (1 + 5 * np.exp(-0.03 * t)) + 3 * NOISE[:13]})
    picture, _ = drawn_at_the_end(ProblemSpec("v ~ K/(1 + A exp(-r t))", data=data))
    vast, ordinary = picture.panes[0].projection.box.half
    assert vast > 1e20 and ordinary < 1000


def test_long_names_stay_within_the_picture_and_apart():
    data = Table({"t": U[:20], "s": W[:20], "v": 1 + U[:20] + 2 * W[:20] + NOISE[:20]})
    model = "v ~ dissociation_inhibitor t + dissociation_substrate s + limiting_velocity"
    traces = solve_experiment(Experiment(ProblemSpec(model, data=data), (RunSpec(),)))
    stage = Stage(traces, View(kind="space"))
    drawn = flattened(picture_of(stage, stage.timeline.length, RECT, Style()).primitives)
    names = [each for each in drawn if isinstance(each, Text) and each.text.startswith("di")]
    assert len({each.text for each in names if "…" in each.text}) == 2
    assert all(box_of(each).left + 0.3 * each.size >= RECT.left for each in names)


def test_an_earlier_view_is_not_kept_if_it_would_cut_the_star():
    stage = staged("v ~ a + b t", t=U, v=W)
    x, start = stage.traces[0].x, stage.traces[0].path[0]
    tight = Box.around(np.array([x, start])).zoomed(1.01)
    assert Stage(stage.traces, View(), tight).home.holds(x, 0.88)
