"""What the methods that sweep through a set of directions have in common."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, largest, norm
from optviz.core.marks import Arrow, Mark, Role
from optviz.core.method import Family, Stop
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import change, num, point, subscript
from optviz.core.working import Worked, Working, carried, computed, evaluated, given, remark
from optviz.methods.direct.legs import Directions, Heading, Leg, fan, visited
from optviz.methods.line_search.base import LineSearch
from optviz.methods.line_search.exact import Exact
from optviz.methods.line_search.phi import FirstTrial
from optviz.methods.searching import SearchingMethod, line_search_option
from optviz.methods.stopping import step_tolerance

MOVED = Quantity("moved", "‖Δx‖", "length of the cycle's net move")
SETTLED = Stop("a whole cycle of searches hardly moved the point")
FIRST_STRIDE = 0.4


@dataclass(frozen=True)
class DirectionSetMethod(SearchingMethod):
    family = Family.DIRECT
    natural_depth = Depth.MOVE

    line_search: LineSearch = line_search_option(Exact())
    tolerance: float = step_tolerance(1e-9, "the move over a whole cycle")

    def code_text(self) -> str:
        return self.relaxed(self.code)

    def relaxed(self, code: str) -> str:
        """The pseudo-code with a last line for the relaxation, which every search undergoes."""
        if self.relaxation == 1:
            return code
        return f"{code.rstrip()}\n        relax | each search's step α ← ωα, if f still falls"


def opening_search_option() -> bool:
    return option(False, "Begin with one search along the last axis, as many textbooks do.")


def with_opening_search(code: str, wanted: bool) -> str:
    opening = "the axes\n        opening | search along d_n, to a new start"
    return code.replace("the axes", opening, 1) if wanted else code


def axes(size: int) -> Directions:
    return tuple(np.eye(size))


class _Stride(NamedTuple):
    """How far the next searches expect to go, and why."""

    length: float
    origin: str


class Walk:
    """A point that moves by line searches, its directions, and the legs of its present cycle.

    The points of a cycle are p_0, p_1, … in the order in which they are reached.
    """

    def __init__(self, method: DirectionSetMethod, f: Objective, x: Vector) -> None:
        self.here = f.sample(x)
        self.legs = [self.here]
        self.directions = axes(len(x))
        self._searcher = method.searcher(f)
        self._stride = _Stride(FIRST_STRIDE * max(1.0, largest(x)), "from the start's size")
        self._beginning: Working = partial(_carried_in, self.here, "x_0")
        self._renewed = False

    @property
    def net_move(self) -> Vector:
        return self.here.x - self.legs[0].x

    @property
    def symbol(self) -> str:
        """What the present point is called."""
        return f"p_{len(self.legs) - 1}"

    def start(self) -> Step:
        here, directions = self.here, self.directions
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
            working=lambda: [
                given("start", "x_0", here.x, "the start"),
                evaluated("start", "f(x_0)", here.f),
                *(given("start", f"d_{i}", d, f"axis {i}") for i, d in enumerate(directions, 1)),
            ],
        )

    def begin_at(self, here: Sample, working: Working = tuple) -> None:
        """Begin the cycle from another point. `working` gives it as p_0, unless a step has."""
        self.here, self.legs, self._beginning = here, [here], working

    def along(self, heading: Heading) -> Generator[Step, None, float]:
        """Search along a direction, which need not be of length 1. Returns the decrease."""
        before = self.here
        first = FirstTrial(self._stride.length / (norm(heading.d) or 1.0), self._stride.origin)
        found = yield from self._searcher.along(before, heading.d, first, heading.line)
        self.here = found.point
        self.legs.append(self.here)
        number = len(self.legs) - 1
        yield Leg(heading, found, self.directions, self.legs, number, self._beginning).step()
        return before.f - self.here.f

    def sweep(self) -> Generator[Step, None, list[float]]:
        decreases = []
        for i in range(len(self.directions)):
            decreases.append((yield from self.along(self._heading(i, "search"))))
        return decreases

    def opening_search(self) -> Generator[Step]:
        """A search along the last direction, whose end is where the first cycle begins."""
        yield from self.along(self._heading(len(self.directions) - 1, "opening"))
        here = self.here
        self.begin_at(
            here,
            lambda: [
                computed("opening", "p_0", "p_1", here.x, "the cycle begins here"),
                evaluated("opening", "f(p_0)", here.f),
            ],
        )

    def _heading(self, index: int, line: str) -> Heading:
        d, symbol = self.directions[index], f"d_{index + 1}"
        was = f"{symbol}⁺" if self._renewed else symbol
        words = f"Search along d{subscript(index + 1)}"
        return Heading(d, symbol, words, line, lambda: [carried(line, symbol, d, was)])

    def carried_directions(self, line: str) -> Working:
        headings = [self._heading(i, line) for i in range(len(self.directions))]
        return lambda: [each for heading in headings for each in heading.working()]

    def replace(self, index: int, new: Vector, line: str) -> Working:
        """Drop one direction, and put `new`, which the working calls d, after the others."""
        old = self.directions
        self.directions = directions = (*old[:index], *old[index + 1 :], new)
        self._renewed = True

        def working() -> list[Worked]:
            sources = [f"d_{i + 1}" for i in range(len(old)) if i != index] + ["d"]
            pairs = enumerate(zip(sources, directions, strict=True), start=1)
            return [computed(line, f"d_{i}⁺", source, d) for i, (source, d) in pairs]

        return working

    def reset(self, line: str) -> Working:
        """Go back to the axes."""
        self.directions = directions = axes(len(self.directions))
        self._renewed = True
        return lambda: [given(line, f"d_{i}⁺", d, f"axis {i}") for i, d in enumerate(directions, 1)]

    def end_cycle(
        self,
        kind: str,
        line: str,
        why: Callable[[], str],
        marks: Callable[[], Sequence[Mark]] = tuple,
        working: Working | None = None,
    ) -> Step:
        """Close the cycle. `why` is a sentence without its full stop, and the default working."""
        legs, here, symbol, moved = self.legs, self.here, self.symbol, norm(self.net_move)
        self.begin_at(here, partial(_carried_in, here, "x⁺"))
        self._stride = _Stride(moved or self._stride.length / 10, "from the last cycle's move")
        return Step(
            kind,
            Depth.ITERATION,
            here.x,
            here.f,
            line,
            lambda: f"{why()}; over the cycle ƒ {change(legs[0].f, here.f)}.",
            lambda: [*visited(legs[:-1]), *marks()],
            {MOVED: moved},
            working=lambda: [
                *(working() if working else [remark(line, f"{why()}.")]),
                computed(line, "x⁺", symbol, here.x),
                evaluated(line, "norm(x⁺ - p_0)", moved, "the net move"),
            ],
        )


def end_with_replacement(walk: Walk, index: int, new: Vector, reason: str) -> Step:
    """Close the cycle by putting its net move, `new`, in place of one direction."""
    here, origin, dropped = walk.here, walk.legs[0].x, walk.directions[index]
    renewal = walk.replace(index, new, "replace")
    directions = walk.directions

    def why() -> str:
        return f"The net move becomes a direction in place of d{subscript(index + 1)}, {reason}"

    return walk.end_cycle(
        "new direction",
        "replace",
        why,
        lambda: [
            Arrow(origin, here.x - origin, Role.DIRECTION, "new"),
            *fan(here.x, directions, dropped),
        ],
        lambda: [remark("replace", f"{why()}."), *renewal()],
    )


def _carried_in(here: Sample, was: str) -> list[Worked]:
    return [carried("cycle", "p_0", here.x, was), evaluated("cycle", "f(p_0)", here.f)]
