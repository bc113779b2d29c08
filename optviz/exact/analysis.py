"""What an exact analysis is asked, and what it finds."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from optviz.formula.evaluation.program import Program

type Kind = Literal["minimum", "maximum", "saddle", "undecided"]


class Question(NamedTuple):
    """A problem in a form that can be sent to another process."""

    variables: tuple[str, ...]
    objective: Program
    constraints: tuple[Program, ...]
    equalities: tuple[bool, ...]
    maximize: bool
    letter: str = "c"
    """What the constraints' functions are called."""


class Written(NamedTuple):
    """Mathematics, for a terminal and for a typesetter."""

    text: str
    latex: str


type Line = tuple[str | Written, ...]
"""Words and mathematics, in the order of reading."""


@dataclass(frozen=True)
class Candidate:
    """A point that meets the first-order conditions, or at which they do not apply."""

    x: tuple[float, ...]
    f: float
    multipliers: tuple[float, ...] | None
    """With ∇f = Σλ∇c, for f as it was written. None where there are none."""
    kind: Kind
    reason: str
    exact: str = ""
    """The coordinates in exact form; empty if the point was found numerically."""
    values: Line = ()
    """The coordinates, f and the multipliers, each with its name."""
    hessian: Line = ()
    family: str = ""
    """The infinite set of solutions that it stands for, if it does."""


class Case(NamedTuple):
    """One choice of the active constraints, and what came of each of its solutions."""

    assumption: Line
    outcomes: tuple[Line, ...]


@dataclass
class Analysis:
    conditions: list[Line] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    points: list[Candidate] = field(default_factory=list)
    convex: bool = False
    """Whether the problem is proved convex. False says nothing."""
    infeasible: bool = False
    """Whether it is proved that no point meets the constraints. False says nothing."""
    infinite: bool = False
    """Whether there are infinitely many solutions, of which `points` has samples."""
    gaps: list[str] = field(default_factory=list)
    """Why points may be missing, a sentence each."""
    notes: list[str] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        return not (self.gaps or self.infinite)
