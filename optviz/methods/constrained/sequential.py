"""What the sequential methods share: handing a merit function to an inner method."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.merit import Merit, Subproblem
from optviz.core.method import Family, Method, Stop, UnconstrainedMethod
from optviz.core.objective import CountedObjective
from optviz.core.options import option, part
from optviz.core.problem import Problem
from optviz.core.progress import Progress
from optviz.core.runner import Horizon
from optviz.core.step import Depth, Step
from optviz.core.verdict.escape import escape_from
from optviz.core.verdict.restoration import restored
from optviz.methods.constrained.stories.subproblems import OUT_OF_ITERATIONS, Solved, introduced
from optviz.methods.constrained.stories.terms import Tolerances
from optviz.methods.unconstrained import UNCONSTRAINED
from optviz.methods.variable_metric.updates import BFGS

P_DEFINED = "| p = Σ min(0, c)² + Σ h², for c ≥ 0 and h = 0"
EPSILON_DEFINED = "| η is the tolerance ε, scaled to f"
MOST_PENALTY = 1e20
CONVERGED = Stop("the constraints were met and its own test for convergence was passed")
HOPELESS = Stop("no penalty, however heavy, brought it any nearer to the constraints")
UNBOUNDED = Stop("the subproblems kept running away", ran_away=True)


@dataclass(frozen=True)
class SequentialMethod(Method):
    family = Family.CONSTRAINED
    top = Depth.OUTER
    natural_depth = Depth.OUTER

    inner: UnconstrainedMethod = part(
        BFGS(), "The method that minimises each subproblem.", lambda: UNCONSTRAINED
    )
    carry_hessian: bool = option(
        True, "A variable-metric inner method starts from the H that it last learnt.", rare=True
    )
    inner_iterations: int = option(
        2000, "The most iterations for one subproblem.", least=1, most=100_000, rare=True
    )
    tolerance: float = option(
        1e-7,
        "Stop when the violation and the estimated error in f are this small. For |f| over "
        "1000 the error is relative to |f|/1000, and for slopes under 1, to the first slope.",
        symbol="ε",
        above=0,
        rare=True,
    )

    @property
    def inner_method(self) -> UnconstrainedMethod:
        return self.inner

    def iteration_budget(self, variables: int) -> int:
        return 200

    def tolerances(self, f: CountedObjective, x: Vector) -> Tolerances:
        return Tolerances(self.tolerance, f.typical_slope(), abs(f.problem.value(x)))

    def solve(
        self,
        f: CountedObjective,
        merit: Merit,
        x: Vector,
        earlier: Solved | None = None,
        good_enough: Callable[[Step], bool] = lambda step: False,
        line: str = "inner",
        fence: bool = False,
    ) -> Generator[Step, None, Solved]:
        """Run the inner method on `merit`, passing its steps on, and return its best point.

        With `fence`, inequalities that hold strictly at `x` may not be broken. That keeps a line
        search from leaping a bound into a pole behind it, which no penalty could outweigh.
        """
        holding = (f.problem.constraint_values(x) > 0) & ~f.problem.equalities if fence else None
        subproblem = Subproblem(merit, f, holding)
        keeps_h = False
        if earlier and self.carry_hessian and not earlier.stop.ran_away:
            keeps_h = earlier.stop.inverse_hessian is not None
            steps = self.inner.resume(subproblem, x, earlier.stop)
        else:
            steps = self.inner.minimise(subproblem, x)
        best = next(steps)
        horizon, iterations = Horizon(x, best.f, reach=1e12), 0
        progress = Progress(best)
        fenced = holding is not None and bool(holding.any())
        yield introduced(best, merit, line, fenced, keeps_h)
        stop = OUT_OF_ITERATIONS
        while iterations < self.inner_iterations and best.f < math.inf:
            try:
                step = next(steps)
            except StopIteration as finished:
                stop = finished.value
                break
            yield step.within(merit, line)
            if step.depth == Depth.ITERATION:
                iterations += 1
                # A later point that ties within rounding has the smaller gradient.
                best = step if step.f <= best.f + 1e-13 * abs(best.f) else best
                if horizon.passed_by(step) or good_enough(step):
                    stop = Stop("it went far enough", ran_away=horizon.passed_by(step))
                    break
                if self.inner.family is not Family.GLOBAL and progress.has_ceased(step):
                    stop = Stop(progress.reason)
                    break
        return Solved(merit, best.x, best.f, iterations, stop, fenced)


def is_unbounded(f: CountedObjective, solved: Solved) -> bool:
    """Whether the subproblem ran away through feasible points, so that the problem itself does."""
    far = largest(solved.x) > 1e9 or solved.value < -1e50
    if not solved.stop.ran_away:
        return _creeps_away(f.problem, solved)
    if not far:
        return False
    return f.problem.violation(solved.x) == 0 or _falls_freely(f.problem, solved.x)


def _creeps_away(problem: Problem, solved: Solved) -> bool:
    """Whether it has gone far or long down a curved valley, such as xy = 1, that has no bottom."""
    x = solved.x
    lopsided = np.abs(x).min() < 1e-4 * largest(x)
    if not (lopsided and (largest(x) > 1e3 or solved.iterations > 1000)):
        return False
    feasible = restored(problem, x)
    if feasible is None or largest(feasible - x) > 1e-3 * largest(x):
        return False
    escape = escape_from(problem, x)
    return escape is not None and escape.limit is None


def _falls_freely(problem: Problem, x: Vector) -> bool:
    """Whether f falls along a variable that no constraint involves, so that no penalty can help."""
    i = int(np.abs(x).argmax())
    if problem.jacobian(x)[:, i].any() or problem.jacobian(np.ones(len(x)))[:, i].any():
        return False
    feasible = restored(problem, x)
    return feasible is not None and problem.value(feasible) <= problem.value(x) / 2 < 0
