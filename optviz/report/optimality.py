"""The optimality conditions, with their numbers at one point."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, finite, largest, norm
from optviz.core.step import Step
from optviz.core.text import num, point, subscript
from optviz.core.trace import Trace
from optviz.core.verdict.local import Local
from optviz.report.notation import constraint_letter, definition
from optviz.report.solution import Solution, null_space, solution_of

MOST_LISTED = 20
STATIONARY = 1e-5
"""A point counts as stationary, or on a boundary, within this share of the run's extent."""


class Fact(NamedTuple):
    name: str
    value: str
    remark: str = ""


def multipliers(trace: Trace, step: Step | None, x: Vector) -> Vector:
    """The method's own estimates where it has them, and otherwise a least-squares fit."""
    if not trace.problem.constraints:
        return np.zeros(0)
    if step and step.merit and finite(estimates := step.merit.multipliers(x)):
        return estimates
    return Local(trace.problem, x).multipliers


def residual(trace: Trace, step: Step) -> Vector:
    """The gradient of the Lagrangian."""
    problem, x = trace.problem, step.x
    if not problem.constraints:
        return problem.gradient(x)
    return np.asarray(problem.gradient(x) - multipliers(trace, step, x) @ problem.jacobian(x))


def at_the_end(trace: Trace) -> tuple[Vector, Vector]:
    """The run's result, with multipliers for the minimised function.

    At an optimum that has none, such as a kink or a cusp, they are all 0, and so none is shown.
    """
    if not (solution := solution_of(trace)):
        return trace.x, Local(trace.problem, trace.x).multipliers
    if solution.multipliers is None:
        return solution.x, np.zeros(len(solution.active))
    return solution.x, solution.multipliers


def lacks_multipliers(solution: Solution | None) -> bool:
    """Whether constraints are active at an optimum, and their multipliers are not known."""
    return bool(solution and solution.multipliers is None and solution.active.any())


def facts(trace: Trace, step: Step | None) -> list[Fact]:
    """At a step's point, or with None at the answer. Signs are for f as the user wrote it."""
    with np.errstate(all="ignore"):
        problem, solution = trace.problem, None if step else solution_of(trace)
        x, estimates = (step.x, multipliers(trace, step, step.x)) if step else at_the_end(trace)
        gradient, c = problem.objective.gradient(x), problem.constraint_values(x)
        left = problem.gradient(x) - estimates @ problem.jacobian(x)
        if solution:
            c = solution.slacks
        if solution and solution.multipliers is not None:
            # The conditions hold to rounding, and the answer shows rounding as 0.
            left = np.zeros(len(x))
            gradient = problem.sign * estimates @ problem.jacobian(x) + 0.0
        found = [Fact("∇f", point(gradient, most=4), f"length {num(norm(gradient), 3)}")]
        letter = constraint_letter(problem)
        product = "λc" if letter == "c" else f"λ·{letter}"
        unknown = lacks_multipliers(solution)
        if problem.constraints:
            imbalance = "unknown" if unknown else num(norm(left), 3)
            found += [
                Fact(f"‖∇f − Σλ∇{letter}‖", imbalance, "stationarity"),
                Fact("violation", num(largest(problem.shortfalls(c)), 3), "feasibility"),
                Fact(f"max |{product}|", num(largest(estimates * c), 3), "complementarity"),
            ]
        for i, constraint in enumerate(problem.constraints[:MOST_LISTED]):
            numbers = f"{num(c[i], 3)},  λ = {num(problem.sign * estimates[i] + 0.0)}"
            if unknown and not c[i]:
                numbers = "0,  λ unknown"
            name = f"{letter}{subscript(i + 1)}"
            found.append(Fact(name, numbers, definition(i, constraint, letter)))
        if problem.maximize and not problem.equalities.all():
            found.append(Fact("λ ≤ 0", "", f"for each {letter} ≥ 0, at a maximum"))
        return [*found, _second_order(trace, x, estimates, solution)]


def _second_order(trace: Trace, x: Vector, estimates: Vector, solution: Solution | None) -> Fact:
    """The Lagrangian's curvature on the tangent space of the constraints that push back."""
    problem, normals = trace.problem, trace.problem.jacobian(x)
    near = STATIONARY * max(norm(x), norm(x - trace.path[0]))
    gaps = problem.constraint_values(x) / np.array([norm(row) or 1.0 for row in normals])
    active = solution.active if solution else problem.equalities | (gaps <= near)
    held = active & (problem.equalities | (estimates != 0))
    name = "∇²L eigenvalues" if held.any() else "∇²f eigenvalues"
    hessian = problem.sign * problem.hessian(x, np.where(held, estimates, 0.0))
    if solution and solution.at_kink:
        return Fact(name, "undefined", "at a kink")
    if lacks_multipliers(solution):
        return Fact("∇²L eigenvalues", "undefined", "no multipliers were found")
    if not (finite(hessian) and finite(normals[held])):
        return Fact(name, "undefined")
    tangents = null_space(normals[held])
    if not tangents.size:
        return Fact(name, "none", "a vertex: the constraints leave no direction to curve in")

    values, axes = _curvatures(hessian, tangents)
    slopes = axes.T @ problem.gradient(x)
    level = np.abs(slopes) <= near * np.abs(values) + 1e-9 * norm(problem.gradient(x))
    stationary = solution is not None or bool(level.all() and largest(gaps[active]) <= near)
    wrong_way = (problem.sign * values < 0).any()
    if not stationary:
        kind = f"{_shape(values)} here, but not a stationary point"
    elif wrong_way and (solution or (active & ~held).any()):
        kind = "undecided: an active constraint may bar the way"
    else:
        kind = _kind(values)
    shown = point(values, 3) if len(values) <= 4 else f"{num(values[0], 3)} … {num(values[-1], 3)}"
    if len(values) > 1 and values[0] * values[-1] > 0:
        shown += f", condition {num(largest(values) / np.abs(values).min(), 3)}"
    return Fact(name, shown, f"along the constraints: {kind}" if held.any() else kind)


def _curvatures(hessian: Matrix, tangents: Matrix) -> tuple[Vector, Matrix]:
    """The eigenvalues on the tangent space, and their axes. One within its own error is 0."""
    reduced = tangents.T @ hessian @ tangents
    values, vectors = np.linalg.eigh(reduced)
    axes = tangents @ vectors
    terms = np.diag(np.abs(axes.T) @ np.abs(hessian) @ np.abs(axes))
    if len(values) < len(hessian):  # projecting spreads the rounding of the largest over all
        terms = terms + largest(values)
    residuals = np.abs(reduced @ vectors - vectors * values).sum(axis=0)
    return np.where(np.abs(values) > 1e-14 * terms + 2 * residuals, values, 0.0), axes


def _shape(curvatures: Vector) -> str:
    if curvatures[0] > 0:
        return "a bowl"
    if curvatures[-1] < 0:
        return "a dome"
    return "curved both ways" if curvatures[0] < 0 < curvatures[-1] else "flat in some direction"


def _kind(curvatures: Vector) -> str:
    """What the second-order test makes of a stationary point."""
    if curvatures[0] > 0:
        return "a bowl, so a minimum"
    if curvatures[-1] < 0:
        return "a dome, so a maximum"
    return (
        "a saddle" if curvatures[0] < 0 < curvatures[-1] else "singular, so this test cannot tell"
    )
