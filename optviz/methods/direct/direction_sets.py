"""What the methods that sweep through a set of directions have in common."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, largest, norm
from optviz.core.marks import Arrow, Contour, Line, Mark, Point, Role
from optviz.core.method import Family, Stop
from optviz.core.objective import Objective, Sample
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import change, num, point, subscript
from optviz.methods.line_search.base import LineSearch
from optviz.methods.line_search.exact import Exact
from optviz.methods.searching import Found, SearchingMethod, line_search_option
from optviz.methods.stopping import step_tolerance

MOVED = Quantity("moved", "‖Δx‖", "distance covered in the cycle")
SETTLED = Stop("a whole cycle of searches hardly moved the point")
Directions = tuple[Vector, ...]
MOST_DRAWN = 6


@dataclass(frozen=True)
class DirectionSetMethod(SearchingMethod):
    family = Family.DIRECT
    natural_depth = Depth.MOVE

    line_search: LineSearch = line_search_option(Exact())
    tolerance: float = step_tolerance(1e-9, "the move over a whole cycle")


def axes(size: int) -> Directions:
    return tuple(np.eye(size))


def fan(at: Vector, directions: Directions, dropped: Vector | None = None) -> list[Mark]:
    """The direction set, as arrows from one point."""
    arrows: list[Mark] = [
        Arrow(at, direction, Role.DIRECTION_SET, f"d{subscript(i + 1)}", free=True)
        for i, direction in list(enumerate(directions))[-MOST_DRAWN:]
    ]
    if dropped is not None:
        arrows.append(Arrow(at, dropped, Role.DISCARDED, "dropped", free=True))
    return arrows


class Walk:
    """A point that moves by line minimisations, and the legs of its present cycle."""

    def __init__(self, method: DirectionSetMethod, f: Objective, x: Vector) -> None:
        self.here = f.sample(x)
        self.legs = [self.here]
        self._searcher = method.searcher(f)
        self._stride = 0.4 * max(1.0, largest(x))

    @property
    def net_move(self) -> Vector:
        return self.here.x - self.legs[0].x

    def start(self, directions: Directions) -> Step:
        here = self.here
        return Step(
            "start",
            Depth.ITERATION,
            here.x,
            here.f,
            "start",
            lambda: (
                f"Start at {point(here.x)}, where ƒ = {num(here.f)}, with the axes as directions."
            ),
            lambda: fan(here.x, directions),
        )

    def along(
        self, direction: Vector, name: str, line: str, directions: Directions = ()
    ) -> Generator[Step, None, float]:
        """Minimise along a unit direction. Returns the decrease."""
        before = self.here
        found = yield from self._searcher.along(before, direction, self._stride, line)
        self.here = found.point
        self.legs.append(self.here)
        yield _leg(before, found, direction, name, line, directions, self.legs, len(self.legs))
        return before.f - self.here.f

    def sweep(self, directions: Directions, line: str) -> Generator[Step, None, list[float]]:
        decreases = []
        for i, direction in enumerate(directions):
            name = f"d{subscript(i + 1)}"
            decreases.append((yield from self.along(direction, name, line, directions)))
        return decreases

    def end_cycle(
        self,
        kind: str,
        line: str,
        why: Callable[[], str],
        marks: Callable[[], Sequence[Mark]] = tuple,
    ) -> Step:
        """Close the cycle. `why` is a sentence without its full stop."""
        legs, here, moved = self.legs, self.here, norm(self.net_move)
        self.legs, self._stride = [here], moved or self._stride / 10
        return Step(
            kind,
            Depth.ITERATION,
            here.x,
            here.f,
            line,
            lambda: f"{why()}; over the cycle ƒ {change(legs[0].f, here.f)}.",
            lambda: [*_visited(legs[:-1]), *marks()],
            {MOVED: moved},
        )


def _visited(legs: Sequence[Sample]) -> list[Mark]:
    named = [Point(leg.x, Role.VERTEX, f"x{subscript(i)}") for i, leg in enumerate(legs)]
    return [*named[:1], *named[1:][-MOST_DRAWN:]]


def _leg(
    before: Sample,
    found: Found,
    direction: Vector,
    name: str,
    line: str,
    directions: Directions,
    legs: list[Sample],
    so_far: int,
) -> Step:
    after = found.point

    def caption() -> str:
        if not found.alpha:
            return f"Minimise along {name}: nothing on that line is below ƒ = {num(before.f)}."
        return f"Minimise along {name}: with α = {num(found.alpha)}, ƒ {change(before.f, after.f)}."

    return Step(
        "search",
        Depth.MOVE,
        after.x,
        after.f,
        line,
        caption,
        lambda: [
            Contour(after.x, Role.TANGENT),
            Line(before.x, before.x + (found.alpha or 1e-9) * direction, Role.GUIDE, endless=True),
            *_visited(legs[: so_far - 1]),
            *fan(legs[0].x, directions),
            Arrow(before.x, after.x - before.x, Role.DIRECTION),
        ],
        search=found.phi.state,
    )
