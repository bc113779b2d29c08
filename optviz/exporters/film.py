"""The frames of an export, as primitives or as pixels."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QImage, QPainter

from optviz.exporters.schedule import Schedule
from optviz.exporters.settings import Progress, Settings
from optviz.paint.painter import Painter
from optviz.scene.layout.panes import ground_in_view
from optviz.scene.layout.picture import Pose
from optviz.scene.layout.slide import Slide, style_for
from optviz.scene.model.captions import Narration, narrate
from optviz.scene.model.progress import Progress as VisibleProgress
from optviz.scene.model.sketch import Sketch, sharpened
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Primitive, Rect
from optviz.scene.theme import THEMES
from optviz.scene.views.projection import Motion

Pixels = NDArray[np.uint32]
"""Rows of 0xFFRRGGBB."""


class Film:
    def __init__(self, stage: Stage, settings: Settings, moving: bool = False) -> None:
        """Unless it is `moving`, its frames are stills, and no step is hurried over."""
        self.settings = settings
        self.first, self.last = settings.span(stage.timeline.length)
        self._unhurried = stage
        self.stage = stage = self.schedule.stage if moving else stage
        self.rect = Rect(0, 0, *settings.size)
        self.style = style_for(THEMES[settings.theme], *settings.size)
        self.slide = Slide(stage, settings.parts, settings.title)
        self._painter = Painter()

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(self._unhurried, self.first, self.last, self.settings.seconds)

    @property
    def panels(self) -> list[int]:
        """The stops of a handout. Unless they were chosen, it skips what a film would."""
        if self.settings.steps != (0, None) or self.last < 2:
            return list(range(self.first, self.last + 1))
        shown = VisibleProgress(self._unhurried, 0, self.last - 1).last_visible()
        return [*range(shown + 1), self.last]

    @property
    def seconds(self) -> float:
        return self.schedule.seconds

    def words(self, t: float) -> Narration:
        """What is said at this time. A GIF keeps the first and last picture of each."""
        return narrate(self.stage, t)

    def backdrop(self, t: float) -> object:
        """Something that is equal for two times if the same landscape lies behind them."""
        stage, moment = self.stage, self.stage.moment(t)
        level = (
            moment.index if stage.dimensions == 3 else None
        )  # each iterate has its level surface
        return stage.camera(t), stage.plane(t).key, stage.drawn_function(moment), level

    def sharpen(self, t: float) -> None:
        """For a single still: draw a long table's landscape from all its rows, which is slow."""
        sketch = self.stage.drawn_problem.objective
        if isinstance(sketch, Sketch):
            panes = self.slide.picture(t, self.rect, self.style).panes
            stage = self.stage.drawn_with(sharpened(sketch, *ground_in_view(panes)))
            self.slide = Slide(stage, self.settings.parts, self.settings.title)

    def primitives(self, t: float) -> list[Primitive]:
        return list(
            self.slide.picture(t, self.rect, self.style, Pose(in_motion=Motion.FILMED)).primitives
        )

    def image(self, t: float) -> QImage:
        return self._painter.image(self.primitives(t), self.rect)

    def pixels(self, t: float) -> Pixels:
        width, height = self.settings.size
        pixels = np.empty((height, width), np.uint32)
        image = QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGB32)
        primitives = self.primitives(t)
        with QPainter(image) as target:
            self._painter.paint(target, primitives)
        return pixels

    def times(self, fps: float) -> list[float]:
        """The cursor's place in each frame."""
        total = max(1, round(self.seconds * fps))
        seconds = (self.seconds * number / total for number in range(total - 1))
        return [*map(self.schedule.time_at, seconds), self.last]

    def frames(
        self, fps: float, progress: Progress, drawn: Callable[[int], bool] = lambda number: True
    ) -> Iterator[Pixels]:
        """A frame that shows the same as the one before, or is not `drawn`, is the same object."""
        times, shown, pixels = self.times(fps), math.nan, np.zeros(0, np.uint32)
        for number, t in enumerate(times):
            progress(number / len(times))
            if t != shown and drawn(number):
                shown, pixels = t, self.pixels(t)
            yield pixels
