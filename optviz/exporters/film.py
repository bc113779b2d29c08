"""The frames of an animation: which moment each shows, and its pixels."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QImage

from optviz.core.arrays import Vector
from optviz.exporters.settings import Progress, Settings
from optviz.paint.painter import Painter
from optviz.scene.lens import Pace
from optviz.scene.picture import Pose
from optviz.scene.primitives import Primitive, Rect
from optviz.scene.slide import Slide, style_for
from optviz.scene.stage import Stage
from optviz.scene.theme import THEMES

Pixels = NDArray[np.uint32]
"""Rows of 0xFFRRGGBB."""

MOTION = 0.75
"""The share of a step's time that it is in motion; for the rest it stands still, to be read."""
FASTEST_FOLLOWED = 14
"""At more steps a second than this, the follow camera would only flicker."""


class Film:
    def __init__(self, stage: Stage, settings: Settings, moving: bool = False) -> None:
        self.settings = settings
        self.first, self.last = settings.span(stage.timeline.length)
        steps = self.last - self.first
        self.seconds = settings.seconds or round(
            min(max(2 + 0.9 * steps, 3), 14 + 0.06 * steps, 24), 1
        )
        if moving and steps > FASTEST_FOLLOWED * self.seconds and not stage.view.window:
            stage = stage.viewed(replace(stage.view, follow=False))
        self.stage = stage
        self.rect = Rect(0, 0, *settings.size)
        self.style = style_for(THEMES[settings.theme], *settings.size)
        self.slide = Slide(stage, settings.parts, settings.title)
        self._painter = Painter()

    def primitives(self, t: float) -> list[Primitive]:
        return list(
            self.slide.picture(t, self.rect, self.style, Pose(in_motion=Pace.FILMED)).primitives
        )

    def image(self, t: float) -> QImage:
        return self._painter.image(self.primitives(t), self.rect)

    def pixels(self, t: float) -> Pixels:
        image = self.image(t)
        return np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1).copy()

    @cached_property
    def _ends(self) -> Vector:
        """When each step ends, from 0 to 1. Early steps, which have most to say, get most time."""
        steps = self.last - self.first
        lengths = 1 / (1 + np.arange(steps) / max(10, steps / 8))
        if self.last == self.stage.timeline.length and steps:
            lengths[-1] = 1.0  # the camera draws back for the verdict
        return np.asarray(np.append(0, np.cumsum(lengths)) / (lengths.sum() or 1.0))

    def time_at(self, share: float) -> float:
        """The cursor's place at a share of the whole length."""
        lead, hold = min(0.6 / self.seconds, 0.06), min(1.5 / self.seconds, 0.15)
        progress = (share - lead) / (1 - lead - hold)
        t = float(np.interp(progress, self._ends, np.arange(len(self._ends))))
        return self.first + math.floor(t) + min(t % 1 / MOTION, 1.0)

    def frame_count(self, fps: float) -> int:
        return max(1, round(self.seconds * fps))

    def frames(self, fps: float, progress: Progress) -> Iterator[Pixels]:
        """A frame that shows the same as the one before is the same object."""
        total, shown, pixels = self.frame_count(fps), math.nan, np.zeros(0, np.uint32)
        for number in range(total):
            progress(number / total)
            t = self.last if number == total - 1 else self.time_at(number / total)
            if t != shown:
                shown, pixels = t, self.pixels(t)
            yield pixels
