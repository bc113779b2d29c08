"""The outer iterations of the shifted penalty."""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Mask, Vector, dot, largest, ratio
from optviz.core.function import Function
from optviz.core.marks import Arrow, Boundary, Mark, Role
from optviz.core.step import Quantity, Step
from optviz.core.text import compare, num, subscript
from optviz.core.working import Worked, carried, computed, decided, given, remark
from optviz.methods.constrained.merits import Shifted
from optviz.methods.constrained.stories.penalties import going_back
from optviz.methods.constrained.stories.subproblems import Solved, concluded, given_up
from optviz.methods.constrained.stories.terms import Terms, Tolerances, held

SIGMA = Quantity("penalty", "σ", "largest penalty weight")
MISS = Quantity("miss", "m", "largest |ψ|: how far the constraints are from being met", False)
THETA = Quantity("shifts", "θ", "shift of each constraint", False)
STEEPENING = 10
"""The factor by which Powell raises σ."""
SCALED_WEIGHT = 10
"""With scaling, missing a constraint by its own size first costs this many times f's size."""
NEWTON_STEPS = 8
"""Enough to find a boundary from a point near it."""


class Springs(NamedTuple):
    """What the shifted penalty carries from one iteration to the next."""

    sigma: Vector
    theta: Vector
    best_miss: float = math.inf
    unshifted: Vector | None = None
    """θ before the last action, if that was a shift."""


class Miss(NamedTuple):
    """How far a minimiser is from meeting the constraints."""

    psi: Vector
    m: float
    error: float
    """Σ|λψ|, which estimates the error in f."""
    allowed: float


