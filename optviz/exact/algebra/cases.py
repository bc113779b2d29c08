"""The conditions of Lagrange, and of Karush, Kuhn and Tucker, solved case by case."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import sympy as sp

from optviz.exact.algebra.conditions import conditions
from optviz.exact.algebra.convexity import is_convex
from optviz.exact.algebra.equations import Solution, Solver
from optviz.exact.algebra.families import Samples, free_in, samples
from optviz.exact.algebra.listing import Listing
from optviz.exact.algebra.model import Model, Unsolved, is_linear
from optviz.exact.algebra.notation import Notation
from optviz.exact.algebra.numbers import Expr, Values, value
from optviz.exact.analysis import Analysis, Case, Line, Question, Written
from optviz.exact.wording import UNFINISHED, plain

MOST_CASES = 2000
SAMPLES = 6
"""Of a family: enough that one is likely not to have been listed already."""
UNSOLVED = "The algebra could not solve some of the equations."
Member = tuple[Values, bool]
"""A solution, and whether it stands for infinitely many."""


def analyse(question: Question) -> Iterator[Analysis]:
    """The analysis as it grows, so that something is left if it is stopped. The last is whole."""
    try:
        yield from _Analyst(question).work()
    except Unsolved as error:
        yield Analysis(gaps=[str(error) or UNSOLVED])


class _Analyst:
    def __init__(self, question: Question) -> None:
        self._question, self._whole = question, Model(question)
        self._x, self._sign = self._whole.x, -1 if question.maximize else 1
        self._multipliers = [sp.Symbol(f"m{i:03}", real=True) for i in range(len(self._whole.c))]
        self._notation = Notation(self._whole, self._multipliers)
        self._solver = Solver(self._whole.bounds())
        self._found = Analysis(conditions(self._whole, self._multipliers, self._notation))
        self._optional = [i for i, equality in enumerate(question.equalities) if not equality]
        self._listing = Listing(self._whole, self._multipliers, self._notation, self._found)

    def work(self) -> Iterator[Analysis]:
        found, whole, size = self._found, self._whole, len(self._x)
        yield replace(found, gaps=[UNFINISHED])
        found.convex = is_convex(whole, self._sign)
        sets = sum(math.comb(len(self._optional), k) for k in range(size + 1))
        if sets * 3 ** len(whole.seams) > MOST_CASES:
            found.gaps.append("There are too many cases to take one by one.")
            yield found
            return
        for sides in self._pieces():
            if 0 in sides.values() and self._is_settled():
                break
            try:
                piece = Model(self._question, sides)
            except Unsolved:
                found.gaps.append("The edge of the domain was not searched.")
                continue
            for active in self._active_sets(piece):
                self._take(piece, active)
                yield replace(found, gaps=[*found.gaps, UNFINISHED])
        found.gaps = list(dict.fromkeys(found.gaps))
        yield found
        if not (found.points or found.gaps) and self._is_infeasible():
            yield replace(found, infeasible=True)

    def _is_infeasible(self) -> bool:
        """A closed set that is not empty has a point nearest the origin, which is a candidate."""
        whole = self._whole
        if not whole.c or whole.guards or whole.seams:
            return False
        nearest = _Analyst(self._question._replace(maximize=False))
        piece = nearest._whole
        piece.f = sum(x**2 for x in piece.x)
        try:
            for active in nearest._active_sets(piece):
                nearest._take(piece, active)
                if nearest._found.points or nearest._found.gaps:
                    return False
        except Unsolved:
            return False
        return True

    def _pieces(self) -> list[dict[int, int]]:
        """The smooth pieces, and then the seams between them."""
        numbers = range(len(self._whole.seams))
        choices = [(1, 0) if number in self._whole.edges else (1, -1, 0) for number in numbers]
        for x, (low, _) in self._whole.bounds().items():
            if low >= 0 and x in self._whole.seams:
                choices[self._whole.seams.index(x)] = (1, 0)
        ordered = sorted(product(*choices), key=lambda sides: sides.count(0))
        return [dict(enumerate(sides)) for sides in ordered]

    def _is_settled(self) -> bool:
        """A strict optimum of a convex problem is its only one, and inequalities ask no more."""
        return bool(self._found.convex and self._optional and self._listing.has_strict_optimum)

    def _active_sets(self, piece: Model) -> Iterator[list[int]]:
        """With one more than there are variables, a set matters only as a degenerate corner."""
        equalities: list[int] = []
        for i, equality in enumerate(self._question.equalities):
            if equality and not self._are_dependent([piece.c[j] for j in (*equalities, i)]):
                equalities.append(i)
        for count in range(max(len(self._x) + 1 - len(equalities), 0) + 1):
            for chosen in combinations(self._optional, count):
                yield sorted([*equalities, *chosen])

    def _are_dependent(self, functions: Sequence[Expr]) -> bool:
        """Whether the gradient of a linear one among these is made of the other linear ones'."""
        linear = list(filter(is_linear, functions))
        return bool(linear and sp.Matrix(linear).jacobian(self._x).expand().rank() < len(linear))

    def _take(self, piece: Model, active: list[int]) -> None:
        """Solve one case. On a seam, the seam is one more equality."""
        held = [piece.c[i] for i in active]
        dependent = self._are_dependent(held)
        if dependent and len(active) > len(self._x):
            return
        for number, side in (piece.sides or {}).items():
            if side == 0 and not self._are_dependent([*held, piece.seams[number]]):
                held.append(piece.seams[number])
        outcomes: list[Line] = []
        try:
            is_regular = dependent or all(map(is_linear, held))
            if dependent:
                outcomes.append(("their gradients are dependent, so other cases cover this",))
            elif len(held) <= len(self._x):
                outcomes += self._stationary(piece, active, held)
            irregular = [] if is_regular else self._irregular(piece, held)
            if not outcomes and len(held) <= len(self._x):
                outcomes.append(("no multipliers exist" if irregular else "no solution",))
            outcomes += irregular
        except Unsolved, NotImplementedError, sp.polys.polyerrors.BasePolynomialError:
            self._found.gaps.append(UNSOLVED)
            outcomes.append(("not solved in closed form",))
        if outcomes:
            assumption = self._assumption(piece, active)
            self._found.cases.append(Case(assumption, tuple(dict.fromkeys(outcomes))))

    def _assumption(self, piece: Model, active: list[int]) -> Line:
        write = self._notation
        parts = [
            write.relation(write.constraint(i) if i in active else self._multipliers[i], "=", 0)
            for i in self._optional
        ]
        for number, side in (piece.sides or {}).items():
            parts.append(write.relation(piece.seams[number], "=><"[side], 0))
        return tuple(parts)

    def _stationary(self, piece: Model, active: list[int], held: list[Expr]) -> list[Line]:
        weights = [self._multipliers[i] for i in active]
        weights += [sp.Dummy(real=True) for _ in held[len(active) :]]
        lagrangian = piece.f - sum(w * c for w, c in zip(weights, held, strict=True))
        equations = [lagrangian.diff(x) for x in self._x] + held
        inactive = {m: sp.S.Zero for m in self._multipliers if m not in weights}
        return [
            outcome
            for found in self._solver.solve(equations)
            for outcome in self._judge(
                piece,
                found._replace(values=found.values | inactive),
                equations,
                [*self._x, *weights, *inactive],
            )
        ]

    def _irregular(self, piece: Model, held: list[Expr]) -> list[Line]:
        """Where the gradients of the constraints are dependent, an optimum needs no multipliers."""
        jacobian, rows = sp.Matrix(held).jacobian(self._x), list(range(len(held)))
        equations = held + [
            jacobian.extract(rows, list(columns)).det(method="berkowitz")
            for columns in combinations(range(len(self._x)), len(held))
        ]
        return [
            outcome
            for found in self._solver.solve(equations)
            for outcome in self._judge(piece, found, equations, self._x)
        ]

    def _judge(
        self, piece: Model, solution: Solution, equations: list[Expr], unknowns: list[Expr]
    ) -> list[Line]:
        """List what a solution holds that is wanted, and say what became of it."""
        if any(each.has(sp.nan, sp.zoo) for each in solution.values.values()):
            return []
        described, is_family = self._described(solution), bool(free_in(solution, self._x))
        regular = len(unknowns) > len(self._x) or not piece.c
        inner, ends, thorough = self._members(piece, solution, unknowns)
        members = [(at, False) for at in ends] + [(at, is_family) for at in inner]
        wanted, faults = self._sifted(piece, members, equations)
        # A single guess that passes may be all that the family has of real, feasible points.
        settled, listed = thorough or len(wanted) > 1, False
        for at, within in wanted:
            family = plain(described) if solution.periods or (within and settled) else ""
            before = len(self._found.points)
            if fault := self._listing.add(piece, at, family):
                faults.append(fault)
                thorough = settled = thorough and not within
                continue
            listed = True
            self._found.infinite |= bool(family)
            if within and len(self._found.points) > before:
                break
        if listed and settled:
            return [(*described, "a candidate" if regular else "a candidate, though irregular")]
        if not thorough:
            self._found.gaps.append("A family of solutions was tried at a few points only.")
            return [(*described, "not settled")]
        if is_family and faults and regular:
            return [(*described, "rejected: each is infeasible, or has a wrong sign")]
        return [(*described, *faults[0])] if faults and regular else []

    def _members(self, piece: Model, solution: Solution, unknowns: list[Expr]) -> Samples:
        formulas = solution.formulas(unknowns)
        all_alike = not (solution.periods and piece.c + piece.seams)
        if not free_in(solution, unknowns):
            return Samples([], [formulas], all_alike)
        signed = [m for m in self._multipliers if m in formulas]
        tests = [*piece.c, *piece.seams, *(g.expression for g in piece.guards), *signed]
        inner, ends, sure = samples(solution, unknowns, tests)
        # Where only the multipliers are free, the search for irregular points has the same point.
        sure = sure or not free_in(solution, self._x) or self._fails_throughout(piece, formulas)
        return Samples(inner, ends, all_alike and sure)

    def _sifted(
        self, piece: Model, members: Sequence[Member], equations: list[Expr]
    ) -> tuple[list[Member], list[Line]]:
        """Those that are feasible and have the right signs, and what is wrong with the others."""
        wanted: list[Member] = []
        faults: list[Line] = []
        for at, within in members:
            if not self._solves(piece, at, equations):
                continue
            if fault := self._fault(piece, at):
                faults.append(fault)
            elif (at, within) not in wanted:
                wanted.append((at, within))
            if sum(within for _, within in wanted) >= SAMPLES:
                break
        return wanted, faults

    def _fails_throughout(self, piece: Model, formulas: Values) -> bool:
        wanted = [piece.c[i] for i in self._optional]
        wanted += [self._sign * self._multipliers[i] for i in self._optional]
        positive = [g.expression for g in piece.guards if g.relation == ">"]
        positive += [side * piece.seams[n] for n, side in (piece.sides or {}).items() if side]
        positive += [g.expression**2 for g in piece.guards if g.relation == "!="]
        return any(sp.S(each.xreplace(formulas)).is_negative for each in wanted) or any(
            sp.S(each.xreplace(formulas)).is_nonpositive for each in positive
        )

    def _solves(self, piece: Model, at: Values, equations: list[Expr]) -> bool:
        """Whether it is a real point of this piece, and not one that the algebra made up."""
        sides = (piece.sides or {}).items()
        return (
            all(math.isfinite(value(each)) for each in at.values())
            and all(guard.holds(at) for guard in piece.guards)
            and all(np.sign(value(piece.seams[n], at)) == side for n, side in sides)
            and all(value(each, at) == 0 for each in equations)
        )

    def _fault(self, piece: Model, at: Values) -> Line:
        write = self._notation
        for i, c in enumerate(piece.c):
            if value(c, at) < 0 or (value(c, at) and i not in self._optional):
                return "infeasible:", write.number(write.constraint(i), c, at, decimal=False)
        for multiplier in (self._multipliers[i] for i in self._optional):
            if multiplier in at and self._sign * value(at[multiplier]) < 0:
                return "wrong sign:", write.relation(multiplier, "<" if self._sign > 0 else ">", 0)
        return ()

    def _described(self, solution: Solution) -> Line:
        write, periods = self._notation, dict(solution.periods)
        parts: list[Written] = []
        for unknown in (*self._x, *self._multipliers):
            formula = solution.values.get(unknown)
            if formula is None or (formula == 0 and unknown in self._multipliers):
                continue
            if unknown in periods:
                turns = sp.Symbol(f"k{self._x.index(unknown) + 1}" if len(periods) > 1 else "k")
                parts.append(write.relation(unknown, "=", formula + turns * periods[unknown]))
            elif formula.is_number:
                parts.append(write.number(write.name(unknown), formula, {}, decimal=False))
            else:
                parts.append(write.relation(unknown, "=", sp.cancel(formula)))
        parts += [write.relation(each, "=", 0) for each in solution.relations]
        used = {s for each in solution.relations for s in each.free_symbols}
        free = [write.name(x) for x in self._x if x not in solution.values and x not in used]
        words = "for any admissible" if self._optional or self._whole.seams else "for any"
        return (*parts, words, *free) if free else tuple(parts)
