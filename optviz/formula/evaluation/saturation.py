"""Which variables a formula sees through an exponential that has vanished or overwhelms it."""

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


def _exponent(primitive: str, operands: list[float]) -> float:
    if primitive in _EXPONENTIALS:
        return operands[0]
    if primitive == "tanh":
        return 2 * operands[0]
    if primitive == "power" and operands[0] > 0:
        return operands[1] * math.log(operands[0])
    return 0.0
