"""What to export, and the limits on it."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real

from optviz.core import limits
from optviz.core.errors import InputError, suggestion
from optviz.core.text import quoted
from optviz.experiment.model import View
from optviz.scene.layout.slide import PARTS, USUAL_PARTS
from optviz.scene.theme import THEMES

LEAST_SIZE = 64
MOST_FPS = 120
CAMERAS = ("follow", "still")
SHEETS = ("working", "exercise")
LAYOUTS = ("single", "frames", "handout", *SHEETS, "lesson")

Progress = Callable[[float], None]
"""Told the share that is done. It may raise `Cancelled`."""


@dataclass(frozen=True)
class Settings:
    size: tuple[int, int] = (1280, 720)
    fps: float = 30
    seconds: float | None = None
    """The whole length. None gives the film what its story needs, up to 45."""
    theme: str = "light"
    parts: tuple[str, ...] = USUAL_PARTS
    steps: tuple[int, int | None] = (0, None)
    """The first and last step; None is the verdict."""
    at: float | None = None
    """The step that a still shows; None is the verdict."""
    layout: str = "single"
    """One of `LAYOUTS`; "frames" is a numbered file for each step."""
    title: str = ""
    iterations: tuple[int, int | None] | None = None
    """The first and last on a sheet of working. None leaves the choice to the sheet."""

    def __post_init__(self) -> None:
        size, (widest, tallest) = self.size, limits.EXPORT_SIZE
        if not (
            isinstance(size, tuple)
            and len(size) == 2
            and all(isinstance(s, Integral) for s in size)
        ):
            raise InputError("The size must be two whole numbers of pixels, as in 1280x720.")
        if max(size) > widest or min(size) > tallest:
            raise InputError(f"{size[0]}×{size[1]} is over the limit of {widest}×{tallest} pixels.")
        if min(size) < LEAST_SIZE:
            raise InputError(f"The size must be at least {LEAST_SIZE} pixels each way.")
        if not (isinstance(self.fps, Real) and 1 <= float(self.fps) <= MOST_FPS):
            raise InputError(f"The frame rate must be from 1 to {MOST_FPS}, not {self.fps}.")
        seconds = 1.0 if self.seconds is None else self.seconds
        if not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
            raise InputError(f"The length must be a positive number of seconds, not {seconds}.")
        if float(seconds) > limits.EXPORT_SECONDS:
            raise InputError(f"{seconds:g} seconds is over the limit of 10 minutes (600 seconds).")
        if not isinstance(self.theme, str) or self.theme not in THEMES:
            raise InputError(
                f"The theme must be light, dark or print, not {quoted(str(self.theme))}."
            )
        if self.layout not in LAYOUTS:
            raise InputError(
                f"The layout must be one of {', '.join(LAYOUTS)}, not {quoted(str(self.layout))}."
            )
        for part in set(self.parts) - set(PARTS):
            raise InputError(
                f"An export cannot include {quoted(part)}.{suggestion(part, PARTS)} "
                f"It can include: {', '.join(PARTS)}."
            )

    def span(self, length: int) -> tuple[int, int]:
        """The first and last positions on a timeline of this length."""
        first, last = self.steps
        if first > length or (last is not None and last < first):
            raise InputError(
                f"The steps must be a range within 0:{length}, the last being the verdict."
            )
        return first, length if last is None else min(last, length)


def read_size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX×*,]\s*(\d{1,9})\s*", text)):
        raise InputError(f"The size must be written as in 1280x720, not {quoted(text)}.")
    return int(match[1]), int(match[2])


def read_parts(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """From names, or text such as "formula,legend" or "none". None is the usual parts."""
    if given is None:
        return USUAL_PARTS
    if not isinstance(given, Iterable):
        raise InputError(f"What to include is a list of any of: {', '.join(PARTS)}.")
    names = re.split(r"[,\s]+", given) if isinstance(given, str) else map(str, given)
    return tuple(name for name in names if name not in ("", "none"))


def read_span(given: object) -> tuple[int, int | None] | None:
    match given:
        case None:
            return None
        case [int(first), int() | None as last] if first >= 0:
            return first, last
    raise InputError(f"The steps are a first and a last, as in (0, 5), not {given!r}.")


def with_camera(view: View, camera: str | None) -> View:
    """A still camera keeps a window that was chosen by hand. None leaves the view as it is."""
    if camera is None:
        return view
    if camera not in CAMERAS:
        raise InputError(f"The camera must be follow or still, not {quoted(str(camera))}.")
    follow = camera == "follow"
    return replace(view, follow=follow, window=None if follow else view.window)
