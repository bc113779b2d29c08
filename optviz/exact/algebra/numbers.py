"""The values of exact expressions, with a zero told from a small number."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

type Expr = Any
type Values = Mapping[Expr, Expr]

COARSE, FINE = 40, 70
"""What differs between evaluations to so many digits is only the rounding of a zero."""


@lru_cache(maxsize=4096)
def _decimal(number: Expr, digits: int) -> Expr:
    if number.is_Rational:
        return number
    if isinstance(number, sp.CRootOf):
        return number.eval_approx(digits)
    roots = {root: _decimal(root, digits) for root in number.atoms(sp.CRootOf)}
    return number.xreplace(roots).evalf(digits, maxn=digits)


def value(expression: Expr, at: Values | None = None) -> float:
    """Exactly 0 if it vanishes, and NaN if it is not a real number."""
    found = []
    for digits in (COARSE, FINE):
        decimals = {s: _decimal(at[s], digits) for s in expression.free_symbols if at and s in at}
        try:
            found.append(complex(_decimal(sp.S(expression.xreplace(decimals)), digits)))
        except TypeError, ValueError, ArithmeticError:
            return math.nan
    coarse, fine = found
    if not math.isfinite(abs(fine)):
        return math.nan
    if abs(coarse - fine) > 1e-8 * abs(fine):
        return 0.0 if abs(fine) < 1 else math.nan
    return fine.real + 0.0 if abs(fine.imag) <= 1e-30 * abs(fine) else math.nan


def is_nonnegative(expression: Expr) -> bool:
    """Whether it is provably so wherever it is defined. A real root is never negative."""
    roots = {
        power: sp.Dummy(nonnegative=True)
        for power in expression.atoms(sp.Pow)
        if power.exp.is_Rational and not power.exp.is_Integer and power.free_symbols
    }
    return bool(expression.is_nonnegative or sp.S(expression.xreplace(roots)).is_nonnegative)


def tidy(number: Expr) -> Expr:
    """The shortest of a few ways of writing a number."""
    if number.is_Atom or number.has(sp.CRootOf) or sp.count_ops(number) > 200:
        return number
    if number.is_number and value(number) == 0:
        return sp.S.Zero
    forms = [number, sp.expand(number)]
    if number.is_number and sp.count_ops(forms[1]) < 40:
        forms += [sp.expand(sp.radsimp(forms[1])), sp.simplify(forms[1])]
    return min(forms, key=sp.count_ops)
