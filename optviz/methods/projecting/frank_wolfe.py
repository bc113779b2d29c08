"""The conditional gradient method: head for the vertex that is best for the linearised f."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from optviz.core.arrays import Vector, dot, finite, norm, rounding
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.marks import Arrow, Destination, Hyperplane, Line, Mark, Point, Role
from optviz.core.method import Family, Method, Run, Stop
from optviz.core.objective import CountedObjective, Iterate
from optviz.core.options import option
from optviz.core.problem import Problem
from optviz.core.step import ALPHA, Depth, Quantity, Step
from optviz.core.text import change, num, point
from optviz.core.working import Worked, computed, decided, given, remark
from optviz.methods.line_search.exact import Exact
from optviz.methods.projecting.sets import Ball, ConvexSet, ball_of, feasible_set
from optviz.methods.projecting.story import EMPTY, NO_GRADIENT, differs, entered, measured, started
from optviz.methods.projecting.vertices import Ray, Vertices
from optviz.methods.searching import Found, Searcher
from optviz.methods.stopping import NO_WAY_DOWN, carried_in

GAP = Quantity("gap", "gap", "gᵀ(x − v) before the step: the most that a convex f could still fall")
FARTHEST_SHOWN = 12
"""A vertex that is more than so many steps away is pointed to, so that the step stays large."""


@dataclass(frozen=True)
class FrankWolfe(Method):
    id = "frank-wolfe"
    name = "Frank–Wolfe"
    authors = "Frank and Wolfe (1956)"
    family = Family.PROGRAMMING
    summary = "Heads for the vertex that is best for the linearised f, and so needs no projection."
    departures = "An infeasible start is first projected on the feasible set."

    line_search: str = option(
        "exact",
        "How far to go towards the vertex: to the lowest point, or by α = 2/(k + 2).",
        choices=("exact", "diminishing"),
    )
    tolerance: float = option(
        1e-10, "Stop when the gap is this small.", symbol="ε", least=0, rare=True
    )

    @classmethod
    def unsuited(cls, problem: Problem) -> str:
        if not problem.constraints:
            return "it needs constraints, among whose vertices to choose"
        if all(each.function.linear for each in problem.constraints) or ball_of(problem):
            return ""
        return "it needs a feasible set that is a polyhedron or a ball"

    def iteration_budget(self, variables: int) -> int:
        return 1500

    def code_text(self) -> str:
        exact = "α ← the minimiser of f(x + αd) on [0, 1]"
        return f"""
            start  | x ← x_0
            enter  | if x is infeasible:  x ← the nearest feasible point
                   | for k = 0, 1, …:
            vertex |     v ← the feasible point with least gᵀv;  g = ∇f(x)
            gap    |     d ← v − x,  gap ← −gᵀd;  stop if gap ≤ ε
            search |     {exact if self.line_search == "exact" else "α ← 2/(k + 2)"}
            move   |     x ← x + αd
        """

    def run(self, f: CountedObjective, x: Vector) -> Run:
        region, here = feasible_set(f.problem), f.iterate(x)
        vertices = Vertices(region, polyhedron_of(f.problem))
        nearest = region.nearest(x, x)
        yield started(f.problem, here, nearest is None or differs(x, nearest))
        if nearest is None:
            return EMPTY
        if enters := differs(x, nearest):
            if f(nearest) == math.inf:
                return Stop("f is undefined at the nearest feasible point")
            here = f.iterate(nearest)
            yield entered(region, x, here)
        for k in count():
            if not finite(here.g):
                return NO_GRADIENT
            is_first = k == 0 and not enters
            if (v := vertices.best(here.g, here.x)) is None:
                break
            if isinstance(v, Ray):
                yield _unbounded(here, v, is_first)
                return Stop(
                    "the linearised f falls for ever on the feasible set: no vertex is best"
                )
            aim = _Aim(region, here, v, k)
            if aim.gap <= self.tolerance * f.typical_slope() + rounding(here.f):
                return Stop(f"the gap fell to {num(max(aim.gap, 0.0), 2)}")
            yield aim.chosen(is_first)
            alpha, found = yield from self._length(f, aim)
            if not alpha:
                return NO_WAY_DOWN
            if f(to := here.x + alpha * aim.d) == math.inf:
                return Stop("f is undefined where the next step lands; try line_search=exact")
            here = f.iterate(to)
            yield aim.followed(alpha, here, found, self.line_search == "exact")
        return Stop("rounding error kept the best vertex from being found")

    def _length(
        self, f: CountedObjective, aim: _Aim
    ) -> Generator[Step, None, tuple[float, Found | None]]:
        if self.line_search == "diminishing":
            return 2 / (aim.k + 2), None
        end = aim.here.x + aim.d
        allowance = rounding(aim.here.f)
        if f(end) <= aim.here.f + allowance and dot(f.gradient(end), aim.d) <= 0:
            return 1.0, None
        found = yield from Searcher(f, Exact(first_step=1.0), 1.0).along(aim.here, aim.d)
        return min(found.alpha, 1.0), found


class _Aim(NamedTuple):
    region: ConvexSet
    here: Iterate
    v: Vector
    k: int

    @property
    def d(self) -> Vector:
        return self.v - self.here.x

    @property
    def gap(self) -> float:
        return -dot(self.here.g, self.d)

    def chosen(self, is_first: bool) -> Step:
        here = self.here
        return Step(
            "vertex",
            Depth.MOVE,
            here.x,
            here.f,
            "vertex",
            lambda: (
                f"The linearised ƒ is least at v = {point(self.v)}, "
                f"where it is lower by the gap, {num(self.gap)}."
            ),
            self._marks,
            working=lambda: [
                *carried_in(here, "vertex", is_first),
                *self._vertex(),
                computed("gap", "d", "v - x", self.d),
                computed("gap", "gap", "-dot(g, d)", self.gap),
            ],
        )

    def followed(self, alpha: float, there: Iterate, found: Found | None, is_exact: bool) -> Step:
        here = self.here

        def caption() -> str:
            how = f"Go α = {num(alpha, 3)} of the way" if alpha < 1 else "Go all the way"
            return (
                f"The linearised ƒ is least at v = {point(self.v, 3, 3)}, with a gap of "
                f"{num(self.gap, 3)}. {how}: ƒ {change(here.f, there.f)}."
            )

        def marks() -> list[Mark]:
            setting = self._marks() if alpha * FARTHEST_SHOWN >= 1 else self._marks_from_afar()
            return [*setting, Arrow(here.x, alpha * self.d, Role.DIRECTION, "αd")]

        def length() -> list[Worked]:
            if found:
                return found.working(g="g")
            if is_exact:
                falls = decided("search", "dot(grad(x + d), d) <= 0", True, "so f falls right to v")
                return [falls, given("search", "α", 1.0, "the end of the segment")]
            return [given("search", "k", self.k), computed("search", "α", "2 / (k + 2)", alpha)]

        return Step(
            "towards" if alpha < 1 else "to the vertex",
            Depth.ITERATION,
            there.x,
            there.f,
            "move",
            caption,
            marks,
            {ALPHA: alpha, GAP: self.gap},
            found.phi.state if found else None,
            working=lambda: [
                *length(),
                computed("move", "x⁺", "x + α * d", there.x),
                *measured(there, "move"),
            ],
        )

    def _marks(self) -> list[Mark]:
        """The linearised f's contours through x and through v, and the gap between them."""
        x, g = self.here.x, self.here.g
        across = -self.gap / norm(g) * g / norm(g)
        return [
            *([Hyperplane(x, g, Role.LINEAR_MODEL)] if len(x) == 2 else []),
            Hyperplane(self.v, g, Role.LINEAR_MODEL),
            Line(x, self.v, Role.GUIDE),
            Arrow(x, across, Role.GRADIENT, f"along −g: gap {num(self.gap, 3)}"),
            Point(self.v, Role.VERTEX, self._name),
        ]

    def _marks_from_afar(self) -> list[Mark]:
        x, g = self.here.x, self.here.g
        return [
            *([Hyperplane(x, g, Role.LINEAR_MODEL)] if len(x) == 2 else []),
            Destination(x, self.v, Role.VERTEX, f"{self._name} = {point(self.v, 3, 3)}"),
            Arrow(x, -g, Role.GRADIENT, "−g", free=True),
        ]

    @property
    def _name(self) -> str:
        return "boundary point v" if isinstance(self.region, Ball) else "vertex v"

    def _vertex(self) -> list[Worked]:
        if isinstance(self.region, Ball):
            v = computed("vertex", "v", "m - R * g / norm(g)", self.v)
            return [*self.region.described("vertex"), v]
        return [given("vertex", "v", self.v, "from the linear programme: the least gᵀv")]


def _unbounded(here: Iterate, ray: Ray, is_first: bool) -> Step:
    direction = ray.direction / norm(ray.direction)
    why = f"The linearised ƒ falls for ever along the feasible direction {point(direction, 3)}"
    return Step(
        "unbounded",
        Depth.MOVE,
        here.x,
        here.f,
        "vertex",
        lambda: f"{why}, so no vertex is best.",
        lambda: [Arrow(here.x, direction, Role.DIRECTION, "d", free=True)],
        working=lambda: [*carried_in(here, "vertex", is_first), remark("vertex", f"{why}.")],
    )
