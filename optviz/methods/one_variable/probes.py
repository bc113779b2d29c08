"""The trial of a method that fits parabolas: where it goes, what it cuts, and how that is told."""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import ratio
from optviz.core.marks import Mark, Quadratic, Role
from optviz.core.step import Quantity
from optviz.core.text import compare, num
from optviz.core.working import Worked, Working, computed, decided, evaluated, given, remark
from optviz.methods.line_search.base import GOLDEN
from optviz.methods.line_search.interpolation import Polynomial, parabola
from optviz.methods.one_variable.graph import Bracket, Graph
from optviz.methods.one_variable.story import Account, Story, dot

TRIAL = Quantity("trial", "u", "the point that was tried")
AN_END_IS_LOWER = "min(f(a), f(b)) < f(x)"
ALL_DIFFER = "min(abs(x - w), abs(x - v), abs(w - v)) > 0"


class Fit(NamedTuple):
    """The parabola through three named points, of which the first is x."""

    f: Graph
    points: dict[str, float]
    curve: Polynomial
    p: float
    q: float

    @staticmethod
    def through(f: Graph, **points: float) -> Fit:
        x, w, v = points.values()
        p = (x - w) ** 2 * (f(x) - f(v)) - (x - v) ** 2 * (f(x) - f(w))
        q = (x - w) * (f(x) - f(v)) - (x - v) * (f(x) - f(w))
        return Fit(f, points, parabola((x, f(x)), (w, f(w)), (v, f(v))), p, q)

    @property
    def exists(self) -> bool:
        return len(set(self.points.values())) == 3

    @property
    def is_convex(self) -> bool:
        return self.exists and 0 < self.curve.square < math.inf and self.q != 0

    @property
    def vertex(self) -> float:
        return self.points["x"] - ratio(self.p, 2 * self.q)

    def marks(self) -> list[Mark]:
        names: dict[float, str] = {}
        for name, x in self.points.items():
            names.setdefault(x, name)
        marks: list[Mark] = [dot(x, Role.FITTED, n) for x, n in names.items() if n not in "ab"]
        x, _, value, slope, square, _ = self.curve
        if self.exists and math.isfinite(slope + square):
            marks.append(
                Quadratic(np.array([x]), value, np.array([slope]), np.array([[2 * square]]))
            )
        return marks

    def working(self) -> list[Worked]:
        _, w, v = self.points
        first, second = f"(f(x) - f({v}))", f"(f(x) - f({w}))"
        return [
            computed("parabola", "p", f"(x - {w})**2 * {first} - (x - {v})**2 * {second}", self.p),
            computed("parabola", "q", f"(x - {w}) * {first} - (x - {v}) * {second}", self.q),
            computed("parabola", "u", "x - p / (2 * q)", self.vertex, "the vertex"),
        ]


