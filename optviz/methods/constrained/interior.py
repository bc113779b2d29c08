"""What the interior methods share: getting strictly inside the inequalities first."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.method import Stop
from optviz.core.objective import CountedObjective
from optviz.core.problem import Problem
from optviz.core.step import Step
from optviz.core.text import num, point
from optviz.methods.constrained.merits import Inward
from optviz.methods.constrained.sequential import SequentialMethod, Solved, concluded

NO_INTERIOR = Stop("no point was found strictly inside the inequalities")


def _slacks(problem: Problem, x: Vector) -> Vector:
    return np.where(problem.equalities, np.inf, problem.constraint_values(x))


@dataclass(frozen=True)
class InteriorMethod(SequentialMethod):
    def enter(self, f: CountedObjective, x: Vector) -> Generator[Step, None, Vector | None]:
        """A point at which every inequality holds strictly, or None if none is found.

        Aims for a margin inside each boundary, and for a thinner one each time that fails.
        """
        problem = f.problem
        depth = 0.01 * max(1.0, largest(x))
        steepness = np.nan_to_num(np.linalg.norm(problem.jacobian(x), axis=1), nan=1.0, posinf=1.0)
        if (_slacks(problem, x) > 1e-10 * depth * steepness).all():
            return x
        margins = depth * np.where(steepness > 0, steepness, 1.0)
        for attempt in range(12):
            merit = Inward(problem, margins)
            inside, fence = _well_inside(merit), attempt % 2 == 1
            solved = yield from self.solve(f, merit, x, None, inside, "enter", fence)
            margins = margins / 10
            if (_slacks(problem, solved.x) > 0).all():
                yield _entered(solved, True)
                return solved.x
        yield _entered(solved, False)
        return None


def _well_inside(merit: Inward) -> Callable[[Step], bool]:
    return lambda step: bool((_slacks(merit.problem, step.x) > merit.margins / 10).all())


def _entered(solved: Solved, inside: bool) -> Step:
    def caption() -> str:
        least = num(float(_slacks(solved.merit.problem, solved.x).min()))
        if inside:
            return (
                f"A barrier works only from inside, so first move to {point(solved.x)}, "
                f"where every c ≥ {least}."
            )
        return f"A barrier works only from inside, but the best point found still has c = {least}."

    return concluded(solved, "enter", "enter", caption, {})
