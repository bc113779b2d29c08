"""Stamped markers look like the shapes that vector exports draw."""

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

from optviz.paint.markers import draw_markers, stamp_markers
from optviz.scene.primitives import Dots
from optviz.scene.theme import LIGHT, RUN_SHAPES


@pytest.mark.parametrize("ratio", [1, 1.5, 2])
@pytest.mark.parametrize("shape", [*RUN_SHAPES, "star"])
def test_a_stamp_is_whole_and_in_place(qapp, shape, ratio):
    dots = Dots(np.array([[30.0, 32.0], [72.5, 30.5]]), LIGHT.inks["red"], 14, shape, LIGHT.paper)

    def painted(draw):
        image = QImage(210, 130, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        image.fill(0xFF808080)
        with QPainter(image) as target:
            target.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw(target, dots)
        return np.frombuffer(image.constBits(), np.uint8).astype(int)

    drawn, stamped = painted(draw_markers), painted(stamp_markers)
    assert (drawn != 128).sum() > 27_300 + 1000 and np.abs(drawn - stamped).max() <= 12
