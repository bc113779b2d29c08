"""The conjugate-gradient loop. A variant is one small rule for β."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

from optviz.core.arrays import Vector, dot, norm, ratio
from optviz.core.marks import Arrow, Mark, Role
from optviz.core.method import Family, Run
from optviz.core.objective import Iterate, Objective
from optviz.core.options import option
from optviz.core.step import Quantity
from optviz.core.text import compare, count, num
from optviz.core.working import Worked, Working, computed, decided, evaluated, given
from optviz.methods.conjugate_gradient.last_iteration import LastIteration
from optviz.methods.line_search.base import LineSearch
from optviz.methods.line_search.wolfe import Wolfe
from optviz.methods.searching import (
    SearchDirection,
    SearchingMethod,
    downhill,
    line_search_option,
    with_relaxation,
)
from optviz.methods.stopping import NO_WAY_DOWN, GradientTest, gradient_tolerance, start

BETA = Quantity("beta", "β", "share of the last direction in the direction of this iteration")
RULE = Quantity("rule", "rule", "which formula gave β", False)
TOO_SLOW = "λ‖g‖² > (2μ)^{j+1}"
COUNTER = "j ← the steps since the last restart"
LED_NOWHERE = "the search found nothing"


class Choice(NamedTuple):
    beta: float
    rule: str
    """The formula's short name, or "restart"."""
    because: Callable[[], str] | None = None


def restart(because: Callable[[], str]) -> Choice:
    return Choice(0.0, "restart", because)


def restart_option(default: str, *others: str) -> str:
    return option(
        default,
        "When to forget the past and go straight downhill: every so many iterations, or never"
        + (", or when Touati-Ahmed's bounds fail." if others else "."),
        choices=("n+1", "n", "never", *others),
    )


def is_due(policy: str, since_restart: int, size: int) -> bool:
    return since_restart >= {"n": size, "n+1": size + 1}.get(policy, math.inf)


def period(policy: str) -> str:
    """How a line of pseudo-code on restarting begins."""
    return {"n": "every n steps, or ", "n+1": "every n + 1 steps, or "}.get(policy, "")


def have_passed(iterations: int) -> str:
    return f"{count(iterations, 'iteration')} {'has' if iterations == 1 else 'have'} passed"


@dataclass(frozen=True)
class ConjugateGradient(SearchingMethod):
    family = Family.CONJUGATE_GRADIENT
    formula: ClassVar[str]
    """The rule for β, as lines of pseudo-code parted by "; "."""
    also_at_start: ClassVar[str] = ""

    line_search: LineSearch = line_search_option(Wolfe(sigma=0.05))
    restart: str = restart_option("n+1")
    tolerance: float = gradient_tolerance()

    @abstractmethod
    def beta(self, last: LastIteration) -> Choice: ...

    @abstractmethod
    def worked_beta(self, last: LastIteration, choice: Choice) -> Iterator[Worked]:
        """The working of what `beta` chose. Unless that is a restart, it ends with β."""

    def minimise(self, f: Objective, x: Vector) -> Run:
        here = f.iterate(x)
        yield start(here)
        search, finished = self.searcher(f), GradientTest(f, self.tolerance)
        since_restart, squares = 0, _inverse_square(here.g)
        direction = fresh_start(here, None, partial(self.worked_sum, squares, None))
        while not (stop := finished(here)):
            there = yield from search.step(here, direction)
            if there is None:
                if since_restart == 0:
                    return NO_WAY_DOWN
                direction, since_restart = fresh_start(here, lambda: LED_NOWHERE), 0
                continue
            since_restart += 1
            earlier, squares = squares, squares + _inverse_square(there.g)
            last = LastIteration(here.g, there.g, direction.d, since_restart, squares, earlier)
            choice, here = self.choose(last), there
            working = partial(self._working, last)
            if choice.rule == "restart":
                direction, since_restart = fresh_start(here, choice.because, working), 0
            else:
                direction = self.conjugate(here, last.d, choice, working)
        return stop

    def choose(self, last: LastIteration) -> Choice:
        if is_due(self.restart, last.since_restart, len(last.g)):
            return restart(lambda: have_passed(last.since_restart))
        choice = self.beta(last)
        slope = dot(last.g_new, choice.beta * last.d - last.g_new)
        if choice.rule != "restart" and not slope < 0:
            return restart(lambda: f"β = {num(choice.beta)} would not lead downhill")
        return choice

    def conjugate(
        self, here: Iterate, d: Vector, choice: Choice, working: Working
    ) -> SearchDirection:
        def why() -> str:
            reason = f", as {choice.because()}" if choice.because else ""
            return f"Add β = {num(choice.beta)} ({choice.rule}{reason}) of the last direction to −g"

        return SearchDirection(
            choice.beta * d - here.g,
            "conjugate",
            "direction",
            why,
            lambda alpha: summands(here, alpha, [(choice.beta * d, "βd⁻")]),
            {BETA: choice.beta, RULE: choice.rule},
            working,
        )

    def code_text(self) -> str:
        lines = [
            f"start | x ← x_0,  g ← ∇f(x),  d ← −g{self.also_at_start}",
            "| while ‖g‖ > ε:",
            "search |     choose α by a line search along d",
            "move |     g⁻ ← g,  d⁻ ← d,  x ← x + αd,  g ← ∇f(x)",
            *(f"beta |     {line}" for line in self.rule_text().split("; ")),
            "direction |     d ← −g + βd⁻",
            f"restart |     {period(self.restart)}if d leads no lower: d ← −g",
        ]
        return with_relaxation("\n".join(lines), self.relaxation)

    def rule_text(self) -> str:
        return self.formula

    def worked_sum(self, total: float, earlier: float | None) -> list[Worked]:
        """The working of Σ‖gₗ‖⁻², for the rules that use it."""
        return []

    def worked_bounds(self, last: LastIteration, beta: float) -> Iterator[Worked]:
        """The working of any further tests that `choose` puts β to."""
        return iter(())

    def _working(self, last: LastIteration) -> list[Worked]:
        lines = self.worked_sum(last.inverse_squares, last.earlier_squares)
        if is_due(self.restart, last.since_restart, len(last.g)):
            return lines
        choice = self.beta(last)
        lines += [*last.recalled(), *self.worked_beta(last, choice)]
        if choice.rule == "restart":
            return lines
        d = choice.beta * last.d - last.g_new
        return [
            *lines,
            *self.worked_bounds(last, choice.beta),
            computed("direction", "d", "-g + β * d⁻", d),
            *worked_descent(last.g_new, d),
        ]


