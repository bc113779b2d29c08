"""Powell's method of conjugate directions."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, unit
from optviz.core.marks import Line, Mark, Point, Role
from optviz.core.method import Run
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Step
from optviz.core.text import compare, num
from optviz.core.working import (
    Worked,
    Working,
    carried,
    computed,
    decided,
    evaluated,
    given,
    remark,
)
from optviz.methods.direct.direction_sets import (
    SETTLED,
    DirectionSetMethod,
    Walk,
    end_with_replacement,
    opening_search_option,
    with_opening_search,
)
from optviz.methods.direct.legs import Heading, fan
from optviz.methods.stopping import StepTest

_BASIC = """
        start   | d_1, …, d_n ← the axes
        cycle   | repeat from p_0 ← x:
        search  |     search along each d_i in turn, to p_i
        settled |     if p_n ≈ p_0: stop
        new     |     search along d = p_n − p_0
        replace |     drop d_1, and put d last
"""
_CAUTIOUS = """
        nudge   | nudge the end a, and repeat, to the end b
        check   | search along d = (b − a)/‖b − a‖
        agree   | if that gains: d replaces d_1; go on
"""
LEAST_NUDGE = 1e-6


@dataclass(frozen=True)
class Powell(DirectionSetMethod):
    id = "powell"
    name = "Powell's conjugate directions"
    authors = "Powell (1964)"
    summary = "Builds conjugate directions from line minimisations alone, with no derivatives."
    departures = (
        "It stops when a cycle hardly moves and, except in the basic procedure, a cycle along the "
        "axes does no better. `cautious=true` adds Powell's own check."
    )
    code = """
        start   | d_1, …, d_n ← the axes
        cycle   | repeat from p_0 ← x:
        search  |     search along each d_i in turn, to p_i
        settled |     if p_n ≈ p_0: d_i ← the axes; if they were, stop
        delta   |     Δ ← the largest decrease in one search
        values  |     f_1, f_2, f_3 ← f(p_0), f(p_n), f(2p_n − p_0)
        spent   |     if f_3 ≥ f_1 or
        test    |       (f_1 − 2f_2 + f_3)(f_1 − f_2 − Δ)² ≥ ½Δ(f_1 − f_3)²:
        keep    |         keep the directions
                |     else:
        new     |         search along d = p_n − p_0
        replace |         drop the d_i that gave Δ; put d last
    """

    basic: bool = option(False, "The basic procedure: always drop the oldest direction.")
    cautious: bool = option(
        False,
        "Before stopping, perturb the point, converge again, and search along the line through "
        "both ends.",
        rare=True,
    )
    opening_search: bool = opening_search_option()

    def code_text(self) -> str:
        code = (_BASIC if self.basic else self.code).rstrip()
        if self.cautious:
            code += _CAUTIOUS
        return self.relaxed(with_opening_search(code, self.opening_search))

    def minimise(self, f: Objective, x: Vector) -> Run:
        walk = Walk(self, f, x)
        yield walk.start()
        if self.opening_search:
            yield from walk.opening_search()
        negligible = StepTest(x, self.tolerance)
        while True:
            yield from self._converge(f, walk, negligible)
            if not self.cautious or (yield from self._is_confirmed(f, walk, negligible)):
                return SETTLED

    def _converge(self, f: Objective, walk: Walk, negligible: StepTest) -> Generator[Step]:
        while True:
            decreases = yield from walk.sweep()
            first, last = walk.legs[0], walk.here
            if negligible(walk.net_move, last.x):
                if self.basic or np.array_equal(walk.directions, np.eye(len(last.x))):
                    yield walk.end_cycle("settle", "settled", lambda: "The searches hardly move x")
                    return
                yield _reset(walk)
            elif self.basic:
                yield from walk.along(heading := _net_move(walk, "Search"))
                yield end_with_replacement(walk, 0, heading.d, "the oldest")
            elif (test := _Test(first, last, f.sample(2 * last.x - first.x), decreases)).keeps:
                yield _keep(walk, test)
            else:
                heading = _net_move(walk, "Powell's test allows a swap, so search", test.working)
                yield from walk.along(heading)
                yield end_with_replacement(walk, test.best, heading.d, "which gained the most")

    def _is_confirmed(
        self, f: Objective, walk: Walk, negligible: StepTest
    ) -> Generator[Step, None, bool]:
        """Powell's check that the directions have not merely become dependent."""
        a, share = walk.here, max(10 * self.tolerance, LEAST_NUDGE)
        nudged = f.sample(a.x + share * np.maximum(np.abs(a.x), 1.0))
        if not np.isfinite(nudged.f):
            return True
        yield _nudge(a, nudged, share)
        walk.begin_at(nudged)
        yield from self._converge(f, walk, negligible)
        b = walk.here
        yield from walk.along(heading := _through_both_ends(walk, a, b))
        c = walk.here
        agree = negligible((c.x - a.x) / 10, c.x) and negligible((c.x - b.x) / 10, c.x)
        if agree or c.f >= a.f:
            yield walk.end_cycle(
                "check", "agree", lambda: "The check hardly gains on the first end"
            )
            return True
        yield _go_on(walk, heading.d)
        return False


