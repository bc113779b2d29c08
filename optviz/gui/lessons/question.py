"""A page's question: the ways to reply, and then the answer with its explanation."""

import re
from string import ascii_uppercase

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLineEdit, QPushButton, QSizePolicy, QWidget

from optviz.core.errors import InputError
from optviz.core.text import count, num, point
from optviz.experiment.teaching import Question, Reply
from optviz.formula import read_number, read_point
from optviz.gui.appearance import colour, error_colour
from optviz.gui.lessons.text import LessonText
from optviz.gui.widgets.basics import (
    Message,
    button,
    clear,
    column,
    configured,
    holding,
    label,
    row,
)
from optviz.state.session import Session
from optviz.state.teaching.lesson import Outcome

_ABOUT_THE_PAGE, _RETURNS = "This is about the page as written.", " Answering returns to it."


class Choice(QPushButton):
    """A button whose text wraps, and may hold mathematics."""

    def __init__(self, letter: str, text: str) -> None:
        super().__init__(autoDefault=False)
        self.setAccessibleName(f"{letter}: {text}")
        self.letter = letter
        self.sign = label(letter, bold=True)
        self.sign.setFixedWidth(self.sign.fontMetrics().horizontalAdvance("D ✓") + 2)
        words = LessonText("", fitted=True, scale=1.0)
        words.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        words.show_text(text)
        self._row = row(self.sign, words, margin=5)
        self.setLayout(self._row)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return self._row.sizeHint()


class QuestionBox(QWidget):
    answered = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._question: Question | None = None
        self.ask = LessonText("Question", fitted=True)
        self.choices: list[Choice] = []
        self._choices = column(spacing=3)
        self.how = label("Click the place on the landscape.", wrap=True, muted=True)
        self.typed = configured(QLineEdit(), accessibleName="Your answer", maxLength=1000)
        self.typed.returnPressed.connect(self._check)
        self.check = button("Check", self._check)
        self._typing = holding(row(self.typed, self.check))
        self.error = Message()
        self.reminder = label(wrap=True, muted=True)
        self.result = label(wrap=True, bold=True)
        self.explanation = LessonText("Explanation", fitted=True, scale=1.0)
        self.give_up = button("Show the Answer", session.lesson.give_up)
        self.again = button("Try Again", self._try_again)
        self.setLayout(
            column(
                label("Question", muted=True),
                self.ask,
                self.reminder,
                self._choices,
                self.how,
                self._typing,
                self.error,
                self.result,
                self.explanation,
                row(self.give_up, self.again, None),
            )
        )
        self.hide()
        session.lesson.changed.connect(self._show)
        session.viewer.themed.connect(self._show)
        for signal in (session.lesson.changed, session.solver.started, session.viewer.viewed):
            signal.connect(self._remind)

    def _remind(self) -> None:
        lesson = self._session.lesson
        self.reminder.setText(_ABOUT_THE_PAGE + ("" if lesson.outcome else _RETURNS))
        self.reminder.setVisible(not lesson.has_its_runs)

    def _try_again(self) -> None:
        lesson = self._session.lesson
        lesson.set_outcome(None)
        lesson.go_to(lesson.number)

    def _check(self) -> None:
        if self._question and self._session.lesson.outcome is None:
            try:
                self._session.lesson.reply(_read(self.typed.text(), self._question))
            except InputError as error:
                self.error.say(str(error))

    def _show(self) -> None:
        page, outcome = self._session.lesson.page, self._session.lesson.outcome
        question = page.question if page else None
        self.setVisible(question is not None)
        if question is None:
            return
        if question != self._question:
            self._pose(question)
        is_open = outcome is None
        if is_open:
            self.typed.clear()
        self.error.say("")
        self.how.setVisible(is_open and question.kind == "click")
        self._typing.setVisible(is_open and not question.choices)
        self.give_up.setVisible(is_open)
        self.again.setVisible(not is_open)
        self.result.setVisible(not is_open)
        self.explanation.setVisible(not is_open and bool(question.explanation))
        self._mark_choices(question, outcome)
        if outcome:
            self.result.setText(_judgement(question, outcome))
            self._ink(self.result, outcome.right)
            self.explanation.show_text(question.explanation)
            self.answered.emit()

    def _pose(self, question: Question) -> None:
        self._question = question
        self.ask.show_text(question.ask)
        self.typed.setPlaceholderText(
            "or type the point" if question.kind == "click" else "a number"
        )
        clear(self._choices)
        self.choices = [Choice(_letter(n), text) for n, text in enumerate(question.choices, 1)]
        for number, choice in enumerate(self.choices, start=1):
            choice.clicked.connect(lambda _=False, n=number: self._session.lesson.reply(n))
            self._choices.addWidget(choice)

    def _mark_choices(self, question: Question, outcome: Outcome | None) -> None:
        for number, choice in enumerate(self.choices, start=1):
            right = None
            if outcome and number in (question.answer, outcome.reply):
                right = number == question.answer
            choice.sign.setText(choice.letter + {True: " ✓", False: " ✕", None: ""}[right])
            self._ink(choice.sign, right)

    def _ink(self, widget: QWidget, right: bool | None) -> None:
        theme, palette = self._session.viewer.theme, QPalette()
        if right is not None:
            ink = colour(theme.inks["green"] if right else error_colour(theme))
            for role in (QPalette.ColorRole.WindowText, QPalette.ColorRole.ButtonText):
                palette.setColor(role, ink)
        widget.setPalette(palette)


def _letter(number: int) -> str:
    return ascii_uppercase[number - 1] if number <= len(ascii_uppercase) else str(number)


def _read(text: str, question: Question) -> Reply:
    if not isinstance(question.answer, tuple):
        if not text.strip():
            raise InputError("Type a number, such as 0.5, 1/3 or sqrt(2).")
        return read_number(_with_decimal_points(text))
    size = len(question.answer)
    has_decimal_commas = size == 1 or ";" in text
    try:
        place = read_point(_with_decimal_points(text) if has_decimal_commas else text)
    except InputError:
        place = ()
    if len(place) != size:
        raise InputError(f"Type {count(size, 'number')}{', parted by commas' if size > 1 else ''}.")
    return place


def _with_decimal_points(text: str) -> str:
    """0,5 is a half. 1,500 may be either of two numbers, and max(1,2) is left as it is."""
    if unclear := re.search(r"(?<![\d.])([1-9]\d{0,2}),(\d{3})(?!\d)", text):
        whole, part = unclear.groups()
        raise InputError(f"Write {unclear[0]} as {whole}.{part} or as {whole}{part}.")
    return text if re.search("max|min", text) else re.sub(r"(?<=\d),(?=\d)", ".", text)


def _judgement(question: Question, outcome: Outcome) -> str:
    def written(reply: Reply) -> str:
        if isinstance(reply, tuple):
            return point(reply, 3) if len(reply) > 1 else num(reply[0], 3)
        return _letter(int(reply)) if question.choices else num(reply)

    answer = written(question.answer)
    if outcome.reply is None:
        return f"The answer is {answer}."
    if outcome.right:
        return f"✓ Right: {answer}."
    return f"✕ Not {written(outcome.reply)}, but {answer}."
