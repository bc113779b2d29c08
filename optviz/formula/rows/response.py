"""The response and the model, told from the way that a loss is written."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from optviz.core.arrays import Vector
from optviz.formula.evaluation.program import Operation, Program
from optviz.formula.rows.parts import depending_on, part

MOST_TERMS = 2000
"""A sum is taken apart only so far, since shared terms can double at every level."""


class Comparison(NamedTuple):
    """A residual: observed − model."""

    observed: Program
    model: Program


def as_written(term: Program) -> Comparison:
    """The two sides of the (observed − model)² that "observed ~ model" stands for."""
    makers = {operation.slot: operation for operation in term.operations}
    observed, model = makers[makers[term.result].operands[0]].operands
    return Comparison(part(term, observed), part(term, model))


def comparison_in(term: Program, columns: Mapping[str, Vector]) -> Comparison | None:
    """The residual that a loss is a function of, as in |y − m|, if there is just one."""
    makers = {operation.slot: operation for operation in term.operations}
    varying = depending_on(term, term.inputs.keys() - columns.keys())
    of_data = depending_on(term, columns) - varying
    found: dict[int, Comparison] = {}
    waiting, seen = [term.result], set()
    while waiting:
        if (slot := waiting.pop()) in seen or slot not in varying or slot not in makers:
            continue
        seen.add(slot)
        signed = _signed_terms(makers, slot, varying)
        for observed, sign in signed if slot != term.result else ():
            if observed not in of_data:
                continue
            rest = [(each, -sign * own) for each, own in signed if each != observed]
            pair = Comparison(part(term, observed), _added(term, rest))
            if pair.observed.inputs.keys() - pair.model.inputs.keys():
                found.setdefault(observed, pair)
                break
        else:
            waiting += [s for s, _ in signed] if len(signed) > 1 else makers[slot].operands
    return next(iter(found.values())) if len(found) == 1 else None


def counts_in(term: Program, columns: Mapping[str, Vector]) -> Comparison | None:
    """The counts n and the model m of the Poisson loss m − n log m."""
    makers = {operation.slot: operation for operation in term.operations}
    varying = depending_on(term, term.inputs.keys() - columns.keys())
    of_data = depending_on(term, columns) - varying
    terms = _signed_terms(makers, term.result, varying)
    for slot, sign in terms:
        if slot not in makers or makers[slot].primitive != "*":
            continue
        for counts, other in permutations(makers[slot].operands):
            if counts in of_data and other in makers and makers[other].primitive == "log":
                model = makers[other].operands[0]
                wanted = {
                    (each, -sign * own) for each, own in _signed_terms(makers, model, varying)
                }
                if wanted <= set(terms):
                    return Comparison(part(term, counts), part(term, model))
    return None


def divisor_in(term: Program, columns: Mapping[str, Vector]) -> Program | None:
    """The s of (r/s)², r²/s², |r/s| or |r|/s, if it is made of columns alone."""
    makers = {operation.slot: operation for operation in term.operations}
    of_data = depending_on(term, columns) - depending_on(term, term.inputs.keys() - columns.keys())

    def operands(slot: int | None, *primitives: str) -> tuple[int | None, ...]:
        maker = None if slot is None else makers.get(slot)
        return maker.operands if maker and maker.primitive in primitives else (None, None)

    divisor = operands(operands(term.result, "square", "abs")[0], "/")[1]
    above, below = operands(term.result, "/")
    if operands(above, "abs")[0] is not None:
        divisor = below
    elif operands(above, "square")[0] is not None:
        divisor = operands(below, "square")[0]
    return part(term, divisor) if divisor is not None and divisor in of_data else None


def outermost_column(term: Program, columns: Mapping[str, Vector]) -> str:
    """The column that is fewest operations away from the result, as a loss's labels are."""
    makers = {operation.slot: operation for operation in term.operations}
    varying = depending_on(term, term.inputs.keys() - columns.keys())
    waiting, seen = deque([term.result]), set()
    while waiting:
        if (slot := waiting.popleft()) not in varying:
            if names := list(part(term, slot).inputs):  # the y of 2y − 1 is as near as that is
                return names[0]
        elif slot in makers and slot not in seen:
            seen.add(slot)
            waiting += makers[slot].operands
    return ""


def _signed_terms(
    makers: Mapping[int, Operation], total: int, varying: set[int]
) -> list[tuple[int, int]]:
    terms: list[tuple[int, int]] = []
    waiting = [(total, 1)]
    while waiting:
        slot, sign = waiting.pop()
        match makers.get(slot) if slot in varying and len(terms) < MOST_TERMS else None:
            case Operation("+", (a, b)):
                waiting += [(b, sign), (a, sign)]
            case Operation("-", (a, b)):
                waiting += [(b, -sign), (a, sign)]
            case Operation("negative", (a,)):
                waiting.append((a, -sign))
            case _:
                terms.append((slot, sign))
    return terms


def _added(program: Program, signed: list[tuple[int, int]]) -> Program:
    total = program.slots
    longer = replace(
        program, constants={**program.constants, total: 0.0}, operations=list(program.operations)
    )
    for slot, sign in signed:
        longer.operations.append(Operation("+" if sign > 0 else "-", (total, slot), total + 1))
        total += 1
    return part(longer, total)
