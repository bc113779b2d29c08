"""Lettering, dashes and hatching, as the painter makes them."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QRawFont
from support import solve

import optviz
from optviz.paint import fonts, lines
from optviz.paint.painter import Painter
from optviz.paint.typeset import typeset
from optviz.scene.primitives import Colour, Formula, Panel, Rect

pytestmark = pytest.mark.usefixtures("qapp")


def nested(pattern, depth):
    latex = "x"
    for _ in range(depth):
        latex = pattern % latex
    return latex


def dark_pixels(latex, size, plain=""):
    rect = Rect(0, 0, 200, 100)
    drawn = [Panel(rect, Colour(255, 255, 255)), Formula(rect, latex, size, Colour(0, 0, 0), plain)]
    image = Painter().image(drawn, rect)
    return np.frombuffer(image.constBits(), np.uint8).reshape(100, 200, 4)[..., 1] < 128


def test_bold_type_is_a_face_of_its_own():
    assert QRawFont.fromFont(fonts.font(20, bold=True)).styleName() == "Bold"


def test_an_svg_keeps_its_words_but_shows_none_through_a_font(tmp_path):
    optviz.export(solve("himmelblau", "bfgs"), tmp_path / "a.svg", size=(640, 400))
    texts = list(ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text"))
    assert "BFGS" in [text.text for text in texts]
    assert {float(text.attrib["fill-opacity"]) for text in texts} == {0}


@pytest.mark.parametrize(("latex", "straight"), [("κ", True), (r"\kappa", True), ("x", False)])
def test_kappa_has_an_upright_stem_and_x_has_none(latex, straight):
    ink = dark_pixels(latex, 80)
    assert ink[ink.any(axis=1)].all(axis=0).any() == straight


def test_deeply_nested_brackets_are_still_typeset():
    assert typeset(nested(r"1 + x \left(%s\right)", 30)).width > 1000


@pytest.mark.parametrize("pattern", [r"\left\lfloor %s \right\rfloor", r"\left\| %s \right\|"])
def test_a_formula_that_would_take_hours_is_written_plainly(pattern):
    assert typeset(nested(pattern, 3))
    assert typeset(nested(pattern, 30)) is None
    assert dark_pixels(nested(pattern, 30), 20, plain="as typed").any()


def test_a_pattern_of_dashes_runs_on_round_a_corner():
    corner = np.array([[0.0, 0, 7, 0], [7, 0, 7, 5]])
    assert lines.dashed(corner, (4, 1, 1, 2)) == pytest.approx(
        np.array([[0, 0, 4, 0], [5, 0, 6, 0], [7, 1, 7, 5]])
    )


def test_hatching_covers_a_region_and_spares_its_hole():
    square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    ruled = lines.hatching([400 * square, 100 + 200 * square])
    area = (ruled[:, 2] - ruled[:, 0]).sum() * lines.HATCH_GAP
    assert area == pytest.approx(400**2 - 200**2, rel=0.01)
    assert np.abs((ruled[:, :2] + ruled[:, 2:]) / 2 - 200).max(axis=1).min() >= 100


def room_of_minus(pattern):
    return typeset(pattern % "-").width - typeset(pattern % "").width


@pytest.mark.parametrize("pattern", ["(%s4)", "d = %s4", r"x \le %s4", r"(1, \; %s4)", "[%s4, 1]"])
def test_a_sign_is_set_closer_than_a_subtraction(pattern):
    assert room_of_minus(pattern) < room_of_minus("(a) %s 4") - 5
