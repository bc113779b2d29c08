"""Methods that choose a direction and leave the distance to a line search."""

import math
import re
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from optviz.core.arrays import Vector, norm, ratio, unit
from optviz.core.marks import Arrow, Contour, Line, Mark, Quadratic, Role
from optviz.core.method import UnconstrainedMethod
from optviz.core.objective import Iterate, Objective, Sample
from optviz.core.options import option, part
from optviz.core.step import ALPHA, GRADIENT_NORM, Depth, Numbers, Step
from optviz.core.text import change, num
from optviz.core.working import Worked, Working, computed, given
from optviz.methods.line_search import LINE_SEARCHES
from optviz.methods.line_search.base import LineSearch
from optviz.methods.line_search.phi import FirstTrial, Phi, Relaxed
from optviz.methods.line_search.wolfe import Wolfe
from optviz.methods.line_search.working import SearchWorking, Symbols
from optviz.methods.stopping import carried_in, measured

type Suggestion = FirstTrial | float | None
"""A method's first trial, best with its origin. With None, the searcher guesses one."""
VANISHED = 1e-6
"""A gradient that is this share of the one before has no direction worth drawing."""


def line_search_option(default: LineSearch) -> LineSearch:
    return part(default, "How far to go along each direction.", lambda: LINE_SEARCHES)


def relaxation_option() -> float:
    return option(
        1.0,
        "Multiplies the step that the search finds, unless the result is no descent.",
        symbol="ω",
        above=0,
        below=2,
        rare=True,
    )


@dataclass(frozen=True)
class SearchingMethod(UnconstrainedMethod):
    line_search: LineSearch = line_search_option(Wolfe())
    relaxation: float = relaxation_option()

    def searcher(self, f: Objective) -> Searcher:
        return Searcher(f, self.line_search, self.relaxation)

    def code_text(self) -> str:
        return with_relaxation(self.code, self.relaxation)


def with_relaxation(code: str, relaxation: float) -> str:
    """Pseudo-code in which each line labelled "search" is followed by the relaxation, if any."""
    if relaxation == 1:
        return code
    relax = r"\g<0>\n\1α ← ωα, if that still lowers f"
    return re.sub(r"^( *search *\| +).*$", relax, code, flags=re.MULTILINE)


_NO_NUMBERS: Numbers = MappingProxyType({})


class SearchDirection(NamedTuple):
    """A direction, and the story of why it was chosen."""

    d: Vector
    kind: str
    line: str
    why: Callable[[], str]
    """A sentence without its full stop."""
    marks: Callable[[float], Sequence[Mark]] = lambda alpha: ()
    """How the direction was built, drawn at the scale of the step `alpha`."""
    numbers: Numbers = _NO_NUMBERS
    working: Working = tuple
    """The lines that derive d. They may use x, f(x) and g."""


class Found(NamedTuple):
    alpha: float
    point: Sample
    phi: Phi

    def working(self, x: str = "x", d: str = "d", alpha: str = "α", g: str = "") -> list[Worked]:
        """The search's lines, which end with the step. Earlier lines give `x`, `d` and any `g`."""
        return SearchWorking(self.phi, Symbols(x, d, alpha, g or f"grad({x})")).lines()


