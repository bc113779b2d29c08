"""The marks that the scene adds to a method's own: at the verdict, and along a curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optviz.core.arrays import Matrix, Vector, finite, norm
from optviz.core.marks import Arrow, Curve, Interval, Mark, Point, Polytope, Quadratic, Role
from optviz.core.method import Family
from optviz.core.step import Depth
from optviz.core.text import subscript
from optviz.core.trace import Trace
from optviz.report.notation import constraint_letter
from optviz.report.optimality import at_the_end
from optviz.report.solution import solution_of
from optviz.scene.model.slices import Slice
from optviz.scene.model.timeline import Moment

NEED_A_PLANE = {
    Role.TANGENT,
    Role.MODEL,
    Role.HESSIAN,
    Role.GRADIENT,
    Role.GRADIENT_CHANGE,
    Role.MEMORY,
    Role.GUIDE,
}
MODEL_REACH = 5.0
"""In step lengths. A view that held more of a model than this would make the step too small."""
MODEL_REACH_IN_SPACE = 2.0
"""The same for a box in space, which has fewer pixels to a side."""
RAY_REACH = 1e4
"""In lengths of its arrow: far enough for a ray to leave the view."""
BALANCED = 0.02
"""Forces are drawn only if what they leave over is below this share of the gradient."""


def on_a_curve(marks: Sequence[Mark], moment: Moment) -> list[Mark]:
    """With one variable all directions are alike, and the trial points are the story."""
    kept = [mark for mark in marks if mark.role not in NEED_A_PLANE]
    step = moment.step
    if moment.finished or step.search is None or step.depth == Depth.TRIAL:
        return kept
    search = step.search()
    if search.route:  # its method marks its own trials
        return kept
    tried = [trial.alpha for trial in search.trials[:8] if trial.alpha != search.accepted]
    return [*(Point(search.origin + a * search.direction, Role.REJECTED) for a in tried), *kept]


def answer_point(trace: Trace) -> Vector:
    """The point that the answer card gives. On flat ground a run stops visibly short of it."""
    solution = solution_of(trace)
    return solution.x if solution else trace.x


def balance(trace: Trace) -> list[Mark]:
    """At a constrained solution, the pull towards better values and the constraints' push back.

    As ∇f = Σλ∇c, they are −∇f and each λ∇c at a minimum, and ∇f and each −λ∇c at a maximum.
    """
    problem, (x, multipliers) = trace.problem, at_the_end(trace)
    pushes = multipliers[:, None] * problem.jacobian(x)
    active = np.flatnonzero(multipliers).tolist()
    if not active or not finite(pushes[active]):
        return []
    gradient = problem.gradient(x)
    if not norm(gradient - pushes[active].sum(axis=0)) <= BALANCED * norm(gradient):
        return []
    pull, sign = ("∇f", "−") if problem.maximize else ("−∇f", "")
    letter = constraint_letter(problem)
    labels = {i: f"{sign}λ{subscript(i + 1)}∇{letter}{subscript(i + 1)}" for i in active}
    return [
        Arrow(x, -gradient, Role.GRADIENT, pull, True),
        *(Arrow(x, pushes[i], Role.NORMAL, labels[i], True) for i in active),
    ]


def ray(trace: Trace) -> list[Mark]:
    """Of a run that stopped on finding a direction in which f improves for ever."""
    if trace.status != "diverged" or trace.steps[-1].kind != "unbounded":
        return []
    marks: list[Mark] = []
    for arrow in trace.marks(len(trace.steps) - 1):
        if isinstance(arrow, Arrow):
            onwards = arrow.tail + np.outer([0, RAY_REACH], arrow.vector)
            marks += [Curve(onwards, Role.DIRECTION), replace(arrow, label="unbounded", free=True)]
    return marks


def final_marks(trace: Trace) -> list[Mark]:
    if endless := ray(trace):
        return endless
    # Only a direct search opens with a simplex, and other methods' first marks can be costly.
    for mark in trace.marks(0) if trace.method.family is Family.DIRECT else ():
        if isinstance(mark, Polytope):
            return [mark, *(Point(vertex, Role.VERTEX) for vertex in mark.vertices[:4])]
    if brackets := _first_brackets(trace):
        return brackets
    if trace.problem.constraints and trace.status in ("optimum", "stationary"):
        with np.errstate(all="ignore"):
            return balance(trace)
    return []


def _first_brackets(trace: Trace) -> list[Mark]:
    """Of a method for one variable: the widest, stacked as they were during the run."""
    if trace.problem.size > 1:
        return []
    marks = [mark for index in trace.rows[:5] for mark in trace.marks(index)]
    brackets = [m for m in marks if isinstance(m, Interval) and m.role is Role.BRACKET]
    return [replace(m, role=Role.EARLIER_BRACKET, age=4 - i) for i, m in enumerate(brackets)]


def model_landmarks(model: Quadratic, plane: Slice, arrival: Vector) -> Matrix:
    """The points that a view must hold to show the model behind a step that ends at `arrival`.

    They are its centre and, if they are within reach of the step, its stationary point and the
    ends of its contour through the centre. In one variable, those are the parabola's two arms.
    """
    in_space = len(plane.axes) == 3
    steps = MODEL_REACH_IN_SPACE if in_space else MODEL_REACH
    points, reach = [model.centre], steps * norm(arrival - model.centre)
    target = model.stationary_point()
    if model.radius or target is None or not norm(target - model.centre) <= reach:
        return np.array(points)
    points.append(target)
    if in_space and model.stopped_at is not None:
        model = model.about(model.stopped_at)
    section = model.restricted(plane.point(plane.coordinates(model.centre)), plane.axes)
    middle = section.stationary_point()
    if middle is None or not (section.is_convex() or len(middle) == 1):
        return np.array(points)
    shape = -2 * (section.value + section.rise(middle)) * np.linalg.inv(section.hessian)
    if finite(shape) and (np.diag(shape) > 0).all():
        radii = shape / np.sqrt(np.diag(shape))[:, None]
        if max(map(norm, radii @ plane.axes)) <= reach:
            around = plane.coordinates(model.centre) + middle
            points += list(plane.point(around + np.vstack([radii, -radii])))
    return np.array(points)
