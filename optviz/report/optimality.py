"""The optimality conditions, with their numbers at one point."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, finite, largest, norm
from optviz.core.step import Step
from optviz.core.text import num, point, subscript
from optviz.core.trace import Trace
from optviz.core.verdict.local import Local

MOST_LISTED = 20


class Fact(NamedTuple):
    name: str
    value: str
    remark: str = ""


def multipliers(trace: Trace, step: Step | None, x: Vector) -> Vector:
    """The method's own estimates where it has them, and otherwise a least-squares fit."""
    if step and step.merit and finite(estimates := step.merit.multipliers(x)):
        return estimates
    return Local(trace.problem, x).multipliers


def residual(trace: Trace, step: Step) -> Vector:
    """The gradient of the Lagrangian."""
    problem, x = trace.problem, step.x
    if not problem.constraints:
        return problem.slope(x)
    return problem.slope(x) - multipliers(trace, step, x) @ problem.jacobian(x)


def facts(trace: Trace, step: Step | None) -> list[Fact]:
    """At a step's point, or with None at the answer. Signs are for f as the user wrote it."""
    with np.errstate(all="ignore"):
        problem, x = trace.problem, step.x if step else trace.x
        gradient = problem.objective.gradient(x)
        found = [Fact("∇f", point(gradient, most=4), f"length {num(norm(gradient), 3)}")]
        if not problem.constraints:
            return [*found, _curvature("∇²f eigenvalues", problem.objective.hessian(x))]
        estimates, c = multipliers(trace, step, x), problem.constraint_values(x)
        left = problem.slope(x) - estimates @ problem.jacobian(x)
        found += [
            Fact("‖∇f − Σλ∇c‖", num(norm(left), 3), "stationarity"),
            Fact("violation", num(problem.violation(x), 3), "feasibility"),
            Fact("max |λc|", num(largest(estimates * c), 3), "complementarity"),
        ]
        for i, constraint in list(enumerate(problem.constraints))[:MOST_LISTED]:
            numbers = f"{num(c[i], 3)},  λ = {num(problem.sign * estimates[i] + 0.0)}"
            found.append(Fact(f"c{subscript(i + 1)}", numbers, constraint.text))
        lagrangian = problem.sign * problem.curvature(x, estimates)
        return [*found, _curvature("∇²L eigenvalues", lagrangian)]


def _curvature(name: str, hessian: Vector) -> Fact:
    if not finite(hessian):
        return Fact(name, "undefined")
    values = np.linalg.eigvalsh(hessian).astype(float)
    small = 1e-12 * largest(values)
    if values[0] > small:
        kind = f"a bowl, condition {num(values[-1] / values[0], 3)}"
    elif values[-1] < -small:
        kind = f"a dome, condition {num(values[0] / values[-1], 3)}"
    else:
        kind = "a saddle" if values[0] < -small and values[-1] > small else "singular"
    shown = point(values, 3) if len(values) <= 4 else f"{num(values[0], 3)} … {num(values[-1], 3)}"
    return Fact(name, shown, kind)
