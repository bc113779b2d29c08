"""What a teacher adds to a scene: questions, notes on the landscape, and sliders to move."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Coordinates = tuple[float, ...]
Reply = int | float | Coordinates
"""A choice counted from 1, a number, or a point."""

NUMBER_SHARE = 0.02
"""Unless a question says how close is right, a number may be off by this share of the answer."""
CLICK_SHARE = 0.12
"""And a click may be off by this share of the view's half-width."""


@dataclass(frozen=True)
class Note:
    """Words, an arrow, or both, pinned to a point of the problem."""

    at: Coordinates
    text: str = ""
    tail: Coordinates | None = None
    """Where an arrow to `at` begins. The words then stand there."""


@dataclass(frozen=True)
class Slider:
    """The range over which a parameter of the problem, or an option of the method, is moved."""

    name: str
    low: float
    high: float


@dataclass(frozen=True)
class Question:
    ask: str
    answer: Reply
    choices: tuple[str, ...] = ()
    within: Coordinates = ()
    """How far from the answer is still right: one distance, or for a click one along each axis."""
    explanation: str = ""
    step: int | None = None
    """The step that decides it, counted as the cursor is. None is the page's last."""

    @property
    def kind(self) -> Literal["choice", "number", "click"]:
        if self.choices:
            return "choice"
        return "click" if isinstance(self.answer, tuple) else "number"

    def reach(self, half_widths: Sequence[float] = ()) -> Coordinates:
        """How far off a reply may be along each axis. A click needs the view's `half_widths`."""
        if not isinstance(self.answer, tuple):
            return self.within[:1] or (NUMBER_SHARE * abs(self.answer) or 1e-9,)
        if len(self.within) == 1:
            return self.within * len(self.answer)
        return self.within or tuple(CLICK_SHARE * float(half) for half in half_widths)

    def is_right(self, reply: Reply, half_widths: Sequence[float] = ()) -> bool:
        if self.choices:
            return reply == self.answer
        given, wanted = (v if isinstance(v, tuple) else (v,) for v in (reply, self.answer))
        misses = zip(given, wanted, self.reach(half_widths), strict=False)
        return math.hypot(*((a - b) / reach for a, b, reach in misses)) <= 1 + 1e-9
