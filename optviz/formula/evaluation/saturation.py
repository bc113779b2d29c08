"""What a formula's value hides: an exponential that has vanished or overwhelms it, or a pole."""

import math
from collections.abc import Sequence

from optviz.formula.evaluation.program import Program

FAR = 20.0
"""An exponent of this size leaves a change in it below the ninth digit."""
_EXPONENTIALS = ("exp", "expm1", "softplus", "sinh", "cosh")


def saturating(program: Program, values: Sequence[float]) -> set[int]:
    """The slots on which any such exponent depends, given the value of every slot."""
    slots: set[int] = set()
    for primitive, operands, slot in reversed(program.operations):
        if slot in slots:
            slots.update(operands)
        elif abs(_exponent(primitive, [float(values[each]) for each in operands])) > FAR:
            slots.add(operands[-1])
    return slots


def has_pole(program: Program, values: Sequence[float]) -> bool:
    """Whether an operation that counts fails on a zero. The result may be finite all the same."""
    slots = {program.result}
    for primitive, operands, slot in reversed(program.operations):
        if slot not in slots:
            continue
        if primitive == "if":
            slots.add(operands[1 if values[operands[0]] else 2])
            continue
        slots.update(operands)
        if not math.isfinite(values[slot]):
            given = [values[each] for each in operands]
            if 0 in given and all(map(math.isfinite, given)):
                return True
    return False


def _exponent(primitive: str, operands: list[float]) -> float:
    if primitive in _EXPONENTIALS:
        return operands[0]
    if primitive == "tanh":
        return 2 * operands[0]
    if primitive == "power" and operands[0] > 0:
        return operands[1] * math.log(operands[0])
    return 0.0
