"""The small vocabulary of drawable things, all in pixel coordinates with y pointing down."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array

type Shape = Literal[
    "circle", "ring", "square", "diamond", "triangle", "down", "cross", "plus", "star"
]
type Dash = Literal["solid", "dash", "dot", "long", "dash-dot", "dash-dot-dot"]


class Colour(NamedTuple):
    red: int
    green: int
    blue: int
    alpha: int = 255

    @staticmethod
    def of(code: str) -> Colour:
        return Colour(*bytes.fromhex(code.lstrip("#")))

    @property
    def code(self) -> str:
        return "#" + bytes(self[:3]).hex()

    def faded(self, opacity: float) -> Colour:
        if opacity >= 1:
            return self
        return Colour(*self[:3], round(self.alpha * max(opacity, 0.0)))

    def towards(self, other: Colour, share: float) -> Colour:
        return Colour(*[round(a + share * (b - a)) for a, b in zip(self, other, strict=True)])


class Rect(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> Array:
        return np.array([self.left + self.width / 2, self.top + self.height / 2])

    def inset(self, left: float, top: float, right: float, bottom: float) -> Rect:
        """A smaller rectangle on whole pixels, never less than a few across."""
        width, height = self.width - left - right, self.height - top - bottom
        return Rect(
            round(self.left + left),
            round(self.top + top),
            max(8, round(width)),
            max(8, round(height)),
        )

    def contains(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom

    def overlap(self, other: Rect) -> float:
        (left, top, width, height), (x, y, other_width, other_height) = self, other
        if x >= left + width or left >= x + other_width:
            return 0.0
        down = min(top + height, y + other_height) - max(top, y)
        return max(down, 0.0) * (min(left + width, x + other_width) - max(left, x))


@dataclass(frozen=True, slots=True, eq=False)
class Strokes:
    segments: Array
    """One row (x₁, y₁, x₂, y₂) for each straight piece."""
    colour: Colour
    width: float = 0
    """0 is a hairline."""
    dash: Dash = "solid"
    halo: Colour | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Fill:
    points: Array
    colour: Colour
    rings: Sequence[int] | NDArray[np.uint32] | None = None
    """Where each closed ring of `points` begins, and the last ends. None is a single ring."""
    smooth: bool = True
    hatch: Colour | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Bands:
    """The ground between contours, which covers a rectangle."""

    rect: Rect
    edges: Array
    """The segments of all the contours, each with the higher band on its left as it is seen."""
    corner: int
    """The band at the top left corner."""
    colours: Sequence[Colour]
    """Of each band, from the lowest."""
    fills: Callable[[], Sequence[Fill]]
    """The same as polygons, which take longer to find and to paint."""


@dataclass(frozen=True, slots=True, eq=False)
class Panel:
    rect: Rect
    colour: Colour
    radius: float = 0


@dataclass(frozen=True, slots=True, eq=False)
class Dots:
    points: Array
    colour: Colour
    radius: float
    shape: Shape = "circle"
    halo: Colour | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Text:
    """One line of plain text, centred vertically on `y`."""

    x: float
    y: float
    text: str
    size: float
    colour: Colour
    align: float = 0.0
    """0 puts its left end at `x`, ½ its middle and 1 its right end."""
    bold: bool = False
    backing: Colour | None = None
    angle: float = 0.0
    """Degrees clockwise about (`x`, `y`)."""
    italic: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Paragraph:
    """Plain text, wrapped, and made smaller if it would not fit."""

    rect: Rect
    text: str
    size: float
    colour: Colour
    bold: bool = False


@dataclass(frozen=True, slots=True)
class Prose:
    """A lesson's text, with its maths, emphasis and lists: wrapped, and made smaller to fit."""

    rect: Rect
    text: str
    size: float
    colour: Colour
    bold: bool = False
    align: float = 0.0
    """0 sets it at the top of its rectangle, and ½ in the middle."""


@dataclass(frozen=True, slots=True, eq=False)
class Formula:
    """LaTeX on one line, made smaller if it would not fit."""

    rect: Rect
    latex: str
    size: float
    colour: Colour
    plain: str = ""
    """What is written instead, if the LaTeX cannot be typeset."""
    display: bool = False
    """Whether fractions are of full size, as in a displayed formula."""


@dataclass(frozen=True, slots=True, eq=False)
class Faces:
    """Quadrilaterals, farthest first."""

    corners: Array
    colours: NDArray[np.uint8]
    """Red, green, blue and alpha for each."""
    smooth: bool


@dataclass(frozen=True, slots=True, eq=False)
class Raster:
    rect: Rect
    pixels: NDArray[np.uint8]
    """Rows from the top, of red, green, blue and alpha."""


@dataclass(frozen=True, slots=True, eq=False)
class Clipped:
    rect: Rect
    content: Sequence[Primitive]


@dataclass(frozen=True, slots=True, eq=False)
class Cached:
    """Content that depends on `key` alone, so that a painter may keep it as an image.

    It must cover its rectangle. A key of None says that it will not be wanted again. Keys outlive
    their pictures, so they hold only weak references to anything as large as a trace.
    """

    rect: Rect
    key: Hashable | None
    build: Callable[[], Sequence[Primitive]]


type Primitive = (
    Strokes
    | Fill
    | Bands
    | Panel
    | Dots
    | Text
    | Paragraph
    | Prose
    | Formula
    | Faces
    | Raster
    | Clipped
    | Cached
)

Offsets = dict[str, tuple[float, float]]
"""For each label's text, where its middle is from its mark."""

PROSE_LEADING, PROSE_GAP, PROSE_INDENT = 1.32, 0.45, 1.3
"""In units of the type size: a row's height, the space between blocks, and a list's inset."""
BOLD_WIDTH = 1.13
"""How much wider bold type is."""
_NARROW = frozenset("iljftr.,:;|'!()[] ₀₁₂₃₄₅₆₇₈₉ₙₜ²³⁺")
_WIDE = frozenset("mwMW−+=<>≤≥→×…")
_WIDTHS = dict.fromkeys(_NARROW, 0.37) | dict.fromkeys(_WIDE, 0.86)


@lru_cache(maxsize=2048)
def text_width(text: str, size: float) -> float:
    """A close estimate for the typeface that pictures are drawn in."""
    return size * sum(_WIDTHS.get(character, 0.635) for character in text)


def fitted(text: str, size: float, width: float) -> str:
    """The text, cut short with an ellipsis if it is wider than `width`."""
    if text_width(text, size) <= width:
        return text
    text = text[: int(max(width, 0) / size * 3)]
    while text and text_width(text + "…", size) > width:
        text = text[:-1]
    return text + "…"
