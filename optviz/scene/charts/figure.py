"""What a chart shows, in the data's own coordinates: the window plots it, and exports paint it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector
from optviz.scene.overlay.legend import Entry
from optviz.scene.primitives import Colour, Dash, Shape

type Range = tuple[float, float]
SLIGHT = 1e-4
"""Where y changes by less than this share of its baseline, the axis shows the change."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Points joined in order, with a gap wherever one is not finite."""

    x: Vector
    y: Vector
    colour: Colour
    width: float = 2.0
    dash: Dash = "solid"
    reading: Callable[[int], str] | None = None
    """What is read out when the mouse is at the point with this index."""
    stepped: bool = False
    """Whether each value holds until the next point."""

    def corners(self) -> tuple[Vector, Vector]:
        if not self.stepped:
            return self.x, self.y
        return np.repeat(self.x, 2)[1:], np.repeat(self.y, 2)[:-1]


@dataclass(frozen=True, eq=False)
class Markers:
    x: Vector
    y: Vector
    colour: Colour
    radius: float
    shape: Shape = "circle"
    labels: Sequence[str] = ()
    """One for each point. Where points coincide, the last to be drawn keeps its label."""


@dataclass(frozen=True)
class Band:
    """A stripe between two values of x, over a share of the chart's height from the top down."""

    left: float
    right: float
    colour: Colour
    top: float = 0.0
    height: float = 1.0


type Layer = Curve | Markers | Band


@dataclass(frozen=True, eq=False)
class Figure:
    across: Range
    up: Range
    """On a log scale, these are the exponents."""
    layers: Sequence[Layer]
    """Bands are drawn first, then curves, then markers."""
    names: tuple[str, str] = ("", "")
    title: str = ""
    notes: Sequence[str] = ()
    """A remark beside the title, and shorter forms of it. The first that fits is written."""
    legend: Sequence[Entry] = ()
    chosen: int | None = None
    """An entry that stays in the legend when there is no room for them all."""
    log: bool = False
    whole_numbers: bool = False
    ticks: Callable[[Range], Sequence[tuple[float, str]]] | None = None
    """Values of x within a range, and their labels, if they are not the usual round ones."""
    baseline: float | None = None
    """Where y hardly differs from this, the axis shows the difference."""
    layers_within: Callable[[Range, Range], Sequence[Layer]] | None = None
    """The layers afresh for other ranges, if there is more to see by zooming in or out."""
    goes_on: bool = False
    """Whether there is anything beyond its ranges."""


@dataclass(frozen=True, eq=False)
class Cursor:
    """What moves over a figure, which stays as it is."""

    x: float | None = None
    layers: Sequence[Curve | Markers] = ()
    card: Sequence[Entry] = ()
    """What is read off there, an entry to a line."""
