"""A step: one thing that a method did, with all that is needed to show and explain it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.marks import Mark
from optviz.core.merit import Merit
from optviz.core.working import Working

MINIMISED = "ƒ"
"""Stands in captions for the function being minimised: f, −f or a merit function."""


class Depth(IntEnum):
    """How fine a detail a step is."""

    OUTER = 0
    """A whole subproblem of a sequential method."""
    ITERATION = 1
    MOVE = 2
    """A decision within an iteration."""
    TRIAL = 3
    """One trial point of a line search."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """One of a method's own numbers: a column of the table and a key in the history."""

    key: str
    symbol: str
    meaning: str
    shown: bool = True
    """Whether its column is on until the user says otherwise."""


class Ends(np.ndarray):
    """The two ends of a closed interval, which are written [a, b] and not as a point."""


GRADIENT_NORM = Quantity("gradient_norm", "‖g‖", "length of the gradient")
ALPHA = Quantity("alpha", "α", "step length along the direction")
VIOLATION = Quantity("violation", "viol.", "largest amount by which a constraint is broken")
MULTIPLIERS = Quantity("multipliers", "λ", "the method's estimates of the multipliers", False)
LOWER_BOUND = Quantity(
    "lower_bound", "lower", "lower bound on the least value of the function minimised", False
)
UPPER_BOUND = Quantity(
    "upper_bound", "upper", "upper bound on the least value of the function minimised", False
)

type Numbers = Mapping[Quantity, float | str | Vector]


class Trial(NamedTuple):
    alpha: float
    value: float


class Route(NamedTuple):
    """For α ≥ 0, a search that follows a curve, or lowers a merit function of its own."""

    point: Callable[[float], Vector]
    value: Callable[[float], float]
    """φ(α)."""
    promise: Callable[[float], float] | None = None
    """The change in φ of which a step must gain a share, if that is not αφ′(0)."""


@dataclass(frozen=True, slots=True, eq=False)
class Search:
    """The state of a line search over φ(α) = f(origin + α·direction)."""

    origin: Vector
    direction: Vector
    value: float
    """φ(0)."""
    slope: float | None
    """φ′(0), if the search knows it."""
    trials: Sequence[Trial]
    bracket: tuple[float, float] | None = None
    curve: Callable[[Array], Array] | None = None
    """The interpolating polynomial that proposed the latest trial."""
    decrease: tuple[float, float] | None = None
    """Bounds on (φ(α) − φ(0)) / αφ′(0) that an acceptable step must keep."""
    flatness: float | None = None
    """The bound on |φ′(α) / φ′(0)| that an acceptable step must keep."""
    accepted: float | None = None
    route: Route | None = None


class Step(NamedTuple):
    """The caption, marks and working are functions, so a run that nobody watches builds none."""

    kind: str
    depth: Depth
    x: Vector
    """The method's current point after this step."""
    f: float
    """The value there of the function being minimised."""
    line: str
    """The label of the pseudo-code line that this step carries out."""
    caption: Callable[[], str]
    marks: Callable[[], Sequence[Mark]] = tuple
    numbers: Numbers = MappingProxyType({})
    search: Callable[[], Search] | None = None
    merit: Merit | None = None
    """The function being minimised, if it is not the objective."""
    inner: str = ""
    """If an inner method took this step, the line of the outer pseudo-code that called it."""
    working: Working = tuple
    afterthought: bool = False
    """Whether its working ends the iteration that is just over, as an update of H does."""

    def within(self, merit: Merit, inner: str) -> Step:
        """The same step, as one that an inner method took on `merit`."""
        return self._replace(merit=merit, inner=inner)
