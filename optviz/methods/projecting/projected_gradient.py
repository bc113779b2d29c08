"""Gradient projection: step downhill, then back to the nearest feasible point."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, dot, finite, norm, rounding, unit
from optviz.core.marks import Arrow, Curve, Destination, Line, Mark, Point, Role
from optviz.core.method import Family, Method, Run, Stop
from optviz.core.objective import CountedObjective, Iterate
from optviz.core.options import option
from optviz.core.problem import Problem
from optviz.core.step import ALPHA, Depth, Quantity, Route, Search, Step, Trial
from optviz.core.text import change, num, point
from optviz.core.working import Worked, computed, decided, evaluated, given
from optviz.methods.projecting.convexity import why_not_convex
from optviz.methods.projecting.sets import ConvexSet, feasible_set
from optviz.methods.projecting.story import EMPTY, NO_GRADIENT, differs, entered, measured, started
from optviz.methods.stopping import carried_in

MOST_HALVINGS = 60
LONGEST = 10
"""A first trial steps out by at most this multiple of the size of x."""
PATIENCE = 8
PROMISE = 4
"""In rounding errors. A step that promises more, and gains nothing, has overshot."""
SLIGHT = 0.04
"""A move below this share of the step out would be lost in a view of the whole step."""
MOVE = Quantity("distance", "‖d‖", "length of the move, which is 0 at a stationary point")


@dataclass(frozen=True)
class ProjectedGradient(Method):
    id = "projected-gradient"
    name = "Projected gradient"
    authors = "Goldstein (1964); Levitin and Polyak (1966); Bertsekas (1976) for the backtracking"
    family = Family.PROGRAMMING
    summary = "Steps straight downhill, then back to the nearest point of a convex feasible set."
    departures = (
        "When backtracking, an infeasible start is projected first, and each search begins from "
        "twice the last α. It also stops once the fall in f is lost in rounding. "
        "A constraint that is not quadratic is tested for convexity by sampling."
    )

    rate: float = option(
        0.0, "A fixed step length. With 0, it is found by backtracking.", symbol="α", least=0
    )
    rho: float = option(
        0.25,
        "Share of the promised decrease that backtracking requires.",
        symbol="ρ",
        above=0,
        below=1,
        rare=True,
    )
    tolerance: float = option(
        1e-8, "Stop when ‖d‖/min(α, 1) is this small.", symbol="ε", least=0, rare=True
    )

    @classmethod
    def unsuited(cls, problem: Problem) -> str:
        return why_not_convex(problem)

    def iteration_budget(self, variables: int) -> int:
        return 3000

    def code_text(self) -> str:
        lines = [
            "start | x ← x_0",
            "" if self.rate else "enter | if x is infeasible:  x ← P(x)",
            "| repeat until ‖d‖ ≤ ε·min(α, 1), or f's fall is lost in rounding:",
            f"rate |     α ← {num(self.rate) if self.rate else 'twice the last α'}",
            "out |     y ← x − αg,  where g = ∇f(x)",
            "back |     p ← P(y),  d ← p − x",
            "" if self.rate else "test |     if f(p) > f(x) + ρgᵀd:  halve α, and try again",
            "move |     x ← p",
            "| P(y) is the feasible point nearest to y",
        ]
        return "\n".join(filter(None, lines))

    def run(self, f: CountedObjective, x: Vector) -> Run:
        region, here = feasible_set(f.problem), f.iterate(x)
        nearest = region.nearest(x, x)
        yield started(f.problem, here, nearest is None or differs(x, nearest))
        if nearest is None:
            return EMPTY
        enters = not self.rate and differs(x, nearest)
        if enters:
            if f(nearest) == math.inf:
                return Stop("f is undefined at the nearest feasible point")
            here = f.iterate(nearest)
            yield entered(region, x, here)
        alpha, idle = 0.0, 0
        for k in count(int(enters)):
            if not finite(here.g):
                return NO_GRADIENT
            alpha, origin = self._first_trial(here, alpha)
            trial = None
            for halvings in range(MOST_HALVINGS):
                y = here.x - alpha * here.g
                if (p := region.nearest(y, here.x)) is None:
                    return Stop("the projection could not be found")
                trial = _Trial(f.problem, region, here, alpha, y, p, f(p), halvings, trial)
                yield trial.stepped_out(origin, is_first=k == 0)
                if self.rate or trial.gains(self.rho):
                    break
                yield trial.rejected(self.rho)
                alpha /= 2
            else:
                return Stop("no step, however short, led to a lower point")
            if trial.value == math.inf:
                return Stop("f is undefined where the next step lands; try a lower rate")
            there = f.iterate(p)
            yield trial.accepted(there, 0.0 if self.rate else self.rho)
            if (move := norm(p - here.x)) <= self.tolerance * f.typical_slope() * min(alpha, 1):
                return Stop(f"the projected step's length fell to {num(move, 2)}")
            if k > 0 and trial.is_lost_in_rounding:  # the first step may come from outside
                return Stop("the fall in f was lost in rounding")
            idle = idle + 1 if abs(there.f - here.f) <= rounding(here.f) else 0
            if idle > PATIENCE:
                break
            here = there
        return Stop(f"{PATIENCE} iterations in a row brought no improvement")

    def _first_trial(self, here: Iterate, last: float) -> tuple[float, str]:
        if self.rate:
            return self.rate, "the fixed rate"
        usual = max(1.0, norm(here.x)) / (norm(here.g) or 1.0)
        if not last:
            return usual, "for a step as long as x, or of length 1"
        if 2 * last > LONGEST * usual:
            return LONGEST * usual, "the longest trial allowed"
        return 2 * last, "twice the last α"


class _Trial(NamedTuple):
    """A step out to y, and its projection p."""

    problem: Problem
    region: ConvexSet
    here: Iterate
    alpha: float
    y: Vector
    p: Vector
    value: float
    halvings: int
    earlier: _Trial | None

    def gains(self, rho: float) -> bool:
        return self.value <= self._required(rho) + rounding(self.here.f)

    @property
    def is_lost_in_rounding(self) -> bool:
        """Whether neither the change in f nor the fall that the gradient promises can be told."""
        noise, promised = rounding(self.here.f), -dot(self.here.g, self.p - self.here.x)
        return abs(self.value - self.here.f) <= noise and promised <= PROMISE * noise

    def stepped_out(self, origin: str, is_first: bool) -> Step:
        here = self.here

        def caption() -> str:
            where = "infeasible" if self._is_outside else "feasible"
            return f"Step downhill with α = {num(self.alpha)} to {point(self.y)}: {where}."

        def working() -> list[Worked]:
            first = [*carried_in(here, "rate", is_first), given("rate", "α", self.alpha, origin)]
            halved = [computed("test", "α", "α / 2", self.alpha)]
            return [
                *(halved if self.halvings else first),
                computed("out", "y", "x - α * g", self.y),
            ]

        return Step(
            "step out", Depth.MOVE, here.x, here.f, "out", caption, self._out, working=working
        )

    def rejected(self, rho: float) -> Step:
        def caption() -> str:
            at = "the projection" if self._is_outside else "the trial point"
            if self.value == math.inf:
                return f"At {at}, ƒ is undefined: halve α."
            return f"At {at}, ƒ {change(self.here.f, self.value)}: not enough decrease, so halve α."

        return Step(
            "halve",
            Depth.MOVE,
            self.here.x,
            self.here.f,
            "test",
            caption,
            lambda: [*self._out(), *self._back(), Point(self.p, Role.REJECTED)],
            search=partial(self._search, rho, None),
            working=lambda: self._projection(rho),
        )

    def accepted(self, there: Iterate, rho: float) -> Step:
        def caption() -> str:
            opening = f"With α = {num(self.alpha)}{', after halving' if self.halvings else ''},"
            outcome = f"ƒ {change(self.here.f, there.f)}"
            if self.is_lost_in_rounding and differs(self.here.x, self.p):
                outcome = "the change in ƒ is lost in rounding"
            if not self._is_outside:
                return (
                    f"{opening} the step downhill is feasible, and needs no projection: {outcome}."
                )
            if not differs(self.here.x, self.p):
                return f"{opening} the step projects back on its start: no feasible way leads down."
            back = f"{opening} step out, and project back on {self.region.name}"
            if self._is_slight:
                return f"{back}, a move of only {num(norm(self.p - self.here.x), 2)}: {outcome}."
            return f"{back}: {outcome}."

        return Step(
            "project" if self._is_outside else "inside",
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            caption,
            lambda: [*self._out(), *self._back()],
            {ALPHA: self.alpha, MOVE: norm(self.p - self.here.x)},
            search=partial(self._search, rho, self.alpha) if rho else None,
            working=lambda: [
                *self._projection(rho),
                computed("move", "x⁺", "p", there.x),
                *measured(there, "move"),
            ],
        )

    def _search(self, rho: float, accepted: float | None) -> Search:
        """Along the arc of the projections, on which the promised change is gᵀd."""
        x, g = self.here.x, self.here.g

        @lru_cache(maxsize=256)
        def projected(alpha: float) -> Vector:
            p = self.region.nearest(x - alpha * g, x)
            return x + math.nan if p is None else p

        route = Route(
            projected,
            lambda alpha: self.problem.value(projected(alpha)),
            lambda alpha: dot(g, projected(alpha) - x),
        )
        trials, decrease = self._so_far(), (rho, math.inf)
        return Search(
            x, -g, self.here.f, None, trials, decrease=decrease, accepted=accepted, route=route
        )

    def _so_far(self) -> list[Trial]:
        return [*(self.earlier._so_far() if self.earlier else ()), Trial(self.alpha, self.value)]

    @property
    def _is_outside(self) -> bool:
        return differs(self.y, self.p)

    def _required(self, rho: float) -> float:
        return self.here.f + rho * dot(self.here.g, self.p - self.here.x)

    @property
    def _is_slight(self) -> bool:
        """Whether the projection undoes nearly all of the step out, but not quite all."""
        x = self.here.x
        return differs(x, self.p) and norm(self.p - x) < SLIGHT * norm(self.y - x)

    def _out(self) -> list[Mark]:
        """A slight move is seen from close by, where the trial point is out of view.

        The view then holds only as much of the step out as the move is long.
        """
        x, y = self.here.x, self.y
        if self._is_slight:
            return [
                Destination(x, y, Role.TRIAL, "trial x − αg"),
                Curve(np.array([x, y]), Role.DIRECTION),
                Line(x, x + norm(self.p - x) * unit(y - x), Role.DIRECTION),
            ]
        arrow = Arrow(x, y - x, Role.DIRECTION, "−αg")
        return [arrow, Point(y, Role.TRIAL, "trial")] if self._is_outside else [arrow]

    def _back(self) -> list[Mark]:
        x, y, p = self.here.x, self.y, self.p
        if self._is_slight:
            last_part = norm(p - x) * unit(p - y)
            return [
                Curve(np.array([y, p - last_part]), Role.PROJECTION),
                Arrow(p - last_part, last_part, Role.PROJECTION),
                Arrow(x, p - x, Role.PATH, "move d"),
            ]
        return [Arrow(y, p - y, Role.PROJECTION)] if self._is_outside else []

    def _projection(self, rho: float) -> list[Worked]:
        """With a fixed rate `rho` is 0, and there is no test."""
        inside = [computed("back", "p", "y", self.p, "the trial point is feasible")]
        lines = self.region.working("back", "y", "p", self.p) if self._is_outside else inside
        lines.append(computed("back", "d", "p - x", self.p - self.here.x))
        if not rho:
            return lines
        holds = self.value <= self._required(rho)
        otherwise = "but only by rounding, so accept it" if self.gains(rho) else "so halve α"
        return [
            *lines,
            given("test", "ρ", rho),
            evaluated("test", "f(p)", self.value),
            decided(
                "test",
                "f(p) <= f(x) + ρ * dot(g, d)",
                holds,
                "so accept it" if holds else otherwise,
            ),
        ]
