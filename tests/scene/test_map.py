"""The map: its levels, its words, its legend and its path."""

from decimal import Decimal
from functools import cache

import numpy as np
import pytest

import optviz
from optviz.core.marks import Role
from optviz.experiment.model import View
from optviz.report.notation import symbol
from optviz.scene.layout.picture import Pose, picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Bands, Cached, Clipped, Fill, Rect, Strokes, Text
from optviz.scene.theme import LIGHT, Style
from optviz.scene.views.projection import Motion

ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"
PROGRAM = "max 3x + 5y st\nwood: x <= 4\n2y <= 12 (labour)\ng3: 3x + 2y <= 18\nx >= 0\ny >= 0"


@cache
def solve(statement, method="bfgs", start=(1.0, 1.0)):
    return optviz.solve(optviz.problem(statement), method, start)


def drawn(trace, t=None, pose=None, size=(900, 600), **view):
    stage = Stage([trace], View(**view))
    t = stage.timeline.length if t is None else t
    return picture_of(stage, t, Rect(0, 0, *size), Style(), pose)


def found(primitives, kind):
    for each in primitives:
        if isinstance(each, kind):
            yield each
        elif isinstance(each, Bands):
            yield from found(each.fills(), kind)
        elif isinstance(each, Cached | Clipped):
            yield from found(each.build() if isinstance(each, Cached) else each.content, kind)


def texts(picture):
    return [each.text for each in found(picture.primitives, Text)]


def values_on(picture):
    """The texts in the plot that are set in a gap, in the ground's own colour."""
    plain = (None, LIGHT.halo, LIGHT.paper)
    return [
        each
        for each in found(picture.primitives, Text)
        if each.backing and each.backing[:3] not in [colour and colour[:3] for colour in plain]
    ]


def flat(trace, window, motion=Motion.STILL):
    return drawn(trace, 0, Pose(motion, overview=False), window=window).panes[0].projection


def number(text):
    return float(text.replace("−", "-"))


@pytest.mark.parametrize("objective", ["x^2 + 3y^2 - 1000", "1e-20(x^2 + 3y^2)", "exp(x^2 + y^2)"])
def test_contours_lie_on_their_levels(objective):
    view = flat(solve(objective), (0, 0, 2, 1.5))
    levels, f = view.levels.values, view.viewport.drawn_function
    assert len(levels) >= 8
    for level, below in zip(levels[1:], levels, strict=False):
        points = [view.pick(*segment[:2]) for segment in view.level_set(f, level)[::9]]
        values = [f.function.value(point) for point in points]
        assert values == pytest.approx([level] * len(values), abs=0.02 * (level - below))


@pytest.mark.parametrize(
    ("objective", "centre"),
    [
        (ROSENBROCK, (1, 1)),
        ("3x + 5y", (2, 6)),
        ("24.3062 + x^2 + 1000y^2", (0, 0)),
        ("(x^2 + y - 11)^2 + (x + y^2 - 7)^2", (3, 2)),
        ("x + y^2 - 0.1log(x)", (0.1, 0)),
    ],
)
def test_levels_are_well_spread_at_every_zoom_and_outlast_it(objective, centre):
    trace, before, outlasted = solve(objective), None, []
    for half in 4 * 0.7 ** np.arange(28):
        levels = flat(trace, (*centre, half, half)).levels
        assert 4 <= len(levels.shown) <= 24
        assert np.diff([0, *levels.share(levels.values), 1]).max() < 0.36
        if before:
            low, high = levels.knots[[4, -3]]
            clear = {each.exact for each in before.shown if each.opacity == 1}
            shown = {each.exact for each in levels.shown}
            outlasted += [each in shown for each in clear if low < each < high]
        before = levels
    assert np.mean(outlasted) > 0.97  # a few fade, where their ground grows crowded


def test_a_narrow_well_in_a_plain_gets_the_contours():
    view = flat(solve("-exp(-40(x^2 + y^2))"), (0, 0, 3, 2))
    assert len(list(found([view.backdrop()], Fill))) >= 4
    assert view.levels.values.min() < -0.3 and view.levels.values.max() < -1e-7


