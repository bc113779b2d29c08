"""Going through a lesson with a clicker: a page's steps, its answer with the deciding one."""

from collections.abc import Callable
from dataclasses import replace

from optviz.experiment.model import Page
from optviz.state.request import Request
from optviz.state.session import Session
from optviz.state.teaching.lesson import Outcome


class Clicker:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._waiting: tuple[Request, Callable[[], None]] | None = None
        """The solving of a page, and what is to follow it."""
        self._reveals_at: int | None = None
        """The deciding step, while a press is on its way there."""
        session.solver.answered.connect(self._arrive)
        session.player.stepped.connect(lambda: session.lesson.set_ended(False))
        session.player.moved.connect(self._reveal_on_arrival)
        session.lesson.changed.connect(self._follow_lesson)
        session.lesson.replied.connect(lambda: self._when_solved(self._play_to_the_answer))

    @property
    def _page(self) -> Page | None:
        """The open page. If steps are now counted in another way, it spans the whole run."""
        page, view = self._session.lesson.page, self._session.document.view
        if page and (view.detail, view.race_by) != (page.view.detail, page.view.race_by):
            question = page.question and replace(page.question, step=None)
            return replace(page, view=replace(view, cursor=0), last=None, question=question)
        return page

    @property
    def stops(self) -> list[int]:
        page, length = self._page, self._session.playback.length
        return page.stops(length) if page else [0, length]

    @property
    def _deciding_step(self) -> int | None:
        """None without a question."""
        page = self._page
        return page.deciding_step(self._session.playback.length) if page and page.question else None

    def toggle_play(self) -> None:
        """Playing stops at the page's last step, and from there plays the page again."""
        player, stops = self._session.player, self.stops
        first, last, here = stops[0], stops[-1], player.playback.stop
        if player.playback.playing or first == last or last < here < player.playback.length:
            player.toggle_play()
        else:
            player.play(player.playback.t if here < last else first, last)

    def press(self, by: int) -> None:
        session = self._session
        if session.solver.error:
            session.lesson.turn(by)
        elif session.solver.stale:
            return  # the steps are still those of the page before
        elif by > 0:
            self._forward()
        else:
            self._back()

    def _forward(self) -> None:
        lesson, player = self._session.lesson, self._session.player
        here, deciding = player.playback.stop, self._deciding_step
        ahead = [stop for stop in self.stops if stop > here]
        is_open = deciding is not None and lesson.outcome is None
        if player.playback.playing:
            player.seek(player.playback.until)
        elif is_open and here >= (deciding or 0):
            lesson.give_up()
        elif ahead:
            self._reveals_at = deciding if is_open and ahead[0] == deciding else None
            self._go_on_to(ahead[0])
        else:
            lesson.go_on()

    def _go_on_to(self, stop: int) -> None:
        player = self._session.player
        if stop == player.playback.stop + 1 and not player.playback.playing:
            player.step(1)
        elif stop > player.playback.stop:
            player.play(player.playback.stop, stop, hurrying=True)
        else:
            player.seek(stop)

    def _back(self) -> None:
        lesson, player = self._session.lesson, self._session.player
        here, was_answered = player.playback.stop, lesson.outcome is not None
        behind = [stop for stop in self.stops if stop < here]
        if lesson.ended:
            lesson.set_ended(False)
            return
        if was_answered and (not behind or behind[-1] < (self._deciding_step or 0)):
            lesson.set_outcome(None)
        if behind and behind[-1] == here - 1 and not player.playback.playing:
            player.step(-1)
        elif behind:
            player.seek(behind[-1])
        elif not was_answered and lesson.turn(-1):
            self._when_solved(self._open_at_the_end)

    def _open_at_the_end(self) -> None:
        self._session.player.seek(self.stops[-1])
        if self._deciding_step is not None:
            self._session.lesson.set_outcome(Outcome())

    def _play_to_the_answer(self) -> None:
        if self._session.lesson.outcome and (deciding := self._deciding_step) is not None:
            self._go_on_to(deciding)

    def _reveal_on_arrival(self) -> None:
        """A cursor that comes to rest elsewhere leaves the question open."""
        playback = self._session.playback
        if self._reveals_at is not None and not playback.in_motion:
            has_arrived, self._reveals_at = playback.t == self._reveals_at, None
            if has_arrived and self._session.lesson.has_its_runs:
                self._session.lesson.set_outcome(Outcome())

    def _follow_lesson(self) -> None:
        self._reveals_at = None

    def _when_solved(self, do: Callable[[], None]) -> None:
        solver = self._session.solver
        self._waiting = solver.request, do
        if not solver.stale:
            self._arrive(solver.request)

    def _arrive(self, request: Request) -> None:
        if self._waiting and request is self._waiting[0]:
            do, self._waiting = self._waiting[1], None
            do()
