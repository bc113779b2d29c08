"""At the foot of the window: how the run ended, or what is in the way."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from optviz.gui.appearance import colour, error_colour
from optviz.gui.bars.offers import Offers
from optviz.gui.widgets.basics import holding, label, row
from optviz.report.answer import message_of
from optviz.scene.primitives import Colour
from optviz.state.session import Session
from optviz.state.signals import Signal

_SIGNS = {
    "optimum": "✓",
    "stationary": "◆",
    "stalled": "■",
    "limit": "■",
    "infeasible": "✕",
    "diverged": "✕",
}


def _is_news(note: str) -> bool:
    """The Method panel already says which method was chosen."""
    return not (note.startswith("No method was named, so") and note.endswith("was chosen."))


class Lag:
    """Whether a verdict on show is behind the picture, as it is in a drag or a sweep."""

    def __init__(self, session: Session, parent: QObject) -> None:
        self.changed: Signal[()] = Signal()
        self.behind = False
        self._solver = session.solver
        # In mid-drag a verdict catches up for a frame at a time, and must not blink.
        self._rest = QTimer(parent, singleShot=True, interval=200)
        self._rest.timeout.connect(lambda: self._set(False))
        session.viewer.redrawn.connect(lambda: self._set(True))
        session.viewer.solved.connect(self._catch_up)

    def _catch_up(self) -> None:
        if self._solver.dragging:
            self._rest.start()
        else:
            self._set(False)

    def _set(self, behind: bool) -> None:
        self._rest.stop()
        if behind != self.behind:
            self.behind = behind
            self.changed.emit()


class VerdictBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self.status = label(bold=True)
        self.message = label(wrap=True)
        self.message.setAccessibleName("Verdict")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.message.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.offers = Offers(session)
        self._offer_room = holding(row(self.offers))
        line = row(self.status, self.message, self._offer_room, spacing=10)
        line.setContentsMargins(6, 0, 6, 0)
        line.setStretch(1, 1)
        self.addWidget(holding(line), 1)
        self._slow = QTimer(self, singleShot=True, interval=400)
        self._slow.timeout.connect(self._say_solving)
        self._passing = QTimer(self, singleShot=True, interval=5000)
        self._passing.timeout.connect(self._follow)
        self._shown: object = None
        self._lag = Lag(session, self)
        self._lag.changed.connect(self._follow_lag)
        session.solver.started.connect(self._slow.start)
        session.solver.stale_changed.connect(self._dim)
        for signal in (session.viewer.solved, session.solver.failed, session.viewer.themed):
            signal.connect(self._follow)
        session.viewer.viewed.connect(self._follow_run)
        session.lesson.changed.connect(self._follow_question)

    def announce(self, text: str) -> None:
        """A passing piece of news. An empty one brings the verdict back."""
        self._say("", text, self._session.viewer.theme.text)
        self._passing.start()
        if not text:
            self._follow()

    def _dim(self) -> None:
        """An old verdict must not be taken for the new problem's."""
        for part in (self.status, self.message):
            part.setEnabled(not (self._session.solver.stale or self._lag.behind))

    def _follow_lag(self) -> None:
        if not self._session.solver.error:
            self._dim()

    def _say_solving(self) -> None:
        solver = self._session.solver
        if solver.busy and not (solver.dragging or (solver.unfinished and not solver.stale)):
            self._say("Solving…", "", self._session.viewer.theme.muted)

    def _follow_question(self) -> None:
        """The verdict waits for the reply, since it may give the answer away."""
        self._offer_room.setVisible(not self._session.lesson.is_asking)
        if not self._session.solver.busy:
            self._follow()

    def _follow_run(self) -> None:
        if self._session.trace is not self._shown:
            self._follow()

    def _follow(self) -> None:
        session, trace, inks = self._session, self._session.trace, self._session.viewer.theme.inks
        self._shown = trace
        if session.solver.error:
            stale = " The picture is of the last problem that worked." if trace else ""
            self._say(
                "⚠ Not solved", f"{session.solver.error}{stale}", error_colour(session.viewer.theme)
            )
        elif session.lesson.is_asking:
            self._say("", "", session.viewer.theme.text)
        elif trace and trace.is_running:
            self._say("Running…", trace.message, session.viewer.theme.muted)
            self._dim()
        elif trace:
            ink = inks["green" if trace.status == "optimum" else "red"]
            self._say(
                f"{_SIGNS[trace.status]} {trace.verdict.heading}",
                " ".join([message_of(trace), *filter(_is_news, trace.notes)]),
                ink,
            )
            self._dim()

    def _say(self, status: str, message: str, ink: Colour) -> None:
        palette = QPalette()
        for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
            palette.setColor(group, QPalette.ColorRole.WindowText, colour(ink))
        self.status.setPalette(palette)
        self.status.setText(status)
        self.message.setText(message)
        for part in (self.status, self.message):
            part.setEnabled(True)
