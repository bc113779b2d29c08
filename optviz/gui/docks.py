"""The docks around the landscape: where they go, and which of them suit the runs."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from typing import cast

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QTabWidget, QWidget

from optviz.core.trace import Trace
from optviz.gui.columns import LEFT, RIGHT, Columns
from optviz.gui.commands import Commands
from optviz.gui.panels.optimality import OptimalityTabs
from optviz.gui.tab_groups import heights_with_tabs, hide_stray_tab_bars, in_front
from optviz.gui.widgets.basics import Scrolling, configured
from optviz.scene.charts.shadow_price import why_uncharted
from optviz.state.session import Session

_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
_OF_ONE_RUN = ("Pseudo-code", "Working", "Optimality")
"""Tabs that share a place, and that a race hides."""
_CHARTS = ("Convergence", "Line search", "Shadow price")
"""Tabs that give their room to the working, or the exact analysis, while that is in front."""
_HEIGHTS = {"Iterations": 175, "Pseudo-code": 255, "Convergence": 220}
_FOR_WRITING = ("problem", "method", "writing")
_USUAL = ("Problem", "Method", "Iterations", "Convergence", *_OF_ONE_RUN)
"""If one of these is missing from a saved layout, the user closed it."""


def _searches(trace: Trace) -> bool:
    """Whether its method has a choice of line search, or soon makes one of its own."""
    offers_one = any(setting.name == "line_search" for setting in trace.method.settings())
    return offers_one or any(step.search for step in trace.steps[:200])


def _name_of(title: str) -> str:
    """As files have it."""
    return title.lower().replace(" ", "-")


class Docks(QObject):
    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        commands: Commands,
        panels: Mapping[str, QWidget],
    ) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.all: dict[str, QDockWidget] = {}
        self._suited: dict[str, bool] = {}
        self._heights: dict[frozenset[str], dict[QDockWidget, int]] = {}
        """For each set of docks that has been on show, the heights that they last had."""
        self._put_away: QByteArray | None = None
        """The layout to come back to, while every dock is hidden."""
        self._before_lesson: tuple[QByteArray, dict[str, bool]] | None = None
        """The user's own layout and what suited then, while a lesson has its own."""
        self._named: tuple[str, ...] | None = None
        """The panels on show, if a lesson has named them."""
        self._widths: dict[Qt.DockWidgetArea, int] = {}
        self._commands = commands
        self._columns = Columns(window)
        self._columns.changed.connect(self._refold)
        self._was_writing = False
        self._folded: list[str] = []
        """The docks of the user's own layout that a narrow window has no room for."""
        tidy = QTimer(self, singleShot=True, interval=0)
        tidy.timeout.connect(lambda: hide_stray_tab_bars(window, self.all))
        for title, panel in panels.items():
            dock = self.all[title] = configured(QDockWidget(title, window), objectName=title)
            dock.setWidget(panel)
            dock.visibilityChanged.connect(lambda: tidy.start())
        resuit = QTimer(self, singleShot=True, interval=0)
        resuit.timeout.connect(self.suit)
        for title in ("Working", "Optimality"):
            self.all[title].visibilityChanged.connect(lambda: resuit.start())
        self._optimality = cast(OptimalityTabs, panels["Optimality"])
        self._optimality.currentChanged.connect(lambda: resuit.start())
        forms = (panels["Problem"], panels["Method"])
        self._forms = [form for form in forms if isinstance(form, Scrolling)]
        share = QTimer(self, singleShot=True, interval=0)
        share.timeout.connect(self._share_height)
        for form in self._forms:
            form.verticalScrollBar().rangeChanged.connect(lambda: share.start())
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self._lay_out()
        self._usual = window.saveState()
        self._wanted = ""
        self._front = "Pseudo-code"
        """Which of the tabs that a race hides was in front."""
        session.viewer.solved.connect(self.suit)
        session.viewer.viewed.connect(self._bring_forward)
        for signal in (session.lesson.changed, session.authoring.changed):
            signal.connect(self._follow_page)
        self._add_commands(commands)
        window.installEventFilter(self)

    def _add_commands(self, commands: Commands) -> None:
        menu, viewer = commands.add_menu("panels", "Pa&nels"), self._session.viewer
        for number, dock in enumerate(self.all.values(), start=1):
            if dock.objectName() == "Writing":  # it comes and goes with its command
                dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetMovable)
                continue
            action = dock.toggleViewAction()
            if number < 10:
                action.setShortcut(QKeySequence(f"Ctrl+{number}"))
            action.triggered.connect(partial(self._toggled, dock))
            menu.addAction(action)
        menu.addSeparator()
        reset = commands.add(
            "arrange",
            "&Reset the Layout",
            self.arrange,
            "Ctrl+0",
            enabled=lambda: not viewer.predicting,
        )
        menu.addAction(reset)
        columns = self._columns
        commands.add_switch(
            "results",
            "Right-hand Pane&ls",
            lambda on: columns.turn_to(RIGHT if on else LEFT),
            "R",
            checked=lambda: columns.shown == RIGHT,
            enabled=self._shows_one_column,
            button_text="Panels",
        )

    def _shows_one_column(self) -> bool:
        """A page that names its panels has them all."""
        is_named = self._named not in (None, _FOR_WRITING)
        return self._columns.narrow and self._put_away is None and not is_named

    def _toggled(self, dock: QDockWidget) -> None:
        if not dock.isHidden():
            self.reveal(dock.objectName())

    def _refold(self) -> None:
        self._named, self._widths = None, {}
        self.suit()
        self._set_widths()
        self._commands.refresh()

    def _set_widths(self) -> None:
        area, width_of = self._window.dockWidgetArea, self._columns.width_of
        shown = [d for d in self.all.values() if not d.isHidden() and area(d) in (LEFT, RIGHT)]
        if shown:
            alone = len(set(map(area, shown))) == 1
            self._window.resizeDocks(shown, [width_of(area(d), alone) for d in shown], _ACROSS)

    def _has_room_for(self, title: str) -> bool:
        return title == "Lesson" or self._columns.has_room_for(self.all[title])

    def prepare_to_be_saved(self) -> None:
        """Bring back the user's own layout, whole: a dock that it lacks counts as closed."""
        self.leave_lesson()
        for title in self._folded:
            self.all[title].show()

    def arrange(self) -> None:
        self._window.restoreState(self._usual)
        self._columns.shown = LEFT
        self._size()
        self._suited, self._heights, self._front = {}, {}, "Pseudo-code"
        self._before_lesson, self._named, self._widths = None, None, {}
        self.suit()

    def _lay_out(self) -> None:
        """The default layout, which is whole at 1280×720."""
        window, docks = self._window, self.all
        for title in docks.keys() & {"Lesson", "Scoreboard", "Shadow price", "Writing"}:
            docks[title].hide()  # first, or the window would grow to hold them all in a stack
        for title, dock in docks.items():
            window.addDockWidget(LEFT if title in ("Lesson", "Problem", "Method") else RIGHT, dock)
        for group in (_OF_ONE_RUN, _CHARTS):
            for front, behind in pairwise(group):
                window.tabifyDockWidget(docks[front], docks[behind])
        docks["Pseudo-code"].raise_()
        self._size()

    def _size(self) -> None:
        window, docks = self._window, self.all
        widths = [self._columns.width_of(LEFT), self._columns.width_of(RIGHT)]
        window.resizeDocks([docks["Problem"], docks["Iterations"]], widths, _ACROSS)
        window.resizeDocks([docks["Problem"], docks["Method"]], [100, 100], _DOWN)
        self._set_heights()

    def _set_heights(self) -> None:
        docks = [self.all[title] for title in _HEIGHTS]
        self._window.resizeDocks(docks, list(_HEIGHTS.values()), _DOWN)

    def _share_height(self) -> None:
        """A form that has outgrown its dock takes the room that the other form does not use."""
        above, below = self.all["Problem"], self.all["Method"]
        stacked = all(d.isVisible() and not d.isFloating() for d in (above, below))
        if not stacked or above.x() != below.x() or QApplication.mouseButtons():
            return
        upper, lower = (form.spare_height() for form in self._forms)
        if upper < 0 < lower:
            shift = min(-upper, lower)
        elif lower < 0 < upper:
            shift = -min(upper, -lower)
        else:
            return
        heights = [above.height() + shift, below.height() - shift]
        self._window.resizeDocks([above, below], heights, _DOWN)

    def suit(self) -> None:
        """A dock comes or goes when its relevance changes; between those times the user decides."""
        stage, page = self._session.stage, self._session.lesson.page
        if not stage or self._put_away is not None:
            return
        if page is None:
            self.leave_lesson()
        elif self._before_lesson is None:
            self._before_lesson = self._window.saveState(), self._suited
        if (writing := self._session.authoring.writing) != self._was_writing:
            self._was_writing, self._columns.shown = writing, RIGHT if writing else LEFT
            self._commands.refresh()
        if writing:
            self._show_only(_FOR_WRITING)
            return
        if page and page.panels is not None:
            self._show_only(("lesson", *page.panels))
            return
        self._named = None
        racing, teaching = len(stage.traces) > 1, page is not None
        searching = _searches(stage.traces[stage.run])
        charted = racing or not self._working_needs_room()
        suited = {
            "Lesson": teaching,
            "Problem": not teaching,
            "Method": not teaching,
            "Scoreboard": racing,
            "Iterations": True,
            **dict.fromkeys(_OF_ONE_RUN, not racing),
            "Convergence": charted,
            "Line search": charted and searching and not racing,
            "Shadow price": charted and not why_uncharted(stage.traces[stage.run]),
        }
        suited |= {title: False for title in self.all if title == "Writing"}
        folded = [title for title in suited if suited[title] and not self._has_room_for(title)]
        suited |= dict.fromkeys(folded, False)
        if not teaching:
            self._folded = folded
        changed = [title for title, wanted in suited.items() if wanted != self._suited.get(title)]
        first_time, self._suited = not self._suited, suited
        if changed and not first_time:
            self._note_heights()
            if "Pseudo-code" in changed and racing:
                fronts = (t for t in _OF_ONE_RUN if in_front(self.all[t]))
                self._front = next(fronts, "Pseudo-code")
        is_priced = suited["Shadow price"] and in_front(self.all["Shadow price"])
        for title in changed:
            if not (first_time and title in _USUAL and suited[title]):
                self.all[title].setVisible(suited[title])
        if "Pseudo-code" in changed:
            self.all[self._front].raise_()
        if changed:
            self.all["Shadow price" if is_priced else "Convergence"].raise_()
            self._wanted = ""
            if (
                not first_time
                and suited["Iterations"]
                and {"Iterations", "Pseudo-code"} & {*changed}
            ):
                self._set_heights()
            self._restore_heights()
            if self._columns.narrow:
                self._set_widths()

    def _follow_page(self) -> None:
        if not self._session.solver.busy:
            self.suit()

    def _show_only(self, panels: tuple[str, ...]) -> None:
        """The panels that a page names share their column equally, and no column changes width."""
        window = self._window
        if panels == self._named:
            return
        suited = {title: _name_of(title) in panels for title in self.all}
        if panels == _FOR_WRITING:
            suited = {title: suited[title] and self._has_room_for(title) for title in suited}
        self._named, self._suited = panels, suited
        self._widths |= {
            window.dockWidgetArea(dock): dock.width()
            for dock in self.all.values()
            if in_front(dock)
        }
        if self.all["Lesson"].isHidden():
            self._widths[LEFT] = max(self._widths.get(LEFT, 0), window.width() // 4)
        for title, wanted in suited.items():
            self.all[title].setVisible(wanted)
        shown = [self.all[title] for title, wanted in suited.items() if wanted]
        sized = [dock for dock in shown if window.dockWidgetArea(dock) in self._widths]
        window.resizeDocks(sized, [self._widths[window.dockWidgetArea(d)] for d in sized], _ACROSS)
        window.resizeDocks(shown, [window.height() // 2] * len(shown), _DOWN)
        if self._columns.narrow:
            self._set_widths()
            self._commands.refresh()
        self._wanted = ""

    def leave_lesson(self) -> None:
        """Bring back the layout that the user had before a lesson changed it."""
        if self._before_lesson is not None:
            (layout, self._suited), self._before_lesson = self._before_lesson, None
            self._window.restoreState(layout)
            self._named, self._wanted = None, ""

    def _working_needs_room(self) -> bool:
        titles = ["Working", "Optimality"] if self._optimality.shows_everywhere else ["Working"]
        area = self._window.dockWidgetArea
        return any(
            in_front(self.all[title]) and area(self.all[title]) == area(self.all["Convergence"])
            for title in titles
        )

    def _bring_back_the_charts(self) -> None:
        if self._working_needs_room():
            self.reveal("Pseudo-code")
            self.suit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The layout that is saved on closing must not lack the charts."""
        if event.type() == QEvent.Type.Close:
            self._bring_back_the_charts()
        return False

    def _on_show(self) -> frozenset[str]:
        return frozenset(title for title, dock in self.all.items() if not dock.isHidden())

    def _note_heights(self) -> None:
        """Qt takes room from the others for a dock that comes, and does not give it all back."""
        self._heights[self._on_show()] = heights_with_tabs(self._window, self.all.values())

    def _restore_heights(self) -> None:
        if heights := self._heights.get(self._on_show()):
            self._window.resizeDocks(list(heights), list(heights.values()), _DOWN)
        elif self._suited["Iterations"] and not self._suited["Convergence"]:
            front = "Optimality" if in_front(self.all["Optimality"]) else "Working"
            self._window.resizeDocks([self.all["Iterations"], self.all[front]], [1, 3], _DOWN)

    def _bring_forward(self) -> None:
        """The panel that the view names, or the line search when stepping through its trials."""
        view = self._session.document.view
        wanted = "line-search" if view.panel == "auto" and view.detail == "trial" else view.panel
        if wanted != self._wanted and self._put_away is None:
            if view.panel in map(_name_of, _CHARTS) and self._named is None:
                self._bring_back_the_charts()
            self._wanted = wanted
            for title in self.all:
                if _name_of(title) == wanted and self._suited.get(title, True):
                    self.reveal(title)

    def reveal(self, title: str) -> None:
        if self._shows_one_column() and title != "Lesson":
            self._columns.make_room_for(self.all[title])
        self.all[title].show()
        self.all[title].raise_()

    def bring_forward(self, title: str) -> None:
        """Only if it is among the tabs, so that the landscape keeps its size under the mouse."""
        if not self.all[title].isHidden():
            self.all[title].raise_()

    def put_away(self, away: bool) -> None:
        """Hide every dock, or bring back those that were hidden so."""
        self._columns.put_away = away
        if away and self._put_away is None:
            self._put_away = self._window.saveState()
            for dock in self.all.values():
                dock.hide()
        elif not away and self._put_away is not None:
            self._window.restoreState(self._put_away)
            self._put_away = None
            self.suit()
        self._commands.refresh()
