"""How a run ended, and what is said of it."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from optviz.core.arrays import Vector


class Status(Enum):
    OPTIMUM = "optimum"
    STATIONARY = "stationary"
    STALLED = "stalled"
    INFEASIBLE = "infeasible"
    DIVERGED = "diverged"
    LIMIT = "limit"
    RUNNING = "running"
    """No verdict yet. Only the window meets it, while it shows a run that has not ended."""


class Ending(NamedTuple):
    reason: str
    """A clause that completes "It stopped because …"."""
    forced: Status | None = None
    """Set if the run was cut short, by a budget or by running away."""


@dataclass(frozen=True, eq=False)
class Verdict:
    status: Status
    message: str
    x: Vector
    f: float
    violation: float
    multipliers: Vector
    """The m with ∇f = Σ mᵢ∇cᵢ as nearly as possible, f being as the user wrote it."""
    polished: Vector
    """For an optimum, the same point to the last digit that the verdict could find."""
    is_global: bool = False
    """Whether it is an optimum of a problem that is known to be convex."""
    is_balanced: bool = True
    """False if the multipliers mean nothing: the constraints' gradients do not balance ∇f, as at a
    kink, or do so only with huge, opposed weights, as at a cusp of the feasible set."""
    is_unbounded: bool = False
    """Whether the run diverged on a problem that is known to be unbounded."""

    @property
    def heading(self) -> str:
        """The outcome in a word."""
        return "Unbounded" if self.is_unbounded else self.status.value.capitalize()
