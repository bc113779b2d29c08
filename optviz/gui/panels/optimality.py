"""The Optimality panel: the conditions at the current point, and the derivatives as formulas."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QLabel, QTabWidget, QWidget

from optviz.core.function import Function
from optviz.formula import CompiledFunction
from optviz.formula.evaluation.symbolic import derivatives
from optviz.gui.widgets.basics import Scrolling, column, configured, holding
from optviz.gui.widgets.maths import Lines, Maths
from optviz.gui.worker import Worker
from optviz.report.optimality import Fact, facts
from optviz.state.player import Player
from optviz.state.viewer import Viewer


class OptimalityTabs(QTabWidget):
    def __init__(self, here: QWidget, everywhere: QWidget) -> None:
        super().__init__(documentMode=True)
        self.addTab(here, "At this point")
        self.addTab(everywhere, "Exact analysis")

    @property
    def shows_everywhere(self) -> bool:
        return self.currentIndex() == 1


class OptimalityPanel(Scrolling):
    def __init__(self, viewer: Viewer, player: Player) -> None:
        super().__init__()
        self._viewer, self._player = viewer, player
        self._objective: Function | None = None
        self.numbers = configured(
            QLabel(), textFormat=Qt.TextFormat.RichText, wordWrap=True, minimumWidth=40
        )
        self.formulas = Maths("The gradient and the Hessian")
        self.setWidget(content := holding(column(self.numbers, self.formulas, None, margin=6)))
        content.setBackgroundRole(QPalette.ColorRole.Base)
        self.worker = Worker(self)  # with 500 variables, the eigenvalues take a while
        self.worker.finished.connect(self._show)
        player.stepped.connect(self._follow)
        viewer.themed.connect(self._follow)

    def _follow(self) -> None:
        stage = self._viewer.stage
        if not stage or not self.isVisible():
            return
        moment, objective = stage.moment(self._player.playback.t), stage.problem.objective
        self.worker.submit(
            lambda job: facts(moment.trace, None if moment.finished else moment.step), patience=5
        )
        if objective is not self._objective:
            self._objective = objective
            self.formulas.set_lines(lambda: _formulas(objective))

    def _show(self, found: list[Fact]) -> None:
        muted = self._viewer.theme.muted.code
        rows = "".join(
            f'<tr><td style="white-space: nowrap"><b>{escape(fact.name)}</b>&nbsp;</td>'
            f"<td>{escape(fact.value)}"
            f' &nbsp;<span style="color: {muted}">{escape(fact.remark[:120])}</span></td></tr>'
            for fact in found
        )
        self.numbers.setText(f'<table cellspacing="2">{rows}</table>')

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()


def _formulas(objective: Function) -> Lines:
    """Only a plain formula is asked about, since the answers' cache would keep a fit's table."""
    found = derivatives(objective) if isinstance(objective, CompiledFunction) else None
    lines = found or (r"\text{The derivatives are not short enough to show.}",)
    return [[latex] for latex in lines]
