"""The docks around the landscape: where they go, and which of them suit the runs."""

from collections.abc import Mapping

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from optviz.gui.session import Session

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


class Docks(QObject):
    def __init__(self, window: QMainWindow, session: Session, panels: Mapping[str, QWidget]) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.all: dict[str, QDockWidget] = {}
        self._suited: dict[str, bool] = {}
        self._put_away: QByteArray | None = None
        """The layout to come back to, while every dock is hidden."""
        for title, panel in panels.items():
            dock = self.all[title] = QDockWidget(title, window, objectName=title)
            dock.setWidget(panel)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self.arrange()
        session.solved.connect(self.suit)

    def arrange(self) -> None:
        """The default layout, which is whole at 1280×720."""
        window, docks = self._window, self.all
        for title, dock in docks.items():
            dock.setFloating(False)
            window.removeDockWidget(dock)
            window.addDockWidget(_LEFT if title in ("Lesson", "Problem", "Method") else _RIGHT, dock)
            dock.show()
        window.tabifyDockWidget(docks["Pseudo-code"], docks["Optimality"])
        window.tabifyDockWidget(docks["Convergence"], docks["Line search"])
        for title in ("Lesson", "Scoreboard", "Line search"):
            docks[title].hide()
        docks["Pseudo-code"].raise_()
        unit = window.fontMetrics().height()
        window.resizeDocks([docks["Problem"], docks["Iterations"]], [19 * unit, 29 * unit], _ACROSS)
        window.resizeDocks([docks["Problem"], docks["Method"]], [100, 100], _DOWN)
        window.resizeDocks([docks[t] for t in ("Iterations", "Pseudo-code", "Convergence")], [175, 255, 220], _DOWN)
        self._suited = {}
        self.suit()

    def suit(self) -> None:
        """A dock comes or goes when its relevance changes; between those times the user decides."""
        stage, experiment = self._session.stage, self._session.experiment
        if not stage or self._put_away is not None:
            return
        racing, teaching = len(stage.traces) > 1, bool(experiment.pages)
        method = stage.traces[stage.run].method
        suited = {
            "Lesson": teaching,
            "Problem": not teaching,
            "Method": not teaching,
            "Scoreboard": racing,
            "Pseudo-code": not racing,
            "Optimality": not racing,
            "Line search": not racing and any(s.name == "line_search" for s in method.settings()),
        }
        changed = [title for title, wanted in suited.items() if wanted != self._suited.get(title)]
        first_time, self._suited = not self._suited, suited
        for title in changed:
            usually_shown = title in ("Problem", "Method", "Pseudo-code", "Optimality")
            if not (first_time and usually_shown and suited[title]):
                self.all[title].setVisible(suited[title])
        if "Pseudo-code" in changed:
            self.all["Pseudo-code"].raise_()
        if changed:
            self.all["Convergence"].raise_()

    def _hide_spare_tab_bars(self) -> None:
        """Qt can leave a tab bar that it no longer uses on show, under one that it does."""
        bars = self._window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        print([(b.isVisible(), b.geometry().getRect(), [b.tabText(i) for i in range(b.count())]) for b in bars])

    def reveal(self, title: str) -> None:
        self.all[title].show()
        self.all[title].raise_()

    def put_away(self, away: bool) -> None:
        """Hide every dock, or bring back those that were hidden so."""
        if away and self._put_away is None:
            self._put_away = self._window.saveState()
            for dock in self.all.values():
                dock.hide()
        elif not away and self._put_away is not None:
            self._window.restoreState(self._put_away)
            self._put_away = None
            self.suit()
