"""The matrix H of a variable-metric method, with the record of where it came from."""

from enum import Enum, auto
from typing import NamedTuple

from optviz.core.arrays import Matrix


class Origin(Enum):
    IDENTITY = auto()
    """H = I, at the start or after a reset."""
    DIAGONAL = auto()
    """H = D, which takes the identity's place when the variables are scaled."""
    GIVEN = auto()
    """H = H₀, the user's own."""
    CARRIED = auto()
    """Learnt on an earlier subproblem."""
    UPDATED = auto()
    KEPT = auto()
    """Left as it was, because the update was unsafe."""


class Metric(NamedTuple):
    h: Matrix
    origin: Origin
    rule: str
    """The short name that the table and the captions show."""
    reason: str = ""
    """A clause that says why."""

    @property
    def is_initial(self) -> bool:
        """Whether H has learnt nothing of the curvature."""
        return self.origin in (Origin.IDENTITY, Origin.DIAGONAL, Origin.GIVEN)

    def because(self, reason: str) -> Metric:
        return self._replace(reason=reason)


def updated(h: Matrix, rule: str) -> Metric:
    return Metric(h, Origin.UPDATED, rule)


def unchanged(h: Matrix, reason: str) -> Metric:
    return Metric(h, Origin.KEPT, "kept", reason)
