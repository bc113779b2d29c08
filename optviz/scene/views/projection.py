"""A projection: one way of turning the problem's points into pixels, with its backdrop."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from optviz.core.arrays import Array, Mask, Vector
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.core.merit import Merit
from optviz.core.problem import Problem
from optviz.scene.geometry import Box, clipped
from optviz.scene.model.levels import Peer
from optviz.scene.model.sampling import DrawnFunction
from optviz.scene.model.slices import Slice
from optviz.scene.primitives import Cached, Primitive, Rect, Text
from optviz.scene.theme import Style

NO_SEGMENTS: Array = np.zeros((0, 4))


class Motion(IntEnum):
    """How quickly the backdrop is changing, and so how finely it is worth drawing."""

    STILL = 0
    FILMED = 1
    """Moving, in an export, where a frame may take its time."""
    MOVING = 2
    DRAGGED = 3


@dataclass(frozen=True, eq=False)
class Viewport:
    """All that a backdrop depends on."""

    problem: Problem
    drawn_function: DrawnFunction
    plane: Slice
    wanted: Box
    """What must be in view; a projection may show more."""
    frame: Rect
    """The space for the picture with its axes."""
    style: Style
    equal_scale: bool = True
    constraints: bool = True
    motion: Motion = Motion.STILL
    orbit: tuple[float, ...] = (0.0, 0.0)
    heights: str = "auto"
    hidden: frozenset[Role] = frozenset()
    covered: Rect | None = None
    """Where the overview inset lies, which writing must keep clear of."""
    first_iterates: tuple[float, ...] = ()
    """In one variable, places whose heights must be in view."""
    positive: frozenset[str] = frozenset()
    """The axes whose spare room should go to positive values."""
    peers: tuple[Peer, ...] = ()
    """During a sweep, the landscapes that the levels and the heights must suit."""

    @property
    def rough(self) -> bool:
        """Whether speed matters more than finish."""
        return self.motion >= Motion.MOVING

    @property
    def sign(self) -> float:
        """−1 turns f back over when maximising. A penalised function is shown as minimised."""
        return 1.0 if isinstance(self.drawn_function.function, Merit) else self.problem.sign

    @property
    def symbol(self) -> str:
        """The name of the height."""
        return getattr(self.drawn_function.function, "symbol", "f")

    @cached_property
    def key(self) -> Hashable:
        constraints = (
            tuple(c.function for c in self.problem.constraints) if self.constraints else ()
        )
        where = (
            self.plane.key,
            self.wanted,
            self.frame,
            self.equal_scale,
            self.orbit,
            self.heights,
            self.hidden,
            self.covered,
            self.first_iterates,
            self.positive,
            self.peers,
        )
        return self.drawn_function, constraints, self.plane.names, where, self.style, self.motion


class Projection(ABC):
    def __init__(self, viewport: Viewport) -> None:
        self.viewport = viewport
        self.plane = viewport.plane
        self.style = viewport.style

    @property
    def rect(self) -> Rect:
        """Where marks may be drawn."""
        return self.viewport.frame

    @cached_property
    def box(self) -> Box:
        """What is in view."""
        wanted = self.viewport.wanted
        if not self.viewport.equal_scale:
            return wanted
        return Box.of(wanted.centre, np.full(len(wanted.half), wanted.half.max()))

    @property
    def key(self) -> Hashable:
        return type(self), self.viewport.key

    @property
    def placing(self) -> Hashable:
        """What the places of points, and the size of type, depend on."""
        return self.key

    @abstractmethod
    def place(self, normalised: Array) -> Array:
        """The pixels of points given in the −1 to 1 coordinates of the box."""

    @abstractmethod
    def draw_backdrop(self) -> Sequence[Primitive]: ...

    @cached_property
    def lettering(self) -> Sequence[Text]:
        """The backdrop's own writing within `rect`, which labels keep clear of."""
        return ()

    def backdrop(self) -> Primitive:
        return Cached(
            self.viewport.frame, None if self.viewport.motion else self.key, self.draw_backdrop
        )

    def normalised(self, points: Array) -> Array:
        return self.box.normalised(self.plane.coordinates(points))

    def pixels(self, points: Array) -> Array:
        """The pixels of those points that are in view."""
        normalised = self.normalised(points)
        return self.place(normalised[(np.abs(normalised) <= 1.001).all(axis=1)])

    def strokes(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Straight lines between points, as the pixel segments in sight and those hidden."""
        return self.trace_out(*clipped(self.normalised(starts), self.normalised(ends)))

    def trace_out(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """The same for ends that are already normalised, and inside the box."""
        return np.concatenate([self.place(starts), self.place(ends)], axis=1), NO_SEGMENTS

    def covered(self, normalised: Array) -> Mask:
        """Which of these points, in the box's coordinates, are behind something opaque."""
        return np.zeros(len(normalised), dtype=bool)

    def spot(self, point: Vector) -> tuple[Array, bool] | None:
        """For one point, if it is in view: its pixel as a row, and whether it is covered."""
        normalised = self.normalised(point[None])
        if not all(abs(each) <= 1.001 for each in normalised[0].tolist()):
            return None
        return self.place(normalised), bool(self.covered(normalised)[0])

    def outline(self, corners: Array) -> Array:
        """The pixels around a polygon whose corners are normalised."""
        return self.place(corners)

    def level_set(self, function: Function | DrawnFunction, level: float) -> Array:
        """The pixel segments on which a function has a given value."""
        return NO_SEGMENTS

    def pick(self, x: float, y: float) -> Vector | None:
        """The point of the problem under a pixel, where that can be told."""
        return None

    @property
    def value_range(self) -> tuple[float, float] | None:
        """The values that the two ends of the colour ramp stand for."""
        return None
