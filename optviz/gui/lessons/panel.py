"""The Lesson panel: a page's text, problem and question, and the way to the other pages."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFrame, QMenu, QPushButton, QToolButton, QWidget

from optviz.experiment import files
from optviz.gui.commands import Commands
from optviz.gui.lessons.course import Course
from optviz.gui.lessons.question import QuestionBox
from optviz.gui.lessons.subject import Subject
from optviz.gui.lessons.text import LessonText
from optviz.gui.widgets.basics import Scrolling, button, column, configured, holding, label, row
from optviz.state.session import Session

LONGEST_TITLE = 60


class LessonPanel(QWidget):
    moved_on = Signal()
    """The reader has turned a page or replied, and wants the keys for playing again."""

    def __init__(self, session: Session, commands: Commands, course: Course) -> None:
        super().__init__()
        self._session, self._course = session, course
        self.text = LessonText("Lesson", fitted=True)
        self.subject = Subject(session)
        self.question = QuestionBox(session)
        self._above_question = _rule()
        self.sheet = Scrolling()
        parts = self.text, _rule(), self.subject, self._above_question, self.question, None
        self.sheet.setWidget(holding(column(*parts, margin=9, spacing=6)))
        self.restore = button(
            "Return to the Page as Written", self._restore, "Put back all that you have changed"
        )
        self.end = configured(label(wrap=True), visible=False)
        self.back = button("Back", lambda: self.turn(-1))
        self.back.setMinimumWidth(3 * self.fontMetrics().height())
        self.forward = button("Next", self._go_on)
        self.place = configured(QPushButton(autoDefault=False), toolTip="Go to a page")
        self.pages = QMenu(self)
        self.pages.aboutToShow.connect(self._list_pages)
        self.place.setMenu(self.pages)
        self.edit = configured(QToolButton(autoRaise=True), text="Edit")
        self.edit.setToolTip(commands["write"].toolTip())
        self.edit.clicked.connect(lambda: commands["write"].trigger())
        steps = row(self.back, None, self.place, self.edit, None, self.forward, spacing=2)
        self.setLayout(
            column(self.sheet, column(self.restore, self.end, steps, margin=5), spacing=0)
        )
        self._shown: object = None
        self._scroll_to_answer = QTimer(self, singleShot=True, interval=30)
        self._scroll_to_answer.timeout.connect(
            lambda: self.sheet.ensureWidgetVisible(self.question.again, 0, 9)
        )
        self.question.answered.connect(self._scroll_to_answer.start)
        self.question.answered.connect(self._move_on)
        session.lesson.changed.connect(self._show)
        session.lesson.end_changed.connect(self._tell_of_the_end)
        for signal in (session.solver.started, session.viewer.viewed, session.player.moved):
            signal.connect(self._offer_the_way_back)
        self._add_commands(commands)

    def _add_commands(self, commands: Commands) -> None:
        for name, text, do, key in (
            ("next_page", "&Next Page", self._session.lesson.go_on, "Ctrl+Right"),
            ("previous_page", "Pre&vious Page", partial(self.turn, -1), "Ctrl+Left"),
            ("restore_page", "Return to the Page as &Written", self._restore, "Ctrl+Home"),
        ):
            commands.add(name, text, do, key, enabled=lambda: bool(self._session.lesson.pages))

    @property
    def number(self) -> int:
        return self._session.lesson.number

    def turn(self, by: int) -> bool:
        return self._session.lesson.turn(by)

    def _list_pages(self) -> None:
        self.pages.clear()
        for number, page in enumerate(self._session.lesson.pages):
            text = f"{number + 1}. {page.title[:LONGEST_TITLE]}".replace("&", "&&")
            action = self.pages.addAction(text, partial(self._session.lesson.go_to, number))
            action.setCheckable(True)
            action.setChecked(number == self.number)

    def _go_on(self) -> None:
        if not self.turn(1) and (following := self._session.lesson.following):
            self._course.open(following)

    def _tell_of_the_end(self) -> None:
        lesson, words = self._session.lesson, "The end."
        if following := lesson.following:
            words += f" Press again for “{files.lesson_titles()[following]}”."
        self.end.setText(words)
        self.end.setVisible(lesson.ended)

    def _move_on(self) -> None:
        if not self._session.authoring.writing:
            self.moved_on.emit()

    def _restore(self) -> None:
        self._session.lesson.go_to(self.number)

    def _offer_the_way_back(self) -> None:
        self.restore.setVisible(not self._session.lesson.is_as_written)

    def _show(self) -> None:
        pages, page = self._session.lesson.pages, self._session.lesson.page
        if page is None:
            self._shown = None
            return
        self.text.show_text(page.text, page.title)
        self._above_question.setVisible(page.question is not None)
        if self._shown != (shown := (self.number, self._session.experiment.title)):
            self._shown = shown
            self.sheet.verticalScrollBar().setValue(0)
            self._move_on()
        self.place.setText(f"{self.number + 1} of {len(pages)}")
        is_last = self.number == len(pages) - 1
        following = self._session.lesson.following if is_last else None
        self.back.setEnabled(self.number > 0)
        self.forward.setEnabled(not is_last or following is not None)
        self.forward.setText("Next Lesson" if following else "Next")
        self.forward.setToolTip(files.lesson_titles()[following] if following else "")
        self._offer_the_way_back()


def _rule() -> QFrame:
    return configured(QFrame(), frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
