"""The quadratic programme (QP) whose answer is the next step."""

from dataclasses import dataclass, replace

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, dot, largest, outer
from optviz.core.linear.quadratic_programme import Relations, solve_programme
from optviz.methods.lagrangian.sqp.linearisation import Evaluator, Linearisation

FIRST_PRICE, LAST_PRICE = 10.0, 1e5
"""What an elastic QP pays to break a constraint, with f and c each in units of its slope."""
FAIR_SHARE = 0.1
"""The share of the violation that an elastic step should remove."""
NEARER = 1e-4
"""The least share of the violation that is worth removing."""
MOST_FUTILE = 5
"""So many elastic steps in a row may remove less than that."""
FAR = 100.0
"""A step or a multiplier of more than this many sizes is not believed."""
SLACK_CURVATURE = 1e-4
"""The solver needs some curvature in the slacks too: this much of their price."""
TINY, HUGE = 1e-3, 1e6
"""With curvatures and slopes between these, a QP needs no change of units."""
MISS = 1e-12
"""The share of its slope by which a QP's answer may miss a constraint."""


@dataclass(slots=True, eq=False)
class Answer:
    d: Vector
    multipliers: Vector
    length: float
    """The largest change that d makes in a variable, as a share of its size."""
    slope: float
    """gᵀd."""
    prices: Vector | None = None
    """If the QP was elastic, what it paid for each unit by which it broke each constraint."""
    v: Vector | None = None
    """If so, by how much it broke each."""
    is_hopeless: bool = False
    """Whether even the highest prices bought no nearer approach to the constraints."""


class Programmes:
    """Solves each iteration's QP, making it elastic when need be, at ever higher prices."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._problem, self._curved = evaluator.problem, evaluator.curved
        self._free = np.zeros(len(evaluator.curved))
        self._price, self._prices = FIRST_PRICE, self._free
        self._futile = 0
        self._any_curved, self._is_wary = evaluator.is_curved, False
        self._relations = evaluator.relations

    def distrust(self) -> None:
        """After a failure: from now on, go elastic as soon as the multipliers are large."""
        self._is_wary = True

    def solve(self, here: Linearisation, b: Matrix) -> Answer | None:
        answer = solve_qp(here, b, here.c, self._relations)
        if answer and not self._nearly_clash(here, answer):
            self._price, self._prices = FIRST_PRICE, self._free
            return answer
        return self._elastic(here, b) or answer

    def _elastic(self, here: Linearisation, b: Matrix) -> Answer | None:
        """The prices rise until they buy a fair share of the violation, or can rise no more."""
        equalities = self._problem.equalities
        firm = ~(self._curved | equalities) & (here.v == 0)
        if self._prices is self._free:
            unit = max(here.slope, largest(b.diagonal() * here.sizes**2))
            self._prices = self._price * unit / here.worth
        while True:
            if (answer := solve_elastic_qp(here, b, equalities, self._prices, firm)) is None:
                return None
            v = np.abs(self._problem.shortfalls(here.c + here.a @ answer.d))
            before, after = dot(self._prices, here.v), dot(self._prices, v)
            if after <= (1 - FAIR_SHARE) * before or self._price == LAST_PRICE:
                break
            self._price, self._prices = 10 * self._price, 10 * self._prices
        is_futile = after > (1 - NEARER) * before
        self._futile = self._futile + 1 if is_futile else 0
        is_stuck = self._futile >= MOST_FUTILE or answer.length < NEARER
        return replace(answer, v=v, is_hopeless=is_futile and is_stuck)

    def _nearly_clash(self, here: Linearisation, answer: Answer) -> bool:
        """Whether curved constraints, once linearised, can be met only far away and dearly."""
        if not (self._any_curved and (self._is_wary or answer.length > FAR)):
            return False
        forces = (answer.multipliers * here.worth)[self._curved]
        return here.distance > NEARER and largest(forces) > FAR * here.slope


def solve_qp(here: Linearisation, b: Matrix, c: Vector, relations: Relations) -> Answer | None:
    """Minimise gᵀd + ½dᵀBd subject to c + Ad ≥ 0, or = 0. None if these clash."""
    curvatures = sorted(b.diagonal().tolist())
    is_ordinary = (
        TINY < curvatures[0] <= curvatures[-1] < HUGE
        and TINY < here.gentlest <= here.steepest < HUGE
    )
    miss = MISS * here.gentlest if here.gentlest < 1 else MISS
    if is_ordinary and (found := relations.solve(b, here.g, here.a, -c, miss)):
        return _answer(here, *found)
    h, g, a, unit, sizes = _balanced(here, b)
    solution = solve_programme(h, g, a, -c, relations.equalities, MISS)
    return solution and _answer(here, solution.x * sizes, solution.multipliers * unit)


def solve_elastic_qp(
    here: Linearisation, b: Matrix, equalities: Mask, prices: Vector, firm: Mask
) -> Answer | None:
    """The same, except that a constraint that is not `firm` may be broken, at its price."""
    h, g, a, unit, sizes = _balanced(here, b)
    worth = np.diag(here.worth)
    slacks = np.hstack([worth[:, ~firm], -worth[:, equalities & ~firm]])
    costs = prices @ np.abs(slacks) / unit
    n, k = len(g), len(costs)
    stretch = 1 / np.sqrt(SLACK_CURVATURE * np.maximum(costs, 1e-8))
    hessian = np.eye(n + k)
    hessian[:n, :n] = h
    solution = solve_programme(
        hessian,
        np.concatenate([g, costs * stretch]),
        np.block([[a, slacks * stretch], [np.zeros((k, n)), np.eye(k)]]),
        np.concatenate([-here.c, np.zeros(k)]),
        np.concatenate([equalities, np.zeros(k, dtype=bool)]),
        1e-10,
    )
    if solution is None:
        return None
    return _answer(here, solution.x[:n] * sizes, solution.multipliers[: len(a)] * unit, prices)


def _answer(
    here: Linearisation, d: Vector, multipliers: Vector, prices: Vector | None = None
) -> Answer:
    return Answer(d, multipliers, here.length(d), dot(here.g, d), prices)


def _balanced(here: Linearisation, b: Matrix) -> tuple[Matrix, Vector, Matrix, float, Vector]:
    """B, g and A in units that give B a diagonal of ones; then the units of f and of d."""
    reaches = b.diagonal() ** -0.5
    root = 1 / largest(reaches / here.sizes)
    sizes = root * reaches
    return b * outer(reaches, reaches), here.g * reaches / root, here.a * sizes, root * root, sizes
