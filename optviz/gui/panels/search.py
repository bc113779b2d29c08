"""The Line search panel, on which α can be dragged to see what another step would have done."""

from collections.abc import Sequence
from functools import cached_property

from PySide6.QtWidgets import QWidget

from optviz.core.marks import Mark
from optviz.gui.charts.plot import Plot
from optviz.gui.widgets.basics import column
from optviz.gui.widgets.canvas import Canvas
from optviz.scene.charts.chart import notice
from optviz.scene.charts.figure import Cursor, Figure
from optviz.scene.charts.line_search import latest_alpha, search_at, search_figure
from optviz.scene.charts.phi import SampledPhi
from optviz.scene.charts.what_if import HEIGHT, WhatIf
from optviz.scene.primitives import Primitive
from optviz.scene.theme import Style
from optviz.state.player import Player
from optviz.state.signals import Signal
from optviz.state.viewer import Viewer


class _StepSearch:
    """The search of the step on show. Nothing is worked out while the panel is out of sight."""

    def __init__(self, viewer: Viewer, player: Player) -> None:
        self._stage, self._t = viewer.stage, player.playback.t
        self.dragged: WhatIf | None = None

    def is_that_of(self, other: _StepSearch) -> bool:
        """Whether it is the same step of the same run, however that is viewed."""
        if not (self._stage and other._stage):
            return False
        own, others = self._stage.moment(self._t), other._stage.moment(other._t)
        span, same_span = ((each.previous, each.index, each.finished) for each in (own, others))
        return own.trace is others.trace and span == same_span

    @cached_property
    def phi(self) -> SampledPhi | str:
        return search_at(self._stage.moment(self._t)) if self._stage else ""

    @cached_property
    def _taken(self) -> WhatIf | None:
        if isinstance(self.phi, str):
            return None
        return WhatIf(self.phi, latest_alpha(self.phi.search) or 0.0)

    @property
    def at_cursor(self) -> WhatIf | None:
        """Until it is dragged, α is the search's own."""
        return self.dragged or self._taken


class SearchPlot(Plot):
    def __init__(self, viewer: Viewer, player: Player) -> None:
        super().__init__(viewer, "Line search")
        self.setMinimumHeight(88)
        self.changed: Signal[()] = Signal()
        """It has another search, or another α."""
        self._player = player
        self.step = _StepSearch(viewer, player)
        player.stepped.connect(self._follow)

    def _follow(self) -> None:
        earlier, self.step = self.step, _StepSearch(self._viewer, self._player)
        if earlier.dragged and earlier.is_that_of(self.step):
            self.step = earlier
        self.redraw()
        self.changed.emit()

    def describe(self, style: Style) -> Figure | str:
        phi = self.step.phi
        return phi if isinstance(phi, str) else search_figure(phi, style.theme)

    def describe_cursor(self, style: Style) -> Cursor:
        if self.step.dragged and (drawing := self.drawing):
            return self.step.dragged.cursor(style.theme, drawing.chart.up[1])
        return Cursor(self.step.at_cursor.alpha if self.step.at_cursor else None)

    def drag_cursor(self, x: float) -> None:
        if self._player.playback.playing:
            self._player.seek(self._player.playback.stop)
        if isinstance(phi := self.step.phi, SampledPhi):
            self.step.dragged = WhatIf(phi, max(x, 0.0) if phi.search.route else x)
            self.move_cursor()
            self.changed.emit()


class _Conditions(Canvas):
    def __init__(self, plot: SearchPlot) -> None:
        super().__init__()
        self.setAccessibleName("Conditions on the step")
        self.setFixedHeight(round(HEIGHT * plot.look.small))
        self.setToolTip(
            "Drag α along the chart to try another step. The run stays as it is.\n"
            "Armijo: φ(α) ≤ φ(0) + ραφ′(0)\n"
            "Goldstein: Armijo, and φ(α) ≥ φ(0) + (1 − ρ)αφ′(0)\n"
            "Curvature: φ′(α) ≥ σφ′(0)\n"
            "Strong Wolfe: Armijo, and |φ′(α)| ≤ σ|φ′(0)|"
        )
        self._plot = plot

    def primitives(self) -> Sequence[Primitive]:
        what_if, style = self._plot.step.at_cursor, self._plot.look
        return what_if.draw(self.area, style) if what_if else notice("", self.area, style)


class SearchPanel(QWidget):
    def __init__(self, viewer: Viewer, player: Player) -> None:
        super().__init__()
        self.marked: Signal[Sequence[Mark]] = Signal()
        """What the landscape is to show of the dragged α; nothing once that is gone."""
        self.plot = SearchPlot(viewer, player)
        self.conditions = _Conditions(self.plot)
        self.setLayout(column(self.plot, self.conditions, spacing=0))
        self.plot.changed.connect(self._follow)
        viewer.themed.connect(self.conditions.update)

    def _follow(self) -> None:
        dragged = self.plot.step.dragged
        self.conditions.update()
        self.marked.emit(dragged.marks() if dragged else ())
