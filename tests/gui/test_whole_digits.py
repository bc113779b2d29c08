"""Nothing in the table or a form is cut by an edge."""

from pictures.text_checks import clipped_text
from pictures.widgets import window_shot
from PySide6.QtWidgets import QLabel, QMenu

from optviz.experiment.model import Experiment, ProblemSpec
from optviz.gui.panels.table import IterationTable
from optviz.gui.widgets.basics import Scrolling, column, holding


def test_no_digit_is_cut_wherever_the_table_is_scrolled(user):
    user.open(Experiment.of_example("wood"))
    table = user.window.findChild(IterationTable)
    table.menu.aboutToShow.emit()
    digits = next(m for m in table.menu.findChildren(QMenu) if m.title() == "&Digits")
    next(action for action in digits.actions() if action.text() == "12").trigger()
    user.wait()
    across, down = table.horizontalScrollBar(), table.verticalScrollBar()
    assert across.maximum() > 0
    seen = set()
    for _ in range(len(table.rows.columns)):
        down.triggerAction(down.SliderAction.SliderPageStepAdd)
        assert not list(clipped_text(window_shot("", user.window)))
        assert table.viewport().height() % table.rowHeight(0) == 0
        seen |= {table.columnAt(x) for x in range(table.viewport().width())}
        if across.value() == across.maximum():
            break
        across.setValue(across.value() + 5)
    assert seen == set(range(len(table.rows.columns)))


def test_a_form_gives_up_the_width_that_its_scroll_bar_takes(qtbot):
    form, words = Scrolling(), QLabel("wide " * 60)
    qtbot.addWidget(form)
    form.setWidget(holding(column(words)))
    form.resize(320, 100)
    form.show()
    words.setMinimumHeight(400)
    qtbot.waitUntil(form.verticalScrollBar().isVisible)
    qtbot.waitUntil(lambda: form.widget().width() == form.viewport().width() < form.width())


def test_a_variable_named_k_is_shown_like_any_other(user):
    user.open(Experiment(ProblemSpec("(k - 1/3)^2 + (a - 1/3)^2", unknowns=("a", "k"))))
    model = user.window.table.model()
    a, k = (model.index(model.rowCount() - 1, column).data() for column in (2, 3))
    assert a == k == "0.3333"
