"""The Convergence panel."""

from PySide6.QtWidgets import QWidget

from optviz.gui.charts.plot import Plot
from optviz.gui.widgets.basics import choose, column, combo, label, row
from optviz.report.convergence import TITLES, measures_for
from optviz.scene.charts.convergence import ConvergenceChart
from optviz.scene.charts.figure import Cursor, Figure
from optviz.scene.theme import Style
from optviz.state.player import Player
from optviz.state.viewer import Viewer


class ConvergencePlot(Plot):
    """Its cursor is the timeline's."""

    def __init__(self, viewer: Viewer, player: Player) -> None:
        super().__init__(viewer, "Convergence")
        self._player = player
        self.chart: ConvergenceChart | None = None
        self._only_so_far = False
        player.stepped.connect(self._follow_cursor)

    def keep_back_the_future(self, on: bool) -> None:
        if on != self._only_so_far:
            self._only_so_far = on
            self.redraw()

    def _follow_cursor(self) -> None:
        if self._only_so_far:
            self.redraw()
        self.move_cursor()

    @property
    def _visible(self) -> ConvergenceChart | None:
        stage, chart = self._viewer.stage, self.chart
        if stage and chart and self._only_so_far:
            return chart.so_far(stage.timeline, self._player.playback.t)
        return chart

    def describe(self, style: Style) -> Figure | str:
        stage, chart = self._viewer.stage, self._visible
        return chart.figure(style, stage.run) if stage and chart else ""

    def describe_cursor(self, style: Style) -> Cursor:
        stage, chart = self._viewer.stage, self._visible
        if not (stage and chart and (drawing := self.drawing)):
            return Cursor()
        t = self._player.playback.t
        return chart.cursor(style, stage.timeline, t, stage.run, drawing.chart.across)

    def drag_cursor(self, x: float) -> None:
        stage = self._viewer.stage
        if stage and self.chart:
            self._player.seek(self.chart.time_at(x, stage.timeline, stage.run))


class ConvergencePanel(QWidget):
    def __init__(self, viewer: Viewer, player: Player) -> None:
        super().__init__()
        self._viewer, self._player = viewer, player
        self._race_clock = ""
        self._shown: object = None
        self.plot = ConvergencePlot(viewer, player)
        self.measure = combo("What to plot", {}, lambda measure: viewer.set_view(measure=measure))
        self.against = combo(
            "What to plot it against",
            {"iterations": "iterations", "evaluations": "evaluations"},
            lambda _: self._replot(),
        )
        self.measure.setSizeAdjustPolicy(self.measure.SizeAdjustPolicy.AdjustToContents)
        self.setLayout(
            column(
                row(self.measure, label("against"), self.against, None, margin=2),
                self.plot,
                spacing=0,
            )
        )
        self.layout().setStretchFactor(self.plot, 1)  # type: ignore[union-attr]
        viewer.viewed.connect(self._follow)

    def _follow(self) -> None:
        stage = self._viewer.stage
        if not stage:
            return
        shown = stage.traces, stage.run, stage.view.race_by, stage.view.measure
        if shown == self._shown:
            return
        self._shown = shown
        if self._race_clock != stage.view.race_by:
            self._race_clock = stage.view.race_by
            choose(self.against, self._race_clock)
        offered = measures_for(stage.traces)
        if offered != [self.measure.itemData(i) for i in range(self.measure.count())]:
            self.measure.clear()
            for measure in offered:
                self.measure.addItem(TITLES[measure], measure)
        choose(self.measure, stage.view.measure)
        self._replot()

    def _replot(self) -> None:
        if stage := self._viewer.stage:
            self.plot.chart = ConvergenceChart(
                stage.traces,
                self.measure.currentData(),
                self.against.currentData() == "evaluations",
            )
            self.plot.redraw()
