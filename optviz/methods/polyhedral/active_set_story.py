"""What the active-set method says and draws, and its working."""

from collections.abc import Iterator

import numpy as np

from optviz.core.arrays import Vector, norm
from optviz.core.marks import Arrow, Contour, Line, Mark, Point, Role
from optviz.core.method import Run, Stop
from optviz.core.objective import CountedObjective
from optviz.core.step import ALPHA, MULTIPLIERS, Depth, Numbers, Quantity, Step
from optviz.core.text import change, listed, num, point, subscript
from optviz.core.working import Worked, carried, computed, decided, evaluated, given, remark
from optviz.methods.polyhedral.faces import broken, lit, named, size_at, violation
from optviz.methods.polyhedral.programme import Programme, Way

WORKING_SET = Quantity("working_set", "W", "the constraints held as equations, by their numbers")
MOST_SHOWN = 4
"""Of the constraints in the working set, or in the way, so many are named and drawn."""


class Story:
    INFEASIBLE = Stop("the search for a feasible start found that no point meets them all")

    def __init__(self, f: CountedObjective, programme: Programme) -> None:
        self._f, self._problem, self._programme = f, f.problem, programme
        self._x = "x"
        """What the working last called the point."""

    def start(self, x: Vector, held: list[int]) -> Step:
        value = self._f(x)
        return Step(
            "start",
            Depth.ITERATION,
            x,
            value,
            "start",
            lambda: f"Start at {point(x)}, where ƒ = {num(value)}. {self._holding(held)}",
            lambda: self._lit(held, x),
            self._numbers(x, held),
            working=lambda: [*self._opening(x, value), remark("start", self._listing(held))],
        )

    def outside(self, x: Vector) -> Step:
        faults, value = np.flatnonzero(broken(self._programme.rows, x)).tolist(), self._f(x)
        return self.start(x, [])._replace(
            caption=lambda: f"The start, {point(x)}, breaks {self._names(faults)}.",
            marks=lambda: self._lit(faults, x, Role.BLOCKING),
            working=lambda: self._opening(x, value),
        )

    def enter(self, outside: Vector, x: Vector, held: list[int]) -> Step:
        self._x, value = "x⁺", self._f(x)
        return Step(
            "find a feasible point",
            Depth.ITERATION,
            x,
            value,
            "start",
            lambda: f"Go to the nearest feasible point, {point(x)}. {self._holding(held)}",
            lambda: [*self._lit(held, x), Arrow(outside, x - outside, Role.PROJECTION)],
            self._numbers(x, held),
            working=lambda: [
                carried("start", "x", outside),
                given("start", "x⁺", x, "the nearest feasible point"),
                evaluated("start", "f(x⁺)", value),
                remark("start", self._listing(held)),
            ],
        )

    def aim(self, x: Vector, g: Vector, held: list[int], way: Way) -> Step:
        was, p, is_ray = self._x, way.p, way.longest > 1

        def caption() -> str:
            where = f"Holding {self._names(held)}" if held else "With no constraint held"
            if is_ray:
                return f"{where}, ƒ falls in a straight line along p = {point(p)}."
            return f"{where}, ƒ is lowest at {point(x + p)}, a step of p = {point(p)} away."

        def marks() -> list[Mark]:
            arrow = Arrow(x, p * self._reach(x) / norm(p) if is_ray else p, Role.DIRECTION, "p")
            if is_ray:
                return [*self._lit(held, x), arrow]
            touching = [Contour(x + p, Role.TANGENT)] if held else []
            return [*self._lit(held, x), *touching, arrow, Point(x + p, Role.TRIAL)]

        def lines() -> list[Worked]:
            programme, known = self._programme, self._restated(x, g, held, was)
            known.append(given("solve", "G", programme.hessian))
            if not programme.is_definite:
                how = (
                    "a way down with Ap = 0 and pᵀGp = 0" if is_ray else "by the null-space method"
                )
                return [*known, given("solve", "p", p, how)]
            if not held:
                return [*known, computed("solve", "p", "-solve(G, g)", p)]
            a = programme.rows.a[held]
            m = np.asarray(np.linalg.solve(programme.hessian, a.T).T, dtype=float)
            multipliers = programme.multipliers(held, x + p, g + programme.hessian @ p)[held]
            return [
                *known,
                computed("solve", "M", "A @ inv(G)", m),
                computed("solve", "μ", "solve(M @ Aᵀ, M @ g)", multipliers, "which makes Ap = 0"),
                computed("solve", "p", "solve(G, Aᵀ @ μ - g)", p),
            ]

        return Step("aim", Depth.MOVE, x, self._f(x), "solve", caption, marks, working=lines)

    def move(
        self,
        before: Vector,
        x: Vector,
        held: list[int],
        way: Way,
        ratios: dict[int, float],
        alpha: float,
        blocking: int | None,
    ) -> Step:
        old, value, self._x = self._f(before), self._f(x), "x⁺"
        nearest = {i: ratios[i] for i in sorted(ratios, key=lambda i: ratios[i])[:MOST_SHOWN]}

        def caption() -> str:
            if blocking is None:
                return f"Nothing is in the way, so take the whole step: ƒ {change(old, value)}."
            joins = f"{named(self._problem, blocking)}, which joins the working set"
            if not alpha:
                return f"The step is blocked at once, with α = 0, by {joins}."
            return f"The step is blocked at α = {num(alpha)} by {joins}: ƒ {change(old, value)}."

        def marks() -> list[Mark]:
            drawn = self._lit([i for i in held if i != blocking], x)
            if blocking is not None:
                drawn += self._lit([blocking], x, Role.BLOCKING)
                if way.longest == 1:
                    aim = before + way.p
                    drawn += [Line(x, aim, Role.GUIDE), Point(aim, Role.REJECTED, "x + p")]
            return [*drawn, Arrow(before, x - before, Role.DIRECTION, "αp")]

        def lines() -> Iterator[Worked]:
            rows = self._programme.rows
            for i, ratio in sorted(nearest.items()):
                a, b = f"a_{i + 1}", f"b_{i + 1}"
                yield given("ratio", a, rows.a[i] + 0.0, named(self._problem, i))
                yield given("ratio", b, float(rows.b[i]))
                yield computed("ratio", f"α_{i + 1}", f"({b} - dot({a}, x)) / dot({a}, p)", ratio)
            if len(ratios) > len(nearest):
                yield remark("ratio", "The other constraints ahead are met later still.")
            limits = ["1"] if way.longest == 1 else []
            limits += [f"α_{i + 1}" for i in sorted(nearest)]
            least = f"min({', '.join(limits)})" if len(limits) > 1 else limits[0]
            yield computed("ratio", "α", least, alpha, "" if ratios else "nothing lies ahead")
            yield computed("move", "x⁺", "x + α * p", x)
            yield evaluated("move", "f(x⁺)", value)
            if blocking is not None:
                yield remark("move", f"Constraint {blocking + 1} blocks, so W⁺ = {_set(held)}.")

        return Step(
            "full step" if blocking is None else "add",
            Depth.ITERATION,
            x,
            value,
            "move",
            caption,
            marks,
            {**self._numbers(x, held), ALPHA: alpha},
            working=lambda: list(lines()),
        )

    def drop(
        self,
        x: Vector,
        g: Vector,
        held: list[int],
        multipliers: Vector,
        dropped: int,
    ) -> Iterator[Step]:
        yield self._weigh(x, g, held, multipliers)
        self._x, kept = "x⁺", [i for i in held if i != dropped]
        name, multiplier = named(self._problem, dropped), _multiplier(multipliers, dropped)
        which = "is the most negative" if (multipliers < 0).sum() > 1 else "is negative"
        if (multipliers[self._problem.equalities] < 0).any():
            which = "is the most negative among the inequalities"

        def marks() -> list[Mark]:
            inverse = np.asarray(np.linalg.pinv(self._programme.rows.a[held]), dtype=float)
            inwards = inverse[:, held.index(dropped)]
            arrow = Arrow(x, inwards * self._reach(x) / norm(inwards), Role.DIRECTION, multiplier)
            return [*self._lit(kept, x), arrow]

        yield Step(
            "drop",
            Depth.ITERATION,
            x,
            self._f(x),
            "drop",
            lambda: f"{multiplier} {which}: ƒ falls on moving off {name}, so let it go.",
            marks,
            self._numbers(x, kept, multipliers),
            working=lambda: [
                decided("drop", "min(λ) < 0", True, f"so drop {name}"),
                remark("drop", f"{multiplier} {which}, so W⁺ = {_set(kept)}."),
                computed("drop", "x⁺", "x", x),
            ],
        )

    def optimal(self, x: Vector, g: Vector, held: list[int], multipliers: Vector) -> Run:
        weighed = self._weigh(x, g, held, multipliers)
        signed = [i for i in held if not self._programme.is_equality(i)]
        why = "No inequality's multiplier is negative" if signed else "There is nothing to let go"
        yield weighed
        yield weighed._replace(
            kind="optimal",
            depth=Depth.ITERATION,
            line="stop",
            caption=lambda: f"{why}, so the KKT conditions hold at {point(x)}: it is optimal.",
            numbers=self._numbers(x, held, multipliers),
            working=lambda: [remark("stop", f"{why}, so x is optimal.")],
        )
        return Stop("p = 0 and no inequality's multiplier is negative")

    def unbounded(self, x: Vector, held: list[int], way: Way) -> Run:
        ray = way.p * self._reach(x) / norm(way.p)
        yield Step(
            "unbounded",
            Depth.MOVE,
            x,
            self._f(x),
            "ratio",
            lambda: "No constraint lies ahead, so ƒ falls for ever along p.",
            lambda: [*self._lit(held, x), Arrow(x, ray, Role.DIRECTION, "for ever")],
            working=lambda: [remark("ratio", "No constraint has aᵀp < 0, so α has no limit.")],
        )
        reason = f"nothing blocks the direction {point(way.p)}, along which f improves for ever"
        return Stop(reason, ran_away=True)

    def _weigh(self, x: Vector, g: Vector, held: list[int], multipliers: Vector) -> Step:
        was, a = self._x, self._programme.rows.a
        shown = sorted(sorted(held, key=lambda i: multipliers[i])[:MOST_SHOWN])

        def caption() -> str:
            if not held:
                return "The gradient is 0, so p = 0."
            each = [f"{_multiplier(multipliers, i)} for {named(self._problem, i)}" for i in shown]
            more = ", among others" if len(held) > len(shown) else ""
            return f"p = 0, so g is made up of the normals held, with {listed(each)}{more}."

        def marks() -> list[Mark]:
            longest = max([norm(g), *(norm(multipliers[i] * a[i]) for i in shown)])
            scale = self._reach(x) / (longest or 1.0)
            parts = [
                Arrow(x, scale * multipliers[i] * a[i], Role.NORMAL, _multiplier(multipliers, i))
                for i in shown
                if multipliers[i]
            ]
            is_split = len(parts) > 1 and norm(g) > 0
            whole = [Arrow(x, scale * g, Role.GRADIENT, "g")] if is_split else []
            return [*self._lit(held, x), *whole, *parts]

        def lines() -> list[Worked]:
            known = self._restated(x, g, held, was)
            if not held:
                return [*known, remark("solve", "g = 0, so p = 0.")]
            formula = "solve(Aᵀ, g)" if len(held) == len(x) else "solve(A @ Aᵀ, A @ g)"
            return [
                *known,
                remark("solve", "No step with Ap = 0 lowers ƒ, so p = 0."),
                computed("multiply", "λ", formula, multipliers[held], f"for W = {_set(held)}"),
            ]

        return Step(
            "multipliers", Depth.MOVE, x, self._f(x), "multiply", caption, marks, working=lines
        )

    def _reach(self, x: Vector) -> float:
        """The length of an arrow that shows only a direction. Space foreshortens it."""
        return size_at(self._problem, x) / (1 if len(x) == 3 else 2)

    def _opening(self, x: Vector, value: float) -> list[Worked]:
        rule = "The constraints are numbered as typed, and each is written aᵢᵀx ≥ bᵢ, or = bᵢ."
        return [given("start", "x", x), evaluated("start", "f(x)", value), remark("start", rule)]

    def _restated(self, x: Vector, g: Vector, held: list[int], was: str) -> list[Worked]:
        lines = [carried("solve", "x", x, was), computed("solve", "g", "grad(x)", g)]
        if held:
            a = self._programme.rows.a[held] + 0.0
            lines.append(given("solve", "A", a, f"the rows of W = {_set(held)}"))
        return lines

    def _numbers(self, x: Vector, held: list[int], multipliers: Vector | None = None) -> Numbers:
        """Where the method works out no multipliers, they are the least-squares estimate."""
        if multipliers is None and not held:
            multipliers = np.zeros(len(self._problem.constraints))
        elif multipliers is None:
            multipliers = self._programme.multipliers(held, x, self._problem.gradient(x))
        return {
            WORKING_SET: _set(held),
            **violation(self._programme.rows, x),
            MULTIPLIERS: self._problem.sign * multipliers + 0.0,
        }

    def _names(self, rows: list[int]) -> str:
        return listed([named(self._problem, i) for i in rows], 3)

    def _holding(self, held: list[int]) -> str:
        return f"The working set is {self._names(held) if held else 'empty'}."

    def _listing(self, held: list[int]) -> str:
        return f"W = {_set(held)}: {self._names(held) if held else 'no constraint is active'}."

    def _lit(self, rows: list[int], x: Vector, role: Role = Role.WORKING_SET) -> list[Mark]:
        return [mark for i in rows[: 3 * MOST_SHOWN] for mark in lit(self._problem, i, x, role)]


def _set(held: list[int]) -> str:
    shown = [str(i + 1) for i in held[: 3 * MOST_SHOWN]]
    return "{" + ", ".join(shown) + (", …}" if len(held) > len(shown) else "}")


def _multiplier(multipliers: Vector, row: int) -> str:
    return f"λ{subscript(row + 1)} = {num(multipliers[row])}"
