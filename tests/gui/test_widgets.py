"""The small widgets, by themselves."""

import pytest

from optviz.gui.widgets.basics import Scrolling, column, holding, label
from optviz.gui.widgets.maths import Maths


@pytest.mark.parametrize("width", range(290, 350, 12))
def test_a_formula_that_shrinks_to_fit_does_not_fight_the_scroll_bar(qtbot, width):
    """Narrower, it is also shorter, so the bar could come and go until the stack overflowed."""
    form, maths = Scrolling(), Maths("formula")
    form.setWidget(holding(column(maths, label("words that wrap " * 9, wrap=True), None)))
    qtbot.addWidget(form)
    form.resize(width, 400)
    form.show()
    maths.set_lines(lambda: [[r"\frac{" + "x+" * 16 + r"1}{\frac{y}{z}}"]] * 6)
    qtbot.waitUntil(lambda: bool(maths.latex), timeout=20_000)
    qtbot.wait(10)
    fit = form.height() - form.spare_height()
    for spare in (*range(20, -40, -1), *range(-40, 21)):
        form.resize(width, fit + spare)
        qtbot.wait(1)
        assert form.widget().height() <= form.height() + form.verticalScrollBar().maximum()
    assert not form.verticalScrollBar().isVisible()
