"""The quick ways of painting pixels give what the plain ways do."""

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

import optviz
from optviz.experiment.model import View
from optviz.paint.painter import Painter
from optviz.scene.geometry import clipped, joined
from optviz.scene.layout.picture import Pose, picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Bands, Clipped, Colour, Panel, Rect, Strokes, Text
from optviz.scene.theme import LIGHT, Style
from optviz.scene.views.projection import Motion

pytestmark = pytest.mark.usefixtures("qapp")
AREA = Rect(0, 0, 400, 300)
INK, GROUND = Colour(20, 30, 40), Colour(150, 200, 220)


def painted(primitives, vector=False, ratio=1):
    image = QImage(400 * ratio, 300 * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as target:
        Painter(vector).paint(target, [Panel(AREA, LIGHT.paper), *primitives])
    channels = np.frombuffer(image.constBits(), np.uint8).reshape(300 * ratio, -1, 4)
    return channels[..., :3].astype(int)


@pytest.mark.parametrize(("motion", "ratio"), [(Motion.STILL, 1), (Motion.DRAGGED, 2)])
@pytest.mark.parametrize(
    "objective",
    [
        "100(y - x^2)^2 + (1 - x)^2",
        "x^2 + y^2 - 10cos(9x) - 10cos(9y)",
        "tan(x + y/2) + y^2",
        "x - log(4 - x^2 - y^2)",
        "sqrt(x + 1) + y^2",
        "abs(y) + 0x",
        "max(x, 0) + 0y",
    ],
)
def test_bands_filled_by_rows_are_the_polygons_between_contours(objective, motion, ratio):
    trace = optviz.solve(optviz.problem(objective), "nelder-mead", [0.5, 0.5], max_iterations=1)
    stage = Stage([trace], View(window=(0, 0, 3, 2)))
    view = picture_of(stage, 0, AREA, Style(), Pose(motion)).panes[0].projection
    (plot,) = (each for each in view.draw_backdrop() if isinstance(each, Clipped))
    (bands,) = (each for each in plot.content if isinstance(each, Bands))
    by_rows, polygons = painted([bands], ratio=ratio), painted(bands.fills(), ratio=ratio)
    differs = (by_rows != polygons).any(axis=2)
    assert differs.mean() < 0.01  # pixels whose centres are all but on a contour
    rows, columns = np.nonzero(differs)
    around = [polygons[rows + i, columns + j] for i in (-1, 0, 1) for j in (-1, 0, 1)]
    on_an_edge = (around != polygons[rows, columns]).any(axis=(0, 2))
    assert (~on_an_edge).sum() <= 5  # a band may be thinner than a pixel


@pytest.mark.parametrize("ratio", [1, 2])
@pytest.mark.parametrize(
    "text",
    [
        Text(100.3, 50.2, "<b>−0.25</b>  x₁", 17, INK, 0.5),
        Text(200, 50, "centroid", 20, INK, 0.5, True, GROUND),
        Text(200, 50, "Åj ‖∇f‖", 20, INK, 1, False, GROUND, italic=True),
        Text(200, 150, "x + y = 1", 20, INK, 0, False, GROUND, -35),
        Text(200, 150, "1000", 20, INK, 0.5, False, GROUND, 80),
    ],
)
def test_kept_text_has_the_ink_and_the_place_of_fresh_text(text, ratio):
    quick, plain = ((255 - painted([text], vector, ratio)).sum(axis=2) for vector in (False, True))
    assert quick.sum() == pytest.approx(plain.sum(), rel=0.02)
    assert np.argwhere(quick).min(axis=0) == pytest.approx(np.argwhere(plain).min(axis=0), abs=1)
    assert np.argwhere(quick).max(axis=0) == pytest.approx(np.argwhere(plain).max(axis=0), abs=1)


def test_words_fade_together_with_their_backing():
    whole, half = (
        255 - painted([Text(200, 150, "10", 20, INK.faded(share), backing=GROUND.faded(share))])
        for share in (1, 0.5)
    )
    assert np.abs(half - whole / 2).max() <= 3


@pytest.mark.parametrize(("corners", "dash"), [(3, "solid"), (2, "dash"), (2, "dash-dot")])
def test_quick_strokes_have_the_ends_and_dashes_of_a_path(corners, dash):
    points = np.array([[40.2, 50.7], [300.5, 120.1], [90, 250]])[:corners]
    strokes = [Panel(AREA, GROUND), Strokes(joined(points), INK, 5, dash, LIGHT.halo)]
    differences = np.abs(painted(strokes) - painted(strokes, vector=True)).max(axis=2)
    assert (differences > 100).sum() < 25


def test_a_few_segments_are_clipped_as_many_are():
    ends = np.random.default_rng(0).normal(0, 1.5, (2, 200, 3))
    ends[0, :5], ends[1, 5:8], ends[0, 8:11, 0], ends[1, 11:14, 1] = 1e30, np.nan, np.inf, np.nan
    ends[1, 14:30, 0] = ends[0, 14:30, 0]
    singly = [np.hstack(clipped(ends[0, [i]], ends[1, [i]])) for i in range(200)]
    np.testing.assert_allclose(np.vstack(singly), np.hstack(clipped(*ends)))
