"""The arithmetic of the variable-metric loop, in the steps that a student would write.

An update's lines may use H, s and y. They end with H⁺, which the method has already made.
"""

from collections.abc import Iterator

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, outer
from optviz.core.problem import Scale
from optviz.core.working import Worked, computed, decided, evaluated, given, remark
from optviz.methods.variable_metric.metric import Metric, Origin

type Lines = Iterator[Worked]
TOO_LARGE = "H has too many entries to keep for every iteration"


def first_metric(h: Matrix | None, origin: Origin, scale: Scale | None) -> Lines:
    if h is None:
        yield remark("start", TOO_LARGE)
    elif origin is Origin.DIAGONAL and scale:
        yield given("start", "w", scale.variables, "the variables' sizes")
        yield given("start", "F", scale.f, "how much f changes over them")
        yield computed("start", "D", "diag(w**2) / F", h)
        yield computed("start", "H", "D", h)
    else:
        notes = {Origin.CARRIED: "learnt on the last subproblem", Origin.GIVEN: "the option h0"}
        yield given("start", "H", h, notes.get(origin, "the identity"))


def changes(s: Vector, y: Vector) -> Lines:
    yield computed("move", "s", "x⁺ - x", s)
    yield computed("move", "y", "g⁺ - g", y)


def bfgs(h: Matrix, s: Vector, y: Vector, new: Metric) -> Lines:
    yield from _curvature(s, y)
    if new.origin is Origin.UPDATED:
        v = np.eye(len(s)) - outer(y, s) / dot(s, y)
        yield given("update", "I", np.eye(len(s)))
        yield computed("update", "V", "I - outer(y, s) / dot(s, y)", v)
        yield evaluated("update", "Vᵀ @ H @ V", v.T @ h @ v)
        yield evaluated("update", "outer(s, s) / dot(s, y)", outer(s, s) / dot(s, y))
    yield _result("Vᵀ @ H @ V + outer(s, s) / dot(s, y)", new)


def dfp(h: Matrix, s: Vector, y: Vector, new: Metric) -> Lines:
    yield from _curvature(s, y)
    if new.origin is Origin.UPDATED:
        yield from expected_curvature(h, y)
        yield evaluated("update", "outer(s, s) / dot(s, y)", outer(s, s) / dot(s, y))
        yield _projected_out(h, y)
    yield _result(f"H + outer(s, s) / dot(s, y) - {_PROJECTED_OUT}", new)


def switch(h: Matrix, s: Vector, y: Vector, new: Metric) -> Lines:
    is_too_small = dot(s, y) >= dot(y, h @ y)
    yield evaluated("update", "dot(s, y)", dot(s, y))
    yield from expected_curvature(h, y)
    choice = "so use BFGS" if is_too_small else "so use DFP"
    yield decided("update", "dot(s, y) >= dot(y, H @ y)", is_too_small, choice)
    yield from (bfgs if is_too_small else dfp)(h, s, y, new)


def rank_one(h: Matrix, s: Vector, y: Vector, new: Metric) -> Lines:
    u = s - h @ y
    yield evaluated("update", "H @ y", h @ y)
    yield computed("update", "u", "s - H @ y", u)
    yield evaluated("update", "dot(u, y)", dot(u, y))
    if new.origin is Origin.UPDATED:
        yield evaluated("update", "outer(u, u) / dot(u, y)", outer(u, u) / dot(u, y))
    yield _result("H + outer(u, u) / dot(u, y)", new)


def projection(h: Matrix, y: Vector, new: Metric) -> Lines:
    yield from expected_curvature(h, y)
    if new.origin is Origin.UPDATED:
        yield _projected_out(h, y)
    yield _result(f"H - {_PROJECTED_OUT}", new)


def huang(h: Matrix, s: Vector, y: Vector, new: Metric, rho: float, u: Vector, v: Vector) -> Lines:
    """Earlier lines must give the five parameters."""
    added, removed = "τ * outer(s, u) / dot(u, y)", "outer(H @ y, v) / dot(v, y)"
    yield evaluated("update", "H @ y", h @ y)
    yield evaluated("update", "Hᵀ @ y", h.T @ y)
    if rho:
        yield computed("update", "u", "c_1 * s + c_2 * (Hᵀ @ y)", u)
        yield evaluated("update", "dot(u, y)", dot(u, y))
    yield computed("update", "v", "k_1 * s + k_2 * (Hᵀ @ y)", v)
    yield evaluated("update", "dot(v, y)", dot(v, y))
    if new.origin is Origin.UPDATED:
        if rho:
            yield evaluated("update", added, rho * outer(s, u) / dot(u, y))
        yield evaluated("update", removed, outer(h @ y, v) / dot(v, y))
    yield _result(f"H + {added} - {removed}" if rho else f"H - {removed}", new)


def expected_curvature(h: Matrix, y: Vector) -> Lines:
    yield evaluated("update", "H @ y", h @ y)
    yield evaluated("update", "dot(y, H @ y)", dot(y, h @ y))


_PROJECTED_OUT = "outer(H @ y, H @ y) / dot(y, H @ y)"


def _projected_out(h: Matrix, y: Vector) -> Worked:
    return evaluated("update", _PROJECTED_OUT, outer(h @ y, h @ y) / dot(y, h @ y))


def _curvature(s: Vector, y: Vector) -> Lines:
    yield evaluated("update", "dot(s, y)", dot(s, y))
    yield decided("update", "dot(s, y) > 0", dot(s, y) > 0)


def _result(formula: str, new: Metric) -> Worked:
    if new.origin is Origin.KEPT:
        return computed("update", "H⁺", "H", new.h, f"no update, since {new.reason}")
    return computed("update", "H⁺", formula, new.h)
