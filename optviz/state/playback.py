"""The cursor, and its motion in time."""

import math

from optviz.scene.model.timeline import MOTION

STEP_SECONDS = 1.0
"""How long a step takes at normal speed."""
HURRIED_SECONDS, HURRIED_STEPS = 4.0, 3
"""How long a hurried stretch takes at most. It begins slowly, and has doubled its pace after so
many steps."""
SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, 512.0)


class Playback:
    def __init__(self) -> None:
        self.t = 0.0
        self.length = 0
        self.speed = 1.0
        self.playing = False
        self._target: float | None = None
        self._clock = 0.0
        self._until: int | None = None
        self._hurry: tuple[float, float] | None = None
        """Where a hurried stretch began, and by what share its pace grows in a second."""

    @property
    def until(self) -> int:
        """Where playing will stop."""
        return self.length if self._until is None else min(self._until, self.length)

    @property
    def pace(self) -> float:
        """The speed at which it is playing."""
        if not (self.playing and self._hurry):
            return self.speed
        start, growth = self._hurry
        return growth * (self._clock - start + HURRIED_STEPS) * STEP_SECONDS

    @property
    def in_motion(self) -> bool:
        return self.playing or self._target is not None

    @property
    def stop(self) -> int:
        """The stop that the cursor is at, or is on its way to."""
        return math.ceil(self.t if self._target is None else self._target)

    def seek(self, t: float) -> None:
        self.t, self.playing, self._target = min(max(t, 0), self.length), False, None

    def play(
        self, start: float | None = None, until: int | None = None, hurrying: bool = False
    ) -> None:
        """A stretch that is played `hurrying` takes a few seconds, however long it is."""
        if start is None:
            start = 0 if self.stop >= self.length else self.t
        self.seek(start)
        self._until, self._hurry = until, None
        if hurrying and (steps := self.until - start) > 0:
            seconds = min(HURRIED_SECONDS, 0.6 * steps * STEP_SECONDS)
            self._hurry = start, math.log1p(steps / HURRIED_STEPS) / seconds
        self.playing, self._clock = True, math.floor(start) + start % 1 * MOTION

    def pause(self) -> None:
        """The step in motion is completed, so that the picture matches its caption."""
        self.playing, self._target = False, math.ceil(self.t)

    def step(self, by: int) -> None:
        """Glide to the next or the previous stop. A glide that is under way is cut short."""
        self.seek(self.t if self._target is None else self._target)
        target = math.floor(self.t) + 1 if by > 0 else math.ceil(self.t) - 1
        self._target = min(max(target, 0), self.length)

    def advance(self, seconds: float) -> None:
        if self.playing:
            self._clock += seconds * self.pace / STEP_SECONDS
            # Faster than the eye can follow a motion, only whole steps are shown.
            within = min(self._clock % 1 / MOTION, 1.0) if self.pace < 16 else 0.0
            self.t = math.floor(self._clock) + within
            if self.t >= self.until:
                self.seek(self.until)
        elif self._target is not None:
            rate = self.speed / (MOTION * STEP_SECONDS) * (1.2 if self._target > self.t else 3)
            if abs(self._target - self.t) <= rate * seconds:
                self.seek(self._target)
            else:
                self.t += math.copysign(rate * seconds, self._target - self.t)
