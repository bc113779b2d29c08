"""The main window, which joins its parts to one session and to each other."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QLineEdit,
    QMainWindow,
    QTabBar,
    QWidget,
)

from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec
from optviz.gui.appearance import apply_theme
from optviz.gui.bars.answer_card import AnswerCard
from optviz.gui.bars.check import CheckBar
from optviz.gui.bars.predict import PredictBar
from optviz.gui.bars.transport import Transport
from optviz.gui.bars.verdict import VerdictBar
from optviz.gui.bars.view import ViewBar
from optviz.gui.bars.welcome import WelcomeBar
from optviz.gui.basins import Basins
from optviz.gui.clock import QtClock
from optviz.gui.commands import Commands
from optviz.gui.dialogs.launcher import Launcher
from optviz.gui.dialogs.messages import Messages
from optviz.gui.docks import Docks
from optviz.gui.documents import Documents
from optviz.gui.editing import add_editing_commands
from optviz.gui.landscape import Landscape
from optviz.gui.landscape.notes import NoteHandles
from optviz.gui.lessons.course import Course
from optviz.gui.lessons.editor import LessonEditor
from optviz.gui.lessons.panel import LessonPanel
from optviz.gui.menus import add_menus, fill_menus
from optviz.gui.modes import Modes
from optviz.gui.panels.code import CodePanel
from optviz.gui.panels.convergence import ConvergencePanel
from optviz.gui.panels.exact import ExactPanel
from optviz.gui.panels.method import MethodPanel
from optviz.gui.panels.optimality import OptimalityPanel, OptimalityTabs
from optviz.gui.panels.problem import ProblemPanel
from optviz.gui.panels.scoreboard import Scoreboard
from optviz.gui.panels.search import SearchPanel
from optviz.gui.panels.shadow_price import PricePanel
from optviz.gui.panels.table import IterationTable
from optviz.gui.panels.working import WorkingPanel
from optviz.gui.tables import Tables, can_receive
from optviz.gui.widgets.basics import column, holding
from optviz.gui.widgets.screen import available_area, keep_on_screen
from optviz.gui.worker import Worker
from optviz.scene.theme import LIGHT, THEMES
from optviz.state.session import Session

_CONTROL_KEYS = (
    Qt.Key.Key_Space,
    Qt.Key.Key_Left,
    Qt.Key.Key_Right,
    Qt.Key.Key_Home,
    Qt.Key.Key_End,
)
LAYOUT_VERSION = 1
PLAINEST_OBJECTIVE = "x^2 + y^2"
"""A blank problem has this to type over, since an empty one would be an error."""


class Window(QMainWindow):
    def __init__(self, state_folder: Path | None = None) -> None:
        """`state_folder` keeps the layout and the last experiment between launches."""
        super().__init__()
        self._tabbed_to: QWidget | None = None
        self.resize(1280, 720)
        self.setAcceptDrops(True)
        self.session = Session(Worker(self), QtClock(self), Worker(self))
        self.commands = Commands(self)
        leave = self.commands.add("quit", "&Quit", self.close, "Ctrl+Q")
        leave.setMenuRole(QAction.MenuRole.QuitRole)
        add_editing_commands(self.commands)
        self.documents = Documents(self.session, self, self.commands, state_folder)
        if settings := self.documents.settings:
            self.session.viewer.theme = THEMES.get(str(settings.value("theme")), LIGHT)
        apply_theme(self.session.viewer.theme)
        menus = add_menus(self.menuBar())
        self.messages = Messages(self, self.commands)
        self.dialogs = Launcher(self, self.session, self.documents, self.commands)
        self.tables = Tables(self, self.session, self.documents, self.commands)
        self.course = Course(self.session, self.documents, self.commands)
        self._make_middle(self.session, self.commands)
        self._make_docks(self.session, self.commands)
        self._make_modes()
        self._connect_parts()
        fill_menus(menus, self.commands)
        self._restore_layout()
        keep_on_screen(self)
        self.landscape.setFocus()

    def _make_middle(self, session: Session, commands: Commands) -> None:
        self.landscape = Landscape(session, commands)
        self.notes = NoteHandles(session, self.landscape, commands)
        self.basins = Basins(session, self.landscape, commands)
        self.view_bar = ViewBar(session.document, session.viewer, commands)
        self.transport = Transport(session, commands)
        self.answer = AnswerCard(session, self.transport.words)
        self.predictor = PredictBar(session, self.landscape)
        self.check = CheckBar(session, commands)
        self.welcome = WelcomeBar(self._begin_course, self.dialogs.open_gallery, self._begin_blank)
        middle = column(
            self.welcome,
            self.view_bar,
            self.landscape,
            self.check,
            self.transport,
            self.predictor,
            spacing=0,
        )
        middle.setStretchFactor(self.landscape, 1)
        self.setCentralWidget(holding(middle))
        self.verdict = VerdictBar(session)
        self.setStatusBar(self.verdict)

    def resume(self) -> None:
        """Go on from the last launch. The very first one offers some ways to begin."""
        settings = self.documents.settings
        self.welcome.setVisible(settings is not None and not settings.allKeys())
        self.documents.restore()

    def _begin_course(self) -> None:
        self.course.open(files.lesson_ids()[0])

    def _begin_blank(self) -> None:
        self.documents.start_from(Experiment(ProblemSpec(PLAINEST_OBJECTIVE)))
        self.commands["objective"].trigger()

    def _make_docks(self, session: Session, commands: Commands) -> None:
        viewer, player = session.viewer, session.player
        self.writing = LessonEditor(session, self.landscape, commands)
        self.lesson = LessonPanel(session, commands, self.course)
        self.problem = ProblemPanel(session, commands, self.dialogs.open_gallery)
        self.method = MethodPanel(session, commands)
        self.scoreboard = Scoreboard(viewer)
        self.table = IterationTable(viewer, player, commands)
        self.code = CodePanel(viewer, player)
        self.working = WorkingPanel(viewer, player)
        self.optimality = OptimalityPanel(viewer, player)
        self.exact = ExactPanel(session, self.landscape)
        self.optimality_tabs = OptimalityTabs(self.optimality, self.exact)
        self.convergence = ConvergencePanel(viewer, player)
        self.search = SearchPanel(viewer, player)
        self.search.marked.connect(self.landscape.show_what_if)
        self.price = PricePanel(session)
        panels = {
            "Lesson": self.lesson,
            "Problem": self.problem,
            "Method": self.method,
            "Scoreboard": self.scoreboard,
            "Iterations": self.table,
            "Pseudo-code": self.code,
            "Optimality": self.optimality_tabs,
            "Convergence": self.convergence,
            "Line search": self.search,
            "Working": self.working,
            "Shadow price": self.price,
            "Writing": self.writing,
        }
        self.docks = Docks(self, session, commands, panels)
        self.view_bar.add_button(commands["results"])
        self.docks.all["Optimality"].visibilityChanged.connect(self.exact.set_in_front)
        self.docks.all["Shadow price"].visibilityChanged.connect(self.price.set_in_front)
        commands.add(
            "exact",
            "E&xact Analysis",
            self._show_exact_analysis,
            "Ctrl+Shift+A",
            enabled=lambda: not (viewer.predicting or self.landscape.presenting),
        )

    def _show_exact_analysis(self) -> None:
        self.docks.reveal("Optimality")
        self.optimality_tabs.setCurrentWidget(self.exact)

    def _make_modes(self) -> None:
        self.modes = Modes(
            window=self,
            session=self.session,
            landscape=self.landscape,
            predictor=self.predictor,
            basins=self.basins,
            answer=self.answer,
            docks=self.docks,
            table=self.table,
            convergence=self.convergence.plot,
            scoreboard=self.scoreboard,
            bars=[self.menuBar(), self.view_bar, self.check, self.transport],
            spoilers=[self.verdict, self.transport.controls],
        )
        self.modes.add_commands(self.commands)

    def _connect_parts(self) -> None:
        self.session.solver.started.connect(self.commands.refresh)
        self.session.viewer.viewed.connect(self.commands.refresh)
        self.session.crashed.connect(self.report_crash)
        self.commands.refused.connect(self.messages.complain)
        self.documents.not_saved.connect(
            lambda reason: self.messages.offer(reason, self.commands["save_as"])
        )
        self.documents.changed.connect(self._retitle)
        self.documents.text_wanted.connect(self.problem.flush)
        self.documents.text_wanted.connect(self.writing.flush)
        self.documents.announced.connect(self.verdict.announce)
        self.writing.announced.connect(self.verdict.announce)
        self.dialogs.announced.connect(self.verdict.announce)
        boundaries = self.landscape.mouse.boundaries
        boundaries.taken.connect(lambda: self.docks.bring_forward("Shadow price"))
        boundaries.refused.connect(self.verdict.announce)
        self.price.plot.refused.connect(self.verdict.announce)
        self.dialogs.opened.connect(self.landscape.setFocus)
        self.transport.play_asked.connect(self.modes.play)
        self.transport.step_asked.connect(self.modes.step)
        self.problem.wanted.connect(lambda: self.docks.reveal("Problem"))
        self.check.working_wanted.connect(lambda: self.docks.reveal("Working"))
        self.problem.data.preview_wanted.connect(self.tables.preview)
        self.problem.objective.divert = self.problem.constraints.divert = self.tables.receive
        self.lesson.moved_on.connect(self.landscape.setFocus)
        self.tables.taken.connect(self.landscape.setFocus)
        self.problem.entered.connect(self.landscape.setFocus)
        self.method.picker.picked.connect(lambda: self.landscape.setFocus())

    def _restore_layout(self) -> None:
        settings = self.documents.settings
        if settings and isinstance(layout := settings.value("layout"), QByteArray):
            geometry = settings.value("geometry")
            if isinstance(geometry, QByteArray) and available_area(self) is not None:
                self.restoreGeometry(geometry)
            self.restoreState(layout, LAYOUT_VERSION)

    def report_crash(self, error: BaseException) -> None:
        self.session.player.halt()
        self.session.sweeper.stop()
        self.documents.keep_state()
        self.messages.show_crash(error)

    def _retitle(self) -> None:
        name = self.documents.title
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} – optviz" if name else "optviz")

    # Events

    def focusNextPrevChild(self, forward: bool) -> bool:
        moved = super().focusNextPrevChild(forward)
        self._tabbed_to = self.focusWidget()
        return moved

    def event(self, event: QEvent) -> bool:
        """Space and the arrows play, unless a control that uses them was reached with Tab."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            focused = self.focusWidget()
            uses_keys = isinstance(focused, QAbstractButton | QAbstractSlider | QComboBox | QTabBar)
            if uses_keys and focused is self._tabbed_to and event.key() in _CONTROL_KEYS:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in any box, once the box has taken its value, gives the keys back to the plot."""
        enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if enter and isinstance(self.focusWidget(), QLineEdit | QAbstractSpinBox):
            self.landscape.setFocus()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if can_receive(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.tables.receive(event.mimeData())

    def closeEvent(self, event: QCloseEvent) -> None:
        self.documents.text_wanted.emit()
        if self.landscape.presenting:
            self.modes.present(False)
        self.docks.put_away(False)
        self.documents.keep_state()
        if settings := self.documents.settings:
            self.docks.prepare_to_be_saved()
            settings.setValue("geometry", self.saveGeometry())
            settings.setValue("layout", self.saveState(LAYOUT_VERSION))
            settings.setValue("theme", self.session.viewer.theme.name)
            settings.sync()
        if self.documents.memory:
            self.documents.memory.close()
        self.session.player.halt()
        self.session.sweeper.stop()
        for worker in self.findChildren(Worker):
            worker.close()
        for dialog in self.findChildren(QDialog):
            dialog.hide()
        super().closeEvent(event)
