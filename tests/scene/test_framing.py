"""How a slide spends its room, and what it leaves out as not worth seeing."""

import numpy as np
import pytest

import optviz
from optviz.experiment.model import View
from optviz.exporters.film import Film
from optviz.exporters.settings import Settings
from optviz.scene.charts.line_search import draw_latest_search, search_at
from optviz.scene.geometry import ticks
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Clipped, Paragraph, Rect, Strokes, Text
from optviz.scene.theme import Style

PROGRAMME = "maximize 3x+5y subject to x<=4, 2y<=12, 3x+2y<=18, x>=0, y>=0"
DISC = "minimize (x-3)^2+(y-2)^2 subject to x^2+y^2<=4, y>=x-1"

pytestmark = pytest.mark.usefixtures("qapp")


def film_of(text, method=None, start=None, moving=False, **settings):
    trace = optviz.solve(optviz.problem(text), method, start=start)
    return Film(Stage([trace], View()), Settings(**settings), moving)


def picture(film, t):
    return film.slide.picture(t, film.rect, film.style)


def flat(primitives):
    for each in primitives:
        yield from flat(each.content) if isinstance(each, Clipped) else [each]


def words(primitives):
    return " | ".join(p.text for p in flat(primitives) if isinstance(p, Text | Paragraph))


@pytest.mark.parametrize("moving", [True, False])
def test_the_box_in_space_closes_in_steadily_and_keeps_its_shape(moving):
    film = film_of("(x-1)^2+2(y+1)^2+3(z-0.5)^2+x*y", "nelder-mead", moving=moving)
    halves = np.array([film.stage.camera(stop).half for stop in range(33)])
    sizes = halves.max(axis=1)
    assert (np.diff(sizes) <= 1e-12).all() and sizes[-1] < sizes[0] / 5
    first, last = (picture(film, t).panes[0].projection.box.half for t in (0, 30))
    assert first / first.max() == pytest.approx(last / last.max())


def test_a_tall_answer_stands_beside_the_plot_and_names_its_multipliers():
    film = film_of(PROGRAMME)
    shown = picture(film, film.last)
    plot = shown.panes[0].projection
    assert plot.rect.height > 0.7 * film.rect.height
    assert "λ₂ = −1.5" in words(shown.primitives) and "slack 2" in words(shown.primitives)
    (left, _), (right, _) = plot.box.corners
    assert -left < right / 3


def test_in_space_few_labels_crowd_a_vertex():
    film = film_of("max 5x+4y+3z s.t. 2x+3y+z<=5, 4x+y+2z<=11, 3x+4y+2z<=8, x>=0, y>=0, z>=0")
    written = words(picture(film, film.last).primitives)
    assert "∇f" in written and "∇c" not in written


def test_a_bounded_domain_is_framed_whole():
    stage = film_of("x+2y-log(x)-log(y)-log(4-x-y)", "bfgs", [3, 0.5]).stage
    assert stage.home.holds(np.array([[0, 0], [4, 0], [0, 4]])).all()
    assert stage.home.half.max() < 3


def test_a_models_minimum_that_is_out_of_view_is_pointed_to():
    beale = film_of("(1.5-x+x*y)^2+(2.25-x+x*y^2)^2+(2.625-x+x*y^3)^2", "bfgs", [1, 1])
    assert "to the model's minimum" in words(beale.primitives(1))
    assert "to the model" not in words(film_of("x^2+3y^2", "newton", [2, 1]).primitives(1))


def test_a_handout_stops_where_the_film_does_unless_its_steps_are_chosen():
    film = film_of(DISC, "exterior-penalty")
    assert film.panels == [0, 1, 2, 3, film.last]
    assert film_of(DISC, "exterior-penalty", steps=(0, 6)).panels == list(range(7))


def test_the_automatic_start_is_well_back_from_a_constrained_answer():
    trace = film_of(DISC).stage.traces[0]
    assert np.linalg.norm(trace.path[0] - trace.x) > 1


def test_a_search_through_rounding_error_is_not_plotted():
    stage, rect = film_of(DISC, "exterior-penalty", [1.5, 0.75]).stage, Rect(0, 0, 400, 300)
    written = words(draw_latest_search(stage.moment(stage.timeline.length), rect, Style()))
    assert "Line search" in written and "e−15" not in written and "e−16" not in written
    last = search_at(stage.moment(stage.timeline.length - 1))
    assert "rounding error" in last


def test_all_four_sides_of_the_overviews_frame_show():
    film = film_of("(x-2)^4+(x-2y)^2", "newton", [0, 3])
    shown = picture(film, 2)
    inset = shown.panes[0].projection.viewport.covered
    frame = next(p for p in shown.primitives if isinstance(p, Clipped) and p.rect == inset)
    outline = frame.content[-1]
    assert isinstance(outline, Strokes)
    assert all(inset.inset(3, 3, 3, 3).contains(x, y) for x, y in outline.segments[:, :2])


@pytest.mark.parametrize(
    ("high", "labels"),
    [(1.6e6, ["0", "0.5e6", "1e6", "1.5e6"]), (1.6e-4, ["0", "0.5e−4", "1e−4", "1.5e−4"])],
)
def test_the_ticks_of_an_axis_share_a_notation(high, labels):
    assert [label for _, label in ticks(0, high, 4)] == labels
