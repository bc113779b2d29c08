"""What the simplex method says and draws."""

from collections.abc import Callable, Iterator

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.marks import Arrow, Line, Mark, Point, Role
from optviz.core.method import Run, Stop
from optviz.core.objective import CountedObjective
from optviz.core.step import MULTIPLIERS, Depth, Numbers, Quantity, Step
from optviz.core.text import listed, point
from optviz.core.working import Worked, Working, carried, evaluated, given, remark
from optviz.methods.polyhedral import simplex_working as working
from optviz.methods.polyhedral.edges import (
    MOST_EDGES,
    aim_of,
    basic_name,
    edges,
    offers,
    phase_of,
    point_in,
    rate_of,
    rise_of,
    sign_of,
    stub,
)
from optviz.methods.polyhedral.faces import broken, is_vertex, lit, named, size_at, violation
from optviz.methods.polyhedral.standard_form import Number, as_amount, written
from optviz.methods.polyhedral.tableau import Tableau

PHASE = Quantity("phase", "phase", "I seeks a feasible vertex, and II the best one")
ENTERS = Quantity("enters", "enters", "the variable that enters the basis")
LEAVES = Quantity("leaves", "leaves", "the variable that leaves the basis")
THETA = Quantity("theta", "θ", "how far the entering variable rises")

MOST_RATIOS = 3
"""So many are drawn and named."""
IN_SIGHT = 2
"""A constraint that is met more than so many steps away is not marked."""


