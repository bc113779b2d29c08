"""Predict mode: the student says what the method will do, and then sees."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.marks import Line, Mark, Point, Role
from optviz.formula import read_point
from optviz.gui.landscape import Landscape
from optviz.gui.widgets.basics import button, clear, column, label, row
from optviz.gui.widgets.fields import ValueField
from optviz.gui.widgets.maths import Maths, problem_lines
from optviz.scene.layout.panes import Pane
from optviz.scene.model.slices import Slice
from optviz.state.session import Session
from optviz.state.teaching.clues import OUTLINES
from optviz.state.teaching.quiz import Prediction, Score


class PredictBar(QWidget):
    ended = Signal()

    def __init__(self, session: Session, landscape: Landscape) -> None:
        super().__init__()
        self._session, self._landscape = session, landscape
        self.score = Score()
        self.question: Prediction | None = None
        self.answered = False
        self.choices: dict[str, QPushButton] = {}
        self._stage = 0
        self.method = label(bold=True)
        self.problem = Maths("The problem")
        self.clues = label(wrap=True, scale=1.15)
        self.clues.setAccessibleName("What is known")
        self.prompt = label(wrap=True, bold=True, scale=1.22)
        self.tally = label(scale=1.22)
        self.typed = ValueField("Your guess", "or type the point")
        self.typed.changed.connect(self._type_point)
        self.next = button("Next", self.ask)
        self._choices = row()
        about = row(self.method, self.problem)
        about.setStretch(1, 1)
        top = row(self.prompt, self.tally)
        top.setStretch(0, 1)
        self.setLayout(
            column(
                about,
                self.clues,
                top,
                row(self._choices, self.typed, None, self.next, button("Stop", self.ended.emit)),
                margin=6,
            )
        )
        self.hide()
        session.viewer.solved.connect(self._begin_again)

    @property
    def active(self) -> bool:
        return self._session.viewer.predicting

    def _begin_again(self) -> None:
        if self.active:
            self.begin()

    def begin(self) -> None:
        session = self._session
        if not (stage := session.stage):
            return
        session.viewer.predicting, self.score = True, Score()
        trace = stage.traces[stage.run]
        session.viewer.set_view(
            by_choice=False,
            detail=trace.method.top.name.lower(),
            race_by="iterations",
            follow=True,
            window=None,
        )
        moment = (session.stage or stage).moment(session.playback.stop)
        session.player.seek(
            0 if moment.finished or moment.index == trace.rows[-1] else session.playback.stop
        )
        self._landscape.guess = self._click
        sense = "maximises" if trace.problem.maximize else "minimises"
        self.method.setText(f"{trace.method.name} {sense}")
        lines = problem_lines(trace.problem, r"\quad \text{subject to }")
        for line in lines[1:-1]:
            line[-1] += r", \;"
        self.problem.set_lines(lambda: [[piece for line in lines for piece in line]])
        self.show()
        self.ask()

    def end(self) -> None:
        self._session.viewer.predicting, self.question = False, None
        self._landscape.guess, self._landscape.pinned = None, None
        self._mark(())
        self.hide()

    def advance(self) -> None:
        """What the keys for stepping do here."""
        if self.answered:
            self.ask()

    def ask(self) -> None:
        session, stage = self._session, self._session.stage
        assert stage
        self.question = question = Prediction.after(stage.traces[stage.run], session.playback.stop)
        self.answered, self._landscape.pinned = False, None
        self._mark(())
        clear(self._choices)
        self.choices = {
            move: button(move.capitalize(), partial(self._choose, move))
            for move in (question.choices if question else ())
        }
        for each in self.choices.values():
            self._choices.addWidget(each)
        self.typed.setVisible(bool(question and not self.choices))
        self.typed.clear()
        self.next.setEnabled(False)
        self.tally.setText(str(self.score))
        self._stage = 0
        if question is None:
            self.clues.clear()
            self.prompt.setText("The run is over.")
            session.player.seek(session.playback.length)
            return
        session.player.seek(question.k - 1)
        if self.choices:
            self.prompt.setText("What will the method do next?")
        else:
            self.prompt.setText("Click where the next point will be.")
            self._landscape.pinned = question.window(stage.plane(question.k - 1))
        self._show_clues(question)

    def _show_clues(self, question: Prediction) -> None:
        stage, clues = self._session.stage, question.clues(self._stage)
        assert stage
        parts = [part.replace(" ", "\N{NO-BREAK SPACE}") for part in (*clues.rules, *clues.values)]
        if parts and stage.problem.maximize:
            parts.append("where f stands for −f")
        self.clues.setText(",    ".join(parts))
        self._mark(clues.points, OUTLINES if clues.points else None)
        if clues.points:
            plane = stage.plane(question.k - 1)
            camera = self._landscape.camera()
            self._landscape.pinned = question.window_on(clues.points, plane, camera)

    def _mark(self, marks: Sequence[Mark], kept: frozenset[Role] | None = None) -> None:
        self._landscape.extra_marks, self._landscape.only_roles = marks, kept
        self._landscape.update()

    def _choose(self, move: str) -> None:
        question = self.question
        if not question or self.answered:
            return
        if question.leads_on(move, self._stage):
            self._stage += 1
            self.prompt.setText("So far, so good. It tries one more point: what does it do now?")
            self._show_clues(question)
        else:
            self._mark(())
            self._reveal(self.score.mark_move(question, move))

    def _click(self, guess: Vector, pane: Pane) -> None:
        self._guess(guess, pane.projection.plane)

    def _type_point(self, text: str) -> None:
        stage = self._session.stage
        assert stage
        try:
            self._guess(
                stage.problem.checked_start(read_point(text)), stage.plane(self._session.playback.t)
            )
        except InputError:
            self.prompt.setText(
                f"Type {stage.problem.size} numbers, parted by commas, at which f is defined."
            )

    def _guess(self, guess: Vector, plane: Slice) -> None:
        question = self.question
        if question and not self.answered and not question.choices:
            answer = question.trace.path[question.k]
            self._landscape.extra_marks = [
                Line(guess, answer, Role.DISCARDED),
                Point(guess, Role.TRIAL, "your guess"),
            ]
            self._reveal(self.score.mark_point(question.miss(guess, plane)))

    def _reveal(self, remark: str) -> None:
        self.answered = True
        self.prompt.setText(remark)
        self.tally.setText(str(self.score))
        self.next.setEnabled(True)
        self._landscape.setFocus()
        for each in self.choices.values():
            each.setEnabled(False)
        self._session.player.step(1)
