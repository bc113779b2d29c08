"""Beside a number: a button that plays it through its range, and one that sets the range."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QToolButton, QWidget

from optviz.core.errors import InputError
from optviz.experiment.teaching import Slider
from optviz.formula import read_number
from optviz.gui.appearance import transport_icon
from optviz.gui.widgets.basics import Message, button, column, configured, label, row
from optviz.gui.widgets.fields import ValueField, exact
from optviz.gui.widgets.slider import NumberSlider
from optviz.state import sliders
from optviz.state.session import Session
from optviz.state.sweeping.dials import Dial, dial_of, find_dial, option_name, range_set, target_of


class RangePopup(QFrame):
    def __init__(self, parent: QWidget, dial: Dial, take: Callable[[float, float], None]) -> None:
        """`take` raises `InputError` to refuse the ends."""
        super().__init__(parent, Qt.WindowType.Popup)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._take = take
        self.low, self.high = ValueField(f"{dial.title} from"), ValueField(f"{dial.title} to")
        for field, end in ((self.low, dial.low), (self.high, dial.high)):
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("−0.000001") + 12)
            field.setText(exact(end))
        self.message = Message()
        self.set = button("Set", self._finish)
        ends = label(f"{dial.title[:24]} from"), self.low, label("to"), self.high, self.set
        self.setLayout(column(row(*ends), self.message, margin=7))

    def open_below(self, anchor: QWidget) -> None:
        self.adjustSize()
        corner = anchor.mapToGlobal(QPoint(anchor.width() - self.width(), anchor.height()))
        screen = anchor.screen().availableGeometry()
        top = min(corner.y(), screen.bottom() - 2 * self.height())
        self.move(max(corner.x(), screen.left()), top)
        self.show()
        self.low.setFocus()
        self.low.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        else:
            super().keyPressEvent(event)

    def _finish(self) -> None:
        try:
            self._take(read_number(self.low.text()), read_number(self.high.text()))
        except InputError as error:
            self.message.say(str(error))
            self.adjustSize()
        else:
            self.close()


class Playable(QWidget):
    """A slider or a plain field, with the two buttons. `PlayableRows` keeps it up to date."""

    def __init__(
        self, session: Session, name: str, editor: NumberSlider | ValueField, is_option: bool
    ) -> None:
        super().__init__()
        self._session, self._name, self._is_option, self.editor = session, name, is_option, editor
        self._look: object = None
        self._was_playing = False
        self.play = configured(QToolButton(autoRaise=True), accessibleName=f"Play {name}")
        self.range = configured(QToolButton(autoRaise=True), accessibleName=f"Range of {name}")
        self.range.setText("▾")
        self.range.setToolTip("Set the range")
        unit = self.fontMetrics().height()
        self.play.setIconSize(QSize(unit - 2, unit - 2))
        self.play.setFixedWidth(unit + 3)
        self.range.setFixedWidth(unit - 3)
        self.play.clicked.connect(self._toggle)
        self.range.clicked.connect(self._ask_for_range)
        self.setLayout(row(editor, self.play, self.range, spacing=0))
        self.follow()

    def follow(self) -> None:
        """Show the range that is set, and whether this is playing."""
        session, trace, editor = self._session, self._session.trace, self.editor
        playing = session.sweeper.dial if self._is_playing() else None
        if trace and isinstance(editor, NumberSlider):
            editor.set_range(range_set(self._full_name(), session.document.view.sliders, trace))
        if playing:
            self._show_value(playing.value)
        elif self._was_playing and (dial := self._dial()):
            self._show_value(dial.value)  # it may have stopped on one that could not be solved
        self._was_playing = bool(playing)
        if (look := (bool(playing), session.viewer.theme)) != self._look:
            self._look = look
            self.play.setIcon(transport_icon("pause" if playing else "play", session.viewer.theme))
            self.play.setToolTip("Stop (Esc)" if playing else "Play through the range")

    def _show_value(self, value: float) -> None:
        if isinstance(self.editor, NumberSlider):
            self.editor.show_value(value)
        else:
            self.editor.show_text(exact(value))

    def _full_name(self) -> str:
        trace = self._session.trace
        return option_name(self._name, trace) if trace and self._is_option else self._name

    def _is_playing(self) -> bool:
        sweeper, trace = self._session.sweeper, self._session.trace
        if not (sweeper.playing and trace and (dial := sweeper.dial)):
            return False
        return target_of(dial.name, trace) == target_of(self._full_name(), trace)

    def _dial(self) -> Dial | None:
        """With the range that the slider has. None while the run on show has no such name."""
        session, trace, name = self._session, self._session.trace, self._full_name()
        if not (trace and dial_of(Slider(name, 0, 1), trace)):
            return None
        ends = range_set(name, session.document.view.sliders, trace)
        if not ends and isinstance(self.editor, NumberSlider):
            low, high = (float(f"{end:.3g}") for end in self.editor.ends)
            with suppress(InputError):
                return find_dial(name, session.experiment, trace, (low, high))
        return sliders.as_last_played(session, find_dial(name, session.experiment, trace, ends))

    def _toggle(self) -> None:
        if self._is_playing():
            self._session.sweeper.stop()
        elif dial := self._dial():
            self._session.sweeper.play(dial)

    def _ask_for_range(self) -> None:
        self._session.sweeper.stop()
        if dial := self._dial():

            def take(low: float, high: float) -> None:
                sliders.set_range(self._session, Slider(dial.name, low, high))

            RangePopup(self, dial, take).open_below(self.range)


class PlayableRows:
    """Makes the rows of one form, which come and go, and tells those that are left of changes."""

    def __init__(self, session: Session, of_options: bool = False) -> None:
        self._session, self._of_options = session, of_options
        self.rows: dict[str, Playable] = {}
        viewer = session.viewer
        for signal in (
            session.sweeper.changed,
            session.document.rewritten,
            viewer.solved,
            viewer.themed,
        ):
            signal.connect(self.follow)

    def add(self, name: str, editor: NumberSlider | ValueField) -> Playable:
        self.rows[name] = Playable(self._session, name, editor, self._of_options)
        return self.rows[name]

    def clear(self) -> None:
        self.rows = {}

    def follow(self) -> None:
        for each in self.rows.values():
            each.follow()
