"""A program written out as one Python function, in which the slot numbered 7 is called w7."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Vector
from optviz.formula.evaluation.primitives import ON_ARRAYS, ON_FLOATS, PRIMITIVES
from optviz.formula.evaluation.program import Operation, Program

DEEPEST = 12
"""How many brackets deep a line may go. Python limits the nesting, and a sum may be very long."""
MOST_HESSIAN_TERMS = 150
"""With more products than this, a Hessian takes longer to compile than a run is likely to save."""
_PLACES = {
    name: [int(place) for place in re.findall(r"{(\d)}", primitive.code)]
    for name, primitive in PRIMITIVES.items()
}
"""Which operands each primitive's code mentions, and how often."""


class Code:
    """One generated function, runnable on floats (quick) or on arrays (never raises)."""

    def __init__(
        self, program: Program, positions: dict[int, int], result: str, more: Sequence[str] = ()
    ) -> None:
        ending = [*more, f"return {result}"]
        wanted = set(map(int, re.findall(r"\bw(\d+)", " ".join(ending))))
        inputs = [f"w{slot} = x[{position}]" for slot, position in positions.items()]
        lines = ["def run(x):", *inputs, *_assignments(program.operations, wanted), *ending]
        code = compile("\n ".join(lines), "<formula>", "exec")

        def bound(functions: dict[str, Any], number: type) -> Any:
            constants = {f"w{slot}": number(value) for slot, value in program.constants.items()}
            namespace = {"__builtins__": {}, **functions, **constants}
            exec(code, namespace)
            return namespace["run"]

        self.on_floats = bound(ON_FLOATS, float)
        self._on_arrays = bound(ON_ARRAYS, np.float64)

    def at(self, x: Vector) -> Any:
        try:
            return self.on_floats(x.tolist())
        except ArithmeticError, ValueError:
            return self.over(x)

    def over(self, points: Any) -> Any:
        with np.errstate(all="ignore"):
            return self._on_arrays(points)


def _assignments(operations: Sequence[Operation], wanted: set[int]) -> list[str]:
    """A line for each `wanted` slot and each that is used twice. The rest are written in place."""
    uses = Counter([op.operands[i] for op in operations for i in _PLACES[op.primitive]])
    waiting: dict[int, tuple[str, int]] = {}
    lines = []
    for primitive, operands, slot in operations:
        texts, depth = [], 1
        for operand in operands:
            text, below = waiting.pop(operand, (f"w{operand}", 0))
            texts.append(text)
            if below >= depth:
                depth = below + 1
        text = PRIMITIVES[primitive].code.format(*texts)
        if uses[slot] == 1 and slot not in wanted and depth < DEEPEST:
            waiting[slot] = f"({text})", depth
        else:
            lines.append(f"w{slot} = {text}")
    return lines


def backward_sweep(
    program: Program, positions: dict[int, int], edges: Sequence[tuple[int, int, str]]
) -> Code:
    """The partial derivatives by the inputs. An edge is a slot, its operand and the slope."""
    adjoints, lines = _adjoints(program, edges)
    partials = [f"0.0 + {adjoints.get(slot, 0.0)}" for slot in positions]  # never −0
    return Code(program, positions, as_tuple(partials), lines)


class Entries(NamedTuple):
    """Code for the entries of a matrix that may be other than zero."""

    places: NDArray[np.intp]
    """Where they go, counting along the rows."""
    code: Code


def written_hessian(
    program: Program,
    positions: dict[int, int],
    edges: Sequence[tuple[int, int, str]],
    bends: Sequence[tuple[int, int, int, str]],
    size: int,
) -> Entries | None:
    """None if it would be long. A bend is a slot, two operands and the derivative by both."""
    adjoints, lines = _adjoints(program, edges)
    wanted = {operand for _, *operands, _ in bends for operand in operands}
    for slot, operand, _ in reversed(edges):
        if slot in wanted:
            wanted.add(operand)
    gradients = {slot: {position: "1"} for slot, position in positions.items()}
    for slot, operand, slope in edges:
        if slot in wanted:
            gradient = gradients.setdefault(slot, {})
            for i, partial in gradients.get(operand, {}).items():
                term = _product(slope, partial)
                if i in gradient or term != partial:
                    lines.append(f"d{slot}_{i} = {gradient.get(i, 0.0)} + {term}")
                    term = f"d{slot}_{i}"
                gradient[i] = term
            if len(lines) > 2 * MOST_HESSIAN_TERMS:
                return None
    terms = [
        (i, j, _product(adjoints[slot], bend, by_i, by_j))
        for slot, left, right, bend in bends
        if slot in adjoints
        for i, by_i in gradients.get(left, {}).items()
        for j, by_j in gradients.get(right, {}).items()
        if i <= j
    ]
    if len(terms) > MOST_HESSIAN_TERMS:
        return None
    sums: dict[tuple[int, int], str] = {}
    for i, j, term in terms:
        sums[i, j] = f"{sums.get((i, j), 0.0)} + {term}"
    lines += [f"h{i}_{j} = {total}" for (i, j), total in sums.items()]
    names = {place: f"h{i}_{j}" for i, j in sums for place in (i * size + j, j * size + i)}
    code = Code(program, positions, as_tuple(list(names.values())), lines)
    return Entries(np.array(list(names), np.intp), code)


def _product(*factors: str) -> str:
    kept = [each if each.isidentifier() else f"({each})" for each in factors if each != "1"]
    return " * ".join(kept) or "1"


def _adjoints(
    program: Program, edges: Sequence[tuple[int, int, str]]
) -> tuple[dict[int, str], list[str]]:
    """What each slot's adjoint is called, and the lines that compute them."""
    adjoints, lines = {program.result: "1.0"}, []
    for slot, operand, slope in reversed(edges):
        if slot not in adjoints:
            continue
        term = adjoints[slot] if slope == "1" else f"{adjoints[slot]} * ({slope})"
        if operand in adjoints:
            term = f"{adjoints[operand]} + {term}"
        elif slope == "1":  # a sum hands its adjoint on as it is
            adjoints[operand] = term
            continue
        lines.append(f"a{operand} = {term}")
        adjoints[operand] = f"a{operand}"
    return adjoints, lines


def filled(template: str, operation: Operation) -> str:
    return template.format(*[f"w{slot}" for slot in operation.operands])


def as_tuple(items: Sequence[str]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"
