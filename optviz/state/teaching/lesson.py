"""Reading a lesson: which page is open, whether it is as written, and the reply to its question."""

from dataclasses import dataclass, replace

from optviz.experiment import files
from optviz.experiment.model import Experiment, Page
from optviz.experiment.teaching import Reply
from optviz.state.document import Document
from optviz.state.editor import Editor
from optviz.state.request import Request
from optviz.state.signals import Signal
from optviz.state.viewer import Viewer


@dataclass(frozen=True)
class Outcome:
    """Of a question. Both are None if its answer was shown without a reply."""

    reply: Reply | None = None
    right: bool | None = None


class Lesson:
    def __init__(self, document: Document, editor: Editor, viewer: Viewer) -> None:
        self.changed: Signal[()] = Signal()
        """Another page is open, the pages differ, or the question has another outcome."""
        self.replied: Signal[()] = Signal()
        """The reader has replied, or has asked for the answer."""
        self.end_changed: Signal[()] = Signal()
        self.next_wanted: Signal[str] = Signal()
        """The reader goes on to the lesson with this id."""
        self.ended = False
        """Whether the reader has tried to turn past the last page."""
        self.outcome: Outcome | None = None
        """None until the page's question is answered."""
        self._document, self._editor, self._viewer = document, editor, viewer
        self._seen = self.pages, self.number
        document.changed.connect(self._follow)

    @property
    def pages(self) -> tuple[Page, ...]:
        return self._document.experiment.pages

    @property
    def number(self) -> int:
        """Of the open page, counting from 0."""
        return self._document.experiment.page

    @property
    def page(self) -> Page | None:
        return self.pages[self.number] if self.pages else None

    @property
    def is_as_written(self) -> bool:
        """Whether the scene is the page's own, wherever the cursor has gone."""
        now, page = self._document.experiment, self.page
        if page is None:
            return True
        view = replace(now.view, cursor=page.view.cursor)
        return (now.problem, now.runs, view) == (page.problem, page.runs, page.view)

    @property
    def has_its_runs(self) -> bool:
        """Whether the steps are those that the page talks about, however they are looked at."""
        now, page = self._document.experiment, self.page
        return page is None or _steps_of(now) == _steps_of(page)

    @property
    def is_asking(self) -> bool:
        """Whether the page's question is still open, so that nothing may give its answer away."""
        has_question = self.page is not None and self.page.question is not None
        return has_question and self.outcome is None and not self._document.writing

    def keeps_back_after(self, stop: int) -> bool:
        """Whether the steps after this stop would give away the answer to an open question."""
        page, stage = self.page, self._viewer.stage
        if not (page and stage and self.is_asking):
            return False
        return stop < page.deciding_step(stage.timeline.length)

    @property
    def following(self) -> str | None:
        """The id of the lesson after the open one, if that is one of the course."""
        if not self.pages or self._document.writing:
            return None
        titles, own = files.lesson_titles(), self._document.experiment.title
        pairs = zip(titles.values(), list(titles)[1:], strict=False)
        return next((then for title, then in pairs if title == own), None)

    def go_on(self) -> None:
        """To the next page. After the last it says so, and only then goes to the next lesson."""
        if self.turn(1):
            return
        if not self.ended:
            self.set_ended(True)
        elif following := self.following:
            self.next_wanted.emit(following)

    def set_ended(self, ended: bool) -> None:
        if ended != self.ended:
            self.ended = ended
            self.end_changed.emit()

    def go_to(self, number: int) -> bool:
        """Open a page as it was written. False if there is no such page."""
        if not 0 <= number < len(self.pages):
            return False
        self._editor.open(self._document.experiment.at_page(number))
        return True

    def turn(self, by: int) -> bool:
        return self.go_to(self.number + by)

    def reply(self, reply: Reply) -> None:
        page, stage = self.page, self._viewer.stage
        if page and page.question and stage and self.outcome is None:
            half_widths = stage.camera(page.first_step(stage.timeline.length)).halves
            self._settle(Outcome(reply, page.question.is_right(reply, half_widths)))

    def give_up(self) -> None:
        self._settle(Outcome())

    def _settle(self, outcome: Outcome) -> None:
        """A question is about the page as written, so its answer stands beside no other runs."""
        if not self.has_its_runs:
            self.go_to(self.number)
        self.set_outcome(outcome)
        self.replied.emit()

    def set_outcome(self, outcome: Outcome | None) -> None:
        """`Outcome()` shows the answer, and None asks the question again."""
        self.outcome = outcome
        self.set_ended(False)
        self.changed.emit()

    def _follow(self, request: Request) -> None:
        if self._seen != (self.pages, self.number):
            self._seen = self.pages, self.number
            self.set_outcome(None)


def _steps_of(scene: Experiment | Page) -> object:
    return scene.problem, scene.runs, scene.view.detail, scene.view.race_by, scene.view.run