class _Test(NamedTuple):
    """Powell's test of whether the net move would make the directions more nearly conjugate."""

    first: Sample
    last: Sample
    beyond: Sample
    decreases: Sequence[float]

    @property
    def best(self) -> int:
        """The search that gave the largest decrease."""
        return int(np.argmax(self.decreases))

    @property
    def is_spent(self) -> bool:
        return self.beyond.f >= self.first.f

    @property
    def sides(self) -> tuple[float, float]:
        f1, f2, f3, delta = self.first.f, self.last.f, self.beyond.f, max(self.decreases)
        left = (f1 - 2 * f2 + f3) * (f1 - f2 - delta) * (f1 - f2 - delta)
        return left, delta * (f1 - f3) * (f1 - f3) / 2

    @property
    def keeps(self) -> bool:
        left, right = self.sides
        return self.is_spent or left >= right

    def working(self) -> list[Worked]:
        n, keep = len(self.decreases), "so keep the directions"
        falls = [f"f(p_{i}) - f(p_{i + 1})" for i in range(n)]
        largest = f"max({', '.join(falls)})" if n > 1 else falls[0]
        lines = [
            computed("delta", "Δ", largest, max(self.decreases), f"from search {self.best + 1}"),
            computed("values", "f_1", "f(p_0)", self.first.f),
            computed("values", "f_2", f"f(p_{n})", self.last.f),
            computed("values", "f_3", f"f(2 * p_{n} - p_0)", self.beyond.f),
            decided("spent", "f_3 >= f_1", self.is_spent, keep if self.is_spent else ""),
        ]
        if self.is_spent:
            return lines
        left, right = "(f_1 - 2 * f_2 + f_3) * (f_1 - f_2 - Δ)**2", "Δ * (f_1 - f_3)**2 / 2"
        return [
            *lines,
            evaluated("test", left, self.sides[0]),
            evaluated("test", right, self.sides[1]),
            decided("test", f"{left} >= {right}", self.keeps, keep if self.keeps else "so swap"),
        ]


def _net_move(walk: Walk, opening: str, test: Working = tuple) -> Heading:
    d, formula = walk.net_move, f"{walk.symbol} - p_0"
    words = f"{opening} along d = pₙ − p₀"
    return Heading(d, "d", words, "new", lambda: [*test(), computed("new", "d", formula, d)])


def _keep(walk: Walk, test: _Test) -> Step:
    first, last, beyond, _ = test
    directions = walk.directions

    def why() -> str:
        if test.is_spent:
            found = compare("ƒ(2pₙ − p₀)", beyond.f, "ƒ(p₀)", first.f)
            return f"Keep the directions: {found}, so the net move is spent"
        left, right = test.sides
        found = compare("(f₁ − 2f₂ + f₃)(f₁ − f₂ − Δ)²", left, "½Δ(f₁ − f₃)²", right)
        return f"Keep the directions: {found}, so a swap would make them more nearly dependent"

    def marks() -> list[Mark]:
        return [
            Line(first.x, beyond.x, Role.GUIDE),
            Point(beyond.x, Role.REJECTED, "2pₙ − p₀"),
            *fan(last.x, directions),
        ]

    return walk.end_cycle("keep", "keep", why, marks, test.working)


def _reset(walk: Walk) -> Step:
    why, renewal = "Stuck, so try the axes once more", walk.reset("settled")
    return walk.end_cycle(
        "reset", "settled", lambda: why, working=lambda: [remark("settled", f"{why}."), *renewal()]
    )


def _nudge(a: Sample, nudged: Sample, share: float) -> Step:
    return Step(
        "nudge",
        Depth.MOVE,
        nudged.x,
        nudged.f,
        "nudge",
        lambda: f"To check the end, nudge each coordinate by a share of {num(share)} and go again.",
        lambda: [Point(a.x, Role.VERTEX, "a")],
        working=lambda: [
            carried("nudge", "a", a.x, "x⁺"),
            given("nudge", "share", share, f"10ε, but at least {num(LEAST_NUDGE)}"),
            computed("nudge", "p_0", "a + share * max(abs(a), 1)", nudged.x),
            evaluated("nudge", "f(p_0)", nudged.f),
        ],
    )


def _through_both_ends(walk: Walk, a: Sample, b: Sample) -> Heading:
    """Put the walk at the lower end, facing along the line through both."""
    lower, d = min(a, b, key=lambda end: end.f), unit(b.x - a.x)
    walk.begin_at(
        lower,
        lambda: [
            carried("check", "a", a.x),
            carried("check", "b", b.x, "x⁺"),
            computed("check", "p_0", "a" if lower is a else "b", lower.x, "the lower end"),
            evaluated("check", "f(p_0)", lower.f),
        ],
    )
    formula = "(b - a) / norm(b - a)" if d.any() else "b - a"
    words = "From the lower end, search along the line through both"
    return Heading(d, "d", words, "check", lambda: [computed("check", "d", formula, d)])


def _go_on(walk: Walk, d: Vector) -> Step:
    why = "The ends disagree, so the line through them replaces d₁"
    kept = walk.carried_directions("agree")
    renewal = walk.replace(0, d, "agree")
    return walk.end_cycle(
        "check",
        "agree",
        lambda: why,
        working=lambda: [remark("agree", f"{why}."), *kept(), *renewal()],
    )
