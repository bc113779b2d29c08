"""Playing: moving the cursor along a timeline as the clock ticks, and saying when it has moved."""

from optviz.scene.model.timeline import Timeline
from optviz.state.clock import Clock
from optviz.state.playback import Playback
from optviz.state.signals import Signal

FRAME_MILLISECONDS = 15
LONGEST_FRAME = 0.25
"""In seconds. After a longer hitch, playing goes on from there and does not leap ahead."""


class Player:
    def __init__(self, clock: Clock) -> None:
        self.moved: Signal[()] = Signal()
        """The cursor has moved at all."""
        self.stepped: Signal[()] = Signal()
        """The cursor is on another step."""
        self.playback = Playback()
        self._timeline: Timeline | None = None
        self._run = 0
        self._step: object = None
        self._clock = clock
        self._ticked = 0.0
        self._timer = clock.timer(FRAME_MILLISECONDS, self._tick)

    def load(self, timeline: Timeline, run: int) -> None:
        """What is to be played, and which run is followed. Nobody is told until `announce`."""
        self._timeline, self._run = timeline, run
        self.playback.length = timeline.length

    def seek(self, t: float) -> None:
        self.playback.seek(t)
        self.announce()

    def step(self, by: int) -> None:
        self.playback.step(by)
        self.playback.advance(1e-3)  # so that the caption changes at once
        self.announce()

    def toggle_play(self) -> None:
        if self.playback.playing:
            self.playback.pause()
        else:
            self.playback.play()
        self.announce()

    def play(self, start: float, until: int, hurrying: bool = False) -> None:
        self.playback.play(start, until, hurrying)
        self.announce()

    def halt(self) -> None:
        """End all motion at once, and tell nobody: it may be an observer that is at fault."""
        self.playback.seek(self.playback.stop)

    def announce(self) -> None:
        """Tell the observers where the cursor is, and keep the timer going while it moves."""
        if not self.playback.in_motion:
            self._timer.stop()
        elif not self._timer.running:
            self._ticked = self._clock.now()
            self._timer.start()
        self.moved.emit()
        if timeline := self._timeline:
            runs = range(len(timeline.traces))
            moments = [timeline.moment(run, self.playback.t)._replace(phase=1.0) for run in runs]
            step = timeline, self._run, moments
            if step != self._step:
                self._step = step
                self.stepped.emit()

    def _tick(self) -> None:
        now, before = self._clock.now(), (self.playback.t, self.playback.in_motion)
        self.playback.advance(min(now - self._ticked, LONGEST_FRAME))
        self._ticked = now
        if (self.playback.t, self.playback.in_motion) != before:
            self.announce()
