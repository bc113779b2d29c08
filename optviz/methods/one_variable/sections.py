"""Golden-section and Fibonacci search, which compare f at two points inside the bracket."""

from dataclasses import dataclass
from typing import NamedTuple

from optviz.core.errors import OptionError
from optviz.core.marks import Mark, Role
from optviz.core.method import Run
from optviz.core.options import option
from optviz.core.step import Quantity
from optviz.core.text import compare, count
from optviz.core.working import Worked, carried, computed, decided, evaluated, given
from optviz.methods.line_search.base import GOLDEN_RATIO
from optviz.methods.one_variable.base import OneVariableMethod
from optviz.methods.one_variable.graph import Bracket, Graph
from optviz.methods.one_variable.story import Account, Story, dot

TAU = 1 / GOLDEN_RATIO
OFFSET = 0.01
"""The share of the bracket by which Fibonacci's last point misses the middle."""
MOST_EVALUATIONS = 70
"""The last bracket is then as narrow as rounding allows."""
C = Quantity("c", "c", "the left inner point")
D = Quantity("d", "d", "the right inner point")
F_C = Quantity("f_c", "f(c)", "the objective at c", False)
F_D = Quantity("f_d", "f(d)", "the objective at d", False)
MOVES = ("keep left", "keep right")


@dataclass(frozen=True)
class GoldenSection(OneVariableMethod):
    id = "golden-section"
    name = "Golden-section search"
    authors = "Kiefer (1953)"
    summary = "Compares two inner points and keeps 0.618 of the bracket, for one new value a cut."
    moves = MOVES
    code = """
ratio  | τ ← (√5 − 1)/2
       | while b − a > ε:
points |     c ← b − τ(b − a),  d ← a + τ(b − a)
       |     (one of them is known from the last cut)
left   |     if f(c) < f(d): b ← d
right  |     else: a ← c
"""

    def narrow(self, f: Graph, bracket: Bracket, story: Story) -> Run:
        yield story.start(_left_point(bracket, TAU))
        section = None
        while bracket.width > self.tolerance(bracket):
            section = _Section.of(f, bracket, TAU, section)
            bracket = section.kept
            yield story.cut(bracket, section.best, section.account())
        return self.narrowed(f, bracket)


@dataclass(frozen=True)
class Fibonacci(OneVariableMethod):
    id = "fibonacci"
    name = "Fibonacci search"
    authors = "Kiefer (1953)"
    summary = "Cuts in Fibonacci ratios: the narrowest last bracket for a set number of values."
    departures = (
        "F₀ = F₁ = 1. At the last cut both points would be the middle, so the new one is moved "
        "aside by a hundredth of the bracket."
    )
    moves = MOVES
    code = """
start  | F_0 = F_1 = 1,  F_k = F_{k−1} + F_{k−2}
       | for k = N, N − 1, …, 2:
ratio  |     τ ← F_{k−1}/F_k, or 0.51 if k = 2
points |     c ← b − τ(b − a),  d ← a + τ(b − a)
       |     (but keep the one known from the last cut)
left   |     if f(c) < f(d): b ← d
right  |     else: a ← c
"""

    evaluations: int = option(
        0,
        "How many values of f to spend inside the bracket. With 0, the fewest that reach `width`.",
        symbol="N",
        least=0,
        most=MOST_EVALUATIONS,
        automatic=True,
    )

    def check(self) -> None:
        super().check()
        if self.evaluations == 1:
            raise OptionError("Fibonacci search needs at least 2 evaluations to make a cut.")

    def narrow(self, f: Graph, bracket: Bracket, story: Story) -> Run:
        n = self.evaluations or self._fewest(bracket)
        shares = {k: _FIBONACCI[k - 1] / _FIBONACCI[k] for k in range(3, n + 1)} | {2: 0.5 + OFFSET}
        note = "the evaluations" if self.evaluations else "the fewest evaluations that reach ε"
        yield story.start(_left_point(bracket, shares[n]), lambda: [given("start", "N", n, note)])
        section = None
        for k in range(n, 1, -1):
            section = _Section.of(f, bracket, shares[k], section)
            if not bracket.a < section.c < section.d < bracket.b:
                return self.narrowed(f, bracket)  # rounding leaves no room for more
            bracket = section.kept
            yield story.cut(bracket, section.best, section.account(k))
        return self.narrowed(f, bracket, f" after {count(n, 'evaluation')}")

    def _fewest(self, bracket: Bracket) -> int:
        needed = (1 + 2 * OFFSET) * bracket.width / self.tolerance(bracket)
        return next(
            (n for n in range(2, len(_FIBONACCI)) if _FIBONACCI[n] >= needed), MOST_EVALUATIONS
        )


