"""What the global methods' steps have in common. Each step's point is the best one so far."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.marks import Ellipsoid, Interval, Mark, Point, Role
from optviz.core.step import VIOLATION, Depth, Numbers, Quantity, Step
from optviz.core.text import apart, change, num
from optviz.core.working import Worked, Working, computed, decided, evaluated, given, remark
from optviz.methods.global_search.search import Candidate, Search, points_of

SPREAD = Quantity("spread", "spread", "the population's greatest extent along an axis")
KEPT_NUMBERS = 600
"""A step keeps at most so many coordinates of a cloud, so that long runs stay small."""
LARGEST_MATRIX = 10
"""With more variables than this, a step keeps no covariance, and so draws no ellipse."""
NO_MATRICES = f"With more than {LARGEST_MATRIX} variables, the matrices are not kept."


def cloud_of(points: Matrix | list[Candidate]) -> Matrix:
    """As many of the points as a step may keep."""
    rows = points_of(points) if isinstance(points, list) else points
    return rows[: KEPT_NUMBERS // rows.shape[1]].copy()


def kept(candidate: Candidate) -> Candidate:
    """A copy that does not keep its whole generation in memory."""
    return Candidate(candidate.x.copy(), candidate.f, candidate.violation)


def contest(name: str, new: Candidate, rival: str, old: Candidate) -> str:
    """What decides between two points, such as "ƒ(u) = 3 < ƒ(x₁) = 4"."""
    if new.violation == math.inf:
        return f"the problem is undefined at {name}"
    if old.violation == math.inf:
        return f"the problem is undefined at {rival}"
    if new.violation != old.violation:
        a, b = apart(new.violation, old.violation)
        return f"{name} breaks the constraints by {a} and {rival} by {b}"
    a, b = apart(new.f, old.f)
    sign = "=" if new.f == old.f else "<" if new.f < old.f else ">"
    return f"ƒ({name}) = {a} {sign} ƒ({rival}) = {b}"


def contest_working(
    line: str, name: str, new: Candidate, rival: str, old: Candidate, sign: str, wins: bool
) -> list[Worked]:
    """Deb's rules, written out. f at the rival must be known already."""
    if math.inf in (new.violation, old.violation):
        loser = "the new point" if new.violation == math.inf else "its rival"
        return [remark(line, f"The problem is undefined at {loser}, which therefore loses.")]
    value = evaluated(line, f"f({name})", new.f)
    if new.violation == old.violation:
        return [value, decided(line, f"f({name}) {sign} f({rival})", wins)]
    note = "the worst violation"
    return [
        value,
        computed(line, "new", f"max(max(-c({name})), 0)", new.violation, note),
        computed(line, "old", f"max(max(-c({rival})), 0)", old.violation, note),
        decided(line, "new < old", wins, "by Deb's rules"),
    ]


def progress(before: Candidate, after: Candidate) -> str:
    if before.violation:
        return f"The least violation {change(before.violation, after.violation)}."
    return f"The best ƒ {change(before.f, after.f)}."


class Story:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.box = search.box
        self.best = search.first
        """The best point when the last iteration ended."""

    def opening(
        self, what: str, marks: Callable[[], Sequence[Mark]], numbers: Numbers, working: Working
    ) -> Step:
        """`what` is the caption's second sentence."""
        box, first = self.box, self.search.first
        moved = ", and move the start into it" if self.search.start_moved else ""
        rules = " A smaller violation beats a smaller ƒ." if self.search.constraints else ""
        return self._step(
            "start",
            Depth.ITERATION,
            "start",
            lambda: f"Search {box.origin}, {box}{moved}. {what}{rules}",
            marks,
            numbers,
            lambda: [*self.walls("start"), given("start", "x_0", first.x, "the start"), *working()],
        )

    def move(
        self,
        line: str,
        caption: Callable[[], str],
        marks: Callable[[], Sequence[Mark]],
        working: Working,
    ) -> Step:
        return self._step(line, Depth.MOVE, line, caption, marks, {}, working)

    def iteration(
        self,
        kind: str,
        line: str,
        caption: Callable[[], str],
        marks: Callable[[], Sequence[Mark]],
        numbers: Numbers,
        working: Working,
    ) -> Step:
        before, best = self.best, self.search.best
        self.best = best

        def with_the_best() -> list[Mark]:
            own = marks()
            named = (mark.at for mark in own if isinstance(mark, Point) and mark.label)
            has_a_name = any(np.array_equal(at, best.x) for at in named)
            return [*own, Point(best.x, Role.BEST, "" if has_a_name else "best")]

        return self._step(
            kind,
            Depth.ITERATION,
            line,
            lambda: f"{caption()} {progress(before, best)}",
            with_the_best,
            numbers,
            working,
        )

    def walls(self, line: str) -> list[Worked]:
        return [
            given(line, "low", self.box.lower, f"a corner of {self.box.origin}"),
            given(line, "high", self.box.upper, "the opposite corner"),
        ]

    def in_the_box(self, line: str, name: str, formula: str, x: Matrix) -> list[Worked]:
        clipped = f"min(max({formula}, low), high)"
        return [*self.walls(line), computed(line, name, clipped, x, "kept in the box")]

    def _step(
        self,
        kind: str,
        depth: Depth,
        line: str,
        caption: Callable[[], str],
        marks: Callable[[], Sequence[Mark]],
        numbers: Numbers,
        working: Working,
    ) -> Step:
        box, best = self.box, self.best
        if self.search.constraints:
            numbers = {**numbers, VIOLATION: best.violation}
        return Step(
            kind,
            depth,
            best.x,
            best.f,
            line,
            caption,
            lambda: [*box.marks(), *marks()],
            numbers,
            working=working,
        )


def percent(chance: float) -> str:
    return f"{num(100 * chance, 3 if chance > 0.99 else 2)}%"


def ellipse(centre: Vector, covariance: Matrix, role: Role, label: str) -> list[Mark]:
    """The points that are one standard deviation from the centre."""
    if len(centre) > 1:
        return [Ellipsoid(centre, covariance, role, label=label)]
    reach = math.sqrt(covariance.item())
    return [Interval(centre - reach, centre + reach, role, age=1)]
