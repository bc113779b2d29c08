"""What the stories of trusted steps share: the trial, the verdict on it, and the region."""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.marks import Arrow, Ellipsoid, Mark, Point, Role
from optviz.core.objective import Iterate
from optviz.core.text import change, num
from optviz.core.working import Worked, computed, decided, evaluated

IN_REACH = 2.5
"""In step lengths. A view that held anything further off would make the step too small."""


class Trial(NamedTuple):
    """A step that was tried, and what came of it."""

    here: Iterate
    step: Vector
    value: float
    """f at its end."""
    promised: float
    gained: float
    rho: float
    there: Iterate
    """The next iterate, which is `here` if the step is rejected."""

    @property
    def is_taken(self) -> bool:
        return self.there is not self.here

    def outcome(self, consequence: str) -> str:
        """A sentence, without its full stop. `consequence` is what becomes of Δ or λ."""
        if self.value == math.inf:
            return f"ƒ is undefined there, so stay, and {consequence}"
        fall = f"ƒ {change(self.here.f, self.value)}"
        ratio = f"ρ = {num(self.rho, 2)} times the promised {num(self.promised, 3)}"
        if self.is_taken:
            return f"{fall}: {ratio}, so {consequence}"
        fall = fall.replace("falls", "would fall").replace("rises", "would rise")
        return f"{fall}: {ratio}, so stay, and {consequence}"

    def marks(self, name: str, is_judged: bool) -> list[Mark]:
        x = self.here.x
        arrow = Arrow(x, self.step, Role.DIRECTION, name)
        if is_judged and not self.is_taken:
            return [arrow, Point(x + self.step, Role.REJECTED, f"ρ = {num(self.rho, 2)}")]
        return [arrow]

    def worked_move(self, name: str, test: str) -> list[Worked]:
        return [
            decided("move", test, self.is_taken, "so move" if self.is_taken else "so stay"),
            computed("move", "x⁺", f"x + {name}" if self.is_taken else "x", self.there.x),
            evaluated("move", "f(x⁺)", self.there.f),
        ]


def outline(centre: Vector, radii: Vector, reach: float = 0.0) -> list[Mark]:
    """A region, which the view need not hold unless it is a solid that lies within `reach`."""
    if len(centre) > 3:
        return []
    is_solid = len(centre) == 3
    framed, label = is_solid and bool(radii.max() <= reach), "trust region" if is_solid else ""
    return [Ellipsoid(centre, np.diag(radii * radii), Role.REGION, framed, label)]