class Probe(NamedTuple):
    fit: Fit
    bracket: Bracket
    fault: str
    """Why the parabola is not used, if it is not."""
    proposed: float
    u: float
    least_step: float

    @staticmethod
    def of(fit: Fit, bracket: Bracket, fault: str, least_step: float) -> Probe:
        x = fit.points["x"]
        towards = _far_end(bracket, x) - x
        u = proposed = x + GOLDEN * towards if fault else fit.vertex
        if min(abs(u - x), u - bracket.a, bracket.b - u) < least_step:
            u = x + math.copysign(least_step, towards)
        return Probe(fit, bracket, fault, proposed, u, least_step)

    @property
    def x(self) -> float:
        return self.fit.points["x"]

    @property
    def far_end(self) -> float:
        return _far_end(self.bracket, self.x)

    @property
    def is_lower(self) -> bool:
        return self.fit.f(self.u) < self.fit.f(self.x)

    @property
    def best(self) -> float:
        return self.u if self.is_lower else self.x

    @property
    def kept(self) -> Bracket:
        (a, b), higher = self.bracket, self.x if self.is_lower else self.u
        return Bracket(a, higher) if self.best < higher else Bracket(higher, b)

    def account(self, story: Story, ranks: tuple[str, ...] = (), e: float | None = None) -> Account:
        """Brent's method gives `ranks`, the next x, w and v by their names now, and its `e`."""
        kind = "golden" if self.fault else "parabola"
        kind = "nudge" if self.u != self.proposed else kind
        lower, higher = "ux" if self.is_lower else "xu"
        carried_in = story.carrying("loop", self.fit.points)

        def working() -> list[Worked]:
            points = {"u": self.u, **self.fit.points}
            after = zip(("x⁺", "w⁺", "v⁺"), ranks or (lower,), strict=False)
            return [
                *carried_in(),
                *self._proposal(e),
                evaluated("cut", "f(u)", self.fit.f(self.u)),
                decided("cut", "f(u) < f(x)", self.is_lower, f"so {higher} becomes an end"),
                *(computed("cut", new, old, points[old]) for new, old in after),
            ]

        ends = ("a", higher) if self.kept.a == self.bracket.a else (higher, "b")
        return Account(kind, kind, self._why, self._marks, working, ends, {TRIAL: self.u})

    def _why(self) -> str:
        f, u = self.fit.f, self.bracket.place(self.u)
        where = f"The parabola's vertex is u = {u}"
        if self.u != self.proposed:
            aside = num(self.least_step, 2)
            where = f"The new point would all but repeat an old one; u is put {aside} from x"
        elif self.fault:
            where = f"{self.fault}; a golden section gives u = {u}"
        return f"{where}, where {compare('ƒ(u)', f(self.u), 'ƒ(x)', f(self.x))}"

    def _marks(self) -> list[Mark]:
        return [*self.fit.marks(), dot(self.u, Role.TRIAL, "u")]

    def _proposal(self, e: float | None) -> list[Worked]:
        fit, (a, b) = self.fit, self.bracket
        if e is None:
            lines = [decided("halve", AN_END_IS_LOWER, False, "so fit a parabola")]
        else:
            lines = [decided("parabola", ALL_DIFFER, fit.exists)]
        if fit.is_convex:
            lines += fit.working()
        if fit.is_convex and e is not None:
            lines.append(decided("golden", "a < u < b", is_inside := a < fit.vertex < b))
            if is_inside:
                lines += [
                    given("golden", "e", e, "the step before last, or the span last sectioned"),
                    decided("golden", "abs(u - x) < e / 2", abs(fit.vertex - self.x) < e / 2),
                ]
        end = "a" if self.far_end == a else "b"
        if self.fault:
            lines += [
                remark("golden", f"{self.fault}, so take a golden section."),
                computed("golden", "u", f"x + (3 - sqrt(5)) / 2 * ({end} - x)", self.proposed),
            ]
        if self.u != self.proposed:
            lines += [
                given("nudge", "δ", self.least_step, "ε/4: u is nearer than this to x, a or b"),
                computed("nudge", "u", "x - δ" if end == "a" else "x + δ", self.u),
            ]
        return lines


def _far_end(bracket: Bracket, x: float) -> float:
    return bracket.a if x >= bracket.middle else bracket.b


def first_points(
    story: Story, inner: float | None, usual: float, formula: str, *copies: str
) -> tuple[float, Working]:
    """x, with its working: the given `inner` point, a walk's lowest, or else that of `formula`."""
    if inner is not None:
        first = given("start", "x", inner, "the given inner point")
    elif story.walk:
        first = given("start", "x", story.walk.lowest, "the walk's lowest point")
    else:
        first = computed("start", "x", formula, usual)
    x = float(first.value)
    return x, lambda: [first, *(computed("start", name, "x", x) for name in copies)]


def halved(f: Graph, story: Story, x: float, kept: Bracket) -> Account:
    """The cut that is made when x is not the lowest of the three points."""
    (a, b), keeps_left = story.bracket, kept.b == x
    end, at = ("a", a) if keeps_left else ("b", b)
    carried_in = story.carrying("loop", {"x": x, "a": a, "b": b})
    return Account(
        "halve",
        "halve",
        lambda: (
            f"An end is lower than the inner point: {compare(f'ƒ({end})', f(at), 'ƒ(x)', f(x))}"
        ),
        lambda: [dot(x, Role.FITTED, "x")],
        lambda: [
            *carried_in(),
            decided("halve", AN_END_IS_LOWER, True, f"so keep {end} and x"),
            computed("halve", "x⁺", f"({end} + x) / 2", kept.middle),
        ],
        ("a", "x") if keeps_left else ("x", "b"),
    )