class Shifting(NamedTuple):
    """An iteration of the shifted penalty, which began at `x`."""

    x: Vector
    before: Springs
    solved: Solved
    is_first: bool
    penalty: float
    progress: float
    scaled: bool

    def retreat(self, trouble: str, after: Springs) -> Step:
        def working() -> list[Worked]:
            lines = [*self._held(), *given_up(self.solved, self.x, trouble)]
            everything = np.ones(len(after.sigma), dtype=bool)
            return [*lines, *_raised("retreat", after, everything, "θ")]

        return concluded(
            self.solved._replace(x=self.x),
            "retreat",
            "retreat",
            lambda: going_back(trouble, "raise every σ"),
            working,
            {SIGMA: largest(self.before.sigma)},
        )

    def decision(
        self, line: str, miss: Miss, tolerances: Tolerances, after: Springs, lagging: Mask
    ) -> Step:
        def working() -> list[Worked]:
            terms = self.solved.terms()
            if not len(terms.c):
                nothing = remark("done", "There is no constraint to miss, so stop.")
                return [*self.solved.answered(), *terms.values("inner"), nothing]
            lines = [*self._held(), *self.solved.answered(), *self._measured(terms, miss)]
            lines += self._tested(terms, miss, tolerances, line == "done")
            return lines if line == "done" else lines + self._acted(line, after, lagging)

        sigma, theta = self.before[:2]
        return concluded(
            self.solved,
            {"done": "minimiser", "shift": "shift"}.get(line, "raise"),
            line,
            lambda: self._caption(line, miss, tolerances.epsilon, lagging, after.theta),
            working,
            {SIGMA: largest(sigma), MISS: miss.m, THETA: theta},
            lambda: self._marks(after.theta, "θ⁺") if line == "shift" else self._marks(theta, "θ"),
        )

    def _caption(self, line: str, miss: Miss, epsilon: float, lagging: Mask, theta: Vector) -> str:
        best, m, name = self.before.best_miss, miss.m, "the scaled miss m" if self.scaled else "m"
        if line == "done":
            return f"The constraints are met: {compare(name, m, 'ε', epsilon)}."
        if line == "shift":
            size = f"m = {num(m)}"
            if self.scaled:
                worst = np.abs(miss.psi / self.solved.merit.problem.scale.constraints).argmax()
                size = f"{num(abs(miss.psi[worst]))} ({size} of the constraint's size)"
            down = f", down from m = {num(best)}" if best < math.inf else ""
            shift = "the boundaries by the miss"
            if len(theta) == 1:
                shift = f"the boundary by the miss, to θ⁺ = {num(theta[0])}"
            return f"The {self.solved.found} misses by {size}{down}, so shift {shift}."
        steepen = f"make the penalty ten times as steep{'' if lagging.all() else ' where it lags'}"
        if line == "raise":
            share = "a quarter" if self.progress == 1 / 4 else num(self.progress)
            slow = compare(name, m, f"{share} of the last", self.progress * best)
            return f"The shift did too little: {slow}, so {steepen}."
        undo = "" if self.before.unshifted is None else "undo the shift and "
        return f"No progress: {compare(name, m, 'the best so far', best)}, so {undo}{steepen}."

    def _marks(self, theta: Vector, symbol: str) -> list[Mark]:
        """Each shifted boundary, and an arrow to it from the true one."""
        constraints, marks = self.solved.merit.problem.constraints, list[Mark]()
        for i in np.flatnonzero(theta).tolist():
            function, level = constraints[i].function, -theta[i]
            marks.append(Boundary(i, level, Role.SHIFTED))
            tail = _onto(function, 0.0, self.solved.x)
            head = _onto(function, level, tail)
            if abs(function.value(tail)) + abs(function.value(head) - level) < 1e-3 * abs(level):
                label = symbol.replace("θ", f"θ{subscript(i + 1)}") if len(theta) > 1 else symbol
                marks.append(Arrow(tail, head - tail, Role.SHIFTED, label))
        return marks

    def _held(self) -> list[Worked]:
        sigma, theta, best_miss, _ = self.before
        lines = [held("inner", "x", self.x, self.is_first, "the start")]
        if not len(sigma):
            return lines
        scale = self.solved.merit.problem.scale if self.scaled else None
        if scale:
            lines += [
                given("start", "F", scale.f, "the size of f"),
                given("start", "C", scale.constraints, "the size of each constraint"),
            ]
        if scale and self.is_first:
            formula = f"{SCALED_WEIGHT * self.penalty!r} * F / C**2"
            lines.append(computed("start", "σ", formula, sigma))
        else:
            lines.append(held("inner", "σ", sigma, self.is_first, "the first weight"))
        lines.append(held("inner", "θ", theta, self.is_first, "no shift yet"))
        if best_miss < math.inf:
            lines.append(carried("undo", "best", best_miss, "best⁺"))
        return lines

    def _measured(self, terms: Terms, miss: Miss) -> list[Worked]:
        merit = self.solved.merit
        assert isinstance(merit, Shifted)
        u = merit.shortfalls(terms.c + merit.theta)
        size = terms.each("abs(ψ) / C") if self.scaled else "abs(ψ)"
        return [
            *terms.values("inner"),
            computed("inner", "u", terms.each("min(0, c + θ)", "h + θ"), u),
            computed("inner", "P", f"f(x⁺) + {terms.total('σ * u**2', None)}", self.solved.value),
            *terms.multipliers("inner", merit, "-2 * σ * u", "-2 * σ * u"),
            computed("miss", "ψ", terms.each("min(c, -θ)", "h"), miss.psi),
            computed("miss", "m", terms.over_all("max", size), miss.m),
        ]

    def _tested(self, terms: Terms, miss: Miss, tolerances: Tolerances, done: bool) -> list[Worked]:
        is_near = miss.m < tolerances.epsilon
        lines = [
            tolerances.stated("done"),
            decided("done", "m < ε", is_near, "" if is_near else "so go on"),
        ]
        if not is_near:
            return lines
        scaled = [computed("done", "η", "ε * F", miss.allowed)]
        return [
            *lines,
            computed("done", "error", terms.total("abs(λ * ψ)", None), miss.error, "in f"),
            *(scaled if self.scaled else tolerances.scaled("done")),
            decided("done", "error <= η", done, "so stop" if done else "so go on"),
        ]

    def _acted(self, line: str, after: Springs, lagging: Mask) -> list[Worked]:
        _, _, best_miss, unshifted = self.before
        lines, theta = list[Worked](), "θ"
        if best_miss < math.inf:
            worse = line == "undo"
            lines.append(decided("undo", "m >= best", worse, "so raise σ" if worse else ""))
            if worse or unshifted is not None:
                goal = self.progress * best_miss
                lines.append(computed("raise", "goal", f"{self.progress!r} * best", goal))
        if unshifted is not None and line == "undo":
            theta = "θ_p"
            lines.append(carried("undo", theta, unshifted, "θ", "before the shift, now undone"))
        elif unshifted is not None:
            slow = line == "raise"
            lines.append(decided("raise", "m > goal", slow, "so raise σ" if slow else "so shift"))
        if line == "shift":
            lines += [
                computed("shift", "θ⁺", "θ + ψ", after.theta),
                computed("shift", "σ⁺", "σ", after.sigma),
            ]
        else:
            lines += self._lagging(line, lagging) + _raised(line, after, lagging, theta)
        lowest = "min(best, m)" if best_miss < math.inf else "m"
        return [*lines, computed("best", "best⁺", lowest, after.best_miss)]

    def _lagging(self, line: str, lagging: Mask) -> list[Worked]:
        if len(lagging) == 1 or self.before.best_miss == math.inf:
            return []
        test = "abs(ψ[{0}]) / C[{0}] >= goal" if self.scaled else "abs(ψ[{0}]) >= goal"
        return [
            decided(line, test.format(i), lags, "so it lags" if lags else "")
            for i, lags in enumerate(lagging.tolist(), 1)
        ]


def _raised(line: str, after: Springs, lagging: Mask, theta: str) -> list[Worked]:
    def where_lagging(change: str, symbol: str) -> str:
        if lagging.all():
            return change.format(symbol)
        entries = (
            (change if lags else "{}").format(f"{symbol}[{i}]")
            for i, lags in enumerate(lagging.tolist(), 1)
        )
        return f"[{', '.join(entries)}]"

    if not len(lagging):
        return []
    return [
        computed(line, "σ⁺", where_lagging(f"{STEEPENING} * {{}}", "σ"), after.sigma),
        computed(
            line, "θ⁺", where_lagging(f"{{}} / {STEEPENING}", theta), after.theta, "σθ is kept"
        ),
    ]


def _onto(function: Function, level: float, x: Vector) -> Vector:
    """A point near `x` at which a function has a given value, if Newton's method finds one."""
    for _ in range(NEWTON_STEPS):
        slope = function.gradient(x)
        x = x + ratio(level - function.value(x), dot(slope, slope)) * slope
    return x
