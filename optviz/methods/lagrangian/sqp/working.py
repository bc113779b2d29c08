"""The arithmetic of an SQP iteration, line by line."""

import math

import numpy as np

from optviz.core.arrays import Vector, dot, norm
from optviz.core.problem import Problem
from optviz.core.working import Worked, carried, computed, decided, evaluated, given, remark
from optviz.methods.lagrangian.sqp.hessians import DAMPING, Curvature, Update
from optviz.methods.lagrangian.sqp.linearisation import Linearisation, Values
from optviz.methods.lagrangian.sqp.saddles import Descent
from optviz.methods.lagrangian.sqp.search import MARGIN, REACH, SUFFICIENT, MeritSearch, Trial


def start(problem: Problem, at: Values) -> list[Worked]:
    note = "here f is minus your objective" if problem.maximize else ""
    return [
        given("start", "x⁺", at.x, "the start"),
        evaluated("start", "f(x⁺)", at.f, note),
        *([evaluated("start", "c(x⁺)", at.c)] if len(at.c) else []),
    ]


def nudge(to: Linearisation) -> list[Worked]:
    return [given("start", "x⁺", to.x, "a point beside the start that has gradients")]


def restart(here: Linearisation, said: str) -> list[Worked]:
    return [
        carried("restart", "x", here.x, "x⁺"),
        remark("restart", said),
        computed("restart", "x⁺", "x", here.x),
    ]


def leave(here: Linearisation, descent: Descent) -> list[Worked]:
    return [
        carried("done", "x", here.x, "x⁺"),
        given("done", "d", descent.d, "along the eigenvector in which L curves down most"),
        computed("done", "x⁺", "x + d", descent.to.x),
    ]


def programme(search: MeritSearch, b: Curvature, earlier_weights: Vector | None) -> list[Worked]:
    """The QP, its answer, and the merit function that the answer leads to."""
    here, answer = search.here, search.answer
    lines = [
        carried("qp", "x", here.x, "x⁺"),
        evaluated("qp", "f(x)", here.f),
        computed("qp", "g", "grad(x)", here.g),
    ]
    if len(here.c):
        lines.append(computed("qp", "c", "c(x)", here.c))
        lines.append(computed("qp", "A", "jacobian(x)", here.a, "a row for each constraint"))
    lines += _matrix(search, b)
    if not len(here.c):
        return [
            *lines,
            given("qp", "d", answer.d, "the QP's answer, at which Bd = −g"),
            computed("weights", "φ", "f(x)", search.merit),
            computed("weights", "D", "dot(g, d)", search.slope, "the predicted change in φ"),
        ]
    line = "qp" if answer.prices is None else "elastic"
    name = "the QP" if answer.prices is None else "the elastic QP"
    return [
        *lines,
        given(line, "d", answer.d, f"{name}'s answer"),
        given(line, "λ", answer.multipliers, "its multipliers, at which g + Bd = Aᵀλ"),
        *_merit(search, earlier_weights),
    ]


def _matrix(search: MeritSearch, b: Curvature) -> list[Worked]:
    here = search.here
    if b.origin == "learnt":
        return [carried("qp", "B", b.matrix, "B⁺")]
    if b.origin == "identity":
        return [given("start", "B", b.matrix, "the first guess")]
    if b.hessian is None:
        if not norm(here.g * here.sizes):
            return [given("start", "B", b.matrix, "a first guess, as g = 0 suggests no size")]
        return [
            given("start", "u", here.sizes, "the sizes of the variables"),
            computed("start", "B", "norm(u * g) * diag(1 / u**2)", b.matrix, "the first guess"),
        ]
    assert b.multipliers is not None
    symbol = "B" if b.origin == "exact" else "W"
    lines, formula = list[Worked](), "hessian(x)"
    for i in np.flatnonzero(search.evaluator.curved & (b.multipliers != 0)).tolist():
        hessian = search.evaluator.problem.constraints[i].function.hessian(here.x)
        lines.append(given("hessian", f"C{i + 1}", hessian, f"the Hessian of constraint {i + 1}"))
        formula += f" - λ⁻[{i + 1}] * C{i + 1}"
    if lines:
        note = "the last QP's multipliers, or at first a least-squares estimate"
        lines.append(given("hessian", "λ⁻", b.multipliers, note))
    lines.append(evaluated("hessian", "hessian(x)", search.evaluator.problem.hessian(here.x)))
    lines.append(computed("hessian", symbol, formula, b.hessian, "the Hessian of the Lagrangian"))
    if b.stiffness is not None:
        lines.append(given("hessian", "ρ", b.stiffness, "enough to make B positive definite"))
        lines.append(computed("hessian", "B", "W + Aᵀ @ diag(ρ) @ A", b.matrix))
    elif b.origin == "reflected":
        lines.append(given("hessian", "B", b.matrix, "W, with its eigenvalues made positive"))
    return lines


def _merit(search: MeritSearch, earlier: Vector | None) -> list[Worked]:
    problem, answer, weights = search.evaluator.problem, search.answer, search.weights
    least = f"{MARGIN} * abs(λ)"
    if answer.prices is not None:
        lines = [given("elastic", "μ", weights, "the prices at which it broke the constraints")]
    elif earlier is None:
        lines = [computed("weights", "μ", least, weights)]
    else:
        lines = [
            carried("weights", "μ⁻", earlier, "μ"),
            computed("weights", "μ", f"max({least}, (μ⁻ + {least}) / 2)", weights),
        ]
    lines.append(computed("weights", "v", _violations(problem, "c"), search.here.v))
    lines.append(computed("weights", "φ", "f(x) + dot(μ, v)", search.merit))
    formula = "dot(g, d) - dot(μ, v)"
    if answer.v is not None:
        lines.append(given("elastic", "w", answer.v, "by how much it broke each"))
        formula += " + dot(μ, w)"
    return [*lines, computed("weights", "D", formula, search.slope, "the predicted change in φ")]


