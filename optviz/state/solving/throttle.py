"""Holding back the panels' updates during a drag, since each of them costs a frame."""

from collections.abc import Callable

from optviz.state.clock import Clock

PAUSE, INTERVAL = 80, 700
"""An update waits for the mouse to rest for the first of these many milliseconds, or else for the
second to pass."""


class Throttle:
    def __init__(self, clock: Clock) -> None:
        self._pending: dict[Callable[[], None], None] = {}
        self._interval = clock.timer(INTERVAL, self._catch_up)
        self._pause = clock.timer(PAUSE, self._catch_up)

    def call(self, update: Callable[[], None], dragging: bool, unfinished: bool = False) -> None:
        """An `unfinished` run goes on when the mouse rests, so the panels wait for more of it."""
        self._pending[update] = None
        if not dragging:
            self._catch_up()
            return
        if unfinished:
            self._pause.stop()
        else:
            self._pause.start()
        if not self._interval.running:
            self._interval.start()

    def _catch_up(self) -> None:
        self._interval.stop()
        self._pause.stop()
        pending, self._pending = self._pending, {}
        for update in pending:
            update()
