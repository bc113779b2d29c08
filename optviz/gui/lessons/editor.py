"""The Writing panel: a lesson's name and pages, the open page's forms, and a preview of it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListWidget,
    QSizePolicy,
    QTabWidget,
    QToolButton,
    QWidget,
)

from optviz.experiment.model import Page
from optviz.gui.commands import Commands
from optviz.gui.landscape import Landscape
from optviz.gui.lessons.question_form import QuestionForm
from optviz.gui.lessons.scene_form import SceneForm
from optviz.gui.lessons.text import LessonText
from optviz.gui.widgets.basics import button, column, configured, holding, label, row
from optviz.gui.widgets.fields import LiveLine, LiveText, ValueField
from optviz.state.session import Session

LISTED_PAGES = 4
"""So many are in sight without scrolling."""
PREVIEW_PAUSE = 120
"""Milliseconds between previews while typing goes on, since typesetting is slow."""
_HINT = "The page's text.\n\n$maths$ in LaTeX, **bold**, *italics*, and - before an item of a list."


class LessonEditor(QWidget):
    announced = Signal(str)

    def __init__(self, session: Session, landscape: Landscape, commands: Commands) -> None:
        super().__init__()
        self._session, self._landscape, self._commands = session, landscape, commands
        self._authoring = authoring = session.authoring
        self._add_commands(commands)
        self.name = LiveLine("The lesson's name", "The lesson's name", authoring.name_lesson)
        self.done = button(
            "Done", partial(self._write, False), "Read the lesson as a student would"
        )
        self.pages = self._make_list()
        self.title = LiveLine("The page's title", "The page's title", authoring.set_title)
        self.text = LiveText("The page's text", _HINT, authoring.set_text)
        self.scene, self.question = SceneForm(session), QuestionForm(session, landscape)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(holding(column(self.title, self.text, margin=4)), "Text")
        self.tabs.addTab(self.scene, "Steps and Panels")
        self.tabs.addTab(self.question, "Question")
        self.preview = LessonText("Preview", scale=1.0)
        self.buttons = self._make_buttons()
        layout = column(
            row(self.name, self.done),
            self.pages,
            row(*self.buttons.values(), spacing=0),
            self.tabs,
            label("Preview", muted=True),
            self.preview,
            margin=5,
            spacing=4,
        )
        layout.setStretchFactor(self.tabs, 3)
        layout.setStretchFactor(self.preview, 2)
        self.setLayout(layout)
        # With a least height, it would enlarge the window while it and other docks change places.
        for widget in (self, self.tabs, self.preview):
            widget.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._pause = QTimer(self, singleShot=True, interval=PREVIEW_PAUSE)
        self._pause.timeout.connect(self._show_preview)
        self._previewed: object = None
        authoring.changed.connect(self._show)
        authoring.changed.connect(commands.refresh)
        commands.refreshed.connect(self._yield_to_teaching)

    def _add_commands(self, commands: Commands) -> None:
        commands.add(
            "capture",
            "C&apture the View as a Page",
            self._capture,
            "Ctrl+Shift+N",
            enabled=self._may_write,
        )
        commands.add_switch(
            "write",
            "&Write the Lesson",
            self._write,
            "Ctrl+Shift+E",
            checked=lambda: self._authoring.writing,
            enabled=self._may_write,
            button_text="Edit",
        )

    def _make_list(self) -> QListWidget:
        pages = configured(QListWidget(), accessibleName="Pages", uniformItemSizes=True)
        pages.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        pages.setFixedHeight(LISTED_PAGES * (self.fontMetrics().height() + 2) + 6)
        pages.currentRowChanged.connect(self._turn_to)
        pages.model().rowsMoved.connect(self._dropped)
        return pages

    def _make_buttons(self) -> dict[str, QToolButton]:
        authoring = self._authoring
        made: dict[str, tuple[str, Callable[[], object]]] = {
            "New": ("Add a blank page with this page's view", self._add_page),
            "Capture": (
                "Add a page with the present view, and leave this one as it was last written",
                self._commands["capture"].trigger,
            ),
            "Duplicate": ("Add a copy of this page", authoring.duplicate),
            "Delete": ("Delete this page", authoring.delete),
            "↑": ("Move this page up", partial(self._move, -1)),
            "↓": ("Move this page down", partial(self._move, 1)),
        }
        buttons = {}
        for text, (tip, do) in made.items():
            buttons[text] = configured(
                QToolButton(autoRaise=True), text=text, toolTip=tip, accessibleName=tip
            )
            buttons[text].clicked.connect(lambda checked=False, do=do: self._do(do))
        return buttons

    def flush(self) -> None:
        """A number that is still being typed goes into its page."""
        for field in self.findChildren(ValueField):
            field.editingFinished.emit()

    def _do(self, action: Callable[[], object]) -> None:
        self.flush()
        action()

    def _may_write(self) -> bool:
        return not (self._landscape.presenting or self._session.viewer.predicting)

    def _yield_to_teaching(self) -> None:
        """What is done in front of a class must not end up in the pages."""
        if not self._may_write():
            self._authoring.finish()

    def _write(self, on: bool) -> None:
        if on:
            self._authoring.begin()
        else:
            self.flush()
            self._authoring.finish()
            if page := self._session.lesson.page:
                self._session.player.seek(page.first_step(self._session.playback.length))

    def _capture(self) -> None:
        self.flush()
        lesson = self._session.lesson
        earlier = lesson.page
        self._authoring.capture()
        said = f"The view is now page {lesson.number + 1}."
        if earlier and earlier != lesson.pages[lesson.number - 1]:
            said += f" Page {lesson.number} keeps the view that it was written for."
        self.announced.emit(said)
        self._ask_for_title()

    def _add_page(self) -> None:
        self._authoring.add_page()
        self._ask_for_title()

    def _ask_for_title(self) -> None:
        self.tabs.setCurrentIndex(0)
        self.title.setFocus()

    def _move(self, by: int) -> None:
        self._authoring.move(self._session.lesson.number + by)

    def _turn_to(self, number: int) -> None:
        if number != self._session.lesson.number and self.pages.count() == len(
            self._session.lesson.pages
        ):
            self._session.lesson.go_to(number)

    def _dropped(self, _: QModelIndex, first: int, last: int, to: QModelIndex, place: int) -> None:
        self._authoring.move(place - 1 if place > first else place)

    def _show(self) -> None:
        lesson = self._session.lesson
        if not self._authoring.writing:
            if self.isAncestorOf(self.window().focusWidget() or self._landscape):
                self._landscape.setFocus()
            return
        page = self._authoring.page
        self.name.show_text(self._session.experiment.title)
        self.title.show_text(page.title)
        self.text.show_text(page.text)
        self._list(lesson.pages, lesson.number)
        self.buttons["New"].setEnabled(bool(page.problem.objective))
        self.buttons["↑"].setEnabled(lesson.number > 0)
        self.buttons["↓"].setEnabled(lesson.number < len(lesson.pages) - 1)
        if self._previewed != (place := (lesson.number, len(lesson.pages))):
            self._previewed = place
            self._show_preview()
        elif not self._pause.isActive():
            self._pause.start()

    def _list(self, pages: tuple[Page, ...], number: int) -> None:
        with QSignalBlocker(self.pages):
            while self.pages.count() > len(pages):
                self.pages.takeItem(len(pages))
            self.pages.addItems([""] * (len(pages) - self.pages.count()))
            for place, page in enumerate(pages):
                self.pages.item(place).setText(f"{place + 1}.  {page.title or 'Untitled'}")
            self.pages.setCurrentRow(number)

    def _show_preview(self) -> None:
        if page := self._session.lesson.page:
            self.preview.show_text(_as_one_text(page), page.title)


def _as_one_text(page: Page) -> str:
    """The text, and under it the question as it is once it has been answered."""
    if not (question := page.question):
        return page.text
    choices = (
        f"{number}. {choice or '…'} {'✓' if number == question.answer else ''}"
        for number, choice in enumerate(question.choices, start=1)
    )
    ask = f"**Question.** {question.ask}"
    return "\n\n".join([page.text, ask, "\n".join(choices), question.explanation])