class Searcher:
    """The line searches of one run. It remembers the last, to guess the next first trial."""

    def __init__(self, f: Objective, search: LineSearch, relaxation: float) -> None:
        self._f = f
        self._search = search
        self._relaxation = relaxation
        self._last_alpha: float | None = None
        self._last_promise = math.nan
        self._at_start = True

    def along(
        self, here: Sample, direction: Vector, first: Suggestion = None, line: str = "search"
    ) -> Generator[Step, None, Found]:
        """Search either way along a line. If nothing is lower, the result is `here` with α = 0."""
        return self._searched(Phi(self._f, here, direction, line), first)

    def step(
        self,
        here: Iterate,
        direction: SearchDirection,
        first: Suggestion = None,
        enough: float | None = None,
    ) -> Generator[Step, None, Iterate | None]:
        """One whole iteration of a gradient method; None if it could not move.

        With `enough`, the first trial is taken without a search if it gains that share of what
        the slope promises.
        """
        phi = Phi(self._f, here, direction.d, "search")
        yield _Departure(here, direction, phi, self._at_start).step()
        alpha, there, _ = yield from self._searched(phi, first, enough)
        if not alpha or not isinstance(there, Iterate):
            return None
        yield _Arrival(here, direction, alpha, there, phi).step()
        self._at_start = False
        return there

    def _searched(
        self, phi: Phi, first: Suggestion, enough: float | None = None
    ) -> Generator[Step, None, Found]:
        stay = Found(0.0, phi.origin, phi)
        if not 0 < phi.length < math.inf:
            return stay
        if self._search.needs_slope and not phi.has_gradient:
            phi.measure_slope()
        if (self._search.needs_slope or phi.has_gradient) and not -math.inf < phi.slope0 < 0:
            return stay
        alpha = phi.begin_at(self._first_trial(phi, first))
        if enough is None or not (yield from _is_enough(phi, alpha, enough)):
            phi.is_exact = self._search.is_exact
            alpha = yield from self._search.search(phi, alpha)
        if alpha and self._relaxation != 1:
            helps = phi(relaxed := self._relaxation * alpha) < phi.value0
            phi.relaxed = Relaxed(alpha, self._relaxation, phi(relaxed))
            outcome = "ω times the step found, so take it" if helps else "ω fails, so do not relax"
            yield phi.tried(relaxed, outcome)
            alpha = relaxed if helps else alpha
        x, value = phi.x(alpha), phi(alpha)
        gains = value < phi.value0 or (phi.has_gradient and value <= phi.value0 + phi.noise)
        if not gains or x.tolist() == phi.origin.x.tolist():
            return stay
        point = Iterate(x, value, phi.gradient(alpha)) if phi.has_gradient else Sample(x, value)
        phi.conclude(alpha)
        self._last_alpha, self._last_promise = abs(alpha), alpha * phi.slope0
        return Found(phi.signed(alpha), point, phi)

    def _first_trial(self, phi: Phi, first: Suggestion) -> FirstTrial:
        if self._search.first_step:
            return FirstTrial(self._search.first_step, "the given first step")
        if first is None:
            first = self._guess(phi)
        elif not isinstance(first, FirstTrial):
            first = FirstTrial(first, "the unit step" if first == 1 else "the method's guess")
        first = self._search.first_trial(first, self._last_alpha)
        if phi.is_minute(first.alpha) and first.alpha < 100 * phi.resolution:
            return FirstTrial(100 * phi.resolution, "just enough to move x")
        return first

    def _guess(self, phi: Phi) -> FirstTrial:
        alpha = ratio(self._last_promise, phi.slope0)
        if not alpha > 0:
            return FirstTrial(1 / phi.length, "a move of length 1")
        if alpha > 10 * phi.unit:
            return FirstTrial(10 * phi.unit, "the longest guess allowed")
        return FirstTrial(alpha, "to match the last step's αφ′(0)")


def _is_enough(phi: Phi, alpha: float, share: float) -> Generator[Step, None, bool]:
    """Whether a step gains this share of what the slope promises, and so needs no search."""
    phi.decrease, phi.is_pretested = (share, math.inf), True
    if phi(alpha) <= phi.sloping_line(share, alpha):
        yield phi.tried(alpha, "enough decrease, so no search is needed")
        return True
    yield phi.tried(alpha, "not enough decrease, so search")
    phi.decrease = None
    return False


