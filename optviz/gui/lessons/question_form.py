"""Writing a page's question: what it asks, its choices or its answer, and the explanation."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, cast

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QButtonGroup, QPushButton, QRadioButton, QToolButton, QWidget

from optviz.core.errors import InputError
from optviz.core.marks import Mark
from optviz.core.text import count
from optviz.experiment.teaching import Coordinates, Question
from optviz.formula.reader import read_number, read_point
from optviz.gui.landscape import Landscape
from optviz.gui.landscape.notes import point_under
from optviz.gui.widgets.basics import (
    Message,
    Scrolling,
    button,
    choose,
    column,
    combo,
    configured,
    holding,
    label,
    row,
)
from optviz.gui.widgets.fields import LiveLine, LiveText, ValueField, exact
from optviz.scene.layout.panes import Pane
from optviz.scene.overlay.replies import answer_marks
from optviz.state.session import Session
from optviz.state.teaching.authoring import FEWEST_CHOICES, MOST_CHOICES, Kind

KINDS = {
    "": "No question",
    "choice": "Ask for a choice",
    "number": "Ask for a number",
    "click": "Ask for a click on the landscape",
}


class ChoiceRow(NamedTuple):
    whole: QWidget
    right: QRadioButton
    text: LiveLine
    remove: QToolButton


class QuestionForm(Scrolling):
    def __init__(self, session: Session, landscape: Landscape) -> None:
        super().__init__()
        self._session, self._landscape = session, landscape
        self._authoring = authoring = session.authoring
        self._marks: Sequence[Mark] = ()
        self.kind = combo("The kind of question", KINDS, partial(self._try, self._set_kind))
        self.ask = LiveLine("The question", "The question", authoring.set_ask)
        self._right_ones = QButtonGroup(self)
        self.choices = [self._choice_row(number + 1) for number in range(MOST_CHOICES)]
        self.more = button("Add a Choice", authoring.add_choice)
        self.answer = ValueField("The answer")
        self.answer.changed.connect(partial(self._try, self._type_answer))
        self.within = ValueField("How far off a reply may be")
        self.within.changed.connect(partial(self._try, self._type_within))
        self.pick = QPushButton("Pick the Answer on the Landscape", autoDefault=False)
        self.pick.setCheckable(True)
        self._numbers = holding(row(label("Answer"), self.answer, label("±"), self.within))
        self.explanation = LiveText(
            "The explanation", "Why that is the answer", authoring.set_explanation
        )
        self.explanation.setMinimumHeight(3 * self.fontMetrics().height() + 12)
        self.message = Message()
        self.step, self.warning = label(), Message()
        tip = "Show the answer with the step that is now on show"
        self.decide_here = button("Decide Here", authoring.decide_at_cursor, tip)
        self._step = holding(row(self.step, None, self.decide_here))
        layout = column(
            row(self.kind, self.more),
            self.warning,
            self.ask,
            *(choice.whole for choice in self.choices),
            self._numbers,
            self.pick,
            self.message,
            self._step,
            self.explanation,
            None,
            margin=4,
            spacing=3,
        )
        layout.setStretchFactor(self.explanation, 1)
        self.setWidget(holding(layout))
        authoring.changed.connect(self._show)
        session.viewer.solved.connect(self._show)
        landscape.mouse.tools.append(_Picker(self.pick, authoring.set_answer))

    def _choice_row(self, number: int) -> ChoiceRow:
        authoring, tip = self._authoring, f"Choice {number} is the right one"
        right = configured(QRadioButton(), toolTip=tip, accessibleName=tip)
        right.clicked.connect(lambda: authoring.set_answer(number))
        self._right_ones.addButton(right)
        name = f"Choice {number}"
        text = LiveLine(name, name, lambda typed: authoring.set_choice(number, typed))
        tip = f"Remove choice {number}"
        remove = configured(QToolButton(autoRaise=True), text="×", toolTip=tip, accessibleName=tip)
        remove.clicked.connect(lambda: authoring.remove_choice(number))
        return ChoiceRow(holding(row(right, text, remove, spacing=2)), right, text, remove)

    @property
    def _question(self) -> Question | None:
        return self._authoring.page.question if self._authoring.writing else None

    def _show(self) -> None:
        question = self._question
        kind, choices = (question.kind, question.choices) if question else ("", ())
        choose(self.kind, kind)
        self.ask.setVisible(bool(kind))
        self.explanation.setVisible(bool(kind))
        self._step.setVisible(bool(kind))
        self.warning.say(self._giveaway() if question else "")
        self.more.setVisible(0 < len(choices) < MOST_CHOICES)
        self._numbers.setVisible(kind in ("number", "click"))
        self.pick.setVisible(kind == "click")
        self.pick.setChecked(self.pick.isChecked() and kind == "click")
        for number, choice in enumerate(self.choices):
            choice.whole.setVisible(number < len(choices))
        self.message.say("")
        self._mark_the_answer()
        if question:
            self._show_question(question)

    def _giveaway(self) -> str:
        page, length = self._authoring.page, self._session.playback.length
        first = page.first_step(length)
        if first < page.deciding_step(length):
            return ""
        where = "on the finished run" if first == length else "at or after the deciding step"
        return (
            f"The page opens {where}, which may give the answer away. Go to an earlier step, "
            "and choose Begin Here under Steps and Panels."
        )

    def _show_question(self, question: Question) -> None:
        step = "the page's last step" if question.step is None else f"step {question.step}"
        self.step.setText(f"Decided at {step}")
        self.ask.show_text(question.ask)
        self.explanation.show_text(question.explanation)
        for number, (choice, text) in enumerate(zip(self.choices, question.choices, strict=False)):
            choice.text.show_text(text)
            choice.right.setChecked(number + 1 == question.answer)
            choice.remove.setEnabled(len(question.choices) > FEWEST_CHOICES)
        self.answer.show_text(", ".join(map(exact, np.atleast_1d(question.answer))))
        self.within.show_text(", ".join(map(exact, question.within)))
        self.within.setPlaceholderText("automatic")
        if isinstance(question.answer, tuple):
            self._try(self._check_size, question.answer)

    def _try(self, do: Callable[..., object], given: object) -> None:
        try:
            do(given)
        except InputError as error:
            self.message.say(str(error))

    def _set_kind(self, kind: str) -> None:
        self._authoring.set_kind(cast(Kind, kind) or None)
        self.pick.setChecked(kind == "click")

    def _type_answer(self, text: str) -> None:
        if self._question and self._question.kind == "number":
            self._authoring.set_answer(read_number(text))
        elif self._question and self._question.kind == "click":
            try:
                point = read_point(text)
            except InputError:
                raise InputError("Write the answer as a point, as in -1.2, 1.") from None
            self._check_size(point)
            self._authoring.set_answer(point)

    def _check_size(self, point: tuple[float, ...]) -> None:
        if (stage := self._session.stage) and len(point) != stage.problem.size:
            raise InputError(
                f"The answer has {count(len(point), 'number')}, and the problem has "
                f"{count(stage.problem.size, 'variable')}."
            )

    def _type_within(self, text: str) -> None:
        if self._question:
            self._authoring.set_within(read_number(text) if text.strip() else None)

    # A click's answer, on the landscape

    def _mark_the_answer(self) -> None:
        """For as long as this form is in sight."""
        question, stage, earlier = self._question, self._session.stage, self._marks
        self._marks = ()
        if question and stage and self.isVisible():
            first = self._authoring.page.first_step(stage.timeline.length)
            if np.shape(question.answer) == (stage.problem.size,):
                self._marks = answer_marks(question, None, stage.camera(first).halves)
        if earlier or self._marks:
            others = [mark for mark in self._landscape.extra_marks if mark not in earlier]
            self._landscape.extra_marks = [*others, *self._marks]
            self._landscape.update()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._mark_the_answer()

    def hideEvent(self, event: QHideEvent) -> None:
        self.pick.setChecked(False)
        self._mark_the_answer()


class _Picker(NamedTuple):
    """While its button is down, the landscape's next click is the answer."""

    button: QPushButton
    picked: Callable[[Coordinates], None]

    def press(self, at: QPointF, pane: Pane | None) -> bool:
        if not (pane and self.button.isChecked()):
            return False
        if point := point_under(pane, at.x(), at.y()):
            self.button.setChecked(False)
            self.picked(point)
        return True

    def move(self, at: QPointF) -> None:
        pass

    def release(self, at: QPointF) -> None:
        pass
