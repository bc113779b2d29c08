"""Presenting, predicting and asking: what each hides, and what the keys for playing do in each."""

import math
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QWidget

from optviz.gui.bars.answer_card import AnswerCard
from optviz.gui.bars.predict import PredictBar
from optviz.gui.basins import Basins
from optviz.gui.commands import Commands
from optviz.gui.docks import Docks
from optviz.gui.landscape import Landscape
from optviz.gui.panels.convergence import ConvergencePlot
from optviz.gui.panels.scoreboard import Scoreboard
from optviz.gui.panels.table import IterationTable
from optviz.state import sliders
from optviz.state.session import Session


@dataclass(eq=False, kw_only=True)
class Modes:
    window: QMainWindow
    session: Session
    landscape: Landscape
    predictor: PredictBar
    basins: Basins
    answer: AnswerCard
    docks: Docks
    table: IterationTable
    """It keeps the keyboard through a step, so that its rows can be walked."""
    convergence: ConvergencePlot
    scoreboard: Scoreboard
    bars: list[QWidget]
    """Hidden while presenting."""
    spoilers: list[QWidget]
    """Hidden while presenting, and also while predicting."""

    def __post_init__(self) -> None:
        session = self.session
        for signal in (session.lesson.changed, session.viewer.viewed, session.player.stepped):
            signal.connect(self._guard_the_answer)

    def _guard_the_answer(self) -> None:
        """Until an open question is decided, the panels tell of no step after the cursor."""
        hidden = self.session.lesson.keeps_back_after(math.ceil(self.session.playback.t))
        self.table.keep_back_the_future(hidden)
        self.convergence.keep_back_the_future(hidden)
        for result in range(1, self.scoreboard.columnCount()):
            self.scoreboard.setColumnHidden(result, hidden)

    def add_commands(self, commands: Commands) -> None:
        commands.add("escape", "Sto&p", self.stop, "Esc")
        commands.add(
            "sweep", "Play the Sl&ider", self.sweep, "Shift+Space", enabled=self._can_sweep
        )
        self.session.sweeper.refused.connect(commands.refused.emit)
        commands.add_switch(
            "present",
            "P&resent",
            self.present,
            "F5",
            "Ctrl+Shift+P",
            "F11",
            checked=lambda: self.landscape.presenting,
        )
        commands.add_switch(
            "predict",
            "&Predict Mode",
            self.predict,
            "Ctrl+P",
            checked=lambda: self.predictor.active,
            enabled=lambda: self.session.stage is not None,
        )
        self.predictor.ended.connect(commands["predict"].trigger)

    def present(self, on: bool) -> None:
        self.landscape.presenter.set_active(on)
        full_screen = Qt.WindowState.WindowFullScreen
        if on:
            self._show_what_suits()
            self.window.setWindowState(self.window.windowState() | full_screen)
        else:
            self.window.setWindowState(self.window.windowState() & ~full_screen)
        self._show_what_suits()

    def predict(self, on: bool) -> None:
        self.basins.clear()
        self.session.sweeper.stop()
        if on:
            self.predictor.begin()
        else:
            self.predictor.end()
        self._show_what_suits()

    def sweep(self) -> None:
        """The slider that was last played, or else the first that is not folded away."""
        if self.session.sweeper.playing:
            self.session.sweeper.stop()
        elif dial := sliders.first_to_play(self.session):
            self.session.sweeper.play(dial)
        else:
            self.session.sweeper.refused.emit("There is no parameter or option on show to play.")

    def _can_sweep(self) -> bool:
        return self.session.trace is not None and not self.predictor.active

    def play(self) -> None:
        self.landscape.setFocus()
        if self.session.sweeper.playing:
            self.session.sweeper.stop()
        elif self.predictor.active:
            self.predictor.advance()
        elif self._presents_a_lesson:
            self.landscape.presenter.clicker.press(1)
        else:
            self.landscape.presenter.clicker.toggle_play()

    def step(self, by: int) -> None:
        if self.session.sweeper.playing:
            self.session.sweeper.stop()
        elif self.predictor.active:
            self.predictor.advance()
        elif self._presents_a_lesson:
            self.landscape.presenter.clicker.press(by)
        else:
            self.session.player.step(by)
        if not self.table.hasFocus():
            self.landscape.setFocus()

    def stop(self) -> None:
        """Escape: end whatever is going on, one thing at a time."""
        if self.session.sweeper.playing:
            self.session.sweeper.stop()
        elif self.basins.worker.busy:
            self.basins.worker.cancel()
        elif self.landscape.presenting:
            self.present(False)
        elif self.predictor.active:
            self.predict(False)
        elif self.session.playback.playing:
            self.session.player.toggle_play()
        self.landscape.setFocus()

    @property
    def _presents_a_lesson(self) -> bool:
        return self.landscape.presenting and self.session.lesson.page is not None

    def _show_what_suits(self) -> None:
        """Presenting shows the landscape alone; predicting hides all that gives the future away."""
        presenting, predicting = self.landscape.presenting, self.predictor.active
        for bar in self.bars:
            bar.setVisible(not presenting)
        for spoiler in self.spoilers:
            spoiler.setVisible(not presenting and not predicting)
        self.answer.conceal(predicting)
        self.docks.put_away(presenting or predicting)
        self.landscape.setFocus()
        self.landscape.update()
