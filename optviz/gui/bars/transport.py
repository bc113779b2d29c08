"""Under the landscape: the caption, and the controls for the cursor."""

import math
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QSpinBox, QStackedLayout, QStyle, QWidget

from optviz.core.step import Depth
from optviz.core.text import unbroken
from optviz.gui.appearance import transport_icon
from optviz.gui.commands import Commands
from optviz.gui.widgets.basics import choose, column, combo, configured, holding, label, row, tool
from optviz.gui.widgets.caption import Caption
from optviz.state.playback import SPEEDS
from optviz.state.session import Session

DETAIL_NAMES = {
    Depth.OUTER: "Subproblems",
    Depth.ITERATION: "Iterations",
    Depth.MOVE: "Moves",
    Depth.TRIAL: "Trial points",
}
ROOM_FOR_ALL = 35
"""In heights of a line. In less, the step's number and the speed give way to the timeline."""
ROOM_FOR_TWO_LINES = 64
"""From this width on, the caption gives up its third line while the student predicts."""


class _Scrubber(QSlider):
    """A click goes straight to its place, where Qt's slider would move by a page."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        at = round(event.position().x() - handle / 2)
        self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), at, self.width() - handle))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)


class Transport(QWidget):
    play_asked = Signal()
    step_asked = Signal(int)
    """What these two do depends on the window's mode."""

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session, self._commands = session, commands
        self._add_commands(commands)
        self._icons: object = None
        self.heading = label(bold=True)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.caption = Caption()
        self.scrubber = configured(_Scrubber(Qt.Orientation.Horizontal), accessibleName="Step")
        self.scrubber.valueChanged.connect(session.player.seek)
        self.position = configured(
            QSpinBox(),
            accessibleName="Step number",
            keyboardTracking=False,
            buttonSymbols=QSpinBox.ButtonSymbols.NoButtons,
        )
        self.position.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.position.setFixedWidth(self.fontMetrics().horizontalAdvance("000000") + 8)
        self.position.valueChanged.connect(session.player.seek)
        self.speed = combo("Speed", {str(speed): f"{speed:g}×" for speed in SPEEDS}, self.set_speed)
        choose(self.speed, "1.0")
        self.detail = combo(
            "What one step is", {}, lambda detail: session.viewer.set_view(detail=detail)
        )
        self.detail.setSizeAdjustPolicy(self.detail.SizeAdjustPolicy.AdjustToContents)
        self.buttons = {
            name: tool(commands[name]) for name in ("start", "back", "play", "forward", "end")
        }
        self.controls = holding(
            row(
                *self.buttons.values(),
                self.scrubber,
                self.position,
                self.speed,
                self.detail,
                spacing=3,
            )
        )
        self.words = QStackedLayout()
        self.words.addWidget(holding(column(self.heading, self.caption, None, spacing=2)))
        self.setLayout(column(self.words, self.controls, margin=6, spacing=2))
        session.player.moved.connect(self._follow_cursor)
        session.viewer.themed.connect(self._follow_cursor)
        session.player.stepped.connect(self._follow_step)
        session.lesson.changed.connect(self._follow_step)
        session.viewer.viewed.connect(self._follow_view)
        session.solver.stale_changed.connect(self._dim)
        self._follow_cursor()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = self.width() / self.fontMetrics().height()
        for control in (self.position, self.speed):
            control.setVisible(width >= ROOM_FOR_ALL)
        lines = 2 if width >= ROOM_FOR_TWO_LINES and self.controls.isHidden() else 3
        self.caption.make_room(lines, self.window().height())

    def _add_commands(self, commands: Commands) -> None:
        player, playback = self._session.player, self._session.playback
        add = commands.add
        add("play", "&Play", self.play_asked.emit, "Space")
        add("forward", "Step &Forward", lambda: self.step_asked.emit(1), "Right", "PgDown")
        add("faster", "F&aster", partial(self.shift_speed, 1), "]")
        add("slower", "S&lower", partial(self.shift_speed, -1), "[")
        # While the student is predicting, the cursor moves only to show an answer.
        add = partial(commands.add, enabled=lambda: not self._session.viewer.predicting)
        add("back", "Step &Back", lambda: self.step_asked.emit(-1), "Left", "PgUp")
        add("start", "Go to the &Start", lambda: player.seek(0), "Home")
        add("end", "Go to the &End", lambda: player.seek(playback.length), "End")
        add("finer", "Fi&ner Steps", partial(self.shift_detail, 1), "D")
        add("coarser", "&Coarser Steps", partial(self.shift_detail, -1), "Shift+D")

    def set_speed(self, speed: str) -> None:
        self._session.playback.speed = float(speed)
        choose(self.speed, speed)

    def shift_speed(self, by: int) -> None:
        self.set_speed(str(SPEEDS[min(max(self.speed.currentIndex() + by, 0), len(SPEEDS) - 1)]))

    def shift_detail(self, by: int) -> None:
        if detail := self.detail.itemData(self.detail.currentIndex() + by):
            self._session.viewer.set_view(detail=detail)

    def _dim(self) -> None:
        for part in (self.heading, self.caption):
            part.setEnabled(not self._session.solver.stale)

    def _follow_cursor(self) -> None:
        playback, theme = self._session.playback, self._session.viewer.theme
        for control in (self.scrubber, self.position):
            if (control.maximum(), control.value()) != (playback.length, playback.stop):
                control.blockSignals(True)
                control.setMaximum(playback.length)
                control.setValue(playback.stop)
                control.blockSignals(False)
        if (icons := (playback.playing, theme)) != self._icons:
            self._icons = icons
            self._commands["play"].setText("&Pause" if playback.playing else "&Play")
            for name in self.buttons:
                self._commands[name].setIcon(
                    transport_icon("pause" if name == "play" and playback.playing else name, theme)
                )

    def _follow_step(self) -> None:
        if stage := self._session.stage:
            moment = stage.moment(self._session.playback.t)
            racer = f"{stage.names[stage.run]}: " if len(stage.traces) > 1 else ""
            heading = moment.heading
            if self._session.lesson.keeps_back_after(math.ceil(self._session.playback.t)):
                heading = heading.partition(" of ")[0]  # the total may be what is asked
            self.heading.setText(racer + heading)
            self.caption.say(unbroken(moment.caption))

    def _follow_view(self) -> None:
        if not (stage := self._session.stage):
            return
        depths = stage.traces[stage.run].depths
        offered = [depth.name.lower() for depth in depths]
        if offered != [self.detail.itemData(i) for i in range(self.detail.count())]:
            self.detail.clear()
            for depth in depths:
                self.detail.addItem(DETAIL_NAMES[depth], depth.name.lower())
        within_detail = [depth for depth in depths if depth <= stage.timeline.depths[stage.run]]
        self.detail.setCurrentIndex(len(within_detail) - 1)
