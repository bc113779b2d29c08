"""What kind of point a solution is. A kind other than "undecided" has been proved."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import sympy as sp

from optviz.exact.algebra.model import Model, is_linear
from optviz.exact.algebra.numbers import Expr, Values, is_nonnegative, value
from optviz.exact.analysis import Kind
from optviz.exact.curvature import Derivatives, kind_of

HIGHEST_ORDER = 8
"""Of the Taylor terms that are tried where the Hessian cannot tell."""
Verdicts = tuple[bool | None, bool | None]
"""Whether it is a minimum, and whether it is a maximum."""


def derivatives_at(piece: Model, at: Values, borders: Sequence[Expr] = ()) -> Derivatives | None:
    """None if any is undefined. `borders` count as further active inequalities."""
    rows = zip(piece.c, piece.question.equalities, strict=True)
    active = [(c, equality) for c, equality in rows if value(c, at) == 0]
    active += [(border, False) for border in borders]
    gradients, hessians = [], []
    for function in (piece.f, *(c for c, _ in active)):
        slopes = [function.diff(x) for x in piece.x]
        gradients.append([value(slope, at) for slope in slopes])
        hessians.append(np.array([[value(s.diff(x), at) for x in piece.x] for s in slopes]))
    if not (np.isfinite(gradients).all() and np.isfinite(np.array(hessians)).all()):
        return None
    return Derivatives(
        np.array(gradients[0]),
        hessians[0],
        np.array(gradients[1:]).reshape(-1, len(piece.x)),
        hessians[1:],
        np.array([equality for _, equality in active], dtype=bool),
        all(is_linear(c) for c, _ in active),
    )


def classify(whole: Model, piece: Model, at: Values, convex: bool) -> tuple[Kind, str]:
    """The kind of a point of this piece, and the reason."""
    maximize = whole.question.maximize
    on_seam = 0 in (piece.sides or {}).values()
    here = None if on_seam else derivatives_at(piece, at)
    verdicts: Verdicts = (None, None)
    if here:
        verdicts = here.is_optimum(1), here.is_optimum(-1)
        kind = kind_of(*verdicts, maximize)
        if kind != "undecided":
            return kind, here.reason(kind)
        if convex and here.multipliers(-1 if maximize else 1) is not None:
            return "maximum" if maximize else "minimum", "the problem is convex"
    elif on_seam:
        verdicts = _on_every_side(whole, piece, at)
        kind = kind_of(*verdicts, maximize)
        if kind != "undecided":
            change = {"minimum": "rises on every side", "maximum": "falls on every side"}
            return kind, f"f {change.get(kind, 'rises one way and falls another')}"
    signs = [_is_global(whole, at, sign) or None for sign in (1, -1)]
    if any(signs):
        kind = kind_of(signs[0], signs[1], maximize)
        return kind, f"f is nowhere {'below' if kind == 'minimum' else 'above'} its value here"
    if here and here.linear and here.equalities.all() and (found := _by_taylor(piece, at, here)):
        return found
    if not here or not here.is_qualified():
        return "undecided", "the tests by derivatives do not apply"
    return "undecided", here.reason("undecided")


def _on_every_side(whole: Model, piece: Model, at: Values) -> Verdicts:
    """A point on kinks is a minimum if it is one of each smooth piece that meets there."""
    sides = dict(piece.sides or {})
    met = [number for number, side in sides.items() if side == 0]
    if whole.steep.intersection(met):
        return None, None
    found = []
    for signs in product((1, -1), repeat=len(met)):
        beside = Model(whole.question, sides | dict(zip(met, signs, strict=True)))
        borders = [sign * beside.seams[number] for number, sign in zip(met, signs, strict=True)]
        here = derivatives_at(beside, at, borders)
        found.append((here.is_optimum(1), here.is_optimum(-1)) if here else (None, None))
    minimum, maximum = (
        False if False in each else (all(each) or None) for each in zip(*found, strict=True)
    )
    return minimum, maximum


def _is_global(whole: Model, at: Values, sign: int) -> bool:
    """Whether sign·(f − f*) is plainly never negative, as a sum of even powers is."""
    if any(each.has(sp.CRootOf) for each in at.values()):
        return False
    rise = sign * (whole.f - whole.f.xreplace(at))
    held = {x: sp.Dummy(nonnegative=True) for x, (low, _) in whole.bounds().items() if low >= 0}
    if is_nonnegative(sp.S(rise.xreplace(held))):
        return True
    shifted = sp.expand(rise.xreplace({x: x + at[x] for x in whole.x}))
    return is_nonnegative(shifted) or is_nonnegative(sp.factor(shifted))


def _by_taylor(piece: Model, at: Values, here: Derivatives) -> tuple[Kind, str] | None:
    """By the first term of f that does not vanish, along curves that keep to the constraints."""
    rows = [[c.diff(x) for x in piece.x] for c in piece.c if value(c, at) == 0]
    tangents = sp.Matrix(rows or [[0] * len(piece.x)]).expand().nullspace()
    t, signs = sp.Dummy(real=True), set()
    for curve in _curves(piece, at, tangents, t):
        along = piece.f.xreplace({x: x + step for x, step in zip(piece.x, curve, strict=True)})
        for order in range(1, HIGHEST_ORDER + 1):
            along = along.diff(t)
            if term := value(along, {**at, t: sp.S.Zero}):
                if math.isnan(term):
                    return None
                signs |= {1, -1} if order % 2 else {1 if term > 0 else -1}
                break
        if len(tangents) == 1 and signs:
            lead = f"the first derivative that is not 0 is of order {order}"
            if order % 2:
                return "saddle", f"{lead}: an inflection"
            return (
                ("minimum", f"{lead}, and positive")
                if term > 0
                else (
                    "maximum",
                    f"{lead}, and negative",
                )
            )
        if len(signs) == 2:
            return "saddle", "the Hessian is singular, but higher terms of f take both signs"
    return None


def _curves(piece: Model, at: Values, tangents: list[Expr], t: Expr) -> Iterator[Expr]:
    """Lines along the axes and the Hessian's flat directions, then slanting lines and parabolas."""
    yield from (t * tangent for tangent in tangents)
    if not 1 < len(tangents) <= 4:
        return
    basis = sp.Matrix.hstack(*tangents)
    reduced = basis.T * sp.hessian(piece.f, piece.x).xreplace(at) * basis
    flat = [] if reduced.has(sp.CRootOf) else [basis * way for way in reduced.nullspace()]
    yield from (t * way for way in flat)
    slopes = [sign * sp.Rational(k, 2) for k in (2, 1, 3, 4) for sign in (1, -1)]
    for power, way, other, slope in product((1, 2), flat, tangents, slopes):
        yield t * way + slope * t**power * other
