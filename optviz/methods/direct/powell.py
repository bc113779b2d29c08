"""Powell's method of conjugate directions."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, unit
from optviz.core.marks import Arrow, Line, Mark, Point, Role
from optviz.core.method import Run
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Step
from optviz.core.text import compare, subscript
from optviz.methods.direct.direction_sets import (
    SETTLED,
    Directions,
    DirectionSetMethod,
    Walk,
    axes,
    fan,
)
from optviz.methods.stopping import StepTest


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
                | repeat:
        search  |     minimise along each d_i, from x_0 to x_n
                |     Δ ← the largest single decrease
                |     if x_n − x_0 would be a poor direction:
        keep    |         keep the directions
                |     else:
        new     |         minimise along x_n − x_0
        replace |         it replaces the d_i that gave Δ
        settled | until neither the d_i nor the axes move x
    """

    basic: bool = option(False, "The basic procedure: always drop the oldest direction.")
    cautious: bool = option(
        False,
        "Before stopping, perturb the point, converge again, and search along the line through "
        "both ends.",
        rare=True,
    )

    def minimise(self, f: Objective, x: Vector) -> Run:
        walk, directions = Walk(self, f, x), axes(len(x))
        yield walk.start(directions)
        negligible = StepTest(x, self.tolerance)
        while True:
            directions = yield from self._converge(f, walk, directions, negligible)
            if not self.cautious:
                return SETTLED
            # Powell's check that the directions have not merely become dependent.
            a = walk.here
            nudge = max(10 * self.tolerance, 1e-6) * np.maximum(np.abs(a.x), 1.0)
            walk.here = f.sample(a.x + nudge)
            if not np.isfinite(walk.here.f):
                walk.here = a
                return SETTLED
            walk.legs = [walk.here]
            directions = yield from self._converge(f, walk, directions, negligible)
            b = walk.here
            walk.here = min(a, b, key=lambda end: end.f)
            yield from walk.along(through := unit(b.x - a.x), "the line through both ends", "new")
            yield walk.end_cycle("check", "settled", lambda: "The two ends are compared")
            c = walk.here
            agree = negligible((c.x - a.x) / 10, c.x) and negligible((c.x - b.x) / 10, c.x)
            if agree or c.f >= a.f:
                return SETTLED
            directions = (*directions[1:], through)

    def _converge(
        self, f: Objective, walk: Walk, directions: Directions, negligible: StepTest
    ) -> Generator[Step, None, Directions]:
        fresh = True
        while True:
            first = walk.here
            decreases = yield from walk.sweep(directions, "search")
            last = walk.here
            if negligible(walk.net_move, last.x):
                if fresh or self.basic:
                    yield walk.end_cycle("settle", "settled", lambda: "No direction leads anywhere")
                    return directions
                directions, fresh = axes(len(last.x)), True
                yield walk.end_cycle("reset", "settled", lambda: "Stuck, so try the axes once more")
                continue

            fresh = False
            drop = 0 if self.basic else int(np.argmax(decreases))
            if not self.basic:
                beyond = f.sample(2 * last.x - first.x)
                f1, f2, f3, delta = first.f, last.f, beyond.f, decreases[drop]
                left = (f1 - 2 * f2 + f3) * (f1 - f2 - delta) * (f1 - f2 - delta)
                right = delta * (f1 - f3) * (f1 - f3) / 2
                if f3 >= f1 or left >= right:
                    yield _keep(walk, directions, first, beyond, left, right)
                    continue

            new = unit(walk.net_move)
            yield from walk.along(new, "the cycle's net move", "new", directions)
            dropped, directions = (
                directions[drop],
                (*directions[:drop], *directions[drop + 1 :], new),
            )
            yield _replace(walk, directions, dropped, drop, self.basic)


def _keep(
    walk: Walk, directions: Directions, first: Sample, beyond: Sample, left: float, right: float
) -> Step:
    here = walk.here

    def why() -> str:
        if beyond.f >= first.f:
            test = compare("ƒ(2xₙ − x₀)", beyond.f, "ƒ(x₀)", first.f)
            return f"Keep the directions: {test}, so the net move is spent"
        test = compare("(f₁ − 2f₂ + f₃)(f₁ − f₂ − Δ)²", left, "½Δ(f₁ − f₃)²", right)
        return f"Keep the directions: {test}, so a swap would make them more nearly dependent"

    def marks() -> list[Mark]:
        test: list[Mark] = [
            Line(first.x, beyond.x, Role.GUIDE),
            Point(beyond.x, Role.REJECTED, "2xₙ − x₀"),
        ]
        return [*test, *fan(here.x, directions)]

    return walk.end_cycle("keep", "keep", why, marks)


def _replace(walk: Walk, directions: Directions, dropped: Vector, index: int, basic: bool) -> Step:
    here, origin = walk.here, walk.legs[0].x
    reason = "the oldest" if basic else "which gave the largest decrease"
    return walk.end_cycle(
        "new direction",
        "replace",
        lambda: f"The net move becomes a direction in place of d{subscript(index + 1)}, {reason}",
        lambda: [
            Arrow(origin, here.x - origin, Role.DIRECTION, "new"),
            *fan(here.x, directions, dropped),
        ],
    )