@dataclass(frozen=True)
class BoundedConjugateGradient(ConjugateGradient):
    """Adds Touati-Ahmed's restarts, which bound both β and how slowly the gradient may shrink."""

    restart: str = restart_option("n+1", "bound")
    mu: float = option(
        0.1,
        "β may be at most FR/(2μ); it should exceed σ.",
        symbol="μ",
        above=0,
        below=0.5,
        rare=True,
    )
    weight: float = option(
        1e-8, "Restart unless λ‖g‖² ≤ (2μ)^(j+1).", symbol="λ", above=0, rare=True
    )

    def too_slow(self, last: LastIteration) -> Choice | None:
        # j counts from the last restart. Counted from the start, the bound would soon always fail.
        left = self.weight * dot(last.g_new, last.g_new)
        right = (2 * self.mu) ** (last.since_restart + 1)
        return restart(lambda: compare("λ‖g‖²", left, "(2μ)ʲ⁺¹", right)) if left > right else None

    def choose(self, last: LastIteration) -> Choice:
        choice = super().choose(last)
        if self.restart != "bound":
            return choice
        if choice.beta > (most := last.fr / (2 * self.mu)):
            return restart(lambda: compare("β", choice.beta, "FR/(2μ)", most))
        return self.too_slow(last) or choice

    def rule_text(self) -> str:
        if self.restart != "bound":
            return self.formula
        bounds = f"if β > FR/(2μ) or {TOO_SLOW}: β ← 0"
        return f"{self.formula}; FR ← ‖g‖²/‖g⁻‖²; {COUNTER}; {bounds}"

    def worked_bounds(self, last: LastIteration, beta: float) -> Iterator[Worked]:
        if self.restart != "bound":
            return
        yield given("beta", "μ", self.mu)
        yield from last.worked("FR")
        yield decided("beta", "β > FR / (2 * μ)", is_large := beta > last.fr / (2 * self.mu))
        if not is_large:
            yield from self.worked_pace(last)

    def worked_pace(self, last: LastIteration) -> Iterator[Worked]:
        yield given("beta", "λ", self.weight)
        yield given("beta", "μ", self.mu)
        yield given("beta", "j", last.since_restart, "steps since the last restart")
        yield evaluated("beta", "norm(g)**2", dot(last.g_new, last.g_new))
        yield decided("beta", "λ * norm(g)**2 > (2 * μ)**(j + 1)", bool(self.too_slow(last)))


def fresh_start(
    here: Iterate, because: Callable[[], str] | None, before: Working = tuple
) -> SearchDirection:
    """A step straight downhill: the first, or a restart for the reason given.

    `before` is the working that led to it.
    """
    numbers: dict[Quantity, float | str] = {BETA: 0.0, RULE: "restart"}
    if because is None:
        first = downhill(here, "descend", "start", "With no direction yet, go", numbers)
        return first._replace(working=lambda: [*before(), *first.working()])
    return SearchDirection(
        -here.g,
        "restart",
        "restart",
        lambda: f"Restart straight downhill, since {because()}",
        numbers=numbers,
        working=lambda: [
            *before(),
            computed("restart", "d", "-g", -here.g, f"a restart, since {because()}"),
        ],
    )


def worked_descent(g: Vector, d: Vector) -> list[Worked]:
    is_downhill = dot(g, d) < 0
    return [
        evaluated("restart", "dot(g, d)", dot(g, d)),
        decided("restart", "dot(g, d) < 0", is_downhill, "so d is downhill" if is_downhill else ""),
    ]


def summands(here: Iterate, alpha: float, terms: list[tuple[Vector, str]]) -> list[Mark]:
    """−g and the terms added to it, head to tail, each times α so that they add up to the step."""
    arrows = [Arrow(here.x, -alpha * here.g, Role.GRADIENT, "−αg")]
    for term, label in terms:
        arrows.append(Arrow(arrows[-1].head, alpha * term, Role.MEMORY, f"α{label}"))
    return [*arrows]


def _inverse_square(g: Vector) -> float:
    return ratio(1.0, norm(g) * norm(g))
