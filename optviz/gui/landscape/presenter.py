"""The landscape while presenting: a slide, whose question and sliders take clicks and keys."""

import math
from contextlib import suppress
from dataclasses import replace
from string import ascii_lowercase

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QKeyEvent

from optviz.core.errors import InputError
from optviz.core.text import num
from optviz.experiment.teaching import Question
from optviz.gui.widgets.canvas import Canvas
from optviz.scene.layout.badge import badge
from optviz.scene.layout.lesson_slide import EMPHASIS, LessonSlide, view_parts
from optviz.scene.layout.page_column import Knob, track_of
from optviz.scene.layout.panes import Pane
from optviz.scene.layout.picture import Picture, Pose
from optviz.scene.layout.slide import USUAL_PARTS, Slide, style_for
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Panel, Paragraph, Primitive, Rect
from optviz.scene.theme import Style
from optviz.state import sliders
from optviz.state.clicker import Clicker
from optviz.state.session import Session
from optviz.state.sweeping.dials import Dial

HINT_MILLISECONDS = 4000
LONGEST_NUMBER = 16
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_COMMAND = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


class Presenter:
    def __init__(self, canvas: Canvas, session: Session) -> None:
        self.active = False
        self.clicker = Clicker(session)
        self._canvas, self._session = canvas, session
        self._slide: Slide | LessonSlide | None = None
        self._made_for: object = None
        self._typed = ""
        self._held: tuple[Dial, Rect] | None = None
        """The slider that is being dragged, and its track."""
        self._hint = QTimer(canvas, singleShot=True, interval=HINT_MILLISECONDS)
        self._hint.timeout.connect(canvas.update)
        session.lesson.end_changed.connect(canvas.update)
        session.player.stepped.connect(self._hint.stop)
        session.lesson.changed.connect(self._forget_typing)

    def set_active(self, active: bool) -> None:
        self.active, self._typed, self._slide, self._made_for = active, "", None, None
        self._session.lesson.set_ended(False)
        if active:
            self._hint.start()

    # What is shown

    @property
    def style(self) -> Style:
        """Where words or a panel share the slide, the plot's own lettering is smaller."""
        session, area = self._session, self._canvas.area
        is_shared = session.lesson.page or (session.stage and view_parts(session.stage))
        return style_for(session.viewer.theme, *area[2:], EMPHASIS if is_shared else 1.6)

    @property
    def has_no_slide(self) -> bool:
        """Whether a page could not be solved, so that the stage is still another page's."""
        solver = self._session.solver
        is_behind = solver.shown.page != self._session.lesson.number
        return self.active and solver.error is not None and is_behind

    def picture(self, stage: Stage, t: float, pose: Pose) -> Picture:
        style = self.style
        slide, area = self._slide_of(stage), self._canvas.area
        if isinstance(slide, Slide):
            slide.formula_scale = style.scale / EMPHASIS
        else:
            slide.hint = self._advice
        picture = slide.picture(t, area, style, pose)
        drawn, plot = list(picture.primitives), picture.panes[0].projection.rect
        if isinstance(slide, Slide) and self._advice:
            row = plot.inset(0, 0.4 * style.small, 0, 0)._replace(height=1.7 * style.small)
            drawn += badge(self._advice, row, style.theme)
        if error := self._session.solver.error:
            drawn += _banner(str(error), plot, style)
        # A slide's legend is not a row of switches.
        return replace(picture, primitives=drawn, layers=())

    @property
    def _advice(self) -> str:
        lesson = self._session.lesson
        if lesson.ended and lesson.following:
            return "The end. Press again for the next lesson"
        if lesson.ended:
            return "The end. Esc leaves"
        return "Esc leaves" if self._hint.isActive() else ""

    def _slide_of(self, stage: Stage) -> Slide | LessonSlide:
        """A page stays as it is until the next has been solved."""
        session = self._session
        if self._slide and self._slide.stage is stage and session.solver.stale:
            return self._slide
        experiment, outcome = session.solver.shown, session.lesson.outcome
        if not session.solver.stale:
            experiment = session.experiment
        wanted = stage, experiment.pages, experiment.page, outcome, self._typed
        if self._slide and wanted == self._made_for:
            return self._slide
        self._made_for = wanted
        if experiment.pages:
            reply = outcome.reply if outcome else None
            knobs = [
                Knob(f"{dial.title} = {num(dial.value)}", dial.share_of(dial.value))
                for dial in sliders.invited(session)
            ]
            self._slide = LessonSlide(
                stage, experiment, outcome is not None, reply, knobs=knobs, typed=self._typed
            )
        else:
            is_listed = len(stage.traces) > 1 or stage.problem.fit
            parts = [part for part in USUAL_PARTS if part != "legend" or is_listed]
            self._slide = Slide(stage, [*parts, *view_parts(stage)])
        return self._slide

    # The mouse

    def _controls(self) -> tuple[list[Rect], list[Rect]]:
        """Where the choices are that can be clicked, and the sliders."""
        if not (self.active and isinstance(self._slide, LessonSlide)):
            return [], []
        if self._session.solver.shown.page != self._session.lesson.number:
            return [], []
        places, question = self._slide.places(self._canvas.area), self._question
        can_choose = question and question.choices and not self._session.lesson.outcome
        tracks = [track_of(place) for place in places.sliders]
        return list(places.choices) if can_choose else [], tracks

    def has_control_at(self, at: QPointF) -> bool:
        return any(_number_at(places, at) is not None for places in self._controls())

    def press(self, at: QPointF, pane: Pane | None) -> bool:
        choices, tracks = self._controls()
        if (number := _number_at(choices, at)) is not None:
            self._session.lesson.reply(number + 1)
        elif (number := _number_at(tracks, at)) is not None:
            self._held = sliders.invited(self._session)[number], tracks[number]
            self.move(at)
        return number is not None

    def move(self, at: QPointF) -> None:
        if self._held:
            dial, track = self._held
            value = dial.value_at((at.x() - track.left) / track.width)
            with suppress(InputError):  # the knob stops short of a value that the method refuses
                sliders.move(self._session, dial.name, value, dragging=True)

    def release(self, at: QPointF) -> None:
        if self._held:
            self._held = None
            self._session.editor.end_gesture()

    # The keys

    @property
    def _question(self) -> Question | None:
        page = self._session.lesson.page
        return page.question if self.active and page and not self._session.solver.stale else None

    def answers_with(self, event: QKeyEvent) -> bool:
        """A choice's letter does nothing else on its page, even once the answer is shown."""
        question, letter = self._question, event.text().lower()
        if not question or event.modifiers() & _COMMAND:
            return False
        if question.choices:
            return letter in tuple(ascii_lowercase[: len(question.choices)])
        if question.kind != "number" or self._session.lesson.outcome:
            return False
        if self._typed and (event.key() in (*_ENTER, Qt.Key.Key_Backspace) or letter in ("e", "/")):
            return True
        return letter in tuple("0123456789.,-+")

    def type(self, event: QKeyEvent) -> None:
        question, lesson = self._question, self._session.lesson
        if question and question.choices:
            lesson.reply(ascii_lowercase.index(event.text().lower()) + 1)
        elif event.key() == Qt.Key.Key_Backspace:
            self._typed = self._typed[:-1]
        elif event.key() not in _ENTER:
            self._typed = (self._typed + event.text().replace(",", "."))[:LONGEST_NUMBER]
        elif (number := _number_in(self._typed)) is not None:
            lesson.reply(number)
        self._canvas.update()

    def _forget_typing(self) -> None:
        self._typed = ""
        self._hint.stop()


def _number_in(text: str) -> float | None:
    """A decimal or a fraction."""
    above, slash, below = text.partition("/")
    try:
        number = float(above) / float(below if slash else 1)
    except ValueError, ZeroDivisionError:
        return None
    return number if math.isfinite(number) else None


def _number_at(places: list[Rect], at: QPointF) -> int | None:
    """A slider's knob overhangs its track, so a little to either side counts."""
    near = (place.inset(-10, 0, -10, 0).contains(at.x(), at.y()) for place in places)
    return next((number for number, is_near in enumerate(near) if is_near), None)


def _banner(words: str, plot: Rect, style: Style) -> list[Primitive]:
    """At the foot of the plot."""
    size = style.small
    place = plot.inset(size, plot.height - 5 * size, size, size)
    return [
        Panel(place, style.theme.text, 0.5 * size),
        Paragraph(place.inset(size, 0, size, 0), words, 1.2 * size, style.theme.paper),
    ]