_FIBONACCI = [1, 1]
while len(_FIBONACCI) <= MOST_EVALUATIONS:
    _FIBONACCI.append(_FIBONACCI[-1] + _FIBONACCI[-2])


def _left_point(bracket: Bracket, share: float) -> float:
    return bracket.b - share * bracket.width


class _Section(NamedTuple):
    """A bracket with its two inner points, c < d."""

    f: Graph
    bracket: Bracket
    share: float
    c: float
    d: float
    known: str
    """Which of them the last cut has left."""

    @staticmethod
    def of(f: Graph, bracket: Bracket, share: float, last: _Section | None) -> _Section:
        c, d = _left_point(bracket, share), bracket.at(share)
        if last is None:
            return _Section(f, bracket, share, c, d, "")
        if last.keeps_left:
            return _Section(f, bracket, share, c, last.c, "d")
        return _Section(f, bracket, share, last.d, d, "c")

    @property
    def keeps_left(self) -> bool:
        return self.f(self.c) < self.f(self.d)

    @property
    def kept(self) -> Bracket:
        a, b = self.bracket
        return Bracket(a, self.d) if self.keeps_left else Bracket(self.c, b)

    @property
    def best(self) -> float:
        return self.c if self.keeps_left else self.d

    def account(self, k: int = 0) -> Account:
        """`k` is the place of Fibonacci's ratio, if that is what the share is."""
        f, c, d, place = self.f, self.c, self.d, self.bracket.place
        side, sign = "left" if self.keeps_left else "right", -1 if f.maximises else 1
        return Account(
            f"keep {side}",
            side,
            lambda: f"At c = {place(c)} and d = {place(d)}, " + compare("ƒ(c)", f(c), "ƒ(d)", f(d)),
            self._marks,
            lambda: [*self._ratio(k), *self._working(side)],
            ("a", "d") if self.keeps_left else ("c", "b"),
            {C: c, D: d, F_C: sign * f(c), F_D: sign * f(d)},
        )

    def _marks(self) -> list[Mark]:
        return [dot(self.c, Role.TRIAL, "c"), dot(self.d, Role.TRIAL, "d")]

    def _ratio(self, k: int) -> list[Worked]:
        if k == 2:
            return [given("ratio", "τ", self.share, "not ½, which would give one point twice")]
        if k:
            numbers = (given("ratio", f"F_{i}", _FIBONACCI[i]) for i in (k - 1, k))
            return [*numbers, computed("ratio", "τ", f"F_{k - 1} / F_{k}", self.share)]
        return [computed("ratio", "τ", "(sqrt(5) - 1) / 2", self.share)]

    def _working(self, side: str) -> list[Worked]:
        left = computed("points", "c", "b - τ * (b - a)", self.c)
        right = computed("points", "d", "a + τ * (b - a)", self.d)
        if self.known == "c":
            left = carried("points", "c", self.c, "d", "the last cut's d")
        if self.known == "d":
            right = carried("points", "d", self.d, "c", "the last cut's c")
        return [
            left,
            right,
            evaluated("points", "f(c)", self.f(self.c)),
            evaluated("points", "f(d)", self.f(self.d)),
            decided(side, "f(c) < f(d)", self.keeps_left, f"so keep the {side} part"),
        ]