def test_a_plane_has_evenly_spaced_contours_whether_or_not_it_moves():
    still, dragged = (
        flat(solve("3x + 5y"), (2, 6, 3, 2), m) for m in (Motion.STILL, Motion.DRAGGED)
    )
    assert set(np.diff(still.levels.values)) == {5}
    assert still.levels.shown == dragged.levels.shown


@pytest.mark.parametrize(
    ("statement", "window"),
    [
        (ROSENBROCK, ()),
        ("max 7 - x^2 - 2y^2", (0, 0, 3, 2)),
        ("24.3062 + x^2 + 2y^2", (0, 0, 1e-3, 1e-3)),
        ("max 24.3062 - x^2 - 2y^2", (0, 0, 1e-3, 1e-3)),
    ],
)
def test_a_value_is_that_of_the_users_function_where_it_stands(statement, window):
    trace = solve(statement, start=(-1.2, 1.0))
    picture, base = drawn(trace, window=window), Decimal(0)
    view, values = picture.panes[0].projection, values_on(picture)
    if "24.3062" in statement:
        assert "Contours of f, marked with f − 24.3062" in texts(picture)
        base = Decimal("24.3062")
    assert 3 <= len(values) == len({each.text for each in values}) <= 7
    for each in values:
        assert len(each.text) <= 7
        near = [view.pick(each.x + dx, each.y + dy) for dx in (-2, 2) for dy in (-2, 2)]
        heights = [trace.problem.objective.value(x) - float(base) for x in near]
        assert min(heights) < number(each.text) < max(heights)


def test_values_keep_to_the_ground_while_the_camera_moves():
    stage = Stage([solve(ROSENBROCK, start=(-1.2, 1.0))], View())
    stop = next(stop for stop in range(2, 30) if stage.is_moving(stop - 0.7))
    places = {}
    for t in np.linspace(stop - 1, stop, 9).tolist():
        picture = picture_of(stage, t, Rect(0, 0, 900, 600), Style())
        for each in values_on(picture):
            ground = picture.panes[0].projection.pick(each.x, each.y)
            places.setdefault((each.text, t > stop - 0.55), []).append(ground)
    assert len(places) >= 6
    assert max(np.ptp(each, axis=0).max() for each in places.values()) < 0.01


@pytest.mark.parametrize("motion", [Motion.STILL, Motion.DRAGGED])
@pytest.mark.parametrize("objective", ["1/(x - y/3 - 0.1) + y^2", "tan(x + y/2) + y^2"])
def test_no_contour_runs_along_a_pole(objective, motion):
    view = flat(solve(objective), (0, 0, 3, 2), motion)
    f = view.viewport.drawn_function
    for level in view.levels.values:
        segments = view.level_set(f, level)
        middles = (segments[:, :2] + segments[:, 2:]) / 2
        for x, y in middles[::7]:
            value, slope = f.function.value(view.pick(x, y)), f.function.gradient(view.pick(x, y))
            assert abs(value - level) < 0.1 * np.hypot(*slope) and abs(value - level) < 20


def test_the_bands_end_on_the_rim_of_undefined_ground():
    view = flat(solve("x - log(4 - x^2 - y^2)"), (0, 0, 3, 3), Motion.DRAGGED)
    points = np.vstack([band.points for band in found([view.backdrop()], Fill)])
    radii = np.array([np.hypot(*view.pick(x, y)) for x, y in points])
    pixel, rim = 6 / view.rect.height, np.sort(radii)[-150:]
    assert rim == pytest.approx(2, abs=pixel)


def test_a_linear_program_has_its_names_and_its_objective_line():
    trace = solve(PROGRAM, None)
    picture = drawn(trace)
    names = {"c₁: wood", "c₂: labour", "c₃: 3x + 2y ≤ 18", "c₄: x ≥ 0", "c₅: y ≥ 0", "f = 36"}
    assert names <= set(texts(picture))
    view, ink = picture.panes[0].projection, LIGHT.ink(Role.ANSWER_CONTOUR)
    line = next(each for each in found(picture.primitives[1:], Strokes) if each.colour == ink)
    assert [view.pick(*end) @ [3, 5] for end in line.segments[:, :2]] == pytest.approx(
        [36] * len(line.segments)
    )
    wood = next(each for each in found(picture.primitives, Text) if each.text == "c₁: wood")
    x, y = view.pick(wood.x, wood.y)
    assert abs(wood.angle) == pytest.approx(90) and abs(x - 4) < 0.4 and 0 <= y <= 3


