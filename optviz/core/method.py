"""What every method is: a frozen dataclass of options, and one generator of steps."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from enum import Enum
from textwrap import dedent
from typing import ClassVar, NamedTuple

from optviz.core.arrays import Matrix, Vector
from optviz.core.objective import CountedObjective, Objective
from optviz.core.options import Configurable
from optviz.core.problem import Problem
from optviz.core.step import Depth, Step


class Family(Enum):
    ONE_VARIABLE = "One variable"
    DIRECT = "Direct search"
    GRADIENT = "Gradient and Newton"
    FIXED_RATE = "Fixed rate"
    CONJUGATE_GRADIENT = "Conjugate gradients"
    VARIABLE_METRIC = "Variable metric"
    MODELS = "Trust regions and least squares"
    CONSTRAINED = "Constrained"
    PROGRAMMING = "Active sets, projections and SQP"
    GLOBAL = "Global search"
    OWN = "Your own"


class Stop(NamedTuple):
    """Why a method ended by its own rule. Whether it ended well is for the verdict to say."""

    reason: str
    """A clause that completes "It stopped because …"."""
    ran_away: bool = False
    inverse_hessian: Matrix | None = None
    """What a variable-metric method had learnt, for the next subproblem to start from."""


type Run = Generator[Step, None, Stop]


class CodeLine(NamedTuple):
    label: str
    text: str


@dataclass(frozen=True)
class Method(Configurable, ABC):
    family: ClassVar[Family]
    code: ClassVar[str]
    """Pseudo-code, with a line for each "label | text". Steps refer to the labels."""
    top: ClassVar[Depth] = Depth.ITERATION
    """The depth of the steps that count as this method's iterations."""
    natural_depth: ClassVar[Depth] = Depth.ITERATION
    """The level of detail at which the method is best first seen."""
    moves: ClassVar[tuple[str, ...]] = ()
    """If every iteration is one of a few kinds, those kinds, for a student to choose from."""

    @abstractmethod
    def run(self, f: CountedObjective, x: Vector) -> Run:
        """Yield the start, then every step. The runner ends it when a budget is spent."""

    @classmethod
    def unsuited(cls, problem: Problem) -> str:
        """Why it cannot be run on a problem, as a clause that follows "because"; or nothing."""
        return ""

    @property
    def variant(self) -> str:
        """What follows its id in a sentence, if it is not the usual form of the method."""
        return ""

    def iteration_budget(self, variables: int) -> int:
        return min(max(10_000, 1_000 * variables), 50_000)

    def own_start(self) -> tuple[float, ...] | None:
        """The start that the options imply, if any."""
        return None

    def usual_start(self, problem: Problem) -> Vector | None:
        """Where the method begins by custom, if the problem has no start."""
        return None

    def uses_start(self) -> bool:
        """False if the options alone say where to begin."""
        return True

    def code_text(self) -> str:
        return self.code

    def pseudocode(self) -> list[CodeLine]:
        rows = (row.partition("| ") for row in dedent(self.code_text()).strip("\n").splitlines())
        return [CodeLine(label.strip(), text) for label, _, text in rows]

    @property
    def inner_method(self) -> UnconstrainedMethod | None:
        return None

    @property
    def title(self) -> str:
        return f"{self.name} over {self.inner_method.name}" if self.inner_method else self.name


@dataclass(frozen=True)
class UnconstrainedMethod(Method):
    """A method that needs only a function to minimise, and so can serve as an inner method."""

    @abstractmethod
    def minimise(self, f: Objective, x: Vector) -> Run: ...

    def resume(self, f: Objective, x: Vector, earlier: Stop) -> Run:
        """Minimise, keeping whatever was learnt on a similar function."""
        return self.minimise(f, x)

    def run(self, f: CountedObjective, x: Vector) -> Run:
        return self.minimise(f, x)