def _violations(problem: Problem, c: str) -> str:
    kinds = problem.equalities.tolist()
    if len(set(kinds)) == 1:
        return f"abs({c})" if kinds[0] else f"max(0, -{c})"
    entries = [
        f"abs({c}[{i}])" if kind else f"max(0, -{c}[{i}])" for i, kind in enumerate(kinds, 1)
    ]
    return f"[{', '.join(entries)}]"


def trial(search: MeritSearch, tried: Trial) -> list[Worked]:
    """One trial point z, and whether it is accepted."""
    at, line = tried.at, "search" if tried.correction is None else "correct"
    if tried.correction is None:
        lines = [_alpha(search, tried), computed(line, "z", "x + α * d", at.x)]
    elif tried.alpha == 1:
        note = "the change in the QP's answer when c(z) − Ad takes the place of c"
        lines = [given(line, "e", tried.correction, note), computed(line, "z", "x + d + e", at.x)]
    else:
        lines = [_alpha(search, tried), computed(line, "z", "x + α * d + α**2 * e", at.x)]
    if tried.merit == math.inf:
        return [*lines, remark(line, "A function or its gradient is undefined at z, so reject it.")]
    lines.append(evaluated(line, "f(z)", at.f))
    if len(at.c):
        lines.append(computed(line, "c⁺", "c(z)", at.c))
        lines.append(computed(line, "v⁺", _violations(search.evaluator.problem, "c⁺"), at.v))
    lines.append(computed(line, "φ⁺", "f(z) + dot(μ, v⁺)" if len(at.c) else "f(z)", tried.merit))
    if tried.strays:
        limit = given(line, "limit", search.allowed(), "v, and half of each constraint's size")
        return [*lines, limit, decided(line, "v⁺ <= limit", False, "so reject z")]
    is_enough = tried.merit <= search.merit + SUFFICIENT * tried.alpha * search.slope
    outcome = "so accept z" if is_enough else "so reject z"
    if not is_enough and tried.merit <= search.target(tried.alpha):
        outcome = "but only by rounding, so accept z"
    return [*lines, decided(line, f"φ⁺ <= φ + {SUFFICIENT} * α * D", is_enough, outcome)]


def _alpha(search: MeritSearch, tried: Trial) -> Worked:
    place = next(i for i, each in enumerate(search.trials) if each is tried)
    if place == 0:
        limited = f"so that no variable changes by more than {REACH:g} times its size"
        return given("search", "α", tried.alpha, "the full step" if tried.alpha == 1 else limited)
    last = search.trials[place - 1]
    if tried.alpha in (last.alpha * 0.5, last.alpha * 0.1):
        share = 2 if tried.alpha == last.alpha * 0.5 else 10
        return computed("search", "α", f"α / {share}", tried.alpha, "the limit of one cut")
    note = "where the parabola through φ, D and φ⁺ is least"
    return computed("search", "α", "-D * α**2 / (2 * (φ⁺ - φ - α * D))", tried.alpha, note)


def move(search: MeritSearch, new: Linearisation, update: Update | None) -> list[Worked]:
    lines = [*trial(search, search.trials[-1]), computed("move", "x⁺", "z", new.x)]
    return lines if update is None else [*lines, *_update(search, new, update)]


def _update(search: MeritSearch, new: Linearisation, update: Update) -> list[Worked]:
    s, y, theta, r, updated = update.s, update.y, update.theta, update.r, update.b
    if updated is None:
        return [computed("update", "B⁺", "B", search.b, "the update is lost in rounding")]
    bs = search.b @ s
    lines = [computed("update", "s", "x⁺ - x", s), computed("update", "g⁺", "grad(x⁺)", new.g)]
    if search.answer.multipliers[search.evaluator.curved].any():
        lines.append(computed("update", "A⁺", "jacobian(x⁺)", new.a))
        lines.append(computed("update", "y", "g⁺ - g - (A⁺ - A)ᵀ @ λ", y, "the change in ∇L"))
    else:
        lines.append(computed("update", "y", "g⁺ - g", y, "the change in ∇L"))
    lines += [
        evaluated("update", "B @ s", bs),
        evaluated("update", "dot(s, B @ s)", dot(s, bs)),
        evaluated("update", "dot(s, y)", dot(s, y)),
        decided(
            "update",
            f"dot(s, y) >= {DAMPING} * dot(s, B @ s)",
            theta == 1,
            "so no damping is needed" if theta == 1 else "so damp the update",
        ),
    ]
    if theta == 1:
        lines.append(computed("update", "r", "y", r))
    else:
        formula = f"{1 - DAMPING} * dot(s, B @ s) / (dot(s, B @ s) - dot(s, y))"
        lines.append(computed("update", "θ", formula, theta))
        lines.append(computed("update", "r", "θ * y + (1 - θ) * (B @ s)", r))
    formula = "B - outer(B @ s, B @ s) / dot(s, B @ s) + outer(r, r) / dot(s, r)"
    return [*lines, computed("update", "B⁺", formula, updated)]
