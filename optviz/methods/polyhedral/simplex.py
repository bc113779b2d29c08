"""The simplex method for linear programmes."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.method import Family, Method, Run
from optviz.core.objective import CountedObjective
from optviz.core.options import option
from optviz.core.problem import Problem
from optviz.core.step import Depth, Step
from optviz.methods.polyhedral.faces import broken, is_vertex, why_not_a_polyhedron
from optviz.methods.polyhedral.simplex_story import Story
from optviz.methods.polyhedral.standard_form import standard_form
from optviz.methods.polyhedral.tableau import Tableau, first_tableau, tableau_near

_CODE = """
    start  | T ← the tableau at the start, or else at a vertex or the origin
    phase  | phase I, if T needs artificials: minimise their sum w; phase II: minimise f
    test   | while some reduced cost c_j < 0:
    price  |     j ← {entering}
    ratio  |     i ← the row with the least θ = b_i/a_{{ij}} among a_{{ij}} > 0 ({tie})
    ray    |     if there is none: stop, for f is unbounded
    pivot  |     T ← T pivoted on a_{{ij}},  x ← x + θd
"""


@dataclass(frozen=True)
class Simplex(Method):
    id = "lp-simplex"
    name = "Simplex method (linear programmes)"
    authors = "Dantzig (1947); Bland (1977)"
    family = Family.PROGRAMMING
    summary = "Walks from vertex to vertex of the feasible polytope, along edges that improve f."
    departures = (
        "If Dantzig's rule comes back to a basis, Bland's takes over until the point moves. "
        "A feasible start that is not a vertex is first slid to one close by, and an infeasible "
        "one is exchanged for the origin. A variable with a bound other than x ≥ 0 is measured "
        "from that bound, and a free one is split as x′ − x″. The tableau is in exact fractions "
        "unless it is large or the coefficients are not simple; in a large one, a tie in the ratio "
        "test is broken by perturbing the right-hand sides (Charnes)."
    )
    natural_depth = Depth.MOVE
    code = _CODE.format(entering="the column with the most negative c_j", tie="ties: the topmost")

    rule: str = option(
        "dantzig",
        "Which column enters: that with the most negative reduced cost (Dantzig), or the first "
        "with a negative one (Bland), which cannot cycle.",
        choices=("dantzig", "bland"),
    )

    def run(self, f: CountedObjective, x: Vector) -> Run:
        story, tableau = Story(f), _opening(f.problem, x)
        yield from story.start(x, tableau)
        if tableau.in_phase_one:
            tableau, _ = yield from self._descend(tableau, story)
            if not tableau.is_feasible:
                return (yield from story.infeasible(tableau))
            ended, tableau = tableau, tableau.without_artificials()
            yield story.phase_two(ended, tableau)
        tableau, endless = yield from self._descend(tableau, story)
        if endless is not None:
            return (yield from story.unbounded(tableau, endless))
        return (yield from story.optimal(tableau))

    def _descend(
        self, tableau: Tableau, story: Story
    ) -> Generator[Step, None, tuple[Tableau, int | None]]:
        """One phase. It returns its last tableau, and any column that can rise for ever."""
        met_here, has_cycled = set[frozenset[int]](), False
        while (tableau.costs < 0).any() and not (tableau.in_phase_one and tableau.is_feasible):
            has_cycled = has_cycled or frozenset(tableau.basis) in met_here
            met_here.add(frozenset(tableau.basis))
            by_bland = self.rule == "bland" or has_cycled
            column = entering(tableau, by_bland)
            row = leaving(tableau, column, by_bland)
            yield story.price(tableau, row, column, by_bland, has_cycled)
            if row is None:
                return tableau, column
            yield story.ratio_test(tableau, row, column, by_bland)
            before, tableau = tableau, tableau.pivoted(row, column)
            yield story.pivot(before, row, column, tableau)
            if before.values[row] > 0:
                met_here, has_cycled = set(), False
        return tableau, None

    def code_text(self) -> str:
        if self.rule == "dantzig":
            return self.code
        return _CODE.format(
            entering="the first column with c_j < 0", tie="ties: the earliest variable"
        )

    def usual_start(self, problem: Problem) -> Vector:
        origin = np.zeros(problem.size)
        if is_vertex(polyhedron_of(problem), origin):
            return origin
        return first_tableau(standard_form(problem)).x

    @classmethod
    def unsuited(cls, problem: Problem) -> str:
        if not problem.objective.linear:
            return "its objective is not known to be linear"
        return why_not_a_polyhedron(problem)


def entering(tableau: Tableau, by_bland: bool) -> int:
    return int((tableau.costs < 0).argmax() if by_bland else tableau.costs.argmin())


def leaving(tableau: Tableau, column: int, by_bland: bool) -> int | None:
    ratios = tableau.ratios(column)
    least = min(ratios.values(), default=None)
    tied = [row for row in ratios if ratios[row] == least]
    if by_bland:
        return min(tied, key=lambda row: tableau.basis[row], default=None)
    if tableau.is_large:
        return min(tied, key=lambda row: tableau.nudged_ratio(row, column), default=None)
    return min(tied, default=None)


def _opening(problem: Problem, x: Vector) -> Tableau:
    form = standard_form(problem)
    is_feasible = not broken(polyhedron_of(problem), x).any()
    return (is_feasible and tableau_near(form, x)) or first_tableau(form)