class _Departure(NamedTuple):
    """The choice of a direction, before the search along it."""

    here: Iterate
    direction: SearchDirection
    phi: Phi
    at_start: bool

    def step(self) -> Step:
        here, direction = self.here, self.direction
        return Step(
            direction.kind,
            Depth.MOVE,
            here.x,
            here.f,
            direction.line,
            self.caption,
            self.marks,
            working=self.working,
        )

    def working(self) -> list[Worked]:
        return [
            *carried_in(self.here, self.direction.line, self.at_start),
            *self.direction.working(),
        ]

    def caption(self) -> str:
        return f"{self.direction.why()}."

    def marks(self) -> list[Mark]:
        """They are drawn later, when the step length is known, and so can be drawn to its scale."""
        direction, phi = self.direction, self.phi
        if not phi.accepted:
            return [Arrow(phi.origin.x, direction.d, Role.DIRECTION, "d", free=True)]
        alpha = phi.signed(phi.accepted)
        arrow = Arrow(phi.origin.x, alpha * direction.d, Role.DIRECTION, "αd")
        return [*direction.marks(alpha), arrow]


class _Arrival(NamedTuple):
    """The move that ends an iteration."""

    here: Iterate
    direction: SearchDirection
    alpha: float
    there: Iterate
    phi: Phi

    def step(self) -> Step:
        _, direction, alpha, there, phi = self
        numbers = {GRADIENT_NORM: norm(there.g), ALPHA: alpha, **direction.numbers}
        return Step(
            direction.kind,
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            self.caption,
            self.marks,
            numbers,
            phi.state,
            working=self.working,
        )

    def working(self) -> list[Worked]:
        return [
            given("move", "x", self.here.x),  # again, as a long run keeps only its arrivals
            given("move", "f(x)", self.here.f),
            given("move", "g", self.here.g),
            given("move", "d", self.direction.d),
            *Found(self.alpha, self.there, self.phi).working(g="g"),
            computed("move", "x⁺", "x + α * d", self.there.x),
            *measured(self.there, "move", "⁺"),
        ]

    def caption(self) -> str:
        here, direction, alpha, there, _ = self
        backwards = "d points uphill, so " if alpha < 0 else ""
        return f"{direction.why()}; {backwards}with α = {num(alpha)}, ƒ {change(here.f, there.f)}."

    def marks(self) -> list[Mark]:
        here, direction, alpha, there, _ = self
        construction = direction.marks(alpha)
        has_contours = any(isinstance(mark, Quadratic) for mark in construction)
        return [
            *([] if has_contours else [Contour(there.x, Role.TANGENT)]),
            Line(here.x, there.x, Role.GUIDE, endless=True),
            *construction,
            Arrow(here.x, alpha * direction.d, Role.DIRECTION, "αd"),
            *([] if construction else self._next_downhill()),
        ]

    def _next_downhill(self) -> list[Mark]:
        """After an exact search it is at right angles to the line, unless it has vanished."""
        here, _, _, there, phi = self
        if not phi.is_exact or not norm(there.g) > VANISHED * norm(here.g):
            return []
        length = 0.6 * norm(there.x - here.x)
        return [Arrow(there.x, -length * unit(there.g), Role.GRADIENT, "−g⁺")]


def downhill(
    here: Iterate, kind: str, line: str, why: str, numbers: Numbers | None = None
) -> SearchDirection:
    """The direction of steepest descent. `why` is the start of a sentence."""
    story = _Downhill(here, line, why)
    return SearchDirection(
        -here.g, kind, line, story.sentence, numbers=numbers or _NO_NUMBERS, working=story.working
    )


class _Downhill(NamedTuple):
    """Long runs keep these by the hundred thousand, and closures are several times the size."""

    here: Iterate
    line: str
    why: str

    def sentence(self) -> str:
        length = num(norm(self.here.g))
        return f"{self.why} straight downhill, d = −g, from where ‖g‖ = {length}"

    def working(self) -> list[Worked]:
        return [computed(self.line, "d", "-g", -self.here.g)]