class Story:
    def __init__(self, f: CountedObjective) -> None:
        self._f, self._problem, self._rows = f, f.problem, polyhedron_of(f.problem)
        self._symbols = ("x", "T")
        """What the working last called the point and the tableau."""

    def start(self, x: Vector, tableau: Tableau) -> Iterator[Step]:
        """If the tableau is not that of the start, going to its point is the first iteration."""
        numbers = {PHASE: phase_of(tableau), **self._standing(tableau)}
        here = given("start", "x", x)
        if largest(tableau.x - x) <= 1e-9 * largest(x):
            yield self._step(
                "start",
                "start",
                tableau,
                lambda: f"Start at {self._arrival(tableau)}",
                lambda: self._unmet(tableau),
                lambda: [here._replace(value=tableau.x), *working.opening(tableau, "T")],
                numbers,
            )
            return
        faults = [named(self._problem, i) for i in np.flatnonzero(broken(self._rows, x)).tolist()]
        fault = f"breaks {listed(faults, 2)}" if faults else "is not a vertex"
        yield Step(
            "start",
            Depth.ITERATION,
            x,
            self._f(x),
            "start",
            lambda: f"The start, {point(x)}, {fault}, so it has no tableau.",
            numbers={**violation(self._rows, x), MULTIPLIERS: np.zeros(len(self._rows.b))},
            working=lambda: [here],
        )
        self._symbols = ("x⁺", "T⁺")
        yield self._step(
            "set up",
            "start",
            tableau,
            lambda: f"{'Begin instead at' if faults else 'Slide to'} {self._arrival(tableau)}",
            lambda: [*self._unmet(tableau), Arrow(x, tableau.x - x, Role.DIRECTION)],
            lambda: [
                carried("start", "x", x),
                given("start", "x⁺", tableau.x, "the first basic solution"),
                evaluated("start", "f(x⁺)", self._problem.value(tableau.x)),
                *working.opening(tableau, "T⁺"),
            ],
            numbers,
        )

    def price(
        self, tableau: Tableau, row: int | None, column: int, by_bland: bool, has_cycled: bool
    ) -> Step:
        symbols, rule = self._symbols, "Bland's" if by_bland else "Dantzig's"

        def caption() -> str:
            better = [j for j in offers(tableau, column) if tableau.costs[j] < 0]
            rates = [f"{rate_of(tableau, j)} per unit of {tableau.columns[j].name}" for j in better]
            name, others = tableau.columns[column].name, int((tableau.costs < 0).sum()) - 1
            if not others:
                choice = "No other edge improves it, so"
            elif by_bland:
                choice = "Bland's rule takes the first, so"
            elif (tableau.costs == tableau.costs[column]).sum() > 1:
                choice = "The best rates tie, and the first is taken:"
            else:
                choice = "Dantzig's rule takes the best rate, so"
            cycled = "Dantzig's rule has cycled here. " if has_cycled else ""
            offered = ", or ".join(rates[:3]) + (", …" if others > 2 else "")
            phase = "Phase I: the shortfall " if tableau.in_phase_one else ""
            return f"{cycled}{phase}{aim_of(tableau)} changes by {offered}. {choice} {name} enters."

        def lines() -> list[Worked]:
            cycled = remark("price", "Dantzig's rule came back to a basis, so Bland's takes over.")
            priced = working.pricing(tableau, row, column, rule, symbols)
            return [*priced, cycled] if has_cycled else priced

        return self._step("price", "price", tableau, caption, lambda: edges(tableau, column), lines)

    def ratio_test(self, tableau: Tableau, row: int, column: int, by_bland: bool) -> Step:
        def nearest() -> list[tuple[int, Number]]:
            ratios = tableau.ratios(column).items()
            return sorted(ratios, key=lambda each: (each[1], each[0] != row))[:MOST_RATIOS]

        def caption() -> str:
            (_, least), *others = met = nearest()
            zeros = listed([f"{basic_name(tableau, i)} at {written(ratio)}" for i, ratio in met])
            why = "The first to get there" if others else "Nothing else falls, so it"
            if others and others[0][1] == least:
                usual = "first if they are perturbed" if tableau.is_large else "topmost"
                why = f"Of those that tie, the {'earliest' if by_bland else usual}"
            leaver = tableau.columns[tableau.basis[row]]
            is_real = leaver.constraint is not None and leaver not in tableau.artificials
            wall = f": {named(self._problem, leaver.constraint or 0)} blocks" if is_real else ""
            who = f", {leaver.name}," if others else ""
            rising = tableau.columns[column].name
            return (
                f"Ratio test: as {rising} rises, 0 is reached by {zeros}. {why}{who} leaves{wall}."
            )

        def marks() -> list[Mark]:
            x, d, ((_, least), *others) = tableau.x, tableau.edge(column), nearest()
            reach = float(least) * d
            drawn = self._wall(tableau, tableau.basis[row], x + reach, Role.BLOCKING)
            for i, ratio in others:
                if least < ratio <= IN_SIGHT * least:
                    at, label = x + float(ratio) * d, f"{basic_name(tableau, i)}: {written(ratio)}"
                    drawn += [Line(x + reach, at, Role.GUIDE), Point(at, Role.REJECTED, label)]
            if not least:
                drawn.append(Arrow(x, stub(d, size_at(tableau.form.problem, tableau.x)), Role.EDGE))
            label = f"{basic_name(tableau, row)}: {written(least)}"
            return [*drawn, Arrow(x, reach, Role.EDGE), Point(x + reach, Role.TRIAL, label)]

        return self._step(
            "ratio test",
            "ratio",
            tableau,
            caption,
            marks,
            lambda: working.ratio_test(tableau, row, column),
        )

    def pivot(self, before: Tableau, row: int, column: int, after: Tableau) -> Step:
        self._symbols = ("x⁺", "T⁺")
        rise, x = after.values[row], after.x
        enters, leaves = basic_name(after, row), basic_name(before, row)

        def caption() -> str:
            swap = f"Pivot: {enters} takes the place of {leaves} in the basis"
            if not rise:
                return f"{swap}. It is degenerate: θ = 0, so it stays at {point_in(after, x)}."
            way = "rises" if sign_of(before) < 0 else "falls"
            old, new = (as_amount(sign_of(before) * each.objective) for each in (before, after))
            return f"{swap}. At {point_in(after, x)}, {aim_of(before)} {way} from {old} to {new}."

        moved = Arrow(before.x, x - before.x, Role.DIRECTION)
        numbers: Numbers = {
            PHASE: phase_of(before),
            ENTERS: enters,
            LEAVES: leaves,
            THETA: float(rise),
        }
        return self._step(
            "pivot" if rise else "degenerate pivot",
            "pivot",
            after,
            caption,
            lambda: [*self._unmet(after), *([moved] if rise else edges(after, None))],
            lambda: working.pivoting(before, row, column, after, self._problem.value(x)),
            {**numbers, **self._standing(after)},
        )

    def phase_two(self, ended: Tableau, tableau: Tableau) -> Step:
        self._symbols = (self._symbols[0], "T⁺")
        return self._step(
            "phase II",
            "phase",
            tableau,
            lambda: f"The artificials are all 0, so phase II begins at {self._arrival(tableau)}",
            lambda: self._unmet(tableau),
            lambda: working.second_phase(ended, tableau, "T⁺"),
        )._replace(afterthought=True)

    def optimal(self, tableau: Tableau) -> Run:
        def caption() -> str:
            said = (
                f"No edge improves {aim_of(tableau)}, so {point_in(tableau, tableau.x)} is optimal."
            )
            for j in np.flatnonzero(tableau.costs == 0).tolist():
                if j not in tableau.basis and tableau.edge(j).any() and rise_of(tableau, j) > 0:
                    name = tableau.columns[j].name
                    return f"{said} So is every point of {name}'s edge, whose rate is 0."
            return said

        yield self._step(
            "optimal",
            "test",
            tableau,
            caption,
            lambda: edges(tableau, None),
            lambda: working.last_test(tableau, "so the tableau is optimal"),
        )._replace(afterthought=True)
        return Stop("no reduced cost is negative")

    def infeasible(self, tableau: Tableau) -> Run:
        least = f"{aim_of(tableau)} = {written(tableau.objective)}"
        yield self._step(
            "infeasible",
            "test",
            tableau,
            lambda: f"No edge lowers {least}, which is not 0: no point meets all the constraints.",
            lambda: self._unmet(tableau),
            lambda: working.last_test(
                tableau, f"so {least} is the least, and there is no solution"
            ),
        )._replace(afterthought=True)
        return Stop(f"phase I ended at {least}, which proves that no point meets them all")

    def unbounded(self, tableau: Tableau, column: int) -> Run:
        x, d, name = tableau.x, tableau.edge(column), tableau.columns[column].name
        said = f"No entry of {name}'s column is positive, so nothing stops it"
        yield self._step(
            "unbounded",
            "ray",
            tableau,
            lambda: f"{said}: {aim_of(tableau)} improves for ever along {point_in(tableau, d)}.",
            lambda: [
                Arrow(
                    x,
                    2 * stub(d, size_at(tableau.form.problem, tableau.x)),
                    Role.DIRECTION,
                    "for ever",
                )
            ],
            lambda: [remark("ray", f"{said}.")],
        )
        reason = f"nothing blocks the direction {point(d)}, along which f improves for ever"
        return Stop(reason, ran_away=True)

    def _step(
        self,
        kind: str,
        line: str,
        tableau: Tableau,
        caption: Callable[[], str],
        marks: Callable[[], list[Mark]],
        lines: Working,
        numbers: Numbers | None = None,
    ) -> Step:
        """One with numbers ends an iteration. A large tableau is told of at once, and not kept."""
        if not working.is_shown(tableau):
            told = caption(), marks(), lines()
            caption, marks, lines = (lambda: told[0]), (lambda: told[1]), (lambda: told[2])
        depth, x = Depth.ITERATION if numbers else Depth.MOVE, tableau.x
        return Step(kind, depth, x, self._f(x), line, caption, marks, numbers or {}, working=lines)

    def _standing(self, tableau: Tableau) -> Numbers:
        multipliers = self._problem.sign * tableau.multipliers() + 0.0
        return {**violation(self._rows, tableau.x), MULTIPLIERS: multipliers}

    def _arrival(self, tableau: Tableau) -> str:
        x = tableau.x
        if tableau.in_phase_one:
            w = f"{aim_of(tableau)}, the total shortfall, from {written(tableau.objective)}"
            return f"{point_in(tableau, x)}. Phase I must bring {w} to 0."
        kind = "vertex" if is_vertex(self._rows, x) else "basic solution"
        value = written(sign_of(tableau) * tableau.objective)
        return f"the {kind} {point_in(tableau, x)}, where {aim_of(tableau)} = {value}."

    def _unmet(self, tableau: Tableau) -> list[Mark]:
        """In phase I, the constraints still broken."""
        unmet = [j for j, value in zip(tableau.basis, tableau.values, strict=True) if value > 0]
        unmet = [j for j in unmet if j >= len(tableau.form.columns)][:MOST_EDGES]
        return [mark for j in unmet for mark in self._wall(tableau, j, tableau.x, Role.BLOCKING)]

    def _wall(self, tableau: Tableau, column: int, near: Vector, role: Role) -> list[Mark]:
        constraint = tableau.columns[column].constraint
        return [] if constraint is None else lit(self._problem, constraint, near, role)
