"""The gradient and the Hessian as formulas, for reading."""

from functools import lru_cache
from typing import Any

lazy import sympy as sp

from optviz.core.function import Function
from optviz.formula.evaluation.compiled import CompiledFunction
from optviz.formula.evaluation.primitives import PRIMITIVES
from optviz.formula.syntax.latex import name_latex

MOST_OPERATIONS, MOST_VARIABLES = 45, 4


@lru_cache(maxsize=16)
def derivatives(function: Function) -> tuple[str, str] | None:
    """LaTeX for ∇f and ∇²f, or None if they would be too long to read."""
    if not isinstance(function, CompiledFunction):
        return None
    program = function.program
    if len(program.operations) > MOST_OPERATIONS or len(function.variables) > MOST_VARIABLES:
        return None
    symbols = {name: sp.Symbol(f"v{i}", real=True) for i, name in enumerate(function.variables)}
    slots: dict[int, Any] = {slot: symbols[name] for name, slot in program.inputs.items()}
    for slot, value in program.constants.items():
        whole = abs(value) <= 1000 and value == int(value)
        slots[slot] = sp.Integer(int(value)) if whole else sp.Float(value, 4)
    plain = {"abs": sp.Abs, "sign": sp.sign, "side": sp.sign, "max": sp.Max, "min": sp.Min}
    sizes = dict.fromkeys(slots, 1)
    try:
        for primitive, operands, slot in program.operations:
            rule, parts = PRIMITIVES[primitive].rule, [slots[s] for s in operands]
            sizes[slot] = 1 + sum(sizes[s] for s in operands)
            if (
                sizes[slot] > 3 * MOST_OPERATIONS
                or primitive == "if"
                or not (rule or primitive in plain)
            ):
                return None
            slots[slot] = (
                plain[primitive](*parts) if primitive in plain else rule and rule(sp, *parts)
            )
        gradient = sp.Matrix([slots[program.result].diff(symbol) for symbol in symbols.values()])
        hessian = gradient.jacobian(list(symbols.values())).replace(sp.DiracDelta, lambda *_: 0)
    except ValueError, TypeError, ArithmeticError:  # sympy refuses to compare undefined constants
        return None
    names = {symbol: name_latex(name) for name, symbol in symbols.items()}
    settings = {"symbol_names": names, "mat_str": "pmatrix", "mat_delim": "", "ln_notation": True}
    spaced = sp.latex(hessian, **settings).replace(" & ", r" & \quad ")
    return rf"\nabla f = {sp.latex(gradient, **settings)}", rf"\nabla^2 f = {spaced}"