def test_each_kind_of_word_can_be_switched_off_and_a_small_map_has_none():
    trace = solve(PROGRAM, None)
    assert values_on(drawn(trace)) and not values_on(drawn(trace, hidden=("contour_values",)))
    for layer, text in [
        ("constraint_names", "c₁: wood"),
        ("answer_contour", "f = 36"),
        ("iterate_names", "start x₀"),
    ]:
        assert text in texts(drawn(trace)) and text not in texts(drawn(trace, hidden=(layer,)))
    small = drawn(trace, size=(300, 260))
    assert not values_on(small) and "c₁: wood" not in texts(small)


def test_iterates_are_named_as_they_are_reached_and_never_like_a_variable():
    def names(statement, t):
        trace = solve(statement, "steepest-descent", (5.0, 1.0))
        return {
            text
            for text in texts(drawn(trace, t, follow=False))
            if text not in map(symbol, trace.problem.variables) and text[0] == "x" and text[1:]
        }

    assert names("x^2 + 5y^2", 1.5) == {"x₀", "x₁"}
    assert names("x^2 + 5y^2", 5) == {"x₀", "x₁", "x₂", "x₃"}
    assert names("x1^2 + 5x2^2", 1) == {"x⁽⁰⁾", "x⁽¹⁾"}


def test_the_points_of_a_cycle_are_named_apart_from_the_iterates():
    trace = solve("x^2 + x y + 5y^2", "powell", (5.0, 1.0))
    names = {
        each.text
        for t in range(1, 5)
        for each in found(drawn(trace, t, follow=False).primitives, Text)
        if each.colour == LIGHT.ink(Role.VERTEX)
    }
    assert {"p₀", "p₁"} <= names and not {"x₀", "x₁"} & names


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("raw steel: x + y <= 4", "raw steel"),
        ("x + y <= 4   (budget)", "budget"),
        ("Constraint 2: x + y <= 4", ""),
        ("x + y <= 4   (eq. 2)", ""),
        ("sqrt(x) + y <= 4", ""),
    ],
)
def test_a_constraint_keeps_its_label_if_that_is_a_name(typed, label):
    assert optviz.problem("x^2 + y^2", [typed]).constraints[0].label == label


def test_the_legend_lists_what_is_there_and_nothing_jumps():
    trace = solve(ROSENBROCK, "nelder-mead", (-1.2, 1.0))
    pictures = [drawn(trace, t) for t in (0, 1, 4, None)]
    start, first, later, verdict = ({role: at for at, role in each.layers} for each in pictures)
    assert Role.CENTROID in first and Role.CENTROID not in {*start, *verdict}
    assert all(later[role] == at for role, at in {**start, **first}.items() if role in later)
    assert len({each.panes[0].projection.rect for each in pictures}) == 1
    assert Role.CENTROID in [role for _, role in drawn(trace, hidden=("centroid",)).layers]


def test_a_constraint_out_of_view_is_not_in_the_legend():
    trace = solve(PROGRAM, None)
    for window, listed in (((1, 2, 0.2, 0.2), False), ((4, 2, 0.2, 0.2), True)):
        roles = [role for _, role in drawn(trace, window=window).layers]
        assert (Role.CONSTRAINT in roles) == listed


def test_the_old_path_fades_only_in_a_close_view():
    trace, ink = solve(ROSENBROCK, "nelder-mead", (-1.2, 1.0)), LIGHT.ink(Role.PATH)

    def opacities(**view):
        strokes = found(drawn(trace, 90, Pose(overview=False), **view).primitives[1:], Strokes)
        return {each.colour.alpha for each in strokes if each.colour[:3] == ink[:3]}

    assert opacities(follow=False) == {255}
    assert min(opacities()) < 100 and max(opacities()) == 255
