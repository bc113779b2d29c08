"""A constraint's boundary while it is dragged: its number follows the mouse, in round steps."""

import math
from collections.abc import Sequence

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.text import subscript
from optviz.experiment.problems import build_problem
from optviz.experiment.sides import effect, side_of
from optviz.report.notation import figure, statement, symbol
from optviz.state.session import Session

LEEWAY = 2.5
"""By so many pixels a boundary may miss the mouse, for the sake of a round number."""


def can_move_boundaries(session: Session) -> bool:
    """Python functions have no text, and a question is about the problem as it stands."""
    is_asked = session.viewer.predicting or session.lesson.is_asking
    return bool(session.experiment.problem.objective) and not (is_asked or session.solver.stale)


class HeldBoundary:
    def __init__(self, session: Session, index: int, at: Vector) -> None:
        """Raises `InputError` if the constraint has no number that could be changed."""
        self._session, self._index = session, index
        self._side = side_of(session.experiment.problem, index, at)
        self._number = self._side.number
        self._spec = session.experiment.problem
        session.editor.end_gesture()
        session.viewer.set_view(by_choice=False, priced=index + 1)

    @property
    def words(self) -> str:
        """The constraint's name, and how it now reads."""
        if self._is_superseded:
            return ""
        constraint, name = build_problem(self._spec).constraints[self._index], self._side.place
        text = f"c{subscript(self._index + 1)}: {statement(constraint)}"
        if isinstance(name, str):
            return f"{text}, with {symbol(name)} = {figure(self._number)}"
        return text

    @property
    def _is_superseded(self) -> bool:
        """Whether a key has undone the drag, or opened something else."""
        now = self._session.experiment.problem
        return (now.objective, now.constraints) != (self._spec.objective, self._spec.constraints)

    def move(self, to: Vector, beside: Sequence[Vector]) -> None:
        """Make it pass through a point. The points `beside` that are as good, to the eye."""
        constraint = self._side.problem.constraints[self._index]
        with np.errstate(all="ignore"):
            value = constraint.function.value(to)
            changes = [abs(constraint.function.value(x) - value) for x in beside]
        if math.isfinite(value):
            self.add(-effect(constraint) * value, max(filter(math.isfinite, changes), default=0.0))

    def add(self, amount: float, leeway: float) -> None:
        """Add about so much to the right side that it had when it was taken."""
        side = self._side
        if self._is_superseded or not (found := side.number_for(amount)):
            return
        number = tidy(found[0], leeway / abs(found[1]), side.number)
        if number != self._number and side.amount(number) is not None:
            self._number, self._spec = number, side.at(number)
            self._session.editor.move_boundary(self._spec)


def tidy(value: float, leeway: float, original: float) -> float:
    """The roundest number within `leeway` of a value, unless the `original` one is that near."""
    if abs(value - original) <= leeway:
        return original
    most = math.ceil(math.log10(abs(value) + leeway or 1.0))
    for exponent in range(most, most - 12, -1):
        for step in (10.0**exponent, 5 * 10.0 ** (exponent - 1)):
            if abs((rounded := step * round(value / step)) - value) <= leeway:
                return float(f"{rounded:.14g}")
    return float(f"{value:.4g}")
