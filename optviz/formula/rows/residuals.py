"""The residuals of a function whose sums over the rows add up squares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Matrix, Vector
from optviz.core.squares import SumOfSquares
from optviz.formula.evaluation.compiled import CompiledFunction
from optviz.formula.evaluation.program import Operation, Program
from optviz.formula.evaluation.squares import Squares, squares_in
from optviz.formula.rows.parts import depending_on, part
from optviz.formula.rows.term import Term


@dataclass(frozen=True)
class Residuals:
    per_row: list[tuple[int, Term, float]]
    """The sum that each belongs to, the residual, and the weight of its square."""
    others: list[tuple[CompiledFunction, float]]
    """Those outside any sum, such as a ridge term's, with their weights."""

    def on_rows(self, rows: NDArray[np.intp]) -> Residuals:
        return replace(self, per_row=[(k, r.on_rows(rows), w) for k, r, w in self.per_row])

    def weighted(self, of_sums: Sequence[float]) -> SumOfSquares:
        """The first weight stays outside as the factor, and the others are relative to it."""
        weights = [weight * of_sums[k] for k, _, weight in self.per_row]
        factor = weights[0]
        terms = [
            (r, math.sqrt(w / factor)) for (_, r, _), w in zip(self.per_row, weights, strict=True)
        ]
        others = [(r, math.sqrt(w / factor)) for r, w in self.others]
        if len(terms) == 1 and not others:
            return SumOfSquares(terms[0][0].each, terms[0][0].gradients, factor)

        def residuals(x: Vector) -> Vector:
            rest = [root * r.value(x) for r, root in others]
            return np.concatenate([*(root * r.each(x) for r, root in terms), rest])

        def jacobian(x: Vector) -> Matrix:
            rest = [root * r.gradient(x) for r, root in others]
            return np.vstack([*(root * r.gradients(x) for r, root in terms), *rest])

        return SumOfSquares(residuals, jacobian, factor)


def residuals_in(outer: CompiledFunction, terms: Sequence[Term], sign: float) -> Residuals | None:
    """`outer` is a function of the unknowns and then of the sum of each term."""
    variables, sums = terms[0].variables, outer.variables[-len(terms) :]
    inner = []
    for term in terms:
        weights = {term.program.inputs[n] for n, each in term.data.items() if (each >= 0).all()}
        either = ((s, squares_in(term.program, s, weights)) for s in (1.0, -1.0))
        if not (signed := next(((s, found) for s, found in either if found), None)):
            return None
        inner.append(signed)
    signs = {name: each[0] for name, each in zip(sums, inner, strict=True)}
    if not (whole := squares_in(_with_squares_for_sums(outer.program, signs), sign)):
        return None
    roots = {slot: sums.index(name) for name, slot in whole.program.inputs.items() if name in sums}
    tangled = depending_on(whole.program, sums)
    per_row, others = [], []
    for slot, weight in zip(whole.slots, whole.weights, strict=True):
        if slot in roots:
            k = roots[slot]
            per_row += [(k, r, weight * w) for r, w in _apart(inner[k][1], terms[k]) if weight * w]
        elif slot in tangled:
            return None
        else:
            others.append((CompiledFunction(part(whole.program, slot), variables), weight))
    return Residuals(per_row, others) if per_row else None


def _apart(squares: Squares, term: Term) -> list[tuple[Term, float]]:
    return [
        (Term(part(squares.program, slot), term.variables, term.data, term.rows), weight)
        for slot, weight in zip(squares.slots, squares.weights, strict=True)
    ]


def _with_squares_for_sums(outer: Program, signs: dict[str, float]) -> Program:
    """With each sum written as plus or minus the square of an input that takes its name."""
    inputs, first, free = dict(outer.inputs), [], outer.slots
    for name in signs.keys() & inputs.keys():
        slot, inputs[name] = inputs[name], free
        if signs[name] > 0:
            first.append(Operation("square", (free,), slot))
            free += 1
        else:
            first += [Operation("square", (free,), free + 1)]
            first += [Operation("negative", (free + 1,), slot)]
            free += 2
    return replace(outer, inputs=inputs, operations=[*first, *outer.operations])
