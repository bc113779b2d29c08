"""Writing a lesson: its pages and their order, words, steps, panels, sliders and questions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from optviz.core.arrays import Array
from optviz.core.errors import InputError
from optviz.experiment.model import Experiment, Page
from optviz.experiment.teaching import Question, Reply, Slider
from optviz.state.clock import Clock
from optviz.state.document import Document
from optviz.state.draft import Draft
from optviz.state.request import Request
from optviz.state.signals import Signal
from optviz.state.teaching.lesson import Lesson
from optviz.state.viewer import Viewer

Kind = Literal["choice", "number", "click"]

TYPING_PAUSE = 2.0
"""After so many seconds without a key, typing begins a new undo step."""
FEWEST_CHOICES, MOST_CHOICES = 2, 6


class Authoring:
    """While `writing`, the document keeps the scene in the open page. Otherwise no page changes."""

    def __init__(self, document: Document, viewer: Viewer, lesson: Lesson, clock: Clock) -> None:
        self.changed: Signal[()] = Signal()
        """Writing has begun or ended, or the lesson may differ."""
        self._document, self._viewer, self._lesson, self._clock = document, viewer, lesson, clock
        self._last_key = 0.0, False
        """When it was pressed, and whether it deleted."""
        self._as_worded: Page | None = None
        """The open page, before any change of scene since it was opened or written on."""
        self._place: object = None
        """Which page of which lesson that is."""
        document.changed.connect(self._follow_scene)
        document.rewritten.connect(self._follow_words)

    @property
    def writing(self) -> bool:
        return self._document.writing

    @property
    def page(self) -> Page:
        return self._experiment.pages[self._experiment.page]

    @property
    def _experiment(self) -> Experiment:
        return self._document.experiment

    # Beginning and ending

    def begin(self) -> None:
        """At the open page as it was written. An experiment becomes a lesson's first page."""
        if not self._experiment.pages:
            self.capture()
        elif not self.writing:
            if not self._lesson.is_as_written:
                self._lesson.go_to(self._lesson.number)
            self.resume()

    def resume(self) -> None:
        """Begin with the present scene as the page's."""
        self._rewrite(self._document.draft.all_chosen())

    def finish(self) -> None:
        if self.writing:
            self._document.history.end_gesture()
            self._document.writing = False
            self._lesson.set_outcome(None)
            self.changed.emit()

    # The pages

    def capture(self) -> None:
        """The present view is a new page, and the open one goes back to the view it was written
        for: what has changed since was done to make this one."""
        pages, number = list(self._experiment.pages), self._experiment.page
        if self.writing and (then := self._as_worded):
            view = replace(then.view, cursor=self.page.view.cursor)
            pages[number] = replace(self.page, problem=then.problem, runs=then.runs, view=view)
        self._insert(self._present_view(), pages)

    def add_page(self) -> None:
        """A blank page with the present view, which the open page keeps too."""
        self._insert(self._present_view(), self._experiment.pages)

    def duplicate(self) -> None:
        self._insert(self.page, self._experiment.pages)

    def move(self, to: int) -> None:
        """Put the open page at another place, counting from 0."""
        pages = list(self._experiment.pages)
        if 0 <= to < len(pages):
            pages.insert(to, pages.pop(self._experiment.page))
            self._rewrite_lesson(pages=tuple(pages), page=to)

    def delete(self) -> None:
        """Without its only page, a lesson is an experiment again."""
        now = self._experiment
        pages = now.pages[: now.page] + now.pages[now.page + 1 :]
        if pages:
            self._open(replace(now, pages=pages).at_page(min(now.page, len(pages) - 1)))
        else:
            self._rewrite_lesson(pages=(), page=0, title="")

    def take_scene(self, scene: Experiment) -> None:
        """Another problem for the open page, such as an example. The words stay."""
        self._open(
            replace(self._experiment, problem=scene.problem, runs=scene.runs, view=scene.view)
        )

    def _present_view(self) -> Page:
        scene = self._document.with_cursor(self._viewer.cursor).unabridged
        if not scene.problem.objective:
            raise InputError("A page needs a problem with a formula. Type an objective first.")
        return Page("", "", scene.problem, scene.runs, scene.view)

    def _insert(self, page: Page, pages: Sequence[Page]) -> None:
        """After the open page. It has the present scene, so there is nothing to solve, but not
        the notes that are hidden for being another problem's."""
        number = self._experiment.page + 1 if pages else 0
        draft = self._document.draft
        if pages and not self.writing:
            draft = draft.all_chosen()
        if stage := self._viewer.stage:
            notes = (n for n in draft.experiment.view.notes if len(n.at) == stage.problem.size)
            draft = draft.viewed(by_choice=True, notes=tuple(notes))
        pages = (*pages[:number], page, *pages[number:])
        self._rewrite(
            replace(draft, experiment=replace(draft.experiment, pages=pages, page=number))
        )

    # The words

    def name_lesson(self, title: str) -> None:
        self._rewrite_lesson(self._typing("name", self._experiment.title, title), title=title)

    def set_title(self, title: str) -> None:
        self._rewrite_page(self._typing("title", self.page.title, title), title=title)

    def set_text(self, text: str) -> None:
        self._rewrite_page(self._typing("text", self.page.text, text), text=text)

    def _typing(self, field: str, before: str, after: str) -> str:
        """The gesture. A pause, a new sentence, a paste or a turn to deleting begins another."""
        now, deleting = self._clock.now(), len(after) < len(before)
        then, was_deleting = self._last_key
        new_sentence = not deleting and before.endswith((". ", "? ", "! ", "\n"))
        new_sentence = new_sentence and after.startswith(before)
        at_once = abs(len(after) - len(before)) > 1
        if now - then > TYPING_PAUSE or deleting != was_deleting or new_sentence or at_once:
            self._document.history.end_gesture()
        self._last_key = now, deleting
        return f"typing the {field}"

    # What the page shows

    def begin_at_cursor(self) -> None:
        """A last step that would come before it gives way to the end of the run."""
        first, last = self._viewer.cursor, self.page.last
        if first is None or (last is not None and last < first):
            last = None
        self._rewrite_page(view=replace(self.page.view, cursor=first), last=last)

    def end_at_cursor(self) -> None:
        """A first step that would come after it gives way to the start of the run."""
        first, last = self.page.view.cursor, self._viewer.cursor
        if last is not None and (first is None or first > last):
            first = 0
        self._rewrite_page(view=replace(self.page.view, cursor=first), last=last)

    def set_panels(self, panels: Sequence[str] | None) -> None:
        """None leaves the choice to the program."""
        self._rewrite_page(panels=None if panels is None else tuple(panels))

    def set_slider(self, slider: Slider) -> None:
        if not slider.low < slider.high:
            raise InputError(f"The low end of {slider.name} must be less than its high end.")
        sliders = {each.name: each for each in self.page.view.sliders} | {slider.name: slider}
        self._rewrite(self._document.draft.viewed(True, sliders=tuple(sliders.values())))

    def remove_slider(self, name: str) -> None:
        sliders = tuple(each for each in self.page.view.sliders if each.name != name)
        self._rewrite(self._document.draft.viewed(True, sliders=sliders))

    # The question. It is always one that a file can hold, however little of it is written.

    def set_kind(self, kind: Kind | None) -> None:
        """Its words stay. A click's answer is at first the end of the run."""
        old, trace = self.page.question or Question("", 0.0), self._viewer.trace
        if kind is None:
            self._rewrite_page(question=None)
        elif not self.page.question or kind != old.kind:
            answer: Reply = 1 if kind == "choice" else 0.0
            if kind == "click":
                if trace is None:
                    raise InputError("A click needs a landscape. Mend the problem first.")
                answer = _end_of(trace.path[:1] if trace.status == "diverged" else trace.path)
            choices = ("",) * FEWEST_CHOICES if kind == "choice" else ()
            self._rewrite_page(question=replace(old, answer=answer, choices=choices, within=()))

    def set_ask(self, ask: str) -> None:
        self._rewrite_question(self._typing("question", self._question.ask, ask), ask=ask)

    def set_explanation(self, text: str) -> None:
        gesture = self._typing("explanation", self._question.explanation, text)
        self._rewrite_question(gesture, explanation=text)

    def set_answer(self, answer: Reply) -> None:
        self._rewrite_question(answer=answer)

    def set_within(self, distance: float | None) -> None:
        """How far off a reply may be. None leaves that to the program."""
        if distance is not None and not distance > 0:
            raise InputError("How far off a reply may be must be more than 0.")
        self._rewrite_question(within=() if distance is None else (distance,))

    def decide_at_cursor(self) -> None:
        """The page's steps grow to take it in."""
        page, step = self.page, self._viewer.cursor
        first, last = page.view.cursor, page.last
        if step is not None and (first is None or first > step):
            first = 0
        if step is None or (last is not None and last < step):
            last = step
        question, view = replace(self._question, step=step), replace(page.view, cursor=first)
        self._rewrite_page(question=question, view=view, last=last)

    def set_choice(self, number: int, text: str) -> None:
        """Choices count from 1, as the answer does."""
        choices = list(self._question.choices)
        gesture = self._typing(f"choice {number}", choices[number - 1], text)
        choices[number - 1] = text
        self._rewrite_question(gesture, choices=tuple(choices))

    def add_choice(self) -> None:
        if len(choices := self._question.choices) < MOST_CHOICES:
            self._rewrite_question(choices=(*choices, ""))

    def remove_choice(self, number: int) -> None:
        choices, answer = self._question.choices, self._question.answer
        if len(choices) > FEWEST_CHOICES and isinstance(answer, int):
            self._rewrite_question(
                choices=choices[: number - 1] + choices[number:],
                answer=max(1, answer - 1) if number <= answer else answer,
            )

    @property
    def _question(self) -> Question:
        assert self.page.question
        return self.page.question

    # Changing the document

    def _rewrite_question(self, gesture: str = "", **changes: Any) -> None:
        self._rewrite_page(gesture, question=replace(self._question, **changes))

    def _rewrite_page(self, gesture: str = "", **changes: Any) -> None:
        now = self._experiment
        pages = now.with_page(now.page, replace(self.page, **changes)).pages
        self._rewrite_lesson(gesture, pages=pages)

    def _rewrite_lesson(self, gesture: str = "", **changes: Any) -> None:
        draft = self._document.draft
        self._rewrite(replace(draft, experiment=replace(draft.experiment, **changes)), gesture)

    def _rewrite(self, draft: Draft, gesture: str = "") -> None:
        self._document.rewrite(draft, gesture, self._viewer.cursor, writing=True)

    def _open(self, experiment: Experiment) -> None:
        self._document.open(Draft.of(experiment), self._document.file, self._viewer.cursor)

    def _follow_scene(self, request: Request) -> None:
        if self._place != self._present_place():
            self._note_the_page()
        if self._lesson.pages or not request.dragging:
            self.changed.emit()

    def _present_place(self) -> object:
        return self._document.file, self._lesson.number, len(self._lesson.pages)

    def _note_the_page(self) -> None:
        self._as_worded, self._place = self._lesson.page, self._present_place()

    def _follow_words(self) -> None:
        self._note_the_page()
        self._lesson.changed.emit()
        self.changed.emit()


def _end_of(path: Array) -> tuple[float, ...]:
    """Without the digits that are too small to see beside the way there."""
    end = []
    for value, way in zip(path[-1].tolist(), np.abs(path[-1] - path[0]).tolist(), strict=True):
        scale = way if way > 1e-9 * max(abs(value), 1e-3) else max(abs(value), 1e-3)
        end.append(round(value, 4 - math.floor(math.log10(scale))) + 0.0)
    return tuple(end)
