"""Going through a lesson with a clicker: a page's steps, then its answer, then the next page."""

from dataclasses import replace

from optviz.state.lesson import Outcome
from optviz.state.request import Request
from optviz.state.session import Session
from optviz.state.signals import Signal


class Clicker:
    def __init__(self, session: Session) -> None:
        self.changed: Signal[()] = Signal()
        self.ended = False
        """Whether it was pressed once more after the last page."""
        self._session = session
        self._turned_back: Request | None = None
        """The solving of a page that is to open at its end."""
        session.solver.answered.connect(self._arrive)
        session.player.stepped.connect(lambda: self._set_ended(False))
        session.lesson.changed.connect(lambda: self._set_ended(False))

    @property
    def stops(self) -> list[int]:
        """The open page's. If steps are now counted in another way, they span the whole run."""
        session = self._session
        page, length = session.lesson.page, session.playback.length
        if page is None:
            return [0, length]
        view = session.document.view
        if (view.detail, view.race_by) != (page.view.detail, page.view.race_by):
            page = replace(page, view=replace(view, cursor=0), last=None)
        return page.stops(length)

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
        here = player.playback.stop
        ahead = [stop for stop in self.stops if stop > here]
        if player.playback.playing:
            player.seek(player.playback.until)
        elif ahead and ahead[0] == here + 1:
            player.step(1)
        elif ahead:
            player.play(here, ahead[0], hurrying=True)
        elif self._has_question and lesson.outcome is None:
            lesson.set_outcome(Outcome())
        elif not lesson.turn(1):
            self._set_ended(True)

    def _back(self) -> None:
        lesson, player = self._session.lesson, self._session.player
        here, stops = player.playback.stop, self.stops
        behind = [stop for stop in stops if stop < here]
        if self.ended:
            self._set_ended(False)
        elif lesson.outcome and (here >= stops[-1] or not behind):
            lesson.set_outcome(None)
        elif behind and behind[-1] == here - 1 and not player.playback.playing:
            player.step(-1)
        elif behind:
            player.seek(behind[-1])
        elif lesson.turn(-1):
            self._turned_back = request = self._session.solver.request
            if not self._session.solver.stale:
                self._arrive(request)

    def _arrive(self, request: Request) -> None:
        if request is self._turned_back:
            self._turned_back = None
            self._session.player.seek(self.stops[-1])
            if self._has_question:
                self._session.lesson.set_outcome(Outcome())

    @property
    def _has_question(self) -> bool:
        page = self._session.lesson.page
        return page is not None and page.question is not None

    def _set_ended(self, ended: bool) -> None:
        if ended != self.ended:
            self.ended = ended
            self.changed.emit()
