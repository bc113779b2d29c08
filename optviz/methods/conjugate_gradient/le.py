"""Le's conjugate directions from three points."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

from optviz.core.arrays import Vector, finite, norm, unit
from optviz.core.marks import Arrow, Line, Mark, Point, Role
from optviz.core.method import Family, Run
from optviz.core.objective import Iterate, Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Step
from optviz.core.text import change, count, num
from optviz.core.working import Worked, carried, computed, evaluated, given
from optviz.methods.conjugate_gradient.base import is_due, period, restart_option
from optviz.methods.line_search.base import LineSearch
from optviz.methods.line_search.phi import FirstTrial
from optviz.methods.line_search.wolfe import Wolfe
from optviz.methods.searching import (
    Found,
    SearchDirection,
    Searcher,
    SearchingMethod,
    downhill,
    line_search_option,
    with_relaxation,
)
from optviz.methods.stopping import NO_WAY_DOWN, GradientTest, carried_in, gradient_tolerance, start

MOST_PROBES = 30
_BACK_AT_F = "norm(g) * t**2 / (f(p) - f(x) + norm(g) * t)"


class Overshoot(NamedTuple):
    """How far along −g a parabola climbs back to f(x), and the probe that it was fitted to."""

    distance: float
    probe: float
    fitted_to: Sample | None


@dataclass(frozen=True)
class Le(SearchingMethod):
    id = "le"
    name = "Le's three points"
    authors = "Le (1985)"
    family = Family.CONJUGATE_GRADIENT
    summary = "Finds the conjugate direction by geometry: overshoot, slide parallel, and join up."

    line_search: LineSearch = line_search_option(Wolfe(sigma=0.05))
    restart: str = restart_option("n+1")
    probe: float = option(
        0.05, "The first trial step for the parabola.", symbol="t", above=0, rare=True
    )
    tolerance: float = gradient_tolerance()

    def minimise(self, f: Objective, x: Vector) -> Run:
        here = f.iterate(x)
        yield start(here)
        search, finished = self.searcher(f), GradientTest(f, self.tolerance)
        previous: Vector | None = None
        since_restart = 0
        while not (stop := finished(here)):
            there, why = None, "With no direction yet, go"
            if previous is not None and is_due(self.restart, since_restart, len(x)):
                why = f"After {count(since_restart, 'iteration')}, restart"
            elif previous is not None:
                why = "The three points led nowhere, so restart"
                if direction := (yield from self._construct(f, search, here, previous)):
                    there = yield from search.step(here, direction, first=1.0)
            if there is None:
                kind, line = ("descend", "start") if previous is None else ("restart", "restart")
                there = yield from search.step(here, downhill(here, kind, line, why))
                since_restart = 0
            if there is None:
                return NO_WAY_DOWN
            here, previous, since_restart = there, here.x, since_restart + 1
        return stop

    def _construct(
        self, f: Objective, search: Searcher, here: Iterate, previous: Vector
    ) -> Generator[Step, None, SearchDirection | None]:
        """`previous` is the point before `here`."""
        overshoot, e = self._overshoot(f, here), unit(here.x - previous)
        w = f.iterate(here.x - overshoot.distance * unit(here.g))
        if w.f == math.inf or not finite(w.g):
            return None
        yield _overshot(here, w, overshoot, self.probe)
        first = FirstTrial(norm(w.x - here.x), "as far as w is from x")
        found = yield from search.along(w, e, first, "parallel")
        yield _slid(here, previous, w, found)
        z = found.point
        return SearchDirection(
            z.x - here.x,
            "conjugate",
            "direction",
            lambda: "Searches on parallel lines found x and z, so take z − x as conjugate to them",
            lambda alpha: _triangle(here, w, z),
            working=lambda: [computed("direction", "d", "z - x", z.x - here.x)],
        )

    def _overshoot(self, f: Objective, here: Iterate) -> Overshoot:
        slope, step = norm(here.g), self.probe
        for _ in range(MOST_PROBES):
            probed = f.sample(here.x - step * unit(here.g))
            above_tangent = probed.f - here.f + slope * step
            if 0 < above_tangent < math.inf:
                return Overshoot(slope * step * step / above_tangent, step, probed)
            step = step / 8 if above_tangent == math.inf else 4 * step
        return Overshoot(self.probe, self.probe, None)

    def code_text(self) -> str:
        code = f"""
            start     | x ← x_0,  g ← ∇f(x),  d ← −g
                      | while ‖g‖ > ε:
            search    |     choose α by a line search along d
            move      |     x⁻ ← x,  x ← x + αd,  g ← ∇f(x)
            overshoot |     fit a parabola along −g, through a point t away
            overshoot |     w ← where the parabola is back at f(x)
            parallel  |     z ← a line search from w, parallel to x − x⁻
            direction |     d ← z − x
            restart   |     {period(self.restart)}if d leads no lower: d ← −g
        """
        return with_relaxation(code, self.relaxation)


def _triangle(here: Sample, w: Sample, z: Sample) -> list[Mark]:
    return [
        Arrow(here.x, w.x - here.x, Role.GRADIENT, "along −g"),
        Arrow(w.x, z.x - w.x, Role.MEMORY),
        Point(here.x, Role.VERTEX, "x"),
        Point(w.x, Role.TRIAL, "w"),
        Point(z.x, Role.TRIAL, "z"),
    ]


def _overshot(here: Iterate, w: Sample, overshoot: Overshoot, first_probe: float) -> Step:
    distance, probe, probed = overshoot

    def caption() -> str:
        if probed is None:
            return f"No parabola along −g curves upwards, so w is simply t = {num(probe)} away."
        return (
            f"Overshoot along −g to w, where a fitted parabola is back at {num(here.f)}; "
            f"in truth ƒ(w) = {num(w.f)}."
        )

    def working() -> list[Worked]:
        changed = "the probe, changed until f there is finite and above the tangent"
        lines = [
            *carried_in(here, "overshoot", first=False),
            evaluated("overshoot", "norm(g)", norm(here.g)),
            given("overshoot", "t", probe, "the probe" if probe == first_probe else changed),
        ]
        if probed is None:
            lines.append(computed("overshoot", "a", "t", distance, "no parabola curves upwards"))
        else:
            lines += [
                computed("overshoot", "p", "x - t * g / norm(g)", probed.x),
                evaluated("overshoot", "f(p)", probed.f),
                computed("overshoot", "a", _BACK_AT_F, distance, "the parabola is back at f(x)"),
            ]
        return [
            *lines,
            computed("overshoot", "w", "x - a * g / norm(g)", w.x),
            evaluated("overshoot", "f(w)", w.f),
        ]

    return Step(
        "overshoot",
        Depth.MOVE,
        here.x,
        here.f,
        "overshoot",
        caption,
        lambda: [
            Arrow(here.x, w.x - here.x, Role.GRADIENT, "along −g"),
            Point(w.x, Role.TRIAL, "w", here.x),
        ],
        working=working,
    )


def _slid(here: Sample, previous: Vector, w: Sample, found: Found) -> Step:
    z = found.point
    return Step(
        "parallel",
        Depth.MOVE,
        here.x,
        here.f,
        "parallel",
        lambda: f"From w, search parallel to the last direction, to z: ƒ {change(w.f, z.f)}.",
        lambda: [Line(w.x, z.x, Role.GUIDE, endless=True), *_triangle(here, w, z)],
        search=found.phi.state,
        working=lambda: [
            carried("parallel", "x⁻", previous, "x", "the last point"),
            computed("parallel", "e", "(x - x⁻) / norm(x - x⁻)", unit(here.x - previous)),
            *found.working(x="w", d="e", alpha="b"),
            computed("parallel", "z", "w + b * e", z.x),
        ],
    )
