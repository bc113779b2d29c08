"""The working of each way to find the step p within a trust region."""

from collections.abc import Callable, Iterator

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, norm
from optviz.core.working import Worked, computed, decided, evaluated, given, remark
from optviz.methods.model_based.subproblem import (
    Proposal,
    enough_residual,
    made_convex,
    newton_step,
    states_within,
    steepest_step,
    to_the_edge,
)

type Lines = Iterator[Worked]
WORST_SOLVED = 1e7
"""Beyond this condition number, solving the equations afresh would not give p to eight digits."""


def _cauchy(g: Vector, b: Matrix, radius: float, proposal: Proposal) -> Lines:
    steepest = steepest_step(g, b)
    yield evaluated("step", "B @ g", b @ g)
    yield evaluated("step", "dot(g, B @ g)", dot(g, b @ g))
    if steepest is None:
        yield decided("step", "dot(g, B @ g) > 0", False, "so the model falls for ever along −g")
    else:
        yield computed("step", "α", "dot(g, g) / dot(g, B @ g)", norm(steepest) / norm(g))
        yield computed("step", "p_U", "-α * g", steepest)
        yield evaluated("step", "norm(p_U)", norm(steepest))
        yield decided("step", "norm(p_U) < Δ", norm(steepest) < radius)
    if proposal.kind == "cauchy":
        yield computed("step", "p", "-(Δ * g) / norm(g)" if proposal.at_edge else "p_U", proposal.p)


def _newton(newton: Vector, radius: float) -> Lines:
    yield computed("step", "p_B", "-solve(B, g)", newton)
    yield evaluated("step", "norm(p_B)", norm(newton))
    yield decided("step", "norm(p_B) <= Δ", norm(newton) <= radius)
    if norm(newton) <= radius:
        yield computed("step", "p", "p_B", newton)


def _edge(p: str, d: str, origin: Vector, along: Vector, radius: float, end: Vector) -> Lines:
    """Where the line from `origin`, which is called `p`, meets the edge."""
    yield computed("step", "a", f"dot({d}, {d})", dot(along, along), "solve ‖p‖² = Δ² for τ")
    yield computed("step", "b", f"dot({p}, {d})", dot(origin, along))
    yield computed("step", "c", f"dot({p}, {p}) - Δ**2", dot(origin, origin) - radius * radius)
    yield computed("step", "τ", "(sqrt(b**2 - a * c) - b) / a", to_the_edge(origin, along, radius))
    yield computed("step", "p", f"{p} + τ * {d}", end)


def _dogleg(g: Vector, b: Matrix, radius: float, proposal: Proposal) -> Lines:
    newton, steepest = newton_step(g, b), steepest_step(g, b)
    if newton is None:
        yield remark("step", "B is not positive definite, so there is no dogleg.")
        yield from _exact(g, b, radius, proposal)
        return
    yield from _newton(newton, radius)
    if proposal.kind != "newton":
        yield from _cauchy(g, b, radius, proposal)
    if proposal.kind == "dogleg" and steepest is not None:
        yield computed("step", "d", "p_B - p_U", newton - steepest, "the second leg")
        yield from _edge("p_U", "d", steepest, newton - steepest, radius, proposal.p)


def _steihaug(g: Vector, b: Matrix, radius: float, proposal: Proposal) -> Lines:
    enough, states = enough_residual(g), states_within(g, b, radius)
    yield computed("step", "enough", "min(1/2, sqrt(norm(g))) * norm(g)", enough)
    for i, (p, r, d, length) in enumerate(states):
        j, is_last = i - 1, i == len(states) - 1
        if i == 0:
            yield given("step", "p_0", p)
            yield computed("step", "r_0", "-g", r)
        else:
            yield computed("step", f"α_{j}", f"norm(r_{j})**2 / dot(d_{j}, B @ d_{j})", length)
            yield computed("step", f"p_{i}", f"p_{j} + α_{j} * d_{j}", p)
            yield decided("step", f"norm(p_{i}) < Δ", True)
            yield computed("step", f"r_{i}", f"r_{j} - α_{j} * (B @ d_{j})", r)
        yield evaluated("step", f"norm(r_{i})", norm(r))
        yield decided("step", f"norm(r_{i}) > enough", norm(r) > enough)
        if is_last and not proposal.at_edge:
            yield computed("step", "p", f"p_{i}", p)
            return
        if i:
            beta = (norm(r) / norm(states[j].r)) ** 2
            yield computed("step", f"β_{i}", f"norm(r_{i})**2 / norm(r_{j})**2", beta)
        yield computed("step", f"d_{i}", f"r_{i} + β_{i} * d_{j}" if i else "r_0", d)
        yield evaluated("step", f"B @ d_{i}", b @ d)
        yield evaluated("step", f"dot(d_{i}, B @ d_{i})", curvature := dot(d, b @ d))
        yield decided("step", f"dot(d_{i}, B @ d_{i}) > 0", curvature > 0)
    if curvature > 0:
        length = dot(r, r) / curvature
        yield computed("step", f"α_{i}", f"norm(r_{i})**2 / dot(d_{i}, B @ d_{i})", length)
        yield decided("step", f"norm(p_{i} + α_{i} * d_{i}) < Δ", False, "so stop at the edge")
    yield from _edge(f"p_{i}", f"d_{i}", p, d, radius, proposal.p)


def _exact(g: Vector, b: Matrix, radius: float, proposal: Proposal) -> Lines:
    if (newton := newton_step(g, b)) is not None:
        yield from _newton(newton, radius)
    if proposal.kind == "trough":
        yield given("step", "p", proposal.p, "the shortest solution of Bp = −g, as B is singular")
    elif proposal.kind == "hard case":
        spectrum, shift = made_convex(g, b)
        inside, lowest = spectrum.step(0.0), spectrum.axes[:, 0]
        yield given("step", "λ", shift, "−λ is B's least eigenvalue")
        yield given("step", "v", lowest, "its eigenvector, along which g has no part")
        yield given("step", "q", inside, "the shortest solution of (B + λI)q = −g")
        yield from _edge("q", "v", inside, lowest, radius, proposal.p)
    elif proposal.kind == "shifted":
        shifted = b + proposal.shift * np.eye(len(g))
        yield given("step", "λ", proposal.shift, "found by Newton's method so that ‖p‖ = Δ")
        yield given("step", "I", np.eye(len(g)))
        yield evaluated("step", "B + λ * I", shifted)
        if np.linalg.eigvalsh(shifted)[0] * WORST_SOLVED > np.abs(b).max() + proposal.shift:
            yield computed("step", "p", "-solve(B + λ * I, g)", proposal.p)
        else:
            yield given("step", "p", proposal.p, "by B's eigenvectors: B + λI is nearly singular")
        yield evaluated("step", "norm(p)", norm(proposal.p))


WORKED_STEPS: dict[str, Callable[[Vector, Matrix, float, Proposal], Lines]] = {
    "dogleg": _dogleg,
    "cauchy": _cauchy,
    "steihaug": _steihaug,
    "exact": _exact,
}
